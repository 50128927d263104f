"""The gain of one stage as a sum of terms, each moved to the cells that it reads.

In the stage `car = sum(car[-d] and v[-d] == d for d in range(6))`, the term for d is a current from
the cell at −d. What is left, the sum of the terms at one cell less `car`, reads only that cell.
"""

import numpy as np

from ncca_prove.laws.families.formula_algebra import multiples
from ncca_prove.lean.fields import Fields, Located
from ncca_prove.rules.expressions import (
    OFFSET,
    OPERATIONS,
    Expression,
    Operation,
    Parameter,
    evaluate,
    operation,
    parts,
)
from ncca_prove.rules.field_formulas import Assignments, FieldFormula
from ncca_prove.space.lattice import Cell


def moved_terms(
    fields: Fields, density: FieldFormula, stage: Assignments
) -> tuple[Located, list[tuple[Cell, Located]]] | None:
    """What is left, and each current with its source. None unless the density is linear."""
    period, read = tuple([1 for _ in max(density.places)]), fields.written.read
    gain: list[tuple[int, Expression]] = []
    for factor, term in multiples(read(density.text)):
        if not isinstance(term, Parameter) or term.name not in fields.values:
            return None
        if term.name in stage:
            terms = [(-factor, term), *multiples(read(stage[term.name].text), factor)]
            gain += [(int(times), each) for times, each in terms]  # A model has no fractions.
    left, currents = [], []
    for factor, term in gain:
        reads = fields.located(term, period).reads
        source = min((cell for cell, _ in reads), default=(0,) * (len(period) + 1))
        left.append(
            operation(
                "*", factor, operation(OFFSET, term, *(-x for x in source[:-1])) if reads else term
            )
        )
        if any(source):
            currents.append((source, fields.located(left[-1], period)))
    return fields.located(operation("+", *left), period), currents


def vanishes(fields: Fields, left: Located) -> bool:
    """Whether it is 0 whatever the cells hold. False too if it calls a helper."""
    values = {fields.near(variable): fields.values[variable.field] for variable in left.reads}
    values |= {text: (value,) for text, value in fields.constants.items() if text in left.inputs}
    names = (part.name for part in parts(left.expression) if isinstance(part, Operation))
    if not (left.inputs.keys() <= values.keys() and OPERATIONS.keys() >= set(names)):
        return False
    axes = np.ix_(*(np.array(values[text], object) for text in left.inputs))
    return not evaluate(left.expression, axes).any()
