"""Closed sets of states on which a rule conserves more than it does on all of them.

Sources, sinks and walls spoil a law, and nothing else turns into them. So the candidates are the
sets left when a few such states are taken out. This is a search for hints: it may miss a set.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

import numpy as np

from ncca_prove.algebra.integer_basis import solutions
from ncca_prove.laws.check.identities import Identity
from ncca_prove.laws.check.table_check import smallest_failure
from ncca_prove.laws.weights import natural_background
from ncca_prove.rules.block_rule import BlockRule, unchanged_blocks
from ncca_prove.rules.diagrams import diagram_of, restricted
from ncca_prove.rules.flow import FlowRule
from ncca_prove.rules.rule import DiagramRule, Rule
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


def closed_sets(rule: Rule, basis: Basis, solve: Callable[[Rule], Basis]) -> Iterator[ClosedSet]:
    """Each lies within the one before, and has a law that does not extend to that."""
    if not 2 < len(rule.states) <= MAX_SEARCHED_STATES or len(basis) == len(rule.states) - 1:
        return
    size = sum(map(np.size, rule.levels)) if isinstance(rule, DiagramRule) else rule.entry_count
    if size > MAX_SEARCHED_SIZE:
        return
    if isinstance(rule, FlowRule):
        rule = diagram_of(rule)
    groups = _avoidable(rule)
    outer = ClosedSet(rule.states, basis)

    def without(removed: Sequence[Subset]) -> tuple[int, ClosedSet]:
        gone = Subset().union(*removed)
        states = tuple([state for i, state in enumerate(rule.states) if i not in gone])
        if 3 * len(states) < len(rule.states):
            return 0, outer
        part = restricted(rule, states)
        inner = ClosedSet(states, solve(part))
        return 0 if _is_still(part) else _new_laws(inner, outer), inner

    settled: list[Subset] = []
    for size in sorted(set(map(len, groups)))[:MAX_TRIES]:
        removed = [group for group in groups if len(group) <= size and group not in settled]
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


def _outputs(rule: Rule, states: Subset) -> Subset:
    check_time()
    kept = np.array(sorted(states))
    if isinstance(rule, DiagramRule):
        found = np.zeros(1, int)
        for level in rule.levels:
            found = np.flatnonzero(np.bincount(level[np.ix_(found, kept)].ravel()))
        return Subset(found.tolist())
    table = rule.table if isinstance(rule, BlockRule) else rule.dense()
    return Subset(np.unique(table[np.ix_(*[kept] * rule.lattice.arity)]).tolist())


def _is_still(rule: Rule) -> bool:
    """Whether no cell ever changes, so that every law holds and none is of interest."""
    if isinstance(rule, BlockRule):
        return np.array_equal(rule.table, unchanged_blocks(len(rule.states)))
    lattice, first = rule.lattice, rule.states[0]
    kept = Identity(((1, tuple(range(lattice.arity))), (-1, (lattice.centre,))))
    is_quiet = rule([first] * lattice.arity) == first
    return is_quiet and not smallest_failure(rule, rule.index, first, [kept])


def _new_laws(inner: ClosedSet, outer: ClosedSet) -> int:
    """How many independent laws of the inner set are not those of the outer one, restricted."""
    places = [outer.states.index(state) for state in inner.states]
    old = [{i: w[place] - w[places[0]] for i, place in enumerate(places)} for w in outer.basis]
    free = solutions(({i: 1} for i in range(1, len(places))), old)
    return len(inner.basis) - (len(places) - 1 - len(free))
