"""Small tori on which a reversible rule must be a permutation.

A ring of n periods wraps the lattice round by (x, y, …) ↦ ax + by + … modulo n. A rule commutes
with turning the ring, so one configuration stands for its necklace, the set of its turns.
"""

import math
from collections.abc import Iterator
from itertools import count, islice, product
from operator import mul
from typing import NamedTuple

import numpy as np

from ncca_prove.counting.compiled_search import Words
from ncca_prove.rules.rule import Indices
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Lattice

_MOST_WINDINGS = 2**12


class Ring(NamedTuple):
    """The necklaces of full period. Shorter periods belong to smaller rings."""

    inputs: Indices
    """For each necklace and cell, the indices of the cell's inputs."""
    necklaces: Words
    """For each configuration as a number in base k, its row of `inputs`, or else −1."""


def configurations(lattice: Lattice, states: int) -> int:
    """How many to try on all rings together: enough for rings longer than the neighbourhood.

    More of them prune little sooner, and make each step of the walk dearer.
    """
    return int(min(max(4 * states ** (lattice.arity + 1), 2**14), 2**18))


def small_rings(lattice: Lattice, states: int) -> Iterator[Ring]:
    """Rings of growing length."""
    most = configurations(lattice, states)
    for length in count(1):
        size = states ** (length * lattice.sites)
        if size > most or states == 1:
            return
        digits = np.indices((states,) * (length * lattice.sites), np.uint8).reshape(-1, size).T
        leaders, necklaces = _necklaces(states**lattice.sites, length)
        for winding in islice(_windings(lattice.dimension, length), most // size):
            check_time()
            most -= size
            read = [
                [
                    (place + sum(map(mul, winding, c))) % length * lattice.sites + c[-1]
                    for c in cells
                ]
                for place in range(length)
                for cells in lattice.neighbourhoods
            ]
            yield Ring(digits[leaders][:, read], necklaces)


def _necklaces(base: int, length: int) -> tuple[Words, Words]:
    """The least number of each necklace of full period, and which of those each number turns to."""
    codes = turned = least = np.arange(base**length)
    is_full = np.ones(len(codes), bool)
    for _ in range(length - 1):
        turned = turned // base + turned % base * base ** (length - 1)
        least = np.minimum(least, turned)
        is_full &= turned != codes
    leaders = np.flatnonzero(is_full & (least == codes))
    return leaders, np.where(is_full, np.searchsorted(leaders, least), -1)


def _windings(dimension: int, length: int) -> Iterator[tuple[int, ...]]:
    """The factors (a, b, …), leaving out those that only renumber the places of a ring."""
    units = [u for u in range(1, length + 1) if math.gcd(u, length) == 1]
    for factors in islice(product(range(length), repeat=dimension), _MOST_WINDINGS):
        multiples = (tuple(u * a % length for a in factors) for u in units)
        if math.gcd(length, *factors) == 1 and factors == min(multiples):
            yield factors
