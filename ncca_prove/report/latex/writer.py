"""A document as LaTeX: an article, or a section to `\\input` in one."""

import re
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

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
from ncca_prove.report.latex.escaping import escape, formula
from ncca_prove.report.mathematics import Math, with_commands
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.prose import Cite, Ref, Span, Styled, Text, joined, plain, spans
from ncca_prove.report.sources import source
from ncca_prove.runtime.templating import template_environment

if TYPE_CHECKING:
    from jinja2 import Environment

_MEASURABLE = 1_500
"""TeX cannot measure a formula of many more characters."""
_LINE = 90
_PAGE = 40
"""The characters that fill a line, and the rows that fill a page."""
_CITATION = re.compile(r"~\\cite(?:\[([^]]*)\])?\{([a-z-]+)\}")


def latex(document: Document, fragment: bool = False) -> str:
    """The full note."""
    parts = selected(document.body, Medium.LATEX)
    body = _blocks(parts)
    appendix = "\n\n".join(_section(each, 0) for each in appendices(parts, Medium.LATEX))
    cited = sorted({match[2] for match in _CITATION.finditer(body + appendix)})
    template = _environment().get_template("fragment.tex" if fragment else "article.tex")
    return template.render(
        title=_text(document.title),
        abstract=_runs(document.abstract),
        body=body,
        appendix=appendix,
        sources={key: _text(source(key)) for key in cited},
        packages="amsmath,amssymb,array,booktabs,longtable,graphicx,tikz",
    )


def mathjax(document: Document) -> str | None:
    """The verdicts and formulas of the short report, for a notebook that cannot show HTML."""
    rows = []
    for part in walk(document.body, Medium.NOTEBOOK):
        if isinstance(part, Headline):
            rows.append(f"\\textbf{{{part.mark}}}")
        elif isinstance(part, Formula) and isinstance(part.text, Math):
            rows.append(with_commands(part.text.tex).replace("\\allowbreak", ""))
    return "$$\\begin{gathered}" + "\\\\".join(rows) + "\\end{gathered}$$" if rows[1:] else None


def _blocks(content: Content, depth: int = 0) -> str:
    return "\n\n".join(filter(None, (_part(p, depth) for p in selected(content, Medium.LATEX))))


def _runs(content: Content, depth: int = 0) -> str:
    return "\n".join(filter(None, (_part(p, depth) for p in selected(content, Medium.LATEX))))


def _part(part: Part | Text, depth: int) -> str:
    match part:
        case Headline(mark, sentence, aside):
            remark = f" ({_text(aside)})" * bool(plain(aside))
            words = f"\\textbf{{{escape(mark.capitalize())}:}} {_text(sentence)}{remark}"
            return f"\\par\\medskip\\noindent{words}\\par\\nopagebreak\\noindent\\ignorespaces"
        case Paragraph(body):
            return _runs(body, depth)
        case Statement(kind, body, label, title):
            opening = f"\\begin{{{kind}}}" + f"[{_text(title)}]" * bool(plain(title))
            return f"{opening}{_label(label)}\n{_blocks(body, depth)}\n\\end{{{kind}}}"
        case Section():
            return "" if part.is_appendix else _section(part, depth)
        case Formula(content, end, label):
            tex = "".join(map(_in_display, spans(content))).removeprefix("\\allowbreak{}") + end
            macro = "display" if len(tex) < _MEASURABLE and "tikz" not in tex else "formula"
            return f"\\{macro}{{{_label(label)}}}{{{tex}}}"
        case Facts(rows):
            return "\n".join(_fact(*row) for row in rows) + "\n\\par\\medskip\\noindent"
        case Values(items):
            listed = "\\hspace{1.5em plus 1em}\n".join(map(_item, items))
            return f"\\begin{{flushleft}}\\lineskip=\\medskipamount\n{listed}\n\\end{{flushleft}}"
        case Table():
            return _table(part)
        case Pictures():
            return _pictures(part)
        case Drawing():
            return ""
    return _text(part)


def _section(section: Section, depth: int) -> str:
    title = f"\\{'sub' * depth}section{{\\raggedright {_text(section.title)}}}"
    return f"{title}{_label(section.label)}\n{_blocks(section.body, 1)}"


def _label(label: str) -> str:
    return f"\\label{{{label}}}" * bool(label)


def _text(text: Text | int) -> str:
    return "".join(map(_span, spans(Math(str(text)) if isinstance(text, int) else text)))


def _span(span: Span) -> str:
    match span:
        case Math(tex):
            return f"${formula(tex)}$" * bool(tex)
        case Styled(style, inner):
            return f"\\{style}{{{_text(inner)}}}"
        case Ref(label, is_equation):
            return f"\\{'eq' * is_equation}ref{{{label}}}"
        case Cite(key, where):
            return "~\\cite" + f"[{escape(where)}]" * bool(where) + f"{{{key}}}"
        case Panel():
            return f"\\fit{{\\small {_cells(span)}}}"
    return escape(span)


def _in_display(span: Span) -> str:
    match span:
        case Math(tex):
            return "\\allowbreak{}" + formula(tex, is_display=True)
        case Styled("struck" | "boxed" as style, Math(tex)):
            return f"\\allowbreak\\,\\{style}{{{{}}{formula(tex)}}}"
    return f"\\,\\mbox{{{_span(span)}}}"


def _item(text: Text) -> str:
    """A short one stays on one line."""
    return f"\\mbox{{{_text(text)}}}" if len(plain(text)) < _LINE / 3 else _text(text)


