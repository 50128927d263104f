"""Our reading of Golly's formats, and Golly's reading of what we write, against bgolly."""

import base64
import random
import re

import numpy as np
import pytest

from ncca_prove import InputError, convert, load_lattice, load_rule
from ncca_prove.formats.golly import classes, matching
from ncca_prove.rules.flow import antisymmetric, closed_flow_rule
from tests.helpers.support import PROOFS
from tests.judges.bgolly import RULES, golly_step, our_step, packaged
from tests.judges.oracle import GEOMETRY, Torus

SQUARE = ["rotate4", "rotate4reflect", "reflect_horizontal"]
NEIGHBOURHOODS = {
    "vonNeumann": (4, SQUARE),
    "Moore": (8, [*SQUARE, "rotate8", "rotate8reflect"]),
    "hexagonal": (6, ["rotate2", "rotate3", "rotate6", "rotate6reflect"]),
    "oneDimensional": (2, ["reflect"]),
}
HEADERS = [
    (name, symmetry)
    for name, (_, symmetries) in NEIGHBOURHOODS.items()
    for symmetry in ("none", *symmetries, "permute")
]


def soup(count, seed, side=48):
    return np.random.default_rng(seed).integers(count, size=(side, side))


def random_table(rng, neighbourhood, symmetry):
    """Overlapping rows with bound variables whose values are in no order."""
    count = rng.randint(2, 4)
    names = rng.sample(["a", "B", "c1", "c10", "c2", "z.z", "_e"], 5)
    lines = ["@RULE Random", "@TABLE", f"n_states:{count}", f"neighborhood:{neighbourhood}"]
    lines.append(f"symmetries:{symmetry}")
    for name in names:
        values = rng.sample(range(count), rng.randint(2, count))
        lines.append(f"var {name}={{{','.join(map(str, values))}}}")
    width = NEIGHBOURHOODS[neighbourhood][0] + 1
    lines += [f"var any{i}={{{','.join(map(str, range(count)))}}}" for i in range(width)]
    lines.append(",".join("0" * (width + 1)))  # Golly needs a quiescent background.
    for _ in range(rng.randint(3, 12)):
        row = [
            rng.choice([str(rng.randrange(count)), rng.choice(names), f"any{i}"])
            for i in range(width)
        ]
        lines.append(",".join([*row, rng.choice([str(rng.randrange(count)), *row])]))
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(("neighbourhood", "symmetry"), HEADERS)
def test_random_tables(neighbourhood, symmetry, tmp_path, monkeypatch):
    path = tmp_path / "Random.rule"
    for seed in range(4):
        path.write_text(random_table(random.Random(f"{symmetry}{seed}"), neighbourhood, symmetry))
        if seed == 3:
            monkeypatch.setattr(matching, "_BATCH_EDGES", 2**9)
        rule = load_rule(path)
        grid = soup(len(rule.states), seed)
        assert (our_step(rule, grid) == golly_step(path, grid, tmp_path)).all(), path.read_text()


def planted(path, rule, rng, side=32):
    """Blocks of 3 by 3 that are more likely than noise to meet a transition."""
    sets, rows = {}, []
    for line in path.read_text("latin-1").partition("@TABLE")[2].partition("\n@")[0].splitlines():
        words = re.findall(r"[^\s,={}]+", line.partition("#")[0])
        if words[:1] == ["var"]:
            sets[words[1]] = [v for word in words[2:] for v in sets.get(word) or [int(word)]]
        elif words and ":" not in words[0]:
            rows.append({"words": words if len(words) > 1 else list(words[0]), **sets})
    order = [1, 0, 2] if rule.lattice.name == "line:3" else range(rule.lattice.arity)
    grid = np.zeros((3 * side, 3 * side), int)
    for y, x in np.ndindex(side, side):
        few = rng.choices(rule.states, k=rng.randint(1, 4)) + [0] * rng.randint(0, 4)
        block = np.reshape(rng.choices(few, k=9), (3, 3))
        if rows and (x + y) % 4:
            row = rng.choice(rows)
            value = {word: rng.choice(row.get(word) or [int(word)]) for word in row["words"]}
            for i, word in zip(order, row["words"], strict=False):
                dx, dy, _ = GEOMETRY[rule.lattice.name][0][i]
                block[1 + dy, 1 + dx] = value[word]
        grid[3 * y : 3 * y + 3, 3 * x : 3 * x + 3] = block
    return grid


