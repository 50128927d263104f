"""Rules with no two-cell flow, and lines. The oracle runs both automata from the JSON alone."""

import itertools
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from ncca_prove import InputError, InternalError, Verdict, load_rule, run, simulate
from ncca_prove.report.pictures.arrows import arrow
from ncca_prove.report.words.simulation.panels import run_panels
from ncca_prove.simulation.construction import construct
from ncca_prove.simulation.proof import prove
from ncca_prove.simulation.unrolling import Unrolling
from tests.helpers.flow_rules import flow_rule, local_function
from tests.helpers.gated_rules import gated_traffic
from tests.helpers.large_rules import traffic_table
from tests.helpers.support import PROOFS, ROOT, cli
from tests.judges.oracle import Torus
from tests.simulation.test_simulate import pdf_text
from tests.simulation.test_simulation_proof import damaged

SIDE = 6


def across_a_diagonal(c, n, e, s, w):
    """Units move between cells that meet at a corner, along the diagonal that hex lacks."""
    current = {(1, 1): -1, (2, 0): 1}
    return (n >= 1) + (s == 2) + current.get((e, n), 0) - current.get((s, w), 0)


SOURCES = {
    "diagonal": lambda: load_rule(across_a_diagonal, lattice="square", states=3),
    "square": lambda: load_rule(PROOFS / "rules" / "square-traffic.csv"),
    "hex": lambda: gated_traffic(2, seed=2),
    "huge": lambda: gated_traffic(2, seed=3, states=(-(10**30), 2 * 10**30 + 2)),
    "line": lambda: load_rule("W184"),
    "wide line": lambda: traffic_table("line:3", 6),
    "gapped line": lambda: load_rule(
        lambda left, own, right: left, lattice="line:3", states=(-7, 0, 1, 20)
    ),
    "line with a flow": lambda: load_rule(flow_rule("line:3", [[0, 2, 1]])),
}


@cache
def simulated(name):
    return simulate(SOURCES[name](), "tri")


def encoded(answer, source):
    """κ on a torus, from what the JSON says."""
    encoding = answer["encoding"]
    colours = encoding.get("colours") or [
        {"states": encoding[key], "filler": encoding["filler"]} for key in ("states", "odd_states")
    ]
    cells = {}
    for x, y in itertools.product(range(SIDE), repeat=2):
        colour = colours[(x + y) % len(colours)]
        state = source[x, y, 0] if (x, y, 0) in source else source[x, 0]
        cells[x, y, 0], cells[x, y, 1] = dict(colour["states"])[state], colour["filler"]
    return cells


def runs_alike(rule, answer, seed):
    small, large = Torus(rule.lattice.name, SIDE), Torus("tri", SIDE)
    source = small.random(rule.states, random.Random(seed))
    target, simulating = encoded(answer, source), local_function(answer["rule"])
    states = set(answer["rule"]["states"])
    for _ in range(4):
        source = small.step(rule, source)
        for _ in range(answer["steps"]):
            target = large.step(simulating, target)
            assert set(target.values()) <= states
        if target != encoded(answer, source):
            return False
    return True


@pytest.mark.parametrize("name", SOURCES)
def test_both_automata_agree_on_tori(name):
    result = simulated(name)
    answer = result.to_json()
    assert (answer["verdict"], answer["steps"]) == ("proved", 2 if "flow" in name else 3)
    assert all(runs_alike(result.source, answer, seed) for seed in range(3))


def test_the_rotating_rule_is_simulated_within_the_stated_size():
    result = simulate(PROOFS / "rules" / "hex-rotation.toml", "tri")
    assert all(runs_alike(result.source, result.to_json(), seed) for seed in range(3))
    assert len(result.rule.flow) // 2 <= 9 * (3**7 + 3**3 + 3)
    # Only cells in state 1 ever trade, so the others are told nothing.
    assert result.evidence.built.gathering.bases == {0: (1, 1, 1), 1: (9, 9, 9), 2: (1, 1, 1)}
    page = (ROOT / "docs" / "reference" / "simulate.md").read_text(encoding="utf-8")
    for rule in (result.rule, simulated("line").rule):
        assert f"| {len(rule.states):,} | {len(rule.flow) // 2:,} |" in page


@pytest.mark.parametrize("name", ["hex", "gapped line"])
def test_the_state_set_is_closed_on_every_neighbourhood(name):
    rule = simulated(name).rule
    gains = {state: {0} for state in rule.states}
    for (own, _), gain in rule.flow.items():
        gains[own].add(gain)
    for own, each in gains.items():
        sums = map(sum, itertools.combinations_with_replacement(each, 3))
        assert {own + total for total in sums} <= gains.keys()


def test_the_written_rule_passes_verify_and_runs(tmp_path):
    path, traffic = tmp_path / "new.toml", PROOFS / "rules" / "square-traffic.csv"
    assert "square-traffic in 3 steps" in cli("simulate", traffic, "--on", "tri", "-o", path).words
    assert cli("verify", path, "--json").json["symmetry"] == "permutation"

    def grid(source):
        cells = simulated("square").encode({(x, y): int(s) for (y, x), s in np.ndenumerate(source)})
        return [[[cells[x, y, 0], cells[x, y, 1]] for x in range(SIDE)] for y in range(SIDE)]

    start = np.random.default_rng(0).integers(2, size=(SIDE, SIDE))
    after = run(traffic, start=start, steps=2).final
    assert run(path, start=grid(start), steps=6).final.tolist() == grid(after) != grid(start)


