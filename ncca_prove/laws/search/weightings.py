"""The search for weights on the states, the same in every cell. It needs no coordinates."""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from ncca_prove.algebra.integer_basis import readable
from ncca_prove.algebra.modular import independent
from ncca_prove.algebra.null_space import NullSpace, Vector, columns
from ncca_prove.laws.check.table_check import listed_partners
from ncca_prove.laws.gain import gains
from ncca_prove.laws.law import Law, Weights
from ncca_prove.laws.search.solving import Search
from ncca_prove.rules.rule import LocalRule, Rule
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Cell, Shape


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

    def __init__(self, rule: Rule, modulus: int) -> None:
        super().__init__(rule, modulus)
        self._affected = cache(partial(_affected, rule))
        self.trials: list[Trial] | None = None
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
        """How many more cells hold each state after the step, in the periods that read them."""
        rule, more = self.rule, Counter[int]()
        for cell, function, inputs in self._affected(time, tuple(cells)):
            more[function.output([cells.get(other, background) for other in inputs])] += 1
            more[rule.dynamics.labels.state(cells.get(cell, background))] -= 1
        equation = {rule.index[state]: count for state, count in more.items() if count}
        if self.trials is not None:
            self.trials.append(Trial(background, cells, equation))
        return equation


def _affected(rule: Rule, time: int, cells: Shape) -> list[tuple[Cell, LocalRule, Shape]]:
    """The cells of the periods that read these, or of one period, with functions and inputs."""
    gain = gains(rule, Law())[time]
    placements = gain.reads.periods_meeting(cells) or enumerate(gain.reads.shapes)
    return [(shape[0], *gain.step.local(shape[0])) for _, shape in placements]
