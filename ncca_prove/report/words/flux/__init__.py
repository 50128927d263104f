"""A fundamental diagram."""
