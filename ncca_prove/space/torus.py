"""Finite quotients of a lattice, on which rules run."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Cell, Lattice

MAX_CELLS = 2**26


@dataclass(frozen=True)
class Quotient(ABC):
    """Finitely many cells, each standing for a class of the lattice's. `str` says which."""

    lattice: Lattice
    size: tuple[int, ...]
    """The number of periods along x, y, …; or just the number of cells, if they are words."""

    @property
    def shape(self) -> tuple[int, ...]:
        """Arrays are indexed […, y, x, site], which is the order in which cells are read."""
        return (*self.size[::-1], self.lattice.sites)

    @abstractmethod
    def cells(self) -> Iterator[Cell]:
        """One cell of each class, in the order of a flattened array."""

    @abstractmethod
    def index(self, cell: Cell) -> tuple[int, ...]:
        """Where any cell of the lattice falls in an array."""

    @abstractmethod
    def read(self, array: NDArray[Any], offset: Cell) -> NDArray[Any]:
        """For each period, the entry of the cell that lies from it as `offset` does from 0.

        The result lacks the axis of sites. Axes before the quotient's own are kept.
        """

    def reader(self, array: NDArray[Any]) -> Callable[[Cell], NDArray[Any]]:
        """`read`, for many offsets in one array. Its results must not be written to."""
        return cache(partial(self.read, array))

    @property
    def cell_count(self) -> int:
        """The number of cells."""
        return math.prod(self.shape)


@dataclass(frozen=True)
class Torus(Quotient):
    """A periodic lattice with every coordinate taken modulo a side."""

    def __post_init__(self) -> None:
        self.lattice.periodic("a torus")
        if min(self.size) < 1:
            raise InputError("every side of the torus must be at least 1")
        if self.cell_count > MAX_CELLS:
            raise InputError(f"the torus has more cells than the limit of {MAX_CELLS:,}")

    def __str__(self) -> str:
        return "x".join(map(str, self.size))

    def cells(self) -> Iterator[Cell]:
        for position in range(self.cell_count):
            position, site = divmod(position, self.lattice.sites)
            place = []
            for side in self.size:
                position, x = divmod(position, side)
                place.append(x)
            yield (*place, site)

    def index(self, cell: Cell) -> tuple[int, ...]:
        *place, site = self.wrap(cell)
        return (*place[::-1], site)

    def read(self, array: NDArray[Any], offset: Cell) -> NDArray[Any]:
        axes = tuple(range(-len(self.size), 0))
        return np.roll(array[..., offset[-1]], [-x for x in offset[-2::-1]], axes)

    def reader(self, array: NDArray[Any]) -> Callable[[Cell], NDArray[Any]]:
        if len(self.size) > 1:
            return super().reader(array)
        # Every turn of a ring is a view of two copies of it.
        twice, (side,) = np.concatenate((array, array), -2), self.size
        return lambda offset: twice[..., offset[0] % side : offset[0] % side + side, offset[1]]

    def wrap(self, cell: Cell) -> Cell:
        """The cell of the torus that a cell of the lattice falls on."""
        return (*(x % side for x, side in zip(cell[:-1], self.size, strict=True)), cell[-1])


def sizes(dimension: int, periods: int) -> Iterator[tuple[int, ...]]:
    """The sides of each torus with so many periods."""
    if dimension == 1:
        yield (periods,)
        return
    for side in range(periods, 0, -1):
        if periods % side == 0:
            yield from ((side, *rest) for rest in sizes(dimension - 1, periods // side))
