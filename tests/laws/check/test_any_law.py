"""Windows, periods, signs, moduli, coins and groups, against brute force."""

import itertools
import random

import numpy as np
import pytest

from ncca_prove.formats.lattice_files import load_lattice
from ncca_prove.formats.reading.loading import load_rule
from ncca_prove.laws import gain as gain_module
from ncca_prove.laws.check import diagram_sums
from ncca_prove.laws.check.table_check import listed_partners, smallest_pattern
from ncca_prove.laws.gain import gains
from ncca_prove.laws.law import Law, Patterns, WeightedPattern, Weights
from ncca_prove.laws.layout import Layout
from ncca_prove.laws.witness import run_witness
from ncca_prove.rules.flow import closed_flow_rule
from ncca_prove.rules.rule import TableRule
from ncca_prove.runtime.errors import InternalError
from tests.campaigns import laws

SIDE = 12
RINGS = np.array(list(itertools.product((0, 1), repeat=SIDE)))


def elementary(number, rings):
    return number >> (4 * np.roll(rings, 1, 1) + 2 * rings + np.roll(rings, -1, 1)) & 1


def rule54(rings):
    for parity in (0, 1):
        new = rings ^ (np.roll(rings, 1, 1) | np.roll(rings, -1, 1))
        rings = np.where(np.arange(SIDE) % 2 == parity, new, rings)
    return rings


RULE54 = {"lattice": "line", "period": 2, "fields": {"s": "0..1"}}
RULE54["stages"] = [{"s": f"s ^ (s[-1] | s[1]) if x == {x} else s"} for x in (0, 1)]


def law_of(blocks, period=1, **options):
    """Each block is its first place, its states with None for any, and its weight."""
    terms = [
        WeightedPattern(tuple(((x, 0), s) for x, s in enumerate(row, at) if s is not None), weight)
        for at, row, weight in blocks
    ]
    return Law(Patterns(tuple(terms), (period,)), **options)


def totals(law, rings):
    total = np.zeros(len(rings), object)
    for cells, weight in law.terms:
        matches = np.all([np.roll(rings, -x, 1) == state for (x, _), state in cells], axis=0)
        total += weight * matches[:, :: law.period[0]].sum(axis=1).astype(object)
    return total


def assert_as_on_rings(rule, after, law, engine=smallest_pattern, background=0):
    """Returns the size of the smallest witness, or None."""
    changes = totals(law, after) - law.sign * totals(law, RINGS)
    uniform = -background
    (gain,) = gains(rule, law)
    each = changes[uniform] * gain.reads.period[0] // SIDE
    broken = (changes % law.modulus if law.modulus else changes) != 0
    expected = min((RINGS[broken] != background).sum(axis=1), default=None)
    expected = 0 if (each % law.modulus if law.modulus else each) else expected
    cells = engine(gain, background)
    assert (None if cells is None else len(cells)) == expected
    if cells is not None:
        ring = np.full(SIDE, background)
        ring[[x % SIDE for x, _ in cells]] = list(cells.values())
        change = changes[int("".join(map(str, ring)), 2)] - changes[uniform] if cells else each
        witness = run_witness(gain, background, cells)
        assert (witness.change - change) % (law.modulus or 2**300) == 0
    return expected


TRUE_LAWS = [
    (14, law_of([(0, (0, 1), 1)])),
    (11, law_of([(0, (0, 0, 1), 1), (0, (1, 0, 1, 1), 1)])),
    (12, law_of([(1, (0, 1), 3)], period=2)),
    (12, law_of([(0, (0, 1, None, 0, 1), 2**70)], period=3)),
    (51, law_of([(0, (1,), 1), (0, (0,), -1)], sign=-1)),
    (51, law_of([(0, (1, 1), 1), (0, (0, 0), -1)], sign=-1)),
    (170, law_of([(0, (1,), 1), (1, (1,), -1)], period=2, sign=-1)),
    (150, law_of([(0, (1,), 2)], modulus=4)),
    (51, law_of([(0, (1,), 1), (1, (0,), 1)], period=2)),
    (184, law_of([(0, (1, 1), 2**62), (0, (1, 0), 2**62)])),
]


@pytest.fixture(params=["tables", "small patterns", "diagrams"])
def storage(request, monkeypatch):
    if request.param != "tables":
        monkeypatch.setattr(gain_module, "MAX_LISTED_PATTERNS", 0)
    if request.param == "diagrams":
        monkeypatch.setattr(diagram_sums, "SMALL_PATTERNS", 0)


def test_true_laws_and_their_neighbours(storage):
    rng, sizes = random.Random(0), set()
    for number, law in TRUE_LAWS:
        for other in (number, number ^ 1 << rng.randrange(8), number ^ 1 << rng.randrange(8)):
            rule, after = load_rule(f"W{other}"), elementary(other, RINGS)
            sizes.add(assert_as_on_rings(rule, after, law, background=rng.randrange(2)))
    assert sizes >= {None, 0, 1, 2, 3}


