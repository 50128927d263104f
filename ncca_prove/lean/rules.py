"""A given rule in Lean, as a flow where it is one, and otherwise as a table."""

from collections.abc import Mapping

from ncca_prove.laws.currents.currents import gain_currents
from ncca_prove.laws.gain import gains
from ncca_prove.laws.law import Law, Weights
from ncca_prove.lean.document import Scope
from ncca_prove.lean.flows import StatedFlow
from ncca_prove.lean.source import listed
from ncca_prove.lean.tables import StatedTable
from ncca_prove.rules.flow import FlowRule
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError

MAX_ENTRIES = 100_000
MAX_STATES = 10_000
MAX_FLOW_SUMS = 60_000
"""Closure makes one set of sums for each value of a flow and each neighbour."""
MAX_FLOW_STATE = 100_000
MAX_FLOW_BITS = 3 * 10**9
"""Those sets are held as bits, and grow with the largest state."""


def as_flow(rule: Rule, *, is_weighted: bool = False) -> FlowRule | None:
    """The rule, if it is to be written as a flow and not as a table."""
    if not isinstance(rule, FlowRule) or is_weighted or not rule.lattice.is_undirected:
        return None
    sums = rule.lattice.degree * sum(map(len, rule.rows.values()))
    largest = max(-rule.states[0], rule.states[-1])
    is_small = sums <= MAX_FLOW_SUMS and largest <= MAX_FLOW_STATE
    return rule if is_small and sums * largest <= MAX_FLOW_BITS else None


def check_states(rule: Rule) -> None:
    """Refuse more states than Lean can list."""
    if len(rule.states) > MAX_STATES:
        raise InputError(
            f"{rule.name} has {len(rule.states):,} states; the limit for Lean is {MAX_STATES:,}"
        )


def check_size(rule: Rule, *, is_weighted: bool = False) -> None:
    """Refuse a rule that Lean would take too long over."""
    check_states(rule)
    if not as_flow(rule, is_weighted=is_weighted) and rule.entry_count > MAX_ENTRIES:
        flows = (
            f", or a flow of {MAX_FLOW_SUMS // rule.lattice.degree:,} values on states within "
            f"±{MAX_FLOW_BITS // MAX_FLOW_SUMS:,}"
        )
        raise InputError(
            f"{rule.name} is too large for Lean: the limit is a table of {MAX_ENTRIES:,} entries"
            + flows * isinstance(rule, FlowRule)
        )


def state_rule(scope: Scope, rule: Rule, *, is_weighted: bool = False) -> StatedFlow | StatedTable:
    """Define `states`, Q and δ, for a rule that has passed `check_size`."""
    scope.state(f"def states : List Int :=\n  {listed(rule.states)}")
    scope.state("abbrev Q : States := (· ∈ states)")
    flow = as_flow(rule, is_weighted=is_weighted)
    return StatedFlow(scope, flow) if flow else StatedTable(scope, rule)


def conservation(
    stated: StatedFlow | StatedTable, rule: Rule, weights: Mapping[int, int] | None = None
) -> list[str]:
    """Tactics for a rule that is known to conserve."""
    if isinstance(stated, StatedTable):
        return stated.conserves(gain_currents(gains(rule, Law(Weights(weights)))[0]), weights)
    return stated.conserves()
