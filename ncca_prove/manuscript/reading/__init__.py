"""Sentences to claims, definitions and hypotheses, each with its scope."""
