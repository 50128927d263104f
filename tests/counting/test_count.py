"""`count`: published figures, other methods, limits and what it prints."""

import html
import itertools
import sys

import pytest

from ncca_prove import InputError, Undecided, count, find
from ncca_prove.counting import census, counter, system, units
from ncca_prove.report.text import progress
from tests.campaigns import census as page
from tests.helpers.random_rules import geometry, lattice_named
from tests.helpers.support import PROOFS, ROOT, capped, cli
from tests.helpers.systems import constraints_of, system_of
from tests.judges.enumeration import (
    closed_flows,
    constraints_by_definition,
    currents,
    ring_orbit,
    tables_by_definition,
    z3_counter,
)
from tests.judges.known_counts import CLASSES, QUICK, REVERSIBLE, SLOW


@pytest.mark.parametrize(("lattice", "symmetry", "states", "expected"), QUICK)
def test_known_counts(lattice, symmetry, states, expected):
    assert count(lattice, states, symmetry=symmetry).count == expected


@pytest.mark.parametrize(
    ("lattice", "symmetry", "states"),
    [
        *(("line:2", "none", 6), ("line:3", "none", 3), ("line:5", "none", 2)),
        *(("square", "rotation", 5), ("moore", "rotation", 2), ("hex", "rotation", 3)),
        *(("tri", "rotation", 6), ("cubic", "none", 2), ("line:3", "none", "0,1,3")),
    ],
)
@pytest.mark.slow
def test_z3_lists_as_many_from_the_same_constraints(lattice, symmetry, states):
    listed = z3_counter(*constraints_of(system_of(lattice, symmetry, states)))()
    assert count(lattice, states, symmetry=symmetry).count == listed > 1


def test_the_census_page_has_the_known_counts_in_rows_that_can_be_confirmed():
    rows = page.rows()
    plain = [row for row in rows if not (row.weights or row.reversible or row.classes)]
    assert set(QUICK + SLOW) <= {(r.lattice, r.symmetry, r.states, r.count) for r in plain}
    assert set(REVERSIBLE) <= {(r.lattice, r.states, r.count) for r in rows if r.reversible}
    assert set(CLASSES) <= {(r.lattice, r.states, r.count) for r in rows if r.classes}
    text = (ROOT / "docs" / "results" / "census.md").read_text(encoding="utf-8")
    assert len(rows) == text.count("\n| `count ")
    for row in rows:
        if row.method in ("flows", "currents"):
            assert page.is_confirmed(row)
            assert not page.is_confirmed(row._replace(count=row.count + 1))


def same_rules_as_the_definition(name, symmetry, states, orbit):
    lattice = lattice_named(name)
    expected = tables_by_definition(geometry(name), states, orbit)
    entries = list(itertools.product(states, repeat=lattice.arity))
    found = [tuple(map(rule, entries)) for rule in find(lattice, states, symmetry=symmetry).rules]
    assert sorted(found) == sorted(expected)
    assert count(lattice, states, symmetry=symmetry).count == len(expected)


@pytest.mark.parametrize(
    ("name", "symmetry", "states"),
    [
        ("line:2", "none", (-3, -1, 0, 2, 3)),
        ("line:2", "none", (0, 1, 10**12 - 1, 10**12)),
        ("line:3", "none", (-(10**30), 0, 10**30)),
        ("line:3", "none", (0, 2, 3)),
        ("line:4", "none", (5, 7)),
        ("line:4", "none", (7,)),
        ("square", "none", (0, 1)),
        ("square", "dihedral", (-1, 0, 1)),
        ("tri", "none", (0, 1, 2)),
        ("tri", "rotation", (0, 1, 2, 3, 4)),
        ("tri", "permutation", (0, 2, 4, 6, 7)),
        ("hex", "rotation", (0, 1)),
        ("ladder", "none", (0, 1)),
        ("gapped", "none", (0, 1)),
        ("comb", "none", (0, 1, 2)),
        ("comb", "permutation", (0, 1, 2, 3)),
        ("triangles", "none", (0, 1)),
        ("triangles", "permutation", (0, 1, 3)),
    ],
)
@pytest.mark.slow
def test_the_rules_are_those_that_the_definition_gives(name, symmetry, states):
    same_rules_as_the_definition(name, symmetry, states, ring_orbit(symmetry))


