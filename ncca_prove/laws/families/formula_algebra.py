"""Shorter expressions with the same values."""

from collections import Counter
from collections.abc import Iterator

from ncca_prove.laws.families.formula_questions import Question
from ncca_prove.rules.expressions import Expression, Operation, fold, operation, summands
from ncca_prove.rules.formula import Formula


def multiples(expression: Expression, factor: int = 1) -> Iterator[tuple[int, Expression]]:
    """The terms of a sum with their coefficients. A constant is a multiple of 1."""
    for term in summands(expression):
        match term:
            case int():
                yield factor * term, 1
            case Operation("neg", (inner,)):
                yield from multiples(inner, -factor)
            case Operation("*", (int(times), inner) | (inner, int(times))):
                yield from multiples(inner, factor * times)
            case _:
                yield factor, term


def normal_form(expression: Expression) -> Expression:
    """The same for `min(a, b)` as for `min(b, a)`. It is only compared, never computed."""

    def combine(name: str, *operands: Expression) -> Expression:
        commutes = name in ("+", "*", "min", "max", "==", "!=")
        return operation(name, *(sorted(operands, key=repr) if commutes else operands))

    return fold(expression, lambda leaf: leaf, combine)


def collected(*terms: tuple[int, Expression]) -> Expression:
    """The sum of these multiples, with like terms added up and the positive ones first."""
    coefficients: Counter[Expression] = Counter()
    written: dict[Expression, Expression] = {}
    for factor, expression in terms:
        for coefficient, term in multiples(expression, factor):
            coefficients[written.setdefault(normal_form(term), term)] += coefficient
    parts = []
    for term, n in sorted(coefficients.items(), key=lambda item: item[1] < 0):
        multiple = term if abs(n) == 1 else operation("*", abs(n), term)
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
