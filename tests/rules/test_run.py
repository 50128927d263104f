"""`run`: stepping against the oracle, the totals, the report and bad requests."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from ncca_prove import InputError, Undecided, load_lattice, load_rule, run
from ncca_prove.rules import configurations as stepping
from ncca_prove.rules.rule import TableRule
from tests.helpers.flow_rules import flow_rule, local_function
from tests.helpers.support import PROOFS, capped, cli
from tests.judges.oracle import GEOMETRY, Torus

HEX = PROOFS / "rules" / "hex-flow.toml"
KAGOME = PROOFS / "lattices" / "kagome.toml"


def cells_of(array, torus):
    sited = np.asarray(array, object).reshape(*[torus.side] * (len(torus.cells[0]) - 1), -1)
    return {cell: sited[(*cell[-2::-1], cell[-1])] for cell in torus.cells}


def check_against_oracle(rule, delta, geometry, side, steps=3):
    answer, torus = run(rule, size=side, steps=steps, seed=1).to_json(), Torus(geometry, side)
    cells = cells_of(answer["start"], torus)
    totals = [sum(cells.values())]
    for _ in range(steps):
        cells = torus.step(delta, cells)
        totals.append(sum(cells.values()))
    assert cells_of(answer["final"], torus) == cells
    assert answer["totals"] == totals
    assert answer["constant"] == (len(set(totals)) == 1)


@pytest.mark.parametrize("side", [1, 2, 5])
@pytest.mark.parametrize("name", ["hex", "tri", "square", "moore", "cubic", "line:2", "line:5"])
def test_random_tables_step_as_the_oracle_does(name, side, monkeypatch):
    monkeypatch.setattr(stepping, "_BLOCK", 7)
    states, arity = (-4, 0, 9), len(GEOMETRY[name][0])
    table = np.random.default_rng(0).integers(3, size=(3,) * arity)
    for layout in (table, np.asfortranarray(table)):
        rule = TableRule(lattice=load_lattice(name), states=states, table=layout)
        check_against_oracle(rule, lambda v: states[table[tuple(map(states.index, v))]], name, side)


@pytest.mark.parametrize("count", [16, 17, 256, 257])
def test_keys_do_not_overflow_where_their_type_widens(count):
    table = np.random.default_rng(0).integers(count, size=(count, count))
    rule = TableRule(lattice=load_lattice("line:2"), states=tuple(range(count)), table=table)
    check_against_oracle(rule, table.__getitem__, "line:2", 600)


@pytest.mark.parametrize("unit", [1, 2**61, 10**40])
@pytest.mark.parametrize("side", [3, 20])
def test_flows_are_exact_at_any_size(unit, side):
    rule = flow_rule("tri", [[-unit, 2 * unit, unit]])
    check_against_oracle(rule, local_function(rule), "tri", side)


def test_a_lattice_file():
    lattice = load_lattice(KAGOME)
    rule = load_rule(lambda *inputs: (inputs[1] + 2 * inputs[4]) % 3, lattice=KAGOME, states=3)
    check_against_oracle(rule, lambda v: (v[1] + 2 * v[4]) % 3, lattice.neighbourhoods, 4)


def test_a_total_past_32_bits():
    rule = flow_rule("line:2", [], extra=range(70_000))
    assert run(rule, start=np.full(70_000, 69_999), steps=0).totals == (70_000 * 69_999,)


def test_a_glider_comes_round_the_torus():
    glider = np.pad([[0, 1, 0], [0, 0, 1], [1, 1, 1]], [(0, 3), (0, 5)])
    assert (run("B3/S23", start=glider, steps=4).final == np.roll(glider, (1, 1), (0, 1))).all()
    assert (run("B3/S23", start=glider, steps=4 * 24).final == glider).all()


def test_a_run_can_be_continued():
    half = run(HEX, size="9x7", steps=1, seed=5)
    whole = run(HEX, size="9x7", steps=3, seed=5)
    assert (run(HEX, start=half.final, steps=2).final == whole.final).all()


def test_a_seed_always_gives_the_same_start():
    assert run(HEX, size="6x1", steps=0, seed=1).final.tolist() == [[3, 6, 1, 6, 2, 2]]
    assert run(HEX, size="6x1", steps=0, seed=2).final.tolist() != [[3, 6, 1, 6, 2, 2]]
    counts = np.bincount(run(HEX, size=300, steps=0).final.ravel())
    assert np.allclose(counts, 300**2 / 7, rtol=0.05)


def test_a_seed_beside_a_start_is_reported_as_unused():
    assert "seed is not used" in str(run("W184", start=[0, 1], seed=4))


def test_the_report_of_a_line():
    lines = str(run("W184", start=[1, 1, 0, 0, 0], steps=2)).splitlines()
    assert [line.split() for line in lines[6:9]] == [
        ["0", "11000", "2"],
        ["1", "10100", "2"],
        ["2", "01010", "2"],
    ]
    assert lines[-1] == "The total is 2 at every step."


def test_the_first_change_is_reported_and_is_no_failure(tmp_path):
    (tmp_path / "start.txt").write_text("0 0 1 0\n")
    outcome = cli("run", "W110", "--start", tmp_path / "start.txt", "--steps", 2)
    assert outcome.code == 0
    assert "totals 1 2 3 The total is not conserved: step 1 takes it from 1 to 2." in outcome.words


def test_in_text_each_hexagon_touches_its_neighbours():
    cells = np.zeros((5, 6), int)
    cells[2, 3] = 6
    rows = str(run(HEX, start=cells, steps=1)).split("step 1: total 6\n")[1].splitlines()[:5]
    ones = {(x, y) for y, row in enumerate(rows) for x, mark in enumerate(row) if mark == "1"}
    x, y = min(ones)
    assert ones == {(x + i, y + j) for i, j in [(0, 0), (8, 0), (2, 1), (6, 1), (2, -1), (6, -1)]}


@pytest.mark.parametrize(
    ("rule", "start"), [(HEX, [[5]]), (flow_rule("line:3", [], extra=[0, 5]), [5])]
)
def test_a_small_pattern_on_a_large_torus_is_in_view(rule, start):
    rows = str(run(rule, start=start, size=601, steps=0)).split("given pattern")[1].splitlines()
    assert [row for row in rows if "050" in row.replace(" ", "")]


def test_long_runs_are_abridged():
    assert "(301 times)" in str(run(HEX, size=3, steps=300))
    report = str(run("W30", size=40, steps=300))
    assert "--json lists them all" in " ".join(report.split())
    assert len(report.splitlines()) < 130


@pytest.mark.parametrize(
    "rule",
    [
        "W110",
        HEX,
        PROOFS / "rules" / "tri-flow.toml",
        flow_rule("cubic", [[0, 6, 1]]),
        flow_rule("hex", [[0, 6 * 10**9, 10**9]]),
    ],
    ids=["line", "hex", "tri", "cubic", "long states"],
)
def test_sixty_columns(rule, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    if isinstance(rule, dict):
        (tmp_path / "rule.json").write_text(json.dumps(rule))
        rule = tmp_path / "rule.json"
    outcome = cli("run", rule, "--size", 70, "--steps", 1)
    assert max(map(len, outcome.out.splitlines())) <= 60
    assert "cells are shown" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--size", "wide"], "expected a size such as 16x16"),
        (["--size", "4x4x4"], "a size on hex looks like 16x16"),
        (["--size", "0x4"], "at least 1"),
        (["--steps", -1], "steps must be from 0"),
        (["--seed", -1], "must not be negative"),
        (["-o", "run.jpg"], "must end in one of .svg, .png, .gif, .rle, .csv, .txt"),
        (["-o", "run.png", "-o", "./run.png"], "two outputs have this name"),
        (["-o", "run.png", "-o", "absent/run.rle"], "cannot write"),
    ],
)
def test_bad_requests(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = cli("run", HEX, *arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "start", [[1, 2], [[1, 2], [3]], [[]], [[1.5]], [["1"]], [[None]], [[7]], 5, {1: 2}]
)
def test_bad_arrays(start):
    with pytest.raises(InputError):
        run(HEX, start=start)


@pytest.mark.parametrize(
    "options", [{"steps": 2.5}, {"steps": "3"}, {"seed": "a"}, {"size": ()}, {"size": 1.5}]
)
def test_bad_numbers(options):
    with pytest.raises(InputError):
        run(HEX, **options)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--size", 10**6], "limit of 67,108,864"),
        (["--steps", 10**7], "limit of 1,000,000"),
        (["--size", 800, "--steps", 10**6, "-o", "a.svg"], "the limit for .svg is 524,288"),
        (["--size", 3000, "--steps", 10**6, "-o", "a.png"], "the limit for .png is 4,194,304"),
        (["--steps", 10**6, "-o", "a.gif"], "the limit is 1,001"),
        (["--size", 2000, "--steps", 999, "-o", "a.gif"], "limit of 268,435,456"),
    ],
)
def test_limits_refuse_before_the_run(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = capped("run", HEX, *arguments, megabytes=400, seconds=4)
    assert outcome.code == 2
    assert message in outcome.err


def test_no_input_is_overwritten(tmp_path):
    files = {
        "lattice.txt": KAGOME.read_text(),
        "rule.txt": 'lattice = "lattice.txt"\nstates = [0, 1]\nflow = []\n',
        "start.txt": "0 1 0\n",
    }
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    for name, content in files.items():
        with pytest.raises(InputError, match="this is an input"):
            run(tmp_path / "rule.txt", start=tmp_path / "start.txt", output=tmp_path / name)
        assert (tmp_path / name).read_text() == content


def test_running_out_of_time_writes_nothing(tmp_path):
    with pytest.raises(Undecided):
        run(HEX, size=200, steps=10**6, timeout=0.05, output=tmp_path / "last.rle")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", [["run", HEX], ["simulate", HEX, "--on", "tri"]])
def test_an_ascii_terminal(command):
    env = os.environ | {"PYTHONIOENCODING": "ascii"}
    program = [sys.executable, "-m", "ncca_prove", *command]
    done = subprocess.run(program, capture_output=True, env=env, check=True)
    assert done.stdout.isascii()
    assert b"hex-flow" in done.stdout
    assert b"\\u" not in done.stdout
