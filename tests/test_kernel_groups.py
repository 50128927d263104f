"""The kernel on Cayley graphs: a certificate written by hand, and attempts to deceive it."""

import json

import pytest

from ncca_prove import kernel, load_lattice
from tests.helpers.support import ROOT, cli
from tests.judges.certificates import (
    altered,
    assume,
    balance,
    certificate,
    identity,
    places,
    sufficiency,
)
from tests.test_kernel import rejection, replay

RING = {
    "generators": ["a"],
    "relations": ["a a a a"],
    "neighbours": ["a", "a^-1"],
    "actions": [[[1, 2, 3, 0]]],
    "derivations": [{"word": "a^-1 a^-1 a^-1 a^-1", "product": [["a", 0, -1]]}],
}
"""A ring of four cells. Both 1 and a^2 read the cells a and a^-1."""
LINE = RING | {"relations": [], "actions": [[[1, 2, 3, 4, 0]]], "derivations": []}
APART = (
    "delta(q,x,y) + delta(q,y,x) + delta(x,q,q) + delta(y,q,q) = x + y + 2 q",
    balance(["a", "x"], ["a^-1", "y"]),
)
SAMPLE = ROOT / "tests/samples/certificate-group.json"


def on(lattice, *steps, symmetry="none"):
    return certificate(lattice, symmetry, *steps) | {"format": 2}


def test_the_statement_gives_the_group_and_the_balance_follows_its_cycles():
    assert replay(on(RING, identity("apart", *APART))).splitlines()[0] == (
        "Cayley graph of <a | a a a a> with the neighbours a, a^-1, symmetry none."
    )
    assert "do not add up" in rejection(on(LINE, identity("apart", *APART)))


def test_translates_cancel_only_as_the_group_says():
    across = sufficiency("across", "g x y", "g + h(x,y) - h(y,x)", [])
    along = sufficiency("along", "g x y", "g + f(g,x,q) - f(y,g,q) + f(q,q,q) - f(q,q,q)", [])
    assert replay(on(RING, across, along))
    assert replay(on(LINE, along))
    assert "does not cancel" in rejection(on(LINE, across))
    backwards = sufficiency("backwards", "g x y", "g + f(g,x) - f(g,y)", [])
    assert "does not cancel" in rejection(on(RING, backwards))


def test_an_edge_can_be_its_own_reverse():
    pair = {**LINE, "relations": ["a a"], "neighbours": ["a"], "actions": [[[1, 0]]]}
    pair["derivations"] = [{"word": "a^-1 a^-1", "product": [["1", 0, -1]]}]

    def flow(times):
        use = assume(0, times, x=["1"], y=["a"])
        return on(pair, sufficiency("flow", "g x", "g + f(g,x)", ["f(x,y) = - f(y,x)"], use))

    assert replay(flow("1/2"))
    assert "does not cancel" in rejection(flow(1))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"derivations": []}, "nothing shows whether a^-1 a^-1 a^-1 a^-1 is 1"),
        ({"relations": [], "derivations": []}, "nothing shows whether"),
        ({"relations": []}, "derivation 1: a factor cites no relation or earlier word"),
        ({"actions": []}, "no action parts two inputs"),
        ({"actions": [[[1, 0]]]}, "no action parts two inputs"),
        ({"neighbours": ["a", "a a a a a"]}, "no action parts two inputs"),
        ({"actions": [[[1, 2, 3, 4, 0]]]}, "action 1: a relation moves a point"),
        ({"actions": [[[1, 2, 3, 0]], [[1, 2, 0]]]}, "action 2: a relation moves a point"),
        ({"actions": [[[1, 2, 3, 3]]]}, "a does not permute the points"),
        ({"actions": [[[1, 2, 3, -4]]]}, "a does not permute the points"),
        ({"actions": [[[True, 2, 3, 0]]]}, "expected int"),
        ({"actions": [[]]}, "a permutation is missing"),
        ({"generators": ["a", "a"]}, "a generator is repeated"),
        ({"generators": ["a | a"]}, "bad name"),
        ({"generators": []}, "there is no generator"),
        ({"neighbours": []}, "a rule needs 2 to 27 inputs"),
        ({"neighbours": ["a"] * 27}, "a rule needs 2 to 27 inputs"),
        ({"relations": ["a^4"]}, "'a^4' is not a word"),
        ({"relations": [""]}, "'' is not a word"),
        ({"centre": 1}, "expected just the keys"),
    ],
)
def test_wrong_evidence_about_the_group(changes, message):
    assert message in rejection(on(RING | changes, identity("apart", *APART)))


