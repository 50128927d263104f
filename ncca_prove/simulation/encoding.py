"""The encoding κ of one lattice's configurations on another, and the decoding ρ."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import TypeAlias

from ncca_prove.model.lattice import Cell, Lattice

Vector: TypeAlias = tuple[int, int]


@dataclass(frozen=True)
class Encoding:
    """κ moves each source cell to its place and adds an offset to its state; ρ takes it off."""

    source: Lattice
    target: Lattice
    offsets: tuple[int, ...]
    """Source cell (x, y) has the tag (x + y) mod the number of offsets, and gets that offset."""
    filler: int
    """The state of every target cell that is no source cell's place. There may be none."""
    axes: tuple[Vector, Vector] = ((1, 0), (0, 1))
    """Where a step along each of the source's coordinates goes."""
    places: tuple[Cell, ...] = ((0, 0, 0),)
    """The place of each site of the source's period at the origin."""

    def tag(self, cell: Cell) -> int:
        """Which offset a source cell gets."""
        return (cell[0] + cell[1]) % len(self.offsets)

    def offset(self, cell: Cell) -> int:
        """What κ adds to the state of a source cell."""
        return self.offsets[self.tag(cell)]

    def place(self, cell: Cell) -> Cell:
        """The target cell that holds a source cell."""
        (x, y, site), ((a, b), (c, d)) = cell, self.axes
        u, v, target_site = self.places[site]
        return (a * x + c * y + u, b * x + d * y + v, target_site)

    def tenant(self, cell: Cell) -> Cell | None:
        """The source cell that a target cell holds, or None for a filler."""
        (a, b), (c, d) = self.axes
        for site, origin in enumerate(self.places):
            u, v = cell[0] - origin[0], cell[1] - origin[1]
            candidate = ((d * u - c * v) // self._area, (a * v - b * u) // self._area, site)
            if self.place(candidate) == cell:
                return candidate
        return None

    def encoded(self, source: Mapping[Cell, int], cell: Cell) -> int:
        """κ(source) at a target cell."""
        tenant = self.tenant(cell)
        return self.filler if tenant is None else source[tenant] + self.offset(tenant)

    def decoded(self, target: Mapping[Cell, int], cell: Cell) -> int:
        """ρ(target) at a source cell."""
        return target[self.place(cell)] - self.offset(cell)

    @property
    def has_fillers(self) -> bool:
        """Whether some target cells hold no source cell."""
        return len(self.places) < abs(self._area) * self.target.sites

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
        return moved is not None and moved[-1] == 0 and self.tag(moved) == 0
