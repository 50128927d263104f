"""A claim to its verdict: on every state set, on a given one, or for small values of n."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from ncca_prove.manuscript.deciding import finite
from ncca_prove.manuscript.deciding.identities import Linear
from ncca_prove.manuscript.deciding.problems import Excluded, Outcome, Problem, allows
from ncca_prove.manuscript.meaning.expansion import SIZE, Expansion
from ncca_prove.manuscript.meaning.scope import Scope
from ncca_prove.manuscript.meaning.sequences import Misfit, Needs
from ncca_prove.manuscript.meaning.values import calls
from ncca_prove.manuscript.tex.tree import Node, Unread
from ncca_prove.runtime.deadline import check_time, time_limit
from ncca_prove.runtime.errors import Undecided
from ncca_prove.runtime.verdict import Verdict

MAX_VALUES = 5
"""So many values of a parameter are tried, unless the hypotheses leave only a few more."""
MAX_TRIED_INPUTS = 7
MAX_TRIED_ENTRIES = 260
"""In the table of a rule on a state set that is only one of those tried."""
MAX_PARAMETERS = 3
FAMILY_SECONDS = 3
"""For z3 to prove a statement about a given rule for all values of its parameters."""
_REACH = 40


def decided(claim: Node, scope: Scope, parameters: Mapping[str, int] | None = None) -> Outcome:
    """Raises Unread if it has no clear meaning, and Undecided if it is too large."""
    parameters = parameters or {}
    try:
        return _decided(Problem(claim, scope, parameters))
    except Needs as need:
        if len(parameters) >= MAX_PARAMETERS or need.args[0] in parameters:
            raise Unread(f"it has more than {MAX_PARAMETERS} letters that need values") from None
        return _for_each(need.args[0], claim, scope, parameters)


def _decided(problem: Problem) -> Outcome:
    lattice = problem.lattice
    if problem.parameters and lattice and lattice.is_line and lattice.arity > MAX_TRIED_INPUTS:
        raise Undecided("it has too many inputs")
    linear = Linear(problem)
    if proved := linear.proof():
        return proved
    known = {function for h in problem.hypotheses for function, _ in calls(h.truth)}
    if missing := problem.unknown - known:
        raise Unread(f"{min(missing)} is not defined")
    others = [problem.parameter(v) for v in problem.variables if not problem.is_state(v)]
    is_family = bool(problem.states_node.names - problem.parameters.keys())
    try:
        states = problem.expansion.states()
    except Needs:
        states = ()
    if not states and is_family and not others and (refuted := _on_any_states(linear)):
        return refuted
    if (others or not states) and not calls(*problem.truths) and (proved := _for_all(problem)):
        return proved
    if others:
        raise Needs(others[0])
    symmetry = problem.symmetry
    if (
        not states
        and problem.is_conserving
        and symmetry
        and symmetry.generators
        and linear.goals
        and all(linear.goals)
    ):
        # On the few states that could be tried, the only such rule may be the identity.
        with suppress(Unread, Undecided):
            letter = min(problem.states_node.names)
            tried = _for_each(letter, problem.claim, problem.scope, problem.parameters)
            if tried.verdict == Verdict.REFUTED:
                return tried
        raise Undecided("it does not follow from the balances, but no counterexample was found")
    return _on_states(linear, problem.expansion.states())


def _on_any_states(linear: Linear) -> Outcome | None:
    """A counterexample counts only if the manuscript allows its states."""
    problem, refuted = linear.problem, linear.refutation()
    if not refuted or not refuted.counterexample:
        return None
    states, declared = refuted.states, problem.scope.get("states")
    if declared is not None:
        sizes = ({min(declared.names): n} for n in range(1, len(states) + 2))
        if not any(allows(problem.scope, n) and _has_states(problem, n, states) for n in sizes):
            return None
    found = finite.rechecked(problem, refuted.counterexample, states, problem.goal)
    return replace(refuted, counterexample=found)


def _has_states(problem: Problem, sizes: Mapping[str, int], states: tuple[int, ...]) -> bool:
    with suppress(Needs, Unread):
        return Expansion(problem.scope, {**problem.parameters, **sizes}).states() == states
    return False


def _for_all(problem: Problem) -> Outcome | None:
    with suppress(Undecided, Unread, Needs), time_limit(FAMILY_SECONDS):
        is_true = finite.over_integers(problem, problem.goal) is None
        if is_true and finite.over_integers(problem, 0) is not None:
            return Outcome(Verdict.PROVED, "by z3, for all whole values of its letters", problem)
    check_time()
    return None


def _on_states(linear: Linear, states: tuple[int, ...]) -> Outcome:
    problem, goal = linear.problem, linear.problem.goal
    if strange := problem.expansion.numerals - {*states}:
        raise Misfit(f"{min(map(str, strange))} is not a state")
    is_open = bool(calls(*problem.truths))
    is_tried = problem.states_node.names & problem.parameters.keys()
    size = problem.symmetry.orbit_count(len(states)) if problem.symmetry else 0
    if is_open and is_tried and len(states) > 2 and size > MAX_TRIED_ENTRIES:
        raise Undecided(f"the rules on {len(states)} states are too many to search")
    try:
        found = finite.counterexample(problem, states, goal)
    except Undecided:
        check_time()
        refuted = linear.refutation()
        if not refuted or not refuted.counterexample or refuted.states != states:
            raise
        found = finite.rechecked(problem, refuted.counterexample, states, goal)
    if found:
        return Outcome(Verdict.REFUTED, "", problem, found, states=states)
    is_restricted = problem.hypotheses or problem.domain != 1
    if is_restricted and goal != 0 and not finite.counterexample(problem, states, 0):
        raise Excluded("nothing meets the hypotheses before it")
    how = "by z3, over all such rules" if is_open else "by evaluation"
    return Outcome(Verdict.PROVED, how, problem, states=states)


def _for_each(letter: str, claim: Node, scope: Scope, given: Mapping[str, int]) -> Outcome:
    """A failure refutes. Success proves only if the hypotheses leave no other value."""

    def allowed(*values: int) -> list[int]:
        return [value for value in values if allows(scope, {**given, letter: value})]

    has_least = not allowed(-_REACH - 1, -1000, -1001)
    is_whole = has_least and not allowed(_REACH + 1, 1000, 1001)
    values = allowed(*range(-_REACH if has_least else 1, _REACH + 1))
    outcomes: dict[int, Outcome] = {}
    misfits: list[Unread | Undecided] = []
    for value in values if is_whole else values[: 2 * MAX_VALUES]:
        try:
            outcomes[value] = decided(claim, scope, {**given, letter: value})
        except (Misfit, Undecided) as error:
            check_time()
            misfits.append(error)
            if isinstance(error, Undecided):
                break
        is_false = any(each.verdict == Verdict.REFUTED for each in outcomes.values())
        if is_false and (has_least or letter == SIZE):
            break
        if len(outcomes) == MAX_VALUES and not is_whole:
            break
    if not outcomes:
        raise misfits[-1] if misfits else Excluded("nothing meets the hypotheses before it")
    first, *later = outcomes.values()
    if failed := [value for value, each in outcomes.items() if each.verdict == Verdict.REFUTED]:
        held = [value for value in outcomes if value not in failed]
        # The author may have left unsaid that the letter is not so small, or which value it has.
        is_small = failed == [min(outcomes)] and later and letter != SIZE
        if not has_least and (is_small or (len(held) == 1 and min(failed) < held[0] < max(failed))):
            raise Unread(f"it fails for {letter} = {failed[0]}, but holds for {letter} = {held[0]}")
        return outcomes[failed[0]]
    is_stopped = any(isinstance(error, Undecided) for error in misfits)
    # With arguments written out, as in J(x,y), only one value of n gives the formula a meaning.
    is_fixed = not later and not is_stopped and not any(isinstance(e, Excluded) for e in misfits)
    is_fixed &= letter in getattr(scope.get("inputs"), "names", ()) or letter in "nr"
    checked = {} if (is_whole and not is_stopped) or is_fixed else {letter: [*outcomes]}
    for outcome in outcomes.values():
        for other, tried in outcome.checked.items():
            known = checked.get(other, tried)
            checked[other] = [v for v in known if v in tried] or sorted({*known, *tried})
    identities = tuple(each for outcome in outcomes.values() for each in outcome.identities)
    verdict = Verdict.UNDECIDED if checked else Verdict.PROVED
    states = first.states if all(o.states == first.states for o in later) else ()
    return replace(first, verdict=verdict, identities=identities, checked=checked, states=states)
