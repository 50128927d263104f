"""--reversible, --classes and --weights, and counting by extremes."""

import itertools
import json
import math
import shutil

import numpy as np
import pytest

from ncca_prove import InputError, InternalError, Undecided, count, find, reversible
from ncca_prove.counting import census, counter, question, reversible_rules, rings, units
from ncca_prove.counting.extremes import Boxes, Convolution, series_of
from ncca_prove.counting.shape import Shape, shape_of
from ncca_prove.reversibility import decision
from ncca_prove.space.lattice_data import lattice_from_data
from tests.helpers.support import PROOFS, ROOT, cli
from tests.helpers.systems import system_of
from tests.judges.enumeration import constraints_by_definition, z3_listing, z3_models
from tests.judges.known_counts import CLASSES, REVERSIBLE
from tests.judges.oracle import GEOMETRY
from tests.judges.reversibility import ORDERS, class_of, without_collisions

SAMPLES = ROOT / "tests" / "samples"
# A honeycomb whose cells read along a zigzag chain, forwards and backwards, and then across.
ZIGZAG = {
    "name": "zigzag",
    "dimension": 2,
    "cells": [
        {"neighbours": [[0, 0, 1], [-1, 0, 1], [0, 1, 1]]},
        {"neighbours": [[1, 0, 0], [0, 0, 0], [0, -1, 0]]},
    ],
}


def tables(lattice, states, **options):
    rules = find(lattice, states, **options).rules
    return [tuple(np.array(rule.states)[rule.dense()].ravel().tolist()) for rule in rules]


def total(series):
    terms = [series.term(i) for i in range(series.length)]
    assert min(terms) >= 0  # Progress is a lower bound only if this holds.
    return sum(terms)


@pytest.fixture
def short_units(monkeypatch):
    monkeypatch.setattr(counter, "EFFORT", 3_000)
    monkeypatch.setattr(reversible_rules, "EFFORT", 30)
    monkeypatch.setattr(units, "SHORTEST_UNIT_SECONDS", 0)
    monkeypatch.setattr(units, "LONGEST_UNIT_SECONDS", 0)
    monkeypatch.setattr(census, "REPORT_SECONDS", 0)


@pytest.mark.parametrize(
    ("lattice", "states", "opposite"),
    [
        *(("line:3", k, (1, 0)) for k in (2, 3, 4)),
        *(("tri", k, (0, 1, 2)) for k in (2, 3, 4)),
        (lattice_from_data(ZIGZAG), 3, (1, 0, 2)),
    ],
)
def test_extremes_count_what_the_search_does(monkeypatch, lattice, states, opposite):
    monkeypatch.setattr(question, "LEAST_DIMENSION_FOR_EXTREMES", math.inf)
    shape, searched = shape_of(system_of(lattice, "none", states)), count(lattice, states).count
    assert shape == Shape(states, opposite)
    assert total(series_of(shape)) == searched
    if states < 4:
        assert total(Boxes(shape)) == total(Boxes(shape, is_folded=False)) == searched


@pytest.mark.parametrize(
    "case",
    [
        *(("line:2", "none", 4), ("line:4", "none", 2), ("square", "none", 2)),
        *(("tri", "rotation", 4), ("line:3", "none", "0,1,3"), ("line:3", "none", 3, (0, 1, 1))),
    ],
)
def test_other_constraints_have_no_shape(case):
    assert shape_of(system_of(*case)) is None


def test_the_shape_is_found_whatever_the_lattice_is_called():
    spread = {"name": "spread", "dimension": 1, "cells": [{"neighbours": [[3], [-3]]}]}
    assert question.Question(system_of(lattice_from_data(spread), "none", "2,4,6,8,10")).terms()
    assert count(lattice_from_data(spread), 5, weights="4,0,3,1,2").count == 1_876_088_314


def test_terms_keep_the_numbers_that_checkpoints_of_format_2_give_them():
    """Release 0.2 gave these. On 8 states, unlike 7, a term fixes more than two states."""
    series = Boxes(Shape(8, (1, 0)), is_folded=False)
    assert (series.length, series.term(273_516)) == (1_404_928, 7_023_477_571_387_091_136)


