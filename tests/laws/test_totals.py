"""`verify --total`, and the laws of `invariants` pasted back into it."""

import re

import pytest

from ncca_prove import InputError, invariants, verify
from tests.helpers.support import PROOFS, cli

RULE54 = PROOFS / "models/rule54.toml"


@pytest.mark.parametrize(
    ("rule", "other", "options"),
    [
        ("W14", "W30", {"window": 3}),
        ("W12", "W30", {"window": 2, "period": 3}),
        ("W51", "W30", {"window": 2, "period": 2, "alternating": True}),
        ("W150", "W30", {"window": 2, "modulus": 4}),
        ("W90R", "W30R", {"window": 2, "alternating": True}),
        ("W26R", "W30R", {"window": 2}),
        (RULE54, "W30", {"window": 4, "period": 2}),
        ("critters", "M0,0,2,3,4,5,6,7,8,9,10,11,12,13,14,7", {"period": 2, "alternating": True}),
        ("B/S01234V", "B1/S0V", {"window": "2x1", "period": "1x2"}),
    ],
)
def test_each_law_can_be_pasted_back(rule, other, options):
    data = invariants(rule, engine="table", **options).to_json()
    laws = [*data["laws"], *({"total": total, "sign": 1} for total in data["totals"])]
    assert data["laws"]
    for law in laws:
        claim = {"total": law["total"], "alternating": law["sign"] < 0}
        claim |= {"modulus": options.get("modulus"), "engine": "table"}
        assert verify(rule, **claim).verdict == "proved"
        assert verify(other, **claim).verdict == "refuted"


def test_the_printed_option_works_on_the_command_line():
    printed = cli("invariants", "W170", "--period", 2, "--alternating").words
    conserved, alternating = re.findall(r'--total "([^"]+)"', printed)
    assert cli("verify", "W170", "--total", conserved).code == 0
    assert cli("verify", "W170", "--total", alternating).code == 1
    outcome = cli("verify", "W170", "--total", alternating, "--alternating", "--json")
    assert outcome.json.items() >= {"verdict": "proved", "alternating": True}.items()
    assert outcome.json["engines"] == ["table", "z3"]


def test_the_published_numbers_of_laws():
    second_order = [len(invariants(f"W{n}R", window=2).laws) for n in (26, 30, 90, 122)]
    assert second_order == [1, 0, 2, 1]
    assert "(now and before[1]) - (before and now[1])" in str(invariants("W122R", window=2))
    chain = [invariants(RULE54, window=n, period=2, engine="table") for n in range(1, 6)]
    assert [len(found.laws) for found in chain] == [0, 1, 2, 4, 4]


@pytest.mark.slow
def test_how_many_second_order_rules_have_a_law():
    found = (invariants(f"W{n}R", window=2, engine="table") for n in range(256))
    assert sum(bool(each.laws) for each in found) == 117


def test_a_witness_has_the_totals_of_the_density():
    found = verify("W30", total="s == 0 and s[1] == 1")
    row = [found.witness.before.get((x, 0), 0) for x in range(-12, 12)]
    after = [30 >> (4 * row[x - 1] + 2 * row[x] + row[(x + 1) % 24]) & 1 for x in range(24)]
    old, new = ("".join(map(str, cells)).count("01") for cells in (row, after))
    assert (found.witness.total_before, found.witness.total_after) == (old, new)
    assert found.to_json()["total"] == "s == 0 and s[1] == 1"


def test_every_total_of_a_list_must_hold():
    assert verify("W184", total=["s", "1 - s"])
    data = verify("W184", total=["s", "s * s[1]"]).to_json()
    assert (data["verdict"], data["total"]) == ("refuted", "s * s[1]")
    assert [each["verdict"] for each in data["conserve"]] == ["proved", "refuted"]


def test_a_window_on_a_block_rule_is_not_said_to_hold_block_by_block():
    assert "Every block keeps" in str(verify("bbm", total="s"))
    assert "Every block keeps" not in str(verify("bbm", total="s[1, 0]"))


@pytest.mark.parametrize(
    ("rule", "total", "period"),
    [
        ("bbm", "s * (x // 2 % 2)", (4, 2)),
        ("W184", "s * ((x * x - s) % (1 + 2))", (3,)),
        (RULE54, "s * x", (2,)),
    ],
)
def test_the_period_of_a_total_is_that_of_its_formula(rule, total, period):
    found = verify(rule, total=total, engine="table")
    assert (found.verdict, found.law.period) == ("refuted", period)


def test_a_helper_keeps_the_meaning_that_it_has_in_the_stages():
    model = {"lattice": "line", "period": 2, "fields": {"s": 2}, "define": ["odd = x % 4"]}
    model["stages"] = [{"s": "s[2]"}]
    assert verify(model, total="s * odd")
    with pytest.raises(InputError, match="not in a helper"):
        verify(model, total="s * odd * (x % 3)")


def test_the_second_partition_may_be_the_one_that_fails():
    """Each block's top row is kept as a whole, and in the second partition that is an odd row."""
    rule = "M" + ",".join(str(b & 3 | 12 * (b & 12 > 0)) for b in range(16))
    found = verify(rule, total="s * (y % 2 == 0)")
    assert found.to_json()["witness"]["step"] == 1
    assert "step 2 of the cycle" in " ".join(str(found).split())


@pytest.mark.parametrize(
    ("rule", "options", "message"),
    [
        ("W184", {"total": "t"}, "unknown name 't'"),
        ("W184", {"total": "s * (x == 0)"}, "write x % 2"),
        ("W184", {"total": "s * (x % 2 + x)"}, "only in a remainder"),
        ("W184", {"total": "s * (abs(x - 9) % 3)"}, "only in a remainder"),
        ("W184", {"total": "s * (7 // (x + 1) % 2)"}, "only in a remainder"),
        ("B3/S23", {"total": "s * (x % 2) * y"}, "y may stand only in a remainder"),
        ("bbm", {"total": "s * (x > 1)"}, "only in a remainder"),
        (RULE54, {"total": "s * (x % 3) * x"}, "only in a remainder"),
        ("W184", {"total": "s * (x % 300)"}, "limit of 256 places"),
        ("W184", {"total": "1 // s"}, "divides by zero"),
        ("W184", {"total": 3}, "expected a formula"),
        ("W184", {"total": "s", "weights": [0, 1]}, "not both"),
        ("next = c", {"total": "s", "states": "0..L"}, "needs one rule"),
        (PROOFS / "rules/tri-flow.toml", {"total": "s"}, "one cell in the period"),
    ],
)
def test_bad_totals(rule, options, message):
    with pytest.raises(InputError, match=message):
        verify(rule, **options)
