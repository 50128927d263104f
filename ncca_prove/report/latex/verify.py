"""`verify` as a LaTeX note, and as a formula for notebooks."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from ncca_prove.laws.currents.channels import Channel
from ncca_prove.laws.decision import Verification
from ncca_prove.laws.example_step import example_step
from ncca_prove.report.latex.currents import (
    COMMA,
    PrintedCurrent,
    balance_terms,
    ledger,
    printed_currents,
    printed_formulas,
    tikz_figure,
)
from ncca_prove.report.latex.document import Latex, render
from ncca_prove.report.latex.expressions import condition, math_name, typeset
from ncca_prove.report.latex.formulas import state_set
from ncca_prove.report.latex.tikz import tikz_cells
from ncca_prove.report.latex.witness import witness_latex
from ncca_prove.report.words import verify as words
from ncca_prove.report.words.currents import flow_figure
from ncca_prove.report.words.proof_steps import in_prose
from ncca_prove.report.words.witness import entries_used, witness_cells
from ncca_prove.rules.block_rule import BlockRule
from ncca_prove.rules.expressions import Operation
from ncca_prove.rules.formula import Formula, FormulaRule
from ncca_prove.space.lattice import Lattice

PRINTED_PAIRS = 2_000
PRINTED_BLOCKS = 120
PRINTED_FORMULA = 600
"""Operations and operands."""
_LONGEST_IN_TEXT = 10**9


def verify_latex(results: Sequence[Verification], fragment: bool = False) -> str:
    """One document or fragment, with a section for each rule if there are several."""
    subject = results[0].rule.name if len(results) == 1 else words.counted(len(results), "rule")
    sections = list(map(_section, results))
    has_cells = not all(isinstance(findings.rule, BlockRule) for findings in results)
    title = f"Conservation in {subject}"
    return render("verify.tex", fragment, title=title, sections=sections, has_cells=has_cells)


def verify_formula(findings: Verification) -> str:
    """For MathJax."""
    parts = [f"\\textbf{{{findings.verdict.capitalize()}: }}\\text{{it {words.claim(findings)}.}}"]
    if witness := findings.witness:
        parts.append(f"{witness.total_before} \\longrightarrow {witness.total_after}")
    elif findings.flow and (matrix := _matrix(findings)):
        parts += [_flow_form(findings), matrix]
    elif not findings.explanation.is_flow and (printed := _currents(findings))[0]:
        values = [value for current in printed[1] for value in current.values]
        parts += [_balances(findings, printed[0])[0], *values[: words.LISTED_LINES]]
        parts += ["\\dots"] * (len(values) > words.LISTED_LINES)
    lines = " \\\\ ".join(parts).replace("\\allowbreak", "").replace("\\nobreak", "")
    return f"$$\\begin{{gathered}}{lines}\\end{{gathered}}$$"


def _section(findings: Verification) -> dict[str, Any]:
    rule, lattice, inputs = findings.rule, findings.rule.lattice, _input_names(findings)
    step = findings.witness or example_step(findings)
    if isinstance(rule, BlockRule):
        return _block_section(findings, rule) | {"step": step and witness_latex(lattice, step)}
    common = {
        "findings": findings,
        "claim": words.claim(findings),
        "lattice": in_prose(lattice),
        "states": state_set(rule.states),
        "weights": words.shortened(",".join(map(str, (findings.weights or {}).values()))),
        "neighbourhoods": [_neighbourhood(lattice, inputs, site) for site in range(lattice.sites)],
        "inputs": Latex(COMMA.join(inputs)),
        "own": Latex(inputs[lattice.centre]),
        "settings": _equations(rule.settings),
        "formula": _formula(rule.formula) if isinstance(rule, FormulaRule) else None,
        "step": witness_latex(lattice, step) if step else None,
    }
    return common | (_refutation(findings) if findings.witness else _proof(findings))


def _block_section(findings: Verification, rule: BlockRule) -> dict[str, Any]:
    rows, sentence = words.shown_blocks(findings, PRINTED_BLOCKS)
    block = "\\begin{{array}}{{|cc|}}\\hline {} & {} \\\\ {} & {} \\\\ \\hline\\end{{array}}"
    return {
        "findings": findings,
        "claim": words.claim(findings),
        "states": state_set(rule.states),
        "weights": words.shortened(",".join(map(str, (findings.weights or {}).values()))),
        "corners": [Latex(corner) for corner in rule.corners],
        "changes": [Latex(f"{block} \\to {block}".format(*row)) for row in rows],
        "sentence": sentence,
    }


def _refutation(findings: Verification) -> dict[str, Any]:
    """The witness and the entries that it uses, unless its states are too long for running text."""
    lattice, witness = findings.rule.lattice, findings.witness
    cells, entries = [], {}
    if (
        witness
        and max(map(abs, [witness.background, *witness.before.values(), *witness.after.values()]))
        < _LONGEST_IN_TEXT
    ):
        cells = [(Latex(COMMA.join(map(str, c))), s) for c, s in witness_cells(lattice, witness)]
        entries = entries_used(lattice, witness)
    return {
        "cells": cells,
        "entries": [(Latex(_arguments(e)), state) for e, state in entries.items()],
        "parameters": _equations(findings.parameters),
    }


def _arguments(states: Sequence[int]) -> str:
    """A short list stays on one line."""
    text = ",".join(map(str, states))
    return text if len(text) <= 50 else text.replace(",", COMMA)


def _proof(findings: Verification) -> dict[str, Any]:
    rule, flow = findings.rule, findings.flow or {}
    channels, printed = ((), []) if findings.explanation.is_flow else _currents(findings)
    is_listed = channels is findings.explanation.currents
    return {
        "currents": printed,
        "is_listed": is_listed,
        "has_wildcard": any("\\ast" in value for each in printed for value in each.values),
        "balances": _balances(findings, channels),
        "ledger": is_listed
        and ledger(rule, findings.weights, findings.currents or (), _input_names(findings)),
        "edge": tikz_figure(rule.lattice, flow_figure(rule.lattice)),
        "form": _flow_form(findings),
        "matrix": _matrix(findings) if flow else None,
        "blocks": [
            (words.state_set(owners), words.state_set(neighbours), gain)
            for owners, neighbours, gain in words.flow_blocks(flow) or ()
        ],
        "pairs": list(islice(words.flow_pairs(flow), PRINTED_PAIRS)),
        "omitted": max(len(flow) // 2 - PRINTED_PAIRS, 0),
    }


def _currents(findings: Verification) -> tuple[Sequence[Channel], list[PrintedCurrent]]:
    rule, found = findings.rule, findings.explanation
    if found.formula_currents and isinstance(rule, FormulaRule) and _is_short(rule.formula):
        return found.formula_currents, printed_formulas(rule.formula, found.formula_currents)
    currents = found.currents or ()
    return currents, printed_currents(rule, currents)


def _balances(findings: Verification, currents: Sequence[Channel]) -> list[Latex]:
    """One for each kind of cell."""
    lattice, inputs = findings.rule.lattice, _input_names(findings)
    own, rule = inputs[lattice.centre], f"\\delta({COMMA.join(inputs)})"
    sides = f"{rule} = {own}" if findings.weights is None else f"w({rule}) = w({own})"
    return [
        Latex("\\allowbreak ".join([sides, *balance_terms(lattice, currents, inputs, site)]))
        for site in range(lattice.sites)
    ]


def _formula(formula: Formula) -> dict[str, Any]:
    low, high = (None if end is None else typeset(end, ()) for end in formula.interval)
    bounds = " \\le ".join(filter(None, [low, "s", high]))
    return {
        "parameters": Latex(COMMA.join(map(math_name, formula.parameters))),
        "assumptions": [condition(a, ()) for a in formula.assumptions if not isinstance(a, int)],
        "bounds": None if formula.listed else Latex(bounds if low or high else ""),
        "arguments": Latex(COMMA.join(map(math_name, formula.names))),
        "body": typeset(formula.expression, formula.names) if _is_short(formula) else None,
        "is_flow": formula.is_flow,
    }


def _is_short(formula: Formula) -> bool:
    expression = formula.expression
    return not isinstance(expression, Operation) or expression.size <= PRINTED_FORMULA


def _equations(values: Mapping[str, int]) -> Latex:
    return Latex(f"{COMMA}\\ ".join(f"{math_name(name)} = {n}" for name, n in values.items()))


def _input_names(findings: Verification) -> list[str]:
    rule, lattice = findings.rule, findings.rule.lattice
    if isinstance(rule, FormulaRule) and not rule.formula.is_flow:
        return [math_name(name) for name in rule.formula.names]
    names = [f"x_{{{i + 1}}}" for i in range(lattice.degree)]
    return [*names[: lattice.centre], "g", *names[lattice.centre :]]


def _neighbourhood(lattice: Lattice, inputs: Sequence[str], site: int) -> Latex:
    named = zip(lattice.neighbourhoods[site], inputs, strict=True)
    labels = {cell: Latex(f"${name}$") for cell, name in named}
    return tikz_cells(lattice, labels, [lattice.origin(site)])


def _flow_form(findings: Verification) -> Latex:
    sides = "\\delta = g" if findings.weights is None else "w(\\delta) = w(g)"
    return Latex(f"{sides} + \\sum_{{i=1}}^{{{findings.rule.lattice.degree}}} \\psi(g, x_i)")


def _matrix(findings: Verification) -> Latex | None:
    if not (matrix := words.flow_matrix(findings)):
        return None
    states, gains = matrix
    header = " & ".join(["g \\backslash x", *map(str, states)])
    rows = [" & ".join(map(str, [g, *row])) for g, row in zip(states, gains, strict=True)]
    body = " \\\\ ".join(rows)
    return Latex(
        f"\\begin{{array}}{{r|{'r' * len(states)}}} {header} \\\\ \\hline {body} \\end{{array}}"
    )
