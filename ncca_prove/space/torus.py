"""A finite quotient of a lattice."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Cell, Lattice

MAX_CELLS = 2**26


@dataclass(frozen=True)
class Torus:
    """A lattice with every coordinate taken modulo a side."""

    lattice: Lattice
    size: tuple[int, ...]
    """The number of periods along x, y, …"""

    def __post_init__(self) -> None:
        if min(self.size) < 1:
            raise InputError("every side of the torus must be at least 1")
        if self.cell_count > MAX_CELLS:
            raise InputError(f"the torus has more cells than the limit of {MAX_CELLS:,}")

    def __str__(self) -> str:
        return "x".join(map(str, self.size))

    @property
    def shape(self) -> tuple[int, ...]:
        """Arrays are indexed […, y, x, site], which is the order in which cells are read."""
        return (*self.size[::-1], self.lattice.sites)

    @property
    def cell_count(self) -> int:
        """The number of cells."""
        return math.prod(self.shape)

    def cells(self) -> Iterator[Cell]:
        """Every cell, in the order of a flattened array."""
        for position in range(self.cell_count):
            position, site = divmod(position, self.lattice.sites)
            place = []
            for side in self.size:
                position, x = divmod(position, side)
                place.append(x)
            yield (*place, site)

    def wrap(self, cell: Cell) -> Cell:
        """The cell of the torus that a cell of the lattice falls on."""
        return (*(x % side for x, side in zip(cell[:-1], self.size, strict=True)), cell[-1])
