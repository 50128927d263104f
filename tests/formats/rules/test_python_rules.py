"""Arrays, .npy files, dicts and functions as rules, and a rule on fewer states."""

import io
import itertools

import numpy as np
import pytest

from ncca_prove import InputError, load_rule
from ncca_prove.rules.diagrams import diagram_of
from tests.helpers.reading import (
    SAMPLES,
    agrees,
    assert_refused,
    lopsided,
    refusal,
    saved,
    spill,
    table_rows,
)

ROWS = table_rows(lopsided, range(3), 4)
TABLE = np.array(ROWS)[:, -1].reshape(3, 3, 3, 3)


def npy(array, **options):
    content = io.BytesIO()
    np.lib.format.write_array(content, array, **options)
    return content.getvalue()


def changed(value, dtype=int):
    table = TABLE.astype(dtype)
    table[2, 0, 1, 0] = value
    return table


@pytest.mark.parametrize("dtype", ["u1", "i1", ">i4", "u8", "f2", "f8"])
@pytest.mark.parametrize("order", "CF")
def test_arrays_of_any_number_type_and_layout(dtype, order, tmp_path):
    array = np.asarray(TABLE, dtype, order)
    for source in (array, saved(tmp_path / "r.npy", npy(array))):
        rule = load_rule(source)
        assert agrees(rule, lopsided, range(3))
        assert rule.notes[0] == "assumed lattice tri, from 4 axes"


@pytest.mark.parametrize("version", [(2, 0), (3, 0)])
def test_later_npy_versions(version, tmp_path):
    path = saved(tmp_path / "r.npy", npy(TABLE, version=version))
    assert agrees(load_rule(path), lopsided, range(3))


def test_truth_values():
    assert agrees(
        load_rule(np.eye(2, dtype=bool), lattice="line:2"), lambda x: x[0] == x[1], [0, 1]
    )
    table = {(a, b): np.equal(a, b) for a in (0, 1) for b in (0, 1)}
    assert agrees(load_rule(table, lattice="line:2"), lambda x: x[0] == x[1], [0, 1])


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (changed(3), "the inputs [2, 0, 1, 0] have the output 3, which is outside the state set"),
        (changed(256), "have the output 256"),
        (changed(-1), "have the output -1"),
        (changed(0.5, float), "have the output 0.5"),
        (changed(np.nan, float), "have the output nan"),
        (np.ones((1,) * 4, bool), "have the output True"),
        (TABLE.astype(complex), "must hold integers, not 'complex128'"),
        (TABLE.astype(object), "must hold integers, not 'object'"),
        (np.array(ROWS), "the shape (81, 5); it needs one axis for each input"),
        (np.zeros((0, 0)), "the shape (0, 0)"),
        (np.zeros(8), "the shape (8,)"),
        (TABLE[0], "3 axes fit none of tri, square, hex and moore"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "",
)
def test_array_refusals(array, cause, tmp_path):
    assert cause in refusal(array).cause
    assert_refused(tmp_path / "r.npy", npy(array), None, cause)


def test_damaged_npy_files(tmp_path):
    path, whole = tmp_path / "r.npy", npy(TABLE.astype("u1"))
    assert_refused(path, whole[:-1], None, "promises 81 bytes, but 80 follow it")
    assert_refused(path, whole + whole, None, "promises 81 bytes")
    assert_refused(path, whole[:20], None, "its header is damaged")
    assert_refused(path, "0,0,0,0,0", None, "not a .npy file")
    assert_refused(path, whole, None, "4 axes, but hex has 7 inputs", lattice="hex")


@pytest.mark.parametrize(
    "source",
    [
        {tuple(row[:-1]): row[-1] for row in ROWS},
        {tuple(row[:-1]): row[-1] for row in np.array(ROWS)},
        {"table": ROWS},
        {"table": tuple(map(tuple, ROWS)), "states": range(3)},
        {"table": np.array(ROWS), "states": np.arange(3)},
        {"table": list(np.array(ROWS)), "lattice": "tri"},
    ],
    ids=range(6),
)
def test_dicts(source):
    assert agrees(load_rule(source), lopsided, range(3))


@pytest.mark.parametrize(
    "function",
    [
        lopsided,
        lambda *inputs: lopsided(inputs),
        lambda g, a, b, c: lopsided((g, a, b, c)),
        lambda g, a, b, c, unused=0: TABLE[g, a, b, c],
    ],
)
def test_functions(function):
    assert agrees(load_rule(function, lattice="tri", states=3), lopsided, range(3))


