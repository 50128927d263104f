"""Why a proved rule conserves: what moves, and for a referee, each cell's balance."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import islice, product
from math import inf
from typing import Any

from ncca_prove.laws.currents.channels import Channel, Current, ListedCurrent, reaching, shares
from ncca_prove.laws.currents.explanation import Explanation
from ncca_prove.laws.decision import Verification
from ncca_prove.laws.law import Law
from ncca_prove.laws.weights import natural_background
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
from ncca_prove.report.words.conservation.conditions import Box, conditions
from ncca_prove.report.words.conservation.currents import (
    ANY_STATE,
    MOST_NAMED,
    Figure,
    cases_of,
    example_moves,
    explaining_figures,
    formula_figures,
    lettered,
    occasion,
    state_label,
)
from ncca_prove.report.words.conservation.flows import flow_reason
from ncca_prove.report.words.rule.expressions import typeset
from ncca_prove.report.words.rule.groups import cell_in_math
from ncca_prove.report.words.rule.rules import (
    entry,
    has_fields,
    input_names,
    is_short,
    listed,
    state_json,
)
from ncca_prove.rules.dynamics import places
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import States
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.space.lattice import Cell, Lattice

MOST_FIGURES = 12
BRIEF_FIGURES = 4
MOST_LINES = 8
MATRIX_STATES = 10
PRINTED_VALUES = 600
PRINTED_MOVES = 60
LISTED_MODEL_VALUES = 2**12
CHECKED_ENTRIES = 64
"""Up to here the balance is tabulated, for the reader to compare with the rule."""


def channel_json(lattice: Lattice, current: Channel) -> dict[str, Any]:
    """The cells of a current."""
    ends = {"from": lattice.written(current.source), "to": lattice.written(current.target)}
    where = {"period": list(current.period)} if current.period else {}
    when = {} if current.stage is None else {"stage": current.stage}
    return ends | {"sees": list(map(lattice.written, current.sees))} | where | when


def current_json(lattice: Lattice, current: Current, rule: Rule | None = None) -> dict[str, Any]:
    """One entry of `currents`. A model's has `cases` too, and no `values` if they are too many."""
    data, is_listed = channel_json(lattice, current), True
    if rule and has_fields(rule) and isinstance(current, ListedCurrent):
        cases = [
            {"where": [_lists(box) for box in where.values()], "amount": case.amount}
            for case in cases_of(current, MOST_NAMED + 1)
            for where in islice(conditions(rule.labels, current.sees, case), MOST_NAMED + 1)
        ]
        is_whole = len(list(islice(current.values.cases(), MOST_NAMED + 1))) <= MOST_NAMED
        data["cases"] = cases if is_whole and len(cases) <= MOST_NAMED else None
        is_listed = current.values.count() <= LISTED_MODEL_VALUES
    is_named = rule and has_fields(rule)
    state = cache(partial(state_json, rule, with_coins=True)) if rule and is_named else int
    rows = sorted(current.values.items()) if is_listed else ()
    values = [[*map(state, filling), amount] for filling, amount in rows]
    return data | {"values": values if is_listed else None}


def currents_json(rule: Rule, found: Explanation) -> dict[str, Any]:
    """The key `currents`, and why if it is null."""
    if found.currents is None:
        return {"currents": None, "currents_missing": found.missing}
    return {"currents": [current_json(rule.lattice, current, rule) for current in found.currents]}


def proved_law(rule: Rule, law: Law, seconds_left: float = inf) -> Verification:
    """A law that a search found and the table check proved, as `verify` would have it."""
    weights, background = law.weights(rule), natural_background(rule)
    found = Verification(rule, weights, background, Verdict.PROVED, ("table",), law=law)
    return replace(found, modulus=law.modulus or None, seconds_left=seconds_left)


def brief_moves(name: str, findings: Verification) -> Content:
    """The currents of one law among several, if they are few."""
    figures, _ = explaining_figures(findings)
    if findings.currents is None or not figures:
        return None
    if len(figures) > BRIEF_FIGURES or any(figure.current for figure in figures):
        return paragraph(f"The currents of {name} have many cases, which --json lists.")
    corner = ", with each pattern counted at its first cell" * (not findings.law.is_on_single_cells)
    return paragraph(f"The currents of {name}{corner}:", _drawn(findings.rule, figures))


def _lists(box: Box) -> dict[str, list[int]]:
    return {name: list(values) for name, values in box.items()}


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
        verb = "keeps" if findings.law.sign > 0 else "negates"
        yield f"Every cell {verb} its {_held(findings)}{_modulo(findings)}."
        yield detail("A computer checked this for all states of the cells.")
    elif found.is_flow:
        yield flow_reason(findings, _drawn(findings.rule, figures))
    else:
        yield brief(_moves(findings, figures, rest))
        is_named = len(findings.rule.labels.digits) > 1
        yield detail(paragraph(_named(findings, figures) if is_named else _balance(findings)))
        if example := example_moves(findings):
            lead = "In this pattern, an arrow leads from each particle that moves to where it goes:"
            yield paragraph(lead, Pictures([example]))
        alike = "No one function $ψ(g,x)$ gives what a cell gains from all its neighbours alike."
        yield brief(prose(alike) if findings.mismatch else None)


def _held(findings: Verification) -> str:
    if findings.law.text or findings.law.terms:
        return "density"
    return "state" if findings.weights is None else "weight"


def _modulo(findings: Verification) -> str:
    return f", modulo {findings.modulus}" * bool(findings.modulus)


