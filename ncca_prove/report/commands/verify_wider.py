"""What `verify` says with `--mean` or `--never`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ncca_prove.laws.currents.channels import Values as Amounts
from ncca_prove.laws.decision import Verification
from ncca_prove.laws.monotone.tori import TorusStep
from ncca_prove.laws.witness import MeanWitness
from ncca_prove.report.commands.verify import (
    definitions,
    facts,
    for_each,
    quantity,
    subject_json,
    with_each_json,
)
from ncca_prove.report.document import (
    Content,
    Document,
    Formula,
    Pictures,
    Statement,
    brief,
    detail,
    heading,
    paragraph,
)
from ncca_prove.report.mathematics import Math
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.prose import prose
from ncca_prove.report.words.conservation import balances
from ncca_prove.report.words.conservation.currents import ANY_STATE
from ncca_prove.report.words.conservation.reasons import reason
from ncca_prove.report.words.rule import rules
from ncca_prove.report.words.rule.definitions import definition
from ncca_prove.report.words.rule.rules import proposition
from ncca_prove.report.words.rule.witness import by_field, cells_json, frames_shown
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.words import counted
from ncca_prove.space.lattice import Cell, Shape

SHOWN_CELLS = 400
_IN_A_ROW = 3


def wider_json(findings: Verification) -> dict[str, Any]:
    """The object of `--json`."""
    rule, law, data = findings.rule, findings.law, subject_json(findings)
    data |= {"mean": True} if law.in_mean else {"never": law.never}
    if step := findings.torus:
        data["torus"] = {
            "size": list(step.torus.size),
            "before": _laid_out(rule, step, step.before, with_coins=True),
            "after": _laid_out(rule, step, step.after),
            "change": step.change,
        } | ({"step": step.time} if step.time else {})
    elif witness := findings.witness:
        states = {cell: rules.state_json(rule, state) for cell, state in witness.before.items()}
        data["witness"] = {
            "background": rules.state_json(rule, witness.background),
            "cells": cells_json(rule.lattice, states),
            "change": str(witness.change),
        }
        data["witness_is_smallest"] = findings.is_smallest
    else:
        found = findings.explanation
        data["currents"] = balances.currents_json(rule, found.local, as_text=law.in_mean)
        if found.currents is None:
            data |= {"currents": None, "currents_missing": found.missing}
        if findings.bound:
            data["slack"] = [balances.slack_json(rule, slack) for slack in findings.slacks]
    return with_each_json(findings, data, wider_json)


def wider_document(findings: Verification) -> Document:
    """The verdict, its setting and its evidence."""
    claim = f"{findings.rule.name} {_claim(findings)}."
    body: Content = [
        heading(findings.verdict, claim, facts(findings)),
        detail(paragraph(definition(findings.rule)), paragraph(_terms(findings))),
        detail(proposition(findings.rule, f"{_claim(findings, is_defined=True)}.")),
        Statement("proof", for_each(findings, _evidence)),
    ]
    return Document(f"How {findings.rule.name} changes a total", body)


def wider_panels(findings: Verification) -> list[list[Panel]]:
    """The witness; or the cells of each current and slack."""
    rule = findings.rule
    if findings.torus:
        before, after = _torus_frames(rule, findings.torus)
        panels = [*by_field(rule, before, with_coins=True), *by_field(rule, after)]
    elif isinstance(findings.witness, MeanWitness):
        panels = _mean_panels(rule, findings.witness)
    else:
        panels = [
            replace(panel, note="; ".join(balances.case_lines(rule, sees, amounts, _IN_A_ROW)))
            for panel, sees, amounts in (*_currents(findings), *_slacks(findings))
        ]
    rows = [panels[i : i + _IN_A_ROW] for i in range(0, len(panels), _IN_A_ROW)]
    return [[Panel(f"{rule.name} {_claim(findings)}", rule.lattice, {})], *rows]


def wider_gist(findings: Verification) -> str:
    """A few words for a summary."""
    if step := findings.torus:
        return f"{_place(step)}: {step.change:+}"
    if witness := findings.witness:
        size = counted(len(witness.before), "cell") if witness.before else "background"
        return f"{size}: {'+' * (witness.change > 0)}{witness.change} in the mean"
    if not findings.bound:
        return "by expected currents"
    return f"sometimes {_allowed(findings)}" if findings.slacks else "conserves"


def _claim(findings: Verification, is_defined: bool = False) -> str:
    what = quantity(findings, is_defined)
    if not (verb := findings.law.never):
        does = "negate" if findings.law.sign < 0 else "conserve"
        return f"{f'{does}s' if findings.is_proved else f'does not {does}'} {what} in the mean"
    verb = {"gains": "raise", "loses": "lower"}[verb]
    if what == "number":
        return f"never {findings.law.never}" if findings.is_proved else f"can {_stem(findings)}"
    return f"never {verb}s {what}" if findings.is_proved else f"can {verb} {what}"


def _stem(findings: Verification) -> str:
    return "gain" if findings.law.never == "gains" else "lose"


def _allowed(findings: Verification) -> str:
    return "loses" if findings.law.never == "gains" else "gains"


def _terms(findings: Verification) -> Iterator[Content]:
    yield definitions(findings)
    if findings.law.in_mean:
        relation = "minus the" if findings.law.sign < 0 else "the"
        yield prose(
            r"It is {} \emph{in the mean} if, from every configuration of a large torus, the "
            "expected total after a step is {} total before it. On a large torus, the coins that "
            "bear on one cell are all different.",
            "negated" if findings.law.sign < 0 else "conserved",
            relation,
        )
    else:
        coins = ", for every outcome of the coins" * bool(findings.rule.labels.coins)
        yield prose(
            r"The rule \emph{never {}} if on every torus{}, the total after a step is at {} the "
            "total before it.",
            findings.law.never,
            coins,
            "most" if findings.law.never == "gains" else "least",
        )


def _evidence(findings: Verification) -> Content:
    if findings.torus:
        return _on_torus(findings.rule, findings.torus)
    if isinstance(findings.witness, MeanWitness):
        return _in_mean(findings, findings.witness)
    if findings.bound and not findings.slacks:
        conserved = replace(findings, law=replace(findings.law, relation="="))
        return [paragraph("It never changes the total at all."), reason(conserved)]
    return _balance(findings)


def _balance(findings: Verification) -> Iterator[Content]:
    """Each cell's change is what the currents bring, with a slack or in the mean."""
    rule, found, is_mean = findings.rule, findings.explanation, findings.law.in_mean
    if found.currents is None:
        yield brief(paragraph(f"The verdict stands, but no currents are shown: {found.missing}."))
        yield detail(paragraph("That was decided by computer, in exact fractions."))
        return
    if currents := _currents(findings):
        lead = "On average over the coins, these amounts move" if is_mean else "These amounts move"
        yield paragraph(f"{lead}, at all places at once:", balances.cases_shown(rule, currents))
    if slacks := _slacks(findings):
        lead = "Beside what moves, a cell" if currents else "Nothing need move. A cell"
        verb = _allowed(findings)
        yield paragraph(f"{lead} only ever {verb}:", balances.cases_shown(rule, slacks))
    if any(ANY_STATE in panel.cells.values() for panel, _, _ in (*currents, *slacks)):
        yield paragraph(f"A cell marked {ANY_STATE} may hold anything.")
    if not (currents or slacks):
        yield paragraph("On average over the coins, nothing moves and no cell changes.")
    yield detail(paragraph(_summed(findings, bool(currents))))


