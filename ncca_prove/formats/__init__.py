"""Rule, lattice and pattern files, read and written."""
