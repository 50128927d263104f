"""A flow theorem on a concrete state set, as questions for an SMT solver.

Nothing here reads the proof. The table's entries are unknowns, the premises are balances chosen by
geometry alone, and the solver finds its own way from them to the statement. Leaving out a premise
can only make the question harder, so their choice needs no trust.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import groupby, product
from operator import itemgetter
from typing import Any, TypeAlias

from ncca_prove.algebra.linear import K, Number, divide
from ncca_prove.balances.blocks import BLANK, Entry, degree
from ncca_prove.balances.rule_space import Inputs
from ncca_prove.rules.states import States
from ncca_prove.runtime import smt
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.smt import Obligation
from ncca_prove.space.patterns import placed, views
from ncca_prove.symbolic.terms import DELTA, Equation, Expression, Form, Q, variables
from ncca_prove.symbolic.theory import Theory

Picker: TypeAlias = Callable[[Entry], Entry]


def _sum(terms: Iterable[tuple[str, Number]]) -> str:
    """The positive terms minus the others: a solver reads that far faster than factors of −1."""
    plus: list[str] = []
    minus: list[str] = []
    for term, c in terms:
        (plus if c > 0 else minus).append(
            term if abs(c) == 1 else f"(* {smt.real(max(c, -c))} {term})"
        )
    total = smt.joined("+", plus or ["0.0"])
    return f"(- {total} {smt.joined('+', minus)})" if minus else total


class Necessity:
    """Every conserving table on so many states, whatever its outputs, satisfies the equations.

    The first state is the background, q; a conserving rule fixes every uniform configuration.
    The states' values are unknowns too: with q = 0, say, any coefficient of q would pass.
    """

    def __init__(self, theory: Theory, states: States) -> None:
        self.theory = theory
        self.states = states
        self._balances = theory.balances
        self._labels = [*range(1, len(states)), BLANK]
        self._entries = [e for e in theory.symmetry.representatives(self._labels) if degree(e)]
        self._names: dict[Entry, str] = {(): "1.0"}
        self._names |= {(label,): f"state_{_suffix([label])}" for label in self._labels}
        self._names |= {entry: f"delta_{_suffix(entry)}" for entry in self._entries}

    def of_form(self, form: Form) -> Obligation:
        """No conserving table differs from the formula."""
        uniform = (BLANK,) * len(form.inputs)
        rows = [uniform, *self._entries]
        return self._refutation("necessity", form.rule.equation, form.inputs, rows)

    def of_equation(self, name: str, equation: Equation) -> Obligation:
        """No conserving table violates the equation."""
        names = variables(equation.terms)
        return self._refutation(name, equation, names, product(self._labels, repeat=len(names)))

    def satisfied_by(self, table: Mapping[Inputs, int] | None) -> Obligation:
        """The premises hold for this table; or, with none, for some table but the identity's."""
        centre = self.theory.lattice.centre
        labels = {state: i or BLANK for i, state in enumerate(self.states)}
        values: list[tuple[Entry, int]] = [((label,), state) for state, label in labels.items()]
        for inputs, output in (table or {}).items():
            values.append((self._balances.entry(tuple([labels[x] for x in inputs])), output))
        changes = [f"(not (= {self._names[e]} {self._names[e[centre],]}))" for e in self._entries]
        lines = [
            *self._premises(self.theory.lattice.arity),
            *(f"(assert (= {self._names[entry]} {smt.real(value)}))" for entry, value in values),
            f"(assert {smt.joined('or', changes)})",
        ]
        return Obligation("non-vacuity", "sat", "QF_LRA", "\n".join(lines))

    def _refutation(
        self, name: str, equation: Equation, names: Sequence[str], rows: Iterable[Entry]
    ) -> Obligation:
        """The premises, and that the equation fails for some row of labels of its variables."""
        defined: dict[str, str] = {}

        @cache
        def value(function: str, labels: Entry) -> str:
            if function in ("", DELTA):
                return self._names[self._balances.entry(labels) if function else labels]
            definition = self.theory.definitions[function]
            (body,) = instances(definition.value, definition.parameters, [labels])
            defined[symbol := f"{function}_{_suffix(labels)}"] = body
            return symbol

        def instances(total: Expression, names: Sequence[str], rows: Iterable[Entry]) -> list[str]:
            places = {x: i for i, x in enumerate(names)} | {Q: BLANK}
            text, terms = _template(total)
            gaps = [(f, _picker([places[x] for x in arguments])) for f, arguments in terms]
            lines = []
            for row in rows:
                check_time()
                row = (*row, BLANK)
                lines.append(text % tuple([value(f, pick(row)) for f, pick in gaps]))
            return lines

        failures = [f"(not (= {zero} 0.0))" for zero in instances(equation.zero, names, rows)]
        # No definition reads the rule at more cells off the background than it has arguments.
        lines = self._premises(max(term.degree for term in equation.zero))
        lines += [f"(define-fun {symbol} () Real {body})" for symbol, body in defined.items()]
        lines.append(f"(assert {smt.joined('or', failures)})")
        return Obligation(name, "unsat", "QF_LRA", "\n".join(lines))

    def _premises(self, highest: int) -> list[str]:
        """The states' values, and the entries of at most this degree with their balances."""
        states = [f"(declare-const {self._names[label,]} Real)" for label in self._labels]
        return states + [line for size, lines in self._levels if size <= highest for line in lines]

    @cached_property
    def _levels(self) -> list[tuple[int, list[str]]]:
        """For each degree, its entries and then the balances between them."""
        levels = []
        names = self._names
        seen: set[Any] = set()
        # Entries whose labels stand in the same order have the same balances, renamed.
        templates = cache(lambda shape: self._templates(shape, seen))
        for size, entries in groupby(sorted(self._entries, key=degree), degree):
            unknowns, equations = [], []
            for entry in entries:
                check_time()
                row = tuple(sorted({*entry, BLANK}))
                shape = tuple([label if label == BLANK else row.index(label) for label in entry])
                unknown, *rest = [
                    text % tuple([names[pick(row)] for pick in gaps])
                    for text, gaps in templates(shape)
                ]
                unknowns.append(unknown)
                equations += rest
            levels.append((size, unknowns + equations))
        return levels

    def _templates(self, shape: Entry, seen: set[Any]) -> list[tuple[str, list[Picker]]]:
        """The line that introduces an entry, then its balances that have not been seen.

        A balance that gives it in terms of lower entries is written as its definition. That says
        the same, and spares the solver a search for what to substitute.
        """
        unknown, equations = None, []
        alone = self._balances.alone(shape)
        block = [self._balances.balance(alone)] if alone else self._balances.block_balances(shape)
        for balance in block:
            if shape in balance and (key := frozenset(balance.items())) not in seen:
                seen.add(key)
                own = balance.pop(shape)
                value, terms = _template({entry: divide(-c, own) for entry, c in balance.items()})
                gaps = [*map(_picker, [shape, *terms])]
                if not unknown and all(len(e) == 1 or degree(e) < degree(shape) for e in terms):
                    unknown = f"(define-fun %s () Real {value})", gaps
                else:
                    equations.append((f"(assert (= %s {value}))", gaps))
        return [unknown or ("(declare-const %s Real)", [_picker(shape)]), *equations]


