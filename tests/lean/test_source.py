"""What needs no Lean: names, comments, limits and omissions."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ncca_prove import InputError, check, simulate, theorem, verify
from ncca_prove.lean import LeftOut
from ncca_prove.lean.source import as_written, comment, identifier
from ncca_prove.lean.verify import verify_lean
from tests.helpers.large_rules import traffic_table
from tests.helpers.support import PROOFS, cli

AWKWARD = st.text("-/\n\r\0\u2028 aQ_'«»λ1") | st.text()


@given(AWKWARD)
def test_a_comment_cannot_open_or_close_one(text):
    assert not re.search(r"-/|/-|[\n\r\0\u2028]", comment(text))


@given(AWKWARD, AWKWARD)
def test_names_stay_distinct_and_stay_names(first, second):
    assert (identifier(first) == identifier(second)) == (first == second)
    assert re.fullmatch(r"[^\W\d][\w']*|«[0-9a-f]*»", identifier(first))


@pytest.mark.parametrize("name", ["Q", "delta", "step", "fun", "lambda", "Pi", "theorem"])
def test_a_name_is_never_one_of_ours_or_leans(name):
    assert identifier(name) == name + "_"


@given(AWKWARD, AWKWARD)
def test_the_names_of_a_formula_stay_distinct_and_stay_names(first, second):
    assert (as_written(first) == as_written(second)) == (first == second)
    assert re.fullmatch(r"[^\W\d]\w*|«[^«»\s]*»", as_written(first))


def test_the_names_of_a_formula_stay_readable():
    spelled = map(as_written, ["L", "x1", "α", "λ", "δ", "ψ", "psi", "fun", "größe"])
    assert " ".join(spelled) == "L x1 α «λ» δ_ ψ_ psi_ fun_ «größe_»"


def test_a_name_from_a_file_stays_in_its_comment():
    name = "-/\ntheorem oops : False := /-"
    lattice = {"name": name.replace("\n", " "), "dimension": 1, "cells": [{"neighbours": [[1]]}]}
    text = theorem(lattice).to_lean()
    assert "oops" in text
    assert "oops" not in re.sub(r"/-.*?-/", "", text, flags=re.DOTALL)


@pytest.mark.slow
def test_fractions_are_cleared_only_where_they_are_needed():
    def statement(symmetry):
        text = theorem("hex", symmetry=symmetry).to_lean()
        return " ".join(text[text.index("def Theorem") :].partition("\n\n")[0].split())

    assert "δ g a b c d e f = g + Φ g a f b" in statement("rotation")
    assert "12 * δ g a b c d e f = 12 * g + Φ_times_12 g a f b" in statement("dihedral")


def test_an_undecided_claim_is_left_out_with_a_warning(tmp_path):
    script = "lattice line:3\nclaim a: δ(s,s,s) = s\n"
    script += "claim b: δ(x,q,q) + δ(q,x,q) + δ(q,q,x) = x + 2q by a\n"
    with pytest.warns(LeftOut, match="b, which is undecided"):
        assert "Claim_b" not in check(text=script).to_lean()
    (tmp_path / "in.proof").write_text(script, encoding="utf-8")
    outcome = cli("check", tmp_path / "in.proof", "--lean", tmp_path / "out.lean")
    assert "warning: the Lean file leaves out b" in outcome.err
    assert "Left out: b" in (tmp_path / "out.lean").read_text(encoding="utf-8")


def test_a_lean_file_is_never_written_over_an_input(tmp_path):
    (script := tmp_path / "in.proof").write_text("lattice tri\n", encoding="utf-8")
    assert cli("check", script, "--lean", script).code == 2
    assert script.read_text(encoding="utf-8") == "lattice tri\n"


def test_verify_writes_one_file_for_all_its_rules(tmp_path):
    assert cli("verify", "W184", "W110", "--lean", tmp_path / "out.lean").code == 1
    text = (tmp_path / "out.lean").read_text(encoding="utf-8")
    assert "#print axioms Line3.Given.IsConserving.holds" in text
    assert "#print axioms Line3.Given_2.IsConserving.fails" in text


def test_what_is_too_large_is_refused(tmp_path):
    with pytest.raises(InputError, match="limit is a table of 100,000 entries") as refusal:
        verify(traffic_table("hex", 6), engine="table", lean=tmp_path / "out.lean")
    assert refusal.value.result.verdict == "proved"
    assert not (tmp_path / "out.lean").exists()


def test_a_simulation_that_is_too_large_still_has_its_verdict(tmp_path, monkeypatch):
    monkeypatch.setattr("ncca_prove.lean.simulation.MAX_CASES", 1)
    with pytest.raises(InputError, match="the limit for Lean is 1") as refusal:
        simulate("W184", "tri", lean=tmp_path / "out.lean")
    assert refusal.value.result.verdict == "proved"
    outcome = cli("simulate", "W184", "--on", "tri", "--lean", tmp_path / "out.lean")
    assert (outcome.code, outcome.out.split()[0]) == (2, "PROVED")
    assert "was not written" in " ".join(outcome.err.split())
    assert not (tmp_path / "out.lean").exists()


def test_the_closure_of_a_formula_that_is_not_linear_is_left_out():
    with pytest.warns(LeftOut, match="not linear"):
        text = verify_lean([verify("next = c * r", states="integers")])
    assert "IsConserving.fails" in text
    assert "IsClosed" not in text


def test_among_several_rules_what_cannot_be_exported_is_left_out(tmp_path):
    large, path = PROOFS / "models/fhp.toml", tmp_path / "some.lean"
    outcome = cli("verify", "W184", large, "absent.toml", "--lean", path)
    assert outcome.code == 2
    for words in ("absent.toml: it has no verdict", "limit for Lean"):
        assert words in outcome.err
        assert words in " ".join(path.read_text(encoding="utf-8").split())
    assert "The rule W184" in path.read_text(encoding="utf-8")


def test_a_family_that_is_not_linear_and_hides_its_currents_is_refused():
    result = verify("next = (l + 1) * c - c * r", states="integers")
    with pytest.raises(InputError, match=r"cannot go to Lean \(it is not linear"):
        result.to_lean()
