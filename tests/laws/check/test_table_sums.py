"""Sums of tables on random identities, against adding them up one filling at a time."""

import itertools
import random

import numpy as np
import pytest

from ncca_prove.laws.check import table_sums
from ncca_prove.laws.check.identities import Identity
from ncca_prove.laws.functions import Table
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import Undecided

VALUES = (0, 1, 3)


def random_identity(rng):
    """Putting one variable to the background, and permuting the others, changes nothing."""
    others = rng.sample(range(3), 3)
    others[rng.randrange(3)] = None
    return Identity(((1, 0, (0, 1, 2)), (-1, 0, tuple(others))))


def failures(entries, background, identities, modulus):
    found = []
    for identity, x in itertools.product(identities, np.ndindex(entries.shape)):
        total = sum(
            c * VALUES[entries[tuple(background if a is None else x[a] for a in arguments)]]
            for c, _, arguments in identity.terms
        )
        if total % modulus if modulus else total:
            found.append((identity, {v: s for v, s in enumerate(x) if s != background}))
    return found


@pytest.mark.parametrize("slab", [1, 4, 10, 100])
def test_the_smallest_failure_of_one_table_and_of_a_stack(slab, monkeypatch):
    monkeypatch.setattr(table_sums, "SLAB_ENTRIES", slab)
    rng = random.Random(slab)
    for _ in range(12):
        count, modulus = rng.choice([2, 3, 3]), rng.choice([0, 2, 3])
        background, identities = rng.randrange(count), [random_identity(rng) for _ in range(3)]
        stack = np.full((count, count, count, 4), rng.randrange(3))
        for _ in range(7):
            stack.flat[rng.randrange(stack.size)] = rng.randrange(3)
        claim = background, identities, modulus
        states = table_sums.failing_states([Table(stack, VALUES)], *claim)
        assert states.shape == (count, 4)
        for entries, used in zip(np.moveaxis(stack, -1, 0), states.T, strict=True):
            every = failures(entries, *claim)
            first = min(every, key=lambda failure: len(failure[1]), default=None)
            found = table_sums.smallest_in_tables([Table(entries, VALUES)], *claim)
            assert (found and (found.identity, found.values)) == first
            assert set(np.flatnonzero(used)) == set(first[1].values() if first else ())


def test_the_time_limit_is_heeded_in_each_slab():
    table, identity = Table(np.zeros((2, 2, 2), int), VALUES), random_identity(random.Random(0))
    with pytest.raises(Undecided, match="time limit"), time_limit(1e-9):
        table_sums.smallest_in_tables([table], 0, [identity], 0)
