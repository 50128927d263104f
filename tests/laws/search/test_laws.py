import itertools
import math
import random

import numpy as np
import pytest

from ncca_prove import InputError, InternalError, invariants, load_rule
from ncca_prove.algebra.modular import independent
from ncca_prove.algebra.null_space import NullSpace, columns, solutions
from ncca_prove.laws import gain
from ncca_prove.laws.check.table_check import smallest_pattern
from ncca_prove.laws.law import Law, Patterns, WeightedPattern
from ncca_prove.laws.search import law_search
from ncca_prove.report.text.console import plain_text
from ncca_prove.rules.rule import TableRule
from tests.helpers.gases import fhp, hpp
from tests.helpers.random_rules import exchange_table, geometry, lattice_named, tabulate
from tests.helpers.support import PROOFS, cli
from tests.judges import laws as judge
from tests.laws.search.test_invariants import is_saturated


def samples(rule, side, number):
    lattice = rule.lattice
    shape = (*[side] * lattice.dimension, lattice.sites)
    before = judge.random_grids(np.random.default_rng(0), len(rule.states), shape, number)
    return before, judge.stepped(rule.apply, geometry(lattice.name), before)


def check_both_ways(found, before, afters):
    """Each law holds, the tori show no other, and no integer law is a fraction of a sum of them."""
    data, count = found.to_json(), len(found.rule.states)
    counts = [judge.all_counts(g, count, found.window, found.period) for g in (before, *afters)]
    for sign in (1, -1):
        laws = [law for law in data["laws"] if law["sign"] == sign]
        totals = np.array([judge.total(law, before, found.period) for law in laws])
        for after, (law, total) in itertools.product(afters, zip(laws, totals, strict=True)):
            assert (judge.total(law, after, found.period) == sign * total).all()
        changes = np.vstack([later - sign * counts[0] for later in counts[1:]])
        assert len(laws) == judge.law_count(counts[0], changes)
        if laws:
            # Half an alternating law may lack only its constant, as half of #1 − #0 does.
            primes = (2, 3, 5) if sign == 1 else (3, 5)
            assert {judge.rank(totals - totals[:, :1], p) for p in primes} == {len(laws)}


def check_on_tori(rule, side, number, **options):
    before, after = samples(rule, side, number)
    found = invariants(rule, alternating=True, engine="table", **options)
    check_both_ways(found, before, [after])
    return found


def test_the_published_counts_of_elementary_rules():
    smallest = {}
    for number in range(256):
        laws = law_search.find_laws(load_rule(f"W{number}"), (4,), (1,), [1], 0)
        smallest[number] = laws[0].window[0] if laws else math.inf
    counts = [sum(size <= window for size in smallest.values()) for window in (1, 2, 3, 4)]
    assert counts == [5, 38, 66, 88]
    assert [smallest[number] for number in (184, 14, 56, 72)] == [1, 2, 3, 4]


def test_smaller_windows_come_first():
    assert len(invariants("W184", window=6).laws) == 1
    assert [law.window[0] for law in invariants("W204", window=7).laws] == [
        1,
        *[size for size in range(2, 8) for _ in range(2 ** (size - 2))],
    ]
    wide = [law.window[0] for law in invariants("W51", window=6, engine="table").laws]
    for size in range(1, 6):
        assert sum(w <= size for w in wide) == len(
            invariants("W51", window=size, engine="table").laws
        )


@pytest.mark.parametrize("number", [1, 3, 15, 29, 57, 108, 156, 236])
def test_elementary_rules_against_rings(number):
    rule = load_rule(f"W{number}")
    check_on_tori(rule, 13, 300, window=5)
    check_on_tori(rule, 12, 200, window=3, period=2 + number % 2)


def test_a_square_window_against_tori():
    assert len(check_on_tori(load_rule("B/S01234V"), 6, 100, window=2).laws) == 10
    assert check_on_tori(load_rule("B/S0V"), 6, 100, window=2).laws == ()
    assert len(check_on_tori(load_rule("B01234/SV"), 6, 100, window=2).laws) == 10


@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.parametrize(
    ("name", "count", "options"),
    [
        ("line:2", 3, {"window": 2, "period": 2}),
        ("square", 2, {"window": "2x1"}),
        ("hex", 2, {"window": "2x1", "period": "1x2"}),
        ("tri", 2, {"window": 1}),
        ("tri", 3, {"period": 2}),
        ("ladder", 2, {"window": 1}),
        ("cubic", 2, {"window": (1, 1, 2)}),
    ],
)
def test_any_lattice_by_arrays_and_by_diagrams(name, count, options, listed, monkeypatch):
    """With no sampling, every equation must come from a pattern that the check finds."""
    if not listed:
        monkeypatch.setattr(gain, "MAX_LISTED_PATTERNS", 0)
        monkeypatch.setattr(law_search._Windows, "_sample", lambda *_: None)
    lattice, rng = lattice_named(name), random.Random(name)
    centre = lattice.centre
    rules = [
        TableRule(
            lattice=lattice,
            states=tuple(range(count)),
            table=exchange_table(lattice, [rng.randrange(3) for _ in range(count)], rng),
        ),
        tabulate(lattice, tuple(range(count)), lambda x: count - 1 - x[centre]),
        tabulate(lattice, tuple(range(count)), lambda x: x[centre] * (x[-1] == 0)),
    ]
    found = [check_on_tori(rule, 4 if name == "cubic" else 6, 150, **options) for rule in rules]
    assert any(result.laws for result in found)


