"""Verdicts on models, against brute force with plain simulators."""

import itertools
import random
import re
import tomllib

import pytest

from ncca_prove import InputError, Verdict, invariants, load_rule, simulate, verify
from ncca_prove.rules import expression_diagrams
from ncca_prove.rules.diagrams import diagram_of
from tests.helpers.gases import FHP_FORMULA, FHP_MASS, fhp
from tests.helpers.support import PROOFS, cli
from tests.judges import models as judge

MODELS = PROOFS / "models"
VOTER = {"lattice": "line", "fields": {"s": 2}, "coins": {"left": "p"}, "constants": {"p": "1/3"}}
VOTER["stages"] = [{"s": "s[-1] if left else s[1]"}]


def replayed(result, stages, density):
    """The change of the total when Python runs the witness, with its coins, on a long ring."""
    labels, witness = result.rule.labels, result.witness
    held = [labels.values(witness.before.get((x, 0), witness.background)) for x in range(-24, 24)]
    before = {name: [cell[name] for cell in held] for name in labels.digits}
    (period,) = result.rule.period
    after = judge.in_python(stages, before, period)
    old, new = (judge.in_python([{"t": density}], each, period)["t"] for each in (before, after))
    return sum(new) - sum(old)


@pytest.mark.parametrize("name", ["nasch", "slow-to-start", "bml", "rule54", "takesue", "fhp"])
def test_the_examples_conserve(name):
    assert verify(MODELS / f"{name}.toml", engine="table")


def test_traffic_at_top_speed_nine():
    assert verify(MODELS / "nasch.toml", set="V=9", engine="table")


def test_a_car_that_looks_one_cell_less_far_leaks():
    data = tomllib.loads((MODELS / "nasch.toml").read_text()) | {"constants": {"V": 2, "p": 0.5}}
    data["define"] = ["gap = 0 if car[1] else V"]
    data["stages"][2] = {"car": "max(car[-d] and v[-d] == d for d in range(3))", "v": "0"}
    result = verify(data)
    stages = [{"v": "car * min(v + 1, 2, 0 if car[1] else 2)"}, *data["stages"][1:]]
    assert result.witness.change == replayed(result, stages, "car") == -1


def test_a_witness_carries_its_coins():
    result = verify(VOTER)
    assert result.witness.change == replayed(result, VOTER["stages"], "s") != 0
    assert any(cell["left"] for *_, cell in result.to_json()["witness"]["cells"])


@pytest.mark.parametrize("chance", [0, 1])
def test_an_outcome_that_cannot_occur_refutes_nothing(chance):
    result = verify(VOTER, set={"p": chance})
    assert result and f"the coin left is always {chance}" in result.rule.notes[0]


def test_every_density_is_decided():
    data = tomllib.loads((MODELS / "bml.toml").read_text())
    data["conserve"] = ["s == 1", "s == 1 and s[1, 0] == 0", "7"]
    result = verify(data)
    assert [each.verdict.value for each in result.each] == ["proved", "refuted", "proved"]
    assert (result.verdict, result.law.text) == (Verdict.REFUTED, data["conserve"][1])
    assert [each["total"] for each in result.to_json()["conserve"]] == data["conserve"]


def test_stages_that_leak_may_make_a_step_that_does_not():
    flips = {"lattice": "line", "fields": {"s": 2}, "stages": [{"s": "1 - s[1]"}, {"s": "1 - s"}]}
    result = verify(flips)
    assert result and not result.is_by_stage
    assert not verify(flips | {"stages": [{"s": "s[1]"}, {"s": "1 - s"}]})


def test_stages_that_each_conserve_are_not_composed(monkeypatch):
    monkeypatch.setattr(expression_diagrams, "MAX_EDGES", 2_000)
    data = tomllib.loads((MODELS / "bml.toml").read_text())
    model = load_rule(data | {"stages": data["stages"] * 4})
    with pytest.raises(InputError, match="too large"):
        _ = model.dynamics
    result = verify(model, engine="table")
    assert result and result.is_by_stage and result.to_json()["verdict"] == "proved"


def test_a_model_must_name_its_total():
    with pytest.raises(InputError, match="has the fields now, before, and names no total"):
        verify("W122R")


