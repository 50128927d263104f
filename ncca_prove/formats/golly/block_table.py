"""Golly's tables of block rules, `a,b,c,d : a',b',c',d'`, read as its converter reads them."""

import math
import re
from itertools import permutations

import numpy as np

from ncca_prove.formats.golly.grid import BLOCK_NEIGHBOURHOODS
from ncca_prove.formats.golly.table import Lines, TableReader, Values, check_among, read_statements
from ncca_prove.rules.block_rule import (
    MIRROR,
    PARTITIONS,
    TURN,
    BlockRule,
    block_lattice,
    unchanged_blocks,
)
from ncca_prove.rules.rule import Indices
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.symmetry import Permutation, Symmetry

MAX_EXPANDED_BLOCKS = 2**25

_SAME = (0, 1, 2, 3)
_TURNS = (_SAME, TURN, (3, 2, 1, 0), (1, 3, 0, 2))
_IMAGES: dict[str, tuple[Permutation, ...]] = {
    "none": (_SAME,),
    "reflect_horizontal": (_SAME, MIRROR),
    "reflect_vertical": (_SAME, (2, 3, 0, 1)),
    "rotate4": _TURNS,
    "rotate4reflect": (*_TURNS, MIRROR, (0, 2, 1, 3), (2, 3, 0, 1), (3, 1, 2, 0)),
    "permute": tuple(permutations(_SAME)),
}
"""In Golly's order, which decides where two images of a line match one block."""
_NAMES = {"rotation": "rotate4", "dihedral": "rotate4reflect", "permutation": "permute"}


def is_block_table(text: str) -> bool:
    """Whether its header names a partition."""
    header = rf"(?mi)^[ \t]*+neighborhood[ \t]*+:[ \t]*+({'|'.join(PARTITIONS)})\b"
    return re.search(header, text) is not None


def read_block_table(lines: Lines) -> BlockRule:
    """The first line that matches a block applies, and a block that none matches is unchanged."""
    reader = _BlockReader()
    read_statements(lines, reader.read)
    return reader.rule()


def block_table_lines(rule: BlockRule, symmetry: Symmetry, rows: Indices) -> list[str]:
    """A table with these rows of state indices, each of which stands for its orbit."""
    name = next(key for key, value in BLOCK_NEIGHBOURHOODS.items() if value == rule.lattice.name)
    return [
        f"n_states:{max(len(rule.states), 2)}",
        f"neighborhood:{name}",
        f"symmetries:{_NAMES.get(symmetry.name, 'none')}",
        *("{},{},{},{} : {},{},{},{}".format(*row) for row in rows.tolist()),
    ]


class _BlockReader(TableReader):
    def __init__(self) -> None:
        super().__init__()
        self._table, self._is_set = unchanged_blocks(0), np.zeros(0, bool)

    def rule(self) -> BlockRule:
        self._check_header()
        lattice = block_lattice(BLOCK_NEIGHBOURHOODS[self.header["neighborhood"]])
        states, notes = tuple(range(self.count)), tuple(self.notes)
        return BlockRule(lattice=lattice, states=states, table=self._table, notes=notes)

    def _read_header(self, key: str, value: str) -> None:
        # As in Golly's converter, each symmetries line governs the lines below it.
        if key == "symmetries":
            check_among(value, list(_IMAGES), key)
            self.header[key] = value
        elif key == "neighborhood" and self.header.get(key, value) == value:
            check_among(value, list(BLOCK_NEIGHBOURHOODS), key)
            self.header[key] = value
        else:
            super()._read_header(key, value)
        if len(self._table) != self.count:
            self._table, self._is_set = unchanged_blocks(self.count), np.zeros(self.count**4, bool)
        if {"neighborhood", "symmetries"} <= self.header.keys():
            self.symmetry = Symmetry(value, 4, 0, _IMAGES[self.header["symmetries"]])

    def _read_transition(self, statement: str, symmetry: Symmetry) -> None:
        words = _columns(statement)
        values = [self._values(word) for word in words]
        for word, options in zip(words[4:], values[4:], strict=True):
            if len(options) > 1 and word not in words[:4]:
                raise InputError(
                    f"the output {quoted(word)} has several values and is not one of the inputs"
                )
        # A name that stands twice is bound. Those change slowest, and then the images.
        variables = dict(
            sorted(zip(words, values, strict=True), key=lambda v: words.count(v[0]) < 2)
        )
        self.expansion += len(symmetry.generators) * math.prod(map(len, variables.values()))
        if self.expansion > MAX_EXPANDED_BLOCKS:
            raise InputError(
                "variables and symmetries expand the table past "
                f"the limit of {MAX_EXPANDED_BLOCKS:,} blocks"
            )
        self._add(statement, _expanded(words, variables, symmetry.generators))

    def _add(self, statement: str, rows: Indices) -> None:
        keys = np.ravel_multi_index(tuple(rows[:, :4].T), (self.count,) * 4)
        keys, rows = keys[~self._is_set[keys]], rows[~self._is_set[keys]]
        blocks, first = np.unique(keys, return_index=True)
        table = self._table.reshape(-1, 4)
        table[blocks], self._is_set[blocks] = rows[first, 4:], True
        if (table[keys] != rows[:, 4:]).any() and len(self.notes) < 3:
            self.notes.append(
                f"under its symmetry, {quoted(statement)} gives some block two images; "
                "as in Golly, the first applies"
            )


def _columns(statement: str) -> list[str]:
    sides = [re.findall(r"[^,\s]+", side) for side in re.split(r":|-+>|=>|→|↦", statement)]
    if "," not in statement and all(len(side) == 1 for side in sides):
        sides = [list(side[0]) for side in sides]
    words = [word for side in sides for word in side]
    if len(words) != 8:
        raise InputError(f"found {len(words)} columns, but a block and its image have 8")
    if len(sides[0]) not in (4, 8):
        raise InputError("the colon must stand between the block and its image, after 4 columns")
    return words


def _expanded(
    words: list[str], variables: dict[str, Values], images: tuple[Permutation, ...]
) -> Indices:
    """Every row that a line stands for, in order of priority."""
    grids = np.meshgrid(
        *[np.array(values, np.uint8) for values in variables.values()], indexing="ij"
    )
    columns = dict(zip(variables, grids, strict=True))
    bound = math.prod(len(values) for name, values in variables.items() if words.count(name) > 1)
    rows = np.stack([columns[word] for word in words], axis=-1).reshape(bound, -1, 8)
    turned = [rows[..., [*image, *[4 + i for i in image]]] for image in images]
    return np.stack(turned, axis=1).reshape(-1, 8)
