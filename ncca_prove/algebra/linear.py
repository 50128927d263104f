"""Sparse vectors with exact coefficients, as dictionaries that hold no zeros."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from fractions import Fraction
from typing import Any, Generic, TypeAlias, TypeVar

Number: TypeAlias = int | Fraction
K = TypeVar("K", bound=Hashable)
Source = TypeVar("Source", bound=Hashable)


def divide(a: Number, b: Number) -> Number:
    """The exact quotient: an int where possible, because Fractions are slow."""
    if a % b == 0:
        return a // b
    return Fraction(a, b)


def add_to(total: dict[K, Number], terms: Iterable[tuple[K, Number]], factor: Number = 1) -> None:
    """total += factor · terms."""
    for key, coefficient in terms:
        if value := total.get(key, 0) + factor * coefficient:
            total[key] = value
        else:
            total.pop(key, None)


def collect(terms: Iterable[tuple[K, Number]], factor: Number = 1) -> dict[K, Number]:
    """factor · terms, with like terms added up."""
    total: dict[K, Number] = {}
    add_to(total, terms, factor)
    return total


def difference(left: Mapping[K, Number], right: Mapping[K, Number]) -> dict[K, Number]:
    """left − right."""
    total = dict(left)
    add_to(total, right.items(), -1)
    return total


def integral(vector: Mapping[K, Number]) -> dict[K, int]:
    """The positive multiple whose coefficients are coprime integers."""
    scale = math.lcm(*(c.denominator for c in vector.values()))
    common = math.gcd(*(int(c * scale) for c in vector.values()))
    return {key: int(c * scale) // common for key, c in vector.items()}


class Echelon(Generic[K, Source]):
    """A growing span that remembers how each of its vectors comes from those put in."""

    def __init__(self, priority: Callable[[K], Any]) -> None:
        """Keys of high priority become pivots, so reduction leaves keys of low priority."""
        self._priority = priority
        self.rows: dict[K, tuple[dict[K, Number], dict[Source, Number]]] = {}

    def reduce(self, vector: Mapping[K, Number]) -> tuple[dict[K, Number], dict[Source, Number]]:
        """A rest without pivots and multipliers, with vector = rest + Σ multiplier · source."""
        rest = dict(vector)
        multipliers: dict[Source, Number] = {}
        while pivots := [key for key in rest if key in self.rows]:
            pivot = max(pivots, key=self._priority)
            row, sources = self.rows[pivot]
            factor = rest[pivot]
            add_to(rest, row.items(), -factor)
            add_to(multipliers, sources.items(), factor)
        return rest, multipliers

    def add(self, source: Source, vector: Mapping[K, Number]) -> bool:
        """Extend the span; False if the vector was in it already."""
        rest, multipliers = self.reduce(vector)
        if not rest:
            return False
        pivot = max(rest, key=self._priority)
        sources = difference({source: 1}, multipliers)
        self.rows[pivot] = (
            {key: divide(value, rest[pivot]) for key, value in rest.items()},
            {key: divide(value, rest[pivot]) for key, value in sources.items()},
        )
        return True
