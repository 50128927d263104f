"""Reading and writing rules: against the import and bare parsers, and at ten times the size."""

import csv
import json
import random
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

from ncca_prove import convert, find, load_rule
from tests.benchmarks.harness import Measurement, against_import, import_seconds, seconds

GOLLY = Path("/usr/share/golly/Rules")
# A square table has 100,000 rows on the first, and 1,048,576 on the second.
STATES = (10, 16)
LISTED = 30_000


def headlines():
    yield from packaged()
    with tempfile.TemporaryDirectory() as folder:
        find("line:3", 4, limit=LISTED, format="lut", output=(path := Path(folder, "rules.lut")))
        title = f"`verify` on a list of {LISTED:,} conserving look-up strings on 4 states"
        arguments = ["verify", path, "--lattice", "line:3"]
        yield against_import(title, arguments, 5)
        yield against_import("The same with `--json`", [*arguments, "--json"], 25)


def others():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield random_list(folder / "random.wolfram")
        for format, parse in (("csv", csv_rows), ("json", json.loads), ("toml", None)):
            yield from listed(folder, format, parse)
        paths = [golly_table(folder, lines) for lines in (2_000, 20_000)]
        yield from growth("a Golly table", "line", paths, (2_000, 20_000))


def packaged():
    times = {path: seconds(partial(load_rule, path), 1) for path in sorted(GOLLY.glob("*.rule"))}
    slowest, yardstick = max(times, key=times.get), import_seconds()
    title = f"Reading the slowest of Golly's {len(times)} rules ({slowest.stem})"
    detail = f"{times[slowest]:.3f} s / {yardstick:.2f} s"
    yield Measurement(title, times[slowest] / yardstick, "the import", detail)
    yield against_import("`verify` on it, reading included", ["verify", slowest], 5, codes=(0, 1))


def random_list(path):
    rng = random.Random(0)
    path.write_text("".join(f"W{rng.randrange(3**27)}\n" for _ in range(LISTED)))
    title = f"`verify` on a list of {LISTED:,} random Wolfram numbers on 3 states"
    return against_import(title, ["verify", path, "--states", 3], 25, codes=(1,))


def csv_rows(text):
    return [list(map(int, row)) for row in csv.reader(text.splitlines()[1:])]


def listed(folder, format, parse):
    paths, sizes, writing = [], [], []
    for count in STATES:
        rule = load_rule(np.random.default_rng(0).integers(count, size=(count,) * 5))
        paths.append(folder / f"{count}.{format}")
        sizes.append(rule.entry_count)
        writing.append(seconds(partial(convert, rule, paths[-1])) / sizes[-1])
    what = f"a {format.upper()} table"
    yield per_unit(f"Writing {what}", "row", sizes, writing)
    yield from growth(what, "row", paths, sizes)
    if parse:
        ours = seconds(partial(load_rule, paths[1]))
        bare = seconds(lambda: parse(paths[1].read_text()))
        title, detail = "Reading and checking it", f"{ours:.2f} s / {bare:.2f} s"
        yield Measurement(title, ours / bare, f"Python's `{format}` module alone", detail)


def golly_table(folder, lines):
    """Random Moore transitions on 16 states, which share little."""
    rng, path = random.Random(0), folder / f"Random{lines}.rule"
    rows = (",".join(str(rng.randrange(16)) for _ in range(10)) for _ in range(lines))
    path.write_text("@TABLE\nn_states:16\nneighborhood:Moore\nsymmetries:none\n" + "\n".join(rows))
    return path


def growth(what, unit, paths, sizes):
    times, peaks = [], []
    for path, size in zip(paths, sizes, strict=True):
        times.append(seconds(partial(load_rule, path)) / size)
        tracemalloc.start()
        load_rule(path)
        peaks.append(tracemalloc.get_traced_memory()[1] / size)
        tracemalloc.stop()
    yield per_unit(f"Reading {what}", unit, sizes, times)
    detail = f"{peaks[1]:,.0f} bytes / {peaks[0]:,.0f} bytes"
    title, smaller = f"Its peak memory per {unit}", f"that at {sizes[0]:,}"
    yield Measurement(title, peaks[1] / peaks[0], smaller, detail, at_most=1.5)


def per_unit(job, unit, sizes, times):
    title = f"{job} of {sizes[1]:,} {unit}s, time per {unit}"
    detail = f"{times[1] * 1e6:.1f} µs / {times[0] * 1e6:.1f} µs"
    return Measurement(title, times[1] / times[0], f"that at {sizes[0]:,}", detail, at_most=2)
