"""Simpler currents for the same rule. Whatever goes round a triangle of cells changes no cell.

Among all choices we look for the least motion: the mean amount that moves, over all fillings.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

import numpy as np

from ncca_prove.laws.currents.edge_flows import (
    Array,
    EdgeFlows,
    Shape,
    edge_of,
    narrowed,
    neighbour_edges,
)
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.space.symmetry import Permutation, Symmetry

EFFORT = 2**21
"""Table entries that the search may look at, a try counting for at least `_LEAST_TRY`."""
_LEAST_TRY = 2**11


def least_motion(flows: EdgeFlows, background: int) -> EdgeFlows:
    """Go from triangle to triangle while that helps. Nothing ever moves on the background."""
    triangles, effort, is_improving = list(_triangles(flows)), 0, True
    while is_improving:
        is_improving = False
        for a, b, c in triangles:
            sides = ((a, b), (b, c), (c, a))
            effort += max(_LEAST_TRY, *(flows.between(*side).size for side in sides))
            if effort > EFFORT:
                return flows
            check_time()
            cells, trial = flows.common(a, b, c), EdgeFlows(flows.lattice, dict(flows.tables))
            amounts = _median(flows, sides, cells)
            amounts[tuple(min(background, size - 1) for size in amounts.shape)] = 0
            if amounts.any():
                for side in sides:
                    trial.add(*side, cells, -narrowed(amounts))
                if _motion(trial) < _motion(flows):
                    flows, is_improving = trial, True
    return flows


def symmetrised(flows: EdgeFlows, symmetry: Symmetry) -> EdgeFlows | None:
    """The mean of the images under a symmetry, if it is geometric and the mean is in integers.

    It moves no more than they do. It gives the same rule if the rule has the symmetry.
    """
    total = EdgeFlows(flows.lattice, {})
    for permutation in symmetry.elements:
        for edge, table in flows.tables.items():
            cells = flows.common(*edge)
            if not (moved := image(flows.lattice, permutation, edge, cells)):
                return None
            target, seen = moved
            order = sorted(range(len(seen)), key=seen.__getitem__)
            total.add(edge.source, target, tuple(sorted(seen)), table.transpose(order))
    if any((table % symmetry.order).any() for table in total.tables.values()):
        return None
    return EdgeFlows(flows.lattice, {e: t // symmetry.order for e, t in total.tables.items()})


def image(
    lattice: Lattice, permutation: Permutation, ends: tuple[Cell, Cell], cells: Shape
) -> tuple[Cell, Shape] | None:
    """Where the far end and the cells that both ends read go, when the near end stays.

    None if no cell reads them as the symmetry demands: then it is no motion of the lattice.
    """
    near, far = map(lattice.inputs, ends)
    seen = tuple(near[permutation[near.index(cell)]] for cell in cells)
    wanted = tuple(permutation[far.index(cell)] for cell in cells)
    for cell, inputs in lattice.observers(seen).items():
        if inputs == wanted and cell[-1] == ends[1][-1]:
            return cell, seen
    return None


def _triangles(flows: EdgeFlows) -> Iterator[tuple[Cell, Cell, Cell]]:
    """Three cells that read some cell together, and are neighbours or are joined already."""
    edges = neighbour_edges(flows.lattice) | set(flows.tables)
    for (a, b), (other, c) in combinations(sorted(edges), 2):
        if a == other and edge_of(b, c)[0] in edges and flows.common(a, b, c):
            yield a, b, c


def _median(flows: EdgeFlows, sides: tuple[tuple[Cell, Cell], ...], cells: Shape) -> Array:
    """For each filling of the cells, the amount to take off all sides that leaves least."""
    tables = [
        np.moveaxis(
            flows.between(*side), [*map(flows.common(*side).index, cells)], range(len(cells))
        )
        for side in sides
    ]
    shape = np.broadcast_shapes(*(table.shape[: len(cells)] for table in tables))
    columns = [
        np.broadcast_to(table, shape + table.shape[len(cells) :]).reshape(math.prod(shape), -1)
        for table in tables
    ]
    width = max(column.shape[1] for column in columns)
    rows = np.sort(np.hstack([np.tile(c, width // c.shape[1]) for c in columns]))
    low, high = rows[:, (3 * width - 1) // 2], rows[:, 3 * width // 2]
    # Any amount between the two medians is as good, so take the one that leaves most zeros.
    choices = np.stack([np.minimum(np.maximum(low, 0), high), low, high])
    best = (rows == choices[:, :, None]).sum(axis=2).argmax(axis=0)
    return np.reshape(choices[best, np.arange(len(rows))], shape)


def _motion(flows: EdgeFlows) -> tuple[Fraction, Fraction]:
    """How much moves, and how often."""
    tables = flows.tables.values()
    return (
        sum((Fraction(int(abs(table).sum()), table.size) for table in tables), Fraction()),
        sum((Fraction(int(np.count_nonzero(t)), t.size) for t in tables), Fraction()),
    )
