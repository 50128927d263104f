import itertools
import random

import numpy as np
import pytest

from ncca_prove import InputError, invariants, load_rule, run, verify
from ncca_prove.laws import gain
from ncca_prove.rules.block_rule import PARTITIONS, BlockRule, block_lattice, unchanged_blocks
from tests.helpers.support import cli
from tests.judges import laws as judge
from tests.judges.blocks import block_step
from tests.laws.search.test_laws import check_both_ways

BBM = "M0,8,4,3,2,5,9,7,1,6,10,11,12,13,14,15"
CRITTERS = "M15,14,13,3,11,5,6,1,7,9,10,2,12,4,8,0"
HPP = "M0,8,4,12,2,10,9,14,1,6,5,13,3,11,7,15"


def shuffling(count, partition, rng):
    """Each block has its cells shuffled in a way of its own."""
    table = unchanged_blocks(count)
    for block in table.reshape(-1, 4):
        block[:] = rng.sample(block.tolist(), 4)
    return BlockRule(lattice=block_lattice(partition), states=tuple(range(count)), table=table)


@pytest.mark.parametrize("partition", PARTITIONS)
def test_runs_against_one_block_at_a_time(partition):
    rule = shuffling(3, partition, random.Random(partition))
    grid = run(rule, size="6x4", steps=0).final
    for time in range(5):
        grid = block_step(rule.image, partition, grid, time)
        assert (run(rule, size="6x4", steps=time + 1).final == grid).all()


def test_verify_against_every_block():
    rng, verdicts = random.Random(0), set()
    for _ in range(12):
        rule = shuffling(3, "margolus", rng)
        for _ in range(rng.randrange(3)):
            rule.table[tuple(rng.choices(range(3), k=4))][rng.randrange(4)] = rng.randrange(3)
        weights, modulus = rng.choice([(0, 1, 2), (5, 5, -(10**20))]), rng.choice([None, 2])
        sizes = [
            4 - block.count(0)
            for block in itertools.product(range(3), repeat=4)
            if (sum(weights[s] for s in rule.image(block)) - sum(weights[s] for s in block))
            % (modulus or 10**40)
        ]
        found = verify(rule, weights=weights, modulus=modulus)
        assert found.engines == ("table", "z3")
        assert (found.witness and len(found.witness.before)) == min(sizes, default=None)
        verdicts.add(found.verdict)
    assert len(verdicts) == 2


@pytest.mark.parametrize(
    ("string", "partition", "options"),
    [
        (CRITTERS, "margolus", {}),
        (HPP, "margolus", {"period": 2}),
        (BBM, "square4_cyclic", {"period": "3x1"}),
        ("M15,14,13,12,11,10,9,8,7,6,5,4,3,2,1,0", "square4_figure8v", {"window": "2x1"}),
    ],
)
@pytest.mark.parametrize("most", [0, 2**16])
def test_laws_hold_at_every_partition(string, partition, options, most, monkeypatch):
    monkeypatch.setattr(gain, "MAX_LISTED_PATTERNS", most)
    rule = load_rule(string, lattice=partition)
    before = judge.random_grids(np.random.default_rng(0), 2, (6, 6, 1), 25)
    afters = [
        np.array([block_step(rule.image, partition, g[..., 0].T, t).T[..., None] for g in before])
        for t in range(4)
    ]
    found = invariants(rule, alternating=True, **options)
    assert found.laws
    check_both_ways(found, before, afters)


def test_critters_has_one_alternating_law():
    assert invariants(CRITTERS).basis == ()
    (law,) = invariants(CRITTERS, alternating=True).to_json()["laws"]
    assert (law["sign"], [term["weight"] for term in law["terms"]]) == (-1, [-1, 1])


def test_the_reports(tmp_path):
    proved = cli("verify", BBM, "--picture", tmp_path / "p.svg")
    assert proved.code == 0
    assert "changes 2 blocks, up to dihedral symmetry" in proved.words
    assert "1 0  →  0 0" in proved.out
    refuted = cli("verify", "M0,3,2,3,4,5,6,7,8,9,10,11,12,13,14,15")
    assert refuted.code == 1
    assert (
        "This block gains 1 in one step. before: total 1 after: total 2 1 0 1 1 0 0 0 0"
        in refuted.words
    )
    assert verify(CRITTERS).to_json()["witness"] == {"background": 0, "cells": [], "change": 4}
    assert "block by block" in cli("verify", BBM, CRITTERS).words
    assert "\\hline 1 & 0 \\\\ 0 & 0" in verify(BBM).to_latex()
    assert "documentclass" not in verify(BBM).to_latex(fragment=True)
    assert "neighbours" not in verify(CRITTERS).to_latex()


@pytest.mark.parametrize(
    "command",
    [
        ["count", "margolus", "--states", "2"],
        ["theorem", "margolus"],
        ["simulate", BBM, "--on", "tri"],
    ],
)
def test_a_command_that_cannot_take_one_says_why(command):
    outcome = cli(*command)
    assert outcome.code == 2
    assert "verify, invariants, reversible, run, flux and convert take block rules" in outcome.err


def test_a_torus_needs_even_sides():
    with pytest.raises(InputError, match="even sides, not 5x4"):
        run(BBM, size="5x4")


def test_a_run_follows_a_weighted_total():
    found = run("W184", weights=[7, -(10**20)], size=9, steps=3)
    cars = int(found.final.sum())
    assert set(found.totals) == {7 * (9 - cars) - 10**20 * cars}
    assert found.to_json()["weights"] == [7, -(10**20)]
    assert "The weighted total is" in str(found)
    assert cli("run", "W184", "--weights", "1").code == 2


def test_the_inverse_and_another_partition_come_with_their_notes(tmp_path):
    assert "reverse order" in cli("reversible", BBM, "--json").json["notes"][-1]
    cli("convert", BBM, tmp_path / "c.toml", "--lattice", "square4_cyclic")
    notes = cli("verify", tmp_path / "c.toml", "--lattice", "margolus", "--json").json["notes"]
    assert notes == ["the rule keeps its own partition, square4_cyclic"]
