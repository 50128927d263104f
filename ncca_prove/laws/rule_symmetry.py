"""Which of its lattice's symmetries a rule has."""

from functools import cache

import numpy as np

from ncca_prove.laws.check.identities import invariance
from ncca_prove.laws.check.table_check import smallest_failure
from ncca_prove.laws.families.formula_check import is_invariant
from ncca_prove.rules.rule import Rule
from ncca_prove.space.symmetry import Permutation, Symmetry

SAMPLES = 4_096


def has_symmetry(rule: Rule, symmetry: Symmetry) -> bool:
    """Exact, for every kind of rule."""
    return all(_is_invariant(rule, generator) for generator in symmetry.generators)


def strongest_symmetry(rule: Rule) -> Symmetry:
    """The largest of the lattice's named symmetries that the rule has."""
    holds = cache(lambda generator: _is_invariant(rule, generator))
    return next(s for s in reversed(rule.lattice.symmetries) if all(map(holds, s.generators)))


def _is_invariant(rule: Rule, permutation: Permutation) -> bool:
    if (known := rule.is_invariant(permutation)) is not None:
        return known
    if formula := rule.large_formula:
        return is_invariant(formula, permutation)
    rule = rule.local()
    # A sample settles most failures at once. Only the full comparison says yes.
    sample = np.random.default_rng(0).integers(len(rule.states), size=(len(permutation), SAMPLES))
    if (rule.apply(list(sample)) != rule.apply([sample[i] for i in permutation])).any():
        return False
    return smallest_failure(rule, rule.index, rule.states[0], [invariance(permutation)]) is None
