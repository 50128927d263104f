"""Proofs that a form conserves: its total change cancels, translate against translate."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import TypeAlias

from ncca_prove.algebra.linear import Echelon, Number, add_to, collect, difference
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.symbolic.proof import AssumptionUse
from ncca_prove.symbolic.terms import Expression, Form, variable, variables

MAX_INSTANCES = 5_000

Place: TypeAlias = Cell | None
"""A cell, or None for q."""
CellTerm: TypeAlias = tuple[str, tuple[Place, ...]]
CellSum: TypeAlias = dict[CellTerm, Number]
Instance: TypeAlias = tuple[int, tuple[tuple[str, Place], ...]]


def over_cells(lattice: Lattice, expression: Expression, places: Mapping[str, Place]) -> CellSum:
    """The expression at the states of cells, each term moved to the origin."""
    terms = []
    for term, coefficient in expression.items():
        cells = [places.get(name) for name in term.arguments]
        first = next(filter(None, cells), ())
        moved = tuple([cell and lattice.relative(cell, first) for cell in cells])
        terms.append(((term.function, moved), coefficient))
    return collect(terms)


def total_change(lattice: Lattice, form: Form) -> CellSum:
    """next state − state, added over one period, after translates have cancelled."""
    change = difference(form.value, {variable(form.inputs[lattice.centre]): 1})
    total: CellSum = {}
    for cells in lattice.neighbourhoods:
        places = dict(zip(form.inputs, cells, strict=True))
        add_to(total, over_cells(lattice, change, places).items())
    return total


def prove_sufficient(lattice: Lattice, form: Form) -> tuple[AssumptionUse, ...] | None:
    """Instances of the assumptions that add up to the total change, if any are found."""
    target = total_change(lattice, form)
    zeros = [form.unfolded(assumption.zero) for assumption in form.assumptions]
    ranks = {term: -i for i, term in enumerate(target)}
    span: Echelon[CellTerm, Instance] = Echelon(ranks.__getitem__)
    pending = list(target)
    tried: set[Instance] = set()
    for term in pending:
        check_time()
        if term not in target and not span.reduce(target)[0]:
            break
        for instance in _instances(zeros, term):
            if instance not in tried and len(tried) < MAX_INSTANCES:
                tried.add(instance)
                vector = over_cells(lattice, zeros[instance[0]], dict(instance[1]))
                for other in [t for t in vector if t not in ranks]:
                    ranks[other] = -len(ranks)
                    pending.append(other)
                span.add(instance, vector)
    rest, multipliers = span.reduce(target)
    if rest:
        return None
    return tuple(AssumptionUse(c, index, dict(at)) for (index, at), c in multipliers.items())


def _instances(zeros: list[Expression], target: CellTerm) -> Iterator[Instance]:
    """The instances in which some term of an assumption becomes the target."""
    function, places = target
    for index, zero in enumerate(zeros):
        names = variables(zero)
        for term in zero:
            if term.function != function or len(term.arguments) != len(places):
                continue
            bound = dict(zip(term.arguments, places, strict=True))
            if tuple(bound[x] if x in names else None for x in term.arguments) == places:
                # A variable that the match leaves open is tried as q and as each of the cells.
                choices = dict.fromkeys([None, *places])
                ranges = [[bound[x]] if x in bound else choices for x in names]
                for count, values in enumerate(product(*ranges)):
                    if count == MAX_INSTANCES:
                        break
                    yield index, tuple(zip(names, values, strict=True))
