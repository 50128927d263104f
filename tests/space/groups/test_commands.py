"""Every command on groups: against known counts, the periodic lattices, and brute force."""

import json

import numpy as np
import pytest

import ncca_prove
from ncca_prove import kernel, load_lattice
from ncca_prove.balances.blocks import balances
from ncca_prove.balances.rule_space import RuleSpace
from ncca_prove.symbolic.free_functions import free_functions
from tests.helpers.support import ROOT, cli
from tests.judges.groups import FiniteGroup

PLANE = "<a, b | a b a^-1 b^-1>"
SQUARES = {
    "generators": ["a", "b"],
    "relations": ["[a, b]"],
    "neighbours": ["b^-1", "a", "b", "a^-1"],
}
HEXAGONS = ROOT / "tests/samples/group.toml"
MODULI = {
    "tree:3": 5,
    "modular": 7,
    "free:2": 5,
    "heisenberg": 3,
    PLANE: 5,
    **{f"<a | a^{size}>": 2 for size in (2, 3, 4, 5)},
}
"""Large enough that the matrices have no new cycle of length 4."""
SPILL = 'lattice = "tree:3"\nstates = "0..3"\nflow = [[0, 3, 1]]\n'


def finite_group(name):
    lattice = load_lattice(name)
    return FiniteGroup(
        name, list(map(lattice.written, lattice.neighbourhoods[0][1:])), MODULI[name]
    )


def check_witness(judge, table, witness):
    cells = np.full(len(judge.inputs), witness["background"])
    for word, state in witness["cells"]:
        cells[judge.at(word)] = state
    times = 1 if witness["cells"] else len(cells)
    assert judge.step(table, cells).sum() - cells.sum() == witness["change"] * times != 0


def check_currents(judge, table, found, rng):
    """Moving what each current says, from every cell, is one step of the rule."""
    cells = rng.integers(len(table), size=len(judge.inputs))
    moved = cells.copy()
    for own, other, gain in found["flow"] or ():
        around = cells[judge.inputs[:, 1:]]
        moved += gain * (cells == own) * (around == other).sum(axis=1)
        moved -= gain * (cells == other) * (around == own).sum(axis=1)
    for current in found.get("currents", ()):
        amounts = {tuple(states): amount for *states, amount in current["values"]}
        seen = np.transpose([cells[judge.times(word)] for word in current["sees"]])
        flows = [amounts.get(tuple(states), 0) for states in seen.tolist()]
        moved[judge.times(current["from"])] -= flows
        moved[judge.times(current["to"])] += flows
    assert (moved == judge.step(table, cells)).all()


@pytest.fixture
def spill(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "spill.toml").write_text(SPILL)
    return "spill.toml"


@pytest.mark.parametrize(
    ("group", "dimension", "on_two", "on_three"),
    [
        (PLANE, 8, 9, 1327),
        ("free:2", 6, 9, 583),
        ("heisenberg", 6, 9, 583),
        ("tree:3", 3, 4, 103),
        ("tree:4", 4, 5, 195),
        ("modular", 5, 10, None),
        ("<a, b | a^3, b^3>", 8, 17, None),
        ("<a | a^3>", 4, 9, None),
        ("<a | a^4>", 3, 5, None),
        ("<a | a^5>", 3, 5, None),
    ],
)
def test_known_counts(group, dimension, on_two, on_three):
    found = ncca_prove.count(group, 2)
    assert (found.dimension, found.count) == (dimension, on_two)
    assert on_three is None or ncca_prove.count(group, 3).count == on_three


@pytest.mark.parametrize("group", ["<a | a^2>", "<a | a^3>", "<a | a^4>"])
def test_the_rules_found_are_all_those_that_conserve_by_brute_force(group):
    judge, arity = finite_group(group), load_lattice(group).arity
    tables = np.indices((2,) * 2**arity).reshape(2**arity, -1).T.reshape(-1, *[2] * arity)
    expected = {table.tobytes() for table in tables if judge.conserves(table)}
    found = ncca_prove.find(group, 2, limit=100).rules
    assert {rule.dense().astype(int).tobytes() for rule in found} == expected


@pytest.mark.parametrize(
    ("group", "lattice", "symmetry"),
    [(SQUARES, "square", "none"), (HEXAGONS, "hex", "rotation"), (HEXAGONS, "hex", "permutation")],
)
def test_the_plane_by_a_presentation_has_the_form_of_its_lattice(group, lattice, symmetry):
    def form(lattice):
        space = RuleSpace(lattice, lattice.symmetry(symmetry), (0, 1, 2))
        functions = free_functions(balances(lattice, space.symmetry))
        return space.dimension, [(function.terms, function.signs) for function in functions]

    assert form(load_lattice(group)) == form(load_lattice(lattice))


def test_the_plane_by_a_presentation_has_the_tables_of_its_lattice():
    ours, theirs = (
        {rule.dense().tobytes() for rule in ncca_prove.find(x, 2).rules}
        for x in (SQUARES, "square")
    )
    assert ours == theirs and len(ours) == 9
    assert ncca_prove.count(HEXAGONS, 2).count == ncca_prove.count("hex", 2).count > 9


