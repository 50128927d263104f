"""Formulas through `verify`: against cvc5, the table check, and runs on a torus."""

import json
import random
import tomllib
from itertools import product

import pytest

from ncca_prove import InputError, Undecided, convert, invariants, load_rule, run, simulate, verify
from ncca_prove.formats.formulas import objects
from ncca_prove.laws.currents import two_cell
from ncca_prove.laws.families import formula_check, formula_questions
from ncca_prove.laws.families.formula_check import closure, leak
from ncca_prove.rules.formula import FormulaRule
from tests.helpers.random_formulas import as_written, in_python, random_formula
from tests.helpers.support import PROOFS, cli, compile_latex, cvc5_answers
from tests.judges.oracle import Torus

RULES = PROOFS / "rules"
SHIPPED = ["burgers", "fukui-ishibashi", "hex-sandpile", "hex-diffusion"]


def shipped(name, **changes):
    return tomllib.loads((RULES / f"{name}.toml").read_text()) | changes


def cvc5(question):
    (answer,) = cvc5_answers(f"(set-logic QF_LIA)\n{question.text}\n(check-sat)")
    return answer


@pytest.mark.parametrize("name", SHIPPED)
def test_the_shipped_families_hold_and_cvc5_agrees(name):
    result = verify(RULES / f"{name}.toml")
    assert (result.verdict, result.engines) == ("proved", ("z3",))
    assert [cvc5(ask(result.rule.formula)) for ask in (closure, leak)] == ["unsat"] * 2


@pytest.mark.parametrize(
    ("name", "settings"),
    [("burgers", "L=3,M=2"), ("fukui-ishibashi", {"V": 2}), ("hex-diffusion", ["L=8"])],
)
def test_with_its_parameters_set_the_table_check_agrees(name, settings):
    result = verify(RULES / f"{name}.toml", set=settings, engine="table")
    assert result.verdict == "proved"
    assert result.currents


def test_burgers_at_one_is_rule_184():
    rule = load_rule(RULES / "burgers.toml", set="L=1,M=1")
    assert (rule.dense() == load_rule("W184").dense()).all()


def test_random_families_against_cvc5_and_a_torus():
    rng, verdicts = random.Random(1), set()
    for _ in range(25):
        amount = random_formula(rng, ["a", "b", "P"], 2)
        other = amount if rng.random() < 0.5 else random_formula(rng, ["a", "b", "P"], 1)
        definitions = [f"come(a, b) = {as_written(amount)}", f"go(a, b) = {as_written(other)}"]
        data = {"lattice": "line:3", "parameters": ["P"], "states": "integers"}
        result = verify(data | {"define": definitions, "next": "c + come(l, c) - go(c, r)"})
        verdicts.add(result.verdict)
        assert cvc5(leak(result.rule.formula)) == ("unsat" if result else "sat")
        p = rng.randint(-3, 3) if result else result.parameters["P"]

        def delta(x, p=p, amount=amount, other=other):
            come = in_python(amount, {"a": x[0], "b": x[1], "P": p})
            return x[1] + come - in_python(other, {"a": x[1], "b": x[2], "P": p})

        torus = Torus("line:3", 9)
        if witness := result.witness:
            start = torus.with_pattern(witness.background, witness.before)
            assert torus.change(delta, start) == witness.change * (1 if witness.before else 9)
        else:
            assert torus.change(delta, torus.random(range(-9, 9), rng)) == 0
    assert verdicts == {"proved", "refuted"}


@pytest.mark.parametrize("lattice", ["line:3", "tri"])
def test_random_instances_against_their_tables(lattice, monkeypatch):
    """Closure and conservation by z3, on rules small enough for Python to list."""
    monkeypatch.setattr(formula_check, "SMALL_TABLE", 0)
    rng, outcomes, states = random.Random(lattice), set(), (-1, 0, 2)
    names = "abc" if lattice == "line:3" else "abcd"
    for _ in range(30):
        tests = [random_formula(rng, names, 2) for _ in range(2)]
        last = rng.choice([*names, tests[1]])
        text = f"{rng.choice(names)} if {tests[0]} else {last}"
        data = {"lattice": lattice, "states": states, "inputs": [*names], "next": as_written(text)}
        table = {
            x: in_python(text, dict(zip(names, x, strict=True)))
            for x in product(states, repeat=len(names))
        }
        if not set(table.values()) <= set(states):
            outcomes.add("not closed")
            with pytest.raises(InputError, match="not closed"):
                load_rule(data)
            continue
        ours, theirs = verify(data, engine="z3"), verify(table, lattice=lattice, engine="table")
        assert (ours.rule.dense() == theirs.rule.dense()).all()
        assert ours.verdict == theirs.verdict
        assert bool(ours) or len(ours.witness.before) == len(theirs.witness.before)
        outcomes.add(ours.verdict)
    assert outcomes == {"proved", "refuted", "not closed"}


