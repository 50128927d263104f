"""What `verify` says."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ncca_prove.laws.decision import Verification
from ncca_prove.laws.example_step import example_step
from ncca_prove.report.document import (
    Content,
    Document,
    Statement,
    Values,
    brief,
    detail,
    heading,
    paragraph,
)
from ncca_prove.report.mathematics import Math
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.prose import prose
from ncca_prove.report.words import rules
from ncca_prove.report.words.blocks import changed_blocks
from ncca_prove.report.words.currents import MOST_MOVES, explaining_figures
from ncca_prove.report.words.definitions import definition
from ncca_prove.report.words.expressions import typed, typed_assumptions, typed_states
from ncca_prove.report.words.flows import flow_pairs
from ncca_prove.report.words.reasons import channel_json, current_json, reason
from ncca_prove.report.words.rules import has_blocks
from ncca_prove.report.words.witness import entries_used, step_panels, step_shown, witness_json
from ncca_prove.rules.witness import Witness
from ncca_prove.runtime.words import counted

SHOWN_BLOCKS = 12
_IN_A_ROW = 3


def verify_json(findings: Verification) -> dict[str, Any]:
    """The object of `--json`."""
    rule = findings.rule
    data: dict[str, Any] = {
        "verdict": findings.verdict.value,
        "name": rule.name,
        "lattice": rule.lattice.name,
        "states": rules.states_json(rule),
        "engines": list(findings.engines),
    }
    if findings.law.text:
        data["total"] = findings.law.text
    elif findings.weights:
        data["weights"] = list(findings.weights.values())
    if findings.modulus:
        data["modulus"] = findings.modulus
    if rule.settings:
        data["set"] = dict(rule.settings)
    if rule.formula and not rule.states:
        data["states"] = typed_states(rule.formula)
        data["parameters"] = list(rule.formula.parameters)
        data["assume"] = typed_assumptions(rule.formula)
    if findings.witness:
        data["witness"] = witness_json(rule.lattice, findings.witness, rule)
        data["witness_is_smallest"] = findings.is_smallest
        if findings.parameters:
            data["witness"]["parameters"] = dict(findings.parameters)
    else:
        data |= _proof_json(findings)
    if findings.each:
        shared = ("name", "lattice", "states", "set", "notes")
        others = map(verify_json, findings.each)
        data["conserve"] = [{k: v for k, v in each.items() if k not in shared} for each in others]
    return data | {"notes": list(rule.notes)}


def verify_document(findings: Verification, invariants_command: str = "") -> Document:
    """The verdict, its setting and its evidence. After a refutation it suggests that command."""
    rule, witness = findings.rule, findings.witness
    claim = f"{rule.name} {_claim(findings)}."
    hint = "If the states are labels, other weights may be conserved:", Values([invariants_command])
    has_hint = (
        witness
        and invariants_command
        and findings.weights is None
        and rule.states
        and not rule.model
    )
    body: Content = [
        heading(findings.verdict, claim, _facts(findings)),
        detail(paragraph(definition(rule)), paragraph(_terms(findings))),
        detail(Statement("proposition", f"The rule {claim}")),
        Statement("proof", _refutation(findings, witness) if witness else _proof(findings)),
        brief(paragraph(hint)) if has_hint else None,
        None if witness else detail(paragraph(_example(findings))),
    ]
    return Document(f"Conservation in {rule.name}", body)


def verify_panels(findings: Verification) -> list[list[Panel]]:
    """The witness; or what moves, and an example of a total that is kept."""
    lattice = findings.rule.lattice
    figures, rest = ([], "") if findings.witness else explaining_figures(findings)
    moves = [
        Panel(f.caption, lattice, f.labels, arrows=((f.source, f.target),), zoom=1.4)
        for f in figures[:MOST_MOVES]
    ]
    if rest:
        moves[-1] = replace(moves[-1], note=rest)
    rows = [moves[i : i + _IN_A_ROW] for i in range(0, len(moves), _IN_A_ROW)]
    if step := findings.witness or example_step(findings):
        rows.append(step_panels(findings.rule, step))
    rows = rows or [[Panel("conserves number", lattice, {lattice.origin(): ""})]]
    rows[0][0] = replace(rows[0][0], title=f"{findings.rule.name}, {rows[0][0].title}")
    return rows


def gist(findings: Verification) -> str:
    """A few words for a summary."""
    if witness := findings.witness:
        if has_blocks(findings.rule):
            return f"a block: {witness.change:+}"
        if not witness.before:
            return f"background: {witness.change:+} per cell"
        return f"{counted(len(witness.before), 'cell')}: {witness.change:+}"
    if has_blocks(findings.rule):
        return "block by block"
    if findings.modulus:
        return f"modulo {findings.modulus}"
    if findings.flow is None:
        return "by currents" if findings.rule.states else "for all parameters and states"
    pairs = len(findings.flow) // 2
    return f"two-cell flow on {counted(pairs, 'pair')}" if pairs else "nothing moves"


def quantity(findings: Verification) -> str:
    """What the question was about."""
    modulo = f" modulo {findings.modulus}" * bool(findings.modulus)
    if findings.law.text:
        named = [findings] if findings.witness else findings.each or [findings]
        texts = " and of ".join(" ".join(str(each.law.text).split()) for each in named)
        if len(texts) > 40 and named[1:]:
            return f"its {len(named)} totals{modulo}"
        return f"the total{'s' * (len(named) > 1)} of {texts}{modulo}"
    return ("number" if findings.weights is None else "the weighted total") + modulo


def _claim(findings: Verification) -> str:
    is_open = bool(findings.rule.formula and findings.rule.formula.parameters)
    if findings.witness:
        return f"does not {'always ' * is_open}conserve {quantity(findings)}"
    return f"conserves {quantity(findings)}" + " for all values of its parameters" * is_open


def _facts(findings: Verification) -> list[tuple[str, Content]]:
    rows = rules.setting(findings.rule)
    if findings.each and findings.witness:
        rows += [(each.verdict.value, str(each.law.text)) for each in findings.each]
    if findings.weights and not findings.law.text:
        rows.append(("weights", _weights(findings)))
    if findings.symmetry:
        rows.append(("symmetry", findings.symmetry.name))
    rows.append(("decided by", rules.engine_names(findings.engines)))
    return rows + rules.noted(findings.rule.notes)


def _weights(findings: Verification) -> str:
    return rules.shortened(",".join(map(str, (findings.weights or {}).values())))


def _terms(findings: Verification) -> Iterator[Content]:
    """What the proposition means."""
    if findings.weights and not findings.law.text:
        yield prose("In ascending order, the states have the weights $w$ = {}.", _weights(findings))
    what = "densities" if findings.law.text else "weights" if findings.weights else "states"
    yield prose(r"The \emph{total} of some cells is the sum of their {}.", what)
    subject = "configuration on a torus"
    if not has_blocks(findings.rule):
        subject = "pattern"
        yield prose(
            r"A \emph{pattern} is a configuration in which all but finitely many cells are in one "
            "state, the background."
        )
    yield prose(
        r"The rule \emph{conserves} {} if a step never changes the total of a {}{}.",
        quantity(findings),
        subject,
        f", except by a multiple of {findings.modulus}" * bool(findings.modulus),
    )


def _refutation(findings: Verification, witness: Witness) -> Content:
    rule, lattice, size = findings.rule, findings.rule.lattice, len(witness.before)
    verb = f"{'gains' if witness.change > 0 else 'loses'} {abs(witness.change)}"
    verb += f" (not a multiple of {findings.modulus})" * bool(findings.modulus)
    background = rules.state_words(rule, witness.background)
    said: list[Content] = []
    if findings.parameters != rule.settings:
        said.append(prose("Take {}.", rules.equations(findings.parameters)))
    if has_blocks(rule):
        said += [f"This block {verb} in one step.", detail("Take it for the whole of a torus.")]
        return paragraph(said, step_shown(rule, witness))
    if size:
        pattern = f"A pattern of {counted(size, 'cell')} on a background of {background}"
        smaller = "No smaller one changes its total."
        if not findings.is_smallest:
            smaller = "The search for a smaller one did not finish."
        cells = [
            prose("{} at {}", rules.state_words(rule, s), Math(lattice.spelled(c)))
            for c, s in sorted(witness.before.items())
        ]
        shown = prose("It has {}. The figure shows every cell that reads it.", cells)
        said += [f"{pattern} {verb} in one step.", smaller * (size > 1), detail(shown)]
    else:
        said.append(f"The uniform background of state {background} {verb} per cell in one step.")
    return paragraph(said, step_shown(rule, witness), detail(entries_used(rule, witness)))


def _proof(findings: Verification) -> Content:
    rule = findings.rule
    if not has_blocks(rule):
        staged = "Each stage keeps the total by itself." if findings.is_by_stage else None
        each = [[paragraph(f"For {f.law.text}:"), reason(f)] for f in findings.each]
        return [staged and paragraph(staged), each or reason(findings)]
    modulo = f" modulo {findings.modulus}" * bool(findings.modulus)
    return paragraph(
        f"Every block keeps its own total{modulo}, wherever the partition lies.",
        brief(changed_blocks(rule, findings.symmetry, SHOWN_BLOCKS)),
        detail(
            f"All {rule.entry_count:,} blocks were checked by computer.",
            "Now sum over the blocks of the partition.",
        ),
    )


def _example(findings: Verification) -> Iterator[Content]:
    if not has_blocks(findings.rule) and (step := example_step(findings)):
        background = rules.state_words(findings.rule, step.background)
        yield f"For example, here is one step on a background of {background}."
        yield step_shown(findings.rule, step)


def _proof_json(findings: Verification) -> dict[str, Any]:
    rule, lattice, found = findings.rule, findings.rule.lattice, findings.explanation
    data: dict[str, Any] = {
        "symmetry": findings.symmetry.name if findings.symmetry else None,
        "flow": None if findings.flow is None else list(flow_pairs(findings.flow)),
    }
    if mismatch := findings.mismatch:
        data["mismatch"] = {
            "inputs": [*mismatch.inputs],
            "rule": mismatch.weight,
            "flow": mismatch.predicted,
        }
    if found.currents is None:
        data |= {"currents": None, "currents_missing": found.missing}
    elif findings.flow is None or not found.is_flow:
        data["currents"] = [current_json(lattice, current) for current in found.currents]
    if rule.formula and found.formula_currents is not None:
        data["formula_currents"] = [
            channel_json(lattice, current)
            | {"amount": typed(current.amount, rule.formula.input_names)}
            for current in found.formula_currents
        ]
    return data
