"""`verify --mean`, against expectations worked out on every configuration of a ring."""

import itertools
import json
import math
import random
from fractions import Fraction

import numpy as np
import pytest

from ncca_prove import InputError, invariants, verify
from tests.helpers.support import cli, compile_latex

VOTER = {"name": "voter", "lattice": "line", "fields": {"s": "0..1"}, "coins": {"left": "1/3"}}
VOTER["stages"] = [{"s": "s[-1] if left else s[1]"}]
ENTRIES = list(itertools.product((0, 1), repeat=3))
RINGS = list(itertools.product((0, 1), repeat=6))


def table_of(chances):
    rows = [[*x, str(p) if 0 < p < 1 else int(p)] for x, p in zip(ENTRIES, chances, strict=True)]
    return {"lattice": "line:3", "table": rows}


def mixture(rng):
    shares = {number: rng.randrange(4) + (number == 184) for number in (170, 184, 204, 226, 240)}
    ones = [sum(share for n, share in shares.items() if n >> i & 1) for i in range(8)]
    return [Fraction(count, sum(shares.values())) for count in ones]


def next_chances(chances, ring):
    around = zip(np.roll(ring, 1), ring, np.roll(ring, -1), strict=True)
    return [chances[4 * a + 2 * b + c] for a, b, c in around]


def test_mixtures_of_conserving_rules_hold_and_nothing_near_them_does():
    rng = random.Random(0)
    for trial in range(24):
        chances = mixture(rng)
        if trial % 2:
            chances[rng.randrange(8)] = Fraction(rng.randrange(1, 97), 97)
        found = verify(table_of(chances), mean=True)
        changes = {ring: sum(next_chances(chances, ring)) - sum(ring) for ring in RINGS}
        assert bool(found) == (not any(changes.values())) == (not trial % 2)
        if witness := found.witness:
            ring = tuple(witness.before.get((x, 0), 0) for x in range(-3, 3))
            assert witness.change == changes[ring] / (1 if witness.before else 6)
            assert sum(ring) == min(sum(each) for each in RINGS if changes[each])
            continue
        ring = rng.choice(RINGS)
        held = list(map(Fraction, ring))
        for current, x in itertools.product(found.currents, range(6)):
            amount = current.values.get(tuple(ring[(x + c[0]) % 6] for c in current.sees), 0)
            held[(x + current.source[0]) % 6] -= amount
            held[(x + current.target[0]) % 6] += amount
        assert held == next_chances(chances, ring)


def test_a_density_on_two_cells_sees_which_coins_they_share():
    """Both cells read the coin between them, so their next states are not independent."""
    model = VOTER | {"stages": [{"s": "(s + left * s[1] + left[-1] * s[-1]) % 2"}]}
    witness = verify(model, total="s * s[1]", mean=True).witness
    ring, expected = np.array([witness.before.get((x, 0), 0) for x in range(-4, 4)]), 0
    for coins in map(np.array, itertools.product((0, 1), repeat=8)):
        after = (ring + coins * np.roll(ring, -1) + np.roll(coins * ring, 1)) % 2
        chance = math.prod(Fraction(1 if coin else 2, 3) for coin in coins)
        expected += chance * int(after @ np.roll(after, -1))
    assert witness.total_after == expected
    assert witness.total_before == ring @ np.roll(ring, -1)


def test_the_voter_model_holds_in_the_mean_alone():
    found = verify(VOTER)
    assert found.to_json().items() >= {"verdict": "refuted", "holds_in_mean": True}.items()
    assert "add --mean" in str(found)
    data = verify(VOTER, mean=True).to_json()
    assert (data["verdict"], data["mean"]) == ("proved", True)
    assert sorted(each["values"] for each in data["currents"]) == [
        [[{"s": 1}, "1/3"]],
        [[{"s": 1}, "2/3"]],
    ]
    dying = VOTER | {"stages": [{"s": "s[-1] * left"}]}
    assert "--mean" not in str(verify(dying))
    assert verify(dying, mean=True).to_json()["witness"]["change"] == "-2/3"
    assert verify(dying | {"coins": {"left": 1}}, mean=True)


