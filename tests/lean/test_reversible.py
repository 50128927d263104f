"""`reversible --lean`: Lean accepts inverses and collisions, and rejects altered ones."""

import json

import pytest

from ncca_prove import InputError, reversible, reversible_many
from ncca_prove.lean.reversible import reversible_lean
from tests.helpers.support import PROOFS, cli
from tests.judges.lean import altered, judge

BILLIARDS = "M0,8,4,3,2,5,9,7,1,6,10,11,12,13,14,15"
MERGING = "M0,0,4,3,2,5,9,7,1,6,10,11,12,13,14,15"


@pytest.mark.slow
def test_inverses_and_collisions_are_accepted_and_altered_ones_are_not(tmp_path):
    results = [reversible(rule) for rule in ("W15", "W110", "W15", "W110", BILLIARDS, MERGING)]
    results += [reversible(f"next = {x}", lattice="tri", states=2) for x in ("1 - x1", "x1 * x2")]
    results += map(reversible, ("W122R", PROOFS / "models/rule54.toml", "<136,252>"))
    text = reversible_lean(results)
    text = altered(text, "Line3.Given_3", "(c (x + 1))", "(c (x - 1))")
    text = altered(text, "Line3.Given_4", "List.getD [1, 1, 1]", "List.getD [1, 0, 1]")
    found = judge(text, tmp_path)
    wrong = ["Line3.Given_3.IsInverse.holds", "Line3.Given_4.Collides.holds"]
    assert (found.rejected, len(found.accepted)) == (wrong, 10), found.output


def test_one_file_holds_all_the_rules_and_says_what_it_does_not_prove(tmp_path):
    outcome = cli("reversible", "W15", "W110", "absent.toml", "--lean", tmp_path / "out.lean")
    text = (tmp_path / "out.lean").read_text(encoding="utf-8")
    assert "leaves out absent.toml" in outcome.err
    for words in ("Given.IsInverse.holds", "Given_2.Collides.holds", "does not prove that an"):
        assert words in text
    list(reversible_many(["W15"], lean=tmp_path / "one.lean"))
    assert (tmp_path / "one.lean").read_text(encoding="utf-8") == reversible("W15").to_lean()


def test_past_a_limit_the_verdict_is_given_and_nothing_is_written(tmp_path):
    rule, path = ("next = (c + 1 + 0 * l * r) % 60", "--states", "60"), tmp_path / "out.lean"
    outcome = cli("reversible", *rule, "--lean", path, "--json")
    assert (outcome.code, json.loads(outcome.out)["verdict"]) == (2, "proved")
    assert "out.lean was not written" in outcome.err
    assert "the limit for Lean is" in outcome.err
    with pytest.raises(InputError, match="limit for Lean") as refusal:
        reversible(rule[0], states=60, lean=path)
    assert refusal.value.result.inverse
    assert not path.exists()


def test_a_rule_that_is_left_out_leaves_no_trace(tmp_path):
    large = reversible("next = (c + 1 + 0 * l * r) % 60", states=60)
    with pytest.warns(UserWarning, match="limit for Lean"):
        text = reversible_lean([large, reversible("W15")])
    assert "Given_2" not in text
    assert "59" not in text
