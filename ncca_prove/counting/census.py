"""The number of conserving rules, from a fresh start or from where an earlier run stopped."""

import time
from collections.abc import Callable, Iterable
from contextlib import closing
from functools import cache, lru_cache, partial

from ncca_prove.counting.classes import Classes, class_group
from ncca_prove.counting.compiled_search import Words
from ncca_prove.counting.counter import Level, forget
from ncca_prove.counting.extremes import series_of
from ncca_prove.counting.problem import Problem, as_words, whole_problem
from ncca_prove.counting.question import Question
from ncca_prove.counting.reversible_rules import ReversibleRules
from ncca_prove.counting.shape import Shape
from ncca_prove.counting.tables import Tables
from ncca_prove.counting.tally import SERIES, Node, Tally
from ncca_prove.counting.units import Work, search_unit, work_on
from ncca_prove.runtime.deadline import seconds_left
from ncca_prove.runtime.errors import InternalError, Undecided

REPORT_SECONDS = 0.2
SAVE_SECONDS = 30.0


def count_rules(
    question: Question,
    tally: Tally,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    report: Callable[[int], None] | None = None,
    save: Callable[[Tally], None] | None = None,
) -> int:
    """Finish the tally. `report` hears its lower bound; `save` is called however the work ends."""

    @cache
    def problem(task: int) -> Problem | None:
        return whole_problem(question.tasks[task][0], question.required)

    def unit_for(leaf: Node, seconds: float) -> Work | None:
        if leaf.kind in SERIES and question.shape:
            return partial(_sum_terms, question.shape, leaf.kind == "folded", leaf.domains, seconds)
        if question.reversible:
            return partial(_count_reversible, question, leaf.domains, seconds)
        return search_unit(problem(leaf.task), leaf, seconds)

    def at_least() -> int:
        return -(-tally.at_least // question.divisor)

    reported = saved = time.monotonic()
    try:
        if save:
            save(tally)  # Learn now, not after hours, if that fails.
        with closing(work_on(unit_for, tally, jobs=jobs, scheduler=scheduler)) as units:
            for _ in units:
                if report and time.monotonic() - reported >= REPORT_SECONDS:
                    report(at_least())
                    reported = time.monotonic()
                if save and time.monotonic() - saved >= SAVE_SECONDS:
                    save(tally)
                    saved = time.monotonic()
    except Undecided as error:
        things = "classes" if question.classes else "rules"
        found = f"; there are at least {at_least():,} {things}" if at_least() > 1 else ""
        raise Undecided(f"{error} before the count was complete{found}") from None
    finally:
        forget()
        series_of.cache_clear()
        _reversible_rules.cache_clear()
        if save and tally.is_whole:
            save(tally)
    if tally.total is None:
        raise InternalError("the count ended with parts left over")
    if tally.total % question.divisor:
        raise InternalError("the numbers of rules that the transformations fix have no whole mean")
    return tally.total // question.divisor


def _sum_terms(shape: Shape, is_folded: bool, ends: Words, seconds: float) -> list[Level]:
    """A unit of a series. It leaves the rest in two halves, so that more workers can join."""
    series, (start, stop) = series_of(shape, is_folded), ends.tolist()
    if series is None:
        raise InternalError("a worker has no series for the count")
    total, end = 0, time.monotonic() + min(seconds, seconds_left())
    while start < stop:
        total, start = total + series.term(start), start + 1
        if time.monotonic() >= end:
            break
    middle = (start + stop) // 2
    return _levels(total, [as_words(r) for r in ((middle, stop), (start, middle)) if r[0] < r[1]])


def _count_reversible(question: Question, domains: Words, seconds: float) -> list[Level]:
    """A unit of the walk over reversible rules."""
    if (rules := _reversible_rules(question)) is None:
        return []
    walk = rules.walk(domains)
    total, end = 0, time.monotonic() + min(seconds, seconds_left())
    for outputs in walk.rules():
        if outputs is not None:
            total += rules.classes.size(outputs) if rules.classes and not question.classes else 1
        if time.monotonic() >= end:
            break
    return _levels(total, walk.rest())


@lru_cache(maxsize=1)
def _reversible_rules(question: Question) -> ReversibleRules | None:
    """Each worker makes its own tables, which are too large to send with every unit."""
    system, tables = question.system, Tables(question.system)
    problem = whole_problem(system, question.required)
    # The rules of a class are all reversible or none, so one verdict serves for them all.
    classes = None if question.required else Classes(system, tables, class_group(system.space))
    return ReversibleRules(system, problem, tables, classes) if problem else None


def _levels(counted: int, rest: Iterable[Words]) -> list[Level]:
    """The sum of a number and some leaves, of which the last is taken first."""
    return [*(Level(0, 1, [], leaf) for leaf in rest), Level(counted, 0, [], None)]
