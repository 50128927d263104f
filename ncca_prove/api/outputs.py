"""The files that several commands can write about their results."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self, TypeVar

from ncca_prove.api.result import ProofResult
from ncca_prove.formats.files import PathLike, check_outputs, make_folder, write_file
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import InputError, Undecided, Unwritten
from ncca_prove.runtime.long_integers import long_integers
from ncca_prove.runtime.smt import Obligation

R = TypeVar("R", bound=ProofResult)


@dataclass(frozen=True, kw_only=True)
class Outputs:
    """Each file is for all the results of one call."""

    latex: PathLike | None = None
    fragment: bool = False
    html: PathLike | None = None
    lean: PathLike | None = None
    picture: PathLike | None = None
    others: Sequence[PathLike | None] = ()
    """Those that the command writes by itself."""

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> Self:
        """Those among a command's options, which lose them."""
        names = [field.name for field in fields(cls) if field.name != "others"]
        return cls(**{name: options.pop(name) for name in names if name in options})

    def check(self, inputs: Iterable[object]) -> None:
        """Refuse, before the work, a file that is one of these inputs or cannot be written."""
        if self.fragment and not self.latex:
            raise InputError("a fragment needs a file to go to: name one with --latex")
        check_outputs([self.latex, self.html, self.lean, self.picture, *self.others], inputs)
        if self.picture is not None:
            from ncca_prove.report.pictures.panels import picture_suffix

            picture_suffix(self.picture)

    @long_integers()
    def write(
        self, results: Sequence[R], unanswered: Sequence[str] = (), timeout: float | None = None
    ) -> None:
        """Lean's file comes last, within `timeout`. Its refusal carries the first result."""
        if not (results and self._is_wanted):
            return
        self.check(source for result in results for source in result._inputs)
        kind = type(results[0])
        if self.latex is not None:
            from ncca_prove.report.latex.writer import latex

            write_file(self.latex, latex(kind._note(results), self.fragment))
        if self.html is not None:
            from ncca_prove.report.html.writer import page

            write_file(self.html, page(kind._note(results)))
        if self.picture is not None:
            from ncca_prove.report.pictures.panels import panels_bytes, picture_suffix

            rows = [row for result in results for row in result._panels()]
            write_file(self.picture, panels_bytes(rows, picture_suffix(self.picture)))
        if self.lean is not None:
            try:
                with time_limit(timeout):
                    text = kind._lean(results, unanswered)
            except (InputError, Undecided) as error:
                message = f"{self.lean} was not written: {error.args[0]}"
                raise Unwritten(message, results[0]) from None
            write_file(self.lean, text)

    def write_questions(
        self, folder: PathLike | None, questions: Iterable[Obligation], inputs: Iterable[object]
    ) -> None:
        """Write each as SMT-LIB, if there is a folder for them."""
        if folder is not None:
            place = make_folder(folder)
            files = {place / f"{question.name}.smt2": question for question in questions}
            replace(self, others=[*self.others, *files]).check(inputs)
            for path, question in files.items():
                write_file(path, question.smtlib())

    def after(
        self, names: Iterable[str], outcomes: Iterable[R | Exception]
    ) -> Iterator[R | Exception]:
        """Pass on the outcome for each name, and after the last write the files."""
        results, unanswered = [], []
        for name, outcome in zip(names, outcomes, strict=True):
            if isinstance(outcome, Exception):
                unanswered.append(name)
            elif self._is_wanted:
                results.append(outcome)
            yield outcome
        self.write(results, unanswered)

    @property
    def _is_wanted(self) -> bool:
        return (self.latex, self.html, self.lean, self.picture) != (None,) * 4
