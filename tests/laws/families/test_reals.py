"""Real states: against exact runs on a torus, cvc5 and Lean."""

import json
import random
from fractions import Fraction

import pytest

from ncca_prove import (
    InputError,
    Undecided,
    convert,
    invariants,
    load_rule,
    reversible,
    run,
    verify,
)
from ncca_prove.laws import decision
from ncca_prove.laws.families import polynomials
from ncca_prove.laws.families.formula_check import closure, leak
from ncca_prove.lean import LeftOut
from ncca_prove.lean.verify import verify_lean
from ncca_prove.runtime import smt
from ncca_prove.runtime.errors import InternalError
from tests.helpers.support import PROOFS, cli, compile_latex, cvc5_answers
from tests.judges.lean import altered, judge

FUZZY, MEAN = PROOFS / "rules" / "fuzzy-184.toml", PROOFS / "rules" / "hex-mean.toml"
UNIT = "[0, 1]"
CURRENTS = ["{a} * {b}", "{a} * (1 - {b})", "min({a}, {b})", "abs({a} - {b})", "{a} * {a}", "{b}"]


def on_ring(text, ring):
    """One step by Python itself, in fractions."""
    names = ({"l": ring[i - 2], "c": ring[i - 1], "r": ring[i]} for i in range(len(ring)))
    return [eval(text, each) for each in names]  # noqa: S307


def cvc5(question, logic):
    return cvc5_answers(f"(set-logic {logic})\n{question.text}\n(check-sat)")[0]


def amounts(result):
    return [(each["to"], each["amount"]) for each in result.to_json()["formula_currents"]]


@pytest.mark.parametrize("text", ["l * (1 - c) + c * r", "l - l * c + c * r"])
def test_fuzzy_184_has_its_current(text):
    result = verify(f"next = {text}", states=UNIT)
    assert result.verdict == "proved" and amounts(result) == [([1], "c * (1 - r)")]


@pytest.mark.parametrize("engine", ["auto", "z3"])
@pytest.mark.parametrize("path", [FUZZY, MEAN])
def test_the_examples_are_proved_by_each_engine(path, engine):
    result = verify(path, engine=engine)
    assert result.verdict == "proved"
    assert result.engines[0] == ("z3" if engine == "z3" else "identity")


def test_cvc5_agrees_both_ways():
    formula = verify(MEAN).rule.formula
    assert [cvc5(ask(formula), "QF_LIRA") for ask in (closure, leak)] == ["unsat", "unsat"]
    assert cvc5(leak(verify(FUZZY).rule.formula), "QF_NIRA") == "unsat"
    leaky = verify("next = (l + c + r) / 4", states=UNIT)
    assert (leaky.verdict, cvc5(leak(leaky.rule.formula), "QF_LIRA")) == ("refuted", "sat")


def test_random_rules_agree_with_runs_on_a_ring():
    rng, verdicts = random.Random(25), []
    for _ in range(16):
        text = "c"
        for current in rng.sample(CURRENTS, 2):
            by, lost = rng.randint(1, 5), rng.choice([*[current] * 14, *CURRENTS])
            gained, lost = current.format(a="l", b="c"), lost.format(a="c", b="r")
            text += f" + {gained} / {by} - {lost} / {by}"
        result = verify(f"next = {text}", states="reals")
        rings = [[Fraction(rng.randint(-30, 30), 7) for _ in range(5)] for _ in range(20)]
        assert result.is_proved == all(sum(on_ring(text, ring)) == sum(ring) for ring in rings)
        if witness := result.witness:
            ring = [Fraction(witness.before.get((x, 0), 0)) for x in range(-4, 5)]
            assert sum(on_ring(text, ring)) - sum(ring) == witness.change != 0
        else:
            ((to, amount),) = amounts(result)
            moved, ring = on_ring(amount, rings[0]), rings[0]
            kept = [ring[i - 1] - moved[i] + moved[(i - to[0]) % 5] for i in range(5)]
            assert kept == on_ring(text, ring)
        verdicts.append(result.is_proved)
    assert 3 < sum(verdicts) < 13