@pytest.mark.parametrize("name", sorted(p.name for p in RULES.glob("*.rule")) or ["Life.rule"])
def test_packaged_rules(name, tmp_path):
    path = packaged(name)
    rule = load_rule(path)
    grid = planted(path, rule, random.Random(name))
    expected = golly_step(path, grid, tmp_path)
    assert (our_step(rule, grid) == expected).all()
    assert (expected != grid).any() or "shared" in name


@pytest.mark.parametrize("name", ["Tempesti", "HPP", "Worm-1040512", "WireWorld", "Langtons-Ant"])
def test_packaged_rules_still_run_after_conversion(name, tmp_path):
    path, copy = packaged(f"{name}.rule"), tmp_path / "Copy.rule"
    rule = convert(path, copy).rule
    grid = planted(path, rule, random.Random(name), side=16)
    assert (golly_step(copy, grid, tmp_path) == golly_step(path, grid, tmp_path)).all()


def test_a_long_table_is_written_as_a_tree(tmp_path):
    path, copy, grid = packaged("BBM-Margolus-emulated.rule"), tmp_path / "Copy.rule", soup(5, 0)
    assert convert(path, copy).summary == "a @TREE with 8 neighbours"
    assert copy.stat().st_size < 10_000
    assert (golly_step(copy, grid, tmp_path) == golly_step(path, grid, tmp_path)).all()


def test_a_moore_table_read_as_hexagonal(tmp_path):
    path, grid = tmp_path / "Sheared.rule", soup(2, 0)
    header = "@TABLE\nn_states:2\nneighborhood:Moore\nsymmetries:none\nvar a={0,1}\nvar b={0,1}\n"
    path.write_text(header + "0,1,a,0,1,0,b,0,0,1\n1,0,a,0,1,1,b,1,0,0\n")
    rule = load_rule(path, lattice="hex")
    assert rule.lattice.name == "hex"
    assert (our_step(rule, grid) == golly_step(path, grid, tmp_path)).all()


def test_the_worms_lie_on_another_hexagonal_grid():
    with pytest.raises(InputError, match="depends on its NE neighbour"):
        load_rule(packaged("Worm-1040512.rule"), lattice="hex")


def random_map(inputs, seed):
    bits = np.random.default_rng(seed).integers(2, size=2**inputs)
    bits[0] = 0
    return "MAP" + base64.b64encode(np.packbits(bits).tobytes()).decode().rstrip("=")


LETTERS = ["ce", "ceaikn", "ceaiknjqry", "ceaiknjqrytwz", "ceaiknjqry", "ceaikn", "ce"]
# Four rules tell all letters apart: the nth has those whose number has the nth bit.
HENSEL = [
    "B{0}/S{0}".format(
        "".join(
            f"{count}{chosen}"
            for count, letters in enumerate(LETTERS, 1)
            if (chosen := "".join(c for i, c in enumerate(letters, 1) if i >> bit & 1))
        )
    )
    for bit in range(4)
]
TWO_STATES = ["B3/S23", "b36s23", "23/3", "S23/B3", "B2/S", "B2/S34H", "B2/S013V", "B2-a/S12"]


@pytest.mark.parametrize(
    ("string", "algorithm"),
    [
        *((string, "HashLife") for string in TWO_STATES + HENSEL),
        *((random_map(inputs, 1), "HashLife") for inputs in (5, 7, 9)),
        *((random_map(inputs, 2) + "/3", "Generations") for inputs in (5, 7, 9)),
        *((string, "Generations") for string in ("345/2/4", "/2/3", "34/2/5H", "12/1/3V")),
    ],
)
def test_rule_strings(string, algorithm, tmp_path):
    rule = load_rule(string)
    grid = soup(len(rule.states), 0, side=80)
    assert (our_step(rule, grid) == golly_step(string, grid, tmp_path, algorithm)).all()


