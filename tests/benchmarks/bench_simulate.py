"""Whole `simulate` commands against the import, and `run` against a plain numpy loop."""

import json
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from ncca_prove import load_lattice, run
from ncca_prove.rules.rule import TableRule
from tests.benchmarks.harness import Measurement, against_import, import_seconds, python, seconds
from tests.helpers.gated_rules import gated_traffic
from tests.helpers.large_rules import hex_flow, traffic_table
from tests.helpers.support import PROOFS
from tests.judges.oracle import GEOMETRY

STEPS = 20


def headlines():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        title = "`simulate --on tri` in two steps, hex, 16 states"
        yield against_import(title, command(folder, "hex", 16, "tri"), at_most=15)
        yield from in_three_steps(folder)
    yield against_numpy("hex", 7, 1024)


def others():
    with tempfile.TemporaryDirectory() as folder:
        yield from on_triangles(Path(folder))
        yield from on_hexagons(Path(folder))
        yield from pattern_files(Path(folder))
    for name, count in (("moore", 2), ("square", 32)):
        yield against_numpy(name, count, 1024)
    yield against_numpy("hex", 7, 3240, steps=4)


def command(folder, source, count, target, *options):
    path = folder / f"{source}{count}.json"
    path.write_text(json.dumps(hex_flow(count) | {"lattice": source}))
    return ["simulate", path, "--on", target, *options]


def cost(arguments):
    """The seconds and the peak bytes of one run."""
    peaks = []
    taken = seconds(lambda: peaks.append(python("-m", "ncca_prove", *arguments)), 1)
    return taken, peaks[0]


def on_triangles(folder):
    costs = {}
    for count, codes in ((16, "compact"), (16, "paper"), (32, "compact"), (32, "paper")):
        arguments = command(folder, "hex", count, "tri", "--codes", codes)
        title = f"`simulate --on tri`, hex, {count} states, {codes} codes"
        yield against_import(title, arguments, at_most=15 if count == 16 else None)
        _, peak = costs[count, codes] = cost(arguments)
        most = 1 if count == 16 else None
        yield Measurement("Its peak memory", peak / 1e9, "1 GB", f"{peak / 1e6:.0f} MB", most)
    costs[64, "compact"] = cost(command(folder, "hex", 64, "tri"))
    for count in (32, 64):
        (before, _), (after, peak) = costs[count // 2, "compact"], costs[count, "compact"]
        title = f"Growth to {count} states, with 8 times the flow values"
        detail = f"{after:.1f} s / {before:.2f} s; {peak / 1e6:.0f} MB"
        yield Measurement(title, after / before, f"{count // 2} states", detail, at_most=10)


def in_three_steps(folder):
    def saved(rule):
        path = folder / f"{rule.lattice.name}.npy"
        np.save(path, rule.dense())
        return path

    rotation = PROOFS / "rules" / "hex-rotation.toml"
    for name, path in (("hex-rotation", rotation), ("random currents", saved(gated_traffic(3)))):
        arguments = ["simulate", path, "--on", "tri"]
        title = f"`simulate --on tri` in three steps, hex, 3 states, {name}"
        (taken, peak), yardstick = cost(arguments), import_seconds()
        detail = f"{taken:.2f} s / {yardstick:.2f} s"
        yield Measurement(title, taken / yardstick, "the import", detail, at_most=30)
        yield Measurement("Its peak memory", peak / 1e9, "1 GB", f"{peak / 1e6:.0f} MB", 1)
    taken, peak = cost(["simulate", saved(traffic_table("square", 4)), "--on", "tri"])
    title = "`simulate --on tri` in three steps, square, 4 states"
    detail = f"{taken:.0f} s; {peak / 1e6:.0f} MB; the import takes {import_seconds():.2f} s"
    yield Measurement(title, taken / 300, "5 minutes", detail, 1)


def on_hexagons(folder):
    (before, _), (after, peak) = (cost(command(folder, "tri", n, "hex")) for n in (1000, 10_000))
    detail = f"{after:.1f} s / {before:.2f} s; {peak / 1e6:.0f} MB"
    title = "`simulate --on hex`, tri, 10,000 states"
    yield Measurement(title, after / before, "1,000 states", detail)


def pattern_files(folder):
    def round_trip(path, side):
        run(hex_flow(7), size=side, steps=0, output=path)
        run(hex_flow(7), start=path, steps=0)

    for path in (folder / "start.rle", folder / "start.csv"):
        before, after = (seconds(partial(round_trip, path, side)) for side in (324, 1024))
        title = f"Writing and reading a {path.suffix} pattern, 1024×1024"
        detail = f"{after:.2f} s / {before:.3f} s"
        yield Measurement(title, after / before, "a tenth of the cells", detail)


def plain_loop(table, offsets, grid, steps):
    for _ in range(steps):
        grid = table[tuple(np.roll(grid, (-y, -x), (0, 1)) for x, y, _ in offsets)]
    return grid


def against_numpy(name, count, side, steps=STEPS):
    """All of `run`, with its random start and its totals, against the loop alone."""
    (offsets,) = GEOMETRY[name]
    table = np.random.default_rng(0).integers(count, size=(count,) * len(offsets), dtype=np.uint8)
    rule = TableRule(lattice=load_lattice(name), states=tuple(range(count)), table=table)
    ours = partial(run, rule, size=side, steps=steps)
    result = ours()
    plain = partial(plain_loop, table, offsets, result.first.values().astype(np.uint8), steps)
    if (plain() != result.final).any():
        raise RuntimeError("`run` and the plain loop end differently")
    taken, yardstick = seconds(ours), seconds(plain)
    title = f"`run`, {name} table, {count} states, {side}×{side}"
    detail = f"{taken / steps * 1000:.1f} ms / {yardstick / steps * 1000:.1f} ms a step"
    return Measurement(title, taken / yardstick, "numpy's roll and look-up", detail, at_most=1)
