"""Functions of a few cells' labels with exact values, stored as tables or as decision diagrams."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import Any, TypeAlias

import numpy as np

from ncca_prove.rules.diagram_algebra import Diagram, revalued
from ncca_prove.rules.diagram_levels import check_level, table_levels
from ncca_prove.rules.expressions import Array
from ncca_prove.rules.labels import Labels
from ncca_prove.rules.rule import Indices
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError, Undecided


@dataclass(frozen=True, eq=False)
class Table:
    """It has an axis for each variable, and holds positions in `values`."""

    entries: Indices
    values: tuple[int, ...]

    @classmethod
    def of(cls, array: Array) -> "Table":
        """The table of these values."""
        values, entries = np.unique(array, return_inverse=True)
        return cls(entries.reshape(array.shape), tuple(values.tolist()))


Function: TypeAlias = Table | Diagram


def leaves(function: Function, labels: Sequence[Indices | int]) -> Indices:
    """Positions in its `values`, for an array of label indices in each variable. They broadcast."""
    if isinstance(function, Table):
        return np.asarray(function.entries[tuple(labels)])
    nodes: Indices = np.array(function.root)
    for variable, level in zip(function.variables, function.levels, strict=True):
        nodes = level[nodes, labels[variable]]
    return nodes


def reached(function: Function, labels: Indices) -> Indices:
    """The positions in its `values` that it takes while every variable is one of these labels."""
    if isinstance(function, Table):
        return np.unique(function.entries[np.ix_(*[labels] * function.entries.ndim)])
    nodes = np.array([function.root])
    for level in function.levels:
        nodes = np.flatnonzero(np.bincount(level[np.ix_(nodes, labels)].ravel()))
    return nodes


def as_diagram(function: Function) -> Diagram:
    """The same function, reduced."""
    if isinstance(function, Table):
        levels = tuple(table_levels(function.entries))
        function = Diagram(tuple(range(len(levels))), levels, function.values)
    return revalued(function, function.values)


def size(function: Function) -> int:
    """The entries of a table, or the edges of a diagram."""
    return (
        function.entries.size if isinstance(function, Table) else sum(map(np.size, function.levels))
    )


def relabelled(function: Function, indices: Indices) -> Function:
    """The function on other labels, of which label i stands for `indices[i]`."""
    if isinstance(function, Table):
        return Table(function.entries[np.ix_(*[indices] * function.entries.ndim)], function.values)
    return replace(function, levels=tuple([level[:, indices] for level in function.levels]))


def expected(function: Function, labels: Labels) -> Diagram:
    """Its mean over the coins, as a function of state indices. The values are fractions."""
    diagram, count = as_diagram(function), len(labels.states)
    chances = [labels.probability(label) for label in labels.all[::count]]
    unit = math.lcm(*[chance.denominator for chance in chances])
    shares = [int(chance * unit) for chance in chances]
    # A node of the mean is a share for each node that the states read so far may lead to.
    nodes, levels = [frozenset([(diagram.root, 1)])], []
    for level in diagram.levels:
        check_level(len(nodes), level.shape[1])
        below, rows = dict[frozenset[tuple[int, int]], int](), level.tolist()
        edges = []
        for node, state in product(nodes, range(count)):
            check_time()
            after = Counter[int]()
            for old, share in node:
                for child, chance in zip(rows[old][state::count], shares, strict=True):
                    after[child] += share * chance
            edges.append(below.setdefault(frozenset((+after).items()), len(below)))
        nodes = list(below)
        levels.append(np.reshape(edges, (-1, count)))
    sums = [sum(share * diagram.values[leaf] for leaf, share in node) for node in nodes]
    means: list[Any] = [Fraction(total, unit ** len(levels)) for total in sums]
    return Diagram(diagram.variables, tuple(levels), tuple(means))


@contextmanager
def within_room() -> Iterator[None]:
    """A diagram of our own making that grows too large is no fault of the input."""
    try:
        yield
    except InputError as error:
        raise Undecided(error.cause) from None
