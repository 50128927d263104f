"""One step of a rule or a block rule, cell by cell, on patterns that stand on a background."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product

import numpy as np

from ncca_prove.laws.densities import Array, Frames, Shape
from ncca_prove.laws.law import Size
from ncca_prove.rules.block_rule import BlockRule
from ncca_prove.rules.rule import Indices, Rule, TableRule
from ncca_prove.space.lattice import Cell, shifted

Placement = tuple[int, Shape]
"""The number of a shape, and one of its translates."""


@dataclass(frozen=True, eq=False)
class LocalStep:
    """States are indices."""

    rule: Rule
    background: int
    time: int = 0

    def local(self, cell: Cell) -> tuple[Rule, Shape]:
        """The function that gives the cell's next state, and the cells that it reads."""
        rule = self.rule
        if not isinstance(rule, BlockRule):
            return rule, rule.lattice.inputs(cell)
        block = rule.block_of(cell, self.time)
        return _block_outputs(rule)[block.index(cell)], block

    def reads(self, cells: Iterable[Cell]) -> Shape:
        """The cells on which the next states of these depend, themselves included."""
        return tuple(sorted({other for cell in cells for other in self.local(cell)[1]}))

    def copies(self, shapes: Sequence[Shape], period: Size) -> list[Placement]:
        """Of the translates by the period, one from each class that the step treats alike."""
        side = 2 if isinstance(self.rule, BlockRule) else 1
        moves = product(*[range(0, math.lcm(p, side), p) for p in period])
        return [(i, _moved(shape, by)) for by in moves for i, shape in enumerate(shapes)]

    def affected(self, shapes: Sequence[Shape], period: Size, cells: Shape) -> Sequence[Placement]:
        """The translates by the period whose next states depend on some of these cells."""
        if isinstance(self.rule, BlockRule):
            readers = frozenset(self.reads(cells))
        else:
            readers = frozenset(r for cell in cells for r, _ in self.rule.lattice.readers(cell))
        return _meeting(tuple(shapes), period, readers)

    def entries(
        self, frames: Frames, placements: Iterable[Placement], cells: Mapping[Cell, Indices]
    ) -> Iterator[tuple[Array, Array]]:
        """For each placement, the entry of the flattened tables before the step and after it.

        The arrays of states broadcast, so that many patterns are run at once.
        """
        blank = np.array(self.background)

        def before(cell: Cell) -> Indices:
            return cells.get(cell, blank)

        @cache
        def after(cell: Cell) -> Indices:
            rule, inputs = self.local(cell)
            return rule.apply([before(other) for other in inputs])

        for frame, shape in placements:
            old, new = np.array(frame), np.array(frame)
            for cell in shape:
                old, new = old * frames.count + before(cell), new * frames.count + after(cell)
            yield old, new


def local_steps(rule: Rule, background: int) -> list[LocalStep]:
    """One for each partition of a block rule, and otherwise one."""
    times = len(rule.corners) if isinstance(rule, BlockRule) else 1
    return [LocalStep(rule, background, time) for time in range(times)]


@lru_cache(maxsize=1)
def _block_outputs(rule: BlockRule) -> list[Rule]:
    tables = np.moveaxis(rule.table, -1, 0)
    return [TableRule(lattice=rule.lattice, states=rule.states, table=table) for table in tables]


@lru_cache(maxsize=256)
def _meeting(shapes: tuple[Shape, ...], period: Size, cells: frozenset[Cell]) -> list[Placement]:
    found = set()
    for (i, shape), cell in product(enumerate(shapes), cells):
        for own in shape:
            by = tuple([x - y for x, y in zip(cell[:-1], own, strict=False)])
            if own[-1] == cell[-1] and not any(x % p for x, p in zip(by, period, strict=True)):
                found.add((by, i))
    return [(i, _moved(shapes[i], by)) for by, i in sorted(found)]


def _moved(shape: Shape, by: tuple[int, ...]) -> Shape:
    return tuple([shifted(cell, by) for cell in shape])
