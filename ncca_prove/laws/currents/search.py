"""The one search for currents, whatever the law and however its gain is held.

Put the background in all cells but those of one shape. The gains of the cells that read the whole
shape then add up to 0, once the currents of the shapes that more cells read are taken off. So they
can be passed along a tree that joins those readers, and nothing is left over.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import combinations
from typing import Generic, TypeAlias

from ncca_prove.laws.currents.accounts import Accounts, AnyAmount, Network
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import Undecided
from ncca_prove.space.lattice import Cell, Shape, ascending

MAX_SHAPES = 2**13

Edge: TypeAlias = tuple[Cell, Cell]


@dataclass(frozen=True)
class Flows(Generic[AnyAmount]):
    """What moves along each edge, at all its translates. An edge starts at home."""

    network: Network
    amounts: Mapping[Edge, AnyAmount]

    def edge(self, source: Cell, target: Cell) -> Edge:
        """The translate that starts at home."""
        return self.network.home(source), self.network.relative(target, source)

    def between(self, source: Cell, target: Cell) -> list[AnyAmount]:
        """Terms of the net amount that moves. There are two if the edge is its own reverse."""
        terms = []
        for start, end in ((source, target), (target, source)):
            if amount := self.amounts.get(self.edge(start, end)):
                amount = amount.moved(partial(self.network.shifted, by=start))
                terms.append(amount if start == source else -amount)
        return terms

    def adding(self, source: Cell, target: Cell, amount: AnyAmount) -> "Flows[AnyAmount]":
        """With so much more moving."""
        if ascending(self.edge(target, source)) < ascending(self.edge(source, target)):
            source, target, amount = target, source, -amount
        edge = self.edge(source, target)
        amount = amount.moved(partial(self.network.relative, to=source))
        amount = self.amounts[edge].plus(amount) if edge in self.amounts else amount
        return replace(self, amounts={e: a for e, a in {**self.amounts, edge: amount}.items() if a})

    def owed(self, accounts: Accounts[AnyAmount], cell: Cell, shape: Shape) -> AnyAmount:
        """What of a cell's gain the flows do not bring, with the background outside the shape."""
        network, home, terms = self.network, self.network.home(cell), []
        inside = {network.relative(other, cell) for other in shape}
        for ends, amount in self.amounts.items():
            for end, is_source in zip(ends, (True, False), strict=True):
                if network.home(end) == home:
                    term = amount.moved(partial(network.relative, to=end)).on(inside)
                    terms += [term if is_source else -term] if term else []
        return accounts.gains[home].on(inside).plus(*terms).moved(partial(network.shifted, by=cell))


def routed(
    accounts: Accounts[AnyAmount],
    payer: Callable[[Mapping[Cell, AnyAmount]], Cell] = min,
) -> Flows[AnyAmount]:
    """Flows that bring each cell its gain, if that is a divergence. The background moves least.

    `payer` chooses the root of a tree from what its cells are owed. That amount is never written.
    """
    network, flows = accounts.network, Flows[AnyAmount](accounts.network, {})
    for shape, readers in _shapes(network):
        check_time()
        needs = {reader: flows.owed(accounts, reader, shape).simplified() for reader in readers}
        if not (needy := {reader: need for reader, need in needs.items() if need}):
            continue
        # A single cell pays its readers itself, as a particle that leaves it would.
        root = shape[0] if len(shape) == 1 else payer(needy)
        for parent, child in reversed(_tree(network, shape, readers, frozenset(needy), root)):
            flows = flows.adding(parent, child, needs[child])
            needs[parent] = needs[parent].plus(needs[child])
        # With torsion the root has translates among the readers, which settle up pair by pair.
        for twin in _twins(network, shape, readers, root)[1:]:
            lack, spare = flows.owed(accounts, twin, shape), -flows.owed(accounts, root, shape)
            flows = flows.adding(root, twin, lack.least(spare).positive().simplified())
    return flows


def too_large() -> Undecided:
    """Why there are no currents to show."""
    return Undecided("the rule is too large for its currents to be listed")


@lru_cache(maxsize=64)
def _shapes(network: Network) -> list[tuple[Shape, Shape]]:
    """One translate of each shape that needs a turn, with its readers: those with most go first."""
    found: dict[Shape, Shape] = {(): tuple(network.homes)} if len(network.homes) > 1 else {}
    for cells in {cells for home in network.homes for cells in _overlaps(network, home)}:
        shape = min(tuple(sorted(network.relative(c, to) for c in cells)) for to in cells)
        found[shape] = tuple(sorted(set.intersection(*map(network.readers, shape))))
    return sorted(found.items(), key=lambda x: (bool(x[0]), -len(x[1]), len(x[0]), x[0]))


def _overlaps(network: Network, home: Cell) -> Iterator[frozenset[Cell]]:
    """What a cell and some others all read, and small parts of that, which give plainer flows."""
    others = {reader for cell in network.inputs(home) for reader in network.readers(cell)} - {home}
    found: set[frozenset[Cell]] = set()
    for cells in {network.common(home, other) for other in others}:
        check_time()
        found |= {cells, *filter(None, (cells & more for more in found))}
        if len(found) > MAX_SHAPES:
            raise too_large()
    for cells in found:
        yield cells
        # Two readers can settle up in one way only, and so in the end can any on a line.
        is_free = len(set.intersection(*map(network.readers, cells))) > 2
        is_split = is_free and len(cells) <= 6 and not network.is_row
        for size in (1, 2, 3) if is_split else (1,):
            yield from map(frozenset, combinations(cells, size))


def _twins(network: Network, shape: Shape, readers: Shape, reader: Cell) -> list[Cell]:
    """The reader, and its images under the translations of the shape onto itself."""

    def view(cell: Cell) -> tuple[Cell, set[Cell]]:
        return network.home(cell), {network.relative(other, cell) for other in shape}

    if network.lattice.is_periodic:
        return [reader]
    return [
        reader,
        *(other for other in readers if other != reader and view(other) == view(reader)),
    ]


@lru_cache(maxsize=2**12)
def _tree(
    network: Network, shape: Shape, readers: Shape, needy: frozenset[Cell], root: Cell
) -> list[Edge]:
    """Parents and children, from the root down, with one of each set of twins."""
    lattice = network.lattice

    def length(pair: Edge) -> tuple[int, ...]:
        a, b = pair
        is_far = a not in lattice.inputs(b) and b not in lattice.inputs(a)
        if len(shape) == 1:
            return (root not in pair,)
        idle = 0 if network.is_row else len({a, b} - needy)
        return is_far, idle, lattice.distance(a, b), -len(network.common(a, b))

    pairs = sorted(combinations(readers, 2), key=length)
    reached, tree = {root}, []
    waiting = set(readers) - set(_twins(network, shape, readers, root))
    while waiting:
        ways = (way for pair in pairs for way in (pair, pair[::-1]))
        parent, child = next((a, b) for a, b in ways if a in reached and b in waiting)
        tree.append((parent, child))
        reached.add(child)
        waiting -= set(_twins(network, shape, readers, child))
    return tree
