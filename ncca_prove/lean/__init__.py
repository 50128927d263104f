"""Results as Lean 4 files, which need no library and none of this program."""


class LeftOut(UserWarning):
    """A Lean file lacks something that the report says."""
