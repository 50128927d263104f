"""`simulate` between groups. The judge runs both automata on matrices, from the JSON alone."""

import json
import random
from dataclasses import replace
from functools import cache

import pytest

from ncca_prove import InputError, InternalError, Undecided, Verdict, load_rule, simulate, verify
from ncca_prove.rules.flow import closed_flow_rule
from ncca_prove.simulation import embedding_search
from ncca_prove.simulation.proof import prove
from tests.helpers.flow_rules import both_ways
from tests.helpers.support import PROOFS, cli, compile_latex
from tests.judges.groups import FiniteGroup

TRIANGLES = "<x, y, z | x y z>"
TREE = PROOFS / "rules" / "tree-flow.toml"
NEIGHBOURS = {"tree:3": "abc", "tree:4": "abcd", "pentagrid": "abcde", "modular": ["a", "b", "b^2"]}


def spill(lattice, degree):
    """A full cell gives one unit to each empty neighbour."""
    return {"lattice": lattice, "states": list(range(degree + 1)), "flow": [[0, degree, 1]]}


@cache
def simulated(source, degree, target):
    return simulate(spill(source, degree), target)


def with_flow_between(pair, result):
    built = result.evidence.built
    flow = {**built.rule.flow, pair: 5, pair[::-1]: -5}
    rule = closed_flow_rule(built.rule.lattice, built.rule.states, flow)
    return prove(replace(built, rule=rule))


def step(group, flow, cells):
    return [
        cells[own] + sum(flow.get((cells[own], cells[other]), 0) for other in others)
        for own, *others in group.inputs.tolist()
    ]


def agrees(answer, target, neighbours, modulus):
    """The source runs on the subgroup that these words generate, and the rest are fillers."""
    small = FiniteGroup(target, neighbours, modulus)
    large = FiniteGroup(target, NEIGHBOURS[target], modulus)
    codes, degree = dict(answer["encoding"]["states"]), len(neighbours)

    def encoded(cells):
        held = {matrix: codes[cells[i]] for matrix, i in small.number.items()}
        return [held.get(matrix, answer["encoding"]["filler"]) for matrix in large.number]

    rng, has_moved = random.Random(0), False
    phi = both_ways(answer["rule"]["flow"])
    for _ in range(10):
        before = rng.choices([0, degree, *codes], k=len(small.number))
        after = step(small, both_ways([[0, degree, 1]]), before)
        cells, has_moved = encoded(before), has_moved or after != before
        for _ in range(answer["steps"]):
            cells = step(large, phi, cells)
        if cells != encoded(after):
            return False
    return has_moved


@pytest.mark.parametrize(
    ("source", "target", "steps", "neighbours", "modulus"),
    [
        ("tree:3", "tree:4", 1, "a, b, c", 3),
        ("tree:2", "pentagrid", 1, "a, c", 4),
        ("<a | a^3>", "modular", 1, "b, b^2", 5),
        (TRIANGLES, "tree:3", 2, "a b, b a, b c, c b, c a, a c", 5),
        # Fillers that join two cells, and fillers that touch only one.
        ("free:2", "tree:4", 2, "a b, b a, c d, d c", 4),
        ("free:1", "tree:3", 2, "a b, b a", 5),
    ],
)
def test_both_automata_agree_on_a_finite_quotient(source, target, steps, neighbours, modulus):
    neighbours = neighbours.split(", ")
    answer = simulated(source, len(neighbours), target).to_json()
    assert (answer["verdict"], answer["steps"]) == ("proved", steps)
    assert set(answer["placement"]["generators"].values()) <= set(neighbours)
    assert agrees(answer, target, neighbours, modulus)
    answer["rule"]["flow"] = [[a, b, 2 * gain] for a, b, gain in answer["rule"]["flow"]]
    assert not agrees(answer, target, neighbours, modulus)


def test_presentations_of_hex_and_tri_give_the_papers_rule():
    found = simulated("<x, y, z | [x, y], x y z>", 6, "<a, b, c | a^2, b^2, c^2, (a b c)^2>")
    assert found.rule.flow == simulate(spill("hex", 6), "tri").rule.flow


@pytest.mark.parametrize(
    ("source", "degree", "target", "pair"),
    [
        ("tree:3", 3, "tree:4", (0, 3)),
        ("tree:3", 3, "tree:4", (2, 4)),
        (TRIANGLES, 6, "tree:3", (-17, 84)),
    ],
)
def test_a_damaged_flow_is_refuted(source, degree, target, pair):
    found = with_flow_between(pair, simulated(source, degree, target))
    assert found.verdict is Verdict.REFUTED
    assert found.mismatch.found != found.mismatch.expected
    assert not found.trial.agrees


def test_a_leak_to_a_filler_two_steps_from_any_code_is_found():
    result = simulated("free:1", 2, "tree:3")
    found = with_flow_between((0, result.evidence.built.amounts[1]), result)
    failed = {result.target.written(check.cell) for check in found.checks if check.counterexample}
    assert "c a" in failed


