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
    Pictures,
    Values,
    brief,
    heading,
    paragraph,
)
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.prose import strong
from ncca_prove.report.words import invariants as words
from ncca_prove.report.words.invariants import SHOWN_TERMS, SHOWN_VECTORS
from ncca_prove.report.words.rules import engine_names, noted, setting, state_set
from ncca_prove.report.words.witness import cells_json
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
        {"cells": cells_json(rule.lattice, dict(cells)), "weight": weight}
        for cells, weight in law.terms
    ]
    extra = {"order": law.order} if law.order else {}
    return {"sign": law.sign, "terms": terms, **extra}


def invariants_document(findings: Invariants) -> Document:
    """Each law in words or as a picture, and each weighting as a list to give to `--weights`."""
    rule, facts = findings.rule, setting(findings.rule)
    if findings.period and max(findings.period) > 1:
        facts.append(("period", words.size_text(findings.period)))
    facts += [("decided by", engine_names(findings.engines)), *noted(rule.notes)]
    top = heading(findings.verdict, f"{rule.name} {words.claim(findings)}.", facts)
    found = _weightings(findings) if findings.laws is None else _laws(findings, findings.laws)
    return Document(f"The conservation laws of {rule.name}", [top, found])


def _weightings(findings: Invariants) -> Iterator[Content]:
    rule, basis, modulus = findings.rule, findings.basis, findings.modulus
    names = [f"w{i + 1}" for i in range(len(basis))]
    rows = [
        (name, _vector(rule.states, w, modulus))
        for name, w in zip(names[:SHOWN_VECTORS], basis, strict=False)
    ]
    yield paragraph(Facts(rows), _left_out(len(basis) - len(rows)))
    for weights, coordinates in findings.combinations[:SHOWN_VECTORS]:
        formula = words.signed_sum(zip(coordinates, names, strict=True))
        title = f"The count that is orthogonal to the momenta is {formula}:"
        yield paragraph(title, _vector(rule.states, weights, None))
    if basis:
        kind = f"weighting modulo {modulus}" if modulus else "integer weighting"
        yield f"Every conserved {kind} is a constant plus {_combination(names)}."
    yield brief(_closed_set(rule, closed) for closed in findings.closed_sets)
    window = quick_window(rule)
    wider = (
        f"--window {words.size_text(window)} finds laws on patterns of cells, " if window else ""
    )
    yield brief(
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
        yield brief("Constants are trivial, and so is a density minus one of its own translates.")
        return
    modulo, names = f", modulo {findings.modulus}" * bool(findings.modulus), words.law_names(laws)
    for sign, title in ((1, "Conserved totals"), (-1, "Totals that change sign at every step")):
        if group := [law for law in laws if law.sign == sign]:
            rows = [(name, _law(law, findings)) for name, law in words.shown_laws(group)]
            yield paragraph(f"{title}{modulo}:", Facts(rows), _left_out(len(group) - len(rows)))
    for weights, _ in findings.combinations[:SHOWN_VECTORS]:
        count = words.meaning(dict(zip(findings.rule.states, weights, strict=True)))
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


def _law(law: Law, findings: Invariants) -> Iterator[Content]:
    rule = findings.rule
    if lines := words.law_lines(law, rule):
        yield Values(list(map(strong, lines)))
    else:
        panels = []
        for term in law.terms[:SHOWN_TERMS]:
            place = words.term_place(term, law.period)
            title = f"{term.weight:+} for each" + f" from {place}" * bool(place)
            named = frozenset(dict(term.cells))
            panels.append(Panel(title, rule.lattice, words.term_labels(term, rule), named))
        yield Pictures(panels), words.more_terms(law).strip()
    yield f"of order {law.order}" * (law.order != findings.modulus)


def _key(rule: Rule, laws: Sequence[Law]) -> str:
    """The notation that these laws use."""
    wide = [law for law in laws if not law.is_on_single_cells]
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


def _vector(states: States, weights: Sequence[int], modulus: int | None) -> Values:
    meaning = words.meaning(dict(zip(states, weights, strict=True)))
    meaning += " (like a momentum)" * (sum(weights) == 0)
    if modulus and order(weights, modulus) < modulus:
        meaning += f" (of order {order(weights, modulus)})"
    listed = [",".join(map(str, weights))] if len(states) <= SHOWN_STATES else []
    return Values([strong(meaning), *listed])
