"""A formula once every name has its meaning: numbers, variables, and operations on them.

One interpreter serves all needs. Given states and a rule it yields a number, and given less it
yields a simpler formula. A truth value is 1 or 0.
"""

import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeAlias

from ncca_prove.algebra.linear import Number, add_to, collect, divide
from ncca_prove.manuscript.tex.tree import Unread
from ncca_prove.runtime import smt
from ncca_prove.runtime.limits import MAX_DIGITS

MAX_SIZE = 200_000
"""Operations in one formula, with its sums and definitions written out."""
_TOO_LARGE = 10**MAX_DIGITS


@dataclass(frozen=True, slots=True)
class Operation:
    """One of `_OPERATORS`, or `if`, `at` (an index, then a list), `call`, `within` or `undefined`.

    `within` is its first argument, which has a meaning only where its second is true.
    """

    name: str
    arguments: tuple["Value", ...]
    label: str = ""
    """The function that is called, or the one that is not defined here."""
    size: int = field(default=1, compare=False)


Value: TypeAlias = int | Fraction | str | Operation
Call: TypeAlias = tuple[str, tuple[Value, ...]]
Functions: TypeAlias = Callable[[str, tuple[Value, ...]], Value]

_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": lambda *terms: sum(terms),
    "*": lambda *factors: math.prod(factors),
    "/": divide,
    "mod": operator.mod,
    "floor": math.floor,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "=": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    "not": operator.not_,
    "and": lambda *truths: all(truths),
    "or": lambda *truths: any(truths),
}


def is_number(value: object) -> bool:
    return not isinstance(value, str | Operation)


def operation(name: str, *arguments: Value, label: str = "") -> Value:
    """What is known already is worked out."""
    known: list[Any] = [each for each in arguments if not isinstance(each, str | Operation)]
    if name in _OPERATORS and len(known) == len(arguments):
        if name in ("/", "mod") and not known[1]:
            return Operation("undefined", (), "a quotient by 0")
        result: Number = _OPERATORS[name](*known) + 0
        if max(abs(result.numerator), result.denominator) >= _TOO_LARGE:
            raise Unread(f"a number is longer than the limit of {MAX_DIGITS:,} digits")
        return result
    if name in ("and", "or"):
        if int(name == "or") in known:
            return int(name == "or")
        arguments = tuple(each for each in arguments if not is_number(each))
    if name in ("+", "*", "and", "or") and len(arguments) == 1:
        return arguments[0]
    if name == "if" and is_number(arguments[0]):
        return arguments[1 if arguments[0] else 2]
    if name == "at" and isinstance(arguments[0], int) and 0 <= arguments[0] < len(arguments) - 1:
        return arguments[arguments[0] + 1]
    size = 1 + sum(each.size if isinstance(each, Operation) else 1 for each in arguments)
    if size > MAX_SIZE:
        raise Unread(f"written out, it passes the limit of {MAX_SIZE:,} symbols")
    return Operation(name, arguments, label, size)


def minus(left: Value, right: Value) -> Value:
    return operation("+", left, operation("*", -1, right))


def implies(condition: Value, claim: Value) -> Value:
    return operation("if", condition, claim, 1)


def call(function: str, arguments: Sequence[Value]) -> Value:
    return operation("call", *arguments, label=function)


def at(value: Value, states: Mapping[str, Value], functions: Functions = call) -> Value:
    """With these values for its variables, and these functions for its calls."""
    if not isinstance(value, Operation):
        return states.get(value, value) if isinstance(value, str) else value
    name, arguments = value.name, value.arguments
    if name in ("if", "at", "within"):
        first = at(arguments[0], states, functions)
        if name == "within":
            return first
        if isinstance(first, int) and (name == "if" or 0 <= first < len(arguments) - 1):
            return at(arguments[first + 1 if name == "at" else 2 - first], states, functions)
    parts = tuple([at(each, states, functions) for each in arguments])
    if name == "call":
        return functions(value.label, parts)
    return operation(name, *parts, label=value.label)


def parts(value: Value) -> Iterator[Value]:
    """Itself and all below it, in reading order."""
    pending = [value]
    while pending:
        yield (part := pending.pop())
        pending += reversed(part.arguments) if isinstance(part, Operation) else ()


def variables(*values: Value) -> list[str]:
    return list(dict.fromkeys(p for value in values for p in parts(value) if isinstance(p, str)))


def calls(*values: Value) -> list[Call]:
    found = (p for value in values for p in parts(value) if isinstance(p, Operation))
    return [(each.label, each.arguments) for each in found if each.name == "call"]


def domain(value: Value) -> Value:
    """Whether every argument that the value reads is a state."""
    if not isinstance(value, Operation):
        return 1
    inner = [domain(each) for each in value.arguments]
    if value.name == "if" and inner[1:] != [1, 1]:
        return operation("and", inner[0], operation("if", value.arguments[0], *inner[1:]))
    return operation("and", *inner, *value.arguments[1:2] * (value.name == "within"))


def linear(value: Value) -> dict[Call, Number] | None:
    """A sum of calls, of variables under the name "", and of 1 as ("", ()). None if it is not."""
    if not isinstance(value, Operation):
        return collect([(("", (value,)), 1) if isinstance(value, str) else (("", ()), value)])
    if value.name == "call":
        is_plain = not any(isinstance(each, Operation) for each in value.arguments)
        return {(value.label, value.arguments): 1} if is_plain else None
    sums = [linear(each) for each in value.arguments] if value.name in "+*/" else [None]
    total: dict[Call, Number] = {("", ()): 1} if value.name != "+" else {}
    for i, terms in enumerate(sums):
        if terms is None:
            return None
        constant = terms.get(("", ()), 0) if set(terms) <= {("", ())} else None
        if value.name == "+":
            add_to(total, terms.items())
        elif value.name == "/" and i:
            if not constant:
                return None
            total = collect(total.items(), divide(1, constant))
        elif constant is not None:
            total = collect(total.items(), constant)
        elif set(total) <= {("", ())}:
            total = collect(terms.items(), total.get(("", ()), 0))
        else:
            return None
    return total


def as_smt(value: Value, names: Mapping[str, str], is_truth: bool = True) -> str:
    """A value with no calls in SMT-LIB. `names` has a harmless name for each variable."""
    if isinstance(value, str):
        return names[value]
    if not isinstance(value, Operation):
        if is_truth:
            return "true" if value else "false"
        top = smt.number(value.numerator)
        return top if value.denominator == 1 else f"(/ {top} {value.denominator})"
    name, arguments = value.name, value.arguments
    if name == "undefined":
        raise Unread(f"it needs {value.label}, which is not defined")
    if name == "if":
        branches = (as_smt(branch, names, is_truth) for branch in arguments[1:])
        return f"(ite {as_smt(arguments[0], names)} {' '.join(branches)})"
    first, *rest = (as_smt(each, names, name in ("and", "or", "not")) for each in arguments)
    if name in ("min", "max"):
        for other in rest:
            first = f"(let ((a {first}) (b {other})) (ite ({'<>'[name == 'max']} a b) a b))"
        return first
    if name == "at":
        tests = "".join(f"(ite (= a {i}) {entry} " for i, entry in enumerate(rest))
        return f"(let ((a {first})) {tests}0{')' * len(rest)})"
    if name in ("floor", "within"):
        return first if name == "within" else f"(to_int (to_real {first}))"
    return f"({name} {' '.join([f'(to_real {first})' if name == '/' else first, *rest])})"
