"""Wolfram numbers, look-up strings, lists of them, CellPyLib's dicts and rules by name."""

import itertools
import json
import random
from pathlib import Path

import numpy as np
import pytest

import ncca_prove.api.verify as api
from ncca_prove import InputError, convert, load_rule, verify, verify_many
from tests.helpers.reading import agrees, assert_refused, refusal, saved
from tests.helpers.support import absent, capped, cli

ELEMENTARY = {170, 184, 204, 226, 240}


@pytest.mark.parametrize(("k", "n"), [(2, 2), (2, 4), (3, 3), (2, 5), (12, 2), (6, 5)])
def test_each_notation_is_its_definition(k, n, tmp_path):
    rng = random.Random(k * n)
    table = {x: rng.randrange(k) for x in itertools.product(range(k), repeat=n)}
    number = sum(out * k**i for i, out in enumerate(table.values()))
    lookup = "".join(np.base_repr(out, k) for out in table.values())
    keyed = {"".join(np.base_repr(s, k) for s in x): out for x, out in table.items()}
    given = {"lattice": f"line:{n}", "states": k}
    convert(keyed, tmp_path / "r.wolfram")
    convert(keyed, tmp_path / "r.txt", format="lut")
    digits = (tmp_path / "r.wolfram").read_text()[1:-1]
    assert sum(int(digit) * 10**i for i, digit in enumerate(digits[::-1])) == number
    assert (tmp_path / "r.txt").read_text() == f"LUT:{lookup.lower()}\n"
    for rule in (
        load_rule(f"W{digits}", **given),
        load_rule(tmp_path / "r.wolfram", **given),
        load_rule(f"{{{digits}, {k}, {n - 1}/2}}"),
        load_rule(f"LUT:{lookup}", lattice=f"line:{n}"),
        load_rule(saved(tmp_path / "r.json", json.dumps(keyed))),
    ):
        is_wolframs = rule.name.startswith("{") and n % 2 == 0
        assert rule.lattice.name == (f"radius:{(n - 1) / 2}" if is_wolframs else f"line:{n}")
        assert agrees(rule, table.get, range(k))


def test_elementary_numbers_keep_their_meaning_on_the_grid(tmp_path):
    assert agrees(load_rule("W170", lattice="square"), lambda x: x[2], (0, 1))
    assert agrees(load_rule("W170", lattice="line:2"), lambda x: x[1], (0, 1))
    assert load_rule("W184", states="0..0").states == (0,)
    small = load_rule("W0170", lattice="square")
    convert(small, tmp_path / "r.wolfram")
    assert agrees(load_rule(tmp_path / "r.wolfram", lattice="square"), small, (0, 1))
    assert small([1] * 5) == 0


@pytest.mark.parametrize(
    ("string", "given", "cause"),
    [
        ("W43944", {}, "from W0 to W255; give lattice= and states="),
        ("W1", {"lattice": "moore", "states": 9}, "the limit of 65,536"),
        ("{184,2,1}", {"lattice": "line:5"}, "but lattice= says line:5"),
        ("{184,1,1}", {}, "2 states or more"),
        ("{184,2,1/3}", {}, "expected {number, states, radius}"),
        ("{20,{2,1},2}", {}, "totalistic"),
        ("184", {}, "write a Wolfram number as W184"),
        ("LUT:" + "0" * 16, {}, "fit several tables"),
        ("LUT:" + "0" * 32, {"states": 2}, 'lattice="square" (2 states) or lattice="line:5"'),
        ("LUT:0001110", {}, "this has 7"),
        ("LUT:00011101", {"states": 3}, "3^n digits"),
        ("LUT:00021101", {}, "digit 4 is 2, but there are 2 states"),
        ("LUT:0001-101", {}, "not '-'"),
        ("LUT:", {}, "has the digits"),
        ("B3/S23History", {}, "History rules"),
        ("LifeSuper", {}, "Super rules"),
        ("R5,C0,M1,S34..58,B34..45,NM", {}, "Larger than Life"),
        ("B3/S23|B2/S", {}, "alternating rules"),
    ],
)
def test_refusals(string, given, cause):
    assert cause in refusal(string, **given).cause


@pytest.mark.parametrize("name", ["Life", "BriansBrain", "StarWars", "Caterpillars", "WireWorld"])
def test_names_mean_what_gollys_files_do(name):
    if not (path := Path(f"/usr/share/golly/Rules/{name}.rule")).exists():
        absent("Golly's rules")
    assert (load_rule(name).dense() == load_rule(path).dense()).all()


