"""Units of work run in this process, on local cores or on a Dask cluster."""

import contextvars
import logging
import math
import pickle
import queue
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib import metadata
from itertools import islice
from typing import Any, Generic, TypeVar

from ncca_prove.runtime import processes
from ncca_prove.runtime.background import waited_for
from ncca_prove.runtime.deadline import check_time, seconds_left, time_limit
from ncca_prove.runtime.errors import InputError, Undecided, quoted

MAX_JOBS = 1_024
CONNECT_SECONDS = 10
_PACKAGE = "ncca-prove"
_POLL_SECONDS = 0.1
_CLOSE_SECONDS = 2
_GRACE_SECONDS = 2
"""Units stop themselves at the time limit. They have this long to say so."""

Unit = TypeVar("Unit")
Outcome = TypeVar("Outcome")


class Pool(Generic[Unit, Outcome]):
    """Applies one function to units, here and one at a time. Subclasses do so elsewhere."""

    def __init__(self, function: Callable[[Unit], Outcome]) -> None:
        self._function = function
        self._waiting: dict[Any, tuple[int, Unit]] = {}

    def __len__(self) -> int:
        """The number of units submitted and not yet collected."""
        return len(self._waiting)

    @property
    def capacity(self) -> int:
        """How many units to have submitted, so that no worker waits for its next one."""
        return 1

    def check_ready(self) -> None:
        """Refuse workers that could not do a unit."""

    def submit(self, index: int, unit: Unit) -> None:
        """Hand in a unit. The index comes back with its outcome."""
        self._waiting[object()] = index, unit

    def collect(self) -> tuple[int, Outcome]:
        """Wait for one unit, and raise what it raised. Each unit is collected exactly once."""
        index, unit = self._waiting.pop(next(iter(self._waiting)))
        return index, self._function(unit)

    def close(self) -> None:
        """Drop all unfinished work."""


class _Elsewhere(Pool[Unit, Outcome]):
    """Processes and Dask both offer `submit`, which returns a future."""

    _lost: tuple[type[BaseException], ...]
    _version: str | None = None
    """What a worker must have installed, unless it is sure to run this very code."""

    def __init__(self, function: Callable[[Unit], Outcome], executor: Any) -> None:
        super().__init__(function)
        self._executor = executor
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def submit(self, index: int, unit: Unit) -> None:
        with self._reporting_loss():
            future = self._send(_Task(self._function, unit, seconds_left(), self._version))
        self._waiting[future] = index, unit
        future.add_done_callback(self._finished.put)

    def collect(self) -> tuple[int, Outcome]:
        while True:
            try:
                future = self._finished.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if seconds_left() < -_GRACE_SECONDS:
                    check_time()
            else:
                index, unit = self._waiting.pop(future)
                with self._reporting_loss(), suppress(processes.Unsendable):
                    return index, self._result(future)
                return index, self._function(unit)

    def _send(self, task: Callable[[], Outcome]) -> Any:
        raise NotImplementedError

    def _result(self, future: Any) -> Outcome:
        outcome: Outcome = future.result()
        return outcome

    @contextmanager
    def _reporting_loss(self) -> Iterator[None]:
        try:
            yield
        except self._lost as error:
            raise Undecided(f"the workers were lost ({type(error).__name__})") from None


class _Processes(_Elsewhere[Unit, Outcome]):
    _lost = (BrokenExecutor,)

    def __init__(self, function: Callable[[Unit], Outcome], jobs: int) -> None:
        processes.check_not_rerun()
        super().__init__(function, ProcessPoolExecutor(jobs, initializer=processes.serve_parent))
        self._jobs = jobs

    @property
    def capacity(self) -> int:
        return 2 * self._jobs

    def _send(self, task: Callable[[], Outcome]) -> Any:
        try:
            call = partial(processes.run_pickled, pickle.dumps(task), processes.main_script())
        except (pickle.PicklingError, AttributeError, TypeError):  # A lambda, for example.
            refused: Future[Outcome] = Future()
            refused.set_exception(processes.Unsendable())
            return refused
        with processes.starting_workers():
            return self._executor.submit(call)

    def close(self) -> None:
        # The executor has no public way to stop a running unit before Python 3.14.
        for process in list(self._executor._processes.values()):
            process.kill()
        self._executor.shutdown(cancel_futures=True)


