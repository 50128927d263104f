"""Rules from listed rows, each of which stands for its orbit under a symmetry."""

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from ncca_prove.rules.diagram_levels import Levels, check_level, distinct_rows, expanded, reduced
from ncca_prove.rules.rule import DiagramRule, Indices, LocalRule, Rule, TableRule, index_type
from ncca_prove.rules.states import States
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry

AnyRule = TypeVar("AnyRule", bound=Rule)

SMALL_TABLE = 2**24
"""Up to so many entries, a rule is kept as its full table."""


def rule_from_rows(
    lattice: Lattice,
    states: States,
    rows: Mapping[tuple[int, ...], int],
    symmetry: Symmetry,
    name: str = "rule",
) -> LocalRule:
    """The rule with these outputs on the rows' orbits. Elsewhere a cell keeps its state."""
    index = {state: i for i, state in enumerate(states)}
    try:
        listed = [[index[state] for state in (*inputs, output)] for inputs, output in rows.items()]
    except KeyError as error:
        raise InputError(f"a row holds {quoted(error.args[0])}, which is not a state") from None
    table = np.array(listed, index_type(len(states))).reshape(len(rows), lattice.arity + 1)
    inputs, outputs = canonical_rows(table[:, :-1], symmetry), table[:, -1]
    if clash := first_clash(inputs, outputs):
        first, second = (list(rows)[i] for i in clash)
        raise InputError(f"the rows for {first} and {second} contradict each other")
    levels = levels_from_rows(len(states), inputs, outputs, symmetry)
    return rule_from_levels(lattice, states, centre_first(lattice), levels, name)


def rule_from_levels(
    lattice: Lattice,
    states: States,
    order: tuple[int, ...],
    levels: Levels,
    name: str = "rule",
    small: int = SMALL_TABLE,
) -> LocalRule:
    """A diagram's function: as a table if that is small, else as a reduced diagram."""
    if len(states) ** lattice.arity > small:
        smallest = tuple(reduced(levels))
        return DiagramRule(lattice=lattice, states=states, order=order, levels=smallest, name=name)
    outputs = levels[-1].astype(index_type(len(states)))
    table = np.ascontiguousarray(expanded([*levels[:-1], outputs]).transpose(np.argsort(order)))
    return TableRule(lattice=lattice, states=states, table=table, name=name)


def labelled(rule: AnyRule, **labels: Any) -> AnyRule:
    """The rule with another name, notes or quiescent state. Nothing is checked or built again."""
    copy = object.__new__(type(rule))
    vars(copy).update(vars(rule), **labels)
    for name in ("dynamics", "period") if isinstance(rule, LocalRule) else ():
        vars(copy).pop(name, None)  # Its one function is the rule itself.
    return copy


def centre_first(lattice: Lattice) -> tuple[int, ...]:
    """The order of inputs that tends to give the smallest diagram."""
    return (lattice.centre, *lattice.neighbour_indices)


def canonical_rows(inputs: Indices, symmetry: Symmetry) -> Indices:
    """`Symmetry.canonical` of every row."""
    least = inputs.copy()
    if symmetry.is_full:
        neighbours = [i for i in range(symmetry.arity) if i != symmetry.centre]
        least[:, neighbours] = np.sort(inputs[:, neighbours], axis=1)
        return least
    every = np.arange(len(inputs))
    for element in symmetry.elements[1:]:
        image = inputs[:, element]
        column = (image != least).argmax(axis=1)
        smaller = image[every, column] < least[every, column]
        least[smaller] = image[smaller]
    return least


def first_clash(inputs: Indices, outputs: Indices) -> tuple[int, int] | None:
    """The numbers of two rows with equal inputs and different outputs, if there are any."""
    _, which = distinct_rows(inputs)
    earliest = np.unique(which, return_index=True)[1][which]
    clashes = np.flatnonzero(outputs != outputs[earliest])
    return (int(earliest[clashes[0]]), int(clashes[0])) if len(clashes) else None


def levels_from_rows(count: int, inputs: Indices, outputs: Indices, symmetry: Symmetry) -> Levels:
    """The centre-first diagram of consistent canonical rows over so many states."""
    centre = symmetry.centre
    order = [centre, *(i for i in range(symmetry.arity) if i != centre)]
    changes = outputs != inputs[:, centre]
    keys, nodes = inputs[changes], outputs[changes]
    if not symmetry.is_full:
        check_level(len(keys), symmetry.order)
        keys = np.concatenate([keys[:, element] for element in symmetry.elements])
        nodes = np.tile(nodes, symmetry.order)
    keys = keys[:, order]
    # A key is what has been read on the way to a node. Under the full group it is a sorted
    # multiset, any member of which may have been read last, so no orbit is ever listed.
    unchanged: Indices = np.arange(count)
    levels = []
    for depth in range(symmetry.arity - 1, 0, -1):
        last = range(1, depth + 1) if symmetry.is_full else [depth]
        check_level(len(keys), len(last))
        parents, which = distinct_rows(np.concatenate([np.delete(keys, i, axis=1) for i in last]))
        check_level(count + len(parents), count)
        defaults = np.concatenate([unchanged, unchanged[parents[:, 0]]])
        level = defaults.astype(np.uint32)[:, None].repeat(count, axis=1)
        level[count + which, keys[:, last].T.ravel()] = np.tile(nodes, len(last))
        smaller, numbers = distinct_rows(level)
        levels.append(smaller)
        keys, unchanged, nodes = parents, numbers[:count], numbers[count:]
    unchanged[keys[:, 0]] = nodes
    return [unchanged[None, :], *reversed(levels)]
