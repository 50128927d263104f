"""On a line, a total never rises exactly when no cycle of the de Bruijn graph gains.

A vertex is a bond between two cells, with the labels that both their windows hold. An edge is a
whole window, and weighs the gain of its cell. If no cycle gains, minus the heaviest path to a
vertex is a current across its bond. A cycle that gains is a ring that does.
"""

from itertools import count

import numpy as np

from ncca_prove.laws.currents.accounts import Accounts
from ncca_prove.laws.currents.amounts import Listed
from ncca_prove.laws.monotone.bounds import Guess
from ncca_prove.rules.expressions import Array
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Cell

MAX_EDGES = 2**23


class DeBruijn:
    """Cells are numbered along the line, site by site. Bond t lies before cell t."""

    def __init__(self, accounts: Accounts[Listed]) -> None:
        self._sites, homes = accounts.network.lattice.sites, sorted(accounts.gains)
        self._gains = [accounts.gains[home] for home in homes]
        offsets = [
            x * self._sites + site - t
            for t, gain in enumerate(self._gains)
            for x, site in gain.cells
        ]
        self._offsets = range(min([0, *offsets]), max([0, *offsets]) + 1)
        self._labels = len(self._gains[0].labels)
        self._vertices: int = self._labels ** (len(self._offsets) - 1)
        self.edges = len(homes) * self._vertices * self._labels

    def solved(self) -> Guess | list[int]:
        """Currents, or the label indices of a ring. By Bellman and Ford's method."""
        period, labels, vertices = len(self._gains), self._labels, self._vertices
        weights = [self._weights(t) for t in range(period)]
        heaviest = np.zeros((period, vertices), np.result_type(*weights))
        last_edges = np.full((period, vertices), -1)
        for rounds in count(1):
            check_time()
            is_settled = True
            for t, weight in enumerate(weights):
                paths = (heaviest[t][:, None] + weight).reshape(labels, vertices)
                best, following = paths.max(axis=0), (t + 1) % period
                if len(better := np.flatnonzero(best > heaviest[following])):
                    heaviest[following, better] = best[better]
                    last_edges[following, better] = paths.argmax(axis=0)[better] * vertices + better
                    is_settled = False
            if is_settled:
                break
            if rounds.bit_count() == 1 and (ring := self._ring(last_edges)):
                return ring
        return self._currents(heaviest), 1

    def _cells(self, t: int) -> tuple[Cell, ...]:
        return tuple([divmod(t + offset, self._sites) for offset in self._offsets])

    def _weights(self, t: int) -> Array:
        """A row for each vertex, with a column for each label that may follow."""
        table = self._gains[t].table(self._cells(t))
        # A path has fewer than 2^40 edges within any time limit.
        table = table.astype(np.int64 if table.itemsize <= 2 else object)
        return np.broadcast_to(table, (self._labels,) * table.ndim).reshape(self._vertices, -1)

    def _ring(self, last_edges: Array) -> list[int]:
        """A cycle of the edges by which the heaviest paths arrive. Any such cycle gains."""
        period, vertices, edges = len(self._gains), self._vertices, last_edges.ravel()
        earlier = (
            np.arange(len(edges)) // vertices - 1
        ) % period * vertices + edges // self._labels
        # The last entry stands for the start of every path.
        far = np.append(np.where(edges < 0, len(edges), earlier), len(edges))
        for _ in range(len(edges).bit_length()):
            far = far[far]
        if (first := int(far.min())) == len(edges):
            return []
        # The least vertex on a cycle is at bond 0, so the ring ends with a whole period.
        ring, vertex, unit = list[int](), first, self._labels ** self._offsets[-1]
        while not ring or vertex != first:
            ring.append(int(edges[vertex]) // unit % self._labels)
            vertex = int(earlier[vertex])
        return ring[::-1]

    def _currents(self, heaviest: Array) -> dict[tuple[Cell, Cell], Listed]:
        """The first is 0 on the background."""
        some, shape = self._gains[0], (self._labels,) * (len(self._offsets) - 1)
        usual = heaviest[0].reshape(shape)[(some.background,) * len(shape)]
        return {
            (divmod(t - 1, self._sites), divmod(t, self._sites)): some.like(
                self._cells(t)[:-1], (usual - paths).reshape(shape)
            )
            for t, paths in enumerate(heaviest)
        }
