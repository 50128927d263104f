"""Currents as figures, which every medium draws: a few labelled cells and an arrow."""

import cmath
import random
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, product
from string import ascii_lowercase

from ncca_prove.laws.currents.channels import Case, Channel, ListedCurrent
from ncca_prove.laws.currents.currents import up_to_symmetry
from ncca_prove.laws.currents.formula_currents import FormulaCurrent
from ncca_prove.laws.decision import Verification
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.pictures.tiling import tiling
from ncca_prove.report.words.conservation.conditions import bit_of, clauses, conditions
from ncca_prove.report.words.rule.expressions import typed
from ncca_prove.rules.expressions import is_truth
from ncca_prove.rules.formula import Formula
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import States, format_states
from ncca_prove.space.lattice import Cell, Lattice

ANY_STATE = "*"
MOST_MOVES = 12
"""Up to here each kind of move is a figure. Past that each current is one, with a table."""
MOST_CASES = 2**18
MOST_NAMED = 500
"""Moves told by conditions on a model's fields."""

_EXAMPLE_CELLS = 16
_EXAMPLE_TRIES = 40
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


def cases_of(current: ListedCurrent, most: int = MOST_CASES) -> list[Case]:
    """The first of them, with those that differ in one cell merged."""
    found = list(islice(current.values.cases(), most))
    for i in range(len(current.sees)):
        merged: dict[Case, list[int]] = defaultdict(list)
        for states, amount in found:
            merged[Case((*states[:i], *states[i + 1 :]), amount)] += states[i]
        found = [
            Case((*rest[:i], tuple(sorted(own)), *rest[i:]), amount)
            for (rest, amount), own in merged.items()
        ]
    return found


def state_label(some: States, states: States) -> str:
    """`1`, `{0,2}`, or `*` for every state."""
    if len(some) == 1:
        return str(some[0])
    return ANY_STATE if len(some) == len(states) else f"{{{format_states(some)}}}"


def explaining_figures(findings: Verification) -> tuple[list[Figure], str]:
    """What moves under a proved rule, and a sentence on the images that are left out."""
    rule, found = findings.rule, findings.explanation
    if found.is_flow and rule.formula and findings.flow is None:
        formula = rule.formula
        return [
            flow_figure(rule.lattice, typed(formula.expression, formula.names), formula.names)
        ], ""
    if found.is_flow:
        return [flow_figure(rule.lattice)] * bool(findings.flow), ""
    if len(rule.labels.digits) > 1:
        named = (f for current in found.moves for f in _named_moves(findings, current))
        return list(islice(named, MOST_NAMED)), ""
    currents, group = up_to_symmetry(rule.lattice, found.moves, findings.symmetry)
    figures = _current_figures(findings, currents)
    is_plain = found.currents is not None and not any(figure.current for figure in figures)
    if found.formula_currents is not None and rule.formula and not is_plain:
        return list(formula_figures(rule.formula, found.formula_currents)), ""
    rest = f"The same happens in the other directions, by {group.name} symmetry." if group else ""
    return figures, rest


def example_moves(findings: Verification) -> Panel | None:
    """On a line with one particle to a cell: a pattern, and an arrow from each that moves."""
    rule, currents, rng = findings.rule, findings.explanation.moves, random.Random(0)
    if not currents or not _is_row(rule.lattice) or findings.modulus or rule.labels.coins:
        return None
    is_uniform = not any(current.period or current.stage is not None for current in currents)
    weights = findings.law.weights(rule) or {}
    if not is_uniform or len(rule.labels.fields) > 1 or set(weights.values()) != {0, 1}:
        return None
    empty = rule.states[currents[0].values.amount.background]

    def trial() -> tuple[tuple[int, int], Panel]:
        row = [rng.choice([empty, rng.choice(rule.states)]) for _ in range(_EXAMPLE_CELLS)]
        cells: dict[Cell, int] = {(x, 0): state for x, state in enumerate(row)}
        arrows = []
        for cell, current in product(cells, currents):
            target, *seen = (rule.lattice.shifted(c, cell) for c in (current.target, *current.sees))
            if amount := current.values.get(tuple(cells.get(c, empty) for c in seen)):
                arrows.append((cell, target) if amount > 0 else (target, cell))
        shown = rule.lattice.row(min([(0, 0), *chain(*arrows)]), max([*cells, *chain(*arrows)]))
        panel = Panel("", rule.lattice, {c: cells.get(c, empty) for c in shown}, arrows=(*arrows,))
        return (len({b[0] - a[0] for a, b in arrows}), min(len(arrows), 5)), panel

    panel = max((trial() for _ in range(_EXAMPLE_TRIES)), key=lambda found: found[0])[1]
    return panel if panel.arrows[1:] else None


def _current_figures(findings: Verification, currents: Sequence[ListedCurrent]) -> list[Figure]:
    """One for each kind of move if they are few, and otherwise one for each current."""
    moves = [(current, case) for current in currents for case in cases_of(current)]
    if len(moves) <= MOST_MOVES:
        return [_move(findings, *move) for move in moves]
    return [lettered(findings.rule, current, f"J{i}") for i, current in enumerate(currents, 1)]


