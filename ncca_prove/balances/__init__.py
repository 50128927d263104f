"""The criterion for conservation, and the space of conserving rules."""
