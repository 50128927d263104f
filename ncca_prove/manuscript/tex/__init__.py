"""LaTeX to sentences, tables and the trees of formulas. It is never run as TeX."""
