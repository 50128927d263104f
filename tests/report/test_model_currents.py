"""The currents of models follow their stages, and are told in their own names."""

import random
import re
from itertools import product

import pytest

from ncca_prove import invariants, load_rule, verify
from ncca_prove.laws.decision import decide_law
from ncca_prove.report.document import Document
from ncca_prove.report.latex.writer import latex
from ncca_prove.report.words.conservation.conditions import boxes
from ncca_prove.report.words.conservation.currents import explaining_figures
from ncca_prove.report.words.conservation.reasons import current_json, reason
from ncca_prove.rules.labels import Labels
from tests.helpers.support import PROOFS, compile_latex

MODELS = PROOFS / "models"
ONE_STAGE = {
    "lattice": "line",
    "fields": {"car": "0..1", "fast": "0..1"},
    "coins": {"go": "1/2"},
    "conserve": "car",
    "stages": [{"car": "car + (car[-1] and go[-1] and not car) - (car and go and not car[1])"}],
}


def words(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize("top", [2, 9])
def test_a_car_moves_as_far_as_its_speed(top):
    result = verify(MODELS / "nasch.toml", set={"V": top}, engine="table")
    assert [(c.stage, c.target, c.sees) for c in result.currents] == [
        (2, (v, 0), ((0, 0),)) for v in range(1, top + 1)
    ]
    assert "a car with v = 2 moves 2 cells right, in stage 3" in words(result)
    data = current_json(result.rule.lattice, result.currents[1], result.rule)
    assert data["cases"] == [{"where": [{"car": [1], "v": [2]}], "amount": 1}]
    assert data["values"] == [[{"car": 1, "v": 2, "slow": slow}, 1] for slow in (0, 1)]


def test_conditions_on_coins_and_other_cells_are_named():
    assert "a car with go = 1 moves right if car[1] = 0" in words(verify(ONE_STAGE))


def test_each_kind_of_car_in_the_city_has_its_own_stage():
    east, south = (each.currents for each in verify(MODELS / "bml.toml").each)
    assert [(c.stage, c.target, c.values) for c in east] == [(0, (1, 0, 0), {(1, 0): 1})]
    assert [(c.stage, c.target, c.values) for c in south] == [(1, (0, 1, 0), {(2, 0): 1})]


def test_stages_that_only_conserve_together_have_the_currents_of_the_step():
    model = {
        "lattice": "line",
        "fields": {"s": "0..1"},
        "stages": [{"s": "1 - s"}, {"s": "1 - s[-1]"}],
    }
    assert [(c.stage, c.target, c.values) for c in verify(model).currents] == [
        (None, (1, 0), {(1,): 1})
    ]


def test_a_non_uniform_rule_moves_from_some_places_only():
    result = verify("<136,252>")
    assert [(c.source, c.target, c.period) for c in result.currents] == [((0, 0), (1, 0), (2,))]
    assert "a 1 moves right onto a 0, from x mod 2 = 0" in words(result)


@pytest.mark.parametrize("cells", [3, 6])
def test_on_a_ring_the_last_car_moves_to_the_first_cell(cells):
    result = verify(f"<{','.join(['184'] * cells)}>", boundary="ring")
    moves = [(c.source[0], c.target[0], len(c.values)) for c in result.currents]
    assert sorted(moves) == [(x, (x + 1) % cells, 1) for x in range(cells)]
    captions = [figure.caption for figure in explaining_figures(result)[0]]
    assert sum("across the join of the ring" in caption for caption in captions) == 1


@pytest.mark.parametrize("number", [26, 18, 122])
def test_the_printed_moves_balance_the_printed_density_at_each_cell(number):
    result, size = invariants(f"W{number}R", window=2), 7
    density = result.to_json()["laws"][-1]["total"]

    def at(formula, fields, x):
        def read(name):
            return str(fields[name[1]][(x + int(name[2] or 0)) % size])

        numbers = re.sub(r"(now|before)(?:\[(-?\d)\])?", read, formula)
        return eval(numbers.replace(" = ", "=="))  # noqa: S307

    note = " ".join(result.to_latex().replace("{[}", "[").replace("{]}", "]").split())
    move = r"(\d+) units? moves? (left|right) if ((?:[\w\[\]-]+ = \d(?: and )?)+)"
    moves, rng = re.findall(move, note), random.Random(0)
    assert moves and re.findall(move, words(result)) == moves
    for _ in range(40):
        now, before = ([rng.randrange(2) for _ in range(size)] for _ in range(2))
        inputs = [4 * now[x - 1] + 2 * now[x] + now[(x + 1) % size] for x in range(size)]
        old = {"now": now, "before": before}
        new = {
            "now": [number >> i & 1 ^ b for i, b in zip(inputs, before, strict=True)],
            "before": now,
        }
        held = [at(density, old, x) for x in range(size)]
        for (amount, way, condition), x in product(moves, range(size)):
            if at(condition, old, x):
                held[x] -= int(amount)
                held[(x + (1 if way == "right" else -1)) % size] += int(amount)
        assert held == [at(density, new, x) for x in range(size)]


def test_boxes_hold_each_label_once():
    labels, rng = Labels({"a": (0, 1, 2), "b": (-1, 1)}, {"coin": 1}), random.Random(0)
    for size in range(1, len(labels.all) + 1):
        some = tuple(sorted(rng.sample(labels.all, size)))
        held = [
            labels.label(dict(zip(labels.digits, values, strict=True)))
            for box in boxes(labels, some)
            for values in product(*(labels.digits | box).values())
        ]
        assert sorted(held) == list(some)


@pytest.mark.slow
def test_the_notes_compile(tmp_path):
    results = [verify(rule) for rule in (MODELS / "nasch.toml", MODELS / "bml.toml", "<136,252>")]
    for name, options in (("W14", {"window": 2}), ("W51", {"period": 2, "alternating": True})):
        rule = load_rule(name)
        results += [decide_law(rule, law) for law in invariants(rule, **options).laws]
    (tmp_path / "all.tex").write_text(latex(Document("Currents", map(reason, results)), False))
    compile_latex(tmp_path / "all.tex")
