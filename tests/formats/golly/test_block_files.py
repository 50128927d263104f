import random
import re

import numpy as np
import pytest

from ncca_prove import InputError, convert, invariants, load_rule, reversible, run, verify
from ncca_prove.formats.patterns.rle import read_rle
from ncca_prove.rules.block_rule import PARTITIONS
from ncca_prove.rules.diagrams import diagram_of
from ncca_prove.rules.rule import TableRule
from tests.helpers.support import ROOT, cli
from tests.judges.bgolly import golly_step, packaged
from tests.laws.test_block_rules import BBM, CRITTERS, shuffling

EMULATIONS = {
    "BBM-Margolus-emulated": (((0, 1),), True),
    "HPPMargolus_emulated": (((0, 1),), True),
    "CrittersMargolus_emulated": ((), True),
    "TripATronMargolus_emulated": ((), True),
    "DLA-Margolus-emulated": (((0, 1, 1),), False),
    "Sand-Margolus-emulated": (((0, 0, 1, 0), (0, 0, 0, 1)), False),
    "Sand-square4cyclic_emulated": (((0, 0, 1, 0), (0, 0, 0, 1)), False),
    "TMGasMargolus_emulated": (((0, 1, 0, 0), (0, 0, 1, 1)), None),
}
PATTERNS = "BBM CrittersOscillators HPP Sand-Test TMGas TripATron TripATron_BlockAligned"
"""The small ones. tests/campaigns/blocks.py runs them all."""
HEADER = "n_states:3\nneighborhood:Margolus\nsymmetries:"


