"""A law's gain: its density after a step, less the sign times its density before.

It is a sum of local functions of the labels before the step, and the law holds exactly when that
sum is a divergence: when it adds up to 0 on every torus.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache

import numpy as np

from ncca_prove.laws.functions import (
    Function,
    Table,
    as_diagram,
    expected,
    leaves,
    relabelled,
    within_room,
)
from ncca_prove.laws.law import Law, Summand
from ncca_prove.laws.layout import Layout
from ncca_prove.rules.diagram_algebra import Diagram, applied, composed, revalued
from ncca_prove.rules.diagrams import diagram_of
from ncca_prove.rules.dynamics import Stage
from ncca_prove.rules.expressions import Array
from ncca_prove.rules.labels import Labels
from ncca_prove.rules.rule import Indices, LocalRule, Rule
from ncca_prove.space.lattice import Cell, Shape

MAX_LISTED_PATTERNS = 2**16
"""The gain of a density on several cells is a table up to this size, and beyond it a diagram."""


@dataclass(frozen=True, eq=False)
class Gain:
    """Under one step of the rule, or one stage. Its `parts` are worked out on first use."""

    rule: Rule
    law: Law
    step: Stage

    @property
    def labels(self) -> Labels:
        """What the cells hold before the step."""
        return self.rule.dynamics.labels

    @cached_property
    def density(self) -> list[Summand]:
        """The summands of one period that the law and the step share."""
        summands, lattice = self.law.density.summands(self.rule), self.rule.lattice
        shapes = tuple([(summand.cell, *summand.cells) for summand in summands])
        copies = Layout(lattice, self.law.period, shapes).copies(self.step.period).shapes
        return [
            Summand(cell, tuple(cells), summands[i % len(summands)].function)
            for i, (cell, *cells) in enumerate(copies)
        ]

    @cached_property
    def reads(self) -> Layout:
        """For each summand of `density`, its cells and then the others that they read."""
        shapes = tuple([summand.cells for summand in self.density])
        period = Layout(self.rule.lattice, self.law.period, ()).copies(self.step.period).period
        return Layout(self.rule.lattice, period, shapes).read_by(self.step)

    @cached_property
    @within_room()
    def parts(self) -> list[Summand]:
        """Of labels. The gain is their sum over the translates by multiples of `reads.period`."""
        afters, befores = [], []
        for cell, cells, function in self.density:
            if cells[1:]:
                afters.append(Summand(cell, *self._on_several(cells, function)))
                continue
            # The rule's own table or diagram serves as it is, however large.
            states = np.arange(len(self.labels.all)) % len(self.rule.states)
            found = np.broadcast_to(leaves(function, [states]), states.shape).tolist()
            weights = tuple([function.values[leaf] for leaf in found])
            rule, inputs = self.step.local(cells[0])
            afters.append(Summand(cell, inputs, weighted_output(rule, weights)))
            lost = tuple([-self.law.sign * weight for weight in weights])
            befores.append(Summand(cell, cells, Table(np.arange(len(lost)), lost)))
        return afters + befores

    def _on_several(self, shape: Shape, density: Function) -> tuple[Shape, Function]:
        cells, count = self.step.reads(shape), len(self.labels.all)
        old = relabelled(density, np.arange(count) % len(self.rule.states))
        sign = self.law.sign
        if count ** len(cells) <= MAX_LISTED_PATTERNS:
            axes = dict(zip(cells, np.ix_(*[np.arange(count)] * len(cells)), strict=True))
            is_small = max(map(abs, density.values)) < 2**62
            values = np.array(density.values, int if is_small else object)
            after = leaves(density, list(map(next_indices(self.step, axes, 0), shape)))
            gain = values[after] - sign * values[leaves(old, [axes[cell] for cell in shape])]
            return cells, Table.of(np.broadcast_to(gain, (count,) * len(cells)))
        # Walk down the density's diagram. The value so far is the node that has been reached.
        diagram = as_diagram(density)
        nodes = Diagram((), (), (diagram.root,))
        for variable, level in zip(diagram.variables, diagram.levels, strict=True):
            rule, inputs = self.step.local(shape[variable])
            state = _placed(weighted_output(rule, tuple(range(count))), inputs, cells)
            nodes = applied(_looking_up(level), nodes, state)
        new = replace(nodes, values=tuple([diagram.values[node] for node in nodes.values]))
        return cells, applied(lambda a, b: a - sign * b, new, _placed(old, shape, cells))


class ExpectedGain(Gain):
    """The mean of a gain over the coins: a function of states alone."""

    @cached_property
    def labels(self) -> Labels:
        """The states."""
        return Labels(self.drawn.labels.fields)

    @cached_property
    def drawn(self) -> Gain:
        """The gain for each outcome."""
        return Gain(self.rule, self.law, self.step)

    @cached_property
    def parts(self) -> list[Summand]:
        """Times the `denominator`, so that they are integers."""
        found = []
        for part, mean in zip(self.drawn.parts, self._means, strict=True):
            values = [int(value * self.denominator) for value in mean.values]
            found.append(part._replace(function=revalued(mean, values)))
        return found

    @cached_property
    def denominator(self) -> int:
        """The least that serves."""
        return math.lcm(*[value.denominator for mean in self._means for value in mean.values])

    @cached_property
    @within_room()
    def _means(self) -> list[Diagram]:
        return [expected(part.function, self.drawn.labels) for part in self.drawn.parts]


def gains(rule: Rule, law: Law) -> list[Gain]:
    """One for each step of the rule's cycle. The law holds if each is a divergence."""
    kind = ExpectedGain if law.in_mean and rule.dynamics.labels.coins else Gain
    return [kind(rule, law, step) for step in rule.dynamics.steps]


def weighted_output(rule: LocalRule, weights: tuple[int, ...]) -> Function:
    """The weight of a rule's output, in the form in which the rule is best worked on."""
    if rule.is_tabulated:
        return Table(rule.dense(), weights)
    diagram = _diagram(rule)
    return Diagram(diagram.order, diagram.levels, weights)


def next_indices(
    step: Stage, labels: Mapping[Cell, Indices], background: int
) -> Callable[[Cell], Indices]:
    """The next state of any cell, in many patterns at once. The arrays of indices broadcast."""
    blank = np.array(background)

    @cache
    def after(cell: Cell) -> Indices:
        rule, inputs = step.local(cell)
        return rule.apply([labels.get(other, blank) for other in inputs])

    return after


_diagram = lru_cache(maxsize=4)(diagram_of)


def _placed(function: Function, own: Shape, cells: Sequence[Cell]) -> Diagram:
    """A function of some of the cells, as a diagram of them all."""
    return composed(as_diagram(function), list(map(cells.index, own)), 0)


def _looking_up(level: Indices) -> Callable[[Array, Array], Array]:
    return lambda nodes, states: level[nodes.astype(int), states.astype(int)]
