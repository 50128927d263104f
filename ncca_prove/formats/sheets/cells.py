"""The cells of CSV, TSV and xlsx files as text, however they were saved."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from typing import Any, TypeAlias

from ncca_prove.formats.ledger import Ledger
from ncca_prove.formats.tables.rows import check_row_count
from ncca_prove.formats.tables.sources import RuleFile
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError, Undecided, quoted
from ncca_prove.runtime.limits import MAX_DIGITS, MAX_FILE_BYTES

Record: TypeAlias = tuple[int, list[str]]
"""A line number and the cells on it."""

ZIP_MARK = b"PK\x03\x04"
MAX_COLUMNS = 1_000
MAX_SHEET_ROWS = 2**20
MAX_UNPACKED_BYTES = MAX_FILE_BYTES

_NUMBER = re.compile(r"[-+]?[0-9]++(?:[.,][0-9]*+)?(?:[eE][-+]?[0-9]{1,3})?")
_VALUE = re.compile(rf"{_NUMBER.pattern}|[0-9*]+|[0-9]++/[0-9]++|=[^=].*")
_ARROW = re.compile(r" *(?:-+>|=>|→|↦) *")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ />]")
_PLAIN = str.maketrans("−－０１２３４５６７８９", "--0123456789")
_PADDING = " \t\xa0\u2009\u200b\u202f\u3000\ufeff'\""


def trimmed(cell: str) -> str:
    """A cell without the blanks and quotes around it."""
    return cell.strip(_PADDING).strip()


def is_comment(cell: str) -> bool:
    """Whether a row that starts with this cell is a comment, and not an error such as #N/A."""
    return bool(re.match(r"#(?!N/A|[A-Z/0]++[!?])|```", trimmed(cell)))


def is_data(cells: Sequence[str]) -> bool:
    """Whether this is a row of numbers, though perhaps one with a slip in it."""
    filled = [cell for cell in map(trimmed, cells) if cell]
    return count_values(filled) > max(len(filled) / 2, 1) and not is_comment(filled[0])


def count_values(cells: Iterable[str]) -> int:
    """How many cells are meant as states: numbers, `*`, and formulas."""
    return sum(bool(_VALUE.fullmatch(_spelling(cell))) for cell in cells)


def filled_columns(cells: Sequence[str], skipped: Container[int] = ()) -> tuple[int, ...]:
    """Those that are not blank."""
    return tuple([i for i, cell in enumerate(cells) if trimmed(cell) and i not in skipped])


def counts_up(cells: Sequence[object], first: int = 0) -> bool:
    """Whether these are 0, 1, 2, …, as a spreadsheet numbers rows and columns."""
    return list(map(str, cells)) == [str(i + first) for i in range(len(cells))]


def cell_integer(cell: str) -> int:
    """The integer that a cell shows: 1, 1.0, 1,0 or 1.00e+00."""
    text = _spelling(cell)
    if not _NUMBER.fullmatch(text):
        if text.startswith("="):
            raise InputError(
                f"the formula {quoted(text)} counts only once a spreadsheet program "
                "has saved its value"
            )
        found = quoted(trimmed(cell)) if text else "an empty cell"
        found += ", which stands for every state only in --require" * (text == "*")
        raise InputError(f"expected an integer, found {found}")
    if len(text.lstrip("+-")) > MAX_DIGITS:
        raise InputError(f"a number is longer than the limit of {MAX_DIGITS:,} digits")
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}", text):
        raise InputError(
            f"{quoted(text)} may have a decimal mark or a thousands separator; "
            "save the numbers as plain integers"
        )
    number = Decimal(text.replace(",", "."))
    if number != int(number):
        raise InputError(f"expected an integer, found {quoted(text)}")
    if int(number.as_tuple().exponent) > 0:
        raise InputError(f"{quoted(text)} may have been rounded; save all its digits")
    return int(number)


def sheet_records(file: RuleFile, ledger: Ledger) -> Iterable[Record]:
    """The cells of a workbook or of delimited text."""
    if file.data.startswith(ZIP_MARK):
        return workbook_records(file.data, ledger)
    return text_records(file.text)


