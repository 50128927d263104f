"""Expressions for a note, shortened by a cyclic sum and by leaving out trailing q's."""

import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import TypeAlias

from ncca_prove.report.latex.document import Latex
from ncca_prove.report.words.notation import BREAK, Notation, latex_pieces
from ncca_prove.rules.states import States, format_states
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry
from ncca_prove.symbolic.cyclic_sums import Folded, Shift, respelled
from ncca_prove.symbolic.terms import DELTA, Equation, Expression, Q, Term

_LISTED_RUNS = 100

Writer: TypeAlias = Callable[[Notation, Term], str]


class Formulas:
    """Writes formulas, and remembers which abbreviations the note must explain."""

    def __init__(
        self, symmetry: Symmetry, notation: Notation, shift: Shift | None, indexed: bool = False
    ) -> None:
        """If `indexed`, the shifted variables are written x₁, x₂, …, and sums run over an index."""
        self.symmetry, self.shift, self.indexed = symmetry, shift, indexed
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

    def write(self, folded: Folded, writer: Writer | None = None) -> Latex:
        """For math mode. The sum comes last."""
        writer = writer or self.term
        summand, rest = folded
        pieces = latex_pieces(rest, lambda term: writer(self.notation, term))
        if not summand:
            return Latex(BREAK.join(pieces))
        self.has_sums = True
        sign = -1 if next(iter(summand.values())) < 0 else 1
        inner = {term: sign * c for term, c in summand.items()}
        body = BREAK.join(latex_pieces(inner, lambda term: writer(self._summed, term)))
        body = f"\\bigl({body}\\bigr)" if len(inner) > 1 else body
        total = ("-" if sign < 0 else "+" * bool(rest)) + self.sigma + body
        return Latex(BREAK.join([*(pieces if rest else []), total]))

    def expression(self, expression: Expression) -> Latex:
        """For math mode."""
        return self.write(self.fold(expression))

    def equation(self, equation: Equation) -> Latex:
        """For math mode."""
        return equated(self.expression(equation.left), self.expression(equation.right))

    @property
    def sigma(self) -> Latex:
        """The sign of summation."""
        if not (self.shift and self.indexed):
            return Latex("\\sum_{\\mathrm{cyc}}")
        count, step = len(self.shift.names), self.shift.step
        if step == 1:
            return Latex(f"\\sum_{{i=1}}^{{{count}}}")
        return Latex(f"\\sum_{{i={','.join(map(str, range(1, count + 1, step)))}}}")

    def _with(self, shift: Shift, subscripts: Iterable[str]) -> Notation:
        symbols = {x: f"x_{{{i}}}" for x, i in zip(shift.names, subscripts, strict=True)}
        return replace(self.notation, symbols=symbols)


def equated(left: str, right: str) -> Latex:
    """Two long sides each start a line."""
    long = min(left.count(BREAK), right.count(BREAK)) > 5
    return Latex(left + ("\\penalty-10000{}=" if long else "\\allowbreak{}=") + right)


def state_set(states: States) -> Latex:
    """In running text. Of very many runs of states, only the first are given."""
    runs = (",".join(map(str, states)) if len(states) < 4 else format_states(states)).split(",")
    runs[_LISTED_RUNS:-1] = ["\\dots"] if len(runs) > _LISTED_RUNS + 1 else runs[_LISTED_RUNS:-1]
    listed = ",\\penalty900 ".join(runs).replace("..", ",\\dots,")
    listed = re.sub(r"(\d{20})(?=\d)", r"\1\\allowbreak ", listed)
    return Latex(f"$\\{{{listed}\\}}$")


def grid_writer(lattice: Lattice) -> Writer | None:
    """If the inputs fill a rectangle: sets them out as they lie, with a dot for q."""
    if lattice.dimension != 2 or lattice.sites > 1:
        return None
    inputs = {cell[:2]: i for i, cell in enumerate(lattice.neighbourhoods[0])}
    columns, rows = (range(min(axis), max(axis) + 1) for axis in zip(*inputs, strict=True))
    if len(columns) * len(rows) != lattice.arity:
        return None

    def write(notation: Notation, term: Term) -> str:
        if term.function != DELTA:
            return notation.latex_term(term)
        names = ["\\cdot" if x == Q else notation.latex_name(x) for x in term.arguments]
        grid = "\\\\".join("&".join(names[inputs[x, y]] for x in columns) for y in rows)
        matrix = f"\\left(\\begin{{smallmatrix}}{grid}\\end{{smallmatrix}}\\right)"
        return f"{notation.latex_name(DELTA)}\\!{matrix}"

    return write
