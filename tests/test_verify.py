"""`verify`: both engines together, and what users see."""

import json
import random
from pathlib import Path
from xml.etree import ElementTree

import pytest

from ncca_prove import InputError, InternalError, Undecided, load_rule, verify
from ncca_prove.api.verify import verify_many
from ncca_prove.finite import verification, z3_check
from ncca_prove.finite.rule_symmetry import has_symmetry, strongest_symmetry
from ncca_prove.finite.verification import decide
from ncca_prove.model import levels
from ncca_prove.model.flow import FlowRule, antisymmetric, closed_flow_rule
from ncca_prove.model.rule import Rule, TableRule
from ncca_prove.report.terminal import plain_text
from tests.campaigns.rules import examine
from tests.large_rules import DEEP_ENTRY, hex_flow, moore_sandpile, traffic_table
from tests.oracle import Torus
from tests.random_rules import as_diagram, changed, lattice_named, tabulate
from tests.support import PROOFS, absent, cli, compile_latex

RULES = PROOFS / "rules"
GOLLY = Path("/usr/share/golly/Rules")
HOSTILE = r"\input{x} 100%_<script>[red]"


def saved(folder, name, data):
    (folder / name).write_text(json.dumps(data))
    return folder / name


def test_a_slice_of_the_campaign():
    outcomes, kinds, weightings, searches, _ = map(set, zip(*map(examine, range(80)), strict=True))
    assert (len(outcomes), len(searches)) == (4, 2)
    assert kinds == {"TableRule", "DiagramRule", "FlowRule"}
    assert weightings == {"plain", "weighted"}


@pytest.mark.parametrize("engine", ["table", "z3"])
@pytest.mark.parametrize("file", ["hex-flow.toml", "tri-flow.toml", "square-traffic.csv"])
def test_each_engine_on_conserving_rules_and_with_one_entry_changed(engine, file):
    source, rng = load_rule(RULES / file), random.Random(file)
    rule = TableRule(lattice=source.lattice, states=source.states, table=source.dense())
    torus, count = Torus(rule.lattice.name, 5), len(rule.states)
    assert decide(rule, engine=engine).verdict == "proved"
    assert torus.change(rule, torus.random(rule.states, rng)) == 0
    inputs = (1, *rng.choices(range(count), k=rule.lattice.degree))
    faulty = changed(rule, inputs, (rule.table[inputs] + 1) % count)
    witness = decide(faulty, engine=engine).witness
    assert len(witness.before) == len(inputs) - inputs.count(0)
    assert torus.change(faulty, torus.with_pattern(0, witness.before)) == witness.change


def test_json_of_a_flow():
    found = cli("verify", RULES / "hex-flow.toml", "--json")
    assert found.code == 0
    assert found.json == {
        "verdict": "proved",
        "name": "hex-flow",
        "lattice": "hex",
        "states": list(range(7)),
        "symmetry": "permutation",
        "engines": ["table", "z3"],
        "flow": [[0, 6, 1]],
        "notes": [],
    }


def test_json_without_a_flow_and_of_the_identity():
    traffic = cli("verify", "W184", "--json", "--engine", "z3").json
    assert (traffic["flow"], traffic["symmetry"], traffic["engines"]) == (None, "none", ["z3"])
    assert traffic["mismatch"]["rule"] != traffic["mismatch"]["flow"]
    assert cli("verify", "W204", "--json").json["flow"] == []


def test_json_of_witnesses(tmp_path):
    life = cli("verify", "B3/S23", "--json")
    (cell,) = life.json["witness"].pop("cells")
    assert (life.code, life.json["verdict"], len(cell), cell[-1]) == (1, "refuted", 3, 1)
    assert life.json["witness"]["change"] == -1
    assert cli("verify", "W1", "--json").json["witness"] == {
        "background": 0,
        "cells": [],
        "change": 1,
    }
    leak = {"lattice": "tri", "states": [0, 1, 2, 3], "flow": [[3, 3, -1]]}
    witness = cli("verify", saved(tmp_path, "leak.json", leak), "--json").json["witness"]
    assert sorted(cell[2:] for cell in witness["cells"]) == [[0, 3], [1, 3]]
    assert witness["change"] == -2


@pytest.mark.parametrize(
    ("states", "quiescent", "background"), [((-1, 0), None, 0), ((2, 5), None, 2), ((0, 5), 5, 5)]
)
def test_the_background(states, quiescent, background):
    rule = tabulate(lattice_named("tri"), states, max, quiescent=quiescent)
    assert verify(rule).witness.background == background


def test_a_flow_is_recovered_from_its_table_and_its_diagram():
    flow = antisymmetric({(-5, 40): 2, (7, 40): -1})
    rule = closed_flow_rule(lattice_named("ladder"), [], flow)
    table = TableRule(lattice=rule.lattice, states=rule.states, table=rule.dense())
    for form in (rule, table, as_diagram(table, (3, 1, 0, 2))):
        assert decide(form, engine="table").flow == flow
    doubled = decide(table, weights=[1 - 2 * state for state in rule.states], engine="table")
    assert doubled.flow == {pair: -2 * gain for pair, gain in flow.items()}


