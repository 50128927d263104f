"""Strings that stand for a model: second order, as `W122R`, and non-uniform, as `<136,252>`."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ncca_prove.formats.documents import Document
from ncca_prove.formats.models.objects import MAX_PLACES, ModelObject
from ncca_prove.formats.rules.rule_numbers import number_reader, wolfram_text
from ncca_prove.formats.tables.options import Options
from ncca_prove.rules.model import Model
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.rules.rule import LocalRule
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.words import counted
from ncca_prove.space.builtin_lattices import builtin_lattice


def model_reader(text: str) -> Callable[[Options], Model] | None:
    """The reader of either string."""
    word = text.strip().replace("⟨", "<").replace("⟩", ">")
    if found := re.fullmatch(r"(?i)w\s*([0-9]+)\s*r", word):
        return partial(_second_order, found[1])
    if not re.match(r"<\s*[wW]?[0-9]", word):
        return None
    if not re.fullmatch(r"<\s*[wW]?[0-9]+\s*(,\s*[wW]?[0-9]+\s*)*>", word):
        raise InputError(f"a non-uniform rule is like <136,252>, not {quoted(text)}")
    return partial(_non_uniform, re.findall("[0-9]+", word))


def non_uniform(functions: Sequence[LocalRule]) -> Model:
    """The model that has these along a line, in turn."""
    numbers = [wolfram_text(function).removeprefix("W") for function in functions]
    return _non_uniform(numbers, Options(functions[0].lattice, states=functions[0].states))


def _second_order(number: str, options: Options) -> Model:
    (rule,) = _tables([number], options)
    count, entry = len(rule.states), _entry(rule, lambda x: f"now[{x}]" if x else "now")
    return _model(
        fields={"now": count, "before": count},
        define=[f"outputs = {rule.dense().ravel().tolist()}"],
        stages=[{"now": f"(outputs[{entry}] - before) % {count}", "before": "now"}],
    )


def _non_uniform(numbers: Sequence[str], options: Options) -> Model:
    if (size := len(numbers)) > MAX_PLACES:
        raise InputError(f"a non-uniform rule has more cells than the limit of {MAX_PLACES}")
    rules, boundary = _tables(numbers, options), options.take_boundary()

    def read(offset: int) -> str:
        if not offset or not boundary:
            return f"s[{offset}]" if offset else "s"
        place = f"x {'+' if offset > 0 else '-'} {abs(offset)}"
        if boundary == "ring":
            return f"s[({place}) % {size} - x]"
        return f"(s[{offset}] if 0 <= {place} < {size} else 0)"

    model = _model(
        period=size,
        fields={"s": len(rules[0].states)},
        define=[f"outputs = {[rule.dense().ravel().tolist() for rule in rules]}"],
        stages=[{"s": f"outputs[x][{_entry(rules[0], read)}]"}],
    )
    if boundary:
        ends = "joined in a ring" if boundary == "ring" else "with 0 beyond both ends"
        options.notes.append(f"there are just these {counted(size, 'cell')}, {ends}")
    return labelled(model, boundary=boundary, word=f"<{','.join(numbers)}>")


def _tables(numbers: Sequence[str], options: Options) -> list[LocalRule]:
    """On the user's line and states, which the model then has."""
    lattice, states = options.lattice or builtin_lattice("line:3"), options.states or (0, 1)
    if not lattice.name.startswith("line:"):
        raise InputError(f"this rule is on line:N, but --lattice says {lattice.name}")
    if states != tuple(range(max(len(states), 2))):
        raise InputError("the states of this rule are 0 to k − 1, so give --states as k ≥ 2")
    if options.symmetry not in (None, "none"):
        raise InputError("a model states no symmetry, so --symmetry does not apply")
    options.states = None
    readers = (number_reader(f"W{number}") for number in numbers)
    rules = [read(Options(lattice, None, states)).local() for read in readers if read]
    if any(rule.lattice != lattice for rule in rules):
        raise InputError(f"a number is too large for a rule on {lattice.name}")
    return rules


def _entry(rule: LocalRule, read: Callable[[int], str]) -> str:
    """The formula for the place in a flattened table: `4 * s[-1] + 2 * s + s[1]`."""
    *others, last = (read(x) for x, _ in rule.lattice.neighbourhoods[0])
    terms = [f"{len(rule.states) ** (len(others) - i)} * {cell}" for i, cell in enumerate(others)]
    return " + ".join([*terms, last])


def _model(**keys: Any) -> Model:
    try:
        return ModelObject(Document({"lattice": "line", **keys})).rule("model", Options())
    except InputError as error:
        raise InputError(f"the tables are too large for a model: {error.cause}") from None
