"""proofs/lean/: the generated files are current, and Lean accepts the paper."""

import pytest

from ncca_prove import load_lattice
from ncca_prove.lean.document import LeanFile
from tests.helpers.support import PROOFS, ROOT, cli
from tests.judges.lean import judge

GENERATED = {
    "Lemmas.lean": ["proofs/tri.proof", "proofs/hex.proof"],
    "Errata.lean": ["proofs/errata.proof"],
}


def shipped(name):
    return (PROOFS / "lean" / name).read_text(encoding="utf-8")


def without_countermodels(text):
    """z3 finds them, and its versions differ."""
    return text.partition("# Proofs")[0] if "Countermodel" in text else text


@pytest.mark.parametrize("name", GENERATED)
def test_a_generated_file_is_current(name, tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert cli("check", *GENERATED[name], "--lean", tmp_path / name).code == 0
    fresh = (tmp_path / name).read_text(encoding="utf-8")
    assert without_countermodels(fresh) == without_countermodels(shipped(name)), (
        f"run: ncca-prove check {' '.join(GENERATED[name])} --lean proofs/lean/{name}"
    )


@pytest.mark.parametrize("lattice", ["hex", "tri"])
def test_the_paper_opens_with_the_definitions_of_every_export(lattice):
    file = LeanFile("")
    file.on(load_lattice(lattice))
    definitions = [part for part in file.text().split("\n\n") if part.startswith("/-- ")]
    assert len(definitions) == 9
    assert all(definition in shipped("Paper.lean") for definition in definitions)


@pytest.mark.slow
def test_lean_accepts_the_paper(tmp_path):
    found = judge(shipped("Paper.lean"), tmp_path)
    assert found.is_clean, found.output
    assert {"theorem1", "theorem2", "proposition1", "proposition2", "three_steps"} <= set(
        found.accepted
    )
