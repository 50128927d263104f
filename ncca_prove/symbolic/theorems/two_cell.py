"""Whether a two-cell flow gives every conserving rule, and if not, a small rule that has none."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from ncca_prove.algebra.linear import Number
from ncca_prove.balances.closed_rules import (
    MAX_ORBITS,
    SMALL_ORBITS,
    closed_rules,
    copying_rule,
    movable_inputs,
)
from ncca_prove.balances.rule_space import Inputs, RuleSpace
from ncca_prove.rules.orbit_rows import rule_from_rows
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime import smt
from ncca_prove.runtime.deadline import check_time, time_limit
from ncca_prove.runtime.errors import Undecided
from ncca_prove.runtime.smt import Obligation
from ncca_prove.space.lattice import Lattice
from ncca_prove.symbolic.refutation.countermodel import (
    SEARCH_SECONDS,
    Countermodel,
    checked,
    find_countermodel,
    violation,
)
from ncca_prove.symbolic.refutation.evaluation import evaluate, with_definitions
from ncca_prove.symbolic.terms import DELTA, Equation, Expression, Q, Term
from ncca_prove.symbolic.theorems.general_form import NamedFunction
from ncca_prove.symbolic.theory import Theory

MAX_LISTED_DIMENSION = 4
MAX_LISTED_VALUES = 16


@dataclass(frozen=True)
class Escape:
    """A conserving table, given by its free entries, and an output that is not a state."""

    free: dict[Inputs, int]
    inputs: Inputs
    output: Number


@dataclass(frozen=True)
class NoFlow:
    """A conserving rule with no two-cell flow."""

    countermodel: Countermodel
    """To `flow_identity`."""
    values: dict[tuple[str, Inputs], Number]
    """If few: the non-zero values of the theorem's functions for it, up to their relations."""
    exclusions: tuple[Obligation, ...]
    """z3's proofs that on 2, 3, … consecutive states every conserving rule has such a flow."""
    escapes: tuple[Escape, ...]
    """If few: a proof by cases that on 0 and 1 only the identity conserves."""

    @property
    def is_smallest(self) -> bool:
        """Whether fewer consecutive states were shown not to be enough."""
        return len(self.countermodel.rule.states) == len(self.exclusions) + 2


def flow_identity(lattice: Lattice, inputs: tuple[str, ...]) -> Equation:
    """What holds exactly for the rules with a two-cell flow.

    With n neighbours all in state x, such a rule gives g + n·ψ(g, x). That leaves one candidate ψ.
    """
    mean: Expression = {}
    for i in lattice.neighbour_indices:
        uniform = [inputs[j if j == lattice.centre else i] for j in range(lattice.arity)]
        mean[Term(DELTA, tuple(uniform))] = Fraction(1, lattice.degree)
    return Equation({Term(DELTA, inputs): 1}, mean)


def rule_without_flow(
    theory: Theory, inputs: tuple[str, ...], functions: Sequence[NamedFunction]
) -> NoFlow | None:
    """On as few consecutive states as z3 can show to be needed."""
    equation = flow_identity(theory.lattice, inputs)

    exclusions: list[Obligation] = []

    def evidence(countermodel: Countermodel | None) -> NoFlow | None:
        if countermodel is None:
            return None
        values = _few_values(theory, functions, countermodel.rule)
        return NoFlow(countermodel, values, tuple(exclusions), _escapes(theory))

    def refuting(rule: Rule) -> Countermodel | None:
        for states in theory.symmetry.representatives(rule.states):
            assignment = dict(zip(inputs, states, strict=True)) | {Q: 0}
            if evaluate(equation.zero, {DELTA: rule}, assignment):
                return checked(theory, equation, rule, assignment)
        return None

    for index in movable_inputs(theory.lattice, theory.symmetry):
        if found := refuting(copying_rule(theory.lattice, (0, 1), index)):
            return evidence(found)
    with suppress(Undecided), time_limit(SEARCH_SECONDS):
        while (orbits := theory.symmetry.orbit_count(count := len(exclusions) + 2)) <= MAX_ORBITS:
            space = RuleSpace(theory.lattice, theory.symmetry, tuple(range(count)))
            rules = closed_rules(space)
            assignments = (dict(zip(inputs, states, strict=True)) for states in space.entries())
            conditions = list(
                dict.fromkeys(violation(rules, equation.zero, a) for a in assignments)
            )
            if table := rules.find(conditions):
                if orbits <= SMALL_ORBITS:
                    table = rules.fewest_changes(conditions, table)
                return evidence(
                    refuting(rule_from_rows(theory.lattice, space.states, table, theory.symmetry))
                )
            question = rules.question([smt.joined("or", conditions)])
            exclusions.append(
                Obligation(f"two-cell-flow-on-{count}-states", "unsat", "QF_LIA", question)
            )
    check_time()
    return evidence(find_countermodel(theory, equation))


def _few_values(
    theory: Theory, functions: Sequence[NamedFunction], rule: Rule
) -> dict[tuple[str, Inputs], Number]:
    if rule.notes or any(len(rule.states) ** f.function.arity > MAX_ORBITS for f in functions):
        return {}
    known = with_definitions({DELTA: rule}, list(theory.definitions.values()), rule.states[0])
    values = {
        (f.name, states): value
        for f in functions
        for states in product(rule.states, repeat=f.function.arity)
        if f.function.canonical(states)[0] == states and (value := known[f.name](states))
    }
    return values if len(values) <= MAX_LISTED_VALUES else {}


def _escapes(theory: Theory) -> tuple[Escape, ...]:
    """One for every table on 0 and 1 but the identity; or none, if some table has none."""
    space = RuleSpace(theory.lattice, theory.symmetry, (0, 1))
    if space.dimension > MAX_LISTED_DIMENSION:
        return ()
    escapes = []
    for values in product(space.states, repeat=space.dimension):
        free = dict(zip(space.free, values, strict=True))
        if any(value != inputs[theory.lattice.centre] for inputs, value in free.items()):
            outputs = ((x, space.affine(x).at(free)) for x in sorted(space.entries(), key=sum))
            if (found := next((o for o in outputs if o[1] not in space.states), None)) is None:
                return ()
            escapes.append(Escape(free, *found))
    return tuple(escapes)
