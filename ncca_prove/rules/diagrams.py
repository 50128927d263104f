"""Any rule as a decision diagram, and the same rule on other states or another lattice."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ncca_prove.rules.block_rule import BlockRule
from ncca_prove.rules.diagram_algebra import revalued
from ncca_prove.rules.diagram_levels import (
    Levels,
    check_level,
    path_to,
    reduced,
    table_levels,
    with_idle_level,
    without_level,
)
from ncca_prove.rules.expression_diagrams import levels_reading
from ncca_prove.rules.flow import FlowRule
from ncca_prove.rules.orbit_rows import centre_first, labelled, rule_from_levels
from ncca_prove.rules.rule import DiagramRule, Indices, LocalRule, Rule, TableRule, index_type
from ncca_prove.rules.states import States, brief_states, listed
from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.limits import MAX_INPUTS
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.space.lattice_data import lattice_from_data, lattice_to_data

COMPASS = {
    "C": (0, 0),
    "N": (0, -1),
    "NE": (1, -1),
    "E": (1, 0),
    "SE": (1, 1),
    "S": (0, 1),
    "SW": (-1, 1),
    "W": (-1, 0),
    "NW": (-1, -1),
}


def compass_names(lattice: Lattice) -> list[str] | None:
    """The direction of each input, if the lattice fits in a block of 3 by 3 squares."""
    names = {offset: name for name, offset in COMPASS.items()}
    if not lattice.is_periodic or lattice.sites > 1 or lattice.dimension > 2:
        return None
    # The site, always 0 here, serves as the y of a line.
    found = [names.get((cell[0], cell[1]), "") for cell in lattice.neighbourhoods[0]]
    return found if all(found) else None


def diagram_of(rule: Rule) -> DiagramRule:
    """The rule as a reduced diagram."""
    if isinstance(rule := rule.local(), DiagramRule):
        return replace(rule, levels=tuple(reduced(rule.levels)))
    order = centre_first(rule.lattice)
    if isinstance(rule, FlowRule):
        levels = _flow_levels(rule)
    elif rule.formula and (wide := rule.formula.diagram):
        order, indices = rule.formula.order, [rule.index[value] for value in wide.values]
        levels = levels_reading(revalued(wide, indices), range(len(order)), len(rule.states))
        levels = reduced(levels)
    else:
        levels = table_levels(rule.dense().transpose(order))
    return DiagramRule(lattice=rule.lattice, states=rule.states, order=order, levels=tuple(levels))


def simplest(rule: DiagramRule) -> Rule:
    """A table if that is small, else the diagram reduced."""
    return rule_from_levels(rule.lattice, rule.states, rule.order, rule.levels)


def restricted(rule: Rule, states: States) -> Rule:
    """The rule on some of its states, which must be closed under it."""
    if states == rule.states:
        return rule
    for state in states:
        if state not in rule.index:
            raise InputError(
                f"--states names {state}, but the rule's states are {brief_states(rule.states)}"
            )
    if isinstance(rule, BlockRule):
        return rule.restricted(states)
    if not isinstance(rule, LocalRule):
        raise InputError("a model's fields fix its states; change its constants with --set")
    kept = [rule.index[state] for state in states]
    result: Rule
    if isinstance(rule, FlowRule):
        inside = set(states)
        flow = {pair: gain for pair, gain in rule.flow.items() if inside.issuperset(pair)}
        result = FlowRule(lattice=rule.lattice, states=states, flow=flow)
    elif isinstance(rule, TableRule):
        table = _numbering(rule, kept)[rule.table[np.ix_(*[kept] * rule.lattice.arity)]]
        if table.max() == len(kept):
            entry = np.unravel_index(table.argmax(), table.shape)
            raise _not_closed(rule, states, [states[i] for i in entry])
        result = TableRule(lattice=rule.lattice, states=states, table=table)
    else:
        result = simplest(renamed(diagram_of(rule), kept, states))
    quiescent = rule.quiescent if rule.quiescent in states else None
    return labelled(result, name=rule.name, notes=rule.notes, quiescent=quiescent)


def renamed(rule: DiagramRule, kept: Sequence[int], states: States) -> DiagramRule:
    """The rule on the states at these indices, which must be closed, under new names."""
    levels = [level[:, kept] for level in rule.levels]
    levels = reduced([*levels[:-1], _numbering(rule, kept)[levels[-1]]])
    if levels[-1].max() == len(kept):
        path = dict(zip(rule.order, path_to(levels, len(kept)), strict=True))
        inputs = [rule.states[kept[path[i]]] for i in range(rule.lattice.arity)]
        raise _not_closed(rule, tuple(sorted(rule.states[i] for i in kept)), inputs)
    return replace(rule, states=states, levels=tuple(levels))


def moved(rule: DiagramRule, lattice: Lattice) -> DiagramRule:
    """The rule on another part of the 3 by 3 block. It must ignore the inputs that it loses."""
    if lattice.neighbourhoods == rule.lattice.neighbourhoods:
        return replace(rule, lattice=lattice)
    old, new = compass_names(rule.lattice), compass_names(lattice)
    refusal = f"the rule is on lattice {rule.lattice.name} and cannot be read on {lattice.name}"
    if not old or not new:
        raise InputError(refusal)
    names = [old[position] for position in rule.order]
    levels: Levels = reduced(rule.levels)
    for name in [name for name in names if name not in new]:
        depth = names.index(name)
        if (levels[depth] != levels[depth][:, :1]).any():
            raise InputError(f"{refusal}: it depends on its {name} neighbour")
        levels = without_level(levels, depth, 0)
        names.remove(name)
    for name in [name for name in new if name not in names]:
        levels = with_idle_level(levels, len(levels))
        names.append(name)
    return replace(rule, lattice=lattice, order=tuple(map(new.index, names)), levels=tuple(levels))


def on_lattice(
    own: Lattice, states: States, cells: Sequence[Sequence[Cell]], levels: Levels, name: str
) -> LocalRule | None:
    """A diagram that reads these cells from each site, on the first lattice that has them.

    That is its own, a line, or a new one with this name. None if they pass a lattice's limits.
    """
    wanted = list(zip(*cells, strict=True))
    for lattice in _lattices(own, len(states), cells, name):
        places = list(zip(*lattice.neighbourhoods, strict=True))
        if len(set(wanted).intersection(places)) == len(wanted):
            order = [places.index(each) for each in wanted]
            for unread in sorted(set(range(lattice.arity)) - set(order)):
                order, levels = [*order, unread], with_idle_level(levels, len(levels))
            return rule_from_levels(lattice, states, tuple(order), levels)
    return None


def _lattices(
    own: Lattice, states: int, cells: Sequence[Sequence[Cell]], name: str
) -> Iterator[Lattice]:
    yield own
    if own.dimension == own.sites == 1:
        # line:N reads from −⌊(N − 1)/2⌋ to ⌊N/2⌋. Each idle input multiplies the table.
        size = max(2 * x if x > 0 else 1 - 2 * x for x, _ in cells[0])
        if size <= MAX_INPUTS and states**size <= 2**12:
            yield builtin_lattice(f"line:{max(size, 2)}")
    data = lattice_to_data(replace(own, name=name))
    data |= {"centre": 0, "symmetries": {}}
    for site, inputs in enumerate(cells):
        others = [list(own.coordinates(cell)) for cell in inputs if cell != own.origin(site)]
        data["cells"][site]["neighbours"] = others
    with suppress(InputError):
        yield lattice_from_data(data)


def _numbering(rule: Rule, kept: Sequence[int]) -> Indices:
    """Each state's place among those kept; for the others, one past the last."""
    numbers = np.full(len(rule.states), len(kept), index_type(len(kept) + 1))
    numbers[list(kept)] = range(len(kept))
    return numbers


