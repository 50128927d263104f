"""Some labelled cells of a lattice. Every medium can draw them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ncca_prove.report.mathematics import Math
from ncca_prove.space.lattice import Cell, Lattice


@dataclass(frozen=True)
class Panel:
    """Integers are coloured by state. Other labels are plain, and "" is an empty cell."""

    title: str | Math
    lattice: Lattice
    cells: Mapping[Cell, int | str | Math]
    shaded: frozenset[Cell] = frozenset()
    """Cells that stand out: grey if they have no colour, and bold in the terminal."""
    meanings: Mapping[Cell, int] = field(default_factory=dict)
    """Cells with a plain label that take the colour of a state."""
    zoom: float = 1
    arrows: tuple[tuple[Cell, Cell], ...] = ()
    """Each is drawn from its first cell to its second."""
    note: str = ""
    """Written below the cells."""

    @property
    def states(self) -> dict[Cell, int]:
        """The state that colours each coloured cell."""
        own = {cell: state for cell, state in self.cells.items() if isinstance(state, int)}
        return own | dict(self.meanings)
