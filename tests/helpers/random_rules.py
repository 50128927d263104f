"""Seeded random rules of every kind. The conserving ones conserve by construction."""

import itertools
import random
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ncca_prove.rules.flow import FlowRule, antisymmetric, closed_flow_rule
from ncca_prove.rules.rule import DiagramRule, Rule, TableRule
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.lattice_data import lattice_from_data
from tests.judges.oracle import GEOMETRY, Torus

# Lattices as users write them, in the layout of GEOMETRY.
CUSTOM = {
    "ladder": [[(0, s), (-1, s), (1, s), (0, 1 - s)] for s in (0, 1)],
    "oriented": [[(0, 0, 0), (1, 0, 0), (0, 1, 0)]],
    "gapped": [[(0, 0), (-2, 0), (1, 0), (2, 0)]],
    # Site 0 is read by three neighbours and site 1 by one.
    "comb": [[(0, 0), (1, 0), (0, 1)], [(0, 1), (0, 0), (-1, 0)]],
    # Every cell of a triangle reads the whole triangle, so no shape is seen by one cell only.
    "triangles": [[(0, s), (0, (s + 1) % 3), (0, (s + 2) % 3)] for s in range(3)],
}
LATTICES = ["hex", "tri", "square", "moore", "cubic", *(f"line:{n}" for n in range(2, 7)), *CUSTOM]


def geometry(name):
    """Besides the names above, each `random-SEED` is a periodic graph with no structure."""
    if not name.startswith("random-"):
        return CUSTOM.get(name) or GEOMETRY[name]
    rng = random.Random(name)
    dimension, sites = rng.randint(1, 2), rng.randint(1, 3)
    cells = list(itertools.product(*[(-1, 0, 1)] * dimension, range(sites)))
    degree = rng.randint(1, min(4, len(cells) - 1))
    origins = [(*[0] * dimension, site) for site in range(sites)]
    return [[own, *rng.sample([c for c in cells if c != own], degree)] for own in origins]


def lattice_named(name):
    if name in GEOMETRY:
        return builtin_lattice(name)
    sites = geometry(name)
    cells = [{"neighbours": [list(cell) for cell in site[1:]]} for site in sites]
    return lattice_from_data({"name": name, "dimension": len(sites[0][0]) - 1, "cells": cells})


@lru_cache
def torus_of(name):
    """Wide enough that a pattern in one neighbourhood is not felt from the other side."""
    sites = geometry(name)
    return Torus(sites, 4 * max(abs(x) for site in sites for cell in site for x in cell[:-1]) + 1)


def fewest_cells(name, rule, weights, background, modulus=None):
    """The size of a smallest witness, by running every pattern that fits in a neighbourhood."""
    torus, arity, blank = torus_of(name), rule.lattice.arity, rule.states.index(background)
    before = np.array([weights[state] for state in rule.states], object)
    after = np.array(
        [weights[rule(x)] for x in itertools.product(rule.states, repeat=arity)], object
    )
    after = after.reshape((len(rule.states),) * arity)

    def is_felt(change):
        return (change % modulus if modulus else change) != 0

    if is_felt(len(torus.sites) * (after[(blank,) * arity] - before[blank])):
        return 0
    fillings, sizes = np.indices(after.shape).reshape(arity, -1), []
    for site in torus.sites:
        held = dict(zip(map(torus.wrap, site), fillings, strict=True))
        change = sum(
            after[tuple(held.get(c, blank) for c in inputs)] - before[held.get(cell, blank)]
            for cell, inputs in torus.inputs.items()
        )
        sizes += (fillings != blank).sum(axis=0)[is_felt(change)].tolist()
    return min(sizes, default=None)


def tabulate(lattice, states, delta, **fields):
    """The TableRule of a function of a tuple of states."""
    outputs = [states.index(delta(x)) for x in itertools.product(states, repeat=lattice.arity)]
    table = np.array(outputs, np.uint8).reshape((len(states),) * lattice.arity)
    return TableRule(lattice=lattice, states=tuple(states), table=table, **fields)


def as_diagram(rule, order):
    """The same rule as a decision diagram that reads its inputs in this order."""
    rows, levels = rule.dense().transpose(order), []
    for _ in order:
        level, rows = np.unique(rows.reshape(-1, len(rule.states)), axis=0, return_inverse=True)
        levels.insert(0, level)
    fields = {"lattice": rule.lattice, "states": rule.states, "quiescent": rule.quiescent}
    return DiagramRule(order=tuple(order), levels=tuple(levels), **fields)


def changed(rule, inputs, output):
    """A table with one entry, given by state indices, replaced."""
    table = rule.dense().copy()
    table[inputs] = output
    fields = {"lattice": rule.lattice, "states": rule.states, "quiescent": rule.quiescent}
    return TableRule(table=table, **fields)


