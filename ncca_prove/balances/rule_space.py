"""The affine space of all conserving rules on a concrete state set, with outputs unbounded."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import TypeAlias

from ncca_prove.algebra.linear import Number
from ncca_prove.balances.blocks import BLANK, Balances, Entry, balances, degree, spread
from ncca_prove.rules.states import States
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry

Inputs: TypeAlias = tuple[int, ...]


@dataclass(frozen=True)
class Affine:
    """constant + Σ coefficient · δ(inputs), over free entries."""

    constant: Number
    coefficients: Mapping[Inputs, Number]

    def at(self, values: Mapping[Inputs, int]) -> Number:
        """The value for these free entries."""
        return self.constant + sum(c * values[free] for free, c in self.coefficients.items())


@dataclass(frozen=True)
class RuleSpace:
    """Conserving rules in free coordinates, which are themselves entries of the table.

    A conserving rule fixes every uniform configuration, so the least state serves as background.
    """

    lattice: Lattice
    symmetry: Symmetry
    states: States
    weights: tuple[int, ...] | None = None
    """If given, these are conserved in place of the states, and δ means its output's weight."""

    def entries(self) -> Iterator[Inputs]:
        """One tuple of states for each orbit of the table."""
        return self.symmetry.representatives(self.states)

    def linear(self, inputs: Sequence[int]) -> dict[Inputs, Number]:
        """δ(inputs) in free entries and the states' weights. A state's weight is under (state,)."""
        entry = self._balances.entry(tuple([self._labels[state] for state in inputs]))
        return {self._inputs(term): c for term, c in self._balances.normal_form(entry).items()}

    def affine(self, inputs: Sequence[int]) -> Affine:
        """δ(inputs) for every conserving rule."""
        form = self.linear(inputs)
        constant = sum(c * self._weights[term[0]] for term, c in form.items() if len(term) == 1)
        return Affine(constant, {term: c for term, c in form.items() if len(term) > 1})

    @cached_property
    def free(self) -> tuple[Inputs, ...]:
        """The free entries, those with the fewest cells off the background first."""
        return tuple(
            self._inputs(tuple([label if label == BLANK else labels[label] for label in entry]))
            for entry, count in self._free_types
            for labels in combinations(range(1, len(self.states)), count)
        )

    @property
    def dimension(self) -> int:
        """The number of free entries, found without listing them."""
        return sum(math.comb(len(self.states) - 1, count) for _, count in self._free_types)

    @cached_property
    def _free_types(self) -> list[tuple[Entry, int]]:
        """The free entries whose labels are exactly 0 to count − 1, each with that count."""
        found = set()
        for support in self._balances.live_supports:
            size = len(support)
            for labels in product(range(min(size, len(self.states) - 1)), repeat=size):
                if len(set(labels)) == max(labels) + 1:
                    check_time()
                    entry = self._balances.entry(spread(self.lattice.arity, support, labels))
                    if entry not in self._balances.block(entry).echelon.rows:
                        found.add((entry, max(labels) + 1))
        return sorted(found, key=lambda pair: (degree(pair[0]), pair))

    @cached_property
    def _balances(self) -> Balances:
        return balances(self.lattice, self.symmetry)

    @cached_property
    def _weights(self) -> dict[int, int]:
        return dict(zip(self.states, self.weights or self.states, strict=True))

    @cached_property
    def _labels(self) -> dict[int, int]:
        return {state: i or BLANK for i, state in enumerate(self.states)}

    def _inputs(self, entry: Entry) -> Inputs:
        return tuple([self.states[0 if label == BLANK else label] for label in entry])
