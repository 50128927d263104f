"""Questions about a formula for all values of its parameters at once."""