def test_a_function_gets_states_and_not_their_places():
    assert agrees(load_rule(max, lattice="line:3", states=[-2, 10**30]), max, [-2, 10**30])


def test_parameters_suggest_the_lattice():
    rule = load_rule(lambda c, n, e, s, w: n, states=2)
    assert rule.notes[0] == "assumed lattice square, from 5 parameters"


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (lopsided, {"lattice": "tri"}, "a function needs its states"),
        (lopsided, {"states": 3}, "needs its lattice"),
        (lambda a, b: a, {"lattice": "tri", "states": 2}, "must take the 4 inputs of tri"),
        (sum, {"lattice": "tri", "states": 2}, "the inputs [0, 0, 1, 1] have the output 2"),
        (list, {"lattice": "tri", "states": 2}, "have the output [0, 0, 0, 0]"),
        (max, {"lattice": "moore", "states": 8}, "the limit of 100,000,000 calls"),
        ({(0, 0, 0, 0): 0, "name": "x"}, {}, "the key 'name' is not a tuple of inputs"),
        ({(0, 0, 0, 0): 0, (0, 1): 0}, {}, "found 3 columns, but expected 5"),
        ({(0, 0, 0, 0): 0, (1, 1, 1, 1): 1}, {}, "missing row: none has the inputs [0, 0, 0, 1]"),
        ({(0, 0, 0, 0): 10**5000}, {}, "the limit of 1,000 digits"),
        ({}, {}, "either flow or table"),
        (184, {}, "a rule is a path, a rule string, a dict, an array or a function, not 184"),
    ],
    ids=range(12),
)
def test_refusals(source, options, cause):
    assert cause in refusal(source, **options).cause


def test_a_rule_is_passed_through():
    rule = load_rule("W184")
    assert load_rule(rule) is rule
    assert "is on lattice line:3" in refusal(rule, lattice="hex").cause


@pytest.mark.parametrize("kind", ["flow", "table", "diagram"])
def test_restriction(kind):
    rule = load_rule(SAMPLES / ("table.toml" if kind == "table" else "flow.toml"))
    rule = diagram_of(rule) if kind == "diagram" else rule
    assert agrees(load_rule(rule, states="1..3"), spill, [1, 2, 3])
    assert load_rule(rule, states="1..3").quiescent is None
    assert "not closed" in refusal(rule, states="0,3").cause
    assert "names 4, but the rule's states are 0..3" in refusal(rule, states=5).cause


def test_a_flow_may_be_a_function():
    data = {"lattice": "tri", "states": 4}
    rule = load_rule(data | {"flow": lambda g, x: (x == 3 > g + 2) - (g == 3 > x + 2)})
    assert dict(rule.flow) == {(0, 3): 1, (3, 0): -1}
    one_way = load_rule(data | {"flow": lambda g, x: g == 0 and x == 3})
    assert dict(one_way.flow) == {(0, 3): 1}
    counter = itertools.count()
    for flow, message in [
        (lambda g, x: next(counter) > 20, "called again"),
        (lambda g, x: 0.5, "expected an integer"),
        (lambda g: 0, "two arguments"),
        (lambda g, x: 1, "not closed"),
    ]:
        with pytest.raises(InputError, match=message):
            load_rule(data | {"flow": flow})


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_long_tabulation_shows_a_bar_on_a_terminal(is_terminal, monkeypatch, capsys):
    monkeypatch.setattr("ncca_prove.formats.rules.functions.QUIET_CALLS", 5_000)
    monkeypatch.setattr("rich.console.Console.is_terminal", is_terminal)
    monkeypatch.setenv("TERM", "xterm")
    load_rule(lambda *inputs: inputs[0], lattice="hex", states=4)
    assert ("tabulating" in capsys.readouterr().err) == is_terminal


def test_a_rule_is_at_home_in_python():
    rule = load_rule("next = r", states="-1,0,7")
    assert repr(rule) == "<Rule next = r: line:3, states -1,0,7>"
    assert rule(0, -1, 7) == rule((0, -1, 7)) == rule(np.array([0, -1, 7])) == 7
    assert np.asarray(rule)[1, 0].tolist() == [-1, 0, 7]
    flow = load_rule({"lattice": "tri", "states": 4, "flow": [[0, 3, 1]]})
    assert (load_rule(np.asarray(flow)).dense() == flow.dense()).all()
    for inputs, message in (
        ((0, 3, 3), "4 inputs"),
        ((0,), "4 inputs"),
        ((0, 1, 2, 9), "9 is not"),
    ):
        with pytest.raises(InputError, match=message):
            flow(*inputs)
