"""Integer expressions as trees, and their exact values. The operations mean what Python's do."""

import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.limits import MAX_DIGITS

MAX_SIZE = 20_000
"""Operations and operands, once helpers and sums are written out."""
MAX_DEPTH = 100
_TOO_LONG = 10**MAX_DIGITS

T = TypeVar("T")
Array: TypeAlias = NDArray[Any]


@dataclass(frozen=True)
class Input:
    """The state of the rule's input at this position."""

    index: int


@dataclass(frozen=True)
class Parameter:
    """An integer that is the same at every cell."""

    name: str


@dataclass(frozen=True)
class Operation:
    """Make one with `operation`. `name` is a key of OPERATIONS."""

    name: str
    operands: tuple["Expression", ...]
    size: int = field(compare=False)
    depth: int = field(compare=False)


Leaf: TypeAlias = int | Input | Parameter
Expression: TypeAlias = Leaf | Operation


def _divided(divide: Callable[[Array, Array], Array]) -> Callable[[Array, Array], Array]:
    """Both branches of a conditional are computed, so a zero divisor must give some value.

    `division_by_zero` says where that value would have been used.
    """
    return lambda a, b: divide(a, np.where(b == 0, 1, b))


def _truncated(a: Array, b: Array) -> Array:
    return np.where((a < 0) == (b < 0), abs(a) // abs(b), -(abs(a) // abs(b)))


def _chosen(test: Array, a: Array, b: Array) -> Array:
    return np.where(test != 0, a, b)


def _truth(test: Callable[..., Array]) -> Callable[..., Array]:
    return lambda *operands: test(*operands).astype(np.int8).astype(operands[0].dtype)


OPERATIONS: dict[str, Callable[..., Array]] = {
    "+": lambda *terms: reduce(operator.add, sorted(terms, key=np.size)),
    "neg": operator.neg,
    "*": operator.mul,
    "//": _divided(operator.floordiv),
    "%": _divided(operator.mod),
    "trunc": _divided(_truncated),
    "min": lambda *operands: reduce(np.minimum, operands),
    "max": lambda *operands: reduce(np.maximum, operands),
    "abs": abs,
    "<": _truth(operator.lt),
    "<=": _truth(operator.le),
    "==": _truth(operator.eq),
    "!=": _truth(operator.ne),
    ">=": _truth(operator.ge),
    ">": _truth(operator.gt),
    "not": _truth(lambda a: a == 0),
    "and": lambda a, b: _chosen(a, b, a),
    "or": lambda a, b: _chosen(a, a, b),
    "if": _chosen,
}
"""On arrays of one type. A comparison is 1 or 0, and `trunc` divides towards 0."""
COMPARISONS = ("<", "<=", "==", "!=", ">=", ">")
DIVISIONS = ("//", "%", "trunc")


def operation(name: str, *operands: Expression) -> Expression:
    """With constants worked out, and sums within sums flattened."""
    if sum(each.size for each in operands if isinstance(each, Operation)) > 100 * MAX_SIZE:
        # Readers hold to the limit itself. This leaves room for a flow at every neighbour.
        raise too_long()
    if name == "+":
        operands = tuple(term for operand in operands for term in summands(operand)) or (0,)
    if name in ("+", "min", "max") and len(operands) == 1:
        return operands[0]
    constants = [np.array([each], object) for each in operands if isinstance(each, int)]
    if len(constants) == len(operands) and not (name in DIVISIONS and operands[1] == 0):
        if abs(value := int(OPERATIONS[name](*constants)[0])) >= _TOO_LONG:
            raise InputError(f"a number is longer than the limit of {MAX_DIGITS:,} digits")
        return value
    inner = [operand for operand in operands if isinstance(operand, Operation)]
    size = 1 + len(operands) + sum(operand.size - 1 for operand in inner)
    depth = 1 + max((operand.depth for operand in inner), default=0)
    return Operation(name, operands, size, depth)


def too_long() -> InputError:
    """For a formula past the limit on size."""
    return InputError(f"written out, the formula passes the limit of {MAX_SIZE:,} terms")


def summands(expression: Expression) -> tuple[Expression, ...]:
    """The terms of a sum, of which 0 has none."""
    if isinstance(expression, Operation) and expression.name == "+":
        return expression.operands
    return () if expression == 0 else (expression,)


def fold(expression: Expression, leaf: Callable[[Leaf], T], combine: Callable[..., T]) -> T:
    """`combine(name, *operands)` from the leaves up."""
    if not isinstance(expression, Operation):
        return leaf(expression)
    return combine(expression.name, *(fold(each, leaf, combine) for each in expression.operands))


def parts(expression: Expression) -> Iterator[Expression]:
    """The expression, and all that it is made of."""
    yield expression
    for operand in expression.operands if isinstance(expression, Operation) else ():
        yield from parts(operand)


def substituted(expression: Expression, values: Mapping[Leaf, Expression]) -> Expression:
    """With some inputs or parameters replaced, all at once."""
    return fold(expression, lambda leaf: values.get(leaf, leaf), operation)


def evaluate(expression: Expression, inputs: Sequence[Array]) -> Array:
    """On arrays that broadcast, in the narrowest type that holds every intermediate value."""
    sizes = [max(-int(values.min(initial=0)), int(values.max(initial=0))) for values in inputs]
    exact = np.min_scalar_type(-max([_largest(expression, sizes), *sizes]) - 1)
    arrays = [np.atleast_1d(values).astype(exact) for values in inputs]

    def leaf(leaf: Leaf) -> Array:
        if isinstance(leaf, Parameter):
            raise InputError(f"the parameter {leaf.name} has no value")
        return arrays[leaf.index] if isinstance(leaf, Input) else np.array([leaf], exact)

    return fold(expression, leaf, lambda name, *operands: OPERATIONS[name](*operands))


def value(expression: Expression, inputs: Sequence[int] = ()) -> int:
    """At one filling of the inputs."""
    return int(evaluate(expression, [np.array([state], object) for state in inputs])[0])


def division_by_zero(expression: Expression) -> Expression:
    """Not 0 just where Python, which skips the branches that it does not need, would fail."""
    if not isinstance(expression, Operation):
        return 0
    name, (first, *rest) = expression.name, expression.operands
    faults = [division_by_zero(operand) for operand in expression.operands]
    if name in DIVISIONS:
        faults.append(operation("==", rest[0], 0))
    elif name in ("if", "and", "or") and any(fault != 0 for fault in faults[1:]):
        branches = {"if": faults[1:], "and": [faults[1], 0], "or": [0, faults[1]]}[name]
        faults[1:] = [operation("if", first, *branches)]
    return operation("+", *faults)


def is_linear(expression: Expression) -> bool:
    """Whether it multiplies and divides by constants only, a truth value counting as one."""
    for part in parts(expression):
        if isinstance(part, Operation):
            if part.name in DIVISIONS and not isinstance(part.operands[1], int):
                return False
            if part.name == "*" and not any(
                isinstance(o, int) or is_truth(o) for o in part.operands
            ):
                return False
    return True


def is_truth(expression: Expression) -> bool:
    """Whether its form shows that it is always 0 or 1."""
    if isinstance(expression, Operation) and expression.name in ("and", "or"):
        return all(map(is_truth, expression.operands))
    return isinstance(expression, Operation) and expression.name in (*COMPARISONS, "not")


def _largest(expression: Expression, sizes: Sequence[int]) -> int:
    """No part of the expression, nor any partial sum, is further from 0."""

    def leaf(leaf: Leaf) -> int:
        size = sizes[leaf.index] if isinstance(leaf, Input) else leaf
        return max(abs(size), 1) if isinstance(size, int) else 1

    largest = 1

    def combine(name: str, *operands: int) -> int:
        nonlocal largest
        size = (
            sum(operands) if name == "+" else math.prod(operands) if name == "*" else max(operands)
        )
        largest = max(largest, size)
        return 1 if name in (*COMPARISONS, "not") else size

    return max(fold(expression, leaf, combine), largest)
