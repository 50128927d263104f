"""The densities that `--total` gives."""

import math
from collections.abc import Sequence
from typing import TypeAlias

from ncca_prove.formats.formulas.language import read_definition, read_expression
from ncca_prove.formats.models.formulas import FieldReader, read_density, repeats
from ncca_prove.rules.dynamics import Size
from ncca_prove.rules.expressions import Parameter, operation
from ncca_prove.rules.field_formulas import COORDINATES
from ncca_prove.rules.formula import check_single
from ncca_prove.rules.model import Density
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError, quoted

TotalLike: TypeAlias = str | Sequence[str]

MAX_TOTAL_PLACES = 256


def read_total(text: str, rule: Rule) -> Density:
    """A formula in the rule's fields, for `verify`, `run` and `flux`.

    Its period is the least multiple of the rule's that makes each remainder of a coordinate right.
    """
    if not isinstance(text, str):
        raise InputError(f"--total: expected a formula as text, found {quoted(text)}")
    check_single(rule, "--total")
    rule.lattice.periodic("--total")
    try:
        return read_density(text, rule, _period_of(text, rule))
    except InputError as error:
        raise InputError(f"--total {quoted(text)}: {error.cause}") from None


def _period_of(text: str, rule: Rule) -> Size:
    model, period = rule.model, list(rule.period)
    constants, helpers = (model.constants, model.definitions) if model else ({}, {})
    scope = FieldReader(rule.labels, constants, rule.period, has_coordinates=False).scope
    axes = [axis for axis in COORDINATES[: len(period)] if axis not in {**scope.names, **helpers}]
    # A helper means its coordinates modulo the model's own period, so it must show no other.
    for axis in axes:
        scope = scope.extended(axis, operation("abs", Parameter(axis)))
    for definition in helpers.values():
        scope = read_definition(definition, scope, lambda _: (None, None))
    for axis in axes:
        scope = scope.extended(axis, Parameter(axis))
    formula = read_expression(text, scope, lambda _: (None, None))
    for axis in axes:
        i, (side, is_bare) = COORDINATES.index(axis), repeats(formula, axis)
        period[i] = math.lcm(rule.period[i], side)
        if is_bare and not (model and model.has_coordinates and period[i] == rule.period[i]):
            raise InputError(
                f"{axis} may stand only in a remainder, and not in a helper: "
                f"write {axis} % 2, for example"
            )
    if math.prod(period) > max(MAX_TOTAL_PLACES, math.prod(rule.period)):
        raise InputError(f"its period passes the limit of {MAX_TOTAL_PLACES} places")
    return tuple(period)
