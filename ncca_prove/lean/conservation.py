"""Proofs that a rule conserves number, from currents."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ncca_prove.lean.document import Scope
from ncca_prove.lean.geometry import GroupGeometry
from ncca_prove.lean.groups import Evidence
from ncca_prove.lean.source import applied, linear
from ncca_prove.space.groups.cayley import word_of
from ncca_prove.space.lattice import Cell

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
_UNFOLDED_ON_GROUPS = ["gained", "divergence", "shift", "List.cons_append", "List.nil_append"]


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
    g, lattice = scope.geometry, scope.lattice
    moves: dict[Cell, list[tuple[str, int]]] = defaultdict(list)
    paths: dict[tuple[Cell, Cell], Cell] = {}
    for c, function, arguments in change:
        cells = [x for x in arguments if not isinstance(x, str)]
        if cells and cells[0] != lattice.origin(cells[0][-1]):
            by = (*cells[0][:-1], 0)
            paths |= {(by, lattice.relative(cell, by)): cell for cell in cells}
            moved = (x if isinstance(x, str) else lattice.relative(x, by) for x in arguments)
            states = states_at(scope, moved)
            term = applied(function, states) if function else f"({states[0]}).val"
            moves[by].append((term, c))
    currents = ",".join(
        f"\n  ({g.translation(by)}, fun {CONFIGURATION} => {linear(terms)})"
        for by, terms in moves.items()
    )
    given, rules = CONFIGURATION, _UNFOLDED
    if isinstance(g, GroupGeometry):
        evidence = Evidence(scope, g)
        words = {word_of(by) + word_of(rest): cell for (by, rest), cell in paths.items()}
        given = f"{CONFIGURATION} same"
        rules = _UNFOLDED_ON_GROUPS + [
            f"same ({evidence.same(word, cell)})"
            for word, cell in words.items()
            if word != word_of(cell)
        ]
    criterion = f"conserves_of_currents {weight or '(fun s => s)'} {scale} (by decide)"
    return [
        f"refine {criterion} [{currents}] fun {given} => ?_",
        *(f"have := {fact}" for fact in facts),
        f"simp only [{', '.join([*rules, *unfold])}]",
        "all_goals grobner",
    ]
