"""`convert`: round trips keep the function, and other programs can read what is written."""

import csv
import json
import tomllib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ncca_prove import InputError, convert, load_lattice, load_rule
from ncca_prove.formats.tables import rows_to_write as listing
from ncca_prove.formats.writing.rule_files import FORMATS, LINE_FORMATS, rule_bytes
from ncca_prove.rules import orbit_rows as rows
from tests.helpers.reading import SAMPLES, agrees, lopsided, saved, spill, table_rows
from tests.helpers.support import PROOFS, cli

KAGOME = PROOFS / "lattices" / "kagome.toml"
HOSTILE = ["\\input{x}", "100%_", "<script>", "[red]x", "=1+1", 'a;=2,"\t', "@TREE", "δ 'q'"]


def random_function(lattice, symmetry, states, seed):
    """Mostly, a cell keeps its state. A uniform background always does."""
    group, rng, chosen = lattice.symmetry(symmetry), np.random.default_rng(seed), {}

    def delta(inputs):
        key = min(group.orbit(inputs)) if not group.is_full else group.canonical(inputs)
        if key not in chosen:
            moves = len(set(inputs)) > 1 and rng.random() < 0.4
            chosen[key] = states[rng.integers(len(states))] if moves else inputs[lattice.centre]
        return chosen[key]

    return delta


@pytest.mark.slow
@given(
    st.sampled_from(["tri", "square", "hex", "cubic", "line:2", "line:3", "line:5", KAGOME]),
    st.sampled_from([[0], [0, 1], [0, 1, 2], [0, 2, 7], [-4, 1], [-(10**20), 0, 300]]),
    st.data(),
)
def test_round_trips(tmp_path, source, states, data):
    lattice = load_lattice(source)
    states = states[: 2 if lattice.arity > 5 else 3]
    symmetry = data.draw(st.sampled_from([symmetry.name for symmetry in lattice.symmetries]))
    delta = random_function(lattice, symmetry, states, data.draw(st.integers(0, 99)))
    rule = load_rule(delta, lattice=lattice, states=states)
    cannot = {"npy"} if states != list(range(len(states))) else set()
    cannot |= {"rule"} if source in ("cubic", "line:5", KAGOME) else set()
    for format in data.draw(st.permutations(FORMATS)):
        path = tmp_path / f"r.{format}"
        if format in cannot:
            with pytest.raises(InputError):
                convert(rule, path)
            continue
        result = convert(rule, path, symmetry=data.draw(st.sampled_from([None, symmetry])))
        needs_lattice = any("as --lattice" in note for note in result.notes[len(rule.notes) :])
        given = {"lattice": lattice, "states": states} if format in LINE_FORMATS else {}
        rule = load_rule(path, **({"lattice": lattice} if needs_lattice else given))
        assert rule.lattice == lattice
        assert agrees(rule, delta, states)


@pytest.mark.parametrize("symmetry", ["none", "rotation", "permutation"])
@pytest.mark.parametrize("format", ["toml", "rule"])
def test_round_trips_of_tables_too_large_to_expand(symmetry, format, tmp_path):
    listed = [[0, 16, 1, 0, 0, 2, 0, 0, 0, 9], [7, 7, 7, 7, 7, 7, 7, 7, 3, 0]]
    data = {"lattice": "moore", "symmetry": symmetry, "states": 17, "default": "unchanged"}
    convert(data | {"table": listed}, tmp_path / f"r.{format}")
    convert(tmp_path / f"r.{format}", tmp_path / "again.json")
    again = json.loads((tmp_path / "again.json").read_text())
    group = load_lattice("moore").symmetry(symmetry)
    assert again["symmetry"] == symmetry
    assert again["table"] == [[*group.canonical(row[:-1]), row[-1]] for row in listed]


@pytest.mark.parametrize("name", ["tri", "line:3", "square"])
def test_rows_found_in_a_diagram_are_those_of_the_table(name, monkeypatch):
    lattice = load_lattice(name)
    for symmetry in lattice.symmetries:
        delta = random_function(lattice, symmetry.name, range(3), 0)
        table = table_rows(delta, range(3), lattice.arity)
        monkeypatch.setattr(rows, "SMALL_TABLE", 0)
        rule = load_rule({"lattice": name, "table": table})
        assert agrees(rule, delta, range(3))
        least = [row for row in table if tuple(row[:-1]) == min(symmetry.orbit(row[:-1]))]
        changing = [row for row in least if row[-1] != row[lattice.centre]]
        assert sorted(listing.changing_rows(rule, symmetry).tolist()) == changing


@pytest.mark.parametrize("flow", [[[0, 3, 1]], [[0, 3, 1], [3, 0, 0]], [[0, 3, 0], [3, 0, -1]]])
@pytest.mark.parametrize("format", FORMATS)
def test_flows(flow, format, tmp_path):
    path = tmp_path / f"r.{format}"
    rule = convert({"lattice": "tri", "states": 4, "flow": flow}, path).rule
    assert agrees(load_rule(path, lattice="tri", states=4), rule, range(4))
    if format == "json":
        assert json.loads(path.read_text())["flow"] == flow


