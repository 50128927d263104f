"""Bases of lattices of sparse integer vectors that are short and easy to read."""

from collections.abc import Sequence

from ncca_prove.algebra.null_space import NullSpace, Vector, combination, dot, nearest, solutions
from ncca_prove.runtime.deadline import check_time


def readable(basis: Sequence[Vector]) -> list[Vector]:
    """A basis of short vectors that depends only on the lattice.

    A vector whose entries add up to 0 looks like a momentum, and keeps its signs. Any other is
    made a count, with no negative entry, where adding counts can do it.
    """
    short = sorted(map(_leading_positive, _shortened(hermite(basis))), key=_simplicity)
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


def hermite(basis: Sequence[Vector], backwards: bool = False) -> list[Vector]:
    """The Hermite normal form, which is the same for every basis of one lattice.

    Each pivot is its vector's first entry, or backwards its last.
    """
    rest, done = NullSpace(basis), dict[int, Vector]()
    pivots = [
        (column, pivot if pivot[column] > 0 else combination([(-1, pivot)]))
        for column in sorted({i for vector in basis for i in vector}, reverse=backwards)
        if (pivot := rest.impose({column: 1}))
    ]
    # Each is reduced by those after it, which are by then reduced, and so have few entries.
    for column, vector in reversed(pivots):
        check_time()
        for later, pivot in reversed(done.items()):
            if factor := vector.get(later, 0) // pivot[later]:
                for i, entry in pivot.items():
                    vector[i] = vector.get(i, 0) - factor * entry
        done[column] = combination([(1, vector)])
    return [done[column] for column in sorted(done)]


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
                    vectors[j], is_settled = _minus(vector, nearest(product, norm), pivot), False
    return vectors


def _lifted(vector: Vector, counts: Sequence[Vector]) -> Vector | None:
    """The vector plus enough of the counts to leave no negative entry, if they can."""
    for count in counts:
        needed = min((vector[i] // count[i] for i in vector.keys() & count.keys()), default=0)
        vector = _minus(vector, needed, count) if needed < 0 else vector
    return vector if min(vector.values()) > 0 else None


def _minus(vector: Vector, factor: int, other: Vector) -> Vector:
    return combination([(1, vector), (-factor, other)])


def _leading_positive(vector: Vector) -> Vector:
    return vector if vector[min(vector)] > 0 else combination([(-1, vector)])


def _simplicity(vector: Vector) -> tuple[int, list[tuple[int, int]]]:
    return dot(vector, vector), sorted(vector.items())
