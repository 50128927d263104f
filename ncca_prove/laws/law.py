"""Local conservation laws: totals that count patterns, and that a step keeps or negates."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, TypeAlias

from ncca_prove.space.lattice import Cell, relative

Size: TypeAlias = tuple[int, ...]
"""A number of the lattice's periods along x, y, …"""

Pattern: TypeAlias = tuple[tuple[Cell, int], ...]
"""Some cells in ascending order, each with a state. Other cells may hold anything."""


class Term(NamedTuple):
    """The weight is added once for each translate at which the cells hold their states."""

    cells: Pattern
    weight: int


@dataclass(frozen=True)
class Law:
    """One step multiplies the total of the terms by the sign, on every torus."""

    sign: int
    terms: tuple[Term, ...]
    period: Size
    """The terms are translated by its multiples."""
    order: int | None = None
    """With a modulus: the least positive multiple of the law that is trivial."""

    @property
    def window(self) -> Size:
        """The smallest that each term fits in."""
        extents = [extent(cell for cell, _ in term.cells) for term in self.terms]
        return tuple(map(max, zip(*extents, strict=True)))

    @property
    def is_on_single_cells(self) -> bool:
        """Whether it only weighs states, perhaps differently from place to place."""
        return all(len(term.cells) == 1 for term in self.terms)


def staggerings(period: Size) -> list[tuple[int, ...]]:
    """Each a for which (−1)^(a·x) has this period. The first is 0."""
    return list(product(*[range(2 - side % 2) for side in period]))


def stagger(powers: tuple[int, ...], cell: Cell) -> int:
    """(−1)^(a·x) at a cell."""
    return 1 - 2 * (sum(a * x for a, x in zip(powers, cell, strict=False)) % 2)


def corner(cells: Iterable[Cell]) -> tuple[int, ...]:
    """The least value of each coordinate."""
    return tuple(map(min, zip(*cells, strict=True)))[:-1]


def extent(cells: Iterable[Cell]) -> Size:
    """The size of the smallest box that holds the cells."""
    return tuple([max(axis) - min(axis) + 1 for axis in zip(*cells, strict=True)])[:-1]


def anchored(cells: Iterable[tuple[Cell, int]], period: Size) -> Pattern:
    """The translate by a multiple of the period whose corner lies in the first period."""
    cells = sorted(cells)
    low = corner(cell for cell, _ in cells)
    by = tuple([x - x % side for x, side in zip(low, period, strict=True)])
    return tuple([(relative(cell, by), state) for cell, state in cells])
