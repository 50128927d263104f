"""The fundamental diagram: mean flux against density. It is measured, and proves nothing."""

import itertools
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ncca_prove.laws.currents.amounts import integers
from ncca_prove.laws.currents.channels import Channel, Current, ListedCurrent
from ncca_prove.laws.currents.formula_currents import FormulaCurrent
from ncca_prove.laws.decision import Verification
from ncca_prove.laws.functions import leaves
from ncca_prove.laws.law import Written
from ncca_prove.laws.starts import Starts
from ncca_prove.rules.configurations import Configuration, evolve
from ncca_prove.rules.expressions import Array, evaluate
from ncca_prove.rules.rule import Indices, Rule
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import Undecided
from ncca_prove.space.lattice import Shape
from ncca_prove.space.torus import Quotient

DENSITIES = 41
_BATCH_CELLS = 2**17
"""Runs on a small torus are stepped together, so many cells at a time."""


@dataclass(frozen=True, repr=False, eq=False)
class FundamentalDiagram:
    """It has no points if the rule does not conserve."""

    verification: Verification
    torus: Quotient
    steps: int
    """Each run takes so many to settle, and then as many while it is measured."""
    seed: int
    points: tuple[tuple[Fraction, Fraction], ...]
    """The mean amount in a cell, and the amount carried one unit along x, per cell and step."""
    starts: tuple[str, ...] = ()
    """For each point, the kind of start."""
    runs: int = 1
    """Each point is the mean of so many."""
    errors: tuple[float, ...] = ()
    """With several runs: the standard error of each flux."""


class _Meter(NamedTuple):
    """What a current moves, from the indices of the labels in some cells."""

    channel: Channel
    cells: Shape
    amounts: Callable[[Sequence[Indices]], Array]


def measured(
    diagram: FundamentalDiagram,
    starts: Starts,
    plan: Sequence[tuple[str, int]],
    report: Callable[[int, int], None],
) -> FundamentalDiagram:
    """With a point for each kind of start and total in the plan."""
    findings, runs, cells = diagram.verification, diagram.runs, diagram.torus.cell_count
    meters, stream = list(_meters(findings)), np.random.PCG64(diagram.seed)
    count, width = len(plan) * runs, max(_BATCH_CELLS // cells, 1)
    totals, carried = list[int](), list[int]()
    for first in range(0, count, width):
        report(first, count)
        batch = [starts.filled(*plan[i // runs], stream) for i in range(count)[first:][:width]]
        totals += [_total(findings, start) for start in batch]
        together = replace(batch[0], indices=np.stack([start.indices for start in batch]))
        # Each batch has coins of its own.
        seed = (diagram.seed * count + first) * 2
        carried += _carried(findings.rule, together, diagram.steps, seed, meters)
    points, errors = [], []
    for first in range(0, count, runs):
        fluxes = [Fraction(x, cells * diagram.steps) for x in carried[first : first + runs]]
        mean = sum(fluxes, Fraction()) / runs
        points.append((Fraction(sum(totals[first : first + runs]), cells * runs), mean))
        if runs > 1:
            variance = sum(((x - mean) ** 2 for x in fluxes), Fraction()) / (runs * (runs - 1))
            error = (Decimal(variance.numerator) / variance.denominator).sqrt()
            errors.append(float(min(error, Decimal("1e308"))))
    kinds = tuple(kind for kind, _ in plan)
    return replace(diagram, points=tuple(points), starts=kinds, errors=tuple(errors))


def _total(findings: Verification, start: Configuration) -> int:
    if isinstance(density := findings.law.density, Written):
        return start.total_of(density.source)
    return start.total([*findings.weights.values()] if findings.weights else None)


def _carried(
    rule: Rule, start: Configuration, steps: int, seed: int, meters: Sequence[_Meter]
) -> list[int]:
    """For each run of a batch: all that moves along x in so many steps, after as many to settle."""
    torus, carried = start.torus, np.zeros(len(start.indices), object)
    (settled,) = deque(evolve(rule, start, steps, seed), 1)
    times = itertools.count(steps)

    def watch(part: int, labels: Indices) -> None:
        model = rule.model
        stage = model.parts[part].start if model else next(times) % len(rule.dynamics.steps)
        for channel, cells, amounts in meters:
            if channel.stage == stage or (channel.stage is None and not part):
                check_time()
                places: Any = (..., *(slice(None, None, side) for side in channel.period[::-1]))
                moved = amounts([torus.read(labels, cell)[places] for cell in cells])
                moved = np.broadcast_to(moved, labels[..., 0][places].shape).reshape(
                    len(labels), -1
                )
                sums = moved.sum(axis=1, dtype=np.int64 if moved.itemsize <= 4 else object)
                carried[:] += sums.astype(object) * (channel.target[0] - channel.source[0])

    deque(evolve(rule, settled, steps, seed + 1, watch), 0)
    return list(carried)


def _meters(findings: Verification) -> Iterator[_Meter]:
    rule, found = findings.rule, findings.explanation
    if found.currents is not None:
        for current in found.currents:
            if current.values and current.target[0] != current.source[0]:
                yield _Meter(current, current.sees, _look_up(rule, current))
    elif found.formula_currents is not None:
        states = np.array(rule.states, object)
        for each in found.formula_currents:
            yield _Meter(each, rule.lattice.inputs(each.source), partial(_worked_out, each, states))
    else:
        raise Undecided(f"the flux needs the currents, but {found.missing}")


def _look_up(rule: Rule, current: Current) -> Callable[[Sequence[Indices]], Array]:
    if isinstance(current, ListedCurrent):
        diagram = current.values.amount.diagram
        values = integers(diagram.values)
        return lambda labels: values[leaves(diagram, labels), ...]
    # A two-cell flow may have too many states for a table, but it lists few of their pairs.
    count = len(rule.states)
    listed = {rule.index[a] * count + rule.index[b]: x for (a, b), x in current.values.items()}
    keys = np.array([*sorted(listed), count**2])
    values = integers([listed.get(key, 0) for key in keys.tolist()])

    def amounts(labels: Sequence[Indices]) -> Array:
        places = keys.searchsorted(pairs := labels[0].astype(np.int64) * count + labels[1])
        return np.where(keys[places] == pairs, values[places], 0)

    return amounts


def _worked_out(current: FormulaCurrent, states: Array, labels: Sequence[Indices]) -> Array:
    return np.asarray(evaluate(current.amount, [states[indices] for indices in labels]))
