"""The cases of a current in a model's own names: "a car with v = 3 moves 3 cells right"."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import TypeAlias

from ncca_prove.laws.currents.channels import Case
from ncca_prove.rules.labels import Labels
from ncca_prove.rules.states import States, format_states
from ncca_prove.space.lattice import Cell, Lattice, Shape

Box: TypeAlias = dict[str, States]
"""The values that some fields and coins may have. The others are free."""


def boxes(labels: Labels, some: States) -> list[Box]:
    """Boxes that share no label, and together hold just these."""
    rows = [tuple(labels.values(label).values()) for label in some]
    return [
        {
            name: own
            for name, own in zip(labels.digits, box, strict=True)
            if own != labels.digits[name]
        }
        for box in _products(rows)
    ]


def conditions(labels: Labels, sees: Shape, case: Case) -> Iterator[dict[Cell, Box]]:
    """The case, split so that each cell has one box."""
    for chosen in product(*(boxes(labels, some) for some in case.states)):
        yield dict(zip(sees, chosen, strict=True))


def clauses(lattice: Lattice, labels: Labels, origin: Cell, where: Mapping[Cell, Box]) -> list[str]:
    """`v = 3`, `car[1] = 0`: as the formulas of the cell at the origin would name them."""
    found = []
    for cell in sorted(where, key=lambda cell: (cell != origin, cell)):
        offset = "" if cell == origin else str(lattice.written(lattice.relative(cell, origin)))
        found += [
            name + offset + _among(own, labels.digits[name]) for name, own in where[cell].items()
        ]
    return found


def bit_of(some: States, values: States) -> int | None:
    """In a lattice gas: the bit that is set in just these of many values."""
    for bit in range(values[-1].bit_length()) if len(some) > 3 and values[0] >= 0 else ():
        if some == tuple(value for value in values if value >> bit & 1):
            return bit
    return None


def _among(some: States, values: States) -> str:
    if len(some) == 1:
        return f" = {some[0]}"
    if (bit := bit_of(some, values)) is not None and len(values) > 8:
        return f" has bit {bit}"
    if some == values[-len(some) :]:
        return f" ≥ {some[0]}"
    return f" ≤ {some[-1]}" if some == values[: len(some)] else f" in {{{format_states(some)}}}"


def _products(rows: Sequence[tuple[int, ...]]) -> list[tuple[States, ...]]:
    """First values that go with the same rests are taken together."""
    if not rows[0]:
        return [()]
    rests, firsts = defaultdict(list), defaultdict(list)
    for first, *rest in sorted(rows):
        rests[first].append(tuple(rest))
    for first, own in rests.items():
        for box in _products(own):
            firsts[box].append(first)
    return [(tuple(values), *box) for box, values in firsts.items()]
