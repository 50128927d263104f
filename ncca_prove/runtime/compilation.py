"""Compiling with numba. Its disk cache saves time, and no result depends on it."""

import hashlib
import inspect
import logging
import multiprocessing
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numba
from numba.core import event

from ncca_prove.runtime.deadline import seconds_left
from ncca_prove.runtime.errors import Undecided

Function = TypeVar("Function", bound=Callable[..., Any])
Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

# The loops never allocate, so they need no reference counts, which would double their time.
# numba has no public name for that option.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy"}


def compiled(function: Function) -> Function:
    """A function for compiled code to call. It must neither allocate nor raise."""
    return cast(Function, numba.njit(**_OPTIONS)(function))


class CompiledEntry(Generic[Arguments, Value]):
    """The same for Python to call. It is cached on disk, with all that it calls.

    A cache that is damaged is replaced, and one that cannot be written is done without.
    """

    def __init__(self, function: Callable[Arguments, Value]) -> None:
        self._function = inspect.unwrap(function)
        # numba writes its index before the code. With a name for each source, an index that was
        # left alone can never point at the code of another.
        source = Path(inspect.getfile(self._function)).read_bytes() + numba.__version__.encode()
        self._function.__qualname__ += f"_{hashlib.sha256(source).hexdigest()[:12]}"
        self._ready: Callable[Arguments, Value] | None = None

    def __call__(self, *arguments: Arguments.args, **options: Arguments.kwargs) -> Value:
        if self._ready is None:
            with event.install_listener("numba:run_pass", _Compiling()):
                self._ready = self._loaded(tuple(map(numba.typeof, arguments)))
        return self._ready(*arguments, **options)

    def _loaded(self, signature: tuple[Any, ...]) -> Any:
        with suppress(RuntimeError):  # No folder can be written.
            dispatcher = numba.njit(cache=True, **_OPTIONS)(self._function)
            for _ in range(2):
                # A file that is cut short can raise nearly anything as it is unpickled.
                with suppress(Exception):
                    dispatcher.compile(signature)
                    return dispatcher
                _check_time()
                for file in Path(dispatcher.stats.cache_path).glob(
                    f"*{self._function.__qualname__}*"
                ):
                    with suppress(OSError):
                        file.unlink()
        return compiled(self._function)


class _Compiling(event.Listener):  # type: ignore[misc]
    """Hears of each pass of the compiler, and of nothing if the cache serves."""

    def on_start(self, _: object) -> None:
        _announce()
        _check_time()

    def on_end(self, _: object) -> None:
        pass


@cache
def _announce() -> None:
    if sys.stderr and sys.stderr.isatty() and not multiprocessing.parent_process():
        logging.getLogger(__name__).warning(
            "Compiling the search, which takes some seconds. Later runs find it ready."
        )


def _check_time() -> None:
    if seconds_left() <= 0:
        raise Undecided("the time limit was reached while the search was compiled for first use")
