"""Each claim of a script to its verdict. Proofs count only once the kernel has replayed them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ncca_prove.algebra.linear import add_to, difference, divide
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import Undecided, located, quoted
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.script.findings import Finding, ScriptCheck, SectionFindings
from ncca_prove.script.statements import Claim, Route, Section
from ncca_prove.symbolic.certificate import certify
from ncca_prove.symbolic.proof import Identity, StepUse, Sufficiency, Use
from ncca_prove.symbolic.refutation.small_states import is_contradictory
from ncca_prove.symbolic.sufficiency import prove_sufficient
from ncca_prove.symbolic.terms import Equation, Expression, Form, tidy

if TYPE_CHECKING:
    from ncca_prove.symbolic.refutation.countermodel import Countermodel

_VACUOUS = "no functions meet these assumptions on the states 0 and 1, so it may say nothing"


def check_script(name: str, sections: Sequence[Section]) -> ScriptCheck:
    """Decide every claim, then certify all that were proved."""
    checkers = [Checker(section) for section in sections]
    for checker in checkers:
        for claim in checker.section.claims:
            with located(name, claim.line):
                checker.check(claim)
    return concluded(name, checkers)


def concluded(name: str, checkers: Sequence["Checker"]) -> ScriptCheck:
    """Their findings, once the kernel has replayed the proofs."""
    found, proofs, asides = [], [], []
    for checker in checkers:
        theory, findings = checker.theory, tuple(checker.findings)
        if steps := [finding.step for finding in findings if finding.step]:
            proofs.append(theory.proof(steps, [step.name for step in steps]))
        if checker.asides:
            asides.append(theory.proof(checker.asides, [step.name for step in checker.asides]))
        setting = theory.lattice, theory.symmetry, checker.section.rule_name
        found.append(SectionFindings(*setting, tuple(theory.definitions.values()), findings))
    with located(name):
        if asides:
            certify(asides)
        return ScriptCheck.of(name, found, certify(proofs) if proofs else None)


class Checker:
    """Decides the claims of one section, one after another."""

    def __init__(self, section: Section) -> None:
        self.section, self.theory = section, section.theory
        self.findings: list[Finding] = []
        self.proved: dict[str, Expression] = {}
        self.asides: list[Identity | Sufficiency] = []
        """Other things that the report calls true, such as repairs. The kernel replays them too."""

    def check(self, claim: Claim, countermodel: "Countermodel | None" = None) -> Finding:
        """A countermodel that is known already saves the search for one."""
        try:
            check_time()
            if isinstance(claim.statement, Form):
                finding = self._form(claim, claim.statement)
            elif countermodel:
                finding = self._false(claim, claim.statement, countermodel)
            else:
                finding = self._identity(claim, claim.statement)
        except Undecided as error:
            finding = Finding(claim, Verdict.UNDECIDED, reason=str(error))
        self.findings.append(finding)
        return finding

    def aside(self, statement: Equation | Form) -> None:
        """Something true that is no claim."""
        name = f"aside {len(self.asides) + 1}"
        if isinstance(statement, Form):
            uses = prove_sufficient(self.theory.lattice, statement) or ()
            self.asides.append(Sufficiency(name, statement, uses))
        else:
            self.asides.append(Identity(name, statement, self.theory.reduce(statement.zero)[1]))

    def _identity(self, claim: Claim, equation: Equation) -> Finding:
        if claim.route is None:
            rest, uses = self.theory.reduce(equation.zero)
            return self._false(claim, equation) if rest else self._proved(claim, equation, uses)
        outcome = self._follow(claim.route, equation)
        if not isinstance(outcome, _WrongRoute):
            return self._proved(claim, equation, outcome)
        if self.theory.residue(equation.zero):
            return self._false(claim, equation)
        self.aside(equation)
        reason = f"the claim is true, but its route is wrong: {outcome.cause}"
        return Finding(claim, Verdict.UNDECIDED, reason=reason, route_leaves=outcome.leaves)

    def _proved(self, claim: Claim, equation: Equation, uses: Sequence[Use]) -> Finding:
        self.proved[claim.name] = equation.zero
        return Finding(claim, Verdict.PROVED, step=Identity(claim.name, equation, tuple(uses)))

    def _follow(self, route: Route, equation: Equation) -> "Sequence[Use] | _WrongRoute":
        from ncca_prove.symbolic.elimination import Elimination, premise

        for name in (*route.lemmas, *(u.step for u in route.uses if isinstance(u, StepUse))):
            if name not in self.proved:
                return _WrongRoute(f"it cites {quoted(name)}, which was not proved", {})
        claimed = self.theory.normal(equation.zero)
        if route.lemmas:
            lemmas = {name: self.proved[name] for name in route.lemmas}
            rest, found = Elimination(self.theory, lemmas).derive(claimed)
            cause = "no combination of those lemmas that gives it was found"
            return _WrongRoute(cause, tidy(rest)) if rest else found
        premises = [(use, premise(self.theory, use, self.proved)) for use in route.uses]
        total: Expression = {}
        for use, zero in premises:
            add_to(total, zero.items(), use.coefficient)
        # Moving terms across or dividing through needs no mention, so allow any common factor.
        ratios = [divide(c, total[term]) for term, c in claimed.items() if term in total]
        factor = max(dict.fromkeys(ratios), key=ratios.count, default=1)
        if rest := difference(claimed, {term: factor * c for term, c in total.items()}):
            return _WrongRoute("it gives another equation", tidy(rest))
        return [replace(u, coefficient=factor * u.coefficient) for u, zero in premises if zero]

    def _false(
        self, claim: Claim, equation: Equation, known: "Countermodel | None" = None
    ) -> Finding:
        from ncca_prove.symbolic.refutation.countermodel import find_countermodel
        from ncca_prove.symbolic.refutation.repair import repair, simplest

        countermodel = known or find_countermodel(self.theory, equation)
        finding = Finding(claim, Verdict.REFUTED, countermodel=countermodel)
        if countermodel is None:
            reason = "it does not follow from the balances, but no closed countermodel was found"
            finding = Finding(claim, Verdict.UNDECIDED, reason=reason)
        try:
            off_by = simplest(self.theory, equation.zero)
            mended = repair(self.theory, equation, off_by)
            self.aside(Equation(equation.zero, off_by))
            self.aside(mended.equation)
        except Undecided:
            return finding
        return replace(finding, difference=off_by, repair=mended)

    def _form(self, claim: Claim, form: Form) -> Finding:
        from ncca_prove.symbolic.refutation.leak import find_leak

        # Functions are arbitrary here. What a let says about one is a further assumption.
        terms = [term for equation in form.equations for term in equation.terms]
        defined = tuple(d.equation for d in self.theory.definitions_behind(terms))
        fuller = replace(form, assumptions=form.assumptions + defined)
        for attempt in [form, fuller] if defined else [form]:
            if (uses := prove_sufficient(self.theory.lattice, attempt)) is not None:
                step = Sufficiency(claim.name, attempt, uses)
                warning = _VACUOUS if is_contradictory(attempt) else ""
                return Finding(claim, Verdict.PROVED, step=step, warning=warning)
        if leak := find_leak(self.theory, fuller):
            return Finding(claim, Verdict.REFUTED, leak=leak)
        reason = "the total change does not cancel, but no closed rule that leaks was found"
        return Finding(claim, Verdict.UNDECIDED, reason=reason)


@dataclass(frozen=True)
class _WrongRoute:
    cause: str
    leaves: Expression
