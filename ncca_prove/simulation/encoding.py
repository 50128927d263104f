"""The encoding κ of one lattice's configurations on another, and the decoding ρ."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import TypeAlias

from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.space.torus import Quotient, Torus

Vector: TypeAlias = tuple[int, int]

_SIDE = 6
_SHOWN = (4, 3)


@dataclass(frozen=True)
class Encoding:
    """κ moves each source cell to its place and adds an offset to its state; ρ takes it off.

    κ copies a line into every row of the plane, and ρ reads the row y = 0.
    """

    source: Lattice
    target: Lattice
    offsets: tuple[int, ...]
    """Cell (x, y) has the tag (x + y) mod the number of offsets, and gets that offset."""
    filler: int
    """The state of every target cell that holds no source cell. There may be none."""
    axes: tuple[Vector, Vector] = ((1, 0), (0, 1))
    """Where a step along each of the source's coordinates goes."""
    places: tuple[Cell, ...] = ((0, 0, 0),)
    """The place of each site of the source's period at the origin."""
    tagged_fillers: bool = False
    """Whether each filler holds `filler` plus its tag."""

    def tag(self, cell: Cell) -> int:
        """The colour of a target cell. A source cell has the colour of its place."""
        return sum(cell[:-1]) % len(self.offsets)

    def offset(self, cell: Cell) -> int:
        """What κ adds to the state of a source cell."""
        return self.offsets[self.tag(cell)]

    def filler_at(self, cell: Cell) -> int:
        """The state of a target cell that holds no source cell."""
        return self.filler + self.tag(cell) * self.tagged_fillers

    def place(self, cell: Cell) -> Cell:
        """The target cell at which ρ reads a source cell."""
        (x, y, *_), ((a, b), (c, d)) = (*cell[:-1], 0), self.axes
        u, v, target_site = self.places[cell[-1]]
        return (a * x + c * y + u, b * x + d * y + v, target_site)

    def tenant(self, cell: Cell) -> Cell | None:
        """The source cell that a target cell holds, or None for a filler."""
        (a, b), (c, d) = self.axes
        for site, origin in enumerate(self.places):
            u, v = cell[0] - origin[0], cell[1] - origin[1]
            x, y = (d * u - c * v) // self._area, (a * v - b * u) // self._area
            if self.place((x, y, site)) == cell:
                return (x, site) if self.copies_rows else (x, y, site)
        return None

    def tenant_in_quotient(self, cell: Cell) -> Cell | None:
        """`tenant`, for a cell of the second of the `quotients`."""
        return self.tenant(cell)

    def quotients(self) -> tuple[Quotient, Quotient]:
        """Finite quotients of the source and the target, between which κ acts too."""
        small = Torus(self.source, (_SIDE,) * self.source.dimension)
        return small, Torus(self.target, (_SIDE * self.period,) * 2)

    def window(self) -> list[Cell]:
        """The source cells that a picture shows."""
        return list(Torus(self.source, _SHOWN[: self.source.dimension]).cells())

    def encoded(self, source: Mapping[Cell, int], cell: Cell) -> int:
        """κ(source) at a target cell."""
        tenant = self.tenant(cell)
        return self.filler_at(cell) if tenant is None else source[tenant] + self.offset(cell)

    def image(self, source: Mapping[Cell, int]) -> dict[Cell, int]:
        """κ on some source cells: their places, with the fillers of the same coordinates if those
        differ from place to place. A line gives as many rows as make one period."""
        places = list(map(self.place, source))
        if self.copies_rows:
            places = [(x, y + row, site) for row in range(self.period) for x, y, site in places]
        if self.tagged_fillers:
            places = [(x, y, site) for x, y, _ in places for site in range(self.target.sites)]
        return {cell: self.encoded(source, cell) for cell in places}

    def decoded(self, target: Mapping[Cell, int], cell: Cell) -> int:
        """ρ(target) at a source cell."""
        return target[self.place(cell)] - self.offset(cell)

    @property
    def has_fillers(self) -> bool:
        """Whether some target cells hold no source cell."""
        return len(self.places) < abs(self._area) * self.target.sites

    @property
    def fillers(self) -> tuple[int, ...]:
        """The states that fillers hold."""
        count = len(self.offsets) if self.tagged_fillers else int(self.has_fillers)
        return tuple(range(self.filler, self.filler + count))

    @property
    def copies_rows(self) -> bool:
        """Whether the source is a line."""
        return self.source.is_line

    @property
    def period(self) -> int:
        """κ commutes with this many steps along either coordinate of the target."""
        return abs(self._area) * len(self.offsets)

    def kinds(self) -> list[Cell]:
        """One target cell for each class under the translations that commute with κ."""
        found: list[Cell] = []
        sides = range(self.period)
        for site, y, x in product(range(self.target.sites), sides, sides):
            if not any(site == s and self._commutes(x - u, y - v) for u, v, s in found):
                found.append((x, y, site))
        return sorted(found, key=lambda cell: self.tenant(cell) is None)

    @property
    def _area(self) -> int:
        (a, b), (c, d) = self.axes
        return a * d - b * c

    def _commutes(self, dx: int, dy: int) -> bool:
        x, y, site = self.places[0]
        moved = self.tenant((x + dx, y + dy, site))
        return moved is not None and moved[-1] == 0 and self.tag((dx, dy, site)) == 0
