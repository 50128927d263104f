"""Rules given by a two-cell flow: δ = g + Σ ψ(g, x) over the neighbours x. They stay sparse."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ncca_prove.rules.rule import Indices, LocalRule, index_type
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.limits import MAX_STATES
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Permutation

Flow: TypeAlias = Mapping[tuple[int, int], int]
"""ψ(g, x): what a cell in state g gains from a neighbour in state x. Unlisted pairs are 0."""

Rows: TypeAlias = dict[int, dict[int, int]]
"""A sparse matrix, as `rows[g][x]`."""


class FlowByRows(Mapping[tuple[int, int], int]):
    """A flow kept by rows. With a million pairs, that is far quicker than a key for each pair."""

    def __init__(self, rows: Rows) -> None:
        self.rows = {
            state: row if all(row.values()) else {x: gain for x, gain in row.items() if gain}
            for state, row in rows.items()
            if any(row.values())
        }

    def __getitem__(self, pair: tuple[int, int]) -> int:
        return self.rows[pair[0]][pair[1]]

    def __iter__(self) -> Iterator[tuple[int, int]]:
        return ((state, neighbour) for state, row in self.rows.items() for neighbour in row)

    def __len__(self) -> int:
        return sum(map(len, self.rows.values()))

    def __repr__(self) -> str:
        return repr(dict(self))


def by_rows(flow: Flow) -> Rows:
    """The values that are not 0."""
    if isinstance(flow, FlowByRows):
        return flow.rows
    rows: Rows = defaultdict(dict)
    for (state, neighbour), gain in flow.items():
        rows[state][neighbour] = gain
    return FlowByRows(rows).rows


def listed_flow(states: Sequence[int], neighbours: Sequence[int], gains: Sequence[int]) -> Flow:
    """The flow with these three columns, and with ψ(x, g) = −ψ(g, x) where (x, g) is not listed."""
    rows: Rows = defaultdict(dict)
    for state, neighbour, gain in zip(states, neighbours, gains, strict=True):
        rows[neighbour][state] = -gain
    for state, neighbour, gain in zip(states, neighbours, gains, strict=True):
        rows[state][neighbour] = gain
    return FlowByRows(rows)


def plus_transpose(rows: Rows) -> Rows:
    """The entries of m(g, x) + m(x, g) that are not 0. An antisymmetric matrix has none."""
    total: Rows = defaultdict(dict)
    nothing: dict[int, int] = {}
    for g, row in rows.items():
        check_time()
        for x, value in row.items():
            if both := value + rows.get(x, nothing).get(g, 0):
                total[g][x] = total[x][g] = both
    return dict(total)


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

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker process sends its errors back by pickle.
        return NotClosed, (self.state, self.neighbours, self.output), vars(self)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FlowRule(LocalRule):
    """Construction checks closure, but not antisymmetry: both directions of a pair are listed."""

    flow: Flow

    def __post_init__(self) -> None:
        for state, row in self.rows.items():
            check_time()
            if state not in self.index or not row.keys() <= self.index.keys():
                pair = state, next((x for x in row if x not in self.index), next(iter(row)))
                raise InputError(f"the flow lists {pair}, which is not a pair of states")
            givers = dict(zip(row.values(), row, strict=True))
            if self.has_inert_neighbour(state):
                givers[0] = next(x for x in self.states if x not in row)
            self._check_closed(state, givers)

    @cached_property
    def rows(self) -> Rows:
        """The non-zero ψ(g, x) as `rows[g][x]`."""
        return by_rows(self.flow)

    @cached_property
    def imbalance(self) -> Rows:
        """The non-zero ψ(g, x) + ψ(x, g): what an edge between those states adds to the total."""
        return plus_transpose(self.rows)

    def is_invariant(self, permutation: Permutation) -> bool:
        return True

    def has_inert_neighbour(self, state: int) -> bool:
        """Whether some neighbour gives this state nothing."""
        return len(self.rows.get(state, ())) < len(self.states)

    @property
    def listed_flow(self) -> "FlowRule":
        return self

    def output(self, inputs: Sequence[int]) -> int:
        own = inputs[self.lattice.centre]
        gains = self.rows.get(own, {})
        return own + sum(gains.get(inputs[i], 0) for i in self.lattice.neighbour_indices)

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
            (self.index[g] * count + self.index[x], gain)
            for g, row in self.rows.items()
            for x, gain in row.items()
        )
        keys, gains = zip(*pairs, (count * count, 0), strict=True)
        largest = max(map(abs, (self.states[0], self.states[-1], *gains)))
        exact = np.int64 if largest * self.lattice.arity < 2**63 else object
        return np.array(self.states, exact), np.array(keys, np.int64), np.array(gains, exact)

    def _check_closed(self, state: int, gains: Mapping[int, int]) -> None:
        """`gains` maps each distinct gain of the state to one neighbour that gives it."""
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
    for state, row in by_rows(flow).items():
        gains = set(row.values())
        outputs = frontier = {state}
        for _ in range(lattice.degree):
            check_time()
            frontier = {output + gain for output in frontier for gain in gains} - outputs
            outputs = outputs | frontier
            closure |= frontier
            if len(closure) > MAX_STATES:
                raise InputError(f"closing the flow passes the limit of {MAX_STATES:,} states")
    return FlowRule(lattice=lattice, states=tuple(sorted(closure)), flow=flow, name=name)
