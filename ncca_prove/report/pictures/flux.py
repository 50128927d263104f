"""A fundamental diagram as a plot."""

import cmath
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ncca_prove.laws.flux import FundamentalDiagram
from ncca_prove.report.pictures.palette import INK, PALE, Colour
from ncca_prove.report.pictures.scene import MARGIN, Label, Mesh, Scene, text_width
from ncca_prove.report.words.flux import Axis, axes, rounded

_WIDTH, _HEIGHT, _TOP = 440, 280, 70
_DOT = tuple(cmath.rect(3.6, cmath.pi * i / 6) for i in range(12))
_BLUE: Colour = (34, 94, 168)


def flux_scene(diagram: FundamentalDiagram) -> Scene:
    """A dot for each run, on a grid."""
    across, up = axes(diagram)
    left = MARGIN + max(text_width(rounded(tick), 12) for tick in _ticks(up)) + 10
    scene, name = Scene(), diagram.verification.rule.name[:40]

    def place(density: Fraction, flux: Fraction) -> complex:
        return complex(left + across.share(density) * _WIDTH, _TOP + (1 - up.share(flux)) * _HEIGHT)

    def mark(outline: tuple[complex, ...], centres: Sequence[complex], colour: Colour) -> None:
        mesh = Mesh(outline, np.array(centres), outlined=False)
        scene.fill(mesh, np.array([colour] * len(centres), np.uint8))

    columns = [place(tick, up.high) for tick in _ticks(across)]
    rows = [place(across.low, tick) for tick in _ticks(up)]
    mark(_box(1, _HEIGHT), columns, PALE)
    mark(_box(_WIDTH, 1), rows, PALE)
    mark(_box(1, _HEIGHT), columns[:1], INK)
    mark(_box(_WIDTH, 1), [place(across.low, Fraction(0))], INK)
    mark(_DOT, [place(*point) for point in diagram.points], _BLUE)
    for tick, top in zip(_ticks(across), columns, strict=True):
        scene.write(Label(top + (_HEIGHT + 16) * 1j, rounded(tick), 12))
    for tick, start in zip(_ticks(up), rows, strict=True):
        scene.write(Label(complex(MARGIN, start.imag), rounded(tick), 12, left=True))
    scene.write(Label(complex(left + _WIDTH / 2, _TOP + _HEIGHT + 38), "density"))
    scene.write(Label(complex(MARGIN, _TOP - 20), "flux along x", left=True))
    scene.write(Label(complex(MARGIN, 20), f"{name}: measured, not proved", left=True))
    return scene


def _ticks(axis: Axis) -> list[Fraction]:
    return [axis.low + (axis.high - axis.low) * Fraction(i, 4) for i in range(5)]


def _box(width: float, height: float) -> tuple[complex, ...]:
    return 0j, complex(width), complex(width, height), complex(0, height)
