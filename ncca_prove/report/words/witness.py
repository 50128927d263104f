"""One step on a pattern, with the totals before and after it."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from ncca_prove.report.document import Content
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.words.rules import entry, listed
from ncca_prove.rules.witness import Witness
from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.space.patterns import views

if TYPE_CHECKING:
    from ncca_prove.laws.example_step import ExampleStep

Step: TypeAlias = "Witness | ExampleStep"


def witness_json(lattice: Lattice, witness: Witness) -> dict[str, Any]:
    """The `witness` object of `--json`."""
    cells = cells_json(lattice, witness.before)
    return {"background": witness.background, "cells": cells, "change": witness.change}


def cells_json(lattice: Lattice, cells: Mapping[Cell, object]) -> list[list[object]]:
    """Where each cell is, and then its state."""
    places = ((lattice.written(cell), state) for cell, state in sorted(cells.items()))
    return [[at, state] if isinstance(at, str) else [*at, state] for at, state in places]


def step_panels(lattice: Lattice, step: Step) -> list[Panel]:
    """Before and after. The cells that differ from the background stand out."""
    before = {cell: step.before.get(cell, step.background) for cell in step.after}
    moved = frozenset(cell for cell, state in step.after.items() if state != step.background)
    return [
        Panel(f"before: total {step.total_before}", lattice, before, frozenset(step.before)),
        Panel(f"after: total {step.total_after}", lattice, step.after, moved),
    ]


def entries_used(lattice: Lattice, witness: Witness) -> Iterator[Content]:
    """All that a reader needs of the rule, to check the step."""
    seen = views(lattice, witness.before, witness.background)
    uniform = (witness.background,) * lattice.arity
    used = {seen.get(cell, uniform): state for cell, state in witness.after.items()}
    yield f"This step uses only {'these entries' if len(used) > 1 else 'this entry'} of the rule:"
    yield listed([entry(*row) for row in sorted(used.items())])
