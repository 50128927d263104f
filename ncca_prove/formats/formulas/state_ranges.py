"""A formula's states, where they are a range whose ends may depend on parameters."""

import re
import unicodedata
from collections.abc import Container

from ncca_prove.formats.formulas.language import Locate, Scope, read_expression
from ncca_prove.rules.expressions import Expression, fault, operation
from ncca_prove.rules.formula import Interval
from ncca_prove.rules.states import grouped_digits, real_ends
from ncca_prove.runtime.errors import InputError, quoted

NAME = re.compile(r"\b[^\W\d]\w*\b(?!\s*\()")

_INTEGERS = re.compile(r"(?i:(all )?(integers?|ints?))|ZZ?")
_ADVICE = {
    r"(?i:reals?|rationals?|floats?|doubles?|fractions?|decimals?|complex|continuous|fuzzy|pi)": (
        "states are integers, or real as in reals, [0, 1] or [0, inf)"
    ),
    r"(?i:naturals?|nats?|whole|positives?|negatives?|nonnegative|u?int\d*|integers?)": (
        "write 0.. or 1.. for the integers from there on, or integers for all"
    ),
    r"(?i:inf|infty|infinity|infinite|oo|unbounded)": "leave an end open, as in 0.. or ..0",
    r"(?i:bool|booleans?|bits?|binary|ternary|bytes?|digits?|even|odd|primes?)": (
        "list the states, or give a range such as 0..1"
    ),
}
"""For each kind of word that names numbers. Such a word is never a parameter."""
_SETS = re.compile(r"([NZQRC])\1?(_?\d+|_[a-z]|[+*])?|(GF|F)_?\d+")


def is_integers(text: str, parameters: Container[str] = ()) -> bool:
    """Whether the text names all the integers."""
    word = unicodedata.normalize("NFKC", text.strip())
    return _INTEGERS.fullmatch(word) is not None and (len(word) > 2 or word not in parameters)


def check_words(text: str, parameters: Container[str]) -> None:
    """Refuse a name for a set of numbers. One such as `N` may be declared as a parameter."""
    plain = unicodedata.normalize("NFKC", text.strip())
    for word in NAME.findall(plain):
        for kind, advice in _ADVICE.items():
            if re.fullmatch(kind, word):
                raise InputError(f"{quoted(word)} is not read as a parameter; {advice}")
    if _SETS.fullmatch(plain) and plain not in parameters:
        raise InputError(
            f"{quoted(text)} looks like the name of a set of numbers; "
            "write the states as in 0..9, 0..L, 0.., integers, reals or [0, 1]"
        )


def read_real_interval(text: str, scope: Scope, place: Locate) -> tuple[Interval, str]:
    """The ends and the brackets of `reals`, `[0, L]`, `(0, 1/2]` or `[0, inf)`."""
    left, low, high, right = real_ends(text)
    check_words(f"({low}, {high})", scope.names)
    ends = _end(low, text.find(low), scope, place), _end(high, text.rfind(high), scope, place)
    return Interval(*ends), left + right


def read_interval(text: str, scope: Scope, place: Locate) -> Interval:
    """`0..L`, `0..`, `..0`, `integers`, or the number of states."""
    if is_integers(text, scope.names):
        return Interval(None, None)
    check_words(text, scope.names)
    low, dots, high = text.partition("..")
    if slip := re.fullmatch(r"\s*([-−]?\d+)\s*(?:[-−–—:…]|\.{3,}|\.\.[=<]|to\b)\s*(\w*)\s*", text):
        raise InputError(f"a range has two dots, as in {slip[1]}..{slip[2]}; found {quoted(text)}")
    if ".." in high or high.startswith(".") or re.search(r"[:…]|^\s*(range|[\[{])", text):
        raise InputError(f"a range is written as in 0..L, or if real [0, L]; found {quoted(text)}")
    if "," in text and "(" not in text:
        cause = f"the states are a list of integers, or one range; found {quoted(text)}"
        raise InputError(grouped_digits(text) or cause)
    if "^" in text:
        raise InputError("^ is exclusive or, and not a power; write the number out")
    if not dots:
        return Interval(0, operation("+", of_parameters(text, scope, place), -1))
    return Interval(_end(low, 0, scope, place), _end(high, len(low) + 2, scope, place))


def _end(text: str, start: int, scope: Scope, place: Locate) -> Expression | None:
    return of_parameters(text, scope, lambda at: place(start + at)) if text.strip() else None


def of_parameters(text: str, scope: Scope, place: Locate) -> Expression:
    """A bound or an assumption, which must have a value whatever the parameters are."""
    expression = read_expression(text, scope, place)
    if fault(expression) != 0:
        cause = "here a divisor must be a number other than 0, and a shift or index one in range"
        raise InputError(cause, None, *place(0))
    return expression
