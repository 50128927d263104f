import random

import pytest

from ncca_prove.balances.rule_space import RuleSpace
from ncca_prove.space.builtin_lattices import builtin_lattice
from tests.judges.oracle import conserves_on_samples

DIMENSIONS = [
    ("tri", "rotation", (1, 3, 6)),
    ("tri", "permutation", (1, 3, 6)),
    ("tri", "none", (3, 9, 18)),
    ("square", "dihedral", (1, 3, 6)),
    ("square", "permutation", (1, 3, 6)),
    ("square", "rotation", (1, 4, 9)),
    ("square", "none", (8, 24, 48)),
    ("hex", "permutation", (1, 3, 6)),
    ("hex", "rotation", (3, 26, 97)),
    ("hex", "none", (31, 188)),
    ("moore", "none", (111,)),
]


def space(name, symmetry, states):
    lattice = builtin_lattice(name)
    return RuleSpace(lattice, lattice.symmetry(symmetry), tuple(states))


@pytest.mark.parametrize(("name", "symmetry", "expected"), DIMENSIONS)
def test_dimensions(name, symmetry, expected):
    spaces = [space(name, symmetry, range(k)) for k in range(2, 2 + len(expected))]
    assert tuple(s.dimension for s in spaces) == expected
    assert tuple(len(set(s.free)) for s in spaces) == expected


@pytest.mark.parametrize(("name", "symmetry"), [row[:2] for row in DIMENSIONS])
def test_any_point_of_the_space_conserves_on_a_torus(name, symmetry):
    rules = space(name, symmetry, (-2, 0, 5))
    rng = random.Random(1)
    values = {free: rng.randint(-9, 9) for free in rules.free}
    assert all(rules.affine(free).at(values) == value for free, value in values.items())
    assert conserves_on_samples(name, lambda x: rules.affine(x).at(values), rules.states, samples=3)
