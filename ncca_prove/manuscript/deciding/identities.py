"""Claims that are linear in the rule, decided for every state set at once.

A hypothesis enters as a multiple of its instances, and a numeral as a variable with that value.
What is left must be a combination of balances, which the kernel replays.
"""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import islice, product

from ncca_prove.algebra.linear import Echelon, add_to, collect, divide
from ncca_prove.manuscript.deciding.problems import Counterexample, Identity, Outcome, Problem
from ncca_prove.manuscript.meaning.values import Operation, Value, at, calls, linear, variables
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.runtime.words import GREEK
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry
from ncca_prove.symbolic import terms
from ncca_prove.symbolic.refutation.countermodel import find_countermodel
from ncca_prove.symbolic.sufficiency import prove_sufficient
from ncca_prove.symbolic.terms import DELTA, ONE, Equation, Expression, Form, Q, Term, variable
from ncca_prove.symbolic.theory import Theory

MAX_INSTANCES = 2_000


@lru_cache(maxsize=8)
def theory_of(lattice: Lattice, symmetry: Symmetry) -> Theory:
    return Theory(lattice, symmetry)


def plain(name: str) -> str:
    """A name of the proof language: x1 for x_1, and u_jm1 for u_{j-1}."""
    spelled = "".join(GREEK.get(letter, letter) for letter in name).replace("-", "m")
    spelled = re.sub(r"(?<=[A-Za-z])_(?=\d+$)", "", re.sub(r"[{}]", "", spelled))
    spelled = re.sub(r"[^A-Za-z0-9_]", "", spelled.replace("+", "p").replace("^", "_"))
    return (spelled if spelled[:1].isalpha() else "v" + spelled)[:50] + "'" * name.count("'")


