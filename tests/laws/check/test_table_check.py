"""The table check alone, against brute force on tori. Mutation testing runs this file."""

import itertools
import random
import tracemalloc

import numpy as np
import pytest

from ncca_prove.laws.check import diagram_sums, table_sums
from ncca_prove.laws.check.flow_check import is_additive
from ncca_prove.laws.check.identities import Identity, additivity, divergence, invariance
from ncca_prove.laws.check.table_check import smallest_failure
from ncca_prove.laws.functions import Table
from ncca_prove.laws.layout import Layout
from ncca_prove.laws.weights import is_affine
from ncca_prove.rules import diagram_levels as levels
from ncca_prove.rules.diagram_algebra import Diagram, applied
from ncca_prove.rules.diagrams import diagram_of
from ncca_prove.rules.flow import FlowRule, antisymmetric, closed_flow_rule
from ncca_prove.rules.rule import TableRule
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import Undecided
from ncca_prove.space.lattice import relative
from tests.helpers.large_rules import traffic_table
from tests.helpers.random_rules import (
    LATTICES,
    as_diagram,
    changed,
    exchange_table,
    fewest_cells,
    lattice_named,
    random_case,
    tabulate,
    torus_of,
)
from tests.helpers.table_check import smallest_pattern
from tests.judges.oracle import Torus


def local_change(torus, rule, weights, background, cells):
    """The torus's change, from the cells that read the pattern."""
    state = {torus.wrap(cell): s for cell, s in cells.items()}
    return sum(
        weights[rule([state.get(c, background) for c in inputs])]
        - weights[state.get(cell, background)]
        for cell, inputs in torus.inputs.items()
        if not state.keys().isdisjoint(inputs)
    )


def assert_smallest(name, rule, weights, background, expected):
    found = smallest_pattern(rule, weights, background)
    assert (None if found is None else len(found)) == expected
    if found:
        assert background not in found.values()
        assert local_change(torus_of(name), rule, weights, background, found)


@pytest.fixture
def in_small_pieces(monkeypatch):
    """Many slabs for a table, and no short cut for a diagram."""
    monkeypatch.setattr(table_sums, "SLAB_ENTRIES", 20)
    monkeypatch.setattr(diagram_sums, "SMALL_PATTERNS", 0)


@pytest.mark.parametrize("name", [n for n in LATTICES if n not in ("moore", "cubic", "line:6")])
def test_tables_and_diagrams_agree_with_brute_force(name, monkeypatch):
    rng = random.Random(name)
    for _ in range(8):
        case = random_case(rng, name, entries=130)
        if isinstance(case.rule, FlowRule):
            continue
        rule, background = case.rule, rng.choice(case.rule.states)
        weights = case.weights or {state: state for state in rule.states}
        expected = fewest_cells(name, rule, weights, background)
        assert not (case.conserves and expected is not None)
        table = TableRule(lattice=rule.lattice, states=rule.states, table=rule.dense())
        diagram = as_diagram(rule, rng.sample(range(rule.lattice.arity), rule.lattice.arity))
        for slab, small in ((2**19, 50_000), (20, 0), (9, 12)):
            monkeypatch.setattr(table_sums, "SLAB_ENTRIES", slab)
            monkeypatch.setattr(diagram_sums, "SMALL_PATTERNS", small)
            assert_smallest(name, table, weights, background, expected)
            assert_smallest(name, diagram, weights, background, expected)


def test_the_elementary_rules_against_every_configuration_of_a_ring():
    lattice, ring = lattice_named("line:3"), Torus("line:3", 5)
    starts = [dict(zip(ring.cells, x, strict=True)) for x in itertools.product((0, 1), repeat=5)]
    conserving = []
    for number in range(256):
        rule = tabulate(lattice, (0, 1), lambda x, n=number: n >> (4 * x[0] + 2 * x[1] + x[2]) & 1)
        found = smallest_pattern(rule, rule.index, 0)
        assert (found is None) == (not any(ring.change(rule, start) for start in starts))
        conserving += [number] * (found is None)
    assert conserving == [170, 184, 204, 226, 240]


