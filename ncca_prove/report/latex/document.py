"""LaTeX documents from templates. A template's values are escaped unless they are `Latex`."""

import re
import unicodedata
from functools import cache
from typing import TYPE_CHECKING

from ncca_prove.report.latex.sources import SOURCES
from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.templating import template_environment
from ncca_prove.runtime.words import GREEK

if TYPE_CHECKING:
    from jinja2 import Environment

# The default font encoding has no glyph at the places of most of these.
_SPECIAL = (
    {c: "\\" + c for c in "#%&_{}"}
    | {c: f"\\ensuremath{{{c}}}" for c in "<>|"}
    | {c: f"{{\\ttfamily\\char{ord(c)}}}" for c in '\\^~"$`'}
    | {c: f"{{{c}}}" for c in "[]*"}
    | {letter: f"\\ensuremath{{\\{name}}}" for letter, name in GREEK.items()}
    | {"−": "\\ensuremath{-}", "·": "\\ensuremath{\\cdot}", "×": "\\ensuremath{\\times}"}
    | {"…": "\\ldots{}", "–": "--", "—": "---", "’": "'", "ß": "\\ss{}", "\xa0": "~"}
)
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"'}

_PACKAGES = "amsmath,amssymb,array,booktabs,longtable,graphicx,tikz"
_CITATION = re.compile(r"~?\\cite(?:\[([^]]*)\])?\{([a-z-]+)\}")


class Latex(str):
    """LaTeX of our own making, which a template inserts as it is."""

    __slots__ = ()


def escape(value: object) -> Latex:
    """The value as text that prints as itself, and can break even if it has no spaces."""
    if isinstance(value, Latex):
        return value
    words = re.split(r"\s", str(value))
    return Latex(
        " ".join(
            ("\\allowbreak{}" if len(word) > 24 else "").join(map(_character, word))
            for word in words
        )
    )


def render(template: str, fragment: bool = False, **values: object) -> str:
    """Fill a file of `templates/`, written with `<< value >>` and `<% statement %>`.

    One that extends `document.tex` gives a document, or as a `fragment` a section to `\\input`.
    """
    values |= {"fragment": fragment, "Appendix": "Section" if fragment else "Appendix"}
    return _environment().get_template(template).render(values)


def check_fragment(latex: object, fragment: bool) -> None:
    """Refuse a request for a fragment that names no file."""
    if fragment and not latex:
        raise InputError("a fragment needs a file to go to: name one with --latex")


def _cited(text: str) -> dict[str, Latex]:
    return {key: Latex(SOURCES[key]) for key in sorted({m[2] for m in _CITATION.finditer(text)})}


def _with_own_macros(text: str) -> Latex:
    return Latex(re.sub(r"\\(formula|display|fit|struck)(?![A-Za-z])", r"\\ncca\1", text))


def _embedded(text: str) -> Latex:
    """One level down, under names that no host uses. Users' text is escaped, so never matches."""
    text = re.sub(r"\\((?:sub)?section)(?![A-Za-z])", r"\\sub\1", text)
    text = re.sub(r"(\\(?:begin|end)\{)(theorem|proposition|lemma|proof)\}", r"\1ncca\2}", text)
    text = re.sub(r"\\(label|ref|eqref)\{", r"\\\1{ncca\\thenccanote:", text)
    text = _CITATION.sub(lambda m: f"\\nccacite{{{m[1] or ''}}}{{{m[2]}}}{{{SOURCES[m[2]]}}}", text)
    return _with_own_macros(text)


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if " " <= character <= "~":
        return character
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{\\ttfamily U+{ord(character):04X}}}"


@cache
def _environment() -> "Environment":
    import jinja2

    environment = template_environment(
        "ncca_prove.report.latex",
        keep_trailing_newline=True,
        finalize=jinja2.pass_context(lambda _, value: escape(value)),
    )
    environment.globals |= {"cited": _cited, "packages": Latex(_PACKAGES)}
    environment.filters |= {
        "latex": lambda text: Latex(text.strip()),
        "embedded": _embedded,
        "with_own_macros": _with_own_macros,
    }
    return environment
