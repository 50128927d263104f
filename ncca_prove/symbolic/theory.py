"""The setting in which expressions have meaning: a lattice, a symmetry and some definitions."""

import math
from collections.abc import Iterable, Mapping, Sequence

from ncca_prove.algebra.linear import add_to, collect
from ncca_prove.balances.blocks import BLANK, Entry, Vector, balances
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.limits import MAX_DIGITS
from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.space.patterns import views
from ncca_prove.space.symmetry import Symmetry
from ncca_prove.symbolic.proof import BalanceUse, Identity, Proof, Step
from ncca_prove.symbolic.terms import (
    DELTA,
    Definition,
    Expression,
    Q,
    Term,
    functions,
    variable,
    variables,
)

MAX_UNFOLDED_TERMS = 200_000
_TOO_LARGE = 10**MAX_DIGITS


class Labels:
    """Variables as the integer labels of `balances.blocks`, and back."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = dict(enumerate(names)) | {BLANK: Q}
        self._labels = {name: label for label, name in self.names.items()}

    def entry(self, arguments: Iterable[str]) -> Entry:
        """The labels of these variables."""
        return tuple([self._labels[name] for name in arguments])

    def term(self, entry: Entry) -> Term:
        """The term that an entry stands for."""
        return Term(DELTA if len(entry) > 1 else "", tuple([self.names[i] for i in entry]))

    def expression(self, vector: Vector) -> Expression:
        """The expression that a vector stands for."""
        return {self.term(entry): c for entry, c in vector.items()}


class Theory:
    """Unfolds, normalises and decides expressions."""

    def __init__(self, lattice: Lattice, symmetry: Symmetry) -> None:
        self.lattice = lattice
        self.symmetry = symmetry
        self.balances = balances(lattice, symmetry)
        self.definitions: dict[str, Definition] = {}
        self._unfolded: dict[str, Definition] = {}
        self._canonical: dict[Term, Term] = {}

    def define(self, definition: Definition) -> None:
        """Add a function, which may use those before it."""
        value = self.normal(definition.value)
        self._unfolded[definition.name] = Definition(definition.name, definition.parameters, value)
        self.definitions[definition.name] = definition

    def definitions_behind(self, terms: Iterable[Term]) -> tuple[Definition, ...]:
        """The definitions that these terms need, in their order."""
        needed = set(functions(terms))
        for name, definition in reversed(self.definitions.items()):
            if name in needed:
                needed.update(functions(definition.value))
        return tuple(d for name, d in self.definitions.items() if name in needed)

    def proof(self, steps: Sequence[Step], claims: Iterable[str]) -> Proof:
        """The steps with their setting, ready for the kernel."""
        terms = [t for step in steps if isinstance(step, Identity) for t in step.equation.terms]
        definitions = self.definitions_behind(terms)
        return Proof(self.lattice, self.symmetry, definitions, tuple(steps), tuple(claims))

    def canonical(self, term: Term) -> Term:
        """One spelling for each orbit of the rule's arguments; δ(q, …, q) is q."""
        if term.function != DELTA:
            return term
        if term not in self._canonical:
            labels = Labels(sorted(variables([term])))
            self._canonical[term] = labels.term(self.balances.entry(labels.entry(term.arguments)))
        return self._canonical[term]

    def normal(self, expression: Expression) -> Expression:
        """The expression in δ and variables alone, with canonical terms."""
        used = [self._unfolded[t.function] for t in expression if t.function in self._unfolded]
        if sum(len(definition.value) for definition in used) > MAX_UNFOLDED_TERMS:
            raise InputError(
                f"the definitions unfold to more than the limit of {MAX_UNFOLDED_TERMS:,} terms"
            )
        total: Expression = {}
        denominator = 1
        for term, coefficient in expression.items():
            check_time()
            defined = self._unfolded.get(term.function)
            value = defined.at(term.arguments) if defined else {term: 1}
            for inner, c in value.items():
                c *= coefficient
                # A common denominator bounds every sum that is made of these terms later.
                denominator = math.lcm(denominator, c.denominator)
                if denominator >= _TOO_LARGE or abs(c.numerator) >= _TOO_LARGE:
                    raise InputError(
                        "a coefficient, or their common denominator, is longer than the limit of "
                        f"{MAX_DIGITS:,} digits once the definitions are unfolded"
                    )
                add_to(total, [(self.canonical(inner), c)])
        return total

    def raw_balance(self, cells: Mapping[Cell, str]) -> tuple[Expression, Expression]:
        """The totals before and after one step, over the cells that read the pattern."""
        seen = views(self.lattice, {c: x for c, x in cells.items() if x != Q}, Q).values()
        before = collect((variable(inputs[self.lattice.centre]), 1) for inputs in seen)
        return before, collect((Term(DELTA, inputs), 1) for inputs in seen)

    def balance(self, cells: Mapping[Cell, str]) -> Expression:
        """The total after one step minus the total before, which conservation makes 0."""
        before, after = self.raw_balance(cells)
        total = self.normal(after)
        add_to(total, before.items(), -1)
        return total

    def reduce(
        self, expression: Expression, order: Sequence[str] = ()
    ) -> tuple[Expression, tuple[BalanceUse, ...]]:
        """A normal form and balances that add up to the expression.

        The normal form is empty exactly when the expression is a combination of balances. It
        prefers terms with earlier variables of `order` at the centre.
        """
        normal = self.normal(expression)
        labels = Labels(dict.fromkeys([*order, *sorted(variables(normal))]))
        vector = collect(
            (self.balances.entry(entry) if term.function else entry, c)
            for term, c in normal.items()
            for entry in [labels.entry(term.arguments)]
        )
        rest, combination = self.balances.reduce(vector)
        uses = tuple(
            BalanceUse(c, {cell: labels.names[label] for cell, label in pattern})
            for pattern, c in combination.items()
        )
        return labels.expression(rest), uses

    def residue(self, expression: Expression) -> Expression:
        """The normal form alone, which is linear in the expression."""
        normal = self.normal(expression)
        labels = Labels(sorted(variables(normal)))
        total: Vector = {}
        for term, c in normal.items():
            add_to(total, self.balances.normal_form(labels.entry(term.arguments)).items(), c)
        return labels.expression(total)