def test_a_convolution_never_overflows():
    series, rng = Convolution(Shape(3, (0, 1, 2))), np.random.default_rng(0)
    rows = list(rng.integers(0, 2**58, (3, 6)))
    expected = sum(
        math.prod(int(row[i]) for row, i in zip(rows, split, strict=True))
        for split in series._splits.T
    )
    assert series._sum(rows) == expected > 2**170


def test_a_series_too_large_for_its_tables_leaves_the_count_to_the_search():
    assert series_of(Shape(8, (0, 1, 2))) is series_of(Shape(12, (1, 0))) is None
    with pytest.raises(Undecided, match="time limit"):
        count("tri", 8, timeout=0.5)


@pytest.mark.parametrize(("lattice", "states", "expected"), REVERSIBLE)
def test_known_reversible_counts(lattice, states, expected):
    assert count(lattice, states, reversible=True).count == expected


@pytest.mark.parametrize(
    ("lattice", "states", "weights"),
    [("line:2", 4, None), ("line:3", 3, None), ("line:2", 3, "0,1,1"), ("tri", 2, None)],
)
@pytest.mark.parametrize("configurations", [0, 2**11])
def test_reversible_rules_are_those_that_brute_force_keeps(
    monkeypatch, lattice, states, weights, configurations
):
    monkeypatch.setattr(rings, "configurations", lambda lattice, states: configurations)
    every = [rule.dense() for rule in find(lattice, states, weights=weights).rules]
    sizes = [(2, 2)] if lattice == "tri" else [(4,), (5,), (6,)]
    kept = [tuple(table.ravel()) for table in without_collisions(GEOMETRY[lattice], every, sizes)]
    assert sorted(tables(lattice, states, weights=weights, reversible=True)) == sorted(kept)
    assert count(lattice, states, weights=weights, reversible=True).count == len(kept) > 1


@pytest.mark.parametrize("states", [4, "0,1,3,4"])
def test_reversible_rules_with_a_symmetry_or_required_entries(states):
    every = find("line:3", states, reversible=True).rules
    for entry, output in [((0, 1, 0), 1), ((3, 0, 0), 1), ((0, 0, 0), 1)]:
        found = count("line:3", states, reversible=True, require={entry: output}).count
        assert found == sum(rule(entry) == output for rule in every) < len(every)
    mirrored = sum(np.array_equal(rule.dense(), rule.dense().T) for rule in every)
    assert count("line:3", states, reversible=True, symmetry="dihedral").count == mirrored


def test_one_undecided_rule_leaves_the_count_undecided(monkeypatch):
    monkeypatch.setattr(decision, "windows", lambda rule, target: iter([]))
    monkeypatch.setattr(decision, "MANY_CONFIGURATIONS", 0)
    monkeypatch.setattr(decision, "MAX_SOLVED_EDGES", 0)
    for command in ("count", "find"):
        outcome = cli(command, "square", "--states", 2, "--reversible", "--json")
        assert outcome.code == 3 and "neither an inverse nor" in outcome.json["reason"]


@pytest.mark.parametrize(("lattice", "states", "expected"), CLASSES)
def test_known_classes(lattice, states, expected):
    assert count(lattice, states, classes=True).count == expected


@pytest.mark.parametrize(
    ("lattice", "states", "exchange", "options"),
    [
        ("line:2", (0, 1, 2, 3, 4), True, {}),
        ("line:3", (0, 1, 3), False, {}),
        ("line:3", (0, 1, 2, 3), True, {"reversible": True}),
        ("line:4", (0, 1), True, {}),
        ("tri", (0, 1, 2), True, {}),
        ("square", (0, 1), True, {}),
        ("square", (0, 1, 2, 3, 4), True, {"symmetry": "rotation"}),
        ("line:2", (0, 1, 2), False, {"weights": "0,1,1"}),
        ("line:2", (0, 1, 2), True, {"weights": "1,0,1"}),
        ("line:2", (0, 1), True, {"weights": "0,0"}),
        ("line:2", (0, 1, 2), True, {"weights": "2,1,0"}),
        ("line:3", (0, 1, 2), True, {"weights": "1,0,1", "reversible": True}),
    ],
)
def test_classes_are_those_of_the_listed_rules(lattice, states, exchange, options):
    every = tables(lattice, states, **options)
    classes = {class_of(table, states, ORDERS[lattice], exchange) for table in every}
    assert set().union(*classes) == set(every)
    least = [min(members, key=lambda table: table[::-1]) for members in classes]
    assert sorted(tables(lattice, states, classes=True, **options)) == sorted(least)
    result = count(lattice, states, classes=True, **options)
    assert result.count == len(classes) and result.to_json()["classes"]["exchange"] == exchange


