"""Staggered laws in their usual form: one weighting of the states, times a sign such as (−1)^x.

They are what a lattice gas's designer looks for, but need not be a basis of the integer laws.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TypeAlias

from ncca_prove.algebra.null_space import Vector, combination, solutions
from ncca_prove.laws.law import Law, Patterns, WeightedPattern, stagger, staggerings
from ncca_prove.rules.rule import Rule

Staggered: TypeAlias = tuple[Law, tuple[int, ...]]
"""A law, and its coordinates in the basis."""

MAX_COMBINED = 30


def staggered_laws(rule: Rule, laws: Sequence[Law]) -> Iterator[Staggered]:
    """Those that are sums of several of these integer laws. There are none if the laws are many."""
    for sign in (1, -1):
        chosen = {j: w for j, w in enumerate(laws) if w.sign == sign and w.is_on_single_cells}
        if 1 < len(chosen) <= MAX_COMBINED:
            for law, coordinates in _combined(rule, chosen, sign):
                yield law, tuple([coordinates.get(j, 0) for j in range(len(laws))])


def _combined(rule: Rule, laws: dict[int, Law], sign: int) -> Iterator[tuple[Law, Vector]]:
    period = next(iter(laws.values())).period
    places = product(*map(range, period), range(rule.lattice.sites))
    numbers = {key: i for i, key in enumerate(product(places, rule.states))}
    keys = list(numbers)
    vectors = {j: {numbers[t.cells[0]]: t.weight for t in law.terms} for j, law in laws.items()}
    for powers in staggerings(period)[1:]:
        equations = []
        for (cell, state), i in numbers.items():
            first, factor = numbers[rule.lattice.origin(cell[-1]), state], stagger(powers, cell)
            equations.append(
                {j: v.get(i, 0) - factor * v.get(first, 0) for j, v in vectors.items()}
            )
        for found in solutions(({j: 1} for j in laws), equations):
            vector = combination((factor, vectors[j]) for j, factor in found.items())
            flip = 1 if vector[min(vector)] > 0 else -1
            terms = [
                WeightedPattern((keys[i],), flip * weight) for i, weight in sorted(vector.items())
            ]
            if len(found) > 1:
                yield Law(Patterns(tuple(terms), period), sign), combination([(flip, found)])
