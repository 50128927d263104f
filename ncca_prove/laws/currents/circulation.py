"""Plainer flows for the same gain. Whatever goes round a triangle of cells changes no cell.

We look first for flows that take from a cell no more than it holds, as particles would; then for
few long edges; then for the least motion, in the mean over all fillings.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np

from ncca_prove.laws.currents.accounts import Accounts
from ncca_prove.laws.currents.amounts import Listed
from ncca_prove.laws.currents.search import Edge, Flows
from ncca_prove.rules.expressions import Array
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Cell, Lattice, Shape
from ncca_prove.space.symmetry import Permutation, Symmetry

EFFORT = 2**21
"""Table entries that the search may look at, a try counting for at least `_LEAST_TRY`."""
_LEAST_TRY = 2**13
_OVERDRAFT = 8
"""What a unit costs that leaves a cell which does not hold it. Any other costs 1."""


def least_motion(flows: Flows[Listed], accounts: Accounts[Listed]) -> Flows[Listed]:
    """Go from triangle to triangle while that helps. Nothing ever moves on the background."""
    triangles, effort, is_improving = list(_triangles(flows)), 0, True
    while is_improving:
        is_improving = False
        for corners in triangles:
            sides = list(pairwise([*corners, corners[0]]))
            terms = [term for side in sides for term in flows.between(*side)]
            effort += max(
                _LEAST_TRY, sum(len(t.labels) ** len({*corners, *t.cells}) for t in terms)
            )
            if effort > EFFORT:
                return flows
            check_time()
            cells = flows.network.common(*corners)
            for amount in (
                _circulations(flows, accounts, sides, tuple(sorted(cells))) if terms else ()
            ):
                trial = flows
                for side in sides:
                    trial = trial.adding(*side, -amount)
                if amount and _cost(trial, accounts) < _cost(flows, accounts):
                    flows, is_improving = trial, True
                    break
    return flows


def symmetrised(flows: Flows[Listed], symmetry: Symmetry) -> Flows[Listed] | None:
    """The mean of the images under a symmetry, if it is geometric and the mean is in integers.

    It moves no more than they do. It gives the same gain if the rule has the symmetry.
    """
    total, order = Flows[Listed](flows.network, {}), symmetry.order
    for permutation in symmetry.elements:
        for edge, amount in flows.amounts.items():
            cells = tuple(flows.network.common(*edge))
            if not (moved := image(flows.network.lattice, permutation, edge, cells)):
                return None
            places = dict(zip(cells, moved[1], strict=True))
            total = total.adding(edge[0], moved[0], amount.moved(places.__getitem__))
    if any(amount.mapped(lambda x: x % np.array([order])) for amount in total.amounts.values()):
        return None
    means = {e: a.mapped(lambda x: x // np.array([order])) for e, a in total.amounts.items()}
    return Flows(flows.network, means)


def image(
    lattice: Lattice, permutation: Permutation, ends: Edge, cells: Shape
) -> tuple[Cell, Shape] | None:
    """Where the far end and some cells that both ends read go, when the near end stays.

    None if no cell reads them as the symmetry demands: then it is no motion of the lattice.
    """
    near, far = map(lattice.inputs, ends)
    if not cells or not set(cells) <= set(near) & set(far):
        return None
    seen = tuple(near[permutation[near.index(cell)]] for cell in cells)
    wanted = tuple(permutation[far.index(cell)] for cell in cells)
    for cell, inputs in lattice.observers(seen).items():
        if inputs == wanted and cell[-1] == ends[1][-1]:
            return cell, seen
    return None


def _triangles(flows: Flows[Listed]) -> Iterator[Shape]:
    """Three cells that read some cell together, and are neighbours or are joined already."""
    network, lattice = flows.network, flows.network.lattice
    near = [(home, cell) for home in network.homes for cell in lattice.inputs(home) if cell != home]
    edges = {flows.edge(*way) for edge in [*near, *flows.amounts] for way in (edge, edge[::-1])}
    for (a, b), (other, c) in combinations(sorted(edges), 2):
        if a == other and a < b and flows.edge(b, c) in edges and network.common(a, b, c):
            yield a, b, c


def _circulations(
    flows: Flows[Listed], accounts: Accounts[Listed], sides: list[Edge], common: Shape
) -> Iterator[Listed]:
    """Amounts to take off all sides: the best for each filling of the cells, and then each side."""
    nothing = accounts.held(sides[0][0]).like((), np.zeros((), np.int8))
    amounts = [nothing.plus(*flows.between(*side)) for side in sides]
    read = {cell for a in [*amounts, *(accounts.held(a) for a, _ in sides)] for cell in a.cells}
    cells = tuple(cell for cell in common if cell in read)
    tables = [
        _side(accounts, side, amount, cells) for side, amount in zip(sides, amounts, strict=True)
    ]
    shape = np.broadcast_shapes(*(x.shape[: len(cells)] for side in tables for x in side))
    choices, costs = [np.zeros(shape, int)], []
    for flow, *_ in tables:
        rows = np.sort(flow.reshape(*flow.shape[: len(cells)], -1))
        choices += [np.broadcast_to(rows[..., i], shape) for i in {0, rows.shape[-1] // 2, -1}]
    for choice in choices:
        parts = []
        for flow, source, target in tables:
            left = flow - np.reshape(choice, shape + (1,) * (flow.ndim - len(cells)))
            cost = 2 * (abs(left) + _OVERDRAFT * _overdraft(left, source, target)) + (left != 0)
            parts.append(cost.reshape(*shape, -1))
        width = max(part.shape[-1] for part in parts)
        costs.append(sum(part.sum(axis=-1) * (width // part.shape[-1]) for part in parts))
    best = np.take_along_axis(np.stack(choices), np.argmin(costs, axis=0)[None], 0)[0, ...]
    for amount in [nothing.like(cells, best), *(amount.on(common) for amount in amounts)]:
        yield amount.plus(-amount.on(()))


def _side(accounts: Accounts[Listed], side: Edge, amount: Listed, first: Shape = ()) -> list[Array]:
    """What moves and what each end holds, as tables whose first axes are these cells."""
    amounts = [amount, *map(accounts.held, side)]
    cells = (*first, *sorted({cell for a in amounts for cell in a.cells} - set(first)))
    tables = [a.table(cells) for a in amounts]
    return [table.astype(np.int64 if table.itemsize <= 4 else object) for table in tables]


def _overdraft(flow: Array, source: Array, target: Array) -> Array:
    """0 throughout unless the density is never negative, as that of particles."""
    excess: Array = np.maximum(np.maximum(flow - source, -flow - target), 0)
    return excess if min(source.min(), target.min()) >= 0 else np.zeros_like(excess)


def _cost(flows: Flows[Listed], accounts: Accounts[Listed]) -> tuple[Fraction, ...]:
    """The mean overdraft, the number of long edges, how much moves, and how often."""
    lattice, rows = flows.network.lattice, [[Fraction()] * 4]
    shortest = min((lattice.distance(*edge) for edge in lattice.edges), default=math.inf)
    for edge, amount in flows.amounts.items():
        flow, source, target = _side(accounts, edge, amount)
        is_long = lattice.distance(*edge) > shortest
        measures = _overdraft(flow, source, target), is_long, abs(flow), flow != 0
        rows.append([Fraction(int(np.sum(x)), np.size(x)) for x in measures])
    return tuple(sum(column, Fraction()) for column in zip(*rows, strict=True))
