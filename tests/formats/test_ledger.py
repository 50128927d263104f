"""Every line of a table or pattern is used, noted with its number, or refused."""

import datetime
import itertools
import re

import pytest

from ncca_prove import InputError, InternalError, count, load_lattice, load_rule, run
from ncca_prove.formats.ledger import Ledger
from ncca_prove.formats.reading.partial_tables import load_rows
from tests.formats.sheets.test_rule_sheets import workbook
from tests.helpers.reading import agrees, assert_refused, refusal, saved

LINE = load_lattice("line:3")
TRAFFIC = [[*x, x[2] if x[1] else x[0]] for x in itertools.product((0, 1), repeat=3)]

DAMAGES = {
    "letters": lambda row: row.replace("0", "O").replace("1", "l"),
    "some letters": lambda row: re.sub("[01]", "O", row, count=2),
    "words": lambda row: row.replace("0", "off").replace("1", "on"),
    "blanks": lambda row: row.replace(",", " "),
    "semicolons": lambda row: row.replace(",", ";"),
    "run together": lambda row: row.replace(",", ""),
    "comment": lambda row: f"#{row}",
    "shifted": lambda row: f",{row}",
    "first cell lost": lambda row: row[1:],
    "last cell lost": lambda row: row[:-2],
    "one cell left": lambda row: row[0],
    "longer": lambda row: f"{row},0",
    "open quote": lambda row: f'"{row}',
    "errors": lambda row: re.sub("[01]", "#REF!", row),
    "dates": lambda row: re.sub("[01]", "01/01/1900", row),
    "dashes": lambda row: re.sub("[01]", "-", row),
}


def partial(path):
    rows, notes = load_rows(path, LINE, (0, 1))
    return [row[:2] for row in rows], notes


def whole(path):
    rule = load_rule(path, lattice=LINE)
    return rule.dense().tolist(), rule.notes


def pattern(path):
    result = run("B3/S23", start=path, steps=0)
    return result.final.tolist(), result.notes


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("header", [[], ["left,centre,right,next"]])
@pytest.mark.parametrize(
    ("read", "rows"), [(whole, TRAFFIC), (partial, TRAFFIC[2:5]), (pattern, TRAFFIC[2:5])]
)
def test_a_damaged_row_is_never_lost_in_silence(read, rows, header, damage, tmp_path):
    lines = header + [",".join(map(str, row)) for row in rows]
    expected, _ = read(saved(tmp_path / "r.csv", "\n".join(lines)))
    for i in range(len(header), len(lines)):
        text = "\n".join([*lines[:i], DAMAGES[damage](lines[i]), *lines[i + 1 :]])
        try:
            found, notes = read(saved(tmp_path / "r.csv", text))
        except InputError:
            continue
        assert found == expected or re.search(rf"lines? ([0-9]+(, |-))?{i + 1}\b", " ".join(notes))


