"""The lines above a table: which is its header, and which column that names as the output."""

import re
from collections.abc import Sequence

from ncca_prove.formats.ledger import Ledger
from ncca_prove.formats.sheets.cells import (
    Record,
    count_values,
    filled_columns,
    is_comment,
    is_data,
    trimmed,
)
from ncca_prove.formats.tables.input_order import named_columns, split_names
from ncca_prove.formats.tables.placement import lattices_with
from ncca_prove.formats.tables.position_names import positions
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.lattice import Lattice

_OUTPUT = re.compile(
    r"(next|new|out|output|result|delta|δ)([ _(（].*|state)?|.*t *\+ *1.*|.+['′’]|f\(.*\)", re.I
)
_SLIP = re.compile(r"[-0-9OoIl*]+|[0-9]+[-/:.][-0-9/:. ]+|#.*[!?]|#N/A")
"""What becomes of a number: a letter that looks like it, a date, or a spreadsheet's error."""
_REMARK = re.compile(r"notes?|comments?|remarks?|description", re.IGNORECASE)


def names_of(cells: Sequence[str]) -> list[str]:
    """A header's cells without their padding. The prime of c' stays."""
    return [trimmed(cell) + "'" * bool(re.fullmatch(r"\s*[^']+'\s*", cell)) for cell in cells]


def is_header(cells: Sequence[str]) -> bool:
    """Whether a line of offsets, such as `-1,0,1,next`, is a header for all its numbers."""
    words = [name for name in names_of(cells) if name and not count_values([name])]
    numbers = [cell for cell in cells if count_values([cell])]
    if not words or len(set(numbers)) < len(numbers):
        return False
    is_offsets = len(numbers) > 2 and all(positions(list(map(trimmed, numbers))))
    return is_offsets or any(map(_OUTPUT.fullmatch, words))


def names_output(name: str) -> bool:
    """Whether a column's name is one such as `next` or `c'`."""
    return _OUTPUT.fullmatch(name) is not None


def remark_columns(above: Sequence[Record]) -> set[int]:
    """Those headed `note` or the like, on the last line that has several cells."""
    wide = [cells for _, cells in above if len(filled_columns(cells)) > 1 and not _is_rule(cells)]
    return {
        i for i, name in enumerate(names_of(wide[-1] if wide else [])) if _REMARK.fullmatch(name)
    }


def find_header(
    above: Sequence[Record], columns: Sequence[int], remarks: set[int], ledger: Ledger
) -> tuple[int | None, list[str]]:
    """The header's line and its name for each column. Every other line is noted or refused."""
    headers = {}
    for line, cells in above:
        try:
            if names := _as_header(cells, columns, remarks):
                headers[line] = names
        except InputError as error:
            raise InputError(error.cause, line=line) from None
    telling = [line for line, names in headers.items() if _names_positions(names)]
    if len({tuple(headers[line]) for line in telling}) > 1:
        raise InputError(f"line {telling[0]} names the columns too", line=telling[-1])
    chosen = max(telling or headers, default=None)
    for line, cells in above:
        if line != chosen:
            is_remark = is_comment(cells[filled_columns(cells)[0]])
            ledger.explain(line, f"skipped as {'comment' if is_remark else 'title'}")
        elif _is_plainly_a_header(headers[line]):
            ledger.use_as_header()
        else:
            ledger.explain(line, "taken for the header")
    return chosen, headers.get(chosen or 0, [])


def output_column(header: Sequence[str], lattice: Lattice | None) -> int:
    """The column of the next state: the one so named, or the one left over, or the last."""
    last = len(header) - 1

    def leaves_the_inputs(column: int) -> bool:
        rest = [name for i, name in enumerate(header) if i != column]
        return any(
            named_columns(rest, on) for on in ([lattice] if lattice else lattices_with(last))
        )

    named = [i for i, name in enumerate(header) if _OUTPUT.fullmatch(name)]
    if len(named) == 1:
        return named[0]
    if (column := next(filter(leaves_the_inputs, range(last, -1, -1)), None)) is not None:
        return column
    *others, position = positions(header)
    is_input = position and position.is_sure and position not in others
    if is_input or (named and last not in named):
        raise InputError("it is not clear which column is the next state; head just one 'next'")
    return last


def _as_header(cells: list[str], columns: Sequence[int], remarks: set[int]) -> list[str]:
    """The name of each column, or none for a title. A row or a header gone wrong is refused."""
    if _is_rule(cells):
        return []
    names = names_of(cells)
    is_prose = is_comment(names[filled_columns(cells)[0]])
    if is_prose:  # numpy writes its header as a comment.
        is_apart = names[0] == "#" and len(names) == len(columns) + 1
        names = names[1:] if is_apart else [names[0].lstrip("# ") or "#", *names[1:]]
    filled, words = filled_columns(names, remarks), split_names(" ".join(names).strip("# "))
    if not is_prose and not is_header(cells) and _is_like_a_row(names, filled, words, columns):
        raise InputError(
            f"expected a row of {len(columns)} numbers, found {quoted(cells)}; "
            "if this is a title, begin it with #"
        )
    surplus = [i for i in filled if i not in columns]
    is_full = set(columns[1:]) <= set(filled) and len(filled) > 1
    if is_full and not surplus:
        return [names[i] for i in columns]
    if is_full and not is_prose:
        raise InputError(f"the column {quoted(names[surplus[0]])} holds no numbers")
    telling = sum(bool(position and position.is_sure) for position in positions(words))
    outputs = sum(bool(_OUTPUT.fullmatch(word)) for word in words)
    if telling < 2 or 3 * (telling + outputs) < 2 * len(words):
        return []
    # It names positions, but is not laid out as the rows are.
    if len(words) == len(columns):
        return words
    if len(words) == len(filled) and not surplus:
        return [names[i] if i in filled else "" for i in columns]
    if len(columns) == 2 and outputs == 1 and _OUTPUT.fullmatch(words[-1]):
        return [" ".join(words[:-1]), words[-1]]
    if is_prose and len(words) < len(columns) - 1:
        return []
    raise InputError(f"the header has {len(words)} names, but the rows have {len(columns)} columns")


def _is_like_a_row(
    names: list[str], filled: Sequence[int], words: list[str], columns: Sequence[int]
) -> bool:
    """With a slip in it, or with its cells parted in another way than the others'."""
    if len(columns) == 2:
        has_number = any(re.fullmatch(r"[0-9OoIl*]{2,}", word) for word in words[:1])
        return has_number and len(words) <= 2 and bool(re.search("[0-9]", "".join(words)))
    is_labels = [names[i] for i in filled] == list(map(str, range(len(filled))))
    slips = sum(bool(_SLIP.fullmatch(names[i])) for i in filled)
    is_in_place = tuple(filled) == tuple(columns) and (count_values(names) or slips > 1)
    is_apart = len(words) >= len(columns) - 1 and is_data(words)
    return not is_labels and bool(is_in_place or is_apart or slips == len(filled) > 1)


def _is_plainly_a_header(names: Sequence[str]) -> bool:
    """Offsets alone leave a doubt: -1, 0, 1, O may be a row with a slip."""
    has_output = any(map(_OUTPUT.fullmatch, names))
    return has_output or (_names_positions(names) and not count_values(names))


def _names_positions(names: Sequence[str]) -> bool:
    return any(position and position.is_sure for position in positions(names))


def _is_rule(cells: Sequence[str]) -> bool:
    """A line drawn under a header."""
    return not "".join(cells).strip(" -:=+")
