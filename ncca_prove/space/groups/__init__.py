"""Finitely presented groups, and their Cayley graphs as lattices."""