@pytest.mark.parametrize(
    ("string", "same"),
    [
        ("R1,C0,M0,S2..3,B3..3,NM", "B3/S23"),
        ("R1,C2,M1,S3..4,B3..3,NM", "Conway's Life"),
        ("R1,C3,M0,S0..1,B2..4,NN", "B234/S01/3V"),
        ("Day & Night", "B3678/S34678"),
    ],
)
def test_other_spellings(string, same):
    assert (load_rule(string).dense() == load_rule(same).dense()).all()


def test_a_variable_closed_with_the_wrong_bracket(tmp_path):
    head = "@TABLE\nn_states:2\nneighborhood:oneDimensional\nsymmetries:none\n"
    rule = load_rule(saved(tmp_path / "r.rule", head + "var a={0,1]\n0,1,a,1\n1,a,0,0\n@TREE\n"))
    assert agrees(rule, load_rule("W184"), (0, 1))
    assert "the bracket ]" in rule.notes[0]
    assert "the @TREE on line 8 was skipped" in rule.notes[1]


def test_a_key_that_is_no_neighbourhood(tmp_path):
    assert_refused(tmp_path / "r.json", '{"000": 0,\n"k": 2}', 2, "the key 'k' is not")
    assert_refused(tmp_path / "r.json", '{"000": 0,\n"01": 1}', 2, "found 3 columns")


def test_a_function_must_answer_the_same_again():
    rng, calls = random.Random(0), itertools.count()
    for function in (
        lambda a, b, c: a if rng.random() < 0.95 else b,
        lambda a, b, c: a if next(calls) < 8 else b,
    ):
        with pytest.raises(InputError, match="when called again"):
            verify(function, lattice="line:3", states=2)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_list_gets_an_answer_for_each_line(jobs, tmp_path, monkeypatch):
    monkeypatch.setattr(api, "SECOND_OPINIONS", 4)
    spellings = ["W{n}", "{{{n},2,1}}", "LUT:{bits}", "{bits}  # bare"]
    lines = [spellings[n % 4].format(n=n, bits=f"{n:08b}"[::-1]) for n in range(256)]
    path = saved(tmp_path / "all.txt", "\r\n".join(["# all of them", *lines, "", "0101O101"]))
    outcome = cli("verify", path, "--json", "--jobs", jobs)
    *results, last = outcome.objects
    assert {r["line"] - 2 for r in results if r["verdict"] == "proved"} == ELEMENTARY
    assert (len(results), outcome.code) == (256, 2)
    assert last["error"].startswith(f"{path}:259: digit 5 is o")
    assert [r["engines"] for r in results].count(["table", "z3"]) == 3
    out = cli("verify", path, "--jobs", jobs).words
    assert "all.txt:186 line:3/2 PROVED" in out
    assert "257 rules: 5 proved, 251 refuted, 1 with an error." in out
    assert "the file lists 257 rules" in refusal(path).cause


def test_a_list_from_a_pipe_and_never_as_an_output(tmp_path):
    assert "2 rules: 1 proved, 1 refuted" in capped("verify", "/dev/stdin", stdin="W184\nW30").out
    path = saved(tmp_path / "list.txt", "W184\nW30".encode("utf-16"))
    assert list(map(bool, verify_many([path, "W204"]))) == [True, False, True]
    assert "this is an input" in cli("verify", path, "--latex", path).err


@pytest.mark.parametrize("format", ["wolfram", "lut"])
def test_find_writes_lists_that_verify_reads(format, tmp_path):
    arguments = "find", "line:3", "--states", 2, "--format", format
    lines = cli(*arguments).out.splitlines()
    spelled = {"wolfram": "W{}".format, "lut": lambda n: "LUT:" + f"{n:08b}"[::-1]}[format]
    assert sorted(lines) == sorted(map(spelled, ELEMENTARY))
    assert cli(*arguments, "--json").json["lines"] == lines
    for output, file in (("a.txt", "a.txt"), ("b", f"b/rules.{format}")):
        assert cli(*arguments, "-o", tmp_path / output, "--json").json["files"] == [
            str(tmp_path / file)
        ]
        assert (tmp_path / file).read_text().splitlines() == lines
    assert cli("verify", tmp_path / "a.txt").code == 0


def test_a_refuted_table_is_told_of_a_reading_that_conserves():
    assert "digits reversed" in verify("LUT:10111000").rule.notes[-1]
    assert "reversed" not in str(verify("LUT:01101110"))
    rows = [[n, w, c, e, s, e if c else w] for n, w, c, e, s in itertools.product((0, 1), repeat=5)]
    assert "--order rows" in verify({"lattice": "square", "table": rows}).rule.notes[-1]


def test_a_rule_is_not_called_on_arrays():
    with pytest.raises(InputError, match="one state for each input"):
        load_rule("W184")(*np.zeros((3, 4), int))
