"""Running both automata side by side: around one cell, or on a finite quotient."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from ncca_prove.rules.configurations import (
    Configuration,
    configuration_of,
    evolve,
    random_configuration,
)
from ncca_prove.rules.flow import Flow
from ncca_prove.simulation.construction import Construction
from ncca_prove.simulation.unrolling import cone
from ncca_prove.space.lattice import Cell

Cells: TypeAlias = Mapping[Cell, int]

Moves: TypeAlias = tuple[tuple[Cell, Cell], ...]
"""Each cell that gave something in one step, with the cell that got it."""

_SOURCE_STEPS = 2
_SEEDS = 32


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
    """Both automata run from one random configuration of a torus, and a window on the start."""

    source: tuple[Cells, ...]
    """Before and after the first step."""
    target: tuple[Cells, ...]
    """After 0, 1, …, τ steps."""
    source_moves: Moves
    target_moves: tuple[Moves, ...]
    agrees: bool
    """Whether every τ-th configuration encodes the source's, on the whole torus."""


def run_around(built: Construction, cell: Cell, source: Cells) -> Mismatch | None:
    """Run the two rules themselves, and compare them at one target cell."""
    encoding, lattice = built.encoding, built.rule.lattice
    frames = [{c: encoding.encoded(source, c) for c in cone(lattice, cell, built.steps)}]
    for left in reversed(range(built.steps)):
        last = frames[-1]
        frames.append(
            {
                c: built.rule.output([last[i] for i in lattice.inputs(c)])
                for c in cone(lattice, cell, left)
            }
        )
    after = {}
    if (own := encoding.tenant(cell)) is not None:
        after[own] = built.source([source[c] for c in encoding.source.inputs(own)])
    mismatch = Mismatch(cell, source, tuple(frames), encoding.encoded(after, cell))
    return mismatch if mismatch.found != mismatch.expected else None


def run_on_torus(built: Construction) -> Trial:
    """Run the two rules themselves for a few steps, from the liveliest of some seeded starts."""
    encoding = built.encoding
    (small, large), window = encoding.quotients(), encoding.window()
    tenants = {cell: encoding.tenant_in_quotient(cell) for cell in large.cells()}
    starts = (random_configuration(small, built.source.states, seed) for seed in range(_SEEDS))
    sources = max(
        (list(evolve(built.source, start, _SOURCE_STEPS)) for start in starts),
        key=lambda run: sum(run[0][cell] != run[1][cell] for cell in window),
    )
    expected = [
        {
            cell: frame[tenant] + encoding.offset(cell) if tenant else encoding.filler_at(cell)
            for cell, tenant in tenants.items()
        }
        for frame in sources
    ]
    encoded = configuration_of(large, built.rule, expected[0])
    targets = list(evolve(built.rule, encoded, _SOURCE_STEPS * built.steps))
    agrees = all(
        found[cell] == state
        for found, wanted in zip(targets[:: built.steps], expected, strict=True)
        for cell, state in wanted.items()
    )
    image = encoding.image(dict.fromkeys(window, 0))
    places = {cell for cell in image if encoding.tenant(cell) is not None}
    around = {cell for place in places for cell in encoding.target.inputs(place)}
    fillers = {
        cell
        for cell in around
        if encoding.tenant(cell) is None and len(places & set(encoding.target.inputs(cell))) > 1
    }
    # A ball of a group has few cells inside, so the fillers round its centre are all shown.
    centre = () if encoding.target.is_periodic else encoding.target.neighbourhoods[0]
    shown = sorted({*places, *fillers, *centre})
    return Trial(
        tuple({cell: frame[cell] for cell in window} for frame in sources[:2]),
        tuple({cell: frame[cell] for cell in shown} for frame in targets[: built.steps + 1]),
        _source_moves(built, sources[0], window),
        tuple(_flow_moves(built.rule.flow, frame, shown) for frame in targets[: built.steps]),
        agrees,
    )


def _flow_moves(flow: Flow, frame: Configuration, cells: Collection[Cell]) -> Moves:
    edges = [(a, b) for a in cells for b in frame.torus.lattice.inputs(a) if b in cells]
    return tuple((a, b) for a, b in edges if flow.get((frame[b], frame[a]), 0) > 0)


def _source_moves(built: Construction, frame: Configuration, cells: Collection[Cell]) -> Moves:
    if not built.gathering:
        return _flow_moves(built.flow or {}, frame, cells)
    shifted = built.source.lattice.shifted
    net: Counter[tuple[Cell, Cell]] = Counter()
    for current in built.gathering.currents:
        for cell in cells:
            amount = current.values.get(tuple(frame[shifted(c, cell)] for c in current.sees), 0)
            a, b = shifted(current.source, cell), shifted(current.target, cell)
            net.update({(a, b): amount, (b, a): -amount})
    return tuple((a, b) for a, b in +net if a in cells and b in cells)
