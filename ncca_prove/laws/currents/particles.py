"""On a line, the moves of particles that never pass one another.

The current across a bond is unique once it is 0 on the background. Number the particles from the
left, before a step and after it: those that cross a bond are then the ones nearest to it.
"""

from functools import partial
from itertools import pairwise

from ncca_prove.laws.currents.accounts import Accounts
from ncca_prove.laws.currents.amounts import Listed
from ncca_prove.laws.currents.search import Edge, Flows
from ncca_prove.runtime.deadline import check_time


def along_bonds(flows: Flows[Listed]) -> Flows[Listed]:
    """The same flows, with each long move made a cell at a time."""
    bonds = Flows[Listed](flows.network, {})
    for edge, amount in flows.amounts.items():
        for bond in pairwise(flows.network.lattice.row(*edge)):
            bonds = bonds.adding(*bond, amount)
    return bonds


def particle_moves(accounts: Accounts[Listed], bonds: Flows[Listed]) -> Flows[Listed]:
    """An edge for each distance and direction. No cell may hold a negative amount."""
    network, moves = accounts.network, dict[Edge, Listed]()
    for bond in bonds.amounts:
        for near, far in (bond, bond[::-1]):
            crossing = bonds.between(near, far)[0].positive()
            last = (min if near < far else max)([near, *crossing.cells])
            for source in network.lattice.row(near, last):
                check_time()
                own = crossing.least(accounts.held(source))
                # These get past the near cell, so they do not stop there.
                for target, amount in ((far, own), (near, -own)):
                    edge = bonds.edge(source, target)
                    amount = amount.moved(partial(network.relative, to=source))
                    moves[edge] = moves[edge].plus(amount) if edge in moves else amount
                crossing = crossing.plus(-own)
    return Flows(network, {(a, b): amount for (a, b), amount in moves.items() if amount and a != b})
