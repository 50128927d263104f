"""Whole drafts with slips planted. The drafts and their labels are model-written."""

import json
import re
import shutil
from pathlib import Path

import pytest

from ncca_prove import check
from tests.helpers.support import cli, compile_latex
from tests.manuscript.scorer import drafts_in, score
from tests.manuscript.test_manuscripts import marks

DRAFTS = Path(__file__).parent / "drafts"
LINES = (DRAFTS / "styles.txt").read_text(encoding="utf-8").splitlines()
STYLES = [line.split(" | ", 1) for line in LINES if not line.startswith("%")]
UNREAD = json.loads((DRAFTS / "unread.txt").read_text(encoding="utf-8"))
"""The first lines of the labelled claims that are skipped."""


def case(draft):
    name = f"{draft.parent.name}/{draft.stem}"
    return pytest.param(draft, id=name, marks=[pytest.mark.slow] * (draft.parent.name != "first"))


@pytest.mark.parametrize("draft", [case(draft) for draft in drafts_in(DRAFTS)])
def test_each_claim_of_a_draft_is_decided_as_it_is_labelled(draft):
    counts, misses = score(draft)
    unread = UNREAD.get(f"{draft.parent.name}/{draft.stem}", [])
    assert [int(miss.split()[0]) for miss in misses] == unread, misses
    assert not counts["false statements proved"] + counts["false statements checked"]
    assert not counts["false alarms"] + counts["drafts wrongly proved"]


def test_the_scorer_sees_a_false_alarm_and_a_false_proof(tmp_path):
    draft = Path(shutil.copy(DRAFTS / "first" / "radius-one.tex", tmp_path))
    labels = [{"first": 20, "last": 20, "kind": "claim", "true": False}]
    draft.with_suffix(".json").write_text(json.dumps({"statements": labels}))
    counts, _ = score(draft)
    assert (counts["false alarms"], counts["false statements proved"]) == (2, 1)


@pytest.mark.parametrize(("outcome", "body"), STYLES, ids=[str(i) for i in range(len(STYLES))])
def test_styles(outcome, body):
    assert marks(body, rule=None) == outcome


@pytest.mark.parametrize(
    ("name", "edits"),
    [
        ("radius-one", ["swap y and x, in f(0,y,x)", "the sign of the last term"]),
        ("traffic", ["the entry for 112 is 2, not 1", "226, not 228"]),
    ],
)
def test_a_repair_is_the_smallest_edit_in_words(name, edits):
    claims = check(DRAFTS / "first" / f"{name}.tex").to_json()["claims"]
    assert [claim["edit"] for claim in claims if claim["verdict"] == "refuted"] == edits


def test_the_page_has_the_statements_in_order_and_marked(tmp_path):
    outcome = cli("check", DRAFTS / "first" / "traffic.tex", "--html", tmp_path / "page.html")
    assert outcome.words.endswith("7 proved, 2 refuted, 3 assumed, 1 skipped")
    page = re.sub("<[^>]*>", "", (tmp_path / "page.html").read_text(encoding="utf-8"))
    places = [page.index(text) for text in ("ASSUMED", "f(2,0,1)=2", "is 2, not 1", "SKIPPED")]
    assert places == sorted(places)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cross", "traffic"])
def test_the_note_compiles(tmp_path, name):
    check(DRAFTS / "first" / f"{name}.tex", latex=tmp_path / "note.tex")
    compile_latex(tmp_path / "note.tex")
