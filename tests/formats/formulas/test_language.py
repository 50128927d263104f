"""The formula language: its meaning against Python's, and all that it refuses."""

import random
from itertools import product

import numpy as np
import pytest

from ncca_prove import InputError, Undecided, verify
from ncca_prove.formats.formulas.language import Scope, read_definition, read_expression
from ncca_prove.laws.families.formula_questions import Question
from ncca_prove.report.words.rule.expressions import typed
from ncca_prove.rules.expressions import Input, evaluate, fault, first_fault, value
from ncca_prove.rules.formula import Formula, Interval
from ncca_prove.runtime import smt
from ncca_prove.space.builtin_lattices import builtin_lattice
from tests.helpers.random_formulas import as_written, in_python, random_formula

SCOPE = Scope({"a": Input(0), "b": Input(1), "é": Input(2)}, (Input(0), Input(1)))


def column(at):
    return 1, at + 1


def read(text, *definitions):
    scope = SCOPE
    for definition in definitions:
        scope = read_definition(definition, scope, column)
    return read_expression(text, scope, column)


@pytest.mark.parametrize("largest", [3, 127, 2**31, 2**63, 10**30])
def test_values_are_pythons_at_every_size(largest):
    rng = random.Random(largest)
    numbers = [0, 1, -1, largest, -largest, -largest - 1, largest // 2]
    for _ in range(60):
        formula = random_formula(rng, "ab", divisors=("2", "-3", "a", "b"))
        expression = read(as_written(formula))
        grid = np.ix_(*[np.array(numbers, object)] * 2)
        table, faults = (
            np.broadcast_to(evaluate(each, grid), (7, 7))
            for each in (expression, fault(expression))
        )
        for i, j in np.ndindex(7, 7):
            expected = in_python(formula, {"a": numbers[i], "b": numbers[j]})
            assert (None if faults[i, j] else int(table[i, j])) == expected, formula


def unbracketed(rng, depth=3):
    """Precedence is left to the parser."""
    if depth == 0:
        return rng.choice(["a", "b", "a", "b", "~a", "-b", "1", "2", "-3", "5"])
    x, y, z = (unbracketed(rng, depth - 1) for _ in range(3))
    sign = rng.choice(["&", "|", "^", "&", "|", "^", "+", "-", "*", "<", "and", "//"])
    shift = f"({x} {rng.choice(['<<', '>>'])} {rng.choice(['a', 'b', '3', '70', 'a % 9'])})"
    looked_up = [f"[{x}, {y}, 7][{z}]", f"[4, -1, 300][{x}]", f"({x} if {y} else {z})"]
    return rng.choice([*[f"{x} {sign} {y}"] * 5, f"~({x})", shift, shift, *looked_up])


def by_python(text, a, b):
    try:
        return int(eval(text, {"a": a, "b": b}))  # noqa: S307
    except (ZeroDivisionError, IndexError, ValueError):
        return None


@pytest.mark.parametrize("largest", [3, 64, 127, 1_000])
def test_bitwise_operations_and_look_up_are_pythons(largest):
    rng = random.Random(largest)
    numbers = [0, 1, -1, 2, largest, -largest, -largest - 1]
    grid = np.ix_(*[np.array(numbers)] * 2)
    for _ in range(80):
        expression = read(text := unbracketed(rng, rng.randint(1, 3)))
        assert read(typed(expression, "ab")) == expression
        table, faults = (
            np.broadcast_to(evaluate(each, grid), (7, 7))
            for each in (expression, fault(expression))
        )
        for i, j in np.ndindex(7, 7):
            expected = by_python(text, numbers[i], numbers[j])
            assert (None if faults[i, j] else int(table[i, j])) == expected, text


def test_z3_gives_bitwise_operations_and_look_up_pythons_meaning():
    rng = random.Random(1)
    family = Formula(builtin_lattice("line:2"), 0, False, ("a", "b"), Interval(-4, 4))
    for _ in range(60):
        expression = read(text := unbracketed(rng, 2))
        question, differences = Question(family, 2), []
        question.define("f", expression, 2)
        question.define("fails", fault(expression), 2)
        for a, b in product([-4, -1, 0, 1, 3, 4], repeat=2):
            at, expected = f"{smt.number(a)} {smt.number(b)}", by_python(text, a, b)
            differences.append(f"({'=' if expected is None else 'distinct'} (fails {at}) 0)")
            if expected is not None:
                differences.append(f"(distinct (f {at}) {smt.number(expected)})")
        question.require(smt.joined("or", differences))
        assert not question.is_possible(), text


def test_bitwise_families_are_decided_or_left_undecided():
    assert verify("next = l & ~c | c & r", states=2).verdict == "proved"
    assert verify("next = (l & 1) + (c >> 1 << 1)", states="integers").verdict == "proved"
    assert verify("next = l & c", states=4).verdict == "refuted"
    with pytest.raises(InputError, match="not closed: with L = 2"):
        verify("next = l ^ c", states="0..L")
    with pytest.raises(Undecided, match="closure in general"):
        verify("next = max(0, 14 * l | l)", states="0..")
    with pytest.raises(Undecided, match="bound on one side"):
        Question(Formula(builtin_lattice("line:2"), 0, False, (), Interval(0, None)), 2).term(
            read("a ^ b")
        )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 // [0, 1][a - 1]", "looks up index 4 in a list of 2"),
        ("1 // 0 if a < 0 else 1 << -a", "shifts by a negative amount"),
        ("1 << 1000 * a", "shifts by more than the limit of 1,024"),
        ("pick(1 // (a - 5), 0)", "divides by zero"),
        ("outer(1 % (a - 5))", "divides by zero"),
        ("0 and pick(1 // 0, 0)", None),
    ],
)
def test_the_first_fault_is_named_and_arguments_are_evaluated_first(text, cause):
    helpers = ["pick(x, y) = x if y else 0", "outer(x) = pick(x, 0)"]
    assert first_fault(read(text, *helpers), [5, 7]) == cause