@pytest.mark.parametrize("boundary", [None, "ring", "null"])
def test_non_uniform_rules_against_brute_force(boundary):
    rng, verdicts = random.Random(0), set()
    samples = [rng.choices([136, 252, 184, 204, 170, 192, 238], k=k) for k in [2, 3] * 12]
    for numbers in [[136, 252], [136, 184, 252], [184, 184, 184], *samples]:
        length = len(numbers) if boundary else 6
        rings = itertools.product((0, 1), repeat=length)
        conserves = all(sum(judge.elementary(numbers, r, boundary)) == sum(r) for r in rings)
        source = f"<{','.join(map(str, numbers))}>"
        assert bool(verify(source, boundary=boundary, engine="table")) == conserves, source
        verdicts.add(conserves)
    assert verdicts == {True, False}


def test_the_command_takes_a_boundary():
    assert cli("verify", "<184,184>", "--boundary", "ring").code == 0
    assert cli("verify", "<184,184>", "--boundary", "null").code == 1


def test_a_gas_written_with_bit_fields_is_never_tabulated():
    rule, rng = load_rule(FHP_FORMULA), random.Random(0)
    assert verify(rule, weights=FHP_MASS) and not verify(rule, engine="table")
    diagram, reference = diagram_of(rule), fhp()
    for _ in range(200):
        inputs = rng.choices([0, 9, 18, 21, 36, 42, 63, rng.randrange(64)], k=7)
        assert diagram(inputs) == reference(inputs)
    with pytest.raises(
        InputError, match=r"not closed: the inputs \[0, 0, 0, 0, 0, 0, 32\] give 64"
    ):
        load_rule(FHP_FORMULA | {"next": "a + (a & 32) if a == 32 else a"})
    with pytest.raises(InputError, match="divides by zero"):
        load_rule(FHP_FORMULA | {"next": "a // (63 - a)"})


def test_the_period_of_a_law_must_fit_within_a_boundary():
    """Else the search would miss s₀ + s₂, which the next copy of the three cells does not keep."""
    with pytest.raises(InputError, match="must divide the number of cells"):
        invariants("<204,51,204>", boundary="ring", period=2)
    assert len(invariants("<204,51,204>", boundary="ring", period=3).laws) == 2


def test_no_total_reads_past_a_boundary():
    assert verify("<184,184,184>", boundary="ring", total="s + (x < 2 and 0 * s[1])")
    with pytest.raises(InputError, match="the total at cell 2 reads beyond them"):
        verify("<184,184,184>", boundary="ring", total="s * s[1]")
    with pytest.raises(InputError, match="past the last cell"):
        invariants("<184,184,184>", boundary="null", window=2)


BOX_BALL = {"lattice": "line", "fields": {"box": "0..2", "carrier": "0..3"}}
BOX_BALL["define"] = ["drop = min(carrier, 2 - box) - min(box, 3 - carrier)"]
BOX_BALL["stages"] = [
    {"box": "box + drop", "carrier": "carrier - drop"},
    {"carrier": "carrier[-1]"},
]


def test_a_weighting_is_linear_in_the_fields_only_if_it_is():
    assert invariants(BOX_BALL).to_json()["totals"] == ["box + carrier"]
    still = {"lattice": "line", "fields": {"a": [-1, 1], "b": 3}, "stages": [{"a": "a[1]"}]}
    totals = invariants(still).to_json()["totals"]
    assert len(set(totals)) == 3 and verify(still, total=totals)
    assert not verify(still | {"stages": [{"a": "1"}]}, total=totals)


def test_simulate_does_not_refute_the_numbering_of_the_states():
    with pytest.raises(InputError, match="has the fields box, carrier"):
        simulate(BOX_BALL, on="tri")


def test_a_total_is_not_shown_as_that_of_each_field():
    model = {"lattice": "square", "fields": {"a": 2, "b": 2}, "stages": [{"a": "0"}]}
    titles = re.findall(r"(?:before|after)[^:]*: \w+", str(verify(model, total="a")))
    assert titles == ["before (total 1): a", "before: b", "after (total 0): a", "after: b"]


def test_a_threshold_is_not_called_a_bit():
    pile = {"lattice": "square", "fields": {"h": 8}, "define": ["t = h >= 4"]}
    pile["stages"] = [{"h": "h - 4 * t + t[1, 0] + t[-1, 0] + t[0, 1] + t[0, -1]"}]
    assert "{4..7} → *" in " ".join(str(verify(pile)).split())
