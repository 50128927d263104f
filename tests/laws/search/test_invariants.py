import itertools
import json
import random
from pathlib import Path

import pytest
import sympy
from sympy.matrices.normalforms import invariant_factors

from ncca_prove import invariants, verify
from ncca_prove.algebra.integer_basis import readable
from ncca_prove.algebra.null_space import combination, dot, solutions
from ncca_prove.laws import engines
from ncca_prove.laws.search import invariants as engine
from ncca_prove.rules.rule import TableRule
from tests.helpers.large_rules import (
    DEEP_ENTRY,
    gated_pile,
    hex_flow,
    moore_sandpile,
    with_one_more,
)
from tests.helpers.random_rules import as_diagram, exchange_table, geometry, lattice_named, tabulate
from tests.helpers.support import absent, capped, cli
from tests.judges.oracle import Torus

GOLLY = Path("/usr/share/golly/Rules")


def hpp():
    return GOLLY / "HPP.rule" if GOLLY.is_dir() else absent("Golly's rules")


def is_saturated(rows):
    """Whether every integer vector in the rational span is an integer combination."""
    return not rows or set(map(abs, invariant_factors(sympy.Matrix(rows)))) == {1}


def on_a_torus(name, rule, rng, samples):
    """How the number of cells in each state changes, for random configurations."""
    torus, rows = Torus(geometry(name), 5), []
    for _ in range(samples):
        before = torus.random(rng.sample(rule.states, rng.randint(1, len(rule.states))), rng)
        old, new = list(before.values()), list(torus.step(rule, before).values())
        rows.append([new.count(state) - old.count(state) for state in rule.states])
    return sympy.Matrix(rows)


@pytest.mark.parametrize("name", ["line:2", "line:3", "tri", "oriented", "ladder", "comb"])
def test_the_basis_is_the_whole_null_space_that_a_torus_shows(name, monkeypatch):
    monkeypatch.setattr(engine, "SECOND_OPINIONS", 0)
    rng, lattice = random.Random(name), lattice_named(name)
    for _ in range(4):
        table = exchange_table(lattice, [rng.randrange(4) for _ in range(5)], rng)
        rule = TableRule(lattice=lattice, states=(-4, 0, 1, 7, 10**20), table=table)
        basis = invariants(rule).basis
        changes = on_a_torus(name, rule, rng, 150)
        assert len(basis) == len(rule.states) - 1 - changes.rank()
        assert all(w[0] == 0 and (changes * sympy.Matrix(w)).is_zero_matrix for w in basis)
        assert is_saturated(basis)
        assert invariants(as_diagram(rule, range(lattice.arity)[::-1])).basis == basis


def test_hpp_without_walls_has_particles_and_momentum():
    found = invariants(hpp(), states=16)
    bits = [[state >> i & 1 for state in range(16)] for i in range(4)]
    particles = tuple(map(sum, zip(*bits, strict=True)))
    momenta = [tuple(a - b for a, b in zip(bits[i], bits[i + 2], strict=True)) for i in (0, 1)]
    assert list(found.basis[1:]) == momenta
    ((weights, coordinates),) = found.combinations
    assert weights == particles == tuple(sympy.Matrix([coordinates]) * sympy.Matrix(found.basis))
    assert is_saturated(found.basis)
    assert "bit 0 + bit 1 + bit 2 + bit 3 of the state" in str(found)
    assert "bit 0 − bit 2 of the state (like a momentum)" in str(found)


def test_hpp_with_walls_sinks_and_sources():
    walls = tuple(int(16 <= state < 32) for state in range(34))
    particles = tuple((state % 16).bit_count() for state in range(32))
    assert invariants(hpp(), states=32).basis == (particles, walls[:32])
    lone = [tuple(int(state == special) for state in range(34)) for special in (32, 33)]
    assert invariants(hpp()).basis == (walls, *lone)
    assert verify(hpp(), engine="table").verdict == "refuted"
    assert verify(hpp(), states=32, weights=particles, engine="table").verdict == "proved"


@pytest.mark.slow
def test_every_rule_that_golly_ships_gets_an_answer(monkeypatch):
    monkeypatch.setattr(engine, "SECOND_OPINIONS", 0)
    rng = random.Random(0)
    for path in sorted(hpp().parent.glob("*.rule")):
        found = invariants(path)
        changes = on_a_torus(found.rule.lattice.name, found.rule, rng, 5)
        assert all((changes * sympy.Matrix(weights)).is_zero_matrix for weights in found.basis)


def test_one_deep_entry_removes_the_invariant(tmp_path):
    for fault, basis in ((False, (tuple(range(17)),)), (True, ())):
        (tmp_path / "Pile.rule").write_text(moore_sandpile(fault))
        assert invariants(tmp_path / "Pile.rule").basis == basis
    assert invariants(with_one_more(gated_pile(), DEEP_ENTRY)).basis == ()


