"""A rule as a report states it: its lattice, its definition, and one step."""
