"""Some cells on the page. Points are complex numbers, with y downwards, and the unit of length is
the width of a cell that has full room for its label."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeAlias

from ncca_prove.space.lattice import Cell

Polygon: TypeAlias = tuple[complex, ...]
"""The corners of a convex polygon, clockwise on the page."""


@dataclass(frozen=True)
class Layout:
    """Where the cells are, and what is drawn with them."""

    centres: dict[Cell, complex]
    outlines: dict[Cell, Polygon]
    """Relative to the cell's centre."""
    captions: list[tuple[complex, str]] = field(default_factory=list)
    """The name of each slice and where to centre it. Only in three or more dimensions."""
    rim: Polygon = ()
    """Of the Poincaré disc, if the cells lie in that."""
    surroundings: list[Polygon] = field(default_factory=list)
    """Of a Cayley graph: empty cells that show how the others lie."""
    edges: list[tuple[complex, complex]] = field(default_factory=list)
    """Of a Cayley graph: the lines between neighbours."""
    names: list[tuple[complex, str]] = field(default_factory=list)
    """Of a Cayley graph: the word of each neighbour, in its direction from the identity."""

    @property
    def bounds(self) -> tuple[complex, complex]:
        """The top left and bottom right corners of the drawing, without its captions."""
        own = [z + corner for cell, z in self.centres.items() for corner in self.outlines[cell]]
        names = [z + corner for z, _ in self.names for corner in (-0.2 - 0.2j, 0.2 + 0.2j)]
        return bounds(
            [*own, *self.rim, *names, *(z for polygon in self.surroundings for z in polygon)]
        )

    def room(self, cell: Cell) -> float:
        """How wide the cell's label may be, up to 1."""
        return min(1, 2.4 * min(map(abs, self.outlines[cell])))


def bounds(points: Iterable[complex]) -> tuple[complex, complex]:
    """The top left and bottom right corners of the box around the points."""
    xs, ys = zip(*[(z.real, z.imag) for z in points] or [(0, 0)], strict=True)
    return complex(min(xs), min(ys)), complex(max(xs), max(ys))
