"""The answers to a question, as rules."""

from collections.abc import Callable, Iterator
from itertools import islice
from operator import itemgetter

import numpy as np

from ncca_prove.counting.classes import Classes
from ncca_prove.counting.counter import forget
from ncca_prove.counting.problem import restriction, whole_problem
from ncca_prove.counting.question import Question
from ncca_prove.counting.reversible_rules import ReversibleRules
from ncca_prove.counting.solutions import minimal_conflict, solutions
from ncca_prove.counting.system import Requirement, System
from ncca_prove.counting.tables import Tables
from ncca_prove.laws import batches
from ncca_prove.laws.engines import answer
from ncca_prove.laws.law import Law, Weights, relation_of
from ncca_prove.laws.monotone.decision import never_breaks
from ncca_prove.rules.rule import Indices, LocalRule, Rule, TableRule
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InternalError
from ncca_prove.runtime.limits import SMALL_TABLE

_MOST_IN_A_BATCH = 128


def conserving_rules(
    question: Question,
    *,
    nontrivial: bool = False,
    joined: Callable[[list[LocalRule]], Rule] = itemgetter(0),
) -> Iterator[Rule]:
    """Each rule once, always in one order. The table check confirms each on its way out.

    `joined` makes a rule of the local functions of one period.
    """
    system = question.system
    tables = Tables(system)
    classes = Classes(system, tables, question.group) if question.classes else None
    identity = classes.least(tables.identity) if classes else tables.identity
    every = _outputs(question, tables, classes)
    shown = map(classes.least, every) if classes else every
    kept = (outputs for outputs in shown if not (nontrivial and np.array_equal(outputs, identity)))
    try:
        yield from _confirmed((joined(tables.functions(outputs)) for outputs in kept), question)
    finally:
        forget()


def conflict(system: System, required: tuple[Requirement, ...]) -> tuple[Requirement, ...]:
    """A minimal set of the entries that no conserving rule has. Empty if some rule has them all."""
    problem = whole_problem(system)
    if problem is None:
        raise InternalError("the constraints for counting leave out the identity")
    try:
        rows = [restriction(system, row) for row in required]
        return tuple(required[i] for i in minimal_conflict(problem, rows))
    finally:
        forget()


def _outputs(question: Question, tables: Tables, classes: Classes | None) -> Iterator[Indices]:
    problem = whole_problem(question.system, question.required)
    if problem is None:
        return
    if question.reversible:
        for outputs in ReversibleRules(question.system, problem, tables, classes).walk().rules():
            check_time()
            if outputs is not None:
                yield outputs
    else:
        every = map(tables.outputs, solutions(problem, question.system.labels))
        yield from filter(classes.is_first, every) if classes else every


def _confirmed(rules: Iterator[Rule], question: Question) -> Iterator[Rule]:
    """In growing batches, where the rules are small tables that come without a pause."""
    system, size = question.system, 1
    weights = Weights(dict(zip(system.states, system.values, strict=True)))
    law = Law(weights, relation=relation_of(system.never))
    is_steady = not (question.required or question.reversible or question.classes or system.never)
    while some := list(islice(rules, size)):
        if some[1:] and all(found.holds for found in batches.classes(some, law)):
            yield from some
        else:
            yield from (_checked(rule, law, question) for rule in some)
        if is_steady and type(some[0]) is TableRule and some[0].entry_count <= SMALL_TABLE:
            size = min(2 * size, _MOST_IN_A_BATCH)


def _checked(rule: Rule, law: Law, question: Question) -> Rule:
    if law.never:
        if not never_breaks(rule, law):
            raise InternalError(f"the search found a rule that {law.never} on some ring")
    elif answer(rule, law, "table").witness:
        raise InternalError("the search found a rule that the table check refutes")
    if any(rule(inputs) != output for inputs, output, _ in question.required):
        raise InternalError("the search found a rule that lacks a required entry")
    return rule
