"""A law as a formula in the rule's fields, which `--total` reads back."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import NamedTuple, TypeAlias

from ncca_prove.formats.models.totals import read_total
from ncca_prove.laws.law import Law, WeightedPattern, Written, corner
from ncca_prove.report.words.rule.written import MAX_PRINTED
from ncca_prove.rules.dynamics import Size
from ncca_prove.rules.field_formulas import COORDINATES
from ncca_prove.rules.labels import Labels
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Cell, relative, shifted

MAX_EXPANDED = 100_000
"""The products that a law may have when it is multiplied out."""

Test: TypeAlias = tuple[Cell, str, int]
"""That a field of a cell has a value."""


class _Product(NamedTuple):
    """Some tests, seen from a cell at one place of the period."""

    place: Size
    tests: tuple[Test, ...]


def as_total(law: Law, rule: Rule) -> str | None:
    """It has the law's total, give or take a constant if the sign is 1.

    None where formulas cannot name the cells: on a group, or with several sites in a period.
    """
    return _total(law.terms, law.period, law.sign, rule) if _has_names(law.period, rule) else None


def as_printed(law: Law, rule: Rule) -> Law:
    """With the density of its formula, whose currents are the ones to show beside that.

    Multiplying out can move a term to another cell, which keeps the total but not the currents.
    """
    text = as_total(law, rule) if len(rule.labels.fields) > 1 else None
    if text and len(text) <= MAX_PRINTED and not law.is_on_single_cells:
        with suppress(InputError):
            return replace(law, density=Written(read_total(text, rule)))
    return law


def weighting_total(weights: Sequence[int], rule: Rule) -> str | None:
    """The same for a weight on each state, in ascending order."""
    if not _has_names((), rule):
        return None
    if len(rule.labels.fields) > 1 and (linear := _linear(weights, rule.labels)):
        return linear
    origin, pairs = rule.lattice.origin(), zip(rule.states, weights, strict=True)
    terms = [WeightedPattern(((origin, state),), weight) for state, weight in pairs if weight]
    return _total(terms, (1,) * rule.lattice.dimension, 1, rule)


def _linear(weights: Sequence[int], labels: Labels) -> str | None:
    """`box + 2 * carrier`, if the weights are such a sum and a constant."""
    slopes, unit = dict[str, int](), 1
    for name, values in labels.fields.items():
        if len(values) > 1:
            slopes[name] = (weights[unit] - weights[0]) // (values[1] - values[0])
        unit *= len(values)
    rests = {
        weight - sum(slopes.get(name, 0) * value for name, value in labels.values(state).items())
        for state, weight in zip(labels.states, weights, strict=True)
    }
    return _signed(slopes.items()) if len(rests) == 1 else None


def _has_names(period: Size, rule: Rule) -> bool:
    lattice, axes = rule.lattice, COORDINATES[: len(period)]
    is_named = max(period, default=1) == 1 or (
        len(axes) == len(period) and rule.labels.fields.keys().isdisjoint(axes)
    )
    return lattice.is_periodic and lattice.sites == 1 and is_named


def _total(terms: Sequence[WeightedPattern], period: Size, sign: int, rule: Rule) -> str:
    """As the terms stand or, with several fields, multiplied out if that is shorter."""
    fields, listed = rule.labels.fields, Counter[_Product]()
    for cells, weight in terms:
        tests = [(c, name, rule.labels.values(s)[name]) for c, s in cells for name in fields]
        listed[_seen_from(corner(dict(cells)), tests, period)] += weight
    forms = [listed]
    if len(fields) > 1 and sum(len(rule.states) ** len(t.cells) for t in terms) <= MAX_EXPANDED:
        forms.append(Counter())
        for (place, whole), weight in listed.items():
            for factor, some in _multiplied_out(whole, fields):
                if some or sign < 0:
                    tests = [(shifted(cell, place), name, value) for cell, name, value in some]
                    start = corner(cell for cell, _, _ in tests) if tests else place
                    forms[1][_seen_from(start, tests, period)] += factor * weight
    return min((_sum(form, period, fields) for form in forms), key=len)


def _seen_from(start: Size, tests: Sequence[Test], period: Size) -> _Product:
    place = tuple([x % side for x, side in zip(start, period, strict=True)])
    return _Product(place, tuple([(relative(c, start), name, value) for c, name, value in tests]))


def _multiplied_out(
    tests: Sequence[Test], fields: Mapping[str, Sequence[int]]
) -> Iterator[tuple[int, list[Test]]]:
    """A field has its first value when it has no other."""
    choices: list[list[tuple[int, list[Test]]]] = [
        [(1, []), *((-1, [(cell, name, other)]) for other in fields[name][1:])]
        if value == fields[name][0]
        else [(1, [(cell, name, value)])]
        for cell, name, value in tests
    ]
    for chosen in product(*choices):
        factor = (-1) ** sum(sign < 0 for sign, _ in chosen)
        yield factor, [test for _, some in chosen for test in some]


def _sum(form: Mapping[_Product, int], period: Size, fields: Mapping[str, Sequence[int]]) -> str:
    def test(cell: Cell, name: str, value: int) -> str:
        read = f"{name}[{', '.join(map(str, cell[:-1]))}]" if any(cell) else name
        is_bit = len(fields) > 1 and tuple(fields[name]) == (0, 1) and value == 1
        return read if is_bit else f"{read} == {value}"

    def term(place: Size, tests: Sequence[Test]) -> str:
        axes = zip(COORDINATES, place, period, strict=False)
        parts = [f"{axis} % {side} == {x}" for axis, x, side in axes if side > 1]
        text = " and ".join([*parts, *(test(*each) for each in tests)]) or "1"
        return f"({text})" if " " in text.replace(", ", "") else text

    return _signed((term(*each), weight) for each, weight in form.items())


def _signed(terms: Iterable[tuple[str, int]]) -> str:
    words = []
    # A formula that starts with a minus would pass for an option.
    for term, weight in sorted(terms, key=lambda item: item[1] < 0):
        if weight:
            words += ["+-"[weight < 0], f"{abs(weight)} * " * (abs(weight) > 1) + term]
    return " ".join(words[1:] if words[:1] == ["+"] else ["0", *words])
