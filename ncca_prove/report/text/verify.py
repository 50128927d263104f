"""`verify` in the terminal and as JSON."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from rich.columns import Columns
from rich.console import Console, ConsoleOptions, Group, RenderableType
from rich.text import Text

from ncca_prove.laws.decision import Verification
from ncca_prove.report.text.console import facts, headline, indented, text
from ncca_prove.report.text.currents import aligned, channel_json, current_json, figures_terminal
from ncca_prove.report.text.witness import witness_json, witness_terminal
from ncca_prove.report.words import verify as words
from ncca_prove.report.words.currents import ANY_STATE, explaining_figures
from ncca_prove.report.words.expressions import typed, typed_assumptions, typed_states
from ncca_prove.rules.block_rule import BlockRule
from ncca_prove.rules.formula import FormulaRule, is_family
from ncca_prove.rules.states import States

_SHOWN_BLOCKS = 12


def verify_json(findings: Verification) -> dict[str, Any]:
    """The object of `--json`."""
    rule = findings.rule
    data: dict[str, Any] = {
        "verdict": findings.verdict.value,
        "name": rule.name,
        "lattice": rule.lattice.name,
        "states": list(rule.states),
        "engines": list(findings.engines),
    }
    if findings.weights:
        data["weights"] = list(findings.weights.values())
    if findings.modulus:
        data["modulus"] = findings.modulus
    if rule.settings:
        data["set"] = dict(rule.settings)
    if isinstance(rule, FormulaRule) and is_family(rule):
        data["states"] = typed_states(rule.formula)
        data["parameters"] = list(rule.formula.parameters)
        data["assume"] = typed_assumptions(rule.formula)
    if findings.witness:
        data["witness"] = witness_json(rule.lattice, findings.witness)
        data["witness_is_smallest"] = findings.is_smallest
        if findings.parameters:
            data["witness"]["parameters"] = dict(findings.parameters)
    else:
        data |= _proof_json(findings)
    return data | {"notes": list(rule.notes)}


def verify_terminal(findings: Verification, invariants_command: str = "") -> RenderableType:
    """The verdict, its setting and its evidence."""
    rule = findings.rule
    body: list[RenderableType]
    if findings.witness:
        drawing = witness_terminal(rule.lattice, findings.witness)
        sentence = words.witness_sentence(findings)
        if findings.parameters != rule.settings:
            sentence = f"Take {words.equations(findings.parameters)}. {sentence}"
        body = [text(sentence), "", indented(drawing)]
        if findings.weights is None and invariants_command and not is_family(rule):
            hint = "If the states are labels, other weights may be conserved:"
            body += ["", text(hint), indented(text(invariants_command))]
    else:
        body = _reason(findings)
    top = headline(findings.verdict, f"{rule.name} {words.claim(findings)}.")
    return Group(top, facts([*words.setting(findings)]), "", *body)


def _proof_json(findings: Verification) -> dict[str, Any]:
    rule, lattice, found = findings.rule, findings.rule.lattice, findings.explanation
    data: dict[str, Any] = {
        "symmetry": findings.symmetry.name if findings.symmetry else None,
        "flow": None if findings.flow is None else list(words.flow_pairs(findings.flow)),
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
    if isinstance(rule, FormulaRule) and found.formula_currents is not None:
        data["formula_currents"] = [
            channel_json(lattice, current)
            | {"amount": typed(current.amount, rule.formula.input_names)}
            for current in found.formula_currents
        ]
    return data


def _reason(findings: Verification) -> list[RenderableType]:
    rule, found = findings.rule, findings.explanation
    if isinstance(rule, BlockRule):
        return _blocks(findings)
    if findings.modulus:
        return [text(f"A step can change the total only by a multiple of {findings.modulus}.")]
    figures, rest = explaining_figures(findings)
    if not figures:
        if found.currents is None and found.formula_currents is None:
            return [text(f"The verdict stands, but no currents are shown: {found.missing}.")]
        return [text(f"Every cell keeps its {'state' if findings.weights is None else 'weight'}.")]
    drawing = indented(figures_terminal(rule.lattice, rule.states, figures))
    if found.is_flow:
        return _flow(findings, drawing)
    what = "Every change" if findings.weights is None else "Every change of weight"
    opening = f"{what} is a move from one cell to another. At all places at once:"
    is_starred = any(ANY_STATE in figure.labels.values() for figure in figures)
    closing = [rest, f"A {ANY_STATE} is any state." * is_starred, words.mismatch_sentence(findings)]
    sentences = " ".join(filter(None, closing))
    return [text(opening), "", drawing, *([text(f"\n{sentences}")] if sentences else [])]


def _blocks(findings: Verification) -> list[RenderableType]:
    rows, sentence = words.shown_blocks(findings, _SHOWN_BLOCKS)
    pictures = []
    for a, b, c, d, *image in rows:
        top, bottom = aligned([[a, b, *image[:2]], [c, d, *image[2:]]])
        half = len(top) // 2
        pictures.append(
            text(f"{top[:half]}  →  {top[half + 1 :]}\n{bottom[:half]}     {bottom[half + 1 :]}")
        )
    modulo = f" modulo {findings.modulus}" * bool(findings.modulus)
    opening = text(
        f"Every block keeps its own total{modulo}, wherever the partition lies. {sentence}"
    )
    return [opening, "", indented(Columns(pictures, padding=(1, 6)))] if rows else [opening]


def _flow(findings: Verification, drawing: RenderableType) -> list[RenderableType]:
    form = "δ = g" if findings.weights is None else "w(δ) = w(g)"
    table = [] if findings.flow is None else [indented(_FlowTable(findings)), ""]
    return [
        text(
            f"It is a two-cell flow: {form} + Σ ψ(g,x), where a cell in state g gains ψ(g,x) "
            "from each neighbour in state x."
        ),
        "",
        drawing,
        "",
        *table,
        text("ψ is antisymmetric: ψ(x,g) = −ψ(g,x) for every pair."),
    ]


@dataclass(frozen=True)
class _FlowTable:
    """A matrix where the terminal has room for one, and otherwise a list of blocks or pairs."""

    findings: Verification

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[Text]:
        if matrix := words.flow_matrix(self.findings):
            states, gains = matrix
            rows = [
                [g, *(gain or "." for gain in row)] for g, row in zip(states, gains, strict=True)
            ]
            lines = aligned([["g\\x", *states], *rows])
            if len(lines[0]) <= options.max_width:
                yield text(lines[0], "bold")
                yield from map(text, lines[1:])
                if len(states) < len(self.findings.rule.states):
                    yield text("and 0 for the other states")
                return
        flow = self.findings.flow or {}
        if blocks := words.flow_blocks(flow):
            yield from (text(_block(*block)) for block in blocks)
            yield text("and 0 for the other pairs with g < x")
        else:
            for g, x, gain in islice(words.flow_pairs(flow), words.LISTED_LINES):
                yield text(f"ψ({g},{x}) = {gain}")
            yield text(
                f"and {len(flow) // 2 - words.LISTED_LINES:,} more with g < x, which --json lists"
            )


def _block(owners: States, neighbours: States, gain: int) -> str:
    """`ψ(g,7) = 1 for g in 0..4`."""
    names, ranges = [], []
    for name, states in (("g", owners), ("x", neighbours)):
        names.append(name if len(states) > 1 else str(states[0]))
        ranges += [f"{name} in {words.state_set(states)}"] * (len(states) > 1)
    return f"ψ({','.join(names)}) = {gain}" + f" for {' and '.join(ranges)}" * bool(ranges)
