"""The currents of a formula, as formulas: read off where it shows them, and otherwise derived."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

from ncca_prove.laws.currents.channels import Channel, shares
from ncca_prove.laws.currents.edge_flows import Shape, edge_of, neighbour_edges
from ncca_prove.laws.families.formula_algebra import (
    Simplifier,
    collected,
    multiples,
    normal_form,
    size,
)
from ncca_prove.rules.expressions import Expression, Input, operation, parts, substituted
from ncca_prove.rules.formula import Formula
from ncca_prove.runtime.deadline import check_time, time_limit
from ncca_prove.runtime.errors import InternalError, Undecided
from ncca_prove.space.lattice import Cell, Lattice, relative

DERIVING_SECONDS = 10
MAX_TERM_INPUTS = 9
MAX_DERIVED_SIZE = 1_000

Term: TypeAlias = tuple[tuple[Cell, ...], Expression]
"""Some cells, the first at the origin, and an expression in their states."""
Components: TypeAlias = Mapping[Cell, Expression]
"""What one shape of cells adds to the gain of each cell that reads it."""


@dataclass(frozen=True)
class FormulaCurrent(Channel):
    """A channel whose amount is a formula."""

    amount: Expression
    """In the inputs of the source."""


def written_currents(formula: Formula) -> tuple[FormulaCurrent, ...] | None:
    """None unless every term of the gain cancels, as written, against the same term elsewhere."""
    lattice = formula.lattice
    needs: dict[Term, dict[Cell, int]] = defaultdict(lambda: defaultdict(int))
    written: dict[Term, Expression] = {}
    for site, cells in enumerate(lattice.neighbourhoods):
        for coefficient, expression in multiples(_gain(formula)):
            used = _seen(expression, cells)
            first = used[0] if used else lattice.origin(site)
            plain = _renamed(expression, cells, used)
            term = tuple(relative(cell, first) for cell in used), normal_form(plain)
            written.setdefault(term, plain)
            needs[term][relative(lattice.origin(site), first)] += coefficient
    amounts: dict[tuple[Cell, Cell], list[Expression]] = defaultdict(list)
    for term, readers in needs.items():
        if sum(readers.values()):
            return None
        for source, target, times in _paired(readers):
            amount = _renamed(written[term], term[0], lattice.inputs(source))
            edge = relative(source, source), relative(target, source)
            amounts[edge].append(amount if times == 1 else operation("*", times, amount))
    return tuple(
        _current(lattice, *edge, operation("+", *terms)) for edge, terms in sorted(amounts.items())
    )


def flow_as_currents(formula: Formula) -> tuple[FormulaCurrent, ...]:
    """A formula that is an antisymmetric flow on an undirected lattice, on each edge."""
    lattice, currents = formula.lattice, []
    for source, target in sorted(neighbour_edges(lattice)):
        amount = _renamed(formula.expression, (target, source), lattice.inputs(source))
        currents.append(_current(lattice, source, target, amount))
    return tuple(currents)


def derived_currents(formula: Formula) -> tuple[FormulaCurrent, ...]:
    """For a formula that is known to conserve. Raises Undecided if they are slow to find, or long.

    As in `edge_flows`, the components that a set of cells gives to its readers add up to 0. So one
    reader can pay all the others, and its own component is never written.
    """
    lattice, simplifier = formula.lattice, Simplifier(formula)
    with time_limit(DERIVING_SECONDS):
        needs = {
            shape: {r: _component(formula, r, shape, simplifier) for r in lattice.observers(shape)}
            for shape in _shapes(formula)
        }
        currents = min(
            (list(_paid(lattice, needs, payer, simplifier)) for payer in (_longest, min, max)),
            key=_length,
        )
        if _length(currents) > MAX_DERIVED_SIZE:
            raise _too_long()
        if not gives_the_formula(formula, currents):
            raise InternalError("the currents derived from the formula do not give it")
    return tuple(currents)


def gives_the_formula(formula: Formula, currents: Sequence[FormulaCurrent]) -> bool:
    """Whether z3 finds that a cell always gains just what the currents bring it."""
    lattice = formula.lattice
    for site in range(lattice.sites):
        brought = []
        for sign, current, inputs in shares(lattice, currents, site):
            around = lattice.inputs(current.source)
            places = zip(current.sees, inputs, strict=True)
            amount = substituted(
                current.amount, {Input(around.index(c)): Input(i) for c, i in places}
            )
            brought.append(operation("*", sign, amount))
        if not Simplifier(formula).always("==", _gain(formula), operation("+", *brought)):
            return False
    return True


def _gain(formula: Formula) -> Expression:
    return operation("+", formula.next, operation("neg", Input(formula.lattice.centre)))


def _shapes(formula: Formula) -> list[Shape]:
    """The sets of cells that one term reads, and that more than one cell reads."""
    found = set()
    for cells in formula.lattice.neighbourhoods:
        for _, term in multiples(_gain(formula)):
            if len(used := _seen(term, cells)) > MAX_TERM_INPUTS:
                raise _too_long()
            found |= {tuple(relative(cell, s[0]) for cell in s) for s in _subsets(used) if s}
    return [shape for shape in sorted(found) if len(formula.lattice.observers(shape)) > 1]


def _component(formula: Formula, reader: Cell, shape: Shape, simplifier: Simplifier) -> Expression:
    """What these cells together add to the reader's gain, in their own order."""
    cells, background = formula.lattice.inputs(reader), simplifier(formula.background(None))
    terms = []
    for coefficient, term in multiples(_gain(formula)):
        for kept in _subsets(shape) if set(shape) <= set(_seen(term, cells)) else ():
            check_time()
            states = [Input(shape.index(cell)) if cell in kept else background for cell in cells]
            value = substituted(term, {Input(i): state for i, state in enumerate(states)})
            terms.append((coefficient * (-1) ** (len(shape) - len(kept)), value))
    if sum(size(term) for _, term in terms) > 20 * MAX_DERIVED_SIZE:
        raise _too_long()
    component = collected(*terms)
    return 0 if simplifier.always("==", component, 0) else simplifier(component)


