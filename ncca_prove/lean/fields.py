"""Formulas in the fields of nearby cells, as Lean terms in a configuration c and a cell (x, y)."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from operator import add
from typing import NamedTuple

from ncca_prove.formats.formulas.written import Constant, Written
from ncca_prove.formats.models.formulas import written_fields
from ncca_prove.lean.document import Scope
from ncca_prove.lean.expressions import check_terms, defined, needs_operations, term
from ncca_prove.lean.source import as_written, unbroken
from ncca_prove.rules.dynamics import Size
from ncca_prove.rules.expressions import OFFSET, Expression, Input, Operation, Parameter, operation
from ncca_prove.rules.field_formulas import COORDINATES, FieldFormula
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Cell, shifted

_BOUND = re.compile(r"[chilwxyz]|[mswx]\d+")
"""Names that our statements and proofs bind, and that would hide a constant or a helper."""


class Variable(NamedTuple):
    """One field or coin of one cell."""

    cell: Cell
    field: str


class Term(NamedTuple):
    """A formula as Lean has it."""

    text: str
    reads: Callable[[Cell], set[Variable]]
    """All that it mentions at a cell, once its helpers are unfolded."""


class Located(NamedTuple):
    """A formula that reads the same offsets at every cell."""

    expression: Expression
    inputs: dict[str, int]
    """Lean's text for each input, in order."""
    reads: set[Variable]

    @property
    def text(self) -> str:
        """As a Lean term."""
        return term(self.expression, list(self.inputs))


class _DependsOnPlace(InputError):
    """Which cell is read depends on the coordinates."""


class Fields:
    """States each constant and helper of a rule when a formula first needs it."""

    def __init__(self, scope: Scope, rule: Rule) -> None:
        self._scope, self._rule = scope, rule
        self.values = rule.labels.digits
        self.is_plain = len(self.values) == 1
        """Then a cell holds an integer, and otherwise a `State`."""
        self.config = "Config" if self.is_plain else "Config State"
        self.unfolds: list[str] = []
        """The constants and helpers so far."""
        self._helpers: dict[tuple[str, Size], tuple[str, set[Variable] | None]] = {}

    @cached_property
    def written(self) -> Written:
        """The rule's definitions, by name."""
        return written_fields(self._rule)

    @property
    def constants(self) -> dict[str, int]:
        """Under their names in Lean."""
        definitions = self.written.definitions.items()
        return {
            _spelled(name): x
            for name, (given, x) in definitions
            if isinstance(x, int) and not given
        }

    def of(self, label: str, field: str) -> str:
        """One field of what a cell holds."""
        return label if self.is_plain else f"({label}).{as_written(field)}"

    def label(self, label: int) -> str:
        """What a cell holds."""
        values = ", ".join(map(str, self._rule.labels.values(label).values()))
        return values if self.is_plain else f"⟨{values}⟩"

    def near(self, variable: Variable) -> str:
        """As an operand. Its cell is an offset from (x, y)."""
        text = self.of(self._scope.geometry.near("c", variable.cell), variable.field)
        return unbroken(f"({text})" if self.is_plain else text)

    def term(self, formula: FieldFormula) -> Term:
        """As it was written; or place by place, if the place decides which cells it reads."""
        period = tuple([x + 1 for x in max(formula.places)])
        check_terms(expression := self.written.read(formula.text))
        try:
            located = self.located(expression, period)
        except _DependsOnPlace:
            return self._by_place(formula, period)
        return Term(located.text, partial(_moved, located.reads))

    def located(
        self, expression: Expression, period: Size, arguments: Sequence[str] = ()
    ) -> Located:
        """The expression with an input in the place of each name."""
        g, inputs, reads = self._scope.geometry, dict[str, int](), set[Variable]()

        def named(name: str, cell: Cell) -> str:
            if name in arguments:
                return _spelled(name)
            if name in self.values:
                reads.add(Variable(cell, name))
                return self.near(Variable(cell, name))
            if name not in self.written.definitions:
                axis = COORDINATES.index(name)
                return f"({g.coordinates(cell)[axis]} % {period[axis]})"
            full, read = self._helper(name, period)
            if read is None:
                return full
            reads.update(_moved(read, cell))
            call = g.near(f"{full} c", cell)
            return call if self.written.definitions[name].arguments else f"({call})"

        def at(part: Expression, cell: Cell) -> Expression:
            if isinstance(part, Parameter | Constant):
                return Input(inputs.setdefault(named(part.name, cell), len(inputs)))
            if not isinstance(part, Operation):
                return part
            if part.name != OFFSET:
                return operation(part.name, *(at(each, cell) for each in part.operands))
            steps = [step for step in part.operands[1:] if isinstance(step, int)]
            if len(steps) < len(period):
                raise _DependsOnPlace("an offset is not constant")
            return at(part.operands[0], (*map(add, cell, steps), 0))

        return Located(self._prepared(at(expression, self._scope.lattice.origin())), inputs, reads)

    def _helper(self, name: str, period: Size) -> tuple[str, set[Variable] | None]:
        """Its name in Lean, and what it reads if it takes the configuration and a cell."""
        if (name, period) not in self._helpers:
            arguments, body = self.written.definitions[name]
            full, reads, inputs = _spelled(name), None, []
            if any(name == other for other, _ in self._helpers):
                # A density may have a longer period than the model, and so other coordinates.
                full = self._scope.fresh("helper")
            if not isinstance(body, tuple):
                body, texts, read = self.located(body, period, arguments)
                # Only what depends on the cell has more than a name for its text.
                inputs, reads = list(texts), read if re.search("[ (]", "".join(texts)) else None
                self.unfolds.append(full)
            cell = f" (c : {self.config}) ({self._scope.geometry.x} : Int)" * (reads is not None)
            self._scope.state(f"def {full}{cell}{defined(map(_spelled, arguments), body, inputs)}")
            self._helpers[name, period] = full, reads
        return self._helpers[name, period]

    def _by_place(self, formula: FieldFormula, period: Size) -> Term:
        g = self._scope.geometry
        reads = {
            place: [Variable(cell, field) for field, cell in local.reads]
            for place, local in formula.places.items()
        }

        def value(cell: Cell) -> str:
            check_terms(expression := self._prepared(formula.places[cell[:-1]].expression))
            return f"({term(expression, list(map(self.near, reads[cell[:-1]])))})"

        text = g.by_place(period, value).replace("\n", "\n  ")
        return Term(text, lambda cell: _moved(reads[g.place_of(cell, period)], cell))

    def _prepared(self, expression: Expression) -> Expression:
        if needs_operations([expression]):
            self._scope.file.define("operations")
        return expression


def _moved(variables: Iterable[Variable], by: Cell) -> set[Variable]:
    return {Variable(shifted(cell, by), field) for cell, field in variables}


def _spelled(name: str) -> str:
    return as_written(name) + "'" * bool(_BOUND.fullmatch(name))
