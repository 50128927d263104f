"""What the user says of the setting, by options and comments. It overrides the prose."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ncca_prove.formats.files import PathLike
from ncca_prove.formats.lattice_files import LatticeLike, load_lattice
from ncca_prove.manuscript.meaning.geometry import given_columns
from ncca_prove.manuscript.tex.symbols import cleaned
from ncca_prove.manuscript.tex.tokens import DIRECTIVE, Token, scanned
from ncca_prove.manuscript.tex.tree import Node, numeral
from ncca_prove.rules.states import parse_states
from ncca_prove.runtime.errors import InputError, located, quoted
from ncca_prove.runtime.words import GREEK
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.lattice import Lattice

REQUESTS = ("skip", "check", "assume")
"""The comments that are about the next statement alone."""
MAX_GIVEN_STATES = 100
_WORDS = "|".join(("lattice", "symmetry", "rule", "order", "states", "about", *REQUESTS))
_LETTERS = {name: letter for letter, name in GREEK.items()}


@dataclass(frozen=True)
class Setting:
    """None, or a missing fact, is left to the prose."""

    folder: PathLike = ""
    lattice: Lattice | None = None
    rule: str | None = None
    order: str | None = None
    """Of the rule's arguments."""
    facts: Mapping[Any, Any] = field(default_factory=dict)
    """`symmetry` and `states`, as a scope has them."""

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
        setting = cls(folder, None if lattice is None else load_lattice(lattice))
        if order is not None:
            order = ",".join(map(str, order)) if isinstance(order, list | tuple) else str(order)
            if setting.lattice:
                given_columns(order, setting.lattice)
        for word, rest in (("symmetry", symmetry), ("rule", rule), ("order", order)):
            setting = setting if rest is None else setting.obeying(word, rest)
        return setting

    def obeying(self, word: str, rest: str) -> "Setting":
        """After one part of a comment."""
        if word == "lattice":
            return replace(self, lattice=load_lattice(rest, self.folder))
        if word == "symmetry" and rest:
            name = (self.lattice or builtin_lattice("hex")).symmetry(rest).name
            return replace(self, facts={**self.facts, word: name})
        if word == "states" and rest:
            return replace(self, facts={**self.facts, word: _states(rest)})
        if word == "rule":
            return replace(self, rule=rule_name(rest))
        if word == "order" and rest:
            return replace(self, order=rest)
        if word == "about" and re.fullmatch(r"all( rules)?|rule [0-9]{1,100}", rest.lower()):
            return self
        if word in ("skip", "assume") or (word, rest) == ("check", ""):
            return self
        raise InputError(
            f"unknown order {quoted(f'{word} {rest}'.strip())}; a comment for this program is "
            "lattice NAME, symmetry NAME, rule NAME, order NAMES, states LIST, about all rules, "
            "about rule NUMBER, skip, check or assume"
        )


def orders(comment: Token) -> Iterator[tuple[str, str]]:
    """Each word with what follows it. An order and a list of states have commas of their own."""
    part = rf"(?:order|states)\b.*?(?=[,;] *(?:{_WORDS})\b|$)|[^,; ][^,;]*|^$"
    for found in re.findall(part, comment.text.removeprefix(DIRECTIVE), re.IGNORECASE):
        word, _, rest = found.strip().replace("=", " ", 1).partition(" ")
        yield word.lower(), rest.strip()
        if word.lower() in ("skip", "assume"):
            return  # The rest is the author's reason.


def obeyed(setting: Setting, comment: Token) -> Setting:
    with located(None, comment.line):
        for word, rest in orders(comment):
            setting = setting.obeying(word, rest)
    return setting


def rule_name(text: str) -> str:
    """`f`, `delta`, `\\delta` or `δ`, as a formula has it."""
    name = "".join(token.text for token in cleaned(scanned(text.strip().strip("$"))))
    if not re.fullmatch(r"[^\W\d_]{1,60}'*", stem := name.partition("_")[0]):
        raise InputError(f"{quoted(text)} is not a name of at most 60 letters and digits")
    return _LETTERS.get(stem, stem)


def _states(text: str) -> Node | None:
    if text.lower() == "any":
        return None
    if len(states := parse_states(text)) > MAX_GIVEN_STATES:
        raise InputError(f"a manuscript is limited to {MAX_GIVEN_STATES} states")
    return Node("set", "", tuple(map(numeral, states)))
