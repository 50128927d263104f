"""What checking a script or a certificate found."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ncca_prove.runtime.verdict import Verdict
from ncca_prove.script.statements import Claim
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry
from ncca_prove.symbolic.certificate import Certificate
from ncca_prove.symbolic.proof import Characterisation, Identity, Step, Sufficiency
from ncca_prove.symbolic.terms import DELTA, Definition, Equation, Expression, Q, as_sympy

if TYPE_CHECKING:
    import sympy

    from ncca_prove.symbolic.refutation.countermodel import Countermodel
    from ncca_prove.symbolic.refutation.leak import Leak
    from ncca_prove.symbolic.refutation.repair import Repair


@dataclass(frozen=True, repr=False)
class Finding:
    """A claim's verdict and its evidence."""

    claim: Claim
    verdict: Verdict
    step: Step | None = None
    countermodel: "Countermodel | None" = None
    leak: "Leak | None" = None
    difference: Expression | None = None
    """Left − right for every conserving rule, in few terms."""
    repair: "Repair | None" = None
    reason: str = ""
    """Why it is undecided."""
    warning: str = ""
    route_leaves: Expression | None = None
    """For a true claim with a wrong route: what the route does not account for."""

    @property
    def name(self) -> str:
        """The claim's name."""
        return self.claim.name

    @property
    def equations(self) -> tuple[Equation, ...]:
        """What was checked: one equation, or a form and its assumptions."""
        proved = self.step.form if isinstance(self.step, Sufficiency) else self.claim.statement
        return proved.equations

    @property
    def formula(self) -> "sympy.Eq":
        """The claim in sympy, with the rule as `delta`. For a form, the equation for the rule."""
        return as_sympy(self.equations[0])

    @property
    def repaired(self) -> "sympy.Eq | None":
        """The true equation that the repair of a refuted claim gives, in sympy."""
        if not self.repair:
            return None
        import sympy

        zero = {sympy.Symbol(Q): sympy.Integer(0)} if self.claim.has_zero else {}
        sides = (side.xreplace(zero) for side in as_sympy(self.repair.equation).args)
        return sympy.Eq(*sides, evaluate=False)

    @property
    def expected(self) -> Verdict:
        """What the script says that the verdict is."""
        return Verdict.REFUTED if self.claim.expected_false else Verdict.PROVED

    def __repr__(self) -> str:
        return f"<{self.name}: {self.verdict}>"


@dataclass(frozen=True)
class SectionFindings:
    """The findings under one lattice and symmetry."""

    lattice: Lattice
    symmetry: Symmetry
    rule_name: str
    definitions: tuple[Definition, ...]
    findings: tuple[Finding, ...]


@dataclass(frozen=True, repr=False)
class ScriptCheck:
    """Proved if every claim came out as the script expects."""

    name: str
    verdict: Verdict
    sections: tuple[SectionFindings, ...]
    certificate: Certificate | None
    """For the proved claims, if there are any."""
    is_replay: bool = False

    @property
    def skipped(self) -> "tuple[Any, ...] | None":
        """None, as only a manuscript holds what is not checked."""
        return None

    @property
    def claims(self) -> list[Finding]:
        """The findings of all sections, in order."""
        return [finding for section in self.sections for finding in section.findings]

    @classmethod
    def of(
        cls,
        name: str,
        sections: Sequence[SectionFindings],
        certificate: Certificate | None,
    ) -> "ScriptCheck":
        """As between inputs, an undecided claim outranks a refuted one. No claim proves nothing."""
        findings = [finding for section in sections for finding in section.findings]
        if not findings or any(finding.verdict == Verdict.UNDECIDED for finding in findings):
            verdict = Verdict.UNDECIDED
        elif any(finding.verdict != finding.expected for finding in findings):
            verdict = Verdict.REFUTED
        else:
            verdict = Verdict.PROVED
        return cls(name, verdict, tuple(sections), certificate)

    @classmethod
    def of_certificate(cls, name: str, certificate: Certificate) -> "ScriptCheck":
        """Each step of an accepted certificate is a proved claim."""
        sections = []
        for proof in certificate.proofs:
            forms = {s.name: s.form for s in proof.steps if isinstance(s, Sufficiency)}
            findings = []
            for step in proof.steps:
                source = step.sufficiency if isinstance(step, Characterisation) else step.name
                statement = step.equation if isinstance(step, Identity) else forms[source]
                findings.append(Finding(Claim(step.name, statement), Verdict.PROVED, step))
            sections.append(
                SectionFindings(
                    proof.lattice, proof.symmetry, DELTA, proof.definitions, tuple(findings)
                )
            )
        return cls(name, Verdict.PROVED, tuple(sections), certificate, is_replay=True)
