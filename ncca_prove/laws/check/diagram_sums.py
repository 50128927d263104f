"""Deciding an identity on a decision diagram, by adding diagrams. No table is ever written out."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from ncca_prove.laws.check.identities import Arguments, Failure, Identity
from ncca_prove.rules.diagram_algebra import Diagram, added, cheapest_path, composed, weighted
from ncca_prove.rules.rule import DiagramRule
from ncca_prove.runtime.errors import InputError, Undecided


@contextmanager
def within_room() -> Iterator[None]:
    """A diagram of our own making that grows too large is no fault of the input."""
    try:
        yield
    except InputError as error:
        raise Undecided(error.cause) from None


class DiagramSums:
    """The identities of one weighted rule, modulo a number unless that is 0."""

    def __init__(
        self, rule: DiagramRule, weights: Sequence[int], background: int, modulus: int
    ) -> None:
        self._background, self._modulus = background, modulus
        self._order = rule.order
        self._rule, self._state = weighted(rule, weights), weighted(None, weights)

    @within_room()
    def smallest(self, identity: Identity) -> Failure | None:
        """A failure with the fewest variables off the background."""
        total = added([self._term(*term) for term in identity.terms], self._modulus)
        if not any(total.values):
            return None
        path = cheapest_path(total, self._background)
        return Failure(identity, {self._order[rank]: state for rank, state in path.items()})

    def _term(self, coefficient: int, arguments: Arguments) -> Diagram:
        """Its variables are named by their rank in the rule's own order, and read in that order."""
        source = self._rule if len(arguments) > 1 else self._state
        scaled = replace(source, values=tuple([coefficient * value for value in source.values]))
        ranks = [
            None if variable is None else self._order.index(variable) for variable in arguments
        ]
        return composed(scaled, ranks, self._background)
