"""Lists, block tables, states and functions as people write them, and the slips that they make."""

from itertools import product

import numpy as np
import pytest

from ncca_prove import InputError, convert, count, load_rule, run, verify, verify_many


def saved(tmp_path, text, name="list.txt"):
    (path := tmp_path / name).write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Rule 184\nRule 110\n", ""),
        ("rule184\nECA 110\n", ""),
        ("W184, W110\n", ""),
        ("W184 W110", ""),
        ("{184,2,1}; {110,2,1}", ""),
        ("Rule 184 and rule 110", ""),
        ("- W184\n- W110\n", ""),
        ("1,W184\n2,W110\n", ""),
        ("W184\ttraffic\nW110\tuniversal\n", "'traffic' was taken for a label"),
        ("W184 (traffic)\nW110\n", "label"),
        ("traffic: W184\nuniversal: W110\n", "label"),
        ("rule,name\nW184,traffic\nW110,universal\n", "line 1, 'rule,name', was skipped"),
        ('sep=;\n"rule";"name"\n"W184";"**traffic**"\n"W110";""\n', "title"),
        ("```\n2 state rules\nW184\nW110\n```\n", "title"),
        ("184\n110\n", "Wolfram numbers"),
        ("184, 110\n", "Wolfram numbers"),
        ("Two binary rules\n\n1. 00011101\n2. 0 1 1 1 0 1 1 0\n", "skipped as a title"),
    ],
)
def test_lists(tmp_path, text, note):
    results = list(verify_many([saved(tmp_path, text)], engine="table"))
    tables = [result.rule.dense().ravel().tolist() for result in results]
    assert tables == [[number >> i & 1 for i in range(8)] for number in (184, 110)]
    assert note in " ".join(results[0].rule.notes)


@pytest.mark.parametrize("line", ["W18 4", "W184, 3", "W184 --states 3", "W18x", "some words"])
def test_a_doubtful_line_of_a_list_is_an_error(tmp_path, line):
    results = list(verify_many([saved(tmp_path, f"W184\n{line}\nW226\n")], engine="table"))
    assert [isinstance(result, InputError) for result in results] == [False, True, False]
    assert results[1].line == 2


def test_a_blank_in_a_rule_string_makes_no_label(tmp_path):
    rules = [load_rule(saved(tmp_path, text, "a.lut")) for text in ("B2 ae/S2 ak", "B2ae/S2ak")]
    assert (rules[0].dense() == rules[1].dense()).all()


def test_a_cut_look_up_string_is_no_wolfram_number(tmp_path):
    results = list(verify_many([saved(tmp_path, "00011101\n111\n00001111\n")], engine="table"))
    assert isinstance(results[1], InputError)


@pytest.mark.parametrize(("name", "verdict"), [("BBM", "proved"), ("critters", "refuted")])
def test_gollys_names_for_block_rules(name, verdict):
    assert verify(name).verdict == verdict


def turned(a, b, c, d):
    return c, a, d, b


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("", range(8)),
        ("a,b,c,d,a',b',c',d'\n", range(8)),
        ("NW,NE,SE,SW,NW',NE',SE',SW'\n", [0, 1, 3, 2, 4, 5, 7, 6]),
        ("out_tl,out_tr,out_bl,out_br,tl,tr,bl,br\n", [4, 5, 6, 7, 0, 1, 2, 3]),
    ],
)
def test_block_tables_in_sheets(tmp_path, header, columns):
    rows = [(*block, *turned(*block)) for block in product((0, 1), repeat=4)]
    lines = [",".join(str(row[i]) for i in columns) + "\n" for row in rows]
    path = saved(tmp_path, header + "".join(lines), "turn.csv")
    table = load_rule(path, lattice="margolus").table
    assert [tuple(table[row[:4]]) for row in rows] == [row[4:] for row in rows]
    with pytest.raises(InputError, match="table of blocks"):
        load_rule(path)
    with pytest.raises(InputError, match=r"none has the block \[1, 1, 1, 1\]"):
        load_rule(saved(tmp_path, header + "".join(lines[:-1]), "cut.csv"), lattice="margolus")


def test_arrows_in_gollys_tables(tmp_path):
    text = "n_states:2\nneighborhood:{}\nsymmetries:rotate4\n{}\n"
    path = saved(tmp_path, text.format("Margolus", "1,0,0,0 -> 0,1,0,0"), "a.table")
    assert load_rule(path).table[0, 1, 0, 0].tolist() == [0, 0, 0, 1]
    with pytest.raises(InputError, match="have no ->"):
        load_rule(saved(tmp_path, text.format("vonNeumann", "1,0,0,0,0 -> 0"), "b.table"))


