"""Where the functions of a periodic sum lie.

The one criterion rests on this. Expand each function by inclusion and exclusion around a uniform
background: every term then depends on cells of one shape only. So the sum is 0 on every torus if it
is 0 on the background, and if no pattern that lies within one shape changes it. A smallest pattern
that changes it always lies within one.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice, product, zip_longest
from typing import TypeAlias

from ncca_prove.rules.dynamics import Size, Stage
from ncca_prove.space.lattice import Cell, Lattice, Shape

Placement: TypeAlias = tuple[int, Shape]
"""The number of a shape, and one of its translates."""


@dataclass(frozen=True)
class Layout:
    """Some shapes, and all their translates by multiples of a period."""

    lattice: Lattice
    period: Size
    """Empty stands for every translation."""
    shapes: tuple[Shape, ...]

    def place(self, cell: Cell) -> tuple[int, ...]:
        """It is the same for two cells exactly if a translation takes one to the other."""
        return (*map(int.__mod__, cell, self.period), cell[-1])

    def meeting(self, cells: Iterable[Cell]) -> list[Placement]:
        """The translates that hold some of these cells."""
        move = self.lattice.shifted
        found = (
            (i, tuple([move(offset, cell) for offset in offsets]))
            for cell in cells
            for i, offsets in self._holders[self.place(cell)]
        )
        return list(dict.fromkeys(found))

    def periods_meeting(self, cells: Iterable[Cell]) -> list[Placement]:
        """All the shapes of each period in which one holds some of these cells."""
        periods = [iter(joined) for _, joined in self._joined.meeting(cells)]
        shapes = list(enumerate(self.shapes))
        return [(i, tuple(islice(period, len(shape)))) for period in periods for i, shape in shapes]

    @cached_property
    def windows(self) -> list[Shape]:
        """The shapes, less those that lie within a translate of another."""
        return [
            shape
            for i, shape in enumerate(self.shapes)
            if not any(
                set(shape) <= set(other) and (len(shape) < len(other) or j < i)
                for j, other in self.meeting(shape[:1])
            )
        ]

    def copies(self, period: Size) -> "Layout":
        """The same translates, under a period that another also divides.

        Its shapes are whole copies of these, one after another.
        """
        if self.period == period:
            return self
        pairs = list(zip_longest(self.period, period, fillvalue=1))
        common, move = tuple([math.lcm(*pair) for pair in pairs]), self.lattice.shifted
        moves = product(*[range(0, math.lcm(own, other), own) for own, other in pairs])
        shapes = [
            tuple([move(c, (*by, 0)) for c in shape]) for by in moves for shape in self.shapes
        ]
        return Layout(self.lattice, common, tuple(shapes))

    def read_by(self, step: Stage) -> "Layout":
        """The copies, each followed by the other cells on which its next states depend."""
        copies = self.copies(step.period)
        shapes = [_distinct([*shape, *step.reads(shape)]) for shape in copies.shapes]
        return _shared(self.lattice, copies.period, tuple(shapes))

    @cached_property
    def _joined(self) -> "Layout":
        return Layout(self.lattice, self.period, (sum(self.shapes, ()),))

    @cached_property
    def _holders(self) -> dict[tuple[int, ...], list[Placement]]:
        """For each place, the shapes as a cell of theirs in that place sees them."""
        found, move = defaultdict(list), self.lattice.relative
        for i, shape in enumerate(self.shapes):
            for own in shape:
                found[self.place(own)].append((i, tuple([move(cell, own) for cell in shape])))
        return found


_shared = lru_cache(maxsize=64)(Layout)
"""Rules on one lattice have equal layouts, and so work out their tables once."""


def _distinct(cells: Sequence[Cell]) -> Shape:
    return tuple(dict.fromkeys(cells))
