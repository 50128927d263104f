"""Laws of every kind, models and groups: Lean accepts the exports, and rejects altered ones."""

import pytest

from ncca_prove import InputError, check, invariants, run, theorem, verify
from ncca_prove.lean import LeftOut
from ncca_prove.lean.document import PROOFS_BEGIN
from ncca_prove.lean.invariants import invariants_lean
from ncca_prove.lean.verify import verify_lean
from tests.helpers.support import PROOFS, cli
from tests.judges.lean import altered, judge

MODELS = PROOFS / "models"
BILLIARDS = "M0,8,4,3,2,5,9,7,1,6,10,11,12,13,14,15"
HOPPING = {
    "lattice": "line",
    "constants": {"c": 1},
    "fields": {"x": "0..1", "λ": [-1, 1]},
    "coins": {"end": "1/2"},
    "define": ["step(x_) = x_ * c", "goes = step(x) and not x[1] and end", "signs = [1, -1]"],
    "stages": [{"x": "x - goes + goes[-1]", "λ": "signs[x]"}],
    "conserve": ["x", "λ"],
}


def statements(text):
    return " ".join(text.partition(PROOFS_BEGIN)[0].split())


@pytest.mark.slow
def test_each_law_is_accepted_and_an_altered_one_is_not(tmp_path):
    results = [
        invariants("W14", window=4),
        invariants("W14", window=4),
        invariants("W150", modulus=2),
        invariants("W150", modulus=2),
        invariants("W15", period=2, alternating=True),
        invariants("W15", alternating=True),
        invariants("W122R", window=2),
        invariants("next = 1 - x1", lattice="tri", states=2, alternating=True),
    ]
    text = invariants_lean(results)
    text = altered(text, "Line3.Given_2", "c x = ", "c x ≠ ")
    text = altered(text, "Line3.Given_4", "% 2 = 0", "% 4 = 0")
    text = altered(text, "Line3.Given_6", "= -total", "= total")
    found = judge(text, tmp_path)
    assert found.rejected == [f"Line3.Given_{i}.Law1.holds" for i in (2, 4, 6)], found.output
    laws = sum(len(result.laws or result.basis) for result in results)
    assert sum(".Law" in name for name in found.accepted) == laws - 3


@pytest.mark.slow
def test_models_and_blocks_are_accepted_and_a_car_that_vanishes_is_not(tmp_path):
    nasch = verify(MODELS / "nasch.toml")
    rules = [MODELS / "bml.toml", HOPPING, "<136,252>", "<136,204>", BILLIARDS]
    results = [nasch, nasch, *map(verify, rules), verify("<184,226,204>", boundary="ring")]
    with pytest.warns(LeftOut, match="the closure of Nagel"):
        text = verify_lean(results)
    found = judge(altered(text, "Lattice.Given_2", ".v = 5 then", ".v = 6 then"), tmp_path)
    assert found.rejected == ["Lattice.Given_2.IsConserving.holds"], found.output
    assert {"Lattice.Given_3.IsConserving.holds", "Lattice.Given_3.IsConserving_2.fails"} <= set(
        found.accepted
    )


def test_a_mean_is_not_claimed_for_a_ring_on_which_a_cell_reads_one_coin_twice():
    stage = {"s": "(s and s[1]) if k[-1] == k[1] else (s or s[1])"}
    model = {"lattice": "line", "fields": {"s": 2}, "coins": {"k": "1/2"}, "stages": [stage]}
    result = verify(model, mean=True)
    assert result.verdict == "proved"
    # On a ring of two cells, k[-1] and k[1] are one coin, so the particle always dies.
    assert run(model, start=[1, 0], steps=1).to_json()["final"] == {"s": [0, 0]}
    assert "unless the torus is so small that a cell reads one coin twice" in " ".join(
        result.to_lean().split()
    )


