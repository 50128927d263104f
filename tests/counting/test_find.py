"""`find`: the stream of rules, required entries and their conflicts."""

import itertools
import json
import os
import subprocess
import sys
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ncca_prove.api.find as api
from ncca_prove import InputError, InternalError, Undecided, count, find, load_rule
from ncca_prove.counting import found_rules as listing
from ncca_prove.counting.problem import whole_problem
from ncca_prove.formats.reading.requirements import load_requirements
from ncca_prove.formats.writing.rule_files import FORMATS, LINE_FORMATS
from ncca_prove.laws.engines import Answer
from tests.helpers.support import cli
from tests.helpers.systems import system_of
from tests.judges.oracle import conserves_on_samples

ELEMENTARY = [204, 170, 226, 184, 240]
TERNARY = list(itertools.product(range(3), repeat=3))


def number(rule):
    return sum(rule(inputs) << i for i, inputs in enumerate(itertools.product((0, 1), repeat=3)))


def table(rule):
    return rule.dense().ravel().tolist()


@pytest.fixture(scope="module")
def ternary_rules():
    return find("line:3", 3).rules


def test_the_elementary_rules_in_their_fixed_order():
    assert [number(rule) for rule in find("line:3", 2).rules] == ELEMENTARY
    assert [number(rule) for rule in find("line:3", 2, nontrivial=True).rules] == ELEMENTARY[1:]


def test_the_order_is_the_same_in_every_process():
    command = [sys.executable, "-m", "ncca_prove", "find", "tri", "--states", "3", "--limit", "9"]
    env = os.environ | {"PYTHONHASHSEED": "7", "LC_ALL": "C", "PYTHONUTF8": "0"}
    done = subprocess.run(command, capture_output=True, text=True, env=env, check=True)
    assert done.stdout == cli(*command[3:]).out != ""


def test_a_limit_gives_the_first_rules(ternary_rules):
    first = find("line:3", 3, limit=7)
    assert list(map(table, first.rules)) == list(map(table, ternary_rules[:7]))
    assert not first.complete and "stopped at the limit" in str(first)
    assert find("line:3", 2, limit=6).complete


@pytest.mark.slow
def test_rules_come_at_once_where_they_could_never_be_counted():
    for rule in find("hex", 3, limit=2, nontrivial=True).rules:
        assert conserves_on_samples("hex", rule, rule.states)


@pytest.mark.parametrize("format", [name for name in FORMATS if name not in LINE_FORMATS])
def test_each_format_reads_back_as_the_same_rules(tmp_path, format):
    arguments = "square", "--states", 5, "--symmetry", "rotation", "--format", format
    outcome = cli("find", *arguments, "-o", tmp_path / "new" / "rules", "--json")
    expected = find("square", 5, symmetry="rotation").rules
    assert (outcome.code, outcome.json["count"], outcome.json["complete"]) == (0, 4, True)
    assert [table(load_rule(file)) for file in outcome.json["files"]] == list(map(table, expected))


def test_tables_too_large_to_fill_directly(monkeypatch):
    expected = find("tri", 5, symmetry="rotation").rules
    monkeypatch.setattr("ncca_prove.counting.tables.DIRECT_TABLE", 0)
    assert list(map(table, find("tri", 5, symmetry="rotation").rules)) == list(map(table, expected))


def test_standard_output_holds_the_rules_and_nothing_else():
    arguments = "find", "line:3", "--states", 2
    lines, files = cli(*arguments, "--format", "json"), cli(*arguments)
    assert [number(load_rule(found)) for found in lines.objects] == ELEMENTARY
    assert lines.err.startswith("5 conserving rules")
    tables = cli(*arguments, "--json").json["rules"]
    assert [number(load_rule(found)) for found in tables] == ELEMENTARY
    assert all("table" in found for found in tables)
    documents = [tomllib.loads(part) for part in files.out.split("\n\n") if part.strip()]
    assert [number(load_rule(found)) for found in documents] == ELEMENTARY


def test_a_rule_with_a_two_cell_flow_streams_as_that_flow():
    arguments = "find", "tri", "--states", 4, "--symmetry", "rotation", "--nontrivial"
    assert cli(*arguments, "--format", "json").json["flow"] == [[0, 3, 1]]
    assert tomllib.loads(cli(*arguments).out)["flow"] == [[0, 3, 1]]


