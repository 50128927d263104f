"""What a release offered stays: names, arguments, commands, flags and JSON keys. More may come."""

import ast
import json
import shutil
from functools import reduce

import pytest

import ncca_prove
from tests.helpers import interface
from tests.helpers.saved import meaning
from tests.helpers.support import PROOFS, ROOT

RELEASES = [
    json.loads(path.read_text(encoding="utf-8"))
    for path in sorted((ROOT / "tests" / "samples").glob("interface-*.json"))
]


def pinned(part):
    entries = [entry for release in RELEASES for entry in release[part].items()]
    return pytest.mark.parametrize(("key", "released"), entries, ids=[key for key, _ in entries])


def breaks(released, now):
    """The arguments for which a call that was valid would fail or mean something else."""
    positional = [argument for argument in released if argument[1] == "POSITIONAL_OR_KEYWORD"]
    lost = [argument for argument in released if argument not in now]
    moved = [old for old, new in zip(positional, now, strict=False) if old != new]
    demanded = [
        argument
        for argument in now
        if argument not in released and argument[2] == "..." and argument[1].startswith("POS")
    ]
    return lost + moved + demanded


@pinned("names")
def test_names_and_their_arguments(key, released):
    assert key in ncca_prove.__all__
    assert breaks(released, interface.arguments(key)) == []


@pinned("flags")
def test_commands_and_their_flags(key, released):
    assert set(released) <= set(interface.flags(key))


@pinned("json")
def test_json_keys(key, released):
    assert released
    assert set(released) <= set(interface.json_keys(key))


@pytest.mark.parametrize(("call", "names"), interface.ATTRIBUTES.items(), ids=interface.ATTRIBUTES)
def test_documented_attributes(call, names, tmp_path, monkeypatch):
    shutil.copytree(PROOFS, tmp_path / "proofs")
    monkeypatch.chdir(tmp_path)
    tree = ast.parse(call, mode="eval").body
    options = {keyword.arg: ast.literal_eval(keyword.value) for keyword in tree.keywords}
    result = getattr(ncca_prove, tree.func.id)(*map(ast.literal_eval, tree.args), **options)
    for name in names.split():
        *path, last = name.split(".")
        assert hasattr(reduce(getattr, path, result), last), name
    if "rule" in names.split() or call.startswith("load_rule"):
        assert isinstance(getattr(result, "rule", result), ncca_prove.Rule)


SAVED = {
    f"{path.stem.removeprefix('meanings-')}/{name}": released
    for path in sorted((ROOT / "tests" / "samples").glob("meanings-*.json"))
    for name, released in json.loads(path.read_text(encoding="utf-8")).items()
}


@pytest.mark.parametrize("name", SAVED)
def test_saved_files_keep_their_meaning(name):
    assert meaning(ROOT / "tests" / "samples" / name) == SAVED[name]


def test_a_break_is_noticed():
    a, b = (["a", "POSITIONAL_OR_KEYWORD", "..."], ["b", "POSITIONAL_OR_KEYWORD", "..."])
    option = ["steps", "KEYWORD_ONLY", "20"]
    assert RELEASES
    assert not breaks([a], [a, option])
    for now in ([b, a, option], [a, b], [a, b, ["steps", "KEYWORD_ONLY", "10"]]):
        assert breaks([a, b, option], now)
    assert breaks([a], [a, b])
