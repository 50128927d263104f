"""Proofs about every cell of every configuration, by going through the states that matter."""

import math
import re
from collections.abc import Callable, Iterable, Sequence

from ncca_prove.lean.automata import Automaton, Update
from ncca_prove.lean.document import bullet, indented
from ncca_prove.lean.enumeration import check_cases, evaluated
from ncca_prove.lean.fields import Variable
from ncca_prove.lean.source import listed
from ncca_prove.lean.witnesses import MAX_TORUS_CELLS
from ncca_prove.rules.dynamics import Size
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Cell
from ncca_prove.space.torus import Torus

MAX_PLACES = 32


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
    if len(cells) > MAX_PLACES:
        raise InputError(f"the period has {len(cells)} cells; the limit for Lean is {MAX_PLACES}")
    variables = {cell: sorted(set(mentions(cell))) for cell in cells}
    check_variables(automaton, variables.values())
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


def check_variables(automaton: Automaton, groups: Iterable[Iterable[Variable]]) -> None:
    """Refuse to go through all the values of each group of variables, if they are too many."""
    values = automaton.fields.values
    check_cases(sum(math.prod(len(values[field]) for _, field in group) for group in groups))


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


def closure_of(automaton: Automaton, part: Update) -> str:
    """Prove that a run of stages keeps a configuration over Q, and return the lemma's name."""
    name = "stays_" + re.sub(r"\W+", "_", part.name)
    claim = f"∀ c, {automaton.within('c')} → {automaton.within(part.name)}"
    tactics = indented(["intro c within", *stays_within(automaton, part)])
    automaton.scope.prove_once(f"theorem {name} : {claim} := by\n{tactics}")
    return name


def closure(automaton: Automaton, step: Update) -> list[str]:
    """Tactics for the goal that the step of c is over Q: by its stages, if each is closed."""
    if not (model := automaton.rule.model) or not model.closed_parts:
        return stays_within(automaton, step)
    lemmas = (closure_of(automaton, part) for _, part in automaton.parts)
    return [*(f"replace within := {lemma} _ within" for lemma in lemmas), "exact within"]


def _split(term: str, count: int, name: str, proof: str) -> str:
    values = " ∨ ".join(f"{term} = {value}" for value in range(count))
    return f"obtain {' | '.join([name] * count)} : {values} := ({proof})"


def _enumerated(automaton: Automaton, centre: Cell, variables: Sequence[Variable]) -> list[str]:
    scope, fields, tactics = automaton.scope, automaton.fields, []
    names, last = list(fields.values), len(fields.values) - 1
    for k, (cell, field) in enumerate(variables):
        there = scope.geometry.near("", scope.lattice.relative(cell, centre), is_expanded=True)
        part = ".2" * (index := names.index(field)) + ".1" * (index < last)
        tactics += [
            f"have m{k} := (within{there}){part}",
            f"generalize {fields.of(f'c{there}', field)} = s{k} at m{k} ⊢",
        ]
    given = " ".join(f"s{k} m{k}" for k in range(len(variables)))
    sizes = [len(fields.values[field]) for _, field in variables]
    return [*tactics, *[f"revert {given}"] * bool(given), *evaluated(scope, sizes)]


def state_torus(automaton: Automaton, name: str, torus: Torus, at: Callable[[Cell], int]) -> None:
    """Define a configuration by the labels of a torus in reading order, repeated for ever."""
    if torus.cell_count > MAX_TORUS_CELLS:
        raise InputError(
            f"the torus has {torus.cell_count:,} cells; the limit for Lean is {MAX_TORUS_CELLS:,}"
        )
    g, fields = automaton.scope.geometry, automaton.fields
    terms, stride = ["i.val"] * bool(g.site), torus.lattice.sites
    for x, side in zip(g.x.split(), torus.size, strict=True):
        terms.insert(0, f"({x} % {side}).toNat" + f" * {stride}" * (stride > 1))
        stride *= side
    labels = listed(fields.label(at(cell)) for cell in torus.cells())
    automaton.scope.state(
        f"/-- A torus of {torus}, row by row, repeated for ever. -/\n"
        f"def {name} : {fields.config} := fun {g.cell} =>\n"
        f"  List.getD {labels} ({' + '.join(terms)}) default"
    )


def on_torus(automaton: Automaton, torus: Torus, unfolds: Sequence[str]) -> list[str]:
    """Tactics for a goal about the cell (x, y, …) of configurations from `state_torus`."""
    g = automaton.scope.geometry
    automaton.scope.file.include("places")
    axes = list(zip(g.x.split(), torus.size, strict=True))
    rules = [*unfolds, *phases(axes, g.each("a{x}").split())]
    return [
        *(f"obtain ⟨a{x}, below{x}, same{x}⟩ := residue {x} {side}" for x, side in axes),
        f"expand [{', '.join(dict.fromkeys(rules))}]",
        f"all_goals (clear {g.each('same{x}')}; revert {g.each('a{x} below{x}')}{g.site})",
        "all_goals decide +kernel",
    ]
