"""Titled panels of labelled cells, as SVG or PNG."""

import os
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ncca_prove.report.mathematics import Math
from ncca_prove.report.pictures.arrows import ARROW_COLOUR, arrow
from ncca_prove.report.pictures.palette import PALE, WHITE, Colour, colour_of, ink_on, palette
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.pictures.scene import (
    GLYPH_WIDTH,
    LINE_HEIGHT,
    MARGIN,
    Label,
    Mesh,
    Scene,
    short_number,
    text_width,
)
from ncca_prove.report.pictures.tiling import CAPTION_HEIGHT, layout
from ncca_prove.runtime.errors import InputError

PICTURE_SUFFIXES = (".svg", ".png")

_CELL_PIXELS = 36
_LABEL_SIZE = 13
_GAP = 28
_TITLE_LETTERS = 48
_NOTE_LETTERS = 58
_NOTE_SIZE = 12
_ARROW_ROOM = 14


def picture_suffix(path: str | os.PathLike[str]) -> str:
    """The kind of picture that a file's name asks for. Call it before the work."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in PICTURE_SUFFIXES:
        raise InputError("a picture's name must end in .svg or .png", str(path))
    return suffix


def panels_svg(rows: Sequence[Sequence[Panel]]) -> str:
    """Rows of panels, with one legend for all."""
    return _scene(rows).svg()


def panels_bytes(rows: Sequence[Sequence[Panel]], suffix: str) -> bytes:
    """The content of a `.svg` or `.png` file."""
    if picture_suffix("picture" + suffix) == ".svg":
        return panels_svg(rows).encode()
    from ncca_prove.report.pictures.raster import png

    return png(_scene(rows))


def separate_svgs(panels: Sequence[Panel]) -> list[str]:
    """Each without its words, to one scale and in one set of colours."""
    unit, colours = _scale(panels)
    scenes = [Scene() for _ in panels]
    for scene, panel in zip(scenes, panels, strict=True):
        _draw(scene, replace(panel, title="", note=""), MARGIN * (1 + 1j), unit, colours, 0)
    return [scene.svg() for scene in scenes]


def _scale(panels: Sequence[Panel]) -> tuple[float, dict[int, Colour]]:
    """The width of a cell, and the colour of each state in ascending order."""
    states = sorted({state for panel in panels for state in panel.states.values()})
    colours = dict(zip(states, map(colour_of, palette(len(states))), strict=True))
    longest = max((len(_words(x)) for panel in panels for x in panel.cells.values()), default=0)
    unit = min(max(_CELL_PIXELS, (longest + 1) * _LABEL_SIZE * GLYPH_WIDTH), 2 * _CELL_PIXELS)
    return unit + _ARROW_ROOM * any(panel.arrows for panel in panels), colours


def _scene(rows: Sequence[Sequence[Panel]]) -> Scene:
    unit, colours = _scale([panel for row in rows for panel in row])
    scene = Scene(2 * MARGIN, MARGIN)
    widths: dict[int, float] = {}
    for row in rows:
        for column, panel in enumerate(row):
            # A trial drawing measures the panel.
            trial = Scene()
            _draw(trial, panel, 0, unit, colours, 1)
            widths[column] = max(widths.get(column, 0), trial.width - MARGIN + _GAP)
    for row in rows:
        top = scene.height
        lines = max((len(_title(panel)) for panel in row), default=0)
        for column, panel in enumerate(row):
            left = MARGIN + sum(widths[i] for i in range(column))
            _draw(scene, panel, complex(left, top), unit, colours, lines)
    if colours:
        scene.add_legend(list(colours))
    return scene


def _draw(
    scene: Scene,
    panel: Panel,
    corner: complex,
    unit: float,
    colours: Mapping[int, Colour],
    title_lines: int,
) -> None:
    for i, line in enumerate(_title(panel)):
        scene.write(Label(corner + (i + 0.35) * LINE_HEIGHT * 1j, line, left=True))
    unit *= panel.zoom
    placed = layout(panel.lattice, panel.cells, panel.zoom)
    low, high = placed.bounds
    origin = corner + title_lines * LINE_HEIGHT * 1j - low * unit
    caption_size = min(12, CAPTION_HEIGHT * unit)
    # A caption may be wider than its slice.
    starts = [
        (origin + unit * z).real - text_width(c, caption_size) / 2 for z, c in placed.captions
    ]
    origin += corner.real - min([corner.real, *starts])
    fills = {cell: PALE if cell in panel.shaded else WHITE for cell in panel.cells}
    fills |= {cell: colours[state] for cell, state in panel.states.items()}
    scene.add_graph(placed, origin, unit)
    for outline in dict.fromkeys(placed.outlines.values()):
        cells = [cell for cell in panel.cells if placed.outlines[cell] == outline]
        centres = origin + unit * np.array([placed.centres[cell] for cell in cells], complex)
        mesh = Mesh(tuple(unit * z for z in outline), centres)
        scene.fill(mesh, np.array([fills[cell] for cell in cells], np.uint8))
    for first, second in panel.arrows:
        start, end = (origin + unit * placed.centres[cell] for cell in (first, second))
        for mesh in arrow(start, end, unit, (second, first) in panel.arrows):
            scene.fill(mesh, np.array([ARROW_COLOUR], np.uint8))
    for cell, content in panel.cells.items():
        if words := _words(content):
            room = unit * placed.room(cell)
            size = min(_LABEL_SIZE, 0.8 * room, 0.95 * room / text_width(words, 1))
            place = origin + unit * placed.centres[cell]
            scene.write(Label(place, words, size, ink_on(fills[cell])))
    for place, caption in placed.captions:
        scene.write(Label(origin + unit * place, caption, caption_size))
    bottom = origin.imag + unit * (high.imag + CAPTION_HEIGHT * bool(placed.captions))
    for i, line in enumerate(textwrap.wrap(panel.note, _NOTE_LETTERS), 1):
        place = complex(corner.real, bottom + 1.35 * i * _NOTE_SIZE)
        scene.write(Label(place, line, _NOTE_SIZE, left=True))


def _title(panel: Panel) -> list[str]:
    return textwrap.wrap(_words(panel.title), _TITLE_LETTERS, max_lines=4)


def _words(content: int | str | Math) -> str:
    if isinstance(content, Math):
        return content.lettering
    return content if isinstance(content, str) else short_number(content)
