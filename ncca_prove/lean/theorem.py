"""`theorem --lean`: both directions, for any set of integer states."""

from dataclasses import replace

from ncca_prove.lean.document import LeanFile
from ncca_prove.lean.forms import StatedForm
from ncca_prove.lean.identities import Setting
from ncca_prove.lean.notation import Notation
from ncca_prove.lean.rounding import rounded_witnesses
from ncca_prove.symbolic.proof import Characterisation, Identity, Sufficiency
from ncca_prove.symbolic.theorems.rounding import Rounding, find_rounding
from ncca_prove.symbolic.theorems.theorem import PUBLISHED, TWO_CELL, Theorem
from ncca_prove.symbolic.theory import Theory

_ASIDES = {
    PUBLISHED: ("Published", "The flow equals the formula of Imai and Martin."),
    TWO_CELL: ("TwoCellFlow", "Every conserving rule is a two-cell flow, found from δ g x … x."),
}


def theorem_lean(theorem: Theorem) -> str:
    """The file's main result is `Theorem`."""
    lattice, symmetry = theorem.lattice, theorem.symmetry
    file = LeanFile(f"The number-conserving rules on {lattice.name}, symmetry {symmetry.name}.")
    scope = file.on(lattice)
    theory = Theory(lattice, symmetry)
    for definition in theorem.defined:
        theory.define(definition)
    rounding = _rounding(theorem, theory, file)
    identities = [step for step in theorem.steps if isinstance(step, Identity)]
    terms = (term for step in identities for term in step.equation.terms)
    notation = Notation.of(theory.definitions.values(), terms)
    setting = Setting(scope, symmetry, notation)

    form = StatedForm(
        theorem.form, Notation(defined=False) if rounding else replace(notation, defined=False)
    )
    about = "A rule conserves number if and only if it has this form, with integer functions."
    if not rounding and theorem.denominator > 1:
        about += " They are the report's, times their denominators."
    main = scope.claim("Theorem", about, form.characterisation(setting))
    sufficient = scope.claim(
        "Sufficiency", "The form needs no symmetry to conserve.", form.sufficiency()
    )
    scope.state("/-! The functions can be read off the rule, with q any state. -/")
    for definition in theorem.defined:
        setting.define(definition)

    (sufficiency,) = (step for step in theorem.steps if isinstance(step, Sufficiency))
    (whole,) = (step for step in theorem.steps if isinstance(step, Characterisation))
    results = {whole.necessity[0]: ("Necessity", "These functions give the rule.")} | _ASIDES
    results |= dict.fromkeys(whole.necessity[1:], ("Relation", "They satisfy this relation."))
    for step in identities:
        if step.name in results:
            name, about = results[step.name]
            claim = scope.claim(name, about, setting.statement(step.equation))
            scope.conclude(claim, setting.tactics(step))
        else:
            setting.derive(step)
    converse = scope.conclude(sufficient, form.sufficiency_tactics(scope, sufficiency.uses))
    witnesses = (
        rounded_witnesses(setting, form, rounding, whole.necessity)
        if rounding
        else form.witnesses(setting, whole.necessity)
    )
    scope.conclude(main, form.characterisation_tactics(setting, converse, witnesses))
    return file.text()


def _rounding(theorem: Theorem, theory: Theory, file: LeanFile) -> Rounding | None:
    if theorem.denominator == 1 or not theorem.integers_suffice:
        return None
    if (rounding := find_rounding(theory, theorem.functions)) is None:
        file.omit("that integer values suffice: no way to round the functions was found")
    return rounding
