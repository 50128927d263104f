"""A two-cell flow on an undirected lattice in Lean, kept sparse."""

from collections.abc import Sequence

from ncca_prove.lean.conservation import CellTerm, by_currents, states_at
from ncca_prove.lean.document import Scope, indented
from ncca_prove.lean.enumeration import prove_tabulated
from ncca_prove.lean.source import applied, linear, listed
from ncca_prove.lean.written import state_formula
from ncca_prove.rules.flow import FlowRule
from ncca_prove.rules.formula import Formula
from ncca_prove.space.symmetry import Permutation

_MANY_VALUES = 2_000


class StatedFlow:
    """A namespace that defines δ, given `states` and Q. The methods give tactics."""

    def __init__(self, scope: Scope, rule: FlowRule, source: Formula | None = None) -> None:
        self.scope, self.rule = scope, rule
        self.inputs = scope.geometry.inputs.split()
        rows = ((g, listed(sorted(row.items()))) for g, row in sorted(rule.rows.items()))
        scope.file.define("flow_definition")
        listing = scope.hidden() if source else scope
        listing.state("def rows : List (Int × List (Int × Int)) :=\n  " + listed(rows, ",\n  "))
        if source:
            # The statement has the formula, and the proofs its values.
            state_formula(scope, source)
            prove_tabulated(scope, ["g", "x"], len(rule.states), "ψ g x = flow rows g x")
        else:
            scope.state("def ψ := flow rows")
            scope.state(f"def δ : Rule := {flow_rule(scope)}")
        self._as_rows = ["simp only [δ, tabulated]"] * bool(source)
        scope.file.include("flow")
        scope.file.is_large |= sum(map(len, rule.rows.values())) > _MANY_VALUES

    def closed(self) -> list[str]:
        """For `Closed Q δ`."""
        lattice = self.rule.lattice
        gains = (gain for row in self.rule.rows.values() for gain in row.values())
        bias = -min(0, self.rule.states[0], *gains)
        neighbours = listed(self.inputs[i] for i in lattice.neighbour_indices)
        return [
            f"have stays : StaysWithin states rows {lattice.degree} {bias} := by decide +kernel",
            f"intro {' '.join(self.inputs)}",
            *self._as_rows,
            f"exact flow_closed stays {self.inputs[lattice.centre]}.2 {neighbours} rfl",
        ]

    def symmetric(self, generators: Sequence[Permutation]) -> list[str]:
        """For `Symmetric Q δ`."""
        return [f"intro {' '.join(self.inputs)}", "unfold δ", "and_intros <;> ac_rfl"]

    def conserves(self) -> list[str]:
        """For `Conserves Q δ`."""
        return [
            "have antisymmetric (g x : Q) : ψ g x = -ψ x g := by",
            indented([*self._as_rows, "exact flow_antisymmetric rows (by decide +kernel) g x"]),
            *flow_conserves(self.scope),
        ]


def flow_rule(scope: Scope) -> str:
    """The rule with the flow ψ."""
    inputs, lattice = scope.geometry.inputs.split(), scope.lattice
    own = inputs[lattice.centre]
    gains = [(applied("ψ", [own, inputs[i]]), 1) for i in lattice.neighbour_indices]
    return f"fun {' '.join(inputs)} =>\n  {linear([(own, 1), *gains])}"


def flow_conserves(scope: Scope, flow: str = "ψ") -> list[str]:
    """Tactics for `Conserves Q δ`, from a hypothesis `antisymmetric` about ψ on Q."""
    change, facts = [], []
    for cells in scope.lattice.neighbourhoods:
        own = cells[scope.lattice.centre]
        for other in (cells[i] for i in scope.lattice.neighbour_indices):
            # Twice the flow along an edge is that flow less the flow back.
            change += [CellTerm(1, flow, (own, other)), CellTerm(-1, flow, (other, own))]
            facts.append(applied("antisymmetric", states_at(scope, (own, other))))
    return by_currents(scope, 2, change, facts, unfold=["δ"])
