"""Bases of lattices of sparse integer vectors. Every step is unimodular, so no vector is lost."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TypeAlias

from ncca_prove.model.deadline import check_time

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


def solutions(basis: Sequence[Vector], equation: Vector) -> list[Vector]:
    """A basis of those vectors of the lattice whose product with the equation is 0."""
    return _eliminated(basis, lambda vector: dot(vector, equation))[1]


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
        span: list[Vector] = [{j: 1} for j in (i, *momenta)]
        for j in momenta:
            span = solutions(span, {n: dot(basis[n], basis[j]) for n in (i, *momenta)})
        (direction,) = span
        coordinates = combination([(direction[i] // abs(direction[i]), direction)])
        vector = combination((factor, basis[j]) for j, factor in coordinates.items())
        if len(coordinates) > 1 and min(vector.values()) > 0:
            found.append((vector, coordinates))
    return found


def _eliminated(
    basis: Sequence[Vector], value: Callable[[Vector], int]
) -> tuple[Vector | None, list[Vector]]:
    """Euclid's algorithm on a linear function: the one vector where it is not 0, and the rest."""
    rest: list[Vector] = []
    live = list(basis)
    while True:
        check_time()
        valued = [(value(vector), vector) for vector in live]
        rest += [vector for amount, vector in valued if not amount]
        valued = sorted((p for p in valued if p[0]), key=lambda p: (abs(p[0]), len(p[1])))
        if len(valued) <= 1:
            return valued[0][1] if valued else None, rest
        (least, pivot), *others = valued
        live = [pivot, *(_minus(v, _nearest(amount, least), pivot) for amount, v in others)]


def _hermite(basis: Sequence[Vector]) -> list[Vector]:
    """The Hermite normal form, which is the same for every basis of one lattice."""
    done: list[Vector] = []
    rest = list(basis)
    for column in sorted({i for vector in basis for i in vector}):
        touching = [vector for vector in rest if column in vector]
        pivot, cleared = _eliminated(touching, partial(dot, {column: 1}))
        if pivot:
            rest = cleared + [vector for vector in rest if column not in vector]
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
