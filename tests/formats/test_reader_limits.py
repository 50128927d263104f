"""Past a limit, a reader stops and names it, within a cap on memory and processor time."""

import io
import zipfile

import numpy as np
import pytest

from ncca_prove import Undecided, convert
from ncca_prove.formats.sheets import cells as spreadsheets
from ncca_prove.formats.tables import rows as tables
from ncca_prove.rules import diagram_levels as levels
from tests.helpers.reading import SAMPLES, refusal, saved
from tests.helpers.support import capped

FLOW = 'lattice = "hex"\nflow = []\n'
MOORE = "@TABLE\nn_states:256\nneighborhood:Moore\nsymmetries:rotate8\n"
ANY = "".join(f"var {name}={{{','.join(map(str, range(256)))}}}\n" for name in "abc")


def workbook(rows):
    """The sample, with other XML for the rows of its sheet."""
    content = io.BytesIO()
    with (
        zipfile.ZipFile(SAMPLES / "table.xlsx") as old,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            head, mark, tail = old.read(name).partition(b"</sheetData>")
            with new.open(name, "w") as part:
                part.writelines([head, *(rows if mark else ()), mark, tail])
    return content.getvalue()


def npy_header():
    content = io.BytesIO()
    header = {"descr": "|u1", "fortran_order": False, "shape": (100,) * 9}
    np.lib.format.write_array_header_1_0(content, header)
    return content.getvalue()


PAST = {
    "states.toml": (lambda: FLOW + "states = 1_000_000_000_000", "limit of 1,000,000"),
    "digits.toml": (lambda: FLOW + f"states = [{'9' * 10**6}]", "limit of 1,000 digits"),
    "digits.csv": (lambda: f"0,0,0,0,{'9' * 10**5}", "limit of 1,000 digits"),
    "nesting.json": (lambda: "[" * 10**6, "deeper than the limit of 50"),
    "dots.toml": (lambda: "a." * 10**6 + "a = 1", "deeper than the limit of 50"),
    "lists.json": (lambda: "[" + "[]," * 7 * 10**6, "limit of 6,000,000"),
    "rows.csv": (lambda: "0,0,0\n" * 6 * 10**6, "more rows than the limit of 5,000,000"),
    "columns.csv": (lambda: "0,0,0\n" + "," * 4 * 10**7, "more columns than the limit of 1,000"),
    "unpacked.xlsx": (lambda: workbook([b" " * 2**20] * 257), "the limit of 256 MiB"),
    "bytes.npy": (npy_header, "limit of 2 GiB"),
    "bound.rule": (lambda: MOORE + ANY + "a,a,b,b,c,c,0,0,0,1", "limit of 1,000,000 transitions"),
    "diagram.toml": (
        lambda: 'lattice = "hex"\nstates = 1000000\ndefault = "unchanged"\ntable = []',
        "limit of 33,554,432 edges",
    ),
}


@pytest.mark.parametrize("name", PAST)
def test_refused_under_caps(name, tmp_path):
    content, limit = PAST[name]
    path = saved(tmp_path / name, content())
    outcome = capped("convert", path, tmp_path / "out.toml", megabytes=500, seconds=10)
    path.unlink()
    assert outcome.code == 2
    assert outcome.err.startswith(f"error: {path}")
    assert limit in outcome.err


def test_an_endless_file(tmp_path):
    outcome = capped("convert", "/dev/zero", tmp_path / "out.toml", megabytes=500, seconds=10)
    assert outcome.err == "error: /dev/zero: the file is larger than the limit of 256 MiB\n"


def test_long_lines(tmp_path):
    path = saved(tmp_path / "R.rule", MOORE + "0," * 10**5)
    assert "limit of 100,000 characters" in refusal(path).cause
    path = saved(tmp_path / "r.csv", "0," * 1_001)
    assert "more columns than the limit" in refusal(path).cause
    path = saved(tmp_path / "r.xlsx", workbook([b'<row r="300"><c r="XFD300"><v>1</v></c></row>']))
    assert "more columns than the limit" in refusal(path).cause


@pytest.mark.parametrize(
    ("module", "limit", "name", "cause"),
    [
        (tables, "MAX_ROWS", "table.toml", "more rows than the limit of 10"),
        (tables, "MAX_ROWS", "table.csv", "more rows than the limit of 10"),
        (spreadsheets, "MAX_SHEET_ROWS", "table.xlsx", "more rows than the limit of 10"),
        (levels, "MAX_LEVEL_EDGES", "Spill.table", "the limit of 10 edges"),
    ],
)
def test_limits_that_are_met_while_reading(module, limit, name, cause, monkeypatch):
    monkeypatch.setattr(module, limit, 10)
    assert cause in refusal(SAMPLES / name).cause


@pytest.mark.parametrize("name", ["table.csv", "table.xlsx", "table.toml", "Shift.tree"])
def test_reading_heeds_the_time_limit(name, tmp_path):
    with pytest.raises(Undecided):
        convert(SAMPLES / name, tmp_path / "out.npy", timeout=1e-9)
    assert not list(tmp_path.iterdir())
