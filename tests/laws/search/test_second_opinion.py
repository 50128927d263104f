"""z3's second opinion on the laws that a search finds."""

import pytest

from ncca_prove import InputError, InternalError, invariants, invariants_many
from ncca_prove.laws import engines


@pytest.mark.parametrize(
    ("rule", "options"),
    [
        ("W14", {"window": 2}),
        ("W170", {"period": 2, "alternating": True}),
        ("W150", {"window": 2, "modulus": 4}),
        ("critters", {"period": 2, "alternating": True}),
    ],
)
def test_z3_confirms_each_kind_of_law_and_may_object(rule, options, monkeypatch):
    found = invariants(rule, **options)
    assert found.laws
    assert found.to_json()["engines"] == ["table", "z3"]
    assert invariants(rule, engine="table", **options).engines == ("table",)
    monkeypatch.setitem(engines.ENGINES, "z3", lambda *_: {})
    with pytest.raises(InternalError):
        invariants(rule, **options)


def test_z3_is_named_only_where_it_was_asked():
    assert invariants("W204", window=6).engines == ("table",)
    for engine, expected in ((None, ("table",)), ("auto", ("table", "z3"))):
        found = invariants_many(["W14"] * 11, window=2, engine=engine)
        assert {result.engines for result in found} == {expected}
    with pytest.raises(InputError, match="choose auto or table"):
        invariants("W14", engine="z3")


def test_a_scan_leaves_the_currents_out_of_json_alone():
    scan = invariants("W14", window=2, engine="table")
    assert "currents" not in scan.to_json()["laws"][0]
    assert scan.currents[0]
    assert invariants("W14", window=2).to_json()["laws"][0]["currents"]
