"""Which words of a presented group are equal: decided when asked, with evidence both ways.

No method decides this in every group. So two searches take turns, and the kernel rechecks
whatever either finds. Two words get the same name only with a derivation, and different names
only with an action that tells them apart.
"""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from ncca_prove import kernel
from ncca_prove.runtime.errors import InternalError, Undecided
from ncca_prove.space.groups.actions import Action, ActionSearch
from ncca_prove.space.groups.derivations import Enumeration
from ncca_prove.space.groups.words import Presentation, Word, inverse, reduced

EFFORTS = (500, 4_000, 32_000, 250_000)
"""How many letters each search may trace for one word, in each round."""


class Group:
    """What is known so far of one group."""

    def __init__(self, presentation: Presentation) -> None:
        self.presentation = presentation
        self._enumeration = Enumeration(presentation)
        self._search = ActionSearch(presentation)
        self._evidence: dict[str, list[Any]] = {
            "generators": list(presentation.generators),
            "relations": list(map(presentation.in_letters, presentation.relators)),
            "actions": [],
            "derivations": [],
        }
        self._checker = kernel.Group(self._evidence["generators"], self._evidence["relations"])
        self._names: dict[Word, Word] = {b"": b""}
        self._by_image: dict[Hashable, Word] = {}

    def name(self, word: Word) -> Word:
        """The first word that was asked about and is equal to this one. Raises Undecided."""
        if word not in self._names:
            short = reduced(word)
            while short not in self._names:
                # The empty word's image changes with each new action, and so shows a stale index.
                if self._image(b"") not in self._by_image:
                    self._by_image = {self._image(name): name for name in self._names.values()}
                rival = self._by_image.setdefault(self._image(short), short)
                if rival == short or self.is_trivial(short + inverse(rival)):
                    self._names[short] = rival
            self._names[word] = self._names[short]
        return self._names[word]

    def is_trivial(self, word: Word) -> bool:
        """Whether the word is 1, by evidence that the kernel has accepted. Raises Undecided."""
        word, efforts = reduced(word), iter(EFFORTS)
        letters = self._checker.word(self.presentation.in_letters(word))
        while letters not in self._checker.trivial:
            if self._image(word) != self._image(b""):
                return False
            if not (effort := next(efforts, 0)):
                raise Undecided(
                    f"whether the word {self.presentation.spelled(word)} is 1 in this group was "
                    "not decided: the search found neither a derivation from the relations, nor "
                    "permutations that obey them and tell it from 1"
                )
            if self._enumeration.derive(word, effort):
                self._accept_derivations()
            elif action := self._search.moving(word, effort) or self._enumeration.regular_action():
                self._accept_action(action)
        return True

    def evidence(self) -> dict[str, list[Any]]:
        """The presentation and all that was found, as a certificate gives them."""
        return {key: list(values) for key, values in self._evidence.items()}

    def _image(self, word: Word) -> Hashable:
        return self._checker.image(self._checker.word(self.presentation.in_letters(word)))

    def _accept_action(self, action: Action) -> None:
        with rechecked():
            self._checker.act(action)
        self._evidence["actions"].append(action)

    def _accept_derivations(self) -> None:
        spell, accepted = self.presentation.in_letters, self._evidence["derivations"]
        for word, product in self._enumeration.derivations[len(accepted) :]:
            factors = [[spell(conjugator), known, sign] for conjugator, known, sign in product]
            record = {"word": spell(word), "product": factors}
            with rechecked():
                self._checker.derive(record)
            accepted.append(record)


@contextmanager
def rechecked() -> Iterator[None]:
    """The kernel is given our own evidence here, so a rejection is a fault of ours."""
    try:
        yield
    except kernel.TooLarge as error:
        raise Undecided(f"the evidence about this group is past a limit: {error}") from None
    except kernel.Rejected as error:
        raise InternalError(f"the kernel rejected our evidence about a group: {error}") from None
