"""The densities on a window, with the trivial ones divided out.

A density is a table of weights on each of a few frames: the window, at each place in the period.
Two densities have the same total on every torus exactly when they have the same coefficients in
the *monomials*: patterns without background cells, up to translation. So those are coordinates.

A second basis counts the patterns that fill a whole frame and have a cell off the background on
each of its low sides. There is one for each monomial, and it differs from it by larger monomials.
Equations are sparse in this basis, since a frame shows one such pattern at most.
"""

import math
from functools import lru_cache
from itertools import compress, product

import numpy as np

from ncca_prove.laws.law import Pattern, corner
from ncca_prove.rules.dynamics import Size
from ncca_prove.rules.expressions import Array
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Lattice, Shape, relative, shifted

_SLAB_ENTRIES = 2**22


def dimension(lattice: Lattice, count: int, window: Size | None, period: Size) -> int:
    """The number of monomials, by inclusion and exclusion over the low sides left empty."""
    if window is None:
        return math.prod(period) * lattice.sites * (count - 1)
    total = 0
    for cut in product((0, 1), repeat=len(window)):
        cells = lattice.sites * math.prod(side - c for side, c in zip(window, cut, strict=True))
        total += (-1) ** sum(cut) * count**cells
    return math.prod(period) * total


class Densities:
    """No window means each cell on its own. States are indices, and there are `count` of them.

    Monomial 0 is the constant. The others are numbered by their windows, smallest first.
    """

    def __init__(
        self, lattice: Lattice, count: int, window: Size | None, period: Size, background: int
    ) -> None:
        self.count, self.window, self.period = count, window, period
        self.shapes = _frames(lattice, window, period)
        self.table_shape = (len(self.shapes), *[count] * len(self.shapes[0]))
        self._numbers = {shape[0]: i for i, shape in enumerate(self.shapes)}
        self.background = background
        entries = np.indices(self.table_shape).reshape(len(self.table_shape), -1)
        self._frames, self._states = entries[0], entries[1:]
        is_on = (self._states != background)[:, :, None]
        offsets = np.array([relative(c, self.shapes[0][0])[:-1] for c in self.shapes[0]])[:, None]
        lows = np.where(is_on, offsets, offsets.max() + 1).min(axis=0)
        extents = np.where(is_on, offsets, 0).max(axis=0) + 1
        degrees = is_on.sum(axis=(0, 2))
        kept = np.flatnonzero(~lows.any(axis=1))
        keys = np.column_stack([extents.prod(axis=1), extents[:, ::-1], degrees > 1])[kept]
        levels = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        ranking = np.lexsort((degrees[kept], levels))
        self._entries = np.concatenate([[0], kept[ranking]])
        self.size = len(self._entries)
        self.levels: list[int] = [0, *levels[ranking].tolist()]
        """Of each monomial. It rises with the window, and is 0 for single cells."""
        self.whole = np.full(len(degrees), -1)
        """For each entry of the flattened tables, its number in the second basis, or −1."""
        self.whole[self._entries[1:]] = range(1, self.size)
        self._monomials = self._translated(lows, degrees > 0)
        self.expansion = lru_cache(maxsize=2**14)(self._expansion)

    def monomial(self, number: int) -> Pattern:
        """Its cells, anchored."""
        entry = self._entries[number]
        cells = zip(self.shapes[self._frames[entry]], self._states[:, entry].tolist(), strict=True)
        return tuple([(cell, state) for cell, state in cells if state != self.background])

    def _expansion(self, pattern: Pattern) -> tuple[Array, Array]:
        """The monomials that add up to an anchored pattern, and their signs. They may repeat."""
        states = dict(pattern)
        frame = self._numbers[(*corner(states), 0) if self.window else pattern[0][0]]
        # "Is the background" is 1 − Σ "is s" over the other states s.
        choice = [
            slice(None)
            if states.get(cell) == self.background
            else states.get(cell, self.background)
            for cell in self.shapes[frame]
        ]
        numbers = self._monomials.reshape(self.table_shape)[(frame, *choice, ...)]
        return numbers.ravel(), _signs(self.count, self.background, numbers.ndim)

    def from_whole(self, vectors: Array) -> Array:
        """Each column, from the second basis to monomials. Entry 0 is the constant in both."""
        result = np.zeros_like(vectors)
        result[0] = vectors[0]
        width = max(_SLAB_ENTRIES // len(self.whole), 1)
        for start in range(0, vectors.shape[1], width):
            check_time()
            slab = vectors[:, start : start + width]
            tables = np.where(self.whole[:, None] > 0, slab[self.whole], 0)
            for axis in range(1, len(self.table_shape)):
                table = tables.reshape(math.prod(self.table_shape[:axis]), self.count, -1)
                table -= (
                    table[:, [self.background]]
                    * (_signs(self.count, self.background, 1) < 0)[:, None]
                )
            np.add.at(result[:, start : start + width], self._monomials, tables)
        return result

    def on_patterns(self, form: Array, window: Size, most: int) -> tuple[list[Shape], Array] | None:
        """A linear form, given on the monomials, on each pattern within a smaller window.

        Returns that window at each place, and a table for each, where a last state stands for
        "anything". None if they would have more than `most` entries.
        """
        is_in = [all(map(int.__lt__, cell[:-1], window)) for cell in self.shapes[0]]
        if len(self.shapes) * (self.count + 1) ** sum(is_in) > most:
            return None
        choice = [slice(None) if inside else self.background for inside in is_in]
        table = form[self._monomials.reshape(self.table_shape)[(slice(None), *choice)]]
        for axis in range(1, table.ndim):
            view = np.moveaxis(table, axis, 0)
            table = np.concatenate([view, view[[self.background]]])
            table[self.background] = 2 * view[self.background] - view.sum(axis=0)
            table = np.moveaxis(table, 0, axis)
        return [tuple(compress(shape, is_in)) for shape in self.shapes], table

    def _translated(self, lows: Array, is_used: Array) -> Array:
        """For each entry, the monomial of its cells that are off the background."""
        numbers = np.zeros(len(lows), int)
        for key in np.unique(np.column_stack([self._frames, lows])[is_used], axis=0).tolist():
            frame, low = key[0], key[1:]
            entries = np.flatnonzero(is_used & (self._frames == frame) & (lows == low).all(axis=1))
            shape = self.shapes[frame]
            *start, site = shifted(shape[0], low)
            target = self._numbers[
                (*[x % p for x, p in zip(start, self.period, strict=True)], site)
            ]
            blank = np.full(len(entries), self.background)
            states = dict(zip(shape, self._states[:, entries], strict=True))
            moved = [states.get(shifted(cell, low), blank) for cell in shape]
            numbers[entries] = self.whole.reshape(self.table_shape)[(target, *moved)]
        return numbers


densities = lru_cache(maxsize=8)(Densities)


def _frames(lattice: Lattice, window: Size | None, period: Size) -> list[Shape]:
    sites, places = range(lattice.sites), list(product(*map(range, period)))
    if window is None:
        return [((*place, site),) for place in places for site in sites]
    box = list(product(*map(range, window), sites))
    return [tuple([shifted(cell, place) for cell in box]) for place in places]


@lru_cache(maxsize=64)
def _signs(count: int, background: int, axes: int) -> Array:
    others = (np.indices((count,) * axes) != background).sum(axis=0)
    return np.ravel(1 - 2 * (others % 2))
