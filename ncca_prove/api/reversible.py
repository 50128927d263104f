"""`reversible`: whether every configuration of a rule has exactly one predecessor."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ncca_prove.api.many import answer_all
from ncca_prove.api.outputs import Outputs
from ncca_prove.api.result import ProofResult
from ncca_prove.formats.files import PathLike
from ncca_prove.formats.lattice_files import LatticeLike
from ncca_prove.formats.reading.loading import OrderLike, RuleLike, SettingsLike, read_rule
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.tables.sources import place_of
from ncca_prove.formats.writing.conversion import write_converted
from ncca_prove.formats.writing.rule_files import format_of
from ncca_prove.report.commands.reversible import reversible_document, reversible_json
from ncca_prove.report.document import Document
from ncca_prove.reversibility.decision import Reversibility, decide_reversibility
from ncca_prove.rules.states import StatesLike
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import InputError, located


@dataclass(frozen=True, repr=False, eq=False)
class ReversibleResult(Reversibility, ProofResult):
    """The verdict on one rule, with its `inverse`, its `collision`, or the searches' `reach`."""

    output: str | None = None
    """The file that holds the inverse."""
    notes: tuple[str, ...] = ()
    """About that file."""

    def to_json(self) -> dict[str, Any]:
        return reversible_json(self, self.output, self.notes)

    def _document(self) -> Document:
        return reversible_document(self, self.output, self.notes)

    @staticmethod
    def _lean(results: Sequence[Reversibility], unanswered: Sequence[str]) -> str:
        from ncca_prove.lean.reversible import reversible_lean

        return reversible_lean(results, unanswered)

    @property
    def _inputs(self) -> list[object]:
        return [self.rule.lattice]


def reversible(
    rule: RuleLike,
    *,
    lattice: LatticeLike | None = None,
    symmetry: str | None = None,
    states: StatesLike | None = None,
    order: OrderLike | None = None,
    set: SettingsLike | None = None,
    boundary: str | None = None,
    output: PathLike | None = None,
    latex: PathLike | None = None,
    fragment: bool = False,
    html: PathLike | None = None,
    lean: PathLike | None = None,
    timeout: float | None = None,
) -> ReversibleResult:
    """Decide whether a rule, conserving or not, is reversible on the infinite lattice.

    `rule` and the options up to `boundary` are as for `load_rule`. The inverse, if there is one, is
    written to `output`, in the format that its suffix names. `latex`, `html` and `lean` are
    as for `verify`.

    In two or more dimensions the verdict can be undecided: the searches get `timeout` seconds, or
    30 without one. Raises InputError for bad input, and Undecided if time runs out before they do.
    """
    format = None if output is None else format_of(output)
    outputs = Outputs(latex=latex, fragment=fragment, html=html, lean=lean, others=[output])
    outputs.check([place_of(rule)[0], lattice])
    with time_limit(timeout), located(*place_of(rule)):
        loaded = read_rule(rule, Options(lattice, symmetry, states, order, set, boundary))
        outputs.check([loaded.lattice.periodic("the search for an inverse or a collision")])
        result = ReversibleResult._of(decide_reversibility(loaded))
    if output is not None and format is not None:
        result = _with_output(result, output, format)
    outputs.write([result], timeout=timeout)
    return result


def reversible_many(
    rules: Sequence[RuleLike], **options: Any
) -> Iterator[ReversibleResult | Exception]:
    """Yield each rule's result in the order given, or the exception that took its place.

    The `options` are those of `reversible` but for `output`, and `jobs`, `scheduler` and `progress`
    as for `verify_many`. After the last rule, each file gets the proofs of all.
    """
    if options.get("output") is not None:
        raise InputError("output takes the inverse of one rule")
    return reversible_all(rules, **options)


def reversible_all(
    rules: Sequence[RuleLike], **options: Any
) -> Iterator[ReversibleResult | Exception]:
    """As `reversible_many`, for the command line, where one rule with workers may have `output`."""
    outputs = replace(Outputs.taken_from(options), others=[options.get("output")])
    return answer_all(reversible, rules, outputs, **options)


def _with_output(result: ReversibleResult, output: PathLike, format: str) -> ReversibleResult:
    if result.inverse is None:
        return replace(result, notes=(f"there is no inverse to write, so {output} is left alone",))
    written = write_converted(result.inverse, output, format, None)
    return replace(result, output=written.path, notes=written.notes)
