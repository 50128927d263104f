"""The steps of a proof, for a referee."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace

from ncca_prove.algebra.linear import collect, difference
from ncca_prove.report.document import Content, Formula, Section, Table
from ncca_prove.report.mathematics import Math, number
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.prose import SLOT, Ref, Text, as_text, math, parsed, prose
from ncca_prove.report.words.identities.formulas import Formulas
from ncca_prove.report.words.identities.notation import Notation
from ncca_prove.report.words.identities.proof_steps import grouped
from ncca_prove.report.words.rule.groups import word_in_math
from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.space.patterns import views
from ncca_prove.symbolic.cyclic_sums import Folded, respelled
from ncca_prove.symbolic.proof import BalanceUse, Identity, StepUse, Sufficiency, Use
from ncca_prove.symbolic.terms import DELTA, Equation, Q, Term, substitute, variable, variables

MAX_DRAWN = 40
"""The patterns of a proof with more terms than this are given by coordinates."""
MAX_INLINE_TERMS = 12
"""A proof with more terms than this goes to a table in the appendix."""


class Typesetter:
    """The equations and proofs of one setting. Take what it yields in the order of the note."""

    def __init__(self, lattice: Lattice, formulas: Formulas, key: str = "") -> None:
        """The key sets its labels apart from those of other settings in the document."""
        self.lattice, self.formulas, self.key = lattice, formulas, key
        self.notation = formulas.notation
        self._tables: list[Table] = []
        self._has_differences = self.has_balances = False
        self._labels: dict[str, str] = {}
        self._equations: dict[str, Equation] = {}
        self._premises: dict[str, Use] = {}
        self._panels: list[Panel] = []

    def display(self, equation: Equation, name: str | None = None, end: str = "") -> Formula:
        """With a number if it has a name, by which later steps cite it."""
        if name is not None:
            self._equations[name] = equation
        return self.displayed(self.formulas.equation(equation), name, end)

    def displayed(self, tex: str, name: str | None = None, end: str = "") -> Formula:
        """The same for a formula that is already written."""
        return Formula(self._with_panels(tex), end, "" if name is None else self._label(name))

    def displays(self, equations: Iterable[Equation]) -> Iterator[Formula]:
        """The end of a sentence."""
        *others, last = equations
        return iter(
            [*(self.display(each, end=",") for each in others), self.display(last, end=".")]
        )

    def ref(self, name: str) -> Ref:
        """An equation's number, in parentheses."""
        return Ref(self._label(name), is_equation=True)

    def names(self, names: Iterable[str]) -> Text:
        """Names in running text."""
        return as_text(list(map(self.notation.symbol, names)))

    def for_all(self, equation: Equation) -> Text:
        """Its variables between commas, in the order in which later proofs give them values."""
        names = variables(equation.terms)
        return prose(", for all states {},", self.names(names)) if names else ""

    def place(self, cell: Cell) -> Math:
        """A cell's coordinates, or its word."""
        written = self.lattice.written(cell)
        return word_in_math(written) if isinstance(written, str) else math("{}", written)

    def with_readers(self, labels: Mapping[Cell, str]) -> Panel:
        """A pattern and every cell that reads it."""
        return self._cells(labels, views(self.lattice, labels, Q), self.notation, 1)

    def with_observers(self, name: str, labels: Mapping[Cell, str]) -> Panel:
        """A pattern and the cells that read all of it, above the number of an equation."""
        readers = self.lattice.observers(labels)
        panel = self._cells(labels, readers, self.notation, 1)
        number = Math(f"(\\ref{{{self._label(name)}}})")
        return replace(panel, title=number, shaded=frozenset(readers))

    def combination(self, step: Identity) -> Folded:
        """The premises as terms, whose arguments are the states that they are given."""
        return self.formulas.fold(
            collect((self._as_term(use), use.coefficient) for use in step.uses), self._meaning
        )

    def identity_proof(self, step: Identity) -> Iterator[Content]:
        """The one premise that it is, or the combination of several."""
        if len(step.uses) == 1 and isinstance(use := step.uses[0], StepUse):
            changes = [
                Math("=".join(self.notation.symbol(x).tex for x in each)) for each in grouped(use)
            ]
            if not changes or not set(use.substitution.values()) & set(use.substitution):
                opening = prose("Put {} in", changes) if changes else "This is"
                verb = "and multiply" if changes else "multiplied"
                times = prose(", {} by {}", verb, number(use.coefficient))
                end = "" if use.coefficient == 1 else times
                return iter([prose("{}~{}{}.", opening, self.ref(use.step), end)])
        folded = self.combination(step)
        size = len(folded.summand) + len(folded.rest)
        # A certificate's lattice does not say where its cells lie.
        has_places = not self.lattice.is_periodic or bool(self.lattice.periodic("a drawing").basis)
        drawn = has_places and size <= MAX_DRAWN

        def write(part: Folded) -> str:
            return self.formulas.write(part, lambda n, t: self._premise(n, t, drawn))

        if not size:
            return iter(["The two sides are the same, by the definitions and the symmetry."])
        opening = "The left side minus the right side is"
        if size <= MAX_INLINE_TERMS:
            return iter(
                [opening, self.displayed(write(folded), end="."), prose("Each term is $0$.")]
            )
        label, columns = f"tab:{self.key}{len(self._tables) + 1}", 3 if drawn else 1
        terms: list[Text] = [self._with_panels(write(term)) for term in _each(folded)]
        terms += [""] * (-len(terms) % columns)
        rows = [terms[i : i + columns] for i in range(0, len(terms), columns)]
        caption = prose(
            "Terms whose sum is the left side of {} minus its right side.", self.ref(step.name)
        )
        self._tables.append(Table((), rows, "l" * columns, caption, label))
        return iter(
            [opening, prose("the sum of the terms in Table~{}, each of which is $0$.", Ref(label))]
        )

    def sufficiency_proof(self, step: Sufficiency) -> Iterator[Content]:
        """The change over one period, and the instances that it equals."""
        form, lattice = step.form, self.lattice
        symbols: dict[str, str] = {}

        def state(cell: Cell | None) -> str:
            if cell is not None:
                symbols[str(cell)] = f"s_{{{self.place(cell).tex}}}"
            return Q if cell is None else str(cell)

        notation = Notation(self.notation.rule_name, symbols)
        space = "a torus" if lattice.is_periodic else "the graph"
        yield prose(
            "On {}, let $s_c$ be the state of the cell $c$ and $s'_c$ its next state. Then", space
        )
        for site, cells in enumerate(lattice.neighbourhoods):
            value = notation.formula(form.rule.at(list(map(state, cells))))
            yield Formula(math("s'_{{}}={}", self.place(lattice.origin(site)), value), ".")
        if not lattice.is_periodic:
            # A finite part of such a graph can be mostly boundary, where constants do not cancel.
            yield prose(
                "Take from each function its value where all arguments are $q$. These constants "
                "satisfy the same equations, so nothing changes, but now only finitely many "
                "terms are not $0$ on a pattern."
            )
        yield prose(
            "Sum $s'_c-s_c$ over {}. The sum of a term does not change when all its cells are "
            "moved by one translation. After such moves, the terms {}",
            "the torus" if lattice.is_periodic else "all cells",
            "can be grouped as" if step.uses else "cancel.",
        )
        for use in step.uses:
            values = {name: state(cell) for name, cell in use.substitution.items()}
            zero = substitute(form.unfolded(form.assumptions[use.assumption].zero), values)
            yield Formula(notation.formula(collect(zero.items(), use.coefficient)))
        if step.uses:
            yield prose("and each group is $0$ by the conditions on the functions.")
        if lattice.is_periodic:
            yield "So the total is conserved on every torus, and hence for every pattern, which"
            yield "fits on a large one."

    def abbreviations(self) -> Iterator[Text]:
        """What the formulas written so far have used."""
        formulas, rule = self.formulas, self.notation.symbol(DELTA)
        if formulas.has_short_terms:
            q = self.notation.symbol(Q)
            full = math("{}(x,y,{},…,{})", rule, q, q)
            yield prose("Square brackets leave out trailing {}'s: ${}[x,y]$ is {}.", q, rule, full)
        if (shift := formulas.shift) and formulas.has_sums and not formulas.indexed:
            yield prose(
                r"The sum $\sum_{\mathrm{cyc}}$ has {} terms, one for each cyclic shift of {}{}.",
                shift.order,
                self.names(shift.names),
                f" by a multiple of {shift.step} places" * (shift.step > 1),
            )
        if self._has_differences:
            yield prose(
                r"We write $\mathcal D_n(…)$ for the left side of equation~$(n)$ minus its right "
                "side, as a function of the states in the order in which they are listed above it."
            )

    def appendix(self) -> Section | None:
        """The proofs that were too long for their places."""
        label = f"app:{self.key}tables"
        return (
            Section("The longer combinations", self._tables, label, True) if self._tables else None
        )

    def _with_panels(self, tex: str) -> Text:
        return parsed(f"${tex}$", self._panels)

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
        use, names = self._premises[term.function], list(map(notation.symbol, term.arguments))
        if isinstance(use, StepUse):
            self._has_differences = True
            listed = math("({})", names).tex * bool(names)
            return f"\\mathcal D_{{\\ref{{{self._label(use.step)}}}}}{listed}"
        cells, self.has_balances = dict(zip(use.cells, term.arguments, strict=True)), True
        if not drawn:
            placed = zip(names, map(self.place, cells), strict=True)
            return math("B({})", [math(r"{}\text{ at }({})", *each) for each in placed]).tex
        # Cells that lie apart are shown with one that sees them all.
        observers = sorted(self.lattice.observers(cells))
        around = [] if any(cell in cells for cell in observers) else observers[:1]
        zoom = 0.95 if notation is not self.notation else 0.65
        self._panels.append(self._cells(cells, around, notation, zoom))
        return "B" + SLOT.format(len(self._panels) - 1)

    def _cells(
        self, labels: Mapping[Cell, str], around: Iterable[Cell], notation: Notation, zoom: float
    ) -> Panel:
        """A pattern of variables, shaded, among other cells that show q."""
        names = dict.fromkeys(around, Q) | dict(labels)
        drawn = {cell: notation.symbol(name) for cell, name in names.items()}
        return Panel("", self.lattice, drawn, frozenset(labels), zoom=zoom)


def _each(folded: Folded) -> Iterator[Folded]:
    yield from (Folded({}, {term: c}) for term, c in folded.rest.items())
    yield from (Folded({term: c}, {}) for term, c in folded.summand.items())
