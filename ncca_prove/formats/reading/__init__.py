"""The way in: telling the form of a rule, a list or a partial table, and reading it."""
