r"""Long proofs in words, kept as files in `templates/` and read as parts of a document.

A template is filled by Jinja, with `<< value >>` and `<% statement %>`. Its text is that of
`prose`, with blank lines between paragraphs, and with these, each of which may have a `\label`:

    \section{…}    \appendix{…}    \[ … \]    \begin{lemma} … \end{lemma}    \begin{proof}[…]

A value never becomes markup: it is text, or else a part, which takes its place in the paragraph.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from ncca_prove.report.document import Content, Formula, Only, Paragraph, Part, Section, Statement
from ncca_prove.report.prose import SLOT, parsed, plain
from ncca_prove.runtime.templating import template_environment

if TYPE_CHECKING:
    from jinja2 import Environment

_LABEL = r"(?:\\label\{(?P<label>[^}]*)\})?"
_SECTION = re.compile(rf"^\\(?P<kind>section|appendix)\{{(?P<title>.*?)\}}{_LABEL}$", re.MULTILINE)
_STATEMENT = re.compile(
    r"\\begin\{(?P<kind>theorem|proposition|lemma|proof)\}(?:\[(?P<title>[^]]*)\])?"
    rf"{_LABEL}(?P<body>.*?)\\end\{{(?P=kind)\}}",
    re.DOTALL,
)
_DISPLAY = re.compile(
    rf"\\\[{_LABEL}(?P<tex>.*?)(?P<end>[.,]?)\s*\\\]|\0(?P<slot>\d+)\0", re.DOTALL
)


class _Markup(str):
    """What a template captured with `<% set %>`, and inserts again with `| markup`."""

    __slots__ = ()


def note(template: str, **values: object) -> Iterator[Content]:
    """The parts of a filled template. Nothing is done until they are asked for."""
    slots: list[Any] = []
    markup = _environment().get_template(template).render(values | {"_slots": slots})
    starts = list(_SECTION.finditer(markup))
    ends = [*(start.start() for start in starts), len(markup)]
    yield _statements(markup[: ends[0]], slots)
    for start, end in zip(starts, ends[1:], strict=True):
        title, body = parsed(start["title"], slots), _statements(markup[start.end() : end], slots)
        yield Section(title, body, _label(start, slots), start["kind"] == "appendix")


def _statements(markup: str, slots: Sequence[Any]) -> Iterator[Content]:
    end = 0
    for match in _STATEMENT.finditer(markup):
        yield _paragraphs(markup[end : match.start()], slots)
        body, title = _paragraphs(match["body"], slots), match["title"]
        yield Statement(match["kind"], body, _label(match, slots), parsed(title or "", slots))
        end = match.end()
    yield _paragraphs(markup[end:], slots)


def _paragraphs(markup: str, slots: Sequence[Any]) -> list[Paragraph]:
    return [
        Paragraph(_runs(" ".join(each.split()), slots)) for each in re.split(r"\n\s*\n", markup)
    ]


def _runs(markup: str, slots: Sequence[Any]) -> Iterator[Content]:
    """The text of a paragraph, and the displays that interrupt it."""
    end = 0
    for match in _DISPLAY.finditer(markup):
        if match["slot"] is None:
            formula = parsed(f"${match['tex'].strip()}$", slots)
            display: Content = Formula(formula, match["end"], _label(match, slots))
        elif not isinstance(display := slots[int(match["slot"])], Part | Only | Iterator):
            continue
        words = markup[end : match.start()].strip()
        yield from (words and parsed(words, slots), display)
        end = match.end()
    words = markup[end:].strip()
    yield words and parsed(words, slots)


def _label(match: re.Match[str], slots: Sequence[Any]) -> str:
    return plain(parsed(match["label"] or "", slots))


@cache
def _environment() -> "Environment":
    import jinja2

    @jinja2.pass_context
    def slot(context: Any, value: object) -> str:
        if isinstance(value, _Markup | jinja2.Undefined):
            return str(value)
        context["_slots"].append(value)
        return SLOT.format(len(context["_slots"]) - 1)

    environment = template_environment("ncca_prove.report", finalize=slot)
    environment.filters["markup"] = _Markup
    return environment
