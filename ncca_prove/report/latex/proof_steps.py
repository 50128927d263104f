"""The steps of a proof, and countermodels, as LaTeX for a referee."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ncca_prove.algebra.linear import collect, difference
from ncca_prove.report.latex.document import Latex, render
from ncca_prove.report.latex.formulas import Formulas
from ncca_prove.report.latex.tikz import tikz_cells
from ncca_prove.report.words.notation import Notation, latex_number
from ncca_prove.report.words.proof_steps import grouped
from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.space.patterns import views
from ncca_prove.symbolic.cyclic_sums import Folded, respelled
from ncca_prove.symbolic.proof import BalanceUse, Identity, StepUse, Sufficiency, Use
from ncca_prove.symbolic.terms import DELTA, Equation, Q, Term, substitute, variable, variables

MAX_DRAWN = 40
"""The patterns of a proof with more terms than this are given by coordinates."""
MAX_INLINE_TERMS = 12
"""A proof with more terms than this goes to a table in the appendix."""
_MEASURABLE = 1_500
"""TeX cannot measure a formula of many more characters."""


class Table(NamedTuple):
    """The terms of a long proof, for the appendix."""

    label: str
    equation: Latex
    terms: list[Latex]
    columns: int


class Typesetter:
    """The equations and proofs of one setting."""

    def __init__(self, lattice: Lattice, formulas: Formulas, key: str = "") -> None:
        """The key sets its labels apart from those of other settings in the document."""
        self.lattice, self.formulas, self.key = lattice, formulas, key
        self.notation = formulas.notation
        self.tables: list[Table] = []
        self.has_differences = False
        self._labels: dict[str, str] = {}
        self._equations: dict[str, Equation] = {}
        self._premises: dict[str, Use] = {}

    def display(self, equation: Equation, name: str | None = None, end: str = "") -> Latex:
        """With a number if it has a name, by which later steps cite it."""
        if name is not None:
            self._equations[name] = equation
        return self.displayed(self.formulas.equation(equation), name, end)

    def displayed(self, formula: str, name: str | None = None, end: str = "") -> Latex:
        """The same for a formula that is already written."""
        label = "" if name is None else f"\\label{{{self._label(name)}}}"
        macro = "display" if len(formula) < _MEASURABLE else "formula"
        return Latex(f"\\{macro}{{{label}}}{{{formula}{end}}}")

    def ref(self, name: str) -> Latex:
        """An equation's number, in parentheses."""
        return Latex(f"\\eqref{{{self._label(name)}}}")

    def math(self, name: str, notation: Notation | None = None) -> Latex:
        """A name in running text."""
        return Latex(f"${(notation or self.notation).latex_name(name)}$")

    def names(self, names: Iterable[str]) -> Latex:
        """Names in running text."""
        return Latex(", ".join(map(self.math, names)))

    def for_all(self, equation: Equation) -> Latex:
        """Its variables, in the order in which later proofs give them values."""
        names = variables(equation.terms)
        return Latex("for all states " + self.names(names) if names else "")

    def place(self, cell: Cell) -> Latex:
        """A cell's coordinates, for math mode."""
        return Latex(",".join(map(str, self.lattice.coordinates(cell))))

    def with_readers(self, labels: Mapping[Cell, str]) -> Latex:
        """A pattern and every cell that reads it."""
        return self._cells(labels, views(self.lattice, labels, Q), self.notation, 1)

    def applied(self, states: Sequence[int], function: str = DELTA) -> Latex:
        """A function at states, for math mode."""
        listed = ",\\allowbreak " if len(states) > 12 else ","
        return Latex(f"{self.notation.latex_name(function)}({listed.join(map(str, states))})")

    def combination(self, step: Identity) -> Folded:
        """The premises as terms, whose arguments are the states that they are given."""
        return self.formulas.fold(
            collect((self._as_term(use), use.coefficient) for use in step.uses), self._meaning
        )

    def identity_proof(self, step: Identity) -> Latex:
        """The one premise that it is, or the combination of several."""
        if len(step.uses) == 1 and isinstance(use := step.uses[0], StepUse):
            changes = [
                "$" + "=".join(map(self.notation.latex_name, names)) + "$" for names in grouped(use)
            ]
            is_renaming = not set(use.substitution.values()) & set(use.substitution)
            if is_renaming or not changes:
                return _part(
                    "identity_proof.tex",
                    kind="instance",
                    source=self.ref(use.step),
                    changes=Latex(", ".join(changes)),
                    factor=latex_number(use.coefficient),
                )
        folded = self.combination(step)
        size = len(folded.summand) + len(folded.rest)
        drawn = bool(self.lattice.periodic("a drawing").basis) and size <= MAX_DRAWN

        def write(part: Folded) -> Latex:
            return self.formulas.write(part, lambda n, term: self._premise(n, term, drawn))

        if size <= MAX_INLINE_TERMS:
            total = self.displayed(write(folded), end=".")
            if drawn and any(isinstance(use, BalanceUse) for use in step.uses):
                total = Latex(f"\\formula{{}}{{{write(folded)}.}}")
            return _part("identity_proof.tex", kind="sum" if size else "same", total=total)
        label = f"tab:{self.key}{len(self.tables) + 1}"
        terms = list(map(write, _each(folded)))
        self.tables.append(Table(label, self.ref(step.name), terms, 3 if drawn else 1))
        return _part("identity_proof.tex", kind="table", label=label)

    def sufficiency_proof(self, step: Sufficiency) -> Latex:
        """The change over one period, and the instances that it equals."""
        form, lattice = step.form, self.lattice
        symbols: dict[str, str] = {}

        def state(cell: Cell | None) -> str:
            if cell is not None:
                symbols[str(cell)] = f"s_{{{self.place(cell)}}}"
            return Q if cell is None else str(cell)

        notation = Notation(self.notation.rule_name, symbols)
        outputs = []
        for site, cells in enumerate(lattice.neighbourhoods):
            value = notation.latex(form.rule.at(list(map(state, cells))))
            place = self.place(lattice.origin(site))
            outputs.append(self.displayed(f"s'_{{{place}}}={value}", end="."))
        instances = []
        for use in step.uses:
            values = {name: state(cell) for name, cell in use.substitution.items()}
            zero = substitute(form.unfolded(form.assumptions[use.assumption].zero), values)
            instances.append(self.displayed(notation.latex(collect(zero.items(), use.coefficient))))
        return _part("sufficiency_proof.tex", outputs=outputs, instances=instances)

    def _label(self, name: str) -> str:
        return self._labels.setdefault(name, f"eq:{self.key}{len(self._labels) + 1}")

    def _as_term(self, use: Use) -> Term:
        if isinstance(use, BalanceUse):
            term = Term(f"balance of {list(use.cells)}", tuple(use.cells.values()))
        else:
            names = variables(self._equations[use.step].terms)
            term = Term(f"step {use.step}", tuple([use.substitution.get(x, x) for x in names]))
        self._premises[term.function] = use
        return term

    def _meaning(self, term: Term) -> Hashable:
        """The expression that a premise says is 0."""
        use = self._premises[term.function]
        if isinstance(use, BalanceUse):
            pattern = {c: x for c, x in zip(use.cells, term.arguments, strict=True) if x != Q}
            seen = views(self.lattice, pattern, Q).values()
            zero = difference(
                collect((Term(DELTA, inputs), 1) for inputs in seen),
                collect((variable(inputs[self.lattice.centre]), 1) for inputs in seen),
            )
        else:
            equation = self._equations[use.step]
            values = dict(zip(variables(equation.terms), term.arguments, strict=True))
            zero = substitute(equation.zero, values)
        symmetry = self.formulas.symmetry
        return frozenset(collect((respelled(symmetry, t), c) for t, c in zero.items()).items())

    def _premise(self, notation: Notation, term: Term, drawn: bool) -> str:
        use, names = self._premises[term.function], map(notation.latex_name, term.arguments)
        if isinstance(use, StepUse):
            self.has_differences = True
            listed = (",\\allowbreak " if len(term.arguments) > 9 else ",").join(names)
            return f"\\mathcal D_{{\\ref{{{self._label(use.step)}}}}}" + f"({listed})" * bool(
                listed
            )
        cells = dict(zip(use.cells, term.arguments, strict=True))
        if not drawn:
            placed = (
                f"{x}\\text{{~at~}}({self.place(c)})" for c, x in zip(cells, names, strict=True)
            )
            return "B(" + ",\\allowbreak\\ ".join(placed) + ")"
        # Cells that lie apart are shown with one that sees them all.
        observers = sorted(self.lattice.observers(cells))
        around = [] if any(cell in cells for cell in observers) else observers[:1]
        scale = 0.95 if notation is not self.notation else 0.65
        return f"B\\,\\mbox{{\\fit{{\\small {self._cells(cells, around, notation, scale)}}}}}"

    def _cells(
        self, labels: Mapping[Cell, str], around: Iterable[Cell], notation: Notation, scale: float
    ) -> Latex:
        """A pattern of variables, shaded, among other cells that show q."""
        names = dict.fromkeys(around, Q) | dict(labels)
        drawn = {cell: self.math(name, notation) for cell, name in names.items()}
        return tikz_cells(self.lattice, drawn, set(labels), scale)


def _each(folded: Folded) -> Iterator[Folded]:
    yield from (Folded({}, {term: c}) for term, c in folded.rest.items())
    yield from (Folded({term: c}, {}) for term, c in folded.summand.items())


def _part(template: str, **values: object) -> Latex:
    """Without its last line end, which would close the paragraph."""
    return Latex(render(template, False, **values).strip())
