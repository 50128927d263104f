"""Long expressions as sums over a cyclic shift of their variables."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ncca_prove.space.symmetry import Symmetry
from ncca_prove.symbolic.terms import DELTA, Expression, Term

_SHORTEST_CYCLE = 3
"""A sum of two terms is better written out."""


class Folded(NamedTuple):
    """The sum of `summand` over every power of a shift, plus `rest`."""

    summand: Expression
    rest: Expression


@dataclass(frozen=True)
class Shift:
    """Moves each of the variables so many places along their list, and round its end."""

    names: tuple[str, ...]
    step: int

    @property
    def order(self) -> int:
        """The number of terms in a sum."""
        return len(self.names) // self.step

    def power(self, count: int) -> dict[str, str]:
        """The substitution that shifts so many times."""
        cut = count * self.step
        return dict(zip(self.names, self.names[cut:] + self.names[:cut], strict=True))

    def fold(self, expression: Expression, meaning: Callable[[Term], Hashable]) -> Folded:
        """Gather each whole orbit with one coefficient. Terms of the same meaning are equal."""
        spelled = {meaning(term): term for term in expression}
        folded = Folded({}, dict(expression))
        for term, coefficient in expression.items():
            if term not in folded.rest or set(self.names).isdisjoint(term.arguments):
                continue
            images = [spelled.get(meaning(term.at(self.power(k)))) for k in range(self.order)]
            orbit = {t for t in images if t is not None and folded.rest.get(t) == coefficient}
            if len(orbit) == self.order:
                folded.summand[min(orbit, key=self._places)] = coefficient
                for member in orbit:
                    del folded.rest[member]
        return folded

    def _places(self, term: Term) -> tuple[list[int], Term]:
        return [self.names.index(x) for x in term.arguments if x in self.names], term


def respelled(symmetry: Symmetry, term: Term) -> Term:
    """One spelling for all the values of the rule that the symmetry makes equal."""
    if term.function != DELTA:
        return term
    names = sorted(set(term.arguments))
    least = symmetry.canonical([names.index(x) for x in term.arguments])
    return Term(DELTA, tuple([names[i] for i in least]))


def best_shift(
    neighbours: Sequence[str], symmetry: Symmetry, expressions: Iterable[Expression]
) -> Shift | None:
    """The shift of the neighbours that saves most terms, if any saves some."""
    count, given = len(neighbours), list(expressions)

    def saving(shift: Shift) -> int:
        folded = (shift.fold(e, lambda term: respelled(symmetry, term)) for e in given)
        return (shift.order - 1) * sum(len(each.summand) for each in folded)

    steps = [step for step in range(1, count // _SHORTEST_CYCLE + 1) if count % step == 0]
    best = max((Shift(tuple(neighbours), step) for step in steps), key=saving, default=None)
    return best if best and saving(best) else None
