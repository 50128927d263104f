"""Find one conserving rule that stays within its states: by z3, or among the shifts."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import product
from typing import TypeAlias

import numpy as np

from ncca_prove.algebra.linear import Number, add_to
from ncca_prove.balances.rule_space import Affine, Inputs, RuleSpace
from ncca_prove.rules.orbit_rows import labelled, rule_from_levels
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import States
from ncca_prove.runtime import smt
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry

MAX_ORBITS = 7_000
"""Callers search only tables with at most so many orbits."""
SMALL_ORBITS = 400
"""With at most so many, z3 answers at once."""

Table: TypeAlias = dict[Inputs, int]
"""The output on one tuple of states from each orbit."""


class ClosedRules:
    """The conserving rules on a state set, as constraints on the free entries."""

    def __init__(self, space: RuleSpace) -> None:
        self.space = space
        self._names = {free: f"free{i}" for i, free in enumerate(space.free)}
        self._table: dict[Inputs, Affine] = {}
        bounds: dict[str, None] = {}
        for inputs in space.entries():
            check_time()
            self._table[inputs] = affine = space.affine(inputs)
            if affine.coefficients:
                term, scale = self._scaled(affine)
                bounds[smt.member(term, [scale * state for state in space.states])] = None
        self._lines = [
            *(f"(declare-const {name} Int)" for name in self._names.values()),
            *(f"(assert {bound})" for bound in bounds),
        ]

    def nonzero(self, entries: Iterable[tuple[Inputs, Number]], constant: Number) -> str:
        """The condition Σ coefficient · δ(inputs) + constant ≠ 0."""
        return f"(not {self._zero(entries, constant)})"

    def changes(self, inputs: Inputs) -> str:
        """The condition that the cell changes its state on these inputs."""
        return self.nonzero([(inputs, 1)], -inputs[self.space.lattice.centre])

    def find(self, any_of: Sequence[str]) -> Table | None:
        """A rule that meets one of the conditions, or None if z3 shows that there is none."""
        goal = smt.joined("or", any_of)
        # Rules in which only pairs of cells interact are far quicker to search, and simpler.
        pairwise = self._pairwise()
        return (self._solve([goal, *pairwise]) if pairwise else None) or self._solve([goal])

    def fewest_changes(self, any_of: Sequence[str], table: Table) -> Table:
        """From one rule that meets a condition, one that differs from the identity least."""
        centre = self.space.lattice.centre
        changes = " ".join(map(self.changes, self._table))
        while True:
            count = sum(output != inputs[centre] for inputs, output in table.items())
            bound = f"((_ at-most {count - 1}) {changes})"
            if not count or not (smaller := self._solve([smt.joined("or", any_of), bound])):
                return table
            table = smaller

    def question(self, conditions: Sequence[str]) -> str:
        """SMT-LIB that is satisfiable exactly if some rule meets all the conditions."""
        return "\n".join([*self._lines, *(f"(assert {c})" for c in conditions)])

    def _solve(self, conditions: Sequence[str]) -> Table | None:
        tactics = ("simplify", "solve-eqs", "smt")
        found = smt.solve(self.question(conditions), list(self._names.values()), tactics)
        if found is None:
            return None
        values = dict(zip(self._names, found, strict=True))
        return {inputs: int(affine.at(values)) for inputs, affine in self._table.items()}

    def _pairwise(self) -> list[str]:
        """Conditions that make every component on more than two cells vanish."""
        q = self.space.states[0]
        return [
            self._zero(
                ((part, (-1) ** part.count(q)) for part in product(*[{x, q} for x in free])), 0
            )
            for free in self.space.free
            if len(free) - free.count(q) > 2
        ]

    def _zero(self, entries: Iterable[tuple[Inputs, Number]], constant: Number) -> str:
        coefficients: dict[Inputs, Number] = {}
        for inputs, coefficient in entries:
            affine = self._table[self.space.symmetry.canonical(inputs)]
            constant += coefficient * affine.constant
            add_to(coefficients, affine.coefficients.items(), coefficient)
        return f"(= {self._scaled(Affine(constant, coefficients))[0]} 0)"

    def _scaled(self, affine: Affine) -> tuple[str, int]:
        """A multiple with integer coefficients, and the factor."""
        numbers = [affine.constant, *affine.coefficients.values()]
        scale = math.lcm(*(number.denominator for number in numbers))
        terms = sorted(
            (self._names[free], int(c * scale)) for free, c in affine.coefficients.items()
        )
        return smt.total(terms, int(affine.constant * scale)), scale


@lru_cache(maxsize=8)
def closed_rules(space: RuleSpace) -> ClosedRules:
    """A shared instance, since a script asks about the same few spaces again and again."""
    return ClosedRules(space)


def movable_inputs(lattice: Lattice, symmetry: Symmetry) -> list[int]:
    """The neighbours that a symmetric rule can copy and so conserve: each cell is copied once."""
    return [
        index
        for index in lattice.neighbour_indices
        if all(generator[index] == index for generator in symmetry.generators)
        and len({cells[index][-1] for cells in lattice.neighbourhoods}) == lattice.sites
    ]


def copying_rule(lattice: Lattice, states: States, index: int) -> Rule:
    """The rule that takes the state of this input."""
    order = (*(i for i in range(lattice.arity) if i != index), index)
    ignore, copy = np.zeros((1, len(states)), dtype=np.intp), np.arange(len(states))[None]
    rule = rule_from_levels(lattice, states, order, [*[ignore] * lattice.degree, copy])
    number = lattice.neighbour_indices.index(index) + 1
    return labelled(rule, notes=(f"every cell takes the state of its neighbour number {number}",))
