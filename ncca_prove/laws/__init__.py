"""What one given rule conserves."""
