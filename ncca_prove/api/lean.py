"""Writing a Lean file, which comes after the verdict and never takes its place."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias, TypeVar

from ncca_prove.formats.files import PathLike, check_outputs, write_file
from ncca_prove.formats.tables.sources import RuleLike, label_of
from ncca_prove.runtime.errors import InputError, Undecided, Unwritten

R = TypeVar("R")
Export: TypeAlias = Callable[[Sequence[Any], Sequence[str]], str]
"""From some results, and the names of the rules that have none, to the text of a file."""


def write_lean(
    path: PathLike | None, export: Export, results: Sequence[Any], unanswered: Sequence[str] = ()
) -> None:
    """The whole file or none of it. A refusal carries the first result."""
    if path is None or not results:
        return
    check_outputs([path], [result.rule.lattice for result in results])
    try:
        text = export(results, unanswered)
    except (InputError, Undecided) as error:
        raise Unwritten(f"{path} was not written: {error.args[0]}", results[0]) from None
    write_file(path, text)


def exporting(
    path: PathLike | None, export: Export, rules: Sequence[RuleLike], outcomes: Iterable[R]
) -> Iterator[R]:
    """Pass on each rule's outcome, and after the last write one file for all."""
    results, unanswered = [], []
    for i, outcome in enumerate(outcomes):
        if isinstance(outcome, Exception):
            unanswered.append(label_of(rules[i]) or f"rule {i + 1}")
        elif path is not None:
            results.append(outcome)
        yield outcome
    write_lean(path, export, results, unanswered)
