"""The verdict on one rule and one law, with its evidence."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ncca_prove.laws.currents.channels import Current
from ncca_prove.laws.currents.explanation import Explanation, explain
from ncca_prove.laws.currents.formula_currents import written_currents
from ncca_prove.laws.currents.two_cell import FlowMismatch, two_cell_flow, without_table
from ncca_prove.laws.engines import ENGINES, Answer, answer, holds, z3_confirms
from ncca_prove.laws.families.formula_check import formula_witness
from ncca_prove.laws.law import Density, Law, Weights, Written, relation_of
from ncca_prove.laws.mean import explain_mean
from ncca_prove.laws.monotone.bounds import Bound, Slack
from ncca_prove.laws.monotone.decision import bound_or_witness, is_plainly_bounded
from ncca_prove.laws.monotone.tori import TorusStep
from ncca_prove.laws.rule_symmetry import strongest_symmetry
from ncca_prove.laws.weights import (
    WeightsLike,
    natural_background,
    parse_modulus,
    parse_weights,
    plain_weights,
)
from ncca_prove.laws.witness import Witness
from ncca_prove.rules.expression_diagrams import DiagramTooLarge
from ncca_prove.rules.flow import Flow, FlowRule
from ncca_prove.rules.formula import check_single
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.deadline import check_time, seconds_left, time_limit
from ncca_prove.runtime.errors import InputError, Undecided, quoted
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.space.symmetry import Symmetry

HINT_SECONDS = 2


@dataclass(frozen=True, repr=False, eq=False)
class Verification:
    """Proved or refuted, with the evidence."""

    rule: Rule
    weights: Mapping[int, int] | None
    """The weight of each state, or None where each state weighs its own number."""
    background: int
    verdict: Verdict
    engines: tuple[str, ...]
    """Those that reached the verdict."""
    witness: Witness | None = None
    """If refuted: a pattern whose total changes."""
    parameters: Mapping[str, int] = field(default_factory=dict)
    """If a formula is refuted: the values of its parameters at the witness."""
    symmetry: Symmetry | None = None
    """If proved: the strongest that the rule has, unless time ran out first."""
    flow: Flow | None = None
    """If proved and the rule is a two-cell flow: its non-zero values, in both directions."""
    mismatch: FlowMismatch | None = None
    """If proved and it is not: the evidence."""
    seconds_left: float = math.inf
    """Of the time limit, for the explanation."""
    modulus: int | None = None
    """If given, totals are residues."""
    is_smallest: bool = False
    """Whether it was shown that no witness on this background has fewer cells."""
    law: Law = field(default_factory=Law)
    """What was decided. `weights` and `modulus` are its own, where it has them."""
    is_by_stage: bool = False
    """Whether a model was proved by each of its `closed_parts` keeping the total."""
    each: tuple["Verification", ...] = ()
    """For each density of a model with several. This one is the first refuted, or the first."""

    bound: Bound | None = None
    """If an inequality is proved: why."""
    torus: TorusStep | None = None
    """If an inequality is refuted: a configuration whose total moves the wrong way."""

    @property
    def is_proved(self) -> bool:
        """Whether the law holds."""
        return self.verdict == Verdict.PROVED

    @cached_property
    def explanation(self) -> Explanation:
        """It is sought on first use, which a summary of many rules never makes."""
        if not self.is_proved:
            return Explanation(missing="the rule does not conserve")
        if self.bound and self.bound.slacks:
            currents = self.bound.currents
            return Explanation(currents, moves=currents, local=currents)
        with time_limit(max(self.seconds_left, 1e-9)):
            if self.law.in_mean:
                return explain_mean(self.rule, self.law)
            try:
                return explain(self.rule, replace(self.law, relation="="), self.flow, self.symmetry)
            except DiagramTooLarge as error:
                return Explanation(missing=error.cause)

    @property
    def currents(self) -> tuple[Current, ...] | None:
        """What moves from cell to cell. None if refuted, or if it cannot be listed."""
        return self.explanation.currents

    @property
    def slacks(self) -> tuple[Slack, ...]:
        """If an inequality is proved: where the total changes, beside what moves."""
        return self.bound.slacks if self.bound else ()

    @cached_property
    def weaker(self) -> tuple[Law, ...]:
        """After an equation is refuted: the wider laws that are quickly seen to hold."""
        rule, law, found = self.rule, self.law, []
        if not self.witness or rule.family or law.is_wider or law.modulus:
            return ()
        mean = replace(law, in_mean=True)
        inequality = replace(law, relation="≤" if self.witness.change < 0 else "≥")
        with suppress(Undecided), time_limit(max(min(HINT_SECONDS, self.seconds_left), 1e-9)):
            found += [mean] * bool(rule.labels.coins and not answer(rule, mean, "table").witness)
            found += [inequality] * (law.sign == 1 and is_plainly_bounded(rule, inequality))
        return tuple(found)


def stated_law(
    *,
    modulus: int | None = None,
    alternating: bool = False,
    mean: bool = False,
    never: str | None = None,
    engine: str = "auto",
) -> Law:
    """What the options claim about number. Raises InputError if they do not go together."""
    if engine not in ("auto", *ENGINES):
        raise InputError(f"unknown engine {quoted(engine)}; choose auto, table or z3")
    relation = relation_of(never)
    given = {"--modulus": modulus is not None, "--engine z3": engine == "z3"}
    clashes = {"--mean": mean, "--alternating": alternating, **given} if never else given
    if (never or mean) and (other := next(filter(clashes.get, clashes), None)):
        raise InputError(f"{'--never' if never else '--mean'} does not go with {other}")
    return Law(Weights(), -1 if alternating else 1, parse_modulus(modulus), relation, bool(mean))


def decide(
    rule: Rule,
    *,
    weights: WeightsLike | None = None,
    totals: Sequence[Written] = (),
    engine: str = "auto",
    **options: Any,
) -> Verification:
    """Decide the law that the `options` of `stated_law` claim, about each total of the rule.

    Raises Undecided when time or room runs out.
    """
    law = stated_law(engine=engine, **options)
    if totals and weights is not None:
        raise InputError("give --weights or --total, not both")
    if law.in_mean and not _draws_coins(rule):
        note = "the rule draws no coins, so its mean is its only outcome"
        rule, law = labelled(rule, notes=(*rule.notes, note)), replace(law, in_mean=False)
    is_number = law == Law() and weights is None and not totals
    if rule.large_formula and is_number and engine != "table":
        is_real = engine == "auto" and rule.large_formula.is_real
        if is_real and written_currents(rule.large_formula) is not None:
            engines = ("identity", "z3") if z3_confirms(rule, law) else ("identity",)
            return _with_symmetry(Verification(rule, None, 0, Verdict.PROVED, engines))
        return _decide_formula(rule)
    asked = [f"--{name}" for name, value in {**options, "weights": weights}.items() if value]
    check_single(rule, "--engine table" if is_number else [*asked, "this"][0])
    rule = without_table(rule)
    given = None if weights is None else parse_weights(weights, rule.states)
    densities: Sequence[Density] = totals or ([Weights(given)] if given else _own_densities(rule))
    found = [decide_law(rule, replace(law, density=each), engine) for each in densities]
    first = next((each for each in found if not each.is_proved), found[0])
    return replace(first, each=tuple(found)) if found[1:] else first


def decide_law(rule: Rule, law: Law, engine: str = "auto") -> Verification:
    """Decide one law of one rule."""
    density, background = law.density, natural_background(rule)
    equation = replace(law, sign=1, relation="=")
    weights = density.of_state if isinstance(density, Weights) else equation.weights(rule)
    if law.never:
        evidence, engines = bound_or_witness(rule, law)
        found = Verification(rule, weights, background, Verdict.PROVED, engines, law=law)
        if isinstance(evidence, Bound):
            return replace(found, bound=evidence, seconds_left=seconds_left())
        return replace(found, verdict=Verdict.REFUTED, torus=evidence)
    engine = "table" if law.in_mean else engine
    by_stage = _by_stage(rule, law, engine)
    engines, witness, is_smallest = by_stage or answer(rule, law, engine)
    found = Verification(
        rule,
        weights,
        background,
        Verdict.REFUTED if witness else Verdict.PROVED,
        engines,
        witness,
        rule.settings if witness else {},
        seconds_left=seconds_left(),
        modulus=law.modulus or None,
        is_smallest=is_smallest,
        law=law,
        is_by_stage=bool(by_stage),
    )
    if witness or rule.model or law.in_mean:
        return found
    has_flow = rule.is_ordinary and law.weights(rule) and not law.modulus
    return _with_flow(found) if has_flow else _with_symmetry(found)


def _draws_coins(rule: Rule) -> bool:
    """A table of probabilities does, though it names none."""
    return bool((rule.labels if rule.model or rule.formula else rule.dynamics.labels).coins)


def _own_densities(rule: Rule) -> list[Density]:
    """Number, unless the rule is a model that names others."""
    texts = [each.text.strip() for each in rule.model.conserve] if rule.model else []
    if not rule.model or (texts == [*rule.labels.fields] and not texts[1:]):
        return [Weights()]
    if not texts:
        raise InputError(
            f"{rule.name} has the fields {', '.join(rule.labels.fields)}, and names no total to "
            "conserve; give one with --total, or let invariants find those that it has"
        )
    return list(map(Written, rule.model.conserve))


def _by_stage(rule: Rule, law: Law, engine: str) -> Answer | None:
    """The proof, if each stage keeps the total by itself. Else only the whole step can tell."""
    parts = rule.model.closed_parts if rule.model and law.sign == 1 and not law.in_mean else ()
    engines = set(ENGINES)
    for part in parts:
        found = answer(part, law, engine)
        engines &= set(found.engines)
        if found.witness:
            return None
    return Answer(tuple(sorted(engines))) if parts and engines else None


def _with_flow(proved: Verification) -> Verification:
    """If time or room runs out, it has neither a `flow` nor a `mismatch`."""
    rule = proved.rule
    weight = proved.weights or plain_weights(rule)
    with suppress(Undecided):
        flow = two_cell_flow(rule, weight, proved.background)
        proved = (
            replace(proved, mismatch=flow)
            if isinstance(flow, FlowMismatch)
            else replace(proved, flow=flow)
        )
    # A flow treats all neighbours alike, and distinct weights tell the next state.
    if proved.flow is not None and len(set(weight.values())) == len(weight):
        return replace(proved, symmetry=rule.lattice.symmetries[-1], seconds_left=seconds_left())
    return _with_symmetry(proved)


def _decide_formula(rule: Rule) -> Verification:
    """With no table."""
    if found := formula_witness(rule):
        witness, settings = found.witness, found.rule.settings
        refuted = witness.background, Verdict.REFUTED, ("z3",), witness, settings
        return Verification(rule, None, *refuted, is_smallest=found.is_smallest)
    if rule.family:
        return _with_symmetry(Verification(rule, None, 0, Verdict.PROVED, ("z3",)))
    return _with_flow(Verification(rule, None, natural_background(rule), Verdict.PROVED, ("z3",)))


def _with_symmetry(proved: Verification) -> Verification:
    with suppress(Undecided):
        proved = replace(proved, symmetry=strongest_symmetry(proved.rule))
    return replace(proved, seconds_left=seconds_left())


def as_flow(rule: Rule) -> Rule:
    """The same rule as its two-cell flow, if it conserves number and has one."""
    if rule.large_formula:
        return without_table(rule)
    if rule.listed_flow or not rule.is_ordinary:
        return rule
    try:
        flow = holds(rule, Law()) and two_cell_flow(
            rule, plain_weights(rule), natural_background(rule)
        )
    except Undecided:
        check_time()
        return rule
    if not isinstance(flow, Mapping):
        return rule
    labels = {"name": rule.name, "notes": rule.notes, "quiescent": rule.quiescent}
    return labelled(FlowRule(lattice=rule.lattice, states=rule.states, flow=flow), **labels)
