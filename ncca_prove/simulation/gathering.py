"""Any conserving hexagonal rule on triangles, in three steps. Nothing here is trusted.

Hexagon (x, y) lies at (x, y, 0), and each (x, y, 1) is a filler. Both have the colour
(x + y) mod 3, so each triangle touches one triangle of each colour, and two colours tell a
direction. Every edge between hexagons passes exactly one filler.

1. Each cell gives its fillers an amount that tells its state.
2. Each filler gives each of its cells a digit that tells enough about the other two.
3. Both transfers are undone, and each cell takes from each filler its currents with the other two.

The first two transfers are multiples of 3, so a filler's state modulo 3 is always its colour. The
larger state of a pair lies in a range of its own for each step, so clauses never meet.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import TypeAlias

from ncca_prove.laws.currents.channels import Current
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.deadline import check_time
from ncca_prove.simulation.encoding import Encoding
from ncca_prove.simulation.unrolling import neighbours
from ncca_prove.space.lattice import Cell, Lattice, relative, shifted

COLOURS = 3

Clause: TypeAlias = tuple[int, int, int]
"""(a, b, v) says that φ(a, b) = v, and so that φ(b, a) = −v."""

_HERE = (0, 0, 0)


@dataclass(frozen=True, repr=False)
class Gathering:
    """The numbers that define the three steps.

    The filler in direction d of a cell is its dth neighbour, whose colour is d more than its own.
    """

    currents: tuple[Current, ...]
    """Between adjacent hexagons, or between adjacent cells of a line."""
    amounts: Mapping[int, int]
    """p: what a cell holding each code gives to each filler in step 1."""
    returns: Mapping[int, int]
    """r: what it gets from each filler in step 2, apart from the digit."""
    digits: Mapping[tuple[int, int, int, int], int]
    """The digit of (a, d, b, c), where a cell in state a has b and c across its filler in
    direction d, in the order of `across`. Pairs that no current tells apart share a digit."""
    bases: Mapping[int, tuple[int, ...]]
    """For each state a, the number of digits in each direction."""

    def message(self, code: int, a: int, direction: int, b: int, c: int) -> int:
        """All that a cell gets from one filler in step 2."""
        place_value = prod(self.bases[a][:direction])
        return self.returns[code] + COLOURS * place_value * self.digits[a, direction, b, c]


def across(target: Lattice) -> list[list[Cell]]:
    """For each filler of the cell at the origin, its other two cells."""
    fillers = neighbours(target, _HERE)
    return [sorted(set(neighbours(target, filler)) - {_HERE}) for filler in fillers]


def gather(
    source: Rule, currents: Sequence[Current], target: Lattice
) -> tuple[Encoding, Gathering, list[Clause]]:
    """The encoding, the numbers of the three steps, and the flow that they define."""
    states, count = source.states, len(source.states)
    width = states[-1] - states[0] + 1
    # The three codes of a state differ modulo 3, so their values after step 2 can interleave.
    width += width % COLOURS == 0
    offsets = tuple(COLOURS - states[0] + colour * width for colour in range(COLOURS))
    encoding = Encoding(source.lattice, target, offsets, 0, tagged_fillers=True)
    # An amount is one digit in base `count`. Amounts never rise with the codes, and three of them
    # exceed any code: so what a cell keeps is negative, and tells its code.
    floor = (states[-1] + offsets[-1]) // 9
    amounts = {
        state + offset: 3 * (floor + (count - i) * count ** (2 - colour))
        for colour, offset in enumerate(offsets)
        for i, state in enumerate(states)
    }
    takings = _Takings(states, currents, across(target))
    digits, bases = takings.digits()
    returns = {}
    start = COLOURS + sum(amounts[states[0] + offset] for offset in offsets)
    for state in states:
        # Each filler gives a third of the way to the state's range. Then the outputs of wrongly
        # encoded cells mostly fall on states that exist anyway.
        for code in (state + offset for offset in offsets):
            returns[code] = 3 * -((code - 3 * amounts[code] - start) // 9)
        start += COLOURS * prod(bases[state]) + 6
    gathering = Gathering(tuple(currents), amounts, returns, digits, bases)
    return encoding, gathering, list(dict.fromkeys(_clauses(encoding, gathering, takings)))


class _Takings:
    """What the currents bring the cell at the origin, past each of its three fillers."""

    def __init__(
        self, states: Sequence[int], currents: Sequence[Current], pairs: list[list[Cell]]
    ) -> None:
        self.states, self.pairs = states, pairs
        terms: list[list[tuple[int, Current, list[Cell]]]] = [[] for _ in pairs]
        for current in currents:
            source, target = _planar(current.source), _planar(current.target)
            for sign, end, other in ((1, target, source), (-1, source, target)):
                direction = next(d for d, pair in enumerate(pairs) if relative(other, end) in pair)
                sees = [relative(_planar(cell), end) for cell in current.sees]
                terms[direction].append((sign, current, sees))
        seen = {cell for each in terms for *_, sees in each for cell in sees}
        self.seen = [_HERE, *sorted(seen - {_HERE})]
        self.table: dict[tuple[int, ...], tuple[int, ...]] = {}
        for filling in product(states, repeat=len(self.seen)):
            check_time()
            held = dict(zip(self.seen, filling, strict=True)).__getitem__
            self.table[filling] = tuple(
                sum(sign * j.values.get(tuple(map(held, sees)), 0) for sign, j, sees in each)
                for each in terms
            )

    def __call__(self, cells: Mapping[Cell, int]) -> tuple[int, ...]:
        return self.table[tuple(cells[cell] for cell in self.seen)]

    def digits(self) -> tuple[dict[tuple[int, int, int, int], int], dict[int, tuple[int, ...]]]:
        """Number the pairs across each filler as they come, so that two get the same digit just
        if they give the same takings whatever the other neighbours hold."""
        digits: dict[tuple[int, int, int, int], int] = {}
        bases: dict[int, tuple[int, ...]] = dict.fromkeys(self.states, ())
        for direction, pair in enumerate(self.pairs):
            columns = [self.seen.index(cell) for cell in (_HERE, *pair) if cell in self.seen]
            effects: dict[tuple[int, ...], list[tuple[int, ...]]] = {}
            for filling, taken in self.table.items():
                effects.setdefault(tuple(filling[i] for i in columns), []).append(taken)
            numbers: dict[int, dict[object, int]] = {a: {} for a in self.states}
            digit = {
                key: numbers[key[0]].setdefault(tuple(effect), len(numbers[key[0]]))
                for key, effect in effects.items()
            }
            for a, b, c in product(self.states, repeat=3):
                seen = [s for s, cell in zip((b, c), pair, strict=True) if cell in self.seen]
                digits[a, direction, b, c] = digit[a, *seen]
            bases = {a: (*bases[a], len(numbers[a])) for a in self.states}
        return digits, bases


def _clauses(encoding: Encoding, gathering: Gathering, takings: _Takings) -> Iterator[Clause]:
    """Take a cell of each colour through the three steps, in every neighbourhood."""
    states, p = takings.states, gathering.amounts
    around = [_HERE, *(cell for pair in takings.pairs for cell in pair)]
    # Where the source is a line, several of these hold the same source cell.
    tenants = [encoding.tenant(cell) for cell in around]
    distinct = list(dict.fromkeys(tenants))
    columns = [distinct.index(tenant) for tenant in tenants]
    for colour in range(COLOURS):
        visits: dict[tuple[int, ...], tuple[int, int]] = {}
        for filling in product(states, repeat=len(distinct)):
            check_time()
            cells = {cell: filling[i] for cell, i in zip(around, columns, strict=True)}
            a = cells[_HERE]
            code = a + encoding.offsets[colour]
            kept = code - 3 * p[code]
            keys = [(a, d, cells[b], cells[c]) for d, (b, c) in enumerate(takings.pairs)]
            for key in keys:
                if key not in visits:
                    filler, full, spent = _filler_states(encoding, gathering, colour, *key)
                    visits[key] = gathering.message(code, *key), spent
                    yield filler, code, p[code]
                    yield kept, full, visits[key][0]
            informed = kept + sum(visits[key][0] for key in keys)
            for key, taken in zip(keys, takings(cells), strict=True):
                message, spent = visits[key]
                yield informed, spent, p[code] - message + taken


def _filler_states(
    encoding: Encoding, gathering: Gathering, colour: int, a: int, direction: int, b: int, c: int
) -> tuple[int, int, int]:
    """A filler's state before each step, from the colour and view of one of its cells."""
    target, here = encoding.target, (colour, 0, 0)
    filler, pairs = neighbours(target, here)[direction], across(target)
    members = [here, *sorted(set(neighbours(target, filler)) - {here})]
    held = dict(zip(members, (a, b, c), strict=True))
    full = spent = encoding.filler_at(filler)
    for cell, state in held.items():
        code, towards = state + encoding.offset(cell), neighbours(target, cell).index(filler)
        b, c = (held[shifted(other, cell)] for other in pairs[towards])
        full += gathering.amounts[code]
        spent += gathering.amounts[code] - gathering.message(code, state, towards, b, c)
    return encoding.filler_at(filler), full, spent


def _planar(cell: Cell) -> Cell:
    """A line lies along the row y = 0."""
    return (*cell, 0)[:3]