def occasion(rule: Rule, move: Channel) -> str:
    """`, in stage 3`, `, from x mod 2 = 1`, or nothing for a move that is made everywhere."""
    said = ""
    if move.period:
        axes = zip("xyz", rule.lattice.coordinates(move.source), move.period, strict=False)
        places = [f"{axis} mod {side} = {x % side}" for axis, x, side in axes if side > 1]
        said += f", from {' and '.join(places)}"
    is_ring = rule.model and rule.model.boundary == "ring"
    if is_ring and len(rule.lattice.row(move.source, move.target)) > rule.period[0] // 2 + 1:
        said += ", across the join of the ring"
    if move.stage is None:
        return said
    if not rule.model:
        return f"{said}, at step {move.stage + 1} of the cycle"
    part = next(part for part in rule.model.parts if part.start == move.stage)
    return said + (
        f", in stages {part.start + 1} to {part.stop}" if part[1:] else f", in stage {part.stop}"
    )


def lettered(rule: Rule, current: ListedCurrent, name: str) -> Figure:
    """The cells that the current sees are a, b, c, …"""
    lattice = rule.lattice
    letters = dict(zip(current.sees, ascii_lowercase, strict=False))
    caption = f"{name}({','.join(letters.values())}) moves {direction(lattice, current)}"
    caption += occasion(rule, current)
    return Figure(
        current.source, current.target, _framed(lattice, current, letters), caption, current
    )


def flow_figure(lattice: Lattice, amount: str = "ψ(g,x)", names: Sequence[str] = "gx") -> Figure:
    """A two-cell flow, on one edge that stands for all."""
    own, others = (
        lattice.origin(),
        [lattice.neighbourhoods[0][i] for i in lattice.neighbour_indices],
    )
    other = others[0]
    if lattice.is_periodic:
        centres = tiling(lattice).centre
        other = min(others, key=lambda c: (abs(centres(c) - centres(own) + 1), c))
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


def _move(findings: Verification, current: ListedCurrent, case: Case) -> Figure:
    rule = findings.rule
    lattice, states = rule.lattice, rule.states
    # Where the states count themselves, as in a sandpile, the top bit is a threshold.
    label = _briefly if findings.weights else state_label
    ends = (current.source, current.target)
    source, target = ends if case.amount > 0 else ends[::-1]
    seen = zip(current.sees, case.states, strict=True)
    labels = {cell: label(some, states) for cell, some in seen if len(some) < len(states)}
    bare = Channel(source, target, tuple(labels), period=current.period, stage=current.stage)
    amount = abs(case.amount)
    caption = f"{_units(amount)} {direction(lattice, bare)}"
    if labels == {source: str(amount), target: "0"}:
        caption = f"a {amount} moves {direction(lattice, bare)} onto a 0"
    return Figure(source, target, _framed(lattice, bare, labels), caption + occasion(rule, bare))


def _named_moves(findings: Verification, current: ListedCurrent) -> Iterator[Figure]:
    """The cells show what they weigh, and the caption says the rest."""
    rule, labels, weights = findings.rule, findings.rule.labels, findings.weights or {}
    noun = (findings.law.text or "").strip()
    for case in cases_of(current, MOST_NAMED):
        source, target = (current.source, current.target)[:: 1 if case.amount > 0 else -1]
        move, marks = Channel(source, target, (), period=current.period, stage=current.stage), {}
        for cell, some in zip(current.sees, case.states, strict=True):
            first, *others = {weights.get(labels.state(label), ANY_STATE) for label in some}
            marks[cell] = ANY_STATE if others else str(first)
        for where in conditions(labels, current.sees, case):
            subject, own = _units(abs(case.amount)), where.get(source, {})
            if labels.fields.get(noun) == (0, 1) and own.get(noun) == (abs(case.amount),):
                own = {name: some for name, some in where.pop(source).items() if name != noun}
                having = " and ".join(clauses(rule.lattice, labels, source, {source: own}))
                article = "an" if noun[0] in "aeiou" else "a"
                subject = f"{article} {noun}{f' with {having}' * bool(having)} moves"
            needs = " and ".join(clauses(rule.lattice, labels, source, where))
            caption = f"{subject} {direction(rule.lattice, move)}{f' if {needs}' * bool(needs)}"
            framed = _framed(rule.lattice, move, marks)
            yield Figure(source, target, framed, caption + occasion(rule, move))


def _units(amount: int) -> str:
    return f"{amount} {'unit moves' if amount == 1 else 'units move'}"


def _briefly(some: States, states: States) -> str:
    """In a lattice gas, `bit 2` stands for the states that have it set."""
    bit = bit_of(some, states)
    return state_label(some, states) if bit is None else f"bit {bit}"


def _framed(lattice: Lattice, move: Channel, labels: Mapping[Cell, str]) -> dict[Cell, str]:
    """With both ends, and on a line with the cells between, marked as making no difference."""
    cells = [move.source, move.target, *labels]
    if _is_row(lattice):
        cells = [(x, 0) for x in range(min(cells)[0], max(cells)[0] + 1)]
    return dict.fromkeys(cells, ANY_STATE) | dict(labels)


def _is_row(lattice: Lattice) -> bool:
    return lattice.is_line and lattice.sites == 1
