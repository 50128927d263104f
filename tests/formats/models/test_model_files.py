"""Model files: what they mean, how they are written back, and what is refused."""

import json
import tomllib
from fractions import Fraction

import numpy as np
import pytest

from ncca_prove import InputError, convert, load_rule
from ncca_prove.formats.models.formulas import read_density
from ncca_prove.rules.configurations import evolve, random_configuration
from ncca_prove.space.torus import Torus
from tests.helpers.reading import SAMPLES
from tests.helpers.support import PROOFS, capped, cli

NASCH = PROOFS / "models" / "nasch.toml"


def history(rule, watch=None):
    size = rule.fitted((12,) * rule.lattice.dimension)
    start = random_configuration(Torus(rule.lattice, size), rule.states, 0)
    return np.stack([now.indices for now in evolve(rule, start, 6, watch=watch)])


def test_the_saved_sample_keeps_its_meaning():
    model, seen = load_rule(SAMPLES / "model.toml"), []
    assert (model.name, model.period) == ("hopping", (2,))
    assert model.labels.fields == {"n": (0, 1, 2), "tag": (-1, 1)}
    assert model.labels.coins == {"even": Fraction(1, 3), "odd": Fraction(2, 3)}
    assert [density.text for density in model.conserve] == ["n", "tag"]
    frames = history(model, lambda _, labels: seen.append(labels))
    for labels, following in zip(seen, frames[1:], strict=True):
        old, new = ([model.labels.values(i) for i in each[:, 0]] for each in (labels, following))
        hops = [
            old[x]["n"] > 0 and old[(x + 1) % 12]["n"] < 2 and old[x][("even", "odd")[x % 2]]
            for x in range(12)
        ]
        assert new == [
            {
                "n": old[x]["n"] - hops[x] + hops[x - 1],
                "tag": old[x ^ 1]["tag"],
                "even": 0,
                "odd": 0,
            }
            for x in range(12)
        ]


@pytest.mark.parametrize("suffix", ["toml", "json"])
@pytest.mark.parametrize(
    "source", [SAMPLES / "model.toml", PROOFS / "models" / "fhp.toml", "W122R", "<30>", "<136,252>"]
)
def test_a_model_is_written_as_a_model(source, suffix, tmp_path):
    convert(source, path := tmp_path / f"copy.{suffix}")
    assert (history(load_rule(path)) == history(load_rule(source))).all()
    assert load_rule(path).labels.coins == load_rule(source).labels.coins


def test_a_model_without_coins_or_period_is_written_as_a_table(tmp_path):
    city = PROOFS / "models" / "bml.toml"
    convert(city, tmp_path / "table.json", format="json")
    result = convert("W122R", path := tmp_path / "table.csv")
    assert "a state is now + 2·before" in result.notes
    assert (history(load_rule(path)) == history(load_rule("W122R"))).all()
    for source, cause in ((NASCH, "a model with coins"), ("<136,252>", "differ by place")):
        with pytest.raises(InputError, match=f"{cause}, and the format csv needs"):
            convert(source, path)
    with pytest.raises(InputError, match="reads more cells than the neighbours on square"):
        load_rule(city).dense()


def test_json_and_a_file_with_no_suffix(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(tomllib.loads(NASCH.read_text())))
    (tmp_path / "b").write_text(NASCH.read_text())
    for name in ("a.json", "b"):
        assert (history(load_rule(tmp_path / name)) == history(load_rule(NASCH))).all()


@pytest.mark.parametrize("given", ["V=2,p=0.1", ["V=2", "p=1/10"], {"V": 2, "p": 0.1}])
def test_constants_are_set_exactly(given):
    model = load_rule(NASCH, set=given)
    assert model.labels.fields["v"] == (0, 1, 2) and model.labels.coins["slow"] == Fraction(1, 10)
    assert load_rule(SAMPLES / "model.toml", set="p=1/5").labels.coins["odd"] == Fraction(4, 5)


def test_formulas_and_helpers_are_kept_as_written():
    model, data = load_rule(NASCH), tomllib.loads(NASCH.read_text())
    assert model.definitions == {"gap": data["define"][0]}
    assert [{n: f.text for n, f in stage.items()} for stage in model.stages] == data["stages"]


