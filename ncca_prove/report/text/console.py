"""Pieces that every terminal report uses. Users' text goes in as Text, never as markup."""

import io
import re
import sys
from collections.abc import Iterable, Iterator
from typing import Any

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderableType
from rich.padding import Padding
from rich.segment import Segment
from rich.text import Text

_COLOURS = {
    "proved": "green",
    "wrote": "green",
    "refuted": "red",
    "error": "red",
    "undecided": "yellow",
}
_GLUE = "\u2800"
"""Stands in for a no-break space, at which rich would break a line. It is blank too."""
_FIRST_STAND_IN = 0xF0000
"""Of the characters for private use, none of which `text` lets through."""

_WORD = re.compile(r"(?:^ +)?\S+", re.MULTILINE)
_NUMBER = r"[-−+]?\d+(?:,\d{3}(?!\d))*(?:[./]\d+)?"
_ITEM = re.compile(rf"(?:{_NUMBER}|[^,])++,*|,+")
_NUMBER_OR_CHARACTER = re.compile(rf"{_NUMBER}[,.;:)]?|.")


class _Page(Console):
    """Lays out a report so that no number is split.

    Rich cuts a word that is wider than its line at any character. Here such a word is broken
    first, after its commas where possible. A number that is wider than the line runs past its end.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(markup=False, emoji=False, highlight=False, **options)
        self._long_numbers: list[str] = []

    def laid_out(self, renderable: RenderableType) -> str:
        """The lines, without the blanks that pad them."""
        with self.capture() as capture:
            self.print(renderable)
        numbers = dict(enumerate(self._long_numbers, _FIRST_STAND_IN))
        output = capture.get().translate(numbers).replace(_GLUE, " ")
        return "\n".join(line.rstrip() for line in output.splitlines())

    def render(
        self, renderable: RenderableType, options: ConsoleOptions | None = None
    ) -> Iterable[Segment]:
        options = options or self.options
        if isinstance(renderable, str):
            renderable = self.render_str(renderable)
        if isinstance(renderable, Text) and not (renderable.no_wrap or options.no_wrap):
            renderable = self._broken(renderable, options.max_width)
        return super().render(renderable, options)

    def _broken(self, content: Text, width: int) -> Text:
        wide = [word for word in _WORD.finditer(content.plain) if cell_len(word[0]) > width]
        if not wide:
            return content
        cuts = [word.start() + cut for word in wide for cut in _cuts(word[0], width)]
        lines = content.divide(cuts)
        for line in lines:
            # Rich would crop a long number, so one character keeps its place until the end.
            line.plain = _NUMBER_OR_CHARACTER.sub(lambda x: self._stand_in(x[0], width), line.plain)
        return content.blank_copy("\n").join(lines)

    def _stand_in(self, number: str, width: int) -> str:
        if len(number) <= max(width, 1):
            return number
        self._long_numbers.append(number)
        return chr(_FIRST_STAND_IN + len(self._long_numbers) - 1).ljust(width, _GLUE)


def make_console(*, stderr: bool = False) -> Console:
    """A console that interprets nothing in the strings it is given."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def print_report(renderable: RenderableType) -> None:
    """Write to standard output, without the blanks that pad each line."""
    print(_Page().laid_out(renderable), flush=True)


def print_message(message: str) -> None:
    """Write one unwrapped line to standard error."""
    print(text(message).plain, file=sys.stderr, flush=True)


def plain_text(renderable: RenderableType, width: int = 100) -> str:
    """What the terminal would show, without colour."""
    return _Page(file=io.StringIO(), width=width, force_jupyter=False).laid_out(renderable)


def text(content: str, style: str = "") -> Text:
    """Literal text, with control characters spelled out so that they cannot drive the terminal."""
    if not content.isprintable():
        content = content.replace("\xa0", _GLUE)
        content = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in content)
    if getattr(sys.stdout, "errors", "") == "spell" and not content.isascii():
        # What the terminal lacks is spelled out now, so that lines wrap at their real length.
        encoding = sys.stdout.encoding
        runs = (run.encode(encoding, "spell").decode(encoding) for run in content.split(_GLUE))
        content = _GLUE.join(runs)
    return Text(content, style=style, overflow="fold")


def verdict_word(mark: str) -> Text:
    """PROVED, REFUTED, UNDECIDED or another such word, in its colour."""
    return text(mark.upper(), f"bold {_COLOURS.get(mark, 'cyan')}")


def indented(renderable: RenderableType, by: int = 2) -> RenderableType:
    """A block moved to the right."""
    return Padding(renderable, (0, 0, 0, by), expand=False)


def _cuts(word: str, width: int) -> Iterator[int]:
    """Where to break a word: between the items of a list, or else outside its numbers."""
    position = used = 0
    for item in _ITEM.findall(word):
        for piece in [item] if cell_len(item) <= width else _NUMBER_OR_CHARACTER.findall(item):
            if used and used + cell_len(piece) > width:
                yield position
                used = 0
            position += len(piece)
            used += cell_len(piece)
