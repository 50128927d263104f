"""`verify --lean`: that a rule is closed and conserves, or that it does not conserve."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ncca_prove.formats.models.formulas import read_density
from ncca_prove.laws.currents.channels import Current
from ncca_prove.laws.decision import Verification
from ncca_prove.laws.law import Law, Weights, Written
from ncca_prove.laws.monotone.tori import TorusStep
from ncca_prove.laws.witness import Witness
from ncca_prove.lean.automata import Automaton
from ncca_prove.lean.cases import closure
from ncca_prove.lean.densities import state_weight
from ncca_prove.lean.document import LeanFile, Scope, bullet, export_each
from ncca_prove.lean.expressions import needs_operations
from ncca_prove.lean.formulas import (
    NOT_LINEAR,
    ON_REALS,
    StatedFormula,
    is_provable,
    provable_currents,
    shows_motion,
)
from ncca_prove.lean.laws import StatedLaw
from ncca_prove.lean.rules import (
    MAX_ENTRIES,
    check_size,
    conservation,
    state_rule,
)
from ncca_prove.lean.source import comment
from ncca_prove.lean.witnesses import breaking_torus, refutation
from ncca_prove.rules.formula import Formula
from ncca_prove.rules.rule import LocalRule, Rule
from ncca_prove.runtime.errors import InputError

CLOSED = "IsClosed", "No output leaves the states."
CONSERVING = "IsConserving", "The rule conserves number."


def verify_lean(results: Sequence[Verification], unanswered: Sequence[str] = ()) -> str:
    """A namespace for each rule, with the results `IsClosed` and `IsConserving`."""
    file = LeanFile("Whether each rule below is closed, and what becomes of its total.")
    return export_each(file, results, unanswered, _write)


class Claim(NamedTuple):
    """A law, which holds unless there is a witness or a torus on which it fails."""

    name: str
    law: Law
    witness: Witness | None = None
    torus: TorusStep | None = None
    currents: Sequence[Current] | None = None
    """Of an inequality or a mean. An equation's are found when they are needed."""


def write_claims(file: LeanFile, rule: Rule, claims: Sequence[Claim]) -> None:
    """Prove or refute each, and prove that the rule is closed."""
    if rule.is_ordinary and all(_is_on_weights(claim.law) for claim in claims):
        _write_weights(file, rule.local(), claims)
        return
    automaton = Automaton(file, rule)
    scope, times = automaton.scope, range(len(automaton.steps))
    for name, law, witness, ring, currents in claims:
        stated, failure = StatedLaw(automaton, law), witness or ring
        for time in [failure.time] if failure else times:
            claim = stated.claim(name + f"_at_step{time}" * (len(times) > 1), time)
            if ring:
                tactics = stated.refutation(ring.torus, ring.before)
            elif witness:
                tactics = stated.refutation(*breaking_torus(rule, law, witness))
            else:
                own = currents and [each for each in currents if each.stage in (None, time)]
                tactics = stated.proof(time, own)
            scope.conclude(claim, tactics, holds=not failure)
    with file.unless_refused(f"the closure of {rule.name}"):
        images = " ∧ ".join(automaton.within(f"{step.name} c") for step in automaton.steps)
        claim = scope.claim(*CLOSED, f"∀ c, {automaton.within('c')} → {images}")
        proofs = [bullet(closure(automaton, step)) for step in automaton.steps]
        goals = [f"refine ⟨{', '.join('?_' for _ in times)}⟩"] * (len(times) > 1)
        scope.conclude(claim, ["intro c within", *goals, *proofs])


