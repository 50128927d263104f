"""A symmetry of a rule: a group of permutations of its inputs that fixes the cell itself."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement, product
from typing import TypeAlias

from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.limits import MAX_GROUP_ORDER

Permutation: TypeAlias = tuple[int, ...]


@dataclass(frozen=True)
class Symmetry:
    """δ(x) = δ(x[p[0]], x[p[1]], …) for each generator p."""

    name: str
    arity: int
    centre: int
    generators: tuple[Permutation, ...]

    @property
    def is_full(self) -> bool:
        """Whether this is the group of all permutations, which is never listed."""
        return self.name == "permutation"

    @cached_property
    def elements(self) -> tuple[Permutation, ...]:
        """The whole group, the identity first."""
        group = [tuple(range(self.arity))]
        seen = set(group)
        for element in group:
            for generator in self.generators:
                image = tuple(element[i] for i in generator)
                if image not in seen:
                    seen.add(image)
                    group.append(image)
            if len(group) > MAX_GROUP_ORDER:
                raise InputError(
                    f"symmetry {self.name} has more elements than the limit of {MAX_GROUP_ORDER:,}"
                )
        return tuple(group)

    @property
    def order(self) -> int:
        """The number of elements."""
        return math.factorial(self.arity - 1) if self.is_full else len(self.elements)

    def includes(self, other: "Symmetry") -> bool:
        """Whether a rule with this symmetry has the other too."""
        return self.is_full or set(other.generators) <= set(self.elements)

    def canonical(self, inputs: Sequence[int]) -> tuple[int, ...]:
        """The least arrangement in the orbit."""
        if self.is_full:
            return self._around(inputs[self.centre], sorted(self._neighbours(inputs)))
        return min(tuple([inputs[i] for i in element]) for element in self.elements)

    def orbit(self, inputs: Sequence[int]) -> Iterator[tuple[int, ...]]:
        """Each arrangement once, lazily."""
        if self.is_full:
            for neighbours in _arrangements(sorted(self._neighbours(inputs))):
                yield self._around(inputs[self.centre], neighbours)
        else:
            yield from dict.fromkeys(tuple([inputs[i] for i in p]) for p in self.elements)

    def representatives(self, labels: Sequence[int]) -> Iterator[tuple[int, ...]]:
        """The canonical arrangement of every orbit of inputs drawn from the labels."""
        ordered = sorted(labels)
        if self.is_full:
            for own in ordered:
                for neighbours in combinations_with_replacement(ordered, self.arity - 1):
                    yield self._around(own, neighbours)
        else:
            for inputs in product(ordered, repeat=self.arity):
                if not self.generators or inputs == self.canonical(inputs):
                    yield inputs

    def orbit_count(self, labels: int) -> int:
        """How many representatives there are, by Burnside's lemma."""
        if self.is_full:
            return labels * math.comb(labels + self.arity - 2, self.arity - 1)
        fixed: int = sum(labels ** _cycle_count(element) for element in self.elements)
        return fixed // self.order

    def _neighbours(self, inputs: Sequence[int]) -> list[int]:
        return [*inputs[: self.centre], *inputs[self.centre + 1 :]]

    def _around(self, own: int, neighbours: Sequence[int]) -> tuple[int, ...]:
        return (*neighbours[: self.centre], own, *neighbours[self.centre :])


def _arrangements(ordered: list[int]) -> Iterator[tuple[int, ...]]:
    """The distinct permutations of a sorted list."""
    if not ordered:
        yield ()
    for i, first in enumerate(ordered):
        if i == 0 or first != ordered[i - 1]:
            for rest in _arrangements(ordered[:i] + ordered[i + 1 :]):
                yield (first, *rest)


def _cycle_count(permutation: Permutation) -> int:
    unseen = set(permutation)
    cycles = 0
    while unseen:
        cycles += 1
        i = permutation[unseen.pop()]
        while i in unseen:
            unseen.remove(i)
            i = permutation[i]
    return cycles
