"""A witness before and after one step, with both totals, in every kind of output."""

from typing import Any

from rich.columns import Columns
from rich.console import Group, RenderableType

from ncca_prove.report.text.cells import text_cells
from ncca_prove.report.text.console import text
from ncca_prove.report.words.witness import Step, frames_of, witness_cells
from ncca_prove.rules.witness import Witness
from ncca_prove.space.lattice import Lattice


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
        for title, cells, total, marked in frames_of(witness)
    ]
    return Columns(frames, padding=(1, 5))
