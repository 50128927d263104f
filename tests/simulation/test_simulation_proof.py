"""Every obligation of a simulation fails on a construction that deserves it."""

import itertools
import random
from dataclasses import replace
from functools import cache

import pytest

from ncca_prove import InternalError, Verdict, load_lattice, load_rule, simulate
from ncca_prove.rules.flow import closed_flow_rule
from ncca_prove.simulation import codes, obligations, proof, queries
from ncca_prove.simulation.construction import construct
from ncca_prove.simulation.obligations import Obligations
from ncca_prove.simulation.proof import prove
from ncca_prove.simulation.queries import failing_case
from ncca_prove.simulation.unrolling import Unrolling
from tests.helpers.flow_rules import flow_rule, local_function
from tests.helpers.support import cvc5_answers
from tests.judges.oracle import Torus

PAIRS = [("tri", "hex"), ("hex", "tri"), ("square", "hex"), ("square", "tri")]
SOURCES = {
    name: flow_rule(name, [[0, degree, 1]])
    for name, degree in (("tri", 3), ("square", 4), ("hex", 6))
}


@cache
def sound(source, target):
    rule = load_rule(SOURCES[source])
    return construct(rule, rule.flow, load_lattice(target))


def damaged(built, a, b, *, both_ways=True):
    flow = dict(built.rule.flow)
    flow[a, b] = flow.get((a, b), 0) + 1
    if both_ways:
        flow[b, a] = -flow[a, b]
    return replace(built, rule=closed_flow_rule(built.rule.lattice, built.rule.states, flow))


def failed(found):
    return {check.name: check.counterexample for check in found.checks if check.counterexample}


def check_mismatch(built, mismatch):
    """The oracle puts the neighbourhood on a torus and sees the same wrong value."""
    encoding = built.encoding
    small, large = Torus(encoding.source.name, 6), Torus(encoding.target.name, 6)
    cells = large.with_pattern(encoding.filler, mismatch.frames[0])
    for cell, state in mismatch.source.items():
        assert cells[large.wrap(encoding.place(cell))] == state + encoding.offset(cell)
    rows = [[*pair, gain] for pair, gain in built.rule.flow.items()]
    for _ in range(built.steps):
        cells = large.step(local_function({"flow": rows}), cells)
    expected = encoding.filler
    if own := encoding.tenant(mismatch.cell):
        delta = local_function(SOURCES[encoding.source.name])
        after = small.step(delta, small.with_pattern(0, mismatch.source))
        expected = after[small.wrap(own)] + encoding.offset(own)
    assert cells[large.wrap(mismatch.cell)] == mismatch.found != mismatch.expected == expected


def pairs_that_meet(built):
    """The pairs of different states that are ever adjacent in an encoded run, by brute force."""
    encoding, states = built.encoding, built.source.states
    large, rng, met = Torus(encoding.target.name, 12), random.Random(0), set()
    for _ in range(30):
        tenants = filter(None, map(encoding.tenant, large.cells))
        source = {cell: rng.choice(states) for cell in tenants}
        cells = {cell: encoding.encoded(source, cell) for cell in large.cells}
        for _ in range(built.steps):
            met |= {(cells[c], cells[n]) for c in large.cells for n in large.inputs[c][1:]}
            cells = large.step(built.rule, cells)
    return sorted((a, b) for a, b in met if a < b)


@pytest.mark.parametrize(("source", "target"), PAIRS)
@pytest.mark.slow
def test_one_damaged_value_gives_a_failing_neighbourhood(source, target):
    built = sound(source, target)
    assert prove(built).verdict is Verdict.PROVED
    pairs = pairs_that_meet(built)
    # On hex these are all the pairs, those without a flow included.
    for a, b in pairs if target == "hex" else random.Random(0).sample(pairs, 8):
        broken = damaged(built, a, b)
        found = prove(broken)
        assert found.verdict is Verdict.REFUTED
        assert "steps" in failed(found)
        check_mismatch(broken, found.mismatch)


