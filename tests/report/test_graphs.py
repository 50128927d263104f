"""Drawings of Cayley graphs."""

from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest

from ncca_prove import load_lattice, run, theorem, verify
from ncca_prove.report.pictures.graphs import ball
from ncca_prove.report.pictures.tiling import layout
from ncca_prove.space.groups.words import read_word
from tests.helpers.support import cli


def hyperbolic_distance(a, b):
    return 2 * np.arctanh(abs((a - b) / (1 - a.conjugate() * b)))


@pytest.mark.parametrize(("name", "size"), [("tree:3", 46), ("free:2", 53), ("pentagrid", 21)])
def test_a_ball_has_whole_layers(name, size):
    assert len(ball(load_lattice(name), 55)) == size


@pytest.mark.parametrize("name", ["tree:3", "free:2", "tree:5"])
def test_the_edges_of_a_tree_have_one_hyperbolic_length(name):
    lattice = load_lattice(name)
    placed = layout(lattice, cells := ball(lattice, 55))
    radius = abs(placed.rim[0])
    lengths = [hyperbolic_distance(a / radius, b / radius) for a, b in placed.edges]
    assert len(lengths) == len(cells) - 1
    assert np.ptp(lengths) < 1e-6


def test_pentagons_share_a_side_exactly_if_they_are_neighbours():
    lattice = load_lattice("pentagrid")
    placed = layout(lattice, cells := ball(lattice, 70))
    corners = {x: placed.centres[x] + np.array(placed.outlines[x]) for x in cells}
    for x, y in combinations(cells, 2):
        shared = (abs(corners[x][:, None] - corners[y]) < 1e-6).sum()
        assert (shared == 2) == (y in lattice.inputs(x))


@pytest.mark.parametrize("name", ["modular", "heisenberg", "<a, b | [a, b]>", "tree:9", "<a|a^2>"])
def test_cells_of_other_graphs_do_not_overlap(name):
    lattice = load_lattice(name)
    placed = layout(lattice, ball(lattice, 55))
    assert not placed.rim
    assert min(abs(a - b) for a, b in combinations(placed.centres.values(), 2)) > 0.8


def test_witnesses_runs_and_theorems_are_drawn(tmp_path):
    leak = {"lattice": "pentagrid", "states": 2, "next": "max(g, x1)"}
    verify(leak, picture=tmp_path / "witness.svg")
    run(leak, steps=1, output=[tmp_path / "run.svg", tmp_path / "run.gif"])
    theorem("tree:3", picture=tmp_path / "theorem.svg")
    for name, words in {"witness": "e", "run": "e", "theorem": "x3"}.items():
        assert words in [node.text for node in ElementTree.parse(tmp_path / f"{name}.svg").iter()]


def test_the_terminal_lists_cells_by_their_words(tmp_path):
    (path := tmp_path / "leak.toml").write_text(
        'lattice = "modular"\nstates = 2\nnext = "g | x2 & x3"'
    )
    assert "cell b^-1:" in cli("verify", path).out


def test_a_note_defines_the_group_and_typesets_its_words():
    leak = {"lattice": "<s, t_1 | s^2, (s t_1)^3>", "states": 2, "next": "g | x2 & x3"}
    note = verify(leak).to_latex()
    assert "The cells are the elements of the group" in note
    assert ")^{3}" in note and "^{-1}" in note and "^-1" not in note


def test_a_far_cell_that_was_first_met_through_inverses_is_drawn():
    lattice = load_lattice("<u, v, w | u^2, v^2, w^2>")
    far = lattice.at(read_word("u^-1 v^-1 w^-1", lattice.presentation.generators))
    assert lattice.written(far) == "u v w"
    assert far in layout(lattice, ball(lattice, 55)).centres
