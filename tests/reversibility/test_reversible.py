"""`reversible`: verdicts against brute force, and inverses and collisions run on a torus."""

import itertools
import json
import random
from pathlib import Path

import numpy as np
import pytest

from ncca_prove import InputError, InternalError, find, load_rule, reversible, reversible_many
from ncca_prove.reversibility import decision, inverses, pair_graph
from ncca_prove.rules.block_rule import BlockRule, block_lattice, unchanged_blocks
from ncca_prove.rules.rule import TableRule
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.lattice_data import lattice_from_data
from tests.helpers.support import absent, cli
from tests.judges.oracle import Torus


def tabled(lattice, states, delta):
    lattice = builtin_lattice(lattice) if isinstance(lattice, str) else lattice
    table = np.broadcast_to(
        delta(*np.indices((states,) * lattice.arity)), (states,) * lattice.arity
    )
    return TableRule(lattice=lattice, states=tuple(range(states)), table=table.astype(np.uint8))


def line(*sites):
    cells = [{"neighbours": list(map(list, neighbours))} for neighbours in sites]
    return lattice_from_data({"name": "custom", "dimension": 1, "cells": cells})


def second_order(lattice, function):
    """Two binary layers: (a, b) becomes (function(a) xor b, a). Reversible for any function."""
    own = builtin_lattice(lattice).centre
    return tabled(
        lattice, 4, lambda *x: (function(*(s & 1 for s in x)) ^ x[own] >> 1) | (x[own] & 1) << 1
    )


def layers(count):
    """Each layer adds the right neighbour's layer below, so the inverse reads `count` cells."""
    return tabled("line:2", 2**count, lambda own, right: own ^ (right << 1) % 2**count)


def turning_layers(own, north, east, south, west):
    """Layer 1 gains the eastern cell's layer 0, and layer 2 the southern cell's layer 1."""
    return own ^ (east & 1) << 1 ^ (south & 2) << 1


def check_evidence(result):
    """Run the JSON's evidence in the oracle."""
    rule, data = result.rule, result.to_json()
    geometry = rule.lattice.neighbourhoods
    if result:
        inverse = load_rule(data["inverse"])
        torus = Torus(geometry, 13 if rule.lattice.dimension == 1 else 5)
        start = torus.random(rule.states, random.Random(0))
        back = Torus(inverse.lattice.neighbourhoods, torus.side)
        assert back.step(inverse, torus.step(rule, start)) == start
        return
    size = data["collision"]["size"]
    torus = Torus(geometry, int(np.lcm.reduce(size)))
    grids = [np.reshape(data["collision"][key], (*size[::-1], -1)) for key in ("first", "second")]
    first, second = (
        {c: int(grid[(*np.mod(c[:-1], size)[::-1], c[-1])]) for c in torus.cells} for grid in grids
    )
    assert first != second and torus.step(rule, first) == torus.step(rule, second)


@pytest.fixture
def no_small_tori(monkeypatch):
    monkeypatch.setattr(decision._Search, "listing", lambda search, most: None)


def test_six_elementary_rules_are_reversible(no_small_tori):
    results = {number: reversible(f"W{number}") for number in range(256)}
    assert [number for number, result in results.items() if result] == [15, 51, 85, 170, 204, 240]
    for result in results.values():
        check_evidence(result)


@pytest.mark.parametrize(
    "lattice",
    [builtin_lattice("line:2"), line([(4,)]), line([(0, 1)], [(1, 0)])],
    ids=["plain", "strided", "two sites"],
)
def test_rules_that_small_rings_do_not_settle(no_small_tori, lattice):
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(60):
        rows = [rng.permutation(3), rng.permutation(3)]
        table = np.array([rows[i] for i in rng.integers(0, 2, 3)])
        result = reversible(tabled(lattice, 3, lambda a, b, table=table: table[b, a]))
        verdicts.append(result.verdict)
        check_evidence(result)
    assert verdicts.count("proved") > 5 and verdicts.count("refuted") > 5


def test_conserving_rules_in_the_plane():
    results = [reversible(rule) for rule in find("square", 2).rules + find("tri", 2).rules]
    assert sum(map(bool, results)) == 5 + 4  # The shifts and identity; the swaps and identity.
    for result in results:
        check_evidence(result)


