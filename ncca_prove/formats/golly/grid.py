"""Golly's neighbourhoods and their symmetries."""

from typing import NamedTuple

from ncca_prove.rules.block_rule import PARTITIONS
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry


class Neighbourhood(NamedTuple):
    """A table's columns are the cell, then the lattice's neighbours in the lattice's order."""

    lattice_name: str
    symmetries: dict[str, tuple[int, bool]]
    """For each name but none and permute: the turns of the ring, and whether it is mirrored."""
    names: dict[str, str]
    """What Golly calls the lattice's own symmetries."""

    @property
    def lattice(self) -> Lattice:
        """The lattice whose inputs these are."""
        return builtin_lattice(self.lattice_name)

    def symmetry(self, name: str) -> Symmetry:
        """The group that acts on a table's columns."""
        size = self.lattice.degree
        if name == "permute":
            swap, cycle = (0, 2, 1, *range(3, size + 1)), (0, *range(2, size + 1), 1)
            return Symmetry("permutation", size + 1, 0, (swap, cycle))
        turns, is_mirrored = self.symmetries.get(name, (1, False))
        turn = (0, *((i + size // turns) % size + 1 for i in range(size)))
        mirror = (0, *(-i % size + 1 for i in range(size)))
        return Symmetry(name, size + 1, 0, (turn, mirror) if is_mirrored else (turn,))


_SQUARE = {"rotate4": (4, False), "rotate4reflect": (4, True), "reflect_horizontal": (1, True)}
_SQUARE_NAMES = {"rotation": "rotate4", "dihedral": "rotate4reflect", "permutation": "permute"}

NATIVE = {
    "oneDimensional": Neighbourhood(
        "line:3", {"reflect": (2, False)}, {"dihedral": "reflect", "permutation": "reflect"}
    ),
    "vonNeumann": Neighbourhood("square", _SQUARE, _SQUARE_NAMES),
    "hexagonal": Neighbourhood(
        "hex",
        {f"rotate{turns}": (turns, False) for turns in (2, 3, 6)} | {"rotate6reflect": (6, True)},
        {"rotation": "rotate6", "dihedral": "rotate6reflect", "permutation": "permute"},
    ),
    "Moore": Neighbourhood(
        "moore", _SQUARE | {"rotate8": (8, False), "rotate8reflect": (8, True)}, _SQUARE_NAMES
    ),
}
"""The neighbourhoods that Golly runs, the smallest first."""

NEIGHBOURHOODS = NATIVE | {
    "triangularVonNeumann": Neighbourhood(
        "tri", {"rotate": (3, False), "rotate_reflect": (3, True)}, {}
    )
}

BLOCK_NEIGHBOURHOODS = {name.replace("margolus", "Margolus"): name for name in PARTITIONS}
"""Golly's name for each partition of a block rule."""
