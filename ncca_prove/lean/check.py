"""`check --lean`: each proved claim, and the negation of each refuted one."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ncca_prove.lean.countermodels import refute_form, refute_identity
from ncca_prove.lean.document import LeanFile
from ncca_prove.lean.forms import StatedForm
from ncca_prove.lean.identities import Setting
from ncca_prove.lean.notation import Notation
from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.script.findings import Finding, ScriptCheck, SectionFindings
from ncca_prove.space.builtin_lattices import is_builtin_name
from ncca_prove.space.symmetry import Symmetry
from ncca_prove.symbolic.proof import Characterisation, Identity, Sufficiency
from ncca_prove.symbolic.terms import Equation, Form


def check_lean(results: Sequence[ScriptCheck]) -> str:
    """A namespace for each section, with a proposition `Claim_NAME` for each claim."""
    file = LeanFile(f"The claims of {', '.join(result.name for result in results)}.")
    for section in (section for result in results for section in result.sections):
        if section.findings:
            _Section(file, section).write()
    return file.text()


class _Section:
    def __init__(self, file: LeanFile, section: SectionFindings) -> None:
        self.file, self.section = file, section
        symmetry = _with_generators(section)
        is_known = symmetry.name in ("none", "rotation", "dihedral", "permutation")
        self.scope = file.on(section.lattice).inner(
            f"With_{symmetry.name if is_known else 'symmetry'}"
        )
        terms = (t for finding in section.findings for e in finding.equations for t in e.terms)
        self.setting = Setting(self.scope, symmetry, Notation.of(section.definitions, terms))
        self.forms: dict[str, tuple[StatedForm, str]] = {}
        """For each sufficient form, its statement and the name of its proof."""

    def write(self) -> None:
        if self.section.definitions:
            self.scope.state("/-! Each function takes the rule and the state q first. -/")
        for definition in self.section.definitions:
            self.setting.define(definition)
        for finding in self.section.findings:
            if finding.verdict == Verdict.PROVED:
                self._prove(finding)
            elif finding.verdict == Verdict.UNDECIDED:
                self.file.omit(f"{finding.name}, which is undecided")
            else:
                try:
                    self._refute(finding)
                except InputError as error:
                    self.file.omit(f"the refutation of {finding.name}: {error}")

    def _prove(self, finding: Finding) -> None:
        scope, setting, step = self.scope, self.setting, finding.step
        name, about = _name(finding), finding.name
        if isinstance(step, Identity):
            claim = scope.claim(name, about, setting.statement(step.equation))
            scope.conclude(claim, setting.tactics(step))
        elif isinstance(step, Sufficiency):
            form = self._stated(step.form)
            claim = scope.claim(name, about, form.sufficiency())
            proof = scope.conclude(claim, form.sufficiency_tactics(scope, step.uses))
            self.forms[step.name] = form, proof
        elif isinstance(step, Characterisation):
            form, converse = self.forms[step.sufficiency]
            claim = scope.claim(name, about, form.characterisation(setting))
            witnesses = form.witnesses(setting, step.necessity)
            scope.conclude(claim, form.characterisation_tactics(setting, converse, witnesses))

    def _refute(self, finding: Finding) -> None:
        statement, about = finding.claim.statement, f"{finding.name}, which is false."
        if isinstance(statement, Equation) and finding.countermodel:
            refute_identity(self.setting, _name(finding), about, statement, finding.countermodel)
        elif isinstance(statement, Form) and finding.leak:
            # As in the search for the leak, what a let says of a function is a further assumption.
            defined = self._definitions_behind(statement)
            form = self._stated(replace(statement, assumptions=statement.assumptions + defined))
            refute_form(self.scope, _name(finding), about, form, finding.leak)

    def _stated(self, form: Form) -> StatedForm:
        return StatedForm(form, replace(self.setting.notation, defined=False))

    def _definitions_behind(self, form: Form) -> tuple[Equation, ...]:
        needed = {term.function for equation in form.equations for term in equation.terms}
        for definition in reversed(self.section.definitions):
            if definition.name in needed:
                needed.update(term.function for term in definition.value)
        return tuple(d.equation for d in self.section.definitions if d.name in needed)


def _name(finding: Finding) -> str:
    """The letters and digits of the claim's name, after a prefix that no keyword or lemma has."""
    return "_".join(["Claim", *re.findall(r"[A-Za-z0-9]+", finding.name)])[:80]


def _with_generators(section: SectionFindings) -> Symmetry:
    """A certificate gives a built-in symmetry by its name alone."""
    lattice, symmetry = section.lattice, section.symmetry
    is_named = is_builtin_name(lattice.name) and not symmetry.generators
    return lattice.symmetry(symmetry.name) if is_named else symmetry
