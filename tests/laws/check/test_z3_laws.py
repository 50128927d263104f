"""z3 on any law, against the same brute force as the table check."""

from dataclasses import replace

from ncca_prove import load_rule
from ncca_prove.laws.check.z3_check import z3_pattern
from tests.laws.check import test_any_law
from tests.laws.check.test_any_law import (
    RINGS,
    RULE54,
    TRUE_LAWS,
    assert_as_on_rings,
    elementary,
    law_of,
    rule54,
)


def test_z3_agrees_on_every_kind_of_law():
    for number, law in TRUE_LAWS:
        for other in (number, number ^ 8):
            assert_as_on_rings(load_rule(f"W{other}"), elementary(other, RINGS), law, z3_pattern)
    law = law_of([(0, (1, 1), 1), (1, (1, 1), -1)], 2)
    for each in (law, replace(law, sign=-1)):
        assert_as_on_rings(load_rule(RULE54), rule54(RINGS), each, z3_pattern)


def test_z3_on_coins():
    test_any_law.test_a_law_must_hold_for_every_outcome_of_the_coins(z3_pattern)
