"""Expressions as polynomials, by sympy. Its terms are built from the tree, and never from text.

Whatever is no sum or product, such as a minimum or a reciprocal, is one more variable.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial, reduce
from typing import Any

from ncca_prove.laws.families.formula_algebra import collected, scaled
from ncca_prove.rules.expressions import (
    MAX_DEPTH,
    Expression,
    Operation,
    is_number,
    operation,
    value,
)
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import Undecided

MAX_MONOMIALS = 2_000
_FACTORED = 12
"""Monomials. A longer sum is no clearer as a product."""


def expanded(expression: Expression) -> Expression:
    """As a sum of monomials. Raises Undecided if they are too many."""
    return _written(*_polynomial(expression))


def factored(expression: Expression) -> Expression:
    """As a product such as `c * (1 - r)`, if it is short."""
    polynomial, variables = _polynomial(expression)
    if polynomial.is_ground or len(polynomial) > _FACTORED:
        return _written(polynomial, variables)
    content, found = polynomial.factor_list()
    factors: list[Expression] = []
    for factor, power in sorted(found, key=lambda each: len(each[0])):
        sign = -1 if factor.terms()[-1][1] < 0 else 1
        content *= sign**power
        factors += [_written(sign * factor, variables)] * power
    if content < 0:
        factors[-1] = collected((-1, factors[-1]))
    return scaled(abs(_fraction(content)), _product(factors))


def _polynomial(expression: Expression) -> tuple[Any, list[Expression]]:
    from sympy import QQ, ring

    variables = [*dict.fromkeys(_variables(expression))]
    if len(variables) > MAX_MONOMIALS:
        raise _too_long()
    polynomials, *symbols = ring([f"v{i}" for i in range(len(variables))], QQ)
    symbol = dict(zip(variables, symbols, strict=True))

    def built(part: Expression) -> Any:
        check_time()
        if is_number(part):
            return polynomials(QQ(*value(part).as_integer_ratio()))
        if not (arithmetic := _arithmetic(part)):
            return symbol[part]
        name, operands = arithmetic[0], [*map(built, arithmetic[1])]
        if name == "+":
            return sum(operands, polynomials.zero)
        a, b = operands
        if len(a) * len(b) > MAX_MONOMIALS or sum(a.degrees()) + sum(b.degrees()) > MAX_DEPTH:
            raise _too_long()
        return a * b

    return built(expression), variables


def _arithmetic(expression: Expression) -> tuple[str, tuple[Expression, ...]] | None:
    """As a sum, or a product of two, if it is one."""
    match expression:
        case Operation("+" | "*" as name, operands):
            return name, operands
        case Operation("neg", (inner,)):
            return "*", (-1, inner)
        case Operation("/", (top, bottom)) if top != 1:
            return "*", (top, operation("/", 1, bottom))
    return None


def _variables(expression: Expression) -> Iterator[Expression]:
    if not is_number(expression):
        _, operands = _arithmetic(expression) or ("", ())
        yield from (x for each in operands for x in _variables(each)) if operands else [expression]


def _written(polynomial: Any, variables: list[Expression]) -> Expression:
    terms = []
    for powers, coefficient in reversed(polynomial.terms()):
        factors = [x for x, power in zip(variables, powers, strict=True) for _ in range(power)]
        terms.append((_fraction(coefficient), _product(factors or [1])))
    return collected(*terms)


def _product(factors: list[Expression]) -> Expression:
    return reduce(partial(operation, "*"), factors)


def _fraction(number: Any) -> Fraction:
    return Fraction(int(number.numerator), int(number.denominator))


def _too_long() -> Undecided:
    return Undecided("the formula is too long to multiply out")
