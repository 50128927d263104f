"""The order in which a manuscript writes the rule's arguments."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from ncca_prove.formats.tables.input_order import (
    Columns,
    check_names,
    input_names,
    named_columns,
    reading_order,
    split_names,
)
from ncca_prove.manuscript.passages import Passage
from ncca_prove.manuscript.prose import Prose
from ncca_prove.manuscript.tokens import joined
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.lattice_data import lattice_from_data, lattice_to_data

_ADVICE = "give the order as an option, or as % ncca: order"
_POSITION = (
    r"(?:the )?(?:(?:north|south)-?(?:east|west)?|east|west"
    r"|left|right|up|down|top|bottom|cent(?:re|er)|self)\b"
)
_CELL = r"(?:cent(?:ral|re|er)(?: cell)?|cell itself|cell's own state|own state)"


def given_columns(order: str, lattice: Lattice) -> Columns:
    """From `N,W,C,E,S` or `rows`."""
    is_rows = order.lower() == "rows"
    if columns := reading_order(lattice) if is_rows else named_columns(split_names(order), lattice):
        return columns
    raise InputError(
        f"the order {quoted(order)} does not fit {lattice.name}; name each of its inputs once, "
        f"from {','.join(input_names(lattice))}"
    )


def written_columns(rule: str, lattice: Lattice, prose: Prose, passages: list[Passage]) -> Columns:
    """By names such as f(n,w,c,e,s), or else the lattice's. Raises InputError if in doubt."""
    own = tuple(range(lattice.arity))
    inline = [*_arguments(rule, [p for p in passages if not p.is_display]), *_listed(prose)]
    displayed = list(_arguments(rule, [p for p in passages if p.is_display]))
    lists = [names for names in inline + displayed if len(set(names)) == len(names) == len(own)]
    found = [(names, columns) for names in lists if (columns := _columns(names, lattice))]
    # A display may well have the arguments turned or mirrored, so only the first one counts.
    orders = {columns for names, columns in found if names in inline} or {c for _, c in found[:1]}
    if len(orders) > 1:
        raise InputError(f"the text has the rule's arguments in several orders; {_ADVICE}")
    if orders:
        return orders.pop()
    centres = re.findall(
        rf"\$([^$]*)\$ (?:is|being|denotes) the (?:state of the )?{_CELL}", prose.written
    )
    for names in lists:
        try:
            check_names(names, lattice, own)
            is_clear = all(names.index(c) == lattice.centre for c in centres if c in names)
        except InputError:
            is_clear = False
        if not is_clear:
            raise InputError(f"the order of {rule}({','.join(names)}) is not clear; {_ADVICE}")
    if said := re.search(rf"{_CELL} (?:\w+ ){{0,3}}?(first|last|in the middle)", prose.text):
        place = {"first": 0, "last": len(own) - 1}.get(said[1], len(own) // 2)
        if place != lattice.centre:
            raise InputError(f"the text has {quoted(said[0])}; {_ADVICE}")
    return own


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


def _arguments(rule: str, passages: list[Passage]) -> Iterator[list[str]]:
    """Of the first value of the rule in each."""
    for passage in passages:
        text = joined(token for row in passage.rows for token in row.tokens)
        text = re.sub(r"\\(left|right|math[a-z]+|text[a-z]*|rm|[,; ])|\s", "", text)
        if call := re.search(rf"(?<![A-Za-z])(?:var)?{re.escape(rule)}\(([^()]*)\)", text):
            yield re.split(r"[,;](?![^{}]*\})", call[1])


def _listed(prose: Prose) -> Iterator[list[str]]:
    """As in "in the order north, west, centre, east and south"."""
    run = rf"\b(?:order|arguments|inputs)\b[^.]{{0,40}}?({_POSITION}(?:(?:, |,? and ){_POSITION})+)"
    for found in re.finditer(run, prose.text):
        yield re.split(",? and |, ", found[1].replace("the ", ""))


def _columns(names: list[str], lattice: Lattice) -> Columns | None:
    # In x_N, x_W, … only the subscript tells.
    subscripts = [re.sub(r"^[^_]*_|[{}]", "", name) for name in names]
    spare = int(lattice.arity > 3)
    return named_columns(names, lattice, spare=spare) or named_columns(subscripts, lattice)
