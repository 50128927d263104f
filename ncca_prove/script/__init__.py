"""Proof scripts: their grammar, and checking one statement after another."""
