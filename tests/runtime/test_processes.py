"""Local workers where they are not forked: on macOS, on Windows, and from Python 3.14."""

import multiprocessing
import subprocess
import sys

import pytest

OPENING = """
import multiprocessing, sys
from ncca_prove.runtime.workers import run_units
multiprocessing.set_start_method(sys.argv[1], force=True)

def double(x):
    return 2 * x
"""
METHODS = [m for m in ("spawn", "forkserver") if m in multiprocessing.get_all_start_methods()]
every_method = pytest.mark.parametrize("method", METHODS)


def run(folder, method, lines):
    (folder / "script.py").write_text(OPENING + lines)
    command = [sys.executable, folder / "script.py", method]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    return done.stdout, done.stderr


@every_method
def test_a_script_needs_no_guard_and_runs_once(tmp_path, method):
    lines = "print('start')\nprint(sorted(run_units(abs, [-1, -2], jobs=2)))"
    assert run(tmp_path, method, lines) == ("start\n[(0, 1), (1, 2)]\n", "")


@every_method
def test_a_guarded_script_can_send_its_own_function(tmp_path, method):
    lines = "if __name__ == '__main__': print(sorted(run_units(double, [1, 2], jobs=2)))"
    assert run(tmp_path, method, lines) == ("[(0, 2), (1, 4)]\n", "")


@every_method
def test_an_unguarded_one_is_told_what_to_do(tmp_path, method):
    lines = """
try:
    list(run_units(double, [1, 2], jobs=2))
except ValueError as error:
    if __name__ != "__main__":
        raise
    print(error)
"""
    out, err = run(tmp_path, method, lines)
    assert (out.count("\n"), err) == (1, "")
    assert 'put the call under `if __name__ == "__main__":`' in out


@pytest.mark.parametrize("method", METHODS[-1:])
def test_functions_that_no_worker_can_import_still_get_verdicts(method):
    program = f"""
import multiprocessing
from ncca_prove import verify_many
multiprocessing.set_start_method({method!r})
def f(l, c, r): return r if c else l
rules = [f, "W110", lambda l, c, r: l, f]
print(*(result.verdict for result in verify_many(rules, lattice="line:3", states=2, jobs=2)))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("proved refuted proved proved\n", "")
