"""Resuming a count, and refusing a file that is damaged or belongs to another."""

import json
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ncca_prove import InputError, count
from ncca_prove.counting import census, counter, units
from ncca_prove.counting.question import Question
from ncca_prove.counting.tally import Tally
from ncca_prove.formats import checkpoints
from ncca_prove.formats.checkpoints import Checkpoint
from tests.helpers.support import ROOT, cli
from tests.helpers.systems import system_of

SAMPLE = ROOT / "tests" / "samples" / "checkpoint.json"
"""Format 1: `count line:3 --states 4`, stopped part of the way."""
QUESTION = Question(system_of("line:3", "none", 4))


@pytest.fixture
def saved(tmp_path):
    return shutil.copyfile(SAMPLE, tmp_path / "saved.json")


def resume(path, *options):
    return cli("count", "line:3", "--states", 4, "--checkpoint", path, *options)


def sealed(data):
    """The text of a checkpoint that has been altered, and given a checksum to match."""
    rest = {key: value for key, value in data.items() if key != "checksum"}
    return json.dumps(rest | {"checksum": checkpoints._digest(rest)})


def test_the_saved_sample_still_resumes(saved):
    tally = Checkpoint(saved, QUESTION).load()
    assert 0 < tally.at_least < 89_588 and tally.total is None
    assert {part.kind for part in tally.parts()} == {"sum", "product", "domains"}
    assert resume(saved, "--json").json["count"] == 89_588
    assert json.loads(saved.read_text())["parts"] == [{"parent": None, "sum": "89588"}]
    assert resume(saved, "--json").json["count"] == 89_588


def test_what_was_counted_is_not_counted_again(saved):
    data = json.loads(saved.read_text())
    data["parts"][0]["sum"] = str(int(data["parts"][0]["sum"]) + 1_000_000)
    saved.write_text(sealed(data))
    assert resume(saved, "--json").json["count"] == 1_089_588


@pytest.mark.parametrize("require", [None, "1,2,1=1"])
def test_a_count_interrupted_after_every_unit(tmp_path, monkeypatch, require):
    def interrupt(at_least):
        bounds.append(at_least)
        raise KeyboardInterrupt

    expected, bounds, result = count("line:3", 4, require=require).count, [], None
    monkeypatch.setattr(counter, "EFFORT", 4_000)
    monkeypatch.setattr(units, "SHORTEST_UNIT_SECONDS", 0)
    monkeypatch.setattr(units, "LONGEST_UNIT_SECONDS", 0)
    monkeypatch.setattr(census, "REPORT_SECONDS", 0)
    (path := tmp_path / "saved").touch()
    while result is None:
        try:
            result = count("line:3", 4, require=require, checkpoint=path, progress=interrupt)
        except KeyboardInterrupt:
            assert bounds == sorted(bounds)
    assert result.count == expected and len(bounds) > 10


def test_ctrl_c_in_the_middle_of_a_change_keeps_the_last_whole_file(saved, monkeypatch):
    def interrupt(tally, node):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Tally, "_fold", interrupt)
        assert resume(saved).code == 3
    assert saved.read_text() == SAMPLE.read_text()


@pytest.mark.parametrize(
    "arguments",
    [
        ("line:4", "--states", 4),
        ("line:3", "--states", "0,1,2,4"),
        ("line:3", "--states", 4, "--symmetry", "dihedral"),
        ("line:3", "--states", 4, "--require", "0,1,0=1"),
    ],
)
def test_the_file_of_another_count_is_refused_and_kept(saved, arguments):
    outcome = cli("count", *arguments, "--checkpoint", saved)
    assert outcome.code == 2 and "belongs to another count, 'line:3 --symmetry none" in outcome.err
    assert saved.read_text() == SAMPLE.read_text()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"sum": "', '"sum": "1', "does not match its checksum"),
        ('"format": 1', '"format": 4', "has format 4; this version reads 1 to 3"),
        ('"format": 1', '"format": true', "has format True"),
        ('"format": 1', '"format": 1, "format": 1', "format"),
        ('"title"', '"name"', "the key 'name' is unknown"),
        ("count checkpoint", "diary", "not a checkpoint of count"),
        ("\n  ]\n}", "", "saved.json:"),
    ],
)
def test_a_damaged_file_is_refused_and_kept(saved, old, new, cause):
    saved.write_text(damaged := saved.read_text().replace(old, new, 1))
    outcome = resume(saved)
    assert outcome.code == 2 and cause in outcome.err and saved.read_text() == damaged


