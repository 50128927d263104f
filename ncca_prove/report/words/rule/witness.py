"""One step on a pattern, with the totals before and after it."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, repeat
from typing import Any

from ncca_prove.laws.witness import Witness
from ncca_prove.report.document import Content, Pictures, Table
from ncca_prove.report.mathematics import Math
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.prose import Text, prose
from ncca_prove.report.words.rule.rules import entry, has_fields, listed, number_json, state_json
from ncca_prove.rules.rule import Rule
from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.space.patterns import views

_TABLED_CELLS = 16


def witness_json(lattice: Lattice, witness: Witness, rule: Rule | None = None) -> dict[str, Any]:
    """The `witness` object of `--json`."""

    def written(label: int) -> object:
        return state_json(rule, label, with_coins=True) if rule else label

    cells = cells_json(lattice, {cell: written(label) for cell, label in witness.before.items()})
    change = number_json(witness.change)
    data = {"background": written(witness.background), "cells": cells, "change": change}
    return data | ({"step": witness.time} if witness.time else {})


def cells_json(lattice: Lattice, cells: Mapping[Cell, object]) -> list[list[object]]:
    """Where each cell is, and then its state."""
    places = ((lattice.written(cell), cells[cell]) for cell in sorted(cells))
    return [[at, state] if isinstance(at, str) else [*at, state] for at, state in places]


def step_panels(rule: Rule, step: Witness) -> list[Panel]:
    """Before and after, with a panel for each field and coin."""
    before, after = _frames(rule, step)
    return [*by_field(rule, before, with_coins=True), *by_field(rule, after)]


def step_shown(rule: Rule, step: Witness) -> Content:
    """The same in a document."""
    before, after = _frames(rule, step)
    return frames_shown(rule, [before, after], coins_in=before)


def by_field(rule: Rule, frame: Panel, with_coins: bool = False) -> list[Panel]:
    """A panel of labels, taken apart if they stand for several things."""
    labels = rule.labels
    if len(labels.digits) == 1:
        return [frame]
    held = {cell: labels.values(label) for cell, label in frame.states.items()}
    # A total is that of the whole frame, so it stands once, and apart from any field's name.
    moment, _, total = str(frame.title).partition(": ")
    titles = chain([f"{moment} ({total})"] if total else [], repeat(moment))
    return [
        Panel(f"{title}: {name}", frame.lattice, {c: held[c][name] for c in held}, frame.shaded)
        for name, title in zip(labels.digits if with_coins else labels.fields, titles, strict=False)
    ]


def frames_shown(rule: Rule, frames: Sequence[Panel], coins_in: Panel | None = None) -> Content:
    """Panels of the same cells. On a line, where fields or places matter, they are a table."""
    cells, labels = sorted(frames[0].cells), rule.labels
    is_plain = len(labels.digits) == 1 and not (rule.model and max(rule.period) > 1)
    if is_plain or not rule.lattice.is_line or len(cells) > _TABLED_CELLS:
        return Pictures([p for frame in frames for p in by_field(rule, frame, frame is coins_in)])
    rows: list[list[Text | int]] = []
    for frame in frames:
        held = [labels.values(frame.states[cell]) for cell in cells]
        for i, name in enumerate(labels.digits if frame is coins_in else labels.fields):
            rows.append(["" if i else frame.title, prose("${}$", name), *(h[name] for h in held)])
    return Table(["", Math("x"), *(cell[0] for cell in cells)], rows, "ll|" + "r" * len(cells))


def entries_used(rule: Rule, witness: Witness) -> Iterator[Content]:
    """All that a reader needs of a table, to check the step. A model's formulas say it."""
    if has_fields(rule) or not rule.is_ordinary:
        return
    seen = views(rule.lattice, witness.before, witness.background)
    uniform = (witness.background,) * rule.lattice.arity
    used = {seen.get(cell, uniform): state for cell, state in witness.after.items()}
    yield f"This step uses only {'these entries' if len(used) > 1 else 'this entry'} of the rule:"
    yield listed([entry(*row) for row in sorted(used.items())])


def _frames(rule: Rule, step: Witness) -> tuple[Panel, Panel]:
    """The cells that differ from the background stand out."""
    before = {cell: step.before.get(cell, step.background) for cell in step.after}
    moved = frozenset(cell for cell, state in step.after.items() if state != step.background)
    # A fraction is a plain label, with no colour.
    old, new = ({c: number_json(s) for c, s in cells.items()} for cells in (before, step.after))
    return (
        Panel(f"before: total {step.total_before}", rule.lattice, old, frozenset(step.before)),
        Panel(f"after: total {step.total_after}", rule.lattice, new, moved),
    )
