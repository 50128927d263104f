"""The reversible conserving rules: a walk over the tables, and a verdict on each survivor."""

from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ncca_prove.counting import compiled_walk as core
from ncca_prove.counting.classes import Classes
from ncca_prove.counting.compiled_search import Words
from ncca_prove.counting.problem import Problem
from ncca_prove.counting.system import System
from ncca_prove.counting.tables import Tables
from ncca_prove.counting.units import is_solvable
from ncca_prove.counting.walk_plan import Plan
from ncca_prove.reversibility import decision
from ncca_prove.reversibility.local_map import TooLarge
from ncca_prove.reversibility.pair_graph import PairGraph
from ncca_prove.rules.rule import Indices
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import Undecided
from ncca_prove.runtime.verdict import Verdict

EFFORT = 2**14
"""Steps between two looks at the clock: some tens of milliseconds."""


class ReversibleRules:
    """Those of a problem; with `classes`, the first of each class."""

    def __init__(
        self, system: System, problem: Problem, tables: Tables, classes: Classes | None
    ) -> None:
        self.plan = Plan(system, problem, tables)
        self.problem, self._tables, self.classes = problem, tables, classes
        lattice, self._graph = system.space.lattice, None
        if lattice.is_line:
            self._graph = PairGraph(lattice.neighbourhoods, len(system.states))

    def walk(self, domains: Words | None = None) -> "Walk":
        """Over all of them, or those within some domains."""
        return Walk(self, self.problem.domains & (-1 if domains is None else domains))

    def accepted(self, table: Words) -> Indices | None:
        """A survivor's outputs, if it counts. Raises Undecided if that cannot be told."""
        outputs = self._tables.indices[table]
        if self.classes and not self.classes.is_first(outputs):
            return None
        rule = self._tables.rule(outputs)
        if self._graph:
            with suppress(TooLarge):
                return outputs if self._graph.collision(rule.apply) is None else None
        found = decision.decide_reversibility(rule)
        if found.verdict == Verdict.UNDECIDED:
            check_time()
            raise Undecided("one rule had neither an inverse nor a collision within reach")
        return outputs if found.verdict == Verdict.PROVED else None


class Walk:
    """One pass, which can be left at any yield."""

    def __init__(self, rules: ReversibleRules, domains: Words) -> None:
        self._rules, self._plan = rules, rules.plan
        self._domains = np.append(1, domains[self._plan.order])
        self._untried, self._chosen = np.zeros((2, len(self._domains)), np.int64)
        self._untried[0] = 1
        self._depth = 0

    def rules(self) -> Iterator[Indices | None]:
        """The outputs of each rule in turn, and None now and then."""
        sums, table, sources = (np.zeros(size, np.int64) for size in self._plan.room)
        state = self._domains, self._untried, self._chosen, sums, table, sources
        while True:
            status, self._depth = core.walk(*self._plan.arrays, *state, self._depth, EFFORT)
            if status == core.EXHAUSTED:
                return
            if status == core.PAUSED:
                self._leave_dead_end()
            yield self._rules.accepted(table) if status == core.SURVIVOR else None

    def rest(self) -> Iterator[Words]:
        """The domains that have not been walked, from the shallowest."""
        for depth in np.flatnonzero(self._untried[: self._depth + 1]):
            yield self._open_domains(int(depth), self._untried[depth])

    def _open_domains(self, depth: int, untried: int) -> Words:
        """With the choices made before this depth."""
        masks = 1 << self._chosen[:depth], [untried], self._domains[depth + 1 :]
        return np.concatenate(masks)[1:][np.argsort(self._plan.order)]

    def _leave_dead_end(self) -> None:
        """Back up past any choice that no conserving rule has. The walk alone sees that late."""

        def is_dead(depth: int) -> bool:
            rest = self._rules.problem.within(self._open_domains(depth, self._domains[depth]))
            return not (rest and is_solvable(rest))

        if is_dead(self._depth):
            self._untried[bisect_left(range(self._depth), True, key=is_dead) :] = 0