@pytest.mark.parametrize(
    ("text", "integers", "reals"),
    [
        ("min(c, c * c)", "0..1", UNIT),
        ("min(c, c * c)", "0..", "[0, inf)"),
        ("0 if 0 < c < 1 else c", "integers", "ℝ"),
        ("c if c >= 1 else 0", "0..L", "[0, L]"),
    ],
)
def test_what_holds_of_integers_alone_is_refuted(text, integers, reals):
    assert verify(f"next = {text}", states=integers).verdict == "proved"
    assert verify(f"next = {text}", states=reals).verdict == "refuted"


def test_parameters_are_real_and_can_be_set():
    rule = {"lattice": "line:3", "parameters": ["p"], "assume": ["0 < p <= 1"], "states": UNIT}
    rule["next"] = "p * l + (1 - p) * p * c"
    assert 0 < verify(rule).parameters["p"] < 1
    assert verify(rule, set="p=1").verdict == "proved"
    for given in ("p=0.1", "p=1/10", {"p": 0.1}, {"p": Fraction(1, 10)}):
        assert verify(rule, set=given).to_json()["set"] == {"p": "1/10"}
    with pytest.raises(InputError, match="is false with p = 3/2"):
        verify(rule, set="p=1.5")


def test_an_interval_without_quotes_is_noted():
    result = verify({"lattice": "line:3", "states": [0, 1], "next": "min(c, c * c)"})
    assert result.rule.states == (0, 1) and "written in quotes" in result.rule.notes[0]


def test_decimals_are_exact():
    assert verify("next = 0.1 * l + 0.2 * c + 7e-1 * r", states=UNIT).verdict == "proved"
    assert verify("next = (l + c + r) * 0.33333333333333333333", states=UNIT).verdict == "refuted"


@pytest.mark.parametrize(
    ("states", "verdict"),
    [("[0, 1]", "refuted"), ("[0, 1)", "proved"), ("(1, 3/2]", "proved"), ("[1, ∞)", "refuted")],
)
def test_a_round_bracket_leaves_its_end_out(states, verdict):
    text = "next = c + (c == 1) / 4" if states.startswith("[1") else "next = c - (c == 1) / 4"
    assert verify(text, states=states).verdict == verdict


@pytest.mark.parametrize("states", ["(0, 1)", "(0, 1]", "(0, inf)", "(-inf, 0)"])
def test_the_background_is_a_state(states):
    witness = (result := verify("next = c / 2", states=states)).witness
    assert f"uniform background of state {witness.background}" in str(result)
    assert witness.background != 0 and witness.change == -Fraction(witness.background) / 2


def test_a_witness_is_exact_in_every_report(tmp_path):
    result = verify("next = min(c, c * c)", states=UNIT, picture=tmp_path / "a.svg")
    found = json.loads(json.dumps(result.to_json()))["witness"]
    state = Fraction(found["cells"][0][-1])
    assert Fraction(found["change"]) == state * state - state != 0
    assert str(state) in str(result) and str(state) in (tmp_path / "a.svg").read_text()
    assert "real numbers" in result.to_html()
    assert found["change"] in result._gist()


def test_an_irrational_model_is_moved_to_a_fraction_or_left_undecided():
    text = "c + (c * c >= 2) * (c * c <= 2.0001)"
    (state,) = verify(f"next = {text}", states="reals").witness.before.values()
    assert 2 < state * state <= Fraction("2.0001")
    with pytest.raises(Undecided, match="irrational"):
        verify("next = c + (c * c == 2)", states="reals")


def test_a_solver_that_gives_up_proves_nothing(monkeypatch):
    def unknown(*_):
        raise Undecided("z3 gave up (incomplete)")

    monkeypatch.setattr(smt, "_solve", unknown)
    with pytest.raises(Undecided, match="gave up"):
        verify(FUZZY)


