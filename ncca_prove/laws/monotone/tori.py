"""Configurations of a torus whose total moves the wrong way."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from ncca_prove.laws.currents.accounts import Accounts
from ncca_prove.laws.currents.amounts import Listed
from ncca_prove.laws.functions import leaves
from ncca_prove.laws.gain import Gain
from ncca_prove.laws.layout import Layout
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Cell
from ncca_prove.space.torus import Torus, sizes

MAX_TORUS_CELLS = 24


@dataclass(frozen=True)
class TorusStep:
    """One step on a torus, as a run of the rule showed it."""

    torus: Torus
    before: Mapping[Cell, int]
    """Labels: with the coins, if there are any."""
    after: Mapping[Cell, int]
    total_before: int
    total_after: int
    time: int
    """The step of the rule's cycle that was taken."""

    @property
    def change(self) -> int:
        """After minus before."""
        return self.total_after - self.total_before


def run_on_torus(gain: Gain, torus: Torus, before: Mapping[Cell, int]) -> TorusStep:
    """From the rule's own functions and the density. The sides must be multiples of the period."""
    rule, after = gain.rule, {}
    for cell in torus.cells():
        check_time()
        function, inputs = gain.step.local(cell)
        after[cell] = function.output([before[torus.wrap(other)] for other in inputs])
    shapes = tuple([summand.cells for summand in gain.density])
    placements = Layout(rule.lattice, gain.reads.period, shapes).copies(torus.size).shapes

    def total(labels: Mapping[Cell, int]) -> int:
        amounts = []
        for i, cells in enumerate(placements):
            function = gain.density[i % len(shapes)].function
            states = [rule.index[gain.labels.state(labels[torus.wrap(cell)])] for cell in cells]
            amounts.append(function.values[leaves(function, states)])
        return sum(amounts)

    time = rule.dynamics.steps.index(gain.step)
    return TorusStep(torus, before, after, total(before), total(after), time)


def filled(gain: Gain, torus: Torus, indices: Sequence[int]) -> TorusStep:
    """The step from these label indices, for the cells in ascending order."""
    labels = [gain.labels.all[index] for index in indices]
    return run_on_torus(gain, torus, dict(zip(sorted(torus.cells()), labels, strict=True)))


def around(gain: Gain, background: int, pattern: Mapping[Cell, int]) -> Iterator[TorusStep]:
    """The step from the pattern in the middle of ever larger tori. In the end it has room."""
    for copies in count(1):
        torus = _torus(gain, (copies,) * gain.rule.lattice.dimension)
        middle = (*[side // copies * (copies // 2) for side in torus.size], 0)
        cells = {torus.wrap(torus.lattice.shifted(c, middle)): s for c, s in pattern.items()}
        yield run_on_torus(gain, torus, dict.fromkeys(torus.cells(), background) | cells)


def tori(gain: Gain, periods: int) -> list[Torus]:
    """All that hold so many copies of the period."""
    return [_torus(gain, size) for size in sizes(gain.rule.lattice.dimension, periods)]


def gaining(accounts: Accounts[Listed], torus: Torus) -> list[int] | None:
    """From all configurations: the label indices of one that gains, for its cells in order."""
    network, cells = accounts.network, sorted(torus.cells())
    labels = len(next(iter(accounts.gains.values())).labels)
    axes = dict(zip(cells, np.ix_(*[np.arange(labels)] * len(cells)), strict=True))
    is_small = all(max(map(abs, gain.diagram.values)) < 2**40 for gain in accounts.gains.values())
    total = np.zeros((labels,) * len(cells), np.int64 if is_small else object)
    for cell in cells:
        check_time()
        gain = accounts.gains[network.home(cell)]
        seen = [axes[torus.wrap(network.shifted(other, cell))] for other in gain.cells]
        total += gain.at(seen).astype(total.dtype)
    if total.max() <= 0:
        return None
    return [int(index) for index in np.unravel_index((total > 0).argmax(), total.shape)]


def _torus(gain: Gain, copies: tuple[int, ...]) -> Torus:
    period = gain.reads.period
    return Torus(gain.rule.lattice, tuple([n * p for n, p in zip(copies, period, strict=True)]))
