"""The search for weights on the states, the same in every cell. It needs no coordinates."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from ncca_prove.algebra.integer_basis import readable
from ncca_prove.algebra.modular import independent
from ncca_prove.algebra.null_space import NullSpace, Vector, columns
from ncca_prove.laws.check.table_check import listed_partners
from ncca_prove.laws.law import Law, Weights
from ncca_prove.laws.search.solving import Search
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.witness import next_states
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Cell


class Trial(NamedTuple):
    """One step on a pattern."""

    background: int
    cells: Mapping[Cell, int]
    gains: Vector
    """How many more cells hold each state afterwards, by its index."""


def conserved_weights(rule: Rule, modulus: int = 0) -> tuple[tuple[int, ...], ...]:
    """A basis. Each has a weight for every state in ascending order, and 0 for the first."""
    found = (law.weights(rule) or {} for law in _Weightings(rule, modulus).laws())
    return tuple([tuple(weights.values()) for weights in found])


def decisive_patterns(rule: Rule, modulus: int = 0) -> list[Trial]:
    """A few patterns, such that weights which are conserved on these are conserved on all."""
    search = _Weightings(rule, modulus)
    search.trials = trials = list[Trial]()
    search.laws()
    solutions = NullSpace([{i: 1} for i in range(1, len(rule.states))], modulus)
    trials.sort(key=lambda trial: len(trial.cells))
    return [trial for trial in trials if solutions.impose(trial.gains)]


class _Weightings(Search):
    """An unknown is the weight of a state, by its index."""

    trials: list[Trial] | None = None
    """If a list, it is given every equation."""

    def start(self) -> NullSpace:
        rule, step, origin = self.rule, self.rule.dynamics.step(0), self.rule.lattice.origin()
        solutions = NullSpace([{i: 1} for i in range(1, len(rule.states))], self.modulus)
        for state in rule.states:
            check_time()
            solutions.impose(self._on(state, 0, {}))
            solutions.impose(self.equation(0, {origin: state}))
            for other in islice(listed_partners(step, state), 2):
                solutions.impose(self._on(state, 0, {origin: other}))
        return solutions

    def basis(self, solutions: list[Vector]) -> Iterable[tuple[Law, Vector]]:
        states, last = self.rule.states, len(self.rule.states) - 1
        if self.modulus:
            # With each pivot at the first state, number is 0,1,2,… and not a multiple of that.
            mirrored = independent(np.flipud(columns(solutions, len(states))), self.modulus)
            basis = [{last - i: x for i, x in vector.items()} for vector in reversed(mirrored)]
        else:
            basis = readable(solutions)
        for vector in basis:
            weights = {state: vector.get(i, 0) for i, state in enumerate(states)}
            yield Law(Weights(weights), modulus=self.modulus), vector

    def equation(self, time: int, cells: Mapping[Cell, int]) -> Vector:
        return self._on(self.background, time, cells)

    def _on(self, background: int, time: int, cells: Mapping[Cell, int]) -> Vector:
        """How many more cells hold each state after the step, where they read the pattern."""
        rule, after = self.rule, next_states(self.rule, background, cells, time)
        gains = Counter(after.values())
        gains.subtract(rule.dynamics.labels.state(cells.get(cell, background)) for cell in after)
        equation = {rule.index[state]: gain for state, gain in gains.items() if gain}
        if self.trials is not None:
            self.trials.append(Trial(background, cells, equation))
        return equation
