"""A given rule in Lean, as a flow where it is one, and otherwise as a table."""

from ncca_prove.laws.currents.currents import gain_currents
from ncca_prove.laws.gain import gains
from ncca_prove.laws.law import Law
from ncca_prove.lean.document import Scope
from ncca_prove.lean.enumeration import check_cases
from ncca_prove.lean.flows import StatedFlow
from ncca_prove.lean.source import listed
from ncca_prove.lean.tables import StatedTable
from ncca_prove.lean.witnesses import NUMBER
from ncca_prove.lean.written import author_formula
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
    if not (flow := rule.listed_flow) or is_weighted or not rule.lattice.is_undirected:
        return None
    sums = rule.lattice.degree * sum(map(len, flow.rows.values()))
    largest = max(-rule.states[0], rule.states[-1])
    is_small = sums <= MAX_FLOW_SUMS and largest <= MAX_FLOW_STATE
    return flow if is_small and sums * largest <= MAX_FLOW_BITS else None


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
            + flows * bool(rule.listed_flow)
        )


def state_rule(
    scope: Scope, rule: Rule, *, is_weighted: bool = False, by_formula: bool = False
) -> StatedFlow | StatedTable:
    """Define `states`, Q and δ, for a rule that has passed `check_size`.

    By its formula, if it has one, or else by its values.
    """
    scope.state(f"def states : List Int :=\n  {listed(rule.states)}")
    scope.state("abbrev Q : States := (· ∈ states)")
    flow, formula = as_flow(rule, is_weighted=is_weighted), None
    if by_formula and (rule.formula or rule.source):
        with scope.file.unless_refused(f"the formula of {rule.name}, and gives its values"):
            check_cases(len(rule.states) ** 2 if flow else rule.entry_count)
            formula = author_formula(rule)
    if flow:
        return StatedFlow(scope, flow, formula)
    return StatedTable(scope, rule, formula)


def conservation(
    stated: StatedFlow | StatedTable, rule: Rule, law: Law = NUMBER, weight: str | None = None
) -> list[str]:
    """Tactics for a rule that is known to keep a total weight, which Lean has under this name."""
    if isinstance(stated, StatedTable):
        return stated.conserves(gain_currents(gains(rule, law)[0]), law.weights(rule) or {}, weight)
    return stated.conserves()