def test_a_leak_far_out_comes_with_its_least_parameters(tmp_path):
    text = "c + min(M, l, L - c) - min(M, c, L - r) - (c == 1002 and l == r == 0 and M == 2)"
    (path := tmp_path / "far.json").write_text(json.dumps(shipped("burgers", next=text)))
    outcome = cli("verify", path, "--json", "--latex", tmp_path / "far.tex")
    assert outcome.code == 1
    assert outcome.json["witness"] == {
        "background": 0,
        "cells": [[outcome.json["witness"]["cells"][0][0], 1002]],
        "change": -1,
        "parameters": {"L": 1002, "M": 2},
    }
    assert "L = 1002, M = 2" in cli("verify", path).words
    assert verify(path, set={"L": 1001}).verdict == "proved"
    assert verify(path, set={"L": 5_000, "M": 2}).parameters == {"L": 5_000, "M": 2}
    compile_latex(tmp_path / "far.tex")


@pytest.mark.parametrize("lattice", ["hex", "tri", "line:4", PROOFS / "lattices" / "kagome.toml"])
def test_a_flow_is_not_taken_to_be_antisymmetric(lattice):
    data = {"lattice": str(lattice), "states": "integers", "flow": "(x - g) // 7"}
    assert len(verify(data).witness.before) == 1
    assert bool(verify(data | {"flow": "trunc((x - g) / 7)"})) == (lattice != "line:4")
    assert len(verify(data | {"flow": "g == 3 and x == 5"}).witness.before) == 2


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (shipped("hex-sandpile", assume=["T >= 5"]), "not closed: with T = 5, the inputs"),
        (shipped("hex-diffusion", flow="floor((x - g) / 7)"), "not closed: with L = 1, the inputs"),
        (shipped("burgers", next="c // M * M + c % (L - 1)"), "divides by zero: with L = 1"),
        (shipped("burgers", assume=["L > 3", "L < 2"]), "no values of the parameters"),
        (shipped("burgers", states="1..-L"), "no values of the parameters"),
        (shipped("burgers", assume=["L // M > 1"]), "a divisor must be a number"),
        (shipped("burgers", assume=["c > 1"]), "unknown name 'c'"),
        (shipped("burgers", inputs=["l", "c"]), "has 2 names"),
        (shipped("burgers", inputs=["l", "c", "L"]), "given twice"),
        (shipped("burgers", symmetry="dihedral"), "does not have dihedral symmetry"),
        (shipped("burgers", quiescent=2), "not a quiescent state"),
        (shipped("burgers", default="unchanged"), "unknown key"),
        (shipped("burgers", flow="0"), "both"),
        (shipped("burgers", next=3), "in quotes"),
        (shipped("burgers", states=None), "states are missing"),
        (shipped("hex-diffusion", flow="sum(neighbours)"), "only the formula for the next state"),
    ],
    ids=lambda case: case if isinstance(case, str) else "",
)
def test_bad_families(data, message):
    with pytest.raises(InputError, match=message):
        verify(data)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["verify", "--set", "L=0"], "burgers.toml:5:12: the assumption 'L >= 1' is false"),
        (["verify", "--set", "K=1"], "no parameter 'K'"),
        (["verify", "--set", "L=1", "--set", "L=2"], "set twice"),
        (["verify", "--set", "L"], "as in L=3"),
        (["verify", "--engine", "table"], "--set"),
        (["verify", "--weights", "0,1"], "--set"),
        (["verify", "--states", "0..2"], "depend on parameters"),
        (["verify", "--set", "L=2,M=1", "--states", "0..3"], "3 is asked for"),
        (["run", "--set", "L=2"], "--set M="),
        (["invariants"], "--set L="),
    ],
)
def test_bad_options(arguments, message):
    outcome = cli(*arguments, RULES / "burgers.toml")
    assert outcome.code == 2
    assert message in outcome.err


