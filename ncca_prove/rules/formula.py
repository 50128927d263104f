"""Rules given by a formula, which may have parameters and infinitely many states."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ncca_prove.rules.diagram_algebra import Diagram
from ncca_prove.rules.dynamics import Dynamics, Size
from ncca_prove.rules.expression_diagrams import MAX_WORK, Compiler, of_variable
from ncca_prove.rules.expressions import (
    BITWISE,
    SHIFTS,
    Array,
    Expression,
    Input,
    Leaf,
    Operation,
    Parameter,
    constant,
    evaluate,
    fault,
    is_linear,
    operation,
    parts,
    substituted,
    value,
)
from ncca_prove.rules.flow import FlowByRows, FlowRule
from ncca_prove.rules.rule import Indices, LocalRule, Rule, index_type
from ncca_prove.rules.states import States
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.limits import MAX_STATES
from ncca_prove.space.lattice import Lattice

SMALL_FORMULA_TABLE = 2**26
_NARROW_TABLE = 2**22
_DIAGRAM_STATES = 4_096
LISTED_FLOW_STATES = 1_024
"""Up to here a flow is worked out for every pair, and is then like a flow that was listed."""


class Interval(NamedTuple):
    """The states from `low` to `high`, which may depend on the parameters. None is no bound."""

    low: Expression | None
    high: Expression | None


@dataclass(frozen=True)
class Formula:
    """One rule for each value of the parameters that meets the assumptions."""

    lattice: Lattice
    expression: Expression
    """The next state; or for a flow, what input 0 gains from a neighbour that is input 1."""
    is_flow: bool
    names: tuple[str, ...]
    """Of the expression's inputs."""
    interval: Interval
    listed: States | None = None
    """The states, if they are not the whole interval."""
    parameters: tuple[str, ...] = ()
    """Those that have no value yet."""
    assumptions: tuple[Expression, ...] = ()
    settings: Mapping[str, int] = field(default_factory=dict)
    """Those that have been given one. On real states it may be a Fraction."""
    text: str = field(default="", compare=False)
    """The expression as its author wrote it, if anyone did."""
    definitions: tuple[str, ...] = field(default=(), compare=False)
    """Likewise each helper."""
    brackets: str = ""
    """Such as `[]` or `[)`, if the states are an interval of reals. So are the parameters then."""

    @property
    def is_real(self) -> bool:
        """Whether the states and parameters are real numbers, and not integers."""
        return bool(self.brackets)

    @cached_property
    def next(self) -> Expression:
        """The next state, from the inputs in the lattice's order."""
        if not self.is_flow:
            return self.expression
        own = Input(self.lattice.centre)
        gains = (
            substituted(self.expression, {Input(0): own, Input(1): Input(i)})
            for i in self.lattice.neighbour_indices
        )
        return operation("+", own, *gains)

    @property
    def expressions(self) -> list[Expression]:
        """All that define the family: its own, the assumptions and the ends of the interval."""
        ends = [end for end in self.interval if end is not None]
        return [self.expression, *self.assumptions, *ends]

    @property
    def is_linear(self) -> bool:
        """Whether all of those are."""
        return all(map(is_linear, self.expressions))

    @property
    def input_names(self) -> tuple[str, ...]:
        """Of the inputs of `next`."""
        return numbered_inputs(self.lattice) if self.is_flow else self.names

    @cached_property
    def states(self) -> States:
        """Empty unless this is one rule, on few enough states to list."""
        low, high = self.interval
        if self.parameters or self.is_real or not (isinstance(low, int) and isinstance(high, int)):
            return ()
        return self.listed or (tuple(range(low, high + 1)) if high - low < MAX_STATES else ())

    @cached_property
    def diagram(self) -> Diagram | None:
        """Of the next state, if it is small and the table wide. Variable i is input `order[i]`.

        Where the formula fails, its value is the one above the highest state.
        """
        states, arity = self.states, self.lattice.arity
        if self.is_flow or len(states) > _DIAGRAM_STATES or len(states) ** arity <= _NARROW_TABLE:
            return None
        # z3 is slow on states that are taken apart into fields, so there it is worth more work.
        names = {part.name for part in parts(self.next) if isinstance(part, Operation)}
        compiler = Compiler(MAX_WORK // (4 if names & {"%", "at", *BITWISE, *SHIFTS} else 64))
        inputs = [of_variable(self.order.index(i), states) for i in range(arity)]
        guarded = operation("if", fault(self.next), states[-1] + 1, self.next)
        try:
            return compiler.diagrams([guarded], inputs)[0]
        except InputError:
            return None

    @property
    def order(self) -> tuple[int, ...]:
        """The inputs by the places of their cells, which keeps near cells together."""
        return tuple(
            sorted(range(self.lattice.arity), key=self.lattice.neighbourhoods[0].__getitem__)
        )

    def rule(self, name: str = "formula") -> Rule:
        """Its rule, or the family of its rules. It must have been shown to be closed."""
        kind = FormulaRule if self.states else Family
        return kind(
            lattice=self.lattice,
            states=self.states,
            formula=self,
            name=name,
            settings=self.settings,
        )

    def as_flow(self) -> "Formula":
        """The flow ψ(g, x) = δ(g; x, g, …, g) − g. A rule with a two-cell flow has this one."""
        first = self.lattice.neighbour_indices[0]
        probe: dict[Leaf, Expression] = {
            Input(i): Input(int(i == first)) for i in range(self.lattice.arity)
        }
        gain = operation("+", substituted(self.next, probe), operation("neg", Input(0)))
        return replace(self, expression=gain, is_flow=True, names=("g", "x"), text="")

    def is_state(self, state: Expression) -> Expression:
        """1 or 0."""
        if self.listed:
            return operation("max", *(operation("==", state, each) for each in self.listed))
        low, high = self.interval
        left, right = ("<" if end in "()" else "<=" for end in self.brackets or "[]")
        above = 1 if low is None else operation(left, low, state)
        return above if high is None else operation("and", above, operation(right, state, high))

    def background(self, quiescent: int | None) -> Expression:
        """The quiescent state if there is one, else 0, else the least state, if there is one."""
        low, high = self.interval
        otherwise = low if low is not None else high if high is not None else 0
        if self.is_real:
            # An open end is no state.
            inner = operation("+", otherwise, -1 if low is None else 1)
            if low is not None and high is not None:
                inner = operation("/", operation("+", low, high), 2)
            otherwise = operation("if", self.is_state(otherwise), otherwise, inner)
        return operation("if", self.is_state(0), 0, otherwise) if quiescent is None else quiescent

    def with_settings(self, settings: Mapping[str, int]) -> "Formula":
        """With values for some parameters."""
        values: dict[Leaf, Expression] = {Parameter(p): constant(n) for p, n in settings.items()}
        low, high = (None if end is None else substituted(end, values) for end in self.interval)
        return replace(
            self,
            expression=substituted(self.expression, values),
            interval=Interval(low, high),
            parameters=tuple(name for name in self.parameters if name not in settings),
            assumptions=tuple(substituted(each, values) for each in self.assumptions),
            settings={**self.settings, **settings},
        )

    def on_states(self, states: States) -> "Formula":
        """The same expression on other states."""
        has_gaps = states[-1] - states[0] >= len(states)
        interval = Interval(states[0], states[-1])
        return replace(self, interval=interval, listed=states if has_gaps else None)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FormulaRule(LocalRule):
    """It must have been shown to be closed. `states` are the formula's."""

    formula: Formula

    @property
    def large_formula(self) -> Formula | None:
        is_small = self.entry_count <= SMALL_FORMULA_TABLE or self.formula.diagram
        return None if is_small else self.formula

    @property
    def is_tabulated(self) -> bool:
        return not (self.large_formula or self.formula.diagram)

    def output(self, inputs: Sequence[int]) -> int:
        return value(self.formula.next, inputs)

    def apply(self, inputs: Sequence[Indices]) -> Indices:
        check_time()
        states = self._states
        outputs = evaluate(self.formula.next, [states[indices] for indices in inputs])
        if self.formula.listed or self.states[0] != 0:
            outputs = np.searchsorted(states, outputs.astype(states.dtype))
        shape = np.broadcast_shapes(*map(np.shape, inputs))
        full = np.broadcast_to(outputs.astype(index_type(len(states))), shape or (1,))
        return full.reshape(shape)

    def dense(self) -> Indices:
        return self._table

    @cached_property
    def _table(self) -> Indices:
        return super().dense()

    @cached_property
    def _states(self) -> Array:
        largest = max(-self.states[0], self.states[-1])
        return np.array(self.states, np.min_scalar_type(-largest - 1))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Family(Rule):
    """A formula with open parameters, or too many states to list. Only `verify` takes one.

    It has no dynamics. Its `states` are empty, as the public class has always given them.
    """

    formula: Formula

    @property
    def family(self) -> Formula:
        return self.formula

    large_formula = family

    @cached_property
    def period(self) -> Size:
        return ()

    @property
    def dynamics(self) -> Dynamics:
        return self.local().dynamics

    def local(self, needer: str = "this") -> LocalRule:
        if self.formula.is_real:
            raise InputError(
                f"{needer} needs finitely many integer states, and these are real; "
                "verify takes real states, to decide whether their plain sum is conserved"
            )
        choice = f"--states, with {MAX_STATES:,} at most"
        if names := self.formula.parameters:
            others = f", and likewise {', '.join(names[1:])}" * (len(names) > 1)
            choice = f"--set {names[0]}=…{others}"
        raise InputError(f"{needer} needs one rule on finitely many states; choose it by {choice}")

    def dense(self) -> Indices:
        return self.local("a table").dense()

    def _at(self, inputs: Sequence[int]) -> int:
        return value(self.formula.next, inputs)


def numbered_inputs(lattice: Lattice) -> tuple[str, ...]:
    """The cell is g, and its neighbours are x1, x2, …"""
    names = [f"x{i}" for i in range(1, lattice.arity)]
    return (*names[: lattice.centre], "g", *names[lattice.centre :])


def listed_flow_rule(formula: Formula) -> FlowRule:
    """A formula that is a flow, worked out for every pair of states."""
    states = formula.states
    gains = evaluate(formula.expression, np.ix_(*[np.array(states, object)] * 2))
    rows = np.broadcast_to(gains, (len(states),) * 2).tolist()
    flow = FlowByRows(
        {g: dict(zip(states, row, strict=True)) for g, row in zip(states, rows, strict=True)}
    )
    source = formula if formula.text else None
    return FlowRule(
        lattice=formula.lattice, states=states, flow=flow, settings=formula.settings, source=source
    )


def check_single(rule: Rule, purpose: str) -> None:
    """Refuse a family, and say how to choose one of its rules."""
    if rule.family:
        rule.local(purpose)
