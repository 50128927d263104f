"""What every form of a fundamental diagram shares."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from ncca_prove.laws.flux import FundamentalDiagram

STARTS = {"random": "a random start", "jam": "a jam", "even": "an even start"}

_MOST_STEPS = 6


class Axis(NamedTuple):
    """It runs from the first of its round numbers to the last."""

    ticks: list[Fraction]

    def share(self, value: Fraction) -> float:
        """From 0 at the low end to 1 at the high end."""
        return float((value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0]))


class Dot(NamedTuple):
    """A point, with the number of its kind of start among those measured."""

    density: Fraction
    flux: Fraction
    error: Fraction
    series: int


def series(diagram: FundamentalDiagram) -> list[str]:
    """The kinds of start, in order."""
    return list(dict.fromkeys(diagram.starts))


def dots(diagram: FundamentalDiagram) -> list[Dot]:
    """One for each point."""
    errors, kinds = diagram.errors or [0.0] * len(diagram.points), series(diagram)
    rows = zip(diagram.points, errors, diagram.starts, strict=True)
    return [Dot(*point, Fraction(error), kinds.index(kind)) for point, error, kind in rows]


def axes(diagram: FundamentalDiagram) -> tuple[Axis, Axis]:
    """For density, and for flux, which always shows 0."""
    fluxes = [dot.flux + side * dot.error for dot in dots(diagram) for side in (-1, 1)]
    return _axis([density for density, _ in diagram.points]), _axis([*fluxes, Fraction(0)])


def rounded(value: Fraction, digits: int = 4) -> str:
    """To so many digits, however large it is."""
    return f"{Decimal(value.numerator) / value.denominator:.{digits}g}"


def _axis(values: Sequence[Fraction]) -> Axis:
    """Its step is 1, 2 or 5 times a power of ten."""
    low, high = min(values), max(values)
    if low == high:
        low, high = Fraction(floor(low)), Fraction(floor(low) + 1)
    span = high - low
    power = Fraction(10) ** ((Decimal(span.numerator) / span.denominator).adjusted() - 1)
    steps = (power * times for times in (1, 2, 5, 10, 20, 50))
    step = next(s for s in steps if ceil(high / s) - floor(low / s) <= _MOST_STEPS)
    return Axis([step * i for i in range(floor(low / step), ceil(high / step) + 1)])
