"""The class of a small table, against the findings on that table alone."""

import numpy as np
import pytest

from ncca_prove import load_rule
from ncca_prove.laws.batches import classes
from ncca_prove.laws.decision import decide_law
from ncca_prove.laws.law import Law, Weights
from tests.helpers.random_rules import changed, lattice_named, tabulate


def rules():
    line, states = lattice_named("line:3"), (0, 1, 2)
    still = tabulate(line, states, lambda x: x[1])
    fades = tabulate(line, states, lambda x: x[1] - (x == (0, 1, 0)))
    shift = tabulate(line, states, lambda x: x[0])
    return [still, shift, fades, changed(still, (0, 0, 0), 2), changed(still, (1, 2, 0), 0)]


@pytest.mark.parametrize(
    "law",
    [
        Law(),
        Law(modulus=2),
        Law(Weights({0: -99, 1: 29, 2: 157})),
        Law(Weights({0: -100, 1: 0, 2: 0})),
    ],
)
def test_a_class_holds_the_verdict_the_entries_of_its_evidence_and_the_symmetry(law):
    tables = rules()
    for rule, found in zip(tables, classes(tables, law), strict=True):
        alone, table = decide_law(rule, law, "table"), rule.dense()
        assert found.holds == alone.is_proved and found.fits(alone)
        states = set(np.flatnonzero(list(found.states)))
        if alone.witness:
            assert states == {0, *alone.witness.before.values()}
        elif law == Law():
            assert states == ({0, *alone.mismatch.inputs} if alone.mismatch else {0, 1, 2})
        entries = [table[x] * (set(x) <= states) for x in np.ndindex(table.shape)]
        assert list(found.entries) == [*entries, found.holds and (table == table.T).all()]


def test_a_class_does_not_fit_evidence_on_other_states():
    for rule in (rules()[-1], load_rule("W184")):
        (found,), alone = classes([rule], Law()), decide_law(rule, Law(), "table")
        assert alone.witness or alone.mismatch
        assert found.fits(alone)
        assert not found._replace(states=found.states[:-1] + b"\0").fits(alone)