def test_damage_that_only_a_filler_feels():
    built = sound("tri", "hex")
    # Every cell gains 3 more from its fillers, and 3 less from its neighbours.
    flow = {(g, x): built.flow.get((g, x), 0) - 1 for g in range(4) for x in range(4)}
    flow |= {pair: gain for g in range(4) for pair, gain in (((g, 4), 1), ((4, g), -1))}
    found = prove(replace(built, rule=closed_flow_rule(built.rule.lattice, range(5), flow)))
    wrong = [c.cell for c in found.checks if c.name == "steps" and c.counterexample]
    assert [built.encoding.tenant(cell) for cell in wrong] == [None]


def test_a_value_that_no_encoded_run_meets_does_no_harm():
    built = sound("hex", "tri")
    assert prove(damaged(built, 1, 2)).verdict is Verdict.PROVED


def test_a_lopsided_value_is_neither_antisymmetric_nor_conserving():
    found = prove(damaged(sound("hex", "tri"), 2, 1, both_ways=False))
    assert failed(found) == {"antisymmetric": (1, 2), "conserving": (1, 2)}
    assert found.verdict is Verdict.REFUTED


def test_antisymmetry_does_not_conserve_where_edges_go_one_way():
    built = sound("tri", "hex")
    one_way = closed_flow_rule(load_lattice("line:2"), built.rule.states, built.rule.flow)
    assert Obligations(built).leaking_site() is None
    assert Obligations(replace(built, rule=one_way)).leaking_site() == (0,)


@pytest.fixture
def poor_amounts(monkeypatch):
    """Equally spaced, so that different pairs have the same sum."""
    monkeypatch.setitem(codes.CODES, "compact", lambda held: [30 - state for state in held])


def test_amounts_with_equal_sums_are_not_well_defined(poor_amounts):
    rule = load_rule(SOURCES["hex"])
    built = construct(rule, rule.flow, load_lattice("tri"))
    a, b, value = failed(prove(built))["well-defined"]
    assert {v for *pair, v in built.clauses if pair == [a, b]} > {value}


def test_a_faulty_construction_is_never_handed_out(poor_amounts, tmp_path):
    with pytest.raises(InternalError, match="fails its own check"):
        simulate(SOURCES["hex"], "tri", output=tmp_path / "new.toml")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "change",
    [{"offsets": (100,)}, {"filler": 100}, {"places": ((0, 0, 0), (1, -1, 0))}],
    ids=["a code is no state", "the filler is no state", "two cells share a place"],
)
def test_an_encoding_that_loses_something(change):
    built = sound("tri", "hex")
    with pytest.raises(InternalError, match="ρ∘κ"):
        prove(replace(built, encoding=replace(built.encoding, **change)))


def test_z3_finds_the_cells_that_share_a_place():
    built = sound("tri", "hex")
    encoding = replace(built.encoding, places=((0, 0, 0), (5, 1, 0)))
    found = Obligations(replace(built, encoding=encoding)).shared_place()
    assert found[:3] != found[3:]
    assert encoding.place(found[:3]) == encoding.place(found[3:])


@pytest.mark.parametrize(
    ("pair", "change"),
    [
        (("tri", "hex"), {"places": ((0, 0, 0), (0, 1, 0))}),
        (("tri", "hex"), {"filler": 0}),
        (("square", "hex"), {"offsets": (0,)}),
        (("hex", "tri"), {"axes": ((1, 0), (0, -1))}),
    ],
)
def test_a_wrong_geometry_is_refuted(pair, change):
    built = sound(*pair)
    found = prove(replace(built, encoding=replace(built.encoding, **change)))
    assert set(failed(found)) == {"steps"}


def test_a_wrong_number_of_steps_is_refuted():
    assert "steps" in failed(prove(replace(sound("hex", "tri"), steps=1)))


def test_a_flow_that_is_not_the_sources_is_caught_by_the_run():
    rule = load_rule(SOURCES["tri"])
    with pytest.raises(InternalError, match="differ when run"):
        prove(construct(rule, {}, load_lattice("hex")))


def test_a_counterexample_that_does_not_run_is_an_internal_error(monkeypatch):
    monkeypatch.setattr(proof, "run_around", lambda *_: None)
    with pytest.raises(InternalError, match="running the rules does not"):
        prove(damaged(sound("tri", "hex"), 0, 3))


