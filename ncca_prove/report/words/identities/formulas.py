"""Expressions for a note, shortened by a cyclic sum and by leaving out trailing q's."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import TypeAlias

from ncca_prove.report.mathematics import summands
from ncca_prove.report.words.identities.notation import Notation, latex_sum
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry
from ncca_prove.symbolic.cyclic_sums import Folded, Shift, respelled
from ncca_prove.symbolic.terms import Equation, Expression, Q, Term, variable

Writer: TypeAlias = Callable[[Notation, Term], str]


class Formulas:
    """Writes formulas, and remembers which abbreviations the note must explain."""

    def __init__(
        self, symmetry: Symmetry, notation: Notation, shift: Shift | None, indexed: bool = False
    ) -> None:
        """If `indexed`, the shifted variables are written x₁, x₂, …, and sums run over an index."""
        self.symmetry, self.shift, self.indexed = symmetry, shift, indexed
        self.is_zeroed = notation.symbols.get(Q) == "0"
        """Whether q is taken to be 0, so that its multiples are left out."""
        self.notation = self._summed = notation
        self.has_sums = self.has_short_terms = False
        if shift and indexed:
            count = len(shift.names)
            offsets = [i if i <= count // 2 else i - count for i in range(count)]
            self.notation = self._with(shift, map(str, range(1, count + 1)))
            self._summed = self._with(shift, (f"i{n:+}" if n else "i" for n in offsets))

    def term(self, notation: Notation, term: Term) -> str:
        """A value of the rule or of a function."""
        self.has_short_terms |= notation.is_shortened(term)
        return notation.latex_term(term)

    def fold(
        self, expression: Expression, meaning: Callable[[Term], Hashable] | None = None
    ) -> Folded:
        """The part that is a cyclic sum, and the rest."""
        if self.shift is None:
            return Folded({}, expression)
        return self.shift.fold(expression, meaning or (lambda t: respelled(self.symmetry, t)))

    def write(self, folded: Folded, writer: Writer | None = None) -> str:
        """For math mode. The sum comes last."""
        writer = writer or self.term
        summand, rest = folded
        rest = {t: c for t, c in rest.items() if not (self.is_zeroed and t == variable(Q))}
        before = latex_sum(rest, lambda term: writer(self.notation, term))
        if not summand:
            return before
        self.has_sums = True
        sign = -1 if next(iter(summand.values())) < 0 else 1
        inner = {term: sign * c for term, c in summand.items()}
        body = latex_sum(inner, lambda term: writer(self._summed, term))
        body = f"\\bigl({body}\\bigr)" if len(inner) > 1 else body
        total = ("-" if sign < 0 else "+" * bool(rest)) + self.sigma + body
        return before * bool(rest) + total

    def expression(self, expression: Expression) -> str:
        """For math mode."""
        return self.write(self.fold(expression))

    def equation(self, equation: Equation) -> str:
        """For math mode."""
        return equated(self.expression(equation.left), self.expression(equation.right))

    @property
    def sigma(self) -> str:
        """The sign of summation."""
        if not (self.shift and self.indexed):
            return "\\sum_{\\mathrm{cyc}}"
        count, step = len(self.shift.names), self.shift.step
        if step == 1:
            return f"\\sum_{{i=1}}^{{{count}}}"
        return f"\\sum_{{i={','.join(map(str, range(1, count + 1, step)))}}}"

    def _with(self, shift: Shift, subscripts: Iterable[str]) -> Notation:
        symbols = {x: f"x_{{{i}}}" for x, i in zip(shift.names, subscripts, strict=True)}
        return replace(self.notation, symbols={**self.notation.symbols, **symbols})


def equated(left: str, right: str) -> str:
    """Two long sides each start a line."""
    is_long = min(len(summands(left)), len(summands(right))) > 6
    return left + "\\break" * is_long + "=" + right


def grid_writer(lattice: Lattice) -> Writer | None:
    """If the inputs fill a rectangle: sets them out as they lie, with a dot for q."""
    if not lattice.is_periodic or lattice.dimension != 2 or lattice.sites > 1:
        return None
    inputs = {cell[:2]: i for i, cell in enumerate(lattice.neighbourhoods[0])}
    columns, rows = (range(min(axis), max(axis) + 1) for axis in zip(*inputs, strict=True))
    if len(columns) * len(rows) != lattice.arity:
        return None

    def write(notation: Notation, term: Term) -> str:
        if len(term.arguments) != lattice.arity:
            return notation.latex_term(term)
        names = ["\\cdot" if x == Q else notation.symbol(x).tex for x in term.arguments]
        grid = "\\\\".join("&".join(names[inputs[x, y]] for x in columns) for y in rows)
        matrix = f"\\left(\\begin{{smallmatrix}}{grid}\\end{{smallmatrix}}\\right)"
        return f"{notation.symbol(term.function).tex}\\!{matrix}"

    return write
