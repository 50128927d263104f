"""z3's second opinion on a flow theorem, for one finite state set."""

from contextlib import suppress
from dataclasses import dataclass

from ncca_prove.balances.closed_rules import MAX_ORBITS, Table, closed_rules, movable_inputs
from ncca_prove.balances.rule_space import RuleSpace
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import States
from ncca_prove.runtime import smt
from ncca_prove.runtime.deadline import check_time, time_limit
from ncca_prove.runtime.errors import InternalError, Undecided
from ncca_prove.runtime.smt import Obligation
from ncca_prove.symbolic.terms import Equation, Form
from ncca_prove.symbolic.theorems.general_form import is_two_cell
from ncca_prove.symbolic.theorems.smt_questions import Necessity, sufficiency
from ncca_prove.symbolic.theory import Theory

MAX_CHECKED_ORBITS = 60_000
QUICK_ORBITS = 2_500
EXAMPLE_SECONDS = 3


@dataclass(frozen=True)
class CrossCheck:
    """Obligations that z3 answered as the theorem says it must."""

    states: States
    obligations: tuple[Obligation, ...]
    example: Table | None
    """A rule on these states, not the identity, that meets the premises."""
    only_identity: bool
    """Whether z3 showed that there is no such rule. Tables with other outputs are covered too."""


def default_states(theory: Theory, is_flow: bool, known: Rule | None) -> States:
    """Where possible, the fewest states that have a closed rule other than the identity."""
    count = 3 if theory.symmetry.orbit_count(3) <= QUICK_ORBITS else 2
    if movable_inputs(theory.lattice, theory.symmetry):
        return tuple(range(count))
    if known and theory.symmetry.orbit_count(len(known.states)) <= MAX_ORBITS:
        return known.states
    if is_flow and theory.symmetry.orbit_count(theory.lattice.arity) <= MAX_ORBITS:
        count = theory.lattice.arity
    return tuple(range(count))


def cross_check(
    theory: Theory,
    form: Form,
    states: States,
    known: Rule | None,
    patient: bool,
    published: Equation | None = None,
) -> CrossCheck | None:
    """If the table is too large, the first few states; None if it is so even for two.

    `known` is any conserving rule but the identity. Unless `patient`, the search for one on these
    states may stop early. `published` is the paper's formula for the flow, if there is one.
    """
    if theory.symmetry.orbit_count(len(states)) > MAX_CHECKED_ORBITS:
        count = 2
        while theory.symmetry.orbit_count(count + 1) <= MAX_ORBITS:
            count += 1
        if theory.symmetry.orbit_count(count) > MAX_CHECKED_ORBITS:
            return None
        states = states[:count]
    necessity = Necessity(theory, states)
    obligations = [
        necessity.of_form(form),
        *map(necessity.of_equation, relation_names(form), form.assumptions),
        *([necessity.of_equation("published-flow", published)] if published else []),
        *sufficiency(theory, form, states),
    ]
    space = RuleSpace(theory.lattice, theory.symmetry, states)
    example, only_identity = None, False
    with suppress(Undecided), time_limit(None if patient else EXAMPLE_SECONDS):
        example = _example(space, form, known)
        only_identity = example is None
    check_time()
    if space.dimension:
        obligations.append(necessity.satisfied_by(example))
    models = smt.solve_all([o.body for o in obligations], (), ("solve-eqs", "smt"))
    for obligation, model in zip(obligations, models, strict=True):
        answer = "unsat" if model is None else "sat"
        if answer != obligation.expected:
            raise InternalError(f"z3 says {answer} to {obligation.name}, against the kernel")
    return CrossCheck(states, tuple(obligations), example, only_identity)


def relation_names(form: Form) -> list[str]:
    """A name for each assumption of a discovered form."""
    signs = [sum(relation.right.values()) for relation in form.assumptions]
    words = ["antisymmetry" if sign < 0 else "invariance" for sign in signs]
    return [
        f"{word}-{words[: i + 1].count(word)}" if words.count(word) > 1 else word
        for i, word in enumerate(words)
    ]


def _example(space: RuleSpace, form: Form, known: Rule | None) -> Table | None:
    if not space.dimension:
        return None
    if known and known.states == space.states:
        return {inputs: known(inputs) for inputs in space.entries()}
    for index in movable_inputs(space.lattice, space.symmetry):
        return {inputs: inputs[index] for inputs in space.entries()}
    if is_two_cell(space.lattice, form) and (table := _one_flow(space)):
        return table
    rules = closed_rules(space)
    return rules.find([rules.changes(free) for free in space.free])


def _one_flow(space: RuleSpace) -> Table | None:
    """The rule in which the greatest state gives 1 to each neighbour in the least.

    It conserves wherever the form is a two-cell flow. None if it leaves the states.
    """
    lattice, least, greatest = space.lattice, space.states[0], space.states[-1]
    table = {}
    for inputs in space.entries():
        state = inputs[lattice.centre]
        gain = (state == least) * inputs.count(greatest) - (state == greatest) * inputs.count(least)
        if state + gain not in space.states:
            return None
        table[inputs] = state + gain
    return table
