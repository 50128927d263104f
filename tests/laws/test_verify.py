"""`verify`: both engines together, and what users see."""

import json
import random
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ncca_prove import InputError, InternalError, Undecided, load_lattice, load_rule, verify
from ncca_prove.api.verify import verify_many
from ncca_prove.laws import engines
from ncca_prove.laws.check import z3_check
from ncca_prove.laws.decision import decide
from ncca_prove.laws.rule_symmetry import has_symmetry, strongest_symmetry
from ncca_prove.laws.weights import parse_weights
from ncca_prove.report.text.console import plain_text
from ncca_prove.rules import diagram_levels as levels
from ncca_prove.rules.flow import FlowRule, antisymmetric, closed_flow_rule, listed_flow
from ncca_prove.rules.rule import Rule, TableRule
from tests.campaigns.rules import examine
from tests.helpers.large_rules import (
    DEEP_ENTRY,
    dense_hex_flow,
    gated_pile,
    hex_flow,
    moore_sandpile,
    traffic_table,
    with_one_more,
)
from tests.helpers.random_rules import as_diagram, changed, lattice_named, tabulate
from tests.helpers.support import PROOFS, absent, cli, compile_latex, need_module
from tests.judges.oracle import Torus, conserves_on_samples

RULES = PROOFS / "rules"
GOLLY = Path("/usr/share/golly/Rules")
HOSTILE = r"\input{x} 100%_<script>[red]"


def saved(folder, name, data):
    (folder / name).write_text(json.dumps(data))
    return folder / name


def test_a_slice_of_the_campaign():
    outcomes, kinds, weightings, searches, seconds, _ = map(
        set, zip(*map(examine, range(80)), strict=True)
    )
    assert (len(outcomes), len(searches)) == (4, 2)
    assert "z3 agrees" in seconds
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
    assert len(paths) >= 51
    for result in verify_many(paths, engine="table"):
        rule, witness, torus = result.rule, result.witness, Torus(result.rule.lattice.name, 5)
        if witness:
            change = torus.change(rule, torus.with_pattern(result.background, witness.before))
            assert change == witness.change * (1 if witness.before else len(torus.cells))
        else:
            assert conserves_on_samples(rule.lattice.name, rule, rule.states)


def test_engines_that_disagree_are_an_internal_error(monkeypatch):
    monkeypatch.setitem(engines.ENGINES, "z3", lambda *_: None)
    outcome = cli("verify", "B3/S23")
    assert (outcome.code, outcome.out) == (4, "")
    assert "disagree" in outcome.err
    monkeypatch.setitem(engines.ENGINES, "z3", lambda *_: {(0, 0, 0): 1, (9, 9, 0): 1})
    with pytest.raises(InternalError, match="size 1, and z3 a smallest witness of size 2"):
        verify("B3/S23")
    monkeypatch.setitem(engines.ENGINES, "table", lambda *_: {(0, 0): 1})
    with pytest.raises(InternalError, match="keeps its total"):
        verify("W184", engine="table")


def test_auto_names_only_the_engines_that_finished(monkeypatch):
    def give_up(*_):
        raise Undecided("no room")

    assert decide(traffic_table("hex", 9)).engines == ("table",)
    with monkeypatch.context() as patch:
        patch.setitem(engines.ENGINES, "table", give_up)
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
    assert "w(\\delta ) = w(g)" in result.to_latex()
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    compile_latex(tmp_path / "one.tex")


def test_notebook_forms():
    proved, refuted = verify(RULES / "tri-flow.toml"), verify("B3/S23")
    assert re.search(r">3</td><td[^>]*>−1</td>", proved._repr_html_())
    assert re.search("before: total 1.*after: total 0", refuted._repr_html_(), re.DOTALL)
    assert "after: total 0" in refuted._repr_svg_()
    assert repr(proved) == "<VerifyResult: proved>"


def test_a_long_flow_is_shown_in_blocks(tmp_path):
    flow = [[g, x, 1] for g in range(3) for x in range(3, 20)] + [[5, 15, 2], [6, 14, -1]]
    result = verify({"lattice": "tri", "states": list(range(20)), "flow": flow}, engine="table")
    assert [line.strip() for line in str(result).splitlines()[-6:-2]] == [
        "ψ(g,x) = 1 for g in 0..2 and x in 3..19",
        "ψ(5,15) = 2",
        "ψ(6,14) = -1",
        "and 0 for the other pairs with g < x",
    ]
    assert "= 1$ for $g$ in 0..2 and $x$ in 3..19" in result.to_latex()
    (tmp_path / "blocks.tex").write_text(result.to_latex())
    compile_latex(tmp_path / "blocks.tex")


def test_a_flow_that_lists_every_pair():
    data = dense_hex_flow(60)
    assert verify(data, engine="table").to_json()["flow"] == data["flow"]
    data["flow"].append([50, 20, -4])
    witness = verify(data, engine="table").witness
    assert (sorted(witness.before.values()), witness.change) == ([20, 50], 1)


def test_columns_give_the_same_flow_as_pairs():
    listed = {(0, 1): 2, (1, 0): 0, (2, 2): -1, (3, 1): 4, (4, 5): 0}
    flow = listed_flow(*zip(*[(*pair, gain) for pair, gain in listed.items()], strict=True))
    assert flow == {pair: gain for pair, gain in antisymmetric(listed).items() if gain}
    assert (len(flow), flow.get((1, 0)), flow.get((9, 0))) == (4, None, None)


@pytest.mark.parametrize("pair", [(0, 2), (2, 0)])
def test_a_flow_between_unknown_states_is_refused(pair):
    with pytest.raises(InputError, match="not a pair of states"):
        FlowRule(lattice=lattice_named("tri"), states=(0, 1), flow={pair: 1})


