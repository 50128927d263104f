"""Where `find` puts its rules: a file each in a folder, or a line each in one list."""

import os
from collections.abc import Sequence
from pathlib import Path

from ncca_prove.formats.files import PathLike, check_outputs, make_folder, write_file
from ncca_prove.formats.writing.rule_files import LINE_FORMATS, rule_file, write_rule
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import Undecided
from ncca_prove.runtime.limits import MAX_FILE_BYTES


def found_name(number: int) -> str:
    """The name of a rule, and of its file."""
    return f"rule-{number:06}"


class Shelf:
    """Takes rules one at a time. It never writes over one of the inputs."""

    def __init__(
        self, output: PathLike, format: str, symmetry: str, inputs: Sequence[object]
    ) -> None:
        self._format, self._symmetry, self._inputs = format, symmetry, inputs
        self._lines = bytearray()
        self.files: list[str] = []
        self.notes: dict[str, None] = {}
        if format not in LINE_FORMATS:
            self._path = make_folder(output)
            return
        is_folder = os.path.isdir(output) if os.path.exists(output) else not Path(output).suffix
        self._path = make_folder(output) / f"rules.{format}" if is_folder else Path(output)
        check_outputs([self._path], inputs)

    def add(self, rule: Rule) -> None:
        """Write the rule's file, or keep its line."""
        if self._format in LINE_FORMATS:
            written = rule_file(rule, self._format)
            if len(self._lines) + len(written.content) > MAX_FILE_BYTES:
                raise Undecided(f"the list has reached the limit of {MAX_FILE_BYTES >> 20} MiB")
            self._lines += written.content
        else:
            path = self._path / f"{rule.name}.{self._format}"
            check_outputs([path], self._inputs)
            written = write_rule(rule, path, self._symmetry)
            self.files.append(str(path))
        self.notes |= dict.fromkeys(written.notes)

    def close(self, is_complete: bool) -> None:
        """Write the list, unless the search was stopped before its first rule."""
        if self._format not in LINE_FORMATS:
            stale = self._path / f"{found_name(len(self.files) + 1)}.{self._format}"
            if stale.exists():
                self.notes[f"the files from {stale.name} on are left from an earlier run"] = None
        elif self._lines or is_complete:
            write_file(self._path, bytes(self._lines))
            self.files.append(str(self._path))
