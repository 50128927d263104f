"""Statements about every state set at once. Emits certificates for the kernel."""
