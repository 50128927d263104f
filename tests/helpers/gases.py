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
