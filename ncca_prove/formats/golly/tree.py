"""The @TREE language, which is a decision diagram already."""

import re

import numpy as np

from ncca_prove.formats.golly.table import Lines, read_statements, state_count
from ncca_prove.rules.diagram_levels import reduced, reordered
from ncca_prove.rules.diagrams import compass_names
from ncca_prove.rules.rule import DiagramRule
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.lattice import Lattice

_LATTICES = {"4": "square", "8": "moore"}
_KEYS = ("num_states", "num_neighbors", "num_nodes")


def tree_order(lattice: Lattice) -> tuple[int, ...]:
    """The inputs of square or moore in the order in which a tree reads them."""
    names = compass_names(lattice) or []
    order = ("NW", "NE", "SW", "SE", "N", "W", "E", "S", "C")
    return tuple(names.index(name) for name in order if name in names)


def read_tree(lines: Lines) -> DiagramRule:
    """The rule of a tree's numbered lines."""
    reader = _Reader()
    read_statements(lines, reader.read)
    return reader.rule()


def tree_lines(rule: DiagramRule) -> list[str]:
    """A rule on square or moore, with states 0 to k − 1, as a tree."""
    levels = reordered(rule.levels, rule.order, tree_order(rule.lattice))
    values = (len(rule.states), rule.lattice.degree, sum(map(len, levels)))
    lines = [f"{key}={value}" for key, value in zip(_KEYS, values, strict=True)]
    start = 0
    for height, level in enumerate(reversed(levels), 1):
        rows = (level.astype(np.int64) + start).tolist()
        start = len(lines) - len(_KEYS)
        lines += (f"{height} {' '.join(map(str, row))}" for row in rows)
    return lines


class _Reader:
    def __init__(self) -> None:
        self.header: dict[str, str] = {}
        self.heights: list[int] = []
        self.places: list[int] = []
        self.levels: dict[int, list[list[int]]] = {}

    def read(self, statement: str) -> None:
        key, equals, value = (part.strip() for part in statement.partition("="))
        if not equals:
            self._read_node(statement)
        elif key not in _KEYS or self.heights:
            raise InputError(f"unexpected {quoted(key)}; a tree starts with {', '.join(_KEYS)}")
        else:
            self.header[key] = str(state_count(value)) if key == "num_states" else value
            if key == "num_neighbors" and value not in _LATTICES:
                raise InputError(f"num_neighbors must be 4 or 8; found {quoted(value)}")

    def rule(self) -> DiagramRule:
        count, lattice = self._shape()
        if not self.heights:
            raise InputError("the tree has no nodes")
        if self.header["num_nodes"].lstrip("0") != str(len(self.heights)):
            promised = quoted(self.header["num_nodes"])
            raise InputError(f"num_nodes is {promised}, but there are {len(self.heights)} nodes")
        if self.heights[-1] != lattice.arity:
            raise InputError(f"the last node is the root, and must be at level {lattice.arity}")
        below = (np.array(self.levels[height]) for height in range(lattice.degree, 0, -1))
        levels = tuple(reduced([np.array(self.levels[lattice.arity][-1:]), *below]))
        return DiagramRule(
            lattice=lattice, states=tuple(range(count)), order=tree_order(lattice), levels=levels
        )

    def _shape(self) -> tuple[int, Lattice]:
        if absent := [key for key in _KEYS if key not in self.header]:
            raise InputError(f"the tree must first give {' and '.join(absent)}")
        lattice = builtin_lattice(_LATTICES[self.header["num_neighbors"]])
        return int(self.header["num_states"]), lattice

    def _read_node(self, statement: str) -> None:
        if not re.fullmatch(r"[0-9]{1,9}(?:[ \t]++[0-9]{1,9})*+", statement):
            raise InputError(f"expected a header or a node of numbers, found {quoted(statement)}")
        count, lattice = self._shape()
        words = statement.split(maxsplit=count + 1)
        if len(words) != count + 1:
            found = "more" if len(words) > count else len(words) - 1
            raise InputError(f"a node has {count} values after its level; found {found}")
        height, *values = map(int, words)
        if not 1 <= height <= lattice.arity:
            raise InputError(f"the level must be from 1 to {lattice.arity}; found {height}")
        if height == 1 and max(values) >= count:
            raise InputError(f"the output {max(values)} is outside the state set 0..{count - 1}")
        if height > 1:
            for node in dict.fromkeys(values):
                if node >= len(self.heights) or self.heights[node] != height - 1:
                    raise InputError(f"{node} is not an earlier node of level {height - 1}")
            values = [self.places[node] for node in values]
        level = self.levels.setdefault(height, [])
        self.heights.append(height)
        self.places.append(len(level))
        level.append(values)
