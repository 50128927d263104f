"""Each claim of a script to its verdict. Proofs count only once the kernel has replayed them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ncca_prove.algebra.linear import add_to, difference, divide
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import Undecided, located, quoted
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.script.findings import Finding, ScriptCheck, SectionFindings
from ncca_prove.script.statements import Claim, Reading, Route, Section
from ncca_prove.symbolic.certificate import certify
from ncca_prove.symbolic.proof import Identity, StepUse, Sufficiency, Use
from ncca_prove.symbolic.refutation.small_states import is_contradictory
from ncca_prove.symbolic.sufficiency import prove_sufficient
from ncca_prove.symbolic.terms import Equation, Expression, Form, tidy

_VACUOUS = "no functions meet these assumptions on the states 0 and 1, so it may say nothing"


def check_reading(name: str, reading: Reading) -> ScriptCheck:
    """Decide every claim, then certify all that were proved."""
    found, proofs, asides = [], [], []
    for section in reading.sections:
        checker = _Checker(section)
        findings = []
        for claim in section.claims:
            with located(name, claim.line):
                finding = checker.check(claim)
            if reading.skipped is not None and finding.repair and not finding.repair.equation.zero:
                # No author wants 0 = 0. Programs rely on the repair in a script's JSON.
                finding = replace(finding, repair=None)
            findings.append(replace(finding, warning=finding.warning or claim.warning))
        theory = section.theory
        if steps := [finding.step for finding in findings if finding.step]:
            proofs.append(theory.proof(steps, [step.name for step in steps]))
        if checker.asides:
            asides.append(theory.proof(checker.asides, [step.name for step in checker.asides]))
        definitions = tuple(theory.definitions.values())
        found.append(
            SectionFindings(
                theory.lattice, theory.symmetry, section.rule_name, definitions, tuple(findings)
            )
        )
    with located(name):
        if asides:
            certify(asides)
        return ScriptCheck.of(name, found, certify(proofs) if proofs else None, reading)


class _Checker:
    def __init__(self, section: Section) -> None:
        self.theory = section.theory
        self.proved: dict[str, Expression] = {}
        self.asides: list[Identity] = []
        """Other things that the report calls true, such as repairs. The kernel replays them too."""

    def check(self, claim: Claim) -> Finding:
        try:
            check_time()
            if isinstance(claim.statement, Form):
                return self._form(claim, claim.statement)
            return self._identity(claim, claim.statement)
        except Undecided as error:
            return Finding(claim, Verdict.UNDECIDED, reason=str(error))

    def _identity(self, claim: Claim, equation: Equation) -> Finding:
        if claim.route is None:
            rest, uses = self.theory.reduce(equation.zero)
            return self._false(claim, equation) if rest else self._proved(claim, equation, uses)
        outcome = self._follow(claim.route, equation)
        if not isinstance(outcome, _WrongRoute):
            return self._proved(claim, equation, outcome)
        if self.theory.residue(equation.zero):
            return self._false(claim, equation)
        self._aside(equation)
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

    def _false(self, claim: Claim, equation: Equation) -> Finding:
        from ncca_prove.symbolic.refutation.countermodel import find_countermodel
        from ncca_prove.symbolic.refutation.repair import repair, simplest

        countermodel = find_countermodel(self.theory, equation)
        finding = Finding(claim, Verdict.REFUTED, countermodel=countermodel)
        if countermodel is None:
            reason = "it does not follow from the balances, but no closed countermodel was found"
            finding = Finding(claim, Verdict.UNDECIDED, reason=reason)
        try:
            off_by = simplest(self.theory, equation.zero)
            mended = repair(self.theory, equation, off_by)
            self._aside(Equation(equation.zero, off_by))
            self._aside(mended.equation)
        except Undecided:
            return finding
        return replace(finding, difference=off_by, repair=mended)

    def _aside(self, equation: Equation) -> None:
        uses = self.theory.reduce(equation.zero)[1]
        self.asides.append(Identity(f"aside {len(self.asides) + 1}", equation, uses))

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