@pytest.mark.parametrize("group", ["tree:4", "free:2", "pentagrid", "heisenberg", "modular"])
@pytest.mark.parametrize("symmetry", ["none", "permutation"])
def test_the_kernel_replays_each_theorem(group, symmetry):
    found = ncca_prove.theorem(group, symmetry=symmetry, states=2)
    data = json.loads(found.certificate.text)
    assert data["format"] == 2
    assert "conserves number if and only if" in kernel.replay(data)
    assert found.two_cell_flow == (symmetry == "permutation")


def test_a_triangle_carries_a_flow_that_sees_three_cells():
    assert [f.function.arity for f in ncca_prove.theorem("modular").functions] == [2, 3]


@pytest.mark.parametrize("group", MODULI)
def test_verdicts_witnesses_and_currents_hold_on_a_finite_group_of_matrices(group):
    judge, rng = finite_group(group), np.random.default_rng(1)
    rules = ncca_prove.find(group, 3, limit=60).rules
    for rule in rules[:: max(len(rules) // 3, 1)]:
        table = rule.dense().astype(int)
        data = ncca_prove.verify(table, lattice=group).to_json()
        assert data["verdict"] == "proved" and judge.conserves(table)
        check_currents(judge, table, data, rng)
        entry = tuple(rng.integers(3, size=table.ndim))
        table[entry] = (table[entry] + 1) % 3
        for engine in ("table", "z3"):
            data = ncca_prove.verify(table, lattice=group, engine=engine).to_json()
            assert data["verdict"] == "refuted" and not judge.conserves(table)
            check_witness(judge, table, data["witness"])


def test_weights_that_a_rule_conserves(spill):
    assert cli("invariants", spill, "--json").json["basis"] == [[0, 1, 2, 3]]
    assert "PROVED" in cli("invariants", spill, "--modulus", 2).out


def test_a_script_on_a_group_is_proved_and_refuted():
    script = """
        lattice tree:3
        symmetry rotation
        claim adds: delta(g,a,b,q) = delta(g,a,q,q) + delta(g,b,q,q) - delta(g,q,q,q)
        claim rests: delta(g,a,q,q) = g
    """
    found = ncca_prove.check(text=script).to_json()
    assert [claim["verdict"] for claim in found["claims"]] == ["proved", "refuted"]
    # In a triangle, two neighbours do not act alone.
    triangle = """
        lattice modular
        claim adds: delta(g,q,x,y) = delta(g,q,x,q) + delta(g,q,q,y) - delta(g,q,q,q)
    """
    assert ncca_prove.check(text=triangle).to_json()["verdict"] == "refuted"


def test_a_run_names_its_quotient_and_steps_on_it(spill):
    data = cli("run", spill, "--size", 60, "--steps", 1, "--json", "-o", "last.csv").json
    permutations = {x: np.array(p) for x, p in data["quotient"]["permutations"].items()}

    def element(word):
        points = np.arange(len(permutations["a"]))
        for letter in word.replace("1", "").split():
            points = permutations[letter][points]
        return points.tobytes()

    words = data["quotient"]["cells"]
    states = dict(zip(map(element, words), data["start"], strict=True))
    assert words[0] == "1" and [len(states)] == data["size"] and 24 <= len(states) <= 60
    for word, own, final in zip(words, data["start"], data["final"], strict=True):
        around = [states[element(f"{word} {letter}")] for letter in "abc"]
        assert final == own + (own == 0) * around.count(3) - (own == 3) * around.count(0)
    assert data["final"] != data["start"]
    assert cli("run", spill, "--start", "last.csv", "--json").json["start"] == data["final"]
    assert "on a finite quotient of order 432" in cli("run", spill).words


def test_columns_are_read_by_the_words_of_the_neighbours(tmp_path):
    rows = [",".join(map(str, (*x, x[0]))) for x in np.ndindex(2, 2, 2, 2)]
    (path := tmp_path / "shift.csv").write_text("\n".join(["b^-1,cell,a,b,next", *rows]))
    table = ncca_prove.load_rule(path, lattice="modular").dense()
    assert (table == np.indices(table.shape)[3]).all()


def test_a_rule_keeps_its_group_through_a_file(spill):
    ncca_prove.convert("W170", "shift.toml", lattice="<t | t^4>")
    assert ncca_prove.load_rule("shift.toml").lattice == load_lattice("<t | t^4>")
    assert "but --lattice says" in cli("verify", "shift.toml", "--lattice", "<t | t^5>").err


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        ("invariants spill.toml --window 2", "--window needs a lattice with coordinates"),
        ("invariants spill.toml --period 2", "--period needs a lattice with coordinates"),
        ("invariants spill.toml --alternating", "--alternating needs a lattice with coordinates"),
        ("flux spill.toml", "flux, which is measured along x, needs a lattice with coordinates"),
        ("reversible spill.toml", "an inverse or a collision needs a lattice with coordinates"),
        ("count tree:3 --states 2 --reversible", "--reversible needs a lattice with coordinates"),
        ("convert spill.toml spill.rule", "Golly cannot run lattice tree:3"),
        ("run spill.toml -o last.rle", "RLE cannot hold the cells of tree:3"),
        ("run spill.toml --size 8x8", "a size on tree:3 is one number"),
        ("run spill.toml --size 50001", "the limit of 50,000"),
        ("verify W184 --lattice free:1 --order rows", "from centre,a,a^-1"),
    ],
)
def test_what_needs_coordinates_says_so(spill, command, reason):
    outcome = cli(*command.split())
    assert outcome.code == 2
    assert reason in " ".join(outcome.err.split())
