"""What a rule does, as the engines see it: a cycle of stages, each made of local functions."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from operator import add
from typing import TYPE_CHECKING, Any, TypeAlias

from ncca_prove.rules.labels import Labels
from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.space.symmetry import Symmetry

if TYPE_CHECKING:
    from ncca_prove.rules.rule import LocalRule

Size: TypeAlias = tuple[int, ...]
"""A number of the lattice's periods along x, y, …"""


@dataclass(frozen=True, eq=False)
class Stage:
    """All cells change at once, each by the local function of its place in a period.

    A function's `states` are all the labels, and its outputs are states. Its own lattice says
    which cells it reads, and the cell itself is always among them.
    """

    functions: Mapping[Size, "LocalRule"]
    """For each place from the origin up to `period`, which is not included."""

    @classmethod
    def uniform(cls, function: "LocalRule") -> "Stage":
        """The stage in which every cell has this function."""
        lattice = function.lattice
        return cls({(0,) * (lattice.dimension if lattice.is_periodic else 0): function})

    @cached_property
    def period(self) -> Size:
        """The stage commutes with translations by its multiples."""
        return tuple([x + 1 for x in max(self.functions)])

    @cached_property
    def only(self) -> "LocalRule | None":
        """The function of every cell, if the period has one place."""
        first, *others = self.functions.values()
        return None if others else first

    def function(self, cell: Cell) -> "LocalRule":
        """The one that gives this cell its next state."""
        return self.only or self.functions[self._place(cell)]

    def local(self, cell: Cell) -> tuple["LocalRule", tuple[Cell, ...]]:
        """The cell's function, and the cells that it reads, in the function's order."""
        function = self.function(cell)
        return function, function.lattice.inputs(cell)

    def reads(self, cells: Iterable[Cell]) -> tuple[Cell, ...]:
        """The cells on which the next states of these depend, themselves included."""
        return tuple(sorted({other for cell in cells for other in self.local(cell)[1]}))

    @cached_property
    def blocks(self) -> tuple[tuple[Cell, ...], ...]:
        """If the cells fall into blocks that read only themselves: those that start in a period."""
        if self.only:
            return ()
        cells = [(*place, 0) for place in self.functions]
        blocks = [self.local(cell)[1] for cell in cells]
        if any(self.local(cell)[1] != block for block in blocks for cell in block):
            return ()
        return tuple([block for cell, block in zip(cells, blocks, strict=True) if block[0] == cell])

    def _place(self, cell: Cell) -> Size:
        return tuple([x % side for x, side in zip(cell, self.period, strict=False)])


@dataclass(frozen=True, eq=False)
class Dynamics:
    """Coins are drawn in every cell before each step, and the steps repeat for ever."""

    lattice: Lattice
    labels: Labels
    steps: tuple[Stage, ...]
    """One cycle. A step that is written as several stages is here their composition."""

    @cached_property
    def period(self) -> Size:
        """Every step commutes with translations by its multiples."""
        return tuple(map(math.lcm, *(step.period for step in self.steps)))

    @property
    def only(self) -> "LocalRule | None":
        """The function of every cell at every step, if there is just one."""
        return self.steps[0].only if len(self.steps) == 1 else None

    def step(self, time: int) -> Stage:
        """Steps count from 0."""
        return self.steps[time % len(self.steps)]


def places(period: Size) -> list[Size]:
    """The keys of a stage's functions, in reading order: x varies fastest."""
    return [place[::-1] for place in product(*map(range, period[::-1]))]


def cells_of(place: Size, period: Size, shift: Size = ()) -> tuple[Any, ...]:
    """The index of a place's cells in an array [..., y, x], if the period starts at `shift`."""
    starts = map(add, place, (*shift, *[0] * len(place)))
    steps = [slice(x % side, None, side) for x, side in zip(starts, period, strict=True)]
    return (..., *reversed(steps))


def reading(lattice: Lattice, cells: Sequence[Cell]) -> Lattice:
    """The lattice, of one site, with these as the origin's inputs. The origin is among them."""
    centre = cells.index(lattice.origin())
    symmetries = (Symmetry("none", len(cells), centre, ()),)
    return replace(lattice, neighbourhoods=(tuple(cells),), centre=centre, symmetries=symmetries)
