"""The negation of a false claim, from the rule that refutes it."""

from ncca_prove.lean.document import Scope
from ncca_prove.lean.forms import StatedForm
from ncca_prove.lean.identities import Setting
from ncca_prove.lean.notation import spelled
from ncca_prove.lean.rules import as_flow, check_size, conservation, state_rule
from ncca_prove.lean.source import applied, function_type, listed
from ncca_prove.lean.witnesses import refutation
from ncca_prove.rules.flow import FlowRule
from ncca_prove.runtime.errors import InputError
from ncca_prove.symbolic.refutation.countermodel import Countermodel
from ncca_prove.symbolic.refutation.leak import Leak
from ncca_prove.symbolic.terms import Equation, Q, Term, variable, variables

MAX_INSTANCES = 3_000
"""Of a condition that Lean evaluates as it is written, which is slow."""


def refute_identity(
    setting: Setting, name: str, about: str, equation: Equation, countermodel: Countermodel
) -> None:
    """It fails even for a closed rule and a quiescent q. Raises InputError if too large."""
    rule, scope = countermodel.rule, setting.scope
    check_size(rule)
    names = [Q, *variables(equation.terms)]
    statement = (
        f"{setting.rules} Closed Q δ → Conserves Q δ →\n"
        f"  ∀ {spelled(names)} : Q, {_quiescent(scope)} →\n"
        f"    {setting.notation.equation(equation)}"
    )
    model = scope.inner("Countermodel", is_hidden=True)
    stated = state_rule(model, rule)
    model.lemma("conserves", "Conserves Q δ", conservation(stated, rule))
    model.lemma("closed", "Closed Q δ", stated.closed())
    parts = ["Q", "δ", "closed", "conserves"]
    if setting.generators:
        model.lemma("symmetric", "Symmetric Q δ", stated.symmetric(setting.generators))
        parts.insert(2, "symmetric")
    states = [_member(countermodel.assignment[x]) for x in names]
    arguments = [*(f"{model.name}.{part}" for part in parts), *states, "(by decide +kernel)"]
    tactics = [
        "intro claim",
        f"have := claim {' '.join(arguments)}",
        "exact absurd this (by decide +kernel)",
    ]
    scope.conclude(scope.claim(name, about, statement), tactics, holds=False)


def refute_form(scope: Scope, name: str, about: str, stated: StatedForm, leak: Leak) -> None:
    """Some closed rule of the form does not conserve. Raises InputError if it is too large."""
    form, notation, rule = stated.form, stated.notation, leak.rule
    flow = _two_cell(stated, leak)
    for names in stated.quantified[bool(flow) :]:
        if len(rule.states) ** len(names) > MAX_INSTANCES:
            raise InputError(
                f"a condition has more instances than the limit for Lean of {MAX_INSTANCES:,}"
            )
    witness = refutation(scope, rule, leak.witness)

    model = scope.inner("Countermodel", is_hidden=True)
    scope.file.include("members")
    if flow:
        closed = state_rule(model, flow).closed()
        functions = dict.fromkeys(stated.arities, f"{model.name}.ψ")
    else:
        closed = ["unfold Closed", "decide +kernel"]
        state_rule(model, rule)
        functions = {}
    for function, arity in stated.arities.items():
        if function not in functions:
            scale = notation.denominators.get(function, 1)
            points = [(list(xs), scale * v) for (f, xs), v in leak.values.items() if f == function]
            states = [f"x{i}" for i in range(arity)]
            local, opening = model.fresh("function"), f" fun {' '.join(states)} =>" * bool(arity)
            model.state(
                f"def {local} : {function_type(arity)} :={opening}\n"
                f"  (({listed(points)} : List (List Int × Int)).lookup {listed(states)}).getD 0"
            )
            functions[function] = f"{model.name}.{local}"
    model.lemma("closed", "Closed Q δ", closed)
    proofs = ["(by intros; rfl)" if flow else "(by decide +kernel)"]
    proofs += ["(by decide +kernel)"] * len(form.assumptions)
    state = [_member(0)] * stated.mentions_q
    arguments = [
        f"{model.name}.Q",
        f"{model.name}.δ",
        *map(functions.__getitem__, stated.arities),
        *state,
    ]
    arguments += [f"{model.name}.closed", *["(by decide +kernel)"] * stated.mentions_q, *proofs]
    premises = " Closed Q δ →" + f" {_quiescent(scope)} →" * stated.mentions_q
    tactics = ["intro claim", f"have conserves := claim {' '.join(arguments)}", *witness]
    scope.conclude(scope.claim(name, about, stated.sufficiency(premises)), tactics, holds=False)


def _two_cell(stated: StatedForm, leak: Leak) -> FlowRule | None:
    """The leak as a flow, if the form is g + ψ(g,a) + … in just that order."""
    lattice, form = leak.rule.lattice, stated.form
    own, function = form.inputs[lattice.centre], next(iter(stated.arities), "")
    gains = [Term(function, (own, form.inputs[i])) for i in lattice.neighbour_indices]
    is_plain = stated.notation.denominators.get(function, 1) == 1
    if not is_plain or list(form.value.items()) != [(term, 1) for term in (variable(own), *gains)]:
        return None
    flow = {(xs[0], xs[1]): v for (f, xs), v in leak.values.items() if f == function}
    return as_flow(FlowRule(lattice=lattice, states=leak.rule.states, flow=flow))


def _quiescent(scope: Scope) -> str:
    return f"{applied('δ', [Q] * scope.lattice.arity)} = q"


def _member(state: int) -> str:
    return f"⟨{state}, by decide⟩"
