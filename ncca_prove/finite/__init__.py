"""Concrete state sets: the table check, z3 obligations, invariants and counting."""
