"""Many rules in the terminal: a line for each, their notes, and the tally."""

import os
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from rich.console import RenderableType
from rich.table import Table

from ncca_prove.formats.tables.sources import RuleLike, label_of
from ncca_prove.report.document import Document, Facts
from ncca_prove.report.text.console import print_report, text, verdict_word
from ncca_prove.report.text.writer import terminal
from ncca_prove.report.words.rule.rules import states_of
from ncca_prove.runtime.errors import InputError, Undecided
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.runtime.words import counted

_TITLES = ("rule", "lattice/states", "verdict", "evidence")
_LONGEST_WHOLE_NAME = 36
"""In the summary, the other columns wrap first for a name of at most this length."""
_MOST_WRAPPED_ROWS = 200
"""More are printed as plain lines, since rich takes longer over a row than the verdict did."""


class SummaryRow(NamedTuple):
    """What is kept of one rule among many. The verdict is None after an error."""

    source: str
    verdict: Verdict | None
    setting: str
    gist: str
    notes: tuple[str, ...] = ()


def summary_row(source: RuleLike, outcome: Any, gist: Callable[[Any], str]) -> SummaryRow:
    """The row for a result, or for the failure that took its place."""
    label = label_of(source)
    if isinstance(outcome, Undecided | MemoryError):
        return SummaryRow(label, Verdict.UNDECIDED, "", "out of time or room")
    if isinstance(outcome, Exception):
        kind = "bad input" if isinstance(outcome, InputError) else "internal error"
        return SummaryRow(label, None, "", kind)
    rule = outcome.rule
    setting = f"{rule.lattice.name}/{len(rule.states) or states_of(rule)}"
    return SummaryRow(label, outcome.verdict, setting, gist(outcome), rule.notes)


def print_summary(rows: Sequence[SummaryRow]) -> None:
    """One line for each rule, each note once, and the tally."""
    folder = _common_folder([row.source for row in rows])
    names = [row.source.removeprefix(folder) for row in rows]
    if len(rows) > _MOST_WRAPPED_ROWS:
        print(_plain_table(names, rows))
    else:
        print_report(_table(names, rows))
    print()
    verdicts = Counter(row.verdict for row in rows)
    tally = [f"{verdicts[v]:,} {v or 'with an error'}" for v in (*Verdict, None) if verdicts[v]]
    total = f"{counted(len(rows), 'rule')}: {', '.join(tally)}."
    total += f" Files are in {folder}" * bool(folder)
    print_report(terminal(Document("", [_notes(names, rows), total])))


def _table(names: Sequence[str], rows: Sequence[SummaryRow]) -> RenderableType:
    is_short = max(map(len, names)) <= _LONGEST_WHOLE_NAME
    table = Table(box=None, pad_edge=False, header_style="dim")
    for title in _TITLES:
        is_whole = title == "verdict" or (title == "rule" and is_short)
        table.add_column(title, overflow="fold", no_wrap=is_whole)
    for name, row in zip(names, rows, strict=True):
        verdict = verdict_word(row.verdict or "error")
        table.add_row(text(name), text(row.setting), verdict, text(row.gist))
    return table


def _plain_table(names: Sequence[str], rows: Sequence[SummaryRow]) -> str:
    lines = [_TITLES] + [
        (name, row.setting, (row.verdict or "error").upper(), row.gist)
        for name, row in zip(names, rows, strict=True)
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    padded = ("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
    return "\n".join(s if s.isascii() and s.isprintable() else text(s).plain for s in padded)


def _notes(names: Sequence[str], rows: Sequence[SummaryRow]) -> Facts:
    subjects: dict[str, list[str]] = {}
    for name, row in zip(names, rows, strict=True):
        for note in row.notes:
            subjects.setdefault(note, []).append(name)
    lines = [
        ("note", f"{', '.join(some[:3])}{f' and {len(some) - 3:,} more' * (len(some) > 3)}: {note}")
        for note, some in subjects.items()
    ]
    return Facts(lines)


def _common_folder(sources: Sequence[str]) -> str:
    """That of the files. Rule strings hold slashes too, and are left out."""
    files = {re.sub(r":[0-9]+$", "", source) for source in sources}
    folders = {os.path.dirname(file) for file in files if os.path.isfile(file)}
    return os.path.join(folders.pop(), "") if len(folders) == 1 else ""
