"""The named lattices, as the same data that a lattice file holds."""

import re
from functools import cache
from typing import Any

from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_INPUTS
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.lattice_data import lattice_from_data, lattice_to_data

_SHEARED = [[1, 0], [-0.5, 3**0.5 / 2]]


def _ring(size: int, turn: int = 1) -> dict[str, list[list[int]]]:
    """The symmetries of neighbours listed clockwise, where a turn moves them by so many places."""
    rotation = [(i + turn) % size + 1 for i in range(size)]
    reflection = [-i % size + 1 for i in range(size)]
    return {"rotation": [rotation], "dihedral": [rotation, reflection]}


_CUBE_TURNS = [[3, 4, 2, 1, 5, 6], [3, 4, 5, 6, 1, 2]]

_DATA: dict[str, dict[str, Any]] = {
    "hex": {
        "dimension": 2,
        "basis": _SHEARED,
        "cells": [{"neighbours": [[0, -1], [1, 0], [1, 1], [0, 1], [-1, 0], [-1, -1]]}],
        "symmetries": _ring(6),
    },
    "tri": {
        "dimension": 2,
        "basis": _SHEARED,
        "cells": [
            {"neighbours": [[0, 0, 1], [0, 1, 1], [-1, 0, 1]], "position": [1 / 3, 2 / 3]},
            {"neighbours": [[0, 0, 0], [0, -1, 0], [1, 0, 0]], "position": [2 / 3, 1 / 3]},
        ],
        "symmetries": _ring(3),
    },
    "square": {
        "dimension": 2,
        "cells": [{"neighbours": [[0, -1], [1, 0], [0, 1], [-1, 0]]}],
        "symmetries": _ring(4),
    },
    "moore": {
        "dimension": 2,
        "cells": [
            {"neighbours": [[0, -1], [1, -1], [1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1]]}
        ],
        "symmetries": _ring(8, turn=2),
    },
    "cubic": {
        "dimension": 3,
        "cells": [
            {"neighbours": [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]]}
        ],
        "symmetries": {"rotation": _CUBE_TURNS, "dihedral": [*_CUBE_TURNS, [2, 1, 3, 4, 5, 6]]},
    },
}

BUILTIN_NAMES = ", ".join([*_DATA, "line:N"])


def is_builtin_name(name: str) -> bool:
    """Whether the name is reserved for a built-in lattice."""
    return name in _DATA or name.startswith("line:")


@cache
def builtin_lattice(name: str) -> Lattice:
    """`hex`, `tri`, `square`, `moore`, `cubic` or `line:N`."""
    if not is_builtin_name(name):
        raise InputError(f"unknown lattice {quoted(name)}; the built-in ones are {BUILTIN_NAMES}")
    return lattice_from_data({"name": name, **(_DATA.get(name) or _line(name))})


def lattice_reference(lattice: Lattice) -> str | dict[str, Any]:
    """What a saved file says to mean this lattice: its name if built in, else all its data."""
    return lattice.name if is_builtin_name(lattice.name) else lattice_to_data(lattice)


def _line(name: str) -> dict[str, Any]:
    digits = name.removeprefix("line:")
    if not re.fullmatch(r"[1-9][0-9]?", digits) or not 2 <= int(digits) <= MAX_INPUTS:
        raise InputError(
            f"{quoted(name)}: line:N takes from 2 inputs to the limit of {MAX_INPUTS}, as in line:3"
        )
    size = int(digits)
    centre = (size - 1) // 2
    return {
        "dimension": 1,
        "centre": centre,
        "cells": [{"neighbours": [[i - centre] for i in range(size) if i != centre]}],
        # A mirror fixes the cell only if it has as many neighbours on each side.
        "symmetries": {"dihedral": [list(range(size - 1, 0, -1))]} if size % 2 else {},
    }
