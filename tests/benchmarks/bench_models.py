"""Models against the import, and their runs against simulators written by hand in numpy."""

import json
import tempfile
from pathlib import Path

import numpy as np

from ncca_prove import run
from tests.benchmarks.harness import Measurement, against_import, seconds
from tests.helpers.gases import FHP_FORMULA, FHP_MASS
from tests.helpers.support import PROOFS

NASCH = PROOFS / "models" / "nasch.toml"
CELLS, STEPS, TOP = 100_000, 3_000, 5


def headlines():
    yield against_import("`verify nasch.toml`", ["verify", NASCH], 3)
    yield against_import("`verify nasch.toml --set V=9`", ["verify", NASCH, "--set", "V=9"], 10)
    yield against_import("`verify fhp.toml`", ["verify", NASCH.with_name("fhp.toml")], 10)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "fhp.json")).write_text(json.dumps(FHP_FORMULA))
        command = ["verify", path, "--weights", ",".join(map(str, FHP_MASS))]
        yield against_import("`verify` of FHP as one formula", command, 10)
    ours = seconds(lambda: run(NASCH, size=CELLS, steps=STEPS), 1)
    for name, simulator, most in (("cells", by_cells, 1), ("cars", by_cars, None)):
        theirs = seconds(simulator, 1)
        title = f"`run nasch.toml`, {CELLS:,} cells for {STEPS:,} steps"
        detail = f"{ours:.1f} s / {theirs:.1f} s"
        yield Measurement(title, ours / theirs, f"numpy on arrays of {name}", detail, at_most=most)


def by_cells():
    """Half the cells hold a car, as in a random start."""
    rng = np.random.default_rng(0)
    car, v = rng.random(CELLS) < 0.5, np.zeros(CELLS, np.int8)
    for _ in range(STEPS):
        gap, is_free = np.zeros(CELLS, np.int8), np.ones(CELLS, bool)
        for d in range(1, TOP + 1):
            is_free &= ~np.roll(car, -d)
            gap += is_free
        v = np.minimum(v + 1, gap)
        v -= (rng.random(CELLS) < 0.25) & (v > 0)
        arriving = [np.roll(car & (v == d), d) for d in range(TOP + 1)]
        car, v = np.any(arriving, axis=0), sum(np.int8(d) * a for d, a in enumerate(arriving))


def by_cars():
    rng = np.random.default_rng(0)
    x = np.flatnonzero(rng.random(CELLS) < 0.5)
    v = np.zeros_like(x)
    for _ in range(STEPS):
        v = np.minimum(np.minimum(v + 1, TOP), (np.roll(x, -1) - x - 1) % CELLS)
        v = np.maximum(v - (rng.random(len(x)) < 0.25), 0)
        x = (x + v) % CELLS
