"""A formula's text before it is parsed: slips that have a known cause, and long sums."""

import keyword
import math
import re
from collections.abc import Iterator
from itertools import pairwise

from ncca_prove.rules.expressions import MAX_DEPTH
from ncca_prove.rules.states import grouped_digits

_TOKEN = re.compile(r"#.*|[\d.]+[eE][-+]\d+|[\w.]+|[<>=!]=|=[<>]|<>|&&|\|\||\S")
_CLOSES = {")": "(", "]": "["}
_MEANT = {
    **dict.fromkeys(("=>", "≥", "⩾"), ">="),
    **dict.fromkeys(("=<", "≤", "⩽"), "<="),
    **dict.fromkeys(("<>", "≠"), "!="),
    **dict.fromkeys(("&&", "∧"), "and"),
    **dict.fromkeys(("||", "∨"), "or"),
    **dict.fromkeys(("!", "¬"), "not"),
    **dict.fromkeys(("×", "·", "⋅"), "*"),
    **dict.fromkeys(("–", "—"), "-"),
    "⊕": "^",
    "÷": "//",
    "?": "a if condition else b",
}
_LONG_SUM = 200


def slips(text: str) -> Iterator[tuple[int, str]]:
    """The place and cause of each fault that Python's parser would miss or name badly.

    Brackets are among them: `a) + (b` would pass, inside the brackets that the reader adds.
    """
    opened: list[tuple[re.Match[str], list[int]]] = []
    for token in _tokens(text):
        word, place = token[0], token.start()
        if word in _MEANT:
            yield place, f"{word} is not in the formula language; write {_MEANT[word]}"
        elif product := re.fullmatch(r"(\d+)([A-Za-z])", word):
            yield place, f"a product needs its *, as in {product[1]} * {product[2]}"
        elif word in _CLOSES.values():
            opened.append((token, []))
            if len(opened) > MAX_DEPTH:
                yield place, f"the formula is nested deeper than the limit of {MAX_DEPTH}"
        elif word == "," and opened:
            opened[-1][1].append(place)
        elif word in _CLOSES:
            if opened and opened[-1][0][0] == _CLOSES[word]:
                yield from _commas_in_numbers(text, opened.pop()[1], is_list=word == "]")
            else:
                yield place, f"this {word} closes no bracket"
        elif word == ",":
            yield from _commas_in_numbers(text, [place], is_list=False)
    for bracket, _ in opened[-1:]:
        yield bracket.start(), f"this {bracket[0]} is never closed"


def _commas_in_numbers(text: str, commas: list[int], is_list: bool) -> Iterator[tuple[int, str]]:
    """Those of one bracket that may be part of a number, as in `min(1,000, c)` or `min(c, 0,5)`."""
    is_spaced = any(text[place + 1 : place + 2].isspace() for place in commas)
    for number in re.finditer(r"(?<![\w.])\d+(?=(,\d+))", text) if commas else ():
        if number.end() in commas:
            written = number[0] + number[1]
            if cause := grouped_digits(written, in_list=is_list and not is_spaced):
                yield number.start(), cause
            elif is_spaced and not is_list:
                advice = "a decimal has a point, and two numbers need a blank between"
                yield number.start(), f"{written} looks like a decimal; {advice}"


def regrouped(text: str) -> tuple[str, list[int]]:
    """The text with long sums cut into brackets, and the place from which each letter came.

    Python makes a sum into a tree as deep as the sum is long, and each version of it gives up at
    another depth. `a - b + c - d` has the value of `a + (0 - b + c) - d`.
    """
    letters, sums = list(text), list(_sums(text))
    for signs in sums if sum(map(len, sums)) > _LONG_SUM else ():
        for start, end in pairwise(signs[:: math.isqrt(len(signs))] if len(signs) > 8 else ()):
            letters[start - 1] += "+(0"
            letters[end - 1] += ")"
    return "".join(letters), [place for place, piece in enumerate(letters) for _ in piece]


def _sums(text: str) -> Iterator[list[int]]:
    """For each sum, the places of the signs between its terms. The brackets must match."""
    levels: list[list[int]] = [[]]
    follows_operand = False
    for token in _tokens(text):
        word = token[0]
        is_keyword = keyword.iskeyword(word) and word not in ("True", "False")
        is_operand = f"_{word}".isidentifier() and not is_keyword
        if word in _CLOSES.values():
            levels.append([])
        elif word in _CLOSES:
            yield levels.pop()
        elif word in ("+", "-"):
            levels[-1] += [token.start()] * follows_operand
        elif not is_operand and word not in ("*", "/", "%", "~"):
            yield levels[-1]
            levels[-1] = []
        follows_operand = is_operand or word in _CLOSES
    yield from levels


def _tokens(text: str) -> Iterator[re.Match[str]]:
    return (token for token in _TOKEN.finditer(text) if not token[0].startswith("#"))
