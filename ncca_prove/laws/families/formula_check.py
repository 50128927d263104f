"""Closure, conservation and symmetry of a formula, for all parameters at once and with no table.

With products or quotients of two unknowns z3 may never answer. It gets a while, and after that the
parameters are tried one value at a time, which can refute but not prove.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice, product
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from ncca_prove.laws.check.z3_check import flow_windows
from ncca_prove.laws.families.formula_questions import SHRINKING_SECONDS, Example, Question
from ncca_prove.laws.layout import Layout
from ncca_prove.laws.witness import Witness
from ncca_prove.rules.diagram_algebra import Diagram, cheapest_path, revalued
from ncca_prove.rules.expressions import (
    Expression,
    Input,
    evaluate,
    fault,
    first_fault,
    operation,
    substituted,
    value,
)
from ncca_prove.rules.formula import Formula, Interval
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import listed
from ncca_prove.runtime import smt
from ncca_prove.runtime.deadline import check_time, seconds_left, time_limit
from ncca_prove.runtime.errors import InputError, InternalError, Undecided
from ncca_prove.space.lattice import Cell, Shape
from ncca_prove.space.patterns import views
from ncca_prove.space.symmetry import Permutation

NON_LINEAR_SECONDS = 10.0
"""For z3 on the whole family, and as much again for single values."""
TRIED_VALUES = 32
TRIED_STATES = 8
"""In those tries, how far from the background the states of an unbounded set go."""
SMALL_TABLE = 2**20
"""Up to here numpy settles closure sooner than z3 loads. It is also the size of one slab."""

T = TypeVar("T")
Ask: TypeAlias = Callable[[Formula], Question]


class FormulaWitness(NamedTuple):
    """A pattern whose total changes, with the parameters at which it does."""

    rule: Rule
    witness: Witness
    is_smallest: bool
    """Whether it was shown that no pattern of fewer cells does so at those parameters."""


def check_closed(formula: Formula) -> None:
    """Raises InputError, with the parameters and inputs, if some output is not a state."""
    if not formula.states and not is_ever(formula, 1):
        raise InputError("no values of the parameters meet the assumptions and leave a state")
    if formula.diagram:
        example = _diagram_escape(formula, formula.diagram)
    elif _is_small(formula):
        example = _small_escape(formula)
    else:
        # An instance may have fewer inputs to try, but its outputs may be any of the states.
        example = _search(
            formula, lambda each: closure(each, formula.with_settings(each.settings)), "closure"
        )
    if example is None:
        return
    rule, inputs = formula.with_settings(example.parameters), _filled(formula, example.states)
    settings = ", ".join(f"{name} = {number}" for name, number in rule.settings.items())
    where = f"{f'with {settings}, ' * bool(settings)}the inputs {listed(inputs)}"
    if cause := first_fault(rule.next, inputs):
        raise InputError(f"the formula {cause}: {where} make it do so")
    if value(rule.is_state(Input(0)), [output := value(rule.next, inputs)]):
        raise InternalError(f"z3 says that the rule is not closed, but {where} give {output}")
    raise InputError(f"the rule is not closed: {where} give {output}, which is not a state")


def formula_witness(rule: Rule) -> FormulaWitness | None:
    """For a closed formula: None if it conserves number for all parameters."""
    if not (formula := rule.formula):
        raise InternalError(f"z3 was asked about the formula of {rule.name}, which has none")
    example = _search(formula, lambda each: leak(each, rule.quiescent), "conservation")
    if example is None:
        return None
    found = formula.with_settings(example.parameters)
    background = value(found.background(rule.quiescent))
    if not example.is_least:
        # With values for the parameters the question is often linear, and quick.
        with suppress(Undecided), time_limit(max(min(SHRINKING_SECONDS, seconds_left() / 2), 1e-3)):
            example = leak(found, rule.quiescent).least_example() or example
    if not all(value(found.is_state(Input(0)), [s]) for s in (background, *example.states)):
        raise InternalError(f"z3's witness for {rule.name} holds what is not a state")
    for window in [(), *_windows(formula)]:
        cells = dict(zip(window, example.states, strict=False))
        if (witness := _stepped(found, background, cells)).change:
            is_smallest = example.is_least or not witness.before
            return FormulaWitness(found.rule(rule.name), witness, is_smallest)
    raise InternalError(f"z3's witness for {rule.name} keeps its total")


def _stepped(formula: Formula, background: int, cells: Mapping[Cell, int]) -> Witness:
    """One step of the formula itself, which may have too many states to list."""
    lattice, before = formula.lattice, {c: s for c, s in cells.items() if s != background}
    seen = views(lattice, before, background) or {lattice.origin(): (background,) * lattice.arity}
    after = {cell: value(formula.next, inputs) for cell, inputs in seen.items()}
    total = sum(before.get(cell, background) for cell in after)
    return Witness(background, before, after, total, sum(after.values()))


def is_invariant(formula: Formula, permutation: Permutation) -> bool:
    """Whether permuting the inputs never changes the output."""
    if formula.is_flow:
        return True
    question = Question(formula, len(permutation))
    moved = substituted(formula.next, {Input(i): Input(j) for i, j in enumerate(permutation)})
    question.require(question.truth(operation("!=", formula.next, moved)))
    return not _patiently(formula, question.is_possible)


def flow_misfit(formula: Formula) -> list[int] | None:
    """Inputs at which the formula differs from the only two-cell flow that it could be."""
    question = Question(formula, formula.lattice.arity)
    question.require(question.truth(operation("!=", formula.next, formula.as_flow().next)))
    with time_limit(NON_LINEAR_SECONDS):
        example = question.least_example()
    return example.states if example else None


def is_ever(formula: Formula, condition: Expression) -> bool:
    """Whether a condition on the parameters holds for some that leave a state."""
    question = Question(formula, 1)
    question.require(question.truth(condition))
    return _patiently(formula, question.is_possible)


def closure(formula: Formula, whole: Formula | None = None) -> Question:
    """Is there an entry that has no value, or whose output is not a state of the whole?"""
    escape, count = _escape(whole or formula)
    question = Question(formula, count)
    question.require(question.truth(escape))
    return question


def leak(formula: Formula, quiescent: int | None = None) -> Question:
    """Does the background change, or the total of a pattern in some window?"""
    lattice, windows = formula.lattice, _windows(formula)
    question = Question(formula, len(windows[0]), quiescent)
    question.define("next", formula.next, lattice.arity)
    blank = question.background
    faults = [f"(distinct (next {' '.join([blank] * lattice.arity)}) {blank})"]
    for window in windows:
        names = dict(zip(window, question.variables, strict=True))
        shapes = [shape for _, shape in _layout(formula).meeting(window)]
        seen = [[names.get(cell, blank) for cell in shape] for shape in shapes]
        terms = [f"(- (next {' '.join(inputs)}) {inputs[lattice.centre]})" for inputs in seen]
        faults.append(f"(distinct {smt.joined('+', terms)} 0)")
    question.require(smt.joined("or", faults))
    return question


def _windows(formula: Formula) -> list[Shape]:
    return flow_windows(formula.lattice) if formula.is_flow else _layout(formula).windows


def _layout(formula: Formula) -> Layout:
    return Layout(formula.lattice, (), formula.lattice.neighbourhoods)


def _escape(formula: Formula) -> tuple[Expression, int]:
    """What is not 0 at an entry that is at fault, and of how many states."""
    output, count = formula.next, formula.lattice.arity
    failure = fault(formula.expression)
    if formula.is_flow and not formula.listed:
        # In an interval only the extremes matter, and they come when all neighbours agree.
        gain = operation("*", formula.lattice.degree, formula.expression)
        output, count = operation("+", Input(0), gain), 2
    elif formula.is_flow:
        failure = fault(output)
    return operation("or", failure, operation("not", formula.is_state(output))), count


def _filled(formula: Formula, states: list[int]) -> list[int]:
    """The rule's inputs, from the states that `_escape` speaks of."""
    if not formula.is_flow or formula.listed:
        return states
    return [states[i != formula.lattice.centre] for i in range(formula.lattice.arity)]


