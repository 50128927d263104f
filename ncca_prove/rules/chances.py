"""Probabilistic rules on the states 0 and 1, given by a table of the probabilities of a 1."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ncca_prove.rules.diagram_levels import check_level, table_levels
from ncca_prove.rules.dynamics import Dynamics, Stage
from ncca_prove.rules.expressions import Array
from ncca_prove.rules.labels import Labels
from ncca_prove.rules.orbit_rows import rule_from_levels
from ncca_prove.rules.rule import LocalRule, Rule
from ncca_prove.rules.states import States
from ncca_prove.runtime.errors import InputError

MAX_CHANCE_INPUTS = 16
MAX_CHANCES = 1_024


@dataclass(frozen=True, eq=False)
class _Die(Labels):
    """A state and one coin with many sides: which gap between the bounds a random number is in."""

    bounds: tuple[Fraction, ...] = ()
    """Ascending, from 0 to 1."""

    @cached_property
    def digits(self) -> dict[str, States]:
        return {**self.fields, **dict.fromkeys(self.coins, tuple(range(len(self.bounds) - 1)))}

    @cached_property
    def all(self) -> States:
        return tuple(range(2 * (len(self.bounds) - 1)))

    def probability(self, label: int) -> Fraction:
        return self.bounds[label // 2 + 1] - self.bounds[label // 2]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ChanceRule(Rule):
    """Each cell becomes 1 with the probability that its inputs give, independently of the rest."""

    takers = "only verify --mean takes one"

    chances: Array
    """Fractions, with an axis for each input."""

    def __post_init__(self) -> None:
        if len(set(self.chances.flat)) > MAX_CHANCES:
            raise InputError(f"there are more probabilities than the limit of {MAX_CHANCES:,}")

    @property
    def probabilities(self) -> Array:
        return self.chances

    @property
    def kind(self) -> str:
        return "a table of probabilities"

    @cached_property
    def dynamics(self) -> Dynamics:
        """The cell draws a number, and becomes 1 if that is below its probability."""
        return Dynamics(self.lattice, self._die, (Stage.uniform(self.function),))

    @cached_property
    def function(self) -> LocalRule:
        """The next state, from the labels of the inputs. Only the cell's own coin counts."""
        die, order = self._die, (*self.lattice.neighbour_indices, self.lattice.centre)
        ranks = {bound: rank for rank, bound in enumerate(die.bounds)}
        table = np.vectorize(ranks.__getitem__)(self.chances.transpose(order))
        sides, states = np.divmod(die.all, 2)
        levels = []
        for level in table_levels(table):
            check_level(len(level), len(states))
            levels.append(level[:, states])
        levels[-1] = (sides < levels[-1]).astype(np.uint8)
        return rule_from_levels(self.lattice, die.all, order, levels, self.name)

    @cached_property
    def _die(self) -> _Die:
        bounds = sorted({Fraction(0), Fraction(1), *self.chances.flat})
        return _Die({"s": self.states}, {"draw": Fraction(0)}, tuple(bounds))


def check_chance_inputs(count: int) -> None:
    """Call before making the table."""
    if count > MAX_CHANCE_INPUTS:
        raise InputError(
            f"a table of probabilities has {count} inputs, and the limit is {MAX_CHANCE_INPUTS}"
        )
