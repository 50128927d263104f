"""A first set of currents for a conserving rule, as a table on each edge.

Expand a cell's gain by inclusion and exclusion around the background. That gives one *component*
for each set of its inputs. Now fix a set of cells: the components that it gives to the cells that
read it add up to 0, because the rule conserves. So they can be passed along a tree that joins those
readers, and nothing is left over.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import Undecided
from ncca_prove.space.lattice import Cell, Lattice, relative

MAX_EDGE_ENTRIES = 2**22
MAX_COMPONENTS = 2**13

Array: TypeAlias = NDArray[Any]
Shape: TypeAlias = tuple[Cell, ...]


class Edge(NamedTuple):
    """Two cells in ascending order, the first in the period at the origin."""

    source: Cell
    target: Cell


class EdgeFlows:
    """`tables[edge]` has an axis for each cell that both ends read, of length 1 if it is idle."""

    def __init__(self, lattice: Lattice, tables: dict[Edge, Array]) -> None:
        self.lattice, self.tables = lattice, tables

    def common(self, *readers: Cell) -> Shape:
        """The cells that all of these read, in ascending order."""
        return _common(self.lattice, readers)

    def between(self, source: Cell, target: Cell) -> Array:
        """What moves from one cell to another, with an axis for each of their common cells."""
        edge, sign = edge_of(source, target)
        if edge in self.tables:
            return sign * self.tables[edge]
        return np.zeros((1,) * len(self.common(source, target)), np.int64)

    def add(self, source: Cell, target: Cell, cells: Shape, amounts: Array) -> None:
        """Move more, as a function of some of the common cells."""
        edge, sign = edge_of(source, target)
        more = spread(amounts, cells, self.common(source, target))
        self.tables[edge] = sign * (self.between(source, target) + more)


def edge_of(source: Cell, target: Cell) -> tuple[Edge, int]:
    """The edge that joins two cells, and 1 if it points the same way or −1 if not."""
    low, high = sorted((source, target))
    return Edge(relative(low, low), relative(high, low)), 1 if low == source else -1


def neighbour_edges(lattice: Lattice) -> set[Edge]:
    """Those between a cell and one that it reads."""
    return {
        edge_of(cells[lattice.centre], cells[i])[0]
        for cells in lattice.neighbourhoods
        for i in lattice.neighbour_indices
    }


def spread(table: Array, cells: Shape, onto: Shape) -> Array:
    """The same function with an idle axis for each further cell. Both shapes ascend."""
    return table[(*(slice(None) if cell in cells else None for cell in onto), ...)]


def narrowed(table: Array) -> Array:
    """The table with each axis that makes no difference cut to length 1."""
    for axis in range(table.ndim):
        before = (slice(None),) * axis
        first, last = table[(*before, slice(1))], table[(*before, slice(-1, None))]
        if table.shape[axis] > 1 and (last == first).all() and (table == first).all():
            table = first
    return table


def supports(table: Array, background: int) -> list[tuple[int, ...]]:
    """The sets of axes whose component is not 0."""
    table, masks = table.copy(), np.zeros((), np.int64)
    for axis in (axis for axis in range(table.ndim) if table.shape[axis] > 1):
        is_off = np.arange(table.shape[axis]) != background
        is_off = is_off.reshape(-1, *[1] * (table.ndim - axis - 1))
        table -= is_off * table.take([background], axis)
        masks = masks + is_off * (1 << axis)
    found = np.flatnonzero(np.bincount(np.broadcast_to(masks, table.shape)[table != 0]))
    if len(found) > MAX_COMPONENTS:
        raise too_large()
    return [tuple(i for i in range(table.ndim) if mask >> i & 1) for mask in found.tolist()]


def too_large() -> Undecided:
    """Why there are no currents to show."""
    return Undecided("the rule is too large for its currents to be listed")


def routed_flows(rule: Rule, weights: Sequence[int], background: int) -> EdgeFlows:
    """Weights, none of them negative, and the background go by state index."""
    flows = EdgeFlows(rule.lattice, {})
    overlaps = _overlaps(rule.lattice)
    widest = max((len(cells) for _, cells in overlaps), default=0)
    if len(weights) ** widest > MAX_EDGE_ENTRIES:
        raise too_large()
    # A table adds up 4^widest weights for each reader at most, and a whole table is summed later.
    largest = max(weights) * 4**widest * rule.lattice.arity * 2**8 * MAX_EDGE_ENTRIES
    values = np.array(weights, np.int64 if largest < 2**63 else object)

    table = rule.dense()

    def gain(reader: Cell, cells: Shape) -> Array:
        """With the background in all other cells."""
        inputs = rule.lattice.inputs(reader)
        seen = [cell for cell in inputs if cell in cells]
        after = table[tuple(slice(None) if cell in cells else background for cell in inputs)]
        after = narrowed(after.transpose([seen.index(cell) for cell in cells]))
        before = spread(values, (reader,), cells) if reader in cells else values[background]
        change: Array = values[after] - before
        return change

    def parts(reader: Cell, cells: Shape) -> list[tuple[int, ...]]:
        """Of two cells, it is quicker to try all parts than to find those that matter."""
        return (
            [(0,), (0, 1), (1,)] if len(cells) == 2 else supports(gain(reader, cells), background)
        )

    shapes = {
        tuple(relative(cells[axis], cells[axes[0]]) for axis in axes)
        for reader, cells in overlaps
        for axes in parts(reader, cells)
        if axes
    }
    if sum(len(values) ** len(shape) for shape in shapes) > 8 * MAX_EDGE_ENTRIES:
        raise too_large()
    for shape in sorted(shapes, key=lambda shape: (len(shape), shape)):
        check_time()
        readers = rule.lattice.observers(shape)
        needs = {reader: _component(gain(reader, shape), background) for reader in readers}
        needy = frozenset(reader for reader, need in needs.items() if need.any())
        for parent, child in reversed(_tree(rule.lattice, tuple(sorted(needs)), needy)):
            if needs[child].any():
                flows.add(parent, child, shape, needs[child])
                needs[parent] = needs[parent] + needs[child]
    return flows


@lru_cache(maxsize=2**12)
def _common(lattice: Lattice, readers: tuple[Cell, ...]) -> Shape:
    return tuple(sorted(set.intersection(*(set(lattice.inputs(reader)) for reader in readers))))


@lru_cache(maxsize=16)
def _overlaps(lattice: Lattice) -> list[tuple[Cell, Shape]]:
    """For a cell at each site, the largest sets of its inputs that another cell reads too."""
    found = []
    for site, cells in enumerate(lattice.neighbourhoods):
        own = lattice.origin(site)
        others = {reader for cell in cells for reader, _ in lattice.readers(cell)} - {own}
        shared = {_common(lattice, (own, other)) for other in others}
        found += [(own, s) for s in shared if not any(set(s) < set(t) for t in shared)]
    return found


def _component(table: Array, background: int) -> Array:
    for axis in range(table.ndim):
        table = table - table.take([min(background, table.shape[axis] - 1)], axis)
    return table


@lru_cache(maxsize=2**12)
def _tree(lattice: Lattice, cells: Shape, needy: frozenset[Cell]) -> list[tuple[Cell, Cell]]:
    """Parents and children, from the root down. Short ways between needy cells come first."""

    def length(pair: tuple[Cell, Cell]) -> tuple[int, ...]:
        a, b = pair
        is_far = a not in lattice.inputs(b) and b not in lattice.inputs(a)
        idle = len({a, b} - needy)
        return is_far, idle, -len(_common(lattice, pair)), sum(map(abs, relative(a, b)[:-1]))

    pairs = sorted(combinations(cells, 2), key=length)
    reached, tree = {cells[0]}, []
    while len(reached) < len(cells):
        a, b = next(pair for pair in pairs if len(reached.intersection(pair)) == 1)
        tree.append((a, b) if a in reached else (b, a))
        reached |= {a, b}
    return tree
