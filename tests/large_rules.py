"""Conserving rules of the sizes that the tests and the benchmarks need."""

import itertools

import numpy as np

from ncca_prove.model.builtin_lattices import builtin_lattice
from ncca_prove.model.rule import TableRule

DEEP_ENTRY = (3, 1, 2, 4, 5, 6, 7, 9, 10)
"""No input is 0, so only a pattern that fills a whole Moore neighbourhood shows it."""


def traffic_table(name, count):
    """A unit moves to the first neighbour if there is room, and then to the second if still so.

    It has no two-cell flow and no symmetry, so nothing about it is cheap to establish.
    """
    lattice = builtin_lattice(name)
    grid = [axis.astype(np.int16) for axis in np.indices((count,) * lattice.arity, sparse=True)]
    own, cells = grid[lattice.centre], lattice.neighbourhoods[0]
    table = own
    for rank, i in enumerate(lattice.neighbour_indices[:2], 1):
        behind = lattice.inputs(cells[i]).index(cells[lattice.centre])
        # The two moves use different units and different room, so they never clash.
        table = table - ((own >= rank) & (grid[i] < count - rank))
        table = table + ((grid[behind] >= rank) & (own < count - rank))
    table = np.broadcast_to(table.astype(np.uint8), (count,) * lattice.arity)
    return TableRule(lattice=lattice, states=tuple(range(count)), table=table.copy())


def hex_flow(count):
    """A rule object in which every pair of states six or more apart, up to 12, exchanges a unit."""
    flow = [[g, x, 1] for g in range(count) for x in range(g + 6, min(g + 13, count))]
    return {"lattice": "hex", "states": list(range(count)), "flow": flow}


def moore_sandpile(fault=False):
    """Golly's text for 17 states on Moore: from 8 up, a cell gives a grain to each neighbour."""
    lines = ["@RULE Pile", "@TABLE", "n_states:17", "neighborhood:Moore", "symmetries:none"]
    for i in range(8):
        lines += [f"var low{i}={{{_commas(range(8))}}}", f"var high{i}={{{_commas(range(8, 17))}}}"]
    if fault:
        lines.append(_commas([*DEEP_ENTRY, 6]))
    for own, highs in itertools.product(range(17), itertools.product((0, 1), repeat=8)):
        neighbours = [f"{'high' if high else 'low'}{i}" for i, high in enumerate(highs)]
        lines.append(_commas([own, *neighbours, own - 8 * (own >= 8) + sum(highs)]))
    return "\n".join(lines) + "\n"


def _commas(items):
    return ",".join(map(str, items))
