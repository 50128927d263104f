"""A count or a list of rules to its verdict, by the counting engine."""

from collections.abc import Iterator
from itertools import islice

from ncca_prove.balances.rule_space import RuleSpace
from ncca_prove.counting.question import Question
from ncca_prove.counting.system import build_system
from ncca_prove.manuscript.deciding import finite
from ncca_prove.manuscript.deciding.problems import Counterexample, Outcome, Problem
from ncca_prove.manuscript.meaning.expansion import Expansion
from ncca_prove.manuscript.meaning.geometry import arity_of
from ncca_prove.manuscript.meaning.sequences import Needs
from ncca_prove.manuscript.meaning.statements import Census
from ncca_prove.manuscript.meaning.values import calls
from ncca_prove.manuscript.tex.tree import Node, Unread, numeral
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import Undecided
from ncca_prove.runtime.verdict import Verdict

MAX_LISTED = 20_000
"""Rules that are listed, to compare them with a list or to test hypotheses on each."""
MAX_TOTAL_ENTRIES = 600


def counted(census: Census) -> Outcome:
    """Raises Unread if its setting is not known, and Undecided if it takes too long."""
    scope = census.scope
    if scope.get("inputs") is None and not scope.given.lattice:
        hints = [hint.replace("plane", "square") for hint in scope.get("lattice", ())[:1]]
        scope = scope.having(
            {"inputs": next((numeral(a) for a in map(arity_of, hints) if a), None)}
        )
    try:
        problem = Problem(Node("or"), scope, {})
        expansion: Expansion = problem.expansion
        states = expansion.states()
        expansion.lattice = lattice = expansion.lattice or expansion.lattice_of(expansion.arity())
    except Needs:
        raise Unread("the text does not say for which states and inputs") from None
    symmetry = problem.symmetry = problem.symmetry or problem.symmetry_on(lattice)
    if problem.doubts and census.kind != "all":
        raise Unread(f"it stands under a condition that is not read: {problem.doubts[0]}")
    space = RuleSpace(lattice, symmetry, states)
    is_tested = census.kind == "rules" and bool(calls(*problem.truths))
    listed: list[int] = []
    if census.kind == "all":
        if (entries := symmetry.orbit_count(len(states))) > MAX_TOTAL_ENTRIES:
            raise Undecided("the number of all rules is too long to compare")
        count = len(states) ** entries
    elif calls(*problem.truths) and not is_tested:
        raise Unread("classes of rules are not counted under hypotheses")
    else:
        question = Question(build_system(space), (), census.is_reversible, census.kind == "classes")
        if census.rules or is_tested:
            if census.kind == "classes" or (not lattice.is_line and census.rules):
                raise Unread("such a list is not checked")
            listed = [wolfram_number(rule) for rule in _rules(question, problem)]
            count = len(listed)
        else:
            from ncca_prove.counting.census import count_rules

            count = count_rules(question, question.start())
    entries = symmetry.orbit_count(len(states))
    if census.is_loose and entries <= MAX_TOTAL_ENTRIES and census.count == len(states) ** entries:
        count = census.count
    if census.rules:
        repair = _difference(
            sorted({*census.rules} - {*listed}), sorted({*listed} - {*census.rules})
        )
    else:
        repair = f"{count:,}, not {census.count:,}" * (count != census.count)
    verdict = Verdict.REFUTED if repair else Verdict.PROVED
    return Outcome(verdict, "by counting", problem, states=states, repair=repair)


def _rules(question: Question, problem: Problem) -> Iterator[Rule]:
    from ncca_prove.counting.found_rules import conserving_rules

    rules = conserving_rules(question)
    for i, rule in enumerate(islice(rules, MAX_LISTED + 1)):
        if i == MAX_LISTED:
            raise Undecided(f"there are more than {MAX_LISTED:,} rules to list")
        if finite.failure(problem, Counterexample(rule, {}), question.system.space.states, 0):
            yield rule


def wolfram_number(rule: Rule) -> int:
    digits = rule.dense().ravel().tolist()
    return sum(digit * len(rule.states) ** i for i, digit in enumerate(digits))


def _difference(extra: list[int], missing: list[int]) -> str:
    def spelled(numbers: list[int]) -> str:
        more = f" and {len(numbers) - 6:,} more" * (len(numbers) > 6)
        return ", ".join(map(str, numbers[:6])) + more

    if extra and missing:
        return f"{spelled(missing)}, not {spelled(extra)}"
    return f"remove {spelled(extra)}" if extra else f"add {spelled(missing)}" * bool(missing)
