"""Models step as plain simulators do, whether on arrays of fields or by their composed diagrams."""

import random
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

from ncca_prove import InputError, load_rule
from ncca_prove.rules import expression_diagrams
from ncca_prove.rules.configurations import Configuration, evolve, random_configuration
from ncca_prove.rules.field_arrays import tossed
from ncca_prove.space.torus import Torus
from tests.helpers.random_formulas import random_formula
from tests.helpers.support import PROOFS
from tests.judges import models as judge

MODELS = PROOFS / "models"


def fields_of(model, indices):
    """An array for each field and coin, from label indices."""
    held = [model.labels.values(label) for label in model.labels.all]
    return {name: np.array([each[name] for each in held])[indices[..., 0]] for name in held[0]}


def by_diagrams(model, torus, labels):
    step = model.dynamics.step(0)
    after = np.empty_like(labels)
    for cell in torus.cells():
        function, inputs = step.local(cell)
        state = function.output([model.labels.all[labels[torus.index(c)]] for c in inputs])
        after[torus.index(cell)] = model.index[state]
    return after


def steps_of(model, size, steps=8, seed=0):
    """The fields and coins before each step, and the fields after it, on which both ways agree."""
    start = random_configuration(Torus(model.lattice, size), model.states, seed)
    seen = []
    run = list(evolve(model, start, steps, seed, lambda part, now: part or seen.append(now)))
    assert len(seen) == steps
    for labels, (before, after) in zip(seen, pairwise(run), strict=True):
        assert (labels % len(model.states) == before.indices).all()
        assert (by_diagrams(model, start.torus, labels) == after.indices).all()
        yield fields_of(model, labels), fields_of(model, after.indices)


def cars(fields):
    return {int(x): int(fields["v"][x]) for x in np.flatnonzero(fields["car"])}


def sparse(model, length, density, seed=0):
    """Standing cars, of which there are exactly so many."""
    indices = np.zeros((length, 1), np.uint8)
    indices[random.Random(seed).sample(range(length), int(density * length))] = 1
    return Configuration(Torus(model.lattice, (length,)), model.states, indices)


def flux(model, start, settle, steps):
    run = list(evolve(model, start, settle + steps))[-steps:]
    return Fraction(sum(int(now.fields["v"].sum()) for now in run), steps * start.indices.size)


@pytest.mark.parametrize("top", [1, 2, 5, 9])
def test_nagel_schreckenberg(top):
    model = load_rule(MODELS / "nasch.toml", set={"V": top})
    for before, after in steps_of(model, (41,)):
        assert cars(after) == judge.nasch(cars(before), 41, top, before["slow"])


def test_fast_cars_on_an_open_road():
    model, seen = load_rule(MODELS / "nasch.toml"), []
    run = list(evolve(model, sparse(model, 200, 0.1), 30, 0, lambda i, now: i or seen.append(now)))
    for labels, after in zip(seen, run[1:], strict=True):
        before = fields_of(model, labels)
        assert cars(fields_of(model, after.indices)) == judge.nasch(
            cars(before), 200, 5, before["slow"]
        )
    assert run[-1].fields["v"].max() == 5


@pytest.mark.parametrize("density", [Fraction(1, 10), Fraction(1, 2)])
def test_the_flux_without_dawdling(density):
    model = load_rule(MODELS / "nasch.toml", set="p=0")
    assert flux(model, sparse(model, 100, density), 200, 5) == min(5 * density, 1 - density)


def test_the_exact_flux_at_top_speed_one():
    model, p, density = load_rule(MODELS / "nasch.toml", set="V=1,p=0.3"), 0.3, 0.4
    exact = (1 - (1 - 4 * (1 - p) * density * (1 - density)) ** 0.5) / 2
    assert flux(model, sparse(model, 10_000, density), 300, 100) == pytest.approx(exact, abs=0.002)


def test_slow_to_start():
    for before, after in steps_of(load_rule(MODELS / "slow-to-start.toml"), (37,)):
        assert cars(after) == judge.slow_to_start(cars(before), 37)


def test_city_traffic():
    for before, after in steps_of(load_rule(MODELS / "bml.toml"), (7, 5)):
        assert (after["s"] == judge.bml(before["s"])).all()


def test_rule_54():
    for before, after in steps_of(load_rule(MODELS / "rule54.toml"), (26,)):
        assert after["s"].tolist() == judge.rule54(before["s"].tolist())


def test_the_fhp_gas():
    for before, after in steps_of(load_rule(MODELS / "fhp.toml"), (7, 6)):
        assert (after["s"] == judge.fhp(before["s"], before["left"])).all()


@pytest.mark.parametrize(("source", "number"), [("W122R", 122), (MODELS / "takesue.toml", 26)])
def test_second_order_rules(source, number):
    for before, after in steps_of(load_rule(source), (23,)):
        expected = judge.second_order(number, before["now"].tolist(), before["before"].tolist())
        assert (after["now"].tolist(), after["before"].tolist()) == expected


