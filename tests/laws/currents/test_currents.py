"""Currents, judged by moving their amounts on a torus."""

import itertools
import random
import re
import time
from dataclasses import replace

import numpy as np
import pytest

from ncca_prove import InternalError, load_rule, verify
from ncca_prove.api.outputs import Outputs
from ncca_prove.laws import decision
from ncca_prove.laws.currents import explanation, search
from ncca_prove.laws.currents.accounts import accounts_of
from ncca_prove.laws.currents.channels import Values
from ncca_prove.laws.currents.currents import gain_currents, rebuilds, up_to_symmetry, vacuum
from ncca_prove.laws.gain import gains
from ncca_prove.laws.law import Law, Weights
from ncca_prove.laws.rule_symmetry import strongest_symmetry
from tests.helpers.large_rules import gated_pile, traffic_table
from tests.helpers.random_rules import LATTICES, lattice_named, random_case, tabulate, torus_of
from tests.helpers.support import PROOFS, cli, compile_latex


def currents_of(rule, weights=None):
    return gain_currents(*gains(rule, Law(Weights(weights))), strongest_symmetry(rule))


def as_amount(accounts, current, values):
    """The listed values, on states that are their own indices."""
    like = next(iter(accounts.gains.values()))
    table = np.zeros((len(like.labels),) * len(current.sees), object)
    for filling, amount in values.items():
        table[filling] = amount
    return like.like(current.sees, table)


def give_the_rule(rule, currents):
    accounts = accounts_of(*gains(rule, Law()), 0)
    return rebuilds(accounts, [(c, as_amount(accounts, c, c.values)) for c in currents])


def weights_after(torus, currents, cells, weights):
    """Move every amount at every translate."""
    after = {cell: weights[state] for cell, state in cells.items()}
    for place in {cell[:-1] for cell in cells}:

        def at(cell, place=place):
            return torus.wrap((*map(sum, zip(place, cell, strict=False)), cell[-1]))

        for current in currents:
            amount = current.values.get(tuple(cells[at(cell)] for cell in current.sees), 0)
            after[at(current.source)] -= amount
            after[at(current.target)] += amount
    return after


@pytest.mark.parametrize("name", [*LATTICES, *(f"random-{seed}" for seed in range(12))])
def test_moving_the_amounts_is_one_step(name):
    rng, torus = random.Random(name), torus_of(name)
    cases = (random_case(rng, name, entries=2_200) for _ in range(200))
    small = (case for case in cases if case.conserves and case.rule.entry_count < 10**5)
    for _, case in zip(range(3), small, strict=False):
        rule = case.rule
        weights = case.weights or {state: state for state in rule.states}
        currents, cells = currents_of(rule, weights), torus.random(rule.states, rng)
        expected = {cell: weights[state] for cell, state in torus.step(rule, cells).items()}
        assert weights_after(torus, currents, cells, weights) == expected
        blank = rule.states[vacuum(rule, Law(Weights(weights)))]
        assert all((blank,) * len(current.sees) not in current.values for current in currents)


def test_rule_184_moves_a_one_onto_a_zero():
    (current,) = currents_of(load_rule("W184"))
    assert (current.source, current.target) == current.sees == ((0, 0), (1, 0))
    assert current.values == {(1, 0): 1}


def test_the_rotation_rule_has_two_values_in_each_direction():
    currents = currents_of(load_rule(PROOFS / "rules" / "hex-rotation.toml"))
    assert [sorted(current.values.values()) for current in currents] == [[-1, 1]] * 3


@pytest.mark.parametrize("name", ["hex", "square", "moore", "cubic", "line:5"])
def test_a_shift_is_one_value(name):
    lattice = lattice_named(name)
    for i in lattice.neighbour_indices:
        (current,) = currents_of(tabulate(lattice, (0, 1), lambda inputs, i=i: inputs[i]))
        assert (current.sees, current.values) == ((current.source,), {(1,): 1})


def test_hexagonal_currents_join_neighbours():
    rng = random.Random(1)
    cases = [random_case(rng, "hex", entries=2_200) for _ in range(30)]
    rules = [c for c in cases if c.conserves and c.rule.entry_count < 10**5]
    currents = [current for case in rules for current in currents_of(case.rule, case.weights)]
    assert currents
    assert all(c.target in lattice_named("hex").inputs(c.source) for c in currents)


def test_any_altered_value_fails_the_check():
    rule = traffic_table("hex", 3)
    first, *rest = currents_of(rule)
    assert give_the_rule(rule, [first, *rest])
    assert not give_the_rule(rule, rest)
    for filling, amount in first.values.items():
        for wrong in (amount + 1, amount + 256, amount + 2**64):
            altered = replace(first, values={**first.values, filling: wrong})
            assert not give_the_rule(rule, [altered, *rest])


def test_a_leak_has_no_currents():
    with pytest.raises(InternalError, match="do not give the rule"):
        currents_of(load_rule("W110"))


@pytest.mark.parametrize(
    ("module", "limit"),
    [(explanation, "MAX_VALUES"), (search, "MAX_SHAPES")],
)
def test_limits(module, limit, monkeypatch):
    monkeypatch.setattr(module, limit, 0)
    search._shapes.cache_clear()
    assert "too large" in verify("{43944,2,3/2}").explanation.missing


