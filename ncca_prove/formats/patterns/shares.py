"""The options that say what a start is made of: `--density` and `--mix`."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from numbers import Real
from typing import TypeAlias

from ncca_prove.formats.models.totals import read_total
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError, quoted

Number: TypeAlias = str | float | Fraction
DensityLike: TypeAlias = Number | Iterable[Number]
"""`"0.1,0.3"`, `"1/3"`, a number, or several."""
MixLike: TypeAlias = str | Iterable[Number] | Mapping[int, Number]
"""A share for each state in ascending order or for each but the lightest, or a formula for it."""

MAX_DENSITIES = 1_000
MAX_SHARES = 2**40

_NUMBER = re.compile(
    r"[+-]?((\d{1,100}\.?\d{0,100}|\.\d{1,100})([eE][+-]?\d{1,2})?|\d{1,100}/\d{1,100})"
)


def parse_densities(given: DensityLike) -> list[Fraction]:
    """Exactly as written: 0.1 is one tenth."""
    densities = [_fraction(item, "--density") for item in _items(given)]
    if not 1 <= len(densities) <= MAX_DENSITIES:
        raise InputError(f"--density takes from 1 to the limit of {MAX_DENSITIES:,} numbers")
    return densities


def parse_mix(given: MixLike, rule: Rule, weights: Sequence[int]) -> list[int]:
    """A whole share for each state. Both it and the weights go by state index."""
    if isinstance(given, Mapping):
        if strays := [state for state in given if state not in rule.index]:
            raise InputError(f"--mix: {quoted(strays[0])} is not a state")
        given = [given.get(state, 0) for state in rule.states]
    elif isinstance(given, str) and re.search("[^-+./,:eE0-9 ]|^ *[eE] *$", given):
        given = cell_values(given, rule, "--mix")
    shares = [_fraction(item, "--mix") for item in _items(given)]
    least = min(weights)
    if len(shares) == (heavy := len(weights) - weights.count(least)):
        rest = iter(shares)
        shares = [Fraction() if weight == least else next(rest) for weight in weights]
    if len(shares) != len(weights):
        raise InputError(
            f"--mix: found {len(shares):,} shares; give one for each of the {len(weights):,} "
            f"states in ascending order, or for each of the {heavy:,} that are not the lightest"
        )
    if min(shares) < 0 or not any(shares):
        raise InputError("--mix: no share may be negative, and some must be positive")
    scale = math.lcm(*(share.denominator for share in shares))
    if sum(shares) * scale > MAX_SHARES:
        raise InputError(
            f"--mix: as whole numbers, the shares add up past the limit of {MAX_SHARES:,}"
        )
    return [int(share * scale) for share in shares]


def cell_values(text: str, rule: Rule, option: str) -> list[int]:
    """A formula in the fields of one cell, at each state."""
    try:
        values = read_total(text, rule).weights
    except InputError as error:
        raise InputError(error.cause.replace("--total", option)) from None
    if values is None:
        raise InputError(f"{option} {quoted(text)}: it may read the cell itself only")
    return list(values.values())


def _items(given: object) -> list[object]:
    if isinstance(given, str):
        return [*given.strip().removesuffix(",").split(",")]
    return list(given) if isinstance(given, Iterable) else [given]


def _fraction(item: object, option: str) -> Fraction:
    text = str(item).strip() if isinstance(item, str | Real) else ""
    if not (text.isascii() and _NUMBER.fullmatch(text)) or re.search("/0+$", text):
        raise InputError(f"{option}: expected a number such as 0.25 or 1/3, found {quoted(item)}")
    return Fraction(text)
