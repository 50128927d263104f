"""τ steps of a flow φ at one target cell, as terms in the states of the source cells nearby."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from ncca_prove.simulation.encoding import Encoding
from ncca_prove.simulation.queries import SmtExpression, smtlib
from ncca_prove.space.lattice import Cell, Lattice

Names: TypeAlias = Mapping[Cell, SmtExpression]
"""A term for the state of each source cell."""


def neighbours(lattice: Lattice, cell: Cell) -> list[Cell]:
    """The inputs of a cell, without itself."""
    return [other for other in lattice.inputs(cell) if other != cell]


def cone(lattice: Lattice, cell: Cell, steps: int) -> list[Cell]:
    """The cells that can affect this one in so many steps."""
    cells = {cell}
    for _ in range(steps):
        cells = {other for each in cells for other in lattice.inputs(each)}
    return sorted(cells)


@dataclass(frozen=True)
class Unrolling:
    """The claim G^τ(κ(c)) = κ(F(c)) at one target cell, where G has the flow `phi`."""

    encoding: Encoding
    steps: int
    cell: Cell
    has_flow: bool
    """Whether F is given by its flow `psi`, or else by its local function `delta`."""

    @cached_property
    def own(self) -> tuple[Cell, ...]:
        """The source cell that is held here, if any."""
        return tuple(self._scope(self.cell, 0))

    @cached_property
    def variables(self) -> list[Cell]:
        """The source cells that the claim depends on."""
        inputs = [cell for own in self.own for cell in self.encoding.source.inputs(own)]
        return sorted({*self._scope(self.cell, self.steps), *inputs})

    @cached_property
    def shared(self) -> tuple[Cell, ...]:
        """`own`, and then the variables that more than one part of the claim reads."""
        readers = Counter(cell for part in self._parts for cell in part if cell not in self.own)
        return (*self.own, *sorted(cell for cell, count in readers.items() if count > 1))

    @cached_property
    def groups(self) -> list[list[Cell]]:
        """The other variables, in groups such that no summand reads two groups."""
        return sorted(filter(None, (sorted(part.difference(self.shared)) for part in self._parts)))

    def reach(self, group: list[Cell]) -> list[Cell]:
        """The shared variables that are read together with a group."""
        read = {*self.own}.union(*(part for part in self._parts if part.intersection(group)))
        return [cell for cell in self.shared if cell in read]

    def claim(self, names: Names) -> SmtExpression:
        """The claim itself, written with no regard to the groups."""
        changes = [term for _, term in self._source_changes(names)]
        expected = ("+", self._state(self.cell, 0, names), *changes)
        return ("=", self._state(self.cell, self.steps, names), expected)

    def excess(self, group: list[Cell], names: Names) -> SmtExpression:
        """The summands of (left side − right side) that read a group."""
        everyone = {cell: names.get(cell, "") for cell in self.variables}
        return _sum([term for scope, term in self._summands(everyone) if scope & set(group)])

    @cached_property
    def _parts(self) -> list[frozenset[Cell]]:
        """The largest sets of variables that one summand reads."""
        summands = self._summands(dict.fromkeys(self.variables, ""))
        scopes = {frozenset(scope) for scope, _ in summands}
        return [scope for scope in scopes if not any(scope < other for other in scopes)]

    def _summands(self, names: Names) -> Iterator[tuple[set[Cell], SmtExpression]]:
        for step in range(self.steps):
            for other in neighbours(self.encoding.target, self.cell):
                scope = self._scope(self.cell, step) | self._scope(other, step)
                yield scope, self._gain(self.cell, other, step, names)
        for scope, term in self._source_changes(names):
            yield scope, ("-", term)

    def _source_changes(self, names: Names) -> Iterator[tuple[set[Cell], SmtExpression]]:
        """What F adds to the cell that is held here, in summands."""
        source = self.encoding.source
        for own in self.own:
            if self.has_flow:
                for other in neighbours(source, own):
                    yield {own, other}, ("psi", names[own], names[other])
            else:
                inputs = source.inputs(own)
                yield set(inputs), ("-", ("delta", *(names[cell] for cell in inputs)), names[own])

    def _scope(self, cell: Cell, step: int) -> set[Cell]:
        tenants = map(self.encoding.tenant, cone(self.encoding.target, cell, step))
        return {tenant for tenant in tenants if tenant is not None}

    def _state(self, cell: Cell, step: int, names: Names) -> SmtExpression:
        if step:
            others = neighbours(self.encoding.target, cell)
            gains = [self._gain(cell, other, step - 1, names) for other in others]
            return _sum([self._state(cell, step - 1, names), *gains])
        if (tenant := self.encoding.tenant(cell)) is None:
            return self.encoding.filler_at(cell)
        return ("+", names[tenant], self.encoding.offset(cell))

    def _gain(self, cell: Cell, other: Cell, step: int, names: Names) -> SmtExpression:
        return ("phi", self._state(cell, step, names), self._state(other, step, names))


def _sum(terms: list[SmtExpression]) -> SmtExpression:
    # In order, so that edges which differ only in direction ask the same question.
    return ("+", *sorted(terms, key=smtlib))