@pytest.mark.parametrize(
    ("product", "message"),
    [
        ([["1", 0, 1]], "the product is another word"),
        ([], "the product is another word"),
        ([["1", 1, 1]], "cites no relation or earlier word"),
        ([["1", -1, -1]], "cites no relation or earlier word"),
        ([["1", 0, 0]], "a sign is 1 or -1"),
        ([["1", 0, -2]], "a sign is 1 or -1"),
        ([["1", 0]], "a factor is [word, index, sign]"),
    ],
)
def test_a_wrong_derivation(product, message):
    lattice = altered(RING, ("derivations", 0, "product"), product)
    assert message in rejection(on(lattice, identity("apart", *APART)))


def test_a_derivation_cannot_grow_without_limit(monkeypatch):
    monkeypatch.setattr(kernel, "MAX_TERMS", 6)
    assert kernel.CayleyGraph(RING)
    monkeypatch.setattr(kernel, "MAX_TERMS", 5)
    with pytest.raises(kernel.TooLarge, match="a product has over 5 letters"):
        kernel.CayleyGraph(RING)


def test_only_inputs_are_cells_and_only_format_2_has_groups():
    assert "neither the cell 1" in rejection(
        on(RING, identity("x", "x = x", balance(["a a", "x"])))
    )
    assert "unknown symmetry" in rejection(on(RING, identity("x", "x = x"), symmetry="rotation"))
    old = on(RING, identity("apart", *APART)) | {"format": 1}
    assert "expected just the keys neighbourhoods, centre" in rejection(old)


def test_the_saved_sample_is_accepted():
    outcome = cli("check", SAMPLE)
    assert outcome.code == 0
    assert "Cayley graph of <a, b | a a, b b b> with the neighbours a, b, b^-1" in outcome.words


def test_no_change_to_the_evidence_of_the_sample_changes_the_graph():
    lattice = json.loads(SAMPLE.read_text())["proofs"][0]["lattice"]
    reading, rejected = kernel.CayleyGraph(lattice).reading, 0
    for path, value in places(lattice):
        if path[:1] not in (("actions",), ("derivations",)):
            continue
        others = {int: [0, 1, 2, -1], str: ["1", "a", "b", f"{value} b"], list: [[], None]}
        for other in others.get(type(value), [{}]):
            try:
                assert kernel.CayleyGraph(altered(lattice, path, other)).reading == reading
            except kernel.Rejected:
                rejected += 1
    assert rejected > 100


def test_the_theorem_of_the_sample_fails_on_another_group():
    data = json.loads(SAMPLE.read_text())
    # With b of order 5 there are no triangles.
    other = data["proofs"][0]["lattice"] | {"relations": ["a a", "b b b b b"]}
    assert "relation moves a point" in rejection(altered(data, ("proofs", 0, "lattice"), other))
    true = load_lattice("<a, b | a^2, b^5>").evidence
    assert "do not add up" in rejection(altered(data, ("proofs", 0, "lattice"), true))


def test_the_cell_itself_is_the_first_input():
    swap = identity("swap", "delta(g,x,y) = delta(g,y,x)")
    assert replay(on(LINE, swap, symmetry="permutation"))


def test_the_word_that_lacks_evidence_is_named_in_its_own_letters():
    lattice = RING | {"neighbours": ["a^-1", "a"], "relations": [], "derivations": []}
    assert "whether a a a a is 1" in rejection(on(lattice, identity("x", "x = x")))


def test_a_group_may_have_the_most_inputs_and_a_word_every_letter():
    neighbours = ["a a^-1 a", *(" ".join("a" * n) for n in range(2, 27))]
    lattice = LINE | {"neighbours": neighbours, "actions": [[[*range(1, 53), 0]]]}
    assert len(kernel.CayleyGraph(lattice).inputs) == kernel.MAX_INPUTS


def test_format_2_still_has_periodic_lattices():
    line = {"neighbourhoods": [[[0, 0], [1, 0]]], "centre": 0}
    assert replay(on("hex", identity("x", "x = x"))) and replay(on(line, identity("x", "x = x")))
    assert "unknown lattice" in rejection(on("generators", identity("x", "x = x")))
