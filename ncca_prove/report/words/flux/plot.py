"""A fundamental diagram as a plot."""

import cmath
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ncca_prove.laws.flux import FundamentalDiagram
from ncca_prove.report.pictures.palette import INK, PALE, Colour
from ncca_prove.report.pictures.scene import MARGIN, Label, Mesh, Scene, text_width
from ncca_prove.report.words.flux.sentences import STARTS, axes, dots, rounded, series

_WIDTH, _HEIGHT, _TOP = 440, 280, 70
_COLOURS: list[Colour] = [(34, 94, 168), (230, 97, 1), (90, 174, 97)]
_RADII = 4.6, 2.8, 1.6
"""Later kinds of start are smaller, so that all show where they agree."""


def flux_scene(diagram: FundamentalDiagram) -> Scene:
    """A dot for each point on a grid, with a bar of one standard error each way."""
    across, up = axes(diagram)
    left = MARGIN + max(text_width(rounded(tick, 6), 12) for tick in up.ticks) + 10
    scene, name, kinds = Scene(), diagram.verification.rule.name[:40], series(diagram)

    def place(density: Fraction, flux: Fraction) -> complex:
        return complex(left + across.share(density) * _WIDTH, _TOP + (1 - up.share(flux)) * _HEIGHT)

    def mark(outline: tuple[complex, ...], centres: Sequence[complex], colour: Colour) -> None:
        mesh = Mesh(outline, np.array(centres), outlined=False)
        scene.fill(mesh, np.array([colour] * len(centres), np.uint8))

    columns = [place(tick, up.ticks[-1]) for tick in across.ticks]
    rows = [place(across.ticks[0], tick) for tick in up.ticks]
    mark(_box(1, _HEIGHT), columns, PALE)
    mark(_box(_WIDTH, 1), rows, PALE)
    mark(_box(1, _HEIGHT), columns[:1], INK)
    mark(_box(_WIDTH, 1), [place(across.ticks[0], Fraction(0))], INK)
    for density, flux, error, i in dots(diagram):
        top, bottom = place(density, flux + error), place(density, flux - error)
        if error:
            mark(_box(1, (bottom - top).imag), [top - 0.5], _COLOURS[i])
            mark(_box(9, 1), [top - 4.5 - 0.5j, bottom - 4.5 - 0.5j], _COLOURS[i])
    for i, kind in enumerate(kinds):
        centres = [place(dot.density, dot.flux) for dot in dots(diagram) if dot.series == i]
        if kinds[1:]:
            centres.append(complex(left + _WIDTH - 120 * (len(kinds) - i), _TOP - 20))
            scene.write(Label(centres[-1] + 10, STARTS[kind], 12, left=True))
        radius = _RADII[i] if kinds[1:] else 3.2
        mark(tuple(cmath.rect(radius, cmath.pi * k / 6) for k in range(12)), centres, _COLOURS[i])
    for tick, top in zip(across.ticks, columns, strict=True):
        scene.write(Label(top + (_HEIGHT + 16) * 1j, rounded(tick, 6), 12))
    for tick, start in zip(up.ticks, rows, strict=True):
        scene.write(Label(complex(MARGIN, start.imag), rounded(tick, 6), 12, left=True))
    scene.write(Label(complex(left + _WIDTH / 2, _TOP + _HEIGHT + 38), "density"))
    scene.write(Label(complex(MARGIN, _TOP - 20), "flux along x", left=True))
    scene.write(Label(complex(MARGIN, 20), f"{name}: measured, not proved", left=True))
    return scene


def _box(width: float, height: float) -> tuple[complex, ...]:
    return 0j, complex(width), complex(width, height), complex(0, height)
