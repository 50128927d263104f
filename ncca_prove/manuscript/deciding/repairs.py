"""The smallest edit that makes a refuted formula true, in words."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations, islice
from typing import NamedTuple

from ncca_prove.manuscript.deciding import finite
from ncca_prove.manuscript.deciding.decision import decided
from ncca_prove.manuscript.deciding.problems import Outcome, Problem
from ncca_prove.manuscript.meaning.scope import Scope
from ncca_prove.manuscript.meaning.sequences import Needs
from ncca_prove.manuscript.meaning.values import linear, minus
from ncca_prove.manuscript.tex.parser import parse
from ncca_prove.manuscript.tex.symbols import shown
from ncca_prove.manuscript.tex.tree import Node, Unread, links
from ncca_prove.runtime.errors import InputError, Undecided
from ncca_prove.runtime.verdict import Verdict

MAX_WORK = 60_000
"""Edits that are tried, times the formula's length in tokens."""
MAX_TRIALS = 25
"""Edits that escape every counterexample so far, and are decided in full."""
_OPPOSITES = {
    "min": "max",
    "max": "min",
    "≤": "≥",
    "≥": "≤",
    "<": "≤",
    ">": "≥",
    "∧": "∨",
    "∨": "∧",
}


class Edit(NamedTuple):
    words: str
    texts: list[str]


def smallest_edit(texts: Sequence[str], link: int, scope: Scope, refuted: Outcome) -> Edit | None:
    """Of one link of a chain. It must leave a claim that says something."""
    known, trials = [refuted], 0
    for edit in islice(
        _edits(list(texts), links(parse(texts))[link], refuted), MAX_WORK // len(texts)
    ):
        with suppress(Unread, IndexError):
            claim = links(parse(edit.texts))[link]
            if any(_still_fails(claim, scope, outcome) for outcome in known):
                continue
            if (trials := trials + 1) > MAX_TRIALS:
                return None
            outcome = decided(claim, scope)
            if outcome.verdict == Verdict.REFUTED:
                known.append(outcome)
            elif outcome.problem and not _is_empty(outcome.problem):
                return edit
    return None


def _still_fails(claim: Node, scope: Scope, refuted: Outcome) -> bool:
    with suppress(Needs, Undecided, InputError):
        if found := refuted.counterexample:
            problem = Problem(claim, scope, found.parameters)
            if _is_empty(problem):
                return True
            if {*problem.variables} <= {*found.assignment}:
                cases = [found.assignment]
                return bool(finite.failure(problem, found, refuted.states, problem.goal, cases))
    return False


def _is_empty(problem: Problem) -> bool:
    """Whether its two sides are the same as they are written."""
    sides = problem.claim.children if problem.claim.signs else ()
    is_same = problem.sides and linear(minus(*problem.sides)) == {} and problem.expansion.rule
    return bool(is_same) or len(set(sides)) < len(sides)


