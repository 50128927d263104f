"""Configurations on a torus, as arrays of state indices, and what a rule does to them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from operator import add, mod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ncca_prove.rules.dynamics import Size, Stage
from ncca_prove.rules.rule import Indices, LocalRule, Rule, TableRule, index_type
from ncca_prove.rules.states import States
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Cell
from ncca_prove.space.torus import Torus

_BLOCK = 2**16
"""Cells stepped at a time, so that the temporaries stay in the processor's cache."""
_LARGEST_EXPANSION = 2**24

_Apply: TypeAlias = Callable[[Sequence[Indices]], Indices]


@dataclass(frozen=True, eq=False)
class Partition:
    """Where a configuration stands in its rule's cycle of steps, and in its period."""

    time: int = 0
    """The step of the rule's cycle that comes next."""
    shift: Size = (0, 0)
    """The cell that takes the place of the rule's origin."""
    outside: NDArray[np.bool_] | None = None
    """Cells off the grid, in the torus's shape. They weigh nothing and freeze their readers."""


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
    dynamics, torus, phase = rule.dynamics, start.torus, start.partition
    if any(map(mod, torus.shape[-2::-1], dynamics.period)):
        if dynamics.step(0).blocks:
            raise InputError(f"a block rule needs a torus of even sides, not {torus}")
        period = "x".join(map(str, dynamics.period))
        raise InputError(f"the rule has period {period}, which must divide the size {torus}")
    quickest = cache(partial(_quickest, uses=torus.cell_count * steps))
    yield (current := start)
    for time in range(phase.time, phase.time + steps):
        indices = _stepped(dynamics.step(time), current, quickest)
        current = Configuration(
            torus, rule.states, indices, Partition(time + 1, phase.shift, phase.outside)
        )
        yield current


def _stepped(
    stage: Stage, before: Configuration, quickest: Callable[[LocalRule], _Apply]
) -> Indices:
    torus, phase = before.torus, before.partition
    seen = {cell: torus.read(before.indices, cell) for cell in stage.offsets}
    after = np.empty(torus.shape, index_type(len(before.states)))
    for place, function in stage.functions.items():
        part = () if stage.only else _cells_of(place, stage.period, phase.shift)
        for site, cells in enumerate(function.lattice.neighbourhoods):
            inputs, apply = [seen[cell][part].ravel() for cell in cells], quickest(function)
            outputs = np.empty(len(inputs[0]), after.dtype)
            for first in range(0, len(outputs), _BLOCK):
                check_time()
                block = slice(first, first + _BLOCK)
                outputs[block] = apply([column[block] for column in inputs])
            target = after[..., site][part]
            target[...] = outputs.reshape(target.shape)
            for cell in () if phase.outside is None else cells:
                is_frozen = torus.read(phase.outside, cell)[part]
                np.copyto(target, before.indices[..., site][part], where=is_frozen)
    return after


def _cells_of(place: Size, period: Size, shift: Size) -> tuple[slice, ...]:
    """Those of a torus that have this place in a period, as an index."""
    starts = map(add, place, (*shift, *[0] * len(place)))
    return tuple([slice(x % side, None, side) for x, side in zip(starts, period, strict=True)])[
        ::-1
    ]


def _quickest(function: LocalRule, uses: int) -> _Apply:
    """Its table, if that is at hand or so many uses repay making it."""
    is_at_hand = isinstance(function, TableRule) and function.table.flags.c_contiguous
    if is_at_hand or function.entry_count <= min(uses, _LARGEST_EXPANSION):
        return partial(_look_up, function.dense().ravel(), base=len(function.states))
    return function.apply


def _look_up(table: Indices, inputs: Sequence[Indices], base: int) -> Indices:
    """One flat look-up, with its key built in the narrowest type at each digit."""
    key = inputs[0].copy()
    for digits, column in enumerate(inputs[1:], 2):
        key = key.astype(index_type(base**digits), copy=False)
        key *= base
        key += column
    return table.take(key)
