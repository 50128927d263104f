"""Totals that never rise or never fall, against every configuration of small tori."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

from ncca_prove import InputError, InternalError, Undecided, load_rule
from ncca_prove.formats.lattice_files import load_lattice
from ncca_prove.laws.law import Law, Weights
from ncca_prove.laws.monotone import de_bruijn, decision, tori, windows
from ncca_prove.laws.monotone.bounds import Bound
from ncca_prove.laws.monotone.decision import bound_or_witness, never_breaks
from ncca_prove.laws.weights import plain_weights
from ncca_prove.rules.rule import TableRule
from tests.helpers.random_rules import geometry, lattice_named, tabulate
from tests.judges.laws import stepped

NEVER_GAINS, NEVER_LOSES = Law(relation="≤"), Law(relation="≥")


def changes(rule, size, weights=None):
    """Of the total, for every configuration of a torus."""
    shape = (*size, rule.lattice.sites)
    before = np.indices((len(rule.states),) * np.prod(shape)).reshape(np.prod(shape), -1).T
    before = before.reshape(-1, *shape)
    weight = np.array(weights or rule.states, object)
    after = stepped(rule.apply, geometry(rule.lattice.name), before)
    return (weight[after] - weight[before]).reshape(len(before), -1).sum(axis=1)


def assert_evidence(rule, law, found, rng):
    """A witness is run again. Under a bound, each cell's gain is rebuilt on a random torus."""
    lattice, weights = rule.lattice, law.density.of_state or plain_weights(rule)
    direction = 1 if law.relation == "≤" else -1
    size = (7,) * lattice.dimension if isinstance(found, Bound) else found.torus.size

    def at(cell, by):
        return (*((a + b) % n for a, b, n in zip(cell, by, size, strict=False)), cell[-1])

    places = list(itertools.product(*map(range, size)))
    cells = [(*place, site) for place in places for site in range(lattice.sites)]
    before = {c: rng.choice(rule.states) for c in cells}
    before = before if isinstance(found, Bound) else found.before
    inputs = geometry(lattice.name)
    after = {c: rule([before[at(other, c)] for other in inputs[c[-1]]]) for c in cells}
    gains = {c: Fraction(weights[after[c]] - weights[before[c]]) for c in cells}
    if not isinstance(found, Bound):
        assert after == found.after
        assert sum(gains.values()) == found.change
        assert found.change * direction > 0
        return
    for place, each in itertools.product(places, [*found.currents, *found.slacks]):
        amount = each.values.get(tuple(before[at(cell, place)] for cell in each.sees), 0)
        if each in found.slacks:
            assert amount >= 0
            gains[at(each.cell, place)] += direction * amount
        else:
            gains[at(each.target, place)] -= amount
            gains[at(each.source, place)] += amount
    # With no slack the total is conserved, and the currents may be left out.
    assert not (any(gains.values()) if found.slacks else sum(gains.values()))


def test_the_elementary_rules_against_rings():
    rng, proved = random.Random(0), {NEVER_GAINS: [], NEVER_LOSES: []}
    for number in range(256):
        rule = load_rule(f"W{number}")
        seen = np.concatenate([changes(rule, (size,)) for size in (3, 4)])
        for law, holds in ((NEVER_GAINS, seen.max() <= 0), (NEVER_LOSES, seen.min() >= 0)):
            found, _ = bound_or_witness(rule, law)
            assert isinstance(found, Bound) == holds
            assert_evidence(rule, law, found, rng)
            proved[law] += [number] * bool(holds)
    assert [len(numbers) for numbers in proved.values()] == [46, 46]
    assert {136, 192} <= set(proved[NEVER_GAINS])
    assert {238, 252} <= set(proved[NEVER_LOSES])


def test_the_count_on_two_inputs():
    tables = itertools.product((0, 1), repeat=4)
    rules = [
        TableRule(lattice=lattice_named("line:2"), states=(0, 1), table=np.reshape(t, (2, 2)))
        for t in tables
    ]
    assert sum(never_breaks(rule, NEVER_GAINS) for rule in rules) == 6


def leaky_copy(name, count, rng):
    """Each cell copies one input or less, and one entry may give more."""
    lattice = lattice_named(name)
    source, extra = rng.randrange(lattice.arity), rng.choices(range(count), k=lattice.arity)
    is_spoilt, extra[source] = rng.random() < 0.6, 0

    def delta(x):
        if is_spoilt and list(x) == extra:
            return count - 1
        return x[source] if rng.random() < 0.6 else rng.randint(0, x[source])

    return tabulate(lattice, tuple(range(count)), delta)


