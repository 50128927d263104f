"""What every result can do."""

import html
from abc import ABC, abstractmethod
from dataclasses import fields
from typing import TYPE_CHECKING, Any, Self

from ncca_prove.runtime.verdict import Verdict

if TYPE_CHECKING:
    from rich.console import RenderableType


class Result(ABC):
    """An engine's findings, together with the ways to show them.

    A subclass also inherits from the engine's dataclass. That keeps the engines free of any
    import from `report`.
    """

    verdict: Verdict

    @classmethod
    def _of(cls, findings: Any) -> Self:
        return cls(**{field.name: getattr(findings, field.name) for field in fields(findings)})

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints."""

    @abstractmethod
    def __rich__(self) -> "RenderableType":
        """What the terminal shows."""

    def __bool__(self) -> bool:
        """So that `if verify(rule):` never passes a rule that was not proved."""
        return self.verdict == Verdict.PROVED

    def __str__(self) -> str:
        from ncca_prove.report.text.console import plain_text

        return plain_text(self.__rich__())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        """All that the terminal shows, and under it the picture, if there is one."""
        picture = getattr(self, "_repr_svg_", lambda: None)()
        return f"<pre>{html.escape(str(self))}</pre>{picture or ''}"

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.verdict}>"