class _Cluster(_Elsewhere[Unit, Outcome]):
    def __init__(self, function: Callable[[Unit], Outcome], address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('--scheduler needs Dask: pip install "ncca-prove[cluster]"') from None
        connect = partial(distributed.Client, timeout=CONNECT_SECONDS, set_as_default=False)
        try:
            client = waited_for(lambda: connect(address))
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the scheduler {quoted(address)}: {error}") from None
        super().__init__(function, client)
        self._version = _own_version()
        self._threads, self._asked = 1, -math.inf
        self._lost = (distributed.KilledWorker, CancelledError, OSError)

    def check_ready(self) -> None:
        # Without the package a unit cannot even be unpacked, and Dask's own message is obscure.
        try:
            self._ask(self._executor.run_on_scheduler, metadata.version, _PACKAGE)
            answers = self._ask(self._executor.run, metadata.version, _PACKAGE, on_error="return")
            for answer in answers.values():
                if isinstance(answer, metadata.PackageNotFoundError):
                    raise answer
        except metadata.PackageNotFoundError:
            raise InputError(f"the scheduler and every worker need {_PACKAGE} installed") from None

    @property
    def capacity(self) -> int:
        # Workers come and go, but asking costs a round trip.
        if time.monotonic() - self._asked > 1:
            threads = sum(self._ask(self._executor.nthreads).values())
            if self._threads and not threads:
                logging.getLogger(__name__).warning("the cluster has no workers; waiting for one")
            self._threads, self._asked = threads, time.monotonic()
        return 2 * max(1, self._threads)

    def close(self) -> None:
        # With a limit of its own, as the command's may be past. A stalled scheduler is left.
        closing = partial(self._executor.close, timeout=_CLOSE_SECONDS)
        with suppress(Undecided, OSError):
            contextvars.Context().run(_briefly, closing)

    def _send(self, task: Callable[[], Outcome]) -> Any:
        return self._executor.submit(task, pure=False)

    def _result(self, future: Any) -> Outcome:
        return waited_for(future.result, grace=_GRACE_SECONDS)  # type: ignore[no-any-return]

    def _ask(self, method: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """A round trip, which lasts as long as a worker or the scheduler is stalled."""
        with self._reporting_loss():
            return waited_for(partial(method, *arguments, **options), grace=_GRACE_SECONDS)

    @contextmanager
    def _reporting_loss(self) -> Iterator[None]:
        try:
            with super()._reporting_loss():
                yield
        except Exception as error:
            # What a closed client raises depends on the version of Dask.
            if isinstance(error, Undecided) or self._executor.status == "running":
                raise
            raise Undecided("the workers were lost (the scheduler is gone)") from None


class _Task(Generic[Unit, Outcome]):
    """A call under the sender's time limit. As one object, Dask does not look inside it."""

    def __init__(
        self, function: Callable[[Unit], Outcome], unit: Unit, seconds: float, version: str | None
    ) -> None:
        self.function, self.unit, self.seconds, self.version = function, unit, seconds, version

    def __call__(self) -> Outcome:
        # Another version might read the unit differently, and answer wrongly without failing.
        if self.version and (found := _own_version()) != self.version:
            raise InputError(f"a worker has {_PACKAGE} {found}, but this is {self.version}")
        with time_limit(max(self.seconds, 1e-9)):
            return self.function(self.unit)


@cache
def _own_version() -> str:
    return metadata.version(_PACKAGE)


def _briefly(work: Callable[[], object]) -> None:
    with time_limit(_CLOSE_SECONDS):
        waited_for(work)


def check_workers(jobs: int, scheduler: str | None) -> None:
    """Refuse a choice of workers that makes no sense."""
    if isinstance(jobs, bool) or not isinstance(jobs, int) or not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"--jobs takes from 1 to the limit of {MAX_JOBS:,}, not {quoted(jobs)}")
    if scheduler is not None and jobs != 1:
        raise InputError("give --jobs or --scheduler, not both: a cluster has its own workers")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError("--scheduler takes an address, such as tcp://127.0.0.1:8786")


@contextmanager
def open_pool(
    function: Callable[[Unit], Outcome], *, jobs: int = 1, scheduler: str | None = None
) -> Iterator[Pool[Unit, Outcome]]:
    """The pool that the options ask for. A unit that cannot be sent is done in this process."""
    check_workers(jobs, scheduler)
    pool: Pool[Unit, Outcome]
    if scheduler is not None:
        pool = _Cluster(function, scheduler)
    else:
        pool = _Processes(function, jobs) if jobs > 1 else Pool(function)
    try:
        pool.check_ready()
        yield pool
    finally:
        pool.close()


def run_units(
    function: Callable[[Unit], Outcome],
    units: Iterable[Unit],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Iterator[tuple[int, Outcome]]:
    """Each unit's index and outcome, in order of completion. An exception ends the whole run."""
    numbered = enumerate(units)
    with open_pool(function, jobs=jobs, scheduler=scheduler) as pool:
        while True:
            for index, unit in islice(numbered, max(0, pool.capacity - len(pool))):
                pool.submit(index, unit)
            if not pool:
                return
            yield pool.collect()
