"""Local functions, the ways to store them, and runs."""
