"""What a cell holds when a step begins: a state, which may have fields, and any coins."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from ncca_prove.rules.states import States


@dataclass(frozen=True, eq=False)
class Labels:
    """Each label is an integer. Those whose coins are all 0 come first, and are the states.

    The index of a label has a digit for each field and then each coin, the first varying fastest.
    So the index of its state is its own index modulo the number of states.
    """

    fields: Mapping[str, States]
    """The values of each. An ordinary rule has the one field `s`."""
    coins: Mapping[str, Fraction] = field(default_factory=dict)
    """Each coin's probability of 1."""

    @cached_property
    def digits(self) -> dict[str, States]:
        """The values of each field, and then of each coin."""
        return {**self.fields, **dict.fromkeys(self.coins, (0, 1))}

    @cached_property
    def states(self) -> States:
        """The values of the only field, or else a number for each way to fill the fields."""
        first, *others = self.fields.values()
        return tuple(range(math.prod(map(len, self.fields.values())))) if others else first

    @cached_property
    def all(self) -> States:
        """Every label, in ascending order."""
        following, count = self.states[-1] + 1, len(self.states)
        return (*self.states, *range(following, following + count * (2 ** len(self.coins) - 1)))

    @cached_property
    def index(self) -> dict[int, int]:
        """The position of each label in `all`."""
        return {label: i for i, label in enumerate(self.all)}

    def state(self, label: int) -> int:
        """The label with its coins put to 0."""
        return self.states[self.index[label] % len(self.states)] if self.coins else label

    def values(self, label: int) -> dict[str, int]:
        """The value of each field and coin."""
        rest, found = self.index[label], {}
        for name, values in self.digits.items():
            rest, digit = divmod(rest, len(values))
            found[name] = values[digit]
        return found

    def spelled(self, label: int, *, with_coins: bool = True) -> str:
        """`car = 1, v = 2, slow = 0`."""
        values = self.values(label)
        return ", ".join(
            f"{name} = {values[name]}" for name in (values if with_coins else self.fields)
        )

    @property
    def packing(self) -> str:
        """A state's number, where there are several fields: `car + 2·v`."""
        terms, unit = [], 1
        for name, values in self.fields.items():
            digit = name if values == tuple(range(len(values))) else f"(the rank of {name})"
            terms.append(f"{unit}·{digit}" if unit > 1 else digit)
            unit *= len(values)
        return " + ".join(terms)

    def label(self, values: Mapping[str, int]) -> int:
        """The inverse of `values`. A coin that is left out is 0."""
        index = 0
        for name, possible in reversed(self.digits.items()):
            value = values.get(name, 0) if name in self.coins else values[name]
            index = index * len(possible) + possible.index(value)
        return self.all[index]

    def probability(self, label: int) -> Fraction:
        """That a cell draws this label's coins."""
        values = self.values(label)
        chances = (p if values[name] else 1 - p for name, p in self.coins.items())
        return math.prod(chances, start=Fraction(1))
