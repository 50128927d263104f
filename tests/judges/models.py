"""Plain simulators of well-known models, written from their descriptions. They share no code."""

import itertools

import numpy as np

from tests.helpers.random_formulas import in_python as evaluated

HEX = [(0, -1), (1, 0), (1, 1), (0, 1), (-1, 0), (-1, -1)]


def nasch(cars, length, top, slows):
    """`cars` maps places to speeds, and `slows[x]` says whether the car at x dawdles."""
    places, after = sorted(cars), {}
    for place, ahead in zip(places, places[1:] + places[:1], strict=True):
        speed = min(cars[place] + 1, top, (ahead - place - 1) % length)
        speed = max(speed - slows[place], 0)
        after[(place + speed) % length] = speed
    return after


def slow_to_start(cars, length):
    after = {}
    for place, speed in cars.items():
        needed = [place + 1] if speed else [place + 1, place + 2]
        goes = not any(other % length in cars for other in needed)
        after[(place + goes) % length] = int(goes)
    return after


def bml(grid):
    """Indexed [y, x]."""
    for kind, axis in ((1, 1), (2, 0)):
        moving = (grid == kind) & (np.roll(grid, -1, axis) == 0)
        grid = np.where(np.roll(moving, 1, axis), kind, np.where(moving, 0, grid))
    return grid


def rule54(cells):
    cells = list(cells)
    for first in (0, 1):
        for x in range(first, len(cells), 2):
            cells[x] ^= cells[x - 1] | cells[(x + 1) % len(cells)]
    return cells


def fhp(grid, lefts):
    after = np.zeros_like(grid)
    for y, x in np.ndindex(grid.shape):
        flying = {k for k in range(6) if grid[y, x] >> k & 1}
        if flying in ({0, 3}, {1, 4}, {2, 5}, {0, 2, 4}, {1, 3, 5}):
            flying = {(k + (-1 if lefts[y, x] else 1)) % 6 for k in flying}
        for k in flying:
            after[(y + HEX[k][1]) % len(grid), (x + HEX[k][0]) % grid.shape[1]] += 1 << k
    return after


def elementary(numbers, cells, boundary=None):
    """Cell x has the rule `numbers[x]`, repeated. Without a null boundary the cells are a ring."""
    padded = [0, *cells, 0] if boundary == "null" else [cells[-1], *cells, cells[0]]
    return [
        number >> (4 * padded[x] + 2 * padded[x + 1] + padded[x + 2]) & 1
        for x, number in zip(range(len(cells)), itertools.cycle(numbers))
    ]


def second_order(number, now, before):
    return [a ^ b for a, b in zip(elementary([number], now), before, strict=True)], list(now)


class _Seen(int):
    """A field's value at a cell of a ring, from which a subscript leads to another cell's."""

    def __getitem__(self, offset):
        return self.ring[(self.place + offset) % len(self.ring)]


def in_python(stages, fields, period=1):
    """One step of a model on a ring, by Python's own evaluation of its formulas."""

    def at(x, formula):
        names = {"x": x % period}
        for name, ring in fields.items():
            names[name] = _Seen(ring[x])
            names[name].ring, names[name].place = ring, x
        return evaluated(formula, names)

    places = range(len(next(iter(fields.values()))))
    for stage in stages:
        fields = fields | {name: [at(x, text) for x in places] for name, text in stage.items()}
    return fields
