"""Words in the generators of a group, and how people write them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import TypeAlias

from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_NESTING

MAX_GENERATORS = 26
MAX_RELATIONS = 400
MAX_WORD_LENGTH = 200

Word: TypeAlias = bytes
"""Letter 2i is generator i, and letter 2i + 1 is its inverse."""

NAME = r"[A-Za-z][A-Za-z0-9_]{0,19}"
_INVERSES = bytes(letter ^ 1 for letter in range(256))
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")
_TOKEN = re.compile(
    r"(?P<name>[A-Za-z][A-Za-z0-9_]*)|(?P<raised>⁻?[⁰¹²³⁴-⁹]+)"
    r"|\^\s*(?P<power>[-−]?[0-9]+|\{\s*[-−]?[0-9]+\s*\}|\(\s*[-−]?[0-9]+\s*\))|[0-9]+|\S"
)


def inverse(word: Word) -> Word:
    """The letters inverted, in the opposite order."""
    return word.translate(_INVERSES)[::-1]


def reduced(word: Word) -> Word:
    """The word with every letter that meets its inverse cancelled."""
    kept = bytearray()
    for letter in word:
        if kept and kept[-1] == letter ^ 1:
            kept.pop()
        else:
            kept.append(letter)
    return bytes(kept)


@dataclass(frozen=True)
class Presentation:
    """The group with these generators in which each of the relators is 1."""

    generators: tuple[str, ...]
    relators: tuple[Word, ...]

    def __str__(self) -> str:
        relations = ", ".join(map(self.as_power, self.relators))
        return f"<{', '.join(self.generators)} | {relations}>"

    def spelled(self, word: Word) -> str:
        """As `a^2 b^-1`. The empty word is `1`."""
        powers = []
        for letter, run in groupby(word):
            exponent = len(list(run)) * (-1 if letter % 2 else 1)
            powers.append(self.generators[letter // 2] + f"^{exponent}" * (exponent != 1))
        return " ".join(powers) or "1"

    def in_letters(self, word: Word) -> str:
        """As `a a b^-1`, which is all that the kernel reads."""
        return " ".join([self.generators[x // 2] + "^-1" * (x % 2) for x in word]) or "1"

    def as_power(self, word: Word) -> str:
        """As `(a b)^3` where the word repeats, and otherwise as `spelled` gives it."""
        period = (word * 2).find(word, 1)
        if not 1 < period < len(word):
            return self.spelled(word)
        return f"({self.spelled(word[:period])})^{len(word) // period}"


def read_relation(text: str, generators: Sequence[str]) -> list[Word]:
    """The relators of a word, a chain of equations, or a commutator `[u, v]`."""
    if pair := re.fullmatch(r"\s*\[([^][,]*),([^][,]*)\]\s*(?:=\s*1\s*)?", text):
        u, v = (read_word(word, generators) for word in pair.groups())
        sides = [reduced(u + v), reduced(v + u)]
    else:
        sides = [read_word(side, generators) for side in text.split("=")]
    if len(sides) == 1 or b"" in sides:
        relators = sides
    else:
        relators = [_within_limit(reduced(u + inverse(v))) for u, v in pairwise(sides)]
    return [relator for relator in relators if relator]


def read_word(text: str, generators: Sequence[str]) -> Word:
    """A product of generators, `1` and bracketed words, each with an optional power."""
    levels: list[list[Word]] = [[]]
    is_open = False  # Whether the last factor can take a power.
    for token in _TOKEN.finditer(text):
        factors, power = levels[-1], token["power"] or token["raised"]
        if token["name"]:
            factors += [bytes([2 * i]) for i in _generators_in(token[0], generators)]
        elif power and is_open:
            factors[-1] = _raised(factors[-1], power.translate(_SUPERSCRIPTS).strip("{}()"))
        elif token[0] == "1":
            factors.append(b"")
        elif token[0] == "(" and len(levels) <= MAX_NESTING:
            levels.append([])
        elif token[0] == ")" and len(levels) > 1 and factors:
            levels[-2].append(_within_limit(b"".join(factors)))
            levels.pop()
        elif token[0] not in "*·" or not factors or not text[token.end() :].strip():
            raise InputError(_unexpected(token[0]))
        is_open = not power and token[0] not in "(*·"
    if len(levels) > 1:
        raise InputError("a bracket is not closed")
    if not levels[0]:
        raise InputError("a word is missing; the identity is written 1")
    return reduced(_within_limit(b"".join(levels[0])))


def _generators_in(name: str, generators: Sequence[str]) -> list[int]:
    """A generator, or several run together if they can be parted in just one way."""
    if name in generators:
        return [generators.index(name)]
    partings: list[list[list[int]]] = [[[]]]
    for end in range(1, min(len(name), 20 * MAX_WORD_LENGTH) + 1):
        found = [
            [*parting, i]
            for i, generator in enumerate(generators)
            if name.endswith(generator, 0, end)
            for parting in partings[end - len(generator)]
        ]
        partings.append(found[:2])
    if len(partings) <= len(name) or not partings[-1]:
        raise InputError(
            f"unknown generator {quoted(name, 30)}; the generators are {', '.join(generators)}"
        )
    if len(partings[-1]) > 1:
        raise InputError(f"{quoted(name, 30)} can be read in two ways; put spaces in it")
    return partings[-1][0]


def _raised(word: Word, power: str) -> Word:
    exponent = int(power) if len(power) < 10 else 10**9
    times = min(abs(exponent), MAX_WORD_LENGTH + 1)
    return _within_limit((word if exponent > 0 else inverse(word)) * times)


def _within_limit(word: Word) -> Word:
    if len(word) > MAX_WORD_LENGTH:
        raise InputError(f"written out, it is longer than the limit of {MAX_WORD_LENGTH} letters")
    return word


def _unexpected(token: str) -> str:
    if token == "(":
        return f"brackets are nested deeper than the limit of {MAX_NESTING}"
    if token == "[":
        return "authors define [a, b] in two ways, so write it out unless it is a whole relation"
    if token == "^":
        return "^ needs a whole number after it, as in a^2 or a^-1"
    return f"unexpected {quoted(token, 30)}; a word looks like a b^-1 or (a b)^2"
