"""Any rule that fits Golly's grid, as a `.rule` file that Golly runs."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ncca_prove.formats.documents import toml_value
from ncca_prove.formats.golly import triangles
from ncca_prove.formats.golly.classes import ClassRow, class_rows
from ncca_prove.formats.golly.grid import NATIVE
from ncca_prove.formats.golly.reader import ORIGIN, ORIGIN_FORMAT
from ncca_prove.formats.golly.table import Values
from ncca_prove.formats.golly.tree import tree_lines
from ncca_prove.formats.rules.strings import MAX_GOLLY_STATES
from ncca_prove.rules.diagram_levels import reduced
from ncca_prove.rules.diagrams import compass_names, diagram_of, moved
from ncca_prove.rules.rule import DiagramRule, Rule
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.builtin_lattices import builtin_lattice, lattice_reference
from ncca_prove.space.symmetry import Symmetry

_SHORT_TABLE = 2_000
"""Up to so many lines, a table is written even if a tree is smaller: people can read it."""


class _Body(NamedTuple):
    """The section that Golly runs, and what it leaves unsaid."""

    lines: list[str]
    summary: str
    origin: dict[str, Any]
    notes: tuple[str, ...] = ()


def golly_text(rule: Rule, symmetry: Symmetry) -> tuple[str, str, tuple[str, ...]]:
    """The file's text, what it holds, and how Golly's cells stand for the rule's."""
    is_triangular = rule.lattice.neighbourhoods == builtin_lattice("tri").neighbourhoods
    if not is_triangular and not compass_names(rule.lattice):
        raise InputError(
            f"Golly cannot run lattice {rule.lattice.name}: its cells are squares in a plane, "
            "and see no further than the eight around them"
        )
    numbers = golly_numbers(
        rule, triangles.MAX_CHECKERBOARD_STATES if is_triangular else MAX_GOLLY_STATES
    )
    diagram = _numbered(rule, numbers)
    body = _on_triangles(diagram) if is_triangular else _on_squares(diagram, symmetry)
    origin, notes = body.origin, body.notes
    if rule.states != diagram.states or numbers != list(rule.states):
        origin = origin | {"states": list(rule.states), "numbers": numbers}
    if numbers != list(rule.states):
        pairs = [f"{state} as {number}" for state, number in zip(rule.states, numbers, strict=True)]
        rest = f" and so on, as the {ORIGIN} section lists" if len(pairs) > 8 else ""
        renumbering = f"Golly needs states from a quiescent 0 up, so it has {', '.join(pairs[:8])}"
        notes = (renumbering + rest, *notes)
    name = re.sub(r"[^A-Za-z0-9_.+-]", "_", rule.name)[:100] or "rule"
    if name != rule.name:
        notes += (f"Golly finds a rule by its file's name, which should be plain: {name}.rule",)
    lines = [f"@RULE {name}", "", *(f"Note: {note}." for note in notes), *[""] * bool(notes)]
    lines += body.lines
    if origin:
        entries = {"format": ORIGIN_FORMAT} | origin
        lines += ["", ORIGIN, *(f"{key} = {toml_value(value)}" for key, value in entries.items())]
    return "\n".join(lines) + "\n", body.summary, notes


def golly_numbers(rule: Rule, most: int) -> list[int]:
    """Golly's number for each state: its own where possible."""
    if len(rule.states) > most:
        raise InputError(
            f"Golly holds at most {most} states of a rule on {rule.lattice.name}, "
            f"and this has {len(rule.states):,}"
        )
    still = [state for state in rule.states if rule([state] * rule.lattice.arity) == state]
    if not still:
        raise InputError("Golly needs a quiescent state for its background, and this rule has none")
    if rule.states[0] == 0 == still[0] and rule.states[-1] < most:
        return list(rule.states)
    background = next(state for state in (rule.quiescent, 0, still[0]) if state in still)
    return [0 if s == background else i + (s < background) for i, s in enumerate(rule.states)]


