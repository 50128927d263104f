"""Where the cells of a Cayley graph lie on the page.

Trees and the pentagrid lie in the Poincaré disc, where each generator is a motion of the
hyperbolic plane. Any other graph is placed so that distances on the page follow those in it.
"""

import cmath
import math
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

import numpy as np

from ncca_prove.report.pictures.layout import Layout, Polygon
from ncca_prove.runtime.errors import Undecided
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.groups.cayley import CayleyGraph, word_of
from ncca_prove.space.lattice import Cell, Lattice

_NODE = 0.4
"""The radius of a cell that is drawn as a circle."""
_EDGE = 1.6
_LARGEST_DISC = 9
_MOST_BRANCHES = 6
"""With more, the second layer of a tree is too near the rim to be read."""


def ball(lattice: Lattice, most: int) -> list[Cell]:
    """The largest ball about the identity with at most so many cells, but a radius of 1 or more."""
    cells: list[Cell] = []
    with suppress(Undecided):
        for radius, layer in enumerate(_layers(lattice)):
            if radius > 1 and len(cells) + len(layer) > most:
                break
            cells += layer
    return cells


def _is_hyperbolic(lattice: CayleyGraph) -> bool:
    return _is_pentagrid(lattice) or (_is_tree(lattice) and 3 <= lattice.degree <= _MOST_BRANCHES)


@lru_cache(maxsize=32)
def graph_layout(lattice: CayleyGraph, cells: tuple[Cell, ...], is_small: bool) -> Layout:
    """With the identity, its neighbours, and enough other cells to join these to them.

    The disc is too large for a small drawing, or for less than a neighbourhood.
    """
    is_in_disc = _is_hyperbolic(lattice) and not is_small and len(cells) >= lattice.arity
    layers: list[dict[Cell, Cell]] = []
    for layer in _layers(lattice):
        layers.append(layer)
        if len(layers) > 1 and all(any(cell in each for each in layers) for cell in cells):
            break
    parents = {cell: parent for layer in layers for cell, parent in layer.items()}
    if is_in_disc and _is_pentagrid(lattice):
        shown = [cell for layer in islice(_layers(lattice), max(len(layers), 4)) for cell in layer]
        centres, outlines = _pentagons(lattice, shown)
        edges = []
    else:
        shown = [*layers[0], *layers[1], *(parents if is_in_disc else cells)]
        for cell in shown:
            shown += {parents[cell]} - set(shown)
        edges = _edges(lattice, {cell: parents[cell] for cell in shown})
        if is_in_disc:
            centres, outlines = _tree(lattice, parents, len(layers) - 1)
        else:
            centres = _by_distances(list(dict.fromkeys(shown)), edges)
            outlines = dict.fromkeys(centres, _circle(_NODE))
    surroundings = [tuple(z + c for c in outlines[x]) for x, z in centres.items() if x not in cells]
    origin, *neighbours = map(centres.__getitem__, lattice.neighbourhoods[0])
    radius = _disc(lattice, len(layers) - 1).radius if is_in_disc else 0
    # A name stands beside its edge or, where cells are tiles, outside the rim.
    places = [
        (step / 2 + 0.22j * step / abs(step)) if edges else (radius + 0.22) * step / abs(step)
        for step in (z - origin for z in neighbours)
    ]
    words = map(lattice.written, lattice.neighbourhoods[0][1:])
    return Layout(
        {cell: centres[cell] for cell in cells},
        {cell: outlines[cell] for cell in cells},
        rim=_circle(radius, 96) if radius else (),
        surroundings=surroundings,
        edges=[(centres[a], centres[b]) for a, b in edges],
        names=[(origin + place, word) for place, word in zip(places, words, strict=True)],
    )


def _layers(lattice: Lattice) -> Iterator[dict[Cell, Cell]]:
    """The cells at each distance from the identity, each with a neighbour that is nearer."""
    layer, seen = {lattice.origin(): lattice.origin()}, {lattice.origin()}
    while layer:
        yield layer
        found = [(x, c) for c in layer for x in (*lattice.inputs(c), *dict(lattice.readers(c)))]
        layer = {cell: parent for cell, parent in found if cell not in seen}
        seen.update(layer)


def _edges(lattice: CayleyGraph, parents: dict[Cell, Cell]) -> list[tuple[Cell, Cell]]:
    """Between these cells. A picture can do without one that is too hard to decide."""
    pairs = list(parents.items())
    with suppress(Undecided):
        for cell in parents:
            pairs += [(cell, other) for other in lattice.inputs(cell) if other in parents]
    return sorted({(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]})


def _is_tree(lattice: CayleyGraph) -> bool:
    squares = all(len(word) == 2 and word[0] == word[1] for word in lattice.presentation.relators)
    return squares and max(map(len, lattice.words)) == 1 and lattice.is_undirected


