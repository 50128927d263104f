import itertools
import random

import pytest

from ncca_prove import InputError, InternalError, invariants, load_rule, verify
from ncca_prove.laws.engines import holds
from ncca_prove.laws.gain import gains
from ncca_prove.laws.law import Law
from ncca_prove.laws.witness import run_witness
from ncca_prove.rules.flow import FlowRule, closed_flow_rule
from ncca_prove.rules.rule import TableRule
from tests.helpers.random_rules import (
    as_diagram,
    exchange_table,
    fewest_cells,
    lattice_named,
    tabulate,
)
from tests.helpers.support import PROOFS, cli
from tests.helpers.table_check import smallest_pattern


def check(forms, name, weights, modulus):
    expected = fewest_cells(name, forms[0], weights, 0, modulus)
    for rule, engine in itertools.product(forms, ("table", "z3")):
        witness = verify(rule, weights=weights, modulus=modulus, engine=engine).witness
        assert (witness and len(witness.before)) == expected
    return expected is None


def test_tables_and_diagrams_against_tori():
    rng, lattice, verdicts = random.Random(0), lattice_named("line:3"), []
    for modulus in (2, 3, 4, 6, 200, 10**30):
        masses = [0, rng.randrange(3), rng.randrange(3), rng.randrange(3)]
        table = exchange_table(lattice, masses, rng)
        # Other multiples of the modulus spoil the exact total, and a changed entry the residue.
        weights = {s: -5 * m + modulus * rng.randrange(-2, 3) for s, m in enumerate(masses)}
        for _ in range(2):
            rule = TableRule(lattice=lattice, states=(0, 1, 2, 3), table=table.copy())
            verdicts.append(check([rule, as_diagram(rule, (2, 0, 1))], "line:3", weights, modulus))
            table[tuple(rng.choices(range(4), k=3))] = rng.randrange(4)
    assert set(verdicts) == {True, False}


def test_flows_against_tori():
    rng, verdicts = random.Random(1), []
    for name in ("line:3", "line:2") * 6:
        modulus, gain = rng.choice([2, 3, 4]), rng.choice([1, 2])
        flow = {(0, 3): gain, (3, 0): -gain + rng.choice([0, 1, modulus])}
        rule = closed_flow_rule(lattice_named(name), [0, 3], flow)
        weight = rng.choice([lambda s: s, lambda s: 2 * s + 1, lambda s: s * s])
        verdicts.append(check([rule], name, {s: weight(s) for s in rule.states}, modulus))
    assert set(verdicts) == {True, False}


def test_a_witness_must_change_the_residue():
    rule = verify("W150").rule
    assert run_witness(*gains(rule, Law(modulus=3)), 0, {(0, 0): 1}).change == 2
    with pytest.raises(InternalError):
        run_witness(*gains(rule, Law(modulus=2)), 0, {(0, 0): 1})


def test_the_reports(tmp_path):
    proved = cli("verify", "W150", "--modulus", "2", "--picture", tmp_path / "p.svg")
    assert (proved.code, "conserves number modulo 2" in proved.words) == (0, True)
    data = verify("W150", modulus=2).to_json()
    assert data.items() >= {"modulus": 2, "engines": ["table", "z3"]}.items()
    assert data["currents"] == [
        {"from": [0], "to": [x], "sees": [[0]], "values": [[1, 1]]} for x in (1, -1)
    ]
    refuted = cli("verify", "W150", "--modulus", "4")
    assert (refuted.code, "gains 2 (not a multiple of 4)" in refuted.words) == (1, True)
    assert "invariants W150 --modulus 4" in refuted.words
    assert "does not change, modulo 2." in verify("W150", modulus=2).to_latex()
    assert "not a multiple of 4" in verify("W150", modulus=4).to_latex()
    assert invariants("W150", modulus=2).engines == ("table", "z3")
    assert cli("verify", "W150", "W184", "--modulus", "0").code == 2


def test_a_formula_needs_its_parameters():
    burgers = PROOFS / "rules" / "burgers.toml"
    assert verify(burgers, set={"L": 2, "M": 1}, modulus=2)
    with pytest.raises(InputError, match="modulus"):
        verify(burgers, modulus=2)


def test_lean_is_given_the_claim_modulo_the_number(tmp_path):
    path = tmp_path / "Rule.lean"
    assert cli("verify", "W150", "W184", "--modulus", "2", "--lean", path).code == 0
    claim = "(total w (density (step c)) - total w (density c)) % 2 = 0"
    assert path.read_text(encoding="utf-8").count(claim) == 2


def test_the_gains_of_two_sites_may_cancel_on_the_background():
    """Every torus of `tri` has an even number of cells."""
    lattice, flips = lattice_named("tri"), {(0, 0): 1, (0, 3): 1, (3, 0): -1, (3, 3): -1}
    complement = tabulate(lattice, (0, 1), lambda x: 1 - x[0])
    assert verify(complement, modulus=2).engines == ("table", "z3")
    assert verify(complement, modulus=2) and verify(complement, modulus=4).witness.change == 1
    assert invariants(complement, modulus=2).to_json()["basis"] == [[0, 1]]
    assert check([FlowRule(lattice=lattice, states=(0, 3), flow=flips)], "tri", {0: 0, 3: 1}, 2)
    lonely = tabulate(lattice, (0, 1), lambda x: x == (0, 0, 0, 0) or x[0] + x[1] * x[2] > 0)
    assert not check([lonely], "tri", {0: 0, 1: 1}, 2)


@pytest.mark.parametrize(
    ("lattice", "gain", "modulus"),
    [("tree:3", "g * (x1 + x2 + x3)", 2), ("<a | a^3>", "g * x1 * x2", 3)],
)
def test_with_torsion_every_uniform_configuration_is_run(lattice, gain, modulus):
    """Each cell of an edge, or of a triangle, gains alike. So no finite pattern on 0 fails."""
    rule = load_rule(f"next = (g + {gain}) % {modulus}", lattice=lattice, states=modulus).local()
    assert smallest_pattern(rule, rule.index, 0, modulus) is None
    assert not holds(rule, Law(modulus=modulus))
    for engine in ("auto", "table", "z3"):
        witness = verify(rule, modulus=modulus, engine=engine).witness
        assert (witness.background, witness.before, witness.change % modulus) == (1, {}, 1)
