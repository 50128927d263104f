"""From a total's coordinates to a short list of terms, such as "the number of blocks 01"."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import product
from typing import TypeAlias

import numpy as np

from ncca_prove.algebra.graded_basis import Exchange
from ncca_prove.algebra.null_space import PRIME, Vector, centred, sparse
from ncca_prove.laws.law import Pattern, WeightedPattern, anchored, corner, extent, window_of
from ncca_prove.laws.search.densities import Densities
from ncca_prove.rules.dynamics import Size
from ncca_prove.rules.expressions import Array
from ncca_prove.runtime.deadline import check_time

OTHER_BACKGROUNDS = 4
"""With at most so many states, each is tried as the one that terms may name only in passing."""
MAX_GATHERED = 128
"""A total of more monomials is left as it is."""
MAX_TERMS = 12
"""So is one that needs more terms than this even when they are gathered."""
MAX_PATTERNS = 3**8
"""The most that are searched for a law of one or two terms."""

_TRIES = 16

Terms: TypeAlias = list[WeightedPattern]


def monomial_terms(vector: Vector, space: Densities, modulus: int) -> Terms:
    """The total as it stands."""
    return [
        WeightedPattern(space.monomial(i), centred(x, modulus)) for i, x in sorted(vector.items())
    ]


def exchanged(basis: list[Vector], worded: list[Terms], space: Densities) -> list[Terms]:
    """Put laws of one or two terms in place of longer ones, where the result is still a basis."""
    levels = [space.levels[max(vector)] for vector in basis]
    long = [j for j, terms in enumerate(worded) if levels[j] and len(terms) > 1]
    if not long:
        return worded
    worded, exchange = list(worded), Exchange(basis, space.size)
    for j in long:
        check_time()
        for terms in _short_sums(exchange.dual(j), space, window_of(worded[j]), len(worded[j]) > 2):
            vector = sparse(total_of(terms, space))
            if vector and space.levels[max(vector)] == levels[j] and exchange.adopt(j, vector):
                worded[j] = terms
                break
    # Within a level, the shortest come first. Laws on single cells are in order already.
    keys = [(level, level and len(terms)) for level, terms in zip(levels, worded, strict=True)]
    return [worded[j] for j in sorted(range(len(worded)), key=keys.__getitem__)]


def short_terms(
    vector: Vector, space: Densities, on: Callable[[int], Densities], modulus: int
) -> Terms:
    """Terms with this total, up to a constant. `on` gives the same space on another background."""
    terms = monomial_terms(vector, space, modulus)
    if not 1 < len(terms) <= MAX_GATHERED or not space.levels[max(vector)]:
        return terms
    window = window_of(terms)
    best = _gathered(terms, space, window, modulus)
    for background in range(space.count) if space.count <= OTHER_BACKGROUNDS else ():
        if len(best) > 1 and background != space.background:
            best = min(best, _gathered(best, on(background), window, modulus), key=len)
    return best


def total_of(terms: Terms, space: Densities) -> Array:
    """The coefficient of each monomial but the constant."""
    is_small = sum(abs(term.weight) for term in terms) < 2**31
    vector = np.zeros(space.size, np.int64 if is_small else object)
    for pattern, weight in terms:
        numbers, signs = space.expansion(pattern)
        np.add.at(vector, numbers, signs.astype(vector.dtype) * weight)
    vector[0] = 0
    return vector


def _short_sums(form: Array, space: Densities, window: Size, pairs: bool) -> Iterator[Terms]:
    """The simplest patterns on which a linear form is ±1, then sums and differences of two."""
    if (table := space.on_patterns(form, window, MAX_PATTERNS)) is None:
        return
    shapes, values = table[0], table[1].ravel() % PRIME
    states = np.indices(table[1].shape).reshape(table[1].ndim, -1)
    named = (states[1:] < space.count).sum(axis=0)
    # Patterns with one value have one total, so the one that names the fewest cells stands for all.
    by_size = np.argsort(named, kind="stable")
    values, first = np.unique(values[by_size], return_index=True)
    entries = by_size[first]

    def term(i: int | np.integer, weight: int) -> WeightedPattern:
        frame, *row = states[:, entries[i]].tolist()
        cells = [(c, s) for c, s in zip(shapes[frame], row, strict=True) if s < space.count]
        return WeightedPattern(anchored(cells, space.period), weight)

    for i in np.flatnonzero((values == 1) | (values == PRIME - 1)):
        yield [term(i, 1)]
    found = []
    for sign, total in ((1, 1), (1, -1), (-1, 1)) if pairs else ():
        wanted = sign * (total - values) % PRIME
        partners = np.searchsorted(values, wanted) % len(values)
        for i in np.flatnonzero((values[partners] == wanted) & (values > 0) & (wanted > 0)):
            found.append((named[entries[i]] + named[entries[partners[i]]], -sign, i, partners[i]))
    for _, opposite, i, j in sorted(found)[:_TRIES]:
        yield [term(i, 1), term(j, -opposite)]


def _gathered(terms: Terms, space: Densities, window: Size, modulus: int) -> Terms:
    """Take the smallest monomial left, and add background cells to it while that leaves less."""
    rest = total_of(terms, space)
    rest = rest.astype(object) if modulus >= 2**31 else rest
    rest = rest % modulus if modulus else rest

    def without(pattern: Pattern, weight: int) -> Array:
        numbers, signs = space.expansion(pattern)
        result = rest.copy()
        np.subtract.at(result, numbers, signs.astype(rest.dtype) * weight)
        result[0] = 0
        return result % modulus if modulus else result

    def size(vector: Array) -> int:
        return int((np.minimum(vector, modulus - vector) if modulus else abs(vector)).sum())

    found: dict[Pattern, int] = {}
    sites = len({cell[-1] for cell in space.shapes[0]})
    while rest.any():
        check_time()
        if len(found) == MAX_TERMS:
            return terms
        number = int(np.flatnonzero(rest)[0])
        pattern, weight = space.monomial(number), centred(int(rest[number]), modulus)
        # One at a time, since two blocks may have the same cells off the background.
        weight = weight // abs(weight) if abs(weight) <= 4 else weight
        left = without(pattern, weight)
        while left.any():
            larger = _extensions(pattern, window, sites, space.period, space.background)
            options = [(without(other, weight), other) for other in larger]
            best = min(options, key=lambda option: size(option[0]), default=None)
            if best is None or size(best[0]) >= size(left):
                break
            left, pattern = best
        rest, found[pattern] = left, found.get(pattern, 0) + weight
    return [
        WeightedPattern(pattern, centred(weight, modulus))
        for pattern, weight in found.items()
        if weight
    ]


@lru_cache(maxsize=2**12)
def _extensions(
    pattern: Pattern, window: Size, sites: int, period: Size, background: int
) -> list[Pattern]:
    """The pattern with one more cell in the background, wherever that fits in the window."""
    cells = dict(pattern)
    ranges = [
        range(low + size - side, low + side)
        for low, size, side in zip(corner(cells), extent(cells), window, strict=True)
    ]
    others = (cell for cell in product(*ranges, range(sites)) if cell not in cells)
    return [anchored([*pattern, (cell, background)], period) for cell in others]