def _is_pentagrid(lattice: CayleyGraph) -> bool:
    return lattice.degree == 5 and lattice.graph == builtin_lattice("pentagrid").graph


def _circle(radius: float, corners: int = 24) -> Polygon:
    return tuple([cmath.rect(radius, 2 * math.pi * i / corners) for i in range(corners)])


@dataclass(frozen=True)
class _Disc:
    """The unit disc, on which a letter moves the centre one step in a direction of its own."""

    directions: dict[int, complex]
    step: float
    """Where the step ends, from 0 at the centre to 1 at the rim."""
    radius: float
    """Of the disc on the page."""

    def moved(self, z: complex, cell: Cell) -> complex:
        """Where a point near the identity lies for another cell, on the page."""
        for letter in reversed(word_of(cell)):
            out, back = self.directions[letter], self.directions.get(letter ^ 1)
            # A letter that is its own inverse is a reflection.
            z = -z / back if back else -(z / out).conjugate()
            z = out * (z + self.step) / (1 + self.step * z)
        return z * self.radius


def _disc(lattice: CayleyGraph, depth: int) -> _Disc:
    """Steps are as in a tiling by regular polygons, too large for branches to meet round one."""
    letters = sorted((word[0] for word in lattice.words[1:]), key=lambda x: (x % 2, x))
    turns = _circle(1, len(letters))
    sides = 4 if _is_pentagrid(lattice) else 2 * depth + 1
    half = math.acosh(max(math.cos(math.pi / sides) / math.sin(math.pi / len(letters)), 1.16))
    # Cells shrink as 1 − r², and those two steps out must still hold a label.
    shrinkage = 1 - math.tanh((2 if _is_pentagrid(lattice) else min(depth, 2)) * half) ** 2
    radius = min(max(0.9 / half / shrinkage, 3), _LARGEST_DISC)
    directions = {letter: -1j * turn for letter, turn in zip(letters, turns, strict=True)}
    return _Disc(directions, math.tanh(half), radius)


def _tree(
    lattice: CayleyGraph, cells: Collection[Cell], depth: int
) -> tuple[dict[Cell, complex], dict[Cell, Polygon]]:
    disc = _disc(lattice, depth)
    centres = {cell: disc.moved(0, cell) for cell in cells}
    size = 0.4 * math.atanh(disc.step) * disc.radius
    radii = {cell: size * (1 - abs(z / disc.radius) ** 2) for cell, z in centres.items()}
    return centres, {cell: _circle(min(radius, _NODE)) for cell, radius in radii.items()}


def _pentagons(
    lattice: CayleyGraph, cells: Collection[Cell]
) -> tuple[dict[Cell, complex], dict[Cell, Polygon]]:
    """The corners are where they belong, and the sides between them are drawn straight."""
    disc = _disc(lattice, 2)
    reach = math.tanh(math.acosh(1 / math.tan(math.pi / 5)) / 2)
    corners = [z * cmath.rect(reach, math.pi / 5) for z in disc.directions.values()]
    centres, outlines = {}, {}
    for cell in cells:
        points = [disc.moved(corner, cell) for corner in corners]
        centres[cell] = centre = sum(points) / len(points)
        outlines[cell] = tuple(sorted((z - centre for z in points), key=cmath.phase))
    return centres, outlines


def _by_distances(cells: list[Cell], edges: list[tuple[Cell, Cell]]) -> dict[Cell, complex]:
    """Stress majorisation from a few seeded starts, with the first neighbour straight up."""
    count, number = len(cells), {cell: i for i, cell in enumerate(cells)}
    apart = np.full((count, count), float(count))
    for a, b in edges:
        apart[number[a], number[b]] = apart[number[b], number[a]] = 1
    for i in range(count):
        apart = np.minimum(apart, apart[:, i, None] + apart[i])
    others = 1 - np.eye(count)
    weights = others / apart**2
    solution = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    starts = np.random.default_rng(0).random((6, count, 2)) @ [1, 1j]
    for _ in range(200):
        gaps = starts[:, :, None] - starts[:, None]
        starts = (weights * apart * gaps / (abs(gaps) + 1e-9)).sum(axis=2) @ solution
    places = min(starts, key=lambda z: (weights * (abs(z[:, None] - z) - apart) ** 2).sum())
    nearest = abs(places[:, None] - places)[others > 0].min()
    scale = min(max(_EDGE, 2.3 * _NODE / (nearest + 1e-9)), 3 * _EDGE)
    first = places[1] - places[0]
    return dict(zip(cells, (places * -1j * scale * abs(first) / first).tolist(), strict=True))
