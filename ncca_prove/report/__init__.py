"""Results as terminal text, LaTeX, pictures and JSON. No mathematics."""
