"""Timing for the benchmarks. Every figure is a ratio of two times taken in the same run."""

import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from functools import lru_cache

LONG_SECONDS = 4
FRESH_SECONDS = 30
"""How long one timing of the yardstick serves."""


@dataclass
class Measurement:
    """`ratio` should be at most `at_most` or at least `at_least`, where one is given."""

    name: str
    ratio: float
    of: str
    detail: str = ""
    at_most: float | None = None
    at_least: float | None = None

    @property
    def met(self):
        return (self.at_least or 0) <= self.ratio <= (self.at_most or float("inf"))


def seconds(work, repeats=3):
    """The median wall time of a call. A long one is made once."""
    times = []
    while len(times) < repeats and max(times, default=0) < LONG_SECONDS:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def python(*arguments, codes=(0,)):
    """Run a new interpreter to its end, and return its peak memory in bytes."""
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in codes:
        raise RuntimeError(f"{command} exited with {process.returncode}")
    return usage.ru_maxrss * 1024


def import_seconds():
    """The yardstick."""
    return _import_seconds(time.monotonic() // FRESH_SECONDS)


@lru_cache(maxsize=1)
def _import_seconds(period):
    return seconds(lambda: python("-c", "import sympy, z3, rich.console"))


def against_import(name, arguments, at_most=None, codes=(0,), repeats=3):
    """Time a whole command, start-up included, next to a recent timing of the yardstick."""
    yardstick = import_seconds()
    taken = seconds(lambda: python("-m", "ncca_prove", *arguments, codes=codes), repeats)
    detail = f"{taken:.2f} s / {yardstick:.2f} s"
    return Measurement(name, taken / yardstick, "the import", detail, at_most=at_most)
