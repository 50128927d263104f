"""Integer functions of many variables as decision diagrams, and arithmetic on them."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ncca_prove.rules.diagram_levels import check_level, distinct_rows, reordered
from ncca_prove.rules.expressions import Array
from ncca_prove.rules.rule import Indices


@dataclass(frozen=True)
class Diagram:
    """An integer function that reads one variable on each level, starting from node `root`."""

    variables: tuple[int, ...]
    levels: tuple[Indices, ...]
    values: tuple[int, ...]
    """What the nodes below the last level stand for."""
    root: int = 0


def composed(source: Diagram, arguments: Sequence[int | None], background: int) -> Diagram:
    """The function with each variable renamed, or held at the background where there is no name."""
    variables, levels, root = [], list[Indices](), source.root
    for position, level in zip(source.variables, source.levels, strict=True):
        if (variable := arguments[position]) is not None:
            variables.append(variable)
            levels.append(level)
        elif levels:
            levels[-1] = level[:, background][levels[-1]]
        else:
            root = int(level[root, background])
    return _sorted(_reduced(Diagram(tuple(variables), tuple(levels), source.values, root)))


def revalued(diagram: Diagram, values: Sequence[int]) -> Diagram:
    """The diagram with these in place of its values."""
    return _reduced(replace(diagram, values=tuple(values)))


def added(parts: Sequence[Diagram], modulus: int) -> Diagram:
    """The sum of at least two, modulo a number unless that is 0."""
    add = (lambda a, b: (a + b) % modulus) if modulus else operator.add
    # Terms come in pairs that nearly cancel, so adding neighbours first keeps the sums small.
    while len(parts) > 1:
        pairs = [parts[i : i + 2] for i in range(0, len(parts), 2)]
        parts = [applied(add, pair[0], pair[1]) if len(pair) == 2 else pair[0] for pair in pairs]
    return parts[0]


def _reduced(diagram: Diagram) -> Diagram:
    """The same function with no node out of reach, no two nodes alike and no idle variable."""
    reached, rows = [np.array([diagram.root])], []
    for level in diagram.levels:
        rows.append(level[reached[-1]])
        reached.append(np.flatnonzero(np.bincount(rows[-1].ravel())))
    numbers: dict[int, int] = {}
    merged: Indices = np.array(
        [numbers.setdefault(diagram.values[leaf], len(numbers)) for leaf in reached[-1].tolist()]
    )
    variables, levels = list[int](), list[Indices]()
    for depth in reversed(range(len(rows))):
        renamed = np.empty(reached[depth + 1][-1] + 1, np.int32)
        renamed[reached[depth + 1]] = merged
        children = renamed[rows[depth]]
        if (children == children[:, :1]).all():
            merged = children[:, 0]
        else:
            level, merged = distinct_rows(children)
            variables.insert(0, diagram.variables[depth])
            levels.insert(0, level)
    return Diagram(tuple(variables), tuple(levels), tuple(numbers))


def _sorted(diagram: Diagram) -> Diagram:
    """The same function with its variables in ascending order."""
    variables = tuple(sorted(diagram.variables))
    if variables == diagram.variables:
        return diagram
    levels = reordered(diagram.levels, diagram.variables, variables)
    return Diagram(variables, tuple(levels), diagram.values)


def applied(
    combine: Callable[[Array, Array], Array],
    left: Diagram,
    right: Diagram,
    spend: Callable[[int], object] = int,
) -> Diagram:
    """`combine` takes arrays of Python integers. Both diagrams must have ascending variables.

    `spend` hears of the edges of each level before it is made.
    """
    # Walk both at once. A node of the result is a pair of nodes.
    variables = sorted({*left.variables, *right.variables})
    a, b = np.array([left.root]), np.array([right.root])
    levels = []
    for variable in variables:
        spend(len(a) * max(each.levels[0].shape[1] for each in (left, right) if each.levels))
        after_a, after_b = _children(left, variable, a), _children(right, variable, b)
        width = int(after_b.max()) + 1
        keys = after_a * width + after_b
        pairs, level = np.unique(keys, return_inverse=True)
        levels.append(level.reshape(keys.shape))
        a, b = np.divmod(pairs, width)
    values = combine(np.array(left.values, object)[a], np.array(right.values, object)[b])
    return _reduced(Diagram(tuple(variables), tuple(levels), tuple(values.tolist())))


def _children(diagram: Diagram, variable: int, nodes: Indices) -> Indices:
    if variable not in diagram.variables:
        return nodes[:, None]
    level = diagram.levels[diagram.variables.index(variable)]
    check_level(len(nodes), level.shape[1])
    return level[nodes].astype(np.int64)


def cheapest_path(diagram: Diagram, background: int) -> dict[int, int]:
    """A way to a value other than 0 that leaves the background as seldom as possible."""
    cost = np.array([0 if value else len(diagram.levels) + 1 for value in diagram.values])
    choices = []
    for level in reversed(diagram.levels):
        through = cost[level] + (np.arange(level.shape[1]) != background)
        choices.append(through.argmin(axis=1))
        cost = through.min(axis=1)
    path, node = {}, diagram.root
    for variable, level in zip(diagram.variables, diagram.levels, strict=True):
        state = int(choices.pop()[node])
        node = level[node, state]
        if state != background:
            path[variable] = state
    return path
