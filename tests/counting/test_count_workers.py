"""Counting on local processes and on a real Dask cluster, with workers that die."""

import json
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from importlib import metadata

import pytest

from ncca_prove import InputError, Undecided, count
from ncca_prove.counting import census, units
from ncca_prove.counting.question import Question
from ncca_prove.formats.checkpoints import Checkpoint
from ncca_prove.runtime import workers
from ncca_prove.runtime.workers import run_units
from tests.helpers.support import cli, need_module
from tests.helpers.systems import system_of

JOB = "line:3", 5
"""Some tenths of a second of search, and so some dozens of the shortest units."""


@pytest.fixture(scope="module")
def total():
    return count(*JOB).count


@pytest.fixture(autouse=True)
def many_units(monkeypatch):
    monkeypatch.setattr(units, "SHORTEST_UNIT_SECONDS", 0)
    monkeypatch.setattr(units, "LONGEST_UNIT_SECONDS", 0)
    monkeypatch.setattr(census, "REPORT_SECONDS", 0)


def wait_for(condition):
    end = time.monotonic() + 120
    while not (answer := condition()):
        assert time.monotonic() < end
        time.sleep(0.02)
    return answer


def test_local_processes_give_the_same_count(total):
    reports = []
    assert count(*JOB, jobs=3, progress=reports.append).count == total
    assert len(reports) > 10 and not multiprocessing.active_children()


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_unit_comes_back_once_and_a_failure_ends_the_run(jobs):
    assert sorted(run_units(abs, range(0, -50, -1), jobs=jobs)) == [(i, i) for i in range(50)]
    with pytest.raises(ValueError, match="'x'"):
        list(run_units(int, ["1", "x", "3"], jobs=jobs))


def test_a_killed_local_process_is_undecided_and_the_count_resumes(tmp_path, total):
    others = set(multiprocessing.active_children())

    def kill(_):
        for child in list(set(multiprocessing.active_children()) - others)[:1]:
            child.kill()

    with pytest.raises(Undecided, match="workers were lost"):
        count(*JOB, jobs=2, checkpoint=tmp_path / "saved", progress=kill)
    assert count(*JOB, checkpoint=tmp_path / "saved").count == total


def test_local_processes_stop_at_the_time_limit():
    with pytest.raises(Undecided, match="time limit"):
        count("moore", 2, jobs=2, timeout=1)
    assert not multiprocessing.active_children()


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_is_undecided_saves_the_work_and_leaves_no_process(tmp_path, jobs):
    psutil = need_module("psutil")
    saved = tmp_path / "saved.json"
    arguments = ["count", "moore", "--states", "2", "--checkpoint", str(saved), "--json"]
    start = "from ncca_prove.counting import census; census.SAVE_SECONDS = 0"
    program = f"{start}; from ncca_prove.cli.main import main; main()"
    with subprocess.Popen(
        [sys.executable, "-c", program, *arguments, "--jobs", str(jobs)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_for(lambda: saved.exists() and len(json.loads(saved.read_text())["parts"]) > 9)
        children = psutil.Process(process.pid).children()
        os.killpg(process.pid, signal.SIGINT)  # As a terminal does.
        out, err = process.communicate()
    assert (process.returncode, json.loads(out)) == (
        3,
        {"verdict": "undecided", "reason": "interrupted"},
    )
    assert err.endswith(f"undecided: interrupted\nRun the same command to go on from {saved}.\n")
    assert "Traceback" not in err and list(tmp_path.iterdir()) == [saved]
    assert len(children) >= 2 * (jobs - 1) and not psutil.wait_procs(children, timeout=60)[1]
    assert len(Checkpoint(saved, Question(system_of("moore", "none", 2))).load().parts()) > 9


class Cluster:
    """A scheduler and workers on loopback, started with the commands in the manual."""

    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        client = need_module("distributed").Client(self.address, set_as_default=False)
        self.client = stack.enter_context(client)

    def add_workers(self, number):
        options = "--nthreads", "1", "--no-nanny", "--local-directory", self._folder
        for _ in range(number):
            self._start("worker", self.address, *options)
        self.client.wait_for_workers(number, timeout=120)

    def _start(self, *arguments):
        local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        command = [sys.executable, "-m", "dask", *map(str, arguments), *local]
        process = self._stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        self._stack.callback(process.kill)
        return process


@pytest.fixture
def cluster(tmp_path):
    need_module("distributed")
    with ExitStack() as stack:
        yield Cluster(tmp_path, stack)


def test_a_cluster_through_its_whole_life(cluster, total, tmp_path, monkeypatch, caplog):
    """One test, because starting a cluster takes seconds."""
    monkeypatch.setattr(workers, "_GRACE_SECONDS", 0)
    with pytest.raises(Undecided, match="time limit"):
        count(*JOB, scheduler=cluster.address, timeout=1)
    assert "the cluster has no workers" in caplog.text

    cluster.add_workers(2)
    pids, killed = cluster.client.run(os.getpid), []

    for stalled in (next(iter(pids.values())), cluster.scheduler.pid):
        os.kill(stalled, signal.SIGSTOP)
        with pytest.raises(Undecided, match="time limit"):
            count(*JOB, scheduler=cluster.address, timeout=0.5)
        os.kill(stalled, signal.SIGCONT)

    def kill_a_busy_worker(at_least):
        # Stopped first, so that it is sure to die with units unfinished.
        for address, pid in pids.items():
            if at_least and not killed:
                os.kill(pid, signal.SIGSTOP)
                if cluster.client.processing()[address]:
                    killed.append(at_least)
                os.kill(pid, signal.SIGKILL if killed else signal.SIGCONT)

    assert count(*JOB, scheduler=cluster.address, progress=kill_a_busy_worker).count == total
    assert 0 < killed[0] < total and len(cluster.client.nthreads()) == 1

    with monkeypatch.context() as patch:
        patch.setattr(workers, "_own_version", lambda: "0.0.1")
        with pytest.raises(
            InputError, match=f"a worker has ncca-prove {metadata.version('ncca-prove')}"
        ):
            count(*JOB, scheduler=cluster.address)
        patch.setattr(workers, "_PACKAGE", "no-such-package")
        with pytest.raises(InputError, match="every worker need no-such-package installed"):
            count(*JOB, scheduler=cluster.address)

    saved = tmp_path / "saved.json"
    cluster.client.close()
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 2)
    with pytest.raises(Undecided, match="workers were lost"):
        count(
            *JOB,
            scheduler=cluster.address,
            checkpoint=saved,
            progress=lambda _: cluster.scheduler.kill(),
        )
    assert count(*JOB, checkpoint=saved).count == total


@pytest.mark.parametrize("scheme", ["tcp", "smoke"])
def test_a_scheduler_that_cannot_be_reached(monkeypatch, scheme):
    need_module("distributed")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{deaf.getsockname()[1]}"
        outcome = cli("count", "line:3", "--states", 2, "--scheduler", address)
    assert outcome.code == 2 and "cannot reach the scheduler" in outcome.err


def test_a_scheduler_needs_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"ncca-prove\[cluster\]"):
        count("line:3", 2, scheduler="never used")
