"""Closed sets of states on which a rule conserves more than it does on all of them.

Sources, sinks and walls spoil a law, and nothing else turns into them. So the candidates are the
sets left when a few such states are taken out. This is a search for hints: it may miss a set.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import TypeAlias

import numpy as np

from ncca_prove.algebra.null_space import solutions
from ncca_prove.laws.functions import Function, as_diagram, reached, size
from ncca_prove.laws.gain import weighted_output
from ncca_prove.laws.search.weightings import conserved_weights
from ncca_prove.laws.weights import natural_background
from ncca_prove.rules.diagrams import restricted
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import States
from ncca_prove.runtime.deadline import check_time

Basis: TypeAlias = tuple[tuple[int, ...], ...]
Subset: TypeAlias = frozenset[int]
"""Of state indices."""

MAX_SEARCHED_STATES = 256
MAX_SEARCHED_SIZE = 2**21
"""The entries of a table, or the edges of a diagram."""
MAX_TRIES = 3
"""Of sizes of group to take out."""
MAX_PUT_BACK = 16


@dataclass(frozen=True)
class ClosedSet:
    """States that the rule never leaves, and the basis of all that it conserves on them."""

    states: States
    basis: Basis


def closed_sets(rule: Rule, basis: Basis) -> Iterator[ClosedSet]:
    """Each lies within the one before, and has a law that does not extend to that."""
    if not 2 < len(rule.states) <= MAX_SEARCHED_STATES or len(basis) == len(rule.states) - 1:
        return
    if rule.dynamics.labels.coins or list(rule.dynamics.labels.fields) != ["s"]:
        return
    if rule.listed_flow and rule.entry_count > MAX_SEARCHED_SIZE:
        return
    if any(size(function) > MAX_SEARCHED_SIZE for function in _functions(rule)):
        return
    groups = _avoidable(rule)
    outer = ClosedSet(rule.states, basis)

    def without(removed: Sequence[Subset]) -> tuple[int, ClosedSet]:
        gone = Subset().union(*removed)
        states = tuple([state for i, state in enumerate(rule.states) if i not in gone])
        if 3 * len(states) < len(rule.states):
            return 0, outer
        part = restricted(rule, states)
        inner = ClosedSet(states, conserved_weights(part))
        return 0 if _is_still(part) else _new_laws(inner, outer), inner

    settled: list[Subset] = []
    for most in sorted(set(map(len, groups)))[:MAX_TRIES]:
        removed = [group for group in groups if len(group) <= most and group not in settled]
        gained, inner = without(settled + removed)
        if not gained:
            continue
        for group in islice(removed[::-1], MAX_PUT_BACK):
            fewer = [other for other in removed if other != group]
            if fewer and (found := without(settled + fewer))[0] >= gained:
                removed, inner = fewer, found[1]
        settled, outer = settled + removed, inner
        yield inner


def _avoidable(rule: Rule) -> list[Subset]:
    """Groups of states that the others never make: for each state, all that lead to it."""
    background, everything = rule.index[natural_background(rule)], Subset(range(len(rule.states)))
    reach = {state: _closure(rule, Subset({background, state})) for state in everything}
    groups = {Subset(s for s in everything if target in reach[s]) for target in everything}
    return sorted(
        (g for g in groups - {everything} if _outputs(rule, everything - g).isdisjoint(g)),
        key=sorted,
    )


def _closure(rule: Rule, states: Subset) -> Subset:
    while len(states) < len(rule.states) and not (made := _outputs(rule, states)) <= states:
        states |= made
    return states


@lru_cache(maxsize=1)
def _functions(rule: Rule) -> list[Function]:
    """Each local function, whose leaves are state indices."""
    rules = dict.fromkeys(f for step in rule.dynamics.steps for f in step.functions.values())
    return [weighted_output(each, ()) for each in rules]


def _outputs(rule: Rule, states: Subset) -> Subset:
    check_time()
    kept = np.array(sorted(states))
    return Subset().union(*[reached(function, kept).tolist() for function in _functions(rule)])


def _is_still(rule: Rule) -> bool:
    """Whether no cell ever changes, so that every law holds and none is of interest."""
    indices = tuple(range(len(rule.states)))
    for function in {f for step in rule.dynamics.steps for f in step.functions.values()}:
        output = as_diagram(weighted_output(function, indices))
        if output.variables != (function.lattice.centre,):
            return False
        if tuple([output.values[leaf] for leaf in output.levels[0][output.root]]) != indices:
            return False
    return True


def _new_laws(inner: ClosedSet, outer: ClosedSet) -> int:
    """How many independent laws of the inner set are not those of the outer one, restricted."""
    places = [outer.states.index(state) for state in inner.states]
    old = [{i: w[place] - w[places[0]] for i, place in enumerate(places)} for w in outer.basis]
    free = solutions(({i: 1} for i in range(1, len(places))), old)
    return len(inner.basis) - (len(places) - 1 - len(free))
