"""A closed, conserving rule on which a claimed identity fails. Simple kinds come first."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import TypeAlias

from ncca_prove.algebra.linear import Number, collect
from ncca_prove.balances.closed_rules import (
    MAX_ORBITS,
    SMALL_ORBITS,
    ClosedRules,
    closed_rules,
    copying_rule,
    movable_inputs,
)
from ncca_prove.balances.rule_space import Inputs, RuleSpace
from ncca_prove.laws.decision import decide
from ncca_prove.laws.rule_symmetry import has_symmetry
from ncca_prove.rules.flow import antisymmetric, closed_flow_rule
from ncca_prove.rules.orbit_rows import labelled, rule_from_rows
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.deadline import check_time, time_limit
from ncca_prove.runtime.errors import InputError, InternalError, Undecided
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.symbolic.free_functions import FreeFunction, free_functions
from ncca_prove.symbolic.refutation.evaluation import evaluate, with_definitions
from ncca_prove.symbolic.terms import DELTA, Equation, Expression, Q, substitute, variables
from ncca_prove.symbolic.theory import Theory

MAX_ROWS = 200_000
MAX_ASSIGNMENTS = 2_500
SEARCH_SECONDS = 20
"""For each state set that z3 is asked about."""

Candidate: TypeAlias = tuple[Rule, dict[str, int]]
"""A rule, and states for q and some variables. The others take q's."""


@dataclass(frozen=True)
class Countermodel:
    """Only `checked` makes one."""

    rule: Rule
    assignment: dict[str, int]
    left: Number
    right: Number


def find_countermodel(theory: Theory, equation: Equation) -> Countermodel | None:
    """For an equation that is not a combination of balances."""
    zero = theory.normal(equation.zero)
    for strategy in (_identity, _two_cell_flow, _shift, _quick_search, _point_flow, _search):
        # A strategy that runs into one of its own limits just has nothing to offer.
        with suppress(InputError, Undecided):
            for rule, assignment in strategy(theory, zero):
                return checked(theory, equation, rule, assignment)
        check_time()
    return None


def checked(theory: Theory, equation: Equation, rule: Rule, given: dict[str, int]) -> Countermodel:
    """Recheck by evaluation all that makes a countermodel."""
    assignment = {x: given.get(x, given[Q]) for x in (*variables(equation.terms), Q)}
    rule = labelled(rule, name="countermodel", quiescent=given[Q])
    functions = with_definitions({DELTA: rule}, list(theory.definitions.values()), given[Q])
    left, right = (
        evaluate(side, functions, assignment) for side in (equation.left, equation.right)
    )
    conserves = decide(rule, engine="table").verdict == Verdict.PROVED
    if left == right or not conserves or not has_symmetry(rule, theory.symmetry):
        raise InternalError(f"a countermodel failed its recheck at {assignment}")
    return Countermodel(rule, assignment, left, right)


def _identity(theory: Theory, zero: Expression) -> Iterator[Candidate]:
    for assignment in _against_copying(zero, theory.lattice.centre):
        yield closed_flow_rule(theory.lattice, (0, 1), {}), assignment


def _shift(theory: Theory, zero: Expression) -> Iterator[Candidate]:
    for index in movable_inputs(theory.lattice, theory.symmetry):
        for assignment in _against_copying(zero, index):
            yield copying_rule(theory.lattice, (0, 1), index), assignment


def _against_copying(zero: Expression, index: int) -> Iterator[dict[str, int]]:
    """Assignments of 0 and 1 that refute the claim for the rule that copies this input."""
    rest = collect((xs[index : index + 1] if f else xs, c) for (f, xs), c in zero.items())
    if () in rest:
        yield {Q: 0}
    for (name,) in sorted(rest, key=lambda xs: xs == (Q,)):
        yield {x: int(x == name) for x in (*variables(zero), Q)}


def _two_cell_flow(theory: Theory, zero: Expression) -> Iterator[Candidate]:
    """One unit flows between the states of two variables. The identity must satisfy the claim."""
    lattice = theory.lattice
    pairs = collect(
        ((min(own, other), max(own, other)), c if own < other else -c)
        for (function, xs), c in zero.items()
        if function and lattice.is_undirected
        for own, other in ((xs[lattice.centre], xs[i]) for i in lattice.neighbour_indices)
        if own != other
    )
    # The other variables take the state q, which only a pair without q is sure to survive.
    for pair in sorted(pairs, key=lambda pair: Q in pair):
        low, high = sorted(pair, key=lambda name: name != Q)
        least = int(low != Q)
        assignment = {Q: 0, low: least, high: least + lattice.degree}
        flow = antisymmetric({(least, assignment[high]): 1})
        yield closed_flow_rule(lattice, [0], flow), assignment


