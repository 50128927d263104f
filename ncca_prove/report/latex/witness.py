"""A witness as a LaTeX display."""

from ncca_prove.report.latex.document import Latex
from ncca_prove.report.latex.tikz import tikz_cells
from ncca_prove.report.words.witness import Step, frames_of
from ncca_prove.space.lattice import Lattice


def witness_latex(lattice: Lattice, witness: Step) -> Latex:
    """A centred display for a document that extends `document.tex`."""

    pictures, captions = [], []
    for title, cells, total, marked in frames_of(witness):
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
