"""Linear identities between the entries of one rule, which the table check decides.

With f the weight of the next state, expand f by inclusion and exclusion around the background.
The rule conserves weight exactly when one equation between those terms holds for each pattern that
fits in a neighbourhood. Order the cells, and add up the equations of all the sub-patterns that keep
a pattern's first cell. The alternating signs cancel, and what is left says that adding the first
cell to the others changes the next total by its own weight. The two systems are equivalent and
fail first on the same patterns, but the second has a handful of terms in place of 2^n.

One identity covers all the patterns in a window: a cell of a neighbourhood and those after it. A
window that lies in another, once their first cells are moved together, needs none of its own.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeAlias

from ncca_prove.space.lattice import Cell, Lattice, relative
from ncca_prove.space.symmetry import Permutation

Arguments: TypeAlias = tuple[int | None, ...]
"""For each input of the rule, a variable, or None for the background. No variable stands twice.
A single argument means that state itself, with no rule applied."""


@dataclass(frozen=True)
class Identity:
    """Σ coefficient · weight(δ(arguments)) = 0, for all states of the variables.

    Variable i is input i of a cell at `site`, and some term holds them all. The coefficients add up
    to 0, so a constant may be added to all weights.
    """

    terms: tuple[tuple[int, Arguments], ...]
    site: int = 0

    @cached_property
    def variables(self) -> tuple[int, ...]:
        """In ascending order."""
        return tuple(sorted({v for _, arguments in self.terms for v in arguments if v is not None}))

    @property
    def mass(self) -> int:
        """No partial sum is further from 0 than this times the largest weight."""
        return sum(abs(coefficient) for coefficient, _ in self.terms)


@dataclass(frozen=True)
class Failure:
    """Values at which an identity is false."""

    identity: Identity
    values: Mapping[int, int]
    """The state index of each variable that is not at the background."""


@lru_cache(maxsize=16)
def conservation(lattice: Lattice) -> tuple[Identity, ...]:
    """What a rule that keeps its background must satisfy, those with the fewest variables first."""
    places = {
        frozenset(relative(cell, first) for cell in cells if cell >= first): (site, first)
        for site, cells in enumerate(lattice.neighbourhoods)
        for first in cells
    }
    identities = [
        _first_cell_added(lattice, *place)
        for window, place in places.items()
        if not any(window < other and min(window) == min(other) for other in places)
    ]
    return tuple(sorted(identities, key=lambda identity: len(identity.variables)))


def additivity(lattice: Lattice) -> Identity:
    """Each neighbour adds what it would add alone as the first neighbour."""
    own = _only(range(lattice.arity), lattice.centre)
    first = lattice.neighbour_indices[0]
    alone = [(-1, (*own[:first], i, *own[first + 1 :])) for i in lattice.neighbour_indices]
    return Identity((*alone, (lattice.degree - 1, own), (1, tuple(range(lattice.arity)))))


def invariance(permutation: Permutation) -> Identity:
    """Permuting the inputs changes nothing."""
    return Identity(((1, tuple(range(len(permutation)))), (-1, permutation)))


def _first_cell_added(lattice: Lattice, site: int, first: Cell) -> Identity:
    window = {cell: i for i, cell in enumerate(lattice.neighbourhoods[site]) if cell >= first}
    terms: list[tuple[int, Arguments]] = [(-1, (window[first],)), (1, (None,))]
    for reader, index in lattice.readers(first):
        seen = tuple([window.get(cell) for cell in lattice.inputs(reader)])
        terms += [(1, seen), (-1, (*seen[:index], None, *seen[index + 1 :]))]
    return Identity(tuple(terms), site)


def _only(variables: Iterable[int], kept: int) -> Arguments:
    return tuple([variable if variable == kept else None for variable in variables])
