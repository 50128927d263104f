"""The form of all conserving rules as a note, and as a formula for notebooks."""

from collections.abc import Sequence
from dataclasses import replace

from ncca_prove.report.latex.document import Latex, render
from ncca_prove.report.latex.formulas import Formulas, equated, grid_writer, state_set
from ncca_prove.report.latex.hex_rotation import short_argument
from ncca_prove.report.latex.proof_steps import Typesetter
from ncca_prove.report.latex.tikz import tikz_cells
from ncca_prove.report.words.notation import latex_number
from ncca_prove.report.words.proof_steps import described, in_prose
from ncca_prove.report.words.theorem import NOTATION, direction, opening_of, window
from ncca_prove.space.builtin_lattices import is_builtin_name
from ncca_prove.symbolic.cyclic_sums import best_shift
from ncca_prove.symbolic.proof import Characterisation, Identity, Sufficiency
from ncca_prove.symbolic.terms import DELTA, Definition, Equation, Term
from ncca_prove.symbolic.theorems.general_form import is_two_cell
from ncca_prove.symbolic.theorems.theorem import Theorem
from ncca_prove.symbolic.theorems.two_cell import flow_identity

MAX_INLINE_TERMS = 30
"""Definitions with more terms than this go to the appendix."""
MAX_LISTED_ROWS = 400


def theorem_latex(theorem: Theorem, fragment: bool = False) -> str:
    """A document, or a section of one."""
    lattice, form = theorem.lattice, theorem.form
    typesetter = Typesetter(lattice, _formulas(theorem))
    identities = [step for step in theorem.steps if isinstance(step, Identity)]
    (sufficiency,) = (step for step in theorem.steps if isinstance(step, Sufficiency))
    (result,) = (step for step in theorem.steps if isinstance(step, Characterisation))
    split = [step.name for step in identities].index(result.necessity[0])
    definitions = theorem.defined
    argument = short_argument(theorem)
    is_long = not argument and sum(len(d.value) for d in definitions) > MAX_INLINE_TERMS
    return render(
        "theorem.tex",
        fragment,
        title=f"Number-conserving {_subject(theorem, 'automata')}",
        automaton=_subject(theorem, "automaton"),
        theorem=theorem,
        lattice=lattice,
        form=form,
        set=typesetter,
        tables=typesetter.tables,
        state_set=state_set,
        functions=[f.name for f in theorem.functions],
        values=Latex("$\\mathbb{Z}$" if theorem.integers_suffice else "$\\mathbb{Q}$"),
        invariances=[
            Equation(
                {Term(DELTA, form.inputs): 1}, {Term(DELTA, tuple(form.inputs[i] for i in p)): 1}
            )
            for p in theorem.symmetry.generators
        ],
        necessity=result.necessity[0],
        conditions=list(zip(result.necessity, form.equations, strict=True)),
        is_edge_flow=is_two_cell(lattice, form),
        sufficiency=sufficiency,
        argument=argument,
        handover=argument and argument.handover(theorem),
        lemmas=identities[:split],
        consequences=identities[split:],
        definitions=definitions,
        long_definitions=_long_definitions(typesetter, definitions) if is_long else [],
        has_grids=grid_writer(lattice) is not None,
        **_figures(theorem, typesetter),
        **_counterexample(theorem, typesetter),
    )


def theorem_mathjax(theorem: Theorem) -> str:
    """The "if and only if", and the definitions."""
    names = ",".join(NOTATION.latex_name(f.name) for f in theorem.functions)
    definitions = theorem.defined
    rows = [
        "&\\text{" + opening_of(theorem, f"}}{names}\\text{{") + "}",
        *map(NOTATION.mathjax, theorem.form.equations),
        "&\\text{With }q\\text{ any quiescent state, one can take}",
        *(NOTATION.mathjax(d.equation) for d in definitions),
    ]
    return "$$\\begin{aligned}" + "\\\\".join(rows) + "\\end{aligned}$$"


def _formulas(theorem: Theorem) -> Formulas:
    lattice, form = theorem.lattice, theorem.form
    neighbours = [form.inputs[i] for i in lattice.neighbour_indices]
    shift = best_shift(neighbours, theorem.symmetry, [form.value])
    # On a line the cell itself is one of x₁, x₂, …, so those names are taken.
    is_indexed = shift is not None and form.inputs[0] == "g"
    notation = replace(NOTATION, short=lattice.dimension > 1)
    return Formulas(theorem.symmetry, notation, shift, is_indexed)


def _subject(theorem: Theorem, noun: str) -> str:
    return f"cellular {noun} on {in_prose(theorem.lattice, theorem.symmetry)}"


def _long_definitions(typesetter: Typesetter, definitions: Sequence[Definition]) -> list[Latex]:
    formulas, writer = typesetter.formulas, grid_writer(typesetter.lattice)
    return [
        equated(
            formulas.expression(d.equation.left), formulas.write(formulas.fold(d.value), writer)
        )
        for d in definitions
    ]


def _figures(theorem: Theorem, typesetter: Typesetter) -> dict[str, object]:
    lattice, inputs = theorem.lattice, theorem.form.inputs

    def label(name: str) -> Latex:
        return Latex(f"${name}$") if name in "+-" else typesetter.math(name)

    windows = []
    for f in () if theorem.published else theorem.functions:
        labels, ends = window(lattice, f)
        picture = tikz_cells(lattice, {cell: label(name) for cell, name in labels.items()}, ends)
        moves = Latex(direction([label(labels[cell]) for cell in ends]))
        windows.append((NOTATION.latex_term(Term(f.name, f.parameters)), moves, picture))
    coordinates = "; and ".join(
        ", ".join(f"$({typesetter.place(cell)})$" for cell in cells)
        for cells in lattice.neighbourhoods
    )
    # Where the picture is plain, only a proof that names cells by coordinates needs them.
    is_plain = is_builtin_name(lattice.name) and (theorem.published or lattice.dimension == 1)
    return {
        "windows": windows,
        "neighbourhoods": [
            tikz_cells(
                lattice, dict(zip(cells, map(label, inputs), strict=True)), [cells[lattice.centre]]
            )
            for cells in lattice.neighbourhoods
        ],
        "coordinates": Latex("" if is_plain else coordinates),
    }


def _counterexample(theorem: Theorem, typesetter: Typesetter) -> dict[str, object]:
    if theorem.no_flow is None:
        return {"no_flow": None}
    model, inputs = theorem.no_flow.countermodel, theorem.form.inputs
    phrase, rows = described(model.rule, theorem.symmetry)
    names = ",\\penalty900 ".join(map(typesetter.notation.latex_name, inputs))
    states = ",\\penalty900 ".join(str(model.assignment[name]) for name in inputs)
    return {
        "no_flow": theorem.no_flow,
        # Without symmetry a shift of the lattice is a counterexample, which no reader needs to see.
        "is_anisotropic": not theorem.symmetry.generators,
        "flow_identity": flow_identity(theorem.lattice, inputs),
        "assignment": Latex(f"$({names})=({states})$"),
        "phrase": phrase,
        "rows": rows,
        "listed_rows": MAX_LISTED_ROWS,
        "number": latex_number,
    }
