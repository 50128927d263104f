"""How a local worker starts, by fork, spawn or forkserver alike.

Without fork, Python has each worker run the user's script again, and a script with no `__main__`
guard then starts workers of its own. Here a worker runs it only for a function defined in it.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing import spawn
from types import ModuleType
from typing import Any

from ncca_prove.runtime.errors import InputError

_is_rerunning = False


class Unsendable(Exception):
    """A task names a function that a worker cannot import, such as one typed at a prompt."""


@contextmanager
def starting_workers() -> Iterator[None]:
    """Workers that start meanwhile do not run the script, and are deaf to Ctrl-C from the first."""
    with ExitStack() as stack:
        if hasattr(signal, "pthread_sigmask"):
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        if multiprocessing.get_start_method() != "fork":
            stack.callback(sys.modules.update, __main__=sys.modules["__main__"])
            sys.modules["__main__"] = ModuleType("__main__")
        yield


def serve_parent() -> None:
    """In a worker: leave Ctrl-C to the parent process, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def main_script() -> dict[str, Any]:
    """What a worker needs to run the user's script. A forked one has it already."""
    if multiprocessing.get_start_method() == "fork":
        return {}
    settings = spawn.get_preparation_data("worker")
    return {key: value for key, value in settings.items() if key.startswith("init_main")}


def run_pickled(task: bytes, script: dict[str, Any]) -> Any:
    """In a worker: the outcome of a task that the parent process pickled."""
    global _is_rerunning
    if b"__main__" in task:
        _is_rerunning = True
        try:
            spawn.prepare(script)
        finally:
            _is_rerunning = False
    try:
        call = pickle.loads(task)  # noqa: S301
    except (AttributeError, ImportError):
        raise Unsendable from None
    return call()


def check_not_rerun() -> None:
    """Refuse to start workers from a script that a worker is running only for its functions."""
    if _is_rerunning:
        raise InputError(
            "to use `jobs` with a function that this script defines, "
            'put the call under `if __name__ == "__main__":`'
        )
