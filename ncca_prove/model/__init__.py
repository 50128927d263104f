"""Lattices, symmetries, rules and patterns: plain immutable data."""
