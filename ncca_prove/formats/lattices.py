"""Lattices by name or from a file."""

import os
import tomllib
from pathlib import Path
from typing import TypeAlias

from ncca_prove.formats.files import PathLike, read_text
from ncca_prove.model.builtin_lattices import BUILTIN_NAMES, builtin_lattice, is_builtin_name
from ncca_prove.model.errors import InputError, located, quoted
from ncca_prove.model.lattice import Lattice
from ncca_prove.model.lattice_data import lattice_from_data

LatticeLike: TypeAlias = Lattice | PathLike


def load_lattice(source: LatticeLike, folder: PathLike = "") -> Lattice:
    """A built-in lattice, or the lattice file at a path relative to the folder."""
    if isinstance(source, Lattice):
        return source
    if isinstance(source, str) and is_builtin_name(source):
        return builtin_lattice(source)
    path = Path(folder, source)
    if not os.path.exists(path):
        raise InputError(
            f"unknown lattice {quoted(str(source))}: it is not a file, nor one of {BUILTIN_NAMES}"
        )
    with located(str(path)):
        return lattice_from_data({"name": path.stem} | tomllib.loads(read_text(path)))
