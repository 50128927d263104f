"""Finite quotients of a group. They are to a Cayley graph what tori are to a periodic lattice."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ncca_prove import kernel
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.groups.actions import Action, ActionSearch
from ncca_prove.space.groups.cayley import CayleyGraph, cell_of, word_of
from ncca_prove.space.groups.derivations import Enumeration
from ncca_prove.space.groups.group import rechecked
from ncca_prove.space.groups.words import Word, inverse, reduced
from ncca_prove.space.lattice import Cell
from ncca_prove.space.torus import Quotient

USUAL_ORDER = 500
MAX_ORDER = 50_000
_TRIES = 24
_EFFORT = 2_000


@dataclass(frozen=True)
class GroupQuotient(Quotient):
    """The group that some permutations generate, which obey the relations."""

    lattice: CayleyGraph
    permutations: Action = field(hash=False)
    """One for each generator."""
    words: tuple[Word, ...]
    """A shortest word for each element, the identity first."""
    moves: NDArray[np.intp] = field(compare=False)
    """For each letter x and each element g, the index of g·x."""

    def __str__(self) -> str:
        return f"order {len(self.words):,}"

    @property
    def cycles(self) -> dict[str, str]:
        """Each generator's permutation in cycle notation, on the points 1, 2, …."""
        names = self.lattice.presentation.generators
        return dict(zip(names, map(_in_cycles, self.permutations), strict=True))

    def cells(self) -> Iterator[Cell]:
        """Under their shortest words, which need not be the lattice's own names for them."""
        return map(cell_of, self.words)

    def index(self, cell: Cell) -> tuple[int, ...]:
        return int(self._times(0, cell)), 0

    def read(self, array: NDArray[Any], offset: Cell) -> NDArray[Any]:
        return array[..., self._times(np.arange(len(self.words)), offset), 0]

    def _times(self, elements: Any, cell: Cell) -> Any:
        for letter in word_of(cell):
            elements = self.moves[letter, elements]
        return elements


def finite_quotient(lattice: CayleyGraph, most: int = USUAL_ORDER) -> GroupQuotient:
    """One with at most so many elements, and always the same. Short words are parted first."""
    if not 2 <= most <= MAX_ORDER:
        raise InputError(f"a quotient of a group has from 2 cells to the limit of {MAX_ORDER:,}")
    presentation = lattice.presentation
    count = len(presentation.generators)
    best = GroupQuotient(lattice, (1,), [[]] * count, (b"",), np.zeros((2 * count, 1), np.intp))
    search, enumeration = ActionSearch(presentation), Enumeration(presentation)

    def actions() -> Iterator[Action | None]:
        yield from lattice.evidence["actions"]
        tried: set[Word] = set()
        while len(tried) < _TRIES and 2 * len(best.words) <= most:
            loops = (w for w in islice(_loops(best), 20 * _TRIES) if w not in tried)
            if not (word := next((w for w in loops if not enumeration.derive(w, _EFFORT)), b"")):
                return
            tried.add(word)
            yield search.moving(word, _EFFORT)

    for action in filter(None, actions()):
        pairs = zip(best.permutations, action, strict=True)
        joined = [[*p, *(len(p) + x for x in q)] for p, q in pairs]
        larger = _generated(lattice, joined, most)
        if larger and len(larger.words) > len(best.words):
            best = larger
    if len(best.words) == 1:
        raise InputError(f"no quotient of {lattice.name} was found with at most {most:,} cells")
    with rechecked():
        evidence = lattice.evidence
        kernel.Group(evidence["generators"], evidence["relations"]).act(best.permutations)
    return best


def orbit(lattice: CayleyGraph, permutations: Action) -> GroupQuotient:
    """The points that 0 is taken to. They are the cosets of a subgroup, normal or not."""
    return cast(GroupQuotient, _generated(lattice, permutations, len(permutations[0]), (0,)))


def _generated(
    lattice: CayleyGraph, permutations: Action, most: int, points: tuple[int, ...] = ()
) -> GroupQuotient | None:
    """None if the permutations have more products than that, on these points or else on all."""
    letters = [q for p in permutations for q in (p, np.argsort(p).tolist())]
    elements, words = [points or tuple(range(len(letters[0])))], [b""]
    numbers, moves = {elements[0]: 0}, []
    for word, element in zip(words, elements, strict=True):
        check_time()
        for letter, images in enumerate(letters):
            product = tuple([images[point] for point in element])
            if product not in numbers:
                numbers[product] = len(elements)
                elements.append(product)
                words.append(word + bytes([letter]))
            moves.append(numbers[product])
        if len(elements) > most:
            return None
    table = np.reshape(moves, (len(words), -1)).T
    return GroupQuotient(lattice, (len(words),), permutations, tuple(words), table)


def _in_cycles(images: list[int]) -> str:
    text, seen = "", set()
    for point in range(len(images)):
        cycle = []
        while point not in seen and images[point] != point:
            seen.add(point)
            cycle.append(str(point + 1))
            point = images[point]
        text += f"({' '.join(cycle)})" if cycle else ""
    return text or "()"


def _loops(quotient: GroupQuotient) -> Iterator[Word]:
    """Words that are 1 in the quotient, roughly the shortest first."""
    words = quotient.words
    for word, ends in zip(words, quotient.moves[::2].T.tolist(), strict=True):
        loops = (word + bytes([2 * i]) + inverse(words[end]) for i, end in enumerate(ends))
        yield from filter(None, map(reduced, loops))
