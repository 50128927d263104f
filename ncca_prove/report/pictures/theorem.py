"""The cells that each function of a theorem sees, as a picture."""

from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.words.theorem import caption_of, window
from ncca_prove.symbolic.theorems.theorem import Theorem


def theorem_panels(theorem: Theorem) -> list[list[Panel]]:
    """The cells that each function sees, three to a row."""

    panels = []
    for f in theorem.functions:
        labels, ends = window(theorem.lattice, f)
        title = caption_of(theorem.lattice, f).replace("\n", ", ")
        panels.append(Panel(title, theorem.lattice, labels, frozenset(ends)))
    return [panels[i : i + 3] for i in range(0, len(panels), 3)]
