"""`verify`: whether rules conserve number, or a weighted total."""

import math
import os
import shlex
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from ncca_prove.api.many import Progress, answer_all
from ncca_prove.api.outputs import Outputs
from ncca_prove.api.result import ProofResult
from ncca_prove.formats.files import PathLike
from ncca_prove.formats.lattice_files import LatticeLike
from ncca_prove.formats.models.totals import TotalLike, read_total
from ncca_prove.formats.reading.lists import expand_rules
from ncca_prove.formats.reading.loading import read_rule, read_small_tables
from ncca_prove.formats.tables.options import Options, OrderLike, SettingsLike
from ncca_prove.formats.tables.placement import other_readings
from ncca_prove.formats.tables.sources import ListedRule, RuleLike, place_of
from ncca_prove.laws.batches import classes
from ncca_prove.laws.decision import Verification, decide, stated_law
from ncca_prove.laws.engines import holds
from ncca_prove.laws.law import Written
from ncca_prove.laws.weights import WeightsLike, natural_background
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
from ncca_prove.runtime.errors import InputError, InternalError, Undecided, located

SECOND_OPINIONS = 100
"""About how many rules of a list z3 confirms. It takes many times as long as the table check."""

V = TypeVar("V", bound=Verification)

_CLAIM = ("modulus", "alternating", "mean", "never", "engine")
_READING = ("lattice", "symmetry", "states", "order", "set", "boundary")
_ONE_AT_A_TIME = ("total", "mean", "never", "timeout")
_MOST_CLASSES = 2**14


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
        given = {"lattice": lattice, "symmetry": symmetry, "states": states, "order": order}
        flags = _flags(findings.parameters, given | {"boundary": boundary, "modulus": modulus})
        result = replace(result, invariants_command=_invariants_command(rule, flags))
    outputs.write([result], timeout=timeout)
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
    stride = max(1, math.ceil(listed / SECOND_OPINIONS))
    question = partial(_verify_among, stride)
    if options.get("engine") != "z3" and all(
        options.get(o) in (None, False, ()) for o in _ONE_AT_A_TIME
    ):
        options["batch"] = partial(_verify_batch, stride, {})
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


def _verify_batch(
    stride: int,
    known: dict[object, dict[str, Any]],
    rules: Sequence[RuleLike],
    engine: str = "auto",
    **options: Any,
) -> dict[int, VerifyResult]:
    """The small tables of a list. A rule with a fault is left out, for `verify` to report."""
    lines = {
        i: rule
        for i, rule in enumerate(rules)
        if isinstance(rule, ListedRule) and (engine == "table" or rule.line % stride)
    }
    alike = defaultdict(list)
    for i, rule, read in read_small_tables(lines, **{o: options.get(o) for o in _READING}):
        kind = rule.lattice.name, rule.lattice.graph, rule.states, natural_background(rule)
        alike[kind].append((i, rule, read))
    alone: Callable[[RuleLike], VerifyResult] = partial(verify, engine="table", **options)
    flags, results = _flags({}, options), {}
    for kind, members in alike.items():
        with suppress(InputError, Undecided, InternalError):
            found = classes([rule for _, rule, _ in members], alone(lines[members[0][0]]).law)
            for (i, rule, read), class_ in zip(members, found, strict=True):
                if (shared := known.get((kind, class_))) is None:
                    results[i] = alone(lines[i])
                    if len(known) < _MOST_CLASSES and class_.fits(results[i]):
                        known[kind, class_] = dict(vars(results[i]))
                    continue
                result, command = object.__new__(VerifyResult), _invariants_command(lines[i], flags)
                vars(result).update(shared, rule=rule, invariants_command=command)
                results[i] = _with_hints(result, read) if result.witness else result
    return results


def _flags(parameters: Mapping[str, int], options: Mapping[str, object]) -> str:
    """Those that `invariants` takes too."""
    words = [word for name, n in parameters.items() for word in ("--set", f"{name}={n}")]
    for name in ("lattice", "symmetry", "states", "order", "boundary", "modulus"):
        if isinstance(value := options.get(name), str | int | os.PathLike):
            words += [f"--{name}", str(value)]
    return shlex.join(words)


def _invariants_command(rule: PathLike | ListedRule, flags: str) -> str:
    source = rule.text if isinstance(rule, ListedRule) else os.fspath(rule)
    return f"ncca-prove invariants {shlex.quote(source)} {flags}".rstrip()


def _with_hints(findings: V, options: Options) -> V:
    """Note each other usual reading of a refuted table under which it conserves."""
    verb = "negates" if findings.law.sign < 0 else "conserves"
    hints = [
        f"read with {flags}, the table {verb} {quantity(findings)}"
        for flags, other in other_readings(findings.rule, options)
        if holds(other, findings.law)
    ]
    rule = labelled(findings.rule, notes=(*findings.rule.notes, *hints))
    return replace(findings, rule=rule) if hints else findings
