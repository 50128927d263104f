"""Placing a table on a lattice: which lattice it is, and which column is which input.

What the user or the header says is obeyed or refused. Whatever is left is assumed, with a note.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from ncca_prove.formats.tables.input_order import (
    Columns,
    check_names,
    input_names,
    named_columns,
    reading_order,
    split_names,
)
from ncca_prove.formats.tables.options import Options, OrderLike
from ncca_prove.formats.tables.position_names import CENTRE, positions
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.rules.rule import Rule, TableRule
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_INPUTS
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.lattice import Lattice

USUAL_LATTICES = {3: "tri", 4: "square", 6: "hex", 8: "moore"}
"""What a number of neighbours means when nothing else says."""


def lattices_with(inputs: int) -> list[Lattice]:
    """The built-in lattices with so many inputs, the most usual first."""
    names = [USUAL_LATTICES.get(inputs - 1), f"line:{inputs}" if 2 <= inputs <= MAX_INPUTS else ""]
    lattices = map(builtin_lattice, filter(None, [*names, "cubic"]))
    return [lattice for lattice in lattices if lattice.arity == inputs]


def named_lattice(names: Sequence[str]) -> Lattice | None:
    """The one built-in lattice whose inputs have these names."""
    fitting = [
        lattice
        for lattice in lattices_with(len(names))
        if named_columns(names, lattice, spare=len(names) > 2)
    ]
    is_numbered = any(found and isinstance(found.place, int) for found in positions(names))
    return fitting[0] if len(fitting) == 1 and not is_numbered else None


def stated_lattice(options: Options) -> Lattice | None:
    """The lattice that `--lattice` names, or that the names in `--order` leave no doubt about."""
    if options.lattice or options.order is None:
        return options.lattice
    return named_lattice(_names(options.order))


def settle_lattice(
    options: Options, inputs: int, evidence: str, header: Sequence[str] = (), is_word: bool = False
) -> Lattice:
    """The lattice of a table that declares none. Inputs written as one word suggest a line."""
    if lattice := stated_lattice(options):
        return lattice
    if lattice := named_lattice(header):
        options.notes.append(f"the header's names are the inputs of {lattice.name}")
        return lattice
    is_line = is_word and inputs <= MAX_INPUTS
    if not (name := f"line:{inputs}" if is_line else USUAL_LATTICES.get(inputs - 1)):
        example = f", such as line:{inputs}" if inputs > 1 else ""
        raise InputError(
            f"{evidence} fit none of tri, square, hex and moore, which have 4, 5, 7 and 9 inputs, "
            f"not {inputs}; name the lattice with --lattice{example}"
        )
    options.assume("lattice", f"assumed lattice {name}, from {evidence}")
    return builtin_lattice(name)


def settle_order(
    options: Options, lattice: Lattice, header: Sequence[str] = (), *, is_defined: bool = False
) -> Columns:
    """The column of each input. `is_defined` says that the form itself uses the lattice's order."""
    header = list(header) or [""] * lattice.arity
    own = tuple(range(lattice.arity))
    if (order := options.take_order()) is not None:
        columns = _ordered(tuple(_names(order)), lattice)
        if named_columns(header, lattice) not in (None, columns):
            raise InputError("the header names the inputs in another order than --order does")
        if any(header):
            check_names(header, lattice, columns)
        return columns
    if not any(header):
        if not is_defined:
            options.assume("order", f"assumed that the inputs are {_in_order(lattice, own)}")
        return own
    if named := named_columns(header, lattice, spare=lattice.arity > 2):
        if named != own or not named_columns(header, lattice):
            pairs = zip(named, input_names(lattice), strict=True)
            read = ", ".join(_as(header[column], name) for column, name in pairs)
            options.notes.append(f"the columns were read in the order {read}")
        return named
    columns = _around_the_centre(header, lattice, "lattice" in options.assumed)
    check_names(header, lattice, columns)
    note = (
        f"the names {quoted(', '.join(header))} do not give every position; "
        f"assumed that the inputs are {_in_order(lattice, columns)}"
    )
    options.assume("order" if columns == own else "neighbours", note)
    return columns


def hold_to_order(names: Sequence[str], lattice: Lattice, options: Options) -> None:
    """Names that are in the lattice's order by definition must not name other positions."""
    own = tuple(range(lattice.arity))
    if named := named_columns(names, lattice, spare=lattice.arity > 2):
        if named != own:
            raise InputError(
                f"by their names the inputs are out of order; on {lattice.name}, list them as "
                + ", ".join(names[column] for column in named)
            )
        return
    try:
        check_names(names, lattice, own)
    except InputError:
        options.notes.append(f"whatever their names, the inputs are {_in_order(lattice, own)}")


def other_readings(rule: Rule, options: Options) -> Iterator[tuple[str, Rule]]:
    """Where an order was assumed: the options for each other usual reading, and its rule."""
    if options.symmetry or not isinstance(rule, TableRule):
        return
    if "digits" in options.assumed:
        yield "its digits reversed", labelled(rule, table=np.flip(rule.table))
    if "order" not in options.assumed:
        return
    is_open = "lattice" in options.assumed
    for lattice in lattices_with(rule.lattice.arity) if is_open else [rule.lattice]:
        flags = [f"--lattice {lattice.name}"] * (lattice != rule.lattice)
        if flags:
            yield flags[0], labelled(rule, lattice=lattice)
        if (rows := reading_order(lattice)) and list(rows) != sorted(rows):
            table = rule.table.transpose(rows)
            yield " ".join([*flags, "--order rows"]), labelled(rule, lattice=lattice, table=table)


def _names(order: OrderLike) -> list[str]:
    if isinstance(order, str):
        return split_names(order.strip())
    if not isinstance(order, Sequence):
        raise InputError(f"the order is a list of names or 'rows', not {quoted(order)}")
    return list(map(str, order))


@lru_cache(maxsize=1)  # Every line of a list asks again.
def _ordered(names: tuple[str, ...], lattice: Lattice) -> Columns:
    is_rows = [name.lower() for name in names] == ["rows"]
    if columns := reading_order(lattice) if is_rows else named_columns(names, lattice):
        return columns
    rows = ", or say rows" if reading_order(lattice) else ""
    raise InputError(
        f"--order {quoted(','.join(names))} does not fit {lattice.name}; name each of its inputs "
        f"once, from {','.join(input_names(lattice))}{rows}"
    )


def _around_the_centre(header: Sequence[str], lattice: Lattice, is_assumed: bool) -> Columns:
    """The lattice's order, but for a column that is named as the cell itself."""
    columns, found = list(range(lattice.arity)), positions(header)
    is_compass = all(found) and any(position and position.is_sure for position in found)
    centres = [
        i for i, p in enumerate(found) if p and p.place == CENTRE and (p.is_sure or is_compass)
    ]
    if len(centres) == 1 and centres[0] != lattice.centre:
        if is_assumed:
            raise InputError(
                f"the column {quoted(header[centres[0]])} is not the first, as it is on "
                f"{lattice.name}; name the lattice with --lattice"
            )
        columns.insert(lattice.centre, columns.pop(centres[0]))
    return tuple(columns)


def _in_order(lattice: Lattice, columns: Columns) -> str:
    if lattice.is_line and columns == reading_order(lattice):
        return "listed from left to right"
    names = sorted(zip(columns, input_names(lattice), strict=True))
    return f"in the order {', '.join(name for _, name in names)}"


def _as(written: str, name: str) -> str:
    return written if written.lower() == name.lower() else f"{written or 'unnamed'} (as {name})"