def test_classes_are_named_by_their_least_wolfram_numbers():
    arguments = "find", "line:3", "--states", 2, "--classes", "--format", "wolfram"
    assert sorted(cli(*arguments).out.split()) == ["W170", "W184", "W204"]
    assert sorted(cli(*arguments, "--nontrivial").out.split()) == ["W170", "W184"]
    assert find("line:4", 2, classes=True, nontrivial=True).count == 6


def test_only_motions_of_the_lattice_make_classes():
    def motions(lattice, **options):
        return count(lattice, 1, classes=True, **options).to_json()["classes"]["motions"]

    named = ["hex", "tri", "moore", "cubic", PROOFS / "lattices" / "kagome.toml"]
    assert list(map(motions, named)) == [12, 6, 8, 48, 4]
    cells = [{"neighbours": [[1], [3]]}]
    lopsided = {"name": "odd", "dimension": 1, "cells": cells, "symmetries": {"swap": [[2, 1]]}}
    assert motions(lattice_from_data(lopsided)) == 1
    assert motions("line:4", symmetry="permutation") == 1


def test_a_wrong_number_of_fixed_rules_is_noticed(monkeypatch):
    monkeypatch.setattr(question, "burnside_terms", lambda system, group: [(system, 1)])
    with pytest.raises(InternalError, match="no whole mean"):
        count("line:3", 2, classes=True)


@pytest.mark.parametrize(
    ("lattice", "weights"),
    [
        *(("line:2", w) for w in [(0, 1, 1, 2), (3, -1, -1, 0), (5, 5, 5), (2, 0, 1, 7)]),
        *(("line:3", (0, 1, 1)), ("line:3", (0, 3, 1)), ("tri", (1, 0, 0))),
    ],
)
def test_weights_against_the_definition(short_units, lattice, weights):
    states = range(len(weights))
    constraints = constraints_by_definition(
        GEOMETRY[lattice], states, weights=dict(enumerate(weights))
    )
    solver, entries = z3_listing(*constraints)
    weighed = [[model[x].as_long() for x in entries] for model in z3_models(solver, entries)]
    ways = [math.prod(map(weights.count, table)) for table in weighed]
    assert count(lattice, states, weights=weights).count == sum(ways) > 1
    # The last entry's weight is settled, and requiring its state leaves one choice of several.
    top = {(states[-1],) * len(GEOMETRY[lattice][0]): states[-1]}
    found = count(lattice, states, weights=weights, require=top).count
    assert found * weights.count(weights[-1]) == sum(ways)


def test_burnside_agrees_with_listing_where_the_exchange_reverses_repeated_weights():
    options = {"weights": "2,1,1,0", "classes": True}
    assert count("line:2", 4, **options).count == find("line:2", 4, **options).count


def test_rules_with_repeated_weights_are_listed_once_each():
    listed = tables("line:2", 3, weights="0,1,1")
    assert len(set(listed)) == len(listed) == count("line:2", 3, weights="0,1,1").count
    clash = find("line:2", 3, weights="0,1,1", require=["0,1=0", "1,1=1", "1,1=2"]).conflict
    assert [output for _, output, _ in clash] == [1, 2]


def test_weights_far_apart_conserve_each_state():
    assert count("line:4", 3, weights="0,1,1000").count == 6_312


