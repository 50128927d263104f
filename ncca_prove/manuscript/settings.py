"""The lattice, symmetry, rule's name and order of arguments at each place in a manuscript.

A comment in the manuscript comes first, then an option, and last what the prose suggests.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from lark import Token as Word

from ncca_prove.formats.files import PathLike
from ncca_prove.formats.lattice_files import LatticeLike, load_lattice
from ncca_prove.manuscript.order import given_columns
from ncca_prove.manuscript.passages import Passage
from ncca_prove.manuscript.prose import Prose
from ncca_prove.manuscript.tokens import DIRECTIVE, Token
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_INPUTS
from ncca_prove.script.syntax import plain_name
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry

_PLANE_ARITIES = (4, 5, 7, 9)


@dataclass
class Setting:
    """What the user has said so far. None is left to the prose."""

    lattice: Lattice | None
    symmetry: str | None
    rule: str | None
    folder: PathLike
    order: str | None = None
    """Of the rule's arguments."""
    requests: set[str] = field(default_factory=set)
    """`skip` or `check`, for the display at hand."""

    @classmethod
    def given(
        cls,
        lattice: LatticeLike | None,
        symmetry: str | None,
        rule: str | None,
        order: str | Sequence[str] | None,
        folder: PathLike,
    ) -> "Setting":
        """From the options. A lattice file that a comment names is relative to the folder."""
        loaded = None if lattice is None else load_lattice(lattice)
        group = None if symmetry is None else _symmetry(symmetry, loaded)
        if order is not None:
            order = ",".join(map(str, order)) if isinstance(order, list | tuple) else str(order)
            if loaded:
                given_columns(order, loaded)
        return cls(loaded, group, None if rule is None else _rule_name(rule), folder, order)

    def obey(self, passage: Passage) -> None:
        """Take in the comments that come before a passage."""
        self.requests = set()
        for comment in passage.directives:
            with _at(comment):
                for word, rest in _parts(comment):
                    self._obey(word, rest)

    def lattice_for(self, arity: int | None, passage: Passage, prose: Prose) -> Lattice:
        """Raises InputError, with the reason to skip the equation, if none fits."""
        if self.lattice:
            return self.lattice
        is_line = arity is not None and 2 <= arity <= MAX_INPUTS
        for name in prose.lattices(passage) + ["line"] * (arity not in _PLANE_ARITIES):
            if name != "line" or is_line:
                lattice = builtin_lattice(f"line:{arity}" if name == "line" else name)
                if arity in (None, lattice.arity):
                    return lattice
        raise InputError(
            "its lattice is not known; give it as an option, or as % ncca: lattice hex"
        )

    def symmetry_for(self, lattice: Lattice, passage: Passage, prose: Prose) -> Symmetry:
        """One that the prose suggests counts only if the lattice has it."""
        suggested = prose.symmetry(passage)
        known = [symmetry.name for symmetry in lattice.symmetries]
        return lattice.symmetry(
            self.symmetry or (suggested if suggested in known else None) or "none"
        )

    def _obey(self, word: str, rest: str) -> None:
        if word == "lattice":
            self.lattice = load_lattice(rest, self.folder)
        elif word == "symmetry" and rest:
            self.symmetry = _symmetry(rest, self.lattice)
        elif word == "rule":
            self.rule = _rule_name(rest)
        elif word == "order" and rest:
            self.order = rest
        elif word == "skip" or (word, rest) == ("check", ""):
            self.requests.add(word)
        else:
            raise InputError(
                f"unknown order {quoted(f'{word} {rest}'.strip())}; a comment for this program is "
                "lattice NAME, symmetry NAME, rule NAME, order NAMES, skip or check"
            )


def rules_in_comments(passages: list[Passage]) -> Iterator[str]:
    """All that are named, wherever."""
    for comment in (comment for passage in passages for comment in passage.directives):
        with _at(comment):
            yield from (_rule_name(rest) for word, rest in _parts(comment) if word == "rule")


def _parts(comment: Token) -> Iterator[tuple[str, str]]:
    """Each word with what follows it. The names of an order have commas of their own."""
    part = r"order\b.*?(?=[,;] *(?:lattice|symmetry|rule|skip|check)\b|$)|[^,; ][^,;]*|^$"
    for found in re.findall(part, comment.text.removeprefix(DIRECTIVE)):
        word, _, rest = found.strip().replace("=", " ", 1).partition(" ")
        yield (word := word.lower()), rest.strip()
        if word == "skip":
            return  # The rest is the author's reason.


@contextmanager
def _at(comment: Token) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.file, error.line or comment.line) from None


def _symmetry(name: str, lattice: Lattice | None) -> str:
    """A symmetry of the lattice, or a usual one if there is no lattice yet."""
    return (lattice or builtin_lattice("hex")).symmetry(name).name


def _rule_name(text: str) -> str:
    """`f`, `\\delta` or `δ`, in the spelling of the proof language."""
    return plain_name(Word("NAME", text.strip().strip("$")))
