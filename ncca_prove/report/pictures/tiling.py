"""Where cells lie on the page: the Voronoi tiling of a lattice's own positions.

The unit of length is the least distance between two centres, so a circle of diameter 1 fits in
every cell. y grows downwards. A line is a strip of boxes, and a lattice of three or more
dimensions is cut into slices along its first two coordinates.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ncca_prove.report.pictures.graphs import graph_layout
from ncca_prove.report.pictures.layout import Layout
from ncca_prove.space.groups.cayley import CayleyGraph
from ncca_prove.space.lattice import Cell, Lattice, Point

_TINY = 1e-6
_SLICE_GAP = 0.8
_SLICES_IN_A_ROW = 6
CAPTION_HEIGHT = 0.8


@dataclass(frozen=True)
class Tiling:
    """A periodic tiling of the plane, whose points are complex numbers."""

    across: complex
    down: complex
    """The steps along the first two coordinates."""
    offsets: tuple[complex, ...]
    """Each site's centre in the period at the origin."""
    outlines: tuple[tuple[complex, ...], ...]
    """Each site's corners in order, relative to its centre."""

    def centre(self, cell: Cell) -> complex:
        """The centre of a cell within its slice."""
        x, y, *_ = (*cell[:-1], 0)
        return x * self.across + y * self.down + self.offsets[cell[-1]]


def tiling(lattice: Lattice) -> Tiling:
    """The tiling of one slice."""
    lattice = lattice.periodic("a tiling")
    return _tiling(lattice.basis, lattice.positions)


def row_starts(lattice: Lattice, height: int) -> NDArray[np.int64]:
    """The x at which to begin each row of a torus, so that slanted rows stack into a rectangle.

    The middle row begins at 0, which keeps a pattern in the middle of the torus there on the page.
    """
    tiles, rows = tiling(lattice), np.arange(height) - height // 2
    return -np.floor(rows * (tiles.down / tiles.across).real + _TINY).astype(np.int64)


def slices(cells: Iterable[Cell]) -> dict[str, list[Cell]]:
    """The cells of each slice, under its caption. The caption of a whole plane is empty."""
    found: dict[str, list[Cell]] = {}
    for cell in sorted(cells, key=lambda cell: cell[2:-1]):
        found.setdefault(slice_caption(cell[2:-1]), []).append(cell)
    return found


def slice_caption(rest: tuple[int, ...]) -> str:
    """The name of the slice with these coordinates after x and y."""
    if len(rest) > 1:
        return f"(x, y, {', '.join(map(str, rest))})"
    return f"z = {rest[0]}" if rest else ""


def layout(lattice: Lattice, cells: Iterable[Cell], zoom: float = 1) -> Layout:
    """Place the cells of any lattice."""
    if isinstance(lattice, CayleyGraph):
        return graph_layout(lattice, tuple(sorted(cells)), zoom < 1)
    tiles = tiling(lattice)
    centres = {cell: tiles.centre(cell) for cell in cells}
    outlines = {cell: tiles.outlines[cell[-1]] for cell in centres}
    if lattice.dimension <= 2 or not centres:
        return Layout(centres, outlines)
    low, high = Layout(centres, outlines).bounds
    pitch = high - low + complex(_SLICE_GAP, _SLICE_GAP + CAPTION_HEIGHT)
    below = complex((low + high).real / 2, high.imag + CAPTION_HEIGHT / 2)
    captions = []
    for i, (caption, members) in enumerate(slices(centres).items()):
        row, column = divmod(i, _SLICES_IN_A_ROW)
        shift = complex(column * max(pitch.real, 0.3 * len(caption)), row * pitch.imag)
        captions.append((below + shift, caption))
        for cell in members:
            centres[cell] += shift
    return Layout(centres, outlines, captions)


@cache
def _tiling(basis: tuple[Point, ...], positions: tuple[Point, ...]) -> Tiling:
    sites = len(positions)
    if len(basis) == 1:
        own = _voronoi(sites, 1j, [complex(sites * p[0]) for p in positions])
    else:
        across, down = _plane(basis[0], basis[1])
        own = _voronoi(across, down, [p[0] * across + p[1] * down for p in positions])
    # Positions that coincide, or a flat basis, cannot be drawn; boxes in a row always can.
    box = (-0.5 - 0.5j, 0.5 - 0.5j, 0.5 + 0.5j, -0.5 + 0.5j)
    return own or Tiling(sites, 1j, tuple(map(complex, range(sites))), (box,) * sites)


def _plane(first: Point, second: Point) -> tuple[complex, complex]:
    """Two vectors of any dimension, in the plane that they span."""
    if len(first) == 2:
        return complex(*first), complex(*second)
    length = sum(a * a for a in first) ** 0.5
    along = sum(a * b for a, b in zip(first, second, strict=True)) / (length or 1)
    return length, complex(along, max(sum(b * b for b in second) - along**2, 0) ** 0.5)


def _voronoi(across: complex, down: complex, offsets: list[complex]) -> Tiling | None:
    area = (across.conjugate() * down).imag
    if abs(area) <= 1e-2 * max(abs(across), abs(down)) ** 2 / len(offsets):
        return None
    u, v = _reduced(across, down)
    nearby = [i * u + j * v for i, j in product(range(-2, 3), repeat=2)]
    rivals = []
    for own in offsets:
        gaps = [_wrapped(other - own, u, v) for other in offsets]
        # The first is the cell itself.
        rivals.append(sorted((gap + step for gap in gaps for step in nearby), key=abs)[1:])
    unit = min(abs(others[0]) for others in rivals)
    if unit < abs(area / len(offsets)) ** 0.5 / 10:
        return None
    reach = abs(u) + abs(v)
    outlines = []
    for others in rivals:
        corners = [reach * z for z in (-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j)]
        for rival in others:
            corners = _nearer_than(rival, corners)
        outlines.append(tuple(z / unit for z in corners))
    return Tiling(across / unit, down / unit, tuple(z / unit for z in offsets), tuple(outlines))


def _reduced(u: complex, v: complex) -> tuple[complex, complex]:
    """The shortest basis of the same translations, by Lagrange's reduction."""
    while abs(shorter := v - round((v / u).real) * u) < abs(u) * (1 - _TINY):
        u, v = shorter, u
    return u, shorter


def _wrapped(z: complex, u: complex, v: complex) -> complex:
    """A translate of the point that is near the origin."""
    z -= round((z / u).imag / (v / u).imag) * v
    return z - round((z / u).real) * u


def _nearer_than(rival: complex, corners: list[complex]) -> list[complex]:
    """The part of a convex polygon that is nearer to the origin than to the rival."""
    kept = []
    for a, b in zip(corners, [*corners[1:], corners[0]], strict=True):
        over_a, over_b = (a / rival).real - 0.5, (b / rival).real - 0.5
        if over_a < _TINY:
            kept.append(a)
        if min(over_a, over_b) < -_TINY and max(over_a, over_b) >= _TINY:
            kept.append(a + (b - a) * over_a / (over_a - over_b))
    return kept