def test_flows():
    assert invariants(hex_flow(200)).basis == (tuple(range(200)),)
    idle = invariants(hex_flow(7) | {"states": [*range(7), 10**30]})
    assert idle.basis == ((*range(7), 0), (*[0] * 7, 1))
    assert "cells in state 1000000000000000000000000000000" in str(idle)


def test_a_background_that_blinks():
    rule = tabulate(lattice_named("line:3"), (0, 1, 2), lambda x: (1, 0, 2)[x[0]])
    assert invariants(rule).basis == ((0, 0, 1),)


def test_one_state():
    assert invariants("W184", states=1).basis == ()


def test_the_command():
    outcome = cli("invariants", "W184", "--json")
    assert outcome.code == 0
    assert (
        outcome.json.items() >= {"verdict": "proved", "states": [0, 1], "basis": [[0, 1]]}.items()
    )
    assert outcome.json["engines"] == ["table", "z3"]
    assert "w1 number: the state itself 0,1" in cli("invariants", "W184").words
    assert "no weighting but the constant ones" in cli("invariants", "B3/S23").words
    assert cli("invariants", "B3/S23", "--symmetry", "permutation", "--lattice", "moore").code == 0
    assert cli("invariants", "W184", "--timeout", "1e-9").code == 3
    assert "<span>0,1</span>" in invariants("W184")._repr_html_()


def test_z3_catches_a_table_check_that_passes_too_much(monkeypatch):
    monkeypatch.setitem(engines.ENGINES, "table", lambda *_: None)
    assert cli("invariants", "W236").code == 4


def test_the_limit_on_states(tmp_path):
    rule = {"lattice": "hex", "states": list(range(engine.MAX_INVARIANT_STATES + 1)), "flow": []}
    (tmp_path / "wide.json").write_text(json.dumps(rule))
    outcome = capped("invariants", tmp_path / "wide.json", megabytes=500, seconds=10)
    assert outcome.code == 2
    assert "wide.json: the rule has 10,001 states" in outcome.err
    assert "limit for invariants is 10,000" in outcome.err


def test_a_name_stays_text():
    name = r"=\input{x} 100%_<script>[red]"
    found = invariants(hex_flow(7) | {"name": name})
    assert name in str(found)
    assert "\\input" not in found.to_latex()


def test_two_kinds_of_car_of_which_one_can_vanish():
    def road(x):
        """1 drives right into empty road. 2 drives left, and is lost if a 1 takes its place."""
        left, own, right = x
        if own == 0:
            return 1 if left == 1 else 2 if right == 2 else 0
        return 0 if (right if own == 1 else left) == 0 else own

    assert invariants(tabulate(lattice_named("line:3"), (0, 1, 2), road)).basis == ((0, 1, 0),)


def test_the_readable_basis_spans_the_lattice_and_depends_on_nothing_else():
    rng = random.Random(0)
    for _ in range(25):
        equations = [{i: rng.randint(-4, 4) for i in range(7)} for _ in range(3)]
        basis = solutions([{i: 1} for i in range(7)], equations)
        short = readable(basis)
        assert len(short) == 7 - sympy.Matrix([list(e.values()) for e in equations]).rank()
        assert not any(dot(*pair) for pair in itertools.product(short, equations))
        assert is_saturated([[vector.get(i, 0) for i in range(7)] for vector in short])
        assert max(abs(entry) for vector in short for entry in vector.values()) < 30
        for _ in range(20):
            i, j = rng.sample(range(len(basis)), 2)
            basis[i] = combination([(-1, basis[i]), (rng.randint(-99, 99), basis[j])])
        assert readable(basis) == short


def test_closed_sets_on_which_a_spoilt_law_holds():
    found = invariants(hpp())
    assert [closed.states for closed in found.closed_sets] == [tuple(range(32)), tuple(range(16))]
    assert found.closed_sets[1].basis == invariants(hpp(), states=16).basis
    assert "with --states 0..31 it conserves" in " ".join(str(found).split())


def test_a_spoiler_need_not_be_the_last_state_and_a_harmless_one_stays():
    def road(x):
        """Cars 3 drive right on road 0. State 1 is a source of cars, and 2 a wall."""
        left, own, right = x
        if own == 0:
            return 3 * (left in (1, 3))
        return 0 if (own, right) == (3, 0) else own

    found = invariants(tabulate(lattice_named("line:3"), (0, 1, 2, 3), road))
    assert found.to_json()["closed_sets"] == [
        {"states": [0, 2, 3], "basis": [[0, 1, 0], [0, 0, 1]]}
    ]
    assert not invariants(hex_flow(7)).closed_sets
