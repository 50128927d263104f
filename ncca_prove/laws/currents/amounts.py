"""Integer functions of what some cells hold, such as a gain or a current, and sums of them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any, Self

import numpy as np

from ncca_prove.algebra.linear import Number, divide
from ncca_prove.laws.check.table_sums import added
from ncca_prove.laws.functions import Function, Table, as_diagram, leaves
from ncca_prove.rules import diagram_algebra as diagrams
from ncca_prove.rules.diagram_algebra import Diagram
from ncca_prove.rules.diagram_levels import expanded
from ncca_prove.rules.expressions import Array
from ncca_prove.rules.states import States
from ncca_prove.space.lattice import Cell, Shape

MAX_TABLE_ENTRIES = 2**26


@dataclass(frozen=True, eq=False)
class Amount(ABC):
    """It is false if it is always 0."""

    cells: Shape

    @abstractmethod
    def __bool__(self) -> bool: ...

    @abstractmethod
    def __neg__(self) -> Self: ...

    @abstractmethod
    def on(self, cells: Collection[Cell]) -> Self:
        """With the background in all other cells."""

    @abstractmethod
    def plus(self, *others: Self) -> Self:
        """The sum."""

    @abstractmethod
    def least(self, other: Self) -> Self:
        """The minimum."""

    def simplified(self) -> Self:
        """The same function, in a form that is false if it is always 0."""
        return self

    def positive(self) -> Self:
        """The amount where that is positive, and otherwise 0."""
        return -(-self).least(self.plus(-self))

    def moved(self, move: Callable[[Cell], Cell]) -> Self:
        """The same function of other cells."""
        return replace(self, cells=tuple(map(move, self.cells)))


@dataclass(frozen=True, eq=False)
class Listed(Amount):
    """A function of the indices of labels, with no cell that makes no difference.

    It is held as a table with an axis for each cell, or as a diagram whose variable i is cell i.
    Arithmetic keeps the form of its first operand, unless a table would be too large.
    """

    function: Array | Diagram
    labels: States
    background: int
    """An index."""
    modulus: int = 0

    def like(self, cells: Shape, function: Array | Function) -> Self:
        """Another function of the same labels."""
        if isinstance(function, Table):
            held, entries = integers(function.values), function.entries
            is_index = function.values == tuple(range(len(held)))
            function = entries.astype(held.dtype) if is_index else held[entries, ...]
        if isinstance(function, Diagram):
            values = [x % self.modulus if self.modulus else x for x in function.values]
            function = diagrams.revalued(function, values)
            cells = tuple([cells[variable] for variable in function.variables])
            function = replace(function, variables=tuple(range(len(cells))))
        else:
            if self.modulus:
                function = (function[None] % integers([self.modulus]))[0, ...]
            function = _narrowed(function)
            cells = tuple([cell for i, cell in enumerate(cells) if function.shape[i] > 1])
            function = function.squeeze()
        return replace(self, cells=cells, function=function)

    @cached_property
    def diagram(self) -> Diagram:
        """It reads the cells in order."""
        held = self.function
        return held if isinstance(held, Diagram) else as_diagram(Table.of(held))

    def table(self, cells: Shape) -> Array:
        """With an axis for each of these cells, of length 1 if it is not among its own."""
        table = self.function
        if isinstance(table, Diagram):
            table = integers(table.values)[expanded(table.levels) if table.levels else 0, ...]
        order = [self.cells.index(cell) for cell in cells if cell in self.cells]
        axes = [slice(None) if cell in self.cells else None for cell in cells]
        return table.transpose(order)[(*axes, ...)]

    def __bool__(self) -> bool:
        return bool(self.cells) or bool(self.table(()))

    def __neg__(self) -> Self:
        return self.mapped(np.negative)

    def on(self, cells: Collection[Cell]) -> Self:
        kept = tuple([cell for cell in self.cells if cell in cells])
        if kept == self.cells:
            return self
        if isinstance(self.function, Diagram):
            return self.like(kept, self._over(kept))
        held = [slice(None) if cell in kept else self.background for cell in self.cells]
        return self.like(kept, self.function[(*held, ...)])

    def plus(self, *others: Self) -> Self:
        cells = tuple(sorted({cell for term in (self, *others) for cell in term.cells}))
        if not self._is_table_on(cells):
            return reduce(lambda a, b: a._applied(np.add, b), others, self)
        tables = [term.table(cells) for term in (self, *others)]
        exact = np.min_scalar_type(-1 - sum(max(int(t.max()), -int(t.min())) for t in tables))
        parts, shape = [t.astype(exact, "C") for t in tables], (len(self.labels),) * len(cells)
        parts += [np.zeros(shape, exact)] if all(part.shape != shape for part in parts) else []
        return self.like(cells, added(parts))

    def least(self, other: Self) -> Self:
        return self._applied(np.minimum, other)

    def mapped(self, change: Callable[[Array], Array]) -> Self:
        """With each value changed, to one that is no larger."""
        if isinstance(self.function, Diagram):
            values = change(np.array(self.function.values, object)).tolist()
            return self.like(self.cells, replace(self.function, values=values))
        return self.like(self.cells, change(self.function[None])[0, ...])

    def times(self, factor: Number) -> Self:
        """A multiple. If its values are fractions, it serves for showing them and no more."""
        if abs(factor) == 1:
            return self if factor > 0 else -self
        values: list[Any] = [divide(factor * value, 1) for value in self.diagram.values]
        return self.like(self.cells, replace(self.diagram, values=tuple(values)))

    def as_diagram(self) -> Self:
        """Held as a diagram that reads the cells in ascending order."""
        cells = tuple(sorted(self.cells))
        return self.like(cells, self._over(cells))

    def at(self, labels: Sequence[Array]) -> Array:
        """Its values, for an array of indices of labels in each of its cells."""
        return integers(self.diagram.values)[leaves(self.diagram, labels), ...]

    def _is_table_on(self, cells: Shape) -> bool:
        is_small = len(self.labels) ** len(cells) <= MAX_TABLE_ENTRIES
        return is_small and not isinstance(self.function, Diagram)

    def _applied(self, combine: Callable[[Array, Array], Array], other: Self) -> Self:
        cells = self.cells
        if not set(other.cells) <= set(cells):
            cells = tuple(sorted({*cells, *other.cells}))
        if self._is_table_on(cells):
            return self.like(cells, combine(self.table(cells)[None], other.table(cells))[0, ...])
        return self.like(cells, diagrams.applied(combine, self._over(cells), other._over(cells)))

    def _over(self, cells: Shape) -> Diagram:
        """As a diagram whose variable i is the ith of these cells."""
        variables = [cells.index(cell) if cell in cells else None for cell in self.cells]
        return diagrams.composed(self.diagram, variables, self.background)


def integers(values: Sequence[int]) -> Array:
    """In the smallest type that holds them and their negatives: Python integers if need be."""
    return np.array(values, np.min_scalar_type(-1 - max(map(abs, values))))


def _narrowed(table: Array) -> Array:
    """The table with each axis that makes no difference cut to length 1."""
    for axis in range(table.ndim):
        before = (slice(None),) * axis
        first, last = table[(*before, slice(1))], table[(*before, slice(-1, None))]
        if table.shape[axis] > 1 and (last == first).all() and (table == first).all():
            table = first
    return table
