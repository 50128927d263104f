"""Notes on laws and on reversibility, and every note as a web page."""

import re
from itertools import product
from xml.etree import ElementTree

import pytest
import sympy

from ncca_prove import invariants, load_rule, reversible, verify
from ncca_prove.api.outputs import Outputs
from ncca_prove.laws.search.weightings import decisive_patterns
from tests.helpers.support import PROOFS, cli, compile_latex

RULES, MODELS = PROOFS / "rules", PROOFS / "models"
HOSTILE = "$<script>&\\input{x}%"


def parsed(page):
    body = re.search("<main.*</main>", page, re.DOTALL)[0]
    return ElementTree.fromstring(re.sub("<(w?br)>", r"<\1/>", body))


@pytest.mark.parametrize(
    "command",
    [
        ("verify", "W184", RULES / "hex-leaky.toml", RULES / "burgers.toml"),
        ("invariants", "W14", "W26R", "--window", 2),
        ("reversible", "W15", "W184", "W122R"),
        ("theorem", "tri"),
        ("theorem", "line:3"),
        ("check", PROOFS / "tri.proof", PROOFS / "errata.proof"),
        ("simulate", RULES / "tri-flow.toml", "--on", "hex"),
        ("simulate", "W184", "--on", "tri"),
    ],
    ids=lambda command: command[0],
)
def test_a_page_is_typeset_and_stands_alone(command, tmp_path):
    assert cli(*command, "--html", tmp_path / "it.html").code in (0, 1)
    page = (tmp_path / "it.html").read_text(encoding="utf-8")
    root = parsed(page)
    assert root.findall(".//math") and root.findall(".//{*}svg") and not root.findall(".//pre")
    assert not re.search(r"\\[A-Za-z]|\0", "".join(root.itertext()))
    assert not re.search(r"<script|<link|src=|url\(|@import", page)
    anchors = {element.get("id") for element in root.iter()}
    assert all(link.get("href").removeprefix("#") in anchors for link in root.iter("a"))


def test_a_name_stays_text_and_an_input_is_kept(tmp_path):
    (path := tmp_path / f"{HOSTILE}.toml").write_text((RULES / "hex-leaky.toml").read_text())
    assert cli("invariants", path, "--html", path).code == 2
    name = (result := invariants(path)).rule.name
    assert "<script>" in name and name in parsed(result.to_html()).find("h1").text


def test_the_notes_compile(tmp_path):
    block = "M0,8,4,3,2,5,9,7,1,6,10,11,12,13,14,15"
    laws = [invariants(rule) for rule in ("W184", "W30", RULES / "tri-flow.toml", block)]
    laws += [invariants("W170", window=2, period=2, alternating=True), invariants("W26R", window=2)]
    laws += [invariants("W150", modulus=2), invariants(RULES / "traffic.json", window=2)]
    Outputs(latex=tmp_path / "laws.tex").write(laws)
    compile_latex(tmp_path / "laws.tex")
    rules = ("W15", "W184", "B3/S23", block, "W122R", MODELS / "slow-to-start.toml")
    Outputs(latex=tmp_path / "back.tex").write(list(map(reversible, rules)))
    compile_latex(tmp_path / "back.tex")


@pytest.mark.parametrize("source", ["W30", "W184", RULES / "hex-flow.toml"])
def test_the_printed_equations_leave_just_the_laws(source):
    found, rule = invariants(source), load_rule(source)
    rows = re.findall(r"\$([-+\dw()]*w[-+\dw()]*)=0\$", found.to_latex())
    assert len(rows) == len(decisive_patterns(rule))
    matrix = sympy.zeros(len(rows), len(rule.states))
    for i, row in enumerate(rows):
        for sign, count, state in re.findall(r"([-+]?)(\d*)w\((\d+)\)", row):
            matrix[i, int(state)] = int(sign + (count or "1"))
    assert matrix.rank() + len(found.basis) + 1 == len(rule.states)
    assert not any(any(matrix * sympy.Matrix(weights)) for weights in found.basis)


def test_the_table_applies_the_inverse_after_the_rule():
    note = reversible("W15").to_latex().replace("$", "")
    rows = [[*map(int, row.split("&"))] for row in re.findall(r"^([01] &.*)\\\\$", note, re.M)]
    assert [tuple(row[:3]) for row in rows] == list(product((0, 1), repeat=3))
    assert all(new == 15 >> 4 * a + 2 * b + c & 1 and back == a for a, b, c, new, back in rows)


def test_a_model_is_reported_in_its_fields():
    found = invariants("W26R", window=2)
    assert "c1  now + before - (now and before[1])" in str(found)
    assert found.to_json()["states"][1] == {"now": 1, "before": 0}
    collided = reversible(MODELS / "slow-to-start.toml")
    assert re.search(r"second +car( +[01])+\n +v( +[01])+\n", str(collided))
    first = collided.to_json()["collision"]["first"]
    assert list(first) == ["car", "v"] and {type(value) for value in first["v"]} == {int}
    assert "now = before" in str(reversible("W122R"))


def test_a_witness_shows_its_coins_and_where_its_cells_are():
    voter = {"lattice": "line", "fields": {"s": "0..1"}, "coins": {"left": "1/3"}}
    result = verify(voter | {"stages": [{"s": "s[-1] if left else s[1]"}]})
    witness = result.to_json()["witness"]
    assert witness["background"] == {"s": 0, "left": 0}
    (place,) = (x for x, label in witness["cells"] if label["left"])
    places, coins = (
        re.search(rf" {name} ([-\d ]+)\n", str(result))[1].split() for name in ("x", "left")
    )
    assert places[coins.index("1")] == str(place)
    assert re.search(r" x [-\d ]+\n +before", str(verify("<136,184>")))
