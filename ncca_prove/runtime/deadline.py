"""The time limit of the current command, which long loops and solvers consult."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ncca_prove.runtime.errors import InputError, Undecided
from ncca_prove.runtime.long_integers import long_integers

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Allow the enclosed work this long at most. An outer limit is never extended."""
    if seconds is not None and not seconds > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds}")
    end = math.inf if seconds is None else time.monotonic() + seconds
    token = _deadline.set(min(end, _deadline.get()))
    try:
        with long_integers():  # Every command's work passes here.
            yield
    finally:
        _deadline.reset(token)


def seconds_left() -> float:
    """Infinite when there is no limit."""
    return _deadline.get() - time.monotonic()


def check_time() -> None:
    """Raise Undecided once the time is up."""
    if seconds_left() <= 0:
        raise Undecided("the time limit was reached")
