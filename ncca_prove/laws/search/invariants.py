"""Every weighting of the states that a rule conserves, and on request its laws on a window.

Running the rule on a pattern gives one linear equation that conserved weights satisfy. Keep a
basis of the solutions so far, and give each vector to the table check. A witness is one more
equation. Once every vector passes, the solutions are exactly the conserved weights.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ncca_prove.algebra.integer_basis import Vector, dot, readable, solutions, unbiased_counts
from ncca_prove.algebra.modular import MAX_MODULUS, MAX_UNKNOWNS, Solutions
from ncca_prove.laws.check.diagram_sums import within_room
from ncca_prove.laws.decision import smallest_witness, z3_confirms
from ncca_prove.laws.law import Law, Size
from ncca_prove.laws.search.closed_states import ClosedSet, closed_sets
from ncca_prove.laws.search.law_search import find_laws
from ncca_prove.laws.search.staggered import Staggered, staggered_laws
from ncca_prove.laws.weights import natural_background
from ncca_prove.rules.flow import FlowRule
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.witness import next_states, residue
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError, Undecided
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.space.lattice import Cell

MAX_INVARIANT_STATES = 10_000
SECOND_OPINIONS = 12
"""z3 rechecks a basis of at most so many vectors."""

Weights = tuple[int, ...]


@dataclass(frozen=True, repr=False, eq=False)
class Invariants:
    """The conserved weights are the integer combinations of the basis, plus any constant."""

    rule: Rule
    basis: tuple[Weights, ...]
    """Each has a weight for every state in ascending order, and 0 for the first."""
    combinations: tuple[tuple[Weights, Weights], ...]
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


def find_invariants(
    rule: Rule,
    *,
    window: Size | None = None,
    period: Size | None = None,
    alternating: bool = False,
    modulus: int = 0,
) -> Invariants:
    """Exact. Raises Undecided when time or room runs out."""
    _check_limits(rule, modulus)
    if window or period or alternating:
        period = period or (1,) * rule.lattice.dimension
        # Modulo 2, a total that changes sign is conserved.
        signs = (1, -1) if alternating and modulus != 2 else (1,)
        laws = tuple(find_laws(rule, window, period, signs, modulus))
        staggered = () if modulus else tuple(staggered_laws(rule, laws))
        found = replace(_on_states(rule, modulus), laws=laws, staggered=staggered)
        return replace(found, window=window, period=period, alternating=alternating)
    found = _on_states(rule, modulus)
    if 0 < len(found.basis) <= SECOND_OPINIONS:
        weightings = (dict(zip(rule.states, weights, strict=True)) for weights in found.basis)
        if all(z3_confirms(rule, weights, None, modulus) for weights in weightings):
            found = replace(found, engines=("table", "z3"))
    hints: list[ClosedSet] = []
    # Running out of time or room for a hint does not undo the answer.
    with suppress(Undecided), within_room():
        if not modulus:
            hints += closed_sets(rule, found.basis, lambda part: _on_states(part, 0).basis)
    return replace(found, closed_sets=tuple(hints))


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
    """Vectors and equations are keyed by state index."""
    basis = _conserved(rule, _solver(len(rule.states), modulus), modulus)

    def listed(vector: Vector, length: int = len(rule.states)) -> Weights:
        return tuple([vector.get(i, 0) for i in range(length)])

    counts = [] if modulus else unbiased_counts(basis)
    combinations = tuple([(listed(vector), listed(c, len(basis))) for vector, c in counts])
    return Invariants(
        rule, tuple(map(listed, basis)), combinations, ("table",), modulus=modulus or None
    )


def _solver(count: int, modulus: int) -> Callable[[Iterable[Vector]], list[Vector]]:
    """A function that takes more equations, and returns a basis of the solutions of all so far."""
    basis = [{i: 1} for i in range(1, count)]

    def integers(equations: Iterable[Vector]) -> list[Vector]:
        basis[:] = readable(solutions(basis, equations))
        return basis

    if not modulus:
        return integers
    space = Solutions(count, modulus)

    def residues(equations: Iterable[Vector]) -> list[Vector]:
        for equation in ({0: 1}, *equations):
            space.impose(equation)
        # With each pivot at the first state, number is 0,1,2,… and not a multiple of that.
        mirrored = space.basis(np.flipud)
        return [{count - 1 - i: x for i, x in vector.items()} for vector in reversed(mirrored)]

    return residues


def _conserved(
    rule: Rule, solve: Callable[[Iterable[Vector]], list[Vector]], modulus: int
) -> list[Vector]:
    basis, proved = solve(_first_equations(rule)), set()
    while True:
        equations: list[Vector] = []
        for vector in basis:
            key = frozenset(vector.items())
            if key in proved or any(residue(dot(vector, e), modulus) for e in equations):
                continue
            weights = {state: vector.get(i, 0) for i, state in enumerate(rule.states)}
            (witness, _), _ = smallest_witness(rule, weights, "table", modulus)
            if witness is None:
                proved.add(key)
            else:
                equations.append(_equation(rule, witness.background, witness.before))
        if not equations:
            return basis
        basis = solve(equations)


def _first_equations(rule: Rule) -> Iterator[Vector]:
    """Cheap ones, which leave the table check little to refute."""
    background, origin = natural_background(rule), rule.lattice.origin()
    for state in rule.states:
        check_time()
        yield _equation(rule, state, {})
        yield _equation(rule, background, {origin: state})
        if isinstance(rule, FlowRule):
            for other in islice(rule.rows.get(state, ()), 2):
                yield _equation(rule, state, {origin: other})


def _equation(rule: Rule, background: int, cells: Mapping[Cell, int]) -> Vector:
    """How many more cells hold each state after one step, among those that read the pattern."""
    after = next_states(rule, background, cells)
    gains = Counter(after.values())
    gains.subtract(cells.get(cell, background) for cell in after)
    return {rule.index[state]: gain for state, gain in gains.items() if gain}
