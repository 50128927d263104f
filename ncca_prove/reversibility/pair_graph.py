"""Reversibility on a line, decided in the graph of pairs of words with equal outputs.

A letter is one period of the line, and a word is as long as the rule can see. Two words with the
same output are an edge, from the pair of their beginnings to the pair of their ends. A path that
is infinite both ways is two configurations with one image.
"""

import math
from collections.abc import Sequence
from itertools import cycle, product

import numpy as np
from numpy.typing import NDArray

from ncca_prove.reversibility.local_map import TooLarge
from ncca_prove.rules.rule import Apply, Indices
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Cell

MAX_PAIR_EDGES = 2**25


class PairGraph:
    """For rules on so many states that read these cells from each site."""

    def __init__(self, cells: Sequence[Sequence[Cell]], states: int) -> None:
        first = min(x for inputs in cells for x, _ in inputs)
        # Cells a stride apart never meet the others, so they make a line of their own.
        self._stride = math.gcd(*(x - first for inputs in cells for x, _ in inputs)) or 1
        self._cells = [[((x - first) // self._stride, s) for x, s in inputs] for inputs in cells]
        self._length = max(2, *(x + 1 for inputs in self._cells for x, _ in inputs))
        self._states, self._sites = states, len(cells)
        self._letters: int = states**self._sites
        self._stems: int = self._letters ** (self._length - 1)

    def collision(self, *functions: Apply) -> Indices | None:
        """Two configurations of a ring with one image, as [2, x, site]. None if reversible.

        There is a function for each site, or one for all.
        """
        if self._stems**2 * self._letters > MAX_PAIR_EDGES:  # The fewest that there can be.
            raise TooLarge
        sources, targets = self._edges(self._outputs(functions))
        while True:
            check_time()
            is_source, is_target = np.zeros((2, self._stems**2), bool)
            is_source[sources] = is_target[targets] = True
            kept = is_target[sources] & is_source[targets]
            if kept.all():
                break
            sources, targets = sources[kept], targets[kept]
        unequal = sources[~self._is_equal(sources)]
        if not len(unequal):
            return None
        letters = np.array(self._ring(int(unequal[0]), sources, targets))
        digits = np.unravel_index(letters, (self._states,) * self._sites)
        return np.stack(digits, axis=-1).repeat(self._stride, axis=1)

    def _outputs(self, functions: Sequence[Apply]) -> Indices:
        """The letter that each word gives."""
        places = list(product(range(self._length), range(self._sites)))
        axes = dict(zip(places, np.ix_(*[np.arange(self._states)] * len(places)), strict=True))
        letters = np.zeros((self._states,) * len(places), np.int64)
        for inputs, apply in zip(self._cells, cycle(functions)):
            letters = letters * self._states + apply([axes[cell] for cell in inputs])
        return letters.ravel()

    def _edges(self, outputs: Indices) -> tuple[Indices, Indices]:
        if (np.bincount(outputs) ** 2).sum() > 2 * MAX_PAIR_EDGES:
            raise TooLarge
        sources, targets = [], []
        for letter in range(self._letters):
            words = np.flatnonzero(outputs == letter).astype(np.int32)
            starts, ends = words // self._letters, words % self._stems
            sources.append(np.add.outer(starts * self._stems, starts).ravel())
            targets.append(np.add.outer(ends * self._stems, ends).ravel())
        return np.concatenate(sources), np.concatenate(targets)

    def _is_equal(self, pairs: Indices) -> NDArray[np.bool_]:
        return np.equal(pairs % (self._stems + 1), 0)

    def _ring(self, start: int, sources: Indices, targets: Indices) -> list[list[int]]:
        """The letters of a cycle of unequal pairs, or of a path from an equal pair to another."""
        following, preceding = np.empty((2, self._stems**2), np.int32)
        following[sources], preceding[targets] = targets, sources
        ahead, behind = self._trail(start, following), self._trail(start, preceding)[::-1]
        lead = 0
        if not self._is_equal(ahead[-1]):
            pairs = ahead[np.argmax(ahead == ahead[-1]) : -1]
        elif not self._is_equal(behind[0]):
            pairs = behind[: np.flatnonzero(behind == behind[0])[1]]
        else:
            pairs, lead = np.concatenate([behind, ahead[1:]]), self._length - 2
        return [
            [stems[0] // self._letters**i % self._letters for i in range(lead, 0, -1)]
            + (stems % self._letters).tolist()
            for stems in divmod(pairs, self._stems)
        ]

    def _trail(self, start: int, steps: Indices) -> Indices:
        """The pairs from an unequal one on, up to the first that is equal or comes again."""
        seen: dict[int, None] = {}
        pair = start
        while pair not in seen and pair % (self._stems + 1):
            seen[pair] = None
            pair = int(steps[pair])
        return np.array([*seen, pair])
