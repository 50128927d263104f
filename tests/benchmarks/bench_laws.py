"""`invariants` on windows and periods, `verify --never` and `fewest`, as whole commands."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from ncca_prove import convert
from tests.benchmarks.harness import Measurement, against_import, import_seconds
from tests.helpers.gases import fhp


def _answers(name, arguments, at_most, summary, expected):
    """The answers are checked too, so that no wrong one is timed."""
    yardstick, start = import_seconds(), time.perf_counter()
    command = [sys.executable, "-m", "ncca_prove", "invariants", *map(str, arguments), "--json"]
    output = subprocess.run(command, capture_output=True, check=True, text=True).stdout
    taken = time.perf_counter() - start
    found = summary([json.loads(line)["laws"] for line in output.splitlines()])
    if found != expected:
        raise RuntimeError(f"{name}: found {found}, expected {expected}")
    detail = f"{taken:.2f} s / {yardstick:.2f} s"
    return Measurement(name, taken / yardstick, "the import", detail, at_most=at_most)


def headlines():
    fewest = "fewest square --symmetry rotation"
    yield against_import(f"`{fewest}`", fewest.split(), at_most=20)
    yield against_import(
        "`verify --never gains`, all 256 elementary rules",
        ["verify", *(f"W{number}" for number in range(256)), "--never", "gains"],
        at_most=3,
        codes=(1,),
    )
    yield _answers(
        "`invariants --window 10`, all 256 elementary rules",
        [*(f"W{number}" for number in range(256)), "--window", 10],
        100,
        lambda answers: sum(map(bool, answers)),
        118,
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "FHP.rule")
        convert(fhp(), path)
        yield _answers(
            "`invariants --period 2x2 --alternating`, the FHP gas",
            [path, "--period", "2x2", "--alternating"],
            30,
            lambda answers: [law["sign"] for law in answers[0]],
            [1, 1, 1, -1, -1, -1],
        )
