"""Pieces of Lean source. Users' text enters a file only as a comment or a checked name."""

import re
import textwrap
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING

from ncca_prove.runtime.templating import template_environment
from ncca_prove.runtime.words import GREEK

if TYPE_CHECKING:
    from jinja2 import Environment

WIDTH = 100

# Lean keeps λ, Π and Σ for itself.
_LETTERS = {name: letter for letter, name in GREEK.items() if letter not in "λΠΣ"}
_LONG_LIST = 30
"""Lean would read a longer list without knowing its type."""
_GLUE = "\0"
"""A space at which `wrapped` does not break a line."""


def comment(text: str) -> str:
    """The text on one line, with nothing that could open or close a comment."""
    printable = "".join(c if c.isprintable() else " " for c in text)
    return re.sub(r"(?<=-)(?=/)|(?<=/)(?=-)", " ", printable)


def identifier(name: str) -> str:
    """A name for a user's variable or function: no keyword, and none of the file's own names.

    Those have several letters and no final underscore, or else are Q and δ. Distinct names stay
    distinct.
    """
    short = re.fullmatch(r"([A-Za-z]+)([0-9]*'*)", name)
    if short and (len(short[1]) == 1 or short[1] in _LETTERS):
        spelled = _LETTERS.get(short[1], short[1]) + short[2]
        if spelled not in ("Q", "δ"):
            return spelled
    if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*'*", name):
        return name + "_"
    return f"«{name.encode().hex()}»"


def as_written(name: str) -> str:
    """A name from a formula, as its author spelled it, but never one of Lean's or of ours.

    A letter, with any digits after it, stands as it is. Longer names gain an underscore, as do
    the letters Q, δ and ψ. What Lean would not read as a name stands in its quotation marks.
    """
    if not name.isidentifier():
        return f"«{name.encode().hex()}»"
    is_short = re.fullmatch(r"[^_][0-9]*", name) and name not in ("Q", "δ", "ψ")
    spelled = name if is_short else name + "_"
    is_plain = all(c.isascii() or c in _LETTERS.values() for c in spelled)
    return spelled if is_plain else f"«{spelled}»"


def integer(value: int) -> str:
    """As the argument of a function."""
    return f"({value})" if value < 0 or value.denominator > 1 else str(value)


def unbroken(text: str) -> str:
    """The text, which is to stay on one line."""
    return text.replace(" ", _GLUE)


def applied(function: str, arguments: Iterable[str]) -> str:
    """`f a (b + c)`, which stays on one line unless it is long."""
    parts = [f"({x})" if " " in x or _GLUE in x or x.startswith("-") else x for x in arguments]
    text = " ".join([function, *parts])
    if len(text) <= WIDTH // 2:
        return text.replace(" ", _GLUE)
    return " ".join([function, *(part.replace(" ", _GLUE) for part in parts)])


def linear(terms: Iterable[tuple[str, int]]) -> str:
    """The sum of multiples of terms. The empty term is the number 1."""
    text = ""
    for term, c in terms:
        factors = [term] if term and abs(c) == 1 else filter(None, [str(abs(c)), term])
        sign = (" -" if c < 0 else " +") + _GLUE if text else "-" * (c < 0)
        text += sign + f"{_GLUE}*{_GLUE}".join(factors)
    return text or "0"


def listed(items: Iterable[object], separator: str = ", ") -> str:
    """A list of numbers, Lean terms, or tuples of them. With tuples, its type must be known."""
    texts = list(map(_literal, items))
    texts = [text.replace(" ", _GLUE) if len(text) <= WIDTH // 2 else text for text in texts]
    if len(texts) <= _LONG_LIST:
        return f"[{separator.join(texts)}]"
    parts = (listed(texts[i : i + _LONG_LIST], separator) for i in range(0, len(texts), _LONG_LIST))
    return f"(List.flatten {listed(parts, separator)})"


def _literal(item: object) -> str:
    # Lean reads many pairs far sooner as ⟨a, b⟩ than as (a, b).
    return f"⟨{', '.join(map(_literal, item))}⟩" if isinstance(item, tuple) else str(item)


def function_type(arity: int) -> str:
    """Of a function from integers to integers."""
    return " → ".join(["Int"] * (arity + 1))


def wrapped(text: str) -> str:
    """Long lines broken, and indented further so that Lean reads on."""
    # A tactic that starts within a line must end there, or go on to the right of where it began.
    tactic = r"\(by [^()\n]*\)|\bby (omega|decide( \+kernel)?)"
    text = re.sub(tactic, lambda found: found[0].replace(" ", _GLUE), text)
    lines = []
    for line in text.split("\n"):
        indent = " " * (len(line) - len(line.lstrip()))
        wrapper = textwrap.TextWrapper(
            WIDTH, indent, indent + "    ", break_long_words=False, break_on_hyphens=False
        )
        lines += wrapper.wrap(line.lstrip()) or [""]
    return "\n".join(lines).replace(_GLUE, " ")


def render(template: str, **values: object) -> str:
    """Fill a file of `templates/`, written with `<< value >>` and `<% statement %>`."""
    return _environment().get_template(f"{template}.lean").render(values)


@cache
def _environment() -> "Environment":
    environment = template_environment("ncca_prove.lean")
    environment.globals |= {"applied": applied, "listed": listed, "integer": integer}
    return environment
