"""Laws that are inequalities: totals that never rise, or never fall."""
