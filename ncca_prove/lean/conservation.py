"""Proofs that a rule conserves number, from currents."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ncca_prove.lean.document import Scope
from ncca_prove.lean.geometry import place
from ncca_prove.lean.source import applied, linear
from ncca_prove.space.lattice import Cell, relative

CONFIGURATION = "now"

_UNFOLDED = [
    "gained",
    "step",
    "asIntegers",
    "divergence",
    "shift",
    "Int.reduceAdd",
    "Int.reduceSub",
]


class CellTerm(NamedTuple):
    """A multiple of a function at the states of cells. With no function, of one state."""

    coefficient: int
    function: str
    arguments: tuple[Cell | str, ...]
    """A string is a state that belongs to no cell."""


def states_at(scope: Scope, arguments: Iterable[Cell | str]) -> list[str]:
    """The states of cells, within a proof by `by_currents`."""
    return [x if isinstance(x, str) else scope.geometry.at(CONFIGURATION, x) for x in arguments]


def by_currents(
    scope: Scope,
    scale: int,
    change: Iterable[CellTerm],
    facts: Sequence[str],
    *,
    unfold: Sequence[str] = (),
    weight: str | None = None,
) -> list[str]:
    """Tactics that prove `Conserves Q δ`, or the same for the total of a weight.

    By the facts, the terms add up to `scale` times what the period at the origin gains. They must
    cancel when each is moved to the origin; so each is a current from there to where it stands.
    """
    scope.include("currents")
    moves: dict[tuple[int, ...], list[tuple[str, int]]] = defaultdict(list)
    for c, function, arguments in change:
        first = next((x for x in arguments if not isinstance(x, str)), None)
        if first and any(first[:-1]):
            moved = (x if isinstance(x, str) else relative(x, first) for x in arguments)
            states = states_at(scope, moved)
            term = applied(function, states) if function else f"({states[0]}).val"
            moves[first[:-1]].append((term, c))
    currents = ",".join(
        f"\n  ({place(by)}, fun {CONFIGURATION} => {linear(terms)})" for by, terms in moves.items()
    )
    criterion = f"conserves_of_currents {weight or '(fun s => s)'} {scale} (by decide)"
    return [
        f"refine {criterion} [{currents}] fun {CONFIGURATION} => ?_",
        *(f"have := {fact}" for fact in facts),
        f"simp only [{', '.join([*_UNFOLDED, *unfold])}]",
        "all_goals grobner",
    ]