def test_a_huge_table_with_no_flow_and_one_deep_entry_changed():
    rule = gated_pile()
    assert rule.entry_count > 10**11
    assert conserves_on_samples("moore", rule, rule.states)
    proved = decide(rule, engine="table")
    assert (proved.verdict, proved.flow, proved.symmetry.name) == ("proved", None, "none")
    faulty = with_one_more(rule, DEEP_ENTRY)
    assert conserves_on_samples("moore", faulty, rule.states), "sampling should miss it"
    witness, torus = decide(faulty, engine="table").witness, Torus("moore", 5)
    assert sorted(witness.before.values()) == sorted(DEEP_ENTRY)
    assert torus.change(faulty, torus.with_pattern(0, witness.before)) == witness.change == 1


@pytest.mark.parametrize("name", ["kagome", "von-neumann-2"])
def test_rules_on_a_lattice_file(tmp_path, name):
    path = PROOFS / "lattices" / f"{name}.toml"
    lattice = load_lattice(path)
    top, torus = lattice.degree, Torus(list(lattice.neighbourhoods), 9)
    pile = {"states": list(range(top + 1)), "flow": [[0, top, 1]]}
    found = cli("verify", saved(tmp_path, "pile.json", pile), "--lattice", path, "--json").json
    assert (found["lattice"], found["flow"]) == (name, pile["flow"])
    assert found["engines"] == ["table", "z3"]

    def parity(*inputs):
        return inputs[0] ^ (inputs[1:4] == (1, 1, 1))

    result = verify(parity, lattice=path, states=2, engine="table", latex=tmp_path / "w.tex")
    start = torus.with_pattern(0, result.witness.before)
    assert len(result.witness.before) == 3
    assert torus.change(result.rule, start) == result.witness.change
    assert (tmp_path / "w.tex").read_text().count("$1$ at $(") == 3
    compile_latex(tmp_path / "w.tex")


@pytest.mark.parametrize("others", [[], ["W184"]])
def test_an_output_never_replaces_the_lattice_that_a_rule_names(tmp_path, others):
    original = (PROOFS / "lattices" / "kagome.toml").read_text()
    (tmp_path / "grid.toml").write_text(original)
    rule = saved(tmp_path, "rule.json", {"lattice": "grid.toml", "states": [0], "flow": []})
    outcome = cli("verify", rule, *others, "--latex", tmp_path / "grid.toml")
    assert (outcome.code, "this is an input" in outcome.err) == (2, True)
    assert (tmp_path / "grid.toml").read_text() == original
    assert ("2 rules: 2 proved." in outcome.words) == bool(others)


def test_each_fault_of_a_file_comes_back_from_a_worker_with_its_place_and_cause(tmp_path):
    head = 'lattice = "line:2"\nstates = [0, 1]\n'
    rows = "[0, 0, 0],\n[0, 1, 1],\n[1, 0, 0],\n"
    faults = {
        f"table = [\n{rows}]": (3, "1, 1"),
        f"table = [\n{rows}[1, 1, 1],\n[0, 1, 0]]": (8, "contradicts"),
        f"table = [\n{rows}[1, 1, 2]]": (7, "outside the state set"),
        f"table = [\n{rows}[1, 1]]": (7, "3"),
        "flow = [\n[1, 1, 1]]": (4, "not closed"),
        "quiescent = 1\nflow = [[1, 1, -1]]": (3, "not quiescent"),
    }
    paths = [tmp_path / f"{i}.toml" for i in range(len(faults))]
    for path, text in zip(paths, faults, strict=True):
        path.write_text(head + text)
    errors = verify_many(paths, jobs=2)
    for path, (line, cause), error in zip(paths, faults.values(), errors, strict=True):
        assert (error.file, error.line) == (str(path), line)
        assert str(error) == f"{path}:{line}: {error.cause}"
        assert cause in error.cause


@pytest.mark.slow
def test_many_files_on_a_cluster_whose_workers_start_elsewhere(tmp_path, monkeypatch):
    distributed = need_module("distributed")
    theirs, ours = tmp_path / "theirs", tmp_path / "ours"
    for folder, flow in ((theirs, [[0, 4, 1]]), (ours, [[4, 4, -1]])):
        folder.mkdir()
        saved(folder, "rule.json", {"states": list(range(5)), "flow": flow})
    saved(theirs, "elsewhere.json", {"states": [0], "flow": []})
    (ours / "grid.toml").write_text((PROOFS / "lattices" / "kagome.toml").read_text())
    monkeypatch.chdir(theirs)
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        monkeypatch.chdir(ours)
        common = "--scheduler", cluster.scheduler_address, "--json"
        files = cli("verify", "rule.json", "elsewhere.json", "--lattice", "grid.toml", *common)
        numbers = cli("verify", *[f"W{n}" for n in range(256)], "--engine", "table", *common)
    leak, missing = files.objects
    assert (files.code, leak["lattice"], leak["witness"]["change"]) == (2, "kagome", -2)
    assert "worker has no such file" in missing["error"]
    proved = [n for n, found in enumerate(numbers.objects) if found["verdict"] == "proved"]
    assert proved == [170, 184, 204, 226, 240]


@given(st.text("0123456789,-+_ .e٣\n", max_size=12) | st.text(max_size=6))
def test_any_text_as_weights_gives_integers_or_a_message(text):
    try:
        weights = parse_weights(text, (0, 1))
    except InputError as error:
        assert str(error).startswith("weights: ")
    else:
        assert [*weights.values()] == [float(part) for part in text.split(",")[:2]]
