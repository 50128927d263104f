"""Finitely many labelled cells on a uniform background."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from ncca_prove.space.lattice import Cell, Lattice

T = TypeVar("T")


def views(lattice: Lattice, cells: Mapping[Cell, T], background: T) -> dict[Cell, tuple[T, ...]]:
    """The inputs of every cell that reads part of the pattern."""
    seen: dict[Cell, list[T]] = {}
    for cell, label in cells.items():
        for reader, index in lattice.readers(cell):
            if reader not in seen:
                seen[reader] = [background] * lattice.arity
            seen[reader][index] = label
    return {reader: tuple(inputs) for reader, inputs in seen.items()}


def placed(lattice: Lattice, inputs: Iterable[T], background: T, site: int = 0) -> dict[Cell, T]:
    """The pattern in which the cell at the origin has these inputs, and there is nothing else."""
    cells = zip(lattice.neighbourhoods[site], inputs, strict=True)
    return {cell: label for cell, label in cells if label != background}
