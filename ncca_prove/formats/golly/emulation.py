"""Block rules as Golly emulates them with a Moore rule, and back.

A cell in state s is stored as 1 + 2s + mark, and 0 is off the grid. The mark is 0 at the top left
of each block and 1 elsewhere. A cycle of four partitions inverts the marks at odd steps.
"""

from contextlib import suppress
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ncca_prove.formats.golly.grid import NATIVE
from ncca_prove.formats.golly.table import Table
from ncca_prove.rules.block_rule import (
    MAX_BLOCK_STATES,
    PARTITIONS,
    BlockRule,
    block_lattice,
    unchanged_blocks,
)
from ncca_prove.rules.configurations import Configuration, Partition
from ncca_prove.rules.diagram_levels import reduced
from ncca_prove.rules.diagrams import diagram_of
from ncca_prove.rules.rule import DiagramRule, Indices, Rule
from ncca_prove.runtime.errors import InputError

MAX_EMULATED_BLOCKS = 20_000
"""Of those that change."""

_BLOCK = ((0, 0), (1, 0), (0, 1), (1, 1))
_MOORE = NATIVE["Moore"]


def emulated(rule: Rule, partition: str) -> BlockRule:
    """The block rule that this one emulates on every well-marked grid.

    `margolus` stands for whichever partition the marks follow.
    """
    count = len(rule.states) // 2
    refusal = f"the rule is not Golly's emulation of a block rule on {partition}"
    if rule.lattice != _MOORE.lattice or rule.states != tuple(range(2 * count + 1)) or count < 2:
        raise InputError(f"{refusal}: those are Moore rules with the states 0 to 2k, for k ≥ 2")
    if count > MAX_BLOCK_STATES:
        raise InputError(f"an emulation of {count} states is past the limit of {MAX_BLOCK_STATES}")
    if rule([0] * 9) != 0:
        raise InputError(f"{refusal}: state 0, which is off the grid, does not stay 0")
    diagram = diagram_of(rule)
    for name in PARTITIONS if partition == "margolus" else [partition]:
        if _keeps_marks(diagram, name):
            first, *others = (_table(diagram, name, time, refusal) for time in _phases(name))
            if not all(np.array_equal(first, other) for other in others):
                raise InputError(f"{refusal}: blocks change differently at even and odd steps")
            note = "read as the block rule that it emulates: Golly's 1 + 2s and 2 + 2s are state s"
            return BlockRule(
                lattice=block_lattice(name),
                states=tuple(range(count)),
                table=first,
                name=rule.name,
                notes=(*rule.notes, note),
            )
    raise InputError(f"{refusal}: its odd and even states do not mark a moving partition")


def emulation_hint(rule: Rule) -> tuple[str, ...]:
    """A note for a rule that is an emulation, but was not read as one."""
    if rule.lattice == _MOORE.lattice and len(rule.states) % 2 and len(rule.states) >= 5:
        with suppress(InputError):
            emulated(rule, "margolus")
            return (
                "this rule emulates a block rule, and most configurations of its states cannot "
                "occur; give --lattice margolus to read the block rule itself",
            )
    return ()


def emulation_of(rule: BlockRule) -> DiagramRule:
    """The Moore rule, on the indices of the states. A block that leaves the grid stands still."""
    name, count = rule.lattice.name, len(rule.states)
    changing = np.argwhere((rule.table != unchanged_blocks(count)).any(axis=-1)).tolist()
    if len(changing) > MAX_EMULATED_BLOCKS:
        raise InputError(
            f"the rule changes {len(changing):,} blocks, and the limit for an emulation is "
            f"{MAX_EMULATED_BLOCKS:,}; a .table file has none"
        )
    table, unchanged = Table(2 * count + 1, _MOORE), []
    alone = [table.number([number]) for number in range(2 * count + 1)]
    marked = [table.number([0, *range(1 + mark, 2 * count + 1, 2)]) for mark in (0, 1)]
    for time, position in product(_phases(name), range(4)):
        marks, members, following = _surroundings(name, time, position)
        for block in changing:
            sets = [marked[mark] for mark in marks]
            for member, state in zip(members, block, strict=True):
                sets[member] = alone[1 + 2 * state + marks[member]]
            table.add(tuple(sets), 1 + 2 * int(rule.table[(*block, position)]) + following)
        for state in range(count):
            sets = [alone[1 + 2 * state + marks[0]], *[marked[mark] for mark in marks[1:]]]
            unchanged.append((tuple(sets), 1 + 2 * state + following))
    for transition in unchanged:
        table.add(*transition)
    return table.rule()