def _is_small(formula: Formula) -> bool:
    entries: int = len(formula.states) ** _escape(formula)[1]
    return 0 < entries <= SMALL_TABLE * (1 if formula.is_linear else 2**8)


def _diagram_escape(formula: Formula, diagram: Diagram) -> Example | None:
    states = set(formula.states)
    if states.issuperset(diagram.values):
        return None
    path = cheapest_path(revalued(diagram, [each not in states for each in diagram.values]), 0)
    ranks = map(formula.order.index, range(formula.lattice.arity))
    return Example({}, [formula.states[path.get(rank, 0)] for rank in ranks])


def _small_escape(formula: Formula) -> Example | None:
    escape, count = _escape(formula)
    states = np.array(formula.states, object)
    inner = next(
        n for n in range(count, -1, -1) if len(states) ** n <= max(SMALL_TABLE, len(states))
    )
    for prefix in product(formula.states, repeat=count - inner):
        check_time()
        faults = evaluate(escape, [*np.array(prefix, object)[:, None], *np.ix_(*[states] * inner)])
        if faults.any():
            shape = (len(states),) * inner
            place = np.unravel_index(np.broadcast_to(faults != 0, shape).argmax(), shape)
            return Example({}, [*prefix, *(formula.states[i] for i in place)])
    return None


