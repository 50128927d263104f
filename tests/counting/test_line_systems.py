"""Non-uniform rules and rules that never gain, against every table run on small rings."""

from itertools import product

import numpy as np
import pytest

from ncca_prove import InternalError, count, find, verify
from tests.helpers.support import cli


def by_brute_force(inputs, weights, period, never):
    """The sequences of tables that pass on every ring up to the longest simple cycle."""
    states, words = len(weights), len(weights) ** inputs
    tables = np.array(list(product(range(states), repeat=period * words)), np.int8)
    weight = np.array(weights)
    for size in range(period, period * states ** (inputs - 1) + 1, period):
        for ring in product(range(states), repeat=size):
            entries = [
                i % period * words
                + sum(
                    ring[(i + j - (inputs - 1) // 2) % size] * states ** (inputs - 1 - j)
                    for j in range(inputs)
                )
                for i in range(size)
            ]
            change = weight[tables[:, entries]].sum(axis=1) - weight[list(ring)].sum()
            tables = tables[{"gains": change <= 0, "loses": change >= 0, None: change == 0}[never]]
    return set(map(tuple, tables.tolist()))


CASES = [
    (3, (0, 1), 1, "gains"),
    (3, (0, 1), 1, "loses"),
    (2, (0, 1, 2), 1, "gains"),
    (2, (1, 0, 1), 1, "loses"),
    (2, (0, 1, 3), 1, "gains"),
    (3, (0, 1), 2, None),
    (3, (1, 0), 2, None),
    (2, (0, 1), 4, None),
    (2, (0, 1), 3, "gains"),
]


@pytest.mark.parametrize(("inputs", "weights", "period", "never"), CASES)
def test_counts_and_lists_are_those_of_brute_force(inputs, weights, period, never):
    expected = by_brute_force(inputs, weights, period, never)
    arguments, options = (f"line:{inputs}", len(weights)), {"weights": weights, "never": never}
    assert count(*arguments, period=period, **options).count == len(expected)
    rules = find(*arguments, period=period, limit=50, **options).rules
    assert len(rules) == min(len(expected), 50)
    if period == 1:
        assert {tuple(rule.dense().ravel().tolist()) for rule in rules} <= expected


def test_a_rule_that_gains_is_not_listed(monkeypatch):
    monkeypatch.setattr("ncca_prove.counting.line_systems._simple_cycles", lambda edges: [])
    with pytest.raises(InternalError, match="gains on some ring"):
        find("line:3", 2, never="gains")


def test_non_uniform_rules_are_listed_and_read_back(tmp_path):
    expected = {
        "<{},{}>".format(*(sum(bit << i for i, bit in enumerate(t[at : at + 8])) for at in (0, 8)))
        for t in by_brute_force(3, (0, 1), 2, None)
    }
    listed = cli("find", "line:3", "--states", 2, "--period", 2, "--format", "wolfram").out
    assert set(listed.split()) == expected and "<136,252>" in expected
    files = find("line:3", 2, period=2, nontrivial=True, output=tmp_path).files
    assert len(files) == 10 and all(map(verify, files))


@pytest.mark.parametrize(
    ("lattice", "counts"),
    [("line:3", [5, 11, 20, 51, 125, 326, 845, 2211]), ("line:4", [22, 174, 1462])],
)
def test_known_non_uniform_counts(lattice, counts):
    assert [count(lattice, 2, period=n + 1).count for n in range(len(counts))] == counts


def test_known_counts_of_rules_that_never_gain():
    cases = ("line:2", 2), ("line:3", 2), ("line:2", 3)
    assert [count(*case, never="gains").count for case in cases] == [6, 46, 708]


def test_a_checkpoint_belongs_to_its_period_and_direction(tmp_path):
    arguments = "count", "line:3", "--states", 2, "--checkpoint", tmp_path / "saved.json"
    assert cli(*arguments, "--never", "gains").words.startswith("46 rules that never gain")
    for other in (["--never", "loses"], ["--never", "gains", "--period", 2], []):
        assert "belongs to another count" in cli(*arguments, *other).err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("square --states 2 --never gains", "needs a line:N"),
        ("tri --states 2 --period 2", "needs a line:N"),
        ("line:3 --states 2 --never grows", "gains or loses"),
        ("line:3 --states 2 --period 0", "1 or more"),
        ("line:3 --states 2 --period 100000", "more than the limit"),
        ("line:3 --states 6 --never gains", "too many cycles"),
        ("line:3 --states 2 --never gains --reversible", "it conserves"),
        ("line:3 --states 2 --never gains --classes", "cannot go with"),
        ("line:3 --states 2 --period 2 --require 0,1,0=1", "cannot go with"),
        ("line:3 --states 2 --period 2 --symmetry dihedral", "cannot go with"),
    ],
)
def test_what_is_refused(arguments, cause):
    outcome = cli("count", *arguments.split())
    assert outcome.code == 2 and cause in outcome.err
