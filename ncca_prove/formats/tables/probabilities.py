"""Outputs of a table that are probabilities."""

import re
from fractions import Fraction
from numbers import Real

from ncca_prove.rules.chances import ChanceRule
from ncca_prove.rules.expressions import Array
from ncca_prove.space.lattice import Lattice

_WRITTEN = re.compile(
    r"\d{1,60} ?/ ?[1-9]\d{0,59}|\d?[.,]\d{1,60}|\d(\.\d{1,60})?[eE]-\d\d?", re.ASCII
)
_ROUNDED = 10**6
"""A decimal with a larger denominator was probably rounded from a fraction."""


def probability(value: object) -> Fraction | None:
    """A number strictly between 0 and 1, exactly as written: `0.25`, `0,25` or `1/3`."""
    if isinstance(value, Real | str) and _WRITTEN.fullmatch(text := str(value).strip()):
        number = Fraction(text.replace(",", ".").replace(" ", ""))
        return number if 0 < number < 1 else None
    return None


def chance_rule(chances: Array, lattice: Lattice) -> ChanceRule:
    """From an array of fractions. A long decimal gets a note, since a third is not 0.3333333."""
    long = [p for p in chances.flat if p.denominator > _ROUNDED and not 10**200 % p.denominator]
    note = "the decimal {} was read exactly; write a fraction such as 1/3 as it is"
    notes = tuple([note.format(float(chance)) for chance in long[:1]])
    return ChanceRule(lattice=lattice, states=(0, 1), chances=chances, notes=notes)
