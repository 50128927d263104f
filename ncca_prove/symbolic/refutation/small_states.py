"""Equations on the states 0 to k − 1 with q = 0, as linear conditions on the functions' values."""

from collections.abc import Iterator
from itertools import islice, product
from typing import TypeAlias

from ncca_prove.algebra.linear import Echelon, Number, collect
from ncca_prove.runtime.deadline import check_time
from ncca_prove.symbolic.terms import Expression, Form, Q, variables

MAX_ASSIGNMENTS = 512

Point: TypeAlias = tuple[str, tuple[int, ...]]
"""A function at some states."""
UNIT: Point = ("", ())
"""The number 1."""


def assignments(zero: Expression, count: int) -> Iterator[dict[str, int]]:
    """Every way to give states to the variables."""
    names = variables(zero)
    for states in product(range(count), repeat=len(names)):
        check_time()
        yield dict(zip(names, states, strict=True)) | {Q: 0}


def at_states(expression: Expression, assignment: dict[str, int]) -> dict[Point, Number]:
    """The expression with its variables given states."""
    return collect(
        ((f, tuple([assignment[x] for x in xs])), c)
        if f
        else (UNIT, c * (assignment[xs[0]] if xs else 1))
        for (f, xs), c in expression.items()
    )


def is_contradictory(form: Form) -> bool:
    """Whether the assumptions were seen to give 1 = 0 on the states 0 and 1."""
    span: Echelon[Point, int] = Echelon(lambda point: point)
    for assumption in form.assumptions:
        zero = form.unfolded(assumption.zero)
        for assignment in islice(assignments(zero, 2), MAX_ASSIGNMENTS):
            span.add(len(span.rows), at_states(zero, assignment))
    return not span.reduce({UNIT: 1})[0]
