"""Why a proved law holds. Failing to find the reason never undoes the proof."""

from dataclasses import dataclass, replace

import numpy as np

from ncca_prove.laws.currents.accounts import stage_accounts
from ncca_prove.laws.currents.amounts import MAX_TABLE_ENTRIES, Listed
from ncca_prove.laws.currents.channels import Current
from ncca_prove.laws.currents.currents import (
    MAX_VALUES,
    Currents,
    currents_and_moves,
    explained,
    vacuum,
)
from ncca_prove.laws.currents.formula_currents import (
    FormulaCurrent,
    derived_currents,
    flow_as_currents,
    written_currents,
)
from ncca_prove.laws.currents.search import too_large
from ncca_prove.laws.functions import within_room
from ncca_prove.laws.gain import gains
from ncca_prove.laws.law import Law, Written
from ncca_prove.laws.weights import is_plain
from ncca_prove.rules.flow import Flow
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import Undecided
from ncca_prove.space.lattice import Lattice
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
    moves: Currents = ()
    """The same as `currents`, if the search found them."""
    local: Currents = ()
    """Those again, or if they see beyond what both their ends read, others that do not."""


def explain(
    rule: Rule, law: Law, flow: Flow | None = None, symmetry: Symmetry | None = None
) -> Explanation:
    """For a law that is proved. The flow is the rule's own, if it has one."""
    lattice = rule.lattice
    if flow is not None and lattice.is_undirected:
        return Explanation(_flow_currents(lattice, flow), is_flow=True)
    weights = law.weights(rule) if rule.formula and not law.modulus else None
    formula = rule.formula if weights is not None and is_plain(weights) else None
    # On an undirected lattice, a flow that conserves number is antisymmetric.
    is_flow = formula is not None and formula.is_flow and lattice.is_undirected
    formulas = (flow_as_currents if is_flow else written_currents)(formula) if formula else None
    missing = "currents are listed for one rule on finitely many states; see --set and --states"
    if formula and formula.is_real:
        missing = "on real states, currents are formulas and cannot be listed"
    if not rule.family:
        try:
            local, moves = _listed(rule, law, symmetry)
            return Explanation(moves, formulas, is_flow, moves=moves, local=local)
        except (Undecided, MemoryError) as error:
            missing = str(error) or "memory ran out"
    if formula and formulas is None:
        try:
            return Explanation(None, derived_currents(formula), missing=missing, is_derived=True)
        except Undecided as error:
            missing = f"{missing}; and as formulas, {error}"
    return Explanation(None, formulas, is_flow, missing)


def _listed(rule: Rule, law: Law, symmetry: Symmetry | None) -> tuple[Currents, Currents]:
    if rule.formula and rule.entry_count > MAX_TABLE_ENTRIES:
        raise too_large()
    if not (stages := _by_stage(rule, law)):
        symmetry = symmetry if rule.is_ordinary else None
        stages = dict(enumerate(currents_and_moves(gain, symmetry) for gain in gains(rule, law)))
    local, moves = (
        tuple(replace(c, stage=i) if len(stages) > 1 else c for i in stages for c in stages[i][k])
        for k in (0, 1)
    )
    for shown in (moves, local):
        # The labels of several fields are never listed, but told by conditions on the fields.
        if len(rule.labels.digits) > 1 or sum(c.values.count() for c in shown) <= MAX_VALUES:
            return local, shown
    raise too_large()


@within_room()
def _by_stage(rule: Rule, law: Law) -> dict[int, tuple[Currents, Currents]]:
    """By the first stage of each part of a model, if each keeps the total by itself."""
    if not (model := rule.model) or law.sign != 1 or law.in_mean:
        return {}
    weights, written = law.weights(rule), law.density
    same = [density for density in model.conserve if weights and density.weights == weights]
    same = [written.source] if isinstance(written, Written) else same
    if not same or same[0].period != model.period:
        return {}
    zero = Listed((), np.zeros((), np.int8), model.labels.all, vacuum(rule, law), law.modulus)
    stages = {}
    for i, part in enumerate(model.parts):
        if not (found := explained(stage_accounts(model, same[0], i, zero))):
            return {}
        stages[part.start] = found
    return stages


def _flow_currents(lattice: Lattice, flow: Flow) -> tuple[Current, ...]:
    """An edge that is its own reverse is met from both ends, so it takes one sign only."""
    currents = []
    for source, target in lattice.edges:
        is_twice = lattice.relative(source, target) == target
        values = {pair: gain for pair, gain in flow.items() if gain > 0} if is_twice else flow
        currents.append(Current(source, target, (target, source), values))  # type: ignore[arg-type]
    return tuple(currents)
