"""Configurations as rows of states: CSV, plain text or a sheet."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import chain, pairwise
from typing import Any

from numpy.typing import NDArray

from ncca_prove.formats.ledger import Ledger
from ncca_prove.formats.patterns.rle import check_area
from ncca_prove.formats.sheets.cells import Record, cell_integer, counts_up, is_comment, trimmed
from ncca_prove.formats.tables.rows import integer_array
from ncca_prove.rules.configurations import Configuration
from ncca_prove.rules.states import grouped_digits
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError

_EMPTY = "skipped as empty, not read as background"
_MARKS = {".": "0", "O": "1", "o": "1", "*": "1"}
_NUMERIC = re.compile(r'(="|)[-+−]?[0-9][0-9.,eE+-]*+"?|true|false', re.I)
_INDEX = re.compile(r"|#|id|idx|index|row|y|no\.?|unnamed: 0", re.I)


@dataclass(frozen=True, eq=False)
class Grid:
    """What a file says."""

    values: NDArray[Any]
    """Indexed [row, column]."""
    lines: list[int]
    """The line of each row."""
    notes: tuple[str, ...]

    @property
    def slice_heights(self) -> list[int]:
        """The number of rows in each block between blank lines."""
        starts = [i for i, (a, b) in enumerate(pairwise(self.lines), 1) if b > a + 1]
        return [b - a for a, b in pairwise([0, *starts, len(self.lines)])]


def is_plaintext(text: str) -> bool:
    """Whether this is a Life pattern in dots and Os."""
    rows = _content(text)
    return bool(rows) and all(set(row) <= set(_MARKS) for _, row in rows)


def grid_records(text: str, ledger: Ledger, *, has_slices: bool) -> Iterator[Record]:
    """Cells parted by semicolons, tabs, bars, commas or blanks; or else one to a character."""
    if "\0" in text:
        raise InputError("this is not a pattern in RLE, CSV, text or xlsx")
    for number, line in enumerate(text.split("\n"), 1):
        if _is_remark(line):
            ledger.remark(number, "skipped as comment")
    if is_plaintext(text):
        yield from _plaintext(text)
        return
    rows = _content(text)
    last = rows[-1][1] if rows else ""
    delimiter = next((d for d in ";\t|," if d in last), None)
    is_packed = last.strip().isdigit()

    def cells(row: str, line: int | None = None) -> list[str]:
        if not delimiter:
            return list(row.strip()) if is_packed else row.split()
        if delimiter == "," and '"' not in row and (cause := grouped_digits(row, in_list=True)):
            raise InputError(cause, line=line or rows[-1][0])
        try:
            return next(csv.reader([row], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"not valid CSV: {error}", line=line) from None

    # A header and an index column are not cells.
    check_area(len(cells(last)) - 2, len(rows) - 2)
    for number, row in rows:
        if not "".join(found := cells(row, number)).strip() and not has_slices:
            ledger.remark(number, _EMPTY)
        yield number, found


def read_grid(records: Iterable[Record], ledger: Ledger, *, has_slices: bool) -> Grid:
    """The rectangle of integers, without any title, header or index column."""
    header: list[str] = []
    rows: list[Record] = []
    count, trim = 0, cache(trimmed)
    for line, raw in ledger.entered(records):
        check_time()
        cells = list(map(trim, raw))
        while cells and not cells[-1]:
            cells.pop()
        if not rows and _is_text(cells):
            header = cells
            ledger.explain(line, "skipped as text")
        elif cells:
            rows.append((line, cells))
        else:
            ledger.explain(line, _EMPTY)
        check_area(count := count + len(cells), 1)
    if not rows:
        raise InputError("found neither an RLE header nor rows of states")
    if empty := min(next(i for i, cell in enumerate(cells) if cell) for _, cells in rows):
        rows, header = [(line, cells[empty:]) for line, cells in rows], header[empty:]
    # pandas numbers the columns that have no names, and leaves the corner empty.
    if len(rows) > 1 and not rows[0][1][0] and _counts_up(rows[0][1][1:]):
        (line, header), *rows = rows
        ledger.explain(line, "taken for column numbers")
    is_labelled = len(header) == len(rows[0][1]) > 1 and _INDEX.fullmatch(header[0])
    if is_labelled and _counts_up([cells[0] for _, cells in rows]):
        rows = [(line, cells[1:]) for line, cells in rows]
        ledger.note("the first column of the pattern was taken for row numbers")
    if not header and len(rows) > 1 and len(rows[0][1]) > 2 and _counts_up(rows[0][1]):
        ledger.remark(rows[0][0], "read as states, not as column numbers")
    values = integer_array(list(chain.from_iterable(_integers(rows))))
    lines = [line for line, _ in rows]
    if not has_slices:
        ledger.report_gaps(lines, _EMPTY)
    return Grid(values.reshape(len(rows), -1), lines, ledger.closed(len(rows)))


def grid_text(configuration: Configuration, delimiter: str) -> str:
    """A row for each y, with the sites of a period side by side and slices parted by blanks."""
    torus = configuration.torus
    words = list(map(str, configuration.states))
    width, height = torus.size[0] * torus.lattice.sites, (*torus.size, 1)[1]
    # A lone number would be read back as one cell for each digit.
    end = ",\n" if width == 1 else "\n"
    return "\n".join(
        "".join(delimiter.join([words[i] for i in row.tolist()]) + end for row in block)
        for block in configuration.indices.reshape(-1, height, width)
    )


def _content(text: str) -> list[tuple[int, str]]:
    lines = enumerate(text.split("\n"), 1)
    return [
        (number, line.strip(" ")) for number, line in lines if line.strip() and not _is_remark(line)
    ]


def _is_remark(line: str) -> bool:
    if re.match(r"\s*+#[,;\t]", line):  # The heading of an index column.
        return False
    return is_comment(line) or re.match(r"\s*+!|sep=.$", line) is not None


def _is_text(cells: list[str]) -> bool:
    """Whether this is a title or header, and not a row of states with a slip in it."""
    filled = [cell for cell in cells if cell]
    return 2 * sum(bool(_NUMERIC.fullmatch(cell)) for cell in filled) < len(filled)


def _plaintext(text: str) -> Iterator[Record]:
    """Rows may stop short, and a blank line is a row of empty cells."""
    rows = dict(_content(text))
    width = max(map(len, rows.values()))
    check_area(width, max(rows) - min(rows) + 1)
    for number in range(min(rows), max(rows) + 1):
        yield number, [_MARKS[mark] for mark in rows.get(number, "").ljust(width, ".")]


def _counts_up(cells: list[str]) -> bool:
    return counts_up(cells) or counts_up(cells, 1)


def _integers(rows: list[Record]) -> Iterator[list[int]]:
    integer, (first, top) = cache(cell_integer), rows[0]
    for line, cells in rows:
        if len(cells) != len(top):
            cause = f"this row has {len(cells)} cells, but line {first} has {len(top)}"
            raise InputError(cause, line=line)
        try:
            yield [integer(cell) for cell in cells]
        except InputError as error:
            raise InputError(error.cause, line=line) from None
