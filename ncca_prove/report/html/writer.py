"""A document as one page with MathML and SVG in it, or as the output of a notebook's cell."""

import html
import re
from collections import Counter
from collections.abc import Sequence
from importlib import resources
from string import ascii_uppercase

from ncca_prove.report.document import (
    Content,
    Document,
    Drawing,
    Facts,
    Formula,
    Headline,
    Medium,
    Paragraph,
    Part,
    Pictures,
    Section,
    Statement,
    Table,
    Values,
    appendices,
    selected,
    walk,
)
from ncca_prove.report.html.mathml import mathml
from ncca_prove.report.mathematics import Math
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.pictures.panels import separate_svgs
from ncca_prove.report.pictures.scene import printable
from ncca_prove.report.prose import Cite, Ref, Span, Styled, Text, plain, spans
from ncca_prove.report.sources import source
from ncca_prove.report.text.console import plain_text

_TAGS = {"emph": "em", "textbf": "strong", "texttt": "code"}


def page(document: Document) -> str:
    """The full note."""
    parts = selected(document.body, Medium.PAGE)
    writer = _Writer(parts, Medium.PAGE)
    abstract = writer.runs(document.abstract)
    body = [
        f"<h1>{writer.text(document.title)}</h1>",
        f'<div class="abstract">{abstract}</div>' * bool(abstract),
        writer.blocks(parts),
        *(writer.section(each, 2) for each in appendices(parts, Medium.PAGE)),
        writer.references(),
    ]
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{_escape(plain(document.title))}</title>\n{_style()}\n</head>\n<body>\n"
        '<main class="ncca">\n' + "\n".join(filter(None, body)) + "\n</main>\n</body>\n</html>\n"
    )


def notebook(document: Document) -> str:
    """The short report. Its classes keep a notebook's MathJax off the dollars in users' text."""
    parts = selected(document.body, Medium.NOTEBOOK)
    body = _Writer(parts, Medium.NOTEBOOK).blocks(parts)
    return f'{_style()}\n<div class="ncca tex2jax_ignore mathjax_ignore">\n{body}\n</div>'


