"""What a command says, decided once. A writer turns it into terminal text, LaTeX or HTML.

Wherever `Content` is taken, it is a part, some `Text`, None, or any nesting of lists and generators
of those. A generator under `detail` is not run for the terminal, so costly work belongs in one.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Flag, auto
from typing import TYPE_CHECKING, TypeAlias

from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.prose import Text

if TYPE_CHECKING:
    from rich.console import RenderableType


class Medium(Flag):
    """The first two show a short report, and the others a full note."""

    TERMINAL = auto()
    NOTEBOOK = auto()
    LATEX = auto()
    PAGE = auto()


@dataclass(frozen=True)
class Headline:
    """A verdict, or a word such as `measured` or `skipped`, and what it is about."""

    mark: str
    text: Text
    aside: Text = ""


@dataclass(frozen=True)
class Paragraph:
    """Sentences, which get a space between them, and the displays among them."""

    body: "Content"


@dataclass(frozen=True)
class Formula:
    """Displayed mathematics. It gets a number if it has a label. The terminal drops its `end`."""

    text: Text
    end: str = ""
    label: str = ""


@dataclass(frozen=True)
class Facts:
    """Rows, each with a label or a picture on the left. One with nothing to show is left out."""

    rows: "Sequence[tuple[Text, Content]]"


@dataclass(frozen=True)
class Values:
    """Short items that fill lines. In the terminal each has its own, unless they go `across`."""

    items: Sequence[Text]
    across: bool = False


@dataclass(frozen=True)
class Table:
    """`align` has l, c or r for each column, and | between groups; by default all are r."""

    head: Sequence[Text | int]
    rows: Sequence[Sequence[Text | int]]
    align: str = ""
    caption: Text = ""
    label: str = ""


@dataclass(frozen=True)
class Pictures:
    """Panels side by side. With a caption they are a numbered figure, of so many `columns`."""

    panels: Sequence[Panel]
    caption: Text = ""
    label: str = ""
    columns: int = 3


@dataclass(frozen=True)
class Drawing:
    """A plot or a run, which the terminal draws in its own way. LaTeX leaves it out."""

    terminal: "RenderableType"
    svg: "Iterable[str]" = ()
    """For HTML. Without any, that shows what the terminal does."""


@dataclass(frozen=True)
class Statement:
    """A `theorem`, `proposition`, `lemma` or `proof`. The terminal shows only the body."""

    kind: str
    body: "Content"
    label: str = ""
    title: Text = ""


@dataclass(frozen=True)
class Section:
    """Sections nest. An appendix moves to the end of the note from wherever it stands."""

    title: Text
    body: "Content"
    label: str = ""
    is_appendix: bool = False


@dataclass(frozen=True)
class Only:
    """Content for some media."""

    media: Medium
    body: "Content"


Part: TypeAlias = (
    Headline
    | Paragraph
    | Formula
    | Facts
    | Values
    | Table
    | Pictures
    | Drawing
    | Statement
    | Section
)
Content: TypeAlias = "Part | Only | Text | Iterable[Content] | None"


@dataclass(frozen=True)
class Document:
    """The title and the abstract are for the full note. It can be written once."""

    title: Text
    body: Content
    abstract: Content = None


def collected(documents: Sequence[Document]) -> Document:
    """A section for each, if there are several."""
    if len(documents) == 1:
        return documents[0]
    sections = [Section(document.title, document.body) for document in documents]
    return Document(f"Notes on {len(documents):,} rules", sections)


def detail(*content: Content) -> Only:
    """For the full note alone."""
    return Only(Medium.LATEX | Medium.PAGE, content)


def brief(*content: Content) -> Only:
    """For the short report alone: a hint, or a gist of what the note says at length."""
    return Only(Medium.TERMINAL | Medium.NOTEBOOK, content)


def heading(mark: str, sentence: Text, facts: Sequence[tuple[Text, Content]] = ()) -> Only:
    """The verdict and its setting. LaTeX has a theorem in their place."""
    return Only(~Medium.LATEX, [Headline(mark, sentence), Facts(facts)])


def paragraph(*content: Content) -> Paragraph:
    """A paragraph of these."""
    return Paragraph(content)


def selected(content: Content, medium: Medium) -> list[Part | Text]:
    """What one medium shows, as a flat list. The bodies of its parts are such lists too."""
    match content:
        case None | "":
            return []
        case Only(media, body):
            return selected(body, medium) if medium in media else []
        case Paragraph(body):
            inner = selected(body, medium)
            return [Paragraph(inner)] if inner else []
        case Statement() | Section():
            return [replace(content, body=selected(content.body, medium))]
        case Facts(rows):
            kept = [(label, inner) for label, value in rows if (inner := selected(value, medium))]
            return [Facts(kept)] if kept else []
    if isinstance(content, Part | Text):
        return [content]
    return [part for each in content for part in selected(each, medium)]


def walk(content: Content, medium: Medium) -> Iterator[Part | Text]:
    """Each selected part, followed by those within it."""
    for part in selected(content, medium):
        yield part
        if isinstance(part, Paragraph | Statement | Section):
            yield from walk(part.body, medium)
        elif isinstance(part, Facts):
            yield from walk([value for _, value in part.rows], medium)


def appendices(content: Content, medium: Medium) -> list[Section]:
    """In order."""
    return [p for p in walk(content, medium) if isinstance(p, Section) and p.is_appendix]
