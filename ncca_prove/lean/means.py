"""The expected density after a step of a model with coins, as an integer multiple of it."""

import math
from collections.abc import Iterable
from fractions import Fraction

from ncca_prove.lean.automata import Automaton
from ncca_prove.lean.densities import StatedDensity
from ncca_prove.lean.fields import Variable
from ncca_prove.lean.source import as_written, render
from ncca_prove.rules.dynamics import Size
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Cell

MAX_COINS = 6
"""On which one cell's next density depends. Lean writes out all their outcomes."""

_SAME_CELL = ("Int.add_right_inj", "add_eq_self", "self_eq_add", "eq_self")


def state_expected(
    automaton: Automaton, density: StatedDensity, period: Size
) -> tuple[StatedDensity, int]:
    """Define `expected`. Returns it, and the number by which it multiplies the expected density."""
    scope, g, lattice = automaton.scope, automaton.scope.geometry, automaton.scope.lattice
    step, chances = automaton.steps[0], automaton.rule.labels.coins

    def mentions(cell: Cell) -> set[Variable]:
        return step.before(density.reads(cell))

    def reads(cell: Cell) -> Iterable[Variable]:
        return (variable for variable in mentions(cell) if variable.field not in chances)

    coins = {
        Variable(lattice.relative(other, cell), field)
        for cell in g.cells(period)
        for other, field in mentions(cell)
        if field in chances
    }
    if len(coins) > MAX_COINS:
        raise InputError(
            f"a cell's mean depends on {len(coins)} coins, and the limit for Lean is {MAX_COINS}"
        )
    tosses = {field: scope.fresh("toss") for field in sorted({field for _, field in coins})}
    for field, toss in tosses.items():
        chance = Fraction(chances[field])
        scope.state(render("toss", g=g, name=toss, coin=as_written(field), chance=chance))
    scale = math.prod(Fraction(chances[field]).denominator for _, field in coins)
    lines = [f"{g.near(f'{tosses[field]} c', cell)} fun c =>" for cell, field in sorted(coins)]
    automaton.define(
        name := scope.fresh("expected"),
        f"{scale} times the expected density after a step, over the coins on which it depends.",
        "\n  ".join([*lines, f"{density.name} ({step.name} c) {g.cell}"]),
        "Config",
    )
    unfolds = (name, *tosses.values(), *density.unfolds, *step.unfolds, *_SAME_CELL)
    return StatedDensity(name, period, reads, unfolds), scale
