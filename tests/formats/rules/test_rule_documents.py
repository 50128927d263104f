"""Rule files in TOML and JSON."""

import json

import pytest

from ncca_prove import load_lattice, load_rule
from ncca_prove.formats.documents import load_document
from ncca_prove.formats.reading.partial_tables import load_rows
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
from tests.helpers.support import cli

TRI = 'lattice = "tri"\nstates = [0, 1, 2, 3]\n'
LINE = 'lattice = "line:2"\nstates = [0, 1]\n'
FLOW = "flow = [[0, 3, 1]]\n"
SHIFT = "table = [\n[0, 0, 0],\n[0, 1, 1],\n[1, 0, 0],\n[1, 1, 1],\n]\n"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        # The five faults of a table or flow.
        (LINE + SHIFT.replace("[1, 0, 0],\n", ""), 3, "missing row: none has the inputs [1, 0]"),
        (LINE + SHIFT.replace("[1, 1, 1]", "[0, 1, 0]"), 7, "the row [0, 1, 1] on line 5"),
        (LINE + SHIFT.replace("[1, 0, 0]", "[1, 0, 2]"), 6, "output 2, which is outside the"),
        (LINE + SHIFT.replace("[1, 0, 0]", "[1, 0]"), 6, "found 2 columns, but expected 3"),
        (LINE + "quiescent = 0\n" + SHIFT.replace("0, 0, 0", "0, 0, 1"), 3, "[0, 0] give 1"),
        (TRI + "flow = [\n[0, 3, 1],\n[1, 2, 1],\n]", 5, "neighbours 1, 1, 1 goes to -1"),
        # Their relatives.
        (
            TRI + 'symmetry = "rotation"\ntable = [\n[0, 1, 2, 3, 0],\n[0, 2, 3, 1, 1]]',
            6,
            "[0, 1, 2, 3, 0] on line 5, under rotation symmetry",
        ),
        (LINE + SHIFT.replace("[1, 0, 0]", "[1, 7, 0]"), 6, "holds 7, which is outside"),
        (LINE + SHIFT.replace("[1, 0, 0]", "[2, 0, 0.5]"), 6, "expected an integer, found 0.5"),
        (LINE + SHIFT.replace("[1, 0, 0]", "[1, 0, true]"), 6, "found True"),
        (LINE + SHIFT.replace("[1, 0, 0]", '[1, 0, "0"]'), 6, "found the text '0'"),
        (LINE + SHIFT.replace("[1, 0, 0]", "[1, 0, 1e22]"), 6, "found 1e+22"),
        (LINE + SHIFT.replace("[1, 0, 0]", "7"), 6, "expected a list of 3 integers"),
        (LINE + "table = 5", 3, "table must be a list of rows"),
        (TRI + "flow = [\n[0, 3, 1],\n[0, 3, 0]]", 5, "contradicts the row [0, 3, 1] on line 4"),
        (TRI + "flow = [\n[0, 9, 1]]", 4, "holds 9, which is outside the state set 0..3"),
        (TRI + "flow = [[0, 3]]", 3, "expected 3 (a state, its neighbour's state, and the gain)"),
        (TRI + "quiescent = 4\n" + FLOW, 3, "quiescent state 4 is outside the state set"),
        # Keys.
        (TRI, None, "either flow or table, and this has neither"),
        (TRI + FLOW + "table = []", 3, "and this has both"),
        (TRI + "symetry = 1\n" + FLOW, 3, "unknown key 'symetry'; did you mean symmetry?"),
        (LINE + 'inputs = ["a", "b"]', None, "either next or flow, and this has neither"),
        (LINE + 'inputs = ["a", "b"]\nnxt = "a"', 4, "unknown key 'nxt'; did you mean next?"),
        (TRI + "zzz = 1\n" + FLOW, 3, "the keys are format, name, lattice"),
        ("dimension = 2", 1, "looks like a lattice file"),
        ("\nformat = 2\nnovelty = 1", 2, "rule format 2 is newer than this release"),
        ("format = 0", 1, "rule format 0 is unknown"),
        ("states = 4\n" + FLOW, None, "the lattice is missing"),
        ('lattice = "tri"\n' + FLOW, None, "the states are missing"),
        ('\nlattice = "hexx"\n' + FLOW, 2, "unknown lattice 'hexx'"),
        ("lattice = 6\n" + FLOW, 1, "a lattice is a name, a path or a table"),
        (TRI + 'symmetry = "c3"\n' + FLOW, 3, "no symmetry 'c3'; it has none, rotation"),
        (TRI + "default = 0\n" + FLOW, 3, 'default can only be "unchanged"'),
        (TRI + "name = 1\n" + FLOW, 3, "name must be text"),
        ('lattice = "tri"\nstates = [0, 0]\n' + FLOW, 2, "state 0 is listed twice"),
        ('lattice = "tri"\nstates = []\n' + FLOW, 2, "at least one state"),
        ('lattice = "tri"\nstates = {a = 1}\n' + FLOW, 2, "states must be a list"),
        (SHIFT, 1, "3 columns fit none of tri, square, hex and moore"),
        # Syntax.
        (TRI + "states = 2\n" + FLOW, 3, "this key is given twice"),
        (TRI + "flow = [[0, 3, 1]\n", 3, "not valid TOML: unclosed array"),
        (LINE + SHIFT.replace("[1, 0, 0],", "[1, 0, 0]"), 7, "not valid TOML"),
        (TRI + "flow =\u00a0[]", 3, "invalid value; found U+00A0 no-break space"),
        ("lattice = \u201ctri\u201d", 1, "found U+201C left double quotation mark"),
        (TRI.encode() + b'name = "caf\xe9"\n', 3, "this is not UTF-8 text"),
        (" \n", None, "the file is empty"),
    ],
)
def test_toml_refusals(text, line, cause, tmp_path):
    assert_refused(tmp_path / "r.toml", text, line, cause)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ('{"states": 2,\n"states": 3}', 2, "'states' is given twice, first on line 1"),
        ('{"lattice": {"name": 1,\n\n"n\\u0061me": 2}}', 3, "'name' is given twice"),
        ('{"name": "NaN",\n"states": NaN}', 2, "NaN is not a number"),
        ('{"flow": [1,\n]}', 2, "a comma stands before this closing bracket"),
        ('{"states":\n\u22121}', 2, "found U+2212 minus sign"),
        ("{\n// why\n}", 2, "it has no comments"),
        ('{"lattice":\n"tri', 2, "not valid JSON: unterminated string"),
        ("[[0, 0, 0]]", None, "a rule is a table of keys"),
        ('{"lattice": "line:2", "table": [\n[0, 0, 0],\n[0, 0, null]]}', 3, "found None"),
        ('{"lattice": "line:2", "table": [\n[0, 0, 0],\n[0, 0, 1e999]]}', 3, "found inf"),
    ],
)
def test_json_refusals(text, line, cause, tmp_path):
    assert_refused(tmp_path / "r.json", text, line, cause)


