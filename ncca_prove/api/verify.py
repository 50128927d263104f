"""`verify`: whether rules conserve number, or a weighted total."""

import math
import os
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from ncca_prove.api.lean import write_lean
from ncca_prove.api.many import Progress, answer_each
from ncca_prove.api.result import Result
from ncca_prove.formats.files import PathLike, check_outputs, write_file
from ncca_prove.formats.lattice_files import LatticeLike
from ncca_prove.formats.reading.lists import expand_rules
from ncca_prove.formats.reading.loading import read_rule
from ncca_prove.formats.tables.options import Options, OrderLike, SettingsLike
from ncca_prove.formats.tables.placement import other_readings
from ncca_prove.formats.tables.sources import ListedRule, RuleLike, label_of, place_of
from ncca_prove.laws.decision import Verification, check_engine, conserves, decide
from ncca_prove.laws.weights import WeightsLike, parse_modulus
from ncca_prove.report.text.verify import verify_json, verify_terminal
from ncca_prove.report.words.verify import quantity
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.rules.states import StatesLike
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import located

if TYPE_CHECKING:
    from rich.console import RenderableType

SECOND_OPINIONS = 100
"""About how many rules of a list z3 confirms. It takes many times as long as the table check."""


@dataclass(frozen=True, repr=False, eq=False)
class VerifyResult(Verification, Result):
    """The verdict on one rule, with its `witness`, or its `symmetry` and `currents`."""

    invariants_command: str = "ncca_prove.invariants(rule)"
    """What the report suggests after a refutation."""

    def to_json(self) -> dict[str, Any]:
        return verify_json(self)

    def __rich__(self) -> "RenderableType":
        return verify_terminal(self, self.invariants_command)

    def to_latex(self, fragment: bool = False) -> str:
        """A standalone document, or a section to include in one."""
        from ncca_prove.report.latex.verify import verify_latex

        return verify_latex([self], fragment)

    def to_lean(self) -> str:
        """The statement and its proof, for Lean 4."""
        return _lean([self])

    def _repr_latex_(self) -> str:
        from ncca_prove.report.latex.verify import verify_formula

        return verify_formula(self)

    def _repr_svg_(self) -> str:
        from ncca_prove.report.pictures.panels import panels_svg
        from ncca_prove.report.pictures.verify import verify_panels

        return panels_svg(verify_panels([self]))


def verify(
    rule: RuleLike,
    *,
    lattice: LatticeLike | None = None,
    symmetry: str | None = None,
    states: StatesLike | None = None,
    order: OrderLike | None = None,
    set: SettingsLike | None = None,
    weights: WeightsLike | None = None,
    modulus: int | None = None,
    engine: str = "auto",
    latex: PathLike | None = None,
    fragment: bool = False,
    lean: PathLike | None = None,
    picture: PathLike | None = None,
    timeout: float | None = None,
) -> VerifyResult:
    """Decide exactly whether a rule conserves the sum of its states, or of their `weights`.

    `rule` and the options up to `set` are as for `load_rule`. `weights` has one integer for each
    state in ascending order, or maps states to integers. With `modulus`, the total is a residue.
    `engine` is `"table"`, `"z3"`, or `"auto"` for the table check and, where it is quick, z3 too.
    `latex`, `lean` and `picture` (`.svg` or `.png`) name files to write. With `fragment`, the LaTeX
    is a section to include in a document.

    Raises InputError for bad input, and Undecided after `timeout` seconds.
    """
    check_engine(engine)
    _check_reports(latex, fragment, lean, picture, [place_of(rule)[0], lattice])
    with time_limit(timeout), located(*place_of(rule)):
        options = Options(lattice, symmetry, states, order, set)
        loaded = read_rule(rule, options, family=True)
        check_outputs([latex, lean, picture], [loaded.lattice])
        findings = decide(loaded, weights=weights, engine=engine, modulus=modulus)
        if findings.witness:
            findings = _with_hints(findings, options)
    result = VerifyResult._of(findings)
    if isinstance(rule, str | os.PathLike | ListedRule):
        source = rule.text if isinstance(rule, ListedRule) else os.fspath(rule)
        command = ["ncca-prove", "invariants", source]
        for name, number in findings.parameters.items():
            command += ["--set", f"{name}={number}"]
        given = {"lattice": lattice, "symmetry": symmetry, "states": states, "order": order}
        for name, value in (given | {"modulus": modulus}).items():
            command += [f"--{name}", str(value)] * isinstance(value, str | int | os.PathLike)
        result = replace(result, invariants_command=shlex.join(command))
    _write_reports([result], latex, fragment, lean, picture)
    return result