def _template(total: Mapping[K, Number]) -> tuple[str, list[K]]:
    """The sum with `%s` for each term, and the terms in that order. It serves many instances."""
    terms = sorted(total, key=lambda term: total[term] <= 0)
    return _sum(("%s", total[term]) for term in terms), terms


def _picker(places: Sequence[int]) -> Picker:
    """What takes these places from a row of labels. The row ends with BLANK, which is its place."""
    indices = [-1 if place == BLANK else place for place in places]
    if len(indices) > 1:
        return itemgetter(*indices)
    return itemgetter(slice(indices[0], indices[0] + 1 or None) if indices else slice(0))


def _suffix(labels: Iterable[int]) -> str:
    """Names hold the positions of states, which unlike the states are never negative."""
    return "_".join(["0" if label == BLANK else str(label) for label in labels])


def sufficiency(theory: Theory, form: Form, states: States) -> Iterator[Obligation]:
    """For all functions that meet the assumptions, the form conserves and has the symmetry.

    By inclusion and exclusion, a rule conserves if it does so on each pattern that fits in one
    neighbourhood. Here the states in that neighbourhood are unknowns too.
    """
    lattice = theory.lattice

    def written(expression: Expression) -> str:
        return _sum(
            (f"({f} {' '.join(xs)})" if f else f"(value {xs[0]})" if xs else "1.0", c)
            for (f, xs), c in expression.items()
        )

    def delta(inputs: Iterable[str]) -> str:
        return f"(delta {' '.join(inputs)})"

    def bound(names: Iterable[str]) -> str:
        return " ".join(f"({name} State)" for name in names)

    arities = {f: len(xs) for e in form.equations for f, xs in e.terms if f not in ("", DELTA)}
    members = [f"state{i}" for i in range(len(states))]
    lines = [
        "(declare-sort State 0)",
        "(declare-fun value (State) Real)",
        *(f"(declare-const {name} State)" for name in (*members, *form.inputs, Q)),
        *(f"(assert (= (value {m}) {smt.real(s)}))" for m, s in zip(members, states, strict=True)),
        *(
            f"(assert {smt.joined('or', [f'(= {name} {member})' for member in members])})"
            for name in (*form.inputs, Q)
        ),
        *(f"(declare-fun {f} ({' '.join(['State'] * n)}) Real)" for f, n in arities.items()),
        f"(define-fun delta ({bound(form.inputs)}) Real {written(form.value)})",
    ]
    for assumption in form.assumptions:
        body = f"(= {written(assumption.left)} {written(assumption.right)})"
        names = variables(assumption.terms)
        lines.append(f"(assert {f'(forall ({bound(names)}) {body})' if names else body})")
    leaks = [f"(not (= {delta([Q] * lattice.arity)} (value {Q})))"]
    for site in range(lattice.sites):
        seen = views(lattice, placed(lattice, form.inputs, Q, site), Q).values()
        before = _sum((f"(value {inputs[lattice.centre]})", 1) for inputs in seen)
        leaks.append(f"(not (= {_sum((delta(inputs), 1) for inputs in seen)} {before}))")
    asymmetries = [
        f"(not (= {delta(form.inputs)} {delta(form.inputs[i] for i in generator)}))"
        for generator in theory.symmetry.generators
    ]
    for name, failures in (("sufficiency", leaks), ("symmetry", asymmetries)):
        if failures:
            goal = f"(assert {smt.joined('or', failures)})"
            yield Obligation(name, "unsat", "UFLRA", "\n".join([*lines, goal]))