def _summed(findings: Verification, has_currents: bool) -> Iterator[Content]:
    """Each cell's equation, and their sum."""
    law, verb = findings.law, _allowed(findings)
    what = "density" if law.text else "weight" if findings.weights else "state"
    after = f"expected next {what}" if law.in_mean else f"next {what}"
    yield "A letter in a picture stands for what its cell holds before the step."
    yield prose("Let $ρ$ be the {} of any cell, and $ρ'$ its {}.", what, after)
    terms = "−ρ" if law.sign < 0 else "ρ"
    if has_currents:
        terms += " + I − O"
        yield prose("Let $I$ and $O$ add up the amounts whose arrows end and start there.")
    if law.never:
        terms += " − L" if law.never == "gains" else " + L"
        yield prose("Let $L ≥ 0$ be the amount that it {}, as listed.", verb)
    yield "A computer checked, in exact arithmetic and for all states of the cells involved, that"
    yield Formula(Math(f"ρ' = {terms}"), ".")
    yield "Now sum over the torus."
    yield "Each arrow ends at one cell and starts at another, so its amount cancels." * has_currents


def _currents(findings: Verification) -> list[tuple[Panel, Shape, Amounts]]:
    currents = findings.explanation.local
    names = [f"J{i + 1}" for i in range(len(currents))] if currents[1:] else ["J"] * len(currents)
    return [
        (balances.current_panel(findings.rule, current, name), current.sees, current.values)
        for current, name in zip(currents, names, strict=True)
    ]