@pytest.mark.parametrize("seed", range(12))
def test_the_same_on_random_lattices(seed):
    symmetry, states = ("none", (0, 1)) if seed % 2 else ("permutation", (0, 1, 2))
    same_rules_as_the_definition(f"random-{seed}", symmetry, states, ring_orbit(symmetry))


def test_a_mirrored_line_whose_cell_is_not_the_first_input():
    constraints = constraints_by_definition("line:3", range(4), lambda x: min(x, x[::-1]))
    assert count("line:3", 4, symmetry="dihedral").count == z3_counter(*constraints)() > 1


def test_fractions_in_the_free_entries_are_exchanged_or_kept_exactly(monkeypatch):
    cases = [("hex", "dihedral", 3), ("moore", "rotation", 2), ("hex", "rotation", 3)]
    expected = [count(a, c, symmetry=b).count for a, b, c in cases]
    monkeypatch.setattr(system, "_clear_fractions", lambda variables, outputs: None)
    assert any(form.scale > 1 for case in cases for form in system_of(*case).forms.values())
    assert [count(a, c, symmetry=b).count for a, b, c in cases] == expected


def test_a_count_past_64_bits_is_printed_whole():
    outcome = cli("count", "tri", "--states", 12, "--symmetry", "permutation", "--json")
    assert outcome.json["count"] == closed_flows(3, 12) > 2**64


@pytest.mark.parametrize(("inputs", "states"), [(2, 12), (3, 5), (4, 3), (6, 2)])
def test_lines_counted_by_their_currents(inputs, states):
    assert count(f"line:{inputs}", states).count == currents(inputs, states)


def test_a_lattice_file():
    sites = [
        [(0, 0, 0), (0, 0, 1), (0, 0, 2), (-1, 0, 1), (0, -1, 2)],
        [(0, 0, 1), (0, 0, 2), (0, 0, 0), (1, -1, 2), (1, 0, 0)],
        [(0, 0, 2), (0, 0, 0), (0, 0, 1), (0, 1, 0), (-1, 1, 1)],
    ]
    outcome = cli("count", PROOFS / "lattices" / "kagome.toml", "--states", 2, "--json")
    assert outcome.json["count"] == len(tables_by_definition(sites, (0, 1))) > 1


def test_required_entries_split_the_count():
    parts = [count("square", 3, require={(1, 0, 2, 0, 1): output}).count for output in range(3)]
    assert sum(parts) == 1_327 and all(parts)
    assert count("square", 3, require="0,0,0,0,0=1").count == 0


def test_what_is_printed():
    outcome = cli("count", "line:3", "--states", 4)
    assert (outcome.code, outcome.err) == (0, "")
    assert outcome.words.startswith("89,588 conserving rules, the identity included lattice line:3")
    assert cli("count", "line:3", "--states", "0,2", "--json").json == {
        "verdict": "proved",
        "count": 5,
        "lattice": "line:3",
        "symmetry": "none",
        "states": [0, 2],
        "dimension": 3,
        "notes": [],
    }
    result = count("line:3", 4)
    assert ">89,588 conserving rules, the identity included<" in result._repr_html_()
    assert repr(result) == "<CountResult: 89,588>"


@pytest.mark.parametrize("name", ["[red]x", "<script>", "=a_b%", r"\input{x}"])
def test_names_stay_text(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "60")
    (tmp_path / f"{name}.toml").write_text("dimension = 1\n[[cells]]\nneighbours = [[1]]\n")
    (tmp_path / f"{name}.csv").write_text("0,0,1\n")
    common = f"{name}.toml", "--states", 2
    assert f"lattice {name}" in cli("count", *common).words
    assert f"{name}.csv:1" in cli("find", *common, "--require", f"{name}.csv").words
    listed = cli("find", *common, "-o", name)
    assert f"{name}/rule-000001.toml" in listed.words
    assert max(map(len, listed.out.splitlines())) <= 60
    assert f"<td>{html.escape(name)}</td>" in count(f"{name}.toml", 2)._repr_html_()


