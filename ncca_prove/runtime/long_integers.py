"""Python refuses to print an integer of over 4,300 digits, and a formula's value may be one."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.Lock()
_earlier_limits: list[int] = []


@contextmanager
def long_integers() -> Iterator[None]:
    """Lift that limit, which is the whole process's, until the last thread has left."""
    with _lock:
        _earlier_limits.append(sys.get_int_max_str_digits())
        sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        with _lock:
            sys.set_int_max_str_digits(_earlier_limits.pop())
