"""A formula as a decision diagram, built from those of its parts. No table is ever made."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ncca_prove.rules.diagram_algebra import Diagram, applied, revalued
from ncca_prove.rules.expressions import OPERATIONS, Array, Expression, Input, Operation
from ncca_prove.rules.rule import Indices
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.limits import MAX_DIGITS

MAX_EDGES = 2**23
"""Of any one diagram on the way, before equal nodes are merged."""
MAX_WORK = 2**27
"""The edges of all of them together."""
_LEAST_COST = 512
"""Even a tiny level takes as long as so many edges."""
_TOO_LONG = 10**MAX_DIGITS


class DiagramTooLarge(InputError):
    """The formula may be sound, and can still be run."""


def of_variable(variable: int, values: Sequence[int]) -> Diagram:
    """The function that is `values[i]` where the variable is i."""
    identity = Diagram((variable,), (np.arange(len(values))[None],), tuple(values))
    return revalued(identity, values)


def levels_reading(diagram: Diagram, variables: Sequence[int], width: int) -> list[Indices]:
    """As a `DiagramRule` has them: a level for each of these, which include the diagram's own."""
    own, levels, nodes = dict(zip(diagram.variables, diagram.levels, strict=True)), [], 1
    for variable in variables:
        idle = np.arange(nodes).repeat(width).reshape(nodes, width)
        levels.append(own.get(variable, idle))
        nodes = int(levels[-1].max()) + 1
    return [*levels[:-1], np.array(diagram.values, np.min_scalar_type(width))[levels[-1]]]


class Compiler:
    """Raises DiagramTooLarge once it has done so much work."""

    def __init__(self, most: int = MAX_WORK) -> None:
        self._most, self._work, self._edges = most, 0, 0

    def diagrams(
        self, expressions: Sequence[Expression], inputs: Sequence[Diagram]
    ) -> list[Diagram]:
        """Each expression with these functions for its inputs. Equal parts are built once."""
        built: dict[Expression, Diagram] = {Input(i): each for i, each in enumerate(inputs)}

        def build(part: Expression) -> Diagram:
            if isinstance(part, int):
                return Diagram((), (), (part,))
            if part not in built and isinstance(part, Operation):
                built[part] = self._operation(part.name, list(map(build, part.operands)))
            return built[part]

        return list(map(build, expressions))

    def combined(
        self, combine: Callable[[Array, Array], Array], parts: Sequence[Diagram]
    ) -> Diagram:
        """Two of them, or any number by an associative operation."""
        if len(parts) == 1:
            return parts[0]
        half = len(parts) // 2
        left, right = self.combined(combine, parts[:half]), self.combined(combine, parts[half:])
        self._edges = 0
        return _checked(applied(combine, left, right, self._spend))

    def _operation(self, name: str, operands: list[Diagram]) -> Diagram:
        first, *rest = operands
        if not any(each.variables for each in rest):
            self._edges = 0
            self._spend(sum(level.size for level in first.levels))
            values = OPERATIONS[name](*[np.array(each.values, object) for each in operands])
            return _checked(revalued(first, np.broadcast_to(values, len(first.values)).tolist()))
        if name not in ("if", "at"):
            return self.combined(OPERATIONS[name], operands)

        # The first operand picks one of the others, so the choice is a sum of masked terms.
        def masked(chosen: int, index: Array, entry: Array) -> Array:
            marks = [np.array([int(i == chosen)], object) for i in range(len(rest))]
            return np.asarray(OPERATIONS[name](index, *marks) * entry)

        terms = [self.combined(partial(masked, i), [first, each]) for i, each in enumerate(rest)]
        return self.combined(np.add, terms)

    def _spend(self, edges: int) -> None:
        check_time()
        self._edges += edges
        self._work += max(edges, _LEAST_COST)
        if self._edges > MAX_EDGES or self._work > self._most:
            limit = f"{MAX_EDGES:,} edges in one" if self._edges > MAX_EDGES else ""
            raise DiagramTooLarge(
                "the formulas are too large: their decision diagrams pass the limit of "
                + (limit or f"{self._most:,} edges in all")
            )


def _checked(diagram: Diagram) -> Diagram:
    if max(map(abs, diagram.values)) >= _TOO_LONG:
        raise InputError(f"a value is longer than the limit of {MAX_DIGITS:,} digits")
    return diagram
