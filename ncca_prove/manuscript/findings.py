"""What checking a manuscript found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from ncca_prove.runtime.verdict import Verdict
from ncca_prove.script.findings import Finding, ScriptCheck
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry

if TYPE_CHECKING:
    import sympy

    from ncca_prove.manuscript.deciding.problems import Counterexample


class Skipped(NamedTuple):
    """Something in a manuscript that was not checked."""

    line: int
    label: str
    reason: str
    number: str = ""


class Guess(NamedTuple):
    """Part of the setting that was taken from the prose, and a comment that would set it."""

    what: str
    comment: str


@dataclass(frozen=True, repr=False)
class Reviewed:
    """One statement, and what became of it."""

    mark: str
    """`proved`, `refuted`, `checked`, `undecided`, `assumed` or `skipped`."""
    name: str
    file: str
    line: int
    text: str
    """In the author's symbols."""
    label: str = ""
    number: str = ""
    reason: str = ""
    """How it was proved, why it was not, or whether a definition or a hypothesis is assumed."""
    warning: str = ""
    is_excused: bool = False
    about: str = ""
    """The rules that it was taken to speak of."""
    lattice: Lattice | None = None
    symmetry: Symmetry | None = None
    states: tuple[int, ...] = ()
    guesses: tuple[Guess, ...] = ()
    hypotheses: tuple[str, ...] = ()
    """Where those are that it was decided under."""
    checked: Mapping[str, list[int]] = field(default_factory=dict)
    countermodel: "Counterexample | None" = None
    rule_name: str = ""
    edit: str = ""
    """The repair, in words."""
    edited: str = ""
    finding: Finding | None = None
    """Its counterpart among the claims of the symbolic engine, if it has one."""

    @property
    def verdict(self) -> Verdict:
        """What was only checked for some values is undecided."""
        return Verdict(self.mark) if self.mark in ("proved", "refuted") else Verdict.UNDECIDED

    @property
    def formula(self) -> "sympy.Eq | None":
        """In sympy, if it is a linear equation for every state set. Definitions are unfolded."""
        return self.finding.formula if self.finding else None

    @property
    def repaired(self) -> "sympy.Eq | None":
        """Likewise, the true equation that the linear algebra gives for a refuted one."""
        return self.finding.repaired if self.finding else None

    def __repr__(self) -> str:
        return f"<{self.name}: {self.mark}>"


@dataclass(frozen=True, repr=False)
class ManuscriptCheck(ScriptCheck):
    """Its `sections` and `certificate` hold the claims that the kernel replayed."""

    statements: tuple[Reviewed, ...] = ()
    files: tuple[str, ...] = ()
    """Those that it inputs."""

    @property
    def claims(self) -> list[Reviewed]:  # type: ignore[override]
        """In order."""
        return [each for each in self.statements if each.mark not in ("assumed", "skipped")]

    @property
    def assumed(self) -> list[Reviewed]:
        """Its definitions and hypotheses."""
        return [each for each in self.statements if each.mark == "assumed"]

    @property
    def skipped(self) -> tuple[Skipped, ...]:
        """What was not checked."""
        unread = (each for each in self.statements if each.mark == "skipped")
        return tuple(Skipped(each.line, each.label, each.reason, each.number) for each in unread)
