"""Proofs about every cell of every configuration, by going through the states that matter."""

import math
from collections.abc import Callable, Iterable, Sequence

from ncca_prove.lean.automata import Automaton, Update, Variable
from ncca_prove.lean.document import bullet, indented
from ncca_prove.rules.dynamics import Size
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Cell

MAX_CASES = 50_000
"""Of one statement, over all the places in its period."""


def at_every_cell(
    automaton: Automaton,
    period: Size,
    unfolds: Sequence[str],
    mentions: Callable[[Cell], Iterable[Variable]],
) -> list[str]:
    """Tactics for a goal `∀ x y, …` about a configuration c, which is over Q by `within`.

    Once unfolded at a cell of the first period, the goal mentions only some variables.
    """
    scope, g = automaton.scope, automaton.scope.geometry
    scope.file.include("places")
    cells = g.cells(period)
    variables = {cell: sorted(set(mentions(cell))) for cell in cells}
    cases = sum(
        math.prod(len(automaton.fields[field]) for _, field in each) for each in variables.values()
    )
    if cases > MAX_CASES:
        raise InputError(f"the proof has {cases:,} cases, and the limit for Lean is {MAX_CASES:,}")
    axes = list(zip(g.x.split(), period, strict=True))
    splits = [_split(f"{x} % {n}", n, "_", "by omega") for x, n in axes if n > 1]
    if (sites := scope.lattice.sites) > 1:
        splits.append(_split("i", sites, "rfl", "by revert i; decide"))
    tactics = [f"intro {g.cell}", *(f"all_goals {split}" for split in splits)]
    for cell in cells:
        facts = phases(axes, map(str, cell))
        expand = f"expand [{', '.join(dict.fromkeys([*unfolds, *facts]))}]"
        ending = indented(_enumerated(automaton, cell, variables[cell]))
        tactics.append(bullet([expand, f"all_goals\n{ending}"]))
    return tactics


def phases(axes: Sequence[tuple[str, int]], residues: Iterable[str]) -> list[str]:
    """Rules for `expand` that put residues in the place of coordinates, modulo each period."""
    return [
        f"phase {m} (x := {x}) (a := {a}) (by omega)"
        for (x, side), a in zip(axes, residues, strict=False)
        for m in range(2, side + 1)
        if side % m == 0
    ]


def stays_within(automaton: Automaton, update: Update) -> list[str]:
    """Tactics for the goal that the update of c is over Q."""
    return at_every_cell(
        automaton, update.period, update.unfolds, lambda c: update.before(automaton.variables([c]))
    )


def _split(term: str, count: int, name: str, proof: str) -> str:
    values = " ∨ ".join(f"{term} = {value}" for value in range(count))
    return f"obtain {' | '.join([name] * count)} : {values} := ({proof})"


def _enumerated(automaton: Automaton, centre: Cell, variables: Sequence[Variable]) -> list[str]:
    scope, tactics = automaton.scope, []
    for k, (cell, _) in enumerate(variables):
        there = scope.geometry.near("", scope.lattice.relative(cell, centre), is_expanded=True)
        tactics += [
            f"have m{k} := within{there}",
            f"generalize c{there} = s{k} at m{k} ⊢",
        ]
    names = " ".join(f"s{k} m{k}" for k in range(len(variables)))
    return [*tactics, *[f"revert {names}"] * bool(names), "decide +kernel"]
