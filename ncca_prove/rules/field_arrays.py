"""A model's stages on whole configurations, with an array for each field and coin.

A truth value is an array of bools. Choices are made by arithmetic, which on small integers is
many times faster than `np.where`.
"""

import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache, partial, reduce
from typing import Any, TypeAlias

import numpy as np

from ncca_prove.rules.dynamics import Size, cells_of
from ncca_prove.rules.expressions import (
    OPERATIONS,
    Array,
    Input,
    Leaf,
    evaluate,
    exact_type,
    fault,
    first_fault,
    fold,
)
from ncca_prove.rules.field_formulas import Assignments, FieldFormula, Local
from ncca_prove.rules.labels import Labels
from ncca_prove.rules.rule import Indices, index_type
from ncca_prove.rules.states import brief_states
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_DIGITS
from ncca_prove.space.lattice import Cell
from ncca_prove.space.torus import Quotient

Fields: TypeAlias = Mapping[str, Array]
"""Values, in the shape of a configuration."""

_BLOCK = 2**17
_TRUTH, _BYTE = np.dtype(bool), np.dtype(np.int8)
_Program: TypeAlias = Callable[[list[Array]], Array]

_DIRECT: dict[str, Callable[..., Array]] = {
    "+": operator.add,
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


def unpacked(labels: Labels, indices: Indices) -> dict[str, Array]:
    """The fields, from state indices."""
    fields = {}
    for name, values in labels.fields.items():
        indices, digits = np.divmod(indices, np.uint32(len(values)))
        exact = bool if values == (0, 1) else np.min_scalar_type(-max(-values[0], values[-1]) - 1)
        fields[name] = np.array(values, exact)[digits]
    return fields


def packed(labels: Labels, fields: Fields) -> Indices:
    """The indices of the states, or of the labels if the coins are given. All must be in range."""
    kind = index_type(len(labels.all) + 1)
    indices, unit = np.zeros((), kind), 1
    for name, values in labels.digits.items():
        if name in fields:
            is_index = (values[0], values[-1]) == (0, len(values) - 1)
            digits = fields[name] if is_index else np.searchsorted(values, fields[name])
            indices = indices + digits.astype(kind) * kind.type(unit)
        unit *= len(values)
    return indices


def settled(labels: Labels, fields: Fields) -> dict[str, Array]:
    """Those of a finished step, without the coins. A field of 0 and 1 is a truth value again."""
    return {
        name: fields[name].astype(bool, copy=False) if values == (0, 1) else fields[name]
        for name, values in labels.fields.items()
    }


def check_ranges(labels: Labels, fields: Fields, time: int) -> None:
    """For a model that is too large to have been shown closed."""
    for name, values in labels.fields.items():
        if len(strays := np.setdiff1d(fields[name], values)):
            raise InputError(
                f"the model is not closed: step {time + 1:,} of this run takes {name} to "
                f"{quoted(int(strays[0]))}, outside its range {brief_states(values)}"
            )


def tossed(probability: Fraction, shape: tuple[int, ...], stream: np.random.PCG64) -> Array:
    """Coins of exactly this probability, the same on every machine.

    Each cell compares a uniform number with it, one binary digit at a time and 64 cells to a word.
    numpy keeps the raw stream of a bit generator fixed for ever, but not its distributions.
    """
    count = reduce(operator.mul, shape)
    heads = np.zeros(-(-count // 64), "<u8")
    undecided, (rest, whole) = ~heads, probability.as_integer_ratio()
    while 0 < rest < whole and undecided.any():
        digit, rest = divmod(2 * rest, whole)
        differing = undecided & stream.random_raw(len(heads))
        heads |= differing * np.uint64(digit)
        undecided ^= differing
    bits = np.unpackbits(heads.view(np.uint8), count=count, bitorder="little")
    return (bits.view(bool) if probability < 1 else np.ones(count, bool)).reshape(shape)


class Evaluation:
    """Formulas on one set of fields. With `is_checked`, one that fails raises InputError."""

    def __init__(
        self, torus: Quotient, period: Size, fields: Fields, is_checked: bool = False
    ) -> None:
        self._torus, self._period, self._fields = torus, period, fields
        self._is_checked = is_checked
        self._readers: dict[str, Callable[[Cell], Array]] = {}
        self._sizes: dict[str, int] = {}

    def stage(self, stage: Assignments) -> dict[str, Array]:
        """All the fields after it."""
        return {**self._fields, **{name: self.values(each) for name, each in stage.items()}}

    def values(self, formula: FieldFormula) -> Array:
        """At every cell."""
        shape = next(iter(self._fields.values())).shape
        found = {place: self._at(formula, place) for place in formula.places}
        if len(found) == 1:
            return found.popitem()[1].reshape(shape)
        whole = np.empty(shape, np.result_type(*{each.dtype for each in found.values()}))
        for place, values in found.items():
            target = whole[..., 0][cells_of(place, self._period)]
            target[...] = values.reshape(target.shape)
        return whole

    def _at(self, formula: FieldFormula, place: Size) -> Array:
        local, part = formula.places[place], cells_of(place, self._period)
        inputs = [self._read(name, cell)[part].ravel() for name, cell in local.reads]
        program = _program(formula, place, tuple([self._size(name) for name, _ in local.reads]))
        count = next(iter(self._fields.values())).size // len(formula.places)
        blocks = []
        for first in range(0, count, _BLOCK):
            check_time()
            block = [column[first : first + _BLOCK] for column in inputs]
            if self._is_checked:
                _check(local, block, formula.line)
            values = program(block)
            size = min(_BLOCK, count - first)
            blocks.append(values if len(values) == size else values.repeat(size))
        return blocks[0] if len(blocks) == 1 else np.concatenate(blocks)

    def _read(self, name: str, cell: Cell) -> Array:
        if not any(cell):
            return self._fields[name][..., 0]
        if name not in self._readers:
            self._readers[name] = self._torus.reader(self._fields[name])
        return self._readers[name](cell)

    def _size(self, name: str) -> int:
        if name not in self._sizes:
            values = self._fields[name]
            size = 1 if values.dtype == bool else max(-int(values.min()), int(values.max()))
            if size.bit_length() > 4 * MAX_DIGITS:
                raise InputError(f"{name} grows longer than the limit of {MAX_DIGITS:,} digits")
            self._sizes[name] = size
        return self._sizes[name]


@lru_cache(maxsize=1024)
def _program(formula: FieldFormula, place: Size, sizes: tuple[int, ...]) -> _Program:
    expression = formula.places[place].expression
    exact = exact_type(expression, sizes)
    return fold(expression, partial(_leaf, exact), partial(_operation, exact))


def _check(local: Local, inputs: list[Array], line: int | None) -> None:
    faults = evaluate(fault(local.expression), inputs)
    if faults.any():
        cause = first_fault(local.expression, [int(each[faults.argmax()]) for each in inputs])
        raise InputError(f"in this run the formula {cause}", line=line)


def _leaf(exact: np.dtype[Any], leaf: Leaf) -> _Program:
    if isinstance(leaf, Input):
        return operator.itemgetter(leaf.index)
    constant = np.array([leaf], exact)
    return lambda _: constant


def _operation(exact: np.dtype[Any], name: str, *operands: _Program) -> _Program:
    if name in ("+", "min", "max") and len(operands) > 2:
        # Two at a time, so that few arrays are alive at once and they stay in the cache.
        half = len(operands) // 2
        operands = tuple(
            [_operation(exact, name, *ps) for ps in (operands[:half], operands[half:])]
        )
    if name in ("+", "min", "max") and len(operands) == 1:
        return operands[0]
    return lambda inputs: _result(exact, name, [each(inputs) for each in operands])


def _number(values: Array, exact: np.dtype[Any]) -> Array:
    values = values.view(_BYTE) if values.dtype is _TRUTH else values
    return values if values.dtype is exact else values.astype(exact)


def _result(exact: np.dtype[Any], name: str, operands: list[Array]) -> Array:
    first = operands[0]
    if name in ("and", "or") and first.dtype is operands[1].dtype is _TRUTH:
        return first & operands[1] if name == "and" else first | operands[1]
    numbers = [each if each.dtype is exact else _number(each, exact) for each in operands]
    if name in _DIRECT:
        return _DIRECT[name](*numbers)
    if name in ("not", "and", "or", "if"):
        test = first if first.dtype == bool else first != 0
        if name == "not":
            return ~test
        chosen, other = numbers[-2:] if name != "and" else numbers[::-1]
        if name == "and" or (len(other) == 1 and other[0] == 0):
            return np.asarray(_number(test, exact) * chosen)
        # The difference may wrap round, and the sum then wraps back.
        return np.asarray(other + _number(test, exact) * (chosen - other))
    if name in ("min", "max"):
        # numpy's vector loops for these take no scalar.
        size = max(map(len, numbers))
        numbers = [each if len(each) == size else np.full(size, each[0], exact) for each in numbers]
    return OPERATIONS[name](*numbers)