TOP, LEAF = {"parent": None, "sum": "0"}, {"parent": 0, "domains": [15] * 15}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"coordinates": "0"}, "chose other free entries"),
        ({"parts": []}, "a list of one or more"),
        ({"parts": [LEAF]}, "must be a sum with no parent"),
        ({"parts": [TOP, {"parent": 0}]}, "must have a parent and one of"),
        ({"parts": [TOP, LEAF | {"parent": 1}]}, "an earlier sum or product"),
        ({"parts": [TOP, LEAF, LEAF | {"parent": 1}]}, "an earlier sum or product"),
        ({"parts": [TOP, LEAF | {"domains": [15]}]}, "or 15 domains"),
        ({"parts": [TOP, LEAF | {"domains": [16] * 15}]}, "from 0 to 15"),
        ({"parts": [TOP, TOP | {"parent": 0}]}, "nothing left to count"),
        ({"parts": [TOP | {"sum": "9" * 20}]}, "more rules than there can be"),
        ({"parts": [TOP | {"sum": "9" * 4_001}]}, "limit of 4,000"),
    ],
)
def test_a_file_that_makes_no_sense_is_refused_whatever_its_checksum(saved, change, cause):
    saved.write_text(sealed(json.loads(saved.read_text()) | change))
    outcome = resume(saved)
    assert outcome.code == 2 and cause in outcome.err


def test_a_path_that_will_not_do_is_refused_before_the_work(tmp_path):
    (tmp_path / "part.csv").write_text("0,1,0,1\n")
    for path in (tmp_path, tmp_path / "no" / "folder", tmp_path / "part.csv", "/dev/null"):
        outcome = resume(path, "--require", tmp_path / "part.csv")
        assert outcome.code == 2 and str(path) in outcome.err


JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 16) | st.floats() | st.text("019-٣", max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["parent", "sum", "product", "domains"]), inner)
    ),
    max_leaves=5,
)


@pytest.mark.slow
@settings(max_examples=200)
@given(st.data())
def test_any_change_gives_a_count_or_a_message(tmp_path_factory, data):
    """With the checksum mended the count may be wrong, but the compiled search stays in bounds."""
    place = document = json.loads(SAMPLE.read_text())
    key = data.draw(st.sampled_from(["parts"] * 20 + list(document)))
    while isinstance(place[key], list | dict) and data.draw(st.integers(0, 9)) < 9:
        place = place[key]
        key = data.draw(
            st.sampled_from(list(place if isinstance(place, dict) else range(len(place))))
        )
    place[key] = data.draw(st.integers(0, 15) | JSON)
    (path := tmp_path_factory.getbasetemp() / "fuzzed.json").write_text(sealed(document))
    assert resume(path).code in (0, 2)


@settings(max_examples=200)
@given(st.integers(0, SAMPLE.stat().st_size), st.integers(0, 3), st.binary(max_size=3))
def test_no_damage_changes_the_count(tmp_path_factory, at, cut, inserted):
    content, path = SAMPLE.read_bytes(), tmp_path_factory.getbasetemp() / "damaged.json"
    path.write_bytes(content[:at] + inserted + content[at + cut :])
    try:
        assert count("line:3", 4, checkpoint=path).count == 89_588
    except InputError as error:
        assert error.file == str(path)
