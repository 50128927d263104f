"""Formulas in a model's fields: those of its stages, and densities."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from ncca_prove.formats.formulas.language import Locate, Scope, read_definition, read_expression
from ncca_prove.formats.formulas.written import Written
from ncca_prove.rules.dynamics import Size
from ncca_prove.rules.expressions import OFFSET, Expression, Operation, Parameter, parts, summands
from ncca_prove.rules.field_formulas import COORDINATES, FieldFormula
from ncca_prove.rules.labels import Labels
from ncca_prove.rules.model import Density
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.words import counted

MAX_MODEL_TERMS = 1_000_000
"""In all formulas, written out at every place of the period."""


def integer_scope(constants: Mapping[str, int | Fraction]) -> Scope:
    """The constants, of which a formula may use the integers."""
    fractions = {
        name: f"{name} is the fraction {value}, and a formula holds integers only"
        for name, value in constants.items()
        if not isinstance(value, int)
    }
    return Scope({n: c for n, c in constants.items() if isinstance(c, int)}, barred=fractions)


class FieldReader:
    """Reads the formulas of one model. Definitions extend its `scope`."""

    def __init__(
        self,
        labels: Labels,
        constants: Mapping[str, int | Fraction],
        period: Size,
        *,
        has_coordinates: bool,
    ) -> None:
        self._labels, self._period, self._terms = labels, period, 0
        scope, axes = integer_scope(constants), COORDINATES[: len(period)]
        self._axes, self.notes = axes * has_coordinates, list[str]()
        names = [*labels.digits, *self._axes]
        for axis in self._axes:
            if axis in labels.digits or axis in constants:
                raise InputError(f"with a period, {axis} is a coordinate; give yours another name")
        hint = "a neighbour is named by its offset alone, and a coordinate needs a period"
        unknown = {axis: f"unknown name '{axis}'; {hint}" for axis in axes}
        self.scope = replace(
            scope,
            names={**scope.names, **{name: Parameter(name) for name in names}},
            barred={**unknown, **scope.barred},
            fields=frozenset(labels.digits),
            dimension=len(period),
        )

    def formula(self, text: str, place: Locate, line: int | None) -> FieldFormula:
        """One that may read any field or coin."""
        expression = read_expression(text, self.scope, place)
        size = expression.size if isinstance(expression, Operation) else 1
        self._terms += size * math.prod(self._period)
        if self._terms > MAX_MODEL_TERMS:
            raise InputError(
                "written out at every place of the period, the formulas pass "
                f"the limit of {MAX_MODEL_TERMS:,} terms"
            )
        for axis, side in zip(self._axes, self._period, strict=False):
            self.notes += _doubts(expression, axis, side)
        return FieldFormula.of(text, expression, self._labels, self._period, line)

    def density(self, text: str, place: Locate, line: int | None) -> Density:
        """One that reads no coin, and never fails."""
        formula = self.formula(text, place, line)
        for name, _ in (read for local in formula.places.values() for read in local.reads):
            if name in self._labels.coins:
                raise InputError(f"a total is of the fields alone, and {name} is a coin")
        return Density.of(formula, Labels(self._labels.fields), self._period)


def _doubts(expression: Expression, axis: str, side: int) -> Iterator[str]:
    """Uses of a coordinate that are allowed, but may not mean what their author thinks."""
    if side % (wanted := repeats(expression, axis)[0]):
        yield (
            f"{axis} starts again from 0 every {counted(side, 'cell')}, as the period says, "
            f"though a remainder of {axis} suggests a period of {wanted}"
        )
    reads = [p for p in parts(expression) if isinstance(p, Operation) and p.name == OFFSET]
    if any(Parameter(axis) in summands(step) for read in reads for step in read.operands[1:]):
        yield (
            f"a subscript is an offset from the cell itself, so {axis} + 1 in one means "
            f"{axis} + 1 cells further on; the next cell is at 1"
        )


def repeats(part: Expression, axis: str, modulus: int = 0) -> tuple[int, bool]:
    """The period of its remainders of a coordinate, and whether that also stands outside them.

    Only the value modulo `modulus` matters, unless that is 0.
    """
    match part:
        case Parameter(name) if name == axis:
            return modulus or 1, not modulus
        case Operation("%", (dividend, int(divisor))):
            return repeats(dividend, axis, abs(divisor))
        case Operation("//", (dividend, int(divisor))):
            return repeats(dividend, axis, modulus * abs(divisor))
        case Operation(name, operands):
            modulus = modulus if name in ("+", "neg", "*") else 0
            sides, bare = zip(*[repeats(each, axis, modulus) for each in operands], strict=True)
            return math.lcm(*sides), any(bare)
    return 1, False


def read_density(text: str, rule: Rule, period: Size | None = None) -> Density:
    """In the rule's fields, constants and helpers. An ordinary rule's one field is `s`.

    Coordinates are taken modulo `period`, which must be a multiple of the rule's own.
    """
    if rule.lattice.periodic("a total given by a formula").sites > 1:
        raise InputError("a total given by a formula needs one cell in the period of the lattice")
    model = rule.model
    period = period or rule.period
    constants = model.constants if model else {}
    has_coordinates = max(period) > 1 or bool(model and model.has_coordinates)
    reader = FieldReader(rule.labels, constants, period, has_coordinates=has_coordinates)
    for definition in model.definitions.values() if model else ():
        reader.scope = read_definition(definition, reader.scope, lambda _: (None, None))
    density = reader.density(text, lambda at: (None, None), None)
    for place, (cells, _) in density.functions.items() if model and model.boundary else ():
        if any(not 0 <= cell[0] < rule.period[0] for cell in cells) or period != rule.period:
            raise InputError(
                f"with --boundary there are only the cells 0 to {rule.period[0] - 1}, and the "
                f"total at cell {place[0]} reads beyond them"
            )
    return density


def written_fields(rule: Rule) -> Written:
    """For the formulas of a model's stages, and the densities of any rule."""
    constants = rule.model.constants if rule.model else {}
    definitions = rule.model.definitions if rule.model else {}
    # Without a period, x is no coordinate, and may name a helper.
    axes = set(COORDINATES[: rule.lattice.dimension]).difference(definitions)
    scope = Scope(
        {name: Parameter(name) for name in (*axes, *rule.labels.digits)},
        fields=frozenset(rule.labels.digits),
        dimension=rule.lattice.dimension,
    )
    integers = {name: value for name, value in constants.items() if isinstance(value, int)}
    return Written(scope, integers, list(definitions.values()))
