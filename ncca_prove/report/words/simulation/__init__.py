"""One rule simulated by another."""
