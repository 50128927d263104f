"""The proof that a total never rises: currents that bring each cell at least what it gains.

On a torus the currents cancel, so the gains add up to at most 0. A total that never falls is
treated as its negative. The searches may be wrong, since only `checked` makes a proof.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

from ncca_prove.laws.currents.accounts import Accounts
from ncca_prove.laws.currents.amounts import Listed
from ncca_prove.laws.currents.channels import Channel, ListedCurrent, Values, reaching
from ncca_prove.rules.dynamics import Size
from ncca_prove.space.lattice import Cell, Shape

Guess: TypeAlias = tuple[Mapping[tuple[Cell, Cell], Listed], int]
"""What moves from one cell to another, and a denominator for it all."""


@dataclass(frozen=True)
class Slack:
    """What is lost at a cell beside the currents, or gained if the total never falls."""

    cell: Cell
    sees: Shape
    values: Values
    """All are positive."""
    period: Size = ()
    stage: int | None = None


@dataclass(frozen=True)
class Bound:
    """Each cell's gain is what the currents bring, less or plus its slack."""

    currents: tuple[ListedCurrent, ...] = ()
    slacks: tuple[Slack, ...] = ()
    """If there are none, the total is conserved, and the currents may be left out."""

    @classmethod
    def of_steps(cls, bounds: Iterable["Bound"]) -> "Bound":
        """One for each step of a cycle, together."""
        steps = list(enumerate(bounds))
        if len(steps) == 1:
            return steps[0][1]
        return cls(
            tuple([replace(each, stage=i) for i, bound in steps for each in bound.currents]),
            tuple([replace(each, stage=i) for i, bound in steps for each in bound.slacks]),
        )


def checked(accounts: Accounts[Listed], guess: Guess, direction: int) -> Bound | None:
    """None unless the guess covers each gain on all labels, in exact arithmetic.

    The gains, and so the guess, are those of the total times the direction, which is 1 or −1.
    """
    (amounts, denominator), network = guess, accounts.network
    moves = [
        (Channel(*ends, amount.cells, period=network.period), amount)
        for ends, amount in amounts.items()
        if amount
    ]
    slacks = []
    for cell, gain in accounts.gains.items():
        terms = []
        for channel, amount in moves:
            for sign, _, seen in reaching(network.lattice, [channel], cell):
                term = amount.moved(dict(zip(channel.sees, seen, strict=True)).__getitem__)
                terms.append(term if sign > 0 else -term)
        slack = gain.times(-denominator).plus(*terms)
        if min(slack.diagram.values) < 0:
            return None
        if slack:
            values = Values(slack.times(Fraction(1, denominator)))
            slacks.append(Slack(cell, values.amount.cells, values, network.period))
    currents = [_current(*move, Fraction(direction, denominator)) for move in moves]
    return Bound(tuple(currents), tuple(slacks))


def _current(channel: Channel, amount: Listed, factor: Fraction) -> ListedCurrent:
    """It points the other way if that leaves no amount negative."""
    ends = channel.source, channel.target
    if all(factor * value <= 0 for value in amount.diagram.values):
        ends, factor = ends[::-1], -factor
    values = Values(amount.times(factor))
    return ListedCurrent(*ends, values.amount.cells, values, period=channel.period)