@pytest.mark.parametrize("name", ["hex", "line", "line with a flow"])
def test_encode_and_decode(name):
    result = simulated(name)
    source = Torus(result.source.lattice.name, SIDE).random(result.source.states, random.Random(0))
    cells = {cell[:-1]: state for cell, state in source.items()}
    image, whole = result.encode(cells), encoded(result.to_json(), source)
    assert image.items() <= whole.items()
    assert len(image) == SIDE * {"hex": 2 * SIDE, "line": 2 * 3, "line with a flow": 2}[name]
    assert result.decode(image) == result.decode(whole) == cells


def pairs_of_step(built, step):
    """The pairs of states that are adjacent before one of the three steps, by brute force."""
    small, large = Torus(built.source.lattice.name, SIDE), Torus("tri", SIDE)
    answer = simulated("hex" if built.source.lattice.dimension == 2 else "line").to_json()
    cells = encoded(answer, small.random(built.source.states, random.Random(step)))
    for _ in range(step):
        cells = large.step(built.rule, cells)
    return sorted({(cells[c], cells[n]) for c in large.cells for n in large.inputs[c][1:]})


@pytest.mark.parametrize("step", range(3))
@pytest.mark.parametrize("name", ["hex", "line"])
def test_a_damaged_value_in_each_step_gives_a_counterexample(name, step):
    result = simulated(name)
    built, answer = result.evidence.built, result.to_json()
    broken = damaged(built, *random.Random(0).choice(pairs_of_step(built, step)))
    found = prove(broken)
    assert found.verdict is Verdict.REFUTED
    mismatch, small, large = (
        found.mismatch,
        Torus(built.source.lattice.name, SIDE),
        Torus("tri", SIDE),
    )
    source = small.with_pattern(0, mismatch.source)
    cells = encoded(answer, source)
    for _ in range(3):
        cells = large.step(broken.rule, cells)
    wanted, cell = encoded(answer, small.step(built.source, source)), large.wrap(mismatch.cell)
    assert cells[cell] == mismatch.found != mismatch.expected == wanted[cell]


def test_damage_that_only_a_filler_feels():
    built = simulated("hex").evidence.built
    # A cell that knows its neighbours takes 1 more from one filler, and 1 less from another.
    informed = max(a for a, _, _ in built.clauses)
    for a, spent, _ in built.clauses:
        if a == informed and spent % 3 < 2:
            built = damaged(built, *((a, spent) if spent % 3 else (spent, a)))
    wrong = [c.cell for c in prove(built).checks if c.name == "steps" and c.counterexample]
    assert wrong == [(0, 0, 1), (1, 0, 1)]


def test_the_currents_are_not_trusted():
    built = simulated("line").evidence.built
    other = construct(load_rule("W226"), built.gathering.currents, built.rule.lattice)
    assert prove(other).mismatch


def test_fillers_need_their_colours():
    built = simulated("line").evidence.built
    assert prove(replace(built, encoding=replace(built.encoding, tagged_fillers=False))).mismatch


def test_the_lemmas_must_add_up_to_the_claim(monkeypatch):
    built, groups = simulated("hex").evidence.built, Unrolling.groups.func
    # A filler's claim has three groups, and a cell's has one.
    monkeypatch.setattr(Unrolling, "groups", property(lambda self: groups(self)[:2]))
    with pytest.raises(InternalError, match=r"cell \(0, 0, 1\) do not add up"):
        prove(built)


@pytest.mark.parametrize("rule", ["W184", PROOFS / "rules" / "tri-flow.toml"])
def test_progress_counts_up_to_its_total(rule):
    heard = []
    simulate(rule, "tri" if rule == "W184" else "hex", progress=lambda *now: heard.append(now))
    done, totals = zip(*heard, strict=True)
    assert list(done) == sorted(set(done))
    assert set(totals) == {done[-1]}


@pytest.mark.parametrize(("lattice", "limit"), [("square", 5), ("hex", 5), ("line:3", 42)])
def test_limits(lattice, limit):
    with pytest.raises(InputError, match=f"{lattice} rule with no two-cell flow is {limit}$"):
        simulate(traffic_table(lattice, limit + 1), "tri")


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("hex", ["is simulated in three steps", "Proof of Proposition", "moves from (x, y)"]),
        ("huge", ["The constants"]),
        ("wide line", ["moves from x to x", "The rule F"]),
        ("line with a flow", ["A line on hexagons", "Hexagons on triangles"]),
    ],
)
def test_latex_compiles(name, phrases, tmp_path):
    (tmp_path / "note.tex").write_text(simulated(name).to_latex())
    words = pdf_text(tmp_path / "note.tex")
    assert [phrase for phrase in phrases if phrase not in words] == []


@pytest.mark.parametrize("far", [1, 3])
def test_an_arrow_points_to_its_second_cell_and_keeps_off_the_labels(far):
    corners = [m.centres[0] + z for m in arrow(0, 50 * far, 50, False) for z in m.outline]
    assert min(abs(z - 50 * i) for z in corners for i in range(far + 1)) > 14
    assert abs(corners[-2] - 50 * far) < abs(corners[-1] - 50 * far) < 40


def test_the_picture_says_what_each_step_does():
    sources, targets = zip(*run_panels(simulated("line").evidence), strict=True)
    assert len({panel.note for panel in targets}) == 4
    # Cells give, then fillers do, and then cells give it all back.
    assert [{giver[-1] for giver, _ in panel.arrows} for panel in targets] == [set(), {0}, {1}, {0}]
    row = sources[0].cells
    cars = {((x, 0), (x + 1, 0)) for x in range(3) if row[x, 0] > row[x + 1, 0]}
    assert set(sources[-1].arrows) == cars != set()
