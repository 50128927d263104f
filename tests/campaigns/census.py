"""`python -m tests.campaigns.census [TEXT]`: confirm the counts in docs/results/census.md.

Each row whose command holds TEXT is counted again, and then by the second method that it names.
"""

import itertools
import random
import re
import sys
import tomllib
from pathlib import Path
from typing import NamedTuple

from ncca_prove import count, find
from ncca_prove.counting.census import count_rules
from ncca_prove.counting.question import Question
from ncca_prove.counting.tally import Tally
from tests.helpers.support import ROOT
from tests.helpers.systems import system_of
from tests.judges.enumeration import (
    closed_flows,
    constraints_by_definition,
    cp_sat_counter,
    currents,
    ring_orbit,
    three_flows,
)
from tests.judges.oracle import GEOMETRY
from tests.judges.reversibility import ORDERS, class_of, ring_survivors, without_collisions

ROW = re.compile(
    r"^\| `count (\S+) --states (\d+)(?: --symmetry (\w+))?(?: --weights (\S+))?"
    r"( --reversible)?( --classes)?` \| ([\d,]+) \|[^|]*\| (\w+) \|$",
    re.M,
)
SLICES, LEAST_SLICE = 3, 300


class Row(NamedTuple):
    lattice: str
    states: int
    symmetry: str
    count: int
    method: str
    weights: str | None = None
    reversible: bool = False
    classes: bool = False

    def __str__(self):
        words = f"{self.lattice} --states {self.states} --symmetry {self.symmetry}"
        words += f" --weights {self.weights}" * bool(self.weights)
        return words + " --reversible" * self.reversible + " --classes" * self.classes

    @property
    def geometry(self):
        if self.lattice in GEOMETRY:
            return GEOMETRY[self.lattice]
        cells = tomllib.loads(Path(ROOT, self.lattice).read_text())["cells"]
        return [[(0, 0, i), *map(tuple, cell["neighbours"])] for i, cell in enumerate(cells)]

    @property
    def orbit(self):
        return ring_orbit(self.symmetry, turn=2 if self.lattice == "moore" else 1)

    def options(self):
        lattice = self.lattice if self.lattice in GEOMETRY else ROOT / self.lattice
        names = "states", "symmetry", "weights", "reversible", "classes"
        return {"lattice": lattice} | {name: getattr(self, name) for name in names}


def rows():
    found = ROW.findall((ROOT / "docs" / "results" / "census.md").read_text(encoding="utf-8"))
    return [
        Row(
            lattice,
            int(states),
            symmetry or "none",
            int(number.replace(",", "")),
            method,
            weights or None,
            *map(bool, flags),
        )
        for lattice, states, symmetry, weights, *flags, number, method in found
    ]


def listed(size, values, equations):
    return cp_sat_counter(size, values, equations, linearization_level=0)()


def slices_agree(row):
    """Free random entries of a random rule until some hundreds of rules fit, and list those."""
    states, rng = range(row.states), random.Random(0)
    size, values, equations = constraints_by_definition(row.geometry, states, row.orbit)
    entries = {row.orbit(x): x for x in itertools.product(states, repeat=len(row.geometry[0]))}
    entries = list(entries.values())
    for _ in range(SLICES):
        order = rng.sample(range(size), size)
        wishes = {entries[i]: rng.choice(states) for i in order[:12]}
        while clash := (found := find(**row.options(), require=wishes, limit=1)).conflict:
            del wishes[clash[-1][0]]
        outputs = [found.rules[0](entry) for entry in entries]
        system, ours = system_of(row.options()["lattice"], row.symmetry, row.states), 0
        while ours < LEAST_SLICE:
            order = order[: len(order) * 9 // 10]
            required = tuple((entries[i], outputs[i], "") for i in order)
            ours = count_rules(Question(system, required), Tally.starting(system.whole))
        pinned = [(((i, 1),), (outputs[i],)) for i in order]
        theirs = listed(size, values, equations + pinned)
        print(f"    a slice of {ours:,} rules; CP-SAT lists {theirs:,}", flush=True)
        if ours != theirs:
            return False
    return True


def searched(row):
    """By the general search, where `count` would use extremes."""
    system = system_of(row.lattice, row.symmetry, row.states)
    return count_rules(Question(system), Tally.starting(system.whole))


def filtered(row):
    """The conserving rules that have no collision on small tori."""
    sides = {
        "line:5": [(n,) for n in range(4, 11)],
        "tri": [(1, 1), (2, 1), (1, 2), (3, 1), (1, 3), (2, 2)],
    }.get(row.lattice)
    sides = sides or [(4, 1), (1, 4), (3, 2), (2, 3), (3, 3), *[(4, 3), (3, 4)] * (row.states == 2)]
    rules = find(**row.options() | {"reversible": False}).rules
    return len(without_collisions(row.geometry, [rule.dense() for rule in rules], sides))


def sorted_into_classes(row):
    rules = find(**row.options() | {"classes": False}).rules
    tables = (rule.dense().ravel().tolist() for rule in rules)
    return len({class_of(table, range(row.states), ORDERS[row.lattice], True) for table in tables})


def is_confirmed(row):
    """Whether the row's second method agrees with it."""
    inputs = len(row.geometry[0])
    if row.method == "slices":
        return slices_agree(row)
    methods = {
        "currents": lambda: currents(inputs, row.states),
        "extremes": lambda: three_flows(row.states),
        "filter": lambda: filtered(row),
        "orbits": lambda: sorted_into_classes(row),
        "rings": lambda: ring_survivors(row.states),
        "search": lambda: searched(row),
        "flows": lambda: closed_flows(inputs - 1, row.states),
        "listing": lambda: listed(
            *constraints_by_definition(row.geometry, range(row.states), row.orbit)
        ),
    }
    return methods[row.method]() == row.count


def main():
    text = " ".join(sys.argv[1:])
    failed = False
    for row in rows():
        if text in (command := str(row)):
            same = count(**row.options()).count == row.count
            same = same and (row.method == "none" or is_confirmed(row))
            print(f"{command}: {row.count:,} {'agrees' if same else 'DISAGREES'}", flush=True)
            failed |= not same
    sys.exit(int(failed))


if __name__ == "__main__":
    main()
