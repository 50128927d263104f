"""Deciding identities by adding decision diagrams. No table is ever written out."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ncca_prove.laws.check.identities import Failure, Identity
from ncca_prove.laws.check.table_sums import value_arrays
from ncca_prove.laws.functions import Function, Table, as_diagram, leaves, within_room
from ncca_prove.rules.diagram_algebra import Diagram, added, cheapest_path, composed
from ncca_prove.runtime.deadline import check_time

SMALL_PATTERNS = 50_000
"""How many patterns of one size are worth trying before any diagrams are added up."""


@within_room()
def smallest_in_diagrams(
    functions: Sequence[Function], background: int, identities: Sequence[Identity], modulus: int
) -> Failure | None:
    """A failure with the fewest variables off the background. Values must be at least 0."""
    count = max(len(f.entries) if isinstance(f, Table) else _width(f) for f in functions)
    most, size = max(len(identity.variables) for identity in identities), 1
    while 0 < math.comb(most, size) * (count - 1) ** size <= SMALL_PATTERNS:
        for identity in identities:
            if failure := _of_size(functions, count, background, identity, size, modulus):
                return failure
        size += 1
    if size > most:
        return None
    diagrams, best = list(map(as_diagram, functions)), None
    for identity in identities:
        # The host is read as it stands, since another order may swell its diagram.
        host = functions[identity.host]
        order = [] if isinstance(host, Table) else list(host.variables)
        order = order if set(order) >= set(identity.variables) else list(identity.variables)
        failure = _by_sum(diagrams, order, background, identity, modulus)
        if failure and (best is None or len(failure.values) < len(best.values)):
            best = failure
            if len(best.values) == size:
                break
    return best


def _width(diagram: Diagram) -> int:
    return diagram.levels[0].shape[1] if diagram.levels else 0


def _by_sum(
    diagrams: Sequence[Diagram], order: list[int], background: int, identity: Identity, modulus: int
) -> Failure | None:
    """The sum's variables are named by their rank in the order."""
    terms = []
    for coefficient, function, arguments in identity.terms:
        ranks = [None if variable is None else order.index(variable) for variable in arguments]
        values = tuple([coefficient * value for value in diagrams[function].values])
        terms.append(composed(replace(diagrams[function], values=values), ranks, background))
    total = added(terms, modulus)
    if not any(total.values):
        return None
    path = cheapest_path(total, background)
    return Failure(identity, {order[rank]: label for rank, label in path.items()})


def _of_size(
    functions: Sequence[Function],
    count: int,
    background: int,
    identity: Identity,
    size: int,
    modulus: int,
) -> Failure | None:
    """Try every way to put exactly so many variables off the background."""
    check_time()
    others = np.delete(np.arange(count), background)
    fillings = others[np.indices((len(others),) * size).reshape(size, -1)]
    supports = list(combinations(identity.variables, size))
    labels = np.full((identity.variables[-1] + 1, len(supports), fillings.shape[1]), background)
    for i, support in enumerate(supports):
        labels[support, i] = fillings
    values = value_arrays(functions, identity, modulus)
    total = np.zeros(labels.shape[1:], values[0].dtype)
    for coefficient, function, arguments in identity.terms:
        inputs = [np.array([background]) if a is None else labels[a] for a in arguments]
        total += coefficient * values[function][leaves(functions[function], inputs)]
    total = total % modulus if modulus else total
    if not total.any():
        return None
    i, j = np.argwhere(total)[0]
    return Failure(identity, dict(zip(supports[i], fillings[:, j].tolist(), strict=True)))
