"""Running both automata side by side: around one cell, or on a torus."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from ncca_prove.model.lattice import Cell
from ncca_prove.model.torus import Torus, configuration_of, evolve, random_configuration
from ncca_prove.simulation.construction import Construction
from ncca_prove.simulation.unrolling import cone

Cells = Mapping[Cell, int]

_SIDE = 6
_SHOWN_SIDE = 4
_SOURCE_STEPS = 2
_SEEDS = 16


@dataclass(frozen=True)
class Mismatch:
    """A source neighbourhood that is simulated wrongly. Only `run_around` makes one."""

    cell: Cell
    """The target cell that goes wrong."""
    source: Cells
    """The states of all the source cells that can affect it."""
    frames: tuple[Cells, ...]
    """The target cells that those determine, after 0, 1, …, τ steps."""
    expected: int
    """κ(F(c)) at the cell."""

    @property
    def found(self) -> int:
        """What the cell holds after τ steps."""
        return self.frames[-1][self.cell]


@dataclass(frozen=True)
class Trial:
    """A window on both automata, run from one random configuration of a torus."""

    source: tuple[Cells, ...]
    target: tuple[Cells, ...]
    """τ frames for each step of the source."""
    agrees: bool
    """Whether every τ-th configuration encodes the source's, on the whole torus."""


def run_around(built: Construction, cell: Cell, source: Cells) -> Mismatch | None:
    """Run the two rules themselves, and compare them at one target cell."""
    encoding, lattice = built.encoding, built.rule.lattice
    frames = [{c: encoding.encoded(source, c) for c in cone(lattice, cell, built.steps)}]
    for left in reversed(range(built.steps)):
        last = frames[-1]
        frames.append(
            {c: built.rule([last[i] for i in lattice.inputs(c)]) for c in cone(lattice, cell, left)}
        )
    after = {}
    if (own := encoding.tenant(cell)) is not None:
        after[own] = built.source([source[c] for c in encoding.source.inputs(own)])
    mismatch = Mismatch(cell, source, tuple(frames), encoding.encoded(after, cell))
    return mismatch if mismatch.found != mismatch.expected else None


def run_on_torus(built: Construction) -> Trial:
    """Run the two rules themselves for a few steps, from the liveliest of some seeded starts."""
    encoding = built.encoding
    small = Torus(encoding.source, (_SIDE, _SIDE))
    large = Torus(encoding.target, (_SIDE * encoding.period,) * 2)
    tenants = {tenant for cell in large.cells() if (tenant := encoding.tenant(cell)) is not None}
    window = list(Torus(encoding.source, (_SHOWN_SIDE, _SHOWN_SIDE - 1)).cells())
    starts = (random_configuration(small, built.source.states, seed) for seed in range(_SEEDS))
    sources = max(
        (list(evolve(built.source, start, _SOURCE_STEPS)) for start in starts),
        key=lambda run: sum(a[cell] != b[cell] for a, b in pairwise(run) for cell in window),
    )
    expected = []
    for configuration in sources:
        unrolled = {tenant: configuration[tenant] for tenant in tenants}
        expected.append({cell: encoding.encoded(unrolled, cell) for cell in large.cells()})
    encoded = configuration_of(large, built.rule, expected[0])
    targets = list(evolve(built.rule, encoded, _SOURCE_STEPS * built.steps))
    agrees = all(
        found[cell] == state
        for found, wanted in zip(targets[:: built.steps], expected, strict=True)
        for cell, state in wanted.items()
    )
    places = set(map(encoding.place, window))
    around = {cell for place in places for cell in encoding.target.inputs(place)}
    fillers = {
        cell
        for cell in around
        if encoding.tenant(cell) is None and len(places & set(encoding.target.inputs(cell))) > 1
    }
    return Trial(
        tuple({cell: frame[cell] for cell in window} for frame in sources),
        tuple({cell: frame[cell] for cell in sorted(places | fillers)} for frame in targets),
        agrees,
    )
