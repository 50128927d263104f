"""Every law that a rule has on a window."""
