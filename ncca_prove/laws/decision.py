"""The verdict on one rule and one law, with its evidence."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from ncca_prove.laws.currents.channels import Current
from ncca_prove.laws.currents.explanation import Explanation, explain
from ncca_prove.laws.currents.two_cell import FlowMismatch, two_cell_flow, without_table
from ncca_prove.laws.engines import answer, check_engine, holds
from ncca_prove.laws.families.formula_check import formula_witness
from ncca_prove.laws.law import Law, Weights
from ncca_prove.laws.rule_symmetry import strongest_symmetry
from ncca_prove.laws.weights import (
    WeightsLike,
    natural_background,
    parse_modulus,
    parse_weights,
    plain_weights,
)
from ncca_prove.rules.block_rule import BlockRule
from ncca_prove.rules.flow import Flow, FlowRule
from ncca_prove.rules.formula import FormulaRule, check_single, is_large_formula
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.witness import Witness
from ncca_prove.runtime.deadline import check_time, seconds_left, time_limit
from ncca_prove.runtime.errors import Undecided
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.space.symmetry import Symmetry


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

    @cached_property
    def explanation(self) -> Explanation:
        """It is sought on first use, which a summary of many rules never makes."""
        if self.witness:
            return Explanation(missing="the rule does not conserve")
        with time_limit(max(self.seconds_left, 1e-9)):
            return explain(
                self.rule,
                Law(Weights(self.weights), modulus=self.modulus or 0),
                self.flow,
                self.symmetry,
            )

    @property
    def currents(self) -> tuple[Current, ...] | None:
        """What moves from cell to cell. None if refuted, or if it cannot be listed."""
        return self.explanation.currents


def decide(
    rule: Rule,
    *,
    weights: WeightsLike | None = None,
    engine: str = "auto",
    modulus: int | None = None,
) -> Verification:
    """Decide whether the rule conserves its total. Raises Undecided when time or room runs out."""
    check_engine(engine)
    modulus = parse_modulus(modulus) or None
    if is_large_formula(rule) and weights is None and modulus is None and engine != "table":
        return _decide_formula(rule)
    check_single(
        rule, "--modulus" if modulus else "--engine table" if weights is None else "--weights"
    )
    rule = without_table(rule)
    given = None if weights is None else parse_weights(weights, rule.states)
    background = natural_background(rule)
    engines, witness, is_smallest = answer(rule, Law(Weights(given), modulus=modulus or 0), engine)
    if witness:
        refuted = Verdict.REFUTED, engines, witness, rule.settings
        return Verification(
            rule, given, background, *refuted, modulus=modulus, is_smallest=is_smallest
        )
    proved = Verification(rule, given, background, Verdict.PROVED, engines, modulus=modulus)
    if modulus or isinstance(rule, BlockRule):
        return _with_symmetry(proved)
    return _with_flow(proved)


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


def _decide_formula(rule: FormulaRule) -> Verification:
    """With no table."""
    if found := formula_witness(rule):
        witness, settings = found.witness, found.rule.settings
        refuted = witness.background, Verdict.REFUTED, ("z3",), witness, settings
        return Verification(rule, None, *refuted, is_smallest=found.is_smallest)
    if not rule.states:
        return _with_symmetry(Verification(rule, None, 0, Verdict.PROVED, ("z3",)))
    return _with_flow(Verification(rule, None, natural_background(rule), Verdict.PROVED, ("z3",)))


def _with_symmetry(proved: Verification) -> Verification:
    with suppress(Undecided):
        proved = replace(proved, symmetry=strongest_symmetry(proved.rule))
    return replace(proved, seconds_left=seconds_left())


def as_flow(rule: Rule) -> Rule:
    """The same rule as its two-cell flow, if it conserves number and has one."""
    if is_large_formula(rule):
        return without_table(rule)
    if isinstance(rule, FlowRule | BlockRule):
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