def test_a_huge_diagram_is_not_expanded(monkeypatch):
    rule = gated_pile()
    monkeypatch.setattr(type(rule), "dense", None)
    assert rule.entry_count > 2**26
    assert len(gain_currents(*gains(rule, Law()))) >= len(rule.lattice.edges)


def test_json_has_the_currents_where_there_is_no_flow():
    assert cli("verify", "W184", "--json").json["currents"] == [
        {"from": [0], "to": [1], "sees": [[0], [1]], "values": [[1, 0, 1]]}
    ]
    weighted = cli("verify", "W226", "--weights", "7,4", "--json").json["currents"]
    assert weighted == [{"from": [0], "to": [1], "sees": [[0], [1]], "values": [[0, 1, 3]]}]
    assert "currents" not in cli("verify", PROOFS / "rules" / "tri-flow.toml", "--json").json


@pytest.mark.parametrize("name", ["hex-flow", "tri-flow"])
def test_a_two_cell_flow_is_a_current_on_each_edge(name):
    result = verify(PROOFS / "rules" / f"{name}.toml")
    assert give_the_rule(result.rule, result.currents)


def test_the_terminal_draws_arrows():
    assert "  1 → 0    a 1 moves right onto a 0\n" in cli("verify", "W184").out
    rotation = cli("verify", PROOFS / "rules" / "hex-rotation.toml").words
    assert "1 1 unit moves right 1 → 1 2 2 1 unit moves left 1 ← 1 1 The same" in rotation
    assert "by rotation symmetry" in rotation
    jump = verify(lambda *inputs: inputs[4], lattice="line:5", states=2)
    assert "↓───────╮ 1 unit moves 2 cells left * * 1" in " ".join(str(jump).split())


def test_symmetry_is_claimed_only_for_currents_that_have_it():
    result = verify(PROOFS / "rules" / "hex-rotation.toml")
    lattice, (first, *rest) = result.rule.lattice, result.currents
    assert len(up_to_symmetry(lattice, result.currents, result.symmetry)[0]) == 1
    half = Values(first.values.amount.positive())
    for broken in (rest, [replace(first, values=half), *rest]):
        assert up_to_symmetry(lattice, broken, result.symmetry) == (broken, None)


def test_every_kind_of_current_in_every_medium(tmp_path):
    rng = random.Random(3)
    cases = [random_case(rng, name, entries=300) for name in ("comb", "cubic", "gapped") * 4]
    results = [verify(case.rule, weights=case.weights, engine="table") for case in cases]
    results += [verify(traffic_table(name, 9), engine="table") for name in ("line:3", "square")]
    results += [verify("W184"), verify(PROOFS / "rules" / "hex-rotation.toml")]
    proved = [result for result in results if result and result.flow is None]
    assert len(proved) > 5
    assert all(re.search("[→↘↓↙←↖↑↗]", str(result)) for result in proved)
    assert all(
        "<svg" in result._repr_html_() and "<svg" in result._repr_svg_() for result in proved
    )
    Outputs(latex=tmp_path / "all.tex").write(proved)
    compile_latex(tmp_path / "all.tex")


def test_the_note_on_rule_184_can_be_checked_by_hand():
    note = verify("W184").to_latex().replace("\n\\allowbreak{}", "").replace("$", "")
    assert "J(1,0) = 1" in note
    assert "\\delta (l,c,r) = c + J(l,c) - J(c,r)" in note and "w(" not in note
    rows = [[*map(int, row.split("&"))] for row in re.findall(r"^([01] &.*)\\\\$", note, re.M)]
    assert [row[3] for row in rows] == [184 >> i & 1 for i in range(8)]
    assert all(row[3] - row[1] == row[4] == row[5] + row[6] for row in rows)


def test_a_rule_that_is_too_large_keeps_its_verdict(monkeypatch):
    monkeypatch.setattr(explanation, "MAX_VALUES", 0)
    outcome = cli("verify", "W184", "--json")
    assert (outcome.code, outcome.json["currents"]) == (0, None)
    assert "too large" in outcome.json["currents_missing"]
    assert "too large" in cli("verify", "W184").words
    assert "inclusion and exclusion" in verify("W184").to_latex()


def test_running_out_of_time_after_the_proof_keeps_it(monkeypatch):
    prove = decision.answer

    def just_in_time(*arguments):
        answer = prove(*arguments)
        monkeypatch.setattr(
            time, "monotonic", lambda now=time.monotonic: now() + 10**6 * next(clock)
        )
        return answer

    clock = itertools.count(1)
    monkeypatch.setattr(decision, "answer", just_in_time)
    outcome = cli("verify", "W184", "--timeout", 1_000, "--engine", "table", "--json")
    assert (outcome.code, outcome.json["currents"]) == (0, None)
    assert "time limit" in outcome.json["currents_missing"]


def test_the_particles_of_a_gas_are_named_by_their_bits():
    weights = [state.bit_count() for state in range(8)]
    gas = verify("next = l % 2 + c // 2 % 2 * 2 + r // 4 * 4", states=8, weights=weights)
    assert re.findall(r"bit \d +→|← +bit \d", str(gas)) == ["bit 0 →", "← bit 2"]


def test_a_long_move_in_the_plane_is_not_drawn_as_a_step():
    lattice = PROOFS / "lattices" / "von-neumann-2.toml"
    report = str(verify("next = x9", lattice=lattice, states=2, engine="table"))
    assert "1 at (0,0) → * at (0,2)" in report
    assert "moves by (0,2)" in report
