"""Rules given by a two-cell flow: δ = g + Σ ψ(g, x) over the neighbours x. They stay sparse."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ncca_prove.model.deadline import check_time
from ncca_prove.model.errors import InputError
from ncca_prove.model.lattice import Lattice
from ncca_prove.model.limits import MAX_STATES
from ncca_prove.model.rule import Indices, Rule, index_type

Flow: TypeAlias = Mapping[tuple[int, int], int]
"""ψ(g, x): what a cell in state g gains from a neighbour in state x. Unlisted pairs are 0."""


class NotClosed(InputError):
    """A flow takes some cell out of the state set."""

    def __init__(self, state: int, neighbours: Sequence[int], output: int) -> None:
        super().__init__(
            f"the flow is not closed: a cell in state {state} with neighbours "
            f"{', '.join(map(str, neighbours))} goes to {output}, which is not a state"
        )
        self.state = state
        self.neighbours = tuple(neighbours)
        self.output = output


@dataclass(frozen=True, eq=False, kw_only=True)
class FlowRule(Rule):
    """Construction checks closure, but not antisymmetry: both directions of a pair are listed."""

    flow: Flow

    def __post_init__(self) -> None:
        for pair in self.flow:
            if pair[0] not in self.index or pair[1] not in self.index:
                raise InputError(f"the flow lists {pair}, which is not a pair of states")
        for state, gains in _gains(self.flow).items():
            check_time()
            if self.has_inert_neighbour(state):
                gains[0] = next(x for x in self.states if not self.flow.get((state, x)))
            self._check_closed(state, gains)

    @cached_property
    def rows(self) -> dict[int, dict[int, int]]:
        """The non-zero ψ(g, x) as `rows[g][x]`."""
        rows: dict[int, dict[int, int]] = {}
        for (state, neighbour), gain in self.flow.items():
            if gain:
                rows.setdefault(state, {})[neighbour] = gain
        return rows

    def has_inert_neighbour(self, state: int) -> bool:
        """Whether some neighbour gives this state nothing."""
        return len(self.rows.get(state, ())) < len(self.states)

    def __call__(self, inputs: Sequence[int]) -> int:
        own = inputs[self.lattice.centre]
        return own + sum(self.flow.get((own, inputs[i]), 0) for i in self.lattice.neighbour_indices)

    def apply(self, inputs: Sequence[Indices]) -> Indices:
        values, keys, gains = self._arrays
        own = np.asarray(inputs[self.lattice.centre], dtype=np.int64)
        total = values[own]
        for i in self.lattice.neighbour_indices:
            key = own * len(values) + np.asarray(inputs[i], dtype=np.int64)
            found = np.searchsorted(keys, key)
            total = total + gains[np.where(keys[found] == key, found, -1)]
        return np.asarray(np.searchsorted(values, total), dtype=index_type(len(values)))

    @cached_property
    def _arrays(self) -> tuple[NDArray[Any], NDArray[np.int64], NDArray[Any]]:
        """The states, the sorted keys of the pairs, and their gains; the last pair is a stop."""
        count = len(self.states)
        pairs = sorted(
            (self.index[g] * count + self.index[x], v) for (g, x), v in self.flow.items()
        )
        keys, gains = zip(*pairs, (count * count, 0), strict=True)
        largest = max(map(abs, (self.states[0], self.states[-1], *gains)))
        exact = np.int64 if largest * self.lattice.arity < 2**63 else object
        return np.array(self.states, exact), np.array(keys, np.int64), np.array(gains, exact)

    def _check_closed(self, state: int, gains: Mapping[int, int]) -> None:
        degree = self.lattice.degree
        low, high = state + degree * min(gains), state + degree * max(gains)
        if bisect_right(self.states, high) - bisect_left(self.states, low) == high - low + 1:
            return
        # Change one neighbour at a time, so that every sum met is a real output and a state.
        least = min(gains)
        frontier: dict[int, tuple[int, ...]] = {low: ()}
        seen = {low}
        for changes in range(degree + 1):
            reached = {}
            for output, changed in frontier.items():
                if output not in self.index:
                    raise NotClosed(state, (*changed, *[gains[least]] * (degree - changes)), output)
                for gain, neighbour in gains.items() if changes < degree else ():
                    if (following := output - least + gain) not in seen:
                        seen.add(following)
                        reached[following] = (*changed, neighbour)
                if len(reached) > len(self.states):
                    break
            frontier = reached


def antisymmetric(flow: Flow) -> dict[tuple[int, int], int]:
    """The flow with ψ(x, g) = −ψ(g, x) wherever (x, g) is not listed."""
    return {(x, g): -gain for (g, x), gain in flow.items()} | dict(flow)


def closed_flow_rule(
    lattice: Lattice, states: Iterable[int], flow: Flow, name: str = "rule"
) -> FlowRule:
    """The flow on these states and all its outputs. Nothing flows to or from an added state."""
    closure = {*states, *(state for pair in flow for state in pair)}
    for state, gains in _gains(flow).items():
        outputs = frontier = {state}
        for _ in range(lattice.degree):
            check_time()
            frontier = {output + gain for output in frontier for gain in gains} - outputs
            outputs = outputs | frontier
            closure |= frontier
            if len(closure) > MAX_STATES:
                raise InputError(f"closing the flow passes the limit of {MAX_STATES:,} states")
    return FlowRule(lattice=lattice, states=tuple(sorted(closure)), flow=flow, name=name)


def _gains(flow: Flow) -> dict[int, dict[int, int]]:
    """For each state, its distinct non-zero gains, each with one neighbour that gives it."""
    gains: dict[int, dict[int, int]] = {}
    for (state, neighbour), gain in flow.items():
        if gain:
            gains.setdefault(state, {})[gain] = neighbour
    return gains
