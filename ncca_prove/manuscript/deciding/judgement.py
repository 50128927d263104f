"""A claim to its verdict, with the care that a reading of prose needs.

It is proved in the reading that was taken. It is refuted only if it fails in the rival readings
too, and stands under no condition that was not read.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ncca_prove.manuscript.deciding.census import counted
from ncca_prove.manuscript.deciding.decision import decided
from ncca_prove.manuscript.deciding.identities import Linear
from ncca_prove.manuscript.deciding.problems import Outcome, Problem
from ncca_prove.manuscript.meaning.geometry import Order
from ncca_prove.manuscript.meaning.scope import Scope
from ncca_prove.manuscript.meaning.sequences import Needs
from ncca_prove.manuscript.meaning.statements import Assertion, Census, Statement
from ncca_prove.manuscript.tex.tree import Node, Unread, related
from ncca_prove.runtime.deadline import check_time, time_limit
from ncca_prove.runtime.errors import Undecided
from ncca_prove.runtime.verdict import Verdict

CLAIM_SECONDS = 30
"""For each claim, in each reading."""
MAX_RIVALS = 6
_USUAL_ORDERS = ("NWCES", "CNSEW", "NESWC")


class Judgement(NamedTuple):
    outcome: Outcome
    part: Assertion | Census
    """The one that the outcome is about: the first that fails, or else the first."""
    doubt: str = ""
    """Why a false one is skipped, and not refuted."""


def judged(statement: Statement) -> Judgement:
    """Raises Unread and Undecided."""
    check_time()
    found = [Judgement(_outcome(part, part.scope), part) for part in statement.parts]
    failed = [each for each in found if each.outcome.verdict == Verdict.REFUTED]
    if not failed:
        return next((each for each in found if each.outcome.checked), found[0])
    outcome, part, _ = failed[0]
    if words := [_entry(each) for each in failed if getattr(each.part, "text", "")]:
        more = f"; and {len(words) - 3} more" * (len(words) > 3)
        outcome = replace(outcome, repair="; ".join(words[:3]) + more)
    if statement.is_forced:
        return Judgement(outcome, part)
    return Judgement(outcome, part, statement.reason or _doubt(outcome, part))


def symmetry_needed(problem: Problem) -> str:
    """The weakest symmetry with which a false linear claim is true, if there is one."""
    lattice, own = problem.lattice, problem.symmetry
    is_open = lattice and not lattice.is_line and "symmetry" not in problem.scope.given.facts
    for symmetry in lattice.symmetries if lattice and own and is_open else ():
        with suppress(Unread, Needs, Undecided):
            scope = problem.scope.having({"symmetry": symmetry.name})
            is_stronger = own and symmetry.order > own.order
            if is_stronger and Linear(Problem(problem.claim, scope, problem.parameters)).proof():
                return symmetry.name
    return ""


def _entry(failed: Judgement) -> str:
    found, text = failed.outcome.counterexample, getattr(failed.part, "text", "")
    is_value = found and found.left is not None and text.startswith("the entry")
    return (
        f"{text} is {found.left}, not {found.right}"
        if found and is_value
        else f"it fails for {text}"
    )


def _outcome(part: Assertion | Census, scope: Scope) -> Outcome:
    with time_limit(CLAIM_SECONDS):
        if isinstance(part, Census):
            return counted(replace(part, scope=scope))
        outcome = decided(part.tree, scope)
    if not part.is_denied:
        return outcome
    found = outcome.counterexample
    if outcome.checked or (found and found.parameters and scope.get("states")):
        raise Unread("it is denied, and the text does not say for which values of its letters")
    if outcome.verdict == Verdict.REFUTED:
        return replace(outcome, verdict=Verdict.PROVED, how="by an example", identities=())
    return replace(outcome, verdict=Verdict.REFUTED, identities=(), repair="it does conserve")


def _doubt(outcome: Outcome, part: Assertion | Census) -> str:
    if (problem := outcome.problem) is None:
        return ""
    if problem.doubts:
        return f"it stands under a condition that is not read: {problem.doubts[0]}"
    if "≠" in problem.claim.signs and problem.variables:
        return "it may only mean that the two sides can differ"
    is_unsaid = part.scope.get("on symmetry") and part.scope.get("symmetry") is None
    if is_unsaid and problem.expansion.rule and (needed := symmetry_needed(problem)):
        return f"it holds with {needed} symmetry, and the text speaks of a symmetry"
    if isinstance(part, Assertion) and (congruence := _as_congruence(part.tree)):
        with suppress(Unread, Undecided):
            if _outcome(replace(part, tree=congruence), part.scope).verdict != Verdict.REFUTED:
                return "it holds as a congruence"
    for words, rival in _rivals(problem, part.scope):
        with suppress(Unread, Undecided):
            if _outcome(part, rival).verdict != Verdict.REFUTED:
                return f"it holds {words}"
        check_time()
    return ""


def _as_congruence(tree: Node) -> Node | None:
    """a = b mod m, with the remainder taken on both sides."""
    if tree.signs not in (["="], ["≡"]):
        return None
    left, right = tree.children
    if (right.kind, right.text) != ("operation", "mod"):
        return None
    return related(replace(right, children=(left, right.children[1])), "=", right)


def _rivals(problem: Problem, scope: Scope) -> Iterator[tuple[str, Scope]]:
    """Other readings of the text, each in words."""
    lapsed = {
        k: fact
        for k, fact in scope.lapsed.items()
        if fact.value != scope.get(k) and k[0] != "fixed"
    }
    lines = [*dict.fromkeys(fact.line for fact in reversed(lapsed.values()))]
    for line in lines[:MAX_RIVALS]:
        said = {topic: fact.value for topic, fact in lapsed.items() if fact.line == line}
        yield f"with what is said on line @{line}", scope.having(said)
    if lines[1:]:
        yield "with all that is said before it", replace(scope, facts={**scope.facts, **lapsed})
    premises = scope.each("premise")
    if freed := {k: p._replace(fixed=frozenset("q")) for k, p in premises if not p.is_clear}:
        yield "if its hypothesis is meant for all states", scope.having(freed)
    if scope.get("subject") and scope.get("general") and problem.claim.signs:
        yield "for rules in general", scope.having({"subject": None})
    if problem.expansion.may_wrap and not scope.get("cyclic"):
        yield "if its indices are cyclic", scope.having({"cyclic": True})
    is_square = problem.lattice and problem.lattice.name[:6] == "square" and problem.expansion.rule
    known: Order = scope.get(("order", 5), Order())
    is_known = scope.given.order or known.names or known.offsets or "matrix" in str(problem.claim)
    for order in _USUAL_ORDERS if is_square and not is_known else ():
        words = f"with the arguments in the order {','.join(order)}"
        yield words, scope.having({("order", 5): Order(names=tuple(order))})
