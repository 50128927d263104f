"""One question put to many rules."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from ncca_prove.api.outputs import Outputs, R
from ncca_prove.formats.reading.lists import expand_rules
from ncca_prove.formats.tables.sources import ListedRule, RuleLike, label_of, place_of
from ncca_prove.runtime.errors import InputError, Undecided
from ncca_prove.space.builtin_lattices import is_builtin_name

Answer = TypeVar("Answer")
Progress: TypeAlias = Callable[[int, int], None]
Batch: TypeAlias = Callable[..., Mapping[int, Answer]]
"""The answers for those of some rules that are quicker to answer together, by their positions."""

_MOST_IN_A_UNIT = 100
_MOST_IN_A_BATCH = 1_000


def answer_each(
    question: Callable[..., Answer],
    rules: Sequence[RuleLike],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress = lambda done, total: None,
    batch: Batch[Answer] | None = None,
    **options: Any,
) -> Iterator[Answer | Exception]:
    """Yield `question(rule, **options)` for each rule in order, or the exception that it raised.

    A list file stands for its lines. The work is shared among `jobs` local processes, or the Dask
    cluster at `scheduler`, so the question and its answers must pickle.
    """
    from ncca_prove.runtime.workers import run_units

    rules = expand_rules(rules)
    if scheduler is not None:
        rules = list(map(_anchored, rules))
        if "lattice" in options and not is_builtin_name(str(options["lattice"])):
            options["lattice"] = _anchored(options["lattice"])
    is_shared = jobs != 1 or scheduler is not None
    most = _MOST_IN_A_BATCH if batch else _MOST_IN_A_UNIT if is_shared else 1
    units = _units(rules, min(len(rules) // 64 + (0 if is_shared else 32), most))
    batch = batch and partial(batch, **options)
    attempt = partial(_outcomes, partial(question, **options), batch, scheduler is not None)
    finished: dict[int, list[Answer | Exception]] = {}
    following = done = 0
    for index, outcomes in run_units(attempt, units, jobs=jobs, scheduler=scheduler):
        finished[index] = outcomes
        progress(done := done + len(outcomes), len(rules))
        while following in finished:
            yield from finished.pop(following)
            following += 1


def answer_all(
    question: Callable[..., R], rules: Sequence[RuleLike], outputs: Outputs, **options: Any
) -> Iterator[R | Exception]:
    """As `answer_each`, and after the last rule write the outputs for all."""
    rules = expand_rules(rules)
    outputs.check([*{place_of(rule)[0] for rule in rules}, options.get("lattice")])
    names = (label_of(rule) or f"rule {i}" for i, rule in enumerate(rules, 1))
    return outputs.after(names, answer_each(question, rules, **options))


def _units(rules: Sequence[RuleLike], size: int) -> list[list[RuleLike]]:
    """The lines of a list travel together, as one takes less time to decide than to send."""
    units: list[list[RuleLike]] = []
    for rule in rules:
        last = units[-1] if units else []
        if 0 < len(last) < size and isinstance(rule, ListedRule) and type(last[0]) is ListedRule:
            last.append(rule)
        else:
            units.append([rule])
    return units


def _outcomes(
    question: Callable[[RuleLike], Answer],
    batch: Batch[Answer] | None,
    is_remote: bool,
    rules: list[RuleLike],
) -> list[Answer | Exception]:
    outcomes: list[Answer | Exception] = []
    known = batch(rules) if batch and rules[1:] else {}
    for i, rule in enumerate(rules):
        try:
            if is_remote and isinstance(rule, Path) and not os.path.exists(rule):
                raise InputError(
                    "the cluster's worker has no such file; "
                    "workers need each rule at the same path",
                    str(rule),
                )
            outcomes.append(known[i] if i in known else question(rule))
        except Undecided as error:
            outcomes.append(Undecided(f"{label}: {error}") if (label := label_of(rule)) else error)
        except Exception as error:
            outcomes.append(error)
    return outcomes


def _anchored(source: Any) -> Any:
    """A file by its absolute path. In a worker's own folder its name might be another rule's."""
    if not isinstance(source, str | os.PathLike):
        return source
    has_suffix = Path(source).suffix[1:].isalpha()
    is_file = not isinstance(source, str) or os.path.isfile(source) or has_suffix
    return Path(source).absolute() if is_file else source
