"""Linear equations modulo M, and integer solutions recovered from those modulo a large prime."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ncca_prove.algebra.integer_basis import Vector, combination
from ncca_prove.algebra.linear import integral
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import Undecided

Matrix: TypeAlias = NDArray[Any]
"""Residues, with a vector in each column. They are Python integers if 64 bits could overflow."""

MAX_UNKNOWNS = 5_000
MAX_MODULUS = 10**12
"""It has to be factored."""

PRIMES = (2**31 - 1, 2**127 - 1, 2**521 - 1)
"""For integer solutions. The next is tried if their residues do not tell them."""

_BATCH = 64


class Solutions:
    """The vectors modulo M that satisfy the equations imposed so far."""

    def __init__(self, unknowns: int, modulus: int) -> None:
        """The modulus is one of PRIMES, or at most MAX_MODULUS."""
        primes = [modulus] if modulus in PRIMES else _primes(modulus)
        self._generators = {
            power: np.identity(unknowns, np.int64 if power < 2**31 else object)
            for power in [_power_in(modulus, prime) for prime in primes]
        }
        self._rng = np.random.default_rng(0)

    def impose(self, equation: Mapping[int, int]) -> bool:
        """Σ coefficient · unknown = 0. Returns whether that removed any solution."""
        unknowns, coefficients = np.array([*equation], int), np.array([*equation.values()], int)
        if abs(coefficients).sum() >= 2**31:
            coefficients = coefficients.astype(object)
        removed = [_impose(*part, unknowns, coefficients) for part in self._generators.items()]
        return any(removed)

    def impose_most(self, unknowns: NDArray[Any], coefficients: NDArray[Any]) -> bool:
        """An equation for each row of the two arrays. Returns whether any solution was removed.

        Those that a few random solutions satisfy are skipped, so one may be missed by chance.
        """
        is_smaller = False
        for power, matrix in self._generators.items():
            passes = 0
            while matrix.size and passes * (power.bit_length() - 1) < 16:
                check_time()
                sample = matrix @ self._rng.integers(2**16, size=matrix.shape[1]) % power
                failing = np.flatnonzero(
                    np.einsum("ij,ij->i", sample[unknowns], coefficients) % power
                )
                for row in failing[:_BATCH]:
                    _impose(power, matrix, unknowns[row], coefficients[row])
                passes, is_smaller = passes + (not len(failing)), is_smaller or len(failing) > 0
                self._generators[power] = matrix = matrix[:, matrix.any(axis=0)]
        return is_smaller

    def basis(self, view: Callable[[Matrix], Matrix] = np.copy) -> list[Vector]:
        """The fewest generators of the solutions, after the linear map `view`.

        They are independent: a sum of multiples of them is 0 only if each multiple is. Modulo a
        prime they are the reduced echelon form, with each pivot at its vector's last unknown.
        """
        parts = {
            power: _independent(view(matrix[:, matrix.any(axis=0)]) % power, power)
            for power, matrix in self._generators.items()
        }
        modulus = math.prod(parts)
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


def centred(value: int, modulus: int) -> int:
    """The residue nearest to 0, the positive one in a tie. Modulo 0, the value itself."""
    return (value + (modulus - 1) // 2) % modulus - (modulus - 1) // 2 if modulus else value


def lifted(echelon: list[Vector], prime: int) -> list[Vector]:
    """A basis of the integer vectors in the rational space that reduces to this one.

    It is a guess, and is right if the prime is large beside the space's numbers. Each vector ends
    at the same unknown as before.
    """
    fractions = {x: _fraction(x, prime) for x in {x for v in echelon for x in v.values()}}
    basis = [integral({i: fractions[x] for i, x in vector.items()}) for vector in echelon]
    denominators = {x.denominator for x in fractions.values()}
    if max(denominators, default=1) > MAX_MODULUS:
        raise Undecided(f"some law has a denominator past the limit of {MAX_MODULUS:,}")
    for factor in sorted({p for denominator in denominators for p in _primes(denominator)}):
        while relations := _relations(basis, factor):
            sums = {
                max(r): combination((centred(x, factor), basis[j]) for j, x in r.items())
                for r in relations
            }
            for j, vector in sums.items():
                basis[j] = {i: x // factor for i, x in vector.items()}
    return basis


def _relations(vectors: list[Vector], prime: int) -> list[Vector]:
    """The combinations of the vectors that the prime divides."""
    equations: dict[int, Vector] = defaultdict(dict)
    for j, vector in enumerate(vectors):
        for i, x in vector.items():
            equations[i][j] = x % prime
    relations = Solutions(len(vectors), prime)
    for equation in equations.values():
        relations.impose(equation)
    return relations.basis()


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


def _fraction(residue: int, prime: int) -> Fraction:
    """The fraction of small numerator and denominator with this residue, by Euclid's algorithm."""
    (a, s), (b, t) = (prime, 0), (residue, 1)
    while 2 * b * b > prime:
        (a, s), (b, t) = (b, t), (a % b, s - a // b * t)
    return Fraction(b, t)


def _impose(power: int, matrix: Matrix, unknowns: NDArray[Any], coefficients: NDArray[Any]) -> bool:
    (used,) = coefficients.nonzero()
    products = (coefficients[used] @ matrix[unknowns[used]] % power).astype(matrix.dtype)
    (touched,) = products.nonzero()
    if not len(touched):
        return False
    check_time()
    pivot = touched[-1]
    if math.gcd(int(products[pivot]), power) > 1:
        pivot = touched[np.gcd(products[touched], power).argmin()]
    vector, divisor = matrix[:, pivot].copy(), math.gcd(int(products[pivot]), power)
    _clear(power, matrix, products, pivot)
    matrix[:, pivot] = vector * (power // divisor) % power
    return True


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


def sparse(vector: NDArray[Any]) -> Vector:
    """The entries that are not 0."""
    places = np.flatnonzero(vector)
    return dict(zip(places.tolist(), vector[places].tolist(), strict=True))
