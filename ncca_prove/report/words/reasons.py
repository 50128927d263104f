"""Why a proved rule conserves: what moves, and for a referee, each cell's balance."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from ncca_prove.laws.currents.channels import Channel, Current, ListedCurrent, shares
from ncca_prove.laws.decision import Verification
from ncca_prove.report.document import (
    Content,
    Facts,
    Formula,
    Pictures,
    Table,
    Values,
    brief,
    detail,
    paragraph,
)
from ncca_prove.report.mathematics import Math, name_in_math
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.prose import math, prose
from ncca_prove.report.words.currents import (
    ANY_STATE,
    Figure,
    cases_of,
    example_moves,
    explaining_figures,
    formula_figures,
    lettered,
    state_label,
)
from ncca_prove.report.words.expressions import typeset
from ncca_prove.report.words.flows import flow_reason
from ncca_prove.report.words.rules import entry, input_names, is_short, listed
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import States
from ncca_prove.space.lattice import Lattice

MOST_FIGURES = 12
MOST_LINES = 8
MATRIX_STATES = 10
PRINTED_VALUES = 600
CHECKED_ENTRIES = 64
"""Up to here the balance is tabulated, for the reader to compare with the rule."""


def channel_json(lattice: Lattice, current: Channel) -> dict[str, Any]:
    """The cells of a current."""
    ends = {"from": lattice.written(current.source), "to": lattice.written(current.target)}
    where = {"period": list(current.period)} if current.period else {}
    when = {} if current.stage is None else {"stage": current.stage}
    return ends | {"sees": list(map(lattice.written, current.sees))} | where | when


def current_json(lattice: Lattice, current: Current) -> dict[str, Any]:
    """One entry of `currents`."""
    values = [[*filling, amount] for filling, amount in sorted(current.values.items())]
    return channel_json(lattice, current) | {"values": values}


def reason(findings: Verification) -> Iterator[Content]:
    """The body of the proof."""
    found, modulus = findings.explanation, findings.modulus
    if modulus:
        yield brief(paragraph(f"A step can change the total only by a multiple of {modulus}."))
    if found.currents is None and found.formula_currents is None:
        yield brief(f"The verdict stands, but no currents are shown: {found.missing}.")
        yield detail(paragraph(_criterion(findings)))
        return
    figures, rest = explaining_figures(findings)
    if not figures:
        kept = "state" if findings.weights is None else "weight"
        yield f"Every cell keeps its {kept}{_modulo(findings)}."
    elif found.is_flow:
        yield flow_reason(findings, _drawn(findings.rule, figures))
    else:
        yield brief(_moves(findings, figures, rest))
        yield detail(paragraph(_balance(findings)))
        if example := example_moves(findings):
            lead = "In this pattern, an arrow leads from each particle that moves to where it goes:"
            yield paragraph(lead, Pictures([example]))
        alike = "No one function $ψ(g,x)$ gives what a cell gains from all its neighbours alike."
        yield brief(prose(alike) if findings.mismatch else None)


def _modulo(findings: Verification) -> str:
    return f", modulo {findings.modulus}" * bool(findings.modulus)


def _criterion(findings: Verification) -> Iterator[Content]:
    yield prose(
        "Expand the next weight of a cell by inclusion and exclusion around a background. Each "
        "term depends on cells of one neighbourhood only. So the change in the total is $0$ for "
        "all patterns if it is $0$ for the background and for the patterns that fit in a "
        "neighbourhood{}.",
        prose(", all modulo ${}$", findings.modulus) if findings.modulus else "",
    )
    solver = f", {'and again ' * (len(findings.engines) > 1)}with the solver z3"
    yield f"That was decided by computer, in exact integers{solver * ('z3' in findings.engines)}."


def _moves(findings: Verification, figures: Sequence[Figure], rest: str) -> Iterator[Content]:
    what = "Every change" if findings.weights is None else "Every change of weight"
    yield paragraph(
        f"{what} is a move from one cell to another{_modulo(findings)}. At all places at once:",
        _drawn(findings.rule, figures[:MOST_FIGURES]),
        f"And {len(figures) - MOST_FIGURES:,} more, which --json lists."
        * (len(figures) > MOST_FIGURES),
        rest,
        f"A {ANY_STATE} is any state." * any(ANY_STATE in f.labels.values() for f in figures),
    )


def _drawn(rule: Rule, figures: Sequence[Figure]) -> Facts:
    """Each figure, with its caption and its table on the right."""
    return Facts(
        [
            (
                Panel("", rule.lattice, f.labels, arrows=((f.source, f.target),), zoom=1.3),
                [f.caption, _amounts(f.current, rule.states) if f.current else None],
            )
            for f in figures
        ]
    )


def _amounts(current: ListedCurrent, states: States) -> Content:
    found = cases_of(current)
    if len(found) > MOST_LINES and len(current.sees) == 2 and len(states) <= MATRIX_STATES:
        rows = [[a, *(current.values.get((a, b), ".") for b in states)] for a in states]
        return Table(["a\\b", *states], rows)
    lines = [
        f"{amount} at ({', '.join(state_label(s, states) for s in some)})"
        for some, amount in found[:MOST_LINES]
    ]
    more = len(found) - MOST_LINES
    last = f"and {more:,} more such lines; --json has all" if more > 0 else "and otherwise 0"
    return Values([*lines, last])


def _balance(findings: Verification) -> Iterator[Content]:
    """The currents, and the equation that they satisfy."""
    rule, found = findings.rule, findings.explanation
    formula = rule.formula if rule.formula and is_short(rule.formula) else None
    formulas = found.formula_currents if formula else None
    currents: Sequence[Channel] = formulas or found.local
    if not currents:
        yield _criterion(findings)
        return
    names = [math("J_{{}}", i + 1) for i in range(len(currents))] if currents[1:] else [Math("J")]
    yield f"Define {len(names)} currents. Each is" if names[1:] else "Define a current,"
    yield "an amount that moves along the arrow and depends on the states of the lettered cells."
    rows: list[tuple[Panel, Content]] = []
    if formula and formulas:
        for name, f, figure in zip(
            names, formulas, formula_figures(formula, formulas), strict=True
        ):
            value = typeset(f.amount, formula.input_names)
            arguments = [figure.labels[cell] for cell in f.sees]
            rows.append((_lettered(rule.lattice, figure), entry(arguments, value, name)))
    else:
        yield prose("Its arguments are in alphabetical order, and values not listed are $0$.")
        for name, current in zip(names, found.local, strict=True):
            values = _values(name, current, rule.states, PRINTED_VALUES // len(names))
            rows.append((_lettered(rule.lattice, lettered(rule.lattice, current, "")), values))
    yield Facts(rows)
    then = f"Then{_modulo(findings)}{',' * bool(findings.modulus)}"
    yield then + " at each kind of cell, in the order drawn above," * (rule.lattice.sites > 1)
    inputs, weigh = input_names(rule), "{}" if findings.weights is None else "w({})"
    sides = math(f"{weigh} = {weigh}", math("δ({})", inputs), inputs[rule.lattice.centre])
    for site in range(rule.lattice.sites):
        terms = [
            math(
                ("+ " if sign > 0 else "− ") + "{}({})",
                names[currents.index(current)],
                [inputs[i] for i in seen],
            )
            for sign, current, seen in shares(rule.lattice, currents, site)
        ]
        end = "," if site + 1 < rule.lattice.sites else "."
        yield Formula(Math(" ".join(term.tex for term in (sides, *terms))), end)
    if formulas and found.is_derived:
        yield "A computer checked this against the rule's formula in each of its cases."
    elif formulas:
        yield "This is the rule's formula, with its terms regrouped."
    elif rule.entry_count <= CHECKED_ENTRIES and rule.lattice.sites == 1:
        yield "Here is every entry of the rule."
        yield f"The cell's gain is the sum of the columns after it{_modulo(findings)}."
        yield _ledger(findings, terms)
    else:
        yield "This can be read off at any entry of the rule, and was checked by computer at all"
        yield f"{rule.entry_count:,}."
    yield (
        "Now sum over the lattice. Each current, at each place, is added at the head of its arrow "
        f"and subtracted at the tail, so the total does not change{_modulo(findings)}."
    )


def _values(name: Math, current: ListedCurrent, states: States, room: int) -> Iterator[Content]:
    def some_of(some: States) -> Math:
        label = state_label(some, states).replace("{", "\\{").replace("}", "\\}")
        return Math(label.replace("..", ",…,").replace(ANY_STATE, "∗"))

    found = cases_of(current)
    values = [entry(list(map(some_of, some)), amount, name) for some, amount in found[:room]]
    yield listed(values, len(found) - room) if values else f"It has {len(found):,} values."
    if any("∗" in value.tex for value in values):
        yield prose("A $∗$ stands for any state.")


def _lettered(lattice: Lattice, figure: Figure) -> Panel:
    labels = {c: "" if x == ANY_STATE else name_in_math(x) for c, x in figure.labels.items()}
    return Panel("", lattice, labels, arrows=((figure.source, figure.target),), zoom=1.3)


def _ledger(findings: Verification, terms: Sequence[Math]) -> Table:
    """For each entry of a rule: its inputs, its output, the gain and each term of the balance."""
    rule, weights, inputs = findings.rule, findings.weights, input_names(findings.rule)
    parts, rows = list(shares(rule.lattice, findings.explanation.local, 0)), []
    for states in product(rule.states, repeat=rule.lattice.arity):
        amounts = [
            t.sign * t.current.values.get(tuple(states[i] for i in t.inputs), 0) for t in parts
        ]
        own, output = states[rule.lattice.centre], rule(states)
        gain = output - own if weights is None else weights[output] - weights[own]
        rows.append([*states, output, gain, *amounts])
    change = math("δ − {}" if weights is None else "w(δ) − w({})", inputs[rule.lattice.centre])
    align = "c" * len(inputs) + "|c|r|" + "r" * len(terms)
    return Table([*inputs, Math("δ"), change, *terms], rows, align)
