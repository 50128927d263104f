"""What Lean has to be shown about a group: that some words are equal, and that others are not.

Both come from the evidence with which the group named its cells.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from ncca_prove.lean.document import Scope
from ncca_prove.lean.geometry import GroupGeometry
from ncca_prove.lean.source import listed
from ncca_prove.runtime.errors import InternalError
from ncca_prove.space.groups.cayley import explored, word_of
from ncca_prove.space.groups.words import Word, inverse, reduced
from ncca_prove.space.lattice import Cell


class Evidence:
    """Writes each derivation and each action into the group's namespace when first needed."""

    def __init__(self, scope: Scope, geometry: GroupGeometry) -> None:
        self._scope, self._geometry = scope.file.on(scope.lattice), geometry
        self._presentation = geometry.lattice.presentation
        self._group = explored(self._presentation, geometry.lattice.words)[0]

    def same(self, word: Word, cell: Cell) -> str:
        """A proof of `Same`: on every space, the word leads where the cell's name does."""
        factors = []
        if gap := reduced(word + inverse(word_of(cell))):
            if not self._group.is_trivial(gap):
                raise InternalError("two words that were taken for one cell are not")
            evidence = self._group.evidence()
            known = evidence["relations"] + [record["word"] for record in evidence["derivations"]]
            index = known.index(self._presentation.in_letters(gap))
            factors.append(("[]", self._loop(index, evidence)))
        words = map(self._geometry.word, (word, word_of(cell)))
        return f"Loop.same {' '.join(words)} {listed(factors)}"

    def placed(self, cells: Sequence[Cell]) -> str:
        """The cells, on a product of actions that tells all their readers apart."""
        self._scope.include("spaces")
        lattice = self._scope.lattice
        readers = dict.fromkeys(word_of(r) for cell in cells for r, _ in lattice.readers(cell))
        actions = [_with_inverses(action) for action in self._group.evidence()["actions"]]
        ends = {
            (number, point): [_walked(action, point, word) for word in readers]
            for number, action in enumerate(actions)
            for point in range(len(action[0]))
        }
        space, start = "", 0
        seen: Sequence[object] = [0] * len(readers)
        while (parted := len(set(seen))) < len(readers):
            number, point = max(ends, key=lambda k: len(set(zip(seen, ends[k], strict=True))))
            seen = list(zip(seen, ends[number, point], strict=True))
            if len(set(seen)) == parted:
                raise InternalError("no action tells two readers apart")
            name = self._action(number, actions[number])
            space = f"({space}.times {name})" if space else name
            start = start * len(actions[number][0]) + point
        words = (self._geometry.word(word_of(cell)) for cell in cells)
        return f"(Placed.of {space} {start} {listed(words)})"

    def _loop(self, index: int, evidence: dict[str, list[Any]]) -> str:
        """The relations come first, then the derived words."""
        relations, derivations = evidence["relations"], evidence["derivations"]
        needed = {index}
        for later in reversed(range(len(relations), index + 1)):
            if later in needed:
                needed.update(i for _, i, _ in derivations[later - len(relations)]["product"])
        for i in sorted(needed):
            if i < len(relations):
                value = f".relation {self._read(relations[i])}"
            else:
                record = derivations[i - len(relations)]
                factors = (
                    (self._read(by), f"loop{known}" + ".inverse" * (sign < 0))
                    for by, known, sign in record["product"]
                )
                value = f".derived {self._read(record['word'])}\n  {listed(factors)}"
            self._scope.prove_once(f"def loop{i} : Loop := {value}")
        return f"loop{index}"

    def _action(self, number: int, images: Iterable[list[int]]) -> str:
        rows = dict(zip(self._geometry.letters, images, strict=True))
        cases = "".join(f"\n  | .{letter} => {listed(row)}" for letter, row in rows.items())
        size = len(next(iter(rows.values())))
        self._scope.prove_once(f"def action{number} : Space := .ofTable {size} fun{cases}")
        return f"action{number}"

    def _read(self, text: str) -> str:
        """A word as the evidence spells it."""
        spell = self._presentation.in_letters
        letters = {spell(bytes([i])): i for i in range(len(self._geometry.letters))}
        return self._geometry.word(letters[each] for each in text.split() if each != "1")


def _with_inverses(permutations: Sequence[list[int]]) -> list[list[int]]:
    """One for each letter."""
    return [q for p in permutations for q in (p, sorted(range(len(p)), key=p.__getitem__))]


def _walked(action: Sequence[Sequence[int]], point: int, word: Word) -> int:
    for letter in word:
        point = action[letter][point]
    return point
