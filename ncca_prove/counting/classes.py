"""Classes of rules under the lattice's rotations and reflections and the exchange of states."""

from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from ncca_prove.algebra.linear import add_to, divide
from ncca_prove.balances.rule_space import Inputs, RuleSpace
from ncca_prove.counting.motions import conjugated, lattice_motions
from ncca_prove.counting.system import ONE, System, substitute, system_from
from ncca_prove.counting.tables import Tables
from ncca_prove.rules.rule import Indices
from ncca_prove.space.symmetry import Permutation


class Transformation(NamedTuple):
    """It takes δ to x ↦ σ δ(σ x[order[0]], σ x[order[1]], …), where σ exchanges or does nothing."""

    order: Permutation
    exchanges: bool


Group = tuple[Transformation, ...]


def class_group(space: RuleSpace) -> Group:
    """The transformations that map the rules of the space to one another, the identity first."""
    exchanges = (False, True) if _exchange_factor(space) else (False,)
    motions = lattice_motions(space.lattice, space.symmetry)
    return tuple(Transformation(*pair) for pair in product(motions, exchanges))


def _exchange_factor(space: RuleSpace) -> int:
    """±1 if s ↦ max + min − s keeps the states, and takes weights w to c ± w. Otherwise 0."""
    states, weights = space.states, space.weights or space.states
    if len(states) > 1 and len({a + b for a, b in zip(states, states[::-1], strict=True)}) == 1:
        for factor in (-1, 1):
            if len({b - factor * a for a, b in zip(weights, weights[::-1], strict=True)}) == 1:
                return factor
    return 0


def burnside_terms(system: System, group: Group) -> Iterator[tuple[System, int]]:
    """The rules that a transformation fixes, and how many transformations fix as many.

    By Burnside's lemma, the number of classes is the mean number of rules fixed.
    """
    symmetry, places = system.space.symmetry, range(system.space.lattice.arity)
    orders = {order for order, _ in group}

    def simplest(order: Permutation) -> Permutation:
        # Conjugates fix equally many, and the rules' own symmetry changes none of them.
        images = (conjugated(order, by) for by in orders)
        return min(symmetry.canonical(image) for image in images)

    alike = Counter(Transformation(simplest(order), exchanges) for order, exchanges in group)
    for transformation, number in alike.items():
        if transformation == (tuple(places), False):
            yield system, number
        elif fixed := _fixed_system(system, transformation):
            yield fixed, number


def _fixed_system(system: System, transformation: Transformation) -> System | None:
    """The rules that are their own image. None if there is plainly no such rule."""
    space, (order, exchanges) = system.space, transformation
    exchanged = dict(zip(space.states, space.states[:: -1 if exchanges else 1], strict=True))
    value = dict(zip(system.states, system.values, strict=True))
    factor = _exchange_factor(space) if exchanges else 1
    offset = value[exchanged[space.states[0]]] - factor * value[space.states[0]]

    def image(entry: Inputs) -> Inputs:
        return space.symmetry.canonical([exchanged[entry[i]] for i in order])

    outputs = {entry: form.linear() for entry, form in system.forms.items()}
    free = dict(enumerate(system.variables[: system.dimension]))
    # The image conserves too, so it is the same rule if it has the same free entries.
    for entry in list(free.values()):
        equation = dict(outputs[entry])
        add_to(equation, outputs[image(entry)].items(), -factor)
        add_to(equation, [(ONE, -offset)])
        if pivots := equation.keys() - {ONE}:
            pivot = min(pivots, key=lambda v: (max(equation[v], -equation[v]), -v))
            coefficient = equation.pop(pivot)
            solved = {v: divide(-c, coefficient) for v, c in equation.items()}
            substitute(outputs.values(), pivot, solved)
            del free[pivot]
        elif equation:
            return None
    # Along a cycle of entries one state settles the rest. An odd cycle exchanges it with itself.
    middle = sum(1 << i for i, state in enumerate(system.states) if exchanged[state] == state)
    choices, seen = [], set()
    for entry in outputs:
        cycle = []
        while entry not in seen:
            seen.add(entry)
            cycle.append(entry)
            entry = image(entry)
        if cycle:
            choices.append((cycle, middle if len(cycle) % 2 else 2 ** len(value) - 1))
    if not all(domain for _, domain in choices):
        return None
    number = {ONE: ONE} | {variable: i for i, variable in enumerate(free)}
    outputs = {entry: {number[v]: c for v, c in row.items()} for entry, row in outputs.items()}
    return system_from(space, system.values, system.states, list(free.values()), outputs, choices)


class Classes:
    """Picks one rule from each class, given the outputs of `Tables`."""

    def __init__(self, system: System, tables: Tables, group: Group) -> None:
        self._tables, self._top = tables, len(system.states) - 1
        symmetry = system.space.symmetry
        group = tuple(dict.fromkeys(g._replace(order=symmetry.canonical(g.order)) for g in group))
        self._exchanges = np.array([[exchanges] for _, exchanges in group])
        inputs = [tables.inputs, self._top - tables.inputs]
        self._sources = np.array([tables.entries(inputs[e][:, order]) for order, e in group])
        number = {entry: i for i, entry in enumerate(system.forms)}
        self._free = [number[entry] for entry in system.variables]
        self._ranks = np.argsort(tables.indices).astype(np.uint8)
        self._descending = np.lexsort(tables.inputs.T[::-1])[::-1]

    def is_first(self, outputs: Indices) -> bool:
        """Whether no rule of the class has lower free entries.

        Rules are listed in that order, so the first classes come as quickly as the first rules.
        """
        keys = [row.tobytes() for row in self._ranks[self._images(outputs)[:, self._free]]]
        return bool(keys[0] == min(keys))

    def least(self, outputs: Indices) -> Indices:
        """The least of the class, compared from the last entry back as Wolfram numbers are."""
        least: Indices = min(self._images(outputs), key=lambda row: row[self._descending].tobytes())
        return least

    def size(self, outputs: Indices) -> int:
        """The number of rules in the class."""
        return len({row.tobytes() for row in self._images(outputs)})

    def _images(self, outputs: Indices) -> Indices:
        images: Indices = outputs[self._sources]
        return np.where(self._exchanges, self._top - images, images)
