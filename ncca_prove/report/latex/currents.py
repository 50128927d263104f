"""Currents as a proof that a reader can check by hand: figures, values, and a cell's balance."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

from ncca_prove.laws.currents.channels import Channel, Current, shares
from ncca_prove.laws.currents.formula_currents import FormulaCurrent
from ncca_prove.report.latex.document import Latex
from ncca_prove.report.latex.expressions import math_name, typeset
from ncca_prove.report.latex.tikz import tikz_cells
from ncca_prove.report.words.currents import (
    ANY_STATE,
    Figure,
    blocks,
    formula_figures,
    lettered,
    state_label,
)
from ncca_prove.rules.formula import Formula
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import States
from ncca_prove.space.lattice import Lattice

PRINTED_VALUES = 600
CHECKED_ENTRIES = 64
"""Up to here the balance is tabulated, for the reader to compare with the rule."""
COMMA = ",\\allowbreak "


class PrintedCurrent(NamedTuple):
    """Its symbol with its arguments, its figure, and the equations that define it."""

    symbol: Latex
    figure: Latex
    values: list[Latex]
    omitted: int = 0


class Ledger(NamedTuple):
    """For each entry of a rule: its inputs, each term of the balance, and the output."""

    heads: list[Latex]
    rows: list[list[int]]


def printed_currents(rule: Rule, currents: Sequence[Current]) -> list[PrintedCurrent]:
    """Each is 0 except at the values printed."""
    printed, room = [], PRINTED_VALUES // max(len(currents), 1)
    for name, current in zip(_names(currents), currents, strict=True):
        figure, found = lettered(rule.lattice, current, name), blocks(current)
        values = [
            Latex(
                f"{name}({COMMA.join(_states(s, rule.states) for s in some)}) =\\nobreak {amount}"
            )
            for some, amount in found[:room]
        ]
        symbol = Latex(f"{name}({','.join(figure.labels[cell] for cell in current.sees)})")
        drawing = tikz_figure(rule.lattice, figure)
        printed.append(PrintedCurrent(symbol, drawing, values, len(found) - len(values)))
    return printed


def printed_formulas(formula: Formula, currents: Sequence[FormulaCurrent]) -> list[PrintedCurrent]:
    """Each is given by one equation."""
    printed = []
    figures = formula_figures(formula, currents)
    for name, current, figure in zip(_names(currents), currents, figures, strict=True):
        arguments = COMMA.join(math_name(figure.labels[cell]) for cell in current.sees)
        symbol = Latex(f"{name}({arguments})")
        value = Latex(f"{symbol} = {typeset(current.amount, formula.input_names)}")
        printed.append(PrintedCurrent(symbol, tikz_figure(formula.lattice, figure), [value]))
    return printed


def balance_terms(
    lattice: Lattice, currents: Sequence[Channel], inputs: Sequence[str], site: int
) -> list[Latex]:
    """`+ J(l, c)` and `- J(c, r)`."""
    names = dict(zip(map(id, currents), _names(currents), strict=True))
    return [
        Latex(
            f"{'+' if sign > 0 else '-'} {names[id(current)]}({','.join(inputs[i] for i in seen)})"
        )
        for sign, current, seen in shares(lattice, currents, site)
    ]


def ledger(
    rule: Rule,
    weights: Mapping[int, int] | None,
    currents: Sequence[Current],
    inputs: Sequence[str],
) -> Ledger | None:
    """None if the rule has too many entries, or several kinds of cell."""
    if rule.entry_count > CHECKED_ENTRIES or rule.lattice.sites > 1 or not currents:
        return None
    terms, rows = list(shares(rule.lattice, currents, 0)), []
    for entry in product(rule.states, repeat=rule.lattice.arity):
        amounts = [
            t.sign * t.current.values.get(tuple(entry[i] for i in t.inputs), 0) for t in terms
        ]
        own, output = entry[rule.lattice.centre], rule(entry)
        gain = output - own if weights is None else weights[output] - weights[own]
        rows.append([*entry, output, gain, *amounts])
    own_name = inputs[rule.lattice.centre]
    change = f"\\delta - {own_name}" if weights is None else f"w(\\delta) - w({own_name})"
    heads = [*inputs, "\\delta", change, *balance_terms(rule.lattice, currents, inputs, 0)]
    return Ledger(list(map(Latex, heads)), rows)


def tikz_figure(lattice: Lattice, figure: Figure) -> Latex:
    """The cells with their names, and the arrow."""
    labels = {
        cell: Latex("" if label == ANY_STATE else f"${math_name(label)}$")
        for cell, label in figure.labels.items()
    }
    return tikz_cells(lattice, labels, scale=1.3, arrows=[(figure.source, figure.target)])


def _names(currents: Sequence[Channel]) -> list[str]:
    return ["J"] if len(currents) == 1 else [f"J_{{{i + 1}}}" for i in range(len(currents))]


def _states(some: States, states: States) -> str:
    label = state_label(some, states).replace("{", "\\{").replace("}", "\\}")
    return label.replace(",", COMMA).replace("..", ",\\dots,").replace("*", "\\ast")