@pytest.mark.parametrize(
    ("rule", "options", "final"),
    [
        ("{12,2,1/2}", {}, [0, 0, 0, 1, 0, 0]),
        ("{65280,2,3/2}", {}, [0, 0, 0, 0, 1, 0]),
        ("{43690,2,3/2}", {}, [0, 1, 0, 0, 0, 0]),
        ("W12", {"lattice": "line:2"}, [0, 0, 1, 0, 0, 0]),
    ],
)
def test_half_integer_radii_are_wolframs(tmp_path, rule, options, final):
    start = saved(tmp_path, "0,0,1,0,0,0\n", "start.csv")
    assert np.ravel(run(rule, start=start, steps=1, **options).to_json()["final"]).tolist() == final


@pytest.mark.parametrize("format", ["wolfram", "toml", "csv"])
def test_half_integer_radii_read_back(tmp_path, format):
    convert("{43944,2,3/2}", path := tmp_path / f"a.{format}")
    back, original = load_rule(path), load_rule("{43944,2,3/2}")
    assert back.lattice.graph == original.lattice.graph
    assert (back.dense() == original.dense()).all()
    with pytest.raises(InputError, match="one more cell on the left"):
        load_rule("{43944,2,3/2}", lattice="line:4")


@pytest.mark.parametrize(
    "states",
    [
        *("rationals", "R", "Q", "naturals", "N", "N0", "Z2", "Z+", "binary", "anything"),
        *("0..inf", "-oo..oo", "0..reals"),
    ],
)
def test_a_kind_of_number_is_never_a_parameter(states):
    with pytest.raises(InputError, match=r"not read as a parameter|set of numbers|are unknown"):
        verify("next = min(c, c*c)", states=states)


@pytest.mark.parametrize("states", ["Z", "ℤ", "Integers", "ints"])
def test_names_for_the_integers(states):
    assert verify("next = abs(c)", states=states).verdict == "refuted"


def test_a_letter_that_is_used_is_a_parameter():
    assert verify("next = min(l, N - 1)", states="N").verdict == "proved"
    assert verify("next = l", states="0..N").verdict == "proved"


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("states", '"0..1,500"', "write 1500"),
        ("states", '"1,500"', "write 1500"),
        ("states", '"0, 1,500"', "write 1500"),
        ("states", "[0, 1,500]", "write 1500"),
        ("states", '"L..1,500"', "write 1500"),
        *(("states", f'"0{dots}L"', "as in 0..L") for dots in ("-", "...", ":", " to ", "…")),
        ("states", '"0..2^4"', "not a power"),
        ("assume", '["L, M >= 1"]', "a comma cannot stand here"),
        ("assume", '["L => 1"]', "write >="),
        ("assume", '["L ≥ 1"]', "write >="),
        ("next", '"min(1,000, l)"', "1,000 could be one number"),
    ],
)
def test_slips_in_a_formula_file_get_their_cause_and_line(tmp_path, key, value, cause):
    keys = {"lattice": '"line:3"', "parameters": '["L", "M"]', "assume": '["L >= 1"]'}
    keys |= {"states": '"0..L"', "next": '"l"', key: value}
    text = "".join(f"{name} = {written}\n" for name, written in keys.items())
    with pytest.raises(InputError) as refusal:
        verify(saved(tmp_path, text, "slip.toml"))
    assert cause in refusal.value.cause
    assert refusal.value.line == list(keys).index(key) + 1


def test_commas_that_could_be_in_a_number(tmp_path):
    assert load_rule("next = l", states="0,100,200").states == (0, 100, 200)
    assert load_rule("next = l", states="1, 500").states == (1, 500)
    for doubtful in (
        lambda: verify("next = l", states=3, weights="0,1,000"),
        lambda: count("line:2", states=2, require="1,000=0"),
        lambda: run("Life", size="1,500"),
        lambda: run("W184", start=saved(tmp_path, "0,1,000\n", "start.csv")),
    ):
        with pytest.raises(InputError, match="could be one number"):
            doubtful()


def test_a_caret_that_looks_like_a_power_gets_a_note():
    assert "exclusive or" in " ".join(load_rule("next = c ^ 2", states=4).notes)


@pytest.mark.parametrize(
    ("function", "lattice", "order", "formula"),
    [
        (lambda block, cell, time: block[0][1], "moore", "rows", "x1"),
        (lambda block, cell, time: block[1, 2], "moore", None, "x3"),
        (lambda block: block[2][0], "moore", None, "x6"),
        (lambda n, c, t: np.sum(n) % 2 * n[1][0], "square", None, "(g + x1+x2+x3+x4) % 2 * x4"),
        (lambda n, c, t: n[0], "line:3", None, "l"),
    ],
)
def test_functions_on_arrays(function, lattice, order, formula):
    rule = load_rule(function, lattice=lattice, states=2, order=order)
    assert (rule.dense() == load_rule(f"next = {formula}", lattice=lattice, states=2).dense()).all()


def test_a_function_on_an_array_may_not_use_the_time_or_pass_for_one_on_a_tuple():
    with pytest.raises(InputError, match="the time"):
        load_rule(lambda n, c, t: 0 if t == 500 else n[1][1], lattice="moore", states=2)
    notes = load_rule(lambda n: np.sum(n[0]) % 2, lattice="moore", states=2).notes
    assert any("flat tuple" in note for note in notes)
