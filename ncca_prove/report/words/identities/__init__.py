"""Identities between a rule's values, and their proofs, for `theorem` and `check`."""
