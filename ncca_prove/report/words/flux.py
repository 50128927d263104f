"""What every form of a fundamental diagram shares."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ncca_prove.laws.flux import FundamentalDiagram


class Axis(NamedTuple):
    """The least and the greatest value shown."""

    low: Fraction
    high: Fraction

    def share(self, value: Fraction) -> float:
        """From 0 at the low end to 1 at the high end."""
        return float((value - self.low) / (self.high - self.low))


def axes(diagram: FundamentalDiagram) -> tuple[Axis, Axis]:
    """For density, and for flux, which always shows 0."""
    densities, fluxes = zip(*diagram.points, strict=True)
    return _axis(densities), _axis([*fluxes, Fraction(0)])


def method(diagram: FundamentalDiagram) -> str:
    """How the points came about."""
    return (
        f"Each point is one run on a torus of size {diagram.torus} from a random start (seed "
        f"{diagram.seed}): {diagram.steps:,} steps to settle, then the mean of as many."
        + " A move counts by its change in the first coordinate, x."
        * (len(diagram.torus.size) > 1)
    )


def rounded(value: Fraction, digits: int = 4) -> str:
    """To so many digits, however large it is."""
    return f"{Decimal(value.numerator) / value.denominator:.{digits}g}"


def _axis(values: Sequence[Fraction]) -> Axis:
    low, high = min(values), max(values)
    return Axis(low, high if high > low else low + 1)
