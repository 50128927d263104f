"""The form of all conserving rules as a note, with its whole proof."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from ncca_prove.report.document import Content, Pictures, Table
from ncca_prove.report.mathematics import number
from ncca_prove.report.notes import note
from ncca_prove.report.prose import Text, joined, math, prose
from ncca_prove.report.words.identities.arguments import short_argument
from ncca_prove.report.words.identities.forms import NOTATION, counterexample, functions_of, windows
from ncca_prove.report.words.identities.formulas import Formulas, equated, grid_writer
from ncca_prove.report.words.identities.proofs import Typesetter
from ncca_prove.report.words.rule.groups import group_in_prose
from ncca_prove.report.words.rule.rules import neighbourhoods, set_of
from ncca_prove.space.builtin_lattices import is_builtin_name
from ncca_prove.symbolic.cyclic_sums import best_shift
from ncca_prove.symbolic.proof import BalanceUse, Characterisation, Identity, Sufficiency
from ncca_prove.symbolic.terms import DELTA, Equation, Q, Term
from ncca_prove.symbolic.theorems.general_form import is_two_cell
from ncca_prove.symbolic.theorems.theorem import Theorem
from ncca_prove.symbolic.theorems.two_cell import flow_identity

MAX_INLINE_TERMS = 30
"""Definitions with more terms than this go to the appendix."""
MAX_LISTED_ROWS = 400


def theorem_note(theorem: Theorem) -> Iterator[Content]:
    """Its sections."""
    lattice, form = theorem.lattice, theorem.form
    typesetter = Typesetter(lattice, _formulas(theorem))
    identities = [step for step in theorem.steps if isinstance(step, Identity)]
    (sufficiency,) = (step for step in theorem.steps if isinstance(step, Sufficiency))
    (result,) = (step for step in theorem.steps if isinstance(step, Characterisation))
    split = [step.name for step in identities].index(result.necessity[0])
    argument = short_argument(theorem)
    is_long = not argument and sum(len(d.value) for d in theorem.defined) > MAX_INLINE_TERMS
    grid = partial(_as_grids, typesetter)
    images = [tuple(form.inputs[i] for i in order) for order in theorem.symmetry.generators]
    yield note(
        "theorem.tex",
        theorem=theorem,
        lattice=lattice,
        form=form,
        set=typesetter,
        group=group_in_prose(lattice, list(map(typesetter.notation.symbol, form.inputs))),
        set_of=set_of,
        functions=functions_of(theorem),
        invariances=[Equation({Term(DELTA, form.inputs): 1}, {Term(DELTA, x): 1}) for x in images],
        necessity=result.necessity[0],
        conditions=list(zip(result.necessity, form.equations, strict=True)),
        is_edge_flow=is_two_cell(lattice, form),
        sufficiency=sufficiency,
        argument=argument,
        lemmas=identities[:split],
        consequences=identities[split:],
        long_definitions=[grid(d.equation, ".") for d in theorem.defined if is_long],
        grid=grid,
        readers=lambda names: argument and _readers(typesetter, [argument.steps[x] for x in names]),
        has_grids=grid_writer(lattice) is not None,
        **_figures(theorem, typesetter, identities[:split], bool(argument)),
        **_counterexample(theorem, typesetter),
    )
    yield typesetter.appendix()


def _formulas(theorem: Theorem) -> Formulas:
    lattice, form = theorem.lattice, theorem.form
    neighbours = [form.inputs[i] for i in lattice.neighbour_indices]
    shift = best_shift(neighbours, theorem.symmetry, [form.value])
    # On a line the cell itself is one of x₁, x₂, …, so those names are taken.
    is_indexed = shift is not None and form.inputs[0] == "g"
    # The multiples of q in the paper's hexagonal proof run into the hundreds.
    symbols = {Q: "0"} if theorem.published and lattice.degree > 3 else {}
    notation = replace(NOTATION, short=not lattice.is_line, symbols=symbols)
    return Formulas(theorem.symmetry, notation, shift, is_indexed)


def _as_grids(
    typesetter: Typesetter, equation: Equation, end: str, name: str | None = None
) -> Content:
    """With the arguments set out as the cells lie, where those fill a rectangle."""
    formulas, writer = typesetter.formulas, grid_writer(typesetter.lattice)
    sides = (
        formulas.write(formulas.fold(side), writer) for side in (equation.left, equation.right)
    )
    return typesetter.displayed(equated(*sides), name, end)


def _readers(typesetter: Typesetter, steps: Sequence[Identity]) -> Pictures:
    """The largest pattern in the proof of each."""
    panels = []
    for step in steps:
        cells = max((use.cells for use in step.uses if isinstance(use, BalanceUse)), key=len)
        panels.append(typesetter.with_observers(step.name, cells))
    caption = (
        "For each equation, $A$ is the cells with letters other than $q$. Its readers are shaded."
    )
    return Pictures(panels, prose(caption), "fig:shapes", len(panels))


def _figures(
    theorem: Theorem, typesetter: Typesetter, lemmas: Sequence[Identity], is_argued: bool
) -> dict[str, Pictures | None]:
    lattice, inputs = theorem.lattice, list(map(typesetter.notation.symbol, theorem.form.inputs))
    places = [[math("({})", typesetter.place(c)) for c in cs] for cs in lattice.neighbourhoods]
    listed = joined("; and ", (prose("{}", each) for each in places))
    # Where the picture is plain, only a proof that names cells by coordinates needs them.
    is_plain = is_builtin_name(lattice.name) and (theorem.published or lattice.is_line)
    is_by_edges = is_argued and bool(theorem.symmetry.generators)
    is_plain = is_plain or is_by_edges or not lattice.is_periodic
    caption = prose(
        "The neighbourhood of the shaded cell{}.{}",
        ", for each kind of cell" * (lattice.sites > 1),
        "" if is_plain else prose(" In the order of the arguments, the cells are {}.", listed),
    )
    figures: dict[str, Pictures | None] = dict.fromkeys(["windows", "balance"])
    figures["inputs"] = Pictures(neighbourhoods(lattice, inputs), caption, "fig:inputs")
    if not theorem.published:
        caption = prose("The cells on which each function depends, and where its value goes.")
        figures["windows"] = Pictures(windows(theorem), caption, "fig:windows", 4)
    if lemmas and isinstance(use := lemmas[0].uses[0], BalanceUse):
        q = typesetter.notation.symbol(Q)
        caption = prose("One neighbourhood on a background of {}. No other cell can change.", q)
        figures["balance"] = Pictures([typesetter.with_readers(use.cells)], caption, "fig:balance")
    return figures


def _counterexample(theorem: Theorem, typesetter: Typesetter) -> dict[str, object]:
    # Without symmetry a shift of the lattice is a counterexample, which no reader needs to see.
    if (found := theorem.no_flow) is None or not theorem.symmetry.generators:
        return {"no_flow": None}
    model, inputs, escapes = found.countermodel, theorem.form.inputs, None
    if found.escapes:
        head = [math("δ({})", entry) for entry in found.escapes[0].free]
        rows: list[list[Text | int]] = [
            [*e.free.values(), NOTATION.value(DELTA, e.inputs, e.output)] for e in found.escapes
        ]
        caption = prose(
            "On the states $0$ and $1$, the only symmetric rule that conserves number is the "
            "identity."
        )
        escapes = Table([*head, "forces"], rows, "c" * len(head) + "l", caption, "tab:escapes")
    names = list(map(typesetter.notation.symbol, inputs))
    form = prose(r"the rule of Theorem~\ref{thm:form}")
    return {
        "no_flow": found,
        "flow_identity": flow_identity(theorem.lattice, inputs),
        "rule": counterexample(theorem, found, form, MAX_LISTED_ROWS),
        "assignment": math("({})=({})", names, [model.assignment[name] for name in inputs]),
        "sides": (number(model.left), number(model.right)),
        "escapes": escapes,
    }