@pytest.mark.parametrize(
    ("rule", "lattice", "reads"),
    [
        (lambda: second_order("square", lambda c, n, e, s, w: (n & e) ^ (s | w)), "square", 5),
        (lambda: second_order("tri", lambda c, a, b, d: a & b | d), "tri", 4),
        (lambda: tabled("line:2", 2, lambda own, right: right), "line:3", 1),
        (lambda: layers(3), "line:4", 3),
        (lambda: tabled("square", 8, turning_layers), "inverse", 4),
    ],
)
def test_the_inverse_is_on_a_lattice_that_holds_what_it_reads(rule, lattice, reads):
    result = reversible(rule())
    assert (result.inverse.lattice.name, len(result.reads)) == (lattice, reads)
    check_evidence(result)


def test_an_inverse_too_large_to_list_is_still_checked_and_runs():
    result = reversible(layers(5))
    assert result and len(result.reads) == 5 and result.inverse([1, 0, 0, 0, 0]) == 1
    assert result.to_json()["inverse"] is None and "limit" in result.to_json()["reason"]


def test_a_line_is_decided_even_if_no_inverse_can_be_built(monkeypatch, tmp_path):
    monkeypatch.setattr(inverses, "MAX_SWEEP_CASES", 1)
    result = reversible("W15", output=tmp_path / "inverse.toml")
    assert (
        result and result.inverse is None and "too large to build" in str(result).replace("\n", " ")
    )
    assert not list(tmp_path.iterdir()) and "no inverse to write" in result.notes[0]


def test_sites_that_are_not_alike(monkeypatch):
    lattice = line([(0, 1), (1, 0)], [(1, 1), (2, 1)])
    shifts = reversible(tabled(lattice, 2, lambda own, first, second: second))
    assert [cells[1] for cells in shifts.inverse.lattice.neighbourhoods] == [(-1, 0), (-2, 1)]
    check_evidence(shifts)
    monkeypatch.setattr(decision, "counterparts", lambda lattice, cells, site: ())
    result = reversible(second_order("tri", lambda c, a, b, d: a & b | d))
    assert result and result.inverse is None and "no one rule" in result.reason


def test_a_line_past_the_limit_of_the_graph_is_searched(monkeypatch):
    monkeypatch.setattr(pair_graph, "MAX_PAIR_EDGES", 0)
    monkeypatch.setattr(decision, "FEW_CONFIGURATIONS", 0)
    assert reversible("W15") and reversible("W150").verdict == "refuted"


def test_hpp_is_proved(tmp_path):
    path = Path("/usr/share/golly/Rules/HPP.rule")
    if not path.exists():
        absent("Golly's rules")
    outcome = cli("reversible", path, "--states", 16, "-o", tmp_path / "back.npy")
    assert outcome.code == 0 and "(-1,0), (0,-1), (0,1), (1,0)" in outcome.words
    rule, back, torus = (
        load_rule(path, states=16),
        np.load(tmp_path / "back.npy"),
        Torus("square", 6),
    )
    start = torus.random(range(16), random.Random(0))
    assert torus.step(back.__getitem__, torus.step(rule, start)) == start


def spoiled():
    """A reversible rule with one entry changed, which only a torus of 3x3 or more shows."""
    rule = second_order("square", lambda c, n, e, s, w: n ^ e ^ s ^ w)
    rule.table[0, 1, 2, 3, 0] ^= 1
    return rule


def test_z3_finds_a_collision_that_needs_a_larger_torus(monkeypatch):
    monkeypatch.setattr(decision, "MANY_CONFIGURATIONS", 0)
    monkeypatch.setattr(inverses, "MAX_WINDOW_CELLS", 5)
    result = reversible(spoiled())
    assert result.collision.first.torus.size == (3, 3)
    check_evidence(result)


