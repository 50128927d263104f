"""Counting by extremes, for constraints of a `Shape`: a series whose terms count disjoint sets.

A *split* of a bound b among the d parts of one state is (a₁, …, a_d), adding up to b. It stands for
the rules in which the extreme of each part but the last is exactly aᵢ, and that of the last at most
a_d. Each closed rule has one split of k − 1 − y for its greatest values, and one of y for its
least. Once the extremes are only bounded, the values for each two states lie in an interval of
their own, and the lengths multiply.
"""

import math
from collections.abc import Iterator
from functools import lru_cache, reduce
from itertools import combinations, product
from typing import Protocol

import numpy as np

from ncca_prove.counting.shape import Shape
from ncca_prove.rules.diagram_levels import distinct_rows
from ncca_prove.rules.rule import Indices
from ncca_prove.runtime.deadline import check_time

MAX_SPLITS = 2**21
MAX_EXTREMES = 2**25


class Series(Protocol):
    """The count is the sum of `term(i)` for i below `length`."""

    length: int

    def term(self, index: int) -> int: ...


class _TooLarge(Exception):
    """The tables or their numbers would not fit. Such a count is out of reach anyway."""


@lru_cache(maxsize=1)
def series_of(shape: Shape, is_folded: bool = True) -> Series | None:
    """The quicker of the two series that fits the shape, if one does."""
    is_mirrored = all(i == j for i, j in enumerate(shape.opposite))
    try:
        return Convolution(shape) if is_mirrored else Boxes(shape, is_folded)
    except _TooLarge:
        return None


class Boxes:
    """For any shape. "Exactly a" is "at most a" less "at most a − 1".

    So a state's splits and currents D become a few signed *boxes*, which bound each of its parts.
    A term fixes the splits and currents of the first states, and sums over the others' boxes.

    The *folded* series counts one of each two terms that a symmetry makes equal. The other is
    slower, and serves the checkpoints of format 2, which name its terms.
    """

    def __init__(self, shape: Shape, is_folded: bool = True) -> None:
        from ncca_prove.counting import compiled_boxes as core

        count, self._opposite = shape.states, list(shape.opposite)
        if count < 2 or count ** (2 * len(shape.opposite)) > 2**14:
            raise _TooLarge
        # The states at the ends have the fewest boxes, and rule out the most of the others.
        order = sorted(range(count), key=lambda y: (min(y, count - 1 - y), y))
        lists = [np.array(list(self._boxes(shape, y, is_folded))) for y in order]
        lists = [boxes[self._factors(lists[0], boxes).any(axis=0)] for boxes in lists]
        # A term fixes just enough states to take under a second.
        for boxes in lists[max(2, 2 * count - 12) :]:
            boxes[:, 0] = 0
        groups = [np.unique(boxes[:, 0]) for boxes in lists]
        lists = [self._merged(boxes, lists) for boxes in lists]
        self._signs = [boxes[:, 1] for boxes in lists]
        self._choices = [
            [np.flatnonzero(boxes[:, 0] == group) for group in numbers]
            for boxes, numbers in zip(lists, groups, strict=True)
        ]
        self._ways = _ways(shape, *groups[:2]) if is_folded else None
        most = max(map(len, lists))
        if most > core.MAX_BOXES:
            raise _TooLarge
        self._table = np.zeros((count, count, most, most), np.int16)
        for y, boxes in enumerate(lists):
            weights = abs(boxes[:, 1]).astype(object)
            for x, others in enumerate(lists[:y]):
                self._table[x, y, : len(others), : len(boxes)] = factors = self._factors(
                    others, boxes
                )
                weights *= factors.max(axis=0)
            if weights.max() >= core.MAX_WEIGHT:
                raise _TooLarge
        self.length = math.prod(map(len, self._choices))
        self._limbs = count * (most * core.MAX_WEIGHT).bit_length() // core.LIMB_BITS + 2

    def term(self, index: int) -> int:
        from ncca_prove.counting import compiled_boxes as core

        ways = 1 if self._ways is None else int(self._ways[index % len(self._ways)])
        if not ways:
            return 0
        count, most = self._table.shape[1:3]
        boxes, weights = np.empty((2, count, count, most), np.int64)
        sizes, sums = np.empty((count, count), np.int64), np.empty((count, self._limbs), np.int64)
        for y, choices in enumerate(self._choices):
            index, choice = divmod(index, len(choices))
            sizes[0, y] = size = len(chosen := choices[choice])
            boxes[0, y, :size], weights[0, y, :size] = chosen, self._signs[y][chosen]
        core.box_sum(self._table, boxes, weights, sizes, np.empty(count, np.int64), sums)
        return ways * sum(int(limb) << core.LIMB_BITS * i for i, limb in enumerate(sums[0]))

    @staticmethod
    def _boxes(shape: Shape, state: int, is_folded: bool) -> Iterator[list[int]]:
        """Each as the number of its choice, its sign, then D and the two bounds."""
        top, parts = shape.states - 1, len(shape.opposite)
        firsts = [i for i, j in enumerate(shape.opposite) if i < j]
        reach = 2 * top if state else 0
        amounts = product(range(-reach, reach + 1), repeat=len(firsts))
        choices = product(amounts, _splits(top - state, parts), _splits(state, parts))
        numbers: dict[tuple[int, int], int] = {}
        for number, (amount, upper, lower) in enumerate(choices):
            currents = [0] * parts
            for i, current in zip(firsts, amount, strict=True):
                currents[i], currents[shape.opposite[i]] = current, -current
            if is_folded and 0 < state < top:
                # Splits with the same extremes of P₁ + D₁ share boxes, so they make one choice.
                extremes = currents[0] + upper[0], currents[0] - lower[0]
                number = numbers.setdefault(extremes, len(numbers))
            for high, low in product(_at_most(upper), _at_most(lower)):
                yield [number, (-1) ** (top - sum(high) - sum(low)), *currents, *high, *low]

    def _merged(self, boxes: Indices, lists: list[Indices]) -> Indices:
        """The boxes of a choice that have the same factors become one, with their signs added."""
        check_time()
        _, which = distinct_rows(
            np.hstack([boxes[:, :1], *(self._factors(boxes, others) for others in lists)])
        )
        merged = boxes[np.unique(which, return_index=True)[1]]
        merged[:, 1] = 0
        np.add.at(merged[:, 1], which, boxes[:, 1])
        return merged.compress(merged[:, 1] != 0, axis=0)

    def _factors(self, ours: Indices, theirs: Indices) -> Indices:
        """For each two boxes, the number of ways to choose the parts between their states."""
        currents, high, low = np.split(ours[:, None, 2:], 3, axis=2)
        other_currents, other_high, other_low = np.split(theirs[None, :, 2:], 3, axis=2)
        sums = other_currents - currents
        greatest = np.minimum(high, sums + other_low[..., self._opposite])
        least = np.maximum(-low, sums - other_high[..., self._opposite])
        factors: Indices = np.maximum(greatest - least + 1, 0).prod(axis=2)
        return factors