@pytest.mark.parametrize(
    ("gas", "period", "conserved", "alternating"),
    [
        (hpp, 1, 3, 0),
        (hpp, 2, 5, 5),
        (fhp, 1, 3, 0),
        pytest.param(fhp, 2, 3, 3, marks=pytest.mark.slow),
    ],
)
def test_lattice_gases(gas, period, conserved, alternating):
    rule = gas()
    found = invariants(rule, period=period, alternating=True, engine="table")
    assert [law.sign for law in found.laws] == [1] * conserved + [-1] * alternating
    before, after = samples(rule, 6, 20)
    data = found.to_json()
    for law in data["laws"] + data.get("staggered", []):
        totals = [judge.total(law, grids, found.period) for grids in (before, after)]
        assert totals[0].any()
        assert (totals[1] == law["sign"] * totals[0]).all()
    if (gas, period) == (fhp, 2):
        assert " + ".join(f"bit {i}" for i in range(6)) in str(found)
        assert all(f"times (−1)^{axes}" in str(found) for axes in ("x", "y", "(x+y)"))


@pytest.mark.parametrize("modulus", [2, 3, 4, 6])
@pytest.mark.parametrize("number", [14, 51, 105, 1, 132])
def test_laws_modulo_a_number_against_every_density(number, modulus):
    """All densities on three cells: a constant, and weights for 1, 11, 1?1 and 111."""
    rule = load_rule(f"W{number}")
    before = np.array(list(itertools.product((0, 1), repeat=9)))[..., None]
    after = judge.stepped(rule.apply, geometry("line:3"), before)
    shapes = [(0,), (0, 1), (0, 2), (0, 1, 2)]
    old, new = (
        np.array([judge.occurrences(g, [((x, 0), 1) for x in xs], [1]) for xs in shapes])
        for g in (before, after)
    )
    found = invariants(rule, window=3, alternating=True, modulus=modulus).to_json()["laws"]
    for sign in (1, -1) if modulus > 2 else (1,):
        expected = set()
        for weights in itertools.product(range(modulus), repeat=4):
            change = np.array(weights) @ (new - sign * old)
            # The constant must do for one cell, the smallest ring, and so for all of them.
            on_one = np.array(weights) @ (new - sign * old)[:, 0] // 9
            fits = any((on_one + (1 - sign) * c) % modulus == 0 for c in range(modulus))
            if fits and not ((change - change[0]) % modulus).any():
                expected.add(tuple(np.array(weights) @ old % modulus))
        laws = [law for law in found if law["sign"] == sign]
        totals = [judge.total(law, before, [1]) for law in laws]
        for law, total in zip(laws, totals, strict=True):
            assert not ((judge.total(law, after, [1]) - sign * total) % modulus).any()
        sums = [
            sum((a * (t - t[0]) for a, t in zip(factors, totals, strict=True)), 0 * old[0])
            % modulus
            for factors in itertools.product(*[range(law["order"]) for law in laws])
        ]
        assert sorted(map(tuple, sums)) == sorted(expected)


def test_number_modulo_two():
    rules = [n for n in range(256) if invariants(f"W{n}", modulus=2).basis]
    assert rules == [132, 150, 170, 184, 204, 222, 226, 240]
    assert invariants("W184", modulus=6).basis == ((0, 1),)
    assert (
        invariants("W150", modulus=12).to_json().items()
        >= {"basis": [[0, 6]], "orders": [2]}.items()
    )
    (number,) = invariants("W184", window=3, modulus=10**12).laws
    assert (number.terms, number.order) == (invariants("W184", window=3).laws[0].terms, 10**12)


