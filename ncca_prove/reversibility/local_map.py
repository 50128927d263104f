"""A decision diagram placed on the lattice, with only the cells that it depends on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ncca_prove.rules.diagram_levels import Levels, distinct_rows, reduced, without_level
from ncca_prove.rules.diagrams import diagram_of
from ncca_prove.rules.rule import Indices, Rule
from ncca_prove.space.lattice import Cell, shifted


class TooLarge(Exception):
    """A method would pass its limit on size. Another may still decide."""


@dataclass(frozen=True, eq=False)
class LocalMap:
    """A rule, or a candidate for its inverse, on state indices."""

    cells: tuple[tuple[Cell, ...], ...]
    """For each site of the period at the origin, the cell that each level reads."""
    levels: Levels

    @property
    def states(self) -> int:
        """The number of states."""
        return int(self.levels[0].shape[1])

    def inputs(self, cell: Cell) -> list[Cell]:
        """The cells that this one reads."""
        return [shifted(other, cell) for other in self.cells[cell[-1]]]

    def apply(self, inputs: Sequence[Indices]) -> Indices:
        """The outputs, from an array for each level. They broadcast."""
        nodes: Indices = np.zeros((), np.intp)
        for level, states in zip(self.levels, inputs, strict=True):
            nodes = level[nodes, states]
        return nodes

    @cached_property
    def kinds(self) -> list[Indices]:
        """For each level, a number for each state: equal if the level cannot tell them apart."""
        return [distinct_rows(level.T)[1] for level in self.levels]


def local_map(rule: Rule) -> LocalMap:
    """The rule without the inputs that it ignores."""
    diagram = diagram_of(rule)
    cells = [[inputs[i] for i in diagram.order] for inputs in rule.lattice.neighbourhoods]
    return essential(cells, diagram.levels)


def essential(cells: Sequence[Sequence[Cell]], levels: Levels) -> LocalMap:
    """The diagram without its idle levels. A constant keeps one."""
    levels, kept = reduced(levels), list(range(len(levels)))
    for depth in reversed(range(len(levels))):
        if len(levels) > 1 and (levels[depth] == levels[depth][:, :1]).all():
            levels = without_level(levels, depth, 0)
            del kept[depth]
    return LocalMap(tuple(tuple(inputs[i] for i in kept) for inputs in cells), levels)
