"""What counting and finding return."""

from dataclasses import dataclass

from ncca_prove.counting.classes import Group
from ncca_prove.counting.system import Requirement
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import States
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.space.lattice import Lattice


@dataclass(frozen=True, repr=False, kw_only=True)
class Census:
    """How many conserving rules there are of one kind."""

    lattice: Lattice
    symmetry: str
    states: States
    required: tuple[Requirement, ...]
    """The entries that were fixed, one for each orbit and output."""
    count: int
    dimension: int
    """The number of free entries, before any is required."""
    weights: tuple[int, ...] | None = None
    """What is conserved, if not the states themselves."""
    reversible: bool = False
    """Whether only reversible rules count."""
    never: str | None = None
    """`gains` or `loses`, if the total may move the other way."""
    period: int = 1
    """If more than 1, a rule is a sequence of so many local functions."""
    group: Group = ()
    """If not empty, what is counted is classes under these transformations."""
    verdict: Verdict = Verdict.PROVED
    notes: tuple[str, ...] = ()
    """What was skipped or assumed in the required rows, and what the files leave unsaid."""


@dataclass(frozen=True, repr=False, kw_only=True)
class Listing(Census):
    """The rules that were found. `count` is their number, which is the total only if `complete`."""

    nontrivial: bool
    complete: bool
    """False if the limit ended the search."""
    rules: tuple[Rule, ...] | None
    """None if they were written to files or handed to a function instead."""
    files: tuple[str, ...]
    format: str = "toml"
    conflict: tuple[Requirement, ...]
    """If refuted, required entries that no rule has together, though one has any fewer of them."""
