"""The conserving rules as the integer solutions of linear constraints on free entries."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from ncca_prove.algebra.linear import Number, add_to, divide
from ncca_prove.balances.rule_space import Inputs, RuleSpace
from ncca_prove.rules.states import States
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError

MAX_COUNT_STATES = 60
"""A domain is a bit mask in one machine word."""
MAX_COUNT_SPREAD = 10**12
"""Greatest state minus least, in units of the states' greatest common step."""
MAX_COUNT_ENTRIES = 500_000
MAX_COUNT_DIMENSION = 20_000
MAX_COUNT_TERMS = 20_000_000
"""In all the forms together. It keeps every place in the search's arrays below 2**32."""
MAX_FORM_WEIGHT = 2**19
"""With the limit on the spread, this keeps every sum of the search below 2**62."""

Requirement: TypeAlias = tuple[Inputs, int, str]
"""An entry's inputs, the output that it must have, and where the user said so."""
Linear: TypeAlias = dict[int, Number]
"""Coefficients by variable, with the constant under `ONE`."""
ONE = -1


@dataclass(frozen=True)
class Form:
    """(constant + Σ coefficient · variable) / scale, all in integers."""

    terms: tuple[tuple[int, int], ...]
    """(variable, coefficient), by ascending variable."""
    constant: int
    scale: int

    def linear(self) -> Linear:
        """The same with exact fractions."""
        return {v: divide(c, self.scale) for v, c in (*self.terms, (ONE, self.constant)) if c}


@dataclass(frozen=True)
class System:
    """Each variable and each form must be one of `values`."""

    space: RuleSpace
    values: tuple[int, ...]
    """The weights in ascending order, shifted to start at 0 and divided by their common step."""
    states: States
    """The state of each value. Unless weights were given, a state weighs its own number."""
    variables: tuple[Inputs, ...]
    """The free entries, which determine the weights of all others. If states share a weight, the
    other entries follow, since each still has a state to choose."""
    dimension: int
    """The number of free entries."""
    forms: Mapping[Inputs, Form]
    """The weight of one entry of each orbit."""
    whole: tuple[int, ...]
    """The domains before anything is known, as bit masks over `values`."""
    period: int = 1
    """If more than 1, the rules are non-uniform, and an entry begins with its place."""
    never: str | None = None
    """`gains` or `loses`, if the total may move the other way."""
    bounds: tuple[Form, ...] = ()
    """Forms that must not be negative."""

    @property
    def has_repeats(self) -> bool:
        """Whether some states share a weight."""
        return len(set(self.values)) < len(self.values)

    @property
    def labels(self) -> tuple[int, ...]:
        """Ascending numbers that tell `states` apart."""
        return tuple(range(len(self.values))) if self.has_repeats else self.values

    @cached_property
    def label_forms(self) -> Mapping[Inputs, Form]:
        """The label of each entry's state, from the labels of the variables."""
        if not self.has_repeats:
            return self.forms
        index = {entry: i for i, entry in enumerate(self.variables)}
        return {entry: Form(((index[entry], 1),), 0, 1) for entry in self.forms}


def build_system(space: RuleSpace) -> System:
    """The constraints that keep every output of a conserving rule among the states."""
    values, states = scaled_weights(space)
    _check_size(space, values)
    # The balances do not depend on what the states are called, only their constants do.
    scaled = RuleSpace(space.lattice, space.symmetry, tuple(range(len(values))), values)

    def named(entry: Inputs) -> Inputs:
        inputs = tuple([states[i] for i in entry])
        return inputs if states == space.states else space.symmetry.canonical(inputs)

    index = {entry: i for i, entry in enumerate(scaled.free)}
    outputs: dict[Inputs, Linear] = {}
    terms = 0
    for entry in scaled.entries():
        check_time()
        affine = scaled.affine(entry)
        _check_terms(terms := terms + len(affine.coefficients))
        output = {index[free]: c for free, c in affine.coefficients.items()}
        outputs[named(entry)] = output | {ONE: affine.constant}
    free = [space.symmetry.canonical(named(entry)) for entry in scaled.free]
    choices = (([entry], 2 ** len(values) - 1) for entry in outputs)
    return system_from(space, values, states, free, outputs, choices)