def test_a_closed_pipe_ends_an_endless_stream_quietly():
    command = [sys.executable, "-m", "ncca_prove", "find", "line:3", "--states", "5"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"# rule-000001\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_a_time_limit_is_undecided_and_keeps_whole_files(tmp_path):
    find("line:3", 2)  # Loading the compiled search is not to use up the time.
    outcome = cli("find", "line:3", "--states", 5, "-o", tmp_path, "--timeout", 0.5)
    files = list(tmp_path.iterdir())
    assert outcome.code == 3 and f"found until then: {len(files):,}" in outcome.err
    assert all(load_rule(file).states == (0, 1, 2, 3, 4) for file in files[-3:])


def test_files_left_from_a_longer_run_are_pointed_out(tmp_path):
    assert not find("line:3", 2, output=tmp_path).notes
    assert (
        "from rule-000005.toml on" in find("line:3", 2, output=tmp_path, nontrivial=True).notes[0]
    )


def test_an_input_is_never_overwritten(tmp_path):
    path = tmp_path / "rule-000001.toml"
    for content, options in [
        ("table = [[0, 0, 0]]\n", {"lattice": "line:2", "require": path}),
        ("dimension = 1\n[[cells]]\nneighbours = [[1]]\n", {"lattice": path}),
    ]:
        path.write_text(content)
        with pytest.raises(InputError, match="this is an input"):
            find(states=2, output=tmp_path, **options)
        assert path.read_text() == content


def test_rules_kept_in_memory_have_a_limit(monkeypatch):
    monkeypatch.setattr(api, "MAX_KEPT_ENTRIES", 1_000)
    with pytest.raises(Undecided, match="limit of 1,000 table entries"):
        find("line:3", 3)
    assert find("line:3", 3, each=lambda rule: None).count == 144


@pytest.mark.parametrize(
    ("name", "fault", "cause"),
    [
        ("solutions", lambda problem, labels: [(1, 1, 1)], "outside the states"),
        ("answer", lambda *arguments: Answer(("table",), object()), "table check refutes"),
        (
            "whole_problem",
            lambda system, required=(): whole_problem(system),
            "lacks a required entry",
        ),
    ],
)
def test_a_wrong_rule_is_caught_on_its_way_out(monkeypatch, name, fault, cause):
    monkeypatch.setattr(listing, name, fault)
    with pytest.raises(InternalError, match=cause):
        find("line:3", 2, require="0,1,0=1")


@pytest.mark.slow
@settings(max_examples=60)
@given(st.lists(st.tuples(st.sampled_from(TERNARY[1:-1]), st.integers(0, 2)), max_size=5))
def test_completions_and_conflicts_agree_with_filtering_all_rules(ternary_rules, entries):
    def having(wanted):
        return [table(r) for r in ternary_rules if all(r(x) == y for x, y in wanted)]

    rows = [[*inputs, output] for inputs, output in entries]
    result = find("line:3", 3, require=rows)
    assert list(map(table, result.rules)) == having(entries)
    assert count("line:3", 3, require=rows).count == len(having(entries))
    clash = [(inputs, output) for inputs, output, _ in result.conflict]
    assert bool(clash) == (result.verdict == "refuted") == (not having(entries))
    if clash:
        assert set(clash) <= set(entries) and not having(clash)
        assert all(having(set(clash) - {entry}) for entry in clash)


def test_a_conflict_is_named_with_its_lines(tmp_path):
    path = tmp_path / "part.csv"
    path.write_text("0,1,0,0\n1,1,0,1\n1,0,0,0\n")
    arguments = "find", "line:3", "--states", 2, "--require", path, "--require", "0,0,1=0"
    outcome = cli(*arguments, "-o", tmp_path / "rules")
    assert outcome.code == 1 and not (tmp_path / "rules").exists()
    assert "No conserving rule has these 3 entries together" in outcome.words
    assert "part.csv:3" in "".join(outcome.out.split()) and "δ(1,1,0)" not in outcome.out
    assert cli(*arguments, "--json").json["conflict"] == [[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 1, 0]]


def test_entries_conflict_through_the_symmetry():
    entries = ["0,3,0,0=1", "3,3,3,3=3", "0,0,3,0=0"]
    assert find("tri", 4, require=entries, limit=1).count == 1
    clash = find("tri", 4, symmetry="rotation", require=entries).conflict
    assert [entry[:2] for entry in clash] == [((0, 3, 0, 0), 1), ((0, 0, 3, 0), 0)]


def test_entries_that_leave_only_the_identity_do_not_conflict():
    outcome = cli("find", "line:3", "--states", 2, "--nontrivial", "--require", "0,1,0=1", "--json")
    assert (outcome.code, outcome.json["count"]) == (0, 0)


def test_entries_are_states_and_not_their_positions():
    (rule,) = find("line:3", "-4,6", require=["6,-4,-4=6", "−4, 6, 6 = 6"]).rules
    assert table(rule) == table(load_rule("W184"))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("part.csv", b"\xef\xbb\xbf1;0;0;1\r\n0;1;1;1\r\n"),
        ("part.toml", b"table = [[1, 0, 0, 1], [0, 1, 1, 1]]"),
        ("a=1", json.dumps({"table": [[1, 0, 0, 1], [0, 1, 1, 1]]}).encode()),
    ],
)
def test_partial_tables_in_files(tmp_path, monkeypatch, name, content):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_bytes(content)
    assert list(map(number, find("line:3", 2, require=name).rules)) == [184]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--require", "0,1=1"), "has 3 inputs and the next state, as in 0,1,0=0"),
        (("--require", "0,1,0,1"), "as in 0,1,0=0"),
        (("--require", ""), "as in 0,1,0=0"),
        (("--require", "0,x,0=1"), "--require 0,x,0=1: expected an integer, found 'x'"),
        (("--require", "0,1,0=2"), "2 is not one of the states"),
        (("--require", "0,1,0=" + "9" * 2_000), "limit of 1,000 digits"),
        (("--require", "k=2.csv"), "k=2.csv: cannot read the file"),
        (("--limit", 0), "must be 1 or more"),
        (("--format", "doc"), "unknown format 'doc'"),
        (("--format", "npy"), "give a folder"),
        (("-o", __file__), "cannot make the folder"),
    ],
)
def test_bad_options(options, cause):
    outcome = cli("find", "line:3", "--states", 2, *options)
    assert outcome.code == 2 and cause in outcome.err and not outcome.out