def _criterion(findings: Verification) -> Iterator[Content]:
    yield prose(
        "Expand a cell's next {} by inclusion and exclusion around a background state. Each term "
        "depends only on the cells that this reads. So a step keeps every total if it keeps that "
        "of the background, and of the background with any of those cells changed{}.",
        _held(findings),
        prose(", all modulo ${}$", findings.modulus) if findings.modulus else "",
    )
    solver = f", {'and again ' * (len(findings.engines) > 1)}with the solver z3"
    yield f"That was decided by computer, in exact arithmetic{solver * ('z3' in findings.engines)}."


def _moves(findings: Verification, figures: Sequence[Figure], rest: str) -> Iterator[Content]:
    held, rule = _held(findings), findings.rule
    what = (
        "Every change"
        + f" of {held}" * (held != "state")
        + ", but of sign," * (findings.law.sign < 0)
    )
    more = f"{len(figures) - MOST_FIGURES:,} more, which --json lists"
    is_starred = any(ANY_STATE in figure.labels.values() for figure in figures)
    key = f"A {ANY_STATE} is any state." * is_starred
    yield paragraph(
        f"{what} is a move from one cell to another{_modulo(findings)}. At all places at once:",
        _drawn(findings.rule, figures[:MOST_FIGURES]),
        f"And {more if len(figures) < MOST_NAMED else 'many more'}."
        * (len(figures) > MOST_FIGURES),
        rest,
        _key(findings) if len(rule.labels.digits) > 1 else key,
    )


def _key(findings: Verification) -> str:
    """For moves that are told by a model's fields."""
    is_staged = any(current.stage for current in findings.explanation.moves)
    return (
        f"A cell shows its density, or {ANY_STATE} where that may vary. "
        f"Fields have the values with which the {'stage' if is_staged else 'step'} begins, and "
        "an offset in square brackets counts from the tail of the arrow."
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


def _named(findings: Verification, figures: Sequence[Figure]) -> Iterator[Content]:
    if len(figures) > PRINTED_MOVES:
        yield "The moves have too many cases to print here."
    else:
        yield "These moves are made at all places at once."
        yield _key(findings), _drawn(findings.rule, figures)
    stage = "stage" if any(c.stage is not None for c in findings.explanation.moves) else "step"
    before = "its density before" if findings.law.sign > 0 else "minus its density before"
    yield (
        f"After each {stage}, the density of a cell is {before}, plus what arrives, less what "
        f"leaves{_modulo(findings)}. A computer checked this for all values of the fields"
        f"{' and coins' * bool(findings.rule.labels.coins)}."
    )
    yield _summed(findings)


def _summed(findings: Verification) -> str:
    outcome = "does not change" if findings.law.sign > 0 else "only changes sign"
    # A finite part of a Cayley graph can be mostly boundary, where constants do not cancel.
    cells = "a pattern, counting each current from its value on the background"
    return (
        f"Now sum over {'a torus' if findings.rule.lattice.is_periodic else cells}. "
        "Each current, at each place, is added at the head of its arrow "
        f"and subtracted at the tail, so the total {outcome}{_modulo(findings)}."
    )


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
            where = occasion(rule, current)[1:].replace("from", "where its tail has")
            when = f"It applies only{where}." * bool(where)
            rows.append((_lettered(rule.lattice, lettered(rule, current, "")), [when, values]))
    yield Facts(rows)
    is_plain = rule.is_ordinary and not rule.model and _held(findings) != "density"
    yield (_by_inputs if is_plain else _by_places)(findings, currents, names)
    yield _summed(findings)


def _by_places(
    findings: Verification, currents: Sequence[Channel], names: Sequence[Math]
) -> Iterator[Content]:
    """The balance at each cell of a period, in each stage."""
    lattice, law = findings.rule.lattice, findings.law
    cells = [lattice.origin(site) for site in range(lattice.sites)]
    if period := currents[0].period:
        cells = [lattice.shifted(cell, place) for place in places(period) for cell in cells]
    stages = list(dict.fromkeys(current.stage for current in currents))

    def at(name: str, cell: Cell) -> Math:
        return Math(f"{name}_{{{cell_in_math(lattice, cell).tex.strip('()')}}}")

    held = "s" if _held(findings) == "state" else "ρ"
    also = prose(", and $ρ_c$ for its {}", _held(findings)) if held == "ρ" else ""
    yield prose("Write $s_c$ for the state of the cell $c${}.", also)
    yield f"A prime means after the {'step' if stages == [None] else 'stage'}."
    yield f"Then{_modulo(findings)}, up to a translation{' by the period' * bool(period)},"
    for stage, cell in product(stages, cells):
        terms = [
            math(
                ("+ " if sign > 0 else "− ") + "{}({})",
                names[currents.index(current)],
                [at("s", other) for other in seen],
            )
            for sign, current, seen in reaching(lattice, currents, cell)
            if current.stage == stage
        ]
        sides = math("{} = " + "−" * (law.sign < 0) + "{}", at(f"{held}'", cell), at(held, cell))
        end = "." if (stage, cell) == (stages[-1], cells[-1]) else ","
        yield Formula(Math(" ".join(term.tex for term in (sides, *terms))), end)
    yield f"In any other stage each cell keeps its {_held(findings)}." * (stages != [None])
    yield "A computer checked this for all states of the cells."


def _by_inputs(
    findings: Verification, currents: Sequence[Channel], names: Sequence[Math]
) -> Iterator[Content]:
    """The balance of weights under an ordinary rule."""
    rule, found = findings.rule, findings.explanation
    formulas = currents is found.formula_currents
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
        yield f"The cell's gain is the sum of the columns to its right{_modulo(findings)}."
        yield _ledger(findings, terms)
    else:
        yield "This can be read off at any entry of the rule, and was checked by computer at all"
        yield f"{rule.entry_count:,}."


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