@pytest.mark.parametrize(
    ("body", "place"),
    [
        ('next = "c + 1.5"', (3, 13)),
        ('next = """\nc\n  + l ** 2"""', (5, 5)),
        ('define = [\n  "f(s) = s",\n  "h(s) = s + t",\n]\nnext = "c"', (5, 15)),
        ('next = "c\\t+ 1.5"', (3, 5)),
    ],
)
def test_a_fault_has_its_line_and_column_in_the_file(tmp_path, body, place):
    (path := tmp_path / "f.toml").write_text(f'lattice = "line:3"\nstates = 2\n{body}\n')
    with pytest.raises(InputError) as refusal:
        load_rule(path)
    assert (refusal.value.line, refusal.value.column) == place


def test_short_formulas_on_the_command_line():
    traffic = "next = c + min(l, L - c) - min(c, L - r)"
    assert "min(c, L - r) moves right" in cli("verify", traffic, "--states", "0..L").words
    assert cli("verify", traffic, "--states", 2, "--set", "L=1", "--json").json["currents"]
    assert cli("verify", "next(a, b) = max(a, b)", "--states", "0..").code == 1
    flow = "flow = (x > g + 3) - (g > x + 3)"
    assert cli("verify", flow, "--states", 9, "--lattice", "tri", "--json").json["flow"]
    assert "--lattice" in cli("verify", flow, "--states", 9).err
    assert ":12: unknown name" in cli("verify", "next = c + z", "--states", 2).err


def test_what_z3_cannot_decide_is_undecided_with_the_values_checked(monkeypatch):
    def no_general_answer(formula, work):
        if work.__name__ == "least_example":
            raise Undecided("z3 gave up")
        return work()

    monkeypatch.setattr(formula_check, "_patiently", no_general_answer)
    monkeypatch.setattr(formula_check, "TRIED_VALUES", 3)
    data = {"lattice": "line:3", "parameters": ["K"], "assume": ["K > 0"], "states": "0..K"}
    with pytest.raises(Undecided, match=r"not linear.*holds for K = 1; K = 2; K = 3$"):
        verify(data | {"next": "c + l * (K - c) // K - c * (K - r) // K"})
    with pytest.raises(InputError, match="not closed: with K = 2"):
        verify(data | {"next": "c * c"})


def test_a_witness_is_called_smallest_only_after_a_search_that_finished(monkeypatch):
    shrink = formula_questions._shrink

    def giving_up(text, best, sizes):
        best.update({name: 1 for name in best if name[0] == "x"})
        return False

    family = {"lattice": "line:3", "parameters": ["A"], "states": "0..1"}
    family |= {"next": "0 if A == 7 else c"}
    monkeypatch.setattr(formula_questions, "_shrink", giving_up)
    found = verify(family)
    assert (len(found.witness.before), found.to_json()["witness_is_smallest"]) == (3, False)
    assert "No smaller" not in str(found)
    assert "smaller one did not finish" in " ".join(str(found).split())
    # A larger witness from z3 is no disagreement with the table check.
    assert verify(family, set={"A": 7}).engines == ("table", "z3")
    # With a value for the parameter, the search is made again.
    monkeypatch.setattr(
        formula_questions, "_shrink", lambda *x: (giving_up if "p0" in x[1] else shrink)(*x)
    )
    found = verify(family)
    assert (len(found.witness.before), found.to_json()["witness_is_smallest"]) == (1, True)


def test_a_product_can_be_proved():
    assert verify("next = c + l * c - c * r", states="integers")
    assert not verify("next = c + l * c - c * r * (r != 4)", states="integers")


def test_a_set_formula_is_a_rule_in_every_command(tmp_path):
    burgers, settings = RULES / "burgers.toml", {"L": 3, "M": 2}
    assert invariants(burgers, set=settings).basis == ((0, 1, 2, 3),)
    copy = load_rule(convert(burgers, tmp_path / "b.csv", set=settings).path)
    assert (run(copy).final == run(burgers, set=settings).final).all()
    assert simulate(RULES / "hex-diffusion.toml", "tri", set={"L": 7})


def test_no_table_is_made_unless_one_is_needed(monkeypatch):
    monkeypatch.setattr(FormulaRule, "dense", None)
    monkeypatch.setattr(objects, "LISTED_FLOW_STATES", 0)
    for name, settings in (("burgers", "L=100000,M=7"), ("hex-diffusion", "L=300")):
        assert len(set(run(RULES / f"{name}.toml", set=settings).totals)) == 1
        assert verify(RULES / f"{name}.toml", set=settings)


