"""`invariants` in the terminal and as JSON."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from rich.columns import Columns
from rich.console import Console, ConsoleOptions, Group, RenderableType
from rich.text import Text

from ncca_prove.algebra.modular import order
from ncca_prove.laws.law import Law
from ncca_prove.laws.search.closed_states import ClosedSet
from ncca_prove.laws.search.invariants import Invariants
from ncca_prove.laws.search.law_search import quick_window
from ncca_prove.report.text.cells import text_cells
from ncca_prove.report.text.console import facts, headline, indented, text
from ncca_prove.report.words import invariants as words
from ncca_prove.report.words.invariants import SHOWN_TERMS, SHOWN_VECTORS
from ncca_prove.report.words.rules import engine_names, state_set, states_of
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import States, format_states

SHOWN_STATES = 256


def invariants_json(findings: Invariants) -> dict[str, Any]:
    """The object of `--json`."""
    rule, modulus = findings.rule, findings.modulus
    data: dict[str, Any] = {
        "verdict": findings.verdict.value,
        "name": rule.name,
        "lattice": rule.lattice.name,
        "states": list(rule.states),
        "basis": list(map(list, findings.basis)),
        "combinations": [
            {"weights": list(weights), "coordinates": list(coordinates)}
            for weights, coordinates in findings.combinations
        ],
    }
    if modulus:
        data["modulus"] = modulus
        data["orders"] = [order(weights, modulus) for weights in findings.basis]
    if findings.laws is not None:
        data["window"] = findings.window and list(findings.window)
        data["period"] = list(findings.period or ())
        data["alternating"] = findings.alternating
        data["laws"] = [_law_json(law, rule) for law in findings.laws]
    if findings.staggered:
        data["staggered"] = [
            _law_json(law, rule) | {"coordinates": list(coordinates)}
            for law, coordinates in findings.staggered
        ]
    if findings.closed_sets:
        data["closed_sets"] = [
            {"states": list(closed.states), "basis": list(map(list, closed.basis))}
            for closed in findings.closed_sets
        ]
    return data | {"engines": list(findings.engines), "notes": list(rule.notes)}


def _law_json(law: Law, rule: Rule) -> dict[str, Any]:
    terms = [
        {"cells": [[*rule.lattice.coordinates(c), state] for c, state in cells], "weight": weight}
        for cells, weight in law.terms
    ]
    extra = {"order": law.order} if law.order else {}
    return {"sign": law.sign, "terms": terms, **extra}


def invariants_terminal(findings: Invariants) -> RenderableType:
    """Each law in words or as a picture, and each weighting as a list to give to `--weights`."""
    rule = findings.rule
    setting: list[tuple[str, RenderableType]] = [
        ("lattice", rule.lattice.name),
        ("states", states_of(rule)),
    ]
    if findings.period and max(findings.period) > 1:
        setting.append(("period", words.size_text(findings.period)))
    setting += [("decided by", engine_names(findings.engines)), *(("note", n) for n in rule.notes)]
    top = headline(findings.verdict, f"{rule.name} {words.claim(findings)}.")
    body = _weightings(findings) if findings.laws is None else _laws(findings, findings.laws)
    return Group(top, facts(setting), *[part for block in body for part in ("", block)])


def _weightings(findings: Invariants) -> Iterator[RenderableType]:
    rule, basis, modulus = findings.rule, findings.basis, findings.modulus
    names = [f"w{i + 1}" for i in range(len(basis))]
    if basis:
        yield _basis(rule.states, basis, modulus)
    for weights, coordinates in findings.combinations[:SHOWN_VECTORS]:
        formula = words.signed_sum(zip(coordinates, names, strict=True))
        title = text(f"The count that is orthogonal to the momenta is {formula}:")
        yield Group(title, indented(_vector(rule.states, weights, None), 6))
    if basis:
        kind = f"weighting modulo {modulus}" if modulus else "integer weighting"
        yield text(f"Every conserved {kind} is a constant plus {_combination(names)}.")
    for closed in findings.closed_sets:
        yield _closed_set(rule, closed)
    window = quick_window(rule)
    wider = (
        f"--window {words.size_text(window)} finds laws on patterns of cells, " if window else ""
    )
    yield text(
        f"This looked at single cells only, weighed alike everywhere. {wider}--period 2 lets the "
        "weights depend on the place, and --alternating adds totals that change sign at each step."
    )


def _basis(states: States, basis: Sequence[Sequence[int]], modulus: int | None) -> RenderableType:
    shown = enumerate(basis[:SHOWN_VECTORS], 1)
    table = facts([(f"w{i}", _vector(states, weights, modulus)) for i, weights in shown])
    return Group(table, *_left_out(len(basis) - SHOWN_VECTORS))


def _closed_set(rule: Rule, closed: ClosedSet) -> RenderableType:
    spoilers = tuple(sorted(set(rule.states) - set(closed.states)))
    subject = (
        f"States {state_set(spoilers)} spoil" if spoilers[1:] else f"State {spoilers[0]} spoils"
    )
    sentence = (
        f"{subject} a law. The rule never leaves the other states, and with "
        f"--states {format_states(closed.states)} it conserves:"
    )
    meanings = [words.meaning(dict(zip(closed.states, w, strict=True))) for w in closed.basis]
    shown = [indented(_Wrapped(meaning)) for meaning in meanings[:SHOWN_VECTORS]]
    return Group(_Wrapped(sentence), *shown, *_left_out(len(meanings) - SHOWN_VECTORS))


def _laws(findings: Invariants, laws: Sequence[Law]) -> Iterator[RenderableType]:
    if not laws:
        yield text("Constants are trivial, and so is a density minus one of its own translates.")
    modulo = f", modulo {findings.modulus}" * bool(findings.modulus)
    for sign, title in ((1, "Conserved totals"), (-1, "Totals that change sign at every step")):
        if group := [law for law in laws if law.sign == sign]:
            rows = [(name, _law(law, findings)) for name, law in words.shown_laws(group)]
            yield Group(text(f"{title}{modulo}:"), facts(rows), *_left_out(len(group) - len(rows)))
    for weights, _ in findings.combinations[:SHOWN_VECTORS]:
        count = words.meaning(dict(zip(findings.rule.states, weights, strict=True)))
        lead = text("Among their sums is the count that is orthogonal to the momenta:")
        yield Group(lead, indented(_Wrapped(count, "bold")))
    if findings.staggered:
        names = words.law_names(laws)
        rows = [
            (words.signed_sum(zip(coordinates, names, strict=True)), _law(law, findings))
            for law, coordinates in findings.staggered
        ]
        yield Group(text("Among their sums are these staggered weightings:"), facts(rows))
    if key := _key(findings.rule, [law for _, law in words.shown_laws(laws)]):
        yield text(key)
    if laws:
        names = words.law_names(laws)
        spans = [[name for name in names if name[0] == kind] for kind in "ca"]
        listed = ", or ".join(_combination(span) for span in spans if span)
        yield text(f"Every law of this kind is a trivial one plus {listed}.")


def _law(law: Law, findings: Invariants) -> RenderableType:
    rule, modulus = findings.rule, findings.modulus
    parts: list[RenderableType] = [_Wrapped(line, "bold") for line in words.law_lines(law, rule)]
    if not parts:
        pictures = []
        for term in law.terms[:SHOWN_TERMS]:
            labels = {cell: str(label) for cell, label in words.term_labels(term, rule).items()}
            place = words.term_place(term, law.period)
            title = text(f"{term.weight:+} for each" + f" from {place}" * bool(place), "bold")
            pictures.append(Group(title, text_cells(rule.lattice, labels, dict(term.cells))))
        parts = [Columns([*pictures, *filter(None, [words.more_terms(law)])], padding=(1, 4))]
    if law.order != modulus:
        parts.append(text(f"of order {law.order}"))
    return Group(*parts)


def _key(rule: Rule, laws: Sequence[Law]) -> str:
    """The notation that these laws use."""
    wide = [law for law in laws if not law.is_on_single_cells]
    labels = [words.term_labels(term, rule) for law in wide for term in law.terms[:SHOWN_TERMS]]
    has_sum = any("#" in line for law in wide for line in words.law_lines(law, rule))
    has_gap = any(words.ANY_STATE in box.values() for box in labels)
    parts = ["#(b) is the number of blocks b."] * has_sum
    return " ".join(parts + [f"A cell marked {words.ANY_STATE} may hold any state."] * has_gap)


def _left_out(number: int) -> list[Text]:
    return [text(f"  and {number:,} more, which --json lists")] * (number > 0)


def _combination(names: Sequence[str]) -> str:
    if len(names) == 1:
        return f"an integer multiple of {names[0]}"
    return f"a sum of integer multiples of {names[0]} {'to' if names[2:] else 'and'} {names[-1]}"


def _vector(states: States, weights: Sequence[int], modulus: int | None) -> RenderableType:
    meaning = words.meaning(dict(zip(states, weights, strict=True)))
    meaning += " (like a momentum)" * (sum(weights) == 0)
    if modulus and order(weights, modulus) < modulus:
        meaning += f" (of order {order(weights, modulus)})"
    listed = [_Wrapped(",".join(map(str, weights)))] if len(states) <= SHOWN_STATES else []
    return Group(_Wrapped(meaning, "bold"), *listed)


@dataclass(frozen=True)
class _Wrapped:
    """Text whose lines break after a blank or a comma, and so never within a number."""

    content: str
    style: str = ""

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[Text]:
        line = ""
        for piece in re.split(r"(?<= )|(?<=,)(?! )", self.content):
            if line and text(line + piece.rstrip(" ")).cell_len > options.max_width:
                yield text(line.rstrip(" "), self.style)
                line = ""
            line += piece
        yield text(line, self.style)
