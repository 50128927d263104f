"""Bases of lattices of sparse integer vectors. Every step is unimodular, so no vector is lost."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from ncca_prove.runtime.deadline import check_time

Vector: TypeAlias = dict[int, int]
"""The entries that are not 0."""


def dot(u: Mapping[int, int], v: Mapping[int, int]) -> int:
    """The scalar product."""
    return sum(u[i] * v[i] for i in u.keys() & v.keys())


def combination(terms: Iterable[tuple[int, Mapping[int, int]]]) -> Vector:
    """Σ factor · vector."""
    total: Vector = {}
    for factor, vector in terms:
        for i, entry in vector.items():
            total[i] = total.get(i, 0) + factor * entry
    return {i: entry for i, entry in total.items() if entry}


def solutions(basis: Iterable[Vector], equations: Iterable[Vector]) -> list[Vector]:
    """A basis of those vectors of the lattice whose product with each equation is 0."""
    rest = _Elimination(basis)
    for equation in equations:
        rest.impose(equation)
    return list(rest.vectors.values())


def readable(basis: Sequence[Vector]) -> list[Vector]:
    """A basis of short vectors that depends only on the lattice.

    A vector whose entries add up to 0 looks like a momentum, and keeps its signs. Any other is
    made a count, with no negative entry, where adding counts can do it.
    """
    short = sorted(map(_leading_positive, _shortened(_hermite(basis))), key=_simplicity)
    counts = [vector for vector in short if min(vector.values()) > 0]
    for i, vector in enumerate(short):
        if min(vector.values()) < 0 and sum(vector.values()) != 0:
            options = (_lifted(combination([(sign, vector)]), counts) for sign in (1, -1))
            short[i] = min(filter(None, options), key=_simplicity, default=vector)
    return sorted(short, key=lambda vector: (min(vector.values()) < 0, sorted(vector.items())))


def unbiased_counts(basis: Sequence[Vector]) -> list[tuple[Vector, Vector]]:
    """Counts orthogonal to every momentum, each with its coordinates in the basis.

    In a lattice gas the number of particles is one. It cannot stand in a basis beside the momenta,
    since half their sum is an integer vector too.
    """
    momenta = [i for i, vector in enumerate(basis) if not sum(vector.values())]
    found = []
    for i in sorted(set(range(len(basis))) - set(momenta)) if momenta else ():
        (direction,) = solutions(
            ({n: 1} for n in (i, *momenta)),
            ({n: dot(basis[n], basis[j]) for n in (i, *momenta)} for j in momenta),
        )
        coordinates = combination([(direction[i] // abs(direction[i]), direction)])
        vector = combination((factor, basis[j]) for j, factor in coordinates.items())
        if len(coordinates) > 1 and min(vector.values()) > 0:
            found.append((vector, coordinates))
    return found


class _Elimination:
    """A basis that shrinks. An equation costs only as much as the vectors that it touches."""

    def __init__(self, basis: Iterable[Vector]) -> None:
        self.vectors = dict(enumerate(map(dict, basis)))
        self._holders: dict[int, set[int]] = defaultdict(set)
        """For each column, the vectors that have or once had an entry there."""
        for n, vector in self.vectors.items():
            for column in vector:
                self._holders[column].add(n)

    def impose(self, equation: Vector) -> Vector | None:
        """Euclid's algorithm on the products. The one vector left with a product is taken out."""
        touched = {n for column in equation for n in self._holders[column] if n in self.vectors}
        products = {n: dot(self.vectors[n], equation) for n in sorted(touched)}
        while len(products := {n: product for n, product in products.items() if product}) > 1:
            check_time()
            pivot, *others = sorted(
                products, key=lambda n: (abs(products[n]), len(self.vectors[n]))
            )
            for n in others:
                factor = _nearest(products[n], products[pivot])
                products[n] -= factor * products[pivot]
                self._subtract(n, factor, self.vectors[pivot])
        return self.vectors.pop(*products) if products else None

    def _subtract(self, n: int, factor: int, other: Vector) -> None:
        vector = self.vectors[n]
        for column, entry in other.items():
            self._holders[column].add(n)
            vector[column] = vector.get(column, 0) - factor * entry
            if not vector[column]:
                del vector[column]


def _hermite(basis: Sequence[Vector]) -> list[Vector]:
    """The Hermite normal form, which is the same for every basis of one lattice."""
    done: list[Vector] = []
    rest = _Elimination(basis)
    for column in sorted({i for vector in basis for i in vector}):
        if pivot := rest.impose({column: 1}):
            check_time()
            pivot = _leading_positive(pivot)
            done = [
                _minus(v, v[column] // pivot[column], pivot) if column in v else v for v in done
            ]
            done.append(pivot)
    return done


def _shortened(basis: Sequence[Vector]) -> list[Vector]:
    """Subtract multiples of one vector from another for as long as that shortens it."""
    vectors, is_settled = list(basis), False
    while not is_settled:
        is_settled = True
        for i in range(len(vectors)):
            check_time()
            pivot, norm = vectors[i], dot(vectors[i], vectors[i])
            for j, vector in enumerate(vectors):
                overlaps = j != i and not pivot.keys().isdisjoint(vector.keys())
                if overlaps and 2 * abs(product := dot(vector, pivot)) > norm:
                    vectors[j], is_settled = _minus(vector, _nearest(product, norm), pivot), False
    return vectors


def _lifted(vector: Vector, counts: Sequence[Vector]) -> Vector | None:
    """The vector plus enough of the counts to leave no negative entry, if they can."""
    for count in counts:
        needed = min((vector[i] // count[i] for i in vector.keys() & count.keys()), default=0)
        vector = _minus(vector, needed, count) if needed < 0 else vector
    return vector if min(vector.values()) > 0 else None


def _minus(vector: Vector, factor: int, other: Vector) -> Vector:
    return combination([(1, vector), (-factor, other)])


def _nearest(a: int, b: int) -> int:
    return (2 * a + b) // (2 * b)


def _leading_positive(vector: Vector) -> Vector:
    return vector if vector[min(vector)] > 0 else combination([(-1, vector)])


def _simplicity(vector: Vector) -> tuple[int, list[tuple[int, int]]]:
    return dot(vector, vector), sorted(vector.items())
