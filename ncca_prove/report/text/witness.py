"""A witness in the terminal."""

from rich.console import RenderableType

from ncca_prove.report.document import Document, Pictures
from ncca_prove.report.text.writer import terminal
from ncca_prove.report.words.witness import Step, step_panels
from ncca_prove.space.lattice import Lattice


def witness_terminal(lattice: Lattice, witness: Step) -> RenderableType:
    """Side by side where there is room."""
    return terminal(Document("", Pictures(step_panels(lattice, witness))))
