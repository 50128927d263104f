"""What the commands that take several rules share."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import click

from ncca_prove.cli import common
from ncca_prove.cli.workers import jobs_option, scheduler_option
from ncca_prove.runtime.errors import InputError

if TYPE_CHECKING:
    from ncca_prove.formats.tables.sources import RuleLike


def many_options(command: Callable[..., int]) -> Callable[..., int]:
    """`--details`, `--jobs` and `--scheduler`, which `answer_rules` takes."""
    details_option = click.option(
        "--details", is_flag=True, help="With several rules, print each full report too."
    )
    return details_option(jobs_option(scheduler_option(command)))


def answer_rules(
    arguments: Sequence[str],
    one: Callable[..., Any],
    gist: Callable[[Any], str],
    *,
    many: Callable[..., Iterator[Any]] | None = None,
    details: bool,
    as_json: bool,
    jobs: int,
    scheduler: str | None,
    **options: Any,
) -> int:
    """Print `one(rule, **options)` for each rule, and return the highest exit code.

    Several rules get a progress bar and a summary, in which `gist` words each result. A result has
    a `rule`. `many` replaces `answer_each` for a command that has more to do at the end.
    """
    from ncca_prove.api.many import answer_each
    from ncca_prove.formats.reading.lists import expand_rules

    rules = expand_rules(arguments)
    if len(rules) == 1 and jobs == 1 and scheduler is None:
        return common.attempt(lambda: one(rules[0], **options), as_json)
    from ncca_prove.report.text.progress import progress_bar
    from ncca_prove.report.text.summary import print_summary, summary_row

    codes, rows = [], []
    with progress_bar(one.__name__) as update:

        def progress(done: int, total: int) -> None:
            update(done, total, f"{done:,} of {total:,} rules")

        options |= {"jobs": jobs, "scheduler": scheduler, "progress": progress}
        outcomes = many(rules, **options) if many else answer_each(one, rules, **options)
        for rule, outcome in zip(rules, outcomes, strict=False):
            if not as_json:
                rows.append(summary_row(rule, outcome, gist))
            codes.append(_show(rule, outcome, details or len(rules) == 1, as_json))
    if not as_json:
        print_summary(rows)
    try:
        # Shared files are written as the outcomes end. A failure there loses no verdict.
        next(outcomes, None)
    except InputError as error:
        codes.append(common.show_failure(error, as_json=False))
    return max(codes)


def _show(rule: "RuleLike", outcome: Any, details: bool, as_json: bool) -> int:
    from ncca_prove.formats.tables.sources import ListedRule

    if isinstance(outcome, Exception):
        return common.show_failure(outcome, as_json)
    if as_json:
        place = {"file": rule.file, "line": rule.line} if isinstance(rule, ListedRule) else {}
        common.print_json(outcome.to_json() | place)
    elif details:
        common.show(outcome, as_json)
        print()
    return common.EXIT_CODES[outcome.verdict]
