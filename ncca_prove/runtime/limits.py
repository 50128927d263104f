"""Limits that hold for every kind of input. docs/reference/limits.md lists them for users."""

MAX_FILE_BYTES = 256 * 2**20
MAX_STATES = 1_000_000
MAX_DIGITS = 1_000
MAX_NESTING = 50
MAX_INPUTS = 27
MAX_SITES = 64
MAX_DIMENSION = 13
MAX_OFFSET = 1_000
MAX_GROUP_ORDER = 5_040
MAX_DENSE_ENTRIES = 2**31
SMALL_TABLE = 2**12
"""Tables of at most so many entries are checked in batches."""
