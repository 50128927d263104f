"""The one search for laws.

Running the rule on a pattern gives one linear equation that every law satisfies, so the solutions
so far bound the laws from above. Each vector of their basis is given to the table check, as the law
that would be reported. A pattern that breaks it is one more equation. Once all pass, the solutions
are exactly the laws.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping

from ncca_prove.algebra.null_space import NullSpace, Vector, dot
from ncca_prove.laws.engines import ENGINES
from ncca_prove.laws.gain import gains
from ncca_prove.laws.law import Law
from ncca_prove.laws.weights import natural_background
from ncca_prove.laws.witness import residue
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InternalError
from ncca_prove.space.lattice import Cell

MAX_UNKNOWNS = 5_000
"""Where a basis is worked out in a full matrix."""


class Search(ABC):
    """For the laws of one kind, whose coefficients are the unknowns."""

    def __init__(self, rule: Rule, modulus: int) -> None:
        self.rule, self.modulus, self.background = rule, modulus, natural_background(rule)

    @abstractmethod
    def start(self) -> NullSpace:
        """The solutions of some cheap equations, which leave the table check little to refute."""

    @abstractmethod
    def basis(self, solutions: list[Vector]) -> Iterable[tuple[Law, Vector]]:
        """Readable laws that generate the solutions, each with its unknowns or an empty vector."""

    @abstractmethod
    def equation(self, time: int, cells: Mapping[Cell, int]) -> Vector:
        """That of a pattern of labels at a step, or of the background if there are no cells."""

    def laws(self) -> list[Law]:
        """A basis of them all. Raises Undecided when time or room runs out."""
        solutions, proved = self.start(), set[Law]()
        while True:
            basis, equations = list(self.basis(solutions.generators)), list[Vector]()
            for law, vector in basis:
                if law in proved or any(residue(dot(vector, e), self.modulus) for e in equations):
                    continue
                if (equation := self._objection(law)) is None:
                    proved.add(law)
                else:
                    equations.append(equation)
            if not equations:
                return [law for law, _ in basis]
            if not list(filter(None, map(solutions.impose, equations))):
                raise InternalError("a pattern breaks a law that satisfies its equation")

    def _objection(self, law: Law) -> Vector | None:
        for time, gain in enumerate(gains(self.rule, law)):
            if (cells := ENGINES["table"](gain, self.background)) is not None:
                return self.equation(time, cells)
        return None
