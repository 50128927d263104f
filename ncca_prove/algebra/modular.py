"""Independent generators of a group of vectors modulo M, which may be composite."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ncca_prove.algebra.null_space import Vector, combination, sparse
from ncca_prove.runtime.deadline import check_time

Matrix: TypeAlias = NDArray[Any]
"""It has a vector in each column."""

MAX_MODULUS = 10**12
"""It has to be factored."""


def independent(generators: Matrix, modulus: int) -> list[Vector]:
    """The fewest vectors that generate the same group.

    A sum of multiples of them is 0 only if each multiple is. Modulo a prime they are the reduced
    echelon form, with each pivot at its vector's last entry.
    """
    parts = {
        power: _independent((generators % power).astype(int if power < 2**31 else object), power)
        for power in [_power_in(modulus, prime) for prime in _primes(modulus)]
    }
    # Generators with one pivot are joined first, so that a law modulo 6 is not split in two.
    shared = Counter(pivot for part in parts.values() for pivot in part)
    columns = []
    for power, part in parts.items():
        unit = modulus // power * pow(modulus // power, -1, power)
        pivots = sorted(part, key=lambda pivot: (-shared[pivot], pivot))
        columns.append([(unit, part[pivot]) for pivot in pivots])
    sums = [combination(filter(None, terms)) for terms in zip_longest(*columns)]
    return sorted(({i: x % modulus for i, x in v.items()} for v in sums), key=max)


def order(entries: Iterable[int], modulus: int) -> int:
    """The least positive multiple of a vector that is 0."""
    return modulus // math.gcd(modulus, *entries)


def _primes(number: int) -> Iterator[int]:
    prime = 2
    while prime * prime <= number:
        if number % prime == 0:
            yield prime
            number //= _power_in(number, prime)
        prime += 1
    if number > 1:
        yield number


def _power_in(number: int, prime: int) -> int:
    return math.gcd(number, prime ** number.bit_length())


def _clear(power: int, matrix: Matrix, products: Matrix, pivot: int) -> Matrix:
    """Subtract multiples of the pivot's vector from all, to make a linear form 0 on them.

    The pivot's product must divide the others. Returns its vector, scaled so that its product is
    a power of the prime.
    """
    divisor = math.gcd(int(products[pivot]), power)
    vector: Matrix = matrix[:, pivot] * pow(int(products[pivot]) // divisor, -1, power) % power
    rows, (touched,) = vector.nonzero()[0][:, None], products.nonzero()
    factors = products[touched] // divisor
    matrix[rows, touched] = (matrix[rows, touched] - vector[rows] * factors) % power
    return vector


def _independent(matrix: Matrix, power: int) -> dict[int, Vector]:
    """Generators by their pivots. One of greatest order splits off, so those are taken first."""
    done = np.zeros_like(matrix)
    pivots: list[int] = []
    while matrix.any():
        divisor = math.gcd(power, int(np.gcd.reduce(matrix, axis=None)))
        for row in np.flatnonzero(matrix.any(axis=1))[::-1]:
            present = np.flatnonzero(matrix[row])
            present = present[np.gcd(matrix[row, present], power) == divisor]
            if len(present):
                check_time()
                vector = _clear(power, matrix, matrix[row].copy(), present[0])
                rows, touched = np.flatnonzero(vector)[:, None], np.flatnonzero(done[row])
                factors = done[row, touched] // divisor
                done[rows, touched] = (done[rows, touched] - vector[rows] * factors) % power
                done[:, len(pivots)] = vector
                pivots.append(int(row))
    return {pivot: sparse(vector) for pivot, vector in zip(pivots, done.T, strict=False)}
