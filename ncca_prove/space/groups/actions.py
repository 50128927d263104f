"""Evidence that a word is not 1: permutations that obey the relations, and in which it moves a
point. They are found by filling in a table of images and backtracking. None of it is trusted."""

import random
from collections.abc import Iterator
from typing import TypeAlias

from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.groups.words import Presentation, Word, inverse

DEGREES = (2, 3, 4, 5, 6, 8, 12, 16, 24, 32, 64, 256)

Action: TypeAlias = list[list[int]]
"""For each generator, the image of each point. A word acts letter by letter, from the left."""
Table: TypeAlias = list[list[int]]
"""For each point, its image under each letter, or −1 while that is open."""


class ActionSearch:
    """Searches for actions of one group. The same calls give the same actions on any machine."""

    def __init__(self, presentation: Presentation) -> None:
        self._letters = 2 * len(presentation.generators)
        self._loops: list[dict[Word, None]] = [{} for _ in range(self._letters)]
        for relator in presentation.relators:
            for cut in range(len(relator)):
                for loop in (turned := relator[cut:] + relator[:cut], inverse(turned)):
                    self._loops[loop[0]][loop] = None
        self._random = random.Random(0).random
        self._effort = 0

    def moving(self, word: Word, effort: int) -> Action | None:
        """An action in which the word moves point 0, tracing about so many letters per degree."""
        for degree in DEGREES:
            # Random images tell many other words apart too. Fixed points obey more relations.
            for prefers_fixed in (False, True):
                self._effort = effort
                if table := self._search(word, degree, prefers_fixed):
                    return [list(images) for images in zip(*table, strict=True)][::2]
                if self._effort > 0:
                    break
        return None

    def _search(self, word: Word, degree: int, prefers_fixed: bool) -> Table | None:
        stack = [iter([[[-1] * self._letters]])]
        while stack and self._effort > 0:
            check_time()
            if (table := next(stack[-1], None)) is None:
                stack.pop()
                continue
            point, count = _followed(table, 0, word)
            gaps = ((p, row.index(-1)) for p, row in enumerate(table) if -1 in row)
            if count < len(word) or point != 0:
                gap = (point, word[count]) if count < len(word) else next(gaps, None)
                if gap is None:
                    return table
                stack.append(self._extensions(table, *gap, degree, prefers_fixed))
        return None

    def _extensions(
        self, table: Table, point: int, letter: int, degree: int, prefers_fixed: bool
    ) -> Iterator[Table]:
        """The table with each possible image of the point, a new point last."""
        images = [p for p, row in enumerate(table) if row[letter ^ 1] < 0]
        images.sort(key=lambda p: 0 if prefers_fixed and p == point else self._random())
        for image in images + [len(table)] * (len(table) < degree):
            larger = [row.copy() for row in table] + [[-1] * self._letters] * (image == len(table))
            self._effort -= len(larger)
            if self._set(larger, point, letter, image):
                yield larger

    def _set(self, table: Table, point: int, letter: int, image: int) -> bool:
        """Enter an image and all that the relators then force. False if they cannot hold."""
        pending = [(point, letter, image)]
        for point, letter, image in pending:
            if table[point][letter] == image:
                continue
            if table[point][letter] >= 0 or table[image][letter ^ 1] >= 0:
                return False
            table[point][letter], table[image][letter ^ 1] = image, point
            for loop in self._loops[letter]:
                end, ahead = _followed(table, point, loop)
                start, behind = _followed(table, point, inverse(loop[ahead:]))
                self._effort -= 1 + ahead + behind
                if ahead + behind == len(loop) - 1:
                    pending.append((end, loop[ahead], start))
                elif ahead + behind == len(loop) and start != end:
                    return False
        return True


def _followed(table: Table, point: int, word: Word) -> tuple[int, int]:
    """The last point that the word is known to lead to, and after how many letters."""
    for count, letter in enumerate(word):
        if (image := table[point][letter]) < 0:
            return point, count
        point = image
    return point, len(word)
