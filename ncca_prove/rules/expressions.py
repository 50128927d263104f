"""Expressions as trees, and their exact values. The operations mean what Python's do."""

import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.limits import MAX_DIGITS

MAX_SIZE = 20_000
"""Operations and operands, once helpers and sums are written out."""
MAX_DEPTH = 100
MAX_SHIFT = 1_024
_TOO_LONG = 10**MAX_DIGITS

T = TypeVar("T")
Array: TypeAlias = NDArray[Any]


@dataclass(frozen=True)
class Input:
    """The state of the rule's input at this position."""

    index: int


@dataclass(frozen=True)
class Parameter:
    """A number that is the same at every cell."""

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

    `fault` says where that value would have been used.
    """
    return lambda a, b: divide(a, np.where(b == 0, 1, b))


def _truncated(a: Array, b: Array) -> Array:
    return np.where((a < 0) == (b < 0), abs(a) // abs(b), -(abs(a) // abs(b)))


def _shifted(shift: Callable[[Array, Array], Array]) -> Callable[[Array, Array], Array]:
    return lambda a, b: shift(a, np.where((b < 0) | (b > MAX_SHIFT), 0, b))


def _looked_up(index: Array, *entries: Array) -> Array:
    places = (index if index.dtype == object else index.astype(np.int64)) % len(entries)
    if all(entry.shape == (1,) for entry in entries):
        return np.concatenate(entries)[places.astype(np.intp)]
    found = entries[0]
    for place, entry in enumerate(entries):
        found = np.where(places == place, entry, found)
    return found


def _chosen(test: Array, a: Array, b: Array) -> Array:
    return np.where(test != 0, a, b)


def _truth(test: Callable[..., Array]) -> Callable[..., Array]:
    return lambda *operands: test(*operands).astype(np.int8).astype(operands[0].dtype)


OPERATIONS: dict[str, Callable[..., Array]] = {
    "+": lambda *terms: reduce(operator.add, sorted(terms, key=np.size)),
    "neg": operator.neg,
    "*": operator.mul,
    "/": _divided(np.frompyfunc(Fraction, 2, 1)),
    "//": _divided(operator.floordiv),
    "%": _divided(operator.mod),
    "trunc": _divided(_truncated),
    "min": lambda *operands: reduce(np.minimum, operands),
    "max": lambda *operands: reduce(np.maximum, operands),
    "abs": abs,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "~": operator.invert,
    "<<": _shifted(operator.lshift),
    ">>": _shifted(operator.rshift),
    "at": _looked_up,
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
"""On arrays of one type. A comparison is 1 or 0, and `trunc` divides towards 0.

