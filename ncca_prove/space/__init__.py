"""Where cells are: lattices, their symmetries, patterns and tori."""
