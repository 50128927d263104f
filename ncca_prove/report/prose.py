"""Running text with inline mathematics, which every medium can show.

A plain `str` is always literal, so users' text needs no care. Only the first argument of `prose`
and `math` is markup, and it is ours. Values go into its slots, each written `{}`:

    prose(r"The rule {} is \\emph{closed}: $0 ≤ δ({}) ≤ {}$.", rule.name, ["l", "c", "r"], 5)
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import TypeAlias

from ncca_prove.report.mathematics import Math, name_in_math
from ncca_prove.report.pictures.panel import Panel

SLOT = "\0{}\0"
"""A numbered slot, within markup."""

_SLOT = re.compile(r"\0(\d+)\0")
_MARKUP = re.compile(
    r"\$(?P<math>[^$]*)\$"
    r"|\\(?P<style>emph|textbf|texttt)\{(?P<styled>(?:[^{}]|\{[^{}]*\})*)\}"
    r"|\\(?P<ref>ref|eqref)\{(?P<label>[^}]*)\}"
    r"|~?\\cite(?:\[(?P<where>[^]]*)\])?\{(?P<key>[a-z-]+)\}"
    r"|\0(?P<slot>\d+)\0"
)


@dataclass(frozen=True)
class Prose:
    """Pieces of text, one straight after another."""

    spans: "tuple[Text, ...]"


@dataclass(frozen=True)
class Styled:
    """The style is `emph`, `textbf`, `texttt`, or for mathematics `struck` or `boxed`."""

    style: str
    text: "Text"


@dataclass(frozen=True)
class Ref:
    """The number of whatever has this label. An equation's is in parentheses."""

    label: str
    is_equation: bool = False


@dataclass(frozen=True)
class Cite:
    """A work of `sources.SOURCES`, and a place in it."""

    key: str
    where: str = ""


Span: TypeAlias = str | Math | Styled | Ref | Cite | Panel
Text: TypeAlias = Span | Prose


def prose(markup: str, *values: object) -> Prose:
    r"""Text from a little LaTeX: `$…$`, `~`, `\emph`, `\textbf`, `\texttt`, `\ref`, `\eqref` and
    `\cite`. A value is any `Text`, a number, or a list of those, which gets commas."""
    return parsed(_numbered(markup), values)


def math(markup: str, *values: object) -> Math:
    """Mathematics, in LaTeX that may use Unicode. A `str` among the values is a user's name."""
    return Math(_SLOT.sub(lambda slot: _tex(values[int(slot[1])]), _numbered(markup)))


def strong(text: Text) -> Styled:
    """In bold."""
    return Styled("textbf", text)


def joined(separator: Text, texts: Iterable[Text]) -> Prose:
    """As `str.join`."""
    return Prose(tuple(span for text in texts for span in (separator, text))[1:])


def parsed(markup: str, values: Sequence[object]) -> Prose:
    """As `prose`, for markup whose slots are numbered."""
    found: list[Text] = []
    end = 0
    for match in _MARKUP.finditer(markup):
        found.append(markup[end : match.start()].replace("~", "\xa0"))
        end = match.end()
        if match["math"] is not None:
            found += _formula(match["math"], values)
        elif match["style"]:
            found.append(Styled(match["style"], parsed(match["styled"], values)))
        elif match["ref"]:
            found.append(Ref(plain(parsed(match["label"], values)), match["ref"] == "eqref"))
        elif match["key"]:
            found.append(Cite(match["key"], (match["where"] or "").replace("~", "\xa0")))
        else:
            found.append(as_text(values[int(match["slot"])]))
    return Prose((*found, markup[end:].replace("~", "\xa0")))


def as_text(value: object) -> Text:
    """Anything else than text, or a list of it, is shown as Python prints it."""
    if isinstance(value, list | tuple):
        return joined(", ", map(as_text, value))
    return value if isinstance(value, Text) else str(value)


def spans(text: Text) -> Iterator[Span]:
    """The pieces that are not empty."""
    if isinstance(text, Prose):
        for each in text.spans:
            yield from spans(each)
    elif text != "":
        yield text


def plain(text: Text) -> str:
    """The words and formulas alone, as the terminal shows them."""
    match text:
        case Prose(pieces):
            return "".join(map(plain, pieces))
        case Styled(_, inner):
            return plain(inner)
        case Math():
            return text.plain
    return text if isinstance(text, str) else ""


def _numbered(markup: str) -> str:
    numbers = count()
    return re.sub(r"\{\}", lambda _: SLOT.format(next(numbers)), markup)


def _formula(markup: str, values: Sequence[object]) -> Iterator[Text]:
    """One piece of mathematics, unless pictures stand among its terms."""
    tex = ""
    for i, piece in enumerate(_SLOT.split(markup)):
        if i % 2 and isinstance(value := values[int(piece)], Panel):
            yield from (Math(tex), value)
            tex = ""
        else:
            tex += _tex(values[int(piece)]) if i % 2 else piece
    yield Math(tex)


def _tex(value: object) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(_tex, value))
    if isinstance(value, str):
        return name_in_math(value).tex
    return value.tex if isinstance(value, Math) else str(value)
