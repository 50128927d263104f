"""Currents in the terminal, as arrows between cells, and as JSON."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import Any

from rich.console import Group, RenderableType
from rich.table import Table

from ncca_prove.laws.currents.channels import Channel, Current
from ncca_prove.report.pictures.tiling import tiling
from ncca_prove.report.text.console import text
from ncca_prove.report.words.currents import Figure, blocks, heading, state_label
from ncca_prove.rules.states import States
from ncca_prove.space.lattice import Lattice

MOST_FIGURES = 12
MOST_LINES = 8
MATRIX_STATES = 10

_ARROWS = "→↘↓↙←↖↑↗"
_WIDEST = 40


def channel_json(lattice: Lattice, current: Channel) -> dict[str, Any]:
    """The cells of a current."""
    return {
        "from": list(lattice.coordinates(current.source)),
        "to": list(lattice.coordinates(current.target)),
        "sees": [list(lattice.coordinates(cell)) for cell in current.sees],
    }


def current_json(lattice: Lattice, current: Current) -> dict[str, Any]:
    """One entry of `currents`."""
    values = [[*filling, amount] for filling, amount in sorted(current.values.items())]
    return channel_json(lattice, current) | {"values": values}


def figures_terminal(lattice: Lattice, states: States, figures: Sequence[Figure]) -> RenderableType:
    """Each figure, with its caption and its table on the right."""
    width = max(len(label) for figure in figures for label in figure.labels.values())
    drawings = [_drawing(lattice, figure, width) for figure in figures[:MOST_FIGURES]]
    is_tall = any(len(lines) > 1 for lines in drawings) or any(f.current for f in figures)
    grid = Table.grid(padding=(is_tall, 4))
    grid.add_column(overflow="fold")
    grid.add_column(overflow="fold")
    for figure, lines in zip(figures, drawings, strict=False):
        table = _table(figure.current, states) if figure.current else ()
        grid.add_row(text("\n".join(lines), "bold"), text("\n".join([figure.caption, *table])))
    if len(figures) <= MOST_FIGURES:
        return grid
    return Group(grid, text(f"and {len(figures) - MOST_FIGURES:,} more, which --json lists"))


def aligned(rows: Sequence[Sequence[object]]) -> list[str]:
    """A matrix, with columns of one width."""
    width = max(len(str(entry)) for row in rows for entry in row)
    return [" ".join(str(entry).rjust(width) for entry in row) for row in rows]


def _table(current: Current, states: States) -> Iterator[str]:
    found = blocks(current)
    if len(found) > MOST_LINES and len(current.sees) == 2 and len(states) <= MATRIX_STATES:
        rows = [[a, *(current.values.get((a, b), ".") for b in states)] for a in states]
        yield from aligned([["a\\b", *states], *rows])
        return
    for block in islice(found, MOST_LINES):
        yield f"{block.amount} at ({', '.join(state_label(s, states) for s in block.states)})"
    more = len(found) - MOST_LINES
    yield f"and {more:,} more such lines; --json has all" if more > 0 else "and otherwise 0"


def _drawing(lattice: Lattice, figure: Figure, width: int) -> list[str]:
    """The cells in place, with a row and a gap between them for the arrow; or else as a list."""
    centres = {cell: tiling(lattice).centre(cell) for cell in figure.labels}
    pitch, left = (width + 4) // 2 * 2, min(z.real for z in centres.values())
    levels = sorted({round(z.imag, 3) for z in centres.values()})
    if any(below - above > 1.01 for above, below in pairwise(levels)):
        return _listed(lattice, figure)
    places = {
        cell: (2 * levels.index(round(z.imag, 3)), round((z.real - left) * pitch) + width // 2)
        for cell, z in centres.items()
    }
    marks = [(*places[cell], label) for cell, label in figure.labels.items()]
    (row, column), (end_row, end_column) = places[figure.source], places[figure.target]
    if row == end_row and abs(end_column - column) > pitch:
        arch = "─" * (abs(end_column - column) - 1)
        arch = f"╭{arch}↓" if column < end_column else f"↓{arch}╮"
        marks.append((row - 1, min(column, end_column) + len(arch) // 2, arch))
    else:
        arrow = _ARROWS[heading(lattice, figure.source, figure.target)]
        marks.append(((row + end_row) // 2, (column + end_column) // 2, arrow))
    lines: dict[int, str] = {}
    for row, middle, mark in sorted(marks):
        start, line = middle - len(mark) // 2, lines.get(row, "")
        if start < len(line) or start > _WIDEST or lattice.dimension > 2:
            return _listed(lattice, figure)
        lines[row] = line.ljust(start) + mark
    return [lines.get(row, "") for row in range(min(lines), max(lines) + 1)]


def _listed(lattice: Lattice, figure: Figure) -> list[str]:
    entries = {
        cell: f"{label} at ({','.join(map(str, lattice.coordinates(cell)))})"
        for cell, label in sorted(figure.labels.items())
    }
    first = f"{entries.pop(figure.source)} → {entries.pop(figure.target)}"
    return [first, *(f"with {entry}" for entry in entries.values())]
