"""Models: files with fields and stages, and the rule strings that stand for one."""