def random_rule(lattice, count, seed=0):
    table = np.random.default_rng(seed).integers(count, size=(count,) * load_lattice(lattice).arity)
    table.flat[0] = 0
    return load_rule(table, lattice=lattice)


@pytest.mark.parametrize("as_tree", [False, True])
@pytest.mark.parametrize(
    ("lattice", "count"), [("hex", 3), ("square", 4), ("moore", 2), ("line:3", 5), ("line:2", 4)]
)
def test_written_rules_run(lattice, count, as_tree, tmp_path, monkeypatch):
    if as_tree:
        monkeypatch.setattr(classes, "MAX_WRITTEN_TRANSITIONS", 0)
    rule, path, grid = random_rule(lattice, count), tmp_path / "Ours.rule", soup(count, 0)
    convert(rule, path)
    assert ("@TREE" in path.read_text()) == as_tree
    assert (golly_step(path, grid, tmp_path) == our_step(rule, grid)).all()
    again = load_rule(path)
    assert again.lattice == rule.lattice
    assert (again.dense() == rule.dense()).all()


@pytest.mark.parametrize(
    "source",
    [
        *(PROOFS / "rules" / name for name in ("hex-flow.toml", "square-flow.toml")),
        *("B2o/S2m34H", "B2-a/S12", "B3/S23", "B/S012345678", "W90"),
        {"lattice": "hex", "states": 250, "flow": [[0, 249, 1], [20, 200, 3], [21, 200, -2]]},
    ],
    ids=lambda source: str(source)[-16:],
)
def test_written_symmetric_rules_run(source, tmp_path):
    rule = convert(source, tmp_path / "Ours.rule").rule
    lively = [0, 20, 21, 200, 249] if len(rule.states) > 200 else rule.states
    grid = np.array(lively)[soup(len(lively), 0)]
    assert (golly_step(tmp_path / "Ours.rule", grid, tmp_path) == our_step(rule, grid)).all()


def test_renumbered_states_run_as_the_note_says(tmp_path):
    flow = antisymmetric({(-3, 5): 1})
    rule = closed_flow_rule(load_lattice("square"), [-3, 0, 5], flow)
    (note,) = convert(rule, tmp_path / "Ours.rule").notes
    assert rule.states == (-3, -2, -1, 0, 1, 2, 3, 4, 5)
    assert "-3 as 1, -2 as 2, -1 as 3, 0 as 0, 1 as 4" in note
    numbers, grid = np.array([1, 2, 3, 0, 4, 5, 6, 7, 8]), soup(9, 0)
    after = golly_step(tmp_path / "Ours.rule", numbers[grid], tmp_path)
    assert (after == numbers[our_step(rule, grid)]).all()


@pytest.mark.parametrize("count", [2, 5, 17])
def test_triangular_rules_run_as_the_note_says(count, tmp_path):
    rule, torus, rng = random_rule("tri", count), Torus("tri", 12), random.Random(count)
    if count > 16:  # Keep the table short, so that Golly is quick.
        table = np.indices((count,) * 4)[0]
        lively = np.ix_(*[[0, 1, 2, 16]] * 4)
        table[lively] = rule.dense()[lively]
        rule = load_rule(table)
    before = torus.random([0, 0, 1, 2, 16, 7] if count > 16 else rule.states, rng)

    def squares(triangles):
        grid = np.zeros((12, 12) if count <= 16 else (24, 24), int)
        for (x, y, site), state in triangles.items():
            if count <= 16:
                grid[y, x] += state * count**site
            else:
                for row in (y, y + 12):
                    grid[row, (2 * x - row + site) % 24] = state and state + site * (count - 1)
        return grid

    convert(rule, tmp_path / "Ours.rule")
    after = golly_step(tmp_path / "Ours.rule", squares(before), tmp_path)
    assert (after == squares(torus.step(rule, before))).all()
    assert (load_rule(tmp_path / "Ours.rule").dense() == rule.dense()).all()
