"""`verify --never`: its reports, its JSON, and the hint after a plain refutation."""

import numpy as np
import pytest

from ncca_prove import InputError, run, verify, verify_many
from tests.helpers.support import PROOFS, cli, compile_latex


def test_a_proof_has_its_current_and_where_something_is_lost():
    outcome = cli("verify", "W168", "--never", "gains", "--json")
    assert (outcome.code, outcome.json["never"]) == (0, "gains")
    assert outcome.json["currents"] == [
        {"from": [0], "to": [-1], "sees": [[0]], "values": [[1, 1]]}
    ]
    assert outcome.json["slack"] == [
        {"cell": [0], "sees": [[-1], [0], [1]], "values": [[0, 0, 1, 1]]}
    ]
    words = cli("verify", "W168", "--never", "gains").words
    assert "PROVED W168 never gains." in words
    assert "cell b loses: 1 if a = 0, b = 0, c = 1" in words
    assert "never changes the total at all" in cli("verify", "W184", "--never", "loses").words


@pytest.mark.parametrize(
    ("rule", "never"),
    [
        ("W110", "gains"),
        ("W30", "loses"),
        ("B3/S23", "gains"),
        (PROOFS / "rules/hex-leaky.toml", "loses"),
    ],
)
def test_a_torus_is_laid_out_as_run_takes_it(rule, never):
    torus = verify(rule, never=never).to_json()["torus"]
    stepped = run(rule, start=np.array(torus["before"]), size=torus["size"], steps=1).to_json()
    assert (stepped["start"], stepped["final"]) == (torus["before"], torus["after"])
    assert stepped["totals"][1] - stepped["totals"][0] == torus["change"]
    assert (torus["change"] > 0) == (never == "gains")


def test_a_models_torus_has_its_fields_and_coins():
    model = {"lattice": "line", "fields": {"s": "0..1"}, "coins": {"left": "1/3"}}
    model["stages"] = [{"s": "s[-1] if left else s[1]"}]
    torus = verify(model, never="loses").to_json()["torus"]
    s, left = (np.array(torus["before"][name]) for name in ("s", "left"))
    assert torus["after"] == {"s": np.where(left, np.roll(s, 1), np.roll(s, -1)).tolist()}


def test_weights_and_totals():
    assert verify("W136", weights=[1, 0], never="loses")
    assert not verify("W136", weights=[1, 0], never="gains")
    assert verify("W232", total="s != s[1]", never="gains")
    assert not verify("W232", total=["s != s[1]", "s"], never="gains")


def test_the_hint_is_given_exactly_where_it_is_true():
    for number in range(0, 256, 3):
        said = " ".join(str(verify(f"W{number}", engine="table")).split())
        for never in ("gains", "loses"):
            found = verify(f"W{number}", never=never)
            assert (f"add --never {never}" in said) == bool(found and found.slacks)
    assert "add --never gains" in str(verify("B/S23", engine="table"))


def test_what_does_not_go_with_an_inequality():
    for options in ({"modulus": 2}, {"engine": "z3"}, {"alternating": True}):
        with pytest.raises(InputError, match="does not go with"):
            verify("W184", never="gains", **options)
    with pytest.raises(InputError, match="gains or loses"):
        verify("W184", never="rises")
    assert cli("verify", "next = c", "--states", "0..L", "--never", "gains").code == 2


@pytest.mark.slow
def test_the_notes_compile(tmp_path):
    rules = ["W168", "W110", "W184", "B/S23", "B3/S23", "M0,0,2,3,4,5,6,7,8,9,10,11,12,13,14,7"]
    files = {
        "latex": tmp_path / "a.tex",
        "html": tmp_path / "a.html",
        "picture": tmp_path / "a.png",
    }
    assert sum(map(bool, verify_many(rules, never="gains", **files))) == 4
    compile_latex(files["latex"])
