"""A witness before and after one step, with both totals, in every kind of output."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from rich.columns import Columns
from rich.console import Group, RenderableType

from ncca_prove.model.lattice import Cell, Lattice
from ncca_prove.model.pattern import Witness
from ncca_prove.report.latex import Latex
from ncca_prove.report.terminal import text
from ncca_prove.report.text_cells import text_cells

if TYPE_CHECKING:
    from ncca_prove.finite.example_step import ExampleStep
    from ncca_prove.report.picture import Panel

Step: TypeAlias = "Witness | ExampleStep"
Frame = tuple[str, Mapping[Cell, int], int, frozenset[Cell]]
"""A title, the cells, their total, and the cells that differ from the background."""


def witness_cells(lattice: Lattice, witness: Witness) -> list[tuple[tuple[int, ...], int]]:
    """The coordinates and the state of each cell of the pattern."""
    return [(lattice.coordinates(cell), state) for cell, state in sorted(witness.before.items())]


def witness_json(lattice: Lattice, witness: Witness) -> dict[str, Any]:
    """The `witness` object of `--json`."""
    cells = [[*place, state] for place, state in witness_cells(lattice, witness)]
    return {"background": witness.background, "cells": cells, "change": witness.change}


def witness_terminal(lattice: Lattice, witness: Step) -> RenderableType:
    """Side by side where there is room."""
    frames = [
        Group(
            text(f"{title}: total {total}", "bold"),
            text_cells(lattice, {cell: str(state) for cell, state in cells.items()}, marked),
        )
        for title, cells, total, marked in _frames(witness)
    ]
    return Columns(frames, padding=(1, 5))


def witness_latex(lattice: Lattice, witness: Step) -> Latex:
    """A centred display for a document that extends `document.tex`."""
    from ncca_prove.report.tikz import tikz_cells

    pictures, captions = [], []
    for title, cells, total, marked in _frames(witness):
        labels = {cell: Latex(f"${state}$") for cell, state in cells.items()}
        pictures.append(tikz_cells(lattice, labels, marked))
        captions.append(f"{title}: total ${total}$")
    return Latex(
        "\\begin{center}\\fit{\\begin{tabular}{c@{\\quad}c@{\\quad}c}\n"
        + "\n& $\\longrightarrow$ &\n".join(pictures)
        + "\\\\\\noalign{\\medskip}\n"
        + " & & ".join(captions)
        + "\n\\end{tabular}}\\end{center}"
    )


def witness_panels(lattice: Lattice, witness: Step) -> list["Panel"]:
    """One row of a picture."""
    from ncca_prove.report.picture import Panel

    return [Panel(f"{t}: total {total}", lattice, cells) for t, cells, total, _ in _frames(witness)]


def _frames(witness: Step) -> list[Frame]:
    before = {cell: witness.before.get(cell, witness.background) for cell in witness.after}
    moved = frozenset(cell for cell, state in witness.after.items() if state != witness.background)
    return [
        ("before", before, witness.total_before, frozenset(witness.before)),
        ("after", witness.after, witness.total_after, moved),
    ]