def test_a_refusal_on_the_command_line(tmp_path):
    path = saved(tmp_path / "r.toml", LINE + SHIFT.replace("[1, 0, 0]", "[1, 0, 2]"))
    outcome = cli("verify", path, "--json")
    message = f"{path}:6: the row [1, 0, 2] has the output 2, which is outside the state set 0,1"
    assert (outcome.code, outcome.json) == (2, {"error": message})
    assert outcome.err == f"error: {message}\n"


@pytest.mark.parametrize(
    "text",
    [
        TRI + FLOW,
        TRI + "flow = [[3, 0, -1]]",
        TRI + "flow = [[0, 3, 1], [3, 0, -1], [0, 3, 1], [1, 2, 0]]",
        TRI + "flow = [ # gains\n [0, 3, 1,], # [3, 3, 3]\n]",
        TRI + "flow = [[0.0, 0x3, +1]]",
        TRI + 'name = """\nflow = [[1, 1, 1]]\n"""\n' + FLOW,
        'lattice = " Tri "\nsymmetry = "Rotation"\nstates = 4\n' + FLOW,
        'lattice = "tri"\nstates = "0..3"\n' + FLOW,
        'lattice = "tri"\nstates = [3, 1, 2, 0]\n' + FLOW,
        '{"lattice": "tri", "states": 4, "quiescent": null, "flow": [[0, 3, 1]]}',
        f"table = {table_rows(spill, range(4), 4)}",
    ],
    ids=range(11),
)
@pytest.mark.parametrize("name", ["r.toml", "r.txt"])
def test_spellings_of_one_rule(text, name, tmp_path):
    assert agrees(load_rule(saved(tmp_path / name, text)), spill, range(4))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encodings_keep_names_and_line_numbers(encoding, end, tmp_path):
    text = (TRI + 'name = "δ"\n' + FLOW).replace("\n", end)
    assert load_rule(saved(tmp_path / "r.toml", text.encode(encoding))).name == "δ"
    assert_refused(tmp_path / "r.toml", (text + "x = 1").encode(encoding), 5, "unknown key")


