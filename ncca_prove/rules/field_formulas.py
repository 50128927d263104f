"""Formulas in the fields and coins of nearby cells, and their composition as diagrams."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from operator import add, mod
from typing import NamedTuple, TypeAlias

import numpy as np

from ncca_prove.rules.diagram_algebra import Diagram, cheapest_path, revalued
from ncca_prove.rules.dynamics import Size, places
from ncca_prove.rules.expression_diagrams import (
    Compiler,
    DiagramTooLarge,
    levels_reading,
    of_variable,
)
from ncca_prove.rules.expressions import (
    OFFSET,
    Expression,
    Input,
    Operation,
    Parameter,
    fault,
    first_fault,
    operation,
)
from ncca_prove.rules.labels import Labels
from ncca_prove.rules.rule import Indices
from ncca_prove.rules.states import brief_states
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_OFFSET
from ncca_prove.space.lattice import Cell, Shape

COORDINATES = ("x", "y", "z")
MAX_READ_CELLS = 64
"""On which one value depends, once the stages before it are substituted."""
_SPAN = 2**20
"""More than twice the farthest that any number of stages can reach."""


class Local(NamedTuple):
    """A formula at one place of the period."""

    expression: Expression
    reads: tuple[tuple[str, Cell], ...]
    """For each input, a field or coin and the offset of its cell."""


class Function(NamedTuple):
    """An integer that depends on the label indices of some cells: variable i is `cells[i]`."""

    cells: Shape
    diagram: Diagram


@dataclass(frozen=True, eq=False)
class FieldFormula:
    """As its author wrote it, and as it stands at each place of the period."""

    text: str
    places: Mapping[Size, Local]
    line: int | None = None

    @classmethod
    def of(
        cls, text: str, expression: Expression, labels: Labels, period: Size, line: int | None
    ) -> "FieldFormula":
        """From an expression with offsets, and parameters for fields and coordinates."""
        found = {place: _placed(expression, labels, place, period) for place in places(period)}
        return cls(text, found, line)


Assignments: TypeAlias = Mapping[str, FieldFormula]
"""One stage as written: the fields that change together, and their new values."""


def _placed(expression: Expression, labels: Labels, place: Size, period: Size) -> Local:
    check_time()
    reads: dict[tuple[str, Cell], int] = {}

    def at(part: Expression, offset: Size) -> Expression:
        if isinstance(part, Parameter):
            if part.name in labels.digits:
                return Input(reads.setdefault((part.name, (*offset, 0)), len(reads)))
            return moved(place, offset, period)[COORDINATES.index(part.name)]
        if not isinstance(part, Operation):
            return part
        first, *rest = part.operands
        if part.name == OFFSET:
            steps = [step for each in rest if isinstance(step := at(each, offset), int)]
            if len(steps) < len(rest):
                raise InputError("a cell's offset must be constant, and this depends on a field")
            if max(map(abs, target := tuple(map(add, offset, steps)))) > MAX_OFFSET:
                raise InputError(f"a cell's offset passes the limit of ±{MAX_OFFSET:,}")
            return at(first, target)
        if part.name == "if" and rest[0] == rest[1] and not fault(first):
            return at(rest[0], offset)
        # What the place decides is left out, so that no cell is read in vain.
        if isinstance(first := at(first, offset), int):
            if part.name == "if":
                return at(rest[0] if first else rest[1], offset)
            if part.name in ("and", "or"):
                return at(rest[0], offset) if bool(first) == (part.name == "and") else first
            if part.name == "at" and 0 <= first < len(rest) and not any(map(fault, rest)):
                return at(rest[first], offset)
        return operation(part.name, first, *(at(each, offset) for each in rest))

    return Local(at(expression, (0,) * len(period)), tuple(reads))


def moved(place: Size, offset: Size, period: Size) -> Size:
    """The place in the period of the cell at an offset."""
    return tuple(map(mod, map(add, place, offset), period))


class Composition:
    """Each field after some stages, as a function of the labels before the first of them.

    A diagram has a variable for each cell, whose number is linear in the cell's offset.
    """

    def __init__(self, labels: Labels, period: Size, compiler: Compiler) -> None:
        self._labels, self._period, self._compiler = labels, period, compiler
        held = [labels.values(label) for label in labels.all]
        own = {name: of_variable(0, [each[name] for each in held]) for name in labels.digits}
        self._values = {(name, place): own[name] for name in own for place in places(period)}
        self._lines: dict[str, int | None] = {}
        self._failure: InputError | None = None

    def advance(self, stage: Assignments) -> None:
        """Substitute the fields so far into one more stage."""
        self._values |= {
            (name, place): self._diagram(formula, place)
            for name, formula in stage.items()
            for place in formula.places
        }
        self._lines |= {name: formula.line for name, formula in stage.items()}

    def flaw(self) -> InputError | None:
        """Where a formula fails or a field has left its range, if that can happen."""
        if self._failure:
            return self._failure
        for (name, place), diagram in self._values.items():
            allowed = self._labels.digits[name]
            if strays := set(diagram.values).difference(allowed):
                stray = min(strays, key=abs)
                path = cheapest_path(revalued(diagram, [v == stray for v in diagram.values]), 0)
                return InputError(
                    f"the model is not closed: a step takes {name} to {quoted(stray)}, outside its "
                    f"range {brief_states(allowed)}, {self._where(path, place)}",
                    line=self._lines[name],
                )
        return None

    def function(self, formula: FieldFormula, place: Size) -> Function:
        """A formula's value after the stages, at the cell of the period that has this place."""
        diagram = self._diagram(formula, place)
        cells = tuple([self._cell(variable, place) for variable in diagram.variables])
        return Function(cells, replace(diagram, variables=tuple(range(len(cells)))))

    def next_state(self, place: Size) -> tuple[Shape, list[Indices]]:
        """The offsets that a cell reads, its own among them, and the levels of its state index."""
        digits, unit = [], 1
        for name, values in self._labels.fields.items():
            diagram, index = self._values[name, place], {v: i for i, v in enumerate(values)}
            digits.append(revalued(diagram, [unit * index[value] for value in diagram.values]))
            unit *= len(values)
        state = self._compiler.combined(np.add, digits)
        variables = sorted({0, *state.variables})
        cells = tuple([self._cell(variable, (0,) * len(place)) for variable in variables])
        return cells, levels_reading(state, variables, len(self._labels.all))

    def _diagram(self, formula: FieldFormula, place: Size) -> Diagram:
        expression, reads = formula.places[place]
        inputs = []
        for name, cell in reads:
            source = self._values[name, moved(place, cell, self._period)]
            by = sum(x * _SPAN**axis for axis, x in enumerate(cell))
            inputs.append(replace(source, variables=tuple([v + by for v in source.variables])))
        try:
            diagram, faults = self._compiler.diagrams([expression, fault(expression)], inputs)
        except InputError as error:
            error.line = formula.line
            raise
        if len(diagram.variables) > MAX_READ_CELLS:
            cause = f"this depends on more cells than the limit of {MAX_READ_CELLS}"
            raise DiagramTooLarge(cause, line=formula.line)
        if any(faults.values) and not self._failure:
            path = cheapest_path(faults, 0)
            fails = first_fault(expression, [_value_on(each, path) for each in inputs])
            where = self._where(path, place)
            self._failure = InputError(f"the formula {fails} {where}", line=formula.line)
        return diagram

    def _cell(self, variable: int, place: Size) -> Cell:
        coordinates = []
        for start in place:
            variable, x = divmod(variable + _SPAN // 2, _SPAN)
            coordinates.append(start + x - _SPAN // 2)
        return (*coordinates, 0)

    def _where(self, path: Mapping[int, int], place: Size) -> str:
        def spelled(variable: int) -> str:
            return f"({','.join(map(str, self._cell(variable, place)[:-1]))})"

        def held(index: int) -> str:
            return self._labels.spelled(self._labels.all[index])

        cells = "".join(f"cell {spelled(v)} has {held(index)}; " for v, index in path.items())
        others = "all others have" if path else "all cells have"
        return f"at cell {spelled(0)}, when {cells}{others} {held(0)}"


def _value_on(diagram: Diagram, path: Mapping[int, int]) -> int:
    node = diagram.root
    for variable, level in zip(diagram.variables, diagram.levels, strict=True):
        node = level[node, path.get(variable, 0)]
    return diagram.values[node]


def composed(
    stages: Sequence[Assignments], labels: Labels, period: Size, compiler: Compiler | None = None
) -> Composition:
    """These stages, one after another."""
    composition = Composition(labels, period, compiler or Compiler())
    for stage in stages:
        composition.advance(stage)
    return composition
