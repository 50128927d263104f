"""The laws that a search found."""