def _write(file: LeanFile, result: Verification) -> None:
    rule = result.rule
    if result.law == Law() and (formula := _for_grind(rule)):
        _write_formula(_given(file, rule), formula, result)
        return
    claims = []
    for each in result.each or [result]:
        law = each.law
        if law.in_mean and not rule.model:
            raise InputError("Lean takes a mean only of a model with coins, not of a table")
        if rule.model and law.density == Weights() and len(rule.labels.fields) == 1:
            law = replace(law, density=Written(read_density(next(iter(rule.labels.fields)), rule)))
        currents = None
        if each.is_proved and (law.in_mean or each.slacks):
            currents = each.explanation.local if law.in_mean else each.currents
            if currents is None:
                raise InputError(f"Lean needs the currents, and {each.explanation.missing}")
        name = {"=": CONSERVING[0], "≤": "NeverGains", "≥": "NeverLoses"}[law.relation]
        name = "Alternates" if law.sign < 0 else name + "InTheMean" * law.in_mean
        claims.append(Claim(name, law, each.witness, each.torus, currents))
    write_claims(file, rule, claims)


def _is_on_weights(law: Law) -> bool:
    return isinstance(law.density, Weights) and law == Law(law.density)


def _given(file: LeanFile, rule: Rule) -> Scope:
    if is_real := bool(rule.formula and rule.formula.is_real):
        rule.lattice.periodic("Lean, with real states,")
    scope = file.on(rule.lattice, is_real=is_real).inner("Given")
    scope.state(f"/-! The rule {comment(rule.name)}. -/")
    return scope


def _for_grind(rule: Rule) -> Formula | None:
    """Lean reasons about a formula, unless that is hard and it can go through the table instead."""
    if not (formula := rule.formula):
        return None
    is_easy = is_provable(formula) and shows_motion(formula)
    return formula if is_easy or not 0 < rule.entry_count <= MAX_ENTRIES else None


def _write_weights(file: LeanFile, rule: LocalRule, claims: Sequence[Claim]) -> None:
    """The commonest laws have a quicker way through a table, and one that serves groups too."""
    scope, is_weighted = _given(file, rule), any(claim.law != Law() for claim in claims)
    check_size(rule, is_weighted=is_weighted)
    stated, g = state_rule(scope, rule, is_weighted=is_weighted, by_formula=True), scope.geometry
    closed = scope.claim(*CLOSED, "Closed Q δ")
    for name, law, witness, *_ in claims:
        weight, about, statement = None, CONSERVING[1], "Conserves Q δ"
        if law != Law():
            weight = state_weight(scope, law.weights(rule) or {})
            about = f"On every {g.spaces}, a step keeps the total weight."
            statement = (
                f"{g.for_all()}\n  {g.total} (fun {g.cell} => {weight} (step δ c {g.cell})) = "
                f"{g.total} fun {g.cell} => {weight} (c {g.cell})"
            )
        claim = scope.claim(name, about, statement)
        if witness:
            tactics = ["intro conserves", *refutation(scope, rule, witness, law, weight)]
        else:
            tactics = conservation(stated, rule, law, weight)
        scope.conclude(claim, tactics, holds=not witness)
    scope.conclude(closed, stated.closed())


def _write_formula(scope: Scope, formula: Formula, result: Verification) -> None:
    stated, name = StatedFormula(scope, formula), result.rule.name
    if formula.is_real and needs_operations(formula.expressions):
        raise InputError("on real states, Lean takes a list only if its entries are numbers")
    if formula.is_real and not result.witness:
        scope.file.omit(f"the irrational states of {name}: core Lean has only the rationals")
    if is_provable(formula):
        scope.conclude(scope.claim(*CLOSED, stated.statement("Closed")), stated.closed())
    else:
        scope.file.omit(f"the closure of {name}: {ON_REALS if formula.is_real else NOT_LINEAR}")
    if result.witness:
        rule = formula.with_settings(result.parameters).rule()
        tactics = stated.instance([result.parameters[each] for each in formula.parameters])
        tactics += refutation(scope, rule, result.witness)
    else:
        tactics = stated.conserves(provable_currents(formula))
    claim = scope.claim(*CONSERVING, stated.statement("Conserves"))
    scope.conclude(claim, tactics, holds=not result.witness)
