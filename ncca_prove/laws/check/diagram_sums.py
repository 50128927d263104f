"""Deciding an identity on a decision diagram, by adding diagrams. No table is ever written out."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from ncca_prove.laws.check.identities import Arguments, Failure, Identity
from ncca_prove.rules.diagram_levels import check_level, distinct_rows, reordered
from ncca_prove.rules.rule import DiagramRule, Indices
from ncca_prove.runtime.errors import InputError, Undecided


@dataclass(frozen=True)
class Diagram:
    """An integer function that reads one variable on each level, starting from node `root`."""

    variables: tuple[int, ...]
    levels: tuple[Indices, ...]
    values: tuple[int, ...]
    """What the nodes below the last level stand for."""
    root: int = 0


@contextmanager
def within_room() -> Iterator[None]:
    """A diagram of our own making that grows too large is no fault of the input."""
    try:
        yield
    except InputError as error:
        raise Undecided(error.cause) from None


class DiagramSums:
    """The identities of one weighted rule, modulo a number unless that is 0."""

    def __init__(
        self, rule: DiagramRule, weights: Sequence[int], background: int, modulus: int
    ) -> None:
        self._background, self._modulus = background, modulus
        self._order = rule.order
        self._rule, self._state = weighted(rule, weights), weighted(None, weights)

    @within_room()
    def smallest(self, identity: Identity) -> Failure | None:
        """A failure with the fewest variables off the background."""
        total = added([self._term(*term) for term in identity.terms], self._modulus)
        if not any(total.values):
            return None
        path = cheapest_path(total, self._background)
        return Failure(identity, {self._order[rank]: state for rank, state in path.items()})

    def _term(self, coefficient: int, arguments: Arguments) -> Diagram:
        """Its variables are named by their rank in the rule's own order, and read in that order."""
        source = self._rule if len(arguments) > 1 else self._state
        scaled = replace(source, values=tuple([coefficient * value for value in source.values]))
        ranks = [
            None if variable is None else self._order.index(variable) for variable in arguments
        ]
        return composed(scaled, ranks, self._background)


def weighted(rule: DiagramRule | None, weights: Sequence[int]) -> Diagram:
    """The weight of the rule's output, or with no rule, of the state of variable 0."""
    if rule is None:
        return _reduced(Diagram((0,), (np.arange(len(weights))[None],), tuple(weights)))
    return _reduced(Diagram(rule.order, rule.levels, tuple(weights)))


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
    # Terms come in pairs that nearly cancel, so adding neighbours first keeps the sums small.
    while len(parts) > 1:
        pairs = [parts[i : i + 2] for i in range(0, len(parts), 2)]
        parts = [_sum(pair[0], pair[1], modulus) if len(pair) == 2 else pair[0] for pair in pairs]
    return parts[0]


def value_at(diagram: Diagram, state: int) -> int:
    """The value when every variable has this state."""
    node = diagram.root
    for level in diagram.levels:
        node = level[node, state]
    return diagram.values[node]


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


def _sum(left: Diagram, right: Diagram, modulus: int) -> Diagram:
    """Walk both diagrams at once. A node of the sum is a pair of nodes."""
    variables = sorted({*left.variables, *right.variables})
    a, b = np.array([left.root]), np.array([right.root])
    levels = []
    for variable in variables:
        after_a, after_b = _children(left, variable, a), _children(right, variable, b)
        width = int(after_b.max()) + 1
        keys = after_a * width + after_b
        pairs, level = np.unique(keys, return_inverse=True)
        levels.append(level.reshape(keys.shape))
        a, b = np.divmod(pairs, width)
    values = [left.values[i] + right.values[j] for i, j in zip(a.tolist(), b.tolist(), strict=True)]
    values = [value % modulus for value in values] if modulus else values
    return _reduced(Diagram(tuple(variables), tuple(levels), tuple(values)))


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
