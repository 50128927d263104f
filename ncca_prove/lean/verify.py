"""`verify --lean`: that a rule is closed and conserves, or that it does not conserve."""

from collections.abc import Mapping, Sequence

from ncca_prove.laws.decision import Verification
from ncca_prove.lean.document import LeanFile, Scope, export_each
from ncca_prove.lean.formulas import (
    NOT_LINEAR,
    StatedFormula,
    check_formula_size,
    is_provable,
    provable_currents,
    shows_motion,
)
from ncca_prove.lean.rules import (
    MAX_ENTRIES,
    check_size,
    conservation,
    state_rule,
)
from ncca_prove.lean.source import comment, listed
from ncca_prove.lean.witnesses import refutation
from ncca_prove.rules.formula import Formula, FormulaRule
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError

CLOSED = "IsClosed", "No output leaves the states."
CONSERVING = "IsConserving", "The rule conserves number."


def verify_lean(results: Sequence[Verification], unanswered: Sequence[str] = ()) -> str:
    """A namespace for each rule, with the results `IsClosed` and `IsConserving`."""
    file = LeanFile("Whether each rule below is closed, and conserves number.")
    return export_each(file, results, unanswered, _write)


def _write(file: LeanFile, result: Verification) -> None:
    if result.modulus:
        raise InputError("conservation modulo a number is not exported to Lean")
    rule = result.rule.local("Lean")
    scope = file.on(rule.lattice).inner("Given")
    scope.state(f"/-! The rule {comment(rule.name)}. -/")
    if formula := _as_formula(rule, bool(result.weights)):
        check_formula_size(formula)
        _write_formula(scope, formula, result)
    else:
        check_size(rule, is_weighted=bool(result.weights))
        _write_rule(scope, result)


def _as_formula(rule: Rule, is_weighted: bool) -> Formula | None:
    """A single rule goes as its table, if that is small and the formula would be hard for Lean."""
    if not isinstance(rule, FormulaRule) or is_weighted:
        return None
    is_easy = is_provable(rule.formula) and shows_motion(rule.formula)
    return rule.formula if is_easy or not 0 < rule.entry_count <= MAX_ENTRIES else None


def _write_rule(scope: Scope, result: Verification) -> None:
    rule, weights = result.rule, result.weights
    stated = state_rule(scope, rule, is_weighted=bool(weights))
    closed, conserving = scope.claim(*CLOSED, "Closed Q δ"), _claim_conserving(scope, weights)
    if result.witness:
        tactics = refutation(scope, rule, result.witness, weights)
        scope.conclude(conserving, ["intro conserves", *tactics], holds=False)
    else:
        scope.conclude(conserving, conservation(stated, rule, weights))
    scope.conclude(closed, stated.closed())


def _write_formula(scope: Scope, formula: Formula, result: Verification) -> None:
    stated, name = StatedFormula(scope, formula), result.rule.name
    if is_provable(formula):
        scope.conclude(scope.claim(*CLOSED, stated.statement("Closed")), stated.closed())
    else:
        scope.file.omit(f"the closure of {name}: {NOT_LINEAR}")
    if result.witness:
        rule = FormulaRule.of(formula.with_settings(result.parameters))
        tactics = stated.instance([result.parameters[each] for each in formula.parameters])
        tactics += refutation(scope, rule, result.witness)
    else:
        tactics = stated.conserves(provable_currents(formula))
    claim = scope.claim(*CONSERVING, stated.statement("Conserves"))
    scope.conclude(claim, tactics, holds=not result.witness)


def _claim_conserving(scope: Scope, weights: Mapping[int, int] | None) -> str:
    if not weights:
        return scope.claim(*CONSERVING, "Conserves Q δ")
    g = scope.geometry
    scope.state(f"def weights : List (Int × Int) :=\n  {listed(weights.items())}")
    scope.state("def weight (s : Int) : Int :=\n  (weights.lookup s).getD 0")
    return scope.claim(
        "IsConserving",
        f"On every {g.spaces}, a step keeps the total weight.",
        f"{g.for_all()}\n  {g.total} (fun {g.cell} => weight (step δ c {g.cell})) = "
        f"{g.total} fun {g.cell} => weight (c {g.cell})",
    )