def test_weights_that_merge_states_do_not_lend_the_rule_a_symmetry():
    rule = tabulate(lattice_named("tri"), (0, 1, 2), lambda x: x[0] and 1 + (x[1] == 2))
    result = verify(rule, weights={0: 0, 1: 1, 2: 1})
    assert (result.flow, result.symmetry.name) == ({}, "none")
    assert verify(rule).verdict == "refuted"


@pytest.mark.parametrize(
    ("name", "expected"),
    [("square", "none"), ("square", "rotation"), ("hex", "dihedral"), ("hex", "permutation")],
)
def test_the_strongest_symmetry_where_a_sample_would_miss_the_difference(name, expected):
    lattice = lattice_named(name)
    count = 10 if name == "square" else 6
    rule = TableRule(
        lattice=lattice, states=tuple(range(count)), table=traffic_table(name, count).table * 0
    )
    for inputs in lattice.symmetry(expected).orbit((1, 0, 1, 2, 3, 4, 5)[: lattice.arity]):
        rule.table[inputs] = 1
    diagram = as_diagram(rule, range(lattice.arity)[::-1])
    assert strongest_symmetry(rule).name == strongest_symmetry(diagram).name == expected
    assert has_symmetry(diagram, lattice.symmetry("rotation")) == (expected != "none")


def test_large_flows_stay_sparse_and_exact(monkeypatch):
    monkeypatch.delattr(Rule, "dense")
    monkeypatch.setattr(levels, "MAX_LEVEL_EDGES", 0)
    small, scale = load_rule(hex_flow(3000)), 10**40
    flow = {(g * scale, x * scale): gain * scale for (g, x), gain in small.flow.items()}
    fields = {"lattice": small.lattice, "states": tuple(s * scale for s in small.states)}
    rule = FlowRule(flow=flow, **fields)
    assert decide(rule).flow == flow
    assert decide(rule, weights=[s * s for s in rule.states]).verdict == "refuted"
    leak = FlowRule(flow=flow | {(2000 * scale, 2900 * scale): scale}, **fields)
    assert decide(leak).witness.change == scale


@pytest.mark.parametrize("engine", ["table", "z3"])
def test_seventeen_states_on_moore(tmp_path, engine):
    for fault in (False, True):
        (tmp_path / f"{fault}.rule").write_text(moore_sandpile(fault))
    proved = verify(tmp_path / "False.rule", engine=engine)
    assert proved.rule.entry_count > 10**11
    assert proved.flow == antisymmetric({(g, x): 1 for g in range(8) for x in range(8, 17)})
    witness = verify(tmp_path / "True.rule", engine=engine).witness
    assert (sorted(witness.before.values()), witness.change) == (sorted(DEEP_ENTRY), 1)


def test_every_rule_that_golly_ships_gets_a_verdict():
    paths = sorted(GOLLY.glob("*.rule")) or absent("Golly's rules")
    for result in verify_many(paths, engine="table"):
        if result.witness and result.witness.before:
            torus = Torus(result.rule.lattice.name, 5)
            start = torus.with_pattern(result.background, result.witness.before)
            assert torus.change(result.rule, start) == result.witness.change


def test_engines_that_disagree_are_an_internal_error(monkeypatch):
    monkeypatch.setitem(verification.ENGINES, "z3", lambda *_: None)
    outcome = cli("verify", "B3/S23")
    assert (outcome.code, outcome.out) == (4, "")
    assert "disagree" in outcome.err
    monkeypatch.setitem(verification.ENGINES, "z3", lambda *_: {(0, 0, 0): 1, (9, 9, 0): 1})
    with pytest.raises(InternalError, match="size 1, and z3 a smallest witness of size 2"):
        verify("B3/S23")
    monkeypatch.setitem(verification.ENGINES, "table", lambda *_: {(0, 0): 1})
    with pytest.raises(InternalError, match="keeps its total"):
        verify("W184", engine="table")


def test_auto_names_only_the_engines_that_finished(monkeypatch):
    def give_up(*_):
        raise Undecided("no room")

    assert decide(traffic_table("hex", 9)).engines == ("table",)
    with monkeypatch.context() as patch:
        patch.setitem(verification.ENGINES, "table", give_up)
        assert verify("W184").engines == ("z3",)
    monkeypatch.setattr(z3_check, "MAX_Z3_TERMS", 1)
    assert verify("W184").engines == ("table",)
    with pytest.raises(Undecided, match="limit of 1 terms"):
        verify("W184", engine="z3")


def test_a_time_out_is_undecided():
    outcome = cli("verify", "W184", "--timeout", "1e-9", "--json")
    assert (outcome.code, outcome.json["verdict"]) == (3, "undecided")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--weights", "0,1,2"], "found 3, but the rule has 2 states"),
        (["--weights", "0,1.5"], "weights: expected an integer, found '1.5'"),
        (["--picture", "w.gif"], ".svg or .png"),
        (["--latex", "no/such/folder.tex"], "folder does not exist"),
        (["--latex", "same.svg", "--picture", "same.svg"], "two outputs"),
        (["--jobs", "0"], "--jobs"),
    ],
)
def test_bad_options(options, message):
    outcome = cli("verify", "W184", *options)
    assert outcome.code == 2
    assert message in outcome.err


