"""Several rules' notes as one LaTeX document."""

from collections.abc import Sequence

from ncca_prove.laws.decision import Verification
from ncca_prove.report.commands.verify import verify_document
from ncca_prove.report.document import collected
from ncca_prove.report.latex.writer import latex


def verify_latex(results: Sequence[Verification]) -> str:
    """With a section for each."""
    return latex(collected(list(map(verify_document, results))))
