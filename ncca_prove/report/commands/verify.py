"""What `verify` says."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ncca_prove.laws.decision import Verification
from ncca_prove.laws.example_step import example_step
from ncca_prove.laws.law import Law
from ncca_prove.laws.witness import Witness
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
from ncca_prove.report.prose import joined, prose
from ncca_prove.report.words.conservation.currents import (
    MOST_MOVES,
    example_moves,
    explaining_figures,
)
from ncca_prove.report.words.conservation.flows import flow_pairs
from ncca_prove.report.words.conservation.reasons import channel_json, current_json, reason
from ncca_prove.report.words.rule import rules
from ncca_prove.report.words.rule.blocks import changed_blocks
from ncca_prove.report.words.rule.definitions import definition, key_to
from ncca_prove.report.words.rule.expressions import typed, typed_assumptions, typed_states
from ncca_prove.report.words.rule.groups import cell_in_math
from ncca_prove.report.words.rule.rules import has_blocks
from ncca_prove.report.words.rule.witness import entries_used, step_panels, step_shown, witness_json
from ncca_prove.report.words.rule.written import Typist
from ncca_prove.runtime.words import counted

SHOWN_BLOCKS = 12
_IN_A_ROW = 3


def verify_json(findings: Verification) -> dict[str, Any]:
    """The object of `--json`."""
    rule, data = findings.rule, subject_json(findings)
    if findings.witness:
        data["witness"] = witness_json(rule.lattice, findings.witness, rule)
        data["witness_is_smallest"] = findings.is_smallest
        if findings.parameters:
            data["witness"]["parameters"] = {
                p: rules.number_json(n) for p, n in findings.parameters.items()
            }
        if rule.labels.coins and any(law.in_mean for law in findings.weaker):
            data["holds_in_mean"] = True
    else:
        data |= _proof_json(findings)
    return with_each_json(findings, data, verify_json)


def subject_json(findings: Verification) -> dict[str, Any]:
    """The verdict, and what it is about."""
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
    if findings.law.sign < 0:
        data["alternating"] = True
    if rule.settings:
        data["set"] = {name: rules.number_json(n) for name, n in rule.settings.items()}
    if family := rule.family:
        data["states"] = typed_states(family)
        data["parameters"] = list(family.parameters)
        data["assume"] = typed_assumptions(family)
    return data


def with_each_json(
    findings: Verification, data: dict[str, Any], as_json: Callable[[Verification], dict[str, Any]]
) -> dict[str, Any]:
    """The object with the verdict on each of several totals, and the notes."""
    if findings.each:
        shared = ("name", "lattice", "states", "set", "notes")
        others = map(as_json, findings.each)
        data["conserve"] = [{k: v for k, v in each.items() if k not in shared} for each in others]
    return data | {"notes": list(findings.rule.notes)}


def verify_document(findings: Verification, invariants_command: str = "") -> Document:
    """The verdict, its setting and its evidence. After a refutation it suggests that command."""
    rule, witness = findings.rule, findings.witness
    claim = f"{rule.name} {_claim(findings)}."
    hint = "If the states are labels, other weights may be conserved:", Values([invariants_command])
    has_hint = (
        witness
        and invariants_command
        and findings.law == Law(modulus=findings.law.modulus)
        and not rule.family
        and not rule.model
    )
    body: Content = [
        heading(findings.verdict, claim, facts(findings)),
        detail(paragraph(definition(rule)), paragraph(_terms(findings))),
        detail(rules.proposition(rule, f"{_claim(findings, is_defined=True)}.")),
        Statement("proof", _refutation(findings, witness) if witness else _proof(findings)),
        brief(_weaker(findings)),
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
    if not findings.witness and (moving := example_moves(findings)):
        rows.append([moving])
    if step := findings.witness or example_step(findings):
        rows.append(step_panels(findings.rule, step))
    rows = rows or [[Panel(_claim(findings), lattice, {lattice.origin(): ""})]]
    rows[0][0] = replace(rows[0][0], title=f"{findings.rule.name}, {rows[0][0].title}")
    return rows


def gist(findings: Verification) -> str:
    """A few words for a summary."""
    if witness := findings.witness:
        change = "+" * (witness.change >= 0) + str(witness.change)
        if _is_by_blocks(findings):
            return f"a block: {change}"
        if not witness.before:
            return f"background: {change} {_per(findings)}"
        return f"{counted(len(witness.before), 'cell')}: {change}"
    if _is_by_blocks(findings):
        return "block by block"
    if findings.modulus:
        return f"modulo {findings.modulus}"
    if findings.flow is None:
        return "for all parameters and states" if findings.rule.family else "by currents"
    pairs = len(findings.flow) // 2
    return f"two-cell flow on {counted(pairs, 'pair')}" if pairs else "nothing moves"


def quantity(findings: Verification, is_defined: bool = False) -> str:
    """What the question was about. A note has defined its densities beforehand."""
    modulo = f" modulo {findings.modulus}" * bool(findings.modulus)
    if findings.law.text:
        named = _named(findings)
        if is_defined:
            return f"the total of {'each' if named[1:] else 'this'} density{modulo}"
        texts = " and of ".join(" ".join(str(each.law.text).split()) for each in named)
        if len(texts) > 40 and named[1:]:
            return f"its {len(named)} totals{modulo}"
        return f"the total{'s' * (len(named) > 1)} of {texts}{modulo}"
    return ("number" if findings.weights is None else "the weighted total") + modulo


def _named(findings: Verification) -> Sequence[Verification]:
    """The totals that the verdict speaks of."""
    return findings.each if findings.each and findings.is_proved else [findings]


def for_each(findings: Verification, proof: Callable[[Verification], Content]) -> Content:
    """The proof of each of them."""
    if len(named := _named(findings)) == 1:
        return proof(findings)
    typist = Typist(findings.rule.labels.digits)
    return [
        [paragraph(prose("For {}:", typist.value(str(each.law.text)))), proof(each)]
        for each in named
    ]


def _claim(findings: Verification, is_defined: bool = False) -> str:
    what = quantity(findings, is_defined)
    is_open = bool(findings.rule.formula and findings.rule.formula.parameters)
    verb = "negate" if findings.law.sign < 0 else "conserve"
    if findings.witness:
        return f"does not {'always ' * is_open}{verb} {what}"
    return f"{verb}s {what}" + " for all values of its parameters" * is_open


def facts(findings: Verification) -> list[tuple[str, Content]]:
    """The setting."""
    rows = rules.setting(findings.rule)
    if findings.each and not findings.is_proved:
        rows += [(each.verdict.value, str(each.law.text)) for each in findings.each]
    if findings.weights and not findings.law.text:
        rows.append(("weights", _weights(findings)))
    if findings.law.text and max(findings.law.period) > 1:
        rows.append(("period", "x".join(map(str, findings.law.period))))
    if findings.symmetry:
        rows.append(("symmetry", findings.symmetry.name))
    rows.append(("decided by", rules.engine_names(findings.engines)))
    return rows + rules.noted(findings.rule.notes)


def _weights(findings: Verification) -> str:
    return rules.shortened(",".join(map(str, (findings.weights or {}).values())))


def _weaker(findings: Verification) -> Iterator[Content]:
    for law in findings.weaker:
        if law.in_mean:
            yield paragraph("It does hold in the mean, over the coins. To see why, add --mean.")
        else:
            yield paragraph(f"It never {law.never}, though. To see why, add --never {law.never}.")


def _is_by_blocks(findings: Verification) -> bool:
    """Whether the law comes down to one about each block of a block rule."""
    return has_blocks(findings.rule) and findings.law.weights(findings.rule) is not None


def definitions(findings: Verification) -> Iterator[Content]:
    """What is added up."""
    if findings.weights and not findings.law.text:
        yield prose("In ascending order, the states have the weights $w$ = {}.", _weights(findings))
    if findings.law.text:
        typist = Typist(findings.rule.labels.digits)
        texts = [typist.value(str(each.law.text)) for each in _named(findings)]
        yield prose(r"The \emph{density} at a cell is {}.", joined(", or in turn ", texts))
        yield None if findings.rule.model else prose("Here $s$ is the state of a cell.")
        yield key_to(typist)
    what = "densities" if findings.law.text else "weights" if findings.weights else "states"
    yield prose(r"The \emph{total} of some cells is the sum of their {}.", what)


def _terms(findings: Verification) -> Iterator[Content]:
    """What the proposition means."""
    yield definitions(findings)
    rule = findings.rule
    if findings.law.sign < 0:
        yield prose(
            r"The rule \emph{negates} the total if, on every torus, the totals before and after a "
            "step add up to {}.",
            f"a multiple of {findings.modulus}" if findings.modulus else Math("0"),
        )
    else:
        kept = "the changes that a step makes in any pattern add up to 0"
        if rule.lattice.is_periodic:
            fits = " that the period divides" * (_per(findings) == "per period")
            kept = f"a step keeps the total on every torus{fits}"
        yield prose(
            r"The rule \emph{conserves} {} if {}{}{}.",
            quantity(findings, is_defined=True),
            kept,
            f", up to a multiple of {findings.modulus}" * bool(findings.modulus),
            ", whatever the coins show" * bool(rule.labels.coins),
        )
    if findings.witness or not rule.lattice.is_periodic:
        yield prose(
            r"A \emph{pattern} is a configuration in which all but finitely many cells are in one "
            "state, the background.{}",
            " It fits on any large torus." * rule.lattice.is_periodic,
        )


def _refutation(findings: Verification, witness: Witness) -> Content:
    rule, lattice, size = findings.rule, findings.rule.lattice, len(witness.before)
    verb = f"{'gains' if witness.change > 0 else 'loses'} {abs(witness.change)}"
    verb += f" (not a multiple of {findings.modulus})" * bool(findings.modulus)
    if witness.sign < 0:
        old, new = witness.total_before, witness.total_after
        verb = f"goes from a total of {old} to {new}, not to {-old},"
    when = f"step {witness.time + 1} of the cycle" if witness.time else "one step"
    background = rules.state_words(rule, witness.background)
    said: list[Content] = []
    if findings.parameters != rule.settings:
        said.append(prose("Take {}.", rules.equations(findings.parameters)))
    if _is_by_blocks(findings):
        said += [f"This block {verb} in one step.", detail("Take it for the whole of a torus.")]
        return paragraph(said, step_shown(rule, witness))
    if size:
        pattern = f"A pattern of {counted(size, 'cell')} on a background of {background}"
        smaller = f"No smaller one {'fails' if witness.sign < 0 else 'changes its total'}."
        if not findings.is_smallest:
            smaller = "The search for a smaller one did not finish."
        held = str if rules.has_fields(rule) else Math
        cells = [
            prose("{} at {}", held(rules.state_words(rule, s)), cell_in_math(lattice, c))
            for c, s in sorted(witness.before.items())
        ]
        shown = prose("It has {}. The figure shows every cell that reads it.", cells)
        said += [f"{pattern} {verb} in {when}.", smaller * (size > 1), detail(shown)]
    else:
        said.append(
            f"The uniform background of state {background} {verb} {_per(findings)} in {when}."
        )
    return paragraph(said, step_shown(rule, witness), detail(entries_used(rule, witness)))


def _per(findings: Verification) -> str:
    is_uniform = max((*findings.law.period, *findings.rule.period), default=1) == 1
    return "per cell" if is_uniform else "per period"


def _proof(findings: Verification) -> Content:
    rule = findings.rule
    if not _is_by_blocks(findings):
        staged = "Each stage keeps the total by itself." if findings.is_by_stage else None
        return [staged and paragraph(staged), for_each(findings, reason)]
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
        data["currents"] = [current_json(lattice, current, rule) for current in found.currents]
        data |= {"currents_missing": None} if has_blocks(rule) else {}
    if rule.formula and found.formula_currents is not None:
        data["formula_currents"] = [
            channel_json(lattice, current)
            | {"amount": typed(current.amount, rule.formula.input_names)}
            for current in found.formula_currents
        ]
    return data
