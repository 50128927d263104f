"""A manuscript from its text to its findings."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ncca_prove.formats.tables.input_order import input_names
from ncca_prove.manuscript.deciding.identities import plain, theory_of
from ncca_prove.manuscript.deciding.judgement import Judgement, judged, symmetry_needed
from ncca_prove.manuscript.deciding.problems import Identity, Outcome, Problem
from ncca_prove.manuscript.deciding.repairs import smallest_edit
from ncca_prove.manuscript.findings import Guess, ManuscriptCheck, Reviewed
from ncca_prove.manuscript.meaning.scope import Subject
from ncca_prove.manuscript.meaning.settings import Setting
from ncca_prove.manuscript.meaning.statements import Assertion, Census, Statement
from ncca_prove.manuscript.reading.reader import read_manuscript
from ncca_prove.manuscript.tex.outline import outline
from ncca_prove.manuscript.tex.sources import Sources
from ncca_prove.manuscript.tex.symbols import shown
from ncca_prove.manuscript.tex.tokens import expanded_tokens
from ncca_prove.manuscript.tex.tree import Unread
from ncca_prove.rules.states import format_states
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import InputError, Undecided
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.script.checker import Checker, concluded
from ncca_prove.script.findings import Finding
from ncca_prove.script.reader import MAX_NAME_LENGTH
from ncca_prove.script.statements import Claim, Section
from ncca_prove.symbolic.terms import Equation

REPAIR_SECONDS = 10
_INSIST = "; write % ncca: check to insist"


def check_manuscript(
    text: str, name: str, setting: Setting, folder: Path | None
) -> ManuscriptCheck:
    """Files that it inputs are sought in the folder."""
    sources = Sources(name, folder)
    try:
        tokens = expanded_tokens(sources.counted(text), sources.opened)
        statements = read_manuscript(outline(tokens), setting)
    except InputError as error:
        if error.file or not error.line:
            raise
        raise InputError(error.args[0], *sources.place(error.line)) from None
    review = _Review(sources)
    found = tuple(each for statement in statements if (each := review.of(statement)))
    marks = {each.mark for each in found if not each.is_excused}
    verdict = Verdict.PROVED if marks - {"assumed"} == {"proved"} else Verdict.UNDECIDED
    script = concluded(name, list(review.checkers.values()))
    return ManuscriptCheck(
        name,
        Verdict.REFUTED if "refuted" in marks else verdict,
        script.sections,
        script.certificate,
        statements=found,
        files=tuple(sources.wanted),
    )


class _Review:
    def __init__(self, sources: Sources) -> None:
        self.sources = sources
        self.checkers: dict[object, Checker] = {}
        self.names: Counter[str] = Counter()
        self.refuted: set[Statement] = set()

    def of(self, statement: Statement) -> Reviewed | None:
        if self.refuted & {*statement.needs}:
            return None
        place = statement.place
        file, line = self.sources.place(place.line)
        found = Reviewed("skipped", "", file, line, statement.text, place.label, place.number)
        found = plain_one = replace(
            found, name=self._name(statement), is_excused=statement.is_excused
        )
        if statement.role == "skipped":
            return replace(found, reason=self._placed(statement.reason))
        if statement.role != "claim":
            return replace(found, mark="assumed", reason=statement.role)
        try:
            found = self._claim(found, statement, judged(statement))
        except (Unread, InputError) as error:
            found = replace(found, reason=str(error.args[0]))
        except Undecided as error:
            found = replace(found, mark="undecided", reason=str(error))
        if statement.otherwise and found.mark not in ("proved", "checked"):
            return replace(plain_one, mark="assumed", reason=statement.otherwise)
        if found.mark == "refuted":
            self.refuted.add(statement)
        return replace(found, reason=self._placed(found.reason), about=self._placed(found.about))

    def _where(self, line: int) -> str:
        file, own = self.sources.place(line)
        return str(own) if file == self.sources.names[0] else f"{own} of {Path(file).name}"

    def _placed(self, words: str) -> str:
        return re.sub(r"line @(\d{1,12})", lambda line: f"line {self._where(int(line[1]))}", words)

    def _name(self, statement: Statement) -> str:
        """Those that would share a name are numbered."""
        place = statement.place
        stem = (place.label or place.owner or f"line {self._where(place.line)}")[
            : MAX_NAME_LENGTH - 40
        ]
        if statement.role != "claim":
            return stem
        stem += ", converse" * bool(statement.needs)
        self.names[stem] += 1
        return stem + f" ({self.names[stem]})" * (self.names[stem] > 1)

    def _claim(self, found: Reviewed, statement: Statement, judgement: Judgement) -> Reviewed:
        outcome, part, doubt = judgement
        found = _in_setting(found, outcome, part)
        problem = outcome.problem
        warnings = [*statement.formula.warnings] if statement.formula else []
        if problem and problem.is_wrapped:
            warnings.append("an index that leaves the range of its sum was taken cyclically")
        is_false = outcome.verdict == Verdict.REFUTED and problem and problem.expansion.rule
        if problem and is_false and (needed := symmetry_needed(problem)):
            warnings.append(f"it holds for rules with {needed} symmetry")
        lines = dict.fromkeys(h.line for h in problem.hypotheses) if problem else {}
        found = replace(
            found, warning="; ".join(warnings), hypotheses=tuple(map(self._where, lines))
        )
        if doubt:
            return replace(found, reason=f"it is false as it is read, but {doubt}{_INSIST}")
        if outcome.checked:
            for identity in outcome.identities:
                self._checker(identity, found).aside(identity.statement)
            return replace(found, mark="checked", reason=_tried(outcome), checked=outcome.checked)
        findings = [
            self._replayed(found, identity, i) for i, identity in enumerate(outcome.identities)
        ]
        if any(finding.verdict != outcome.verdict for finding in findings):
            raise Undecided(
                next(filter(None, (finding.reason for finding in findings)), "its proof failed")
            )
        found = replace(found, mark=outcome.verdict.value, reason=outcome.how, edit=outcome.repair)
        found = replace(found, finding=findings[0] if findings else None)
        formula = statement.formula
        # One edit changes at most two terms, unless a sum or a definition repeats it.
        terms = found.finding.repair.added.terms if found.finding and found.finding.repair else []
        formula = None if formula and len(terms) > 2 and len(formula.tokens) > 100 else formula
        if (
            outcome.verdict == Verdict.REFUTED
            and formula
            and isinstance(part, Assertion)
            and statement.link is not None
        ):
            with suppress(Undecided), time_limit(REPAIR_SECONDS):
                if edit := smallest_edit(formula.texts, statement.link, part.scope, outcome):
                    found = replace(found, edit=edit.words, edited=shown(edit.texts))
        return found

    def _checker(self, identity: Identity, found: Reviewed) -> Checker:
        rule = plain(found.rule_name or "f")
        key = identity.lattice, identity.symmetry, rule
        if key not in self.checkers:
            self.checkers[key] = Checker(
                Section(theory_of(identity.lattice, identity.symmetry), rule)
            )
        return self.checkers[key]

    def _replayed(self, found: Reviewed, identity: Identity, i: int) -> Finding:
        name = found.name + f".{i + 1}" * (i > 0)
        claim = Claim(
            name,
            identity.statement,
            line=found.line,
            number=found.number,
            has_zero=identity.has_zero,
        )
        finding = self._checker(identity, found).check(claim, identity.countermodel)
        is_empty = (
            finding.repair
            and isinstance(claim.statement, Equation)
            and not finding.repair.equation.zero
        )
        return replace(finding, repair=None) if is_empty else finding


def _tried(outcome: Outcome) -> str:
    def span(values: list[int]) -> str:
        is_run = len(values) > 2 and values == list(range(values[0], values[-1] + 1))
        return f"{values[0]} to {values[-1]}" if is_run else ", ".join(map(str, values))

    tried = " and ".join(f"{letter} = {span(values)}" for letter, values in outcome.checked.items())
    return f"checked for {tried}, which is not a proof for all"


def _in_setting(found: Reviewed, outcome: Outcome, part: Assertion | Census) -> Reviewed:
    problem, scope = outcome.problem, part.scope
    if problem is None:
        return found
    subject: Subject | None = scope.get("subject")
    is_general = bool(problem.expansion.rule) or isinstance(part, Census)
    about = "every conserving rule" if problem.is_conserving else "every rule, conserving or not"
    about = (
        about
        if is_general
        else subject.words
        if subject and problem.expansion.is_about_subject
        else ""
    )
    is_fixed = not problem.parameters.keys() & outcome.checked.keys() - problem.states_node.names
    found = replace(
        found,
        about=about,
        lattice=problem.lattice if is_fixed else None,
        symmetry=problem.symmetry if is_fixed and is_general else None,
        states=outcome.states,
        countermodel=outcome.counterexample,
        rule_name=problem.expansion.rule,
    )
    return replace(found, guesses=tuple(_guesses(found, problem, is_general)))


def _guesses(found: Reviewed, problem: Problem, is_general: bool) -> Iterator[Guess]:
    given, lattice = problem.scope.given, found.lattice
    if found.about and not is_general:
        yield Guess("from here it speaks of one rule, not of all", "about all rules")
    if found.rule_name and not given.rule:
        yield Guess(f"the rule is {found.rule_name}", f"rule {plain(found.rule_name)}")
    if lattice and is_general:
        name = lattice.name.partition(" ")[0]
        if not given.lattice:
            yield Guess(f"the lattice is {name}", f"lattice {name}")
        if (
            not given.order
            and not lattice.is_line
            and found.rule_name
            and found.symmetry
            and not found.symmetry.is_full
        ):
            order = ",".join(input_names(lattice))
            yield Guess(f"the arguments are in the order {order}", f"order {order}")
    if found.symmetry and "symmetry" not in given.facts:
        name = found.symmetry.name
        yield Guess(f"the rules have {name.replace('none', 'no')} symmetry", f"symmetry {name}")
    is_stated = (
        problem.scope.get("states") is not None
        and not problem.states_node.names & problem.parameters.keys()
    )
    if (
        found.states
        and is_stated
        and "states" not in given.facts
        and (found.mark == "proved" or not problem.states_node.names)
    ):
        states = format_states(found.states)
        yield Guess(f"the states are {states}", f"states {states}")
