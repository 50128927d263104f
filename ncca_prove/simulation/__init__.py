"""Constructions between lattices, and their correctness."""
