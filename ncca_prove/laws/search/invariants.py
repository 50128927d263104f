"""Every weighting of the states that a rule conserves, and on request its laws on a window."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from ncca_prove.algebra.integer_basis import unbiased_counts
from ncca_prove.algebra.modular import MAX_MODULUS
from ncca_prove.algebra.null_space import Vector
from ncca_prove.laws.currents.channels import Current
from ncca_prove.laws.currents.explanation import Explanation, explain
from ncca_prove.laws.engines import z3_confirms
from ncca_prove.laws.functions import within_room
from ncca_prove.laws.law import Law, Weights
from ncca_prove.laws.search.closed_states import ClosedSet, closed_sets
from ncca_prove.laws.search.law_search import find_laws
from ncca_prove.laws.search.solving import MAX_UNKNOWNS
from ncca_prove.laws.search.staggered import Staggered, staggered_laws
from ncca_prove.laws.search.weightings import conserved_weights
from ncca_prove.rules.dynamics import Size
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.deadline import seconds_left, time_limit
from ncca_prove.runtime.errors import InputError, Undecided
from ncca_prove.runtime.verdict import Verdict

MAX_INVARIANT_STATES = 10_000
SECOND_OPINIONS = 30
"""z3 rechecks a basis of at most so many weightings or laws."""
EXPLAINED_LAWS = 100

Row = tuple[int, ...]


@dataclass(frozen=True, repr=False, eq=False)
class Invariants:
    """The conserved weights are the integer combinations of the basis, plus any constant."""

    rule: Rule
    basis: tuple[Row, ...]
    """Each has a weight for every state in ascending order, and 0 for the first."""
    combinations: tuple[tuple[Row, Row], ...]
    """Notable weights outside the basis, such as a gas's particle number, with coordinates."""
    engines: tuple[str, ...]
    """Those that proved every vector of the basis, and every law."""
    verdict: Verdict = Verdict.PROVED
    modulus: int | None = None
    """If given, weights and totals are residues."""
    laws: tuple[Law, ...] | None = None
    """If a window, a period or alternating laws were asked for: a basis of the non-trivial laws."""
    window: Size | None = None
    """None stands for single cells."""
    period: Size | None = None
    alternating: bool = False
    staggered: tuple[Staggered, ...] = ()
    """Sums of the laws that weigh the states alike everywhere but for a sign such as (−1)^x."""
    closed_sets: tuple[ClosedSet, ...] = ()
    """After a plain search: sets of states on which more is conserved."""
    seconds_left: float = math.inf
    """Of the time limit, for the currents."""
    is_scan: bool = False
    """Whether only the laws were asked for. Their currents cost more than the search does."""

    @cached_property
    def explanations(self) -> tuple[Explanation, ...]:
        """One for each of the `laws`. They are sought on first use."""
        laws = self.laws or ()
        with time_limit(max(self.seconds_left, 1e-9)):
            found = [explain(self.rule, law) for law in laws[:EXPLAINED_LAWS]]
        later = Explanation(missing=f"only the first {EXPLAINED_LAWS} laws get currents")
        return (*found, *[later] * (len(laws) - len(found)))

    @property
    def currents(self) -> tuple[tuple[Current, ...] | None, ...]:
        """For each of the `laws`: what moves, or None if that cannot be listed."""
        return tuple(found.currents for found in self.explanations)


def find_invariants(
    rule: Rule,
    *,
    window: Size | None = None,
    period: Size | None = None,
    alternating: bool = False,
    modulus: int = 0,
    second_opinion: bool = True,
) -> Invariants:
    """Exact. Raises Undecided when time or room runs out."""
    _check_limits(rule, modulus)
    if window or period or alternating:
        period = period or (1,) * rule.lattice.periodic("--alternating").dimension
        # Modulo 2, a total that changes sign is conserved.
        signs = (1, -1) if alternating and modulus != 2 else (1,)
        laws = tuple(find_laws(rule, window, period, signs, modulus))
        staggered = () if modulus else tuple(staggered_laws(rule, laws))
        found = replace(_on_states(rule, modulus), laws=laws, staggered=staggered)
        found = replace(found, window=window, period=period, alternating=alternating)
        found = _confirmed(found) if second_opinion else replace(found, is_scan=True)
        return replace(found, seconds_left=seconds_left())
    found = _on_states(rule, modulus)
    found = _confirmed(found) if second_opinion else found
    hints: list[ClosedSet] = []
    # Running out of time or room for a hint does not undo the answer.
    with suppress(Undecided), within_room():
        if not modulus:
            hints += closed_sets(rule, found.basis)
    return replace(found, closed_sets=tuple(hints))


def _confirmed(found: Invariants) -> Invariants:
    """With z3 among the engines, if it quickly confirms each weighting and each law."""
    rule, modulus = found.rule, found.modulus or 0
    if not 0 < len(found.basis if found.laws is None else found.laws) <= SECOND_OPINIONS:
        return found
    weightings = (Weights(dict(zip(rule.states, row, strict=True))) for row in found.basis)
    laws = [*(Law(weights, modulus=modulus) for weights in weightings), *(found.laws or ())]
    is_confirmed = all(z3_confirms(rule, law) for law in laws)
    return replace(found, engines=("table", "z3")) if is_confirmed else found


def _check_limits(rule: Rule, modulus: int) -> None:
    limit = MAX_UNKNOWNS if modulus else MAX_INVARIANT_STATES
    if len(rule.states) > limit:
        raise InputError(
            f"the rule has {len(rule.states):,} states, "
            f"and the limit for invariants{' with a modulus' * bool(modulus)} is {limit:,}"
        )
    if modulus > MAX_MODULUS:
        raise InputError(f"the modulus is past the limit for invariants, {MAX_MODULUS:,}")


def _on_states(rule: Rule, modulus: int) -> Invariants:
    basis = conserved_weights(rule, modulus)

    def listed(vector: Vector, length: int) -> Row:
        return tuple([vector.get(i, 0) for i in range(length)])

    counts = unbiased_counts([{i: x for i, x in enumerate(w) if x} for w in basis if not modulus])
    combinations = tuple([(listed(v, len(rule.states)), listed(c, len(basis))) for v, c in counts])
    return Invariants(rule, basis, combinations, ("table",), modulus=modulus or None)
