"""One group inside another, with the evidence that it is one-to-one.

No test of finitely many words shows that. A *retraction* does: a table by which the target's
letters move finitely many points, and each move writes a word of the source. If each relation
returns to its point and writes 1, what a word writes depends only on its element. If the image of
each generator returns to point 0 and writes that generator, h(g) writes g, and so determines it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from itertools import product
from typing import TypeAlias

from ncca_prove.simulation.encoding import Encoding
from ncca_prove.space.groups.cayley import CayleyGraph, cell_of, word_of
from ncca_prove.space.groups.quotients import GroupQuotient, finite_quotient, orbit
from ncca_prove.space.groups.words import Word, inverse
from ncca_prove.space.lattice import Cell

Retraction: TypeAlias = Mapping[tuple[int, int], tuple[int, Word]]
"""For a point and a letter of the target: the next point, and the source word that is written."""


def followed(table: Retraction, point: int, word: Word) -> tuple[int, Word, Word]:
    """The last point that a word is known to lead to, what it wrote, and its unread letters."""
    written = b""
    while word and (point, word[0]) in table:
        point, label = table[point, word[0]]
        written, word = written + label, word[1:]
    return point, written, word


def paths(lattice: CayleyGraph, steps: int) -> list[Word]:
    """Each product of so many neighbours."""
    return [b"".join(path) for path in product(lattice.words[1:], repeat=steps)]


@dataclass(frozen=True)
class Embedding(Encoding):
    """κ puts the source cell g at h(g), for a homomorphism h. All other cells are fillers."""

    source: CayleyGraph
    target: CayleyGraph
    _: KW_ONLY
    steps: int
    """h takes each neighbour to a product of so many."""
    images: tuple[Word, ...]
    """h of each generator."""
    retraction: Retraction

    def __str__(self) -> str:
        return ", ".join(f"{name} → {word}" for name, word in self.spelled.items())

    @property
    def spelled(self) -> dict[str, str]:
        """The image of each generator, as people write it."""
        words = map(self.target.presentation.spelled, self.images)
        return dict(zip(self.source.presentation.generators, words, strict=True))

    def mapped(self, word: Word) -> Word:
        """h of a word."""
        return b"".join(
            inverse(self.images[x // 2]) if x % 2 else self.images[x // 2] for x in word
        )

    def loops(self) -> Iterator[tuple[int, Word, Word]]:
        """Each point and word that must return there, with what it must write."""
        yield from ((0, image, bytes([2 * i])) for i, image in enumerate(self.images))
        yield from product(range(self.points), self.target.presentation.relators, [b""])

    def broken_word(self) -> Word | None:
        """A word of the target at which the evidence fails, or None if h is an embedding. The
        kernel has accepted the evidence for each equality of cells that this relies on."""
        for relator in map(self.mapped, self.source.presentation.relators):
            if self.target.at(relator) != self.target.origin():
                return relator
        letters = range(2 * len(self.target.presentation.generators))
        returns = [(p, bytes([x, x ^ 1]), b"") for p in range(self.points) for x in letters]
        for point, word, value in (*returns, *self.loops()):
            end, written, unread = followed(self.retraction, point, word)
            if unread or end != point or self.source.at(written) != self.source.at(value):
                return word
        return None

    @property
    def points(self) -> int:
        """How many the retraction has."""
        return 1 + max((end for end, _ in self.retraction.values()), default=0)

    def tag(self, cell: Cell) -> int:
        return 0

    def place(self, cell: Cell) -> Cell:
        return self.target.at(self.mapped(word_of(cell)))

    def tenant(self, cell: Cell) -> Cell | None:
        if (written := self.tenant_in_quotient(cell)) is None:
            return None
        tenant = self.source.at(word_of(written))
        return tenant if self.place(tenant) == self.target.at(word_of(cell)) else None

    def tenant_in_quotient(self, cell: Cell) -> Cell | None:
        point, written, _ = followed(self.retraction, 0, word_of(cell))
        return None if point else cell_of(written)

    def quotients(self) -> tuple[GroupQuotient, GroupQuotient]:
        """The target's has a cell for each cell of the source's and each point."""
        small, count = finite_quotient(self.source), self.points
        permutations = []
        for letter in range(0, 2 * len(self.target.presentation.generators), 2):
            moves = [self.retraction[point, letter] for point in range(count)]
            ends = product(small.words, moves)
            permutations.append([small.index(cell_of(g + w))[0] * count + p for g, (p, w) in ends])
        return small, orbit(self.target, permutations)

    def window(self) -> list[Cell]:
        return list(self.source.neighbourhoods[0])

    @property
    def has_fillers(self) -> bool:
        generators = range(len(self.target.presentation.generators))
        return any(self.tenant(cell_of(bytes([2 * i]))) is None for i in generators)

    def kinds(self) -> list[Cell]:
        """Those within reach of a code. Any other sees only fillers, and φ(a, a) = 0."""
        found = [self.target.origin()]
        near = {self.target.at(w) for n in range(self.steps) for w in paths(self.target, n + 1)}
        for cell in sorted(near):
            if not any(self.tenant(cell_of(word_of(cell) + inverse(word_of(k)))) for k in found):
                found.append(cell)
        return found
