"""A block rule on a sheet: each row is a block, and then its image."""

import re
from dataclasses import replace

import numpy as np

from ncca_prove.formats.rules.block_tables import block_table
from ncca_prove.formats.sheets.body import Body
from ncca_prove.formats.sheets.headers import names_output
from ncca_prove.formats.tables.options import Options
from ncca_prove.rules.block_rule import BlockRule, block_lattice
from ncca_prove.rules.states import parse_states
from ncca_prove.runtime.errors import InputError, quoted

_CORNERS = (
    "nw|tl|ul|(top|upper)left|northwest",
    "ne|tr|ur|(top|upper)right|northeast",
    "sw|bl|ll|(bottom|lower)left|southwest",
    "se|br|lr|(bottom|lower)right|southeast",
)
_SIDE = re.compile(r"(?i)next|new|out(put)?|after|image|to(?!p)")
_NOT_THE_CORNER = re.compile(rf"{_SIDE.pattern}|in(put)?|old|before|from|block|[\W\d_]")


def block_rule_of(body: Body, options: Options, partition: str) -> BlockRule:
    """Every block must have a row, or one for its orbit under the user's symmetry."""
    rows, lattice = body.rows, block_lattice(partition)
    if body.is_packed or rows.values.shape[1] != 8:
        found = 2 if body.is_packed else rows.values.shape[1]
        cause = f"found {found} columns, but a block and its image have 8"
        raise InputError(cause, line=rows.line(0))
    rows = replace(rows, values=rows.values[:, _columns(body, options)])
    states = parse_states(np.unique(rows.values).tolist())
    table = block_table(rows, states, lattice.symmetry(options.symmetry or "none"), False)
    return BlockRule(lattice=lattice, states=states, table=table)


def _columns(body: Body, options: Options) -> list[int]:
    """Those of the block and then of the image, each in reading order."""
    names = body.header or [""] * 8
    is_image = [names_output(name) or bool(_SIDE.search(name)) for name in names]
    if sum(is_image) != 4:
        is_image = [i >= 4 for i in range(8)]
    corners = [
        next((i for i, corner in enumerate(_CORNERS) if re.fullmatch(corner, word)), -1)
        for word in (_NOT_THE_CORNER.sub("", name.lower()) for name in names)
    ]
    columns = sorted(range(8), key=lambda i: (is_image[i], corners[i]))
    if set(corners) == {-1}:
        options.notes.append(
            "assumed that the block and its image are each in the order "
            "top left, top right, bottom left, bottom right"
        )
    elif [corners[i] for i in columns] != [0, 1, 2, 3] * 2:
        cause = "name each corner once for the block and once for its image, as in NW and NW'"
        raise InputError(cause, line=body.header_line)
    if columns != sorted(columns):
        read = quoted(", ".join(names[i] for i in columns), 100)
        options.notes.append(f"the columns were read in the order {read}")
    return columns