def text_records(text: str) -> Iterator[Record]:
    """The rows of text whose cells are parted by commas, semicolons, tabs, bars or blanks."""
    if "\0" in text:
        raise InputError("this is not a text file", line=text.count("\n", 0, text.index("\0")) + 1)
    # Some room is left for a title and a header.
    check_row_count(text.count("\n") - 1_000)
    sample = re.findall(r".+", text[: 2**16])[:200]

    def numbers_seen(delimiter: str) -> int:
        with suppress(csv.Error):
            rows = csv.reader(sample, delimiter=delimiter, skipinitialspace=True)
            return sum(count_values(cells) for cells in rows if is_data(cells))
        return 0

    delimiter = max(",;\t| ", key=numbers_seen)
    if any(map(_ARROW.search, sample)):
        text = _ARROW.sub(delimiter, text)
    reader = csv.reader(_lines(text, delimiter), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if len(cells) > MAX_COLUMNS:
                raise _too_wide(line)
            if reader.line_num > line:
                _check_quotes(cells, delimiter, line)
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"not valid CSV: {error}", line=reader.line_num) from None


def workbook_records(data: bytes, ledger: Ledger) -> list[Record]:
    """The rows of the one sheet that holds a table."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            # The zip module never unpacks more than the size that an entry declares.
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MiB"
                )
            warnings.simplefilter("ignore")
            book = formulas = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True
            )
            if any(_FORMULA.search(archive.read(name)) for name in archive.namelist()):
                formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
            sheets = {
                sheet.title: list(_sheet_records(sheet, formulas[sheet.title]))
                for sheet in book.worksheets
            }
    except (InputError, Undecided, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can make openpyxl raise almost anything.
        raise InputError(f"this is not a readable xlsx workbook: {quoted(str(error))}") from None
    tables = {
        title: records
        for title, records in sheets.items()
        if any(is_data(cells) for _, cells in islice(records, 1_000))
    }
    if len(tables) > 1:
        raise InputError(
            f"the sheets {quoted(list(tables))} all hold rows of numbers; keep just one of them"
        )
    for title in sheets:
        if tables and sheets[title] and title not in tables:
            ledger.note(f"the sheet {quoted(title)} was skipped, as it has no row of numbers")
    return next(iter(tables.values()), [])


def _check_quotes(cells: list[str], delimiter: str, line: int) -> None:
    """A stray quote makes one cell of all that follows it."""
    for cell in cells:
        if any(is_data(inner.split(delimiter)) for inner in cell.split("\n")[1:]):
            raise InputError("a quote opened here takes in the rows below it", line=line)


def _lines(text: str, delimiter: str) -> Iterator[str]:
    """The lines of a text, a block at a time. An endless one is refused before it is split."""
    start = 0
    while start < len(text):
        check_time()
        end = text.find("\n", start + 2**16) + 1 or len(text)
        if text.count(delimiter, start, end) > 2**20:
            raise _too_wide(text.count("\n", 0, end - 1) + 1)
        yield from io.StringIO(text[start:end])
        start = end


def _sheet_values(sheet: Any, formulas: Any) -> Iterator[Sequence[Any]]:
    """A formula whose value was never saved is given as its text, lest it pass for a blank."""
    for view in (sheet, formulas):
        view.reset_dimensions()  # Some programs record a wrong size.
    if formulas is sheet:
        yield from sheet.iter_rows(values_only=True)
        return
    for cells, texts in zip(sheet.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        yield [
            text if cell.value is None and cell.data_type == "n" else cell.value
            for cell, text in zip(cells, texts, strict=True)
        ]


def _sheet_records(sheet: Any, formulas: Any) -> Iterator[Record]:
    for line, values in enumerate(_sheet_values(sheet, formulas), 1):
        check_time()
        if line > MAX_SHEET_ROWS:
            raise InputError(f"a sheet has more rows than the limit of {MAX_SHEET_ROWS:,}")
        if len(values) > MAX_COLUMNS:
            raise _too_wide(line)
        if any(value is not None for value in values):
            yield line, ["" if value is None else str(value) for value in values]


def _too_wide(line: int) -> InputError:
    return InputError(f"a row has more columns than the limit of {MAX_COLUMNS:,}", line=line)


def _spelling(cell: str) -> str:
    text = trimmed(trimmed(cell).removeprefix('="')).translate(_PLAIN)
    return {"true": "1", "false": "0"}.get(text.lower(), text)
