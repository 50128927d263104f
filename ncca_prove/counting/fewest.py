"""The fewest states, over all sets of integers, on which a rule other than the identity conserves.

Shifting and scaling the states changes nothing, so k states are unknowns 0 = s₀ < … < sₖ₋₁. The
balances make each entry of a conserving table linear in those and in the free entries, and each
entry must be one of the states. That is linear real arithmetic, which z3 decides. A solution in
reals gives one in fractions, and so one in integers.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations, islice

from ncca_prove.algebra.linear import Number, divide
from ncca_prove.balances.closed_rules import copying_rule, movable_inputs
from ncca_prove.balances.rule_space import Inputs, RuleSpace
from ncca_prove.counting.question import Question
from ncca_prove.counting.system import build_system
from ncca_prove.laws.decision import Verification, decide
from ncca_prove.rules.flow import FlowRule, antisymmetric
from ncca_prove.rules.orbit_rows import labelled, rule_from_rows
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime import smt
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InternalError, Undecided
from ncca_prove.runtime.smt import Obligation
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry

MAX_FEWEST_STATES = 16
MAX_FEWEST_ENTRIES = 15_000
"""Up to symmetry."""

_ENTRIES_AT_A_TIME = 30


@dataclass(frozen=True)
class Exclusion:
    """Why no set of so many states has a rule other than the identity."""

    size: int
    dimension: int
    """The number of free entries."""
    entries: tuple[Inputs, ...] = ()
    """If z3 was asked: entries, by the ranks of their inputs, that cannot all be states."""
    obligation: Obligation | None = None

    @property
    def ground(self) -> str:
        """`z3`; or `flow`, as every rule is a two-cell flow; or `balances`, with no free entry."""
        return "z3" if self.obligation else "flow" if self.dimension else "balances"


@dataclass(frozen=True, repr=False, eq=False)
class Fewest:
    """Refuted if no set of states at all has such a rule."""

    verdict: Verdict
    lattice: Lattice
    symmetry: Symmetry
    exclusions: tuple[Exclusion, ...]
    """For 2, 3, … states."""
    verification: Verification | None = None
    """Of a rule on the next number of states. They are consecutive if any such rule's are."""

    @property
    def obligations(self) -> list[Obligation]:
        """The questions to z3 on which the lower bound rests."""
        return [each.obligation for each in self.exclusions if each.obligation]

    @property
    def rule(self) -> Rule | None:
        """A conserving rule, not the identity, on the fewest states."""
        return self.verification.rule if self.verification else None

    @property
    def states(self) -> tuple[int, ...] | None:
        """Those of `rule`."""
        return self.rule.states if self.rule else None

    @property
    def size(self) -> int | None:
        """Their number."""
        return len(self.states) if self.states else None


def fewest_states(lattice: Lattice, symmetry: Symmetry) -> Fewest:
    """Try 2, 3, … states. Raises Undecided, with the bound so far, when time or room runs out."""
    exclusions: list[Exclusion] = []
    try:
        while isinstance(found := _settle(lattice, symmetry, len(exclusions) + 2), Exclusion):
            exclusions.append(found)
            # An entry holds at most so many states, so more of them free no further entry.
            if found.size > lattice.arity and not found.dimension:
                return Fewest(Verdict.REFUTED, lattice, symmetry, tuple(exclusions))
    except Undecided as error:
        raise Undecided(f"{error}; at least {len(exclusions) + 2} states are needed") from None
    verification = decide(labelled(found, name="R"))
    strongest = verification.symmetry
    if verification.witness or (strongest and not strongest.includes(symmetry)):
        raise InternalError("verify rejects the rule that was found on the fewest states")
    return Fewest(Verdict.PROVED, lattice, symmetry, tuple(exclusions), verification)


def _settle(lattice: Lattice, symmetry: Symmetry, size: int) -> Rule | Exclusion:
    space = RuleSpace(lattice, symmetry, tuple(range(size)))
    for index in movable_inputs(lattice, symmetry):
        return copying_rule(lattice, space.states, index)
    if lattice.is_undirected and size > lattice.degree:
        # A full cell gives one to each empty neighbour.
        flow = antisymmetric({(0, lattice.degree): 1})
        return FlowRule(lattice=lattice, states=space.states, flow=flow)
    # Two-cell flows have one free value for each two states. If they are all the rules, and
    # ψ(g, x) ≠ 0, then g + j·ψ(g, x) for j = 0 to the degree are more states than there are.
    if not space.dimension or (lattice.is_undirected and space.dimension == math.comb(size, 2)):
        return Exclusion(size, space.dimension)
    if size > MAX_FEWEST_STATES:
        raise Undecided(f"the search stops at the limit of {MAX_FEWEST_STATES} states")
    if (entries := symmetry.orbit_count(size)) > MAX_FEWEST_ENTRIES:
        raise Undecided(
            f"on {size} states the table has {entries:,} entries up to symmetry, "
            f"more than the limit of {MAX_FEWEST_ENTRIES:,}"
        )
    search = _Search(space)
    if rule := _on_consecutive_states(space) or search.rule():
        return rule
    question = Obligation(f"no-rule-on-{size}-states", "unsat", "QF_LRA", search.question())
    return Exclusion(size, space.dimension, tuple(search.entries), question)


