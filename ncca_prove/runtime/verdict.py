"""The three outcomes of a question."""

from enum import StrEnum


class Verdict(StrEnum):
    """Proved and refuted always come with evidence; undecided comes with a reason."""

    PROVED = "proved"
    REFUTED = "refuted"
    UNDECIDED = "undecided"
