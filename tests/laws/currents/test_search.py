"""One search for every kind of law, judged by moving the amounts on a finite quotient."""

import random

import numpy as np
import pytest

from ncca_prove import Undecided, invariants, load_lattice, load_rule
from ncca_prove.laws.currents import amounts
from ncca_prove.laws.currents.currents import gain_currents
from ncca_prove.laws.currents.explanation import explain
from ncca_prove.laws.gain import gains
from ncca_prove.laws.law import Law, Weights
from ncca_prove.rules.configurations import Configuration, evolve
from ncca_prove.rules.diagrams import diagram_of
from ncca_prove.space.groups.quotients import finite_quotient
from ncca_prove.space.torus import Torus
from tests.helpers.random_rules import tabulate


def brought(space, currents, states):
    """What the currents bring each cell, less what they take."""
    lattice, net = space.lattice, np.zeros(space.shape, object)
    for by in (cell for cell in space.cells() if cell[-1] == 0):
        for current in currents:
            if not any(x % side for x, side in zip(by, current.period, strict=False)):
                source, target, *seen = (
                    space.index(lattice.shifted(cell, by))
                    for cell in (current.source, current.target, *current.sees)
                )
                amount = current.values.get(tuple(states[cell] for cell in seen), 0)
                net[source] -= amount
                net[target] += amount
    return net


def density(space, law, states):
    """A term of several cells counts at the corner of its box."""
    found = np.zeros(space.shape, object)
    for by in (cell for cell in space.cells() if cell[-1] == 0):
        if not any(x % side for x, side in zip(by, law.period, strict=False)):
            for pattern, weight in law.terms:
                cells = [space.lattice.shifted(cell, by) for cell, _ in pattern]
                corner = (*np.min(cells, axis=0)[:-1], 0) if cells[1:] else cells[0]
                held = [states[space.index(cell)] for cell in cells]
                found[space.index(corner)] += weight * (held == [state for _, state in pattern])
    return found


def steps(rule, space, count=1, seed=0):
    indices = np.random.default_rng(seed).integers(len(rule.states), size=space.shape, dtype="u1")
    run = evolve(rule, Configuration(space, rule.states, indices), count)
    return [np.take(rule.states, each.indices) for each in run]


@pytest.mark.parametrize(
    ("rule", "options"),
    [
        ("W14", {"window": 2}),
        ("W184", {"window": 3}),
        ("W51", {"window": 2, "period": 2}),
        ("W170", {"window": 2, "period": 2}),
        ("W15", {"window": 2, "period": 2}),
        ("W150", {"window": 2, "modulus": 2}),
        ("W90", {"window": 1, "period": 3, "modulus": 2}),
        ({"next": "x1", "lattice": "tri", "states": 2}, {"window": 1, "period": 1}),
        ({"next": "1 - x2", "lattice": "square", "states": 2}, {"window": "2x1", "period": "1x2"}),
    ],
)
def test_every_law_on_a_window_has_currents_that_give_its_gain(rule, options):
    rule = load_rule(rule)
    torus = Torus(rule.lattice, (12,) if rule.lattice.is_line else (6, 6))
    found = invariants(rule, **options)
    assert found.laws
    for law, currents in zip(found.laws, found.currents, strict=True):
        for seed in range(3):
            before, after = steps(rule, torus, seed=seed)
            gain = density(torus, law, after) - law.sign * density(torus, law, before)
            left = gain - brought(torus, currents, before)
            assert not (left % law.modulus if law.modulus else left).any()


def test_a_law_on_a_window_is_reported_with_its_current():
    found = invariants("W14", window=2)
    assert "0 ← 0 1 1 unit moves left" in " ".join(str(found).split())
    assert "Define a current" in found.to_latex()


def test_a_block_rule_has_currents_within_the_blocks_of_each_partition():
    rule = load_rule("MS,D0;8;4;3;2;5;9;7;1;6;10;11;12;13;14;15")
    torus, currents = Torus(rule.lattice, (6, 6)), explain(rule, Law()).currents
    states = steps(rule, torus, 2)
    for time in (0, 1):
        own = [current for current in currents if current.stage == time]
        assert (brought(torus, own, states[time]) == states[time + 1] - states[time]).all()


def exchanges(lattice, seed):
    """On 0..2: a full cell gives one unit to a chosen neighbour, if that is empty."""
    place = random.Random(seed).choice(lattice.neighbour_indices)
    back = lattice.inputs(lattice.neighbourhoods[0][place]).index(lattice.origin())
    return lambda x: x[0] - (x[0] == 2 and x[place] == 0) + (x[0] == 0 and x[back] == 2)


@pytest.mark.parametrize("as_diagram", [False, True])
@pytest.mark.parametrize(
    "name", ["tree:3", "modular", "<a|a^3>", "<a|a^4>", "<a,b|[a,b]>", "<a,b|a^2,b^2,[a,b]>"]
)
def test_currents_on_a_group_with_torsion(name, as_diagram):
    lattice = load_lattice(name)
    quotient = finite_quotient(lattice, 30)
    shifts = [lambda x, i=i: x[i] for i in lattice.neighbour_indices]
    for function in [*shifts, exchanges(lattice, 0), exchanges(lattice, 1)]:
        rule = tabulate(lattice, (0, 1, 2), function)
        (gain,) = gains(diagram_of(rule) if as_diagram else rule, Law())
        before, after = steps(rule, quotient)
        assert (brought(quotient, gain_currents(gain), before) == after - before).all()


def test_a_rule_that_only_turns_triangles_has_currents_that_see_all_three_cells():
    lattice = load_lattice("<a|a^3>")
    rule = tabulate(lattice, (0, 1, 2), lambda x: x[1] if len(set(x)) == 3 else x[0])
    quotient, currents = finite_quotient(lattice), explain(rule, Law()).currents
    for seed in range(20):
        before, after = steps(rule, quotient, seed=seed)
        assert (brought(quotient, currents, before) == after - before).all()


def test_parity_across_an_involution_has_no_currents():
    # Two neighbouring 1s both vanish, and no current can tell which way to go between them.
    rule = tabulate(load_lattice("<a|a^2>"), (0, 1), lambda x: x[0] * (1 - x[1]))
    with pytest.raises(Undecided, match="torsion"):
        gain_currents(*gains(rule, Law(Weights(), modulus=2)))


def test_tables_that_grow_too_large_become_diagrams(monkeypatch):
    rule = load_rule("next = c + min(l, 3 - c) - min(c, 3 - r)", states=4)
    in_tables = explain(rule, Law()).currents
    monkeypatch.setattr(amounts, "MAX_TABLE_ENTRIES", 4)
    assert explain(rule, Law()).currents == in_tables != ()
