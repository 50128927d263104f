"""The named lattices, as the same data that a lattice file holds."""

import re
from functools import cache
from string import ascii_lowercase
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


def _paired_ring(pairs: int) -> dict[str, list[list[int]]]:
    """The same for neighbours listed as a, a⁻¹, b, b⁻¹, …, which stand as a, b, …, a⁻¹, b⁻¹, …."""
    clockwise = [*range(1, 2 * pairs, 2), *range(2, 2 * pairs + 1, 2)]
    return {
        name: [[clockwise[p[clockwise.index(i)] - 1] for i in sorted(clockwise)] for p in turns]
        for name, turns in _ring(2 * pairs).items()
    }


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

_COMMUTATOR = "(a b a^-1 b^-1)"

_GROUPS: dict[str, dict[str, Any]] = {
    "pentagrid": {
        "generators": list("abcde"),
        "relations": [f"{word}^2" for word in [*"abcde", "(ab)", "(bc)", "(cd)", "(de)", "(ea)"]],
        "symmetries": _ring(5),
    },
    "heisenberg": {
        "generators": ["a", "b"],
        "relations": [f"[a, {_COMMUTATOR}]", f"[b, {_COMMUTATOR}]"],
        "symmetries": _paired_ring(2),
    },
    "modular": {
        "generators": ["a", "b"],
        "relations": ["a^2", "b^3"],
        "symmetries": {"dihedral": [[1, 3, 2]]},
    },
}

BUILTIN_NAMES = ", ".join([*_DATA, "line:N", "tree:N", "free:N", *_GROUPS])


def is_builtin_name(name: str) -> bool:
    """Whether the name is that of a built-in lattice."""
    return name in _DATA or name.startswith("line:") or is_group_name(name)


def is_group_name(name: str) -> bool:
    """Whether the name is that of a built-in group."""
    return name in _GROUPS or name.startswith(("tree:", "free:"))


@cache
def builtin_lattice(name: str) -> Lattice:
    """One of `BUILTIN_NAMES`."""
    if not is_builtin_name(name):
        raise InputError(f"unknown lattice {quoted(name)}; the built-in ones are {BUILTIN_NAMES}")
    data = _DATA.get(name) or _GROUPS.get(name) or _SERIES[name[:4]](name)
    return lattice_from_data({"name": name, **data})


def lattice_reference(lattice: Lattice) -> str | dict[str, Any]:
    """What a saved file says to mean this lattice: its name if built in, else all its data."""
    # A periodic lattice may bear a group's name, as files did before there were groups.
    is_named = is_builtin_name(lattice.name) and is_group_name(lattice.name) != lattice.is_periodic
    return lattice.name if is_named else lattice_to_data(lattice)


def _size(name: str, least: int, most: int, unit: str) -> int:
    series, digits = name.split(":", 1)
    if not re.fullmatch(r"[1-9][0-9]?", digits) or not least <= int(digits) <= most:
        raise InputError(
            f"{quoted(name)}: {series}:N takes from {least} {unit} to the limit of {most}, "
            f"as in {series}:3"
        )
    return int(digits)


def _line(name: str) -> dict[str, Any]:
    size = _size(name, 2, MAX_INPUTS, "inputs")
    centre = (size - 1) // 2
    return {
        "dimension": 1,
        "centre": centre,
        "cells": [{"neighbours": [[i - centre] for i in range(size) if i != centre]}],
        # A mirror fixes the cell only if it has as many neighbours on each side.
        "symmetries": {"dihedral": [list(range(size - 1, 0, -1))]} if size % 2 else {},
    }


def _tree(name: str) -> dict[str, Any]:
    letters = list(ascii_lowercase[: _size(name, 1, MAX_INPUTS - 1, "generator")])
    relations = [f"{letter}^2" for letter in letters]
    return {"generators": letters, "relations": relations, "symmetries": _ring(len(letters))}


def _free(name: str) -> dict[str, Any]:
    size = _size(name, 1, MAX_INPUTS // 2, "generator")
    return {"generators": list(ascii_lowercase[:size]), "symmetries": _paired_ring(size)}


_SERIES = {"line": _line, "tree": _tree, "free": _free}
