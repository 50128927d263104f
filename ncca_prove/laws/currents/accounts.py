"""A gain as the search for currents sees it: an account for each cell of a period."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Generic, TypeVar

import numpy as np

from ncca_prove.laws.currents.amounts import Amount, Listed
from ncca_prove.laws.functions import relabelled
from ncca_prove.laws.gain import Gain
from ncca_prove.laws.law import Summand, Written
from ncca_prove.laws.layout import Layout
from ncca_prove.rules.dynamics import Size
from ncca_prove.rules.labels import Labels
from ncca_prove.rules.model import Density, Model
from ncca_prove.rules.rule import Rule
from ncca_prove.space.lattice import Cell, Lattice, Shape

AnyAmount = TypeVar("AnyAmount", bound=Amount)


@dataclass(frozen=True)
class Network:
    """What the gain at each cell reads. It repeats under the translations by a period."""

    lattice: Lattice
    period: Size
    """Empty if every translation will do."""
    reads: tuple[tuple[Cell, Shape], ...]
    """Each cell of the period at the origin, its home, with the cells that it reads."""
    is_ring: bool = False
    """Whether the two ends of a period are joined."""

    @classmethod
    def of(cls, lattice: Lattice) -> "Network":
        """That of a weight under an ordinary rule."""
        return cls(lattice, (), tuple((c[lattice.centre], c) for c in lattice.neighbourhoods))

    @property
    def is_row(self) -> bool:
        """Whether all that passes from one cell to another crosses each bond between them."""
        return self.lattice.is_line and self.lattice.sites == 1 and not self.is_ring

    @cached_property
    def homes(self) -> dict[Cell, Shape]:
        """The same as `reads`."""
        return dict(self.reads)

    def relative(self, cell: Cell, to: Cell) -> Cell:
        """The cell after the translation that takes `to` home."""
        return self.lattice.relative(cell, self.lattice.corner(to, self.period))

    def shifted(self, cell: Cell, by: Cell) -> Cell:
        """The cell after the translation that takes the home of `by` to it."""
        return self.lattice.shifted(cell, self.lattice.corner(by, self.period))

    def home(self, cell: Cell) -> Cell:
        """Its translate in the period at the origin."""
        return self.relative(cell, cell)

    def inputs(self, cell: Cell) -> Shape:
        """The cells that its gain reads, itself included."""
        return tuple([self.shifted(other, cell) for other in self.homes[self.home(cell)]])

    def readers(self, cell: Cell) -> set[Cell]:
        """The cells whose gains read this one."""
        return {self.shifted(reader, cell) for reader in self._readers[self.home(cell)]}

    def common(self, *readers: Cell) -> frozenset[Cell]:
        """The cells that all of these read."""
        return frozenset.intersection(*(frozenset(self.inputs(reader)) for reader in readers))

    @cached_property
    def _readers(self) -> dict[Cell, list[Cell]]:
        found: dict[Cell, list[Cell]] = {home: [] for home in self.homes}
        for home, cells in self.reads:
            for cell in cells:
                found[self.home(cell)].append(self.relative(home, cell))
        return found


@dataclass(frozen=True)
class Accounts(Generic[AnyAmount]):
    """For each home: its gain, and its density less that on the background."""

    network: Network
    gains: Mapping[Cell, AnyAmount]
    density: Mapping[Cell, AnyAmount]

    def held(self, cell: Cell) -> AnyAmount:
        """The density at any cell."""
        return self.density[self.network.home(cell)].moved(partial(self.network.shifted, by=cell))


def accounts_of(gain: Gain, background: int) -> Accounts[Listed]:
    """The background is the index of a state."""
    zero = Listed((), np.zeros((), np.int8), gain.labels.all, background, gain.law.modulus)
    density = _on_labels(gain.density, gain.labels, zero)
    parts = [(cell, cells, zero.like(cells, function)) for cell, cells, function in gain.parts]
    return _gathered(gain.rule, gain.reads.period, parts, density, zero)


def stage_accounts(model: Model, density: Density, part: int, zero: Listed) -> Accounts[Listed]:
    """For one of a model's `parts` alone. A field that leaves its range counts as it is."""
    before = _on_labels(Written(density).summands(model), model.labels, zero)
    parts = [(cell, amount.cells, -amount) for cell, amount in before]
    for place, (cells, diagram) in model.after_part(density, part).items():
        parts.append(((*place, 0), cells, zero.like(cells, diagram)))
    return _gathered(model, model.period, parts, before, zero)


def _on_labels(density: list[Summand], labels: Labels, zero: Listed) -> list[tuple[Cell, Listed]]:
    states = np.arange(len(labels.all)) % len(labels.states)
    return [(cell, zero.like(cells, relabelled(f, states))) for cell, cells, f in density]


def _gathered(
    rule: Rule,
    period: Size,
    parts: Sequence[tuple[Cell, Shape, Listed]],
    summands: Sequence[tuple[Cell, Listed]],
    zero: Listed,
) -> Accounts[Listed]:
    """Each part comes with the cell at which it is counted, and the cells that it may read."""
    lattice, is_ring = rule.lattice, bool(rule.model and rule.model.boundary == "ring")
    period = period if max(period, default=1) > 1 else ()
    origins = tuple((lattice.origin(site),) for site in range(lattice.sites))
    reads = {cell: {cell} for (cell,) in Layout(lattice, (), origins).copies(period).shapes}
    gains, density = dict.fromkeys(reads, zero), dict.fromkeys(reads, zero)
    relative = Network(lattice, period, ()).relative
    for cell, cells, amount in parts:
        home, amount = relative(cell, cell), amount.moved(partial(relative, to=cell))
        reads[home].update(relative(other, cell) for other in cells)
        gains[home] = _sum(gains[home], amount)
    for cell, amount in summands:
        home, amount = relative(cell, cell), amount.moved(partial(relative, to=cell))
        density[home] = density[home].plus(amount, -amount.on(()))
    shapes = tuple((home, tuple(sorted(cells))) for home, cells in reads.items())
    return Accounts(Network(lattice, period, shapes, is_ring), gains, density)


def _sum(first: Listed, second: Listed) -> Listed:
    """In the form of the wider, so that a diagram is never tabulated."""
    wide, narrow = sorted([first, second], key=lambda amount: -len(amount.cells))
    return wide.plus(narrow) if narrow else wide
