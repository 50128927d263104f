"""The block of numbers on a sheet, and the header above it. Every line goes through the ledger."""

import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, islice
from typing import Any, TypeAlias

import numpy as np

from ncca_prove.formats.ledger import Ledger
from ncca_prove.formats.sheets.cells import (
    Record,
    cell_integer,
    counts_up,
    filled_columns,
    is_comment,
    is_data,
    trimmed,
)
from ncca_prove.formats.sheets.headers import find_header, is_header, names_of, remark_columns
from ncca_prove.formats.tables.input_order import split_names
from ncca_prove.formats.tables.probabilities import probability
from ncca_prove.formats.tables.rows import Rows, check_row_count, integer_array, number_array
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_INPUTS

CellReader: TypeAlias = Callable[[str], int | None]

_MOST_LINES_ABOVE = 1_000


@dataclass(frozen=True)
class Body:
    """The rows as they stand in the file."""

    rows: Rows
    header: list[str]
    """A name for each column, or none."""
    header_line: int | None
    is_packed: bool
    """Whether each row's inputs were written as one word, as in `110,0`."""


@dataclass(frozen=True)
class _Layout:
    """The columns that hold numbers and remarks, and the header as it stands."""

    columns: tuple[int, ...]
    remarks: set[int]
    heading: list[str]

    def reason_to_skip(self, cells: list[str]) -> str | None:
        filled = filled_columns(cells, self.remarks)
        if not filled:
            return "skipped for holding no state"
        if is_comment(cells[filled[0]]):
            return "skipped as comment"
        if not cells[filled[0]].isdigit() and names_of(cells) == self.heading:
            return "skipped as the header again"
        return None

    def check(self, cells: list[str]) -> None:
        filled, width = filled_columns(cells, self.remarks), len(self.columns)
        if len(cells) > self.columns[-1] and set(filled) <= set(self.columns):
            return
        if len(filled) == width:
            raise InputError("the row is not in the same columns as the others")
        if not is_data(cells):
            raise InputError(f"expected a row of {width} numbers, found {quoted(cells)}")
        raise InputError(f"found {len(filled)} columns, but the other rows have {width}")

    def widened(self, place: int, width: int) -> "_Layout":
        """After one column has become several."""
        shift = {i: i + (width - 1) * (i > place) for i in (*self.columns, *self.remarks)}
        columns = sorted({*map(shift.__getitem__, self.columns), *range(place, place + width)})
        return _Layout(tuple(columns), {shift[i] for i in self.remarks}, [])


def read_body(
    records: Iterable[Record], ledger: Ledger, *, is_whole: bool, has_chances: bool = False
) -> Body:
    """The numbers and their names. In a partial table, `*` is read as None.

    With `has_chances`, a row of 0s and 1s may end in a probability.
    """
    entered = ledger.entered(records)
    above, first = _first_rows(entered)
    remarks = remark_columns(above)
    shapes = Counter(filled_columns(cells, remarks) for _, cells in first if is_data(cells))
    columns = shapes.most_common(1)[0][0]
    # pandas numbers the columns that have no names, and leaves the corner empty.
    top = names_of(first[0][1])
    if filled_columns(top) == columns[1:] and counts_up([top[i] for i in columns[1:]]):
        above.append(first.pop(0))
    line, header = find_header(above, columns, remarks, ledger)
    heading = next((names_of(cells) for number, cells in above if number == line), [])
    for i in sorted(remarks):
        ledger.note(f"column {i + 1} was skipped as remarks")
    if len(columns) == 3 and header[:1] == [""]:  # pandas' index, before a packed table.
        ledger.note("the first column was taken for row numbers")
        remarks, columns, header = remarks | {columns[0]}, columns[1:], header[1:]
    layout, rest = _Layout(columns, remarks, heading), chain(first, entered)
    if is_packed := len(columns) == 2:
        listed = list(rest)
        place, width = _packed_column(listed, columns, first[0][0])
        rest = chain(_unpacked(listed, layout, place, width, is_whole, ledger))
        header = _unpacked_header(header, columns.index(place), width)
        layout = layout.widened(place, width)
    cell = lru_cache(2**16)(cell_integer if is_whole else _integer_or_any)
    return Body(_rows(rest, layout, cell, ledger, has_chances), header, line, is_packed)


