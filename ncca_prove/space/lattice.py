"""A lattice: the space of cells, in which every cell has an ordered list of inputs.

Engines ask a `Lattice` for what they need and do no arithmetic on cells. Only a `Periodic` lattice
has coordinates, and the way to it is `Lattice.periodic`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import add, mul, sub
from typing import TypeAlias, TypeVar

from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.symmetry import Symmetry

Cell: TypeAlias = tuple[int, ...]
"""A translation, then a site: the cell is where that translation takes the site's origin.

Cells can be sorted, but translation need not keep their order.
"""
Shape: TypeAlias = tuple[Cell, ...]
Point: TypeAlias = tuple[float, ...]

T = TypeVar("T")


def shifted(cell: Cell, by: Cell) -> Cell:
    """`Lattice.shifted`, for cells that have coordinates."""
    return (*map(add, cell[:-1], by), cell[-1])


def relative(cell: Cell, to: Cell) -> Cell:
    """`Lattice.relative`, for cells that have coordinates."""
    return (*map(sub, cell[:-1], to), cell[-1])


def ascending(edge: tuple[Cell, Cell]) -> tuple[bool, tuple[Cell, Cell]]:
    """A key that chooses between the two directions of an edge."""
    return edge[0] > edge[1], edge


@dataclass(frozen=True)
class Lattice(ABC):
    """Cells on which a group of translations acts freely, with one orbit for each site."""

    name: str
    neighbourhoods: tuple[Shape, ...]
    """For each site of the period at the origin, the cells it reads, in the rule's order."""
    centre: int
    """The index of a cell's own state among its inputs."""
    symmetries: tuple[Symmetry, ...]
    """By increasing order: `none` first and `permutation` last."""
    file: str | None = field(default=None, compare=False, kw_only=True)
    """Where it was read from, so that no output is written there."""

    @abstractmethod
    def shifted(self, cell: Cell, by: Cell) -> Cell:
        """The cell after the translation that takes the period at the origin to that of `by`."""

    @abstractmethod
    def relative(self, cell: Cell, to: Cell) -> Cell:
        """The cell after the translation that takes `to` into the period at the origin."""

    @abstractmethod
    def distance(self, cell: Cell, other: Cell) -> int:
        """It grows as they lie further apart, for preferring near cells. It decides nothing."""

    @abstractmethod
    def written(self, cell: Cell) -> list[int] | str:
        """A cell as JSON gives it: coordinates, or a word."""

    @property
    def graph(self) -> object:
        """Plain data that is equal only for lattices whose cells have the same inputs."""
        return self.neighbourhoods

    @property
    def is_periodic(self) -> bool:
        """Whether cells have coordinates. Then translation keeps their order, too."""
        return isinstance(self, Periodic)

    def periodic(self, what: str) -> "Periodic":
        """This lattice with its coordinates, or a refusal that says what needed them."""
        if not isinstance(self, Periodic):
            raise InputError(
                f"{what} needs a lattice with coordinates, such as square or line:3; "
                f"{self.name} is the Cayley graph of a group, whose cells are words"
            )
        return self

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return len(self.periodic("this").neighbourhoods[0][0]) - 1

    @property
    def is_line(self) -> bool:
        """Whether cells have just one coordinate."""
        return self.is_periodic and self.dimension == 1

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

    @cached_property
    def edges(self) -> list[tuple[Cell, Cell]]:
        """One translate of each pair of a cell and a neighbour, with the first at the origin."""
        ends = [(c[self.centre], c[i]) for c in self.neighbourhoods for i in self.neighbour_indices]
        move = self.relative
        ways = [[(move(a, a), move(b, a)) for a, b in (pair, pair[::-1])] for pair in ends]
        return sorted({min(both, key=ascending) for both in ways})

    def corner(self, cell: Cell, period: Sequence[int]) -> Cell:
        """The first cell of its site in the copy of a larger period where this one lies."""
        return cell

    def row(self, start: Cell, end: Cell) -> list[Cell]:
        """On a line of one site: the cells from one to the other, both included."""
        (first,), (last,) = self.coordinates(start), self.coordinates(end)
        step = 1 if first <= last else -1
        return [(x, 0) for x in range(first, last + step, step)]

    def origin(self, site: int = 0) -> Cell:
        """A cell of the period at the origin."""
        return self.neighbourhoods[site][self.centre]

    def inputs(self, cell: Cell) -> Shape:
        """The cells that this one reads, itself included."""
        move = self.shifted
        return tuple([move(other, cell) for other in self.neighbourhoods[cell[-1]]])

    def readers(self, cell: Cell) -> list[tuple[Cell, int]]:
        """Each cell that reads this one, and as which of its inputs."""
        move = self.shifted
        return [(move(reader, cell), index) for reader, index in self._readers[cell[-1]]]

    def observers(self, cells: Iterable[Cell]) -> dict[Cell, tuple[int, ...]]:
        """Each cell that reads all of these, and as which of its inputs."""
        first, *others = cells
        found: dict[Cell, tuple[int, ...]] = {
            reader: (index,) for reader, index in self.readers(first)
        }
        for cell in others:
            found = {r: (*found[r], index) for r, index in self.readers(cell) if r in found}
        return found

    def anchors(self, cells: Iterable[Cell]) -> list[Cell]:
        """The cells of a shape whose move to the origin gives the same for all its translates.

        There are several exactly if the shape is its own translate, which needs torsion.
        """
        cells = sorted(cells)
        images = {to: sorted([self.relative(cell, to) for cell in cells]) for to in cells}
        least = min(images.values())
        return [to for to, image in images.items() if image == least]

    def canonical(self, cells: Iterable[Cell]) -> Shape:
        """The one translate, in ascending order, that stands for all those of a shape."""
        return tuple([cell for cell, _ in self.normalised(dict.fromkeys(cells, 0))])

    def normalised(self, pattern: Mapping[Cell, T]) -> tuple[tuple[Cell, T], ...]:
        """The same for labelled cells, whose labels can be compared."""
        move = self.relative
        return min(
            tuple(sorted([(move(cell, to), label) for cell, label in pattern.items()]))
            for to in self.anchors(pattern)
        )

    def symmetry(self, name: str) -> Symmetry:
        """The symmetry of that name."""
        for symmetry in self.symmetries:
            if symmetry.name == name:
                return symmetry
        known = ", ".join(symmetry.name for symmetry in self.symmetries)
        raise InputError(f"lattice {self.name} has no symmetry {quoted(name)}; it has {known}")

    def spelled(self, cell: Cell) -> str:
        """A cell in a sentence: (1,0), or a b^-1."""
        written = self.written(cell)
        return written if isinstance(written, str) else f"({','.join(map(str, written))})"

    def coordinates(self, cell: Cell) -> tuple[int, ...]:
        """A cell as users write it: the site is left out if there is only one."""
        return cell if self.periodic("a cell's position").sites > 1 else cell[:-1]

    def cell(self, coordinates: Sequence[int]) -> Cell:
        """The inverse of `coordinates`."""
        cell = (*coordinates, 0) if self.sites == 1 else tuple(coordinates)
        dimension = self.periodic("a cell given by its position").dimension
        if len(cell) != dimension + 1 or not 0 <= cell[-1] < self.sites:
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
                found[cell[-1]].append((self.relative(cells[self.centre], cell), index))
        return found


