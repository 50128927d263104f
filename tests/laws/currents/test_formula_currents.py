"""Currents of formulas that do not show them, against Python's own reading of both."""

import random
from dataclasses import replace

import pytest

from ncca_prove import flux, verify
from ncca_prove.laws.currents import formula_currents
from ncca_prove.laws.currents.formula_currents import gives_the_formula
from ncca_prove.rules.expressions import operation
from tests.helpers.random_formulas import as_written, in_python, random_formula
from tests.helpers.support import compile_latex

BURGERS = "next = max(c + r - L, 0) + min(l, L - c)"


def amounts(result):
    return [each["amount"] for each in result.to_json()["formula_currents"]]


def test_burgers_in_another_form_has_its_usual_current(tmp_path):
    result = verify(BURGERS, states="0..L", latex=tmp_path / "note.tex")
    assert amounts(result) == ["min(c, L - r)"]
    assert "in each of its cases" in result.to_latex()
    compile_latex(tmp_path / "note.tex")


def test_a_sandpile_written_by_cases_topples_alike_on_every_edge():
    gained = "sum(x >= 3 for x in neighbours)"
    rule = f"next = g - 3 + {gained} if g >= 3 else g + {gained}"
    result = verify(rule, lattice="tri", states="0..")
    assert amounts(result) == [f"(g >= 3) - (x{i} >= 3)" for i in (1, 2, 3)]


@pytest.mark.parametrize("seed", range(8))
def test_derived_currents_give_what_python_computes(seed):
    rng = random.Random(seed)
    current = random_formula(rng, ["A", "B"], depth=1)
    gained, lost = (current.replace("A", a).replace("B", b) for a, b in ("lc", "cr"))
    formula = f"(c + ({gained}) - ({lost})) if l < r else (-({lost}) + ({gained}) + c)"
    result = verify(f"next = {as_written(formula)}", states="integers")
    assert result.explanation.is_derived
    for _ in range(50):
        cells = {x: rng.randrange(-9, 10) for x in range(-4, 5)}

        def seen(x, cells=cells):
            return {"l": cells[x - 1], "c": cells[x], "r": cells[x + 1]}

        after = cells[0]
        for each in result.to_json()["formula_currents"]:
            amount = each["amount"].replace("trunc(", "trunc(ONE * ")
            after += in_python(amount, seen(-each["to"][0])) - in_python(amount, seen(0))
        assert after == in_python(formula, seen(0))


def test_altered_currents_do_not_give_the_formula():
    result = verify(BURGERS, states="0..L")
    (current,) = result.explanation.formula_currents
    assert gives_the_formula(result.rule.formula, [current])
    capped = replace(current, amount=operation("min", current.amount, 1000))
    assert not gives_the_formula(result.rule.formula, [capped])


@pytest.mark.parametrize(
    ("limit", "value", "reason"),
    [("DERIVING_SECONDS", 1e-9, "time limit"), ("MAX_DERIVED_SIZE", 3, "too long")],
)
def test_the_verdict_stands_without_them(monkeypatch, limit, value, reason):
    monkeypatch.setattr(formula_currents, limit, value)
    data = verify(BURGERS, states="0..L").to_json()
    assert data["verdict"] == "proved"
    assert "formula_currents" not in data
    assert reason in data["currents_missing"]


def test_the_flux_of_a_rule_too_large_for_a_table():
    options = {"states": "0..L", "set": "L=1000", "size": 10, "steps": 2}
    hidden = flux(BURGERS, **options)
    shown = flux("next = c + min(l, L - c) - min(c, L - r)", **options)
    assert hidden.points == shown.points
