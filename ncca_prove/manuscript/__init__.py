"""LaTeX manuscripts, read as they stand. TeX is never run."""
