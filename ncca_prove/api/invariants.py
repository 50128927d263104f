"""`invariants`: every weighting of the states that a rule conserves, or every local law."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ncca_prove.api.many import answer_all
from ncca_prove.api.outputs import Outputs
from ncca_prove.api.result import ProofResult
from ncca_prove.formats.files import PathLike
from ncca_prove.formats.lattice_files import LatticeLike
from ncca_prove.formats.patterns.configurations import SizeLike, parse_size
from ncca_prove.formats.reading.lists import expand_rules
from ncca_prove.formats.reading.loading import OrderLike, RuleLike, SettingsLike, read_rule
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.tables.sources import place_of
from ncca_prove.laws.currents.two_cell import without_table
from ncca_prove.laws.search.invariants import Invariants, find_invariants
from ncca_prove.laws.weights import parse_modulus
from ncca_prove.report.commands.invariants import invariants_document, invariants_json
from ncca_prove.report.document import Document
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.words.invariants.panels import invariants_panels
from ncca_prove.rules.dynamics import Size
from ncca_prove.rules.states import StatesLike
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import InputError, located, quoted
from ncca_prove.space.lattice import Lattice

MOST_CONFIRMED_RULES = 10


class InvariantsResult(Invariants, ProofResult):
    """The `basis` of all conserved integer weights, up to a constant, and the `laws`."""

    def to_json(self) -> dict[str, Any]:
        return invariants_json(self)

    def _document(self) -> Document:
        return invariants_document(self)

    def _panels(self) -> list[list[Panel]]:
        return invariants_panels(self)

    @staticmethod
    def _lean(results: Sequence[Invariants], unanswered: Sequence[str]) -> str:
        from ncca_prove.lean.invariants import invariants_lean

        return invariants_lean(results, unanswered)

    @property
    def _inputs(self) -> list[object]:
        return [self.rule.lattice]


def invariants(
    rule: RuleLike,
    *,
    lattice: LatticeLike | None = None,
    symmetry: str | None = None,
    states: StatesLike | None = None,
    order: OrderLike | None = None,
    set: SettingsLike | None = None,
    boundary: str | None = None,
    window: SizeLike | None = None,
    period: SizeLike | None = None,
    alternating: bool = False,
    modulus: int | None = None,
    engine: str | None = None,
    latex: PathLike | None = None,
    fragment: bool = False,
    html: PathLike | None = None,
    lean: PathLike | None = None,
    picture: PathLike | None = None,
    timeout: float | None = None,
) -> InvariantsResult:
    """Find exactly which weights on the states a rule conserves.

    `rule`, `lattice`, `symmetry` and `states` are as for `load_rule`. Each vector of the result's
    `basis` can be given to `verify` as `weights`.

    With `window`, `period` or `alternating`, the result's `laws` are a basis of all that are not
    trivial: densities on a window of cells (`3`, `"3x2"` or `(3, 2)`), which may depend on the
    place within the period, and whose total is conserved or changes sign at each step. With
    `modulus`, totals are residues. `engine` is `"auto"`, the default, for the table check and z3's
    second opinion, or `"table"`. `latex`, `html`, `lean` and `picture` are as for `verify`.

    Raises InputError for bad input, and Undecided after `timeout` seconds.
    """
    outputs = Outputs(latex=latex, fragment=fragment, html=html, lean=lean, picture=picture)
    outputs.check([place_of(rule)[0], lattice])
    with time_limit(timeout), located(*place_of(rule)):
        loaded = read_rule(rule, Options(lattice, symmetry, states, order, set, boundary))
        outputs.check([loaded.lattice])
        sides = _size("period", period, loaded.lattice)
        if loaded.model and loaded.model.boundary:
            if window is not None:
                raise InputError(
                    "--window would reach past the last cell, so it takes no --boundary"
                )
            if sides and loaded.period[0] % sides[0]:
                raise InputError("with --boundary, --period must divide the number of cells")
        findings = find_invariants(
            without_table(loaded),
            window=_size("window", window, loaded.lattice),
            period=sides,
            alternating=alternating,
            modulus=parse_modulus(modulus),
            second_opinion=_asks_z3(engine),
        )
    result = InvariantsResult._of(findings)
    outputs.write([result], timeout=timeout)
    return result


def invariants_many(
    rules: Sequence[RuleLike], *, picture: PathLike | None = None, **options: Any
) -> Iterator[InvariantsResult | Exception]:
    """Yield each rule's result in the order given, or the exception that took its place.

    The `options` are those of `invariants`, and `jobs`, `scheduler` and `progress` as for
    `verify_many`. After the last rule, each file gets the laws of all. On a window, z3 takes far
    longer than the search, so for many rules the default `engine` is `"table"`.
    """
    parse_modulus(options.get("modulus"))
    _asks_z3(options.get("engine"))
    rules = expand_rules(rules)
    if options.get("window") and len(rules) > MOST_CONFIRMED_RULES:
        options["engine"] = options.get("engine") or "table"
    yield from answer_all(
        invariants, rules, replace(Outputs.taken_from(options), picture=picture), **options
    )


def _asks_z3(engine: str | None) -> bool:
    if engine not in (None, "auto", "table"):
        raise InputError(f"unknown engine {quoted(engine)}; choose auto or table")
    return engine != "table"


def _size(name: str, given: SizeLike | None, lattice: Lattice) -> Size | None:
    if given is None:
        return None
    lattice.periodic(f"--{name}")
    try:
        size = parse_size(given, lattice)
    except InputError:
        size = (0,)
    if min(size) < 1:
        example = " or " + "x".join("2" * lattice.dimension) if lattice.dimension > 1 else ""
        raise InputError(
            f"a {name} on {lattice.name} looks like 3{example}, with sides of at least 1; "
            f"found {quoted(given)}"
        )
    return size