def _numbered(rule: Rule, numbers: list[int]) -> DiagramRule:
    """The rule on Golly's numbers. Those that no state has act as 0 does."""
    diagram = diagram_of(rule)
    columns = np.full(max(*numbers, 1) + 1, numbers.index(0))
    columns[numbers] = range(len(numbers))
    levels = [level[:, columns] for level in diagram.levels]
    levels[-1] = np.array(numbers)[levels[-1]]
    return replace(diagram, states=tuple(range(len(columns))), levels=tuple(reduced(levels)))


def _on_squares(rule: DiagramRule, symmetry: Symmetry) -> _Body:
    inputs = set(compass_names(rule.lattice) or ())
    name, neighbourhood = next(
        pair for pair in NATIVE.items() if inputs <= set(compass_names(pair[1].lattice) or ())
    )
    is_native = rule.lattice == neighbourhood.lattice
    origin = {"lattice": lattice_reference(rule.lattice)}
    notes = ("Golly runs each row of its grid as a line of its own",) * (
        rule.lattice.dimension == 1
    )
    group = neighbourhood.lattice.symmetry(symmetry.name if is_native else "none")
    rows = class_rows(moved(rule, neighbourhood.lattice), group)
    if rows is None:
        return _tree(rule, origin, notes)
    lines = _table_lines(len(rule.states), name, neighbourhood.names.get(group.name), rows)
    bodies = [_Body(lines, f"a {name} @TABLE", {} if is_native else origin, notes)]
    # Golly runs a long table slowly, and a small diagram promises a small tree.
    if len(rows) > max(_SHORT_TABLE, sum(level.size for level in rule.levels) // 10):
        with suppress(InputError):
            bodies.append(_tree(rule, origin, notes))
    return min(bodies, key=lambda body: sum(map(len, body.lines)))


def _tree(rule: DiagramRule, origin: dict[str, Any], notes: tuple[str, ...]) -> _Body:
    is_wide = any(len(side) > 1 for side in compass_names(rule.lattice) or ())
    grid = builtin_lattice("moore" if is_wide else "square")
    lines = ["@TREE", *tree_lines(moved(rule, grid))]
    summary = f"a @TREE with {grid.degree} neighbours"
    return _Body(lines, summary, {} if rule.lattice == grid else origin, notes)


def _on_triangles(rule: DiagramRule) -> _Body:
    count = len(rule.states)
    origin = {"lattice": lattice_reference(rule.lattice)}
    if count <= triangles.MAX_SPLIT_STATES:
        note = (
            f"Golly has no triangles, so square (x, y) holds L + {count} U, where L is the "
            "triangle (x, y, 0) at its lower left and U is (x, y, 1) at its upper right"
        )
        lines = ["@TREE", *tree_lines(triangles.split_squares(rule))]
        return _Body(lines, "a @TREE with 4 neighbours", origin | {"triangles": "split"}, (note,))
    note = (
        "Golly has no triangles, so triangle (x, y, site) is the square (2x - y + site, y), and "
        f"on site 1 a state s > 0 is written s + {count - 1}; a torus needs even sides"
    )
    lines = _table_lines(2 * count - 1, "vonNeumann", None, triangles.checkerboard(rule))
    return _Body(lines, "a vonNeumann @TABLE", origin | {"triangles": "checkerboard"}, (note,))


def _table_lines(
    count: int, neighbourhood: str, symmetry: str | None, rows: list[ClassRow]
) -> list[str]:
    classes: dict[Values, int] = {}
    variables: dict[str, Values] = {}

    def word(column: int, values: Values) -> str:
        if len(values) == 1:
            return str(values[0])
        # A name used twice in a line would be bound, so each column has its own.
        name = f"{chr(ord('a') + column - 1)}{classes.setdefault(values, len(classes) + 1)}"
        variables[name] = values
        return name

    transitions = [
        ",".join([*(word(*pair) for pair in enumerate(sets)), str(output)]) for sets, output in rows
    ]
    return [
        *("@TABLE", f"n_states:{count}", f"neighborhood:{neighbourhood}"),
        f"symmetries:{symmetry or 'none'}",
        *(f"var {name}={{{','.join(map(str, values))}}}" for name, values in variables.items()),
        *transitions,
    ]
