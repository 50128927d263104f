"""From a list of transitions, of which the first that matches applies, to a decision diagram.

Each transition becomes a diagram of its own, with one extra output for "no match". Neighbours in
the list are then merged in rounds, and all the merges of a round are one pass over shared arrays.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ncca_prove.rules.diagram_levels import Levels, check_level, distinct_rows, merged
from ncca_prove.rules.rule import Indices

Transition: TypeAlias = tuple[int, ...]
"""The number of a set of states for each input, the cell's own first, then the output."""

_BATCH_EDGES = 2**20


class _Forest(NamedTuple):
    """Diagrams that share their nodes."""

    levels: Levels
    roots: Indices

    def only(self, which: slice | Indices) -> "_Forest":
        return _Forest(self.levels, self.roots[which])


def first_match(
    transitions: Sequence[Transition], members: NDArray[np.bool_], *, any_order: bool
) -> Levels:
    """The diagram that reads the inputs in turn. Some transition must match every entry.

    `members[set, state]` says which states each set has. With `any_order`, a transition matches
    every arrangement of its neighbours.
    """
    count = members.shape[1]
    if len(transitions) * count * (16 if any_order else 1) > _BATCH_EDGES:
        half = len(transitions) // 2
        early, late = (
            _Forest(first_match(part, members, any_order=any_order), np.zeros(1, np.intp))
            for part in (transitions[:half], transitions[half:])
        )
        return _first_of(early, late, count).levels
    forest = _each_alone(transitions, members, any_order)
    while True:
        # An odd one out is paired with itself.
        early_ones = np.arange(0, len(forest.roots), 2)
        late_ones = (early_ones + 1).clip(max=len(forest.roots) - 1)
        forest = _first_of(forest.only(early_ones), forest.only(late_ones), count)
        if len(forest.roots) == 1:
            return forest.levels


def _each_alone(
    transitions: Sequence[Transition], members: NDArray[np.bool_], any_order: bool
) -> _Forest:
    """One diagram for each transition."""
    count = members.shape[1]
    # Going down, a node is what is left to match, and number 0 is the node that cannot match.
    # Out of order, the next input may use up any one of the sets that are left.
    layer: Sequence[Transition] = transitions
    steps: list[Indices] = []
    for depth in range(len(transitions[0]) - 1):
        below: dict[Transition, int] = {}
        width = len(layer[0]) - 1 if any_order and depth else 1
        check_level(len(layer) * width, count)
        choices = [
            (rest[i], below.setdefault(rest[:i] + rest[i + 1 :], len(below) + 1))
            for rest in layer
            for i in range(width)
        ]
        steps.append(np.array([(0, 0)] * width + choices).reshape(-1, width, 2))
        layer = list(below)
    forest = _Forest([], np.array([count, *(output for (output,) in layer)]))
    for step in reversed(steps):
        sets, targets = step.reshape(-1, 2).T
        children = forest.roots.astype(np.uint32)
        level, roots = distinct_rows(np.where(members[sets], children[targets, None], children[0]))
        options = roots.reshape(len(step), -1)
        forest = _Forest([level, *forest.levels], roots)
        while options.shape[1] > 1:
            half = (options.shape[1] + 1) // 2
            early, late = (
                _Forest(forest.levels, part.ravel())
                for part in (options[:, :half], options[:, -half:])
            )
            forest = _first_of(early, late, count)
            options = forest.roots.reshape(len(step), half)
    return forest.only(slice(1, None))


def _first_of(early: _Forest, late: _Forest, no_match: int) -> _Forest:
    """For each pair of roots: the early diagram where it matches, and the late one elsewhere."""
    left, right, roots = _distinct_pairs(early.roots, late.roots)
    levels = []
    for one, other in zip(early.levels[:-1], late.levels[:-1], strict=True):
        check_level(len(left), no_match)
        left, right, level = _distinct_pairs(one[left], other[right])
        levels.append(level)
    check_level(len(left), no_match)
    outputs = early.levels[-1][left]
    levels.append(np.where(outputs == no_match, late.levels[-1][right], outputs))
    smaller, numbers = merged(levels)
    return _Forest(smaller, numbers[roots])


def _distinct_pairs(left: Indices, right: Indices) -> tuple[Indices, Indices, Indices]:
    """The different pairs of nodes, and which of them each pair is."""
    base = int(right.max()) + 1
    keys = (left.astype(np.int64) * base + right).ravel()
    # Most states lead to the same node as the one before, and need not be sorted.
    is_new = np.concatenate([[True], keys[1:] != keys[:-1]])
    pairs, which = np.unique(keys[is_new], return_inverse=True)
    numbers = which.astype(np.uint32)[is_new.cumsum(dtype=np.int32) - 1]
    return pairs // base, pairs % base, numbers.reshape(left.shape)
