"""Linear expressions in the rule, other functions and variables."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from ncca_prove.algebra.linear import Number, collect, difference

if TYPE_CHECKING:
    import sympy

DELTA = "delta"
Q = "q"


class Term(NamedTuple):
    """A function at variables. With no function it is one variable; with neither, the number 1."""

    function: str
    arguments: tuple[str, ...]

    @property
    def degree(self) -> int:
        """The number of arguments other than q."""
        return len(self.arguments) - self.arguments.count(Q)

    def at(self, values: Mapping[str, str]) -> "Term":
        """The term after a simultaneous substitution."""
        return Term(self.function, tuple([values.get(x, x) for x in self.arguments]))


ONE = Term("", ())
Expression: TypeAlias = dict[Term, Number]


def variable(name: str) -> Term:
    """The value of a variable, or of q."""
    return Term("", (name,))


def substitute(expression: Expression, values: Mapping[str, str]) -> Expression:
    """The expression after a simultaneous substitution."""
    return collect((term.at(values), c) for term, c in expression.items())


def variables(terms: Iterable[Term]) -> list[str]:
    """The variables other than q, in order of appearance."""
    return list(dict.fromkeys(x for term in terms for x in term.arguments if x != Q))


def functions(terms: Iterable[Term]) -> list[str]:
    """The functions other than the rule, in order of appearance."""
    return list(dict.fromkeys(term.function for term in terms if term.function not in ("", DELTA)))


def tidy(expression: Expression) -> Expression:
    """The terms in reading order: the fullest functions first, then variables, q and a constant."""

    def place(term: Term) -> tuple[object, ...]:
        blanks_last = [(x == Q, x) for x in term.arguments]
        return not term.function, term == ONE, -term.degree, term.function, blanks_last

    return {term: expression[term] for term in sorted(expression, key=place)}


@dataclass(frozen=True)
class Equation:
    """left = right for all values of the variables."""

    left: Expression
    right: Expression

    @classmethod
    def from_zero(cls, zero: Expression) -> "Equation":
        """`zero = 0`, with the negative terms moved across."""
        zero = tidy(zero)
        return cls(
            {t: c for t, c in zero.items() if c > 0}, {t: -c for t, c in zero.items() if c < 0}
        )

    @property
    def zero(self) -> Expression:
        """left − right."""
        return difference(self.left, self.right)

    @property
    def terms(self) -> list[Term]:
        """The terms of both sides."""
        return [*self.left, *self.right]

    @property
    def equations(self) -> tuple["Equation", ...]:
        """Itself, so that an equation can be shown as a form is."""
        return (self,)


def as_sympy(equation: Equation) -> "sympy.Eq":
    """Built from the terms, so that no name is ever parsed. The names are those of the JSON."""
    import sympy

    def value(term: Term) -> "sympy.Expr":
        arguments = [sympy.Symbol(name) for name in term.arguments]
        return sympy.Function(term.function)(*arguments) if term.function else sympy.Mul(*arguments)

    left, right = (
        sympy.Add(*(sympy.Rational(c.numerator, c.denominator) * value(t) for t, c in side.items()))
        for side in (equation.left, equation.right)
    )
    return sympy.Eq(left, right, evaluate=False)


@dataclass(frozen=True)
class Definition:
    """name(parameters) = value."""

    name: str
    parameters: tuple[str, ...]
    value: Expression

    @property
    def equation(self) -> Equation:
        """The definition as an equation."""
        return Equation({Term(self.name, self.parameters): 1}, self.value)

    def at(self, arguments: Iterable[str]) -> Expression:
        """The value at these arguments."""
        return substitute(self.value, dict(zip(self.parameters, arguments, strict=True)))


@dataclass(frozen=True)
class Form:
    """The rules δ(inputs) = value, for all functions that meet the assumptions."""

    inputs: tuple[str, ...]
    value: Expression
    assumptions: tuple[Equation, ...]

    @property
    def rule(self) -> Definition:
        """δ as the form defines it."""
        return Definition(DELTA, self.inputs, self.value)

    @property
    def equations(self) -> tuple[Equation, ...]:
        """The formula for δ, then the assumptions."""
        return self.rule.equation, *self.assumptions

    def unfolded(self, expression: Expression) -> Expression:
        """The expression with δ replaced by the form."""
        return collect(
            (inner, c * factor)
            for term, c in expression.items()
            for inner, factor in (
                self.rule.at(term.arguments).items() if term.function == DELTA else [(term, 1)]
            )
        )
