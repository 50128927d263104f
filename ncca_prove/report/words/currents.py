"""Currents as figures, which every medium draws: a few labelled cells and an arrow."""

import cmath
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from string import ascii_lowercase

from ncca_prove.laws.currents.channels import Case, Channel, ListedCurrent
from ncca_prove.laws.currents.currents import up_to_symmetry
from ncca_prove.laws.currents.formula_currents import FormulaCurrent
from ncca_prove.laws.decision import Verification
from ncca_prove.report.pictures.tiling import tiling
from ncca_prove.report.words.expressions import typed
from ncca_prove.rules.expressions import is_truth
from ncca_prove.rules.formula import Formula, FormulaRule
from ncca_prove.rules.states import States, format_states
from ncca_prove.space.lattice import Cell, Lattice

ANY_STATE = "*"
MOST_MOVES = 12
"""Up to here each kind of move is a figure. Past that each current is one, with a table."""

_DIRECTIONS = (
    *("right", "down and right", "down", "down and left"),
    *("left", "up and left", "up", "up and right"),
)


@dataclass(frozen=True)
class Figure:
    """An arrow between two of the labelled cells, and what moves along it."""

    source: Cell
    target: Cell
    labels: Mapping[Cell, str]
    caption: str
    current: ListedCurrent | None = None
    """If the labels are letters: the current, whose values belong in a table beside the figure."""


def state_label(some: States, states: States) -> str:
    """`1`, `{0,2}`, or `*` for every state."""
    if len(some) == 1:
        return str(some[0])
    return ANY_STATE if len(some) == len(states) else f"{{{format_states(some)}}}"


def explaining_figures(findings: Verification) -> tuple[list[Figure], str]:
    """What moves under a proved rule, and a sentence on the images that are left out."""
    rule, found = findings.rule, findings.explanation
    if found.is_flow and isinstance(rule, FormulaRule) and findings.flow is None:
        formula = rule.formula
        return [
            flow_figure(rule.lattice, typed(formula.expression, formula.names), formula.names)
        ], ""
    if found.is_flow:
        return [flow_figure(rule.lattice)] * bool(findings.flow), ""
    currents, group = up_to_symmetry(rule.lattice, found.moves, findings.symmetry)
    figures = current_figures(rule.lattice, rule.states, currents)
    is_plain = found.currents is not None and not any(figure.current for figure in figures)
    if found.formula_currents is not None and isinstance(rule, FormulaRule) and not is_plain:
        return list(formula_figures(rule.formula, found.formula_currents)), ""
    rest = f"The same happens in the other directions, by {group.name} symmetry." if group else ""
    return figures, rest


def current_figures(
    lattice: Lattice, states: States, currents: Sequence[ListedCurrent]
) -> list[Figure]:
    """One for each kind of move if they are few, and otherwise one for each current."""
    cases = ((current, case) for current in currents for case in current.values.cases())
    moves = list(islice(cases, MOST_MOVES + 1))
    if len(moves) <= MOST_MOVES:
        return [_move(lattice, states, *move) for move in moves]
    return [lettered(lattice, current, f"J{i}") for i, current in enumerate(currents, 1)]


def lettered(lattice: Lattice, current: ListedCurrent, name: str) -> Figure:
    """The cells that the current sees are a, b, c, …"""
    letters = dict(zip(current.sees, ascii_lowercase, strict=False))
    caption = f"{name}({','.join(letters.values())}) moves {direction(lattice, current)}"
    return Figure(
        current.source, current.target, _framed(lattice, current, letters), caption, current
    )


def flow_figure(lattice: Lattice, amount: str = "ψ(g,x)", names: Sequence[str] = "gx") -> Figure:
    """A two-cell flow, on one edge that stands for all."""
    own, *_ = cells = [lattice.origin(), *lattice.neighbourhoods[0]]
    centres = tiling(lattice).centre
    other = min(
        (c for c in cells if c != own), key=lambda c: (abs(centres(c) - centres(own) + 1), c)
    )
    caption = f"{amount} moves, between every two neighbours alike"
    return Figure(other, own, {own: names[0], other: names[1]}, caption)


def formula_figures(formula: Formula, currents: Sequence[FormulaCurrent]) -> Iterator[Figure]:
    """The cells bear the names that they have as inputs of the source."""
    lattice = formula.lattice
    for current in currents:
        named = dict(zip(lattice.inputs(current.source), formula.input_names, strict=True))
        labels = {cell: named[cell] for cell in current.sees}
        amount, way = typed(current.amount, formula.input_names), direction(lattice, current)
        caption = (
            f"1 unit moves {way} if {amount}"
            if is_truth(current.amount)
            else f"{amount} moves {way}"
        )
        yield Figure(current.source, current.target, _framed(lattice, current, labels), caption)


def heading(lattice: Lattice, source: Cell, target: Cell) -> int:
    """In eighths of a turn, clockwise from the right."""
    centre = tiling(lattice).centre
    return round(cmath.phase(centre(target) - centre(source)) / cmath.pi * 4) % 8


def direction(lattice: Lattice, move: Channel) -> str:
    """`right`, `2 cells left`, `up and right`, or else by coordinates."""
    source, target = move.source, move.target
    if not lattice.is_periodic:
        return f"along {lattice.spelled(lattice.relative(target, source))}"
    centre = tiling(lattice).centre
    is_far = abs(centre(target) - centre(source)) > 1.5 and not _is_row(lattice)
    if lattice.dimension > 2 or is_far:
        return f"by ({','.join(str(b - a) for a, b in zip(source[:-1], target, strict=False))})"
    word, length = _DIRECTIONS[heading(lattice, source, target)], abs(target[0] - source[0])
    return f"{length} cells {word}" if _is_row(lattice) and length > 1 else word


def _move(lattice: Lattice, states: States, current: ListedCurrent, case: Case) -> Figure:
    ends = (current.source, current.target)
    source, target = ends if case.amount > 0 else ends[::-1]
    seen = zip(current.sees, case.states, strict=True)
    labels = {cell: _briefly(some, states) for cell, some in seen if len(some) < len(states)}
    bare, amount = Channel(source, target, tuple(labels)), abs(case.amount)
    caption = f"{amount} {'unit moves' if amount == 1 else 'units move'} {direction(lattice, bare)}"
    if labels == {source: str(amount), target: "0"}:
        caption = f"a {amount} moves {direction(lattice, bare)} onto a 0"
    return Figure(source, target, _framed(lattice, bare, labels), caption)


def _briefly(some: States, states: States) -> str:
    """In a lattice gas, `bit 2` stands for the states that have it set."""
    for bit in range(states[-1].bit_length()) if len(some) > 3 and states[0] >= 0 else ():
        if some == tuple(state for state in states if state >> bit & 1):
            return f"bit {bit}"
    return state_label(some, states)


def _framed(lattice: Lattice, move: Channel, labels: Mapping[Cell, str]) -> dict[Cell, str]:
    """With both ends, and on a line with the cells between, marked as making no difference."""
    cells = [move.source, move.target, *labels]
    if _is_row(lattice):
        cells = [(x, 0) for x in range(min(cells)[0], max(cells)[0] + 1)]
    return dict.fromkeys(cells, ANY_STATE) | dict(labels)


def _is_row(lattice: Lattice) -> bool:
    return lattice.is_line and lattice.sites == 1
