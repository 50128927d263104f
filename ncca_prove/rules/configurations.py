"""Configurations on a torus, as arrays of state indices, and what a rule does to them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from operator import mod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ncca_prove.rules.block_rule import BlockRule
from ncca_prove.rules.dynamics import Size, Stage, cells_of
from ncca_prove.rules.field_arrays import (
    Evaluation,
    Fields,
    check_ranges,
    packed,
    settled,
    tossed,
    unpacked,
)
from ncca_prove.rules.model import Density, Model
from ncca_prove.rules.rule import Apply, Indices, LocalRule, Rule, TableRule, index_type
from ncca_prove.rules.states import States
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Cell
from ncca_prove.space.torus import Quotient

_BLOCK = 2**16
"""Cells stepped at a time, so that the temporaries stay in the processor's cache."""
_LARGEST_EXPANSION = 2**24

Watch: TypeAlias = Callable[[int, Indices], None]
"""It is shown the label indices before each of a model's `parts`, or before any other step."""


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
    """A state for each cell of a torus, or of another finite quotient."""

    torus: Quotient
    states: States
    indices: Indices
    """Positions in `states`, in the torus's shape."""
    partition: Partition = Partition()
    fields: Fields | None = None
    """The same states field by field, where a model's step has left them at hand."""

    def __getitem__(self, cell: Cell) -> int:
        return self.states[self.index_at(cell)]

    def index_at(self, cell: Cell) -> int:
        """The position in `states` of a cell's state. Coordinates wrap round."""
        return int(self.indices[self.torus.index(cell)])

    def values(self) -> NDArray[Any]:
        """The states themselves, indexed […, y, x], then by site if a period has several."""
        small = max(-self.states[0], self.states[-1]) < 2**63
        values = np.array(self.states, np.int64 if small else object)[self.indices]
        return values if self.torus.lattice.sites > 1 else values[..., 0]

    def total_of(self, density: Density) -> int:
        """The sum of a density over all cells, exactly."""
        fields = self.fields or unpacked(density.labels, self.indices)
        values = Evaluation(self.torus, density.period, fields).values(density.formula)
        if values.dtype == bool:
            return int(np.count_nonzero(values))
        return int(values.sum(dtype=np.int64 if values.itemsize <= 4 else object))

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


def configuration_of(torus: Quotient, rule: Rule, cells: Mapping[Cell, int]) -> Configuration:
    """The configuration with these states in all its cells."""
    indices = np.array([rule.index[cells[c]] for c in torus.cells()], index_type(len(rule.states)))
    return Configuration(torus, rule.states, indices.reshape(torus.shape))


def random_configuration(torus: Quotient, states: States, seed: int) -> Configuration:
    """Independent uniform states."""
    # numpy keeps the raw stream of a bit generator fixed for ever, but not its distributions.
    stream = np.random.PCG64(seed)
    indices = np.empty(torus.cell_count, index_type(len(states)))
    for start in range(0, len(indices), _BLOCK):
        block = indices[start : start + _BLOCK]
        block[:] = (stream.random_raw(len(block)) >> 32) * len(states) >> 32
    return Configuration(torus, states, indices.reshape(torus.shape))


def evolve(
    rule: Rule, start: Configuration, steps: int, seed: int = 0, watch: Watch | None = None
) -> Iterator[Configuration]:
    """The start, and the configuration after each step. The seed is for the coins.

    The start's indices may have leading axes, for many runs at once.
    """
    torus, phase = start.torus, start.partition
    _check_fit(rule, torus)
    yield (current := start)
    quickest = cache(partial(_quickest, uses=start.indices.size * steps))
    # The start may have been drawn from the same seed.
    stream = np.random.PCG64([seed, 1]) if isinstance(rule, Model) else None
    for time in range(phase.time, phase.time + steps):
        if isinstance(rule, Model) and stream:
            fields = _through_stages(rule, current, stream, watch)
            indices = packed(rule.labels, fields)
        else:
            if watch:
                watch(0, current.indices)
            indices, fields = _stepped(rule.dynamics.step(time), current, quickest), None
        following = Partition(time + 1, phase.shift, phase.outside)
        yield (current := Configuration(torus, rule.states, indices, following, fields))


def _check_fit(rule: Rule, torus: Quotient) -> None:
    period = "x".join(map(str, rule.period))
    if isinstance(rule, Model) and rule.boundary and torus.size != rule.period:
        raise InputError(f"with its boundary the rule has {period} cells, not {torus}")
    if any(map(mod, torus.shape[-2::-1], rule.period)):
        if isinstance(rule, BlockRule):
            raise InputError(f"a block rule needs a torus of even sides, not {torus}")
        raise InputError(f"the rule has period {period}, which must divide the size {torus}")


def _through_stages(
    model: Model, before: Configuration, stream: np.random.PCG64, watch: Watch | None
) -> Fields:
    labels, is_checked = model.labels, not model.is_closed
    coins = {name: tossed(p, before.indices.shape, stream) for name, p in labels.coins.items()}
    fields = {**(before.fields or unpacked(labels, before.indices)), **coins}
    starts = [part.start for part in model.parts] if watch else []
    for number, stage in enumerate(model.stages):
        if watch and number in starts:
            watch(starts.index(number), packed(labels, fields))
        fields = Evaluation(before.torus, model.period, fields, is_checked).stage(stage)
    if is_checked:
        check_ranges(labels, fields, before.partition.time)
    return settled(labels, fields)


def _stepped(
    stage: Stage, before: Configuration, quickest: Callable[[LocalRule], Apply]
) -> Indices:
    torus, phase = before.torus, before.partition
    after = np.empty(before.indices.shape, index_type(len(before.states)))
    for place, function in stage.functions.items():
        part = () if stage.only else cells_of(place, stage.period, phase.shift)
        reader = torus.reader if stage.only else partial(_reader, part[:0:-1])
        read = reader(before.indices)
        for site, cells in enumerate(function.lattice.neighbourhoods):
            inputs, apply = [read(cell).ravel() for cell in cells], quickest(function)
            target = after[..., site][part]
            outputs = target.ravel()  # A view where it can be, and then the copy back is free.
            for first in range(0, len(outputs), _BLOCK):
                check_time()
                block = slice(first, first + _BLOCK)
                outputs[block] = apply([column[block] for column in inputs])
            target[...] = outputs.reshape(target.shape)
            if phase.outside is not None:
                is_frozen = np.any(list(map(reader(phase.outside), cells)), 0)
                np.copyto(target, before.indices[..., site][part], where=is_frozen)
    return after


def _reader(axes: Sequence[slice], array: NDArray[Any]) -> Callable[[Cell], NDArray[Any]]:
    """`Torus.reader`, for just the cells of one place in a period. It copies no others."""

    def read(offset: Cell) -> NDArray[Any]:
        moves = [divmod(axis.start + x, axis.step) for axis, x in zip(axes, offset, strict=False)]
        cells = cells_of(tuple([x for _, x in moves]), tuple([axis.step for axis in axes]))
        plane: NDArray[Any] = array[..., 0][cells]
        return np.roll(plane, [-n for n, _ in moves], tuple(range(-1, ~len(axes), -1)))

    return read


def _quickest(function: LocalRule, uses: int) -> Apply:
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
