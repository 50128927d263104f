"""Bases of lattices whose columns have levels, such that the first few vectors span each level."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ncca_prove.algebra.integer_basis import readable
from ncca_prove.algebra.null_space import PRIME, Vector, centred, combination, dot, sparse
from ncca_prove.runtime.deadline import check_time


def graded(echelon: Sequence[Vector], levels: Sequence[int]) -> list[Vector]:
    """Short vectors in place of these, which end at ascending columns.

    `levels` gives the level of each column, and never falls. A vector's is that of its last entry.
    """
    lowest = readable([vector for vector in echelon if not levels[max(vector)]])
    vectors = [*lowest, *echelon[len(lowest) :]]
    norms = [dot(vector, vector) for vector in vectors]
    # No vector grows, so no product passes the largest norm.
    matrix = np.zeros((len(vectors), len(levels)), int if max(norms, default=0) < 2**60 else object)
    for row, vector in zip(matrix, vectors, strict=True):
        row[list(vector)] = list(vector.values())
    ranks = np.array([levels[max(vector)] for vector in vectors])
    while sum(_shorten_by(matrix, i, ranks) for i in range(len(matrix))):
        pass
    higher = list(map(sparse, matrix[len(lowest) :]))
    return lowest + sorted(higher, key=lambda v: (levels[max(v)], dot(v, v), sorted(v.items())))


def _shorten_by(matrix: NDArray[Any], i: int, ranks: NDArray[Any]) -> int:
    """Subtract multiples of row i from the rows that it shortens, none of a lower level or of 0."""
    check_time()
    columns, first = np.flatnonzero(matrix[i]), np.searchsorted(ranks, max(ranks[i], 1))
    pivot = matrix[i, columns]
    products, norm = matrix[first:, columns] @ pivot, pivot @ pivot
    rows = np.flatnonzero(2 * abs(products) > norm)
    rows = rows[rows + first != i]
    factors = (2 * products[rows] + norm) // (2 * norm)
    matrix[np.ix_(rows + first, columns)] -= factors[:, None] * pivot
    return len(rows)


class Exchange:
    """A basis of a lattice, in which one vector at a time is replaced."""

    def __init__(self, basis: Sequence[Vector], columns: int) -> None:
        self._basis = list(basis)
        self._duals = np.random.default_rng(0).integers(PRIME, size=(len(basis), columns))
        self._duals[:, 0] = 0
        for j, vector in enumerate(basis):
            self._pivot(j, self._products(vector))

    def dual(self, j: int) -> NDArray[Any]:
        """A linear form modulo PRIME: 1 on vector j, 0 on the others and on column 0, else random.

        So a vector on which it is ±1 can almost surely take the place of vector j.
        """
        return np.asarray(self._duals[j])

    def adopt(self, j: int, vector: Vector) -> bool:
        """Replace vector j, if the lattice stays exactly the same."""
        products = self._products(vector)
        factors = [centred(product, PRIME) for product in products.tolist()]
        if abs(factors[j]) != 1 or combination(zip(factors, self._basis, strict=True)) != vector:
            return False
        self._basis[j] = vector
        self._pivot(j, products)
        return True

    def _products(self, vector: Vector) -> NDArray[Any]:
        residues = np.array([x % PRIME for x in vector.values()])
        return np.asarray((self._duals[:, list(vector)] * residues % PRIME).sum(1) % PRIME)

    def _pivot(self, j: int, products: NDArray[Any]) -> None:
        # By Fermat's theorem. A product of 0, which is a freak, only leaves a useless form.
        dual = self._duals[j] * pow(int(products[j]), PRIME - 2, PRIME) % PRIME
        self._duals = (self._duals - products[:, None] * dual) % PRIME
        self._duals[j] = dual
