"""What a rule can be given as."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

from numpy.typing import NDArray

from ncca_prove.formats.documents import Document, load_document
from ncca_prove.formats.files import PathLike, decode, read_bytes
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import quoted


@dataclass(frozen=True, repr=False)
class RuleFile:
    """A file's content. It is read once, as it may be a pipe."""

    name: str
    data: bytes

    @classmethod
    def read(cls, path: PathLike) -> "RuleFile":
        """The file at this path."""
        return cls(str(path), read_bytes(path))

    @property
    def path(self) -> Path:
        """Its name, to take apart."""
        return Path(self.name)

    @cached_property
    def text(self) -> str:
        """For the forms in which only ASCII carries meaning."""
        return decode(self.data, self.name, any_code_page=True)

    def document(self) -> Document:
        """The content as TOML or JSON."""
        return load_document(decode(self.data, self.name), self.name)


@dataclass(frozen=True)
class ListedRule:
    """One rule of a list."""

    text: str
    file: str
    line: int
    notes: tuple[str, ...] = ()
    """On what was skipped or assumed since the rule before it."""
    is_alone: bool = True
    """Whether its line is enough to name it."""


RuleLike: TypeAlias = (
    Rule | PathLike | RuleFile | ListedRule | Mapping[Any, Any] | NDArray[Any] | Callable[..., Any]
)


def place_of(source: RuleLike) -> tuple[str | None, int | None]:
    """The file or string and the line, for `located`."""
    if isinstance(source, ListedRule):
        return source.file, source.line
    if isinstance(source, RuleFile):
        return source.name, None
    return (os.fspath(source) if isinstance(source, str | os.PathLike) else None), None


def label_of(source: RuleLike) -> str:
    """`rule.csv`, `W184` or `list.txt:17`. Empty for a Python object."""
    if not isinstance(source, ListedRule):
        return place_of(source)[0] or ""
    label = f"{source.file}:{source.line}"
    return label if source.is_alone else f"{label} {quoted(source.text, 24)}"
