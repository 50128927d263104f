"""The formula language: its meaning against Python's, and all that it refuses."""

import random

import numpy as np
import pytest

from ncca_prove import InputError
from ncca_prove.formats.formulas.language import Scope, read_definition, read_expression
from ncca_prove.report.words.expressions import typed
from ncca_prove.rules.expressions import Input, division_by_zero, evaluate, value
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
            for each in (expression, division_by_zero(expression))
        )
        for i, j in np.ndindex(7, 7):
            expected = in_python(formula, {"a": numbers[i], "b": numbers[j]})
            assert (None if faults[i, j] else int(table[i, j])) == expected, formula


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
        ("a ^ b", 1, "bitwise"),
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
        ("[a][0]", 1, "not in the formula language"),
        ("a is b", 1, "not in the formula language"),
        ("a, b", 1, "not in the formula language"),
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