def scaled_weights(space: RuleSpace) -> tuple[tuple[int, ...], States]:
    """The `values` and `states` of a system."""
    weighed = sorted(zip(space.weights or space.states, space.states, strict=True))
    weights, states = zip(*weighed, strict=True)
    step = math.gcd(*(weight - weights[0] for weight in weights)) or 1
    values = tuple((weight - weights[0]) // step for weight in weights)
    if len(values) > MAX_COUNT_STATES:
        raise InputError(f"counting takes at most the limit of {MAX_COUNT_STATES} states")
    if values[-1] > MAX_COUNT_SPREAD:
        raise InputError(
            f"the {'weights' if space.weights else 'states'} are further apart than the limit of "
            f"{MAX_COUNT_SPREAD:,} times their greatest common step"
        )
    return values, states


def system_from(
    space: RuleSpace,
    values: tuple[int, ...],
    states: States,
    free: list[Inputs],
    outputs: dict[Inputs, Linear],
    choices: Iterable[tuple[list[Inputs], int]],
) -> System:
    """The system with these outputs in terms of the free entries. It uses up both.

    `choices` matters if states share a weight. Each is some entries of which any one settles the
    states of the others, and its domain.
    """
    _clear_fractions(free, outputs)
    _check_terms(sum(map(len, outputs.values())) - len(outputs))
    forms = {entry: as_form(output) for entry, output in outputs.items()}
    domains = dict.fromkeys(free, 2 ** len(values) - 1)
    if len(set(values)) < len(values):
        for entries, domain in choices:
            domains[next((entry for entry in entries if entry in domains), entries[0])] = domain
    return System(space, values, states, tuple(domains), len(free), forms, tuple(domains.values()))


def substitute(outputs: Iterable[Linear], variable: int, replacement: Linear) -> None:
    """Put a linear form in place of a variable, everywhere."""
    for output in outputs:
        check_time()
        if factor := output.pop(variable, 0):
            add_to(output, replacement.items(), factor)


def _check_size(space: RuleSpace, values: tuple[int, ...]) -> None:
    if (entries := space.symmetry.orbit_count(len(values))) > MAX_COUNT_ENTRIES:
        raise InputError(
            f"the table has {entries:,} entries up to symmetry, "
            f"more than the limit of {MAX_COUNT_ENTRIES:,} for counting"
        )
    if len(set(values)) < len(values) and entries > MAX_COUNT_DIMENSION:
        raise InputError(
            f"with repeated weights each of the {entries:,} entries has a state to choose, "
            f"more than the limit of {MAX_COUNT_DIMENSION:,} for counting"
        )
    if _least_dimension(space) > MAX_COUNT_DIMENSION or space.dimension > MAX_COUNT_DIMENSION:
        raise InputError(
            f"the rules have more free entries than the limit of {MAX_COUNT_DIMENSION:,} "
            "for counting"
        )


def _least_dimension(space: RuleSpace) -> int:
    """A lower bound that is quick where the dimension itself takes minutes.

    With one site and no symmetry, a cell may pass a neighbour any function of what both read.
    """
    lattice = space.lattice
    if lattice.sites > 1 or space.symmetry.generators:
        return 0
    read = set(lattice.neighbourhoods[0])
    shared = max(len(read.intersection(lattice.inputs(c))) for c in read - {lattice.origin()})
    functions: int = len(space.states) ** shared
    return functions - 1


def _check_terms(terms: int) -> None:
    if terms > MAX_COUNT_TERMS:
        raise InputError(
            f"the constraints have more terms than the limit of {MAX_COUNT_TERMS:,} for counting"
        )


def _clear_fractions(variables: list[Inputs], outputs: dict[Inputs, Linear]) -> None:
    """Exchange free entries for others while a coefficient is less than 1 in size.

    Fractions stand for congruences, which bounds cannot propagate. Each exchange shrinks the
    determinant of the free entries, so this ends.
    """
    while pivot := min(_small_coefficients(outputs), default=None):
        _, entry, variable = pivot
        row = outputs[entry]
        change = {v: divide(-c, row[variable]) for v, c in row.items()}
        change[variable] = divide(1, row[variable])
        variables[variable] = entry
        substitute(outputs.values(), variable, change)


def _small_coefficients(outputs: Mapping[Inputs, Linear]) -> Iterator[tuple[int, Inputs, int]]:
    for entry, output in outputs.items():
        for variable, c in output.items():
            if c.denominator > 1 and variable != ONE and -1 < c < 1:
                yield len(output), entry, variable


def as_form(output: Linear) -> Form:
    """In integers. It uses up its argument."""
    scale = math.lcm(*(c.denominator for c in output.values()))
    constant = int(output.pop(ONE, 0) * scale)
    terms = tuple(sorted((variable, int(c * scale)) for variable, c in output.items()))
    if scale + sum(abs(c) for _, c in terms) > MAX_FORM_WEIGHT:
        raise InputError(f"an entry's coefficients add up past the limit of {MAX_FORM_WEIGHT:,}")
    return Form(terms, constant, scale)
