"""The fundamental diagram: mean flux against density. It is measured, and proves nothing."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import islice

import numpy as np

from ncca_prove.laws.currents.channels import Current
from ncca_prove.laws.currents.formula_currents import FormulaCurrent
from ncca_prove.laws.decision import Verification
from ncca_prove.laws.starts import Starts
from ncca_prove.laws.weights import plain_weights
from ncca_prove.rules.configurations import evolve
from ncca_prove.rules.expressions import Array, evaluate
from ncca_prove.rules.rule import Indices, Rule
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import Undecided
from ncca_prove.space.lattice import Cell
from ncca_prove.space.torus import Torus

DENSITIES = 41


@dataclass(frozen=True, repr=False, eq=False)
class FundamentalDiagram:
    """It has no points if the rule does not conserve."""

    verification: Verification
    torus: Torus
    steps: int
    """Each run takes so many to settle, and then as many while it is measured."""
    seed: int
    points: tuple[tuple[Fraction, Fraction], ...]
    """The mean weight of a cell, and the weight carried one unit along x, per cell and step."""


def measure(
    findings: Verification,
    torus: Torus,
    probe: Torus,
    steps: int,
    seed: int,
    report: Callable[[int, int], None],
) -> Iterator[tuple[Fraction, Fraction]]:
    """One run of a proved rule for each density, from all cells lightest to all cells heaviest."""
    rule, found = findings.rule, findings.explanation
    meters: list[Callable[[Indices], int]]
    if found.currents is not None:
        meters = [_Meter(rule, current) for current in found.currents if current.values]
    elif found.formula_currents is not None:
        meters = [partial(_carried_by_formula, rule, each) for each in found.formula_currents]
    else:
        raise Undecided(f"the flux needs the currents, but {found.missing}")
    weights = list((findings.weights or plain_weights(rule)).values())
    starts, stream = Starts(rule, torus, weights, probe), np.random.PCG64(seed)
    totals = starts.totals(DENSITIES)
    for done, total in enumerate(totals):
        report(done, len(totals))
        start = starts.random(total, stream)
        run = evolve(rule, start, 2 * steps - 1)
        carried = sum(meter(now.indices) for now in islice(run, steps, None) for meter in meters)
        cells = torus.cell_count
        yield Fraction(start.total(weights), cells), Fraction(carried, cells * steps)


class _Meter:
    """What one current carries along x in one step, over a whole torus."""

    def __init__(self, rule: Rule, current: Current) -> None:
        self._sees, self._shape = current.sees, (len(rule.states),) * len(current.sees)
        fillings = [[rule.index[state] for state in filling] for filling in current.values]
        keys = np.ravel_multi_index(tuple(np.array(fillings).T), self._shape)
        distance = current.target[0] - current.source[0]
        amounts = (distance * amount for amount in current.values.values())
        self._carried = dict(zip(np.ravel(keys).tolist(), amounts, strict=True))

    def __call__(self, indices: Indices) -> int:
        check_time()
        seen = [_at(cell, indices) for cell in self._sees]
        keys, counts = np.unique(np.ravel_multi_index(seen, self._shape), return_counts=True)
        pairs = zip(keys.tolist(), counts.tolist(), strict=True)
        return sum(self._carried.get(key, 0) * count for key, count in pairs)


def _carried_by_formula(rule: Rule, current: FormulaCurrent, indices: Indices) -> int:
    values = np.array(rule.states, object)[indices]
    inputs = [_at(cell, values) for cell in rule.lattice.inputs(current.source)]
    amounts = np.broadcast_to(evaluate(current.amount, inputs), inputs[0].shape)
    return (current.target[0] - current.source[0]) * int(amounts.sum(dtype=object))


def _at(cell: Cell, torus: Array) -> Array:
    """The content of this cell, as seen from each period."""
    return np.roll(torus[..., cell[-1]], [-x for x in cell[-2::-1]], tuple(range(torus.ndim - 1)))
