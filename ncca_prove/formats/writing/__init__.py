"""The way out: rules written in each format."""
