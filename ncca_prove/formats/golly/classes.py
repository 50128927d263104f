"""A rule as a short table, in which states that a cell cannot tell apart share a variable."""

from typing import NamedTuple

import numpy as np

from ncca_prove.formats.golly.table import Values
from ncca_prove.formats.tables.rows import MAX_ROWS
from ncca_prove.formats.tables.rows_to_write import by_own_state, changes
from ncca_prove.rules.diagram_levels import Levels, distinct_rows
from ncca_prove.rules.rule import DiagramRule
from ncca_prove.space.symmetry import Symmetry

MAX_WRITTEN_TRANSITIONS = 250_000
"""Golly expands the symmetries and scans all the results for each cell."""


class ClassRow(NamedTuple):
    """A set of states for each column, the cell's own first."""

    sets: tuple[Values, ...]
    output: int


def class_rows(rule: DiagramRule, symmetry: Symmetry) -> list[ClassRow] | None:
    """Rows that do not overlap and cover each change of state; None if there are too many."""
    rows = []
    room = MAX_WRITTEN_TRANSITIONS
    for own, levels in enumerate(by_own_state(rule)):
        _, kinds = distinct_rows(np.concatenate(levels).T)
        classes = [tuple(np.flatnonzero(kinds == k).tolist()) for k in range(kinds.max() + 1)]
        coarse = [level[:, [members[0] for members in classes]] for level in levels]
        room -= _count_changes(coarse, own)
        if room < 0:
            return None
        for row in changes(rule, own, coarse, symmetry, MAX_ROWS).tolist():
            neighbours = (classes[row[i]] for i in rule.lattice.neighbour_indices)
            rows.append(ClassRow(((own,), *neighbours), row[-1]))
    return rows


def _count_changes(levels: Levels, own: int) -> int:
    counts = (levels[-1] != own).sum(axis=1)
    for level in reversed(levels[:-1]):
        counts = counts.clip(max=MAX_WRITTEN_TRANSITIONS + 1)[level].sum(axis=1)
    return int(counts[0])
