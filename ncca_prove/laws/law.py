"""Laws: a density, whose total a step keeps, negates or moves one way only."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ncca_prove.laws.functions import Function, Table
from ncca_prove.rules import model
from ncca_prove.rules.dynamics import Size
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.lattice import Cell, Shape, relative

Pattern: TypeAlias = tuple[tuple[Cell, int], ...]
"""Some cells in ascending order, each with a state. Other cells may hold anything."""

Relation: TypeAlias = Literal["=", "≤", "≥"]

NEVER: dict[str, Relation] = {"gains": "≤", "loses": "≥"}


def relation_of(never: object) -> Relation:
    """What `--never` asks for. Without it, the total is kept."""
    if never is None:
        return "="
    if not isinstance(never, str) or never not in NEVER:
        raise InputError(f"--never takes gains or loses, not {quoted(never)}")
    return NEVER[never]


class Summand(NamedTuple):
    """What is counted at a cell: a function of the indices of some cells' states, or labels."""

    cell: Cell
    cells: Shape
    function: Function


class Density(ABC):
    """Its total is the sum of its summands, over their translates by multiples of the period."""

    period: Size
    """Empty stands for every translation, on any lattice."""

    @abstractmethod
    def summands(self, rule: Rule) -> list[Summand]:
        """Those of one period, on the rule's lattice and states."""


@dataclass(frozen=True)
class Weights(Density):
    """Each cell weighs what its own state does."""

    of_state: Mapping[int, int] | None = None
    """None stands for number: each state weighs itself."""
    period = ()

    def __hash__(self) -> int:
        return hash(tuple((self.of_state or {}).values()))

    def summands(self, rule: Rule) -> list[Summand]:
        weights = tuple(map(self.of_state.__getitem__, rule.states)) if self.of_state else None
        table = Table(np.arange(len(rule.states)), weights or rule.states)
        cells = map(rule.lattice.origin, range(rule.lattice.sites))
        return [Summand(cell, (cell,), table) for cell in cells]


class WeightedPattern(NamedTuple):
    """The weight is added once for each translate at which the cells hold their states."""

    cells: Pattern
    weight: int


@dataclass(frozen=True)
class Patterns(Density):
    """A weight for each of some patterns, on a lattice with coordinates. They must be anchored."""

    terms: tuple[WeightedPattern, ...]
    period: Size

    def summands(self, rule: Rule) -> list[Summand]:
        """A term of several cells is counted at the corner of its box, on site 0."""
        groups: dict[Cell, list[tuple[dict[Cell, int], int]]] = defaultdict(list)
        for pattern, weight in self.terms:
            states = {cell: rule.index[state] for cell, state in pattern}
            groups[(*corner(states), 0) if pattern[1:] else pattern[0][0]].append((states, weight))
        found = []
        for cell, terms in groups.items():
            cells = tuple(sorted({other for states, _ in terms for other in states}))
            is_small = sum(abs(weight) for _, weight in terms) < 2**62
            table = np.zeros((len(rule.states),) * len(cells), int if is_small else object)
            for states, weight in terms:
                table[tuple([states.get(other, slice(None)) for other in cells])] += weight
            found.append(Summand(cell, cells, Table.of(table)))
        return found


@dataclass(frozen=True)
class Written(Density):
    """A formula in the fields of nearby cells."""

    source: model.Density

    @property
    def period(self) -> Size:  # type: ignore[override]
        """That of the coordinates in the formula."""
        return self.source.period

    def summands(self, rule: Rule) -> list[Summand]:
        return [
            Summand((*place, 0), cells or ((*place, 0),), diagram)
            for place, (cells, diagram) in self.source.functions.items()
        ]


@dataclass(frozen=True)
class Law:
    """On every torus, the total after a step is in the relation to the sign times that before."""

    density: Density = Weights()
    sign: int = 1
    modulus: int = 0
    """Unless it is 0, totals are residues."""
    relation: Relation = "="
    in_mean: bool = False
    """Whether the total after the step is the expected one. If not, every outcome must obey.

    A mean is claimed only of tori on which no gain reads one cell twice.
    """
    order: int | None = None
    """If a search modulo a number found it: its least positive multiple that is trivial."""

    @property
    def period(self) -> Size:
        """The density's."""
        return self.density.period

    @property
    def never(self) -> str | None:
        """`gains` or `loses`, if it is an inequality."""
        return next((verb for verb, relation in NEVER.items() if relation == self.relation), None)

    @property
    def is_wider(self) -> bool:
        """Whether it says less than that every outcome obeys an equation."""
        return self.in_mean or self.relation != "="

    @property
    def terms(self) -> tuple[WeightedPattern, ...]:
        """Of a law on a window that a search found. Others have none."""
        return self.density.terms if isinstance(self.density, Patterns) else ()

    @property
    def window(self) -> Size:
        """The smallest that each term fits in."""
        return window_of(self.terms)

    @property
    def is_on_single_cells(self) -> bool:
        """Whether each term only weighs a state."""
        return all(len(term.cells) == 1 for term in self.terms)

    def weights(self, rule: Rule) -> Mapping[int, int] | None:
        """The weight of each state, if all that the law says is that their total is kept."""
        density = self.density if self.sign == 1 and self.relation == "=" else None
        if isinstance(density, Weights):
            return density.of_state or dict(zip(rule.states, rule.states, strict=True))
        return density.source.weights if isinstance(density, Written) else None

    @property
    def text(self) -> str | None:
        """Its density as its author wrote it, if that is a formula."""
        return self.density.source.text if isinstance(self.density, Written) else None


def staggerings(period: Size) -> list[tuple[int, ...]]:
    """Each a for which (−1)^(a·x) has this period. The first is 0."""
    return list(product(*[range(2 - side % 2) for side in period]))


def stagger(powers: tuple[int, ...], cell: Cell) -> int:
    """(−1)^(a·x) at a cell."""
    return 1 - 2 * (sum(a * x for a, x in zip(powers, cell, strict=False)) % 2)


def corner(cells: Iterable[Cell]) -> tuple[int, ...]:
    """The least value of each coordinate."""
    return tuple(map(min, zip(*cells, strict=True)))[:-1]


def extent(cells: Iterable[Cell]) -> Size:
    """The size of the smallest box that holds the cells."""
    return tuple([max(axis) - min(axis) + 1 for axis in zip(*cells, strict=True)])[:-1]


def window_of(terms: Iterable[WeightedPattern]) -> Size:
    """The smallest box that each term fits in."""
    extents = [extent(cell for cell, _ in term.cells) for term in terms]
    return tuple(map(max, zip(*extents, strict=True)))


def anchored(cells: Iterable[tuple[Cell, int]], period: Size) -> Pattern:
    """The translate by a multiple of the period whose corner lies in the first period."""
    cells = sorted(cells)
    low = corner(cell for cell, _ in cells)
    by = tuple([x - x % side for x, side in zip(low, period, strict=True)])
    return tuple([(relative(cell, by), state) for cell, state in cells])