def exchange_table(lattice, masses, rng):
    """State indices of a rule that conserves the masses, by moving them between two cells.

    A cell and its i-th neighbour exchange an amount that depends on cells that both can see. Each
    new kind of exchange is kept if every mass that results belongs to a state.
    """
    count, centre = len(masses), lattice.centre
    grid = np.indices((count,) * lattice.arity, sparse=True)
    table = np.broadcast_to(np.array(masses)[grid[centre]], (count,) * lattice.arity)
    carriers = [
        i
        for i in lattice.neighbour_indices
        if len({c[i][-1] for c in lattice.neighbourhoods}) == lattice.sites
    ]
    for _ in range(rng.choice([3, 10, 40]) if carriers else 0):
        i = rng.choice(carriers)
        theirs = [lattice.inputs(cells[i]) for cells in lattice.neighbourhoods]
        # Where the neighbour sees each of the cell's own inputs, if that is the same at all sites.
        shared = {}
        for j in range(lattice.arity):
            pairs = zip(lattice.neighbourhoods, theirs, strict=True)
            places = {seen.index(own[j]) if own[j] in seen else None for own, seen in pairs}
            if len(places) == 1 and None not in places:
                shared[j] = places.pop()
        gain, loss = 1, 1
        for j in shared:
            if j == i or rng.random() < 0.7:
                amounts = np.array([rng.random() < 0.5 for _ in masses], int)
                gain, loss = gain * amounts[grid[j]], loss * amounts[grid[shared[j]]]
        if i in shared and np.isin(trial := table + gain - loss, masses).all():
            table = trial
    bearers = {mass: [i for i, m in enumerate(masses) if m == mass] for mass in masses}
    outputs = [rng.choice(bearers[mass]) for mass in table.ravel().tolist()]
    return np.array(outputs, np.uint8).reshape(table.shape)


@dataclass
class Case:
    """`conserves` is True where the construction promises it, and None where it does not."""

    name: str
    rule: Rule
    weights: dict | None
    conserves: bool | None


def random_case(rng, name=None, entries=800):
    """A rule and weights on a random lattice. Tables have at most so many entries, if they can."""
    name = name or rng.choice([*LATTICES, *[f"random-{rng.randrange(10**9)}"] * 5])
    lattice = lattice_named(name)
    if rng.random() < 0.25:
        return _flow_case(rng, name, lattice)
    count = rng.choice([k for k in range(2, 7) if k**lattice.arity <= entries] or [2])
    step, start = rng.choice([1, 1, 1, 3, 10**30]), rng.choice([0, 0, -1, 5, -(10**25)])
    states = tuple(start + step * i for i in range(count))
    masses, weights = list(range(count)), None
    if rng.random() < 0.4:
        masses = rng.choice([rng.sample(masses, count), [rng.randrange(3) for _ in masses]])
        scale = rng.choice([1, -1, 100, 2**62, 10**40])
        weights = {state: 7 + scale * mass for state, mass in zip(states, masses, strict=True)}
    quiescent = rng.choice([None, rng.choice(states)])
    table = exchange_table(lattice, masses, rng)
    rule = TableRule(lattice=lattice, states=states, table=table, quiescent=quiescent)
    faults = rng.choice([0, 0, 0, 0, 1, 1, 1, 2, 30])
    for _ in range(faults):
        inputs = tuple(rng.randrange(count) for _ in range(lattice.arity))
        rule = changed(rule, inputs, (int(rule.table[inputs]) + rng.randrange(1, count)) % count)
    if weights and rng.random() < 0.2:
        weights[rng.choice(states)] += 1
        faults += 1
    if rng.random() < 0.5:
        rule = as_diagram(rule, rng.sample(range(lattice.arity), lattice.arity))
    return Case(name, rule, weights, None if faults else True)


def _flow_case(rng, name, lattice):
    scale = rng.choice([1, 1, 10**30])
    seeds = [scale * state for state in rng.sample(range(-9, 20), rng.randint(2, 3))]
    pairs = [pair for pair in itertools.combinations(seeds, 2) if rng.random() < 0.7]
    flow = antisymmetric({pair: scale * rng.choice([-2, -1, 1]) for pair in pairs})
    conserves = lattice.is_undirected or None
    if rng.random() < 0.3:
        flow[rng.choice(seeds), rng.choice(seeds)] = scale * rng.choice([-1, 0, 1])
        conserves = None
    states = closed_flow_rule(lattice, seeds, flow).states
    rule = FlowRule(
        lattice=lattice, states=states, flow=flow, quiescent=rng.choice([None, *seeds, states[-1]])
    )
    weights = None
    if rng.random() < 0.5:
        weights = {state: 5 - 3 * state for state in states}
        if rng.random() < 0.7:
            for state in rng.sample(states, rng.randint(1, 2)):
                weights[state] += 1
            conserves = None
    return Case(name, rule, weights, conserves)