@pytest.mark.parametrize(
    ("name", "count", "size", "weights"),
    [
        ("line:2", 3, (6,), None),
        ("line:2", 3, (6,), (0, 1, 2**70)),
        ("line:4", 2, (8,), None),
        ("ladder", 2, (4,), None),
        ("tri", 2, (2, 2), None),
        ("square", 2, (3, 3), None),
    ],
)
def test_random_rules_have_true_evidence(name, count, size, weights, monkeypatch):
    monkeypatch.setattr(decision, "MANY_CONFIGURATIONS", 2**14)
    rng, verdicts = random.Random(name), set()
    law = Law(Weights(weights and dict(enumerate(weights))), relation="≤")
    for _ in range(12):
        rule = leaky_copy(name, count, rng)
        found, _ = bound_or_witness(rule, law)
        assert_evidence(rule, law, found, rng)
        assert not (isinstance(found, Bound) and changes(rule, size, weights).max() > 0)
        verdicts.add(isinstance(found, Bound))
    assert verdicts == {True, False}


def model(formula, lattice="square", **more):
    return load_rule(
        {"lattice": lattice, "fields": {"s": "0..1"}, "stages": [{"s": formula}]} | more
    )


def test_a_period_and_coins_on_a_line():
    lossy = model("s[-1] if x else s[-1] * s * go", "line", period=2, coins={"go": "1/2"})
    assert never_breaks(lossy, NEVER_GAINS)
    step, _ = bound_or_witness(
        model("s[-1] * go if x else s", "line", period=2, coins={"go": 0.5}), NEVER_GAINS
    )
    assert step.torus.size[0] % 2 == 0
    assert any(label > 1 for label in step.before.values())


def test_both_partitions_of_a_block_rule():
    rule = load_rule("M0,0,2,3,4,5,6,7,8,9,10,11,12,13,14,7")
    bound, _ = bound_or_witness(rule, NEVER_GAINS)
    assert {slack.stage for slack in bound.slacks} == {0, 1}
    assert not never_breaks(rule, NEVER_LOSES)


def test_a_large_rule_gets_its_witness_from_the_table_check(monkeypatch):
    monkeypatch.setattr(tori, "MAX_TORUS_CELLS", 0)
    rule = load_rule("B3/S012345678")
    step, methods = bound_or_witness(rule, NEVER_GAINS)
    assert methods == ("table",)
    assert_evidence(rule, NEVER_GAINS, step, random.Random(0))
    assert bound_or_witness(model("s[1, 1]"), NEVER_GAINS) == (Bound(), ("table",))


def test_undecided_says_how_far_both_searches_went(monkeypatch):
    monkeypatch.setattr(decision, "MANY_CONFIGURATIONS", 0)
    monkeypatch.setattr(decision, "FEW_CONFIGURATIONS", 64)
    monkeypatch.setattr(windows, "MAX_INEQUALITIES", 512)
    # It gains on a 3x3 torus, and a lone cell is lost.
    rule = model("s[-1, 0] * s[0, 1] + s[1, 0] * s[0, -1] * (1 - s[-1, 0])")
    with pytest.raises(Undecided, match=r"no torus of up to 5 cells gains.* a window of 3x3"):
        bound_or_witness(rule, NEVER_GAINS)


def test_nothing_that_a_search_finds_is_believed(monkeypatch):
    monkeypatch.setattr(de_bruijn.DeBruijn, "solved", lambda _: ({}, 1))
    with pytest.raises(InternalError, match="do not cover"):
        bound_or_witness(load_rule("W168"), NEVER_GAINS)
    monkeypatch.setattr(de_bruijn.DeBruijn, "solved", lambda _: [0, 1])
    with pytest.raises(InternalError, match="obeys the law"):
        bound_or_witness(load_rule("W168"), NEVER_GAINS)


def test_a_group_is_refused():
    rule = TableRule(lattice=load_lattice("<a|a^4>"), states=(0, 1), table=np.zeros((2,) * 3, int))
    with pytest.raises(InputError, match="needs a lattice with coordinates"):
        bound_or_witness(rule, NEVER_GAINS)
