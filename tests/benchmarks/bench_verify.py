"""The table check against numpy and against z3, and whole commands against the import."""

import itertools
import json
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

from ncca_prove.finite.table_check import smallest_pattern
from ncca_prove.finite.verification import decide
from ncca_prove.model.pattern import views
from tests.benchmarks.harness import Measurement, against_import, python, seconds
from tests.large_rules import hex_flow, moore_sandpile, traffic_table

GOLLY = Path("/usr/share/golly/Rules")
# The two sizes of each lattice span the range from 10^7 to 10^8 entries.
TABLES = [("hex", 10, 14), ("square", 26, 41), ("moore", 6, 8), ("tri", 57, 101)]


def measure():
    for name, small, large in TABLES:
        yield from dense(name, small, large)
    yield against_z3()
    with tempfile.TemporaryDirectory() as folder:
        flow, pile = Path(folder, "flow.json"), Path(folder, "Pile.rule")
        flow.write_text(json.dumps(hex_flow(1000)))
        pile.write_text(moore_sandpile())
        yield against_import("`verify`, hexagonal flow, 1,000 states", ["verify", flow], 5)
        yield against_import("`verify`, conserving Moore table, 17 states", ["verify", pile])
    yield slowest_golly_rule("verify", at_most=5)
    yield slowest_golly_rule("invariants")


def table_check(rule):
    if smallest_pattern(rule, rule.index, 0) is not None:
        raise RuntimeError("the benchmark's rule does not conserve number")


def dense(name, *counts):
    costs = []
    for count in counts:
        rule = traffic_table(name, count)
        title = f"{name}, {rule.entry_count:,} entries"
        check, total = seconds(partial(table_check, rule)), seconds(rule.table.sum, 5)
        detail = f"{check:.3f} s / {total:.3f} s"
        yield Measurement(f"Table check, {title}", check / total, "`table.sum()`", detail, 10)
        whole = seconds(partial(decide, rule))
        detail = f"{whole:.3f} s / {total:.3f} s"
        yield Measurement("The same with symmetry and flow", whole / total, "`table.sum()`", detail)
        tracemalloc.start()
        decide(rule)
        peak = tracemalloc.get_traced_memory()[1] + rule.table.nbytes
        tracemalloc.stop()
        detail = f"{peak / 1e6:.0f} MB, the table included"
        yield Measurement("Its peak memory", peak / rule.table.nbytes, "the table's", detail, 4)
        costs.append(check / rule.entry_count)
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
