"""Readers of rule objects, rule strings, arrays and functions."""
