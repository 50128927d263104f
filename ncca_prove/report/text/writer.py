"""A document in the terminal."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from rich import table as rich_table
from rich import text as rich_text
from rich.columns import Columns
from rich.console import Console, ConsoleOptions, Group, RenderableType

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
    selected,
)
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.prose import Styled, Text, as_text, joined, plain, spans
from ncca_prove.report.text.console import indented, text, verdict_word


def terminal(document: Document) -> RenderableType:
    """The short report, with a blank line between its parts."""
    return _blocks(document.body)


def _blocks(content: Content) -> RenderableType:
    lines: list[RenderableType] = []
    for part in selected(content, Medium.TERMINAL):
        lines += [""] * (bool(lines) and not isinstance(part, Facts))
        lines.append(_part(part))
    return Group(*lines)


def _runs(content: Content, margin: int = 2) -> RenderableType:
    """Sentences run on, and only pictures and tables get room around them."""
    lines: list[RenderableType] = []
    was_roomy = False
    for is_part, run in groupby(selected(content, Medium.TERMINAL), lambda p: isinstance(p, Part)):
        parts = list(run)
        for part in parts if is_part else [joined(" ", map(as_text, parts))]:
            is_roomy = isinstance(part, Pictures | Table | Drawing) or _has_pictures(part)
            lines += [""] * (bool(lines) and (is_roomy or was_roomy) and bool(margin))
            lines.append(_part(part, margin))
            was_roomy = is_roomy
    return Group(*lines)


def _part(part: Part | Text, margin: int = 2) -> RenderableType:
    shown: RenderableType
    match part:
        case Headline(mark, sentence, aside):
            remark = text(f"  {plain(aside)}".rstrip(), "dim")
            return rich_text.Text.assemble(verdict_word(mark), "  ", _text(sentence), remark)
        case Paragraph(body):
            return _runs(body, margin)
        case Statement(_, body):
            return _blocks(body)
        case Section(title, body):
            return Group(text(plain(title), "bold"), _blocks(body))
        case Formula(formula):
            shown = _Broken(plain(formula))
        case Facts():
            shown = _facts(part)
        case Values(items, across):
            is_tall = any("\n" in plain(item) for item in items)
            texts = list(map(_text, items))
            shown = Columns(texts, padding=(is_tall, 4 + 2 * is_tall)) if across else Group(*texts)
        case Table():
            shown = _table(part)
        case Pictures(panels):
            shown = Columns(list(map(_panel, panels)), padding=(1, 5))
        case Drawing(drawn):
            shown = drawn
        case _:
            return _text(part)
    return indented(shown, margin)


def _text(content: Text, style: str = "") -> rich_text.Text:
    line = text("", style)
    for span in spans(content):
        is_bold = isinstance(span, Styled) and span.style == "textbf"
        line.append(text(plain(span), "bold" * is_bold))
    return line


def _has_pictures(part: Part | Text) -> bool:
    return isinstance(part, Facts) and any(isinstance(label, Panel) for label, _ in part.rows)


def _has_arch(panel: Panel) -> bool:
    return any(abs(source[0] - target[0]) > 1 for source, target in panel.arrows)


def _facts(facts: Facts) -> RenderableType:
    panels = [label for label, _ in facts.rows if isinstance(label, Panel)]
    is_tall = any(not p.lattice.is_line or _has_arch(p) for p in panels) or (
        bool(panels) and any(len(selected(value, Medium.TERMINAL)) > 1 for _, value in facts.rows)
    )
    grid = rich_table.Table.grid(padding=(is_tall, 4 if panels else 2))
    grid.add_column(style="" if panels else "dim", overflow="fold")
    grid.add_column(overflow="fold")
    width = max(
        (len(plain(as_text(x))) for panel in panels for x in panel.cells.values()), default=0
    )
    for label, value in facts.rows:
        left = _panel(label, width) if isinstance(label, Panel) else _text(label)
        grid.add_row(left, _runs(value, 0))
    return grid


def _table(table: Table) -> RenderableType:
    """Numbers get columns of one width, as in a matrix."""
    rows = [[plain(as_text(entry)) for entry in row] for row in (table.head, *table.rows) if row]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    align = table.align.replace("|", "") or "r" * len(widths)
    gap, widths = ("  ", widths) if "l" in align else (" ", [max(widths)] * len(widths))

    def line(row: Sequence[str]) -> str:
        columns = zip(row, widths, align, strict=True)
        return gap.join(x.ljust(n) if a == "l" else x.rjust(n) for x, n, a in columns).rstrip()

    return Group(*(text(line(r), "bold" * bool(table.head and not i)) for i, r in enumerate(rows)))


def _panel(panel: Panel, width: int = 0) -> RenderableType:
    from ncca_prove.report.text.arrows import arrow_lines
    from ncca_prove.report.text.cells import text_cells

    labels = {cell: plain(as_text(label)) for cell, label in panel.cells.items()}
    title = [text(plain(panel.title), "bold")] if panel.title else []
    title += [text(panel.note)] if panel.note else []
    if not panel.arrows:
        return Group(*title, text_cells(panel.lattice, labels, panel.shaded))
    lines = arrow_lines(panel.lattice, labels, panel.arrows, width)
    return Group(*title, text("\n".join(lines), "bold"))


@dataclass(frozen=True)
class _Broken:
    """A formula, broken before its operators, with later lines indented."""

    formula: str

    def __rich_console__(
        self, console: Console, options: ConsoleOptions
    ) -> Iterator[rich_text.Text]:
        line = ""
        for piece in re.split(r" (?=[-+−=] )", self.formula):
            if line and len(text(f"{line} {piece}")) > options.max_width:
                yield text(line, "cyan")
                line = " "
            line = f"{line} {piece}" if line else piece
        yield text(line, "cyan")
