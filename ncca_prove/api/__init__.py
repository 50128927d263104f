"""The public functions, one module for each command, and the results they return."""
