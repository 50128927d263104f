"""`theorem` and `--help`, as whole commands."""

from dataclasses import replace

import ncca_prove
from tests.benchmarks.harness import against_import

SMALL = ["tri", "square", "hex", "cubic", *(f"line:{size}" for size in range(2, 8))]
GROUPS = ["tree:3", "tree:4", "tree:6", "free:2", "free:3", "pentagrid", "heisenberg", "modular"]


def _slowest(name, lattices, at_most):
    rows = [
        against_import(
            f"{lattice} {s.name}", ["theorem", lattice, "--symmetry", s.name], at_most, repeats=1
        )
        for lattice in lattices
        for s in ncca_prove.load_lattice(lattice).symmetries
    ]
    worst = max(rows, key=lambda row: row.ratio)
    return replace(worst, name=f"`theorem`, slowest of {len(rows)} {name} ({worst.name})")


def headlines():
    yield against_import("`--help`", ["--help"], at_most=0.5)
    yield against_import("`theorem hex`", ["theorem", "hex"], at_most=3)
    for group in GROUPS:
        yield against_import(f"`theorem {group}`", ["theorem", group], at_most=5, repeats=1)


def others():
    yield _slowest("cases with at most 7 inputs", SMALL, 15)
    yield _slowest("symmetries of `moore`", ["moore"], 100)
    yield _slowest("cases on built-in groups", GROUPS, 5)
