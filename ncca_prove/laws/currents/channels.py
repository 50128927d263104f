"""Currents: what moves, from which cell to which, on seeing what.

A rule conserves a total exactly when each cell's gain is what some currents bring, less what they
take away.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from ncca_prove.space.lattice import Cell, Lattice, relative


@dataclass(frozen=True)
class Channel:
    """At every translate, some amount moves from `source` to `target`."""

    source: Cell
    target: Cell
    sees: tuple[Cell, ...]
    """The cells that settle the amount. Both ends read all of them."""


@dataclass(frozen=True)
class Current(Channel):
    """A channel whose amounts are listed."""

    values: Mapping[tuple[int, ...], int]
    """The amount for each filling of `sees` with states. It is 0 for those not listed."""


AnyChannel = TypeVar("AnyChannel", bound=Channel)


class Share(NamedTuple, Generic[AnyChannel]):
    """One term in a cell's gain: `sign` times a current, on these inputs of the cell."""

    sign: int
    current: AnyChannel
    inputs: tuple[int, ...]


def shares(
    lattice: Lattice, currents: Iterable[AnyChannel], site: int
) -> Iterator[Share[AnyChannel]]:
    """What reaches a cell at this site, and what leaves it."""
    cells = lattice.neighbourhoods[site]
    for current in currents:
        for sign, end in ((1, current.target), (-1, current.source)):
            if end[-1] == site:
                inputs = tuple(cells.index(relative(cell, end)) for cell in current.sees)
                yield Share(sign, current, inputs)