def test_a_density_of_any_rule():
    rule, model = load_rule("W184"), load_rule(NASCH)
    start = random_configuration(Torus(rule.lattice, (50,)), rule.states, 0)
    cells, edges = start.values(), read_density("s == 0 and s[1] == 1", rule)
    assert start.total_of(edges) == ((cells == 0) & (np.roll(cells, -1) == 1)).sum() > 0
    assert edges.weights is None and read_density("3 - s", rule).weights == {0: 3, 1: 2}
    assert read_density("car * (V - v)", model).weights[model.labels.label({"car": 1, "v": 2})] == 3


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("v - slow", "v - slaw", 14, "unknown name 'slaw'; did you mean slow?"),
        ("v - slow", "v - x", 14, "a coordinate needs a period"),
        ("v - slow", "v[x + 1]", 14, "named by its offset alone"),
        ("v - slow", "any(car[d] for d in range(2))", 14, "take the max of conditions"),
        ("v - slow", "v - p", 14, "p is the fraction 1/4"),
        ("v - slow", "car[v]", 14, "offset must be constant, and this depends on v"),
        ("v - slow", "car[1, 0]", 14, "offset is like [1]"),
        ("v - slow", "car[1001]", 14, "limit of ±1,000"),
        ("v - slow", "5[1]", 14, "this is a number"),
        ("v - slow", "sum(d for d in range(v))", 14, "a range needs constant ends"),
        ("v - slow", "sum(d for d in range(10000000000000000000000))", 14, "limit of 20,000"),
        ("v - slow", "min(d for d in range(0))", 14, "this min is of no numbers"),
        ("v - slow", "sum(neighbours)", 14, "by its offset"),
        ("v - slow", "max(car[d] for d in range(70))", 14, "more cells than the limit of 64"),
        (
            "v - slow",
            "v // (1 - slow)",
            14,
            "divides by zero at cell (0), when cell (0) has car = 0, v = 0, slow = 1",
        ),
        ('v = "max', 'w = "max', 14, "'w' is not a field"),
        ('v = "max', 'slow = "max', 14, "it is a coin"),
        ('v = "max', 'conserve = "max', 14, "before the first [[stages]]"),
        ('"max(v - slow, 0)"', "1.5", 14, "needs a formula in quotes"),
        ('slow = "p"', 'slow = "5 * p"', 6, "the probability of slow is 5/4, outside [0, 1]"),
        ('slow = "p"', "slow = -0.5", 6, "the probability of slow is -1/2"),
        ('slow = "p"', "slow = nan", 6, "unknown name 'nan'"),
        ('slow = "p"', 'slow = "q"', 6, "unknown name 'q'"),
        ('slow = "p"', 'v = "p"', 6, "'v' is given twice"),
        ('"1/4"', '"1/0"', 4, "divides by zero"),
        ('"1/4"', '"0,25"', 4, "0,25"),
        ('"1/4"', '"1e999999"', 4, "expected a number"),
        ('"1/4"', "true", 4, "expected a number"),
        ("V = 5", "V = 5000", 5, "limit of 4,096"),
        ('"0..V"', '"0.."', 5, "has no end"),
        ('"0..V"', '"0..W"', 5, "unknown name 'W'"),
        ('"0..V"', '"V..0"', 5, "is empty"),
        ('"0..V"', '"0..V // 0"', 5, "divides by zero"),
        ('conserve = "car"', 'conserve = "car * slow"', 8, "slow is a coin"),
        ('conserve = "car"', 'conserve = "1 // car"', 8, "divides by zero"),
        ('conserve = "car"', 'conserves = "car"', 8, "did you mean conserve?"),
        ('conserve = "car"', 'period = "2x2"', 8, "a period on line is like 2"),
        ('conserve = "car"', "period = 0", 8, "a period on line is like 2"),
        ('conserve = "car"', "period = 257", 8, "limit of 256"),
        ('conserve = "car"', "format = 2", 8, "newer than this release"),
        ('"line"', '"tri"', 3, "one cell in its period"),
        (
            "d - 1 if",
            "d if",
            17,
            "takes car to 2, outside its range 0,1, at cell (0), when cell (-1) "
            "has car = 1, v = 0, slow = 0; cell (0) has car = 1, v = 0, slow = 1;",
        ),
    ],
)
def test_bad_input_has_its_line_and_cause(old, new, line, cause, tmp_path):
    assert old in NASCH.read_text()
    (path := tmp_path / "bad.toml").write_text(NASCH.read_text().replace(old, new, 1))
    outcome = cli("verify", path, "--json")
    assert outcome.code == 2
    assert outcome.json["error"].startswith(f"{path}:{line}:") and cause in outcome.json["error"]


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (NASCH, {"set": "W=1"}, "no constant 'W' to set; it has V, p"),
        (NASCH, {"set": "p=2"}, "outside"),
        (NASCH, {"set": "V=fast"}, "the value that is set for V"),
        (NASCH, {"states": 2}, "fields fix its states"),
        (NASCH, {"lattice": "hex"}, "on lattice line"),
        (NASCH, {"symmetry": "dihedral"}, "states no symmetry"),
        (NASCH, {"boundary": "ring"}, "is for a non-uniform rule"),
        ("<136,252>", {"boundary": "open"}, "ring or null"),
        ("<136,256>", {}, "W0 to W255"),
        ("<136 252>", {}, "like <136,252>"),
        ("<" + "0," * 256 + "0>", {}, "limit of 256"),
        ("W122R", {"lattice": "hex"}, "on line:N"),
        ({"lattice": "line", "fields": {"s": 2}}, {}, "stages"),
        ({"lattice": "line", "stages": [{"s": "s"}]}, {}, "the fields are missing"),
        ({"lattice": "line", "fields": {"s": 2}, "stages": {"s": "s"}}, {}, "a list of tables"),
        ({"lattice": "line", "fields": {"x": 2}, "period": 2, "stages": [{}]}, {}, "coordinate"),
        ({"lattice": "line", "fields": {"s": 2}, "stages": [{"s": "s"}] * 101}, {}, "limit of 100"),
    ],
)
def test_options_and_strings_that_are_refused(source, options, cause):
    with pytest.raises(InputError, match=cause):
        load_rule(source, **options)