def _fact(label: Text, value: Content) -> str:
    if not isinstance(label, Panel):
        parts = selected(value, Medium.LATEX)
        inline = [joined("; ", p.items) if isinstance(p, Values) else p for p in parts]
        return f"\\par\\noindent\\emph{{{_text(label)}:}} {_runs(inline)}"
    start, words = "\\par\\medskip\\noindent", _runs(value)
    left = f"\\begin{{minipage}}{{0.3\\linewidth}}\\centering{_span(label)}\\end{{minipage}}"
    if sum(len(p.items) for p in walk(value, Medium.LATEX) if isinstance(p, Values)) > _PAGE:
        return f"{start}{left}\n{words}"
    right = f"\\begin{{minipage}}{{0.66\\linewidth}}\\raggedright\n{words}\n\\end{{minipage}}"
    return f"{start}{left}\\hfill\n{right}"


def _table(table: Table) -> str:
    """It shrinks to the page, in pieces if it is tall. One with long entries wraps and runs on."""
    widths = [
        max(map(_width, c)) + 2 for c in zip(*filter(None, [table.head]), *table.rows, strict=True)
    ]
    head = f"\\toprule\n{_row(table.head)}\\midrule" if table.head else "\\toprule"
    rows, align = list(map(_row, table.rows)), table.align or "r" * len(widths)
    caption = f"\\caption{{{_text(table.caption)}}}{_label(table.label)}" * bool(table.caption)
    if max(widths) <= _LINE / 2 and not (caption and len(rows) > _PAGE):
        pages = ("\n".join(rows[i : i + _PAGE]) for i in range(0, len(rows), _PAGE))
        grids = "\\par\\medskip\n".join(
            f"\\fit{{\\begin{{tabular}}{{{align}}}{head}\n{page}\n\\bottomrule\\end{{tabular}}}}"
            for page in pages
        )
        if caption:
            return f"\\begin{{table}}[htbp]\\centering{caption}\\smallskip\n{grids}\\end{{table}}"
        return f"\\begin{{center}}{grids}\\end{{center}}"
    if sum(widths) > 0.8 * _LINE:
        shares = [min(width, _LINE // 2) for width in widths]
        align = "".join(
            f">{{\\ragged{'left' if side == 'r' else 'right'}\\arraybackslash}}"
            f"p{{\\dimexpr{0.99 * share / sum(shares):.3f}\\linewidth-2\\tabcolsep}}"
            for side, share in zip(align.replace("|", ""), shares, strict=True)
        )
    first = f"{caption}\\\\\n{head}\\endfirsthead\n" * bool(caption)
    body = "\n".join([f"{first}{head}\\endhead \\bottomrule\\endfoot", *rows])
    return f"\\begin{{longtable}}{{{align}}}\n{body}\n\\end{{longtable}}"


def _row(entries: Sequence[Text | int]) -> str:
    return " & ".join(map(_text, entries)) + " \\\\"


def _width(entry: Text | int) -> int:
    pieces = spans(str(entry) if isinstance(entry, int) else entry)
    return sum(20 if isinstance(piece, Panel) else len(plain(piece)) for piece in pieces)


def _pictures(pictures: Pictures) -> str:
    if not pictures.caption:
        listed = "\\hskip2em\n".join(f"\\fit{{{_titled(panel)}}}" for panel in pictures.panels)
        spacing = "\\lineskiplimit=8pt \\lineskip=8pt"
        return f"\\par\\nopagebreak\\begin{{center}}{spacing}\n{listed}\n\\end{{center}}"
    panels, columns = list(map(_titled, pictures.panels)), pictures.columns
    rows = (" &\n".join(panels[i : i + columns]) for i in range(0, len(panels), columns))
    grid = "\\\\\\noalign{\\medskip}\n".join(rows)
    return (
        "\\begin{figure}[htbp]\\centering\n"
        f"\\fit{{\\begin{{tabular}}{{{'c' * columns}}}\n{grid}\n\\end{{tabular}}}}\n"
        f"\\caption{{{_text(pictures.caption)}}}{_label(pictures.label)}\n\\end{{figure}}"
    )


def _titled(panel: Panel) -> str:
    below = "".join(
        f"\\\\\\noalign{{\\smallskip}}{_text(x)}" for x in (panel.title, panel.note) if x
    )
    return f"\\begin{{tabular}}{{c}}{_cells(panel)}{below}\\end{{tabular}}"


def _cells(panel: Panel) -> str:
    from ncca_prove.report.latex.tikz import tikz_cells

    labels = {cell: _text(label) for cell, label in panel.cells.items()}
    return tikz_cells(panel.lattice, labels, panel.shaded, panel.zoom, panel.arrows)


def _with_own_macros(text: str) -> str:
    return re.sub(r"\\(formula|display|fit|struck)(?![A-Za-z])", r"\\ncca\1", text)


def _embedded(text: str) -> str:
    """One level down, under names that no host uses. Users' text is escaped, so never matches."""
    text = re.sub(r"\\((?:sub)?section)(?![A-Za-z])", r"\\sub\1", text)
    text = re.sub(r"(\\(?:begin|end)\{)(theorem|proposition|lemma|proof)\}", r"\1ncca\2}", text)
    text = text.replace("Appendix~\\ref{", "Section~\\ref{")
    text = re.sub(r"\\(label|ref|eqref)\{", r"\\\1{ncca\\thenccanote:", text)
    text = _CITATION.sub(
        lambda m: f"\\nccacite{{{m[1] or ''}}}{{{m[2]}}}{{{_text(source(m[2]))}}}", text
    )
    return _with_own_macros(text)


@cache
def _environment() -> "Environment":
    environment = template_environment("ncca_prove.report.latex", keep_trailing_newline=True)
    environment.filters |= {"embedded": _embedded, "with_own_macros": _with_own_macros}
    return environment
