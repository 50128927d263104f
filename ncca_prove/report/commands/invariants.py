"""What `invariants` says."""

from collections.abc import Iterator, Sequence
from typing import Any

from ncca_prove.algebra.modular import order
from ncca_prove.laws.law import Law
from ncca_prove.laws.search.closed_states import ClosedSet
from ncca_prove.laws.search.invariants import Invariants
from ncca_prove.laws.search.law_search import quick_window
from ncca_prove.report.document import (
    Content,
    Document,
    Facts,
    Formula,
    Pictures,
    Values,
    brief,
    detail,
    heading,
    paragraph,
)
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.prose import strong
from ncca_prove.report.words.conservation.reasons import brief_moves, currents_json, proved_law
from ncca_prove.report.words.invariants import sentences as words
from ncca_prove.report.words.invariants.sentences import SHOWN_TERMS, SHOWN_VECTORS
from ncca_prove.report.words.invariants.totals import as_printed, as_total, weighting_total
from ncca_prove.report.words.rule.rules import (
    engine_names,
    noted,
    setting,
    state_json,
    state_set,
    states_json,
)
from ncca_prove.report.words.rule.witness import cells_json
from ncca_prove.report.words.rule.written import Typist
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import format_states

SHOWN_STATES = 256
DRAWN_LAWS = 3
SHOWN_LETTERS = 300
"""Of a formula to give to `--total`."""