def test_long_sums_keep_their_value():
    rng = random.Random(2)
    for _ in range(20):
        signs = rng.choices(["+", "-", "- -", "*", "<", "&", "or"], [40, 40, 5, 5, 1, 1, 1], k=300)
        text = "a" + "".join(f" {s} {rng.choice(['b', '3', '(a - 1)', 'abs(a)'])}" for s in signs)
        assert value(read(text), [5, 7]) == by_python(text, 5, 7)


def test_what_is_printed_reads_back():
    rng = random.Random(0)
    for _ in range(300):
        expression = read(as_written(random_formula(rng, "ab", divisors=("2", "-3", "b"))))
        assert read(typed(expression, "ab")) == expression


@pytest.mark.parametrize(
    ("text", "definitions", "expected"),
    [
        ("sum(neighbours)", [], 12),
        ("sum(x * x for x in neighbors if x > 5)", [], 49),
        ("max(a - x for x in neighbours) + min(neighbours)", [], 5),
        ("sum(sum(x < y for y in neighbours) for x in neighbours)", [], 1),
        ("swap(b, a)", ["swap(a, b) = 10 * a + b"], 75),
        ("twice(twice(a)) + crowd", ["twice(b) = b + b", "crowd = sum(neighbours)"], 32),
        ("outer(b)", ["inner(s) = s - a", "outer(a) = inner(a)"], 2),
        ("a  # the cell (itself\n − b\r\n + True", [], -1),
        ("T[a - 5][b - 8] + (3, 4)[a in T[1]]", ["T = [[1, 2], [5, 9]]"], 6),
        ("[0,100,200][a not in (1, 2)] + max(0,1 - a)", [], 100),
        ("a" + " + 0" * 4_000, [], 5),
        ("a" + "-1" * 9_000 + " << 1", [], -17_990),
        (" + ".join(["a"] * 900), [], 4_500),
    ],
    ids=lambda case: str(case)[:30],
)
def test_sums_helpers_and_layout(text, definitions, expected):
    assert value(read(text, *definitions), [5, 7, 0]) == expected


