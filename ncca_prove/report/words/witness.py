"""A witness before and after one step, with both totals."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeAlias

from ncca_prove.rules.witness import Witness
from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.space.patterns import views

if TYPE_CHECKING:
    from ncca_prove.laws.example_step import ExampleStep


Step: TypeAlias = "Witness | ExampleStep"


Frame = tuple[str, Mapping[Cell, int], int, frozenset[Cell]]
"""A title, the cells, their total, and the cells that differ from the background."""


def witness_cells(lattice: Lattice, witness: Witness) -> list[tuple[tuple[int, ...], int]]:
    """The coordinates and the state of each cell of the pattern."""
    return [(lattice.coordinates(cell), state) for cell, state in sorted(witness.before.items())]


def entries_used(lattice: Lattice, witness: Witness) -> dict[tuple[int, ...], int]:
    """The inputs that occur in the step, each with its output."""
    seen = views(lattice, witness.before, witness.background)
    uniform = (witness.background,) * lattice.arity
    return dict(sorted((seen.get(cell, uniform), state) for cell, state in witness.after.items()))


def frames_of(witness: Step) -> list[Frame]:
    before = {cell: witness.before.get(cell, witness.background) for cell in witness.after}
    moved = frozenset(cell for cell, state in witness.after.items() if state != witness.background)
    return [
        ("before", before, witness.total_before, frozenset(witness.before)),
        ("after", witness.after, witness.total_after, moved),
    ]
