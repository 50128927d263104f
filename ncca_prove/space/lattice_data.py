"""Lattices as plain data, in the schema of a lattice file: checked, built and written back."""

import math
import re
from collections.abc import Mapping
from typing import Any

from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_DIMENSION, MAX_INPUTS, MAX_OFFSET, MAX_SITES
from ncca_prove.space.data_checks import (
    LatticeError,
    Path,
    check_keys,
    checked_integer,
    checked_list,
    where,
)
from ncca_prove.space.groups.cayley import CayleyGraph, cell_of
from ncca_prove.space.groups.group_data import (
    GROUP_KEYS,
    group_to_data,
    read_neighbours,
    read_presentation,
)
from ncca_prove.space.lattice import Cell, Lattice, Periodic, Point
from ncca_prove.space.symmetry import Permutation, Symmetry

LATTICE_FORMAT = 1
MAX_SYMMETRIES = 32
"""The most names in a file, and the most generators under each."""
_KEYS = ("format", "name", "dimension", "centre", "cells", "symmetries", "basis")


def lattice_from_data(data: Mapping[str, Any]) -> Lattice:
    """Check the data and build its lattice."""
    if checked_integer(data.get("format", 1), 1, None, ("format",)) != LATTICE_FORMAT:
        raise LatticeError(f"lattice format {data['format']} is newer than this release", "format")
    is_group = "generators" in data or "relations" in data
    check_keys(data, GROUP_KEYS if is_group else _KEYS, ())
    name = data.get("name")
    if not isinstance(name, str) or not name.isprintable() or not 0 < len(name) <= 100:
        raise LatticeError("name must be one line of 1 to 100 printable characters", "name")
    return _cayley_graph(name, data) if is_group else _periodic(name, data)


def _cayley_graph(name: str, data: Mapping[str, Any]) -> CayleyGraph:
    presentation = read_presentation(data)
    neighbours = read_neighbours(data, presentation)
    symmetries = _symmetries(data.get("symmetries", {}), len(neighbours), 0)
    return CayleyGraph(
        name, (tuple(map(cell_of, [b"", *neighbours])),), 0, symmetries, presentation
    )


def _periodic(name: str, data: Mapping[str, Any]) -> Periodic:
    dimension = checked_integer(data.get("dimension"), 1, MAX_DIMENSION, ("dimension",))
    sites = checked_list(data.get("cells"), 1, MAX_SITES, ("cells",))
    neighbours = [_neighbours(sites, site, dimension) for site in range(len(sites))]
    degree = len(neighbours[0])
    for site, cells in enumerate(neighbours):
        if len(cells) != degree:
            raise LatticeError(
                f"cell {site} has {len(cells)} neighbours and cell 0 has {degree}; "
                "one rule serves every cell, so they need the same number",
                *("cells", site, "neighbours"),
            )
    centre = checked_integer(data.get("centre", 0), 0, degree, ("centre",))
    axes = [[float(i == j) for j in range(dimension)] for i in range(dimension)]
    basis = checked_list(data.get("basis", axes), dimension, dimension, ("basis",))
    return Periodic(
        name,
        tuple(
            (*cells[:centre], (*[0] * dimension, site), *cells[centre:])
            for site, cells in enumerate(neighbours)
        ),
        centre,
        _symmetries(data.get("symmetries", {}), degree, centre),
        tuple(_point(vector, dimension, ("basis", i)) for i, vector in enumerate(basis)),
        tuple(
            _point(
                entry.get("position", [site / len(sites)] * dimension),
                dimension,
                ("cells", site, "position"),
            )
            for site, entry in enumerate(sites)
        ),
    )


def lattice_to_data(lattice: Lattice) -> dict[str, Any]:
    """The inverse of `lattice_from_data`."""
    indices = lattice.neighbour_indices
    return {
        "format": LATTICE_FORMAT,
        "name": lattice.name,
        **(group_to_data(lattice) if isinstance(lattice, CayleyGraph) else _periodic_data(lattice)),
        "symmetries": {
            symmetry.name: [[indices.index(p[i]) + 1 for i in indices] for p in symmetry.generators]
            for symmetry in lattice.symmetries[1:-1]
        },
    }


