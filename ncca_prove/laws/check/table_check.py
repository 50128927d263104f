"""The table check: the smallest pattern whose total a rule changes, if there is one."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from ncca_prove.laws.check.diagram_sums import DiagramSums
from ncca_prove.laws.check.flow_check import NeedsDiagram, flow_diagram, smallest_flow_pattern
from ncca_prove.laws.check.identities import Failure, Identity, conservation
from ncca_prove.laws.check.table_sums import smallest_in_table, weight_array
from ncca_prove.rules.block_rule import BlockRule
from ncca_prove.rules.flow import FlowRule
from ncca_prove.rules.rule import DiagramRule, Rule
from ncca_prove.rules.witness import change, residue
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Cell
from ncca_prove.space.patterns import placed

SMALL_PATTERNS = 50_000
"""How many patterns of one size are worth trying before any diagrams are added up."""


def smallest_pattern(
    rule: Rule, weights: Mapping[int, int], background: int, modulus: int = 0
) -> dict[Cell, int] | None:
    """The fewest cells whose total changes: none if the background's own does. None if proved.

    Totals are taken modulo the modulus, unless that is 0.
    """
    if residue(change(rule, weights, background, {}), modulus):
        return {}
    if isinstance(rule, BlockRule):
        return _smallest_block(rule, weights, background, modulus)
    if isinstance(rule, FlowRule):
        try:
            return smallest_flow_pattern(rule, weights, background, modulus)
        except NeedsDiagram:
            rule = flow_diagram(rule)
    failure = smallest_failure(rule, weights, background, conservation(rule.lattice), modulus)
    if failure is None:
        return None
    cells = rule.lattice.neighbourhoods[failure.identity.site]
    return {cells[variable]: rule.states[index] for variable, index in failure.values.items()}


def smallest_failure(
    rule: Rule,
    weights: Mapping[int, int],
    background: int,
    identities: Sequence[Identity],
    modulus: int = 0,
) -> Failure | None:
    """Where one of the identities fails with the fewest variables off the background.

    They must all hold when no variable is off it.
    """
    least = min(weights.values())
    gaps = [residue(weights[state] - least, modulus) for state in rule.states]
    if not any(gaps):
        return None
    unit = math.gcd(modulus, *gaps)
    scaled, modulus = [gap // unit for gap in gaps], modulus // unit
    if isinstance(rule, DiagramRule):
        return _smallest_in_diagram(rule, scaled, rule.index[background], identities, modulus)
    table, best = rule.dense(), None
    for identity in identities:
        most = len(best.values) - 1 if best else rule.lattice.arity
        found = smallest_in_table(table, scaled, rule.index[background], identity, most, modulus)
        best = found or best
    return best


def _smallest_block(
    rule: BlockRule, weights: Mapping[int, int], background: int, modulus: int
) -> dict[Cell, int] | None:
    """A block rule conserves a total exactly when every block does."""
    largest = max(modulus, 8 * max(map(abs, weights.values())))
    values = np.array([weights[state] for state in rule.states], np.min_scalar_type(-largest - 1))
    gains = values[rule.table].sum(axis=-1, dtype=values.dtype) - sum(np.ix_(*[values] * 4))
    is_kept = (gains % modulus if modulus else gains) == 0
    if is_kept.all():
        return None
    off = (np.arange(len(values)) != rule.index[background]).astype(np.uint8)
    sizes = np.where(is_kept, 5, sum(np.ix_(*[off] * 4)))
    # The last of the smallest has its cells towards the top left.
    block = np.unravel_index(np.flatnonzero(sizes == sizes.min())[-1], sizes.shape)
    return placed(rule.lattice, [rule.states[i] for i in block], background)


def _smallest_in_diagram(
    rule: DiagramRule,
    weights: Sequence[int],
    background: int,
    identities: Sequence[Identity],
    modulus: int,
) -> Failure | None:
    arity, size = rule.lattice.arity, 1
    while 0 < math.comb(arity, size) * (len(weights) - 1) ** size <= SMALL_PATTERNS:
        for identity in identities:
            if failure := _failure_of_size(rule, weights, background, identity, size, modulus):
                return failure
        size += 1
    sums, best = DiagramSums(rule, weights, background, modulus), None
    for failure in filter(None, map(sums.smallest, identities)):
        if best is None or len(failure.values) < len(best.values):
            best = failure
        if len(best.values) == size:
            break
    return best


def _failure_of_size(
    rule: Rule, weights: Sequence[int], background: int, identity: Identity, size: int, modulus: int
) -> Failure | None:
    """Try every way to put exactly so many variables off the background."""
    check_time()
    others = np.delete(np.arange(len(weights)), background)
    fillings = others[np.indices((len(others),) * size).reshape(size, -1)]
    supports = list(combinations(identity.variables, size))
    states = np.full((rule.lattice.arity, len(supports), fillings.shape[1]), background)
    for i, support in enumerate(supports):
        states[support, i] = fillings
    values = weight_array(weights, identity, modulus)
    total = np.zeros(states.shape[1:], values.dtype)
    for coefficient, arguments in identity.terms:
        inputs = [np.array([background]) if a is None else states[a] for a in arguments]
        total += coefficient * values[rule.apply(inputs) if len(inputs) > 1 else inputs[0]]
    total = total % modulus if modulus else total
    if not total.any():
        return None
    i, j = np.argwhere(total)[0]
    return Failure(identity, dict(zip(supports[i], fillings[:, j].tolist(), strict=True)))
