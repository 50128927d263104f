"""Currents: what moves, from which cell to which, on seeing what.

A law holds exactly when each cell's gain is what some currents bring, less what they take away.
"""

from collections.abc import ItemsView, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ncca_prove.laws.currents.amounts import Listed
from ncca_prove.rules.dynamics import Size
from ncca_prove.rules.states import States
from ncca_prove.runtime.limits import SMALL_TABLE
from ncca_prove.space.lattice import Cell, Lattice, Shape


@dataclass(frozen=True)
class Channel:
    """At every translate, some amount moves from `source` to `target`."""

    source: Cell
    target: Cell
    sees: Shape
    """The cells that settle the amount."""
    period: Size = field(default=(), kw_only=True)
    """If not empty, the translates are those by its multiples."""
    stage: int | None = field(default=None, kw_only=True)
    """Counted from 0, if it belongs to one stage of a model, or one partition of a block rule."""


@dataclass(frozen=True)
class Current(Channel):
    """A channel whose amounts are listed."""

    values: Mapping[tuple[int, ...], int]
    """The amount for each filling of `sees` with states. It is 0 for those not listed."""


class Case(NamedTuple):
    """A current has this amount whenever each cell that it sees holds one of its states here."""

    states: tuple[States, ...]
    amount: int


class Values(Mapping[tuple[int, ...], int]):
    """The amounts other than 0, read from a decision diagram when they are asked for."""

    def __init__(self, amount: Listed) -> None:
        self._given, self.labels = amount, amount.labels

    @cached_property
    def amount(self) -> Listed:
        """As a diagram that reads the cells in ascending order."""
        return self._given.as_diagram()

    def items(self) -> ItemsView[tuple[int, ...], int]:
        if not isinstance(held := self._given.function, np.ndarray) or held.size > SMALL_TABLE:
            return super().items()
        table = self._given.table(tuple(sorted(self._given.cells)))
        rows = zip(product(self.labels, repeat=table.ndim), table.ravel().tolist(), strict=True)
        return {filling: amount for filling, amount in rows if amount}.items()

    def __getitem__(self, filling: tuple[int, ...]) -> int:
        node, diagram = 0, self.amount.diagram
        for level, label in zip(diagram.levels, filling, strict=True):
            node = level[node, self._index[label]]
        if not diagram.values[node]:
            raise KeyError(filling)
        return diagram.values[node]

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        return (filling for case in self.cases() for filling in product(*case.states))

    def __len__(self) -> int:
        return self.count()

    def __bool__(self) -> bool:
        return bool(self._given)

    def __repr__(self) -> str:
        return repr(dict(self)) if self.count() <= 1_000 else f"<{self.count():,} amounts>"

    def count(self) -> int:
        """How many there are. It may be more than `len` can return."""
        if isinstance(self._given.function, np.ndarray):
            return int(np.count_nonzero(self._given.function))
        ways = np.array([int(value != 0) for value in self.amount.diagram.values], object)
        for level in reversed(self.amount.diagram.levels):
            ways = ways[level].sum(axis=1)
        return int(ways[0])

    def cases(self, depth: int = 0, node: int = 0) -> Iterator[Case]:
        """The paths from a node of the diagram. No two share a filling."""
        diagram, ways = self.amount.diagram, dict[int, list[int]]()
        if depth == len(diagram.levels):
            yield from [Case((), diagram.values[node])] * bool(diagram.values[node])
            return
        for label, child in zip(self.labels, diagram.levels[depth][node].tolist(), strict=True):
            ways.setdefault(child, []).append(label)
        for child, labels in ways.items():
            for rest, amount in self.cases(depth + 1, child):
                yield Case((tuple(labels), *rest), amount)

    @cached_property
    def _index(self) -> dict[int, int]:
        return {label: i for i, label in enumerate(self.labels)}


@dataclass(frozen=True)
class ListedCurrent(Current):
    """One that the search found."""

    values: Values


AnyChannel = TypeVar("AnyChannel", bound=Channel)


class Share(NamedTuple, Generic[AnyChannel]):
    """One term in a cell's gain: `sign` times a current, on these inputs of the cell."""

    sign: int
    current: AnyChannel
    inputs: tuple[int, ...]


def reaching(
    lattice: Lattice, currents: Iterable[AnyChannel], cell: Cell
) -> Iterator[tuple[int, AnyChannel, Shape]]:
    """Each translate that ends at the cell (1) or starts there (−1), and the cells that it sees."""
    for current in currents:
        for sign, end in ((1, current.target), (-1, current.source)):
            old, new = (lattice.corner(c, current.period) for c in (end, cell))
            moved = [lattice.shifted(lattice.relative(c, old), new) for c in (end, *current.sees)]
            if moved[0] == cell:
                yield sign, current, tuple(moved[1:])


def shares(
    lattice: Lattice, currents: Iterable[AnyChannel], site: int
) -> Iterator[Share[AnyChannel]]:
    """The same for a cell at this site, if both ends of each current read all that it sees."""
    cells = lattice.neighbourhoods[site]
    for sign, current, seen in reaching(lattice, currents, lattice.origin(site)):
        yield Share(sign, current, tuple(map(cells.index, seen)))