@pytest.mark.parametrize("numbers", [[30], [136, 252], [90, 150, 30, 110, 45]])
@pytest.mark.parametrize("boundary", [None, "ring", "null"])
def test_non_uniform_rules(numbers, boundary):
    model = load_rule(f"<{','.join(map(str, numbers))}>", boundary=boundary)
    for seed in range(4):
        for before, after in steps_of(model, model.fitted((20,)), 3, seed):
            assert after["s"].tolist() == judge.elementary(numbers, before["s"].tolist(), boundary)


@pytest.mark.parametrize("seed", range(40))
def test_random_models_mean_what_python_says(seed):
    rng, period = random.Random(seed), 1 + seed % 3
    names = ["a", "b", "c", "x", "a[1]", "a[-1]", "b[1]", "b[-2]", "c[-1]"]
    stages = [
        {"a": random_formula(rng, names, 2), "b": f"{random_formula(rng, names, 2)} > 0"},
        {"a": f"({random_formula(rng, names, 2)}) % 3 * 50 - 100"},
    ]
    stages[0]["b"] = f"({stages[0]['b']}) and 1"
    fields = {"a": [-100, -50, 0], "b": 2}
    model = load_rule(
        {"lattice": "line", "period": period, "fields": fields, "coins": {"c": "1/3"}}
        | {"constants": {"ONE": 1}, "stages": stages}
    )
    for before, after in steps_of(model, (18,), 3):
        expected = judge.in_python(stages, {n: v.tolist() for n, v in before.items()}, period)
        assert [after[name].tolist() for name in "ab"] == [expected[name] for name in "ab"]


def test_a_period_in_two_dimensions():
    stage = {"s": "s[1 - 2 * x, 0] if y == 0 else s[0, 1] if y == 1 else s[0, -1]"}
    model = load_rule({"lattice": "square", "period": "2x3", "fields": {"s": 9}, "stages": [stage]})
    ((before, after),) = steps_of(model, (4, 3), 1)
    grid = before["s"]
    assert after["s"].tolist() == [grid[0, [1, 0, 3, 2]].tolist(), *grid[[2, 1]].tolist()]
    with pytest.raises(InputError, match="period 2x3, which must divide the size 4x4"):
        next(steps_of(model, (4, 4)))


def test_many_runs_at_once():
    model = load_rule(MODELS / "rule54.toml")
    starts = [random_configuration(Torus(model.lattice, (12,)), model.states, i) for i in (0, 1)]
    both = Configuration(starts[0].torus, model.states, np.stack([s.indices for s in starts]))
    alone = [list(evolve(model, start, 3))[-1].indices for start in starts]
    assert (list(evolve(model, both, 3))[-1].indices == alone).all()


@pytest.mark.parametrize("chance", ["0", "1", "1/4", "1/3", "7/10", "1/1000"])
def test_coins_have_their_probability(chance):
    count, p = 200_001, Fraction(chance)
    coins = tossed(p, (count,), np.random.PCG64(0))
    assert abs(coins.sum() - count * p) <= 4 * (count * p * (1 - p)) ** 0.5
    assert abs((coins[1:] & coins[:-1]).mean() - p * p) < 0.005


def test_coins_come_from_the_raw_stream_alone():
    """Each word says where one digit of a cell's uniform number differs from 0.0101… = 1/3."""
    words = np.random.PCG64(7).random_raw(64).tolist()
    numbers = [
        sum(Fraction(i % 2 ^ (word >> cell & 1), 2 ** (i + 1)) for i, word in enumerate(words))
        for cell in range(64)
    ]
    third = Fraction(1, 3)
    assert tossed(third, (64,), np.random.PCG64(7)).tolist() == [n < third for n in numbers]


def test_only_a_whole_step_need_be_closed():
    stages = [{"s": "s + s[1]"}, {"s": "s // 2"}, {"s": "s[1]"}]
    model = load_rule({"lattice": "line", "fields": {"s": 3}, "stages": stages})
    assert model.parts == (range(2), range(2, 3)) and len(model.closed_parts) == 2
    traffic = load_rule(MODELS / "nasch.toml")
    assert len(traffic.parts) == 3 and not traffic.closed_parts
    (moved,) = traffic.after_part(traffic.conserve[0], 2).values()
    assert max(moved.diagram.values) == 6  # Without braking, six cars can land in one cell.


def test_a_model_too_large_to_compose_still_runs_and_is_checked(monkeypatch):
    monkeypatch.setattr(expression_diagrams, "MAX_EDGES", 10)

    def run(formula):
        model = load_rule({"lattice": "line", "fields": {"s": 4}, "stages": [{"s": formula}]})
        assert "each step is checked" in model.notes[0]
        with pytest.raises(InputError, match="limit of 10 edges in one"):
            _ = model.dynamics
        start = random_configuration(Torus(model.lattice, (99,)), model.states, 0)
        return start.values(), list(evolve(model, start, 1))[-1].values()

    before, after = run("max(s, s[1])")
    assert (after == np.maximum(before, np.roll(before, -1))).all()
    with pytest.raises(InputError, match="step 1 of this run takes s to 4, outside its range"):
        run("s + s[1]")
    with pytest.raises(InputError, match="in this run the formula divides by zero"):
        run("s // s[1]")
