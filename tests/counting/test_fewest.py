"""`fewest`, against published figures, a listing by definition, and a second solver."""

import re
from itertools import combinations, product

import pytest

from ncca_prove import InternalError, Undecided, count, fewest, load_lattice, load_rule, verify
from ncca_prove.counting import fewest as engine
from ncca_prove.space.lattice_data import lattice_from_data
from tests.helpers.support import ROOT, cli, compile_latex, cvc5_answers
from tests.judges.oracle import conserves_on_samples


def is_identity(rule):
    centre = rule.lattice.centre
    return all(rule(x) == x[centre] for x in product(rule.states, repeat=rule.lattice.arity))


@pytest.mark.parametrize(
    ("lattice", "symmetry", "size"),
    [
        ("tri", "rotation", 4),
        ("square", "rotation", 5),  # Tanimoto and others proved these two by hand.
        ("hex", "none", 2),
        ("hex", "rotation", 3),
        ("hex", "permutation", 7),
    ],
)
def test_known_numbers(lattice, symmetry, size):
    found = fewest(lattice, symmetry=symmetry)
    assert found and found.size == size and not is_identity(found.rule)
    assert conserves_on_samples(lattice, found.rule, found.states)
    assert [each.size for each in found.exclusions] == list(range(2, size))


@pytest.mark.parametrize(("lattice", "symmetry"), [("square", "rotation"), ("tri", "rotation")])
def test_no_small_set_with_gaps_has_a_rule(lattice, symmetry):
    size = fewest(lattice, symmetry=symmetry).size
    for rest in combinations(range(1, 7), size - 2):
        assert count(lattice, (0, *rest), symmetry=symmetry).count == 1


def test_z3_finds_the_states_where_consecutive_ones_are_not_tried(monkeypatch):
    monkeypatch.setattr(engine, "_on_consecutive_states", lambda space: None)
    found = fewest("hex", symmetry="rotation")
    assert found.size == 3 and not is_identity(found.rule)
    assert conserves_on_samples("hex", found.rule, found.states)


def test_a_rule_that_verify_rejects_is_not_reported(monkeypatch):
    monkeypatch.setattr(engine, "_settle", lambda *_: load_rule("W110"))
    with pytest.raises(InternalError):
        fewest("line:3")


def test_a_lattice_with_only_the_identity():
    # Nothing reads the second site, so a symmetric rule has no way to pass anything on.
    cells = [{"neighbours": [[1, 0]]}, {"neighbours": [[0, 0]]}]
    lattice = lattice_from_data({"name": "comb", "dimension": 1, "cells": cells})
    assert fewest(lattice).verdict == "refuted"
    assert count(lattice, "0,1,2,4").count == 1


def test_a_limit_leaves_the_bound_so_far(monkeypatch):
    monkeypatch.setattr(engine, "MAX_FEWEST_ENTRIES", 100)
    with pytest.raises(Undecided, match=r"limit of 100; at least 4 states"):
        fewest("square", symmetry="rotation")


def test_the_command_writes_the_rule_and_its_json(tmp_path):
    path = tmp_path / "rule.toml"
    shown = cli("fewest", "square", "--symmetry", "rotation", "-o", path, "--json").json
    assert (shown["size"], shown["states"]) == (5, [0, 1, 2, 3, 4])
    assert verify(path) and verify(shown["rule"])
    assert [each["by"] for each in shown["exclusions"]] == ["flow", "z3", "z3"]


@pytest.mark.slow
@pytest.mark.parametrize("lattice", ["square", "hex"])
def test_a_second_solver_and_a_referee_get_the_lower_bound(lattice, tmp_path):
    fewest(lattice, symmetry="rotation", smtlib=tmp_path / "smt", latex=tmp_path / "note.tex")
    questions = [path.read_text() for path in (tmp_path / "smt").iterdir()]
    assert questions and all(cvc5_answers(question) == ["unsat"] for question in questions)
    # Without the entries that must be states, there are other rules.
    lines = [line for line in questions[0].splitlines() if not line.startswith("(assert (and")]
    assert cvc5_answers("\n".join(lines)) == ["sat"]
    assert compile_latex(tmp_path / "note.tex").exists()


@pytest.mark.slow
def test_the_table_in_the_manual_is_what_the_command_gives():
    page = (ROOT / "docs" / "results" / "fewest.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `(\S+)` \|([\d |]+)\|$", page, re.MULTILINE)
    assert len(rows) > 10
    for name, cells in rows:
        printed = dict(
            zip(("none", "rotation", "dihedral", "permutation"), cells.split("|"), strict=True)
        )
        results = [fewest(name, symmetry=each.name) for each in load_lattice(name).symmetries]
        assert {r.symmetry.name: r.size for r in results} == {
            symmetry: int(cell) for symmetry, cell in printed.items() if cell.strip()
        }
        assert all(r.states == tuple(range(r.size)) for r in results)
