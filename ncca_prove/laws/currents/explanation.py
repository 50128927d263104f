"""Why a proved rule conserves. Failing to find the reason never undoes the proof."""

from collections.abc import Mapping
from dataclasses import dataclass

from ncca_prove.laws.currents.channels import Current
from ncca_prove.laws.currents.currents import find_currents, flow_currents
from ncca_prove.laws.currents.formula_currents import (
    FormulaCurrent,
    derived_currents,
    flow_as_currents,
    written_currents,
)
from ncca_prove.laws.weights import natural_background, plain_weights
from ncca_prove.rules.flow import Flow
from ncca_prove.rules.formula import FormulaRule, is_family
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import Undecided
from ncca_prove.space.symmetry import Symmetry


@dataclass(frozen=True)
class Explanation:
    """What moves from cell to cell."""

    currents: tuple[Current, ...] | None = None
    formula_currents: tuple[FormulaCurrent, ...] | None = None
    """Where a formula shows them as it is written, or they cannot be listed."""
    is_flow: bool = False
    """Whether they are an antisymmetric two-cell flow."""
    missing: str | None = None
    """Why `currents` is None."""
    is_derived: bool = False
    """Whether `formula_currents` are more than the formula's own terms regrouped."""


def explain(
    rule: Rule, weights: Mapping[int, int] | None, flow: Flow | None, symmetry: Symmetry | None
) -> Explanation:
    """For a rule that is proved to conserve the weights, or number if they are None."""
    lattice = rule.lattice
    if flow is not None and lattice.is_undirected:
        return Explanation(flow_currents(lattice, flow), is_flow=True)
    formula = rule.formula if isinstance(rule, FormulaRule) and weights is None else None
    # On an undirected lattice, a flow that conserves number is antisymmetric.
    is_flow = formula is not None and formula.is_flow and lattice.is_undirected
    formulas = (flow_as_currents if is_flow else written_currents)(formula) if formula else None
    missing = "currents are listed for one rule on finitely many states; see --set and --states"
    if not is_family(rule):
        weight = weights or plain_weights(rule)
        try:
            currents = find_currents(rule, weight, natural_background(rule), symmetry)
            return Explanation(currents, formulas, is_flow)
        except (Undecided, MemoryError) as error:
            missing = str(error) or "memory ran out"
    if formula and formulas is None:
        try:
            return Explanation(None, derived_currents(formula), missing=missing, is_derived=True)
        except Undecided as error:
            missing = f"{missing}; and as formulas, {error}"
    return Explanation(None, formulas, is_flow, missing)