def test_a_period_of_the_rule_and_another_of_the_law(storage):
    rule, after = load_rule(RULE54), rule54(RINGS)
    assert assert_as_on_rings(rule, after, law_of([(0, (1, 1), 1), (1, (1, 1), -1)], 2)) is None
    assert assert_as_on_rings(rule, after, law_of([(0, (1, 1), 1)]))
    assert assert_as_on_rings(rule, after, law_of([(2, (1,), 1)], 3))


def test_a_law_must_hold_for_every_outcome_of_the_coins(engine=smallest_pattern):
    model = {"lattice": "line", "fields": {"s": "0..1"}, "coins": {"go": "1/2"}}
    hops = "s + (s[-1] and go[-1] and not s) - (s and go and not s[1])"
    rule = load_rule(model | {"stages": [{"s": hops}]})
    assert engine(*gains(rule, Law()), 0) is None
    assert engine(*gains(rule, law_of([(0, (1, 1), 1), (0, (1, 0), 1)])), 0) is None
    (gain,) = gains(rule, law_of([(0, (1, 1), 1)]))
    witness = run_witness(gain, 0, engine(gain, 0))
    assert sorted(rule.labels.values(label)["s"] for label in witness.before.values()) == [1, 1]
    assert any(rule.labels.values(label)["go"] for label in witness.before.values())


@pytest.mark.parametrize(("order", "conserving"), [(3, 9), (4, 5), (5, 5)])
def test_cyclic_groups_against_every_configuration(order, conserving):
    """With torsion no order of the cells survives translation."""
    lattice, found = load_lattice(f"<a | a^{order}>"), 0
    rings = np.array(list(itertools.product((0, 1), repeat=order)))
    for number in range(0, 256, 2):
        table = (number >> np.arange(8) & 1).reshape(2, 2, 2)
        after = table[rings, np.roll(rings, -1, 1), np.roll(rings, 1, 1)]
        sizes = rings.sum(axis=1)[after.sum(axis=1) != rings.sum(axis=1)]
        rule = TableRule(lattice=lattice, states=(0, 1), table=table)
        cells = smallest_pattern(*gains(rule, Law()), 0)
        assert (None if cells is None else len(cells)) == min(sizes, default=None)
        found += cells is None
    assert found == conserving


def test_a_supposed_witness_is_run():
    (gain,) = gains(load_rule("W184"), Law(Weights({0: 0, 1: 1})))
    with pytest.raises(InternalError, match="keeps its total"):
        run_witness(gain, 0, {(0, 0): 1})
    with pytest.raises(InternalError, match="background 0, which is not conserved"):
        run_witness(*gains(load_rule("W1"), Law()), 0, {(0, 0): 1})


@pytest.mark.parametrize("seed", range(40))
def test_random_laws_of_random_models(seed):
    laws.examine(seed, with_z3=False)


def test_a_density_that_is_constant_at_some_places(storage):
    law = law_of([(0, (1,), 1), (1, (0, 1), 0)], period=2)
    assert assert_as_on_rings(load_rule("W170"), elementary(170, RINGS), law) == 1
    assert assert_as_on_rings(load_rule("W204"), RINGS, law) is None


@pytest.mark.parametrize("weight", [2**62 - 1, 2**62, 2**63 - 1])
def test_a_gain_may_need_one_more_bit_than_the_density(weight):
    (gain,) = gains(load_rule("W51"), law_of([(0, (1, 1), weight), (0, (0, 0), -weight)]))
    (part,) = gain.parts
    assert sorted(part.function.values) == [n * weight for n in (-2, 0, 2)]


def test_a_gain_that_reads_too_many_cells_to_list():
    """No table of 2^40 entries is made."""
    model = {"lattice": "line", "fields": {"s": 2}}
    model["stages"] = [{"s": "min(s[i] for i in range(21))"}]
    (gain,) = gains(load_rule(model), law_of([(0, (1, *[None] * 19, 1), 1)]))
    assert len(smallest_pattern(gain, 0)) == 2


def test_the_mean_of_a_rule_without_coins_is_its_gain():
    (gain,) = gains(load_rule("W184"), Law(in_mean=True))
    assert type(gain) is gain_module.Gain


def test_windows_are_the_shapes_that_lie_in_no_other():
    def row(*places):
        return tuple([(x, 0) for x in places])

    shapes = row(0, 1), row(1, 2, 4), row(0, 2), row(3, 4, 6), row(0, 5), row(1, 2, 9, 12)
    windows = Layout(load_lattice("line:3"), (2,), shapes).windows
    assert windows == [row(0, 1), row(1, 2, 4), row(0, 5), row(1, 2, 9, 12)]
    shapes = row(0, 1), row(0, 1, 2)
    assert Layout(load_lattice("line:3"), (), shapes).windows == [row(0, 1, 2)]


def test_whole_periods_round_a_cell():
    layout = Layout(load_lattice("line:3"), (2,), (((0, 0),), ((1, 0), (2, 0))))
    assert sorted(layout.periods_meeting([(3, 0)])) == [(0, ((2, 0),)), (1, ((3, 0), (4, 0)))]


def test_only_a_flow_lists_partners():
    flow = closed_flow_rule(load_lattice("line:3"), [], {(0, 5): 1})
    rules = flow, load_rule("W184"), load_rule(RULE54)
    assert [list(listed_partners(rule.dynamics.step(0), 0)) for rule in rules] == [[5], [], []]
