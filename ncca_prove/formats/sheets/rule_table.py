"""The table on a sheet, placed on its lattice."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ncca_prove.formats.lattice_files import HALF_RADIUS, agreed_lattice, load_lattice
from ncca_prove.formats.ledger import Ledger
from ncca_prove.formats.sheets.blocks import block_rule_of
from ncca_prove.formats.sheets.body import Body, read_body
from ncca_prove.formats.sheets.cells import counts_up, sheet_records
from ncca_prove.formats.sheets.headers import output_column
from ncca_prove.formats.tables.input_order import named_columns
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.tables.placement import settle_lattice, settle_order, stated_lattice
from ncca_prove.formats.tables.position_names import positions
from ncca_prove.formats.tables.rows import Rows, rule_from_table, table_layout
from ncca_prove.formats.tables.sources import RuleFile
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError, located, quoted
from ncca_prove.space.builtin_lattices import is_builtin_name
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry

_DECLARATION = re.compile(r"(?i)next *[(（]lattice (.+) with symmetry ([\w-]+)[)）]")
_EMULATION_COLUMNS = 10
_INDEX = re.compile(r"(?i)|id|idx|index|row|no\.?|unnamed: \d+|level_0")


@dataclass(frozen=True)
class Sheet:
    """A table's rows with their columns in the lattice's order."""

    rows: Rows
    lattice: Lattice
    symmetry: str | None
    """The symmetry that the header declares."""


def rule_from_sheet(file: RuleFile, options: Options) -> Rule:
    """The rule of a CSV, TSV or xlsx file, for which every row must be there."""
    body = _read_body(file, options, is_whole=True)
    if options.partition and body.rows.values.shape[1] != _EMULATION_COLUMNS:
        while body.rows.values.shape[1] > 8 and _has_index(body.rows, body.header, None):
            body = _without_index(body, options)
        return labelled(block_rule_of(body, options, options.partition), name=file.path.stem)
    sheet = _placed(file, body, options)
    group = sheet.lattice.symmetry(sheet.symmetry or options.symmetry or "none")
    advice = "" if group.generators else "; if each row stands for its orbit, give --symmetry"
    advice += '; to list only the changes, use TOML with default = "unchanged"'
    if group.generators:
        options.assumed.clear()  # Read in another way, the rows would stand for other orbits.
    try:
        rule = rule_from_table(sheet.rows, sheet.lattice, group, advice=advice)
    except InputError as error:
        # The fault may lie in what was skipped or assumed.
        cause = "".join([error.cause, *(f" ({note})" for note in options.notes)])
        raise InputError(cause, line=error.line) from None
    return labelled(rule, name=file.path.stem)


def declaration(lattice: Lattice, symmetry: Symmetry) -> str:
    """The header over the outputs, where the number of columns does not say enough."""
    return f"next (lattice {_plain_name(lattice)} with symmetry {symmetry.name})"


def read_sheet(file: RuleFile, options: Options, *, is_whole: bool = True) -> Sheet:
    """The table in a file. What is skipped or assumed joins the notes of the options."""
    return _placed(file, _read_body(file, options, is_whole), options)


def _read_body(file: RuleFile, options: Options, is_whole: bool) -> Body:
    ledger, has_chances = Ledger(), is_whole and not options.partition
    body = read_body(
        sheet_records(file, ledger), ledger, is_whole=is_whole, has_chances=has_chances
    )
    rows, header = body.rows, body.header
    if is_whole and not header and _has_numbered_header(rows.values):
        line = rows.line
        ledger.explain(line(0) or 0, "taken for column numbers")
        rows = Rows(rows.values[1:], lambda row: line(row + 1))
    options.notes += ledger.closed(len(rows.values))
    return replace(body, rows=rows)


def _without_index(body: Body, options: Options) -> Body:
    options.notes.append("the first column was taken for row numbers")
    rows = replace(body.rows, values=body.rows.values[:, 1:])
    return replace(body, rows=rows, header=body.header[1:])


def _placed(file: RuleFile, body: Body, options: Options) -> Sheet:
    with located(file.name, body.header_line):
        lattice, symmetry = _declared(body.header, options)
        lattice = lattice or stated_lattice(options)
    while not body.is_packed and _has_index(body.rows, body.header, lattice):
        body = _without_index(body, options)
    rows, header = body.rows, body.header
    width = rows.values.shape[1]
    if not lattice and width == 8 and len(rows.values) == len(np.unique(rows.values)) ** 4:
        raise InputError("this looks like a table of blocks; if it is, give --lattice margolus")
    if lattice and width != lattice.arity + 1:
        raise InputError(
            f"the row has {width} columns, but expected {lattice.arity + 1} "
            f"({table_layout(lattice)})",
            line=rows.line(0),
        )
    with located(file.name, body.header_line):
        inputs = list(range(width))
        output = inputs.pop(output_column(header, lattice) if header else -1)
        names = [header[i] for i in inputs if header]
        evidence = f"{width - 1} digits" if body.is_packed else f"{width} columns"
        lattice = lattice or settle_lattice(options, width - 1, evidence, names, body.is_packed)
        if 0 < output < width - 1 and not options.order:
            _check_after_output(names, output, lattice)
        rows = rows.with_inputs([inputs[i] for i in settle_order(options, lattice, names)], output)
    if output != width - 1:
        options.notes.append(f"the column {quoted(header[output])} was read as the next state")
    return Sheet(rows, lattice, symmetry)


def _check_after_output(names: list[str], output: int, lattice: Lattice) -> None:
    """A column that follows the next state is an input only if its name says which."""
    later = zip(names[output:], positions(names)[output:], strict=True)
    strays = [name for name, position in later if not position]
    if strays or not named_columns(names, lattice, spare=1):
        raise InputError(
            f"the column {quoted([*strays, names[output]][0])} follows the next state; "
            "remove it, or head it 'note'"
        )


def _declared(header: Iterable[str], options: Options) -> tuple[Lattice | None, str | None]:
    """The lattice and symmetry, where this program wrote them in the header."""
    declared = next(filter(None, map(_DECLARATION.fullmatch, header)), None)
    if not declared:
        return None, None
    name, lattice = declared[1], options.lattice
    if is_builtin_name(name.lower()) or HALF_RADIUS.fullmatch(name.lower()):
        lattice = agreed_lattice(load_lattice(name.lower()), lattice)
    elif lattice is None:
        raise InputError(f"the table is for lattice {quoted(name)}; give its file as --lattice")
    elif name.lower() != _plain_name(lattice).lower():
        options.notes.append(f"the header names lattice {name}, but {lattice.name} was used")
    return lattice, declared[2].lower()


def _has_numbered_header(values: NDArray[Any]) -> bool:
    """Whether the first row is 0, 1, 2, … and cannot be a row of the whole table."""
    top, rest = values[0], values[1:]
    if not len(rest) or not counts_up(top.tolist()):
        return False
    return bool(not np.isin(top, rest).all() or (rest[:, :-1] == top[:-1]).all(axis=1).any())


def _has_index(rows: Rows, header: list[str], lattice: Lattice | None) -> bool:
    """Whether the first column numbers the rows. In a whole table no input could."""
    count, width = rows.values.shape
    if width <= (lattice.arity + 1 if lattice else 3):
        return False
    if header and _INDEX.fullmatch(header[0]):
        return True
    first = rows.values[:, 0]
    is_input = header and (position := positions(header)[0]) and position.is_sure
    if is_input or count <= 3 or first[0] not in (0, 1):
        return False
    return bool((first == np.arange(count) + first[0]).all())


def _plain_name(lattice: Lattice) -> str:
    """No spreadsheet finds the end of a cell, and then a formula, in this."""
    return re.sub(r"[^\w.:-]", "_", lattice.name)
