"""A rule's table as rows of state indices, one row for each orbit."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ncca_prove.formats.tables.rows import MAX_ROWS
from ncca_prove.rules.diagram_levels import Levels, without_level
from ncca_prove.rules.diagrams import diagram_of
from ncca_prove.rules.orbit_rows import canonical_rows
from ncca_prove.rules.rule import DiagramRule, Indices, Rule, index_type
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.symmetry import Symmetry


class TooManyRows(InputError):
    """The table cannot be listed."""

    def __init__(self, cause: str = "") -> None:
        super().__init__(cause or f"the table would have more rows than the limit of {MAX_ROWS:,}")


def can_list(rule: Rule, symmetry: Symmetry) -> bool:
    """Whether `all_rows` stays within the limit."""
    count = len(rule.states)
    return (symmetry.orbit_count(count) if symmetry.is_full else rule.entry_count) <= MAX_ROWS


def all_rows(rule: Rule, symmetry: Symmetry) -> Indices:
    """Every row `inputs…, next`."""
    if not can_list(rule, symmetry):
        raise TooManyRows
    inputs = _representatives(symmetry, len(rule.states))
    return np.column_stack([inputs, rule.local().apply(list(inputs.T))])


def changing_rows(rule: Rule, symmetry: Symmetry) -> Indices:
    """The rows whose cell changes its state, found without visiting the others."""
    diagram = diagram_of(rule)
    blocks: list[Indices] = []
    for own, levels in enumerate(by_own_state(diagram)):
        room = MAX_ROWS - sum(map(len, blocks))
        blocks.append(changes(diagram, own, levels, symmetry, room))
    return np.concatenate(blocks)


def by_own_state(rule: DiagramRule) -> Iterator[Levels]:
    """For each state of the cell, the diagram that reads just its neighbours."""
    depth = rule.order.index(rule.lattice.centre)
    for own in range(len(rule.states)):
        check_time()
        yield without_level(rule.levels, depth, own)


def changes(rule: DiagramRule, own: int, levels: Levels, symmetry: Symmetry, room: int) -> Indices:
    """The rows in which one of the diagrams of `by_own_state` changes the cell."""
    leads_to_change = [levels[-1] != own]
    for level in reversed(levels[:-1]):
        leads_to_change.insert(0, leads_to_change[0].any(axis=1)[level])
    small = index_type(len(rule.states))
    paths = np.full((1, 1), own, small)
    nodes: Indices = np.zeros(1, np.intp)
    for depth, (level, useful) in enumerate(zip(levels, leads_to_change, strict=True)):
        if len(nodes) * level.shape[1] > 50 * MAX_ROWS:
            raise TooManyRows
        steps = useful[nodes]
        if symmetry.is_full and depth:
            steps &= np.arange(level.shape[1]) >= paths[:, -1:]
        if np.count_nonzero(steps) > room * (1 if symmetry.is_full else min(symmetry.order, 4)):
            raise TooManyRows
        parents, states = np.nonzero(steps)
        paths = np.column_stack([paths[parents], states.astype(small)])
        nodes = level[nodes[parents], states]
    centre = rule.lattice.centre
    inputs = paths[:, np.argsort([centre, *(i for i in rule.order if i != centre)])]
    least = canonical_rows(inputs, symmetry)
    rows = np.column_stack([least, nodes.astype(small)])
    if not symmetry.is_full:
        rows = rows[(least == inputs).all(axis=1)]
    if len(rows) > room:
        raise TooManyRows
    return rows[np.lexsort(rows.T[::-1])]


@lru_cache(maxsize=1)
def _representatives(symmetry: Symmetry, count: int) -> Indices:
    """Kept, as `find` writes a great many rules of one shape."""
    small = index_type(count)
    if symmetry.is_full:
        return np.fromiter(symmetry.representatives(range(count)), (small, symmetry.arity))
    inputs = np.indices((count,) * symmetry.arity, small).reshape(symmetry.arity, -1).T
    least: Indices = inputs[(canonical_rows(inputs, symmetry) == inputs).all(axis=1)]
    return least
