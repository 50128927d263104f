"""Files that earlier releases read or wrote must keep their meaning. Never edit a sample."""

import json
import tomllib

import pytest

from ncca_prove import load_lattice, load_rule, verify
from ncca_prove.formats.golly.reader import ORIGIN_FORMAT
from ncca_prove.formats.rules.objects import RULE_FORMAT
from ncca_prove.space.lattice_data import LATTICE_FORMAT
from tests.helpers.reading import SAMPLES, agrees, spill
from tests.helpers.support import PROOFS
from tests.judges.oracle import conserves_on_samples

TABLES = [f"table.{suffix}" for suffix in ("toml", "json", "csv", "tsv", "xlsx", "npy")]


@pytest.mark.parametrize("name", [*TABLES, "flow.toml", "orbits.csv", "Spill.table", "Split.rule"])
def test_the_triangular_samples_are_one_rule(name):
    rule = load_rule(SAMPLES / name)
    assert rule.lattice.name == "tri"
    assert agrees(rule, spill, range(4))


def test_golly_table():
    rule = load_rule(SAMPLES / "Traffic.rule")
    assert (rule.name, rule.lattice.name) == ("Traffic", "line:3")
    assert agrees(rule, lambda x: x[2] if x[1] else x[0], [0, 1])


def test_golly_tree():
    rule = load_rule(SAMPLES / "Shift.tree")
    assert rule.lattice.name == "square"
    assert agrees(rule, lambda x: x[1], [0, 1])


def test_golly_rule_with_renumbered_states():
    rule = load_rule(SAMPLES / "Renumbered.rule")
    assert rule.lattice.name == "line:2"
    assert agrees(rule, lambda x: x[1], [-1, 5])


def test_lattice():
    ladder = load_lattice(SAMPLES / "lattice.toml")
    assert ladder.name == "ladder"
    assert ladder.inputs((5, 1)) == ((5, 1), (4, 1), (6, 1), (5, 0))
    assert ladder.symmetry("dihedral").elements == ((0, 1, 2, 3), (0, 2, 1, 3))


def test_each_current_version_has_a_sample():
    def version(name, after=""):
        text = (SAMPLES / name).read_text()
        text = text.partition(after)[2] if after else text
        return (json.loads if name.endswith("json") else tomllib.loads)(text)["format"]

    assert version("flow.toml") == version("table.toml") == version("table.json") == RULE_FORMAT
    assert version("lattice.toml") == LATTICE_FORMAT
    assert version("Split.rule", after="@NCCA") == ORIGIN_FORMAT


# Those on real states have no table. They are judged in laws/families/test_reals.py.
EXAMPLES = [p for p in sorted((PROOFS / "rules").iterdir()) if 'states = "[' not in p.read_text()]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_the_example_rules_conserve_unless_they_say_they_leak(path):
    names = tomllib.loads(path.read_text()).get("parameters", []) if path.suffix == ".toml" else []
    settings = {name: {"V": 3, "T": 6}.get(name, 7) for name in names}
    rule, conserves = load_rule(path, set=settings), "leaky" not in path.name
    if rule.lattice.is_periodic:  # A group has no torus.
        assert conserves_on_samples(rule.lattice.name, rule, rule.states) == conserves
    assert verify(rule, engine="table").verdict == ("proved" if conserves else "refuted")
