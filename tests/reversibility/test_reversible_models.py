"""Models: each inverse is written, read back and run, and each collision is run by a judge."""

import itertools
import random

import numpy as np
import pytest

from ncca_prove import InputError, Verdict, load_rule, reversible
from ncca_prove.formats.writing.models import model_object
from ncca_prove.rules.configurations import evolve, random_configuration
from ncca_prove.space.torus import Torus
from tests.helpers.support import PROOFS
from tests.judges import models as judge

MODELS = PROOFS / "models"
SWAPS = {
    "lattice": "square",
    "period": "2x3",
    "fields": {"a": [-1, 2, 7], "b": 2},
    "stages": [{"a": "a[1 - 2 * x, 0]"}, {"b": "b ^ (y == 1 and a[0, 1] > 0)"}],
}


@pytest.mark.parametrize("source", ["W122R", "W30R", MODELS / "rule54.toml", "<204,51>", SWAPS])
def test_the_written_inverse_undoes_a_step(source, tmp_path):
    result = reversible(source, output=tmp_path / "back.toml")
    rule, back = result.rule, load_rule(tmp_path / "back.toml")
    assert result.verdict == Verdict.PROVED and back.labels.fields == rule.labels.fields
    torus = Torus(rule.lattice, rule.fitted((30,) * rule.lattice.dimension))
    start = random_configuration(torus, rule.states, seed=1)
    *_, image = evolve(rule, start, 1)
    *_, again = evolve(back, image, 1)
    assert (again.indices == start.indices).all() and (image.indices != start.indices).any()


def test_the_inverse_of_a_second_order_rule_speaks_of_its_fields():
    (stage,) = model_object(reversible("W122R").inverse)["stages"]
    rng = random.Random(0)
    now, before = ([rng.randrange(2) for _ in range(40)] for _ in "ab")
    following = dict(zip(("now", "before"), judge.second_order(122, now, before), strict=True))
    assert stage["now"] == "before"
    assert judge.in_python([stage], following) == {"now": now, "before": before}


@pytest.mark.parametrize("boundary", [None, "ring", "null"])
def test_non_uniform_rules_against_brute_force(boundary):
    rng, verdicts = random.Random(boundary), set()
    for _ in range(12):
        numbers = rng.choices([90, 150, 204, 51, 105, 60, 30], k=rng.choice([2, 3, 4, 5]))
        result = reversible(load_rule(f"<{','.join(map(str, numbers))}>", boundary=boundary))
        verdicts.add(result.verdict)
        if result.collision:
            first, second = (getattr(result.collision, n).values() for n in ("first", "second"))
            images = [judge.elementary(numbers, c.tolist(), boundary) for c in (first, second)]
            assert not np.array_equal(first, second) and images[0] == images[1]
        else:
            length = len(numbers) * (1 if boundary else 10 // len(numbers))
            rings = itertools.product((0, 1), repeat=length)
            assert len({tuple(judge.elementary(numbers, r, boundary)) for r in rings}) == 2**length
    assert verdicts == {Verdict.PROVED, Verdict.REFUTED}


def test_a_long_chain_with_null_boundaries():
    """Rule 90 between zeros is invertible exactly on an even number of cells."""
    chains = [load_rule(f"<{','.join(['90'] * n)}>", boundary="null") for n in (12, 15)]
    assert [reversible(chain).verdict for chain in chains] == [Verdict.PROVED, Verdict.REFUTED]


def test_a_collision_with_a_period_in_two_dimensions():
    stages = [{"s": "s[1, 0] & s[0, 1] if x == 1 and y == 2 else s"}]
    model = {"lattice": "square", "period": "2x3", "fields": {"s": 2}, "stages": stages}
    collision = reversible(model).collision
    differs = collision.first.values() != collision.second.values()
    assert np.argwhere(differs).tolist() == [[2, 1]]


def test_a_model_with_coins_is_refused():
    with pytest.raises(InputError, match="has the coin slow, so a configuration has no single"):
        reversible(MODELS / "nasch.toml")