class Convolution:
    """For inputs that are their own opposites. Their parts are independent, and all alike.

    One table has the number of ways to choose a part within each list of bounds, a bound above and
    one below for each state. Its differences have the number with exactly those extremes. A term
    fixes the splits above, and sums over the splits below.
    """

    def __init__(self, shape: Shape) -> None:
        count, parts = shape.states, len(shape.opposite)
        side, sides = math.factorial(count), range(1, count + 1)
        self.length = math.prod(math.comb(y + parts - 1, y) for y in range(count))
        if self.length > MAX_SPLITS or side**2 > MAX_EXTREMES:
            raise _TooLarge
        # Both are numbered by the size of the bound, so the upper bounds are in reverse.
        axes = np.ix_(*map(np.arange, [*sides, *sides]))
        high, low = axes[:count][::-1], axes[count:]
        within = np.ones((*sides, *sides), np.int64)  # Below k ** (k(k − 1)/2), so below 2**60.
        for x, y in combinations(range(count), 2):
            check_time()
            within *= np.minimum(high[x], low[y]) + np.minimum(low[x], high[y]) + 1
        exactly = within
        for axis in range(2 * count):
            check_time()
            exactly = np.diff(exactly, axis=axis, prepend=0)
        self._tables = [exactly.reshape(side, side)] * (parts - 1) + [within.reshape(side, side)]
        splits: Indices = np.zeros((1, parts), np.intp)
        for bound in range(count):
            splits = (
                splits[:, None] * (bound + 1) + np.array(list(_splits(bound, parts)))
            ).reshape(-1, parts)
        self._splits = np.ascontiguousarray(splits.T)

    def term(self, index: int) -> int:
        upper, ways = self._splits[:, index], 1
        if len(upper) > 2:
            # Exchanging the first two parts changes nothing.
            ways = 1 + int(np.sign(upper[1] - upper[0]))
        rows = [table[row] for table, row in zip(self._tables, upper, strict=True)]
        return ways and ways * self._sum(rows)

    def _sum(self, rows: list[Indices]) -> int:
        """Σ Π row[split]. The greatest row is cut into two digits until nothing can overflow."""
        tops = [int(row.max()) for row in rows]
        totals = [int(row.sum()) for row in rows[:-1]]
        if tops[-1] * math.prod(totals) < 2**63:
            return int(reduce(np.multiply, map(np.take, rows, self._splits)).sum())
        i = tops.index(max(tops))
        bits = tops[i].bit_length() // 2
        high, low = (
            self._sum([*rows[:i], digit, *rows[i + 1 :]]) for digit in np.divmod(rows[i], 1 << bits)
        )
        return (high << bits) + low


def _ways(shape: Shape, bottom: Indices, top: Indices) -> Indices:
    """For each choice at the top state and at state 0, how many such pairs it stands for.

    The mirror negates the currents, and so reverses their numbering. Exchanging the states keeps
    the top state's currents, and swaps the two splits.
    """
    parts, reach = len(shape.opposite), 2 * (shape.states - 1)
    amounts = (2 * reach + 1) ** sum(i < j for i, j in enumerate(shape.opposite))
    amount, split = np.divmod(top[:, None], math.comb(shape.states + parts - 2, parts - 1))
    ways: Indices = (1 + np.sign(amount - amounts // 2)) * (1 + np.sign(split - bottom))
    return ways.ravel()


def _splits(bound: int, parts: int) -> Iterator[tuple[int, ...]]:
    if parts == 1:
        yield (bound,)
        return
    for first in range(bound + 1):
        yield from ((first, *rest) for rest in _splits(bound - first, parts - 1))


def _at_most(split: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """The bounds whose alternating sum is the split. No extreme is below 0, as Pᵢ(y, y) = 0."""
    return product(*([a, a - 1] if a else [a] for a in split[:-1]), split[-1:])
