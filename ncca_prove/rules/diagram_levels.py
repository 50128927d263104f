"""Operations on the levels of a decision diagram, in the layout of `DiagramRule.levels`."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from ncca_prove.rules.rule import Indices, index_type
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError

Levels: TypeAlias = Sequence[Indices]

MAX_LEVEL_EDGES = 2**25


def check_level(nodes: int, states: int) -> None:
    """Call before making a level of this size."""
    check_time()
    if nodes * states > MAX_LEVEL_EDGES:
        raise InputError(
            "the rule is too large: one level of its decision diagram "
            f"passes the limit of {MAX_LEVEL_EDGES:,} edges"
        )


def distinct_rows(array: Indices) -> tuple[Indices, Indices]:
    """The different rows in order of first appearance, and which of them each row is."""
    if not array.size:
        return array[:1], np.zeros(len(array), np.intp)
    base = int(array.max()) + 1
    array = np.ascontiguousarray(array, index_type(base))
    if len(array) > 2**12 and array.shape[1] * base.bit_length() < 64:
        # Many short rows, as a listed table has, are sorted faster than they are hashed.
        packed = np.zeros(len(array), np.int64)
        for column in array.T:
            packed = packed * base + column.astype(np.int64)
        first, which = _by_appearance(packed)
        return array[first], which
    keys = array.view(f"V{array.itemsize * array.shape[1]}").ravel().tolist()
    numbers: dict[bytes, int] = {}
    which = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    return np.frombuffer(b"".join(numbers), array.dtype).reshape(len(numbers), -1), which


def merged(levels: Levels) -> tuple[list[Indices], Indices]:
    """The levels with equal nodes made one, and the new number of each node of the first."""
    level, which = distinct_rows(levels[-1])
    result = [level]
    for above in reversed(levels[:-1]):
        level, which = distinct_rows(which.astype(index_type(len(level)))[above])
        result.append(level)
    return result[::-1], which


def reduced(levels: Levels) -> list[Indices]:
    """The smallest diagram of the function at node 0. Equal functions get equal arrays."""
    reached = []
    nodes: Indices = np.zeros(1, np.intp)
    for level in levels[:-1]:
        edges = level[nodes].ravel()
        first, which = _by_appearance(edges)
        reached.append(which.reshape(len(nodes), -1))
        nodes = edges[first]
    return merged([*reached, levels[-1][nodes]])[0]


def table_levels(table: Indices) -> list[Indices]:
    """The diagram that reads the axes of a table in turn."""
    levels = []
    for size in reversed(table.shape):
        check_time()
        level, table = distinct_rows(table.reshape(-1, size))
        levels.append(level)
    return levels[::-1]


def expanded(levels: Levels) -> Indices:
    """The table with one axis for each level."""
    table: Indices = levels[0][0]
    for level in levels[1:]:
        table = level.take(table, axis=0)
    return table


def path_to(levels: Levels, node: int) -> list[int]:
    """The state indices that lead from the root to a node just below these levels."""
    path = []
    for level in reversed(levels):
        node, state = divmod(int(np.argmax(level == node)), level.shape[1])
        path.append(state)
    return path[::-1]


def without_level(levels: Levels, depth: int, state: int) -> list[Indices]:
    """The diagram with the input of one level held in one state."""
    targets = levels[depth][:, state]
    if depth == 0:
        return reduced([levels[1][targets], *levels[2:]])
    return reduced([*levels[: depth - 1], targets[levels[depth - 1]], *levels[depth + 1 :]])


def with_idle_level(levels: Levels, depth: int) -> list[Indices]:
    """The diagram with one more level, whose input makes no difference."""
    nodes = len(levels[depth]) if depth < len(levels) else int(levels[-1].max()) + 1
    idle = np.arange(nodes).repeat(levels[0].shape[1]).reshape(nodes, -1)
    return [*levels[:depth], idle, *levels[depth:]]


def reordered(levels: Levels, order: Sequence[int], wanted: Sequence[int]) -> list[Indices]:
    """The diagram that reads the same inputs in another order."""
    result = list(levels)
    for depth in _swaps([wanted.index(position) for position in order]):
        upper, lower = result[depth : depth + 2]
        check_level(upper.size, lower.shape[1])
        crossed = lower[upper].transpose(0, 2, 1).reshape(-1, upper.shape[1])
        result[depth + 1], which = distinct_rows(crossed)
        result[depth] = which.reshape(len(upper), -1)
    return reduced(result)


def _by_appearance(keys: Indices) -> tuple[Indices, Indices]:
    """Where each different key first appears, in ascending order, and which of them each is."""
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[which]


def _swaps(ranks: list[int]) -> Iterator[int]:
    """The exchanges of neighbours that sort a list."""
    for end in range(1, len(ranks)):
        for i in reversed(range(end)):
            if ranks[i] > ranks[i + 1]:
                ranks[i], ranks[i + 1] = ranks[i + 1], ranks[i]
                yield i