def test_a_rule_without_coins_is_its_own_mean():
    assert "draws no coins" in verify("W184", mean=True).to_json()["notes"][0]
    assert not verify("W110", mean=True)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.csv", "c,r,p\n0,0,0\n0,1,0.25\n1,0,3/4\n1,1,1\n"),
        ("p.csv", "0;0;0\n0;1;0,25\n1;0;0,75\n1;1;1,0\n"),
        ("p.tsv", "00\t0\n01\t2.5e-1\n10\t.75\n11\t1\n"),
        ("p.toml", 'default = "unchanged"\ntable = [[0, 1, 0.25], [1, 0, "3/4"]]'),
        ("p.json", json.dumps({"00": 0, "01": "1/4", "10": 0.75, "11": 1})),
        ("p.npy", None),
    ],
)
def test_a_table_of_probabilities_in_each_form(name, text, tmp_path):
    path = tmp_path / name
    path.write_text(text) if text else np.save(path, [[0, 0.25], [0.75, 1]])
    found = verify(path, lattice="line:2", mean=True)
    assert found.verdict == "proved"
    assert found.rule.chances.tolist() == [[0, Fraction(1, 4)], [Fraction(3, 4), 1]]
    for command in ("verify", "run"):
        outcome = cli(command, path, "--lattice", "line:2")
        assert outcome.code == 2
        assert "use verify with --mean" in outcome.err


def test_probabilities_in_another_column_are_told_where_to_stand(tmp_path):
    (tmp_path / "p.csv").write_text("next,c,r\n0,0,0\n0.25,0,1\n0.75,1,0\n1,1,1\n")
    with pytest.raises(InputError, match="must stand in the last column"):
        verify(tmp_path / "p.csv", lattice="line:2", mean=True)


def test_a_long_decimal_is_read_as_it_stands_with_a_note():
    rows = [[0, 0, 0], [0, 1, 1 / 3], [1, 0, "2/3"], [1, 1, 1]]
    data = verify({"lattice": "line:2", "table": rows}, mean=True).to_json()
    assert data["verdict"] == "refuted"
    assert "0.3333333333333333 was read exactly" in data["notes"][0]


def test_rows_of_probabilities_stand_for_their_orbits():
    rows = [[c, *[1] * n, *[0] * (3 - n), Fraction(n, 3)] for c in (0, 1) for n in range(4)]
    assert verify({"lattice": "tri", "table": rows}, symmetry="permutation", mean=True)
    lopsided = table_of([0, 0, Fraction(1, 2), 1, Fraction(1, 2), Fraction(1, 2), 0, 1])
    with pytest.raises(InputError, match="does not have dihedral symmetry"):
        verify(lopsided | {"symmetry": "none"}, symmetry="dihedral", mean=True)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[0, 0, 0], [0, 1, 1.5], [1, 0, 0.5], [1, 1, 1]], "expected an integer, found 1.5"),
        ([[0, 0, 0], [0, 1, -0.5], [1, 0, 0.5], [1, 1, 1]], "expected an integer, found -0.5"),
        ([[0, 0, 0], [0, 1, 2], [1, 0, 0.5], [1, 1, 1]], "states 0 and 1 may be probabilities"),
        ([[0, 0, 0], [0, 1, "1/0"], [1, 0, 0.5], [1, 1, 1]], "expected an integer"),
        ([[0, 0, 0], [0.5, 1, 1], [1, 0, 0], [1, 1, 1]], "expected an integer, found 0.5"),
        ([[0, 0, 0], [1, 0, 0.5], [1, 1, 1]], r"none has the inputs \[0, 1\]"),
        ([[0, 1, 0.25], [0, 1, 0.5]], r"\[0, 1, 1/2\] contradicts the row \[0, 1, 1/4\]"),
    ],
)
def test_bad_tables(rows, message):
    with pytest.raises(InputError, match=message):
        verify({"lattice": "line:2", "table": rows}, mean=True)


def test_what_does_not_go_with_the_mean():
    for options in ({"modulus": 2}, {"engine": "z3"}, {"never": "gains"}):
        with pytest.raises(InputError, match="does not go with"):
            verify(VOTER, mean=True, **options)
    with pytest.raises(InputError, match="use verify with"):
        invariants(table_of([Fraction(1, 2)] * 8))


@pytest.mark.slow
def test_the_notes_compile(tmp_path):
    from ncca_prove import verify_many

    rules = [VOTER, table_of(mixture(random.Random(1))), table_of([Fraction(1, 2)] * 8)]
    files = {
        "latex": tmp_path / "a.tex",
        "html": tmp_path / "a.html",
        "picture": tmp_path / "a.svg",
    }
    assert [r.verdict for r in verify_many(rules, mean=True, **files)][1:] == ["proved", "refuted"]
    compile_latex(files["latex"])
