"""A progress bar on standard error, for long runs on a terminal."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from ncca_prove.report.terminal import make_console, text

QUIET_SECONDS = 1.0
"""Work that ends sooner shows no bar."""


class Update(Protocol):
    """Moves the bar. Without a total it only shows that work goes on."""

    def __call__(self, done: float, total: float | None = None, note: str = "") -> None: ...


@contextmanager
def progress_bar(title: str) -> Iterator[Update]:
    """Yield `update(done, total, note)`. Lines printed meanwhile appear above the bar."""
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=20),
        TextColumn("{task.fields[note]}", markup=False),
        TimeElapsedColumn(),
        console=make_console(stderr=True),
        transient=True,
        # Rich would send what is printed to its own stream, which is wrong for a file or pipe.
        redirect_stdout=sys.stdout.isatty(),
    )
    task = bar.add_task(text(title).plain, total=None, note="")
    start = time.monotonic()
    wanted = sys.stderr.isatty()

    def update(done: float, total: float | None = None, note: str = "") -> None:
        if wanted and time.monotonic() - start >= QUIET_SECONDS:
            bar.update(task, completed=done, total=total, note=text(note).plain)
            bar.start()

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()