@pytest.mark.parametrize(("name", "count"), [("line:3", 4), ("tri", 3), ("square", 2), ("comb", 3)])
def test_each_changed_entry_is_found_by_a_pattern_of_its_own_size(name, count, in_small_pieces):
    lattice, background = lattice_named(name), 1
    table = exchange_table(lattice, list(range(count)), random.Random(2))
    rule = TableRule(lattice=lattice, states=tuple(range(count)), table=table)
    for inputs in np.ndindex(table.shape):
        faulty = changed(rule, inputs, (table[inputs] + 1) % count)
        size = lattice.arity - inputs.count(background)
        assert_smallest(name, faulty, rule.index, background, size)
        assert_smallest(
            name, as_diagram(faulty, range(lattice.arity)), rule.index, background, size
        )


@pytest.mark.parametrize("name", [*LATTICES, *(f"random-{seed}" for seed in range(40))])
def test_the_identities_cover_every_pattern_and_none_is_spare(name):
    def shapes(cells):
        """Each subset that holds the first cell, moved to the origin."""
        first, *others = sorted(relative(cell, min(cells)) for cell in cells)
        sizes = range(len(others) + 1)
        return {(first, *rest) for n in sizes for rest in itertools.combinations(others, n)}

    lattice = lattice_named(name)
    tails = [sorted(cells)[i:] for cells in lattice.neighbourhoods for i in range(lattice.arity)]
    covered = [
        shapes([lattice.neighbourhoods[identity.host][v] for v in identity.variables])
        for identity in divergence(Layout(lattice, (), lattice.neighbourhoods))
    ]
    assert set().union(*covered) == set().union(*map(shapes, tails))
    assert not any(a <= b for a, b in itertools.permutations(covered, 2))


def test_a_slab_with_no_background_in_it_is_not_skipped(monkeypatch):
    monkeypatch.setattr(table_sums, "SLAB_ENTRIES", 1)
    rule = changed(traffic_table("line:3", 3), (2, 2, 2), 0)
    assert_smallest("line:3", rule, rule.index, 0, 3)


@pytest.mark.parametrize("slab", [2, 8, 32])
def test_a_slab_with_the_background_among_other_states_is_not_skipped(slab, monkeypatch):
    monkeypatch.setattr(table_sums, "SLAB_ENTRIES", slab)
    keeps_its_state = Identity(((1, 0, (0, 1, 2)), (-1, 1, (1,))))
    rule = changed(tabulate(lattice_named("line:3"), range(4), lambda x: x[1]), (0, 2, 0), 3)
    tables = [Table(entries, (0, 1, 2, 3)) for entries in (rule.table, np.arange(4))]
    found = table_sums._smallest(tables, 0, keeps_its_state, most=1, modulus=0)
    assert found.values == {1: 2}


def test_a_large_table_needs_less_room_than_a_copy_of_it():
    rule = traffic_table("square", 24)
    tracemalloc.start()
    try:
        assert smallest_pattern(rule, rule.index, 0) is None
        assert tracemalloc.get_traced_memory()[1] < rule.table.nbytes
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("small", [0, 10])
def test_of_several_faults_the_smallest_is_found(small, monkeypatch):
    monkeypatch.setattr(table_sums, "SLAB_ENTRIES", 9)
    monkeypatch.setattr(diagram_sums, "SMALL_PATTERNS", small)
    rng, rule = random.Random(0), traffic_table("line:4", 3)
    for _ in range(60):
        faulty, background = rule, rng.randrange(3)
        for _ in range(4):
            inputs = tuple(rng.choices(range(3), k=4))
            faulty = changed(faulty, inputs, (rule.table[inputs] + 1) % 3)
        expected = fewest_cells("line:4", faulty, rule.index, background)
        assert_smallest("line:4", faulty, rule.index, background, expected)
        assert_smallest(
            "line:4", as_diagram(faulty, (2, 0, 3, 1)), rule.index, background, expected
        )


