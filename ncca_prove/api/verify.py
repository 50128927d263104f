"""`verify`: whether rules conserve number, or a weighted total."""

import math
import os
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ncca_prove.api.many import Progress, answer_all
from ncca_prove.api.outputs import Outputs
from ncca_prove.api.result import ProofResult
from ncca_prove.formats.files import PathLike
from ncca_prove.formats.lattice_files import LatticeLike
from ncca_prove.formats.models.totals import TotalLike, read_total
from ncca_prove.formats.reading.lists import expand_rules
from ncca_prove.formats.reading.loading import read_rule
from ncca_prove.formats.tables.options import Options, OrderLike, SettingsLike
from ncca_prove.formats.tables.placement import other_readings
from ncca_prove.formats.tables.sources import ListedRule, RuleLike, place_of
from ncca_prove.laws.decision import Verification, decide, stated_law
from ncca_prove.laws.engines import holds
from ncca_prove.laws.law import Written
from ncca_prove.laws.weights import WeightsLike
from ncca_prove.report.commands.verify import (
    gist,
    quantity,
    verify_document,
    verify_json,
    verify_panels,
)
from ncca_prove.report.commands.verify_wider import (
    wider_document,
    wider_gist,
    wider_json,
    wider_panels,
)
from ncca_prove.report.document import Document
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.rules.states import StatesLike
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import located

SECOND_OPINIONS = 100
"""About how many rules of a list z3 confirms. It takes many times as long as the table check."""

_CLAIM = ("modulus", "alternating", "mean", "never", "engine")


@dataclass(frozen=True, repr=False, eq=False)
class VerifyResult(Verification, ProofResult):
    """The verdict on one rule, with its `witness`, or its `symmetry` and `currents`."""

    invariants_command: str = "ncca_prove.invariants(rule)"
    """What the report suggests after a refutation."""

    def to_json(self) -> dict[str, Any]:
        return wider_json(self) if self.law.is_wider else verify_json(self)

    def _document(self) -> Document:
        if self.law.is_wider:
            return wider_document(self)
        return verify_document(self, self.invariants_command)

    def _panels(self) -> list[list[Panel]]:
        return wider_panels(self) if self.law.is_wider else verify_panels(self)

    def _gist(self) -> str:
        return wider_gist(self) if self.law.is_wider else gist(self)

    @staticmethod
    def _lean(results: Sequence[Verification], unanswered: Sequence[str]) -> str:
        from ncca_prove.lean.verify import verify_lean

        return verify_lean(results, unanswered)

    @property
    def _inputs(self) -> list[object]:
        return [self.rule.lattice]


def verify(
    rule: RuleLike,
    *,
    lattice: LatticeLike | None = None,
    symmetry: str | None = None,
    states: StatesLike | None = None,
    order: OrderLike | None = None,
    set: SettingsLike | None = None,
    boundary: str | None = None,
    weights: WeightsLike | None = None,
    total: TotalLike | None = None,
    modulus: int | None = None,
    alternating: bool = False,
    mean: bool = False,
    never: str | None = None,
    engine: str = "auto",
    latex: PathLike | None = None,
    fragment: bool = False,
    html: PathLike | None = None,
    lean: PathLike | None = None,
    picture: PathLike | None = None,
    timeout: float | None = None,
) -> VerifyResult:
    """Decide exactly whether a rule conserves the sum of its states, or of their `weights`.

    `rule` and the options up to `boundary` are as for `load_rule`. `weights` has one integer for
    each state in ascending order, or maps states to them. `total` is a formula for what each cell
    counts, such as `"s == 0 and s[1] == 1"`, or a list of formulas.

    With `modulus`, the total is a residue. With `alternating`, each step must negate it. With
    `mean`, only its expected value must be kept. With `never`, `"gains"` or `"loses"`, it may move
    the other way, and a refutation has a `torus` in place of a `witness`.

    `engine` is `"table"`, `"z3"`, or `"auto"` for the table check and, where it is quick, z3 too.
    `latex`, `html`, `lean` and `picture` (`.svg` or `.png`) name files to write. With `fragment`,
    the LaTeX is a section to include in a document.

    Raises InputError for bad input, and Undecided after `timeout` seconds.
    """
    claim: dict[str, Any] = {
        "modulus": modulus,
        "alternating": alternating,
        "mean": mean,
        "never": never,
    }
    stated_law(engine=engine, **claim)
    outputs = Outputs(latex=latex, fragment=fragment, html=html, lean=lean, picture=picture)
    outputs.check([place_of(rule)[0], lattice])
    with time_limit(timeout), located(*place_of(rule)):
        options = Options(lattice, symmetry, states, order, set, boundary)
        loaded = read_rule(rule, options, family=True, chances=mean)
        outputs.check([loaded.lattice])
        texts: Sequence[Any] = (
            total if isinstance(total, list | tuple) else [] if total is None else [total]
        )
        totals = [Written(read_total(text, loaded)) for text in texts]
        findings = decide(loaded, weights=weights, totals=totals, engine=engine, **claim)
        if findings.witness and not totals:
            findings = _with_hints(findings, options)
    result = VerifyResult._of(findings)
    if isinstance(rule, str | os.PathLike | ListedRule):
        source = rule.text if isinstance(rule, ListedRule) else os.fspath(rule)
        command = ["ncca-prove", "invariants", source]
        for name, number in findings.parameters.items():
            command += ["--set", f"{name}={number}"]
        given = {"lattice": lattice, "symmetry": symmetry, "states": states, "order": order}
        for name, value in (given | {"boundary": boundary, "modulus": modulus}).items():
            command += [f"--{name}", str(value)] * isinstance(value, str | int | os.PathLike)
        result = replace(result, invariants_command=shlex.join(command))
    outputs.write([result])
    return result


def verify_many(
    rules: Sequence[RuleLike],
    *,
    latex: PathLike | None = None,
    fragment: bool = False,
    html: PathLike | None = None,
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
    stated_law(**{name: options[name] for name in _CLAIM if name in options})
    rules = expand_rules(rules)
    listed = sum(isinstance(rule, ListedRule) for rule in rules)
    question = partial(_verify_among, max(1, math.ceil(listed / SECOND_OPINIONS)))
    outputs = Outputs(latex=latex, fragment=fragment, html=html, lean=lean, picture=picture)
    yield from answer_all(
        question, rules, outputs, jobs=jobs, scheduler=scheduler, progress=progress, **options
    )


def _verify_among(
    stride: int, rule: RuleLike, engine: str = "auto", **options: Any
) -> VerifyResult:
    if engine == "auto" and isinstance(rule, ListedRule) and rule.line % stride:
        engine = "table"
    return verify(rule, engine=engine, **options)


def _with_hints(findings: Verification, options: Options) -> Verification:
    """Note each other usual reading of a refuted table under which it conserves."""
    verb = "negates" if findings.law.sign < 0 else "conserves"
    hints = [
        f"read with {flags}, the table {verb} {quantity(findings)}"
        for flags, other in other_readings(findings.rule, options)
        if holds(other, findings.law)
    ]
    rule = labelled(findings.rule, notes=(*findings.rule.notes, *hints))
    return replace(findings, rule=rule) if hints else findings
