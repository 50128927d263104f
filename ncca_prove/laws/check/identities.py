"""Linear identities between the entries of some local functions, which the table check decides.

A gain is a divergence exactly when no pattern within one of its shapes changes its total (see
`layout.py`). Put the cells of a shape in any order. By induction on the size of the pattern, it is
enough that adding a pattern's first cell to the others never changes the total. That equation
fails first on the same patterns, and has two terms for each function that reads the cell.

One identity covers all the patterns in a window: a cell of a shape and those after it. A window
that lies in another, once their first cells are moved together, needs none of its own.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeAlias

from ncca_prove.laws.layout import Layout
from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.space.symmetry import Permutation

Arguments: TypeAlias = tuple[int | None, ...]
"""For each input of a function, a variable or None for the background. No variable stands twice."""


@dataclass(frozen=True)
class Identity:
    """Σ coefficient · function(arguments) = 0, for all labels of the variables.

    Variable i is input i of function number `host`, and some term holds them all. The coefficients
    of each function add up to 0, so a constant may be added to its values.
    """

    terms: tuple[tuple[int, int, Arguments], ...]
    """A coefficient, the number of a function, and its arguments."""
    host: int = 0

    @cached_property
    def variables(self) -> tuple[int, ...]:
        """In ascending order."""
        return tuple(sorted({v for *_, args in self.terms for v in args if v is not None}))


@dataclass(frozen=True)
class Failure:
    """Values at which an identity is false."""

    identity: Identity
    values: Mapping[int, int]
    """The label index of each variable that is not at the background."""


@lru_cache(maxsize=64)
def divergence(layout: Layout) -> tuple[Identity, ...]:
    """What functions on these shapes must satisfy, those with the fewest variables first."""
    windows: dict[object, dict[frozenset[Cell], tuple[int, Cell]]] = defaultdict(dict)
    for host, cells in enumerate(layout.shapes):
        for first in cells:
            window = frozenset([layout.lattice.relative(c, first) for c in cells if c >= first])
            windows[layout.place(first)][window] = host, first
    identities = [
        _first_cell_added(layout, *start)
        for alike in windows.values()
        for window, start in alike.items()
        if not any(window < other for other in alike)
    ]
    return tuple(sorted(identities, key=lambda identity: len(identity.variables)))


def additivity(lattice: Lattice) -> Identity:
    """Each neighbour adds what it would add alone as the first neighbour."""
    own = _only(range(lattice.arity), lattice.centre)
    first = lattice.neighbour_indices[0]
    alone = [(-1, 0, (*own[:first], i, *own[first + 1 :])) for i in lattice.neighbour_indices]
    every = tuple(range(lattice.arity))
    return Identity((*alone, (lattice.degree - 1, 0, own), (1, 0, every)))


def invariance(permutation: Permutation) -> Identity:
    """Permuting the inputs changes nothing."""
    return Identity(((1, 0, tuple(range(len(permutation)))), (-1, 0, permutation)))


def _first_cell_added(layout: Layout, host: int, first: Cell) -> Identity:
    window = {cell: i for i, cell in enumerate(layout.shapes[host]) if cell >= first}
    terms: list[tuple[int, int, Arguments]] = []
    for function, cells in layout.meeting([first]):
        seen = tuple(map(window.get, cells))
        without = tuple([None if variable == window[first] else variable for variable in seen])
        terms += [(1, function, seen), (-1, function, without)]
    return Identity(tuple(terms), host)


def _only(variables: Iterable[int], kept: int) -> Arguments:
    return tuple([variable if variable == kept else None for variable in variables])
