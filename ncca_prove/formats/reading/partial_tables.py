"""Partial tables: rows that a rule is required to have."""

import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple, TypeAlias, cast

from ncca_prove.formats.documents import Document
from ncca_prove.formats.files import PathLike
from ncca_prove.formats.reading.forms import DOCUMENT, SHEET, file_form
from ncca_prove.formats.rules.entry_dicts import entry_rows, is_entry_dict
from ncca_prove.formats.rules.objects import RuleObject
from ncca_prove.formats.sheets.rule_table import read_sheet
from ncca_prove.formats.tables.options import Options, OrderLike
from ncca_prove.formats.tables.placement import settle_order
from ncca_prove.formats.tables.rows import Rows, check_row_count, table_layout
from ncca_prove.formats.tables.sources import RuleFile
from ncca_prove.rules.states import States
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError, located
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry

RowsLike: TypeAlias = PathLike | Mapping[Any, Any] | Iterable[Sequence[int]]


class Row(NamedTuple):
    """One entry of a table, and where the user gave it."""

    inputs: tuple[int, ...]
    output: int
    place: str


def load_rows(
    source: RowsLike, lattice: Lattice, states: States, order: OrderLike | None = None
) -> tuple[list[Row], list[str]]:
    """The rows of a file, of a dict from inputs to outputs, or of a list, and notes on them.

    `*` stands for each of the states. If the source names a symmetry, a row stands for its orbit.
    """
    options = Options(lattice, order=order)
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    with located(name):
        if name is None:
            data = source if isinstance(source, Mapping) else {"table": list(cast(Any, source))}
            rows, symmetry, _ = _document_rows(Document(data), "", lattice, options)
            places = [f"row {i + 1}" for i in range(len(rows.values))]
        else:
            rows, symmetry, lines = _file_rows(RuleFile.read(name), lattice, options)
            places = [f"{name}:{line}" for line in lines]
        found, notes = expanded_rows(rows.values.tolist(), places, symmetry, states)
    return found, [f"{name}: {note}" if name else note for note in options.notes] + notes


def expanded_rows(
    rows: Sequence[Sequence[int | None]], places: Sequence[str], symmetry: Symmetry, states: States
) -> tuple[list[Row], list[str]]:
    """The entries that the rows stand for, where None is any state, and notes on them."""
    check_row_count(sum(len(states) ** row[:-1].count(None) for row in rows))
    found, notes = [], []
    for (*inputs, output), place in zip(rows, places, strict=True):
        if output is None:
            notes.append(f"{place} allows every next state, so it requires nothing")
            continue
        for filled in product(*(states if state is None else [state] for state in inputs)):
            check_time()
            found += [Row(image, output, place) for image in symmetry.orbit(filled)]
            check_row_count(len(found))
    return found, notes


def _file_rows(
    file: RuleFile, lattice: Lattice, options: Options
) -> tuple[Rows, Symmetry, list[int | None]]:
    form = file_form(file)
    if form is DOCUMENT:
        return _document_rows(file.document(), file.path.parent, lattice, options)
    if form is not SHEET:
        raise InputError("rows are read from CSV, TSV, xlsx, TOML or JSON, not a Golly file")
    sheet = read_sheet(file, options, is_whole=False)
    lines = list(map(sheet.rows.line, range(len(sheet.rows.values))))
    return sheet.rows, lattice.symmetry(sheet.symmetry or "none"), lines


def _document_rows(
    document: Document, folder: PathLike, lattice: Lattice, options: Options
) -> tuple[Rows, Symmetry, list[int | None]]:
    """The lines are found in one pass over the text."""
    if is_entry_dict(document.data):
        rows, _ = entry_rows(document, options, is_whole=False)
        return rows, lattice.symmetry("none"), [n for path, n in document.lines() if len(path) == 1]
    rule = RuleObject(document, folder)
    rule.lattice(lattice)
    for key in ("flow", "default"):
        with rule.at(key) as value:
            if value is not None:
                raise InputError(f"{key} settles the whole rule; list just the rows, as table")
    for key in ("states", "quiescent"):
        if key in rule.data:
            line = f" on line {document.line(key)}" * bool(document.text)
            options.notes.append(f"the key {key}{line} was skipped: only rows are required")
    rows = rule.rows("table", lattice.arity + 1, table_layout(lattice), is_whole=False)
    rows = rows.with_inputs(settle_order(options, lattice, is_defined=True))
    lines = [n for path, n in document.lines() if len(path) == 2 and path[0] == "table"]
    return rows, rule.symmetry(lattice), [*lines]
