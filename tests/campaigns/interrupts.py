"""`python -m tests.campaigns.interrupts PRESSES [SEED]`

Presses Ctrl-C at a random moment of each of so many runs, a third of them twice. Every run must
end at once as undecided, with that one line on standard error. Exits 1 if one does not.
"""

import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress

import psutil

PATIENCE_SECONDS = 60
MANY = ["W184", "W110"] * 5_000
COMMANDS = [
    ["verify", *MANY],
    ["verify", *MANY, "--engine", "z3"],
    ["verify", *MANY, "--jobs", "2"],
    ["theorem", "moore", "--symmetry", "dihedral"],
    ["count", "moore", "--states", "2"],
]
# Until this first line of ours has run, a press is Python's own affair.
PROGRAM = """
from ncca_prove.cli.start import start, watch_interrupts
watch_interrupts()
import sys
print(file=sys.stderr, flush=True)
import multiprocessing
multiprocessing.set_start_method(sys.argv.pop(1))
start()
"""


def worked(pid):
    """Processor time, which unlike the clock gives the same moments on a busy machine."""
    process = psutil.Process(pid)
    with suppress(psutil.NoSuchProcess):
        return sum(sum(p.cpu_times()[:2]) for p in [process, *process.children(recursive=True)])
    return 0


def press(arguments, method, seconds, gaps):
    """What a run does when Ctrl-C is pressed after so much work, and again after each gap."""
    with (
        tempfile.TemporaryFile() as file,
        subprocess.Popen(
            [sys.executable, "-c", PROGRAM, method, *arguments, "--json"],
            stdout=file,
            stderr=subprocess.PIPE,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process,
    ):
        process.stderr.readline()
        while process.poll() is None and worked(process.pid) < seconds:
            time.sleep(0.03)
        for gap in [0, *gaps]:
            time.sleep(gap)
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGINT)  # As a terminal does.
        try:
            _, err = process.communicate(timeout=PATIENCE_SECONDS)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            return "lost"
        file.seek(0)
        out = file.read()
    if (process.returncode, err) != (3, b"undecided: interrupted\n"):
        return f"exit code {process.returncode}, and {err.decode()[-1500:]}"
    last = json.loads(out.splitlines()[-1])
    return "stopped" if last == {"verdict": "undecided", "reason": "interrupted"} else str(last)


def main(presses, seed=0):
    rng, outcomes = random.Random(seed), Counter()
    for i in range(presses):
        arguments = COMMANDS[i % len(COMMANDS)]
        method = rng.choice(["fork", "spawn", "forkserver"])
        seconds, gaps = rng.uniform(0, 1.5), [rng.uniform(0, 0.02)] * (i % 3 == 0)
        outcome = press(arguments, method, seconds, gaps)
        outcomes[outcome] += 1
        if outcome != "stopped":
            print(
                f"{arguments[0]} ... {arguments[-1]} after {seconds:.2f} s, {method}: {outcome}",
                flush=True,
            )
    print(f"{presses} runs, {outcomes['stopped']} stopped cleanly, {outcomes['lost']} went on")
    return outcomes["stopped"] != presses


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