def _not_closed(rule: Rule, states: States, inputs: Sequence[int]) -> InputError:
    return InputError(
        f"the states {brief_states(states)} are not closed under the rule: "
        f"the inputs {listed(inputs)} give {rule(inputs)}"
    )


def _flow_levels(rule: FlowRule) -> list[Indices]:
    """A node is the cell's state together with its total so far."""
    count = len(rule.states)
    check_level(count, count)
    gains, columns = [], []
    for state in rule.states:
        row = rule.rows.get(state, {})
        kinds: dict[int, int] = {}
        columns.append([kinds.setdefault(row.get(x, 0), len(kinds)) for x in rule.states])
        gains.append(list(kinds))
    nodes = {(own, state): own for own, state in enumerate(rule.states)}
    levels: list[Indices] = [np.arange(count)[None, :]]
    for _ in range(rule.lattice.degree):
        check_level(len(nodes), count)
        below: dict[tuple[int, int], int] = {}
        level = np.empty((len(nodes), count), np.uint32)
        for (own, total), node in nodes.items():
            targets = [below.setdefault((own, total + gain), len(below)) for gain in gains[own]]
            level[node] = np.take(targets, columns[own])
        levels.append(level)
        nodes = below
    levels[-1] = np.array([rule.index[total] for _, total in nodes])[levels[-1]]
    return reduced(levels)
