"""The form of all conserving rules on a lattice: found, proved both ways, and cross-checked."""

import math
from dataclasses import dataclass

from ncca_prove.balances.rule_space import RuleSpace
from ncca_prove.rules.states import States
from ncca_prove.runtime.errors import InputError, InternalError
from ncca_prove.runtime.smt import Obligation
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry
from ncca_prove.symbolic.certificate import Certificate, certify
from ncca_prove.symbolic.free_functions import free_functions, two_cell_function
from ncca_prove.symbolic.proof import Characterisation, Identity, Step, StepUse, Sufficiency
from ncca_prove.symbolic.sufficiency import prove_sufficient
from ncca_prove.symbolic.terms import Definition, Equation, Form
from ncca_prove.symbolic.theorems.cross_check import (
    CrossCheck,
    cross_check,
    default_states,
    relation_names,
)
from ncca_prove.symbolic.theorems.general_form import (
    NamedFunction,
    definitions,
    form_of,
    integers_suffice,
    is_two_cell,
    named,
)
from ncca_prove.symbolic.theorems.paper_route import Derivation, Plan
from ncca_prove.symbolic.theorems.two_cell import NoFlow, flow_identity, rule_without_flow
from ncca_prove.symbolic.theory import Theory

MAX_THEOREM_INPUTS = 15

THEOREM = "theorem"
NECESSITY = "necessity"
SUFFICIENCY = "sufficiency"
PUBLISHED = "the paper's formula"
TWO_CELL = "two-cell flow"


@dataclass(frozen=True, repr=False)
class Theorem:
    """A rule with the symmetry conserves number if and only if it has the form."""

    verdict: Verdict
    lattice: Lattice
    symmetry: Symmetry
    form: Form
    functions: tuple[NamedFunction, ...]
    certificate: Certificate
    published: Equation | None
    """On the paper's route: the derived flow equals the paper's formula."""
    denominator: int
    """The definitions give multiples of one over this."""
    integers_suffice: bool
    two_cell_flow: bool
    """Whether every conserving rule, closed or not, has one."""
    no_flow: NoFlow | None
    cross_check: CrossCheck | None
    states: States
    dimension: int
    """Of the space of conserving tables on `states`, with outputs unbounded."""

    @property
    def obligations(self) -> tuple[Obligation, ...]:
        """All that z3 was asked in support of the result."""
        checked = self.cross_check.obligations if self.cross_check else ()
        return (*checked, *(self.no_flow.exclusions if self.no_flow else ()))

    @property
    def steps(self) -> tuple[Step, ...]:
        """The proof, as the kernel replayed it."""
        return self.certificate.proofs[0].steps

    @property
    def defined(self) -> tuple[Definition, ...]:
        """The functions in terms of δ."""
        return self.certificate.proofs[0].definitions


def prove_theorem(
    lattice: Lattice, symmetry: Symmetry, states: States | None, plan: Plan | None
) -> Theorem:
    """By the plan if there is one, else by the general criterion."""
    if lattice.arity > MAX_THEOREM_INPUTS:
        raise InputError(
            f"a rule on {lattice.name} has {lattice.arity} inputs; "
            f"finding a form is limited to {MAX_THEOREM_INPUTS}"
        )
    theory = Theory(lattice, symmetry)
    functions, identities = _by_plan(theory, plan) if plan else _by_criterion(theory)
    form = form_of(lattice, functions)
    uses = prove_sufficient(lattice, form)
    if uses is None:
        raise InternalError("the form that was found is not sufficient")
    steps: list[Step] = [
        *identities,
        Sufficiency(SUFFICIENCY, form, uses),
        Characterisation(THEOREM, SUFFICIENCY, (NECESSITY, *relation_names(form))),
    ]
    published = next((step.equation for step in identities if step.name == PUBLISHED), None)
    claims = [THEOREM, PUBLISHED] if published else [THEOREM]
    is_flow = is_two_cell(lattice, form)
    if not is_flow:
        equation = flow_identity(lattice, form.inputs)
        rest, balances = theory.reduce(equation.zero)
        if is_flow := not rest:
            steps.append(Identity(TWO_CELL, equation, balances))
            claims.append(TWO_CELL)
    certificate = certify([theory.proof(steps, claims)])

    values = [c for definition in theory.definitions.values() for c in definition.value.values()]
    denominator = math.lcm(*(c.denominator for c in values))
    no_flow = None if is_flow else rule_without_flow(theory, form.inputs, functions)
    known = no_flow.countermodel.rule if no_flow else None
    states = states or default_states(theory, is_flow, known)
    return Theorem(
        verdict=Verdict.PROVED,
        lattice=lattice,
        symmetry=symmetry,
        form=form,
        functions=tuple(functions),
        certificate=certificate,
        published=published,
        denominator=denominator,
        integers_suffice=denominator == 1
        or integers_suffice(theory.balances, [f.function for f in functions]),
        two_cell_flow=is_flow,
        no_flow=no_flow,
        cross_check=cross_check(theory, form, states, known, plan is not None, published),
        states=states,
        dimension=RuleSpace(lattice, symmetry, states).dimension,
    )


def _by_plan(theory: Theory, plan: Plan) -> tuple[list[NamedFunction], list[Identity]]:
    derivation = Derivation(theory, plan)
    flow = derivation.flow
    theory.define(flow)
    functions = [NamedFunction(flow.name, flow.parameters, two_cell_function(theory.lattice))]
    form = form_of(theory.lattice, functions)
    return functions, [
        *derivation.steps,
        Identity(NECESSITY, form.rule.equation, (StepUse(1, derivation.steps[-1].name, {}),)),
        *map(derivation.prove, relation_names(form), form.assumptions),
        derivation.prove(PUBLISHED, plan.published.equation),
    ]


def _by_criterion(theory: Theory) -> tuple[list[NamedFunction], list[Identity]]:
    functions = named(theory.lattice, free_functions(theory.balances))
    for definition in definitions(theory, functions):
        theory.define(definition)
    form = form_of(theory.lattice, functions)
    return functions, [
        Identity(name, equation, theory.reduce(equation.zero, form.inputs)[1])
        for name, equation in zip((NECESSITY, *relation_names(form)), form.equations, strict=True)
    ]