def _edits(texts: list[str], claim: Node, refuted: Outcome) -> Iterator[Edit]:
    """The likeliest slips first."""
    nodes = [node for node in claim.walk() if node.end > node.start]
    calls = [
        n for n in nodes if n.kind in ("call", "operation") or (n.kind == "name" and n.children)
    ]

    def said(node: Node) -> str:
        return shown(texts[node.start : node.end])

    def where(at: int) -> str:
        inside = [call for call in calls if call.start <= at < call.end]
        return f", in {said(inside[0])}" if inside else ""

    def put(at: int, new: str, end: int | None = None) -> list[str]:
        return [*texts[:at], *new.split(), *texts[at + 1 if end is None else end :]]

    terms = [
        (side, term, i, node)
        for side in claim.children
        for node in (side, *(n for n in side.walk() if n.kind == "sum" and n is not side))
        for i, term in enumerate(node.children if node.kind == "sum" else (node,))
    ]
    found = refuted.counterexample
    if found and claim.signs and not claim.children[-1].names and found.left is not None:
        last = claim.children[-1]
        yield Edit(
            f"{found.left}, not {said(last)}", put(last.start, " ".join(str(found.left)), last.end)
        )
    for side, term, i, parent in terms:
        at = next(
            at for at in range(term.start, term.end) if texts[at] not in ("&", "\\\\", "\\quad")
        )
        bare = said(term).lstrip("+− ")
        is_last = parent is claim.children[-1] and i and i == len(parent.children) - 1
        words = (
            "the sign of the last term"
            if is_last
            else f"the sign of {bare}{where(at - 1) if parent is not side else ''}"
        )
        if term.kind == "minus":
            yield Edit(words, put(at, "+" * (i > 0)))
        elif i and "+" in texts[parent.children[i - 1].end : at + 1]:
            yield Edit(words, put(texts.index("+", parent.children[i - 1].end), "-"))
        elif not i:
            yield Edit(words, put(at, "-", at))
    cells = [(call, _cells(call, texts)) for call in nodes if call.kind == "call"]
    for call, spans in cells:
        for (a, b), (c, d) in combinations(spans, 2):
            if texts[a:b] != texts[c:d]:
                swapped = [*texts[:a], *texts[c:d], *texts[b:c], *texts[a:b], *texts[d:]]
                if {*texts[a:b], *texts[c:d]} & {*"0123456789q"}:
                    new = shown(swapped[call.start : call.end])
                    yield Edit(f"{new}, not {said(call)}", swapped)
                else:
                    yield Edit(
                        f"swap {shown(texts[a:b])} and {shown(texts[c:d])}, in {said(call)}",
                        swapped,
                    )
    for at in range(claim.start, claim.end):
        if other := _OPPOSITES.get(texts[at]):
            yield Edit(f"{other}, not {texts[at]}{where(at)}", put(at, other))
    in_words = {at for _, spans in cells for a, b in spans if b - a == 1 for at in (a,)}
    numerals = [
        n for n in nodes if n.kind == "number" and n.text.isdecimal() and n.start not in in_words
    ]
    for step in (-1, 1, -2, 2, -3, 3):
        for node in numerals:
            if (value := int(node.text) + step) >= 0:
                yield Edit(
                    f"{value}, not {node.text}{where(node.start)}",
                    put(node.start, " ".join(str(value)), node.end),
                )
    letters = dict.fromkeys(texts[at] for at in in_words)
    letters |= (
        dict.fromkeys(n.text for n in nodes if n.is_letter and n.text in found.assignment)
        if found
        else {}
    )
    for at in range(claim.start, claim.end):
        for other in (
            letters if texts[at] in letters and (at in in_words or not texts[at].isdigit()) else ()
        ):
            if other != texts[at]:
                yield Edit(f"{other}, not {texts[at]}{where(at)}", put(at, other))
    for _, term, i, parent in terms:
        if parent.kind == "sum":
            start = parent.children[i - 1].end if i else term.start
            yield Edit(f"leave out {said(term).lstrip('+− ')}", put(start, "", term.end))
    ends = [index for n in nodes if n.kind == "name" for index in n.children if index.names]
    for index in ends + [
        n.children[1] for n in nodes if n.kind in ("big", "run") and n.children[1].names
    ]:
        for more in ("- 1", "+ 1"):
            words = f"{said(index)} {more.replace('-', '−')}, not {said(index)}{where(index.start)}"
            yield Edit(words, put(index.end, more, index.end))


def _cells(call: Node, texts: Sequence[str]) -> list[tuple[int, int]]:
    """Where each argument is, even if they are run together."""
    given = call.arguments
    given = given[0].children if len(given) == 1 and given[0].kind in ("word", "matrix") else given
    spans = []
    for each in given:
        places = [
            at for at in range(each.start, each.end) if texts[at] not in ("&", "\\\\", "\\quad")
        ]
        is_word = each.kind == "number" and (
            len(call.arguments) == 1 and call.arguments[0].kind != "matrix"
        )
        if each.kind != "dots" and places:
            spans += [(at, at + 1) for at in places] if is_word else [(places[0], places[-1] + 1)]
    return spans