def _on_consecutive_states(space: RuleSpace) -> Rule | None:
    """Where there is a rule, the search of `find` meets one far sooner than z3."""
    from ncca_prove.counting.found_rules import conserving_rules

    return next(conserving_rules(Question(build_system(space)), nontrivial=True), None)


class _Search:
    """The states of the space are ranks. An entry joins the question once a model breaks it."""

    def __init__(self, space: RuleSpace) -> None:
        self._space = space
        self._form = cache(space.linear)
        self._names: dict[Inputs, str] = {(rank,): f"s{rank}" for rank in space.states}
        self._names |= {free: "d_" + "_".join(map(str, free)) for free in space.free}
        self.entries: list[Inputs] = []

    def question(self) -> str:
        """Satisfiable if a rule other than the identity has a state at each of `entries`."""
        space, names = self._space, self._names
        states = [names[rank,] for rank in space.states]
        changes = [f"(distinct {names[x]} {states[x[space.lattice.centre]]})" for x in space.free]
        conditions = [
            f"(= {states[0]} 0)",
            f"(= {states[-1]} {len(states) - 1})",
            f"(< {' '.join(states)})",
            smt.joined("or", changes),
            *map(self._is_state, self.entries),
        ]
        declarations = [f"(declare-const {name} Real)" for name in names.values()]
        return "\n".join([*declarations, *(f"(assert {each})" for each in conditions)])

    def rule(self) -> Rule | None:
        """A closed rule other than the identity, if there is one."""
        space = self._space
        while found := smt.solve_reals(self.question(), [*self._names.values()]):
            values = dict(zip(self._names, _as_integers(found, len(space.states)), strict=True))
            states = tuple([int(values[rank,]) for rank in space.states])
            table: dict[Inputs, int] = {}
            if not (broken := list(islice(self._fill(table, values, states), _ENTRIES_AT_A_TIME))):
                return rule_from_rows(space.lattice, states, table, space.symmetry)
            self.entries += broken
        return None

    def _fill(
        self, table: dict[Inputs, int], values: Mapping[Inputs, Number], states: tuple[int, ...]
    ) -> Iterator[Inputs]:
        """Work out the table, and yield each entry that is no state."""
        for entry in self._in_order():
            check_time()
            output = sum(c * values[term] for term, c in self._form(entry).items())
            if output in states:
                table[tuple([states[rank] for rank in entry])] = int(output)
            else:
                yield entry

    def _in_order(self) -> Iterator[Inputs]:
        """Every entry, those with the fewest different inputs first: they are short, and strict."""
        symmetry, ranks = self._space.symmetry, self._space.states
        for size in range(1, len(ranks) + 1):
            for kept in combinations(ranks, size):
                yield from (tuple([kept[i] for i in entry]) for entry in _using_all(symmetry, size))

    def _is_state(self, entry: Inputs) -> str:
        form = self._form(entry)
        scale = math.lcm(*(c.denominator for c in form.values()))
        term = smt.total((self._names[x], int(c * scale)) for x, c in form.items())
        states = [smt.total([(self._names[rank,], scale)]) for rank in self._space.states]
        # The bounds follow from the choice, but let z3 reject a sum before it chooses.
        choice = smt.joined("or", [f"(= {term} {state})" for state in states])
        return f"(and (<= 0 {term} {states[-1]}) {choice})"


@lru_cache(maxsize=16)
def _using_all(symmetry: Symmetry, size: int) -> list[Inputs]:
    """The entries whose inputs are exactly the ranks below `size`."""
    return [x for x in symmetry.representatives(range(size)) if len(set(x)) == size]


def _as_integers(values: list[Fraction], size: int) -> list[Number]:
    """Scaled so that the first few, the states, are integers with no common factor."""
    scale = math.lcm(*(value.denominator for value in values[:size]))
    factor = Fraction(scale, math.gcd(*(int(value * scale) for value in values[:size])))
    return [divide(*(value * factor).as_integer_ratio()) for value in values]
