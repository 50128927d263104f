"""The table check on a sparse flow, in time linear in its states and listed pairs.

When each neighbour adds its own share to the weight of the next state, the expansion around the
background stops at pairs, so only patterns of one or two cells can fail. Plain totals are always
like that. Other weights may let neighbours interact, and then those neighbours are the witness.
"""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import TypeAlias

from ncca_prove.laws.gain import Gain
from ncca_prove.laws.law import Law, Weights
from ncca_prove.laws.weights import is_affine, is_plain
from ncca_prove.laws.witness import breaks, residue
from ncca_prove.rules.flow import FlowRule, Rows, plus_transpose
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Cell

Cells: TypeAlias = dict[Cell, int]


class NeedsDiagram(Exception):
    """Neighbours interact, on a lattice where other cells can make up for it."""


def is_additive(rule: FlowRule, weights: Mapping[int, int], background: int) -> bool:
    """Whether each neighbour adds its own share to the weight of the next state."""
    return not any(_interactions(rule, weights, background, 0))


def smallest_flow_pattern(
    rule: FlowRule, weights: Mapping[int, int], background: int, modulus: int
) -> Cells | None:
    """The fewest cells whose total changes, on a background that keeps its own."""
    if single := _single_cell(rule, weights, background, modulus):
        return single
    found = _interactions(rule, weights, background, modulus)
    inputs = min(found, key=lambda xs: len(xs) - xs.count(background), default=None)
    if inputs is None:
        return _two_cells(rule, weights, background, modulus)
    # `_two_cells` assumes that two neighbours of a background cell do not interact.
    if len(inputs) - inputs.count(background) > 2 and (
        pair := _two_cells(rule, weights, background, modulus)
    ):
        return pair
    own, *others = inputs
    gain = Gain(rule, Law(Weights(weights), modulus=modulus), rule.dynamics.step(0))
    for cells in rule.lattice.neighbourhoods:
        for places in combinations(rule.lattice.neighbour_indices, len(others)):
            check_time()
            pattern = {cells[i]: state for i, state in zip(places, others, strict=True)}
            pattern[cells[rule.lattice.centre]] = own
            if breaks(gain, background, pattern):
                return {cell: state for cell, state in pattern.items() if state != background}
    raise NeedsDiagram


def _single_cell(rule: FlowRule, weights: Mapping[int, int], q: int, modulus: int) -> Cells | None:
    lattice, gains = rule.lattice, rule.rows.get(q, {})
    rest = q + (lattice.degree - 1) * gains.get(q, 0)
    usual = weights[rest + gains.get(q, 0)]
    for site in range(lattice.sites):
        check_time()
        readers = len(lattice.readers(lattice.origin(site))) - 1
        for x in rule.states:
            own = weights[x + lattice.degree * rule.rows.get(x, {}).get(q, 0)] - usual
            others = readers * (weights[rest + gains.get(x, 0)] - usual)
            if residue(own + others - (weights[x] - weights[q]), modulus):
                return {lattice.origin(site): x}
    return None


def _two_cells(rule: FlowRule, weights: Mapping[int, int], q: int, modulus: int) -> Cells | None:
    lattice = rule.lattice
    edges = {
        cells[lattice.centre] in lattice.inputs(cells[i]): (cells[lattice.centre], cells[i])
        for cells in lattice.neighbourhoods
        for i in lattice.neighbour_indices
    }
    if is_plain(weights):
        one_way, both_ways = rule.rows, rule.imbalance
    else:
        one_way = _shares(rule, weights, q)
        both_ways = plus_transpose(one_way)
    for mutual, edge in edges.items():
        if pair := _coupled_pair(both_ways if mutual else one_way, rule.states, q, modulus):
            return dict(zip(edge, pair, strict=True))
    return None


def _shares(rule: FlowRule, weights: Mapping[int, int], q: int) -> Rows:
    """What one neighbour adds to a cell's next weight, up to a constant for each own state."""
    shares = {}
    for own, gains in rule.rows.items():
        check_time()
        rest = own + (rule.lattice.degree - 1) * gains.get(q, 0)
        inert = weights[rest] if rule.has_inert_neighbour(own) else 0
        shares[own] = {x: weights[rest + gain] - inert for x, gain in gains.items()}
    return shares


def _coupled_pair(
    rows: Rows, states: tuple[int, ...], q: int, modulus: int
) -> tuple[int, int] | None:
    """Where m(g, x) − m(q, x) differs from m(g, q) − m(q, q), for a sparse matrix m."""
    base = rows.get(q, {})
    for g in states:
        check_time()
        row = rows.get(g, {})
        expected = row.get(q, 0) - base.get(q, 0)
        # Where neither row lists x the difference is 0, so one such state stands for them all.
        listed = row.keys() | base.keys()
        unlisted = next((x for x in states if x not in listed), q)
        for x in (*listed, unlisted):
            if (excess := row.get(x, 0) - base.get(x, 0) - expected) and residue(excess, modulus):
                return g, x
    return None


def _interactions(
    rule: FlowRule, weights: Mapping[int, int], q: int, modulus: int
) -> Iterator[tuple[int, ...]]:
    """For each state that has them: it, then the fewest neighbours whose shares do not add up."""
    if is_affine(weights):
        return
    for own, gains in rule.rows.items():
        usual = gains.get(q, 0)
        steps = {gain - usual: x for x, gain in gains.items()}
        if rule.has_inert_neighbour(own):
            steps[-usual] = next(x for x in rule.states if x not in gains)
        start = own + rule.lattice.degree * usual
        if neighbours := _interacting(weights, start, steps, rule.lattice.degree, modulus):
            yield own, *neighbours


def _interacting(
    weights: Mapping[int, int], start: int, steps: Mapping[int, int], degree: int, modulus: int
) -> tuple[int, ...] | None:
    """Breadth first through the outputs, changing one more neighbour each time."""
    shares = {step: weights[start + step] - weights[start] for step in steps}
    paths: dict[int, tuple[int, ...]] = {start: ()}
    queue = [start]
    for output in queue:
        check_time()
        if len(paths[output]) == degree:
            break
        for step, neighbour in steps.items():
            if residue(weights[output + step] - weights[output] - shares[step], modulus):
                return *paths[output], neighbour
            if output + step not in paths:
                paths[output + step] = (*paths[output], neighbour)
                queue.append(output + step)
    return None
