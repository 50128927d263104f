"""`reversible`: whether every configuration of a rule has exactly one predecessor."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from ncca_prove.api.lean import exporting, write_lean
from ncca_prove.api.many import answer_each
from ncca_prove.api.result import Result
from ncca_prove.formats.files import PathLike, check_outputs
from ncca_prove.formats.lattice_files import LatticeLike
from ncca_prove.formats.reading.lists import expand_rules
from ncca_prove.formats.reading.loading import OrderLike, RuleLike, SettingsLike, load_rule
from ncca_prove.formats.tables.sources import place_of
from ncca_prove.formats.writing.conversion import write_converted
from ncca_prove.formats.writing.rule_files import format_of
from ncca_prove.report.text.reversible import reversible_json, reversible_terminal
from ncca_prove.reversibility.decision import Reversibility, decide_reversibility
from ncca_prove.rules.states import StatesLike
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import InputError, located

if TYPE_CHECKING:
    from rich.console import RenderableType


@dataclass(frozen=True, repr=False, eq=False)
class ReversibleResult(Reversibility, Result):
    """The verdict on one rule, with its `inverse`, its `collision`, or the searches' `reach`."""

    output: str | None = None
    """The file that holds the inverse."""
    notes: tuple[str, ...] = ()
    """About that file."""

    def to_json(self) -> dict[str, Any]:
        return reversible_json(self, self.output, self.notes)

    def __rich__(self) -> "RenderableType":
        return reversible_terminal(self, self.output, self.notes)

    def to_lean(self) -> str:
        """That the inverse is one, or that the collision collides, for Lean 4."""
        return _lean([self])


def reversible(
    rule: RuleLike,
    *,
    lattice: LatticeLike | None = None,
    symmetry: str | None = None,
    states: StatesLike | None = None,
    order: OrderLike | None = None,
    set: SettingsLike | None = None,
    output: PathLike | None = None,
    lean: PathLike | None = None,
    timeout: float | None = None,
) -> ReversibleResult:
    """Decide whether a rule, conserving or not, is reversible on the infinite lattice.

    `rule` and the options up to `set` are as for `load_rule`. The inverse, if there is one, is
    written to `output`, in the format that its suffix names. `lean` names a Lean file to write.

    In two or more dimensions the verdict can be undecided: the searches get `timeout` seconds, or
    30 without one. Raises InputError for bad input, and Undecided if time runs out before they do.
    """
    format = None if output is None else format_of(output)
    check_outputs([output, lean], [place_of(rule)[0], lattice])
    with time_limit(timeout), located(*place_of(rule)):
        loaded = load_rule(
            rule, lattice=lattice, symmetry=symmetry, states=states, order=order, set=set
        )
        check_outputs([output, lean], [loaded.lattice])
        result = ReversibleResult._of(decide_reversibility(loaded))
    if output is not None and format is not None:
        result = _with_output(result, output, format)
    write_lean(lean, _lean, [result])
    return result


def reversible_many(
    rules: Sequence[RuleLike], *, lean: PathLike | None = None, **options: Any
) -> Iterator[ReversibleResult | Exception]:
    """Yield each rule's result in the order given, or the exception that took its place.

    The `options` are those of `reversible` but for `output`, and `jobs`, `scheduler` and `progress`
    as for `verify_many`. After the last rule, `lean` gets the proofs of all.
    """
    if options.get("output") is not None:
        raise InputError("output takes the inverse of one rule")
    return answer_all(rules, lean=lean, **options)


def answer_all(
    rules: Sequence[RuleLike], *, lean: PathLike | None, **options: Any
) -> Iterator[ReversibleResult | Exception]:
    """As `reversible_many`, for the command line, where one rule with workers may have `output`."""
    rules = expand_rules(rules)
    sources = {place_of(rule)[0] for rule in rules}
    check_outputs([options.get("output"), lean], [*sources, options.get("lattice")])
    return exporting(lean, _lean, rules, answer_each(reversible, rules, **options))


def _with_output(result: ReversibleResult, output: PathLike, format: str) -> ReversibleResult:
    if result.inverse is None:
        return replace(result, notes=(f"there is no inverse to write, so {output} is left alone",))
    written = write_converted(result.inverse, output, format, None)
    return replace(result, output=written.path, notes=written.notes)


def _lean(results: Sequence[Reversibility], unanswered: Sequence[str] = ()) -> str:
    from ncca_prove.lean.reversible import reversible_lean

    return reversible_lean(results, unanswered)
