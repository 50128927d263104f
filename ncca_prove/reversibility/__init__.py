"""Whether a rule is reversible: an inverse proves it, and a collision refutes it."""