def test_strings_on_other_lines_and_states():
    wide = load_rule("<43690,61680>", lattice="line:4")  # These copy the cells at +2 and at 0.
    first, second = history(wide)[:2, :, 0]
    assert (second[::2] == np.roll(first, -2)[::2]).all() and (second[1::2] == first[1::2]).all()
    first, second = history(load_rule("W0R", states=3))[:2, :, 0].astype(int)
    assert (second % 3 == -(first // 3) % 3).all() and (second // 3 == first % 3).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stages", "cause"),
    [
        (
            [{"s": "sum(s[d] * s[d + 20] for d in range(20)) % 8"}],
            "decision diagrams pass the limit",
        ),
        ([{"s": "(s + 2) * (s + 2)"}] * 99 + [{"s": "0"}], "limit of 1,000 digits"),
    ],
)
def test_a_model_past_the_limits_stops_under_a_cap(stages, cause, tmp_path):
    model = {"lattice": "line", "fields": {"s": 8}, "stages": stages}
    (path := tmp_path / "wide.json").write_text(json.dumps(model))
    outcome = capped("verify", path, "--json", megabytes=1000, seconds=40)
    assert outcome.code == 2 and cause in outcome.json["error"]


@pytest.mark.parametrize(
    ("period", "test", "wanted"),
    [(2, "x % 4 == 2", 4), (2, "x // 2 % 2", 4), (3, "x % 2", 2), (4, "x % 2", 0), (2, "x", 0)],
)
def test_a_remainder_that_the_period_cuts_short_gets_a_note(period, test, wanted):
    model = {"lattice": "line", "period": period, "fields": {"s": 2}}
    notes = load_rule(model | {"stages": [{"s": f"s[1] if {test} else s"}]}).notes
    assert [note.partition("suggests ")[2] for note in notes] == (
        [f"a period of {wanted}"] if wanted else []
    )


def test_a_total_may_use_the_helpers_of_a_model_whose_period_is_set_to_one():
    model = {"lattice": "line", "period": 1, "fields": {"s": 2}, "define": ["first = x == 0"]}
    rule = load_rule(model | {"stages": [{"s": "s[1]"}]})
    assert read_density("s * first", rule).weights == {0: 0, 1: 1}


@pytest.mark.parametrize(
    ("formula", "count"), [("s[x + 1] ^ s[x]", 1), ("s[1 - 2 * x]", 0), ("s[(x + 1) % 2 - x]", 0)]
)
def test_a_subscript_that_looks_like_a_position_gets_a_note(formula, count):
    model = {"lattice": "line", "period": 2, "fields": {"s": 2}, "stages": [{"s": formula}] * 2}
    assert ["is an offset" in note for note in load_rule(model).notes] == [True] * count
