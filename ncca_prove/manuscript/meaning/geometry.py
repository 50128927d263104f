"""The lattice that a rule's arguments lie on, with its inputs in the author's order."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from ncca_prove.formats.tables.input_order import (
    Columns,
    input_names,
    named_columns,
    reading_order,
    split_names,
)
from ncca_prove.manuscript.tex.tree import Unread
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_INPUTS
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.lattice_data import lattice_from_data, lattice_to_data

Offsets: TypeAlias = tuple[tuple[int, ...], ...]

_ARITIES = {"tri": 4, "square": 5, "hex": 7, "cubic": 7, "moore": 9}
_HINTS = {"plane": ("square", "moore"), "space": ("cubic",)}
_DRAWN: dict[tuple[int, ...], str] = {(1, 3, 1): "square", (3, 3, 3): "moore", (2, 3, 2): "hex"}
"""By the lengths of a matrix's rows."""


class Order(NamedTuple):
    """What the text tells of the arguments: their places, their names, or which is the cell."""

    offsets: Offsets = ()
    names: tuple[str, ...] = ()
    centre: int | None = None


def lattice_for(arity: int, hints: Sequence[str], order: Order, given: Lattice | None) -> Lattice:
    """`hints` are the lattices that the text has named, the latest first."""
    if order.offsets and not given:
        return _with_offsets(order.offsets)
    lattice = given or _named(arity, hints, order)
    if lattice.arity != arity:
        raise Unread(f"the rule has {arity} arguments here, but {lattice.arity} on {lattice.name}")
    if order.offsets and (columns := _columns(order.offsets, lattice)):
        return reordered(lattice, columns)
    if order.names and (columns := columns_by_name(order.names, lattice)):
        return reordered(lattice, columns)
    if order.centre is not None and not lattice.is_line:
        others = [i for i in range(arity) if i != order.centre]
        others.insert(lattice.centre, order.centre)
        return reordered(lattice, tuple(others))
    return lattice


def _named(arity: int, hints: Sequence[str], order: Order) -> Lattice:
    names = [name for hint in hints for name in _HINTS.get(hint, (hint,))]
    if arity == 5 and columns_by_name(order.names, builtin_lattice("square")):
        names.append("square")
    # With no hint, five or more arguments are as likely to lie in the plane as on a line.
    for name in names + ["line"] * ("unsaid" in hints or arity not in _ARITIES.values()):
        if name == "line" and 2 <= arity <= MAX_INPUTS:
            return builtin_lattice(f"line:{arity}")
        if _ARITIES.get(name) == arity:
            return builtin_lattice(name)
    raise Unread("its lattice is not known; give it as an option, or as % ncca: lattice hex")


def arity_of(hint: str) -> int | None:
    return _ARITIES.get(hint)


def columns_by_name(names: Sequence[str], lattice: Lattice) -> Columns | None:
    """In x_N, x_W, … only the subscript tells."""
    subscripts = [re.sub(r"^[^_]*_|[{}]", "", name) for name in names]
    spare = int(lattice.arity > 3)
    return named_columns(names, lattice, spare=spare) or named_columns(subscripts, lattice)


def drawn_offsets(places: str) -> Offsets:
    """Those of the entries of a matrix, from their columns and rows."""
    cells = [tuple(map(int, place.split(","))) for place in places.split()]
    rows = [y for _, y in cells]
    if name := _DRAWN.get(tuple(map(rows.count, dict.fromkeys(rows)))):
        shape = builtin_lattice(name).neighbourhoods[0]
        return tuple(sorted((cell[:-1] for cell in shape), key=lambda offset: offset[::-1]))
    middle = cells[(len(cells) - 1) // 2]
    return tuple((x - middle[0], y - middle[1]) for x, y in cells)


def _columns(offsets: Offsets, lattice: Lattice) -> Columns | None:
    own = [cell[:-1] for cell in lattice.neighbourhoods[0]] if lattice.is_periodic else []
    if lattice.sites > 1 or sorted(own) != sorted(offsets):
        return None
    return tuple(map(offsets.index, own))


@lru_cache(maxsize=32)
def _with_offsets(offsets: Offsets) -> Lattice:
    origin = (0,) * len(offsets[0])
    if origin not in offsets or not 2 <= len(set(offsets)) == len(offsets) <= MAX_INPUTS:
        raise Unread("the rule's arguments do not form a neighbourhood")
    for name in (*_ARITIES, f"line:{len(offsets)}"):
        if columns := _columns(offsets, lattice := builtin_lattice(name)):
            return reordered(lattice, columns)
    cells = [{"neighbours": [list(offset) for offset in offsets if offset != origin]}]
    shape = {"dimension": len(origin), "centre": offsets.index(origin), "cells": cells}
    return lattice_from_data({"name": f"{len(offsets)} cells as written", **shape})


def given_columns(order: str, lattice: Lattice) -> Columns:
    """From `N,W,C,E,S` or `rows`."""
    is_rows = order.lower() == "rows"
    if columns := reading_order(lattice) if is_rows else named_columns(split_names(order), lattice):
        return columns
    raise InputError(
        f"the order {quoted(order)} does not fit {lattice.name}; name each of its inputs once, "
        f"from {','.join(input_names(lattice))}"
    )


@lru_cache(maxsize=8)
def reordered(lattice: Lattice, columns: Columns) -> Lattice:
    """The same lattice with its inputs in that order, so that reports keep the author's."""
    inputs = sorted(range(lattice.arity), key=columns.__getitem__)
    if inputs == sorted(inputs):
        return lattice
    names = input_names(lattice)
    moved = replace(
        lattice,
        name=f"{lattice.name[:40].replace(':', ' ')} ({','.join(names[i] for i in inputs)[:50]})",
        neighbourhoods=tuple(tuple(cells[i] for i in inputs) for cells in lattice.neighbourhoods),
        centre=columns[lattice.centre],
        symmetries=tuple(
            replace(s, generators=tuple(tuple(columns[p[i]] for i in inputs) for p in s.generators))
            for s in lattice.symmetries
        ),
    )
    return replace(lattice_from_data(lattice_to_data(moved)), file=lattice.file)