@pytest.mark.parametrize(("source", "target"), PAIRS)
def test_the_lemmas_must_add_up_to_the_claim(source, target, monkeypatch):
    groups = Unrolling.groups.func
    monkeypatch.setattr(Unrolling, "groups", property(lambda self: groups(self)[1:]))
    with pytest.raises(InternalError, match="do not add up"):
        prove(sound(source, target))


@pytest.mark.parametrize(("source", "target"), PAIRS)
def test_every_cell_looks_like_exactly_one_kind(source, target):
    encoding = sound(source, target).encoding

    def view(x, y, site):
        """What the cells around hold, and how their source cells lie to one another."""
        near = itertools.product(range(-2, 3), range(-2, 3), range(encoding.target.sites))
        held = [encoding.tenant((x + i, y + j, s)) for i, j, s in near]
        u, v, _ = next(filter(None, held))
        return site, *(c and (c[0] - u, c[1] - v, c[2], encoding.offset(c)) for c in held)

    cells = itertools.product(range(-6, 7), range(-6, 7), range(encoding.target.sites))
    kinds = [view(*cell) for cell in encoding.kinds()]
    assert len(set(kinds)) == len(kinds)
    assert {view(*cell) for cell in cells} == set(kinds)


def test_z3_reads_a_table_as_it_is():
    rng = random.Random(0)
    keys = [*range(-9, 9), 2**70, -(2**70)]
    flow = {(rng.choice(keys), rng.choice(keys)): rng.randint(-5, 2**65) for _ in range(150)}
    cases = [(a, b, flow.get((a, b), 0)) for a in keys for b in keys]
    tables = {"f": lambda pair: flow.get(pair, 0)}
    assert failing_case(tables, "abv", ("=", ("f", "a", "b"), "v"), cases) is None
    assert failing_case(tables, "abv", ("=", ("f", "b", "a"), "v"), cases) is not None


def test_an_entry_that_is_left_out_proves_nothing(monkeypatch):
    tables, claim = {"f": lambda _: 0}, ("=", ("f", "n"), 0)
    assert failing_case(tables, "n", claim, [(1,), (2,)]) is None
    monkeypatch.setattr(queries, "_entries_read", lambda *_: {"f": {(1,): 0}})
    assert failing_case(tables, "n", claim, [(1,), (2,)]) == (2,)


def test_a_query_is_no_longer_for_a_larger_table(monkeypatch):
    lengths = []
    monkeypatch.setattr(queries, "solve", lambda body, *_: lengths.append(len(body)))
    for size in (2_000, 20_000):
        failing_case({"f": sum}, "n", ("=", ("f", "n"), "n"), zip(range(10**5, 10**5 + size)))
    assert len(lengths) == 22
    assert max(lengths[2:]) < 1.01 * max(lengths[:2])


@pytest.mark.parametrize("wrong", [0, 3, 4, 9])
def test_no_case_is_lost_between_queries(wrong, monkeypatch):
    monkeypatch.setattr(queries, "_CASES_IN_A_QUERY", 4)
    assert failing_case({}, "n", ("distinct", "n", wrong), zip(range(10))) == (wrong,)


@pytest.mark.parametrize("pair", [("tri", "hex"), ("square", "hex"), ("hex", "tri")])
def test_cvc5_answers_every_question_as_z3_does(pair, monkeypatch):
    solve, asked = queries.solve, {}

    def recorded(body, *rest):
        asked[body] = solve(body, *rest)
        return asked[body]

    monkeypatch.setattr(queries, "solve", recorded)
    monkeypatch.setattr(obligations, "solve", recorded)
    built = sound(*pair)
    prove(built)
    prove(damaged(built, *built.clauses[0][:2]))
    assert {found is None for found in asked.values()} == {True, False}
    for body, found in asked.items():
        answer = "unsat" if found is None else "sat"
        assert cvc5_answers(
            f"(set-option :arrays-exp true) (set-logic ALL) {body} (check-sat)"
        ) == [answer]
