"""Block rules: each 2×2 block of a partition gets new states, and then the partition moves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import TypeAlias

import numpy as np

from ncca_prove.rules.dynamics import Dynamics, Stage, places, reading
from ncca_prove.rules.rule import Indices, Rule, TableRule
from ncca_prove.rules.states import States, brief_states, listed
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Lattice, relative
from ncca_prove.space.lattice_data import lattice_from_data
from ncca_prove.space.symmetry import Permutation, Symmetry

Block: TypeAlias = tuple[int, ...]
"""Four states in reading order: top left, top right, bottom left, bottom right."""

MAX_BLOCK_STATES = 64

PARTITIONS: dict[str, tuple[tuple[int, int], ...]] = {
    "margolus": ((0, 0), (1, 1)),
    "square4_figure8v": ((0, 0), (1, 1), (0, 1), (1, 0)),
    "square4_figure8h": ((0, 0), (1, 1), (1, 0), (0, 1)),
    "square4_cyclic": ((0, 0), (0, 1), (1, 1), (1, 0)),
}
"""For each step of the cycle, the (x, y) of the top left cell of one block."""

TURN, MIRROR = (2, 0, 3, 1), (1, 0, 3, 2)
_SYMMETRIES = {
    "none": (),
    "rotation": (TURN,),
    "dihedral": (TURN, MIRROR),
    "permutation": (TURN, (1, 0, 2, 3)),
}


def partition_named(value: object) -> str | None:
    """The key of PARTITIONS that a user's word stands for, if any."""
    name = value.strip().lower() if isinstance(value, str) else None
    return name if name in PARTITIONS else None


@cache
def block_lattice(partition: str) -> Lattice:
    """The square grid under the partition's name. Its inputs are the cells of a block.

    Its symmetries move the cells of a block and of its image together.
    """
    cells = [{"neighbours": [[1, 0], [0, 1], [1, 1]]}]
    lattice = lattice_from_data({"name": partition, "dimension": 2, "cells": cells})
    symmetries = [Symmetry(name, 4, 0, generators) for name, generators in _SYMMETRIES.items()]
    return replace(lattice, symmetries=tuple(symmetries))


def unchanged_blocks(count: int) -> Indices:
    """The table of the block rule that does nothing, on so many states."""
    if count > MAX_BLOCK_STATES:
        raise InputError(
            f"the block rule has {count:,} states, and the limit is {MAX_BLOCK_STATES}"
        )
    return np.stack(list(np.indices((count,) * 4, np.uint8)), axis=-1)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BlockRule(Rule):
    """Its lattice is a `block_lattice`. Each partition is a step of period 2×2."""

    takers = "verify, invariants, reversible, run, flux and convert take block rules"

    table: Indices
    """`table[a, b, c, d]` is the new block. All are state indices, in reading order."""

    def __post_init__(self) -> None:
        shape = (*[len(self.states)] * 4, 4)
        if self.table.shape != shape or self.table.dtype.kind != "u":
            raise InputError(f"a block table must be an array of unsigned integers, shape {shape}")
        if self.table.max() >= len(self.states):
            raise InputError("the table holds an output outside the state set")

    @property
    def kind(self) -> str:
        return "a block rule, which updates 2x2 blocks of a moving partition"

    @cached_property
    def dynamics(self) -> Dynamics:
        block = self.lattice.neighbourhoods[0]
        functions = {
            cell[:-1]: TableRule(
                lattice=reading(self.lattice, [relative(other, cell) for other in block]),
                states=self.states,
                table=np.ascontiguousarray(self.table[..., i]),
            )
            for i, cell in enumerate(block)
        }
        steps = [
            Stage({(x, y): functions[(x - left) % 2, (y - top) % 2] for x, y in places((2, 2))})
            for left, top in PARTITIONS[self.lattice.name]
        ]
        return Dynamics(self.lattice, self.labels, tuple(steps))

    def image(self, block: Sequence[int]) -> Block:
        """The new states of a block."""
        indices = self.table[tuple(self.index[state] for state in block)]
        return tuple([self.states[i] for i in indices])

    def is_invariant(self, permutation: Permutation) -> bool:
        return self.asymmetry(permutation) is None

    def asymmetry(self, permutation: Permutation) -> Block | None:
        """A block whose image does not follow when its cells are permuted, if there is one."""
        moved = self.table.transpose([*np.argsort(permutation), 4])
        differs = (moved != self.table[..., permutation]).any(axis=-1)
        block = np.unravel_index(differs.argmax(), differs.shape)
        return tuple([self.states[i] for i in block]) if differs.any() else None

    def changing_rows(self, symmetry: Symmetry) -> Indices:
        """One block of each orbit and its image, as 8 state indices, if the two differ."""
        blocks = unchanged_blocks(len(self.states))
        keys = np.arange(len(self.states) ** 4, dtype=np.int32).reshape(blocks.shape[:4])
        is_kept = (self.table != blocks).any(axis=-1)
        for element in symmetry.elements:
            is_kept &= keys >= keys.transpose(element)
        return np.hstack([blocks[is_kept], self.table[is_kept]])

    def restricted(self, states: States) -> "BlockRule":
        """The rule on some of its states, which must be closed under it."""
        kept = [self.index[state] for state in states]
        numbers = np.full(len(self.states), len(kept), np.uint8)
        numbers[kept] = range(len(kept))
        table = numbers[self.table[np.ix_(*[kept] * 4)]]
        if table.max() == len(kept):
            block = [states[i] for i in np.unravel_index(table.argmax(), table.shape)[:4]]
            raise InputError(
                f"the states {brief_states(states)} are not closed under the rule: "
                f"the block {listed(block)} gives {listed(self.image(block))}"
            )
        quiescent = self.quiescent if self.quiescent in states else None
        return replace(self, states=states, table=table, quiescent=quiescent)