def _point_flow(theory: Theory, zero: Expression) -> Iterator[Candidate]:
    """One free function of the general form is 1 at a single point, up to its relations."""
    special, images = _specialised(theory, zero)
    states = {name: i for i, name in enumerate([Q, *variables(special)])}
    for function in free_functions(theory.balances):
        if function.is_direct(theory.lattice):
            points = collect(
                (point, c * factor * sign)
                for (name, xs), c in special.items()
                for window, factor in (function.terms.items() if name else ())
                for point, sign in [function.canonical(tuple([states[xs[i]] for i in window]))]
            )
            for point in points:
                rule = _point_rule(theory, function, point, set(states.values()))
                yield rule, {x: states.get(image, 0) for x, image in images.items()}


def _point_rule(theory: Theory, function: FreeFunction, point: Inputs, states: set[int]) -> Rule:
    """The function reads the cell that it changes, so the states added for closure stay inert."""
    lattice = theory.lattice
    values = {tuple([point[i] for i in p]): sign for p, sign in function.signs.items()}
    while True:
        others = lattice.arity - function.arity
        if len(function.terms) * len(values) * len(states) ** others > MAX_ROWS:
            raise Undecided("the table would be too long")
        rows: dict[Inputs, int] = {}
        for (window, c), (arguments, sign) in product(function.terms.items(), values.items()):
            fixed = dict(zip(window, arguments, strict=True))
            for inputs in product(
                *[[fixed[i]] if i in fixed else states for i in range(lattice.arity)]
            ):
                rows[inputs] = rows.get(inputs, inputs[lattice.centre]) + c * sign
        if states >= set(rows.values()):
            return rule_from_rows(lattice, tuple(sorted(states)), rows, theory.symmetry)
        states = states | set(rows.values())


def _quick_search(theory: Theory, zero: Expression) -> Iterator[Candidate]:
    yield from _search(theory, zero, SMALL_ORBITS)
    # On few states, closure can force a special case to hold although the whole claim fails.
    yield from _search_instance(theory, zero, {x: x for x in variables(zero)}, SMALL_ORBITS, False)


def _search(theory: Theory, zero: Expression, orbits: int = MAX_ORBITS) -> Iterator[Candidate]:
    return _search_instance(theory, *_specialised(theory, zero), orbits, True)


def _search_instance(
    theory: Theory, zero: Expression, images: dict[str, str], orbits: int, vary_q: bool
) -> Iterator[Candidate]:
    names = [Q] * vary_q + variables(zero)
    count = 2
    while theory.symmetry.orbit_count(count) <= orbits and count ** len(names) <= MAX_ASSIGNMENTS:
        space = RuleSpace(theory.lattice, theory.symmetry, tuple(range(count)))
        assignments = [
            {Q: 0} | dict(zip(names, states, strict=True))
            for states in product(space.states, repeat=len(names))
        ]
        table = None
        with suppress(Undecided), time_limit(SEARCH_SECONDS):
            rules = closed_rules(space)
            table = rules.find(list(dict.fromkeys(violation(rules, zero, a) for a in assignments)))
        check_time()
        if table is not None:
            rule = rule_from_rows(theory.lattice, space.states, table, theory.symmetry)
            found = next(a for a in assignments if evaluate(zero, {DELTA: rule}, a))
            yield rule, found | {x: found.get(image, found[Q]) for x, image in images.items()}
        count += 1


def violation(rules: ClosedRules, zero: Expression, assignment: dict[str, int]) -> str:
    """The condition that an expression in δ and variables is not 0 at this assignment."""
    entries = [(tuple([assignment[x] for x in xs]), c) for (f, xs), c in zero.items() if f]
    rest = {term: c for term, c in zero.items() if not term.function}
    return rules.nonzero(entries, evaluate(rest, {}, assignment))


def _specialised(theory: Theory, zero: Expression) -> tuple[Expression, dict[str, str]]:
    """An instance with few variables that is still not derivable, and what became of each."""
    images = {name: name for name in (Q, *variables(zero))}
    for keep_apart in (True, False):
        for name in reversed(variables(zero)):
            for other in [Q] if keep_apart else variables(zero):
                instance = theory.normal(substitute(zero, {name: other}))
                if other != name and theory.residue(instance):
                    zero = instance
                    images = {x: other if image == name else image for x, image in images.items()}
                    break
    return zero, images
