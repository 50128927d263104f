"""The choices that the paper's two proofs make. Their equations are derived on each run."""

from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry
from ncca_prove.symbolic.proof import BalanceUse, StepUse, Use
from ncca_prove.symbolic.terms import DELTA, Definition, Q, Term, variable
from ncca_prove.symbolic.theorems.general_form import input_names
from ncca_prove.symbolic.theorems.paper_route import Plan

# The symmetry that the proof needs, the name of its flow, and the name of its first balance.
_PROOFS = {"hex": ("permutation", "psi", "equation1"), "tri": ("rotation", "phi", "balance")}
# Each lemma keeps some variables of that balance, under new names, and sets the others to q.
_LEMMAS = {
    "hex": {
        "lemma1": {"g": "g", "a": "x", "c": "y", "e": "z"},
        "lemma2": {"a": "x", "d": "y"},
        "lemma3": {"a": "x", "b": "y"},
        "lemma4": {"g": "x"},
    },
    "tri": {"pair": {"g": "x", "a": "y"}, "single": {"g": "x"}},
}


def paper_plan(lattice: Lattice, symmetry: Symmetry) -> Plan | None:
    """The plan of the paper's proof, if that proof covers this case."""
    if lattice.name not in _PROOFS or lattice != builtin_lattice(lattice.name):
        return None
    needed, flow, first = _PROOFS[lattice.name]
    if symmetry.order < lattice.symmetry(needed).order:
        return None
    inputs = input_names(lattice)
    cells = dict(zip(lattice.neighbourhoods[0], inputs, strict=True))
    choices: list[tuple[str, Use]] = [(first, BalanceUse(1, cells))]
    for name, kept in _LEMMAS[lattice.name].items():
        blanked = {x: Q for x in inputs if x not in kept}
        renamed = {old: new for old, new in kept.items() if old != new}
        choices.append((name, StepUse(1, first, blanked | renamed)))

    def delta(own: str, neighbour: str) -> Term:
        return Term(DELTA, (own, neighbour, *[Q] * (lattice.degree - 1)))

    published = {delta("g", "x"): 1, delta("g", Q): -1, delta(Q, "g"): -1, variable(Q): 1}
    return Plan(inputs, choices, Definition(flow, ("g", "x"), dict(published)))
