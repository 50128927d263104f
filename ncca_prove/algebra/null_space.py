"""The solutions of linear equations, in integers or modulo a number, one equation at a time."""

import math
import random
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ncca_prove.runtime.deadline import check_time

Vector: TypeAlias = dict[int, int]
"""The entries that are not 0."""

PRIME = 2**31 - 1
_BATCH = 64


def dot(u: Mapping[int, int], v: Mapping[int, int]) -> int:
    """The scalar product."""
    return sum([u[i] * v[i] for i in u.keys() & v.keys()])


def combination(terms: Iterable[tuple[int, Mapping[int, int]]]) -> Vector:
    """Σ factor · vector."""
    total: Vector = {}
    for factor, vector in terms:
        for i, entry in vector.items():
            total[i] = total.get(i, 0) + factor * entry
    return {i: entry for i, entry in total.items() if entry}


def centred(value: int, modulus: int) -> int:
    """The residue nearest to 0, the positive one in a tie. Modulo 0, the value itself."""
    return (value + (modulus - 1) // 2) % modulus - (modulus - 1) // 2 if modulus else value


def nearest(a: int, b: int) -> int:
    """The integer nearest to a / b."""
    return (2 * a + b) // (2 * b)


def sparse(vector: NDArray[Any]) -> Vector:
    """The entries that are not 0."""
    places = np.flatnonzero(vector)
    return dict(zip(places.tolist(), vector[places].tolist(), strict=True))


def columns(vectors: Sequence[Vector], length: int) -> NDArray[Any]:
    """A matrix with a vector in each column, of a type in which their entries can be added."""
    is_small = all(sum(map(abs, vector.values())) < 2**32 for vector in vectors)
    matrix = np.zeros((length, len(vectors)), int if is_small else object)
    for column, vector in zip(matrix.T, vectors, strict=True):
        column[list(vector)] = list(vector.values())
    return matrix


def solutions(basis: Iterable[Vector], equations: Iterable[Vector]) -> list[Vector]:
    """A basis of those vectors of the lattice whose product with each equation is 0."""
    rest = NullSpace(basis)
    for equation in equations:
        rest.impose(equation)
    return rest.generators


class NullSpace:
    """The integer combinations of some vectors that satisfy the equations imposed so far.

    Every step is unimodular, so no solution is lost. An equation costs only as much as the vectors
    that it touches.
    """

    def __init__(self, basis: Iterable[Vector], modulus: int = 0) -> None:
        self._modulus, self._rng = modulus, random.Random(0)
        self._vectors = dict(enumerate(map(dict, basis)))
        self._holders: dict[int, set[int]] = defaultdict(set)
        """For each column, the vectors that have an entry there."""
        for n, vector in self._vectors.items():
            for column in vector:
                self._holders[column].add(n)

    @property
    def generators(self) -> list[Vector]:
        """With no modulus, they are a basis."""
        return [vector for vector in self._vectors.values() if vector]

    def impose(self, equation: Mapping[int, int]) -> Vector | None:
        """Euclid's algorithm on the products. The one vector left with a product is returned.

        None means that every solution satisfied the equation already.
        """
        products: Vector = defaultdict(int)
        for column, coefficient in equation.items():
            for n in self._holders[column]:
                products[n] += coefficient * self._vectors[n][column]
        products = {n: centred(product, self._modulus) for n, product in products.items()}
        while len(products := {n: product for n, product in products.items() if product}) > 1:
            check_time()
            pivot = min(products, key=lambda n: (abs(products[n]), len(self._vectors[n]), n))
            for n in products.keys() - {pivot}:
                factor = nearest(products[n], products[pivot])
                products[n] -= factor * products[pivot]
                self._subtract(n, factor, self._vectors[pivot])
        if not products:
            return None
        ((n, product),) = products.items()
        vector = dict(self._vectors[n])
        # With a modulus, a multiple of the vector is still a solution.
        self._subtract(n, 1 - self._modulus // math.gcd(product, self._modulus), vector)
        return vector

    def impose_most(self, places: NDArray[Any], coefficients: NDArray[Any]) -> bool:
        """An equation for each row of the two arrays. Returns whether any solution was removed.

        Those that a few random solutions satisfy are skipped, so one may be missed by chance.
        """
        modulus, is_smaller = self._modulus or PRIME, False
        passes = 8 if self._modulus else 1
        while passes:
            check_time()
            some = combination((self._rng.randrange(modulus), v) for v in self._vectors.values())
            sample = np.zeros(max(places.max(), *some, 0) + 1, np.int64)
            sample[list(some)] = [entry % modulus for entry in some.values()]
            failing = np.flatnonzero(np.einsum("ij,ij->i", sample[places], coefficients) % modulus)
            for row in failing[:_BATCH]:
                equation = np.zeros(len(sample), np.int64)
                np.add.at(equation, places[row], coefficients[row])
                self.impose(sparse(equation))
            passes, is_smaller = passes - (not len(failing)), is_smaller or len(failing) > 0
        return is_smaller

    def _subtract(self, n: int, factor: int, other: Vector) -> None:
        vector, modulus = self._vectors[n], self._modulus
        for column, entry in other.items():
            old = vector.get(column, 0)
            if new := centred(old - factor * entry, modulus) if modulus else old - factor * entry:
                vector[column] = new
                if not old:
                    self._holders[column].add(n)
            elif old:
                del vector[column]
                self._holders[column].remove(n)
