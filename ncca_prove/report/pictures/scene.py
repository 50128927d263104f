"""A picture as shapes and words, and the SVG of it. Points are complex numbers, in pixels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from html import escape

import numpy as np
from numpy.typing import NDArray

from ncca_prove.report.pictures.layout import Layout
from ncca_prove.report.pictures.palette import (
    GREY,
    INK,
    WHITE,
    Colour,
    Colours,
    colour_of,
    css,
    ink_on,
    palette,
)

MARGIN = 14
LINE_HEIGHT = 24
GLYPH_WIDTH = 0.62
"""Of the font size: enough for digits and for ordinary words in common sans-serif fonts."""
SMALLEST_OUTLINED = 7
"""Cells of fewer pixels are drawn without their edges."""

_LEGEND_ENTRIES = 36
_SWATCH = 20
_NAME_COLOUR = (110, 110, 110)
_LONGEST_NUMBER = 15


@dataclass(frozen=True, eq=False)
class Mesh:
    """Copies of one convex polygon."""

    outline: tuple[complex, ...]
    centres: NDArray[np.complex128]
    outlined: bool = True


@dataclass(frozen=True)
class Label:
    """One line of text. Its place is its middle, or with `left` the middle of its left end."""

    place: complex
    text: str
    size: float = 14
    colour: Colour = INK
    left: bool = False


@dataclass
class Scene:
    """It grows to hold what is added."""

    width: float = 0
    height: float = 0
    meshes: list[tuple[Mesh, Colours]] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def fill(self, mesh: Mesh, colours: Colours) -> None:
        """Add polygons, with a colour for each."""
        self.meshes.append((mesh, colours))
        self._reach(
            mesh.centres.real.max() + max(z.real for z in mesh.outline),
            mesh.centres.imag.max() + max(z.imag for z in mesh.outline),
        )

    def write(self, label: Label) -> None:
        """Add text."""
        self.labels.append(label)
        width = text_width(label.text, label.size) / (1 if label.left else 2)
        self._reach(label.place.real + width, label.place.imag + label.size / 2)

    def add_graph(self, layout: Layout, origin: complex, unit: float) -> None:
        """What lies behind the cells of a Cayley graph."""
        polygons = [(layout.rim, WHITE)] if layout.rim else []
        for a, b in layout.edges:
            side = 0.6j * (b - a) / (abs(b - a) or 1) / unit
            polygons.append(((a - side, b - side, b + side, a + side), GREY))
        polygons += [(polygon, WHITE) for polygon in layout.surroundings]
        for polygon, colour in polygons:
            outline = tuple([unit * (z - polygon[0]) for z in polygon])
            mesh = Mesh(outline, np.array([origin + unit * polygon[0]]), colour == WHITE)
            self.fill(mesh, np.array([colour], np.uint8))
        for place, word in layout.names:
            self.write(Label(origin + unit * place, word, 11, _NAME_COLOUR))

    def add_legend(
        self, states: Sequence[int], heading: str = "state", colours: Colours | None = None
    ) -> None:
        """Below all the rest, the colour of each ascending state, or of a spread of them."""
        shown = np.unique(np.linspace(0, len(states) - 1, _LEGEND_ENTRIES).round().astype(int))
        colours = (palette(len(states)) if colours is None else colours)[shown]
        names = [short_number(states[i]) for i in shown]
        if len(shown) < len(states):
            heading = f"of {len(states):,} {'states' if heading == 'state' else 'values'}"
        start = MARGIN + text_width(heading, 12) + 6
        width = max(_SWATCH, *(text_width(name, 12) + 8 for name in names))
        columns = max(int((self.width - MARGIN - start) / width), 6)
        top = self.height + _SWATCH / 2
        places = [
            complex(start + (i % columns + 0.5) * width, top + i // columns * _SWATCH)
            for i in range(len(shown))
        ]
        self.write(Label(complex(MARGIN, top), heading, 12, left=True))
        corners = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
        box = tuple(complex(x * width, y * _SWATCH) / 2 for x, y in corners)
        self.fill(Mesh(box, np.array(places)), colours)
        for place, name, colour in zip(places, names, colours, strict=True):
            self.write(Label(place, name, 12, ink_on(colour_of(colour))))

    def svg(self) -> str:
        """A standalone document."""
        width, height = round(self.width), round(self.height)
        lines = [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif">',
            '<rect width="100%" height="100%" fill="#ffffff"/>',
        ]
        for mesh, colours in self.meshes:
            lines += _paths(mesh, colours)
        lines += [
            f'<text x="{label.place.real:.1f}" y="{label.place.imag + 0.35 * label.size:.1f}" '
            f'font-size="{label.size:.1f}" text-anchor="{"start" if label.left else "middle"}" '
            f'fill="{css(label.colour)}">{escape(printable(label.text))}</text>'
            for label in self.labels
        ]
        return "\n".join([*lines, "</svg>\n"])

    def _reach(self, x: float, y: float) -> None:
        self.width, self.height = max(self.width, x + MARGIN), max(self.height, y + MARGIN)


def text_width(text: str, size: float) -> float:
    """A generous estimate."""
    return len(text) * size * GLYPH_WIDTH


def short_number(number: int) -> str:
    """The number, with its middle left out if it is too long to read in a picture."""
    digits = str(number)
    return digits if len(digits) <= _LONGEST_NUMBER else f"{digits[:6]}...{digits[-6:]}"


def printable(text: str) -> str:
    """The text with control characters spelled out, since XML cannot hold them."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text.replace("\xa0", " "))


def _paths(mesh: Mesh, colours: Colours) -> Iterator[str]:
    """One path for each colour."""
    sides = np.diff(mesh.outline)
    rest = "l" + " ".join(f"{z.real:z.2f},{z.imag:z.2f}" for z in sides) + "z"
    starts: dict[Colour, list[complex]] = {}
    for start, (red, green, blue) in zip(
        (mesh.centres + mesh.outline[0]).tolist(), colours.tolist(), strict=True
    ):
        starts.setdefault((red, green, blue), []).append(start)
    for colour, points in starts.items():
        path = "".join(f"M{z.real:.2f},{z.imag:.2f}{rest}" for z in points)
        stroke = css(GREY if mesh.outlined else colour)
        yield f'<path fill="{css(colour)}" stroke="{stroke}" stroke-width="0.7" d="{path}"/>'