@pytest.mark.parametrize("bits", [8, 16, 32, 64, 200])
@pytest.mark.parametrize("share", [1, 2, 4])
@pytest.mark.parametrize("offset", [0, -(2**70)])
def test_a_change_that_is_a_power_of_two_does_not_wrap_to_nothing(bits, share, offset):
    def delta(x):
        """A lone 1 makes heavy cells of so many neighbours, whose weights add up to 2^bits."""
        return 2 if x[0] == 0 and 1 in x[1 : share + 1] else x[0]

    rule = tabulate(lattice_named("square"), (0, 1, 2), delta)
    weights = {0: offset, 1: offset + 1, 2: offset + 2**bits // share}
    for form in (rule, as_diagram(rule, range(5))):
        assert list(smallest_pattern(form, weights, 0).values()) == [1]


def test_constant_weights_are_always_conserved():
    rule = tabulate(lattice_named("tri"), (0, 1), lambda x: 1 - x[1])
    assert smallest_pattern(rule, {0: 4, 1: 4}, 0) is None
    assert smallest_pattern(rule, rule.index, 0) == {}


@pytest.mark.parametrize("kind", ["table", "diagram"])
def test_the_other_identities(kind, in_small_pieces):
    def failure(name, delta, identity):
        rule = tabulate(lattice_named(name), (0, 1, 2, 3), delta)
        rule = rule if kind == "table" else as_diagram(rule, range(rule.lattice.arity))
        return smallest_failure(rule, rule.index, 0, [identity])

    def pile(x):
        return x[1] - 2 * (x[1] > 1) + (x[0] > 1) + (x[2] > 1)

    line, tri = additivity(lattice_named("line:3")), additivity(lattice_named("tri"))
    assert failure("line:3", pile, line) is None
    assert failure("tri", lambda x: sum(s == 3 for s in x[1:]), tri) is None
    assert failure("tri", lambda x: x[0], tri) is None
    assert failure("line:2", min, additivity(lattice_named("line:2"))) is None
    assert failure("line:3", lambda x: x[0] * x[2] == 9, line).values == {0: 3, 2: 3}
    assert failure("line:3", pile, invariance((2, 1, 0))) is None
    assert failure("tri", lambda x: x == (1, 2, 2, 3), invariance((0, 2, 1, 3))) is None
    assert len(failure("tri", lambda x: x == (1, 2, 0, 3), invariance((0, 2, 3, 1))).values) == 3


@pytest.mark.parametrize("name", ["line:2", "line:3", "tri", "oriented", "comb", "triangles"])
def test_sparse_flows_agree_with_their_tables(name):
    rng, lattice = random.Random(name), lattice_named(name)
    for _ in range(120):
        seeds = rng.sample(range(7), 3)
        flow = {tuple(rng.choices(seeds, k=2)): rng.choice([-2, -1, 1]) for _ in range(3)}
        flow = antisymmetric(flow) if rng.random() < 0.8 else flow
        rule = closed_flow_rule(lattice, seeds, flow)
        slope = rng.choice([1, 2])
        weights = {state: slope * (state - 1) + 1 for state in rule.states}
        for state in rng.sample(rule.states, rng.choice([0, 1, 1, 2])):
            weights[state] += rng.choice([-1, 1])
        table = TableRule(lattice=lattice, states=rule.states, table=rule.dense())
        background = rng.choice([*seeds, rng.choice(rule.states)])
        expected = smallest_pattern(table, weights, background)
        assert_smallest(
            name, rule, weights, background, None if expected is None else len(expected)
        )


@pytest.mark.parametrize("name", ["line:2", "line:3", "oriented", "comb", "triangles"])
def test_flows_with_no_inert_neighbour_agree_with_their_tables(name):
    rng, lattice = random.Random(name), lattice_named(name)
    states = tuple(range(-2, 3))
    for _ in range(150):
        flow = {}
        for g in rng.sample(states, rng.randint(1, 3)):
            gains = [n for n in states if g + lattice.degree * n in states]
            flow |= {(g, x): rng.choice(gains) for x in states if rng.random() < 0.9}
        rule = FlowRule(lattice=lattice, states=states, flow=flow)
        weights = {state: rng.choice([0, 1, 1]) for state in states}
        table = TableRule(lattice=lattice, states=states, table=rule.dense())
        background = rng.choice(states)
        expected = smallest_pattern(table, weights, background)
        assert_smallest(
            name, rule, weights, background, None if expected is None else len(expected)
        )


def test_a_state_that_gains_from_every_neighbour_has_no_output_half_way():
    flow = {(5, x): 1 for x in (0, 5, 7)}
    rule = FlowRule(lattice=lattice_named("line:3"), states=(0, 5, 7), flow=flow)
    assert smallest_pattern(rule, {0: 0, 5: 1, 7: 1}, 0) is None


def test_a_shift_is_a_flow_on_a_directed_line():
    states = (-3, 0, 10**30)
    flow = {(g, x): x - g for g in states for x in states}
    rule = FlowRule(lattice=lattice_named("line:2"), states=states, flow=flow)
    assert smallest_pattern(rule, dict(zip(states, (5, 1, 2), strict=True)), 0) is None


@pytest.mark.parametrize("size", [2, 3, 4, 5, 6])
def test_weights_that_fail_only_when_so_many_neighbours_act_together(size, monkeypatch):
    monkeypatch.setattr(levels, "MAX_LEVEL_EDGES", 0)
    flow = antisymmetric({(0, 100): 1})
    rule = closed_flow_rule(lattice_named("hex"), [50], flow)
    weights = {state: state + (state == size) for state in rule.states}
    assert not is_additive(rule, weights, 0)
    assert is_additive(rule, {state: state + (state == 50) for state in rule.states}, 0)
    assert_smallest("hex", rule, weights, 0, size)
    assert_smallest("hex", rule, weights, 50, size + 1)
    assert_smallest("hex", rule, weights, 100, 7 - size)


def test_neighbours_may_interact_where_the_others_make_up_for_it():
    # In each triangle, two 10s give a unit each to a 0, and w(2) − 2·w(1) is left over.
    rule = closed_flow_rule(lattice_named("triangles"), [], antisymmetric({(0, 10): 1}))
    weights = {0: 0, 1: 0, 2: 2, 8: 10, 9: 9, 10: 10}
    for guess in itertools.product(range(-1, 3), repeat=2):
        weights[1], weights[8] = guess[0], 10 - guess[1]
        expected = fewest_cells("triangles", rule, weights, 0)
        assert_smallest("triangles", rule, weights, 0, expected)
    assert (diagram_of(rule).dense() == rule.dense()).all()


def test_a_pair_whose_loss_a_third_cell_makes_up_is_no_witness():
    # Two −10s lose a unit of weight each, and the 0 beside them gains both as it goes to −2.
    rule = closed_flow_rule(lattice_named("triangles"), [], antisymmetric({(0, -10): -1}))
    weights = {-10: 10, -9: 9, -8: 10, -2: 2, -1: 0, 0: 0}
    assert_smallest("triangles", rule, weights, 0, 2)


def test_affine_weights():
    assert is_affine({2: 7, 4: 6, 8: 4})
    assert not is_affine({2: 7, 4: 6, 8: 5})


def test_a_diagram_that_outgrows_its_limit_is_undecided(monkeypatch, in_small_pieces):
    rule = as_diagram(traffic_table("line:3", 4), range(3))
    flow = closed_flow_rule(lattice_named("triangles"), [], {(0, 10): 1})
    monkeypatch.setattr(levels, "MAX_LEVEL_EDGES", 8)
    with pytest.raises(Undecided, match="limit of 8 edges"):
        smallest_pattern(rule, rule.index, 0)
    with pytest.raises(Undecided, match="limit of 8 edges"):
        smallest_failure(flow, flow.index, 0, [additivity(flow.lattice)])


@pytest.mark.parametrize(("entry", "patterns"), [((3, 3, 0), 27), ((1, 1, 1), 3)])
def test_small_patterns_come_before_any_sum_of_diagrams(entry, patterns, monkeypatch):
    rule = as_diagram(changed(traffic_table("line:3", entry[0] + 1), entry, 0), range(3))
    monkeypatch.setattr(levels, "MAX_LEVEL_EDGES", 0)
    monkeypatch.setattr(diagram_sums, "SMALL_PATTERNS", patterns)
    assert_smallest("line:3", rule, rule.index, 0, 3 - entry.count(0))
    monkeypatch.setattr(diagram_sums, "SMALL_PATTERNS", patterns - 1)
    with pytest.raises(Undecided, match="edges"):
        smallest_pattern(rule, rule.index, 0)


def test_the_largest_patterns_are_left_to_the_sums(monkeypatch):
    """There are 48 patterns of two cells, and 64 of three."""
    rule = as_diagram(changed(traffic_table("line:3", 5), (1, 1, 1), 0), range(3))
    monkeypatch.setattr(diagram_sums, "SMALL_PATTERNS", 48)
    assert_smallest("line:3", rule, rule.index, 0, 3)


def test_small_patterns_alone_may_prove_a_law(monkeypatch):
    rule = as_diagram(traffic_table("line:3", 3), range(3))
    monkeypatch.setattr(levels, "MAX_LEVEL_EDGES", 0)
    assert smallest_pattern(rule, rule.index, 0) is None


def test_one_diagram_with_negative_weights_is_tried_on_small_patterns(monkeypatch):
    rule = as_diagram(tabulate(lattice_named("line:2"), (0, 1), lambda x: x[0]), range(2))
    monkeypatch.setattr(levels, "MAX_LEVEL_EDGES", 0)
    assert len(smallest_failure(rule, {0: -300, 1: -299}, 0, [invariance((1, 0))]).values) == 1


def test_the_variables_of_an_identity_ascend():
    assert Identity(((1, 0, (8, None, 1)),)).variables == (1, 8)


def test_the_edges_of_a_sum_are_reported_level_by_level():
    one = Diagram((0,), (np.array([[0, 1, 2]]),), (0, 1, 2))
    spent = []
    total = applied(np.add, one, Diagram((1,), one.levels, one.values), spent.append)
    assert (spent, sorted(total.values)) == ([3, 9], [0, 1, 2, 3, 4])


def test_small_patterns_with_two_inputs(monkeypatch):
    rule = as_diagram(tabulate(lattice_named("line:2"), (0, 1), min), range(2))
    monkeypatch.setattr(levels, "MAX_LEVEL_EDGES", 0)
    assert_smallest("line:2", rule, rule.index, 0, 1)


def test_nine_inputs_in_any_order(in_small_pieces):
    rng, rule = random.Random(0), traffic_table("moore", 2)
    for _ in range(4):
        diagram = as_diagram(rule, rng.sample(range(9), 9))
        assert smallest_pattern(diagram, rule.index, 0) is None
        assert smallest_failure(diagram, rule.index, 0, [additivity(rule.lattice)])


def test_the_time_limit_is_heeded():
    table = traffic_table("tri", 3)
    flow = closed_flow_rule(table.lattice, [], antisymmetric({(0, 3): 1}))
    for rule in (table, as_diagram(table, range(4)), flow):
        with pytest.raises(Undecided, match="time limit"), time_limit(1e-9):
            smallest_pattern(rule, rule.index, 0)
