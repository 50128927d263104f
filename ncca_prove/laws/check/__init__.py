"""Whether a law holds: the table check, and z3 as a second opinion."""