def test_other_programs_read_the_files(tmp_path):
    for format in FORMATS:
        convert(SAMPLES / "Spill.table", tmp_path / f"r.{format}")
    table = table_rows(spill, range(4), 4)
    header, *cells = csv.reader((tmp_path / "r.csv").read_text().splitlines())
    assert header == ["centre", "n1", "n2", "n3", "next"]
    assert [list(map(int, row)) for row in cells] == table
    assert np.load(tmp_path / "r.npy").ravel().tolist() == [row[-1] for row in table]
    data = tomllib.loads((tmp_path / "r.toml").read_text())
    assert data == json.loads((tmp_path / "r.json").read_text())
    assert (data["format"], data["symmetry"], data["quiescent"]) == (1, "permutation", 0)


@pytest.mark.parametrize(
    ("source", "name", "cause"),
    [
        ("W184", "r.xlsx", "must end in one of .toml, .json, .csv, .npy, .rule"),
        ({"lattice": "tri", "states": [1, 2], "flow": []}, "r.npy", "has the states 0 to k − 1"),
        ({"lattice": "moore", "states": 17, "flow": []}, "r.npy", "the limit of 2 GiB"),
        ({"lattice": "moore", "states": 17, "flow": []}, "r.csv", "the limit of 5,000,000"),
        ("345/2/30", "r.toml", "more rows than the limit of 5,000,000"),
        ({"lattice": "cubic", "states": 2, "flow": []}, "r.rule", "cannot run lattice cubic"),
        ({"lattice": "hex", "states": 257, "flow": []}, "r.rule", "at most 256 states"),
        ({"lattice": "tri", "states": 129, "flow": []}, "r.rule", "at most 128 states"),
        ("W1", "r.rule", "Golly needs a quiescent state"),
    ],
    ids=range(9),
)
def test_a_format_that_cannot_hold_the_rule_writes_nothing(source, name, cause, tmp_path):
    with pytest.raises(InputError, match=cause) as caught:
        convert(source, tmp_path / name)
    assert caught.value.file == str(tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_symmetry_that_the_rule_lacks_is_not_written():
    with pytest.raises(InputError, match="does not have rotation symmetry"):
        rule_bytes(load_rule(lopsided, lattice="tri", states=3), "toml", "rotation")


def test_the_command(tmp_path):
    path = tmp_path / "r.toml"
    outcome = cli("convert", SAMPLES / "table.csv", path)
    assert outcome.code == 0
    assert "a flow of 1 pair" in outcome.words
    assert "assumed lattice tri" in outcome.words
    assert cli("convert", SAMPLES / "flow.toml", path, "--states", "0..2", "--json").json == {
        "verdict": "proved",
        "output": str(path),
        "format": "toml",
        "lattice": "tri",
        "states": [0, 1, 2],
        "notes": [],
    }


@pytest.mark.parametrize("name", HOSTILE)
@pytest.mark.parametrize("format", FORMATS)
def test_hostile_names_stay_text(name, format, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "60")
    label = name.replace("\t", "")
    lattice = {"name": label, "dimension": 1, "cells": [{"neighbours": [[1], [-1]]}]}
    table = table_rows(lambda x: x[1], [0, 1], 3)
    source = saved(tmp_path / "in", json.dumps({"name": label, "lattice": lattice, "table": table}))
    outcome = cli("convert", source, f"{name}.{format}")
    assert f"rule {label}, on {label} with" in outcome.words
    assert max(map(len, outcome.out.splitlines())) <= 60
    is_bare = format in ("csv", "npy", *LINE_FORMATS)
    again = load_rule(f"{name}.{format}", lattice=lattice if is_bare else None)
    assert again.lattice.name == label
    assert agrees(again, lambda x: x[1], [0, 1])
    if format == "csv":
        header = (tmp_path / f"{name}.csv").read_text().partition("\n")[0]
        assert header.count(",") == 3
        assert not set(header) & set('=;"\t@+')
    if format == "rule":
        assert "which should be plain" in outcome.words


def test_a_table_that_is_a_two_cell_flow_is_written_as_one(tmp_path):
    convert(PROOFS / "rules" / "tri-flow.toml", tmp_path / "table.csv")
    assert convert(tmp_path / "table.csv", tmp_path / "flow.toml").summary == "a flow of 1 pair"
    assert (
        load_rule(tmp_path / "flow.toml").dense() == load_rule(tmp_path / "table.csv").dense()
    ).all()
    assert convert("W184", tmp_path / "traffic.toml").summary.startswith("a table")


def test_a_dash_is_not_taken_for_the_name_of_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("convert", "W184", "-", "--format", "lut").code == 2
    assert not list(tmp_path.iterdir())
