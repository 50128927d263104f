"""`python -m tests.campaigns.rules N [FIRST_SEED]`: random rules through three independent routes.

The table check and z3 must agree on the verdict and on the size of the smallest witness. A torus
that shares no code with them then runs the witness, or random configurations of a proved rule.
Where the table is small enough it also runs every pattern that fits in a neighbourhood.
The rare rule that z3 does not decide in time is counted as such, and still goes to the torus.
"""

import random
import sys
from collections import Counter

from ncca_prove.laws.decision import decide
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import Undecided
from tests.helpers.random_rules import fewest_cells, random_case, torus_of

EXHAUSTED_ENTRIES = 5_000
Z3_SECONDS = 20


def examine(seed):
    """Raise AssertionError on any disagreement; else say what kind of case this was."""
    rng = random.Random(seed)
    case = random_case(rng)
    rule, weight = case.rule, case.weights.get if case.weights else int
    table = decide(rule, weights=case.weights, engine="table")
    results, second = [table], "z3 agrees"
    try:
        with time_limit(Z3_SECONDS):
            results.append(decide(rule, weights=case.weights, engine="z3"))
    except Undecided:
        second = f"z3 undecided on seed {seed}"
    assert all(result.verdict == table.verdict for result in results)
    torus, search = torus_of(case.name), "torus: witnesses and samples"
    if rule.entry_count <= EXHAUSTED_ENTRIES:
        weights, search = {s: weight(s) for s in rule.states}, "torus: every pattern too"
        size = len(table.witness.before) if table.witness else None
        assert fewest_cells(case.name, rule, weights, table.background) == size
    if table.witness:
        assert not case.conserves
        for witness in (result.witness for result in results):
            assert len(witness.before) == len(table.witness.before)
            start = torus.with_pattern(witness.background, witness.before)
            copies = 1 if witness.before else len(torus.cells)
            assert torus.change(rule, start, weight) == copies * witness.change != 0
        outcome = "refuted"
    else:
        for _ in range(10):
            states = rng.sample(rule.states, rng.randint(2, len(rule.states)))
            assert torus.change(rule, torus.random(states, rng), weight) == 0
        _examine_flow(rule, weight, table, rng)
        outcome = "proved, a flow" if table.flow else "proved, nothing moves"
        if table.flow is None:
            outcome = "proved, no two-cell flow"
    weighting = "weighted" if case.weights else "plain"
    return outcome, type(rule).__name__, weighting, search, second, case.name.partition("-")[0]


def _examine_flow(rule, weight, result, rng):
    centre = rule.lattice.centre
    if result.flow is None:
        assert weight(rule(result.mismatch.inputs)) == result.mismatch.weight
        assert result.mismatch.weight != result.mismatch.predicted
        return
    for _ in range(30):
        x = rng.choices(rule.states, k=rule.lattice.arity)
        gains = sum(result.flow.get((x[centre], y), 0) for y in x[:centre] + x[centre + 1 :])
        assert weight(rule(x)) == weight(x[centre]) + gains


def main(examine, usage):
    if not 2 <= len(sys.argv) <= 3 or not all(map(str.isdecimal, sys.argv[1:])):
        sys.exit(usage)
    count, first = map(int, [*sys.argv[1:], 0][:2])
    tally, failed = Counter(), 0
    for seed in range(first, first + count):
        try:
            tally.update(enumerate(examine(seed)))
        except Exception as error:
            failed += 1
            print(f"seed {seed}: {error!r}", flush=True)
    for (_, kind), number in sorted(tally.items()):
        print(f"{number:7,}  {kind}")
    print(f"{count:,} cases, {failed} disagreements")
    sys.exit(failed > 0)


if __name__ == "__main__":
    main(examine, __doc__)
