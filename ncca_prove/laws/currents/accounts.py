"""A gain as the search for currents sees it: an account for each cell of a period."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Generic, TypeVar

import numpy as np

from ncca_prove.laws.currents.amounts import Amount, Listed
from ncca_prove.laws.functions import relabelled
from ncca_prove.laws.gain import Gain
from ncca_prove.laws.layout import Layout
from ncca_prove.rules.dynamics import Size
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

    @classmethod
    def of(cls, lattice: Lattice) -> "Network":
        """That of a weight under an ordinary rule."""
        return cls(lattice, (), tuple((c[lattice.centre], c) for c in lattice.neighbourhoods))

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
    lattice, labels = gain.rule.lattice, gain.labels
    period = gain.reads.period if max(gain.reads.period, default=1) > 1 else ()
    origins = tuple((lattice.origin(site),) for site in range(lattice.sites))
    reads = {cell: {cell} for (cell,) in Layout(lattice, (), origins).copies(period).shapes}
    zero = Listed((), np.zeros((), np.int8), labels.all, background, gain.law.modulus)
    gains, density = dict.fromkeys(reads, zero), dict.fromkeys(reads, zero)
    go_home = Network(lattice, period, ()).relative
    for cell, cells, function in gain.parts:
        home, cells = go_home(cell, cell), tuple([go_home(other, cell) for other in cells])
        reads[home].update(cells)
        part = zero.like(cells, function)
        gains[home] = gains[home].plus(part) if gains[home] else part
    states = np.arange(len(labels.all)) % len(labels.states)
    for cell, cells, function in gain.density:
        part = zero.like(cells, relabelled(function, states)).moved(partial(go_home, to=cell))
        density[go_home(cell, cell)] = density[go_home(cell, cell)].plus(part, -part.on(()))
    network = Network(lattice, period, tuple((c, tuple(sorted(x))) for c, x in reads.items()))
    return Accounts(network, gains, density)
