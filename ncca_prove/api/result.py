"""What every result can do."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any, Self

from ncca_prove.report.document import Document, collected
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.runtime.long_integers import long_integers
from ncca_prove.runtime.verdict import Verdict

if TYPE_CHECKING:
    from rich.console import RenderableType

_WRITERS = (
    *("to_json", "to_latex", "to_lean", "to_html"),
    *("__str__", "__rich__", "_repr_html_", "_repr_latex_", "_repr_svg_"),
)


class Result(ABC):
    """An engine's findings, together with the ways to show them.

    A subclass also inherits from the engine's dataclass. That keeps the engines free of any
    import from `report`.
    """

    verdict: Verdict

    def __init_subclass__(cls) -> None:
        # Reports are written on demand, and may hold integers too long for Python to print.
        for name in _WRITERS:
            if hasattr(cls, name) and not hasattr(getattr(cls, name), "__wrapped__"):
                setattr(cls, name, long_integers()(getattr(cls, name)))

    @classmethod
    def _of(cls, findings: Any) -> Self:
        return cls(**{field.name: getattr(findings, field.name) for field in fields(findings)})

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints."""

    @abstractmethod
    def _document(self) -> Document:
        """What it says, in every other medium."""

    def _panels(self) -> list[list[Panel]]:
        """The rows of its `picture`."""
        return []

    def __bool__(self) -> bool:
        """So that `if verify(rule):` never passes a rule that was not proved."""
        return self.verdict == Verdict.PROVED

    def __rich__(self) -> "RenderableType":
        from ncca_prove.report.text.writer import terminal

        return terminal(self._document())

    def __str__(self) -> str:
        from ncca_prove.report.text.console import plain_text

        return plain_text(self.__rich__())

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.verdict}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        from ncca_prove.report.html.writer import notebook

        return notebook(self._document())

    def _repr_latex_(self) -> str | None:
        from ncca_prove.report.latex.writer import mathjax

        return mathjax(self._document())

    def _repr_svg_(self) -> str | None:
        from ncca_prove.report.pictures.panels import panels_svg

        return panels_svg(rows) if (rows := self._panels()) else None


class ProofResult(Result):
    """A result with evidence for a referee and for Lean. Several of one kind can share a file."""

    def to_latex(self, fragment: bool = False) -> str:
        """A note with the whole proof: a document, or a `fragment` to input in one."""
        from ncca_prove.report.latex.writer import latex

        return latex(self._document(), fragment)

    def to_html(self) -> str:
        """The same note as one web page, which needs no network."""
        from ncca_prove.report.html.writer import page

        return page(self._document())

    def to_lean(self) -> str:
        """A Lean 4 file with the statement and its proof. Raises InputError if it is too large."""
        return self._lean([self], ())

    @classmethod
    def _note(cls, results: Sequence[Self]) -> Document:
        return collected([result._document() for result in results])

    @staticmethod
    @abstractmethod
    def _lean(results: Sequence[Any], unanswered: Sequence[str]) -> str:
        """One file for these, which also names the rules that have no result."""

    @property
    @abstractmethod
    def _inputs(self) -> list[object]:
        """The files and lattices that it was read from, which no output may replace."""
