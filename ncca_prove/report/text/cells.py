"""Labelled cells in the terminal, each where its centre falls."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

from rich.console import Console, ConsoleOptions, RenderableType
from rich.measure import Measurement
from rich.text import Text

from ncca_prove.report.pictures.tiling import Tiling, slices, tiling
from ncca_prove.report.text.console import text
from ncca_prove.space.lattice import Cell, Lattice

_LONGEST_GAP = 40
"""Rows further apart than this are not worth drawing in place."""
_FEW_TRIANGLES = 60
"""So many get room around their labels, and a line for their level sides."""


def text_cells(
    lattice: Lattice, labels: Mapping[Cell, str], highlighted: Collection[Cell] = ()
) -> RenderableType:
    """The cells in place, or as a list where that is too wide. Highlighted ones are bold."""
    return styled_cells(
        lattice,
        {cell: text(label, "bold cyan" * (cell in highlighted)) for cell, label in labels.items()},
    )


def styled_cells(lattice: Lattice, labels: Mapping[Cell, Text]) -> RenderableType:
    """As `text_cells`, with labels that bring their own styles."""
    return _Cells(lattice, labels, _lines(lattice, labels))


@dataclass(frozen=True)
class _Cells:
    lattice: Lattice
    labels: Mapping[Cell, Text]
    lines: list[Text]

    @property
    def width(self) -> int:
        return max((line.cell_len for line in self.lines), default=0)

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        return Measurement(self.width, self.width)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[Text]:
        if self.width <= options.max_width:
            yield from self.lines
        else:
            for cell, label in sorted(self.labels.items()):
                yield Text.assemble(f"{self.lattice.spelled(cell)}: ", label, overflow="fold")


def _lines(lattice: Lattice, labels: Mapping[Cell, Text]) -> list[Text]:
    if not labels:
        return []
    if not lattice.is_periodic:
        return _by_words(lattice, labels)
    tiles = tiling(lattice)
    centres = {cell: tiles.centre(cell) for cell in labels}
    width = max(1, *(label.cell_len for label in labels.values()))
    if lattice.dimension == 2 and all(map(_is_upright_triangle, tiles.outlines)):
        return _triangles(tiles, labels, width)
    # The tiling's own rows, and not only those in use, so that gaps keep their size.
    sample = [tiles.centre((x, y, s)) for x in (0, 1) for y in (0, 1) for s in range(lattice.sites)]
    along = [abs(a - b) for a in sample for b in sample if a != b and abs((a - b).imag) < 1e-3]
    heights = sorted({round(z.imag, 3) for z in sample})
    row_height = min(b - a for a, b in pairwise(heights))
    staggered = abs((tiles.across * tiles.down.conjugate()).real) > 1e-3
    pitch = 2 * (width // 2 + 1 + (width == 1)) if staggered else width + 1
    stretch = pitch / min(along, default=0.5)
    left = min(z.real for z in centres.values())
    levels = sorted({round(z.imag, 3) for z in centres.values()})
    tallest = max(b - a for a, b in pairwise(heights)) if lattice.sites > 1 else row_height
    lines = []
    for caption, cells in slices(labels).items():
        rows: dict[float, list[Cell]] = {level: [] for level in levels}
        for cell in sorted(cells, key=lambda cell: centres[cell].real):
            rows[round(centres[cell].imag, 3)].append(cell)
        lines += [Text(caption, style="dim")] if caption else []
        for above, level in pairwise([levels[0], *levels]):
            lines += [Text()] * min(round((level - above) / tallest) - 1, _LONGEST_GAP)
            line, used = Text(no_wrap=True), 0
            for cell in rows[level]:
                end = round((centres[cell].real - left) * stretch + 1e-3) + width
                blanks = max(end - used - labels[cell].cell_len, min(used, 1))
                line.append(" " * blanks).append(labels[cell])
                used += blanks + labels[cell].cell_len
            lines.append(line)
    return lines


def _by_words(lattice: Lattice, labels: Mapping[Cell, Text]) -> list[Text]:
    """A Cayley graph has no rows, so each cell gets a line, the nearest to the identity first."""
    words = {cell: f"cell {lattice.spelled(cell)}: " for cell in sorted(labels)}
    width = max(map(len, words.values()))
    return [Text.assemble((w.ljust(width), "dim"), labels[cell]) for cell, w in words.items()]


def _is_upright_triangle(outline: tuple[complex, ...]) -> bool:
    return len(outline) == 3 and len({round(z.imag, 3) for z in outline}) == 2


def _triangles(tiles: Tiling, labels: Mapping[Cell, Text], width: int) -> list[Text]:
    """Strips such as /1\\2/3\\. A triangle touches those beside it, and the one on its base."""
    xs, ys = zip(*((z.real, z.imag) for z in tiles.outlines[0]), strict=True)
    places = {}
    for cell in labels:
        corners, centre = tiles.outlines[cell[-1]], tiles.centre(cell)
        top = centre.imag + min(z.imag for z in corners)
        strip, column = top / (max(ys) - min(ys)), 2 * centre.real / (max(xs) - min(xs))
        points_up = sum(z.imag < 0 for z in corners) == 1
        places[math.floor(strip + 0.25), math.floor(column + 0.25), points_up] = labels[cell]
    is_roomy = len(labels) <= _FEW_TRIANGLES
    width += 2 * is_roomy
    left = min(column for _, column, _ in places)
    marks: dict[int, dict[int, Text]] = defaultdict(dict)
    for (strip, column, points_up), label in places.items():
        start, sides = (column - left) * (width + 1), "/\\" if points_up else "\\/"
        marks[2 * strip] |= {start: Text(sides[0], "dim"), start + width + 1: Text(sides[1], "dim")}
        marks[2 * strip][start + 1 + (width - label.cell_len) // 2] = label
        if is_roomy:
            marks[2 * strip + (1 if points_up else -1)][start + 1] = Text("─" * width, "dim")
    lines = []
    for _, row in sorted(marks.items()):
        lines.append(line := Text(no_wrap=True))
        for start, mark in sorted(row.items()):
            line.append(" " * (start - line.cell_len)).append(mark)
    return lines
