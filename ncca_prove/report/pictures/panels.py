"""Titled panels of labelled cells, as SVG or PNG."""

import os
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ncca_prove.report.pictures.arrows import ARROW_COLOUR, arrow
from ncca_prove.report.pictures.palette import PALE, WHITE, Colour, colour_of, ink_on, palette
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
from ncca_prove.report.pictures.tiling import CAPTION_HEIGHT, bounds, layout, tiling
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Cell, Lattice

PICTURE_SUFFIXES = (".svg", ".png")

_CELL_PIXELS = 36
_LABEL_SIZE = 13
_GAP = 28
_TITLE_LETTERS = 48
_NOTE_LETTERS = 58
_NOTE_SIZE = 12
_ARROW_ROOM = 14


@dataclass(frozen=True)
class Panel:
    """Integers are coloured by state, with a legend. Strings are plain labels, "" an empty cell."""

    title: str
    lattice: Lattice
    cells: Mapping[Cell, int | str]
    shaded: frozenset[Cell] = frozenset()
    """Cells with a plain label that are drawn grey."""
    meanings: Mapping[Cell, int] = field(default_factory=dict)
    """Cells with a plain label that take the colour of a state."""
    zoom: float = 1
    arrows: tuple[tuple[Cell, Cell], ...] = ()
    """Each is drawn from its first cell to its second."""
    note: str = ""
    """Written below the cells."""

    @property
    def states(self) -> dict[Cell, int]:
        """The state that colours each coloured cell."""
        own = {cell: state for cell, state in self.cells.items() if not isinstance(state, str)}
        return own | dict(self.meanings)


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


def _scene(rows: Sequence[Sequence[Panel]]) -> Scene:
    contents = {content for row in rows for panel in row for content in panel.cells.values()}
    states = sorted({state for row in rows for panel in row for state in panel.states.values()})
    colours = dict(zip(states, map(colour_of, palette(len(states))), strict=True))
    longest = max((len(_words(content)) for content in contents), default=0)
    unit = min(max(_CELL_PIXELS, (longest + 1) * _LABEL_SIZE * GLYPH_WIDTH), 2 * _CELL_PIXELS)
    unit += _ARROW_ROOM * any(panel.arrows for row in rows for panel in row)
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
    if states:
        scene.add_legend(states)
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
    placed, outlines = layout(panel.lattice, panel.cells), tiling(panel.lattice).outlines
    low, high = bounds(z + c for cell, z in placed.centres.items() for c in outlines[cell[-1]])
    origin = corner + title_lines * LINE_HEIGHT * 1j - low * unit
    caption_size = min(12, CAPTION_HEIGHT * unit)
    # A caption may be wider than its slice.
    starts = [
        (origin + unit * z).real - text_width(c, caption_size) / 2 for z, c in placed.captions
    ]
    origin += corner.real - min([corner.real, *starts])
    fills = {cell: PALE if cell in panel.shaded else WHITE for cell in panel.cells}
    fills |= {cell: colours[state] for cell, state in panel.states.items()}
    for site, outline in enumerate(outlines):
        if cells := [cell for cell in panel.cells if cell[-1] == site]:
            centres = origin + unit * np.array([placed.centres[cell] for cell in cells], complex)
            mesh = Mesh(tuple(unit * z for z in outline), centres)
            scene.fill(mesh, np.array([fills[cell] for cell in cells], np.uint8))
    for first, second in panel.arrows:
        start, end = (origin + unit * placed.centres[cell] for cell in (first, second))
        for mesh in arrow(start, end, unit, (second, first) in panel.arrows):
            scene.fill(mesh, np.array([ARROW_COLOUR], np.uint8))
    for cell, content in panel.cells.items():
        if words := _words(content):
            size = min(_LABEL_SIZE, 0.95 * unit / text_width(words, 1))
            place = origin + unit * placed.centres[cell]
            scene.write(Label(place, words, size, ink_on(fills[cell])))
    for place, caption in placed.captions:
        scene.write(Label(origin + unit * place, caption, caption_size))
    bottom = origin.imag + unit * (high.imag + CAPTION_HEIGHT * bool(placed.captions))
    for i, line in enumerate(textwrap.wrap(panel.note, _NOTE_LETTERS), 1):
        place = complex(corner.real, bottom + 1.35 * i * _NOTE_SIZE)
        scene.write(Label(place, line, _NOTE_SIZE, left=True))


def _title(panel: Panel) -> list[str]:
    return textwrap.wrap(panel.title, _TITLE_LETTERS, max_lines=4)


def _words(content: int | str) -> str:
    return content if isinstance(content, str) else short_number(content)