def verify_many(
    rules: Sequence[RuleLike],
    *,
    latex: PathLike | None = None,
    fragment: bool = False,
    lean: PathLike | None = None,
    picture: PathLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress = lambda done, total: None,
    **options: Any,
) -> Iterator[VerifyResult | Exception]:
    """Yield each rule's result in the order given, or the exception that took its place.

    A file with one rule string to a line stands for those rules. In a long one, the `"auto"` engine
    asks z3 about a sample only, as each result's `engines` shows.

    The `options` are those of `verify`, and `timeout` is for each rule. The work is shared among
    `jobs` local processes, or the Dask cluster at `scheduler`, whose workers must see each file at
    its absolute path. After the last rule, `latex` gets a section and `picture` a row for each
    rule that has a verdict.
    """
    check_engine(options.get("engine", "auto"))
    parse_modulus(options.get("modulus"))
    rules = expand_rules(rules)
    _check_reports(
        latex,
        fragment,
        lean,
        picture,
        [*{place_of(rule)[0] for rule in rules}, options.get("lattice")],
    )
    listed = sum(isinstance(rule, ListedRule) for rule in rules)
    question = partial(_verify_among, max(1, math.ceil(listed / SECOND_OPINIONS)))
    reported, unanswered = [], []
    outcomes = answer_each(
        question, rules, jobs=jobs, scheduler=scheduler, progress=progress, **options
    )
    for i, outcome in enumerate(outcomes):
        if not isinstance(outcome, VerifyResult):
            unanswered.append(label_of(rules[i]) or f"rule {i + 1}")
        elif latex or lean or picture:
            reported.append(outcome)
        yield outcome
    if reported:
        check_outputs([latex, lean, picture], [result.rule.lattice for result in reported])
        _write_reports(reported, latex, fragment, lean, picture, unanswered)


def _verify_among(
    stride: int, rule: RuleLike, engine: str = "auto", **options: Any
) -> VerifyResult:
    if engine == "auto" and isinstance(rule, ListedRule) and rule.line % stride:
        engine = "table"
    return verify(rule, engine=engine, **options)


def _with_hints(findings: Verification, options: Options) -> Verification:
    """Note each other usual reading of a refuted table under which it conserves."""
    hints = [
        f"read with {flags}, the table conserves {quantity(findings)}"
        for flags, other in other_readings(findings.rule, options)
        if conserves(other, findings.weights, findings.modulus or 0)
    ]
    rule = labelled(findings.rule, notes=(*findings.rule.notes, *hints))
    return replace(findings, rule=rule) if hints else findings


def _lean(results: Sequence[Verification], unanswered: Sequence[str] = ()) -> str:
    from ncca_prove.lean.verify import verify_lean

    return verify_lean(results, unanswered)


def _check_reports(
    latex: PathLike | None,
    fragment: bool,
    lean: PathLike | None,
    picture: PathLike | None,
    inputs: list[object],
) -> None:
    check_outputs([latex, lean, picture], inputs)
    if fragment:
        from ncca_prove.report.latex.document import check_fragment

        check_fragment(latex, fragment)
    if picture is not None:
        from ncca_prove.report.pictures.panels import picture_suffix

        picture_suffix(picture)


def _write_reports(
    results: Sequence[VerifyResult],
    latex: PathLike | None,
    fragment: bool,
    lean: PathLike | None,
    picture: PathLike | None,
    unanswered: Sequence[str] = (),
) -> None:
    if latex is not None:
        from ncca_prove.report.latex.verify import verify_latex

        write_file(latex, verify_latex(results, fragment))
    if picture is not None:
        from ncca_prove.report.pictures.panels import panels_bytes, picture_suffix
        from ncca_prove.report.pictures.verify import verify_panels

        write_file(picture, panels_bytes(verify_panels(results), picture_suffix(picture)))
    write_lean(lean, _lean, results, unanswered)