def test_the_families_in_every_medium(tmp_path):
    files = [RULES / f"{name}.toml" for name in SHIPPED]
    outputs = ["--latex", tmp_path / "all.tex", "--picture", tmp_path / "all.png"]
    outcome = cli("verify", *files, *outputs, "--json")
    assert outcome.code == 0
    assert outcome.objects[0]["formula_currents"] == [
        {"from": [0], "to": [1], "sees": [[0], [1]], "amount": "min(M, c, L - r)"}
    ]
    assert [each["symmetry"] for each in outcome.objects[1:]] == ["none", *["permutation"] * 2]
    compile_latex(tmp_path / "all.tex")


def test_a_flow_on_a_directed_lattice_is_reported():
    result = verify("flow = x - g", states="integers", lattice="line:4")
    assert "moves" in str(result)
    assert "J_{1}" in result.to_latex()


def test_latex_keeps_the_brackets_of_a_remainder():
    note = verify("next = c % (2 * (1 + abs(r)))", states=2).to_latex()
    assert r"c \bmod (2 \cdot (1" in note


def test_a_formula_too_large_for_a_table_still_has_its_flow(tmp_path):
    pile = {"rule": RULES / "hex-sandpile.toml", "set": "T=20"}
    flow = {(g, x): 1 for g in range(20) for x in range(20, 26)}
    assert {pair: gain for pair, gain in verify(**pile).flow.items() if gain > 0} == flow
    convert(out=tmp_path / "pile.toml", **pile)
    assert len(tomllib.loads((tmp_path / "pile.toml").read_text())["flow"]) == len(flow)
    assert [list(weights) for weights in invariants(**pile).basis] == [list(range(26))]
    assert verify(**pile, weights=[0] * 25 + [1]).verdict == "refuted"


def test_a_large_formula_that_moves_rarely_is_not_simulated_as_the_identity():
    rare = {
        "lattice": "hex",
        "states": "0..13",
        "define": ["J(a, b, p, q) = a == 13 and b == 0 and p == 5 and q == 7"],
        "next": "g + J(x5, g, x6, x4) - J(g, x2, x1, x3)",
    }
    mismatch = verify(rare).mismatch
    assert load_rule(rare)(mismatch.inputs) == mismatch.weight != mismatch.predicted
    with pytest.raises(InputError, match="no two-cell flow"):
        simulate(rare, "tri")


def test_a_large_formula_is_simulated_by_its_own_flow():
    result = simulate(RULES / "hex-sandpile.toml", "tri", set="T=8")
    assert (result.verdict, len(result.evidence.built.flow)) == ("proved", 2 * 8 * 6)


def test_a_flow_that_was_not_found_is_not_taken_for_zero(monkeypatch):
    def gives_up(*arguments):
        raise Undecided("no room")

    monkeypatch.setattr(two_cell, "smallest_failure", gives_up)
    assert verify("W184").verdict == "proved"
    with pytest.raises(Undecided, match="no room"):
        simulate("W184", "tri")


def test_a_family_of_flows_has_its_flow_on_each_edge():
    currents = verify(RULES / "hex-diffusion.toml").to_json()["formula_currents"]
    assert [each["amount"] for each in currents] == [f"trunc((g - x{i}) / 7)" for i in (4, 2, 3)]


def test_inputs_named_for_positions_are_held_to_the_order_of_the_lattice():
    named = {"lattice": "square", "states": 2, "inputs": [*"CNSEW"], "next": "W if C == 0 else S"}
    with pytest.raises(InputError, match="list them as C, N, E, S, W"):
        verify(named)
    with pytest.raises(InputError, match="list them as l, c, r"):
        verify("next(c, l, r) = c if l == 0 else r", states=2)
    traffic = verify("next(c, n, e, s, w) = w if c == 0 else e", states=2)
    assert (traffic.verdict, traffic.rule.lattice.name) == ("proved", "square")
    assert "left to right" in verify("next(s, t, u, v, w) = t", states=2).rule.notes[-1]


def test_a_list_of_states_takes_no_parameter():
    with pytest.raises(InputError, match="a list of integers, or one range"):
        verify("next = l", states="0,2,L")
