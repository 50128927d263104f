"""A witness as a row of a picture."""

from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.words.witness import Step, frames_of
from ncca_prove.space.lattice import Lattice


def witness_panels(lattice: Lattice, witness: Step) -> list[Panel]:
    """One row of a picture."""

    return [
        Panel(f"{t}: total {total}", lattice, cells) for t, cells, total, _ in frames_of(witness)
    ]