The operands of `at` are an index and then the entries of a list. Only a formula on real states
has `/`, which is exact, so `value` can compute it and `evaluate` cannot.
"""
OFFSET = "offset"
"""In a model: its first operand at the cell that the others point to. Placing removes it."""
COMPARISONS = ("<", "<=", "==", "!=", ">=", ">")
DIVISIONS = ("/", "//", "%", "trunc")
BITWISE = ("&", "|", "^")
SHIFTS = ("<<", ">>")
_LAZY = ("if", "and", "or")
"""These always evaluate their first operand, and the others only at need."""


def operation(name: str, *operands: Expression) -> Expression:
    """With constants worked out, and sums within sums flattened."""
    if sum(each.size for each in operands if isinstance(each, Operation)) > 100 * MAX_SIZE:
        # Readers hold to the limit itself. This leaves room for a flow at every neighbour.
        raise too_long()
    if name == "+":
        operands = tuple(term for operand in operands for term in summands(operand)) or (0,)
    if name in ("+", "min", "max") and len(operands) == 1:
        return operands[0]
    if name == OFFSET and isinstance(operands[0], int):
        return operands[0]
    if all(map(is_number, operands)) and _own_fault(name, operands) == 0:
        return constant(OPERATIONS[name](*(_computed(each, ()) for each in operands))[0])
    inner = [operand for operand in operands if isinstance(operand, Operation)]
    size = 1 + len(operands) + sum(operand.size - 1 for operand in inner)
    depth = 1 + max((operand.depth for operand in inner), default=0)
    return Operation(name, operands, size, depth)


def constant(number: int | Fraction) -> Expression:
    """A fraction is a quotient of two integers, in lowest terms."""
    top, bottom = int(number.numerator), int(number.denominator)
    if max(abs(top), bottom) >= _TOO_LONG:
        raise InputError(f"a number is longer than the limit of {MAX_DIGITS:,} digits")
    return top if bottom == 1 else Operation("/", (top, bottom), 3, 1)


def is_number(expression: Expression) -> bool:
    """Whether it is a `constant`."""
    if isinstance(expression, Operation) and expression.name == "/":
        return all(isinstance(each, int) and each != 0 for each in expression.operands)
    return isinstance(expression, int)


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


def exact_type(expression: Expression, sizes: Sequence[int]) -> np.dtype[Any]:
    """The narrowest that holds every intermediate value, if no input is further from 0."""
    return np.min_scalar_type(-max([_largest(expression, sizes), *sizes]) - 1)


def evaluate(expression: Expression, inputs: Sequence[Array]) -> Array:
    """On arrays that broadcast, in the narrowest type that holds every intermediate value."""
    sizes = [max(-int(values.min(initial=0)), int(values.max(initial=0))) for values in inputs]
    exact = exact_type(expression, sizes)
    return _computed(expression, [np.atleast_1d(values).astype(exact) for values in inputs], exact)


def value(expression: Expression, inputs: Sequence[int | Fraction] = ()) -> int:
    """At one filling of the inputs. On real states, it may be a Fraction."""
    arrays = [np.array([x if isinstance(x, Fraction) else int(x)], object) for x in inputs]
    number: int = _computed(expression, arrays)[0]
    return int(number) if number.denominator == 1 else number


def _computed(expression: Expression, inputs: Sequence[Array], exact: Any = object) -> Array:
    def leaf(leaf: Leaf) -> Array:
        if isinstance(leaf, Parameter):
            raise InputError(f"the parameter {leaf.name} has no value")
        return inputs[leaf.index] if isinstance(leaf, Input) else np.array([leaf], exact)

    return fold(expression, leaf, lambda name, *operands: OPERATIONS[name](*operands))


def fault(expression: Expression) -> Expression:
    """Not 0 just where Python, which skips the branches that it does not need, would fail.

    It fails on a divisor of 0, a negative shift, or an index outside its list. A shift past
    MAX_SHIFT counts too.
    """
    if not isinstance(expression, Operation):
        return 0
    name, operands = expression.name, expression.operands
    faults = [fault(operand) for operand in operands]
    if name in _LAZY and any(each != 0 for each in faults[1:]):
        branches = {"if": faults[1:], "and": [faults[1], 0], "or": [0, faults[1]]}[name]
        faults[1:] = [operation("if", operands[0], *branches)]
    return operation("+", *faults, _own_fault(name, operands))


def first_fault(expression: Expression, inputs: Sequence[int] = ()) -> str | None:
    """What goes wrong at one filling of the inputs, in words that follow "the formula"."""
    if not isinstance(expression, Operation) or not value(fault(expression), inputs):
        return None
    name, operands = expression.name, expression.operands
    if name == "if":
        operands = (operands[0], operands[1 if value(operands[0], inputs) else 2])
    for operand in operands:
        if cause := first_fault(operand, inputs):
            return cause
    if name == "at":
        return f"looks up index {value(operands[0], inputs)} in a list of {len(operands) - 1}"
    if name in SHIFTS:
        is_negative = value(operands[1], inputs) < 0
        amount = "a negative amount" if is_negative else f"more than the limit of {MAX_SHIFT:,}"
        return f"shifts by {amount}"
    return "divides by zero"


def _own_fault(name: str, operands: Sequence[Expression]) -> Expression:
    """Where an operation fails although its operands have values."""

    def outside(number: Expression, low: int, high: int) -> Expression:
        return operation("or", operation("<", number, low), operation(">", number, high))

    if name in SHIFTS:
        return outside(operands[1], 0, MAX_SHIFT)
    if name == "at":
        return outside(operands[0], 1 - len(operands), len(operands) - 2)
    return operation("==", operands[1], 0) if name in DIVISIONS else 0


def always_evaluates(expression: Expression, leaf: Leaf) -> bool:
    """Whether the leaf occurs outside the branches that Python may skip."""
    if not isinstance(expression, Operation):
        return expression == leaf
    operands = expression.operands[: 1 if expression.name in _LAZY else None]
    return any(always_evaluates(operand, leaf) for operand in operands)


def is_linear(expression: Expression) -> bool:
    """Whether it multiplies, divides, shifts and masks by constants only, or by truth values."""
    for part in parts(expression):
        if isinstance(part, Operation):
            if part.name in (*DIVISIONS, *SHIFTS) and not is_number(part.operands[1]):
                return False
            if part.name in ("*", *BITWISE) and not any(
                is_number(o) or is_truth(o) for o in part.operands
            ):
                return False
    return True


def is_truth(expression: Expression) -> bool:
    """Whether its form shows that it is always 0 or 1."""
    if isinstance(expression, Operation) and expression.name in ("and", "or"):
        return all(map(is_truth, expression.operands))
    return isinstance(expression, Operation) and expression.name in (*COMPARISONS, "not")


def magnitude(expression: Expression, of_inputs: int | None) -> int | None:
    """A bound on its absolute value, from one on every input's. None stands for no bound."""
    if not isinstance(expression, Operation):
        is_input = isinstance(expression, Input)
        return abs(expression) if isinstance(expression, int) else of_inputs if is_input else None
    name, operands = expression.name, expression.operands
    masks = [each for each in operands if name == "&" and isinstance(each, int) and each >= 0]
    if masks or is_truth(expression):
        return min(masks, default=1)
    deciding = operands[1:] if name in ("%", "if", "at") else operands
    sizes = [magnitude(operand, of_inputs) for operand in deciding]
    known = [size for size in sizes if size is not None]
    return _size(name, known) if known == sizes else None


def _size(name: str, sizes: Sequence[int]) -> int:
    """A bound on an operation's absolute value, from those on its operands'."""
    if name in (*COMPARISONS, "not"):
        return 1
    if name in BITWISE:
        return 1 << max(sizes).bit_length()
    if name == "<<":
        return sizes[0] << min(sizes[1], MAX_SHIFT)
    if name == "~":
        return sizes[0] + 1
    return sum(sizes) if name == "+" else math.prod(sizes) if name == "*" else max(sizes)


def _largest(expression: Expression, sizes: Sequence[int]) -> int:
    """No part of the expression, nor any partial sum, is further from 0."""

    def leaf(leaf: Leaf) -> int:
        size = sizes[leaf.index] if isinstance(leaf, Input) else leaf
        return max(abs(size), 1) if isinstance(size, int) else 1

    largest = 1

    def combine(name: str, *operands: int) -> int:
        nonlocal largest
        largest = max(largest, *operands)
        return _size(name, operands)

    return max(fold(expression, leaf, combine), largest)
