"""One step of a conserving rule on a small pattern, to illustrate a proof."""

import random

from ncca_prove.laws.decision import Verification
from ncca_prove.laws.gain import gains
from ncca_prove.laws.witness import Witness, run_pattern
from ncca_prove.space.patterns import placed

TRIES = 30


def example_step(findings: Verification) -> Witness | None:
    """The liveliest of a few seeded patterns that fill one neighbourhood.

    A family has none, and nor has a model, whose neighbourhood is not its lattice's.
    """
    if findings.rule.family or findings.rule.model:
        return None
    rule, background, rng = findings.rule, findings.background, random.Random(0)
    lattice, pairs = rule.lattice, list(findings.flow or ())

    gain = gains(rule, findings.law)[0]

    def trial() -> Witness:
        states = [*rng.choice(pairs), *rng.choice(pairs)] if pairs else rule.states
        cells = placed(lattice, rng.choices(states, k=lattice.arity), background)
        return run_pattern(gain, background, cells)

    def changes(step: Witness) -> int:
        return sum(new != step.before.get(cell, background) for cell, new in step.after.items())

    return max((trial() for _ in range(TRIES)), key=changes)
