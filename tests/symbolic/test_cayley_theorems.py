"""The theorems that docs/results/cayley.md proves in words, against what the product computes."""

import json
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from ncca_prove import InputError, load_lattice, survey, theorem, verify
from ncca_prove.balances.rule_space import RuleSpace
from ncca_prove.report.commands.survey import Surveyed, group_json
from tests.helpers.support import cli, compile_latex
from tests.judges.groups import FiniteGroup, element

TWINS = (8, [1, 3, 4, 5, 7])
"""Not a complete graph, though the cells 0 and 4 read the same cells."""


def classes_of_local_patterns(group, inputs, states):
    """By exact matrices. A pattern is named by all its views from its own cells."""
    size = round(len(element(group, "1")) ** 0.5)
    cells = [np.reshape(element(group, word), (size, size)) for word in inputs]
    between = [[tuple((np.linalg.inv(a).round() @ b).flat) for b in cells] for a in cells]
    patterns = (
        [(i, state) for i, state in enumerate(filling) if state]
        for filling in product(range(states), repeat=len(cells))
    )
    return {
        frozenset(frozenset((between[i][j], state) for j, state in pattern) for i, _ in pattern)
        for pattern in patterns
        if pattern
    }


@pytest.mark.parametrize("states", [2, 3])
@pytest.mark.parametrize(
    "group",
    ["tree:3", "heisenberg", "pentagrid", "modular", "<a | a^2>", "<a | a^3>", "<a | a^4>"],
)
def test_the_dimension_is_the_local_patterns_less_their_classes(group, states):
    lattice = load_lattice(group)
    inputs = list(map(lattice.written, lattice.neighbourhoods[0]))
    expected = states ** len(inputs) - 1 - len(classes_of_local_patterns(group, inputs, states))
    assert RuleSpace(lattice, lattice.symmetry("none"), tuple(range(states))).dimension == expected


def circulants():
    """Each undirected Cayley graph of a cyclic group of order up to 6."""
    for order in range(2, 7):
        for size in range(1, order // 2 + 1):
            for half in combinations(range(1, order // 2 + 1), size):
                yield order, sorted({*half, *(order - step for step in half)})


@pytest.mark.parametrize(("order", "steps"), [*circulants(), TWINS], ids=str)
def test_symmetric_rules_have_a_two_cell_flow_except_on_complete_graphs(order, steps):
    group = {
        "generators": ["a"],
        "relations": [f"a^{order}"],
        "neighbours": [f"a^{s}" for s in steps],
    }
    is_subgroup = all((a + b) % order in (0, *steps) for a, b in product(steps, repeat=2))
    found = theorem(group, symmetry="permutation", states=2)
    assert found.two_cell_flow == (not is_subgroup or len(steps) == 1)


def test_the_rule_on_a_complete_graph_conserves_and_has_no_flow():
    table = np.indices((3,) * 4)[0]
    for inputs in np.ndindex(table.shape):
        if sorted(inputs) == [0, 1, 1, 2]:
            table[inputs] = 1
    neighbours = ["a", "a^2", "a^3"]
    assert FiniteGroup("<a | a^4>", neighbours, 2).conserves(table)
    group = {"generators": ["a"], "relations": ["a^4"], "neighbours": neighbours}
    result = verify(table, lattice=group, states=3)
    assert result
    assert result.mismatch


def test_several_groups_give_a_table(tmp_path):
    page = tmp_path / "note.html"
    outcome = cli("theorem", "tree:3", "<a|a^3>", "--states", "3", "--json", "--html", page)
    tree, triangle = json.loads(outcome.out)["groups"]
    # On a triangle, each orbit of rotations goes to any filling with the same total.
    assert (tree["count"], triangle["count"]) == (103, (3 * 6**2 * 7) ** 2)
    assert (tree["symmetric_two_cell_flow"], triangle["symmetric_two_cell_flow"]) == (True, False)
    assert "571,536" in page.read_text(encoding="utf-8")


def test_no_flow_is_claimed_only_with_a_rule_that_has_none():
    (found,) = survey(["<a|a^3>"]).groups
    without = replace(found.symmetric, no_flow=None)
    assert group_json(Surveyed(found.general, without, 9))["symmetric_two_cell_flow"] is None


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["tree:3", "hex"], "ask about hex alone"),
        (["tree:3", "free:2", "--symmetry", "rotation"], "--symmetry takes one lattice"),
        (["tree:3", "free:2", "--lean", "x.lean"], "--lean takes one lattice"),
    ],
)
def test_what_is_for_one_lattice_is_refused(arguments, cause):
    outcome = cli("theorem", *arguments)
    assert (outcome.code, cause in outcome.err) == (2, True)


@pytest.mark.parametrize("groups", [[], "tree:3"])
def test_a_survey_needs_a_list(groups):
    with pytest.raises(InputError, match="a list"):
        survey(groups)


@pytest.mark.slow
def test_the_note_compiles_whatever_a_group_is_called(tmp_path):
    hostile = {"name": "<\\input{x}%_$", "generators": ["a_1"], "relations": ["a_1^4"]}
    survey([hostile, "<a_1, b | a_1^2, (a_1 b)^3>", "modular"], latex=tmp_path / "note.tex")
    compile_latex(tmp_path / "note.tex")