def test_undecided_says_how_far_each_search_went(monkeypatch):
    monkeypatch.setattr(decision, "MANY_CONFIGURATIONS", 0)
    monkeypatch.setattr(decision, "MAX_SOLVED_EDGES", 0)
    monkeypatch.setattr(inverses, "MAX_WINDOW_CELLS", 5)
    result = reversible(spoiled())
    assert result.verdict == "undecided" and not result
    assert result.to_json()["reach"] == {"window": 5, "cells": 6, "side": 0}
    assert "nearest 5 cells" in str(result) and "up to 6 cells" in str(result)
    monkeypatch.setattr(decision, "PATIENCE_SECONDS", 1e-9)
    assert "time limit" in reversible(spoiled()).to_json()["reason"]


def test_block_rules_are_reversible_when_their_table_is_a_permutation():
    blocks = unchanged_blocks(3)
    turned = BlockRule(
        lattice=block_lattice("margolus"), states=(0, 1, 5), table=blocks[..., [1, 3, 0, 2]]
    )
    inverse = reversible(turned).inverse
    for block in itertools.product(turned.states, repeat=4):
        assert inverse.image(turned.image(block)) == block
    turned.table[0, 1, 2, 2] = turned.table[2, 0, 0, 1]
    collision = reversible(turned).to_json()["collision"]
    assert [collision["first"], collision["second"]] == [[[0, 1], [5, 5]], [[5, 0], [0, 1]]]


def test_the_inverse_of_a_block_rule_is_written(tmp_path):
    critters = "M15,14,13,3,11,5,6,1,7,9,10,2,12,4,8,0"
    assert cli("reversible", critters, "-o", tmp_path / "back.toml").code == 0
    rule, back = load_rule(critters), load_rule(tmp_path / "back.toml")
    for block in itertools.product((0, 1), repeat=4):
        assert back.image(rule.image(block)) == block


@pytest.mark.parametrize(
    ("name", "fault", "rule", "cause"),
    [
        ("recover", lambda rule, target, window: [np.array([[0, 1]])], "W15", "undo the rule"),
        ("inverse_rule", lambda rule, *_: rule, "W15", "undo a step"),
        ("listed_collision", lambda *_: np.array([[[0]], [[1]]]), "W15", "collision .* is none"),
        ("listed_collision", lambda *_: np.array([[[0]], [[0]]]), "W0", "collision .* is none"),
    ],
)
def test_false_evidence_is_caught(monkeypatch, name, fault, rule, cause):
    monkeypatch.setattr(decision, name, fault)
    with pytest.raises(InternalError, match=cause):
        reversible(rule)


def test_the_command(tmp_path):
    proved = cli("reversible", "W15", "-o", tmp_path / "back.json")
    assert proved.code == 0 and "0 → 1 1 → 0" in proved.words
    assert np.array_equal(load_rule(tmp_path / "back.json").dense(), load_rule("W85").dense())
    refuted = cli("reversible", "W184")
    assert refuted.code == 1 and "0 0 1 1 0 1 0 1 1 0 1 0" in refuted.words
    (tmp_path / "list.txt").write_text("W15\nW30\n")
    several = cli("reversible", tmp_path / "list.txt", "B3/S23", "--json", "--jobs", 2)
    assert [data["verdict"] for data in several.objects] == ["proved", "refuted", "refuted"]
    assert "a collision on a ring of 3" in cli("reversible", tmp_path / "list.txt").words
    assert reversible(tabled("hex", 1, lambda *x: x[0])).to_json()["inverse"]


def test_outputs_that_are_refused(tmp_path):
    (source := tmp_path / "rule.json").write_text(
        text := json.dumps(reversible("W85").to_json()["inverse"])
    )
    for arguments, cause in [
        ((source, "-o", source), "rule.json"),
        (("W15", "W51", "-o", tmp_path / "x.toml"), "one inverse"),
        (("W15", "-o", tmp_path / "x.doc"), "must end in"),
    ]:
        outcome = cli("reversible", *arguments)
        assert outcome.code == 2 and cause in outcome.err
    assert source.read_text() == text and list(tmp_path.iterdir()) == [source]


def test_many_rules_from_python():
    outcomes = list(reversible_many(["W170", "W184", "W999"]))
    assert [outcome.verdict for outcome in outcomes[:2]] == ["proved", "refuted"]
    assert isinstance(outcomes[2], InputError)
    with pytest.raises(InputError, match="one rule"):
        reversible_many(["W170"], output="inverse.toml")
