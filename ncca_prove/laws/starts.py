"""Configurations with a chosen total, which do not depend on how the states are numbered.

Only the raw stream of a bit generator is used: numpy keeps that fixed, but not its distributions.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ncca_prove.rules.configurations import Configuration, evolve
from ncca_prove.rules.expressions import Array
from ncca_prove.rules.rule import Indices, Rule, index_type
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.torus import Quotient, Torus

KINDS = ("random", "jam", "even")

_MIXING_ROUNDS = 8
_PROBE_CELLS = 256
_MOST_PROBES = 512
_SORTED_AT_ONCE = 2**18


class Starts:
    """Each cell gets a weight, and then one of the states that have it."""

    def __init__(
        self, rule: Rule, torus: Quotient, weights: Sequence[int], mix: Sequence[int] = ()
    ) -> None:
        """`weights` and `mix` go by state index. Of one weight, states are as likely as their
        shares in the mix; and equally likely if there is none, or all their shares are 0."""
        self.torus, self._states = torus, rule.states
        self._levels = sorted(set(weights))
        self._unit = math.gcd(*[level - self._levels[0] for level in self._levels]) or 1
        amounts = [(level - self._levels[0]) // self._unit for level in self._levels]
        self._amounts = np.array(amounts, np.int64 if amounts[-1] < 2**62 else object)
        self._ranked = np.argsort(_ranks_by_behaviour(rule, weights, _probe(rule, torus)))
        chosen = {weight for weight, share in zip(weights, mix, strict=False) if share}
        shares = [mix[i] if weights[i] in chosen else 1 for i in self._ranked.tolist()]
        self._marks = np.cumsum(shares)
        self._ends = self._marks[np.bincount(_ranks(weights)).cumsum() - 1]

    def totals(self, most: int) -> list[int]:
        """Up to so many, evenly spaced from all cells lightest to all cells heaviest."""
        cells = self.torus.cell_count
        top = int(self._amounts[-1]) * cells
        steps = sorted({top * i // (most - 1) for i in range(most)})
        return [self._levels[0] * cells + self._unit * step for step in steps]

    def total_at(self, density: Fraction) -> int:
        """The nearest to so much in each cell."""
        low, high, cells = self._levels[0], self._levels[-1], self.torus.cell_count
        if not low <= density <= high:
            raise InputError(f"--density {density}: a cell holds from {low} to {high}")
        return low * cells + self._unit * round((density - low) * cells / self._unit)

    def filled(self, kind: str, total: int, stream: np.random.PCG64) -> Configuration:
        """One of KINDS. Where the weights have gaps, its total may fall a little short."""
        cells = self.torus.cell_count
        amount = (total - self._levels[0] * cells) // self._unit
        if kind != "random":
            self.torus.lattice.periodic(f"--start {kind}")
        if kind == "jam":
            return self._with_states(self._jam(amount), stream)
        low = int(self._amounts.searchsorted(amount // cells, "right")) - 1
        levels, raised = np.full(cells, low, index_type(len(self._amounts))), 0
        if low + 1 < len(self._amounts):
            here, above = self._amounts[low : low + 2].tolist()
            raised = (amount - here * cells) // (above - here)
        levels[
            np.arange(raised) * cells // max(raised, 1) if kind == "even" else slice(raised)
        ] += 1
        for _ in range(_MIXING_ROUNDS * (kind == "random")):
            levels = _shuffled(levels, stream)
            self._share_anew(levels[: cells // 2], levels[cells // 2 : cells // 2 * 2], stream)
        return self._with_states(levels, stream)

    def _jam(self, amount: int) -> Indices:
        """The cells of least x are as heavy as can be."""
        full, rest = divmod(amount, int(self._amounts[-1]) or 1)
        *across, length, sites = self.torus.shape
        levels = np.zeros(self.torus.cell_count, index_type(len(self._amounts)))
        levels[:full] = len(self._amounts) - 1
        levels[full : full + 1] = self._amounts.searchsorted(rest, "right") - 1
        return np.moveaxis(levels.reshape(length, *across, sites), 0, -2).ravel()

    def _share_anew(self, firsts: Indices, seconds: Indices, stream: np.random.PCG64) -> None:
        """Each pair of cells draws two weights, and takes them if their sum is its own."""
        amounts = self._amounts
        for part in _parts(len(firsts)):
            first, second = firsts[part], seconds[part]
            both = amounts[first] + amounts[second]
            low, high = (
                amounts.searchsorted(both - amounts[-1]),
                amounts.searchsorted(both, "right"),
            )
            drawn = low + _below(high - low, stream)
            rest = amounts.searchsorted(both - amounts[drawn])
            fits = amounts[drawn] + amounts[rest] == both
            first[fits], second[fits] = drawn[fits], rest[fits]

    def _with_states(self, levels: Indices, stream: np.random.PCG64) -> Configuration:
        indices = np.empty(len(levels), index_type(len(self._states)))
        sums = np.diff(self._ends, prepend=0)
        for part in _parts(len(levels)):
            marks = self._ends[levels[part]] - sums[levels[part]]
            if len(self._levels) < len(self._states):
                marks += _below(sums[levels[part]], stream)
            indices[part] = self._ranked[self._marks.searchsorted(marks, "right")]
        return Configuration(self.torus, self._states, indices.reshape(self.torus.shape))


def _probe(rule: Rule, torus: Quotient) -> Quotient:
    """A small one on which the rule can run."""
    if not rule.lattice.is_periodic:
        return torus
    side = max(round(_PROBE_CELLS ** (1 / rule.lattice.dimension)), 2)
    return Torus(rule.lattice, rule.fitted((side,) * rule.lattice.dimension))


def _ranks_by_behaviour(rule: Rule, weights: Sequence[int], probe: Quotient) -> list[int]:
    """The states in order of weight, and then of what one step makes of them.

    So renumbered states get the same start from one seed, and not only an equally likely one. A
    state is tried among those that have a rank of their own. Numbers break the ties that remain.
    """
    ranks, probes = _ranks(weights), 0
    noise = (np.random.PCG64(0).random_raw(probe.cell_count) >> 32).reshape(probe.shape)
    while True:
        sharing = Counter(ranks)
        ordered = sorted(range(len(ranks)), key=ranks.__getitem__)
        tied = [i for i in ordered if sharing[ranks[i]] > 1]
        if not tied or (probes := probes + len(tied)) > _MOST_PROBES:
            return _ranks([(rank, i) for i, rank in enumerate(ranks)])
        known, outcomes = [i for i in ordered if sharing[ranks[i]] == 1], {}
        for i in tied:
            cells = np.array([*known, i], index_type(len(ranks)))[noise % (len(known) + 1)]
            _, after = evolve(rule, Configuration(probe, rule.states, cells), 1)
            outcomes[i] = tuple(
                np.where(after.indices == i, -1, np.take(ranks, after.indices)).flat
            )
        finer = _ranks([(rank, outcomes.get(i, ())) for i, rank in enumerate(ranks)])
        ranks = (
            finer if finer != ranks else _ranks([(r, i != tied[0]) for i, r in enumerate(ranks)])
        )


def _ranks(keys: Sequence[Any]) -> list[int]:
    """For each key, how many different ones are less."""
    places = {key: place for place, key in enumerate(sorted(set(keys)))}
    return [places[key] for key in keys]


def _below(bounds: Array, stream: np.random.PCG64) -> Array:
    """A random number from 0 up to each bound, which is not included."""
    return (stream.random_raw(len(bounds)) >> 1).astype(np.int64) % bounds


def _shuffled(items: Indices, stream: np.random.PCG64) -> Indices:
    """Many items are first dealt into heaps, so that no one sort outlasts the time limit."""
    if len(items) <= _SORTED_AT_ONCE:
        check_time()
        return items[np.argsort(stream.random_raw(len(items)), kind="stable")]
    heaps: list[list[Indices]] = [[] for _ in range(64)]
    for part in _parts(len(items)):
        chosen = (stream.random_raw(len(items[part])) % len(heaps)).astype(np.uint8)
        for i, heap in enumerate(heaps):
            heap.append(items[part][chosen == i])
    return np.concatenate([_shuffled(np.concatenate(heap), stream) for heap in heaps])


def _parts(count: int) -> Iterator[slice]:
    for first in range(0, count, _SORTED_AT_ONCE):
        check_time()
        yield slice(first, first + _SORTED_AT_ONCE)
