"""Labelled cells in the terminal, with arrows between them."""

import cmath
from collections.abc import Mapping, Sequence
from itertools import pairwise

from ncca_prove.report.pictures.tiling import tiling
from ncca_prove.space.lattice import Cell, Lattice

_ARROWS = "→↘↓↙←↖↑↗"
_WIDEST = 40


def arrow_lines(
    lattice: Lattice, labels: Mapping[Cell, str], arrows: Sequence[tuple[Cell, Cell]], width: int
) -> list[str]:
    """The cells in place, with a row and a gap between them for the arrows; or else as a list.
    Each label gets at least this `width`."""
    if not lattice.is_periodic:
        return _listed(lattice, labels, arrows)
    if lattice.is_line and lattice.sites == 1 and len(arrows) > 1:
        return _row(labels, arrows)
    centres = {cell: tiling(lattice).centre(cell) for cell in labels}
    width = max(width, *map(len, labels.values()))
    pitch, left = (width + 4) // 2 * 2, min(z.real for z in centres.values())
    levels = sorted({round(z.imag, 3) for z in centres.values()})
    if any(below - above > 1.01 for above, below in pairwise(levels)):
        return _listed(lattice, labels, arrows)
    places = {
        cell: (2 * levels.index(round(z.imag, 3)), round((z.real - left) * pitch) + width // 2)
        for cell, z in centres.items()
    }
    marks = [(*places[cell], label) for cell, label in labels.items()]
    for source, target in arrows:
        (row, column), (end_row, end_column) = places[source], places[target]
        if row == end_row and abs(end_column - column) > pitch:
            arch = "─" * (abs(end_column - column) - 1)
            arch = f"╭{arch}↓" if column < end_column else f"↓{arch}╮"
            marks.append((row - 1, min(column, end_column) + len(arch) // 2, arch))
        else:
            eighths = round(cmath.phase(centres[target] - centres[source]) / cmath.pi * 4) % 8
            marks.append(((row + end_row) // 2, (column + end_column) // 2, _ARROWS[eighths]))
    lines: dict[int, str] = {}
    for row, middle, mark in sorted(marks):
        start, line = middle - len(mark) // 2, lines.get(row, "")
        if start < len(line) or start > _WIDEST or lattice.dimension > 2:
            return _listed(lattice, labels, arrows)
        lines[row] = line.ljust(start) + mark
    return [lines.get(row, "") for row in range(min(lines), max(lines) + 1)]


def _row(labels: Mapping[Cell, str], arrows: Sequence[tuple[Cell, Cell]]) -> list[str]:
    """An arch for each arrow, on the lowest line that has room for it."""
    pitch, first = max(map(len, labels.values())) + 1, min(labels)[0]
    lines: list[str] = []
    for source, target in sorted(arrows, key=min):
        start, end = sorted((cell[0] - first + 1) * pitch - 2 for cell in (source, target))
        span = "─" * (end - start - 1)
        free = next((i for i, line in enumerate(lines) if len(line) <= start), len(lines))
        lines += [""] * (free == len(lines))
        lines[free] = lines[free].ljust(start) + (f"╭{span}↓" if source < target else f"↓{span}╮")
    return [*lines[::-1], " ".join(labels[cell].rjust(pitch - 1) for cell in sorted(labels))]


def _listed(
    lattice: Lattice, labels: Mapping[Cell, str], arrows: Sequence[tuple[Cell, Cell]]
) -> list[str]:
    at = "at" if lattice.is_periodic else "in cell"
    entries = {cell: f"{label} {at} {lattice.spelled(cell)}" for cell, label in labels.items()}
    others = [entries[cell] for cell in sorted(labels) if not any(cell in ends for ends in arrows)]
    return [f"{entries[a]} → {entries[b]}" for a, b in arrows] + [f"with {x}" for x in others]
