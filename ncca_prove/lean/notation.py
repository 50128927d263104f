"""Equations in δ as Lean propositions over the integers."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from ncca_prove.algebra.linear import Number
from ncca_prove.lean.source import applied, function_type, identifier, linear
from ncca_prove.symbolic.terms import DELTA, Definition, Equation, Expression, Q, Term, variables


@dataclass(frozen=True)
class Notation:
    """A function f whose values are multiples of 1/n is written through f_times_n, an integer."""

    denominators: Mapping[str, int] = field(default_factory=dict)
    defined: bool = True
    """Whether functions are defined from δ and q, which they then take first, or are arbitrary."""
    variables: frozenset[str] = frozenset()
    """A function with the name of one of these needs another."""

    @classmethod
    def of(cls, definitions: Iterable[Definition], terms: Iterable[Term]) -> "Notation":
        """For these definitions, and claims with these terms."""
        denominators: dict[str, int] = {}
        names = set(variables(terms))
        for definition in definitions:
            denominators[definition.name] = cls(denominators).scale(definition.value)
            names.update(definition.parameters)
        return cls(denominators, variables=frozenset(names))

    def function(self, name: str) -> str:
        """The name alone."""
        if name == DELTA:
            return "δ"
        if (denominator := self.denominators.get(name, 1)) > 1:
            return f"{identifier(name)}_times_{denominator}"
        return identifier(name) + "_function" * (name in self.variables)

    def term(self, term: Term) -> str:
        """Without a coefficient. The number 1 is empty."""
        arguments = [identifier(x) for x in term.arguments]
        if not term.function:
            return "".join(arguments)
        given = ["δ", Q] if self.defined and term.function != DELTA else []
        return applied(self.function(term.function), [*given, *arguments])

    def scale(self, *sums: Expression) -> int:
        """The least factor that clears all their denominators."""
        return math.lcm(*(self.coefficient(*t).denominator for s in sums for t in s.items()))

    def coefficient(self, term: Term, c: Number) -> Fraction:
        """Of the integer through which the term is written."""
        return Fraction(c, self.denominators.get(term.function, 1))

    def sum(self, expression: Expression, scale: int) -> str:
        """A multiple of the expression, which has to be free of fractions."""
        terms = expression.items()
        return linear((self.term(t), int(scale * self.coefficient(t, c))) for t, c in terms)

    def equation(self, equation: Equation) -> str:
        """With its denominators cleared."""
        scale = self.scale(equation.left, equation.right)
        left, right = self.sum(equation.left, scale), self.sum(equation.right, scale)
        # With no function to fix the type, Lean would compute in Q or in the natural numbers.
        is_typed = any(term.function for term in equation.terms)
        return f"{left} = {right}" if is_typed else f"({left} : Int) = {right}"

    def for_all(self, equation: Equation, names: Sequence[str]) -> str:
        """For all states of these variables."""
        return f"∀ {spelled(names)} : Q, " * bool(names) + self.equation(equation)

    def definition(self, definition: Definition) -> str:
        """A function of the rule, the state q, and its own arguments."""
        value = self.sum(definition.value, self.denominators[definition.name])
        states = spelled([Q, *definition.parameters])
        return (
            f"def {self.function(definition.name)} (δ : Rule) ({states} : Int) : Int :=\n  {value}"
        )

    def binders(self, arities: Mapping[str, int]) -> str:
        """Arbitrary functions, each after a space."""
        return "".join(f" ({self.function(f)} : {function_type(n)})" for f, n in arities.items())


def spelled(names: Iterable[str]) -> str:
    """Variables, with spaces between."""
    return " ".join(map(identifier, names))


def arities(equations: Iterable[Equation]) -> dict[str, int]:
    """The number of arguments of each function other than the rule."""
    terms = (term for equation in equations for term in equation.terms)
    return {t.function: len(t.arguments) for t in terms if t.function not in ("", DELTA)}
