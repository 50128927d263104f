"""Shorter expressions with the same values."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import TypeAlias

from ncca_prove.laws.families.formula_questions import Question
from ncca_prove.rules.expressions import (
    Expression,
    Operation,
    fold,
    is_number,
    operation,
    summands,
    value,
)
from ncca_prove.rules.formula import Formula

Coefficient: TypeAlias = int | Fraction


def multiples(
    expression: Expression, factor: Coefficient = 1
) -> Iterator[tuple[Coefficient, Expression]]:
    """The terms of a sum with their coefficients. A constant is a multiple of 1."""
    for term in summands(expression):
        match term:
            case _ if is_number(term):
                yield factor * value(term), 1
            case Operation("neg", (inner,)):
                yield from multiples(inner, -factor)
            case Operation("*", (a, b)) if is_number(a) or is_number(b):
                times, inner = (a, b) if is_number(a) else (b, a)
                yield from multiples(inner, factor * value(times))
            case Operation("/", (inner, by)) if is_number(by) and by != 0:
                yield from multiples(inner, Fraction(factor, value(by)))
            case _:
                yield factor, term


def scaled(factor: Coefficient, term: Expression) -> Expression:
    """`2 * x / 7`, with no factor or divisor of 1."""
    top, bottom = factor.numerator, factor.denominator
    term = term if top == 1 else operation("*", top, term)
    return term if bottom == 1 else operation("/", term, bottom)


def normal_form(expression: Expression) -> Expression:
    """The same for `min(a, b)` as for `min(b, a)`. It is only compared, never computed."""

    def combine(name: str, *operands: Expression) -> Expression:
        match name, operands:
            case "*", (Operation("*", factors), other) | (other, Operation("*", factors)):
                operands = (*factors, other)
        commutes = name in ("+", "*", "min", "max", "==", "!=")
        return operation(name, *(sorted(operands, key=repr) if commutes else operands))

    return fold(expression, lambda leaf: leaf, combine)


def collected(*terms: tuple[Coefficient, Expression]) -> Expression:
    """The sum of these multiples, with like terms added up and the positive ones first."""
    coefficients: dict[Expression, Coefficient] = defaultdict(int)
    written: dict[Expression, Expression] = {}
    for factor, expression in terms:
        for coefficient, term in multiples(expression, factor):
            coefficients[written.setdefault(normal_form(term), term)] += coefficient
    parts = []
    for term, n in sorted(coefficients.items(), key=lambda item: item[1] < 0):
        multiple = scaled(max(n, -n), term)
        parts += [multiple if n > 0 else operation("neg", multiple)] * bool(n)
    return operation("+", *parts)


def size(expression: Expression) -> int:
    """Its operations and operands."""
    return expression.size if isinstance(expression, Operation) else 1


class Simplifier:
    """Uses what z3 knows of a formula's states and parameters. It may raise Undecided."""

    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._shortest: dict[Expression, Expression] = {}

    def always(self, relation: str, left: Expression, right: Expression) -> bool:
        """Whether a comparison holds, whichever states the inputs are."""
        claim = operation(relation, left, right)
        if isinstance(claim, int):
            return bool(claim)
        question = Question(self._formula, self._formula.lattice.arity)
        question.require(f"(not {question.truth(claim)})")
        return not question.is_possible()

    def __call__(self, expression: Expression) -> Expression:
        """Each part that always equals 0, 1 or one of its own operands is replaced by that."""
        if not isinstance(expression, Operation):
            return expression
        if expression not in self._shortest:
            short = collected((1, operation(expression.name, *map(self, expression.operands))))
            if isinstance(short, Operation):
                candidates = dict.fromkeys([0, 1, *short.operands])
                short = next((x for x in candidates if self.always("==", short, x)), short)
            self._shortest[expression] = short
        return self._shortest[expression]