def saved(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def agrees_with_golly(rule, golly_file, folder, steps, **options):
    """From the same first grid, in Golly's numbers. The run is then continued from its file."""
    first, middle, last = (folder / f"{name}.rle" for name in ("first", "middle", "last"))
    run(rule, steps=0, output=first, **options)
    run(rule, steps=1, output=middle, **options)
    run(rule, steps=steps - 1, output=last, start=middle)
    before, after = (read_rle(path.read_text()).numbers for path in (first, last))
    assert (before != after).any()
    assert (golly_step(golly_file, before, folder, steps=steps) == after).all()
    return before


@pytest.mark.parametrize("name", EMULATIONS)
def test_the_emulations_in_gollys_package(name, tmp_path):
    path, (basis, is_reversible) = packaged(f"{name}.rule"), EMULATIONS[name]
    rule = load_rule(path, lattice="margolus")
    assert set(invariants(rule).basis) == set(basis)
    assert is_reversible in (None, bool(reversible(rule)))
    assert "give --lattice margolus" in load_rule(path).notes[-1]
    agrees_with_golly(rule, path, tmp_path, 7, size="12x8")


@pytest.mark.parametrize("name", PATTERNS.split())
def test_the_patterns_that_come_with_them(name, tmp_path, steps=11):
    pattern = packaged(f"../Patterns/Margolus/{name}.rle")
    text = pattern.read_text()
    path = packaged(re.search(r"(?m)^x = .*rule = ([\w-]+)", text)[1] + ".rule")
    rule = load_rule(path, lattice="margolus")
    first = agrees_with_golly(rule, path, tmp_path, steps, start=pattern)
    given = read_rle(text).numbers
    assert (first[first > 0] == given[given > 0]).all()
    # Some patterns quote the table from which the emulation was made.
    if table := re.search(r"(?ms)^# (n_states|neighborhood):.*^# [0-9][^\n]* : [^\n]*", text):
        quoted = saved(tmp_path, "quoted.table", re.sub(r"(?m)^# ?", "", table[0]))
        assert (load_rule(quoted).table == rule.table).all()


@pytest.mark.parametrize("partition", PARTITIONS)
def test_every_format_reads_back_and_golly_runs_our_emulation(partition, tmp_path):
    rule = shuffling(3, partition, random.Random(partition))
    for suffix in ("toml", "json", "table", "rule"):
        convert(rule, tmp_path / f"Mine.{suffix}")
        again = load_rule(tmp_path / f"Mine.{suffix}")
        assert again.lattice.name == partition
        assert (again.table == rule.table).all()
    agrees_with_golly(rule, tmp_path / "Mine.rule", tmp_path, 6, size="8x6")


@pytest.mark.parametrize("string", [BBM, CRITTERS, "M0,2,8,3,1,5,6,7,4,9,10,11,12,13,14,15"])
def test_orbits_are_written_once(string, tmp_path):
    for name in ("short.toml", "short.table"):
        convert(string, tmp_path / name)
        assert (load_rule(tmp_path / name).table == load_rule(string).table).all()
        assert len((tmp_path / name).read_text().splitlines()) < 15


def test_the_saved_samples_open():
    for suffix in ("toml", "table", "rule"):
        rule = load_rule(ROOT / "tests" / "samples" / f"billiards.{suffix}")
        assert (rule.table == load_rule(BBM).table).all()


def test_margolus_strings():
    rule = load_rule("MS,D0;2;8;3;1;5;6;7;4;9;10;11;12;13;14;15")
    assert rule.image([1, 0, 0, 0]) == (0, 1, 0, 0)
    assert rule.image([0, 1, 0, 0]) == (0, 0, 0, 1)
    assert verify(rule).symmetry.name == "rotation"
    assert "no part of the rule" in load_rule(f"{BBM}:T100,100").notes[0]
    assert load_rule(BBM, states=[0]).states == (0,)


def test_the_option_names_the_partition_of_a_bare_table():
    bare = {"default": "unchanged", "table": [[1, 0, 0, 0, 0, 0, 0, 1]]}
    assert load_rule(bare, lattice="margolus").image([1, 0, 0, 0]) == (0, 0, 0, 1)


def test_variables_priority_and_ties(tmp_path):
    lines = "var a={0,1,2}\nvar b={1,2}\n1,a,0,b : 0,a,1,b\n1,1,0,1:2,2,2,2\n"
    rule = load_rule(saved(tmp_path, "a.table", f"{HEADER}reflect_horizontal\n{lines}"))
    assert rule.image([1, 1, 0, 1]) == (0, 1, 1, 1)
    assert rule.image([2, 1, 2, 0]) == (2, 0, 2, 1)
    assert rule.image([1, 2, 0, 0]) == (1, 2, 0, 0)
    assert not rule.notes
    tie = load_rule(saved(tmp_path, "b.table", f"{HEADER}rotate4\n11110111\n"))
    assert tie.image([1, 1, 1, 1]) == (0, 1, 1, 1)
    assert "two images" in tie.notes[0]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.table", f"{HEADER}none\n1,0,0,0 : 0,1,0\n", "a.table:4: found 7 columns"),
        ("a.table", f"{HEADER}none\n1,0,0 : 0,0,1,0,0\n", ":4: the colon must stand"),
        ("a.table", f"{HEADER}none\n1,0,0,3 : 0,1,0,0\n", ":4: state 3 is outside"),
        ("a.table", f"{HEADER}none\nvar a={{0,1}}\n1,0,0,0 : a,a,0,0\n", ":5: the output 'a'"),
        ("a.table", f"{HEADER}rotate8\n", ":3: symmetries must be one of"),
        ("a.table", "n_states:65\nneighborhood:Margolus\n", ":1: .* the limit is 64"),
        ("a.table", "n_states:2\nneighborhood:Margolus\n", "must first give symmetries"),
        ("a.table", f"{HEADER}none\nneighborhood:Moore\n", ":4: neighborhood is given twice"),
        ("a.toml", 'lattice="margolus"\ntable=[\n[0,0,0,0,1]]', ":3: .*found 5 columns"),
        ("a.toml", 'lattice="margolus"\ntable=[[0,0,0,1,1,0,0,0]]', "missing row"),
        ("a.toml", 'lattice="margolus"\nflow=[]', ":2: a block rule has a table"),
        (
            "a.toml",
            'lattice="margolus"\nsymmetry="rotation"\ntable=[[1,1,1,1,0,1,1,1]]',
            "two images, under rotation",
        ),
        (
            "a.toml",
            'lattice="margolus"\ntable=[\n[1,1,1,1,0,1,1,1],\n[1,1,1,1,0,0,1,1]]',
            ":4: .*contradicts the row .* on line 3",
        ),
        (
            "a.toml",
            'lattice="margolus"\nquiescent=0\ndefault="unchanged"\ntable=[[0,0,0,0,1,0,0,0]]',
            ":2: 0 is not a state whose",
        ),
    ],
)
def test_bad_files(name, text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load_rule(saved(tmp_path, name, text))


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("M0,1,2", {}, "16 numbers"),
        (BBM.replace("15", "16"), {}, "from 0 to 15"),
        (BBM, {"lattice": "moore"}, "block rule on margolus, but .*lattice.* says moore"),
        (CRITTERS, {"states": 1}, r"not closed under the rule: the block \[0, 0, 0, 0\]"),
        (BBM, {"symmetry": "permutation"}, "does not have permutation symmetry: the block"),
        ("B3/S23", {"lattice": "margolus"}, "not Golly's emulation"),
    ],
)
def test_bad_options(source, options, message):
    with pytest.raises(InputError, match=message):
        load_rule(source, **options)


@pytest.mark.parametrize(
    ("output", "message"), [(4, "outside its block"), (1, "outside its block"), (None, "marks")]
)
def test_one_wrong_entry_is_no_emulation(output, message):
    moore = load_rule(packaged("BBM-Margolus-emulated.rule"))
    table = np.array(moore.dense())
    if output is None:
        table[3] = np.where(table[3] == 2, 1, table[3])
    else:
        table[1, 4, 2, 2, 2, 2, 2, 2, 4] = output
    broken = diagram_of(TableRule(lattice=moore.lattice, states=moore.states, table=table))
    with pytest.raises(InputError, match=message):
        load_rule(broken, lattice="margolus")


def test_formats_that_cannot_hold_it_write_nothing(tmp_path):
    for rule, name in ((BBM, "a.csv"), (BBM, "a.npy"), (BBM, "a.lut"), ("W184", "a.table")):
        outcome = cli("convert", rule, tmp_path / name)
        assert (outcome.code, "block rule" in outcome.err) == (2, True)
    assert not list(tmp_path.iterdir())


def test_a_pattern_of_plain_states_starts_a_block_at_its_first_cell(tmp_path):
    start = saved(tmp_path, "ball.rle", "x = 3, y = 1\no!")
    first, last = (np.argwhere(run(BBM, start=start, steps=n).final) for n in (0, 3))
    assert (last - first).tolist() == [[3, 3]]
