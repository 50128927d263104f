"""A list checked in batches, against its rules one at a time."""

import random
from functools import cache

import pytest

from ncca_prove import find, load_rule, verify, verify_many
from ncca_prove.api import verify as verify_api
from ncca_prove.counting import found_rules
from ncca_prove.counting.question import Question
from ncca_prove.formats.reading.lists import expand_rules
from ncca_prove.formats.rules.rule_numbers import lookup_text, wolfram_text
from ncca_prove.laws import batches
from ncca_prove.laws.currents import currents
from ncca_prove.laws.currents.accounts import accounts_of
from ncca_prove.laws.gain import gains
from ncca_prove.laws.law import Law
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.runtime.errors import InternalError
from tests.helpers.systems import system_of

ODD_LINES = [
    *("W184", "W0184", "W0999", "W99999999999999999", "{184,2,1}", "B3/S23V", "W122R"),
    *("LUT:0001110", "LUT:00011102", "LUT:00011101", "lut:00011101", "what is this?"),
    "LUT:00110011, identity",
]


@cache
def conserving(lattice, states, limit=40):
    return find(lattice, states, limit=limit).rules


def with_misprints(rules, write=lookup_text):
    """Each rule, and then itself with one entry changed."""
    rng = random.Random(0)
    for rule in rules:
        table = rule.dense().copy()
        table.flat[rng.randrange(table.size)] = rng.randrange(len(rule.states))
        yield from (write(rule), write(labelled(rule, table=table)))


def listed(folder, lines):
    (path := folder / "rules.lut").write_text("\n".join(["Some rules", *lines]))
    return path


def shown(outcome):
    if isinstance(outcome, Exception):
        return type(outcome), str(outcome)
    rule = outcome.rule
    facts = rule.dense().tolist() if rule.is_ordinary else None, rule.quiescent, outcome.background
    return outcome.to_json(), outcome._gist(), outcome.invariants_command, facts


def alone(rule, **options):
    try:
        return verify(rule, **options)
    except Exception as error:
        return error


def compared(path, monkeypatch, **options):
    """The outcomes, and how many of them were not decided alone."""
    expected = [shown(alone(rule, engine="table", **options)) for rule in expand_rules([path])]
    decided = set()

    def counted(rule, **options):
        decided.add(rule)
        return verify(rule, **options)

    monkeypatch.setattr(verify_api, "verify", counted)
    found = list(verify_many([path], engine="table", **options))
    assert list(map(shown, found)) == expected
    return found, len(found) - len(decided)


def test_a_mixed_list_gives_the_results_of_its_rules_alone(tmp_path, monkeypatch):
    rules = conserving("line:3", 3)
    lines = [*with_misprints([*rules, *conserving("line:3", 4, 3)]), *ODD_LINES * 2]
    lines += ["LUT:" + lookup_text(rule)[:3:-1] for rule in rules]
    lines += [f"W{number:04}" for number in range(0, 300, 7)]
    random.Random(0).shuffle(lines)
    found, shared = compared(listed(tmp_path, lines), monkeypatch)
    results = [each for each in found if not isinstance(each, Exception)]
    assert 50 < shared < len(results) < len(found)
    assert {len(each.witness.before) for each in results if each.witness} == {0, 1, 2, 3}
    assert any("reversed" in note for each in results for note in each.rule.notes)


@pytest.mark.parametrize(
    ("lattice", "states", "write", "options"),
    [
        ("line:3", 3, wolfram_text, {"states": 3}),
        ("line:3", 3, wolfram_text, {"states": "-1,0,1"}),
        ("line:3", 3, lookup_text, {"weights": [0, 2**70, 2**71]}),
        ("line:3", 3, lookup_text, {"modulus": 2}),
        ("line:3", 3, lookup_text, {"alternating": True}),
        ("line:3", 3, lookup_text, {"order": "r,c,l"}),
        ("line:3", 3, lookup_text, {"symmetry": "reflection"}),
        ("square", 2, lookup_text, {}),
        ("tri", 3, lookup_text, {}),
    ],
)
def test_so_does_a_list_with_options(tmp_path, monkeypatch, lattice, states, write, options):
    lines = list(with_misprints(conserving(lattice, states, 10), write))
    _, shared = compared(listed(tmp_path, lines * 2), monkeypatch, lattice=lattice, **options)
    assert shared or "symmetry" in options


def test_the_batch_check_refutes_just_the_elementary_rules_that_do_not_conserve():
    rules = [load_rule(f"W{number}") for number in range(256)]
    found = batches.classes(rules, Law())
    assert [number for number in range(256) if found[number].holds] == [170, 184, 204, 226, 240]


def test_a_batch_check_that_proves_too_much_is_not_believed(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "divergence", lambda layout: ())
    compared(listed(tmp_path, ["W0000", "W0000", "W0184"]), monkeypatch)
    (wrong,) = batches.classes([load_rule("W0")], Law())
    assert wrong.holds and not wrong.fits(verify("W0"))


def test_z3_still_confirms_a_sample(tmp_path, monkeypatch):
    monkeypatch.setattr(verify_api, "SECOND_OPINIONS", 3)
    found = verify_many([listed(tmp_path, ["LUT:00011101"] * 30)])
    assert sum("z3" in each.engines for each in found) == 3


def test_the_short_way_to_currents_on_a_line_gives_those_of_the_search():
    spaced = conserving("line:3", "0,1,3")
    for rule in [*conserving("line:3", 3, 144), *conserving("line:3", 4, 15), *spaced]:
        (gain,) = gains(rule, Law())
        assert currents._is_nearest_neighbour(gain)
        searched = currents.explained(accounts_of(gain, 0))
        for ours, theirs in zip(currents.currents_and_moves(gain), searched, strict=True):
            assert list(ours) == sorted(theirs, key=lambda current: current.target)
    with pytest.raises(InternalError, match="do not give the rule"):
        currents.gain_currents(*gains(load_rule("W110"), Law()))


def test_tables_that_differ_on_a_uniform_configuration_of_a_group(tmp_path, monkeypatch):
    """In the second, each cell of a triangle of 2s gains 1. No finite pattern on 0 shows that."""

    def line(gaining):
        def delta(g, a, b):
            return (g + (g == a == b == gaining) + (g, a, b).count(1) % 2 * (a - b)) % 3

        return lookup_text(load_rule(delta, lattice="<a | a^3>", states=3))

    path = listed(tmp_path, [line(None), line(None), line(2)])
    found, _ = compared(path, monkeypatch, lattice="<a | a^3>", modulus=3)
    assert [each.verdict for each in found] == ["proved", "proved", "refuted"]


def test_a_wrong_rule_in_a_batch_of_found_ones_is_an_internal_error():
    question = Question(system_of("line:3", "none", 2))
    rules = found_rules._confirmed(map(load_rule, ["W184", "W226", "W110"]), question)
    assert [next(rules).name, next(rules).name] == ["W184", "W226"]
    with pytest.raises(InternalError, match="the table check refutes"):
        next(rules)
