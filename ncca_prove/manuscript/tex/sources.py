"""A manuscript's files. Lines are numbered through them all, so that one number gives a place."""

import os
import re
from pathlib import Path

from ncca_prove.formats.files import read_text
from ncca_prove.manuscript.tex.tokens import UNREAD, Token, scanned
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.script.reader import MAX_SCRIPT_LENGTH

MAX_FILES = 500
_LINES_PER_FILE = 10 * MAX_SCRIPT_LENGTH


class Sources:
    """Only files inside the manuscript's own folder are read. A text with no folder has none."""

    def __init__(self, name: str, folder: Path | None) -> None:
        self.folder = folder
        self.names = [name]
        self.wanted: list[str] = []
        """Every path that an \\input may mean, read or not. No output may be written there."""
        self._length = 0
        self._parents = [0]

    def counted(self, text: str) -> str:
        """The text with plain line ends, if all that was read is still within the limit."""
        self._length += len(text)
        if self._length > MAX_SCRIPT_LENGTH:
            raise InputError(f"a manuscript is limited to {MAX_SCRIPT_LENGTH:,} characters")
        return re.sub("\r\n?", "\n", text)

    def place(self, line: int) -> tuple[str, int]:
        """The file, and the line in it."""
        return self.names[line // _LINES_PER_FILE], line % _LINES_PER_FILE

    def opened(self, name: str, line: int) -> list[Token]:
        """The tokens of a file that is input, or one that says why it is not read."""

        def unread(why: str) -> list[Token]:
            return [Token(f"{UNREAD}the file {quoted(name)} {why}", line)]

        if self.folder is None or not name.isprintable():
            return unread("is not read, as the manuscript has no folder")
        paths = [str(self.folder / (name + end)) for end in (".tex", "")]
        self.wanted += paths
        path = next(filter(os.path.isfile, paths), paths[0])
        if not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(self.folder)):
            return unread("is outside the manuscript's folder, and is not read")
        if not os.path.isfile(path):
            return unread("was not found")
        parent = line // _LINES_PER_FILE
        if any(os.path.realpath(path) == os.path.realpath(p) for p in self._ancestors(parent)):
            raise InputError(f"the file {quoted(name)} inputs itself", line=line)
        if len(self.names) > MAX_FILES:
            raise InputError(f"a manuscript is limited to {MAX_FILES} input files", line=line)
        text = self.counted(read_text(path, 4 * MAX_SCRIPT_LENGTH, any_code_page=True))
        first = len(self.names) * _LINES_PER_FILE + 1
        self.names.append(path)
        self._parents.append(parent)
        # A subfile is a document of its own, and its end is not the manuscript's.
        return [t for t in scanned(text, first) if not t.text.endswith("{document}")]

    def _ancestors(self, file: int) -> list[str]:
        names = [self.names[file]]
        while file:
            names.append(self.names[file := self._parents[file]])
        return names
