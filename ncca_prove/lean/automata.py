"""Any dynamics in Lean, as maps from configurations to configurations."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ncca_prove.lean.document import LeanFile
from ncca_prove.lean.fields import Fields, Variable
from ncca_prove.lean.rules import MAX_ENTRIES, check_states
from ncca_prove.lean.source import applied, as_written, comment, function_type, listed
from ncca_prove.lean.tables import essential, state_outputs
from ncca_prove.lean.written import author_formula, state_formula
from ncca_prove.rules.dynamics import Size, Stage
from ncca_prove.rules.expressions import Input, parts
from ncca_prove.rules.field_formulas import Assignments
from ncca_prove.rules.rule import Indices, LocalRule, Rule
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Cell


class _Function(NamedTuple):
    """A local function's name in Lean, the inputs that it takes, and those that it mentions."""

    name: str
    given: Sequence[int]
    read: Sequence[int]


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


def in_turn(updates: Sequence[Update], config: str = "c") -> str:
    """The configuration after each of them, as a Lean term."""
    for update in updates:
        config = applied(update.name, [config])
    return config


class Automaton:
    """A namespace that defines Q and a rule's steps."""

    def __init__(self, file: LeanFile, rule: Rule) -> None:
        check_states(rule)
        rule.lattice.periodic("this export to Lean")
        self.rule = rule
        self.scope = scope = file.on(rule.lattice, with_rules=False).inner("Given")
        self.fields = Fields(scope, rule)
        self.stages: list[Update] = []
        """Those of a model, as they were written."""
        self._tables: dict[tuple[bytes, int], str] = {}
        scope.state(f"/-! The rule {comment(rule.name)}. -/")
        self._state_labels()
        if rule.model:
            self.stages = [self._assigning(*each) for each in enumerate(rule.model.stages, 1)]
            self.steps = [self._staged()]
        else:
            self.steps = self.state_steps(rule, "step", "One step of the automaton")

    @property
    def parts(self) -> list[tuple[range, Update]]:
        """A model's runs of stages, all but the last of them closed. Each is named by a term."""
        runs = self.rule.model.parts if self.rule.model else ()
        stages = [[self.stages[i] for i in run] for run in runs]
        return [
            (run, composed(in_turn(each), each)) for run, each in zip(runs, stages, strict=True)
        ]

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
        return {Variable(cell, field) for cell in cells for field in self.fields.values}

    def within(self, config: str) -> str:
        """That a configuration is over Q."""
        cell = self.scope.geometry.cell
        return f"(∀ {cell}, Q ({config} {cell}))"

    def define(self, name: str, about: str, value: str, result: str = "") -> None:
        """A function from configurations to configurations, by its value at a cell."""
        config, cell = self.fields.config, self.scope.geometry.cell
        self.scope.state(
            f"/-- {comment(about)} -/\n"
            f"def {name} (c : {config}) : {result or config} := fun {cell} =>\n  {value.lstrip()}"
        )

    def _state_labels(self) -> None:
        scope, fields, labels = self.scope, self.fields, self.rule.labels
        if fields.is_plain:
            scope.state(f"def states : List Int :=\n  {listed(self.rule.states)}")
            scope.state("abbrev Q : States := (· ∈ states)")
            return
        coins = " A coin is how it fell for this step, so all outcomes are covered."
        scope.state(
            f"/-- What a cell holds.{coins * bool(labels.coins)} -/\n@[ext] structure State where\n"
            + "".join(f"  {as_written(name)} : Int\n" for name in fields.values)
            + "  deriving DecidableEq, Inhabited"
        )
        ranges = (f"s.{as_written(name)} ∈ {listed(xs)}" for name, xs in fields.values.items())
        scope.state(f"abbrev Q (s : State) : Prop :=\n  {' ∧ '.join(ranges)}")

    def _assigning(self, number: int, stage: Assignments) -> Update:
        fields, own = self.fields, self.scope.geometry.near("c", self.scope.lattice.origin())
        terms = {name: fields.term(formula) for name, formula in stage.items()}
        values = {
            name: terms[name].text if name in terms else fields.of(own, name)
            for name in fields.values
        }
        record = ",\n    ".join(f"{as_written(name)} := {text}" for name, text in values.items())
        self.define(
            name := f"stage{number}",
            "; ".join(f"{field} = {formula.text}" for field, formula in stage.items()),
            "".join(values.values()) if fields.is_plain else f"{{ {record} }}",
        )

        def reads(variable: Variable) -> set[Variable]:
            return (
                terms[variable.field].reads(variable.cell)
                if variable.field in terms
                else {variable}
            )

        return Update(name, self.rule.period, reads, (name, *fields.unfolds))

    def _staged(self) -> Update:
        config = self.fields.config
        self.scope.state(
            "/-- One step: the stages, in order. -/\n"
            f"def step (c : {config}) : {config} :=\n  {in_turn(self.stages)}"
        )
        whole = composed("step", self.stages)
        return replace(whole, unfolds=("step", *whole.unfolds))

    def _stage(self, stage: Stage, name: str, about: str) -> Update:
        g, lattice = self.scope.geometry, self.scope.lattice
        functions = {place: self._function(f) for place, f in stage.functions.items()}

        def value(cell: Cell) -> str:
            function, given, _ = functions[g.place_of(cell, stage.period)]
            cells = [stage.local(cell)[1][i] for i in given]
            return applied(function, (g.near("c", lattice.relative(x, cell)) for x in cells))

        def reads(variable: Variable) -> set[Variable]:
            read = functions[g.place_of(variable.cell, stage.period)].read
            return self.variables(stage.local(variable.cell)[1][i] for i in read)

        self.define(name, about, g.by_place(stage.period, value))
        unfolds = [name, *(function.name for function in functions.values())]
        formulas = filter(None, map(author_formula, stage.functions.values()))
        unfolds += ["ψ" for formula in formulas if formula.is_flow]
        unfolds += ["position", "State.ext_iff"] * (not self.fields.is_plain)
        return Update(name, stage.period, reads, tuple(unfolds))

    def _function(self, function: LocalRule) -> _Function:
        if formula := author_formula(function):
            state_formula(self.scope, formula, f": {function_type(function.lattice.arity)}")
            read = [part.index for part in parts(formula.next) if isinstance(part, Input)]
            return _Function("δ", range(function.lattice.arity), read)
        if function.entry_count > MAX_ENTRIES:
            raise InputError(
                f"{self.rule.name} needs a table of {function.entry_count:,} entries, "
                f"and the limit for Lean is {MAX_ENTRIES:,}"
            )
        table, kept = essential(function.dense())
        if not kept:
            table, kept = np.full(len(function.states), table), [0]
        key = table.astype(np.int64).tobytes(), table.ndim
        if key not in self._tables:
            self._tables[key] = self._table(table)
        return _Function(self._tables[key], kept, kept)

    def _table(self, table: Indices) -> str:
        scope, fields = self.scope, self.fields
        kind, position = ("Int", "states.idxOf") if fields.is_plain else ("State", "position")
        if not fields.is_plain and not self._tables:
            held = ", ".join(f"s.{as_written(name)}" for name in fields.values)
            labels = listed(map(fields.label, self.rule.labels.all))
            scope.state(f"def states : List State :=\n  {labels}")
            scope.state(f"def position (s : State) : Nat := states.idxOf ⟨{held}⟩")
        inner, inputs = scope.inner("Table"), [f"x{i + 1}" for i in range(table.ndim)]
        state_outputs(inner, table, inputs)
        output = applied("output", (f"{position} {x}" for x in inputs))
        inner.state(
            f"def δ ({' '.join(inputs)} : {kind}) : {kind} :=\n  states.getD ({output}) default"
        )
        return f"{inner.name}.δ"
