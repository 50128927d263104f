"""`python -m tests.campaigns.groups COUNT`

Random neighbours on small finite groups, where brute force sees every configuration. The product
gets a presentation and the judge gets permutations. Compares the dimension of the conserving
tables and the verdicts of both engines, and has the kernel replay each theorem.
"""

import itertools
import random
import sys
from collections import Counter

import numpy as np

import ncca_prove

GROUPS = [
    (["a^6", "b"], [1, 2, 3, 4, 5, 0], [0, 1, 2, 3, 4, 5]),
    (["a^2", "b^2", "(ab)^2"], [1, 0, 2, 3], [0, 1, 3, 2]),
    (["a^3", "b^2", "(ab)^2"], [1, 2, 0], [1, 0, 2]),
    (["a^4", "b^2", "(ab)^2"], [1, 2, 3, 0], [0, 3, 2, 1]),
    (["a^4", "a^2 = b^2", "a b a = b"], [1, 2, 3, 0, 5, 6, 7, 4], [4, 7, 6, 5, 2, 1, 0, 3]),
    (["a^3", "b^3", "[a, b]"], [1, 2, 0, 3, 4, 5], [0, 1, 2, 4, 5, 3]),
    (["a^5", "b^2", "(ab)^2"], [1, 2, 3, 4, 0], [0, 4, 3, 2, 1]),
    (["a^3", "b^2", "(ab)^3"], [1, 2, 0, 3], [1, 0, 3, 2]),
]
"""The relations, and faithful permutations for a and b."""


def random_graph(rng):
    """A lattice's data, and the inputs of each element."""
    relations, a, b = rng.choice(GROUPS)
    elements, words = [tuple(range(len(a)))], [""]
    for element, word in zip(elements, words, strict=True):
        for letter, images in (("a", a), ("b", b)):
            if (product := tuple(images[x] for x in element)) not in elements:
                elements.append(product)
                words.append(word + letter)
    chosen = rng.sample(range(1, len(elements)), rng.randint(1, 3))
    inputs = [
        [elements.index(tuple(elements[n][x] for x in g)) for n in [0, *chosen]] for g in elements
    ]
    neighbours = [words[n] for n in chosen]
    return {"generators": ["a", "b"], "relations": relations, "neighbours": neighbours}, inputs


def trial(seed):
    """What the engines said of each rule. Raises AssertionError on a disagreement."""
    rng = random.Random(seed)
    data, inputs = random_graph(rng)
    lattice, arity = ncca_prove.load_lattice(data), len(inputs[0])
    states = 3 if len(inputs) <= 8 and arity < 4 else 2
    cells = np.array(list(itertools.product(range(states), repeat=len(inputs))))
    entries = cells[:, inputs] @ states ** np.arange(arity)[::-1]
    uses = np.stack([(entries == entry).sum(axis=1) for entry in range(states**arity)], axis=1)
    dimension = states**arity - np.linalg.matrix_rank(uses)
    assert ncca_prove.theorem(lattice, states=states).dimension == dimension, seed
    ncca_prove.theorem(lattice, symmetry="permutation", states=2)
    rules = ncca_prove.find(lattice, states, limit=30).rules
    for rule in rng.sample(rules, min(len(rules), 3)):
        for changes, modulus in ((0, 0), (1, 0), (2, 0), (1, 2)):
            table = rule.dense().astype(int).ravel()
            for _ in range(changes):
                table[rng.randrange(1, len(table))] = rng.randrange(states)
            gains = uses @ table - cells.sum(axis=1)
            expected = "refuted" if (gains % modulus if modulus else gains).any() else "proved"
            for engine in ("table", "z3"):
                found = ncca_prove.verify(
                    table.reshape((states,) * arity),
                    lattice=lattice,
                    engine=engine,
                    modulus=modulus or None,
                )
                assert found.to_json()["verdict"] == expected, (seed, engine)
                yield expected


if __name__ == "__main__":
    print(Counter(verdict for seed in range(int(sys.argv[1])) for verdict in trial(seed)))