def _periodic_data(lattice: Lattice) -> dict[str, Any]:
    lattice, indices = lattice.periodic("a list of offsets"), lattice.neighbour_indices
    return {
        "dimension": lattice.dimension,
        "centre": lattice.centre,
        "basis": [list(vector) for vector in lattice.basis],
        "cells": [
            {
                "neighbours": [list(lattice.coordinates(cells[i])) for i in indices],
                "position": list(position),
            }
            for cells, position in zip(lattice.neighbourhoods, lattice.positions, strict=True)
        ],
    }


def _neighbours(sites: list[Any], site: int, dimension: int) -> list[Cell]:
    check_keys(sites[site], ("neighbours", "position"), ("cells", site))
    path: Path = ("cells", site, "neighbours")
    cells: list[Cell] = []
    shortest = dimension + (len(sites) > 1)
    for i, entry in enumerate(checked_list(sites[site].get("neighbours"), 1, MAX_INPUTS - 1, path)):
        here = (*path, i)
        if isinstance(entry, list | tuple) and len(entry) not in (dimension + 1, shortest):
            wanted = f"{dimension} offset{'s' * (dimension > 1)}"
            wanted += ", then the number of a cell of the period" * (len(sites) > 1)
            raise LatticeError(f"neighbour {quoted(entry)} must have {wanted}", *here)
        numbers = checked_list(entry, shortest, dimension + 1, here)
        cell = (
            *(checked_integer(n, -MAX_OFFSET, MAX_OFFSET, here) for n in numbers[:dimension]),
            numbers[dimension] if len(numbers) > dimension else 0,
        )
        if type(cell[-1]) is not int or not 0 <= cell[-1] < len(sites):
            raise LatticeError(
                f"neighbour {quoted(entry)} names cell {quoted(cell[-1])}, "
                f"but the period has cells 0 to {len(sites) - 1}",
                *here,
            )
        if cell == (*[0] * dimension, site):
            raise LatticeError(f"cell {site} is listed as its own neighbour", *here)
        if cell in cells:
            raise LatticeError(f"cell {site} lists the neighbour {entry} twice", *here)
        cells.append(cell)
    return cells


def _symmetries(given: object, degree: int, centre: int) -> tuple[Symmetry, ...]:
    if not isinstance(given, Mapping) or len(given) > MAX_SYMMETRIES:
        cause = f"symmetries must be a table of names, up to the limit of {MAX_SYMMETRIES}"
        raise LatticeError(cause, "symmetries")
    numbers = list(range(1, degree + 1))
    indices = [i for i in range(degree + 1) if i != centre]

    def on_inputs(images: list[int]) -> Permutation:
        moved = [indices[number - 1] for number in images]
        return (*moved[:centre], centre, *moved[centre:])

    named: dict[str, Symmetry] = {}
    for name, generators in given.items():
        path: Path = ("symmetries", name)
        if name in ("none", "permutation"):
            raise LatticeError(f"every lattice has the symmetry {name}; leave it out", *path)
        if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,39}", name):
            raise LatticeError(f"{quoted(name)} is not a name: use letters, digits, - and _", *path)
        for i, images in enumerate(checked_list(generators, 1, MAX_SYMMETRIES, path)):
            integers = isinstance(images, list | tuple) and all(type(n) is int for n in images)
            if not integers or sorted(images) != numbers:
                raise LatticeError(
                    f"symmetry {name}: {quoted(images)} is not a permutation "
                    f"of the neighbours 1 to {degree}",
                    *(*path, i),
                )
        named[name] = Symmetry(name, degree + 1, centre, tuple(map(on_inputs, generators)))
        try:
            _ = named[name].order
        except InputError as error:
            raise LatticeError(error.cause, *path) from None
    if {"rotation", "dihedral"} <= set(named) and not named["dihedral"].includes(named["rotation"]):
        raise LatticeError("symmetry dihedral must include rotation", "symmetries", "dihedral")
    swap_and_cycle = [[2, 1, *numbers[2:]], [*numbers[1:], 1]] if degree > 1 else []
    return (
        Symmetry("none", degree + 1, centre, ()),
        *sorted(named.values(), key=lambda symmetry: symmetry.order),
        Symmetry("permutation", degree + 1, centre, tuple(map(on_inputs, swap_and_cycle))),
    )


def _point(value: object, dimension: int, path: Path) -> Point:
    numbers = checked_list(value, dimension, dimension, path)
    if not all(type(n) in (int, float) and abs(n) <= 1e6 and math.isfinite(n) for n in numbers):
        raise LatticeError(f"{where(path)} must hold numbers up to a million", *path)
    return tuple(map(float, numbers))
