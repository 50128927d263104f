"""Lattice gases with one particle in each bit. Bit i arrives from neighbour i, then collides."""

import numpy as np

from ncca_prove.rules.rule import DiagramRule
from ncca_prove.space.builtin_lattices import builtin_lattice


def gas(name, lattice, collisions):
    lattice = builtin_lattice(lattice)
    states = np.arange(2**lattice.degree)
    levels = [np.zeros((1, len(states)), int)]
    levels += [np.arange(2**i)[:, None] | states & 2**i for i in range(lattice.degree)]
    levels[-1] = np.array([collisions.get(state, state) for state in states])[levels[-1]]
    return DiagramRule(
        lattice=lattice,
        states=tuple(states.tolist()),
        order=tuple(range(lattice.arity)),
        levels=tuple(levels),
        name=name,
    )


def hpp():
    return gas("HPP", "square", {5: 10, 10: 5})


def fhp():
    """FHP-I, in which head-on pairs always turn the same way."""
    return gas("FHP", "hex", {9: 18, 18: 36, 36: 9, 21: 42, 42: 21})


FHP_FORMULA = {
    "lattice": "hex",
    "states": 64,
    "define": ["a = x1 & 1 | x2 & 2 | x3 & 4 | x4 & 8 | x5 & 16 | x6 & 32"],
    "next": "(a << 1 | a >> 5) & 63 if a in [9, 18, 36, 21, 42] else a",
}
"""The same gas, written with bit fields."""
FHP_MASS = [state.bit_count() for state in range(64)]
