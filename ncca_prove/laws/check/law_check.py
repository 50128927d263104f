"""The table check for a law on a window: a pattern that breaks it, if there is one.

The total after a step, less the sign times the total before, is a sum of functions that each see
only the cells that one term reads. Such a sum is 0 everywhere if it is 0 on the background and on
every pattern within one of those sets of cells. They are tried in an array where they are few,
and otherwise as a sum of decision diagrams. The check sees a law's terms, as they are reported.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import TypeAlias

import numpy as np

from ncca_prove.laws.check.diagram_sums import within_room
from ncca_prove.laws.check.local_step import LocalStep
from ncca_prove.laws.densities import Array, Frames, Shape
from ncca_prove.laws.law import Law, Size
from ncca_prove.rules import diagram_algebra as sums
from ncca_prove.rules.diagrams import diagram_of
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.witness import residue
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Cell

MAX_LISTED_PATTERNS = 2**16

Cells: TypeAlias = dict[Cell, int]
Weights: TypeAlias = dict[tuple[int, ...], int]


class LawCheck:
    """For laws whose terms are anchored, and hold state indices."""

    def __init__(self, step: LocalStep, modulus: int) -> None:
        self.step, self._modulus = step, modulus
        self._count = len(step.rule.states)
        self._on_background = cache(self._next_on_background)
        self._listed = cache(self._all_patterns)
        self._diagram = cache(diagram_of)
        self._output = cache(self._weighted_output)

    def failure(self, law: Law) -> Cells | None:
        """Cells off the background that break the law: none if the background does itself."""
        check_time()
        if residue(self.background_change(law), self._modulus):
            return {}
        listed = self._listed(None if law.is_on_single_cells else law.window, law.period)
        return self._in_diagrams(law) if listed is None else self._in_arrays(law, *listed)

    def background_change(self, law: Law) -> int:
        """The total after, less the sign times the total before, on the smallest uniform torus."""
        step, change = self.step, 0
        shapes = [tuple([cell for cell, _ in term.cells]) for term in law.terms]
        for i, shape in step.copies(shapes, law.period):
            states = [state for _, state in law.terms[i].cells]
            after = list(map(self._on_background, shape)) == states
            before = set(states) == {step.background}
            change += law.terms[i].weight * (after - law.sign * before)
        return change

    def _next_on_background(self, cell: Cell) -> int:
        rule, inputs = self.step.local(cell)
        return rule.index[rule([rule.states[self.step.background]] * len(inputs))]

    def _all_patterns(
        self, window: Size | None, period: Size
    ) -> tuple[Frames, list[tuple[Shape, Array]]] | None:
        """For each set of cells that a frame reads, what the frames show in each pattern."""
        step, runs = self.step, []
        frames = Frames(step.rule.lattice, self._count, window, period)
        for cells in self._supports(frames.shapes, period):
            if self._count ** len(cells) > MAX_LISTED_PATTERNS:
                return None
            axes = dict(zip(cells, np.ix_(*[np.arange(self._count)] * len(cells)), strict=True))
            placements = step.affected(frames.shapes, period, cells)
            entries = step.entries(frames, placements, axes)
            shape = (self._count,) * len(cells)
            flat = [[np.broadcast_to(entry, shape).ravel() for entry in pair] for pair in entries]
            runs.append((cells, np.array(flat, np.int32)))
        return frames, runs

    def _in_arrays(self, law: Law, frames: Frames, runs: list[tuple[Shape, Array]]) -> Cells | None:
        is_small = max(sum(abs(term.weight) for term in law.terms), self._modulus) < 2**40
        tables = frames.tables(law.terms, np.int64 if is_small else object).ravel()
        for cells, entries in runs:
            before, after = tables.take(entries).sum(axis=0)
            change = (after - law.sign * before).reshape((self._count,) * len(cells))
            change = change - change[(self.step.background,) * len(cells)]
            failing = np.argwhere(change % self._modulus if self._modulus else change)
            if len(failing):
                states = failing[(failing != self.step.background).sum(axis=1).argmin()].tolist()
                return {
                    c: s for c, s in zip(cells, states, strict=True) if s != self.step.background
                }
        return None

    @within_room()
    def _in_diagrams(self, law: Law) -> Cells | None:
        tables: dict[Shape, Weights] = defaultdict(dict)
        for pattern, weight in law.terms:
            shape, states = zip(*pattern, strict=True)
            tables[shape][states] = tables[shape].get(states, 0) + weight
        shapes = list(tables)
        for cells in self._supports(shapes, law.period):
            ranks = {cell: rank for rank, cell in enumerate(self._in_reading_order(cells))}
            parts = [
                part
                for i, shape in self.step.affected(shapes, law.period, cells)
                for part in self._changes(tables[shapes[i]], shape, ranks, law.sign)
            ]
            total = sums.added(parts, self._modulus)
            usual = sums.value_at(total, self.step.background)
            change = replace(total, values=tuple([value - usual for value in total.values]))
            if any(change.values):
                path = sums.cheapest_path(change, self.step.background)
                return {cell: path[rank] for cell, rank in ranks.items() if rank in path}
        return None

    def _changes(
        self, weights: Weights, shape: Shape, ranks: dict[Cell, int], sign: int
    ) -> Iterator[sums.Diagram]:
        """The weight of the shape after the step, and −sign times its weight before."""
        for factor, is_after in ((1, True), (-sign, False)):
            if len(shape) == 1:
                values = [factor * weights.get((state,), 0) for state in range(self._count)]
                yield self._state(shape[0], tuple(values), ranks, is_after)
                continue
            # The states that no term names at a cell are one digit, to keep the diagram small.
            digits = [
                {state: (state + 1) * (self._count + 1) ** i for state in named}
                for i, named in enumerate(zip(*weights, strict=True))
            ]
            columns = [tuple([digit.get(s, 0) for s in range(self._count)]) for digit in digits]
            code = sums.added(
                [self._state(c, v, ranks, is_after) for c, v in zip(shape, columns, strict=True)],
                modulus=0,
            )
            by_code = {sum(map(dict.__getitem__, digits, key)): w for key, w in weights.items()}
            yield sums.revalued(code, [factor * by_code.get(value, 0) for value in code.values])

    def _state(
        self, cell: Cell, values: tuple[int, ...], ranks: dict[Cell, int], is_after: bool
    ) -> sums.Diagram:
        """A function of the cell's state, before the step or after it."""
        rule, inputs = self.step.local(cell) if is_after else (None, (cell,))
        source = self._output(rule, values)
        return sums.composed(source, [ranks.get(other) for other in inputs], self.step.background)

    def _weighted_output(self, rule: Rule | None, values: tuple[int, ...]) -> sums.Diagram:
        return sums.weighted(None if rule is None else self._diagram(rule), values)

    def _in_reading_order(self, cells: Shape) -> Sequence[Cell]:
        """One neighbourhood is read as its rule reads it, since reordering may swell a diagram."""
        for cell in cells:
            rule, inputs = self.step.local(cell)
            if len(inputs) == len(cells) and set(inputs) == set(cells):
                return [inputs[i] for i in self._diagram(rule).order]
        return cells

    def _supports(self, shapes: Sequence[Shape], period: Size) -> list[Shape]:
        """What each shape reads, unless another reads that and more."""
        found = {self.step.reads(shape) for _, shape in self.step.copies(shapes, period)}
        return sorted(c for c in found if not any(set(c) < set(other) for other in found))
