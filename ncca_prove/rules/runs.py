"""One run of a rule on a torus, and what is remembered of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ncca_prove.rules.configurations import Configuration, evolve
from ncca_prove.rules.model import Density
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError, quoted

MAX_STEPS = 1_000_000


class Colouring(NamedTuple):
    """A field or a formula, and its value in each state: None for an empty cell."""

    name: str
    values: tuple[int | None, ...]


@dataclass(frozen=True, repr=False, eq=False)
class Run:
    """The total after every step, and the configurations that were asked for."""

    rule: Rule
    totals: tuple[int, ...]
    """From step 0."""
    first: Configuration
    last: Configuration
    history: tuple[Configuration, ...]
    """From step 0, as far as it was kept."""
    seed: int | None
    """None if the start was given and there are no coins."""
    notes: tuple[str, ...]
    weights: tuple[int, ...] | None = None
    """If the totals are weighted: one for each state."""
    total: str | None = None
    """If they are those of a formula: its text."""
    start: str = "random"
    """`random`, `jam`, `even` or `given`."""
    colouring: Colouring | None = None
    """What is drawn of a cell, if not its state."""

    @property
    def steps(self) -> int:
        """The number of steps taken."""
        return len(self.totals) - 1

    @property
    def first_change(self) -> int | None:
        """The first step after which the total differs from the start's, if any."""
        return next((i for i, total in enumerate(self.totals) if total != self.totals[0]), None)


def check_steps(steps: int) -> None:
    """Refuse an impossible number of steps."""
    if not 0 <= steps <= MAX_STEPS:
        raise InputError(f"steps must be from 0 to the limit of {MAX_STEPS:,}, not {quoted(steps)}")


def record(
    rule: Rule,
    start: Configuration,
    steps: int,
    kept: int,
    report: Callable[[int], None],
    weights: Sequence[int] | None = None,
    seed: int = 0,
    density: Density | None = None,
) -> tuple[tuple[int, ...], Configuration, tuple[Configuration, ...]]:
    """The totals, the last configuration, and the first `kept`. `report` hears of each step."""
    totals, history, last = [], [], start
    for step, last in enumerate(evolve(rule, start, steps, seed)):
        totals.append(last.total_of(density) if density else last.total(weights))
        if step < kept:
            history.append(last)
        report(step)
    return tuple(totals), last, tuple(history)
