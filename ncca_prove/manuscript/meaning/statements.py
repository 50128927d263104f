"""What a manuscript says, once it has been read."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ncca_prove.manuscript.meaning.scope import Scope
from ncca_prove.manuscript.tex.displays import Formula
from ncca_prove.manuscript.tex.tree import Node


class Place(NamedTuple):
    """The line is counted through all the files, as `Sources` does."""

    line: int
    label: str = ""
    number: str = ""
    owner: str = ""
    """The label of the lemma or theorem that it stands in."""


@dataclass
class Assertion:
    """A relation that is to hold for all values of its variables."""

    tree: Node
    scope: Scope
    text: str = ""
    """For one entry of a table, or one rule of a list."""
    is_denied: bool = False


@dataclass
class Census:
    """So many rules, or exactly these, conserve and meet the hypotheses in force."""

    scope: Scope
    count: int
    rules: tuple[int, ...] = ()
    kind: str = "rules"
    """Or `classes`, or `all` for every table, conserving or not."""
    is_reversible: bool = False
    is_loose: bool = False
    """Whether the text leaves it open if the rules conserve, so that all of them may be meant."""


@dataclass(eq=False)
class Statement:
    """A `claim`, a `definition`, a `hypothesis`, or something that is `skipped`."""

    role: str
    place: Place
    text: str
    reason: str = ""
    """Why it is skipped; or, for a claim, why it may not be meant as one if it is false."""
    parts: list[Assertion | Census] = field(default_factory=list)
    formula: Formula | None = None
    link: int | None = 0
    """Which link of its formula's chain it is. None if it says more than the formula."""
    is_excused: bool = False
    is_forced: bool = False
    """By `% ncca: check` or `% ncca: assume`."""
    otherwise: str = ""
    """The role of a claim that is only one if it is true."""
    needs: list["Statement"] = field(default_factory=list)
    """For a converse, the claims of the other direction. It is dropped if one is refuted."""