def encoded(rule: BlockRule, configuration: Configuration) -> NDArray[np.uint8]:
    """Golly's numbers, indexed [y, x]."""
    partition = configuration.partition
    marks = _marks(configuration.torus.shape, rule.lattice.name, partition)
    numbers = (1 + 2 * configuration.indices + marks).astype(np.uint8)
    return (numbers if partition.outside is None else numbers * ~partition.outside)[..., 0]


def partition_of(rule: BlockRule, numbers: Indices) -> Partition | None:
    """Where the blocks lie in Golly's numbers, indexed [y, x, 0], if they mark a partition."""
    name, outside = rule.lattice.name, numbers == 0
    is_cut = outside[1:] | outside[:-1]
    # Without one whole block, a pattern of plain states could pass for marks.
    if (is_cut[:, 1:] | is_cut[:, :-1]).all():
        return None
    for time, shift in product(_phases(name), _BLOCK):
        partition = Partition(time, shift, outside)
        if (outside | (numbers % 2 != _marks(numbers.shape, name, partition))).all():
            return partition
    return None


def _phases(partition: str) -> range:
    """The steps whose marks are not translates of one another."""
    return range(len(PARTITIONS[partition]) // 2)


def _mark(partition: str, time: int, x: int, y: int) -> int:
    corners = PARTITIONS[partition]
    is_first = (x % 2, y % 2) == corners[time % len(corners)]
    return int(is_first == bool(time % len(_phases(partition))))


def _marks(shape: tuple[int, ...], name: str, partition: Partition) -> Indices:
    (left, top), (height, width, _) = partition.shift, shape
    tile = [[_mark(name, partition.time, x - left, y - top) for x in (0, 1)] for y in (0, 1)]
    return np.tile(np.array(tile, np.uint8), (height // 2 + 1, width // 2 + 1))[
        :height, :width, None
    ]


def _surroundings(partition: str, time: int, position: int) -> tuple[list[int], list[int], int]:
    """For a cell of a block: its inputs' marks, which inputs are the block, and its next mark."""
    (left, top), (x, y) = PARTITIONS[partition][time], _BLOCK[position]
    seen = [(x + dx, y + dy) for dx, dy, _ in _MOORE.lattice.neighbourhoods[0]]
    marks = [_mark(partition, time, left + a, top + b) for a, b in seen]
    return marks, list(map(seen.index, _BLOCK)), _mark(partition, time + 1, left + x, top + y)


def _keeps_marks(rule: DiagramRule, partition: str) -> bool:
    """On the empty grid. `_table` sees to the other grids."""
    places = product(_phases(partition), range(4))
    for marks, _, following in (_surroundings(partition, *place) for place in places):
        output = rule([1 + mark for mark in marks])
        if output == 0 or (output - 1) % 2 != following:
            return False
    return True


def _table(rule: DiagramRule, partition: str, time: int, refusal: str) -> Indices:
    count = len(rule.states) // 2
    table = unchanged_blocks(count)
    for position in range(4):
        marks, members, following = _surroundings(partition, time, position)
        pairs = zip(rule.order, rule.levels, strict=True)
        levels = reduced([level[:, 1 + marks[i] :: 2] for i, level in pairs])
        for i, level in zip(rule.order, levels, strict=True):
            if i not in members and (level != level[:, :1]).any():
                raise InputError(
                    f"{refusal}: a cell's next state depends on cells outside its block"
                )
        if (levels[-1] == 0).any() or ((levels[-1] - 1) % 2 != following).any():
            raise InputError(f"{refusal}: some blocks do not pass on the marks of the partition")
        axes = dict(zip(members, np.ix_(*[np.arange(count)] * 4), strict=True))
        outputs = rule.apply(
            [1 + mark + 2 * axes.get(i, np.array(0)) for i, mark in enumerate(marks)]
        )
        table[..., position] = (outputs - 1) // 2
    return table