def _search(formula: Formula, ask: Ask, subject: str) -> Example | None:
    """Where the answer is yes, or None if z3 shows that it never is."""
    try:
        return _patiently(formula, ask(formula).least_example)
    except Undecided as error:
        check_time()
        if formula.is_linear:
            raise
        if formula.is_real:
            cause = f"the formula is not linear, and its {subject} was not decided: {error}"
            raise Undecided(cause) from None
    tried: list[str] = []
    try:
        with time_limit(max(min(NON_LINEAR_SECONDS, seconds_left() * 0.9), 1e-3)):
            for settings, instance in islice(_instances(formula), TRIED_VALUES):
                if found := ask(instance).least_example():
                    return Example(settings, found.states)
                tried.append(", ".join(f"{name} = {n}" for name, n in settings.items()))
    except Undecided:
        check_time()
    checked = "No value was checked in the time"
    if tried:
        near = f"the states within {TRIED_STATES} of the background" * (None in formula.interval)
        checked = f"It holds for {' and '.join(filter(None, ['; '.join(tried), near]))}"
    raise Undecided(
        f"the formula is not linear, and z3 did not decide its {subject} in general. {checked}"
    )


def _patiently(formula: Formula, work: Callable[[], T]) -> T:
    if formula.is_linear:
        return work()
    with time_limit(max(min(NON_LINEAR_SECONDS, seconds_left() / 2), 1e-3)):
        return work()


def _instances(formula: Formula) -> Iterator[tuple[dict[str, int], Formula]]:
    """Those with the parameters nearest 0 first, each on finitely many states."""
    for radius in count() if formula.parameters else [0]:
        for numbers in product(range(-radius, radius + 1), repeat=len(formula.parameters)):
            check_time()
            settings = dict(zip(formula.parameters, numbers, strict=True))
            if max(map(abs, numbers), default=0) < radius:
                continue
            instance = formula.with_settings(settings)
            blank = value(instance.background(None))
            if all(map(value, instance.assumptions)) and value(instance.is_state(blank)):
                low, high = instance.interval
                low = blank - TRIED_STATES if low is None else low
                high = blank + TRIED_STATES if high is None else high
                yield settings, replace(instance, interval=Interval(low, high))
