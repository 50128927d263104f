"""Triangular rules on Golly's square grid, laid out as Golly's own converter does, and back."""

import math
from dataclasses import replace

import numpy as np

from ncca_prove.formats.golly.classes import MAX_WRITTEN_TRANSITIONS, ClassRow, class_rows
from ncca_prove.formats.golly.grid import NATIVE
from ncca_prove.formats.golly.table import Table, Values
from ncca_prove.formats.golly.tree import tree_order
from ncca_prove.rules.diagram_levels import reduced, reordered, table_levels, without_level
from ncca_prove.rules.rule import DiagramRule
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.builtin_lattices import builtin_lattice

MAX_SPLIT_STATES = 16
MAX_CHECKERBOARD_STATES = 128


def split_squares(rule: DiagramRule) -> DiagramRule:
    """Square (x, y) holds L + k·U, for the triangles L at (x, y, 0) and U at (x, y, 1)."""
    count = len(rule.states)
    north, west, east, south, upper, lower = np.ix_(*[np.arange(count)] * 6)
    table = rule.dense()
    both = table[lower, upper, south, west] + count * table[upper, lower, north, east]
    *sides, own = table_levels(both.reshape(*[count] * 4, count**2))
    upper, lower = np.divmod(np.arange(count**2), count)
    halves = (lower, upper, lower, upper)
    levels = (*(level[:, half] for level, half in zip(sides, halves, strict=True)), own)
    square = builtin_lattice("square")
    return DiagramRule(
        lattice=square, states=tuple(range(count**2)), order=tree_order(square), levels=levels
    )


def checkerboard(rule: DiagramRule) -> list[ClassRow]:
    """Triangle (x, y, site) is square (2x − y + site, y), and on site 1 s > 0 becomes k + s − 1.

    A cell in the shared state 0 tells its site from any neighbour that is not 0, and if there is
    none it stays 0 on either site.
    """
    count = len(rule.states)
    rows = class_rows(rule, rule.lattice.symmetry("none"))
    if rows is None:
        raise InputError(
            f"a Golly table would have more than the limit of {MAX_WRITTEN_TRANSITIONS:,} "
            "transitions for each kind of triangle"
        )

    def raised(values: Values) -> Values:
        return tuple(state and count + state - 1 for state in values)

    anything = tuple(range(2 * count - 1))
    squares = []
    for (own, first, second, third), output in rows:
        squares.append(ClassRow((own, anything, *map(raised, (first, second, third))), output))
        squares.append(ClassRow((raised(own), second, third, anything, first), *raised((output,))))
    return squares


def triangular_rule(square: DiagramRule, layout: object) -> DiagramRule:
    """The triangular rule of which this is the `split` or the `checkerboard` form."""
    if square.lattice.name != "square" or layout not in ("split", "checkerboard"):
        raise InputError('triangles must be "split" or "checkerboard", in a von Neumann rule')
    rule, again = _from_split(square) if layout == "split" else _from_checkerboard(square)
    levels = reordered(square.levels, square.order, again.order)
    if not all(map(np.array_equal, levels, reduced(again.levels))):
        raise InputError(
            f"the rule is no longer the {layout} form of a triangular one; "
            "to read it as it stands, give --lattice square"
        )
    return rule


def _from_split(square: DiagramRule) -> tuple[DiagramRule, DiagramRule]:
    count = math.isqrt(len(square.states))
    lower, upper, south, west = np.ix_(*[np.arange(count)] * 4)
    empty = np.zeros((), np.intp)
    table = square.apply([lower + count * upper, empty, empty, count * south, count * west]) % count
    levels = tuple(table_levels(table))
    rule = DiagramRule(
        lattice=builtin_lattice("tri"),
        states=tuple(range(count)),
        order=(0, 1, 2, 3),
        levels=levels,
    )
    return rule, split_squares(rule)


def _from_checkerboard(square: DiagramRule) -> tuple[DiagramRule, DiagramRule]:
    count = (len(square.states) + 1) // 2
    own, *sides = without_level(reordered(square.levels, square.order, range(5)), 1, 0)
    raised = [0, *range(count, 2 * count - 1)]
    levels = [own[:, :count], *(level[:, raised] for level in sides)]
    levels[-1] = levels[-1] % count
    rule = replace(
        square,
        lattice=builtin_lattice("tri"),
        states=tuple(range(count)),
        order=(0, 1, 2, 3),
        levels=tuple(reduced(levels)),
    )
    table = Table(2 * count - 1, NATIVE["vonNeumann"])
    for sets, output in checkerboard(rule):
        table.add(tuple(map(table.number, sets)), output)
    return rule, table.rule()
