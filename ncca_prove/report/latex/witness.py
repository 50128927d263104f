"""A witness as a LaTeX display."""

from ncca_prove.report.document import Pictures
from ncca_prove.report.latex.document import Latex
from ncca_prove.report.latex.writer import _pictures
from ncca_prove.report.words.witness import Step, step_panels
from ncca_prove.space.lattice import Lattice


def witness_latex(lattice: Lattice, witness: Step) -> Latex:
    """A centred display for a document that extends `document.tex`."""
    return Latex(_pictures(Pictures(step_panels(lattice, witness))))
