"""Configurations on a torus, as arrays of state indices, and what a rule does to them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ncca_prove.rules.block_rule import BlockRule
from ncca_prove.rules.rule import Indices, Rule, TableRule, index_type
from ncca_prove.rules.states import States
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Cell
from ncca_prove.space.torus import Torus

_BLOCK = 2**16
"""Cells stepped at a time, so that the temporaries stay in the processor's cache."""
_LARGEST_EXPANSION = 2**24


@dataclass(frozen=True, eq=False)
class Partition:
    """Where the blocks of a block rule lie in a configuration."""

    time: int = 0
    """The step of the rule's cycle that comes next."""
    shift: tuple[int, int] = (0, 0)
    """The cell that takes the place of the rule's origin."""
    outside: NDArray[np.bool_] | None = None
    """Cells off the grid, in the torus's shape. They weigh nothing and freeze their blocks."""


@dataclass(frozen=True, eq=False)
class Configuration:
    """A state for each cell of a torus."""

    torus: Torus
    states: States
    indices: Indices
    """Positions in `states`, in the torus's shape."""
    partition: Partition = Partition()

    def __getitem__(self, cell: Cell) -> int:
        return self.states[self.index_at(cell)]

    def index_at(self, cell: Cell) -> int:
        """The position in `states` of a cell's state. Coordinates wrap round."""
        *place, site = self.torus.wrap(cell)
        return int(self.indices[(*place[::-1], site)])

    def values(self) -> NDArray[Any]:
        """The states themselves, indexed […, y, x], then by site if a period has several."""
        small = max(-self.states[0], self.states[-1]) < 2**63
        values = np.array(self.states, np.int64 if small else object)[self.indices]
        return values if self.torus.lattice.sites > 1 else values[..., 0]

    def total(self, weights: Sequence[int] | None = None) -> int:
        """The sum of all states, or of their weights, exactly."""
        outside = self.partition.outside
        indices = self.indices if outside is None else self.indices[~outside]
        first, last = self.states[0], self.states[-1]
        if weights is None and last - first == len(self.states) - 1:
            count = indices.size
            exact = np.uint32 if count * len(self.states) < 2**32 else np.uint64
            return first * count + int(indices.sum(dtype=exact))
        counts = np.bincount(indices.ravel())
        return sum(
            (weights or self.states)[i] * int(counts[i]) for i in np.flatnonzero(counts).tolist()
        )


def configuration_of(torus: Torus, rule: Rule, cells: Mapping[Cell, int]) -> Configuration:
    """The configuration with these states in all its cells."""
    indices = np.array([rule.index[cells[c]] for c in torus.cells()], index_type(len(rule.states)))
    return Configuration(torus, rule.states, indices.reshape(torus.shape))


def random_configuration(torus: Torus, states: States, seed: int) -> Configuration:
    """Independent uniform states."""
    # numpy keeps the raw stream of a bit generator fixed for ever, but not its distributions.
    stream = np.random.PCG64(seed)
    indices = np.empty(torus.cell_count, index_type(len(states)))
    for start in range(0, len(indices), _BLOCK):
        block = indices[start : start + _BLOCK]
        block[:] = (stream.random_raw(len(block)) >> 32) * len(states) >> 32
    return Configuration(torus, states, indices.reshape(torus.shape))


def evolve(rule: Rule, start: Configuration, steps: int) -> Iterator[Configuration]:
    """The start, and the configuration after each step."""
    return (
        _by_blocks(rule, start, steps)
        if isinstance(rule, BlockRule)
        else _by_cells(rule, start, steps)
    )


def _by_blocks(rule: BlockRule, current: Configuration, steps: int) -> Iterator[Configuration]:
    if any(side % 2 for side in current.torus.size):
        raise InputError(f"a block rule needs a torus of even sides, not {current.torus}")
    (x, y), outside = current.partition.shift, current.partition.outside
    yield current
    for time in range(current.partition.time, current.partition.time + steps):
        check_time()
        grid = rule.step(np.roll(current.indices[..., 0], (-y, -x), (0, 1)), time)
        indices = np.roll(grid, (y, x), (0, 1))[..., None]
        if outside is not None:
            left, top = rule.corner(time)
            cut = np.roll(outside, (-y - top, -x - left), (0, 1))
            cut = (cut[::2] | cut[1::2]).repeat(2, axis=0)
            cut = (cut[:, ::2] | cut[:, 1::2]).repeat(2, axis=1)
            indices = np.where(np.roll(cut, (y + top, x + left), (0, 1)), current.indices, indices)
        current = replace(current, indices=indices, partition=Partition(time + 1, (x, y), outside))
        yield current


def _by_cells(rule: Rule, start: Configuration, steps: int) -> Iterator[Configuration]:
    torus, lattice = start.torus, rule.lattice
    is_at_hand = isinstance(rule, TableRule) and rule.table.flags.c_contiguous
    is_repaid = rule.entry_count <= min(torus.cell_count * steps, _LARGEST_EXPANSION)
    table = rule.dense().ravel() if is_at_hand or is_repaid else None
    axes = tuple(range(lattice.dimension))
    yield start
    current = start.indices
    for _ in range(steps):
        following = np.empty(torus.shape, index_type(len(rule.states)))
        for site, cells in enumerate(lattice.neighbourhoods):
            inputs = [
                np.roll(current[..., cell[-1]], [-x for x in cell[-2::-1]], axes).ravel()
                for cell in cells
            ]
            outputs = following.reshape(-1, lattice.sites)[:, site]
            for first in range(0, len(outputs), _BLOCK):
                check_time()
                block = [column[first : first + _BLOCK] for column in inputs]
                outputs[first : first + _BLOCK] = (
                    rule.apply(block) if table is None else _look_up(table, block, len(rule.states))
                )
        current = following
        yield Configuration(torus, rule.states, current)


def _look_up(table: Indices, inputs: Sequence[Indices], base: int) -> Indices:
    """One flat look-up, with its key built in the narrowest type at each digit."""
    key = inputs[0].copy()
    for digits, column in enumerate(inputs[1:], 2):
        key = key.astype(index_type(base**digits), copy=False)
        key *= base
        key += column
    return table.take(key)