class Linear:
    """A problem in the terms of the symbolic engine."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.same: dict[str, Value] = {}
        """What a hypothesis such as y = x makes of a variable."""
        for truth, universal, _ in problem.hypotheses:
            for left, right in _equations(truth) if not universal else ():
                left, right = at(left, self.same), at(right, self.same)
                old, new = (left, right) if isinstance(left, str) else (right, left)
                if isinstance(old, str) and not isinstance(new, Operation):
                    self.same = {k: at(v, {old: new}) for k, v in self.same.items()} | {old: new}
        truths = [at(truth, self.same) for truth in problem.truths[:1]] + problem.truths[1:]
        numerals = {
            a for _, given in calls(*truths) for a in given if isinstance(a, int | Fraction)
        }
        self.has_zero = 0 in numerals
        self.names: dict[Value, str] = {0 if self.has_zero else Q: Q}
        for each in (*variables(*truths), *sorted(numerals, key=str), *problem.unknown):
            name = plain(each if isinstance(each, str) else f"state{each}")
            while name in (*self.names.values(), DELTA) and each not in self.names:
                name += "_"
            self.names.setdefault(each, name)
        self.numerals: list[Expression] = [
            collect([(variable(self.names[n]), 1), (ONE, -n)]) for n in numerals
        ]
        self.goals = [self.equation(*sides) for sides in _equations(truths[0], is_whole=True)]
        lattice, symmetry = problem.lattice, problem.symmetry
        self.theory = theory_of(lattice, symmetry) if lattice and symmetry else None

    def equation(self, left: Value, right: Value) -> Equation | None:
        sides = []
        for side in (linear(left), linear(right)):
            if side is None:
                return None
            sides.append(
                collect(
                    (Term(self.names.get(f, f), tuple(self.names[a] for a in given)), c)
                    for (f, given), c in side.items()
                )
            )
        return Equation(*sides)

    def residue(self, zero: Expression) -> Expression:
        """What conservation and symmetry leave of it."""
        if not self.theory or not self.problem.is_conserving:
            return zero
        known = {term: c for term, c in zero.items() if term.function in ("", DELTA)}
        return self.theory.residue(known) | {t: c for t, c in zero.items() if t not in known}

    def proof(self) -> Outcome | None:
        """None says nothing, unless the claim is one equation with no hypothesis."""
        if self.problem.claim.kind == "conserves" and (found := self._sufficient()):
            return found
        goals = [goal for goal in self.goals if goal]
        if not goals or len(goals) < len(self.goals):
            return None
        premises = list(islice(self._instances(goals), MAX_INSTANCES))
        span: Echelon[Term, int] = Echelon(lambda term: (term.degree, term))
        for i, premise in enumerate(premises):
            check_time()
            span.add(i, self.residue(premise))
        if not span.reduce({ONE: 1})[0]:
            return None
        identities = []
        for goal in goals:
            rest, multipliers = span.reduce(self.residue(goal.zero))
            if rest:
                return None
            right = dict(goal.right)
            for i, multiplier in multipliers.items():
                add_to(right, premises[i].items(), multiplier)
            identity = Equation(goal.left, right)
            if terms.functions(identity.terms):
                identity = Equation.from_zero(identity.zero)
            if self.theory and self.problem.is_conserving and calls(*self.problem.truths):
                identities.append(self._identity(self.theory, identity))
        return Outcome(
            Verdict.PROVED, "for every state set", self.problem, identities=tuple(identities)
        )

    def refutation(self) -> Outcome | None:
        """For one equation about all conserving rules, on whichever states are simplest."""
        problem, theory = self.problem, self.theory
        is_plain = len(self.numerals) == self.has_zero and not problem.hypotheses
        goal = self.goals[0] if len(self.goals) == 1 and is_plain and not problem.unknown else None
        if not goal or not theory or not problem.is_conserving:
            return None
        # Subtracting q from every state turns a statement about 0 into one about q.
        weight = sum(c for term, c in theory.normal(goal.zero).items() if term != ONE)
        right = collect([*goal.right.items(), (variable(Q), weight * self.has_zero)])
        equation = Equation(goal.left, right)
        model = find_countermodel(theory, equation)
        if model is None or (self.has_zero and model.assignment[Q]):
            return None
        states = {
            v: model.assignment.get(self.names[v], model.assignment[Q]) for v in problem.variables
        }
        identity = self._identity(theory, equation)._replace(countermodel=model)
        found = Counterexample(model.rule, states)
        return Outcome(Verdict.REFUTED, "", problem, found, (identity,), states=model.rule.states)

    def _identity(self, theory: Theory, statement: Equation | Form) -> Identity:
        return Identity(theory.lattice, theory.symmetry, statement, self.has_zero)

    def _premises(self) -> Iterator[tuple[Equation, list[str]]]:
        """The linear hypotheses, each with its variables that stand for all states."""
        for truth, universal, _ in self.problem.hypotheses:
            fixed = {k: v for k, v in self.same.items() if k not in universal}
            for sides in _equations(at(truth, fixed)):
                is_named = all(a in self.names for _, given in calls(*sides) for a in given)
                if is_named and (equation := self.equation(*sides)):
                    yield equation, [self.names[v] for v in universal if v in variables(*sides)]

    def _instances(self, goals: list[Equation]) -> Iterator[Expression]:
        yield from self.numerals
        seen = [term for goal in goals for term in goal.terms]
        symbols = [*dict.fromkeys([*terms.variables(seen), Q])]
        symbols += [n for numeral in self.numerals for n in terms.variables(numeral)]
        for equation, universal in self._premises():
            choices: Iterable[tuple[str, ...]] = product(symbols, repeat=len(universal))
            if len(symbols) ** len(universal) > MAX_INSTANCES // 2:
                matches = (
                    dict(zip(own.arguments, term.arguments, strict=False))
                    for own, term in product(equation.terms, seen)
                    if own.function == term.function != ""
                )
                choices = dict.fromkeys(tuple(m.get(v, Q) for v in universal) for m in matches)
            for choice in choices:
                yield terms.substitute(equation.zero, dict(zip(universal, choice, strict=True)))

    def _sufficient(self) -> Outcome | None:
        """If the hypotheses give the rule a form, in which f on the right may be any function."""
        premises = [(e.zero, free) for e, free in self._premises()]
        general = [zero for zero, free in premises if {*terms.variables(zero)} <= {*free}]
        for zero in general if self.theory else ():
            whole = max(zero, key=lambda term: (term.function == DELTA, term.degree), default=ONE)
            inputs = tuple(terms.variables([whole]))
            if whole != Term(DELTA, inputs) or not {*terms.variables(zero)} <= {*inputs}:
                continue
            value = collect(
                ((t, c) for t, c in zero.items() if t != whole), divide(-1, zero[whole])
            )
            others = tuple(Equation.from_zero(_freed(z)) for z in general if z is not zero)
            form = Form(inputs, _freed(value), others)
            if self.theory and prove_sufficient(self.theory.lattice, form) is not None:
                identities = (self._identity(self.theory, form),)
                return Outcome(
                    Verdict.PROVED, "for every state set", self.problem, None, identities
                )
        return None


def _freed(zero: Expression) -> Expression:
    return {
        Term("h_" if t.function == DELTA else t.function, t.arguments): c for t, c in zero.items()
    }


def _equations(truth: Value, is_whole: bool = False) -> list[tuple[Value, Value]]:
    """The sides of those that it asserts. If `is_whole`, none unless it asserts nothing else."""
    if not isinstance(truth, Operation):
        return []
    if truth.name == "=":
        return [(truth.arguments[0], truth.arguments[1])]
    parts = [_equations(part, is_whole) for part in truth.arguments if truth.name == "and"]
    return [] if is_whole and not all(parts) else [sides for part in parts for sides in part]
