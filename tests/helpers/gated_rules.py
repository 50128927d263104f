"""Conserving hexagonal rules whose currents depend on every cell that they can see."""

import numpy as np

from ncca_prove.rules.rule import TableRule
from ncca_prove.space.builtin_lattices import builtin_lattice
from tests.judges.oracle import GEOMETRY


def gated_traffic(count, seed=0, states=None):
    """A unit moves in each of up to three directions if there is room and a random gate is open.

    A gate reads the two ends and both their common neighbours. `states` must be equally spaced.
    """
    rng, (offsets,) = np.random.default_rng(seed), GEOMETRY["hex"]
    grid = np.indices((count,) * 7, np.int8, sparse=True)
    cells = {(x, y): axis for (x, y, _), axis in zip(offsets, grid, strict=True)}
    moves = [[(1, 0), (0, -1), (1, 1)], [(0, 1), (1, 1), (-1, 0)], [(-1, -1), (-1, 0), (0, -1)]]
    table = np.broadcast_to(cells[0, 0], (count,) * 7)
    for rank, others in enumerate(moves[: count - 1], 1):
        # Each direction uses a unit and a room of its own, so the moves never clash.
        gate = rng.integers(2, size=(count,) * 4, dtype=np.int8)
        gate[:rank] = gate[:, count - rank :] = 0
        seen, (dx, dy) = [(0, 0), *others], others[0]
        table = table - gate[tuple(cells[cell] for cell in seen)]
        table = table + gate[tuple(cells[x - dx, y - dy] for x, y in seen)]
    states = tuple(states or range(count))
    return TableRule(lattice=builtin_lattice("hex"), states=states, table=table.astype(np.uint8))
