"""Each claim of a script, with its proof or the evidence against it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from ncca_prove.report.document import (
    Content,
    Facts,
    Formula,
    Headline,
    Pictures,
    Statement,
    Values,
    brief,
    detail,
    paragraph,
)
from ncca_prove.report.mathematics import Math, number
from ncca_prove.report.prose import Prose, Styled, Text, math, prose
from ncca_prove.report.words.identities import check as words
from ncca_prove.report.words.identities.formulas import Formulas, equated
from ncca_prove.report.words.identities.notation import Notation, latex_sum
from ncca_prove.report.words.identities.proof_steps import described, how
from ncca_prove.report.words.identities.proofs import Typesetter
from ncca_prove.rules.states import format_states
from ncca_prove.runtime.words import counted
from ncca_prove.script.findings import Finding, ScriptCheck, SectionFindings
from ncca_prove.symbolic.cyclic_sums import Folded, Shift, best_shift
from ncca_prove.symbolic.proof import Characterisation, Identity, Sufficiency
from ncca_prove.symbolic.terms import DELTA, Equation, Expression, Q

if TYPE_CHECKING:
    from ncca_prove.symbolic.refutation.countermodel import Countermodel

MAX_SHOWN_ROWS = 6
MAX_LISTED_ROWS = 24
"""Of a countermodel with more, only the entries that the claim reads are printed."""

Rows = Iterator[tuple[str, Content]]


@dataclass(frozen=True)
class Claims:
    """Those of one setting. The key sets its labels apart in the note."""

    script: ScriptCheck
    section: SectionFindings
    key: str

    @cached_property
    def notation(self) -> Notation:
        """For formulas in full."""
        return Notation(self.section.rule_name, {"0": "0"})

    @cached_property
    def typesetter(self) -> Typesetter:
        """For the note."""
        section = self.section
        # A certificate, unlike a script, may give a constant the name of a variable.
        constants, short = "()" * self.script.is_replay, not section.lattice.is_line
        notation = Notation(section.rule_name, {"0": "0"}, constants, short)
        formulas = Formulas(section.symmetry, notation, _shift(section))
        return Typesetter(section.lattice, formulas, self.key)

    def findings(self) -> Iterator[Content]:
        """In order."""
        for finding in self.section.findings:
            notes = [words.place_of(finding.claim)] * (self.script.skipped is not None)
            notes += [how(finding.step, self.notation)] if finding.step else []
            aside = "; ".join(filter(None, [*notes, words.expectation_of(finding)]))
            yield Headline(finding.verdict, finding.name, aside)
            yield brief(Formula(self.notation.formula(each)) for each in finding.equations)
            yield detail(paragraph(self._stated(finding)))
            yield (
                detail(Statement("proof", paragraph(self._proof(finding))))
                if finding.step
                else None
            )
            yield Facts(list(self._evidence(finding)))
            if finding.leak:
                from ncca_prove.report.words.rule.witness import step_panels

                yield detail("This rule meets every condition, and changes a total:")
                yield Pictures(step_panels(finding.leak.rule, finding.leak.witness))

    def _stated(self, finding: Finding) -> Iterator[Content]:
        typesetter, statement, step = self.typesetter, finding.claim.statement, finding.step
        if not isinstance(statement, Equation):
            form = step.form if isinstance(step, Sufficiency) else statement
            if isinstance(step, Characterisation):
                yield "A rule with this symmetry conserves number if and only if,"
            else:
                yield f"{'A' if step else 'The claim is that a'} rule conserves number if,"
            free = ", not necessarily those defined above," * bool(self.section.definitions)
            yield f"for some functions{free} and all states,", typesetter.displays(form.equations)
        elif step:
            yield prose("We have{}", typesetter.for_all(statement))
            yield typesetter.display(statement, finding.name, ".")
        else:
            # Term for term, so that a reader can compare it with the source.
            sides = (
                typesetter.formulas.write(Folded({}, s)) for s in (statement.left, statement.right)
            )
            yield prose("The claim is that{}", typesetter.for_all(statement))
            yield typesetter.displayed(equated(*sides), finding.name, ".")

    def _proof(self, finding: Finding) -> Iterator[Content]:
        match step := finding.step:
            case Characterisation():
                refs = list(map(self.typesetter.ref, step.necessity))
                yield prose(
                    "The conditions are sufficient by “{}”, and necessary by {}.",
                    step.sufficiency,
                    refs,
                )
            case Sufficiency():
                yield self.typesetter.sufficiency_proof(step)
            case Identity():
                yield self.typesetter.identity_proof(step)

    def _evidence(self, finding: Finding) -> Rows:
        notation = self.notation
        yield "why", finding.reason
        yield "warning", finding.warning
        if finding.route_leaves:
            yield "left over", Formula(notation.formula(finding.route_leaves))
        if model := finding.countermodel:
            yield "counterexample", detail("this rule conserves number, and the two sides differ.")
            shown = brief(self._rule(finding, model, MAX_SHOWN_ROWS))
            yield "rule", [shown, detail(self._rule(finding, model, MAX_LISTED_ROWS))]
            states = [math("{}={}", notation.symbol(x), s) for x, s in model.assignment.items()]
            yield "at", prose("{}", states)
            yield "sides", prose("left = {}, right = {}", number(model.left), number(model.right))
        if leak := finding.leak:
            values = [notation.value(*point, value) for point, value in leak.values.items()]
            on = f"on the states {format_states(leak.rule.states)}"
            yield "rule", prose("{}", [on, Math("q = 0"), *values, "other values 0"])
        if finding.difference:
            yield from self._repair(words.correction_of(finding))

    def _rule(self, finding: Finding, model: "Countermodel", most: int) -> Iterator[Content]:
        phrase, table = described(model.rule, self.section.symmetry)
        if len(table) > most:
            table = list(words.entries_used(self.section, finding, model).items())
            table = table if len(table) <= most else []
            phrase += "; --json gives them all" + ", and the claim reads only" * bool(table)
        yield phrase
        yield Values([self.notation.value(DELTA, *row) for row in table]) if table else None

    def _repair(self, correction: words.Correction) -> Rows:
        """What is too long to help is only counted."""
        claim, difference, repair = correction

        def size(count: int) -> str:
            return f"{counted(count, 'term')}; --json gives them"

        is_short = len(difference) <= words.MAX_SHOWN_CHANGES
        shown = Formula(self.notation.formula(difference)) if is_short else size(len(difference))
        yield "left − right", [detail("by the balances, on every conserving rule this is"), shown]
        if not repair:
            return
        if (changes := words.changes_of(repair)) > words.MAX_SHOWN_CHANGES:
            yield "repair", f"the shortest found changes {size(changes)}"
            return
        sides = {
            "left": (claim.left, repair.equation.left),
            "right": (claim.right, repair.equation.right),
        }
        for side, (before, after) in sides.items():
            terms = words.marked(before, after)
            for change, verb in (("removed", "take from"), ("added", "add to")):
                if changed := {m.term: m.coefficient for m in terms if m.change == change}:
                    yield f"{verb} {side}", brief(Formula(self.notation.formula(changed)))
        yield "repair", detail(self._corrected(sides["left"], sides["right"]))

    def _corrected(self, *sides: tuple[Expression, Expression]) -> Iterator[Content]:
        formulas = self.typesetter.formulas
        spans: list[Text] = []
        for before, after in sides:
            for i, (term, c, change) in enumerate(words.marked(before, after)):
                tex = latex_sum({term: c}, lambda each: formulas.term(formulas.notation, each))
                piece = Math("+" * (i > 0 and c > 0) + tex)
                style = {"removed": "struck", "added": "boxed"}.get(change)
                spans.append(Styled(style, piece) if style else piece)
            spans += [Math("0" * (not after)), Math("=")]
        yield "the claim is true without the terms that are struck out, and with those in boxes."
        yield Formula(Prose(tuple(spans[:-1])), ".")


def _shift(section: SectionFindings) -> Shift | None:
    """Of the neighbours in the first value of the rule whose arguments all differ."""
    sides = [s for f in section.findings if f.step for e in f.equations for s in (e.left, e.right)]
    for function, names in (term for side in sides for term in side):
        if function == DELTA and len(set(names) - {Q}) == len(names):
            neighbours = [names[i] for i in section.lattice.neighbour_indices]
            return best_shift(neighbours, section.symmetry, sides)
    return None
