"""A lattice: a periodic graph in which every cell has an ordered list of inputs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import add, sub
from typing import TypeAlias

from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.symmetry import Symmetry

Cell: TypeAlias = tuple[int, ...]
"""The coordinates of a period, then the site within it: always dimension + 1 integers."""

Point: TypeAlias = tuple[float, ...]


def shifted(cell: Cell, by: Cell) -> Cell:
    """The cell moved by the coordinates of another. It keeps its own site."""
    return (*map(add, cell[:-1], by), cell[-1])


def relative(cell: Cell, to: Cell) -> Cell:
    """The cell after the translation that takes `to` into the period at the origin."""
    return (*map(sub, cell[:-1], to), cell[-1])


@dataclass(frozen=True)
class Lattice:
    """Build one with `lattice_from_data` or `builtin_lattice`, which check it."""

    name: str
    neighbourhoods: tuple[tuple[Cell, ...], ...]
    """For each site of the period at the origin, the cells it reads, in the rule's order."""
    centre: int
    """The index of a cell's own state among its inputs."""
    symmetries: tuple[Symmetry, ...]
    """By increasing order: `none` first and `permutation` last."""
    basis: tuple[Point, ...] = field(compare=False)
    """For pictures only: where a step along each coordinate goes, with y downwards."""
    positions: tuple[Point, ...] = field(compare=False)
    """For pictures only: each site's place in its period, in lattice coordinates."""
    file: str | None = field(default=None, compare=False)
    """Where it was read from, so that no output is written there."""

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return len(self.neighbourhoods[0][0]) - 1

    @property
    def sites(self) -> int:
        """The number of cells in one period."""
        return len(self.neighbourhoods)

    @property
    def arity(self) -> int:
        """The number of inputs of a rule."""
        return len(self.neighbourhoods[0])

    @property
    def degree(self) -> int:
        """The number of neighbours."""
        return self.arity - 1

    @cached_property
    def neighbour_indices(self) -> tuple[int, ...]:
        """The inputs other than the cell itself."""
        return tuple(i for i in range(self.arity) if i != self.centre)

    @cached_property
    def is_undirected(self) -> bool:
        """Whether each cell is a neighbour of all its neighbours."""
        return all(
            cells[self.centre] in self.inputs(cell)
            for cells in self.neighbourhoods
            for cell in cells
        )

    def origin(self, site: int = 0) -> Cell:
        """A cell of the period at the origin."""
        return self.neighbourhoods[site][self.centre]

    def inputs(self, cell: Cell) -> tuple[Cell, ...]:
        """The cells that this one reads, itself included."""
        return tuple([shifted(other, cell) for other in self.neighbourhoods[cell[-1]]])

    def readers(self, cell: Cell) -> list[tuple[Cell, int]]:
        """Each cell that reads this one, and as which of its inputs."""
        return [(shifted(reader, cell), index) for reader, index in self._readers[cell[-1]]]

    def observers(self, cells: Iterable[Cell]) -> dict[Cell, tuple[int, ...]]:
        """Each cell that reads all of these, and as which of its inputs."""
        first, *others = cells
        found: dict[Cell, tuple[int, ...]] = {
            reader: (index,) for reader, index in self.readers(first)
        }
        for cell in others:
            found = {r: (*found[r], index) for r, index in self.readers(cell) if r in found}
        return found

    def symmetry(self, name: str) -> Symmetry:
        """The symmetry of that name."""
        for symmetry in self.symmetries:
            if symmetry.name == name:
                return symmetry
        known = ", ".join(symmetry.name for symmetry in self.symmetries)
        raise InputError(f"lattice {self.name} has no symmetry {quoted(name)}; it has {known}")

    def coordinates(self, cell: Cell) -> tuple[int, ...]:
        """A cell as users write it: the site is left out if there is only one."""
        return cell if self.sites > 1 else cell[:-1]

    def cell(self, coordinates: Sequence[int]) -> Cell:
        """The inverse of `coordinates`."""
        cell = (*coordinates, 0) if self.sites == 1 else tuple(coordinates)
        if len(cell) != self.dimension + 1 or not 0 <= cell[-1] < self.sites:
            example = self.coordinates(self.origin(self.sites - 1))
            raise InputError(
                f"{quoted(tuple(coordinates))} is not a cell of {self.name}, "
                f"whose cells look like {example}"
            )
        return cell

    @cached_property
    def _readers(self) -> list[list[tuple[Cell, int]]]:
        found: list[list[tuple[Cell, int]]] = [[] for _ in self.neighbourhoods]
        for cells in self.neighbourhoods:
            for index, cell in enumerate(cells):
                found[cell[-1]].append((relative(cells[self.centre], cell), index))
        return found
