"""Traffic models whose states are labels, and the same models under other numbers."""

import numpy as np

from ncca_prove import load_rule

BML = {
    "lattice": "moore",
    "states": "0..2",
    "inputs": ["c", "n", "ne", "e", "se", "s", "sw", "w", "nw"],
    "define": [
        "east(a, b, d) = 1 if b == 0 and a == 1 else 0 if b == 1 and d == 0 else b",
        "south(a, b, d) = 2 if b == 0 and a == 2 else 0 if b == 2 and d == 0 else b",
    ],
    "next": "south(east(nw, n, ne), east(w, c, e), east(sw, s, se))",
}
"""Biham, Middleton and Levine: the 1s move east, and then the 2s move south."""

FAST_CARS = {
    "lattice": "line:7",
    "states": "0..4",
    "inputs": ["l3", "l2", "l1", "c", "r1", "r2", "r3"],
    "define": ["speed(s, a, b, d) = min(s, 0 if a else 1 if b else 2 if d else 3)"],
    "next": "(c > 0 and speed(c, r1, r2, r3) == 0) + 2 * (speed(l1, c, r1, r2) == 1)"
    " + 3 * (speed(l2, l1, c, r1) == 2) + 4 * (speed(l3, l2, l1, c) == 3)",
}
"""State 0 is an empty cell, and 1 + v a car whose last speed was v."""


def renumbered(rule, numbers):
    """The rule with state i called numbers[i]."""
    rule, old = load_rule(rule), np.argsort(numbers)
    table = np.take(numbers, rule.dense())[np.ix_(*[old] * rule.lattice.arity)]
    return load_rule(table, lattice=rule.lattice)
