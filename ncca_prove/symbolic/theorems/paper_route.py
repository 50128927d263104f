"""The paper's route to a two-cell flow: specialise one balance, eliminate, read off the flow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ncca_prove.algebra.linear import collect, difference, divide
from ncca_prove.runtime.errors import InternalError
from ncca_prove.symbolic.elimination import Elimination, combination
from ncca_prove.symbolic.proof import Identity, StepUse, Use
from ncca_prove.symbolic.terms import (
    DELTA,
    Definition,
    Equation,
    Expression,
    Q,
    Term,
    substitute,
    tidy,
    variable,
)
from ncca_prove.symbolic.theory import Theory


@dataclass(frozen=True)
class Plan:
    """All that is written down in advance."""

    inputs: tuple[str, ...]
    """The variables in the neighbourhood whose balance comes first: those of `input_names`."""
    choices: Sequence[tuple[str, Use]]
    """That balance, then its specialisations, each with its name."""
    published: Definition
    """The paper's flow, to be compared with the result."""


class Derivation:
    """Runs a plan. Afterwards `steps` ends with a formula for δ, and `flow` is what it holds."""

    def __init__(self, theory: Theory, plan: Plan) -> None:
        self._theory = theory
        self._plan = plan
        self.steps: list[Identity] = []
        lemmas: dict[str, Expression] = {}
        for name, use in plan.choices:
            lemmas[name] = combination(theory, [use], lemmas)
            self.steps.append(Identity(name, Equation.from_zero(lemmas[name]), (use,)))
        del lemmas[self.steps[0].name]
        self._lemmas = lemmas
        self.flow = self._read_flow(self._solve())

    def prove(self, name: str, equation: Equation) -> Identity:
        """An equation in few variables, by elimination from the lemmas."""
        rest, uses = Elimination(self._theory, self._lemmas).derive(equation.zero)
        if rest:
            raise InternalError(f"the lemmas do not give {name}")
        return Identity(name, equation, uses)

    def _solve(self) -> Expression:
        """Eliminate in stages, the fullest terms first, and solve for the rule."""
        unknown = self._theory.canonical(Term(DELTA, self._plan.inputs))
        last = self.steps[0]
        stages = 0
        for lowest in (3, 2, 1):
            stage = Elimination(self._theory, self._lemmas, self._priority)
            rest, uses = stage.simplify(last.equation.zero, lowest)
            if uses:
                # rest = last − uses, divided so that the rule stands alone on the left.
                scale = divide(1, rest[unknown])
                cited = [replace(use, coefficient=-scale * use.coefficient) for use in uses]
                value = difference({unknown: 1}, collect(rest.items(), scale))
                equation = Equation({unknown: 1}, tidy(value))
                stages += 1
                last = Identity(
                    f"elimination {stages}", equation, (StepUse(scale, last.name, {}), *cited)
                )
                self.steps.append(last)
        return last.equation.right

    def _priority(self, term: Term) -> tuple[Any, ...]:
        """Keep what the cell itself sees; among single variables, keep q at the centre."""
        centre = self._theory.lattice.centre
        wanted = Q if term.degree == 1 else self._plan.inputs[centre]
        return (
            bool(term.function),
            term.degree,
            term.arguments[centre : centre + 1] != (wanted,),
            term,
        )

    def _read_flow(self, solution: Expression) -> Definition:
        """Each neighbour's own terms, and an equal share of those that belong to none."""
        lattice, published = self._theory.lattice, self._plan.published
        own = self._plan.inputs[lattice.centre]
        first, *others = (self._plan.inputs[i] for i in lattice.neighbour_indices)
        flow = {
            term: c if first in term.arguments else divide(c, lattice.degree)
            for term, c in difference(solution, {variable(own): 1}).items()
            if first in term.arguments or set(others).isdisjoint(term.arguments)
        }
        names = dict(zip((own, first), published.parameters, strict=True))
        return Definition(published.name, published.parameters, tidy(substitute(flow, names)))
