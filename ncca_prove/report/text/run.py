"""The cells of a run in the terminal."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, product

from rich.console import Console, ConsoleOptions, Group, RenderableType
from rich.measure import Measurement
from rich.text import Text

from ncca_prove.report.pictures.key import Key, key_of
from ncca_prove.report.pictures.palette import colour_of, css, ink_on
from ncca_prove.report.pictures.tiling import row_starts
from ncca_prove.report.text.cells import styled_cells
from ncca_prove.report.text.console import text
from ncca_prove.rules.configurations import Configuration
from ncca_prove.rules.runs import Run
from ncca_prove.space.lattice import Cell
from ncca_prove.space.torus import Quotient

SHOWN_STEPS = 100
"""Of a line's space-time diagram, and of the list of totals."""

_SHOWN_ROWS = 32
_SHOWN_SLICES = 4


def run_cells(run: Run) -> RenderableType:
    """A line's history, or else the first and the last step."""
    if len(run.last.torus.size) == 1 and run.history:
        return _Diagram(run)
    parts: list[RenderableType] = []
    for step, frame in {0: run.first, run.steps: run.last}.items():
        title = text(f"step {step}: total {run.totals[step]}", "bold")
        parts += ["", title, _Window(frame, key_of(run))]
    return Group(*parts[1:])


def _middle(side: int, most: int) -> range:
    """At most so many coordinates from the middle of a side, where a pattern is put."""
    count = min(side, most)
    first = side // 2 - count // 2
    return range(first, first + count)


def _omission(shown: int, torus: Quotient) -> Iterator[Text]:
    if shown < torus.cell_count:
        part = "middle" if torus.lattice.is_periodic else "first"
        yield text(f"(the {part} {shown:,} of the {torus.cell_count:,} cells are shown)", "dim")


def _label(frame: Configuration, key: Key, cell: Cell, width: int = 0) -> Text:
    entry = key.entries[frame.index_at(cell)]
    fill = colour_of(key.colours[entry])
    return Text(key.name(entry).rjust(width), f"{css(ink_on(fill))} on {css(fill)}")


@dataclass(frozen=True)
class _Window:
    """As much of the middle of a torus as the terminal has room for."""

    frame: Configuration
    key: Key

    def __rich_console__(
        self, console: Console, options: ConsoleOptions
    ) -> Iterator[RenderableType]:
        torus = self.frame.torus
        lattice, (width, height, *rest) = torus.lattice, (*torus.size, 1)[: max(2, len(torus.size))]
        rows = _middle(height, _SHOWN_ROWS)
        starts = row_starts(lattice, len(rows)).tolist()
        layers = list(islice(product(*(_middle(n, _SHOWN_SLICES) for n in rest)), _SHOWN_SLICES))
        columns = min(width, options.max_width // 2 or 1)
        while True:
            cells = [
                (*(first + x, y, *layer)[: lattice.dimension], site)
                for layer in layers
                for y, first in zip(rows, starts, strict=True)
                for x in _middle(width, columns)
                for site in range(lattice.sites)
            ]
            drawn = styled_cells(lattice, {c: _label(self.frame, self.key, c) for c in cells})
            needed = Measurement.get(console, options.update_width(2**20), drawn).maximum
            if needed <= options.max_width or columns == 1:
                break
            columns = max(min(columns * options.max_width // needed, columns - 1), 1)
        yield drawn
        yield from _omission(len(cells), torus)


@dataclass(frozen=True)
class _Diagram:
    """A line's history, a row for each step, with its total."""

    run: Run

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[Text]:
        run, torus = self.run, self.run.last.torus
        frames = dict(enumerate(run.history[: SHOWN_STEPS + 1])) | {run.steps: run.last}
        key = key_of(run)
        digits = key.digits
        pitch = digits + (digits > 1)
        left = max(len("step"), len(str(run.steps)))
        right = max(len("total"), *(len(str(run.totals[step])) for step in frames))
        room = max((options.max_width - left - right - 4) // pitch, 1)
        sites = torus.lattice.sites
        cells: list[Cell] = [divmod(i, sites) for i in _middle(torus.cell_count, room)]
        if not torus.lattice.is_periodic:
            cells = list(islice(torus.cells(), room))
        yield text(f"{'step':>{left}}  {'':{len(cells) * pitch}}  {'total':>{right}}", "dim")
        for step, frame in frames.items():
            if step and step - 1 not in frames:
                yield text(f"{'…':>{left}}")
            row = [_label(frame, key, cell, pitch) for cell in cells]
            yield Text.assemble(f"{step:>{left}}  ", *row, f"  {run.totals[step]:>{right}}")
        yield from _omission(len(cells), torus)
