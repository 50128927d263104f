"""A document as HTML that needs no network."""