def test_a_listed_pair_may_break_antisymmetry():
    rule = load_rule({"lattice": "tri", "states": 4, "flow": [[0, 3, 1], [3, 0, 0]]})
    assert (rule([0, 3, 0, 0]), rule([3, 0, 0, 0])) == (1, 3)


def test_states_may_be_negative_or_huge(tmp_path):
    states = [-5, 2**63, 10**900]
    rows = table_rows(lambda x: x[1], states, 2)
    path = saved(tmp_path / "r.json", json.dumps({"lattice": "line:2", "table": rows}))
    assert agrees(load_rule(path), lambda x: x[1], states)


def test_an_assumed_lattice_is_reported():
    rule = load_rule({"table": table_rows(lopsided, range(3), 5)})
    assert rule.notes[0] == "assumed lattice square, from 6 columns"
    assert agrees(rule, lopsided, range(3))


def test_the_symmetry_option_fills_orbits_only_where_the_file_names_none():
    data = {"lattice": "tri", "default": "unchanged", "table": [[0, 1, 0, 0, 1]]}
    assert load_rule(data)([0, 0, 1, 0]) == 0
    filled = load_rule(data, symmetry="rotation")
    assert filled([0, 0, 1, 0]) == 1
    assert "whole orbit under rotation" in filled.notes[0]
    cause = refusal(data | {"symmetry": "none"}, symmetry="rotation").cause
    assert cause == (
        "the rule does not have rotation symmetry: "
        "the inputs [0, 0, 1, 0] give 0, but [0, 1, 0, 0] give 1"
    )


def test_the_lattice_option_must_agree_with_the_file(tmp_path):
    cause = "the rule is on lattice tri, but lattice= says hex"
    assert_refused(tmp_path / "r.toml", TRI + FLOW, 1, cause, lattice="hex")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("r.xls", b"\xd0\xcf\x11\xe0", "old or encrypted Excel workbook"),
        ("r.csv.gz", b"\x1f\x8b", "compressed; unpack it first"),
        ("r.csv", b"\x93NUMPY", "must end in .npy"),
        ("r.png", b"\x89PNG\0\0", "not a text file"),
    ],
)
def test_other_kinds_of_file_are_named(name, content, cause, tmp_path):
    assert cause in refusal(saved(tmp_path / name, content)).cause


def test_paths_that_hold_no_file(tmp_path):
    assert "No such file" in refusal(tmp_path / "r.toml").cause
    assert "cannot read the file" in refusal(str(tmp_path)).cause
    assert "no such file, and it is not a rule string" in refusal("Lfie").cause
    assert "NUL" in refusal("a\0.toml").cause


def test_lines_of_nested_values():
    text = "a.b = 1 # [\n[[c]]\nd = 'x]'\n[[c]]\n\"d\" = [\n1,\n{e = [2,\n3]}]\n[c.f]\ng = 1"
    line = load_document(text, "x.toml").line
    paths = [("a", "b"), ("c", 0, "d"), ("c", 1, "d", 0), ("c", 1, "d", 1, "e", 1)]
    assert [line(*path) for path in paths] == [1, 3, 6, 8]
    assert (line("c", 1, "f", "g"), line("c", 1, "absent"), line("absent")) == (10, 4, None)


def test_partial_tables_come_with_their_orbits_and_places(tmp_path):
    def rows(source):
        return load_rows(source, load_lattice("tri"), range(5))[0]

    path = saved(tmp_path / "p.toml", 'symmetry = "rotation"\ntable = [\n[0, 1, 0, 0, 1]]')
    orbit = [(0, 0, 0, 1), (0, 0, 1, 0), (0, 1, 0, 0)]
    assert sorted(rows(path)) == [(inputs, 1, f"{path}:3") for inputs in orbit]
    path = saved(tmp_path / "p.csv", "0,1,2,3,4\n\n0,0,0,0,0\n")
    assert rows(path) == [((0, 1, 2, 3), 4, f"{path}:1"), ((0,) * 4, 0, f"{path}:3")]
    assert rows({(0, 1, 0, 0): 1}) == [((0, 1, 0, 0), 1, "row 1")]
    assert "settles the whole rule" in refusal(SAMPLES / "flow.toml", rows).cause
    assert "not a Golly file" in refusal(SAMPLES / "Spill.table", rows).cause
