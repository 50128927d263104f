"""Which column is which input of a lattice, going by the columns' names."""

import math
import re
from collections.abc import Sequence
from typing import TypeAlias

from ncca_prove.formats.tables.position_names import (
    CENTRE,
    Offset,
    Position,
    mentions_direction,
    positions,
)
from ncca_prove.rules.diagrams import compass_names
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.lattice import Lattice

Columns: TypeAlias = tuple[int, ...]
"""For each input of the lattice, the column that holds it."""


def numbered_names(lattice: Lattice) -> list[str]:
    """Names that suit every lattice. This program writes them over a table."""
    names = [f"n{number}" for number in range(1, lattice.arity)]
    names.insert(lattice.centre, "centre")
    return names


def input_names(lattice: Lattice) -> list[str]:
    """The most telling names of the inputs, in the lattice's order."""
    if not lattice.is_periodic:
        return [
            "centre",
            *(lattice.spelled(c).replace(" ", "*") for c in lattice.neighbourhoods[0][1:]),
        ]
    if lattice.dimension == 2 and (compass := compass_names(lattice)):
        return compass
    offsets = [offset for offset in _offsets(lattice) if offset]
    if len(offsets) < lattice.arity:
        return numbered_names(lattice)
    if lattice.dimension == 1:
        return [f"{x:+}" if x else "0" for x, _, _ in offsets]
    if all(sum(map(abs, offset)) <= 1 for offset in offsets):
        steps = (zip("xyz", offset, strict=True) for offset in offsets)
        return ["".join("-+"[n > 0] + axis for axis, n in step if n) or "C" for step in steps]
    return [f"({','.join(map(str, offset[: lattice.dimension]))})" for offset in offsets]


def split_names(text: str) -> list[str]:
    """`N,W,C,E,S`, `(0,1) (1,0)` or `NWCES`."""
    names: list[str] = re.findall(r"(?:[^\s,;|(\[{]|[(\[{][^)\]}]*[)\]}]?)+", text)
    return list(names[0]) if len(names) == 1 and re.fullmatch(r"(?i)[nsewclrud]+", text) else names


def reading_order(lattice: Lattice) -> Columns | None:
    """Left to right, then downwards. None where the cells do not all have one shape."""
    if lattice.sites > 1 or not lattice.is_periodic:
        return None
    cells = lattice.neighbourhoods[0]
    return tuple(map(sorted(cells, key=lambda cell: cell[::-1]).index, cells))


def named_columns(names: Sequence[str], lattice: Lattice, *, spare: int = 0) -> Columns | None:
    """The columns, if the names are those of the lattice's inputs. `spare` may be others."""
    if by_words := _by_words(names, lattice):
        return by_words
    found = positions(names)
    inputs = _inputs(found, lattice)
    strays = [position for position, i in zip(found, inputs, strict=True) if i is None]
    if len(names) != lattice.arity or len(strays) > spare or any(p and p.is_sure for p in strays):
        return None
    free = [i for i in range(lattice.arity) if i not in inputs]
    if len(free) != len(strays):
        return None
    whole = [free.pop() if i is None else i for i in inputs]
    return tuple(map(whole.index, range(lattice.arity)))


def check_names(names: Sequence[str], lattice: Lattice, columns: Columns) -> None:
    """Refuse a name that surely means another position than the one its column is read as."""
    found = positions(names)
    for column, (position, i) in enumerate(zip(found, _inputs(found, lattice), strict=True)):
        is_telling = position.is_sure if position else mentions_direction(names[column])
        if not is_telling or (i is not None and columns[i] == column):
            continue
        if i is None and _is_shapeless(lattice):
            continue
        fault = f"is no input of {lattice.name}" if i is None else "is out of place or repeated"
        fault = fault if position else "names a direction in words that are not understood"
        raise InputError(
            f"the column {quoted(names[column])} {fault}; "
            f"head the inputs {', '.join(input_names(lattice))}, in any order"
        )


def _by_words(names: Sequence[str], lattice: Lattice) -> Columns | None:
    """On a group, the columns if all but one bear the words of the neighbours."""
    if lattice.is_periodic or len(names) != lattice.arity:
        return None
    given, words = ([re.sub(r"[\s*]", "", x) for x in xs] for xs in (names, input_names(lattice)))
    others = [column for column, name in enumerate(given) if name not in words[1:]]
    is_whole = len(others) == 1 and len(set(given)) == len(given)
    return (others[0], *map(given.index, words[1:])) if is_whole else None


def _inputs(found: Sequence[Position | None], lattice: Lattice) -> list[int | None]:
    """The input of the lattice at each position, if it has one."""
    known: dict[Offset | int | None, int] = {
        offset: i for i, offset in enumerate(_offsets(lattice)) if offset
    }
    around = {p.place for p in found if p and not isinstance(p.place, int)} - {CENTRE}
    if not around <= set(known) and _is_hexagon(lattice, around):
        # However a hexagon is drawn, its neighbours go round in the same order.
        clockwise = sorted(around, key=lambda v: math.atan2(v[0], -v[1]) % math.tau)
        known = {offset: i for i, offset in enumerate([CENTRE, *clockwise])}
    known.update(enumerate(lattice.neighbour_indices, 1))
    return [known.get(position and position.place) for position in found]


def _offsets(lattice: Lattice) -> list[Offset | None]:
    """Each input's offset, where that is the same for every cell."""
    if not lattice.is_periodic:
        return [CENTRE, *[None] * lattice.degree]
    found: list[Offset | None] = []
    for cells in zip(*lattice.neighbourhoods, strict=True):
        step = [*cells[0][:-1], 0, 0]
        is_same = all(cell == (*cells[0][:-1], site) for site, cell in enumerate(cells))
        found.append((step[0], step[1], step[2]) if is_same and not any(step[3:]) else None)
    return found


def _is_hexagon(lattice: Lattice, around: set[Offset]) -> bool:
    """Whether this is the lattice of hexagons, and these are three pairs of opposite directions."""
    is_ring = all(max(abs(x), abs(y)) == 1 and (-x, -y, 0) in around for x, y, _ in around)
    is_hex = lattice.neighbourhoods == builtin_lattice("hex").neighbourhoods
    return is_hex and is_ring and len(around) == lattice.degree


def _is_shapeless(lattice: Lattice) -> bool:
    """As on triangles: no direction is one input, and every order is a turn or a reflection."""
    *named, full = lattice.symmetries
    return lattice.sites > 1 and any(symmetry.order == full.order for symmetry in named)
