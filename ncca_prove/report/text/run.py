"""A run in the terminal and as JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice, product
from typing import Any

from rich.console import Console, ConsoleOptions, Group, RenderableType
from rich.measure import Measurement
from rich.text import Text

from ncca_prove.report.pictures.palette import Colours, colour_of, css, ink_on, palette
from ncca_prove.report.pictures.tiling import row_starts
from ncca_prove.report.text.cells import styled_cells
from ncca_prove.report.text.console import facts, indented, text
from ncca_prove.report.words.rules import shortened
from ncca_prove.rules.configurations import Configuration
from ncca_prove.rules.runs import Run
from ncca_prove.rules.states import brief_states
from ncca_prove.space.builtin_lattices import lattice_reference
from ncca_prove.space.groups.quotients import GroupQuotient
from ncca_prove.space.lattice import Cell
from ncca_prove.space.torus import Quotient

SHOWN_STEPS = 100
"""Of a line's space-time diagram, and of the list of totals."""

_SHOWN_ROWS = 32
_SHOWN_SLICES = 4


def run_json(run: Run) -> dict[str, Any]:
    """The object of `--json`. A run proves nothing, so it has no verdict."""
    lattice = run.rule.lattice
    return {
        "lattice": lattice_reference(lattice) if run.rule.is_ordinary else lattice.name,
        "size": list(run.last.torus.size),
        **_quotient_json(run.last.torus),
        "steps": run.steps,
        "seed": run.seed,
        **({"weights": list(run.weights)} if run.weights else {}),
        "totals": list(run.totals),
        "constant": run.first_change is None,
        "start": run.first.values().tolist(),
        "final": run.last.values().tolist(),
        "notes": list(run.notes),
    }


def _quotient_json(torus: Quotient) -> dict[str, Any]:
    if not isinstance(torus, GroupQuotient):
        return {}
    permutations = dict(zip(torus.cycles, torus.permutations, strict=True))
    cells = list(map(torus.lattice.written, torus.cells()))
    return {"quotient": {"permutations": permutations, "cells": cells}}


def _quotient_facts(torus: Quotient) -> Iterator[tuple[str, str]]:
    if isinstance(torus, GroupQuotient):
        generators = ", ".join(f"{name} = {cycles}" for name, cycles in torus.cycles.items())
        yield "quotient", f"the group that these permutations generate: {generators}"
        first = ", ".join(map(torus.lattice.spelled, islice(torus.cells(), 6)))
        yield "cells", f"from left to right, {first}{', …' * (torus.cell_count > 6)}"


def run_terminal(run: Run, written: Sequence[str] = ()) -> RenderableType:
    """The cells, unless they were written to files, and then the totals."""
    rule, torus = run.rule, run.last.torus
    start = "the given pattern" if run.seed is None else f"random, with seed {run.seed}"
    kind = "torus" if rule.lattice.is_periodic else "finite quotient"
    parts: list[RenderableType] = [
        text(f"{rule.name} on a {kind} of {torus} for {run.steps:,} step{'s' * (run.steps != 1)}"),
        facts(
            [
                ("lattice", rule.lattice.name),
                *_quotient_facts(torus),
                ("states", brief_states(rule.states)),
                *([("weights", shortened(",".join(map(str, run.weights))))] if run.weights else []),
                ("start", start),
                *(("wrote", path) for path in written),
                *(("note", note) for note in run.notes),
            ]
        ),
    ]
    if not written and len(torus.size) == 1 and run.history:
        parts += ["", indented(_Diagram(run))]
    elif not written:
        for step, frame in {0: run.first, run.steps: run.last}.items():
            title = text(f"step {step}: total {run.totals[step]}", "bold")
            parts += ["", indented(Group(title, _Window(frame)))]
    change = run.first_change
    total = "The weighted total" if run.weights else "The total"
    ending = f"{total} is {run.totals[0]} at every step."
    if change is not None:
        before, after = run.totals[change - 1 : change + 1]
        ending = f"{total} is not conserved: step {change} takes it from {before} to {after}."
    return Group(*parts, "", facts([("totals", _totals(run))]), text(ending))


def _totals(run: Run) -> str:
    if run.steps <= SHOWN_STEPS:
        return " ".join(map(str, run.totals))
    runs = ((total, sum(1 for _ in same)) for total, same in groupby(run.totals))
    words = [
        f"{total}\xa0({count:,}\xa0times)" if count > 1 else str(total)
        for total, count in islice(runs, SHOWN_STEPS + 1)
    ]
    if len(words) > SHOWN_STEPS:
        words[-1] = f"… {run.totals[-1]} (--json lists them all)"
    return " ".join(words)


def _middle(side: int, most: int) -> range:
    """At most so many coordinates from the middle of a side, where a pattern is put."""
    count = min(side, most)
    first = side // 2 - count // 2
    return range(first, first + count)


def _omission(shown: int, torus: Quotient) -> Iterator[Text]:
    if shown < torus.cell_count:
        part = "middle" if torus.lattice.is_periodic else "first"
        yield text(f"(the {part} {shown:,} of the {torus.cell_count:,} cells are shown)", "dim")


def _label(frame: Configuration, colours: Colours, cell: Cell, width: int = 0) -> Text:
    fill = colour_of(colours[frame.index_at(cell)])
    return Text(str(frame[cell]).rjust(width), f"{css(ink_on(fill))} on {css(fill)}")


@dataclass(frozen=True)
class _Window:
    """As much of the middle of a torus as the terminal has room for."""

    frame: Configuration

    def __rich_console__(
        self, console: Console, options: ConsoleOptions
    ) -> Iterator[RenderableType]:
        torus, colours = self.frame.torus, palette(len(self.frame.states))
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
            drawn = styled_cells(lattice, {c: _label(self.frame, colours, c) for c in cells})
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
        states, colours = run.rule.states, palette(len(run.rule.states))
        digits = max(len(str(states[0])), len(str(states[-1])))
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
            row = [_label(frame, colours, cell, pitch) for cell in cells]
            yield Text.assemble(f"{step:>{left}}  ", *row, f"  {run.totals[step]:>{right}}")
        yield from _omission(len(cells), torus)
