"""The Cayley graph of a group, as a lattice: cell g reads g, then g·n for each neighbour n."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import Any, NoReturn, cast

from ncca_prove import kernel
from ncca_prove.runtime.errors import InternalError
from ncca_prove.space.groups.group import Group, rechecked
from ncca_prove.space.groups.words import Presentation, Word, inverse
from ncca_prove.space.lattice import Cell, Lattice, T


class _Element(bytes):
    """A word after its length, so that short words sort first. It cannot pass for a coordinate."""

    def __add__(self, other: object) -> NoReturn:
        raise InternalError("a cell of a group was treated as coordinates")


def cell_of(word: Word) -> Cell:
    """The cell with this name. Only the names that `Group.name` gives can be compared."""
    return cast(Cell, (_Element(len(word).to_bytes(2) + word), 0))


def word_of(cell: Cell) -> Word:
    """The inverse of `cell_of`."""
    return cast(bytes, cell[0])[2:]


@dataclass(frozen=True)
class CayleyGraph(Lattice):
    """Build one with `lattice_from_data` or `builtin_lattice`, which check it.

    Translation is multiplication on the left. Each cell that a method returns has been told apart
    from all earlier ones, or shown to be one of them. Where neither can be done it is Undecided.
    """

    presentation: Presentation

    @property
    def words(self) -> tuple[Word, ...]:
        """The inputs of the identity: the empty word, then the neighbours."""
        return tuple(map(word_of, self.neighbourhoods[0]))

    @property
    def graph(self) -> object:
        spell = self.presentation.spelled
        return str(self.presentation), tuple(map(spell, self.words))

    @property
    def evidence(self) -> dict[str, list[Any]]:
        """The lattice as a certificate gives it. That settles each word a·b⁻¹·c·d⁻¹ in inputs."""
        return explored(self.presentation, self.words)[1]

    def at(self, word: Word) -> Cell:
        """The cell that a word leads to from the identity."""
        if word not in self._cells:
            self._cells[word] = cell_of(self._group.name(word.translate(self._involutions)))
        return self._cells[word]

    def shifted(self, cell: Cell, by: Cell) -> Cell:
        return self.at(word_of(by) + word_of(cell))

    def relative(self, cell: Cell, to: Cell) -> Cell:
        return self.at(inverse(word_of(to)) + word_of(cell))

    def distance(self, cell: Cell, other: Cell) -> int:
        return len(word_of(self.relative(cell, other)))

    def written(self, cell: Cell) -> str:
        return self.presentation.spelled(word_of(cell))

    def normalised(self, pattern: Mapping[Cell, T]) -> tuple[tuple[Cell, T], ...]:
        """Among the inputs of the identity if it fits there, which needs only short words."""
        inputs = self.neighbourhoods[0]
        views = [
            tuple(sorted([(inputs[i], x) for i, x in zip(seen, pattern.values(), strict=True)]))
            for seen in self.observers(pattern).values()
        ]
        return min(views) if views else super().normalised(pattern)

    def __getstate__(self) -> dict[str, Any]:
        """Another process names cells by its own group, so that equal lattices still agree."""
        return {key: self.__dict__[key] for key in self.__dataclass_fields__}

    @cached_property
    def _cells(self) -> dict[Word, Cell]:
        return {}

    @cached_property
    def _group(self) -> Group:
        return explored(self.presentation, self.words)[0]

    @cached_property
    def _involutions(self) -> bytes:
        """Writes a for a⁻¹ where they are equal, so that a cell is named by its path."""
        letters = [w for w in self.words if len(w) == 1 and self._group.name(inverse(w)) == w]
        return bytes.maketrans(b"".join(map(inverse, letters)), b"".join(letters))


@cache
def explored(presentation: Presentation, inputs: Sequence[Word]) -> tuple[Group, dict[str, Any]]:
    """The one group that names the cells of all equal lattices, and its evidence on short cycles.

    Cells within two steps are named in a fixed order, so their names never vary.
    """
    group = Group(presentation)
    steps = [group.name(word) for word in (*inputs, *map(inverse, inputs))]
    for word in sorted((u + v for u, v in product(dict.fromkeys(steps), repeat=2)), key=len):
        group.name(word)
    # The kernel compares each reader a·b⁻¹ with the first that the actions do not tell it from.
    firsts: dict[Word, Word] = {}
    for reader in (a + inverse(b) for a, b in product(inputs, repeat=2)):
        group.is_trivial(reader + inverse(firsts.setdefault(group.name(reader), reader)))
    evidence = group.evidence() | {"neighbours": list(map(presentation.in_letters, inputs[1:]))}
    with rechecked():
        kernel.CayleyGraph(evidence)
    return group, evidence
