"""The table check modulo a number, and on blocks, against brute force. Mutation testing runs it."""

import itertools
import random

import numpy as np
import pytest

from ncca_prove.laws.check import diagram_sums
from ncca_prove.rules.block_rule import BlockRule, block_lattice, unchanged_blocks
from ncca_prove.rules.flow import FlowRule
from tests.helpers.random_rules import as_diagram, changed, fewest_cells, lattice_named, tabulate
from tests.helpers.table_check import smallest_pattern


def size_found(rule, weights, background, modulus):
    found = smallest_pattern(rule, weights, background, modulus)
    return None if found is None else len(found)


def wrapping_rule(rng, count):
    """A rule of random currents whose outputs wrap round, so that only a residue is kept."""
    pairs = itertools.product(range(count), repeat=2)
    current = {pair: rng.randrange(count) for pair in pairs}
    return tabulate(
        lattice_named("line:3"),
        tuple(range(count)),
        lambda x: (x[1] + current[x[0], x[1]] - current[x[1], x[2]]) % count,
    )


@pytest.mark.parametrize("small_patterns", [0, 50_000])
@pytest.mark.parametrize(("count", "unit"), [(2, 2), (3, 1), (3, 3), (4, 2)])
def test_residues_in_tables_and_diagrams(count, unit, small_patterns, monkeypatch):
    monkeypatch.setattr(diagram_sums, "SMALL_PATTERNS", small_patterns)
    rng, outcomes = random.Random(count), set()
    weights, modulus = {state: unit * state + 1 for state in range(count)}, unit * count
    for _ in range(6):
        intact, background = wrapping_rule(rng, count), rng.randrange(count)
        inputs = tuple(rng.randrange(count) for _ in range(3))
        for rule in (intact, changed(intact, inputs, (intact(inputs) + 1) % count)):
            expected = fewest_cells("line:3", rule, weights, background, modulus)
            assert size_found(rule, weights, background, modulus) == expected
            assert size_found(as_diagram(rule, range(3)), weights, background, modulus) == expected
            outcomes.add(expected)
    assert outcomes >= {None, 2}


@pytest.mark.parametrize(("modulus", "expected"), [(2, None), (3, 2)])
def test_residues_of_a_flow_that_is_not_antisymmetric(modulus, expected):
    rule = FlowRule(lattice=lattice_named("line:3"), states=(0, 1, 2, 3, 4), flow={(0, 1): 2})
    assert fewest_cells("line:3", rule, rule.index, 3, modulus) == expected
    assert size_found(rule, rule.index, 3, modulus) == expected


def block_rule(count, images):
    table = unchanged_blocks(count).copy()
    for block, image in images.items():
        table[block] = image
    return BlockRule(lattice=block_lattice("margolus"), states=tuple(range(count)), table=table)


def test_the_smallest_block_whose_total_changes():
    rng, outcomes = random.Random(0), set()
    blocks = list(np.ndindex(3, 3, 3, 3))
    for _ in range(150):
        images = {block: rng.sample(block, 4) for block in blocks}
        images |= {block: rng.choice(blocks) for block in rng.sample(blocks, rng.randrange(4))}
        weights = dict(enumerate(rng.sample(range(-3, 4), 3)))
        background, modulus = rng.randrange(3), rng.choice([0, 0, 2, 3])
        images[(background,) * 4] = (background,) * 4
        gains = {b: sum(weights[s] for s in images[b]) - sum(weights[s] for s in b) for b in blocks}
        leaks = [b for b in blocks if (gains[b] % modulus if modulus else gains[b])]
        expected = min((4 - block.count(background) for block in leaks), default=None)
        rule = block_rule(3, images)
        found = smallest_pattern(rule, weights, background, modulus)
        assert (None if found is None else len(found)) == expected
        if found:
            assert tuple(found.get(c, background) for c in rule.lattice.neighbourhoods[0]) in leaks
        outcomes.add(expected)
    assert outcomes == {None, 1, 2, 3, 4}


@pytest.mark.parametrize("weights", [(0, 64), (-64, 0), (-32, 32), (0, 2**14), (0, 2**62)])
def test_a_block_that_loses_a_power_of_two(weights):
    rule = block_rule(2, {(1, 1, 1, 1): (0, 0, 0, 0)})
    assert size_found(rule, dict(enumerate(weights)), 0, 0) == 4


@pytest.mark.parametrize("modulus", [128, 2**15, 2**70])
def test_a_modulus_that_needs_a_wider_type_than_the_weights(modulus):
    weights = {0: 0, 1: 1}
    assert size_found(block_rule(2, {(1, 1, 0, 0): (1, 0, 0, 0)}), weights, 0, modulus) == 2
    rule = tabulate(lattice_named("line:3"), (0, 1), lambda x: x[1] * (1 - x[0]))
    assert size_found(rule, weights, 0, modulus) == 2


@pytest.mark.parametrize("name", ["tri", "comb"])
def test_a_flow_whose_background_gains_a_residue_at_each_site(name):
    rng, lattice, outcomes = random.Random(0), lattice_named(name), set()
    step, modulus = lattice.degree, lattice.sites
    states = (0, step, 2 * step)
    for _ in range(30):
        flow = dict.fromkeys(itertools.product([0], states), 1)
        for state in states[1:]:
            flow |= dict.fromkeys(itertools.product([state], states), rng.choice([0, -1]))
        rule = FlowRule(lattice=lattice, states=states, flow=flow)
        weights = dict(zip(states, (1, rng.choice([2, 4]), rng.randrange(4)), strict=True))
        expected = fewest_cells(name, rule, weights, 0, modulus)
        assert size_found(rule, weights, 0, modulus) == expected
        outcomes.add(expected)
    assert outcomes >= {None, 1}