def test_a_false_identity_or_witness_is_caught(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(decision, "written_currents", lambda formula: ())
        with pytest.raises(InternalError, match="disagree"):
            verify("next = c / 2", states=UNIT)
    rule = verify(FUZZY).rule
    monkeypatch.setattr(smt, "solve_reals", lambda text, names: [Fraction(1, 2)] * len(names))
    with pytest.raises(InternalError, match="keeps its total"):
        decision.decide(rule, engine="z3")


@pytest.mark.parametrize("limit", ["MAX_MONOMIALS", "MAX_DEGREE"])
def test_a_long_product_is_left_to_z3(monkeypatch, limit):
    monkeypatch.setattr(polynomials, limit, 1)
    result = verify(FUZZY)
    assert (result.verdict, result.engines) == ("proved", ("z3",))


@pytest.mark.parametrize(
    ("text", "states", "cause"),
    [
        ("c * c", "[0, 2]", "not closed"),
        ("l * c", "[1/2, 1]", "not closed"),
        ("min(2 * c, 1)", "[0, 1)", "give 1, which is not a state"),
        ("c * r / r", UNIT, "divides by zero"),
        ("c + 0 * (1 / 0)", UNIT, "divides by zero"),
        *((text, UNIT, "for integers") for text in ("c // 1", "c % 2", "c ^ 2", "~c", "floor(c)")),
        ("[0, 1][c]", UNIT, "constant integer"),
        ("c", "(1, 1]", "leave a state"),
        ("c", "[0, 1, 2]", "expected an integer"),
        ("c", "[0, pi]", "not read as a parameter"),
        ("c", "[inf, 0]", "not read as a parameter"),
        ("c / 1", "0..1", "would give a fraction"),
    ],
)
def test_bad_input(text, states, cause):
    with pytest.raises(InputError, match=cause):
        verify(f"next = {text}", states=states)


def test_the_rest_say_why_they_cannot(tmp_path):
    asked = [{"never": "gains"}, {"modulus": 2}, {"total": "s"}, {"weights": "0,1"}]
    for options in [*asked, {"alternating": True}, {"engine": "table"}, {"states": "0..1"}]:
        with pytest.raises(InputError, match="are real"):
            verify(FUZZY, **options)
    for command in (
        load_rule,
        run,
        invariants,
        reversible,
        lambda r: convert(r, tmp_path / "a.csv"),
    ):
        with pytest.raises(InputError, match="are real"):
            command(FUZZY)
    with pytest.raises(InputError, match="only a formula"):
        verify("W184", states=UNIT)


@pytest.mark.slow
def test_the_notes_compile(tmp_path):
    path = tmp_path / "note.tex"
    leaky = {"lattice": "line:3", "states": "(0, 1/2]", "next": "c * 0.5"}
    (tmp_path / "leaky.json").write_text(json.dumps(leaky))
    cli("verify", FUZZY, MEAN, tmp_path / "leaky.json", "--latex", path)
    assert path.read_text().count("real numbers") >= 3
    compile_latex(path)


@pytest.mark.slow
def test_lean_proves_the_rational_case_and_rejects_another_rule(tmp_path):
    texts = ["l * (1 - c) + c * r", "c + min(l, 1/3, L - c) - min(L - r, c, 1/3)", "min(c, c * c)"]
    results = [verify(f"next = {t}", states="[0, L]" if "L" in t else UNIT) for t in texts]
    with pytest.warns(LeftOut):
        text = verify_lean([verify(MEAN), *results, verify(FUZZY), verify("W184")])
    assert "irrational states" in text and "Left out: the closure" in text
    found = judge(altered(text, "Line3.Given_4", "c * r", "c * l"), tmp_path)
    assert len(found.asked) == 7 and found.rejected == ["Line3.Given_4.IsConserving.holds"]


def test_lean_refuses_what_it_cannot_prove():
    with pytest.raises(InputError, match="cannot go to Lean"):
        verify("next = c + max(l, 0) - c * (c > 0)", states="reals").to_lean()
