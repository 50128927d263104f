"""Whether a conserving rule is a two-cell flow: w(δ) = w(g) + Σ ψ(g, x) over the neighbours x.

An antisymmetric ψ has ψ(g, g) = 0, so the rule leaves one candidate only: ψ(g, x) is what a cell
in state g gains when one neighbour is in state x and the others are in state g.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ncca_prove.finite.flow_check import flow_diagram, is_additive
from ncca_prove.finite.identities import additivity
from ncca_prove.finite.table_check import smallest_failure
from ncca_prove.model.deadline import check_time
from ncca_prove.model.errors import InternalError
from ncca_prove.model.flow import Flow, FlowRule
from ncca_prove.model.rule import Rule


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
    if isinstance(rule, FlowRule) and not is_additive(rule, weights, background):
        rule = flow_diagram(rule)
    if not isinstance(rule, FlowRule):
        identity = additivity(rule.lattice)
        if failure := smallest_failure(rule, weights, background, [identity]):
            states: dict[int | None, int] = {v: rule.states[i] for v, i in failure.values.items()}
            # A flow satisfies the identity, so it differs from the rule at one of these entries.
            entries = [[states.get(a, background) for a in term] for _, term in identity.terms]
            return next(filter(None, (_mismatch(rule, weights, inputs) for inputs in entries)))
    flow = _candidate(rule, weights)
    for (g, x), gain in flow.items():
        if flow.get((x, g)) != -gain:
            raise InternalError(f"a conserving rule has a flow that is not antisymmetric: {g}, {x}")
    return flow


def _candidate(rule: Rule, weights: Mapping[int, int]) -> Flow:
    flow: dict[tuple[int, int], int] = {}
    for i, g in enumerate(rule.states):
        check_time()
        if isinstance(rule, FlowRule):
            gains = rule.rows.get(g, {})
            rest = g + (rule.lattice.degree - 1) * gains.get(g, 0)
            others = rule.states if g in gains else sorted(gains)
            outputs = {x: rest + gains.get(x, 0) for x in others}
        else:
            inputs = [np.array([i])] * rule.lattice.arity
            inputs[rule.lattice.neighbour_indices[0]] = np.arange(len(rule.states))
            row = rule.apply(inputs).tolist()
            outputs = {x: rule.states[j] for x, j in zip(rule.states, row, strict=True)}
        flow |= {(g, x): gain for x, y in outputs.items() if (gain := weights[y] - weights[g])}
    return flow


def _mismatch(rule: Rule, weights: Mapping[int, int], inputs: Sequence[int]) -> FlowMismatch | None:
    lattice, own = rule.lattice, inputs[rule.lattice.centre]
    predicted, probe = weights[own], [own] * lattice.arity
    for i in lattice.neighbour_indices:
        probe[lattice.neighbour_indices[0]] = inputs[i]
        predicted += weights[rule(probe)] - weights[own]
    weight = weights[rule(inputs)]
    return None if weight == predicted else FlowMismatch(tuple(inputs), weight, predicted)
