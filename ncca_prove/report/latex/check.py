"""The findings on a script as a LaTeX document, and as formulas for notebooks."""

from collections.abc import Sequence
from itertools import count

from ncca_prove.report.latex.document import Latex, render
from ncca_prove.report.latex.formulas import Formulas, equated
from ncca_prove.report.words import check as words
from ncca_prove.report.words.notation import BREAK, Notation, latex_number, latex_pieces
from ncca_prove.report.words.proof_steps import described, in_prose
from ncca_prove.runtime.words import counted
from ncca_prove.script.findings import ScriptCheck, SectionFindings
from ncca_prove.space.builtin_lattices import is_builtin_name
from ncca_prove.symbolic.cyclic_sums import Folded, Shift, best_shift
from ncca_prove.symbolic.terms import DELTA, Equation, Expression, Q

MAX_LISTED_ROWS = 24
"""Of a countermodel with more, only the entries that the claim reads are printed."""


def check_mathjax(script: ScriptCheck) -> str:
    """Each statement under its verdict. Names are left out: MathJax cannot quote them safely."""
    rows = []
    for section in script.sections:
        for finding in section.findings:
            kind = "" if isinstance(finding.claim.statement, Equation) else " as sufficient"
            rows.append(f"&\\textbf{{{finding.verdict}{kind}:}}")
            rows += map(Notation(section.rule_name).mathjax, finding.equations)
    return "$$\\begin{aligned}" + "\\\\".join(rows) + "\\end{aligned}$$"


def check_latex(scripts: Sequence[ScriptCheck], fragment: bool = False) -> str:
    """One document, or one section of a document, for all the scripts."""
    from ncca_prove.report.latex.proof_steps import Typesetter
    from ncca_prove.report.latex.witness import witness_latex

    keys = count(1)

    def typesetter(section: SectionFindings, is_replay: bool) -> Typesetter:
        # A certificate, unlike a script, may give a constant the name of a variable.
        notation = Notation(
            section.rule_name,
            symbols={"0": "0"},
            no_arguments="()" * is_replay,
            short=section.lattice.dimension > 1,
        )
        formulas = Formulas(section.symmetry, notation, _shift(section))
        return Typesetter(section.lattice, formulas, f"{next(keys)}-")

    subject = scripts[0].name if len(scripts) == 1 else f"{len(scripts)} files"
    return render(
        "check.tex",
        fragment,
        title=f"On the equations of {subject}",
        scripts=scripts,
        typesetter=typesetter,
        tables=[],
        words=words,
        in_prose=in_prose,
        geometry=_geometry,
        described=described,
        counted=counted,
        number=latex_number,
        witness=witness_latex,
        as_stated=_as_stated,
        corrected=_corrected,
        listed_rows=MAX_LISTED_ROWS,
    )


def _shift(section: SectionFindings) -> Shift | None:
    """Of the neighbours in the first value of the rule whose arguments all differ."""
    sides = [s for f in section.findings if f.step for e in f.equations for s in (e.left, e.right)]
    for function, names in (term for side in sides for term in side):
        if function == DELTA and len(set(names) - {Q}) == len(names):
            neighbours = [names[i] for i in section.lattice.neighbour_indices]
            return best_shift(neighbours, section.symmetry, sides)
    return None


def _as_stated(formulas: Formulas, equation: Equation) -> Latex:
    """Term for term, so that a reader can compare it with the source."""
    return equated(*(formulas.write(Folded({}, s)) for s in (equation.left, equation.right)))


def _corrected(formulas: Formulas, claim: Equation, repaired: Equation) -> Latex:
    """With what goes struck out, and what comes in a box."""

    def side(before: Expression, after: Expression) -> str:
        pieces: list[str] = []
        for term, coefficient, change in words.marked(before, after):
            (piece,) = latex_pieces({term: coefficient}, lambda t: formulas.term(notation, t))
            piece = "+" * (bool(pieces) and coefficient > 0) + piece
            macro = {"removed": "\\struck", "added": "\\boxed"}.get(change)
            pieces.append(f"\\,{macro}{{{{}}{piece}}}" if macro else piece)
        if not after:
            pieces.append("\\,0")
        return BREAK.join(pieces)

    notation = formulas.notation
    return equated(side(claim.left, repaired.left), side(claim.right, repaired.right))


def _geometry(section: SectionFindings) -> str:
    """A lattice or symmetry that its name does not define."""
    lattice, symmetry = section.lattice, section.symmetry
    sentences = []
    if is_own := not is_builtin_name(lattice.name):
        for cells in lattice.neighbourhoods:
            inputs = [f"({', '.join(map(str, lattice.coordinates(cell)))})" for cell in cells]
            own = inputs[lattice.centre]
            sentences.append(f"The cell {own} and its translates read {', '.join(inputs)}.")
    if (
        symmetry.generators
        and not symmetry.is_full
        and (is_own or symmetry not in lattice.symmetries)
    ):
        orders = " or ".join(map(str, symmetry.generators))
        sentences.append(
            f"The rule is the same on its inputs, numbered from 0, in the order {orders}."
        )
    return " ".join(sentences)
