"""Reading groups, and deciding their words, against matrices."""

import copy
import random
from itertools import combinations

import numpy as np
import pytest

from ncca_prove import InputError, InternalError, Undecided, load_lattice
from ncca_prove.space.groups import group as deciding
from ncca_prove.space.groups.actions import ActionSearch
from ncca_prove.space.groups.derivations import Enumeration
from ncca_prove.space.groups.quotients import finite_quotient
from ncca_prove.space.groups.words import Presentation, read_relation, read_word
from ncca_prove.space.lattice import relative, shifted
from ncca_prove.space.lattice_data import lattice_from_data, lattice_to_data
from tests.helpers.support import ROOT, cli
from tests.judges.groups import MATRICES, element

HIGMAN = "<a,b,c,d | a b a^-1 = b^2, b c b^-1 = c^2, c d c^-1 = d^2, d a d^-1 = a^2>"


def neighbours(lattice):
    return [lattice.written(cell) for cell in lattice.neighbourhoods[0][1:]]


def cells(lattice, *words):
    return tuple(lattice.at(read_word(word, lattice.presentation.generators)) for word in words)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("a b a^-1 b^-1", "a b a^-1 b^-1"),
        ("aba^-1b^-1", "a b a^-1 b^-1"),
        ("ab^2", "a b^2"),
        ("(a b)^-2", "b^-1 a^-1 b^-1 a^-1"),
        ("a*b·a", "a b a"),
        ("a²b⁻¹", "a^2 b^-1"),
        ("a^{-2} b^(3)", "a^-2 b^3"),
        ("((a)^2 b)^2 1", "a^2 b a^2 b"),
        ("a b b^-1 a^0", "a"),
        ("x1x1^-1", "1"),
    ],
)
def test_words_as_people_write_them(text, word):
    names = ("a", "b", "x1")
    assert Presentation(names, ()).spelled(read_word(text, names)) == word