SPACE = system_of("line:2", "none", 2).space
JUNK = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 2) | st.floats() | st.binary(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(st.tuples(st.integers(0, 2), st.integers(0, 1)) | st.just("table"), inner)
    ),
    max_leaves=8,
)


@settings(max_examples=400)
@given(st.from_regex(r"[-−01, =x\x00\ud800]{0,9}|[01],[01]=[012]", fullmatch=True) | JUNK)
def test_anything_as_a_requirement_gives_entries_or_a_message(given_entries):
    try:
        entries, _ = load_requirements(api.sources_of(given_entries), SPACE)
    except InputError as error:
        assert error.cause
    else:
        assert all(len(inputs) == 2 and {*inputs, out} <= {0, 1} for inputs, out, _ in entries)


def test_required_entries_in_another_order(tmp_path):
    (tmp_path / "rows.csv").write_text("0,1,0,1\n1,1,0,0\n")
    (tmp_path / "rows.toml").write_text("table = [[0, 1, 0, 1], [1, 1, 0, 0]]")
    forms = ["0,1,0=1", "1,1,0=0"], [[0, 1, 0, 1], [1, 1, 0, 0]], {"010": 1, "110": 0}
    for require in (*forms, tmp_path / "rows.csv", tmp_path / "rows.toml"):
        found = count("line:3", 2, require=require, order="c,l,r").required
        assert [row[:2] for row in found] == [((1, 0, 0), 1), ((1, 1, 0), 0)]
    with pytest.raises(InputError, match="there are none"):
        find("line:3", 2, order="rows")


@pytest.mark.parametrize(
    ("lattice", "states", "symmetry", "function"),
    [("square", 5, "rotation", "h(x1, x2)"), ("hex", 3, "rotation", "Phi(g, x1, x6, x2)")],
)
def test_a_long_table_is_printed_by_its_flows(lattice, states, symmetry, function):
    arguments = "--states", states, "--symmetry", symmetry, "--nontrivial", "--limit", 1
    printed = cli("find", lattice, *arguments).out
    (rule,) = find(lattice, states, symmetry=symmetry, nontrivial=True, limit=1).rules
    assert function in printed and printed.count("\n") < 50
    assert np.array_equal(load_rule(tomllib.loads(printed)), rule)


def test_flows_that_give_another_rule_are_not_printed(monkeypatch):
    other = 'lattice = "square"\nstates = 5\nnext = "g"'
    monkeypatch.setattr("ncca_prove.report.printed_rules._by_flows", lambda *_: other)
    outcome = cli("find", "square", "--states", 5, "--symmetry", "rotation", "--nontrivial")
    assert outcome.code == 4 and "do not give the rule back" in outcome.err
