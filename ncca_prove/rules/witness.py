"""What one step does to a pattern, and patterns whose total it changes."""

from collections.abc import Mapping
from dataclasses import dataclass

from ncca_prove.space.lattice import Cell


def residue(value: int, modulus: int) -> int:
    """Modulo 0, a number is itself."""
    return value % modulus if modulus else value


@dataclass(frozen=True)
class Witness:
    """A pattern whose total changes in one step, as a run of the rule showed."""

    background: int
    before: Mapping[Cell, int]
    """The cells that differ from the background. Empty if the background is not conserved."""
    after: Mapping[Cell, int]
    """The next state of every cell that reads one of them, or of the origin if there is none."""
    total_before: int
    """What the density counts on the cells of `after`, before the step."""
    total_after: int
    sign: int = 1
    """The law's."""
    time: int = 0
    """The step of the rule's cycle that was taken."""

    @property
    def change(self) -> int:
        """After, less the sign times before; per cell or block if no cell is set."""
        return self.total_after - self.sign * self.total_before
