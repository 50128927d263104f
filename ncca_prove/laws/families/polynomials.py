"""Expressions as polynomials, by sympy. Its terms are built from the tree, and never from text.

Whatever is no sum or product, such as a minimum or a reciprocal, is one more variable.
"""

from fractions import Fraction
from functools import partial, reduce
from typing import Any

from ncca_prove.laws.families.formula_algebra import collected, scaled
from ncca_prove.rules.expressions import Expression, Operation, is_number, operation, value
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import Undecided

MAX_MONOMIALS = 2_000
MAX_DEGREE = 50
_FACTORED = 12
"""Monomials. A longer sum is no clearer as a product."""

_product = partial(reduce, partial(operation, "*"))


def expanded(expression: Expression) -> Expression:
    """As a sum of monomials. Raises Undecided past the limits."""
    return _written(*_polynomial(expression))


def factored(expression: Expression) -> Expression:
    """As a product such as `c * (1 - r)`, if it is short."""
    polynomial, variables = _polynomial(expression)
    if polynomial.is_ground or len(polynomial) > _FACTORED:
        return _written(polynomial, variables)
    content, found = polynomial.factor_list()
    factors = []
    for factor, power in sorted(found, key=lambda each: len(each[0])):
        sign = -1 if factor.const() < 0 else 1
        content *= sign**power
        factors += [_written(sign * factor, variables)] * power
    if content < 0:
        factors[-1] = collected((-1, factors[-1]))
    return scaled(abs(_fraction(content)), _product(factors))


def _polynomial(expression: Expression) -> tuple[Any, list[Expression]]:
    from sympy import QQ, Add, Rational, Symbol, ring

    symbols: dict[Expression, Any] = {}

    def built(part: Expression) -> Any:
        check_time()
        match part:
            case _ if is_number(part):
                return Rational(*value(part).as_integer_ratio())
            case Operation("+", terms):
                return Add(*map(built, terms))
            case Operation("neg", (inner,)):
                return -built(inner)
            case Operation("/", (top, bottom)) if top != 1:
                return built(operation("*", top, operation("/", 1, bottom)))
            case Operation("*", factors):
                a, b = map(built, factors)
                if len(Add.make_args(a)) * len(Add.make_args(b)) > MAX_MONOMIALS:
                    raise Undecided("the formula is too long to multiply out")
                return (a * b).expand()
        return symbols.setdefault(part, Symbol(f"v{len(symbols)}"))

    total = built(expression)
    return ring([*symbols.values()], QQ)[0](total), [*symbols]


def _written(polynomial: Any, variables: list[Expression]) -> Expression:
    terms = []
    for powers, times in reversed(polynomial.terms()):
        if sum(powers) > MAX_DEGREE:
            raise Undecided("the formula's degree is too high to multiply out")
        factors = [x for x, power in zip(variables, powers, strict=True) for _ in range(power)]
        terms.append((_fraction(times), _product(factors or [1])))
    return collected(*terms)


def _fraction(number: Any) -> Fraction:
    return Fraction(int(number.numerator), int(number.denominator))
