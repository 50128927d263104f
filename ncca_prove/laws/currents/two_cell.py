"""Whether a conserving rule is a two-cell flow: w(δ) = w(g) + Σ ψ(g, x) over the neighbours x.

An antisymmetric ψ has ψ(g, g) = 0, so the rule leaves one candidate only: ψ(g, x) is what a cell
in state g gains when one neighbour is in state x and the others are in state g.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ncca_prove.laws.check.flow_check import is_additive
from ncca_prove.laws.check.identities import additivity
from ncca_prove.laws.check.table_check import smallest_failure
from ncca_prove.laws.families.formula_check import flow_misfit
from ncca_prove.laws.functions import within_room
from ncca_prove.laws.weights import is_plain
from ncca_prove.rules.diagrams import diagram_of
from ncca_prove.rules.flow import Flow, FlowByRows, Rows, plus_transpose
from ncca_prove.rules.formula import LISTED_FLOW_STATES, listed_flow_rule
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.rules.rule import LocalRule, Rule
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InternalError, Undecided


@dataclass(frozen=True)
class FlowMismatch:
    """An entry at which the rule differs from the only two-cell flow that it could be."""

    inputs: tuple[int, ...]
    weight: int
    """The weight of the rule's output."""
    predicted: int
    """The weight that the flow gives."""


def two_cell_flow(rule: Rule, weights: Mapping[int, int], background: int) -> Flow | FlowMismatch:
    """The non-zero ψ of a rule known to conserve these weights, or why there is none."""
    rule = rule.local()
    if (listed := rule.listed_flow) and is_plain(weights) and not listed.imbalance:
        return FlowByRows(listed.rows)
    if listed and not is_additive(listed, weights, background):
        with within_room():
            rule, listed = diagram_of(rule), None
    if (formula := rule.large_formula) and is_plain(weights):
        if inputs := flow_misfit(formula):
            if mismatch := _mismatch(rule, weights, inputs):
                return mismatch
            raise InternalError(f"z3 says that {rule.name} is no flow at {inputs}, but it is")
        if len(rule.states) > LISTED_FLOW_STATES:
            raise Undecided(f"a formula's flow is listed on {LISTED_FLOW_STATES:,} states at most")
    elif not listed:
        identity = additivity(rule.lattice)
        if failure := smallest_failure(rule, weights, background, [identity]):
            states: dict[int | None, int] = {v: rule.states[i] for v, i in failure.values.items()}
            # A flow satisfies the identity, so it differs from the rule at one of these entries.
            entries = [[states.get(a, background) for a in term] for *_, term in identity.terms]
            return next(filter(None, (_mismatch(rule, weights, inputs) for inputs in entries)))
    flow = FlowByRows(_candidate(rule, weights))
    if faults := plus_transpose(flow.rows):
        raise InternalError(f"a conserving rule's flow is not antisymmetric at state {min(faults)}")
    return flow


def without_table(rule: Rule) -> Rule:
    """A formula that is too large for a table as its flow, if it has one. Else the same rule."""
    if not (formula := rule.large_formula) or not 0 < len(rule.states) <= LISTED_FLOW_STATES:
        return rule
    try:
        if flow_misfit(formula):
            return rule
    except Undecided:
        check_time()
        return rule
    flow = listed_flow_rule(formula.as_flow())
    return labelled(flow, name=rule.name, notes=rule.notes, quiescent=rule.quiescent)


def _candidate(rule: LocalRule, weights: Mapping[int, int]) -> Rows:
    rows: Rows = {}
    for i, g in enumerate(rule.states):
        check_time()
        own = weights[g]
        if listed := rule.listed_flow:
            gains = listed.rows.get(g, {})
            rest = g + (rule.lattice.degree - 1) * gains.get(g, 0)
            if g in gains:
                gains = dict.fromkeys(rule.states, 0) | gains
            rows[g] = {x: weights[rest + gain] - own for x, gain in gains.items()}
        else:
            inputs = [np.array([i])] * rule.lattice.arity
            inputs[rule.lattice.neighbour_indices[0]] = np.arange(len(rule.states))
            outputs = zip(rule.states, rule.apply(inputs).tolist(), strict=True)
            rows[g] = {x: weights[rule.states[j]] - own for x, j in outputs}
    return rows


def _mismatch(
    rule: LocalRule, weights: Mapping[int, int], inputs: Sequence[int]
) -> FlowMismatch | None:
    lattice, own = rule.lattice, inputs[rule.lattice.centre]
    predicted, probe = weights[own], [own] * lattice.arity
    for i in lattice.neighbour_indices:
        probe[lattice.neighbour_indices[0]] = inputs[i]
        predicted += weights[rule.output(probe)] - weights[own]
    weight = weights[rule.output(inputs)]
    return None if weight == predicted else FlowMismatch(tuple(inputs), weight, predicted)
