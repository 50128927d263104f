"""Whether the constraints have the shape in which only extremes matter.

The states are 0 to k − 1, and δ(y; x₁, …, x_d) = y + Σ Pᵢ(y, xᵢ), with Pᵢ(y, y) = 0. So the rule
is closed exactly when, for each y, the greatest values of the parts Pᵢ(y, ·) add up to at most
k − 1 − y, and the least to at least −y. Each input i has an opposite j, and the parts are free
but for

    Pᵢ(y, x) + Pⱼ(x, y) = Dᵢ(x) − Dᵢ(y),

where Dᵢ = −Dⱼ is the current through a uniform configuration, with Dᵢ(0) = 0.
"""

import math
from itertools import product
from typing import NamedTuple

from ncca_prove.algebra.linear import add_to, difference
from ncca_prove.counting.system import Linear, System
from ncca_prove.runtime.deadline import check_time


class Shape(NamedTuple):
    """All that the count depends on."""

    states: int
    opposite: tuple[int, ...]
    """For each neighbour. One that is its own opposite has D = 0."""


def shape_of(system: System) -> Shape | None:
    """The shape, if the system's forms have it."""
    lattice, states = system.space.lattice, system.states
    count, inputs = len(states), lattice.neighbour_indices
    if system.values != tuple(range(count)) or len(system.forms) != count**lattice.arity:
        return None
    # Most systems fail this quick form of the last test.
    per_input = 2 * math.comb(count, 2)
    if not per_input * len(inputs) <= 2 * system.dimension <= (per_input + count) * len(inputs):
        return None

    def output(own: int, others: dict[int, int]) -> Linear:
        return system.forms[
            tuple(states[others.get(i, own)] for i in range(lattice.arity))
        ].linear()

    pairs = list(product(range(count), repeat=2))
    parts = [
        {(y, x): difference(output(y, {i: x}), output(y, {})) for y, x in pairs} for i in inputs
    ]
    for own, *others in product(range(count), repeat=lattice.arity):
        check_time()
        total = output(own, {})
        for part, other in zip(parts, others, strict=True):
            add_to(total, part[own, other].items())
        if total != output(own, dict(zip(inputs, others, strict=True))):
            return None

    def are_opposite(i: int, j: int) -> bool:
        sums = {(y, x): dict(parts[i][y, x]) for y, x in pairs}
        for y, x in pairs:
            add_to(sums[y, x], parts[j][x, y].items())
        return all(sums[y, x] == difference(sums[0, x], sums[0, y]) for y, x in pairs)

    numbers = range(len(inputs))
    opposite = tuple(next((j for j in (i, *numbers) if are_opposite(i, j)), -1) for i in numbers)
    if any(j < 0 or opposite[j] != i for i, j in enumerate(opposite)):
        return None
    currents = (count - 1) * sum(i < j for i, j in enumerate(opposite))
    # The equations leave so many integers free. Rules with as many satisfy no further equation.
    is_free = system.dimension == per_input * len(inputs) // 2 + currents
    return Shape(count, opposite) if is_free else None