def _paid(
    lattice: Lattice,
    needs: Mapping[Shape, Components],
    payer: Callable[[Components], Cell],
    simplifier: Simplifier,
) -> Iterator[FormulaCurrent]:
    """A single cell pays its readers itself. For a larger shape, `payer` chooses among them."""
    amounts: dict[tuple[Cell, Cell], Expression] = defaultdict(int)
    for shape, components in needs.items():
        needy = {reader: need for reader, need in components.items() if need != 0}
        source = payer(needy) if needy and len(shape) > 1 else shape[0]
        for target in sorted(needy.keys() - {source}):
            edge, sign = edge_of(source, target)
            amount = _renamed(needy[target], shape, lattice.inputs(min(source, target)))
            amounts[edge] = collected((1, amounts[edge]), (sign, amount))
    for (source, target), total in sorted(amounts.items()):
        if (amount := simplifier(total)) == 0:
            continue
        if simplifier.always("<=", amount, 0):
            amount = _renamed(amount, lattice.inputs(source), lattice.inputs(target))
            source, target, amount = target, source, collected((-1, amount))
        yield _current(lattice, source, target, amount)


def _longest(components: Components) -> Cell:
    return max(components, key=lambda reader: size(components[reader]))


def _length(currents: Sequence[FormulaCurrent]) -> int:
    return sum(size(current.amount) for current in currents)


def _current(lattice: Lattice, source: Cell, target: Cell, amount: Expression) -> FormulaCurrent:
    source, target = relative(source, source), relative(target, source)
    return FormulaCurrent(source, target, _seen(amount, lattice.inputs(source)), amount)


def _seen(expression: Expression, inputs: Shape) -> Shape:
    return tuple(sorted({inputs[p.index] for p in parts(expression) if isinstance(p, Input)}))


def _renamed(expression: Expression, old: Shape, new: Shape) -> Expression:
    """From inputs that stand for the old cells, to inputs that stand for the new."""
    return substituted(
        expression, {Input(i): Input(new.index(cell)) for i, cell in enumerate(old) if cell in new}
    )


def _subsets(cells: Shape) -> Iterator[Shape]:
    return (subset for n in range(len(cells), -1, -1) for subset in combinations(cells, n))


def _too_long() -> Undecided:
    return Undecided("the currents are too long to write out")


def _paired(needs: dict[Cell, int]) -> Iterator[tuple[Cell, Cell, int]]:
    """From cells that lose a term to cells that gain it, and how many times."""
    left = dict(needs)
    for source in needs:
        for target in needs:
            if (times := min(-left[source], left[target])) > 0:
                left[source] += times
                left[target] -= times
                yield source, target, times