def invariants_json(findings: Invariants) -> dict[str, Any]:
    """The object of `--json`."""
    rule, modulus = findings.rule, findings.modulus
    data: dict[str, Any] = {
        "verdict": findings.verdict.value,
        "name": rule.name,
        "lattice": rule.lattice.name,
        "states": states_json(rule),
        "basis": list(map(list, findings.basis)),
        "totals": [weighting_total(weights, rule) for weights in findings.basis],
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
        data["laws"] = [
            _law_json(law, rule)
            | ({} if findings.is_scan else currents_json(rule, findings.explanations[i]))
            for i, law in enumerate(findings.laws)
        ]
    if findings.staggered:
        data["staggered"] = [
            _law_json(law, rule) | {"coordinates": list(coordinates)}
            for law, coordinates in findings.staggered
        ]
    if findings.closed_sets:
        data["closed_sets"] = [
            {
                "states": [state_json(rule, s) for s in closed.states],
                "basis": list(map(list, closed.basis)),
            }
            for closed in findings.closed_sets
        ]
    return data | {"engines": list(findings.engines), "notes": list(rule.notes)}


def _law_json(law: Law, rule: Rule) -> dict[str, Any]:
    terms = [
        {
            "cells": cells_json(rule.lattice, {cell: state_json(rule, s) for cell, s in cells}),
            "weight": weight,
        }
        for cells, weight in law.terms
    ]
    extra = {"order": law.order} if law.order else {}
    return {"sign": law.sign, "terms": terms, "total": as_total(law, rule), **extra}


def invariants_document(findings: Invariants) -> Document:
    """Each law in words or as a picture, and each weighting as a list to give to `--weights`."""
    rule, facts = findings.rule, setting(findings.rule)
    if findings.period and max(findings.period) > 1:
        facts.append(("period", words.size_text(findings.period)))
    facts += [("decided by", engine_names(findings.engines)), *noted(rule.notes)]
    top = heading(findings.verdict, f"{rule.name} {words.claim(findings)}.", facts)
    found = _weightings(findings) if findings.laws is None else _laws(findings, findings.laws)
    return Document(
        f"The conservation laws of {rule.name}", [top, brief(found), detail(_note(findings))]
    )


def _note(findings: Invariants) -> Iterator[Content]:
    from ncca_prove.report.words.invariants.note import invariants_note

    rule, laws = findings.rule, findings.laws
    if laws is None:
        shown = enumerate(findings.basis[:SHOWN_VECTORS], 1)
        rows = [(f"w{i}", _vector(rule, weights, findings.modulus)) for i, weights in shown]
    else:
        rows = [(name, _law(law, findings)) for name, law in words.shown_laws(laws)]
    key = _key(rule, [law for _, law in words.shown_laws(laws or ())])
    yield invariants_note(findings, [Facts(rows), key])


def _weightings(findings: Invariants) -> Iterator[Content]:
    rule, basis, modulus = findings.rule, findings.basis, findings.modulus
    names = [f"w{i + 1}" for i in range(len(basis))]
    rows = [
        (name, _vector(rule, w, modulus))
        for name, w in zip(names[:SHOWN_VECTORS], basis, strict=False)
    ]
    yield paragraph(Facts(rows), _left_out(len(basis) - len(rows)))
    for weights, coordinates in findings.combinations[:SHOWN_VECTORS]:
        formula = words.signed_sum(zip(coordinates, names, strict=True))
        title = f"The count that is orthogonal to the momenta is {formula}:"
        yield paragraph(title, _vector(rule, weights, None))
    if basis:
        kind = f"weighting modulo {modulus}" if modulus else "integer weighting"
        yield f"Every conserved {kind} is a constant plus {_combination(names)}."
    yield (_closed_set(rule, each) for each in findings.closed_sets if not words.is_packed(rule))
    if not rule.lattice.is_periodic:
        return
    window = quick_window(rule)
    wider = (
        f"--window {words.size_text(window)} finds laws on patterns of cells, " if window else ""
    )
    yield (
        f"This looked at single cells only, weighed alike everywhere. {wider}--period 2 lets the "
        "weights depend on the place, and --alternating adds totals that change sign at each step."
    )


def _closed_set(rule: Rule, closed: ClosedSet) -> Content:
    spoilers = tuple(sorted(set(rule.states) - set(closed.states)))
    subject = (
        f"States {state_set(spoilers)} spoil" if spoilers[1:] else f"State {spoilers[0]} spoils"
    )
    meanings = [words.meaning(dict(zip(closed.states, w, strict=True))) for w in closed.basis]
    return paragraph(
        f"{subject} a law. The rule never leaves the other states, and with "
        f"--states {format_states(closed.states)} it conserves:",
        Values(meanings[:SHOWN_VECTORS]),
        _left_out(len(meanings) - SHOWN_VECTORS),
    )


def _laws(findings: Invariants, laws: Sequence[Law]) -> Iterator[Content]:
    if not laws:
        yield "Constants are trivial, and so is a density minus one of its own translates."
        return
    modulo, names = f", modulo {findings.modulus}" * bool(findings.modulus), words.law_names(laws)
    for sign, title in ((1, "Conserved totals"), (-1, "Totals that change sign at every step")):
        if group := [law for law in laws if law.sign == sign]:
            rows = [(name, _law(law, findings)) for name, law in words.shown_laws(group)]
            yield paragraph(f"{title}{modulo}:", Facts(rows), _left_out(len(group) - len(rows)))
    for weights, _ in findings.combinations[:SHOWN_VECTORS]:
        count = words.weighting(weights, findings.rule)
        lead = "Among their sums is the count that is orthogonal to the momenta:"
        yield paragraph(lead, Values([strong(count)]))
    if findings.staggered:
        rows = [
            (words.signed_sum(zip(coordinates, names, strict=True)), _law(law, findings))
            for law, coordinates in findings.staggered
        ]
        yield paragraph("Among their sums are these staggered weightings:", Facts(rows))
    yield _key(findings.rule, [law for _, law in words.shown_laws(laws)])
    spans = [[name for name in names if name[0] == kind] for kind in "ca"]
    listed = ", or ".join(_combination(span) for span in spans if span)
    yield f"Every law of this kind is a trivial one plus {listed}."
    for name, law in words.shown_laws(laws)[:DRAWN_LAWS]:
        printed = as_printed(law, findings.rule)
        yield brief_moves(name, proved_law(findings.rule, printed, findings.seconds_left))


def _law(law: Law, findings: Invariants) -> Iterator[Content]:
    rule, total = findings.rule, as_total(law, findings.rule)
    if total and words.is_packed(rule):
        yield _density(rule, total)
    elif lines := words.law_lines(law, rule):
        yield Values(list(map(strong, lines)))
    else:
        panels = []
        for term in law.terms[:SHOWN_TERMS]:
            place = words.term_place(term, law.period)
            title = f"{term.weight:+} for each" + f" from {place}" * bool(place)
            named = frozenset(dict(term.cells))
            panels.append(Panel(title, rule.lattice, words.term_labels(term, rule), named))
        yield Pictures(panels), words.more_terms(law).strip()
    if total and not words.is_packed(rule) and len(total) <= SHOWN_LETTERS:
        yield brief(Values([f'--total "{total}"'])), detail(_density(rule, total))
    yield f"of order {law.order}" * (law.order != findings.modulus)


def _density(rule: Rule, total: str) -> Content:
    """The terminal's can be pasted."""
    shown = total if len(total) <= SHOWN_LETTERS else "a long formula, which --json gives"
    return brief(Values([strong(shown)])), detail(Formula(Typist(rule.labels.fields).value(total)))


def _key(rule: Rule, laws: Sequence[Law]) -> str:
    """The notation that these laws use."""
    wide = [law for law in laws if not (law.is_on_single_cells or words.is_packed(rule))]
    labels = [words.term_labels(term, rule) for law in wide for term in law.terms[:SHOWN_TERMS]]
    has_sum = any("#" in line for law in wide for line in words.law_lines(law, rule))
    has_gap = any(words.ANY_STATE in box.values() for box in labels)
    parts = ["#(b) is the number of blocks b."] * has_sum
    return " ".join(parts + [f"A cell marked {words.ANY_STATE} may hold any state."] * has_gap)


def _left_out(number: int) -> str:
    return f"and {number:,} more, which --json lists" * (number > 0)


def _combination(names: Sequence[str]) -> str:
    if len(names) == 1:
        return f"an integer multiple of {names[0]}"
    return f"a sum of integer multiples of {names[0]} {'to' if names[2:] else 'and'} {names[-1]}"


def _vector(rule: Rule, weights: Sequence[int], modulus: int | None) -> Content:
    if words.is_packed(rule) and (total := weighting_total(weights, rule)):
        return _density(rule, total)
    states, meaning = rule.states, words.weighting(weights, rule)
    meaning += " (like a momentum)" * (sum(weights) == 0)
    if modulus and order(weights, modulus) < modulus:
        meaning += f" (of order {order(weights, modulus)})"
    listed = [",".join(map(str, weights))] if len(states) <= SHOWN_STATES else []
    return Values([strong(meaning), *listed])
