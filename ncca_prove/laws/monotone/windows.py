"""The search for currents that cover a gain, by linear programming on growing windows."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import cycle, product

import numpy as np

from ncca_prove.laws.currents.accounts import Accounts, Network
from ncca_prove.laws.currents.amounts import Listed
from ncca_prove.laws.currents.channels import Channel, reaching
from ncca_prove.laws.law import corner, extent
from ncca_prove.laws.monotone.bounds import Guess
from ncca_prove.runtime import smt
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Cell, Shape

MAX_INEQUALITIES = 20_000
FEW_INEQUALITIES = 512


def growing_windows(accounts: Accounts[Listed]) -> Iterator[Network]:
    """What each cell's gain reads, and then ever larger boxes round that, within the limit."""
    network, labels = accounts.network, len(next(iter(accounts.gains.values())).labels)
    reads = {home: tuple(sorted({home, *gain.cells})) for home, gain in accounts.gains.items()}
    axes = cycle(range(network.lattice.dimension))
    while sum(labels ** len(cells) for cells in reads.values()) <= MAX_INEQUALITIES:
        yield replace(network, reads=tuple(reads.items()))
        boxes = {home: _box(cells, network.lattice.sites) for home, cells in reads.items()}
        if boxes == reads:
            axis = next(axes)
            boxes = {
                home: _box(cells, network.lattice.sites, axis) for home, cells in reads.items()
            }
        reads = boxes


def guessed(accounts: Accounts[Listed], windows: Network) -> Guess | None:
    """Currents that see what the windows of their ends share. None if z3 shows there are none."""
    channels, labels = _channels(windows), len(next(iter(accounts.gains.values())).labels)
    best = _solved(accounts, windows, channels)
    if best and sum(labels ** len(cells) for _, cells in windows.reads) <= FEW_INEQUALITIES:
        # Fewer currents are easier to check by hand. The longest are dropped first.
        for channel in sorted(
            channels, key=lambda c: -windows.lattice.distance(c.source, c.target)
        ):
            fewer = [other for other in channels if other != channel]
            is_idle = not best[0][channel.source, channel.target]
            if found := best if is_idle else _solved(accounts, windows, fewer):
                best, channels = found, fewer
    return best


def _solved(accounts: Accounts[Listed], windows: Network, channels: list[Channel]) -> Guess | None:
    some = next(iter(accounts.gains.values()))
    count = len(some.labels)
    numbers, unknowns = {}, 0
    for channel in channels:
        size = count ** len(channel.sees)
        numbers[channel] = np.arange(unknowns, unknowns + size).reshape(
            (count,) * len(channel.sees)
        )
        unknowns += size
    names = [f"j{i}" for i in range(unknowns)]
    lines = [f"(declare-const {name} Real)" for name in names]
    for home, cells in windows.reads:
        grid = dict(zip(cells, np.indices((count,) * len(cells)), strict=True))
        ends = list(reaching(windows.lattice, channels, home))
        terms = [numbers[c][tuple(map(grid.__getitem__, seen))].ravel() for _, c, seen in ends]
        gains = np.broadcast_to(accounts.gains[home].table(cells), (count,) * len(cells))
        for gain, *row in zip(gains.ravel().tolist(), *terms, strict=True):
            check_time()
            brought = Counter[str]()
            for (sign, _, _), unknown in zip(ends, row, strict=True):
                brought[names[unknown]] += sign
            lines.append(f"(assert (<= {smt.number(gain)} {smt.total(brought.items())}))")
    if (solution := smt.solve_reals("\n".join(lines), names)) is None:
        return None
    denominator = math.lcm(*[number.denominator for number in solution])
    values = np.array([int(number * denominator) for number in solution], object)
    amounts = {(c.source, c.target): some.like(c.sees, values[numbers[c]]) for c in channels}
    return _from_background(amounts, len(windows.reads)), denominator


def _from_background(
    amounts: Mapping[tuple[Cell, Cell], Listed], homes: int
) -> Mapping[tuple[Cell, Cell], Listed]:
    """Where all cells are alike, a constant current brings nothing and can be taken off."""
    if homes > 1:
        return amounts
    return {ends: amount.plus(-amount.on(())) for ends, amount in amounts.items()}


def _channels(windows: Network) -> list[Channel]:
    """One between each two cells whose windows share as much as one of them shares with any."""
    found = {}
    for home, cells in windows.reads:
        others = {reader for cell in cells for reader in windows.readers(cell)} - {home}
        shared = {other: windows.common(home, other) for other in sorted(others)}
        for other, sees in shared.items():
            reverse = windows.home(other), windows.relative(home, other)
            if reverse not in found and not any(sees < more for more in shared.values()):
                found[home, other] = tuple(sorted(sees))
    return [Channel(*ends, sees, period=windows.period) for ends, sees in found.items()]


def _box(cells: Shape, sites: int, longer: int | None = None) -> Shape:
    sides = [side + (axis == longer) for axis, side in enumerate(extent(cells))]
    ranges = [range(low, low + side) for low, side in zip(corner(cells), sides, strict=True)]
    return tuple(product(*ranges, range(sites)))
