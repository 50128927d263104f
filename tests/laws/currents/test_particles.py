"""Currents that particles follow, against following the particles themselves."""

import random
import re
from collections import Counter

import pytest

from ncca_prove import flux, load_rule, run, verify
from ncca_prove.laws.currents.explanation import explain
from ncca_prove.laws.law import Law
from tests.helpers.large_rules import traffic_table
from tests.helpers.traffic import BML, FAST_CARS, renumbered

RING = 23


def moves(currents, cells):
    """How much goes from each place to each other. Places on the line are not wrapped."""
    found = Counter()
    for x in range(len(cells)):
        for current in currents:
            seen = tuple(cells[(x + cell[0]) % len(cells)] for cell in current.sees)
            ends = x, x + current.target[0]
            if amount := current.values.get(seen, 0):
                found[ends if amount > 0 else ends[::-1]] += abs(amount)
    return found


def tracked(rule, cells, weight=int):
    """Number the particles from the left before and after a step. The ends must be empty."""
    after = run(rule, start=cells, steps=1).final.tolist()
    old, new = ([x for x, s in enumerate(row) for _ in range(weight(s))] for row in (cells, after))
    return Counter((a, b) for a, b in zip(old, new, strict=True) if a != b)


def test_fast_cars_only_move_right_by_their_speed():
    currents, rng = (
        verify(FAST_CARS, weights=[0, 1, 1, 1, 1], engine="table").currents,
        random.Random(0),
    )
    assert [(c.target[0], min(c.values.values())) for c in currents] == [(1, 1), (2, 1), (3, 1)]
    for _ in range(30):
        cells = [rng.choice([0, 0, 0, 1, 2, 3, 4]) for _ in range(RING)]
        gaps = [next(d for d in range(RING) if cells[(x + d + 1) % RING]) for x in range(RING)]
        speeds = [min(state, gap, 3) for state, gap in zip(cells, gaps, strict=True)]
        assert moves(currents, cells) == Counter((x, x + v) for x, v in enumerate(speeds) if v)


@pytest.mark.parametrize(
    "rule",
    [
        *(f"W{number}" for number in (43944, 48268, 49024, 56528, 59946, 60200)),
        {"next": "c + min(l, 3 - c) - min(c, 3 - r)", "states": 4},
        {"next": "c + (l - c + 1) // 3 - (c - r + 1) // 3", "states": 5},
    ],
)
def test_on_a_line_the_particles_keep_their_order(rule):
    rule, rng = (
        load_rule(rule, lattice="line:4" if isinstance(rule, str) else "line:3"),
        random.Random(0),
    )
    currents = explain(rule, Law()).currents
    for _ in range(10):
        cells = [0] * 4 + rng.choices(rule.states, k=RING) + [0] * 4
        assert moves(currents, cells) == tracked(rule, cells)


def test_cars_in_the_city_move_east_and_south_only():
    east, south = sorted(
        verify(BML, weights=[0, 1, 1], engine="table").currents, key=lambda c: c.target[1]
    )
    assert (east.target, east.sees, east.values) == ((1, 0, 0), ((0, 0, 0), (1, 0, 0)), {(1, 0): 1})
    assert (south.target, south.sees) == ((0, 1, 0), ((-1, 1, 0), (0, 0, 0), (0, 1, 0), (1, 1, 0)))
    free = [(w, 2, 0, e) for w in (0, 2) for e in range(3)] + [(w, 2, 1, 0) for w in range(3)]
    assert south.values == dict.fromkeys(free, 1)


def test_the_empty_state_need_not_be_0():
    shift = load_rule("next = l", states=2)
    (current,) = verify(shift, weights=[1, 0]).currents
    assert (current.target, current.values) == ((1, 0), {(0,): 1})
    options = {"size": 8, "steps": 2}
    assert flux(shift, weights=[1, 0], **options).points == flux(shift, **options).points
    cars = renumbered(FAST_CARS, [4, 0, 1, 2, 3])
    currents = verify(cars, weights=[1, 1, 1, 1, 0], engine="table").currents
    assert [(c.target[0], min(c.values.values())) for c in currents] == [(1, 1), (2, 1), (3, 1)]


def test_the_reports_draw_an_arrow_from_each_particle_that_moves():
    result = verify(FAST_CARS, weights=[0, 1, 1, 1, 1], engine="table")
    lines = str(result).splitlines()
    row = next(i for i, line in enumerate(lines) if re.fullmatch(r"  \d( \d){15,} *", line))
    cells = [*map(int, lines[row].split()), 0, 0, 0]
    drawn = {(m.start() // 2 - 1, m.end() // 2 - 1) for m in re.finditer("╭─*↓", lines[row - 1])}
    assert drawn == set(tracked(result.rule, cells, lambda state: state > 0))
    assert {b - a for a, b in drawn} == {1, 2, 3}
    assert "left" not in str(result)
    assert result.to_latex().count("-stealth") == len(result.currents) + len(drawn)


def test_rule_184_is_not_said_to_lack_the_current_that_is_shown():
    report = " ".join(str(verify("W184")).split())
    assert "two-cell" not in report
    assert "No one function ψ(g,x) gives what a cell gains from all its neighbours alike." in report


def test_long_jumps_are_listed_where_the_moves_that_never_pass_are_too_many():
    currents = verify(traffic_table("line:7", 9), engine="table").currents
    assert {(c.target[0], len(c.sees), len(c.values)) for c in currents} == {
        (-3, 2, 64),
        (-2, 2, 49),
    }
