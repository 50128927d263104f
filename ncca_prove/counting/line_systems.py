"""Two wider kinds of rule on a line, as systems for the same search.

A *non-uniform* rule has a local function for each place of a period. Its entries are the place,
then the inputs. A rule that *never gains*, or never loses, has inequalities in place of balances.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product

from ncca_prove.algebra.linear import add_to, collect
from ncca_prove.balances.rule_space import Inputs, RuleSpace
from ncca_prove.counting.system import (
    MAX_COUNT_DIMENSION,
    ONE,
    Form,
    Linear,
    System,
    as_form,
    scaled_weights,
    system_from,
)
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError

MAX_CYCLE_STEPS = 1_000_000
"""In the search for the cycles of the de Bruijn graph."""


def line_system(space: RuleSpace, period: int, never: str | None) -> System:
    """The rules with this period that conserve, or else that never do what `never` says."""
    lattice, option = space.lattice, "--never" if never else "--period"
    offsets = [(i - lattice.centre, 0) for i in range(lattice.arity)]
    if not lattice.is_line or lattice.neighbourhoods != (tuple(offsets),):
        raise InputError(
            f"counting with {option} needs a line:N, not {lattice.name}"
            + "; in the plane, no method can decide every rule"
            * bool(never and lattice.is_periodic and not lattice.is_line)
        )
    if period > 1 and space.symmetry.generators:
        raise InputError("--period cannot go with --symmetry")
    if (entries := period * len(space.states) ** lattice.arity) > MAX_COUNT_DIMENSION:
        raise InputError(
            f"the tables have {entries:,} entries, "
            f"more than the limit of {MAX_COUNT_DIMENSION:,} for counting with {option}"
        )
    line = _Line(space, period)
    return replace(line.one_way(never) if never else line.conserving(), period=period, never=never)


class _Line:
    def __init__(self, space: RuleSpace, period: int) -> None:
        self._space, self._period = space, period
        self._values, self._states = scaled_weights(space)
        self._weight = dict(zip(self._states, self._values, strict=True))
        self._centre = space.lattice.centre
        words = list(product(space.states, repeat=space.lattice.arity))
        self._cells = list(product(range(period), words))

    def conserving(self) -> System:
        """Each bond has a current, and a cell gains the one on its left less the one on its right.

        The entries that begin with the lightest state are free, and give the currents: move the
        word out to the right, one cell at a time, until only that state is left.
        """
        empty = self._states[0]
        free = [self._entry(p, w) for p, w in self._cells if w[0] == empty and set(w) != {empty}]
        number = {entry: i for i, entry in enumerate(free)}

        def current(place: int, word: Inputs) -> Linear:
            total: Linear = {}
            while any(state != empty for state in word):
                place, inputs = place - 1, (empty, *word)
                own = self._weight[inputs[self._centre]]
                add_to(total, [(ONE, own), (number[self._entry(place, inputs)], -1)])
                word = inputs[:-1]
            return total

        outputs = {}
        for place, inputs in self._cells:
            check_time()
            output = current(place, inputs[:-1])
            add_to(output, current(place + 1, inputs[1:]).items(), -1)
            add_to(output, [(ONE, self._weight[inputs[self._centre]])])
            outputs[self._entry(place, inputs)] = output
        return self._system(free, outputs)

    def one_way(self, never: str) -> System:
        """Every entry is free. A ring is a sum of simple cycles of the de Bruijn graph."""
        free = list(dict.fromkeys(self._entry(*cell) for cell in self._cells))
        number = {entry: i for i, entry in enumerate(free)}
        edges: dict[Inputs, dict[Inputs, tuple[int, int]]] = defaultdict(dict)
        for place, inputs in self._cells:
            following = ((place + 1) % self._period, *inputs[1:])
            gain = number[self._entry(place, inputs)], self._weight[inputs[self._centre]]
            edges[place, *inputs[:-1]][following] = gain
        sign = -1 if never == "gains" else 1
        bounds: dict[Form, None] = {}
        for cycle in list(_simple_cycles(edges)):  # Refuse before any work on them.
            steps = [edges[a][b] for a, b in zip(cycle, [*cycle[1:], cycle[0]], strict=True)]
            terms = [term for v, own in steps for term in ((v, sign), (ONE, -sign * own))]
            bounds[as_form(collect(terms))] = None
        system = self._system(free, {entry: {i: 1} for entry, i in number.items()})
        return replace(system, bounds=tuple(bounds))

    def _entry(self, place: int, inputs: Inputs) -> Inputs:
        if self._period == 1:
            return self._space.symmetry.canonical(inputs)
        return (place % self._period, *inputs)

    def _system(self, free: list[Inputs], outputs: dict[Inputs, Linear]) -> System:
        choices = [([entry], 2 ** len(self._values) - 1) for entry in outputs]
        return system_from(self._space, self._values, self._states, free, outputs, choices)


def _simple_cycles(edges: Mapping[Inputs, Iterable[Inputs]]) -> Iterator[list[Inputs]]:
    """Each once, from its least vertex."""
    steps = 0
    for start in edges:
        path = {start: iter(edges[start])}
        while path:
            if (steps := steps + 1) > MAX_CYCLE_STEPS:
                raise InputError(
                    "the de Bruijn graph has too many cycles: listing them passes the limit of "
                    f"{MAX_CYCLE_STEPS:,} steps for counting with --never"
                )
            vertex = next(next(reversed(path.values())), None)
            if vertex is None:
                path.popitem()
            elif vertex == start:
                check_time()
                yield list(path)
            elif vertex > start and vertex not in path:
                path[vertex] = iter(edges[vertex])