class _Writer:
    """It knows the number of each part, and gathers the works that are cited."""

    def __init__(self, parts: Sequence[Part | Text], medium: Medium) -> None:
        self.medium = medium
        self.cited: list[str] = []
        self.numbers: dict[str, str] = {}
        counts: Counter[str] = Counter()
        for part in walk(parts, medium):
            if isinstance(part, Formula | Table | Pictures | Statement | Section) and part.label:
                counts[kind := getattr(part, "kind", type(part).__name__)] += 1
                self.numbers[part.label] = str(counts[kind])
        for letter, appendix in zip(ascii_uppercase, appendices(parts, medium), strict=False):
            self.numbers[appendix.label] = letter
        self.numbers.pop("", None)

    def blocks(self, content: Content, level: int = 2) -> str:
        parts = selected(content, self.medium)
        return "\n".join(
            self.part(p if isinstance(p, Part) else Paragraph(p), level) for p in parts
        )

    def runs(self, content: Content, level: int = 2) -> str:
        return "\n".join(self.part(part, level) for part in selected(content, self.medium))

    def part(self, part: Part | Text, level: int) -> str:
        match part:
            case Headline(mark, sentence, aside):
                words = f'{self.text(sentence)} <span class="aside">{self.text(aside)}</span>'
                badge = f'<span class="mark {_escape(mark)}">{_escape(mark.upper())}</span>'
                return f'<div class="headline">{badge} {words}</div>'
            case Paragraph(body):
                return f'<div class="paragraph">{self.runs(body, level)}</div>'
            case Statement(_, body) if self.medium is Medium.NOTEBOOK:
                return self.blocks(body, level)
            case Statement(kind, body, label, title):
                name = self.text(title) or f"{kind.capitalize()} {self.numbers.get(label, '')}"
                tag = "em" if kind == "proof" else "strong"
                opening = f'<{tag} class="name">{name.strip()}.</{tag}>'
                inner = f"{opening}\n{self.blocks(body, level)}"
                return f'<div class="statement {kind}"{_anchor(label)}>{inner}</div>'
            case Section():
                return "" if part.is_appendix else self.section(part, level)
            case Formula(content, end, label):
                shown = "".join(self.span(span, True) for span in spans(content)) + end
                number = f"<span>({self.numbers[label]})</span>" if label else ""
                return f'<div class="formula"{_anchor(label)}><span>{shown}</span>{number}</div>'
            case Facts(rows):
                listed = (
                    f"<tr><th>{self.text(a)}</th><td>{self.runs(b)}</td></tr>" for a, b in rows
                )
                return f'<table class="facts"><tbody>{"".join(listed)}</tbody></table>'
            case Values(items, across):
                lines = " lines" * (self.medium is Medium.NOTEBOOK and not across)
                listed = (f"<span>{self.text(item)}</span>" for item in items)
                return f'<div class="values{lines}">{" ".join(listed)}</div>'
            case Table():
                return self.figure("Table", part, self.table(part))
            case Pictures(panels):
                return self.figure("Figure", part, self.panels(panels))
            case Drawing(drawn, svg):
                shown = "".join(svg)
                return f"<figure>{shown}</figure>" if shown else _verbatim(plain_text(drawn))
        return self.text(part)

    def section(self, section: Section, level: int) -> str:
        number = f"Appendix {self.numbers.get(section.label, '')}".strip() + ". "
        title = f"<h{level}>{number * section.is_appendix}{self.text(section.title)}</h{level}>"
        body = self.blocks(section.body, level + 1)
        return f"<section{_anchor(section.label)}>{title}\n{body}</section>"

    def figure(self, noun: str, part: Table | Pictures, inner: str) -> str:
        number = f"{noun} {self.numbers[part.label]}: " if part.label else ""
        caption = f"<figcaption>{number}{self.text(part.caption)}</figcaption>" * bool(part.caption)
        return f"<figure{_anchor(part.label)}>{inner}{caption}</figure>"

    def table(self, table: Table) -> str:
        columns = re.findall(r"\|?[lcr]", table.align or "r" * len(table.head or table.rows[0]))
        classes = [column.replace("|", "bar ") for column in columns]

        def row(tag: str, entries: Sequence[Text | int]) -> str:
            pairs = zip(classes, entries, strict=False)
            return "".join(f'<{tag} class="{c}">{self.text(x)}</{tag}>' for c, x in pairs)

        rows = [row("th", table.head), *(row("td", entries) for entries in table.rows)]
        return "<table>" + "\n".join(f"<tr>{each}</tr>" for each in rows if each) + "</table>"

    def panels(self, panels: Sequence[Panel]) -> str:
        shown = (
            "<br>".join([svg, *(self.text(x) for x in (panel.title, panel.note) if x)])
            for panel, svg in zip(panels, separate_svgs(panels), strict=True)
        )
        return '<div class="panels">' + "".join(f"<div>{x}</div>" for x in shown) + "</div>"

    def references(self) -> str:
        entries = "".join(f"<li{_anchor(k)}>{self.text(source(k))}</li>\n" for k in self.cited)
        return f"<h2>References</h2>\n<ol>\n{entries}</ol>" * bool(entries)

    def text(self, text: Text | int) -> str:
        if isinstance(text, int):
            return str(text).replace("-", "−")
        return "".join(map(self.span, spans(text)))

    def span(self, span: Span, is_display: bool = False) -> str:
        match span:
            case Math(tex):
                return mathml(
                    re.sub(r"\\ref\{(.*?)\}", lambda m: self.numbers[m[1]], tex), is_display
                )
            case Styled(style, inner):
                tag = _TAGS.get(style, "span")
                return f'<{tag} class="{style}">{self.text(inner)}</{tag}>'
            case Ref(label, is_equation):
                number = f"({self.numbers[label]})" if is_equation else self.numbers[label]
                return f'<a href="#{_escape(label)}">{number}</a>'
            case Cite(key, where):
                self.cited += [key] * (key not in self.cited)
                place = f", {_escape(where)}" * bool(where)
                return f'\xa0[<a href="#{key}">{self.cited.index(key) + 1}</a>{place}]'
            case Panel():
                return separate_svgs([span])[0]
        return _escape(span)


def _escape(text: str) -> str:
    return "<br>".join(html.escape(printable(line)) for line in text.split("\n"))


def _verbatim(text: str) -> str:
    return f"<pre>{html.escape(text)}</pre>"


def _anchor(label: str) -> str:
    return f' id="{_escape(label)}"' * bool(label)


def _style() -> str:
    return (
        f"<style>\n{resources.files(__package__).joinpath('style.css').read_text('utf-8')}</style>"
    )