@dataclass(frozen=True)
class Periodic(Lattice):
    """A periodic graph over Zᵈ. A cell is d coordinates, then its site.

    Build one with `lattice_from_data` or `builtin_lattice`, which check it.
    """

    basis: tuple[Point, ...] = field(compare=False)
    """For pictures only: where a step along each coordinate goes, with y downwards."""
    positions: tuple[Point, ...] = field(compare=False)
    """For pictures only: each site's place in its period, in lattice coordinates."""

    shifted = staticmethod(shifted)
    relative = staticmethod(relative)

    def distance(self, cell: Cell, other: Cell) -> int:
        here, there = self.positions[cell[-1]], self.positions[other[-1]]
        steps = [x + a - b for x, a, b in zip(relative(cell, other), here, there, strict=False)]
        axes = zip(*self.basis, strict=True)
        return round(16 * sum(sum(map(mul, steps, axis)) ** 2 for axis in axes))

    def corner(self, cell: Cell, period: Sequence[int]) -> Cell:
        if not period:
            return cell
        return (*[x - x % side for x, side in zip(cell, period, strict=False)], cell[-1])

    def written(self, cell: Cell) -> list[int]:
        return list(self.coordinates(cell))

    def anchors(self, cells: Iterable[Cell]) -> list[Cell]:
        return [min(cells)]
