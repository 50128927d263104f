"""Decision diagrams placed on the lattice, with only the cells that they depend on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ncca_prove.rules.diagram_levels import Levels, distinct_rows, reduced, without_level
from ncca_prove.rules.diagrams import diagram_of
from ncca_prove.rules.dynamics import Size, Stage, places
from ncca_prove.rules.rule import Indices
from ncca_prove.space.lattice import Cell, Lattice, Shape


class TooLarge(Exception):
    """A method would pass its limit on size. Another may still decide."""


@dataclass(frozen=True, eq=False)
class Site:
    """What one cell of the period at the origin computes, on state indices."""

    cells: Shape
    """The cell that each level reads."""
    levels: Levels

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


@dataclass(frozen=True, eq=False)
class LocalMap:
    """One step. If it has a period, its lattice has a site for each place in that."""

    lattice: Lattice
    sites: tuple[Site, ...]

    @property
    def states(self) -> int:
        """The number of states."""
        return int(self.sites[0].levels[0].shape[1])

    def inputs(self, cell: Cell) -> list[Cell]:
        """The cells that this one reads."""
        return [self.lattice.shifted(other, cell) for other in self.sites[cell[-1]].cells]

    def readers(self, cell: Cell) -> list[Cell]:
        """The cells that read this one."""
        lattice = self.lattice
        return [
            lattice.shifted(lattice.relative(lattice.origin(number), other), cell)
            for number, site in enumerate(self.sites)
            for other in site.cells
            if other[-1] == cell[-1]
        ]


def local_map(step: Stage, lattice: Lattice) -> LocalMap:
    """The step without the inputs that it ignores."""
    sites = []
    for place in places(step.period):
        diagram = diagram_of(function := step.functions[place])
        for cells in function.lattice.neighbourhoods:
            if not step.only:
                cells = tuple([_as_site(lattice.shifted(c, place), step.period) for c in cells])
            sites.append(essential([cells[i] for i in diagram.order], diagram.levels))
    if not step.only:
        origins = [(_as_site((*place, 0), step.period),) for place in places(step.period)]
        lattice = replace(lattice, neighbourhoods=tuple(origins), centre=0)
    return LocalMap(lattice, tuple(sites))


def essential(cells: Sequence[Cell], levels: Levels) -> Site:
    """The diagram without its idle levels. A constant keeps one. Cells may be left over."""
    levels, kept = reduced(levels), list(cells[: len(levels)])
    for depth in reversed(range(len(levels))):
        if len(levels) > 1 and (levels[depth] == levels[depth][:, :1]).all():
            levels = without_level(levels, depth, 0)
            del kept[depth]
    return Site(tuple(kept), levels)


def _as_site(cell: Cell, period: Size) -> Cell:
    copy, place = zip(*map(divmod, cell, period), strict=True)
    return (*copy, places(period).index(place))


def as_cell(cell: Cell, period: Size) -> Cell:
    """The cell of the rule's own lattice that a cell of a periodic step's map stands for."""
    place = places(period)[cell[-1]]
    return (*(n * side + x for n, side, x in zip(cell, period, place, strict=False)), 0)


def as_cells(pair: Indices, period: Size) -> Indices:
    """The same for configurations [2, …, y, x, site] on a torus."""
    split = pair.reshape(*pair.shape[:-1], *period[::-1])
    axes = [1 + axis + half * len(period) for axis in range(len(period)) for half in (0, 1)]
    return split.transpose(0, *axes).reshape(2, *np.multiply(pair.shape[1:-1], period[::-1]), 1)
