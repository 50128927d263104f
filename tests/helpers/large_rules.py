"""Conserving rules of the sizes that the tests and the benchmarks need."""

import itertools

import numpy as np

from ncca_prove.rules.diagram_levels import reduced, table_levels
from ncca_prove.rules.rule import DiagramRule, TableRule
from ncca_prove.space.builtin_lattices import builtin_lattice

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


def dense_hex_flow(count):
    """A rule object that lists nearly every pair: a sixth of each difference is evened out."""
    flow = [[g, x, (x - g) // 6] for g in range(count) for x in range(g + 6, count)]
    return {"lattice": "hex", "states": list(range(count)), "flow": flow}


def gated_pile(count=17):
    """A diagram on Moore with no two-cell flow and no symmetry.

    A grain goes from a cell of 8 or more to a neighbour below 8. Across a corner it does so only if
    the parities of the two cells beside that corner, which both ends can see, open a gate.
    """
    lattice = builtin_lattice("moore")
    kinds = [2 * (state >= 8) + state % 2 for state in range(count)]
    own, *ring = np.indices((count, *[4] * 8), np.int16, sparse=True)
    table = own
    for i, other in enumerate(ring):
        gives, takes = (own >= 8) & (other < 2), (own < 8) & (other >= 2)
        if i % 2:
            left, right = ring[i - 1] % 2, ring[(i + 1) % 8] % 2
            gates = {1: np.greater, 3: np.equal, 5: np.logical_or, 7: np.less_equal}
            # The far end sees the same two cells, with left and right exchanged.
            gives, takes = gives & gates[i](left, right), takes & gates[(i + 4) % 8](right, left)
        table = table - gives + takes
    first, *others = table_levels(table)
    levels = (first, *(level[:, kinds] for level in others))
    states, order = tuple(range(count)), tuple(range(9))
    return DiagramRule(lattice=lattice, states=states, order=order, levels=levels)


def with_one_more(rule, inputs):
    """A diagram on the states from 0, whose output on just these inputs is greater by 1."""
    levels, node = [], 0
    for position, level in zip(rule.order, rule.levels, strict=True):
        # A private copy of each node on the way, so that no other entry changes.
        level = np.vstack([level, level[node]]).astype(np.int64)
        if levels:
            levels[-1][-1, inputs[rule.order[len(levels) - 1]]] = len(level) - 1
        levels.append(level)
        node = level[node, inputs[position]]
    levels[-1][-1, inputs[rule.order[-1]]] += 1
    levels = tuple(reduced([levels[0][-1:], *levels[1:]]))
    return DiagramRule(lattice=rule.lattice, states=rule.states, order=rule.order, levels=levels)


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
