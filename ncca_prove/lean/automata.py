"""Any dynamics in Lean, as maps from configurations to configurations."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ncca_prove.lean.document import LeanFile
from ncca_prove.lean.rules import MAX_ENTRIES, check_states
from ncca_prove.lean.source import applied, comment, listed
from ncca_prove.lean.tables import state_outputs
from ncca_prove.rules.dynamics import Size, Stage
from ncca_prove.rules.rule import LocalRule, Rule
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Cell


class Variable(NamedTuple):
    """One field of one cell. An ordinary rule has a single field, which needs no name."""

    cell: Cell
    field: str = ""


@dataclass(frozen=True)
class Update:
    """A map of configurations that Lean knows by name."""

    name: str
    period: Size
    reads: Callable[[Variable], Iterable[Variable]]
    """All that Lean's expression for a variable's next value mentions."""
    unfolds: tuple[str, ...]
    """The definitions that make up that expression."""

    def before(self, variables: Iterable[Variable]) -> set[Variable]:
        """What the next values of these mention."""
        return {read for variable in variables for read in self.reads(variable)}


def composed(name: str, updates: Sequence[Update]) -> Update:
    """The updates in order, under a name that Lean knows already."""

    def reads(variable: Variable) -> set[Variable]:
        found = {variable}
        for update in reversed(updates):
            found = update.before(found)
        return found

    period = tuple(map(math.lcm, *(update.period for update in updates)))
    return Update(name, period, reads, tuple(x for update in updates for x in update.unfolds))


class Automaton:
    """A namespace that defines Q and a rule's steps."""

    def __init__(self, file: LeanFile, rule: Rule) -> None:
        check_states(rule)
        self.rule = rule
        self.scope = scope = file.on(rule.lattice, with_rules=False).inner("Given")
        self.config = "Config"
        self.fields: Mapping[str, Sequence[int]] = {"": rule.states}
        self._tables: dict[tuple[bytes, int], str] = {}
        scope.state(f"/-! The rule {comment(rule.name)}. -/")
        scope.state(f"def states : List Int :=\n  {listed(rule.states)}")
        scope.state("abbrev Q : States := (· ∈ states)")
        self.steps = self.state_steps(rule, "step", "One step of the automaton")

    def state_steps(self, rule: Rule, name: str, about: str) -> list[Update]:
        """Define each step in the cycle of this rule, or of another on the same states."""
        steps = rule.dynamics.steps
        if len(steps) == 1:
            return [self._stage(steps[0], name, f"{about}.")]
        return [
            self._stage(step, f"{name}{time}", f"{about}, at the times {time} modulo {len(steps)}.")
            for time, step in enumerate(steps)
        ]

    def variables(self, cells: Iterable[Cell]) -> set[Variable]:
        """All the fields of these cells."""
        return {Variable(cell, field) for cell in cells for field in self.fields}

    def within(self, config: str) -> str:
        """That a configuration is over Q."""
        cell = self.scope.geometry.cell
        return f"(∀ {cell}, Q ({config} {cell}))"

    def _stage(self, stage: Stage, name: str, about: str) -> Update:
        scope, g, lattice = self.scope, self.scope.geometry, self.scope.lattice
        functions = {place: self._table(f) for place, f in stage.functions.items()}

        def call(cell: Cell) -> tuple[str, list[Cell]]:
            function, kept = functions[g.place_of(cell, stage.period)]
            return function, [stage.local(cell)[1][i] for i in kept]

        def value(cell: Cell) -> str:
            function, cells = call(cell)
            return applied(function, (g.near("c", lattice.relative(x, cell)) for x in cells))

        body = g.by_place(stage.period, value)
        scope.state(f"/-- {about} -/\ndef {name} (c : {self.config}) : {self.config} := {body}")
        unfolds = (name, *dict.fromkeys(function for function, _ in functions.values()))
        return Update(name, stage.period, lambda v: self.variables(call(v.cell)[1]), unfolds)

    def _table(self, function: LocalRule) -> tuple[str, list[int]]:
        """Its name in Lean, and the inputs on which it depends."""
        if function.entry_count > MAX_ENTRIES:
            raise InputError(
                f"{self.rule.name} needs a table of {function.entry_count:,} entries, "
                f"and the limit for Lean is {MAX_ENTRIES:,}"
            )
        table = function.dense()
        kept = [i for i in range(table.ndim) if np.ptp(table, axis=i).any()] or [0]
        table = table[tuple(slice(None) if i in kept else 0 for i in range(table.ndim))]
        key = table.astype(np.int64).tobytes(), table.ndim
        if key not in self._tables:
            inner = self.scope.inner("Table")
            inputs = [f"x{i + 1}" for i in range(table.ndim)]
            output = state_outputs(inner, table, inputs)
            inner.state(f"def δ ({' '.join(inputs)} : Int) : Int :=\n  {output}")
            self._tables[key] = f"{inner.name}.δ"
        return self._tables[key], kept