def test_equations_and_commutators_are_relations():
    def relators(text):
        return list(map(Presentation(("a", "b"), ()).spelled, read_relation(text, ("a", "b"))))

    assert relators("a^2 = b^3 = 1") == ["a^2", "b^3"]
    assert relators("a^2 = b^3 = (ab)") == ["a^2 b^-3", "b^2 a^-1"]
    assert relators("[a, b^2]") == relators("a b^2 = b^2 a") == ["a b^2 a^-1 b^-2"]
    assert load_lattice("⟨a, b | a², b³⟩").graph == load_lattice("modular").graph


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<a, b | a^2, c^3>", "relation 2, 'c^3': unknown generator 'c'; the generators are a, b"),
        ("<a, b | A b>", "unknown generator 'A'"),
        ("<a, b | (a b^2>", "relation 1, '(a b^2': a bracket is not closed"),
        ("<a, b | a b)>", "unexpected ')'"),
        ("<a, b | a^b>", "^ needs a whole number"),
        ("<a, b | a^2^3>", "unexpected '^3'"),
        ("<a, b | a^1.5>", "unexpected '.'"),
        ("<a, b | a 2>", "unexpected '2'"),
        ("<a, b | a *>", "unexpected '*'"),
        ("<a, b | a^2,, b^2>", "relation 2, '': a word is missing"),
        ("<a, b | a = >", "a word is missing"),
        ("<a, b | a [a, b]>", "authors define [a, b] in two ways"),
        ("<a, b, c | [a)^2(b, c]>", "unexpected ')'"),
        ("<a, b, ab | aba>", "'aba' can be read in two ways"),
        ("<a, b | a^201>", "longer than the limit of 200 letters"),
        ("<a, b | ((a^99)^99)^99999999999999999999>", "longer than the limit of 200 letters"),
        (f"<a | {'(' * 51}a{')' * 51}>", "nested deeper than the limit of 50"),
        (f"<a | {', '.join(['a^2'] * 401)}>", "relations has 401 entries; the limit is 400"),
        (f"<{','.join(f'x{i}' for i in range(27))}>", "generators has 27 entries; the limit is 26"),
        (f"<{','.join(f'x{i}' for i in range(14))}>", "give 28 neighbours; the limit is 26"),
        ("<a, a | >", "the generator a is listed twice"),
        ("<a b | a^2>", "generator 1, 'a b', must be a letter"),
        ("<a, b | a^2", "is not a presentation"),
        ("<a, b | a^2, a^3>", "in this group the neighbour a is 1"),
        ("<a, b | a b>", "the neighbour b equals the neighbour a^-1"),
        ("<a, b | a b a^-1 = b^2, b a b^-1 = a^2>", "the neighbour a is 1"),
        ("tree:27", "tree:N takes from 1 generator to the limit of 26"),
        ("free:0", "free:N takes from 1 generator to the limit of 13"),
    ],
)
def test_a_bad_presentation_is_refused_with_its_place(text, message):
    with pytest.raises(InputError) as caught:
        load_lattice(text)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("rest", "line", "message"),
    [
        ('relations = [\n"a^2",\n"b c"]', 4, "relation 2, 'b c': unknown generator 'c'"),
        ('relations = ["a^2"]\nneighbours = ["a",\n"a^3"]', 4, "a^3 equals the neighbour a"),
        ('relations = ["a^2"]\nneighbours = ["b", "a a"]', 3, "the neighbour a^2 is 1"),
        ('neighbours = ["b b^-1"]', 2, "the neighbour b b^-1 is 1"),
        ("neighbours = [[1, 0]]", 2, "it must be text"),
        ('relations = "a^2"', 2, "relations must be a list"),
        ("dimension = 2", 2, "unknown key 'dimension'"),
        ('name = "modular"', 2, "modular is a built-in lattice"),
        ("[symmetries]\nswap = [[2, 1]]", 3, "not a permutation of the neighbours 1 to 4"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, rest, line, message):
    (path := tmp_path / "group.toml").write_text(f'generators = ["a", "b"]\n{rest}\n')
    outcome = cli("theorem", path)
    assert outcome.code == 2
    assert f"group.toml:{line}:" in outcome.err.replace("\n", "")
    assert message in " ".join(outcome.err.split())


def test_the_saved_sample_opens_and_is_written_back():
    lattice = load_lattice(ROOT / "tests/samples/group.toml")
    assert neighbours(lattice) == ["b^-1", "a", "a b", "b", "a^-1", "b^-1 a^-1"]
    assert lattice.symmetry("rotation").order == 6
    assert lattice_from_data(lattice_to_data(lattice)) == lattice


def test_an_older_lattice_may_bear_the_name_of_a_group():
    data = {"name": "modular", "dimension": 1, "cells": [{"neighbours": [[2]]}]}
    assert load_lattice(data).dimension == 1


def test_an_inverse_is_a_neighbour_only_if_it_differs():
    assert neighbours(load_lattice("modular")) == ["a", "b", "b^-1"]
    assert neighbours(load_lattice("<a, b | a^6, a^4>")) == ["a", "b", "b^-1"]


@pytest.mark.parametrize("name", MATRICES)
def test_words_are_one_cell_exactly_if_their_matrices_are_equal(name):
    lattice, rng = load_lattice(name), random.Random(name)
    letters = [x + power for x in lattice.presentation.generators for power in ("", "^-1")]
    words = [" ".join(rng.choices(letters, k=rng.randint(1, 4))) for _ in range(60)]
    found = [
        (cell, element(name, w)) for w, cell in zip(words, cells(lattice, *words), strict=True)
    ]
    assert all((a == b) == (x == y) for (a, x), (b, y) in combinations(found, 2))
    assert all(element(name, lattice.written(cell)) == matrix for cell, matrix in found)


def test_a_finite_group_has_as_many_cells_as_elements():
    lattice = load_lattice("<a, b | a^2, b^3, (a b)^5>")
    found = [lattice.origin()]
    for cell in found:
        found += set(lattice.inputs(cell)) - set(found)
    assert len(found) == finite_quotient(lattice).cell_count == 60


def test_a_shape_can_be_its_own_translate():
    lattice = load_lattice("modular")
    triangle, edge = cells(lattice, "1", "b", "b^2"), cells(lattice, "b", "b a")
    path = triangle[:2]
    assert lattice.anchors(triangle) == sorted(triangle)
    assert lattice.anchors(edge) == sorted(edge)
    assert len(lattice.anchors(path)) == 1
    assert lattice.canonical(cells(lattice, "a b", "a b^2")) == lattice.canonical(path)
    one, other = (dict(zip(edge, labels, strict=True)) for labels in ("xy", "yx"))
    assert lattice.normalised(one) == lattice.normalised(other)


def test_a_word_with_no_evidence_is_undecided_and_named(monkeypatch):
    # Higman's group is infinite and has no finite quotient, so no effort would do.
    monkeypatch.setattr(deciding, "EFFORTS", deciding.EFFORTS[:2])
    with pytest.raises(Undecided, match=r"whether the word a\^2 is 1"):
        load_lattice(HIGMAN)
    outcome = cli("theorem", HIGMAN)
    assert outcome.code == 3
    assert "the word a^2" in outcome.words + outcome.err


@pytest.mark.parametrize("fault", ["action", "derivation"])
def test_wrong_evidence_from_a_search_is_caught(monkeypatch, fault):
    if fault == "action":
        monkeypatch.setattr(ActionSearch, "moving", lambda *_: [[1, 2, 0]])
    else:
        # The search for derivations is shown another group.
        other = Presentation((fault,), (bytes(2),))
        monkeypatch.setattr(deciding, "Enumeration", lambda _: Enumeration(other))
    with pytest.raises(InternalError, match="the kernel rejected our evidence"):
        load_lattice(f"<{fault} | {fault}^4>")


def test_cells_of_a_group_cannot_pass_for_coordinates():
    lattice = load_lattice("tree:3")
    a, b = cells(lattice, "a", "b")
    for arithmetic in (shifted, relative):
        with pytest.raises((InternalError, TypeError)):
            arithmetic(a, b)
    with pytest.raises(InputError, match=r"a window needs a lattice with coordinates.*tree:3 is"):
        lattice.periodic("a window")
    assert load_lattice("free:2").graph != load_lattice("heisenberg").graph


def test_equal_lattices_name_far_cells_alike():
    first = load_lattice("<p, r | [p, r]>")
    far = cells(first, "r p^2 r")
    for second in (copy.deepcopy(first), load_lattice(lattice_to_data(first))):
        assert cells(second, "p^2 r^2") == far


@pytest.mark.parametrize("name", ["tree:3", "modular", "heisenberg", "pentagrid"])
def test_a_quotient_obeys_the_relations_and_never_varies(name):
    lattice = load_lattice(name)
    quotient = finite_quotient(lattice, 300)
    assert 100 < quotient.cell_count <= 300
    numbers = np.arange(quotient.cell_count).reshape(quotient.shape)
    inputs = np.stack([quotient.read(numbers, cell) for cell in lattice.neighbourhoods[0]], -1)
    for cell in cells(lattice, "a b", "b a b"):
        row = quotient.index(cell)[0]
        assert inputs[row].tolist() == [quotient.index(other)[0] for other in lattice.inputs(cell)]
    cells(lattice, "(a b)^3 a")
    assert finite_quotient(lattice, 300) == quotient