def _first_rows(records: Iterator[Record]) -> tuple[list[Record], list[Record]]:
    """The lines above the first row of numbers, and a sample from that row on."""
    above: list[Record] = []
    for line, cells in records:
        if is_data(cells) and not is_header(cells):
            return above, [(line, cells), *islice(records, 50)]
        above.append((line, cells if filled_columns(cells) else ["-"]))
        if len(above) > _MOST_LINES_ABOVE:
            break
    raise InputError(
        "found no rows of numbers: each row lists the inputs, then the next state",
        line=next((line for line, cells in above if any(map(str.isdigit, cells))), None),
    )


def _integer_or_any(cell: str) -> int | None:
    return None if trimmed(cell) == "*" else cell_integer(cell)


def _rows(
    records: Iterator[Record], layout: _Layout, cell: CellReader, ledger: Ledger, has_chances: bool
) -> Rows:
    columns = layout.columns

    def all_at_once(batch: list[Record]) -> tuple[list[int | None], Sequence[int]] | None:
        lines, rows = zip(*batch, strict=True)
        if set(map(len, rows)) == {len(columns)} == {columns[-1] + 1}:
            with suppress(InputError):
                return list(map(cell, chain.from_iterable(rows))), lines
        return None

    def one_by_one(batch: list[Record]) -> tuple[list[Any], Sequence[int]]:
        values, lines = list[Any](), []
        for line, cells in batch:
            if reason := layout.reason_to_skip(cells):
                ledger.explain(line, reason)
                continue
            column = ""
            try:
                layout.check(cells)
                for i in columns:
                    column = f"column {i + 1}: "
                    is_last = has_chances and i == columns[-1]
                    chance = probability(trimmed(cells[i])) if is_last else None
                    is_binary = chance and {*values[-2:]} <= {0, 1}
                    values.append(chance if is_binary else cell(cells[i]))
            except InputError as error:
                is_early = has_chances and any(map(probability, cells[: columns[-1]]))
                advice = "; a probability must stand in the last column" * is_early
                raise InputError(column + error.cause + advice, line=line) from None
            lines.append(line)
        return values, lines

    blocks, lines = [], array("l")
    while batch := list(islice(records, 256)):
        values, places = (clean := all_at_once(batch)) or one_by_one(batch)
        blocks.append(integer_array(values) if clean else number_array(values))
        lines.extend(places)
        check_row_count(len(lines))
    if not lines:
        raise InputError("found no rows of numbers below the header")
    return Rows(np.concatenate(blocks).reshape(-1, len(columns)), lines.__getitem__)


def _packed_column(records: list[Record], pair: Sequence[int], line: int) -> tuple[int, int]:
    """Which of two columns holds the inputs as one word, and how many they are."""
    words = {i: [word for _, cells in records if (word := _word(cells, i))] for i in pair}
    place = max(pair, key=lambda i: sum(map(len, words[i])))
    lengths = Counter(map(len, words[place]))
    has_zeros = any(word[0] == "0" and word[1:] for word in words[place])
    width = lengths.most_common(1)[0][0] if has_zeros else max(lengths, default=0)
    if not 2 <= width <= MAX_INPUTS:
        raise InputError(
            f"a row needs two inputs or more, up to the limit of {MAX_INPUTS}, then the next state",
            line=line,
        )
    return place, width


def _unpacked(
    records: list[Record], layout: _Layout, place: int, width: int, is_whole: bool, ledger: Ledger
) -> Iterator[Record]:
    """Spreadsheets drop leading zeros. Only in a whole table can that be told from a slip."""
    for line, cells in records:
        if reason := layout.reason_to_skip(cells):
            ledger.explain(line, reason)
            continue
        word = _word(cells, place)
        if is_whole and 0 < len(word) < width and not re.match("0.", word):
            ledger.remark(line, "read with the leading zeros put back")
            word = word.zfill(width)
        if len(word) != width:
            cause = f"expected {width} digits and the next state, found {quoted(cells)}"
            raise InputError(cause, line=line)
        yield line, [*cells[:place], *word, *cells[place + 1 :]]


def _word(cells: list[str], place: int) -> str:
    word = trimmed(trimmed("".join(cells[place : place + 1])).removeprefix('="'))
    return word if re.fullmatch(r"[0-9*]+", word) else ""


def _unpacked_header(header: list[str], place: int, width: int) -> list[str]:
    """`LCR` names three inputs. Any other name stands over them all."""
    if not header:
        return []
    names = split_names(header[place])
    if len(names) != width:
        names = [""] * width
    return [*header[:place], *names, *header[place + 1 :]]