@pytest.mark.parametrize(
    ("lattice", "states", "options"),
    [
        ("line:3", 5, {}),
        ("tri", 4, {"classes": True}),
        ("line:3", 4, {"reversible": True}),
        ("line:3", 4, {"reversible": True, "classes": True}),
        ("line:3", 3, {"weights": "0,1,1", "classes": True}),
    ],
)
def test_each_kind_of_count_resumes(tmp_path, request, lattice, states, options):
    def interrupt(at_least):
        bounds.append(at_least)
        if len(bounds) in (1, 2, 4, 8, 16):
            raise KeyboardInterrupt

    expected, bounds, path = count(lattice, states, **options).count, [], tmp_path / "saved"
    request.getfixturevalue("short_units")
    for stops in itertools.count():  # noqa: B007
        try:
            result = count(lattice, states, checkpoint=path, progress=interrupt, **options)
            break
        except KeyboardInterrupt:
            continue
    assert result.count == expected == bounds[-1] and bounds == sorted(bounds) and stops > 2
    with pytest.raises(InputError, match="belongs to another count"):
        count(lattice, states, checkpoint=path, **options | {"classes": "classes" not in options})


def test_workers_share_the_new_kinds_of_count(short_units):
    assert count("line:3", 4, reversible=True, jobs=2).count == 21
    assert count("tri", 4, classes=True, jobs=2).count == count("tri", 4, classes=True).count


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("checkpoint-line5.json", ("line:3", "--states", 5), 1_876_088_314),
        ("checkpoint-tri4.json", ("tri", "--states", 4), 77_384),
        ("checkpoint-classes.json", ("line:3", "--states", 5, "--classes"), None),
        ("checkpoint-folded.json", ("line:3", "--states", 5), 1_876_088_314),
    ],
)
def test_saved_checkpoints_resume_with_what_they_had_counted(tmp_path, name, arguments, expected):
    """The first two are of format 1, from before these lattices were counted by extremes."""
    path = shutil.copyfile(SAMPLES / name, tmp_path / name)
    expected = expected or cli("count", *arguments, "--json").json["count"]
    assert any(int(part.get("sum", 0)) for part in json.loads(path.read_text())["parts"])
    assert cli("count", *arguments, "--checkpoint", path, "--json").json["count"] == expected


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--classes", "--require", "0,1,0=1"), "--classes cannot go with --require"),
        (("--weights", "0,1"), "found 2, but the rule has 3 states"),
        (("--weights", f"0,1,{10**13}"), "the weights are further apart than the limit"),
    ],
)
def test_options_that_are_refused(options, cause):
    for command in ("count", "find"):
        outcome = cli(command, "line:3", "--states", 3, *options)
        assert outcome.code == 2 and cause in outcome.err


def test_repeated_weights_have_a_limit_on_entries():
    with pytest.raises(InputError, match="each of the 21,952 entries"):
        count("line:3", 28, weights=[0] * 28)


def test_the_report_says_what_was_counted():
    arguments = "count", "line:3", "--states", 3, "--weights", "0,1,5", "--reversible", "--classes"
    outcome = cli(*arguments)
    assert "classes of reversible conserving rules" in outcome.out
    assert "weights 0,1,5" in outcome.words and "does not apply to these weights" in outcome.words
    data = cli(*arguments, "--json").json
    assert (data["weights"], data["reversible"]) == ([0, 1, 5], True)
    assert data["classes"] == {"motions": 2, "exchange": False}


def test_leaving_dead_ends_loses_no_reversible_rule(monkeypatch):
    monkeypatch.setattr(reversible_rules, "EFFORT", 3)
    for lattice, states, expected in (("line:3", 4, 21), ("hex", 2, 7), ("tri", 3, 22)):
        assert count(lattice, states, reversible=True).count == expected


@pytest.mark.slow
def test_few_rules_under_many_constraints_are_walked_to_the_end():
    rules = find("hex", 4, symmetry="dihedral").rules
    expected = sum(reversible(rule).verdict == "proved" for rule in rules)
    assert count("hex", 4, symmetry="dihedral", reversible=True).count == expected
