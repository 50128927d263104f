"""Find the state that a cell had from a window of the image, and check that by composition.

Both read the window one cell at a time. The *past* is what still matters of the configuration
before the step: the state of the target cell, and of each cell that the rest of the window reads,
as far as its readers can tell. So a lattice gas costs a few bits for each cell, not all its states.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ncca_prove.reversibility.local_map import LocalMap, TooLarge
from ncca_prove.rules.diagram_levels import Levels, distinct_rows
from ncca_prove.rules.rule import Indices
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Cell

MAX_WINDOW_CELLS = 128
MAX_SWEEP_CASES = 2**24
"""For one cell of a window."""


class _Step(NamedTuple):
    """Reading one cell. Both arrays are indexed by the past, then by the cells first met here."""

    outputs: Indices
    pasts: Indices
    radix: int
    """The number of pasts afterwards. The target's state is the leading digit of each."""


def windows(rule: LocalMap, target: Cell) -> Iterator[list[Cell]]:
    """The cells that read the target; then each time those that read, or are read by, these."""
    window = set(rule.readers(target))
    while 0 < len(window) <= MAX_WINDOW_CELLS:
        yield sorted(window)
        more = {other for cell in window for other in rule.inputs(cell) + rule.readers(cell)}
        if more <= window:
            return
        window |= more


def recover(rule: LocalMap, target: Cell, window: Sequence[Cell]) -> Levels | None:
    """A diagram that reads the window and gives the target's earlier state, if that is settled.

    A node is the set of pasts that fit the outputs so far. The first k nodes of each level are
    those in which the target is known, and they need no set.
    """
    count = rule.states
    nodes, pasts = np.zeros(count, np.int64), np.arange(count)
    levels: list[Indices] = []
    for step in _sweep(rule, target, window):
        _check_size(len(pasts) * step.outputs.shape[1])
        edges = nodes[:, None] * count + step.outputs[pasts]
        edges, pasts = np.divmod(_distinct(edges * step.radix + step.pasts[pasts]), step.radix)
        starts = np.searchsorted(edges, np.arange((nodes[-1] + 1) * count + 1))
        if (starts[1:] == starts[:-1]).any():
            return None  # Some outputs have no past, and a reversible rule is onto.
        targets = pasts // (step.radix // count)
        level, sets = targets[starts[:-1]], dict[bytes, int]()
        for edge in np.flatnonzero(level != targets[starts[1:] - 1]):
            members = pasts[starts[edge] : starts[edge + 1]].tobytes()
            level[edge] = sets.setdefault(members, count + len(sets))
        known = np.arange(count if levels else 0).repeat(count)
        levels.append(np.concatenate([known, level]).reshape(-1, count))
        if not sets:
            return levels
        pasts = np.frombuffer(b"".join(sets), np.int64)
        nodes = np.arange(len(sets)).repeat([len(members) // 8 for members in sets])
    return None


def undoes(rule: LocalMap, target: Cell, window: Sequence[Cell], inverse: Levels) -> bool:
    """Whether the rule and then this diagram leave the target as it was, in every configuration."""
    nodes, pasts = np.zeros(rule.states, np.int64), np.arange(rule.states)
    for step, level in zip(_sweep(rule, target, window), inverse, strict=True):
        _check_size(len(pasts) * step.outputs.shape[1])
        below = level[nodes[:, None], step.outputs[pasts]].astype(np.int64)
        nodes, pasts = np.divmod(_distinct(below * step.radix + step.pasts[pasts]), step.radix)
    return np.array_equal(nodes, pasts)


def _sweep(rule: LocalMap, target: Cell, window: Sequence[Cell]) -> Iterator[_Step]:
    every = np.arange(rule.states)
    # How the rest of the window sorts the states of each cell, from the end backwards.
    kinds: list[dict[Cell, Indices]] = [{target: every}]
    for reader in reversed(window):
        kinds.append(dict(kinds[-1]))
        for cell, seen in zip(rule.inputs(reader), rule.sites[reader[-1]].kinds, strict=True):
            later = kinds[-1].get(cell, seen)
            kinds[-1][cell] = distinct_rows(np.stack([later, seen], axis=1))[1]
    live = [target]
    for reader, (before, after) in zip(window, pairwise(reversed(kinds)), strict=True):
        cells = list(dict.fromkeys(live + rule.inputs(reader)))
        samples = [np.unique(before[cell], return_index=True)[1] for cell in cells]
        shape = [len(states) for states in samples]
        _check_size(math.prod(shape))
        axes = dict(zip(cells, np.ix_(*samples), strict=True))
        outputs = rule.sites[reader[-1]].apply([axes[cell] for cell in rule.inputs(reader)])
        outputs = np.broadcast_to(outputs, shape)
        rows, live = math.prod(shape[: len(live)]), [cell for cell in cells if cell in after]
        pasts, count = np.zeros((), np.int64), 1
        for cell in live:
            size = int(after[cell].max()) + 1
            pasts, count = pasts * size + after[cell][axes[cell]], count * size
        pasts = np.broadcast_to(pasts, shape)
        yield _Step(outputs.reshape(rows, -1), pasts.reshape(rows, -1), count)


def _distinct(numbers: Indices) -> Indices:
    """Ascending. Sorting is many times faster than the hashing in `np.unique`."""
    ordered = np.sort(numbers, axis=None)
    return ordered.compress(np.append(True, ordered[1:] != ordered[:-1]))


def _check_size(cases: int) -> None:
    check_time()
    if cases > MAX_SWEEP_CASES:
        raise TooLarge