def test_a_reader_that_drops_a_line_is_stopped():
    ledger = Ledger()
    assert len(list(ledger.entered([(1, ["a"]), (2, [" "]), (3, ["1"]), (4, ["2"])]))) == 3
    with pytest.raises(InternalError):
        ledger.closed(2)
    ledger.explain(1, "skipped as title")
    assert ledger.closed(2) == ("line 1 was skipped as title",)


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("O,1,1,O\n1,0,0,1", 1, "expected a row of 4 numbers"),
        ("0 1 1 0\n1,0,0,1", 1, "expected a row of 4 numbers"),
        ('l,c,r,next,note\n1,0,0,1,"5\n0,1,1,1\n0,0,0,0,"x"', 2, "a quote opened here"),
        ("l,c,r,next\nr,c,l,next\n1,0,0,1", 2, "line 1 names the columns too"),
        ("011,1\n10,0\n100,1", 2, "expected 3 digits"),
        (workbook(a=[[datetime.time(0)] * 4, [1, 0, 0, 1]]), 1, "expected a row of 4 numbers"),
        (workbook(a=[[1, 0, 0, 1], ["=B1", "=A1", "=A1", "=B1"]]), 2, "the formula '=B1'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_rows_that_are_refused(content, line, cause, tmp_path):
    assert_refused(tmp_path / "r", content, line, cause, partial)


def test_what_is_skipped_is_named(tmp_path):
    rows = [
        ["Traffic"],
        [*"lcr", "next", "note"],
        ["# a"],
        ["# b"],
        [1, 0, 0, 1, "go"],
        [*[""] * 4, "x"],
    ]
    path = saved(tmp_path / "r.xlsx", workbook(rule=rows, about=[["by us"]]))
    assert [note.removeprefix(f"{path}: ") for note in partial(path)[1]] == [
        "line 1 was skipped as title",
        "lines 3-4 were skipped as comment",
        "line 6 was skipped for holding no state",
        "the sheet 'about' was skipped, as it has no row of numbers",
        "column 5 was skipped as remarks",
    ]
    path = saved(tmp_path / "r.csv", "-1,0,1,O\n1,0,0,1")
    assert "line 1 was taken for the header" in partial(path)[1][0]
    path = saved(tmp_path / "r.toml", "states = 2\ntable = [[1, 0, 0, 1]]")
    assert "the key states on line 1 was skipped" in partial(path)[1][0]


@pytest.mark.parametrize(
    ("name", "content", "note"),
    [
        ("p.csv", "1,0\n,\n0,1", "line 2 of the pattern was skipped as empty"),
        ("p.txt", "1 0\n\n0 1", "line 2 of the pattern was skipped as empty"),
        ("p.xlsx", workbook(a=[[1, 0], [], [0, 1]]), "line 2 of the pattern was skipped as empty"),
        ("p.rle", "x = 2, y = 2\no!bo!", "line 2 of the pattern was read only as far as"),
        ("p.rle", "x = 2, y = 2\no!\nbo!", "line 3 of the pattern was skipped"),
        ("p.rle", "x = 2, y = 2\n#o$\nbo!", "line 2 of the pattern was skipped as comment"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_patterns(name, content, note, tmp_path):
    (found,) = pattern(saved(tmp_path / name, content))[1]
    assert found.startswith(note)


@pytest.mark.parametrize(
    "content",
    [
        "*,0,0,0",
        "*00,0",
        "right,centre,left,next\n0,0,*,0",
        'table = [["*", 0, 0, 0]]',
        '{"*00": 0}',
    ],
)
def test_a_star_stands_for_every_state(content, tmp_path):
    listed = count("line:3", 3, require=[[s, 0, 0, 0] for s in range(3)]).count
    assert listed < count("line:3", 3).count
    assert count("line:3", 3, require=saved(tmp_path / "r", content)).count == listed
    assert count("line:3", 3, require="*,0,0=0").count == listed


def test_stars_elsewhere(tmp_path):
    rows, notes = partial(saved(tmp_path / "r.csv", "1,0,0,*\n0,0,0,0"))
    assert rows == [((0, 0, 0), 0)]
    assert "r.csv:1 allows every next state" in notes[-1]
    assert "only in require=" in refusal(saved(tmp_path / "r.csv", "*,0,0,0\n*,1,0,0"), whole).cause
    many = refusal([["*"] * 9 + [0]], load_rows, lattice=load_lattice("moore"), states=range(9))
    assert "more rows than the limit" in many.cause


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{0}{1}{2},{3}"),
        ("pattern,next\n", "{0}{1}{2},{3}"),
        ("", "{0}{1}{2} -> {3}"),
        ("", "{0},{1},{2}→{3}"),
        ("RCL;next\n", "{2}{1}{0};{3}"),
        ("next,inputs\n", "{3},{0}{1}{2}"),
        (",inputs,next\n", "7,{0}{1}{2},{3}"),
    ],
)
def test_packed_rows(header, row, tmp_path):
    path = saved(tmp_path / "r.csv", header + "\n".join(row.format(*r) for r in TRAFFIC))
    assert agrees(load_rule(path, lattice="line:3"), load_rule("W184"), (0, 1))


def test_packed_rows_that_a_spreadsheet_took_for_numbers(tmp_path):
    rows = [[100 * a + 10 * b + c, out] for a, b, c, out in TRAFFIC]
    rule = load_rule(saved(tmp_path / "r.xlsx", workbook(a=rows)))
    assert agrees(rule, load_rule("W184"), (0, 1))
    assert rule.notes[0] == "lines 1-4 were read with the leading zeros put back"
