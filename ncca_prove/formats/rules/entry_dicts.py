"""Dicts from inputs to outputs: `{(1, 1, 0): 0}`, or `{"110": 0}` as CellPyLib has them."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ncca_prove.formats.documents import Document
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.tables.placement import settle_lattice, settle_order
from ncca_prove.formats.tables.probabilities import probability
from ncca_prove.formats.tables.rows import Rows, rows_from_lists, table_layout
from ncca_prove.rules.states import parse_integer
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.lattice import Lattice

_WORD = re.compile(r"[0-9A-Z*]{2,}")
"""States from 10 on are capitals, as `numpy.base_repr` writes them."""
_LIST = re.compile(r"[(\[]? *([-0-9*]+(?:[, ] *[-0-9*]+)+) *[)\]]?")


def is_entry_dict(data: object) -> bool:
    """Whether the keys are inputs, and not those of a rule file."""
    return isinstance(data, Mapping) and any(
        isinstance(key, tuple) or re.match(r"[(\[]?[-0-9*]", str(key)) for key in data
    )


def entry_rows(
    document: Document, options: Options, *, is_whole: bool = True
) -> tuple[Rows, Lattice]:
    """A row for each key, with its inputs in the lattice's order."""
    keys, lists = list(document.data), []
    for key, output in document.data.items():
        try:
            lists.append([*_inputs(key), _output(output)])
        except InputError as error:
            raise InputError(error.cause, line=document.line(key)) from None
    count, is_word = len(lists[0]) - 1, isinstance(keys[0], str) and not _LIST.fullmatch(keys[0])
    evidence = f"keys of {count} digits" if is_word else f"{count + 1} columns"
    lattice = settle_lattice(options, count, evidence, is_word=is_word)
    rows = rows_from_lists(
        lists,
        lattice.arity + 1,
        table_layout(lattice),
        lambda i: document.line(keys[i]),
        is_whole,
        is_whole,
    )
    return rows.with_inputs(settle_order(options, lattice)), lattice


def _inputs(key: object) -> list[Any]:
    if isinstance(key, tuple):
        return list(key)
    if isinstance(key, str) and _WORD.fullmatch(key):
        return [digit if digit == "*" else int(digit, 36) for digit in key]
    if isinstance(key, str) and (found := _LIST.fullmatch(key)):
        return [
            part if part == "*" else parse_integer(part) for part in re.split("[, ]+", found[1])
        ]
    raise InputError(f"the key {quoted(key)} is not a tuple of inputs, nor a string of digits")


def _output(value: object) -> object:
    if isinstance(value, str) and value != "*":
        return probability(value) or parse_integer(value)
    return int(value) if isinstance(value, bool | np.bool_) else value