def test_a_count_that_runs_out_of_time_gives_no_total():
    outcome = cli("count", "moore", "--states", 2, "--timeout", 0.7, "--json")
    assert (outcome.code, outcome.json["verdict"]) == (3, "undecided")
    assert "count" not in outcome.json
    with pytest.raises(Undecided, match="time limit"):
        count("hex", 4, timeout=0.01)


@pytest.fixture
def many_reports(monkeypatch):
    monkeypatch.setattr(counter, "EFFORT", 20_000)
    monkeypatch.setattr(units, "SHORTEST_UNIT_SECONDS", 0)
    monkeypatch.setattr(units, "LONGEST_UNIT_SECONDS", 0)
    monkeypatch.setattr(census, "REPORT_SECONDS", 0)


def test_progress_is_a_rising_lower_bound(many_reports):
    bounds = []
    assert count("square", 3, progress=bounds.append).count == bounds[-1] == 1_327
    assert bounds == sorted(bounds) and len(set(bounds)) > 10


def test_progress_goes_to_a_log_as_lines(many_reports, monkeypatch):
    monkeypatch.setattr(progress, "LOG_SECONDS", 0)
    outcome = cli("count", "square", "--states", 3, "--json")
    assert outcome.json["count"] == 1_327
    assert outcome.err.splitlines()[-1].startswith("count: at least 1,327 after 0:")


def test_progress_is_a_bar_on_a_terminal(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    shown = ""
    with progress.progress_bar("count") as update:
        update(0, None, "[red]at least 5")
        while "\x1b" not in shown:
            shown += capsys.readouterr().err
    rest = capsys.readouterr()
    assert "[red]at least 5" in shown + rest.err and not rest.out


@pytest.mark.parametrize(
    ("arguments", "limit"),
    [
        (("line:2", "--states", 61), "limit of 60 states"),
        (("line:2", "--states", 1_000_000), "limit of 60 states"),
        (("line:2", "--states", f"0,1,{10**12 + 1}"), "limit of 1,000,000,000,000 times"),
        (("moore", "--states", 60), "limit of 500,000"),
        (("line:18", "--states", 2), "limit of 20,000"),
        (("line:2", "--states", 2, "--jobs", 1_025), "limit of 1,024"),
    ],
)
def test_limits_refuse_at_once(arguments, limit):
    outcome = capped("count", *arguments, megabytes=600, seconds=5)
    assert outcome.code == 2 and limit in outcome.err


@pytest.mark.parametrize("limit", ["MAX_COUNT_TERMS", "MAX_FORM_WEIGHT", "MAX_COUNT_DIMENSION"])
def test_limits_that_only_the_constraints_show(monkeypatch, limit):
    monkeypatch.setattr(system, limit, 3)
    with pytest.raises(InputError, match="limit of 3"):
        count("hex", 3, symmetry="rotation")


@pytest.mark.parametrize("name", ["line:2", "line:5", "square", "hex", "gapped", "oriented"])
def test_the_quick_bound_never_refuses_too_much(name):
    space = system_of(lattice_named(name), "none", 2).space
    assert 0 < system._least_dimension(space) <= space.dimension


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--symmetry", "spiral"), "has no symmetry 'spiral'"),
        (("--jobs", 0), "--jobs takes from 1"),
        (("--jobs", 2, "--scheduler", "x"), "not both"),
        (("--scheduler", " "), "takes an address"),
        (("--timeout", "nan"), "positive number of seconds"),
    ],
)
def test_bad_options(options, cause):
    outcome = cli("count", "line:3", "--states", 2, *options)
    assert outcome.code == 2 and cause in outcome.err
