"""Finding the table on a sheet: its title, header, index column and rows."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, islice
from operator import itemgetter

import numpy as np

from ncca_prove.formats.diagrams import compass_names
from ncca_prove.formats.lattices import agreed_lattice, assume_lattice, load_lattice
from ncca_prove.formats.spreadsheets import Record, cell_integer, is_comment, is_data, trimmed
from ncca_prove.formats.tables import (
    Rows,
    check_row_count,
    integer_array,
    rule_from_table,
    table_layout,
)
from ncca_prove.model.builtin_lattices import is_builtin_name
from ncca_prove.model.deadline import check_time
from ncca_prove.model.errors import InputError, quoted
from ncca_prove.model.lattice import Lattice
from ncca_prove.model.rows import labelled
from ncca_prove.model.rule import Rule

_DECLARATION = re.compile(r"next \(lattice (.+) with symmetry ([\w-]+)\)", re.IGNORECASE)
_INDEX = re.compile(r"|#|id|idx|index|row|no\.?|unnamed: \d+|level_0")
_REMARK = re.compile(r"notes?|comments?|remarks?|description", re.IGNORECASE)
_OUTPUT = re.compile(r"(next|new|out|output|result|delta|δ)([ _(].*)?|c'")
_CENTRE = re.compile(r"cent(re|er)|self|cell")
_DIRECTIONS = {"north": "n", "south": "s", "east": "e", "west": "w"}
_DIRECTIONS |= {"up": "n", "down": "s", "right": "e", "left": "w", "top": "n", "bottom": "s"}


@dataclass(frozen=True)
class Sheet:
    """A table's rows with their columns in the lattice's order."""

    rows: Rows
    lattice: Lattice
    symmetry: str | None
    """The symmetry that the header declares."""
    notes: tuple[str, ...]

    def rule(self, name: str, symmetry: str | None) -> Rule:
        """The rule, for which every row must be there."""
        group = self.lattice.symmetry(self.symmetry or symmetry or "none")
        advice = "" if group.generators else "; if each row stands for its orbit, give --symmetry"
        try:
            rule = rule_from_table(self.rows, self.lattice, group, advice=advice)
        except InputError as error:
            # The fault may lie in what was assumed.
            cause = "".join([error.cause, *(f" ({note})" for note in self.notes)])
            raise InputError(cause, line=error.line) from None
        return labelled(rule, name=name, notes=self.notes)


def column_names(lattice: Lattice) -> list[str]:
    """The header that this program writes over the inputs."""
    names = [f"n{number}" for number in range(1, lattice.arity)]
    names.insert(lattice.centre, "centre")
    return names


def read_sheet(records: Iterable[Record], asked: Lattice | None) -> Sheet:
    """The table among these records, on the lattice asked for or else the one that it suggests."""
    rows, header = _read_grid(iter(records))
    notes = []
    symmetry, lattice = None, asked
    for declared in filter(None, map(_DECLARATION.fullmatch, header)):
        name, symmetry = declared[1], declared[2].lower()
        if is_builtin_name(name.lower()):
            lattice = agreed_lattice(load_lattice(name.lower()), asked)
        elif lattice is None:
            raise InputError(f"the table is for lattice {quoted(name)}; give its file as --lattice")
    header = [name.lower() for name in header]
    while _has_index(rows, header, lattice):
        rows, header = replace(rows, values=rows.values[:, 1:]), header[1:]
        notes.append("the first column was taken for row numbers")
    width = rows.values.shape[1]
    is_assumed = lattice is None
    if lattice is None:
        lattice, note = assume_lattice(width - 1, f"{width} columns")
        notes.append(note)
    if width != lattice.arity + 1:
        raise rows.error(
            0, f"has {width} columns, but expected {lattice.arity + 1} ({table_layout(lattice)})"
        )
    order = _column_order(header, lattice, is_assumed) if header else list(range(width))
    if order != sorted(order):
        rows = replace(rows, values=rows.values[:, order])
        notes.append(f"the columns were read in the order {', '.join(header[i] for i in order)}")
    return Sheet(rows, lattice, symmetry, tuple(notes))


def _read_grid(records: Iterator[Record]) -> tuple[Rows, list[str]]:
    """The numbers, and the name over each of their columns if there is a header."""
    above: list[str] = []
    first: list[Record] = []
    for line, cells in records:
        if is_data(cells):
            first = [(line, cells), *islice(records, 50)]
            break
        if len(_filled(cells)) > 1 and "".join(cells).strip(" -:="):
            above = [trimmed(cell) for cell in cells]
    if not first:
        raise InputError("found no rows of numbers: each row lists the inputs, then the next state")
    remarks = {i for i, name in enumerate(above) if _REMARK.fullmatch(name)}
    shapes = Counter(_filled(cells, remarks) for _, cells in first if is_data(cells))
    columns = shapes.most_common(1)[0][0]
    if len(columns) < 3:
        raise InputError("a row needs two inputs or more, then the next state", line=first[0][0])
    # pandas numbers the columns that have no names, and leaves the corner empty.
    top = [trimmed(cell) for cell in first[0][1]]
    if _filled(top) == columns[1:] and _counts_up([top[i] for i in columns[1:]]):
        above = top
        del first[0]
    is_header = set(columns[1:]) <= set(_filled(above))
    header = [above[i] for i in columns] if is_header else []
    for i in _filled(above, {*columns, *remarks}) if is_header else ():
        if not is_comment(above[0]):
            raise InputError(f"the column {quoted(above[i])} holds no numbers", line=first[0][0])
    values, lines = _read_numbers(chain(first, records), columns, remarks, above)
    grid = integer_array(values).reshape(-1, len(columns))
    # With no index beside them, such numbers are a header if they cannot be a row.
    numbered = not header and len(grid) > 1 and _counts_up(grid[0].tolist())
    if numbered and not np.isin(grid[0], grid[1:]).all():
        grid, lines = grid[1:], lines[1:]
    return Rows(grid, lines.__getitem__), header


def _read_numbers(
    records: Iterable[Record], columns: tuple[int, ...], remarks: set[int], header: list[str]
) -> tuple[list[int], list[int]]:
    integer, pick = cache(cell_integer), itemgetter(*columns)
    values: list[int] = []
    lines: list[int] = []
    for line, cells in records:
        if len(cells) != len(columns) or len(cells) <= columns[-1] or not cells[0].isdigit():
            filled = _filled(cells, remarks)
            if not filled or is_comment(cells[filled[0]]):
                continue
            if not cells[filled[0]].isdigit() and [trimmed(cell) for cell in cells] == header:
                continue
            if len(cells) <= columns[-1] or not set(filled) <= set(columns):
                found = f"found {len(filled)} columns, but the other rows have {len(columns)}"
                if not is_data(cells):
                    found = f"expected a row of {len(columns)} numbers, found {quoted(cells)}"
                shifted = "the row is not in the same columns as the others"
                raise InputError(shifted if len(filled) == len(columns) else found, line=line)
        try:
            values.extend(map(integer, pick(cells)))
        except InputError as error:
            column = columns[len(values) % len(columns)] + 1
            raise InputError(f"column {column}: {error.cause}", line=line) from None
        lines.append(line)
        if not len(lines) % 2**14:
            check_time()
            check_row_count(len(lines))
    return values, lines


def _filled(cells: list[str], skipped: Iterable[int] = ()) -> tuple[int, ...]:
    return tuple([i for i, cell in enumerate(cells) if trimmed(cell) and i not in skipped])


def _counts_up(cells: list[str] | list[int]) -> bool:
    return list(map(str, cells)) == [str(i) for i in range(len(cells))]


def _has_index(rows: Rows, header: list[str], lattice: Lattice | None) -> bool:
    """Whether the first column numbers the rows. In a whole table no input could."""
    count, width = rows.values.shape
    if width <= (lattice.arity + 1 if lattice else 3):
        return False
    if header and _INDEX.fullmatch(header[0]):
        return True
    first = rows.values[:, 0]
    return bool(count > 3 and first[0] in (0, 1) and (np.diff(first) == 1).all())


def _column_order(header: list[str], lattice: Lattice, is_assumed: bool) -> list[int]:
    """The column of each input and of the output, as far as the names tell."""
    columns = list(range(len(header)))
    outputs = [i for i in columns if _OUTPUT.fullmatch(header[i])]
    output = columns.pop(outputs[0] if len(outputs) == 1 else -1)
    names = ["c" if _CENTRE.fullmatch(header[i]) else _direction(header[i]) for i in columns]
    ours = ["c" if name == "centre" else name for name in column_names(lattice)]
    for known in (ours, [name.lower() for name in compass_names(lattice) or ()]):
        if sorted(known) == sorted(names):
            return [*(columns[names.index(name)] for name in known), output]
    centres = [i for i in columns if _CENTRE.fullmatch(header[i])]
    if len(centres) == 1 and centres[0] != columns[lattice.centre]:
        if is_assumed:
            raise InputError(
                f"the column {quoted(header[centres[0]])} is not the first, as it is on "
                f"{lattice.name}; name the lattice with --lattice"
            )
        columns.remove(centres[0])
        columns.insert(lattice.centre, centres[0])
    return [*columns, output]


def _direction(name: str) -> str:
    """`north-east` as `ne`, and `neighbour 2` as `n2`."""
    name = re.sub(r"neighbou?r", "n", re.sub(r"[ _-]", "", name))
    return re.sub("|".join(_DIRECTIONS), lambda word: _DIRECTIONS[word[0]], name)
