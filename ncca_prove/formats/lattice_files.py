"""Lattices by name, from a file, or from the shape of a table."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from ncca_prove.formats.documents import Document, load_document
from ncca_prove.formats.files import PathLike, read_text
from ncca_prove.runtime.errors import InputError, located, quoted
from ncca_prove.space.builtin_lattices import (
    BUILTIN_NAMES,
    builtin_lattice,
    is_builtin_name,
    is_group_name,
)
from ncca_prove.space.data_checks import LatticeError
from ncca_prove.space.groups.group_data import is_presentation, presentation_data
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.lattice_data import lattice_from_data

LatticeLike: TypeAlias = Lattice | PathLike | Mapping[str, Any]

MAX_LATTICE_BYTES = 2**20
HALF_RADIUS = re.compile(r"radius:([0-9]{1,2})\.5")


def load_lattice(source: LatticeLike, folder: PathLike = "") -> Lattice:
    """A built-in lattice, a presentation, a lattice file relative to the folder, or its data."""
    if isinstance(source, Lattice):
        return source
    if isinstance(source, Mapping):
        return lattice_in(Document(source))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a lattice is a name, a path or a table of keys, not {quoted(source)}")
    if isinstance(source, str) and is_builtin_name(source) and not is_group_name(source):
        return builtin_lattice(source)
    path = Path(folder, source)
    if not os.path.exists(path) or os.path.isdir(path):
        if is_builtin_name(plain := str(source).strip().lower()):
            return builtin_lattice(plain)
        if half := HALF_RADIUS.fullmatch(plain):
            return wolfram_line(2 * int(half[1]) + 2)
        if is_presentation(plain):
            return lattice_in(Document(presentation_data(str(source))))
        if plain == "margolus" or plain.startswith("square4_"):
            raise InputError(
                f"{quoted(plain)} names a partition for block rules, and this needs a lattice on "
                "which every cell is updated from its neighbours; verify, invariants, reversible, "
                "run, flux and convert take block rules"
            )
        raise InputError(
            f"unknown lattice {quoted(str(source))}: it is not a file, nor one of {BUILTIN_NAMES}, "
            "nor a presentation such as <a, b | a^2, b^3>"
        )
    with located(str(path)):
        document = load_document(read_text(path, MAX_LATTICE_BYTES), str(path))
        if not document.data:
            raise InputError("the file is empty")
        name = f"custom-{path.stem}" if _is_reserved(path.stem, document.data) else path.stem
        printable = "".join(c if c.isprintable() else "?" for c in name[:100])
        return replace(lattice_in(document, name=printable), file=os.path.abspath(path))


@cache
def wolfram_line(inputs: int) -> Lattice:
    """Of an even number of inputs, Wolfram has one more on the left, and `line:N` on the right."""
    line, centre = builtin_lattice(f"line:{inputs}"), inputs // 2
    if inputs % 2:
        return line
    cells = [{"neighbours": [[i - centre] for i in range(inputs) if i != centre]}]
    name = f"radius:{centre - 1}.5"
    return lattice_from_data({"name": name, "dimension": 1, "centre": centre, "cells": cells})


def lattice_in(document: Document, *keys: str, name: str = "custom") -> Lattice:
    """The lattice described under these keys of a document."""
    data = document.data
    for key in keys:
        data = data[key]
    try:
        if not isinstance(data, Mapping):
            raise LatticeError("a lattice must be a table of keys")
        lattice = lattice_from_data({"name": name, **data})
        if _is_reserved(lattice.name, data):
            raise LatticeError(f"{lattice.name} is a built-in lattice; choose another name", "name")
    except LatticeError as error:
        raise InputError(error.cause, line=document.line(*keys, *error.path)) from None
    return lattice


def agreed_lattice(declared: Lattice | None, asked: Lattice | None) -> Lattice | None:
    """The lattice that a file and the user both mean."""
    if declared and asked and declared.graph != asked.graph:
        raise InputError(f"the rule is on lattice {declared.name}, but --lattice says {asked.name}")
    return declared or asked


def _is_reserved(name: str, data: Mapping[str, Any]) -> bool:
    """Saved files refer to a built-in lattice by name alone, in any letter case.

    A group's name is reserved only among groups, so that older lattice files still open.
    """
    name = name.strip().lower()
    return "generators" in data if is_group_name(name) else is_builtin_name(name)