def test_damaged_evidence_is_never_a_proof():
    built = simulated(TRIANGLES, 6, "tree:3").evidence.built
    h = built.encoding
    assert h.broken_word() is None
    damaged = [replace(h, images=h.images[::-1]), replace(h, images=(h.images[0],) * 3)]
    for key, (end, word) in h.retraction.items():
        others = {k: move for k, move in h.retraction.items() if k != key}
        changes = ({}, {key: (1 - end, word)}, {key: (end, word + b"\0")})
        damaged += [replace(h, retraction=others | change) for change in changes]
    assert all(each.broken_word() is not None for each in damaged)
    with pytest.raises(InternalError, match="the encoding loses"):
        prove(replace(built, encoding=damaged[0]))


def test_a_map_that_is_one_to_one_only_on_short_words_is_undecided():
    with pytest.raises(Undecided, match="a → a, b → b was not shown to be one-to-one"):
        simulate(spill("free:2", 4), "heisenberg")


def test_a_search_that_is_cut_short_excludes_nothing(monkeypatch):
    monkeypatch.setattr(embedding_search, "MAX_TRIED_IMAGES", 2)
    with pytest.raises(Undecided, match="limit of 2 images"):
        simulate(spill("tree:4", 4), "tree:3")


@pytest.mark.parametrize(
    ("rule", "target", "options", "cause"),
    [
        (spill("tree:4", 4), "tree:3", {}, "no embedding.*not excluded"),
        (spill("modular", 3), "tree:3", {}, "no embedding"),
        (spill("free:2", 4), "<a, b | [a, b]>", {}, "no embedding"),
        (TREE, "hex", {}, "one group on another"),
        (spill("hex", 6), "tree:3", {}, "one group on another"),
        (TREE, {"generators": ["a", "b"], "neighbours": ["a", "b"]}, {}, "neighbour's inverse"),
        (TREE, "tree:4", {"as_printed": True}, "takes a hex rule"),
        (spill("free:1", 2), "tree:3", {"codes": "paper"}, "exactly three cells"),
        (spill(TRIANGLES, 6) | {"states": list(range(101))}, "tree:3", {}, "1,000,000 ways"),
        (
            {"lattice": "free:1", "states": [0, 1], "inputs": ["c", "r", "l"], "next": "r"},
            "tree:3",
            {},
            "no two-cell flow, which a simulation on tree:3 needs",
        ),
    ],
)
def test_refusals_say_why(rule, target, options, cause):
    with pytest.raises(InputError, match=cause):
        simulate(rule, target, **options)


def test_a_rule_that_leaks_is_refuted():
    rule = {"lattice": "tree:3", "states": [0, 1], "inputs": [*"gabc"], "next": "max(g, a)"}
    result = simulate(rule, "tree:4")
    assert result.verdict is Verdict.REFUTED
    assert "witness" in result.to_json()
    assert "does not conserve" in result.to_latex()


def test_encode_and_decode_take_words():
    result = simulated(TRIANGLES, 6, "tree:3")
    assert result.encode({"1": 6, "x y": 0, "z^-1": 0}) == {"1": 7, "a c": 1}
    assert result.decode({"1": 7, "a": 0, "a b b c": 1}) == {"1": 6, "z^-1": 0}
    # This cell returns to point 0 of the retraction, but is not in the subgroup.
    assert simulated("tree:3", 3, "tree:4").decode({"d a d": 4, "a b": 2}) == {"a b": 2}
    for cells, cause in [
        ({"x y": 0, "z^-1": 1}, "different states"),
        ({(0, 0): 1}, "cells are words"),
        ({"w": 1}, "unknown generator"),
    ]:
        with pytest.raises(InputError, match=cause):
            result.encode(cells)
    with pytest.raises(InputError, match="cell a b holds 0"):
        result.decode({"a b": 0})


def test_the_files_are_written_and_lean_is_refused(tmp_path):
    rule, picture, page = (tmp_path / name for name in ("g.toml", "g.svg", "g.html"))
    files = ["-o", rule, "--picture", picture, "--html", page]
    outcome = cli("simulate", TREE, "--on", "tree:4", "--json", *files)
    assert [c["cell"] for c in json.loads(outcome.out)["checks"] if "cell" in c] == ["1", "d"]
    assert load_rule(rule).lattice.name == "tree:4"
    assert verify(rule)
    assert "finite quotient" in picture.read_text(encoding="utf-8")
    assert "retraction" in page.read_text(encoding="utf-8")
    outcome = cli("simulate", TREE, "--on", "tree:4", "--lean", tmp_path / "g.lean")
    assert (outcome.code, "Lean's proof" in outcome.err) == (2, True)
    assert outcome.out.startswith("PROVED")
    with pytest.raises(InputError, match="Lean's proof"):
        simulated("tree:3", 3, "tree:4").to_lean()


@pytest.mark.slow
def test_the_note_compiles(tmp_path):
    (tmp_path / "note.tex").write_text(simulated("free:1", 2, "tree:3").to_latex(), "utf-8")
    compile_latex(tmp_path / "note.tex")
