"""One step of a conserving rule on a small pattern, to illustrate a proof."""

import random
from collections.abc import Mapping
from dataclasses import dataclass

from ncca_prove.laws.decision import Verification
from ncca_prove.rules.formula import is_family
from ncca_prove.rules.witness import next_states
from ncca_prove.space.lattice import Cell
from ncca_prove.space.patterns import placed

TRIES = 30


@dataclass(frozen=True)
class ExampleStep:
    """The fields of a Witness, for a pattern that keeps its total."""

    background: int
    before: Mapping[Cell, int]
    after: Mapping[Cell, int]
    total_before: int
    total_after: int


def example_step(findings: Verification) -> ExampleStep | None:
    """The liveliest of a few seeded patterns that fill one neighbourhood.

    A family has none, and nor has a model, whose neighbourhood is not its lattice's.
    """
    if is_family(findings.rule) or findings.rule.model:
        return None
    rule, background, rng = findings.rule, findings.background, random.Random(0)
    lattice, pairs = rule.lattice, list(findings.flow or ())

    def trial() -> tuple[int, dict[Cell, int], dict[Cell, int]]:
        states = [*rng.choice(pairs), *rng.choice(pairs)] if pairs else rule.states
        cells = placed(lattice, rng.choices(states, k=lattice.arity), background)
        filled = dict.fromkeys(lattice.neighbourhoods[0], background) | cells
        after = next_states(rule, background, filled)
        return sum(after[cell] != cells.get(cell, background) for cell in after), cells, after

    _, before, after = max((trial() for _ in range(TRIES)), key=lambda found: found[0])
    weight = findings.weights.__getitem__ if findings.weights else int
    total = sum(weight(before.get(cell, background)) for cell in after)
    return ExampleStep(background, before, after, total, sum(map(weight, after.values())))