def _slacks(findings: Verification) -> list[tuple[Panel, Shape, Amounts]]:
    verb = _allowed(findings)
    return [
        (balances.slack_panel(findings.rule, s, verb), s.sees, s.values) for s in findings.slacks
    ]


def _on_torus(rule: Rule, step: TorusStep) -> Content:
    verb = "gains" if step.change > 0 else "loses"
    when = f"step {step.time + 1} of the cycle" if step.time else "one step"
    said = f"This configuration of {_place(step)} {verb} {abs(step.change)} in {when}."
    if step.torus.cell_count > SHOWN_CELLS:
        return paragraph(said, "It is too large to draw, and --json lists it.")
    frames = _torus_frames(rule, step)
    return paragraph(said, frames_shown(rule, frames, coins_in=frames[0]))


def _place(step: TorusStep) -> str:
    torus = step.torus
    is_ring = torus.lattice.is_line
    return f"a ring of {counted(torus.cell_count, 'cell')}" if is_ring else f"a {torus} torus"


def _torus_frames(rule: Rule, step: TorusStep) -> tuple[Panel, Panel]:
    return (
        Panel(f"before: total {step.total_before}", rule.lattice, step.before),
        Panel(f"after: total {step.total_after}", rule.lattice, step.after),
    )


def _laid_out(
    rule: Rule, step: TorusStep, labels: Mapping[Cell, int], with_coins: bool = False
) -> Any:
    """As `run` gives a configuration."""
    shape = step.torus.shape if rule.lattice.sites > 1 else step.torus.shape[:-1]
    held = [rule.labels.values(labels[cell]) for cell in step.torus.cells()]
    arrays = {
        name: np.array([values[name] for values in held], object).reshape(shape).tolist()
        for name in (rule.labels.digits if with_coins else rule.labels.fields)
    }
    return arrays if rules.has_fields(rule) else arrays["s"]


def _in_mean(findings: Verification, witness: MeanWitness) -> Content:
    rule, size = findings.rule, len(witness.before)
    background = rule.labels.spelled(witness.background, with_coins=False)
    background = f"({background})" if len(rule.labels.fields) > 1 else str(witness.background)
    subject = f"a pattern of {counted(size, 'cell')} on a background of {background}"
    if not size:
        subject = f"one period of the uniform background of state {background}"
    wanted = findings.law.sign * witness.total_before
    return paragraph(
        f"From {subject}, the expected total after one step is {witness.total_after}, "
        f"not {wanted}.",
        "No smaller pattern fails." * (size > 1 and findings.is_smallest),
        Pictures(_mean_panels(rule, witness)),
    )


def _mean_panels(rule: Rule, witness: MeanWitness) -> list[Panel]:
    states = {cell: witness.before.get(cell, witness.background) for cell in witness.after}
    shaded = frozenset(witness.before)
    before = Panel(f"before: total {witness.total_before}", rule.lattice, states, shaded)
    expected = {
        cell: str(witness.expected.get(cell, "")) for cell in {**states, **witness.expected}
    }
    after = Panel(f"expected: total {witness.total_after}", rule.lattice, expected, zoom=1.3)
    return [*(by_field(rule, before) if len(rule.labels.fields) > 1 else [before]), after]
