"""Block rules read from strings and rule objects."""

import re
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from ncca_prove.formats.documents import Document
from ncca_prove.formats.rules.objects import RuleObject
from ncca_prove.formats.rules.strings import BLOCK_NAMES
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.tables.rows import Rows, state_indices, whole_number
from ncca_prove.rules.block_rule import BlockRule, block_lattice, partition_named, unchanged_blocks
from ncca_prove.rules.rule import Indices, Rule
from ncca_prove.rules.states import States, listed, parse_states
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry

_STRING = re.compile(r"(?i)M(?:S,D)?([0-9]+(?:[,;][0-9]*)+)(:.*)?")


def margolus_reader(text: str) -> Callable[[Options], Rule] | None:
    """For `M0,8,4,…` or `MS,D0;8;4;…`, the images of the 16 binary blocks, or a name."""
    name, colon, grid = "".join(text.split()).partition(":")
    found = _STRING.fullmatch(BLOCK_NAMES.get(name.lower(), name) + colon + grid)
    return partial(_from_string, found[1], found[2]) if found else None


def _from_string(numbers: str, grid: str | None, options: Options) -> BlockRule:
    words = re.split("[,;]", numbers.removesuffix(",").removesuffix(";"))
    if len(words) != 16:
        raise InputError(
            f"a Margolus string has 16 numbers, one for each block; found {len(words)}"
        )
    for word in words:
        if not 0 < len(word) <= 2 or int(word) > 15:
            raise InputError(f"a block is a number from 0 to 15; found {quoted(word)}")
    # The top left cell is the lowest bit, and the first axis of the table.
    images = np.array(list(map(int, words))).reshape(2, 2, 2, 2).T
    return BlockRule(
        lattice=block_lattice(options.partition or "margolus"),
        states=(0, 1),
        table=(images[..., None] >> np.arange(4) & 1).astype(np.uint8),
        notes=(f"the grid {quoted(grid)} is no part of the rule",) if grid else (),
    )


def object_partition(document: Document, options: Options) -> str | None:
    """The partition that a rule object names as its lattice, or that the user names for it."""
    data = document.data if isinstance(document.data, Mapping) else {}
    return partition_named(data.get("lattice", options.partition if "table" in data else None))


class BlockObject(RuleObject):
    """Each row of its table is a block and then its image, both in reading order."""

    def __init__(self, document: Document, partition: str) -> None:
        super().__init__(document)
        self._partition = partition

    def lattice(self, asked: Lattice | None) -> Lattice:
        return block_lattice(self._partition)

    def _table_rule(self, lattice: Lattice, symmetry: Symmetry, options: Options) -> Rule:
        rows = self.rows("table", 8, "the 4 cells of a block, then those of its image")
        states = self._states() or parse_states(np.unique(rows.values).tolist())
        with self.at("table"):
            table = block_table(rows, states, symmetry, "default" in self.data)
        return BlockRule(lattice=lattice, states=states, table=table)

    def _flow_rule(self, lattice: Lattice) -> Rule:
        raise InputError("a block rule has a table, and no flow", line=self.document.line("flow"))

    def _quiescent(self, rule: Rule) -> int | None:
        functions = rule.dynamics.step(0).functions
        with self.at("quiescent") as value:
            state = None if value is None else whole_number(value)
            if state is not None and (
                state not in rule.index
                or any(f.output([state] * 4) != state for f in functions.values())
            ):
                raise InputError(f"{state} is not a state whose uniform block stays as it is")
            return state


def block_table(rows: Rows, states: States, symmetry: Symmetry, is_partial: bool) -> Indices:
    """From rows of a block and its image, each of which stands for its orbit."""
    table = unchanged_blocks(len(states))
    indices = state_indices(rows, states, 8)
    sources = np.full(table.shape[:4], -1, np.int32)
    for element in symmetry.elements:
        blocks, images = tuple(indices[:, element].T), indices[:, 4:][:, element]
        new = np.flatnonzero(sources[blocks] < 0)[::-1]
        fresh = tuple(axis[new] for axis in blocks)
        table[fresh], sources[fresh] = images[new], new
        if (clashes := (table[blocks] != images).any(axis=1)).any():
            row = int(clashes.argmax())
            other, why = int(sources[blocks][row]), f", under {symmetry.name} symmetry"
            if other == row:
                raise rows.error(row, f"gives its block two images{why}")
            raise rows.contradiction(
                min(row, other), max(row, other), why * (element != (0, 1, 2, 3))
            )
    if not is_partial and sources.min() < 0:
        missing = [states[i] for i in np.unravel_index(sources.argmin(), sources.shape)]
        raise InputError(
            f"missing row: none has the block {listed(missing)}; "
            'list them all, or in TOML add default = "unchanged"'
        )
    return table