@pytest.mark.parametrize(
    "options", [{"engine": "fast"}, {"weights": {0: 1}}, {"weights": [0, 0.5]}, {"weights": 3}]
)
def test_bad_arguments_in_python(options):
    with pytest.raises(InputError):
        verify("W184", **options)


def test_an_output_never_replaces_an_input(tmp_path):
    path = saved(tmp_path, "rule.json", hex_flow(7))
    assert cli("verify", path, "--latex", path).code == 2
    assert cli("verify", "W184", path, "--latex", path).code == 2
    assert json.loads(path.read_text()) == hex_flow(7)


def test_the_terminal_report():
    proved = cli("verify", RULES / "tri-flow.toml").words
    assert "symmetry permutation" in proved
    assert "the table check and z3" in proved
    assert "g\\x 0 1 2 3 0 . . . 1" in proved
    assert "antisymmetric" in proved
    refuted = cli("verify", RULES / "hex-leaky.toml", "--states", "0..6").words
    assert "before: total 12 after: total 10" in refuted
    assert "hex-leaky.toml --states 0..6" in refuted.partition("ncca-prove invariants")[2]
    assert "invariants" not in cli("verify", "B3/S23", "--weights", "-1,2").words
    assert load_rule(RULES / "square-traffic.csv").notes[0] in " ".join(
        str(verify(RULES / "square-traffic.csv")).split()
    )


def test_a_long_flow_is_cut_short_in_a_narrow_terminal():
    lines = plain_text(verify(hex_flow(40), engine="table").__rich__(), 60).splitlines()
    assert len(lines) < 40
    assert any("which --json lists" in line for line in lines)


@pytest.mark.parametrize("jobs", [1, 2])
def test_many_rules_keep_their_order_and_survive_a_bad_one(jobs):
    outcome = cli("verify", "B3/S23", "missing.toml", "W184", "--json", "--jobs", jobs)
    assert outcome.code == 2
    assert [o.get("verdict") for o in outcome.objects] == ["refuted", None, "proved"]
    assert "missing.toml" in outcome.objects[1]["error"]


def test_the_summary():
    outcome = cli("verify", "W184", "B3/S23")
    assert outcome.code == 1
    assert "B3/S23 moore/2 REFUTED 1 cell: -1" in outcome.words
    assert "2 rules: 1 proved, 1 refuted." in outcome.words
    assert "before: total" not in outcome.words
    assert "before: total" in cli("verify", "W184", "B3/S23", "--details").words
    late = cli("verify", "W184", "W30", "--timeout", "1e-9")
    assert (late.code, "W30: the time limit" in late.err) == (3, True)


def test_progress_is_reported():
    calls = []
    list(verify_many(["W0", "W1"], engine="table", progress=lambda *call: calls.append(call)))
    assert calls == [(1, 2), (2, 2)]


def test_several_rules_share_one_transcript_and_one_picture(tmp_path):
    huge = {"lattice": "tri", "states": [i * 10**60 for i in range(4)]}
    huge["flow"] = [[0, 3 * 10**60, 10**60]]
    sources = [
        *(RULES / name for name in ("hex-leaky.toml", "tri-flow.toml", "square-traffic.csv")),
        saved(tmp_path, HOSTILE + ".json", hex_flow(30)),
        saved(tmp_path, "huge.json", huge),
        saved(tmp_path, "huge-leak.json", huge | {"flow": [[3 * 10**60, 3 * 10**60, -(10**60)]]}),
        *("W1", "W204"),
    ]
    tex, svg = tmp_path / "all.tex", tmp_path / "all.svg"
    outcome = cli(
        "verify", *sources, "--engine", "table", "--latex", tex, "--picture", svg, "--details"
    )
    assert outcome.code == 1
    assert HOSTILE in outcome.words
    assert tex.read_text().count("\\begin{proposition}") == len(sources)
    assert "\\input{" not in tex.read_text()
    labels = " ".join(ElementTree.parse(svg).getroot().itertext())
    assert all(name in labels for name in ("hex-leaky", "W204", "<script>"))
    compile_latex(tex)


def test_one_transcript_with_weights(tmp_path):
    result = verify(RULES / "hex-flow.toml", weights=range(0, 14, 2), picture=tmp_path / "p.png")
    (tmp_path / "one.tex").write_text(result.to_latex())
    assert "w(\\delta) = w(g)" in result.to_latex()
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    compile_latex(tmp_path / "one.tex")


def test_notebook_forms():
    proved, refuted = verify(RULES / "tri-flow.toml"), verify("B3/S23")
    assert "3 & -1 & 0 & 0 & 0" in proved._repr_latex_()
    assert "1 \\longrightarrow 0" in refuted._repr_latex_()
    assert "after: total 0" in refuted._repr_svg_()
    assert repr(proved) == "<VerifyResult: proved>"
