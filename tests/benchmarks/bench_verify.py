"""The table check against numpy and against z3, and whole commands against the import."""

import itertools
import json
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

from ncca_prove.laws.check.table_check import smallest_pattern
from ncca_prove.laws.decision import decide
from ncca_prove.laws.gain import gains
from ncca_prove.laws.law import Law
from ncca_prove.rules.rule import TableRule
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.patterns import views
from tests.benchmarks.harness import Measurement, against_import, python, seconds
from tests.helpers.large_rules import (
    DEEP_ENTRY,
    dense_hex_flow,
    gated_pile,
    hex_flow,
    moore_sandpile,
    traffic_table,
    with_one_more,
)

GOLLY = Path("/usr/share/golly/Rules")
# The two sizes of each lattice span the range from 10^7 to 10^8 entries.
TABLES = [("hex", 10, 14), ("square", 26, 41), ("moore", 6, 8), ("tri", 57, 101)]


def headlines():
    yield against_import("`verify W184`", ["verify", "W184"])
    yield against_sum(traffic_table("hex", 10), at_most=4)
    yield against_sum(large := traffic_table("hex", 14))
    yield peak_memory(large)
    with tempfile.TemporaryDirectory() as folder:
        yield on_flow(Path(folder), "verify", dense_hex_flow(1_000), 5)


def others():
    for name, small, large in TABLES:
        yield from dense(name, small, large)
    yield from (against_sum(long_shift(inputs)) for inputs in (24, 26))
    yield against_z3()
    yield from diagrams()
    with tempfile.TemporaryDirectory() as folder:
        yield from commands(Path(folder))
    yield slowest_golly_rule("verify", at_most=5)
    yield slowest_golly_rule("invariants")


def on_flow(folder, command, data, at_most):
    (folder / "flow.json").write_text(json.dumps(data))
    size = f"{len(data['states']):,} states and {len(data['flow']):,} pairs"
    title = f"`{command}`, hexagonal flow, {size}"
    return against_import(title, [command, folder / "flow.json"], at_most)


def commands(folder):
    for command, data, at_most in [
        ("verify", hex_flow(1_000), 5),
        ("verify", hex_flow(10_000), None),
        ("invariants", hex_flow(1_000), None),
        ("invariants", hex_flow(10_000), None),
    ]:
        yield on_flow(folder, command, data, at_most)
    for fault, kind in ((False, "conserving"), (True, "one deep entry changed")):
        (folder / "Pile.rule").write_text(moore_sandpile(fault))
        title = f"`verify`, Golly table on Moore, 17 states, {kind}"
        yield against_import(title, ["verify", folder / "Pile.rule"], codes=(int(fault),))


def diagrams():
    usual, large = (
        seconds(partial(decide, with_one_more(gated_pile(count), DEEP_ENTRY), engine="table"))
        for count in (17, 170)
    )
    title = "Finding one deep entry in a Moore diagram, 170 states"
    yield Measurement(title, large / usual, "that on 17", f"{large:.3f} s / {usual:.3f} s")


def long_shift(inputs):
    """The worst shape for the table check: two states, and two terms for each of many inputs."""
    shape = (2,) * inputs
    table = np.broadcast_to(np.arange(2, dtype=np.uint8), shape).copy()
    return TableRule(lattice=builtin_lattice(f"line:{inputs}"), states=(0, 1), table=table)


def against_sum(rule, at_most=10):
    check, total = seconds(partial(table_check, rule), 9), seconds(rule.table.sum, 9)
    title = f"Table check, {rule.lattice.name}, {rule.entry_count:,} entries"
    detail = f"{check * 1e3:.1f} ms / {total * 1e3:.1f} ms"
    return Measurement(title, check / total, "`table.sum()`", detail, at_most)


def peak_memory(rule):
    tracemalloc.start()
    decide(rule)
    peak = tracemalloc.get_traced_memory()[1] + rule.table.nbytes
    tracemalloc.stop()
    detail = f"{peak / 1e6:.0f} MB, the table included"
    return Measurement("Its peak memory", peak / rule.table.nbytes, "the table's", detail, 4)


def table_check(rule):
    if smallest_pattern(*gains(rule, Law()), 0) is not None:
        raise RuntimeError("the benchmark's rule does not conserve number")


def dense(name, *counts):
    costs = []
    for count in counts:
        rule = traffic_table(name, count)
        yield against_sum(rule)
        whole, total = seconds(partial(decide, rule)), seconds(rule.table.sum, 5)
        detail = f"{whole:.3f} s / {total:.3f} s"
        yield Measurement("The same with symmetry and flow", whole / total, "`table.sum()`", detail)
        yield peak_memory(rule)
        costs.append(seconds(partial(table_check, rule)) / rule.entry_count)
    detail = f"{costs[1] * 1e9:.2f} ns / {costs[0] * 1e9:.2f} ns"
    title = f"Time per entry, {name}, {counts[1]} states"
    yield Measurement(title, costs[1] / costs[0], f"that on {counts[0]}", detail, at_most=1.5)


def z3_directly(rule, limit):
    """Seconds to prove the balance of a full neighbourhood, given every entry; None if too slow."""
    import z3

    lattice, top = rule.lattice, len(rule.states) - 1
    cells = {cell: f"x{i}" for i, cell in enumerate(lattice.neighbourhoods[0])}
    lines = [f"(declare-fun d ({'Int ' * lattice.arity}) Int)"]
    lines += [f"(declare-const {x} Int) (assert (<= 0 {x} {top}))" for x in cells.values()]
    for inputs in itertools.product(rule.states, repeat=lattice.arity):
        lines.append(f"(assert (= (d {' '.join(map(str, inputs))}) {rule(inputs)}))")
    after = " ".join(f"(d {' '.join(seen)})" for seen in views(lattice, cells, "0").values())
    lines.append(f"(assert (distinct (+ {after}) (+ {' '.join(cells.values())})))")
    solver = z3.Solver()
    solver.set("timeout", limit * 1000)
    solver.from_string("\n".join(lines))
    start = time.perf_counter()
    answer = solver.check()
    if answer == z3.sat:
        raise RuntimeError("z3 refutes the benchmark's rule")
    return time.perf_counter() - start if answer == z3.unsat else None


def against_z3():
    for count in itertools.count(2):
        candidate = traffic_table("square", count)
        if (taken := z3_directly(candidate, 60)) is None:
            break
        rule, solver = candidate, taken
    check = seconds(partial(table_check, rule), 9)
    title = f"z3 on the balance equation, square, {rule.entry_count:,} entries"
    detail = f"{solver:.1f} s / {check * 1000:.2f} ms; one more state takes z3 over a minute"
    return Measurement(title, solver / check, "the table check", detail, at_least=100)


def slowest_golly_rule(command, at_most=None):
    def once(path):
        return seconds(lambda: python("-m", "ncca_prove", command, path, codes=(0, 1)), 1)

    paths = sorted(GOLLY.glob("*.rule"))
    slowest = max(paths, key=once)
    title = f"`{command}`, the slowest of Golly's {len(paths)} rules ({slowest.stem})"
    return against_import(title, [command, slowest], at_most, codes=(0, 1))
