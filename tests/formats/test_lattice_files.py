"""Users' lattices: files, the same data in Python, and the two that ship."""

import json
import math
import tomllib

import numpy as np
import pytest

from ncca_prove import load_lattice, load_rule, verify
from ncca_prove.space.lattice_data import lattice_from_data, lattice_to_data
from tests.helpers.reading import SAMPLES, assert_refused, refusal, saved
from tests.helpers.support import PROOFS, cli
from tests.judges.oracle import GEOMETRY, conserves_on_samples

LADDER = (SAMPLES / "lattice.toml").read_text()
SECOND = "[[-1, 1], [1, 1], [0, 0]]"
SHIPPED = [PROOFS / "lattices" / name for name in ("kagome.toml", "von-neumann-2.toml")]


def line(count):
    return f"dimension = 1\n[[cells]]\nneighbours = {[[i + 1] for i in range(count)]}\n"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (LADDER.replace(SECOND, "[[-1, 1], [1, 1]]"), 10, "cell 1 has 2 neighbours and cell 0 has"),
        (LADDER.replace("[0, 0]]", "\n[0, 2]]"), 11, "names cell 2, but the period has cells 0 to"),
        (LADDER.replace("[0, 0]]", "[0, 1]]"), 10, "cell 1 is listed as its own neighbour"),
        (LADDER.replace("[0, 0]]", "[1, 1]]"), 10, "lists the neighbour [1, 1] twice"),
        (LADDER.replace("[0, 0]]", "[0]]"), 10, "must have 1 offset, then the number of a cell"),
        (LADDER.replace("[0, 0]]", "[0, 0, 0]]"), 10, "must have 1 offset"),
        (LADDER.replace("[0, 0]]", "[0.5, 0]]"), 10, "must be an integer from -1000 to 1000"),
        (LADDER.replace("[0, 0]]", "[1001, 0]]"), 10, "must be an integer from -1000 to 1000"),
        (LADDER.replace("[0, 0]]", "7]"), 10, "cells[1].neighbours[2] must be a list; found 7"),
        (LADDER.replace(SECOND, "[]"), 10, "has 0 entries; it needs 1"),
        (LADDER.replace("neighbours", "neighbors"), 7, "unknown key 'neighbors'; the keys are"),
        (
            LADDER.replace("[2, 1, 3]", "[2, 2, 3]"),
            13,
            "not a permutation of the neighbours 1 to 3",
        ),
        (LADDER.replace("[2, 1, 3]", "[1, 0, 2]"), 13, "not a permutation"),
        (LADDER.replace("[[2, 1, 3]]", "[2, 1, 3]"), 13, "not a permutation"),
        (LADDER + "rotation = [[2, 3, 1]]", 13, "dihedral must include rotation"),
        (LADDER + "none = [[1, 2, 3]]", 14, "every lattice has the symmetry none"),
        (LADDER + "'a b' = [[1, 2, 3]]", 14, "'a b' is not a name"),
        (
            LADDER.replace("dimension = 1", ""),
            None,
            "dimension must be an integer from 1 to 13; it",
        ),
        (LADDER.replace("dimension = 1", "dimension = 14"), 4, "from 1 to 13; found 14"),
        (LADDER.replace("format = 1", "format = 2\nnovelty = 1"), 2, "format 2 is newer"),
        (LADDER.replace("ladder", "hex"), 3, "hex is a built-in lattice; choose another name"),
        (LADDER.replace("ladder", "Tri"), 3, "is a built-in lattice"),
        (LADDER.replace("ladder", "a\\nb"), 3, "name must be one line"),
        ("centre = 4\n" + LADDER, 1, "centre must be an integer from 0 to 3"),
        ("basis = [[1], [2]]\n" + LADDER, 1, "basis has 2 entries; it needs 1"),
        ("basis = [[nan]]\n" + LADDER, 1, "must hold numbers up to a million"),
        ("dimension = 1\ncells = [1]", 2, "cells[0] must be a table of keys"),
        ("# nothing", None, "the file is empty"),
        ("dimension = 1", None, "cells must be a list; it is missing"),
        ("symmetries = 1\n" + line(1), 1, "symmetries must be a table"),
        ('lattice = "hex"', 1, "unknown key 'lattice'"),
        (line(27), 3, "has 27 entries; the limit is 26"),
        (line(1) + "[[cells]]\n" * 64, 2, "has 65 entries; the limit is 64"),
        (
            line(20) + f"[symmetries]\nall = {[[2, 1, *range(3, 21)], [*range(2, 21), 1]]}",
            5,
            "more elements than the limit of 5,040",
        ),
        ("#" * 2**20 + "\n", None, "larger than the limit of 1 MiB"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_inconsistent_files(text, line, cause, tmp_path):
    assert_refused(tmp_path / "l.toml", text, line, cause, load_lattice)


def test_names(tmp_path):
    assert load_lattice(" Hex").name == "hex"
    assert load_lattice(saved(tmp_path / "mine.toml", line(2))).name == "mine"
    assert load_lattice(saved(tmp_path / "Hex.toml", line(2))).name == "custom-Hex"
    assert "nor one of hex, tri" in refusal("kagome", load_lattice).cause
    assert "line:N takes from 2 inputs" in refusal("line:1", load_lattice).cause


@pytest.mark.parametrize("name", GEOMETRY)
def test_built_in_lattices_are_the_same_kind_of_data(name):
    lattice = load_lattice(name)
    assert list(map(list, lattice.neighbourhoods)) == GEOMETRY[name]
    assert lattice_from_data(json.loads(json.dumps(lattice_to_data(lattice)))) == lattice


def test_toml_json_and_python_agree(tmp_path):
    data = tomllib.loads(LADDER)
    ladder = load_lattice(SAMPLES / "lattice.toml")
    assert load_lattice(saved(tmp_path / "l.json", json.dumps(data))) == ladder
    data["cells"] = [
        {"neighbours": tuple(map(tuple, cell["neighbours"]))} for cell in data["cells"]
    ]
    assert load_lattice(data) == ladder


def test_symmetries_number_the_neighbours_and_not_the_inputs():
    cells = [{"neighbours": [[-1], [1], [2]]}]
    data = {"dimension": 1, "centre": 1, "cells": cells, "symmetries": {"s": [[2, 1, 3]]}}
    lattice = load_lattice(data)
    assert lattice.inputs((0, 0)) == ((-1, 0), (0, 0), (1, 0), (2, 0))
    assert lattice.symmetry("s").generators == ((2, 1, 0, 3),)


def directions(lattice, site):
    """Where a cell's neighbours lie from it, as complex numbers."""
    across, down = (complex(*vector) for vector in lattice.basis)
    points = [np.add(c[:2], lattice.positions[c[2]]) for c in lattice.neighbourhoods[site]]
    return np.array([x * across + y * down for x, y in np.subtract(points[1:], points[0])])


@pytest.mark.parametrize("source", ["hex", "tri", "square", "moore", *SHIPPED], ids=str)
def test_named_symmetries_are_those_of_the_picture(source):
    lattice = load_lattice(source)
    first = directions(lattice, 0)

    def is_turned(ring):
        return np.allclose(ring, first * ring[0] / first[0]) and math.isclose(
            abs(ring[0]), abs(first[0]), rel_tol=1e-6
        )

    assert lattice.is_undirected
    assert all(is_turned(directions(lattice, site)) for site in range(lattice.sites))
    rotation, dihedral = (lattice.symmetry(name).elements for name in ("rotation", "dihedral"))
    assert len(dihedral) == 2 * len(rotation) > 2
    for element in dihedral:
        image = first[[i - 1 for i in element[1:]]]
        assert is_turned(image if element in rotation else image.conj())


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_a_rule_on_a_shipped_lattice(path):
    lattice = load_lattice(path)
    full = lattice.degree
    for leak, verdict in (([], "proved"), ([[full, full, -1]], "refuted")):
        rule = load_rule({"states": full + 1, "flow": [[0, full, 1], *leak]}, lattice=path)
        assert verify(rule, engine="table").verdict == verdict
        assert conserves_on_samples(lattice.neighbourhoods, rule, rule.states) == (not leak)


def test_a_rule_names_its_lattice_file_from_its_own_folder(tmp_path):
    ladder = saved(tmp_path / "ladder.toml", LADDER)
    path = saved(tmp_path / "r.toml", 'lattice = "ladder.toml"\nstates = 4\nflow = [[0, 3, 1]]')
    assert load_rule(path).lattice.file == str(ladder)
    outcome = cli("convert", path, ladder)
    assert (outcome.code, ladder.read_text()) == (2, LADDER)
    assert "this is an input" in outcome.err
    saved(ladder, LADDER + "none = 1")
    error = refusal(path)
    assert (error.file, error.line) == (str(ladder), 14)


def test_a_fault_in_a_lattice_inside_a_rule(tmp_path):
    text = "states = 2\nflow = []\n[lattice]\ndimension = 1\n[[lattice.cells]]\nneighbours = [[0]]"
    assert_refused(tmp_path / "r.toml", text, 6, "its own neighbour")