@pytest.mark.parametrize(
    ("text", "at", "cause"),
    [
        ("", 1, "empty"),
        ("a + ", 5, "cannot read"),
        ("a) + (b", 2, "closes no bracket"),
        ("min(a, b", 4, "never closed"),
        ("a b", 1, "cannot read"),
        ("é + é / 2", 5, "floor(a / b)"),
        ("a ** 2", 1, "no powers"),
        ("min(1,000, a)", 5, "1,000 could be one number"),
        ("min(a,12,500)", 7, "write 12500"),
        ("[0, 1,500][a]", 5, "1,500"),
        ("[0,1,000][a]", 4, "1,000"),
        ("a + 1,000", 5, "1,000"),
        ("max(a * 0,5, b)", 9, "0,5 looks like a decimal"),
        ("a => 1", 3, "write >="),
        ("a ≥ 1", 3, "write >="),
        ("a && b", 3, "write and"),
        ("1 if a = 1 else 0", 8, "written =="),
        ("a + 2b", 5, "2 * b"),
        ("[a, b)", 6, "closes no bracket"),
        ("1 + [a, b]", 5, "only for look-up"),
        ("a[0]", 1, "is a number"),
        ("[[1], [2, 3]][a][b]", 1, "one length"),
        pytest.param("a" + " + 0" * 4_000 + " + c", 16_005, "unknown name", id="long sum"),
        ("a + 0.5", 5, "integers only"),
        ("a + c", 5, "unknown name 'c'"),
        ("a(b)", 1, "not a function"),
        ("abs(a, b)", 1, "takes 1"),
        ("mim(a, b)", 1, "did you mean min"),
        ("min(a)", 1, "for x in neighbours"),
        ("sum(a, b)", 1, "for x in neighbours"),
        ("min(x for x in neighbours if x)", 1, "for x in neighbours"),
        ("min(a, b, key=a)", 1, "not in the formula language"),
        ("floor(a / (b / 2))", 12, "divisor must be an integer"),
        ("1 + __import__('os').getcwd()", 5, "not in the formula language"),
        ("a.real", 1, "not in the formula language"),
        ("(lambda: 1)()", 1, "not in the formula language"),
        ("[a][0:1]", 1, "not in the formula language"),
        ("a is b", 1, "not in the formula language"),
        ("a, b", 1, "a comma cannot stand here"),
        ("'1'", 1, "not in the formula language"),
        ("a\0", 1, ""),
    ],
)
def test_anything_else_is_refused_at_its_column(text, at, cause):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert cause in refusal.value.cause
    assert refusal.value.column == at


@pytest.mark.parametrize(
    ("text", "definitions"),
    [
        ("(" * 5_000 + "a" + ")" * 5_000, []),
        ("-" * 5_000 + "a", []),
        (" * ".join("a" * 2_000), []),
        (" or ".join("a" * 2_000), []),
        ("floor(" + " / ".join("a" * 300) + ")", []),
        ("a" + " " * 20_000, []),
        ("9" * 1_001, []),
        (f"{'9' * 600} * {'9' * 600}", []),
        ("sum(" * 40 + "1" + " for x in neighbours)" * 40, []),
        ("f(f(a))", ["f(s) = " + "+".join("s" * 900)]),
        ("f30", ["f0 = a", *(f"f{i + 1} = min(f{i}, f{i})" for i in range(30))]),
    ],
    ids=range(11),
)
def test_limits(text, definitions):
    with pytest.raises(InputError, match="limit"):
        read(text, *definitions)


@pytest.mark.parametrize(
    "definition", ["f(s)", "f(s = 1", "a = 1", "min = 1", "f(s, s) = s", "f(s) = f(s)", "if = 2"]
)
def test_bad_definitions(definition):
    with pytest.raises(InputError):
        read("a", definition)