@pytest.mark.parametrize("modulus", [4, 8, 12, 30])
def test_solutions_modulo_a_composite_number(modulus):
    rng = random.Random(modulus)
    everything = np.array(list(itertools.product(range(modulus), repeat=3)))
    for _ in range(20):
        rows = np.array([[rng.choice([0, 1, 2, 3, 4, 6]) for _ in range(3)] for _ in range(2)])
        space = NullSpace([{i: 1} for i in range(3)], modulus)
        for row in rows.tolist():
            space.impose(dict(enumerate(row)))
        basis = columns(independent(columns(space.generators, 3), modulus), 3).T
        orders = [range(modulus // math.gcd(modulus, *vector)) for vector in basis.tolist()]
        span = np.array(list(itertools.product(*orders))) @ basis % modulus
        assert sorted(span.tolist()) == everything[~(everything @ rows.T % modulus).any(1)].tolist()


def test_elimination_loses_no_integer_vector():
    rng = random.Random(0)
    for _ in range(20):
        rows = [[rng.randint(-6, 6) for _ in range(6)] for _ in range(2)]
        found = solutions([{i: 1} for i in range(6)], [dict(enumerate(row)) for row in rows])
        basis = columns(found, 6).T.tolist()
        assert len(basis) == 4
        assert not (np.array(basis) @ np.array(rows).T).any()
        assert is_saturated(basis)


def test_weights_that_double_from_state_to_state():
    """Two cells in state s meet and become the next state and 0, so state s weighs 2^(s−1)."""
    states = [0, *[2**i for i in range(19)]]

    def merging(left, own, right, far):
        def merges(a, b, c):
            return 0 < a == b < 19 and c != b

        return own + 1 if merges(left, own, right) else 0 if merges(own, right, far) else own

    rule = tabulate(lattice_named("line:4"), tuple(range(20)), lambda x: merging(*x))
    (law,) = invariants(rule, window=1).laws
    assert [term.weight for term in law.terms] == states[1:]


@pytest.mark.parametrize("most", [0, 2**16])
def test_the_check_refutes_a_false_law(most, monkeypatch):
    monkeypatch.setattr(gain, "MAX_LISTED_PATTERNS", most)

    def failure(sign, *states):
        term = WeightedPattern(tuple(((x, 0), s) for x, s in enumerate(states)), 1)
        return smallest_pattern(
            *gain.gains(load_rule("W14"), Law(Patterns((term,), (1,)), sign)), 0
        )

    assert failure(1, 0, 1) is None
    assert len(failure(-1, 0, 1)) == 1
    assert failure(1, 1, 1)
    assert failure(-1, 0) == {}


def test_terms_that_are_written_wrongly_are_never_reported(monkeypatch):
    wrong = [WeightedPattern((((0, 0), 1),), 1)]
    monkeypatch.setattr(law_search, "exchanged", lambda *_: [wrong])
    assert cli("invariants", "W14", "--window", "2").code == 4
    monkeypatch.setattr(law_search, "short_terms", lambda *_: wrong)
    with pytest.raises(InternalError, match="another total"):
        invariants("W14", window=2, modulus=5)


def test_the_words_and_the_json():
    outcome = cli("invariants", "W14", "--window", "2", "--json")
    assert outcome.json["laws"] == [
        {
            "sign": 1,
            "terms": [{"cells": [[0, 0], [1, 1]], "weight": 1}],
            "total": "(s == 0 and s[1] == 1)",
            "currents": [
                {"from": [0], "to": [-1], "sees": [[-1], [0], [1]], "values": [[0, 0, 1, 1]]}
            ],
        }
    ]
    assert "c1 the number of blocks 01" in cli("invariants", "W14", "--window", "4").words
    assert "#(001) + #(1011)" in str(invariants("W11", window=4))
    assert "number modulo 4" in str(invariants(PROOFS / "rules/tri-flow.toml", period=1, modulus=4))
    assert "blocks 01?01" in str(invariants("W12", window=5))
    assert "blocks 01 from odd x" in str(invariants("W12", window=2, period=2))
    assert "the number of blocks 01" in invariants("W14", window=2)._repr_html_()
    plain = cli("invariants", "W14").words
    assert "single cells only" in plain
    assert "--window 4" in plain
    assert "laws" not in invariants("W14").to_json()


def test_pictures_in_two_dimensions(tmp_path):
    rule = tabulate(lattice_named("square"), (0, 1), lambda x: x[0] * (1 - x[3]))
    found = invariants(rule, window="1x2", picture=tmp_path / "laws.svg")
    assert "+1 for each\n      0\n      1\n" in str(found)
    assert (tmp_path / "laws.svg").read_text() == found._repr_svg_()


def test_no_number_is_split_between_lines():
    found = invariants(fhp())
    for width in range(40, 90, 7):
        lines = plain_text(found.__rich__(), width).splitlines()
        assert not any(line.endswith(("-", "−")) for line in lines)
        assert ",".join(map(str, found.basis[1])) in "".join(line.strip() for line in lines)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 0}, "a window on line:3 looks like 3"),
        ({"window": "2x2"}, "a window on line:3 looks like 3"),
        ({"period": "two"}, "a period on line:3"),
        ({"window": 14}, "8,192 independent weights, and the limit is 5,000"),
        ({"window": 10**9}, "the limit is 24"),
        ({"period": 10**9}, "the limit is 256"),
        ({"modulus": 1}, "at least 2"),
        ({"modulus": 2.5}, "at least 2"),
        ({"modulus": 10**13}, "past the limit"),
        ({"picture": "laws.gif"}, "must end in .svg or .png"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        invariants("W14", **options)


def test_many_rules_and_lists(tmp_path):
    (tmp_path / "list.txt").write_text("W14\nW30\n")
    picture = tmp_path / "all.svg"
    outcome = cli(
        "invariants", tmp_path / "list.txt", "W184", "--window", "2", "--picture", picture
    )
    assert outcome.code == 0
    assert "1 law; the number of blocks 01" in outcome.words
    assert "no law" in outcome.words
    assert all(name in picture.read_text() for name in ("W14", "W30", "W184"))
    assert cli("invariants", "W14", "W999", "--window", "2").code == 2
