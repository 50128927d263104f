"""The cells that each function of a theorem sees, as a picture."""

from ncca_prove.report.pictures.graphs import ball
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.words.theorem import caption_of, window
from ncca_prove.symbolic.theorems.theorem import Theorem

_BALL_CELLS = 55


def inputs_panel(theorem: Theorem) -> Panel:
    """A ball of the graph, in which the inputs of its centre have their names."""
    lattice = theorem.lattice
    names = dict(zip(lattice.neighbourhoods[0], theorem.form.inputs, strict=True))
    cells = {cell: names.get(cell, "") for cell in ball(lattice, _BALL_CELLS)}
    return Panel(f"the inputs of a cell on {lattice.name}", lattice, cells, frozenset(names))


def theorem_panels(theorem: Theorem) -> list[list[Panel]]:
    """The cells that each function sees, three to a row."""

    panels = [] if theorem.lattice.is_periodic else [inputs_panel(theorem)]
    for f in theorem.functions:
        labels, ends = window(theorem.lattice, f)
        title = caption_of(theorem.lattice, f).replace("\n", ", ")
        panels.append(Panel(title, theorem.lattice, labels, frozenset(ends)))
    return [panels[i : i + 3] for i in range(0, len(panels), 3)]