@pytest.mark.slow
def test_means_and_inequalities_are_accepted_and_altered_ones_are_not(tmp_path):
    voter = {"lattice": "line", "fields": {"s": "0..1"}, "coins": {"left": "1/3"}}
    fair, stubborn = (voter | {"stages": [{"s": f"s[-1] if left else {x}"}]} for x in ("s[1]", 1))
    results = [
        *(verify(rule, mean=True) for rule in (fair, stubborn)),
        *(verify("W136", never=way) for way in ("gains", "loses", "gains")),
        verify("W184", never="gains"),
        verify("W184", total="s == 0 and s[1] == 1"),
        verify("W204", total="s if x % 2 else -s"),
    ]
    text = altered(verify_lean(results), "Line3.Given_3", "≤ total", "≥ total")
    found = judge(text, tmp_path)
    assert found.rejected == ["Line3.Given_3.NeverGains.holds"], found.output
    assert {
        "Lattice.Given.IsConservingInTheMean.holds",
        "Lattice.Given_2.IsConservingInTheMean.fails",
        "Line3.Given.NeverGains.holds",
        "Line3.Given_2.NeverLoses.fails",
    } <= set(found.accepted)


@pytest.mark.slow
def test_on_groups_a_theorem_and_rules_are_accepted_unless_a_relation_goes(tmp_path):
    found = judge(theorem("modular").to_lean(), tmp_path)
    assert found.is_clean, found.output

    rules = [
        verify({"lattice": "tree:3", "states": 4, "flow": [[0, 3, 1]]}),
        verify("next = max(x1, x2)", lattice="heisenberg", states=2),
        verify("next = x1", lattice="<a | a^3>", states=2, weights=[3, -1]),
    ]
    found = judge(altered(verify_lean(rules), "Tree3", "[.a, .a], ", ""), tmp_path)
    assert found.rejected == ["Tree3.Given.IsConserving.holds"], found.output
    assert "Heisenberg.Given.IsConserving.fails" in found.accepted


@pytest.mark.slow
def test_a_script_on_a_tree_is_accepted_claim_by_claim(tmp_path):
    script = """lattice tree:3
        claim one: δ(x,q,q,q) + δ(q,x,q,q) + δ(q,q,x,q) + δ(q,q,q,x) = x + 3q
        sufficient flow: δ(g,a,b,c) = g + f(g,a) + f(g,b) + f(g,c) assuming f(x,y) = −f(y,x)
        false claim inert: δ(g,a,b,c) = g
        false sufficient leaky: δ(g,a,b,c) = g + h(g,a) + h(g,b) + h(g,c)"""
    found = judge(check(text=script).to_lean(), tmp_path)
    assert (found.code, len(found.accepted)) == (0, 4), found.output


def test_a_model_is_stated_with_its_stages_and_helpers_by_name():
    text = statements(verify(HOPPING).to_lean())
    assert "def c' : Int := 1" in text
    assert "def step_ (x__ : Int) : Int := x__ * c'" in text
    assert "x := (c x).x - (goes_ c x) + (goes_ c (x - 1)), «λ» := lookUp signs_ (c x).x" in text
    assert "0x" not in text


@pytest.mark.parametrize("weights", [None, [0, 2, 4]])
def test_a_formula_is_stated_with_its_helpers_by_name(weights):
    rule = {"lattice": "line:3", "parameters": ["L"], "states": "0..L"}
    rule |= {"define": ["hop(a, b) = min(a & 3, L - b)"], "next": "c + hop(l, c) - hop(c, r)"}
    text = statements(verify(rule, set={"L": 2}, weights=weights).to_lean())
    assert "let L : Int := 2 let hop_ (a b : Int) : Int := min (bitAnd a 3) (L - b)" in text
    assert "c + hop_ l c - hop_ c r" in text
    assert "0x" not in text


def test_the_file_for_laws_says_what_it_does_not_prove(tmp_path):
    outcome = cli("invariants", "W184", "W110", "--lean", tmp_path / "out.lean")
    text = statements((tmp_path / "out.lean").read_text(encoding="utf-8"))
    assert "does not prove that there is no other law" in text
    assert "leaves out W110: no law was found" in outcome.err
    with pytest.raises(InputError, match="no law was found"):
        invariants("W110").to_lean()


def test_a_model_that_is_too_large_has_its_verdict_and_no_file(tmp_path):
    outcome = cli("verify", MODELS / "fhp.toml", "--lean", tmp_path / "out.lean")
    assert (outcome.code, "PROVED" in outcome.out) == (2, True)
    assert "limit for Lean" in outcome.err
    assert not (tmp_path / "out.lean").exists()
