"""The currents of a formula, as formulas: read off where it shows them, and otherwise derived."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

from ncca_prove.laws.currents.accounts import Accounts, Network
from ncca_prove.laws.currents.amounts import Amount
from ncca_prove.laws.currents.channels import Channel
from ncca_prove.laws.currents.currents import rebuilds
from ncca_prove.laws.currents.search import Edge, Flows, routed
from ncca_prove.laws.families.formula_algebra import (
    Coefficient,
    Simplifier,
    collected,
    multiples,
    normal_form,
    scaled,
    size,
)
from ncca_prove.laws.families.polynomials import expanded, factored
from ncca_prove.rules.expressions import Expression, Input, operation, parts, substituted
from ncca_prove.rules.formula import Formula
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import InternalError, Undecided
from ncca_prove.space.lattice import Cell, Lattice, Shape

DERIVING_SECONDS = 10
MAX_DERIVED_SIZE = 1_000


@dataclass(frozen=True)
class FormulaCurrent(Channel):
    """A channel whose amount is a formula."""

    amount: Expression
    """In the inputs of the source."""


@dataclass(frozen=True, eq=False)
class _Written(Amount):
    """An expression whose input i is the state of cell i."""

    expression: Expression
    background: Expression
    shortest: Callable[[Expression], Expression]

    def like(self, cells: Shape, expression: Expression) -> Self:
        seen = _seen(expression, cells)
        return replace(self, cells=seen, expression=_renamed(expression, cells, seen))

    def __bool__(self) -> bool:
        return self.expression != 0

    def __neg__(self) -> Self:
        return replace(self, expression=collected((-1, self.expression)))

    def on(self, cells: Collection[Cell]) -> Self:
        held = [Input(i) for i, cell in enumerate(self.cells) if cell not in cells]
        return self.like(
            self.cells, substituted(self.expression, dict.fromkeys(held, self.background))
        )

    def plus(self, *others: Self) -> Self:
        cells = tuple(sorted({cell for term in (self, *others) for cell in term.cells}))
        return self.like(cells, collected(*((1, term.over(cells)) for term in (self, *others))))

    def least(self, other: Self) -> Self:
        cells = tuple(sorted({*self.cells, *other.cells}))
        return self.like(cells, operation("min", self.over(cells), other.over(cells)))

    def simplified(self) -> Self:
        if size(self.expression) > 20 * MAX_DERIVED_SIZE:
            raise _too_long()
        return self.like(self.cells, self.shortest(self.expression))

    def over(self, cells: Shape) -> Expression:
        return _renamed(self.expression, self.cells, cells)


def written_currents(formula: Formula) -> tuple[FormulaCurrent, ...] | None:
    """None unless every term of the gain cancels, as written, against the same term elsewhere.

    On real states they are also multiplied out, and the fewer currents are taken. Either way,
    the currents prove that the formula conserves number.
    """
    lattice, gain = formula.lattice, _gain(formula)
    options = [_cancelled(lattice, gain)]
    with suppress(Undecided):
        if (
            formula.is_real
            and (net := _cancelled(lattice, expanded(gain), is_net=True)) is not None
        ):
            options.insert(0, tuple(replace(each, amount=factored(each.amount)) for each in net))
    found = [each for each in options if each is not None]
    return min(found, key=lambda each: (len(each), _length(each)), default=None)


def _cancelled(
    lattice: Lattice, gain: Expression, is_net: bool = False
) -> tuple[FormulaCurrent, ...] | None:
    """With `is_net`, an edge has a current one way only: the way that its simplest term moves."""
    move = lattice.relative
    needs: dict[tuple[Shape, Expression], dict[Cell, Coefficient]] = defaultdict(
        lambda: defaultdict(int)
    )
    written: dict[tuple[Shape, Expression], Expression] = {}
    for site, cells in enumerate(lattice.neighbourhoods):
        for coefficient, expression in multiples(gain):
            first = lattice.anchors(_seen(expression, cells) or [lattice.origin(site)])[0]
            shape = _seen(expression, moved := tuple(move(cell, first) for cell in cells))
            plain = _renamed(expression, moved, shape)
            written.setdefault(term := (shape, normal_form(plain)), plain)
            needs[term][move(lattice.origin(site), first)] += coefficient
    amounts: dict[Edge, list[Expression]] = defaultdict(list)
    for term in sorted(needs, key=lambda term: size(term[1])) if is_net else needs:
        if sum((readers := needs[term]).values()):
            return None
        for source, target, times in _paired(readers):
            if is_net and (move(target, target), move(source, target)) in amounts:
                source, target, times = target, source, -times
            amount = _renamed(written[term], term[0], lattice.inputs(source))
            edge = move(source, source), move(target, source)
            amounts[edge].append(scaled(times, amount))
    return tuple(
        _current(lattice, *edge, operation("+", *terms)) for edge, terms in sorted(amounts.items())
    )


def flow_as_currents(formula: Formula) -> tuple[FormulaCurrent, ...]:
    """A formula that is an antisymmetric flow on an undirected lattice, on each edge."""
    lattice, currents = formula.lattice, []
    for source, target in lattice.edges:
        amount = _renamed(formula.expression, (target, source), lattice.inputs(source))
        # An edge that is its own reverse is met from both ends.
        if lattice.relative(source, target) == target:
            amount = operation("max", amount, 0)
        currents.append(_current(lattice, source, target, amount))
    return tuple(currents)


def derived_currents(formula: Formula) -> tuple[FormulaCurrent, ...]:
    """For a formula that conserves. Raises Undecided if they are slow to find, or long."""
    with time_limit(DERIVING_SECONDS):
        accounts = _accounts(formula, simplifier := Simplifier(formula))
        options = [list(_pointed(routed(accounts, x), simplifier)) for x in (_longest, min, max)]
        if _length(currents := min(options, key=_length)) > MAX_DERIVED_SIZE:
            raise _too_long()
        if not gives_the_formula(formula, currents):
            raise InternalError("the currents derived from the formula do not give it")
    return tuple(currents)


def gives_the_formula(formula: Formula, currents: Sequence[FormulaCurrent]) -> bool:
    """Whether z3 finds that a cell always gains just what the currents bring it."""
    accounts, inputs = _accounts(formula, Simplifier(formula)), formula.lattice.inputs
    like = accounts.gains[formula.lattice.origin()].like
    return rebuilds(accounts, [(c, like(inputs(c.source), c.amount)) for c in currents])


def _gain(formula: Formula) -> Expression:
    return operation("+", formula.next, operation("neg", Input(formula.lattice.centre)))


def _accounts(formula: Formula, simplifier: Simplifier) -> Accounts[_Written]:
    @cache
    def shortest(expression: Expression) -> Expression:
        return 0 if simplifier.always("==", expression, 0) else simplifier(expression)

    network = Network.of(formula.lattice)
    zero = _Written((), 0, simplifier(formula.background(None)), shortest)
    gains = {home: zero.like(cells, _gain(formula)) for home, cells in network.reads}
    return Accounts(network, gains, {})


def _pointed(flows: Flows[_Written], simplifier: Simplifier) -> Iterator[FormulaCurrent]:
    """Each points the other way if it is never positive."""
    lattice = flows.network.lattice
    for (source, target), total in sorted(flows.amounts.items()):
        if amount := total.simplified():
            if simplifier.always("<=", amount.expression, 0):
                source, target, amount = target, source, -amount
            yield _current(lattice, source, target, amount.over(lattice.inputs(source)))


def _longest(needs: Mapping[Cell, _Written]) -> Cell:
    return max(needs, key=lambda reader: size(needs[reader].expression))


def _length(currents: Sequence[FormulaCurrent]) -> int:
    return sum(size(current.amount) for current in currents)


def _current(lattice: Lattice, source: Cell, target: Cell, amount: Expression) -> FormulaCurrent:
    source, target = lattice.relative(source, source), lattice.relative(target, source)
    return FormulaCurrent(source, target, _seen(amount, lattice.inputs(source)), amount)


def _seen(expression: Expression, inputs: Shape) -> Shape:
    return tuple(sorted({inputs[p.index] for p in parts(expression) if isinstance(p, Input)}))


def _renamed(expression: Expression, old: Shape, new: Shape) -> Expression:
    """From inputs that stand for the old cells, to inputs that stand for the new."""
    return substituted(
        expression, {Input(i): Input(new.index(cell)) for i, cell in enumerate(old) if cell in new}
    )


def _too_long() -> Undecided:
    return Undecided("the currents are too long to write out")


def _paired(needs: dict[Cell, Coefficient]) -> Iterator[tuple[Cell, Cell, Coefficient]]:
    """From cells that lose a term to cells that gain it, and how many times."""
    left = dict(needs)
    for source in needs:
        for target in needs:
            if (times := min(-left[source], left[target])) > 0:
                left[source] += times
                left[target] -= times
                yield source, target, times
