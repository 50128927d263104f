"""What `theorem` says."""

from collections.abc import Iterator
from typing import Any

from ncca_prove.report.document import (
    Content,
    Document,
    Facts,
    Formula,
    Pictures,
    brief,
    detail,
    heading,
    paragraph,
)
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.prose import prose, strong
from ncca_prove.report.words.identities.forms import NOTATION, counterexample, functions_of, windows
from ncca_prove.report.words.identities.proof_steps import how, setting
from ncca_prove.report.words.rule.groups import group_in_prose
from ncca_prove.report.words.rule.rules import in_prose, neighbourhoods
from ncca_prove.rules.states import format_states
from ncca_prove.runtime.words import counted
from ncca_prove.symbolic.terms import DELTA
from ncca_prove.symbolic.theorems.theorem import Theorem

MAX_SHOWN_TERMS = 30
MAX_SHOWN_ROWS = 8
_BALL_CELLS = 55


def theorem_json(theorem: Theorem) -> dict[str, Any]:
    """The object of `--json`."""
    check, no_flow = theorem.cross_check, theorem.no_flow
    equations = [NOTATION.plain(equation) for equation in theorem.form.equations]
    data: dict[str, Any] = {
        "verdict": theorem.verdict.value,
        "lattice": theorem.lattice.name,
        "symmetry": theorem.symmetry.name,
        "statement": statement(theorem),
        "formula": equations[0],
        "relations": equations[1:],
        "definitions": [NOTATION.plain(d.equation) for d in theorem.defined],
        "values": "integer" if theorem.integers_suffice else "rational",
        "two_cell_flow": theorem.two_cell_flow,
        "states": list(theorem.states),
        "dimension": theorem.dimension,
        "z3": check
        and {
            "states": list(check.states),
            "answers": {o.name: o.expected for o in check.obligations},
        },
    }
    if not theorem.lattice.is_periodic:
        cells = map(theorem.lattice.written, theorem.lattice.neighbourhoods[0])
        data["inputs"] = dict(zip(theorem.form.inputs, cells, strict=True))
    if theorem.published:
        data["published"] = NOTATION.plain(theorem.published)
    if no_flow:
        from ncca_prove.formats.writing.rule_files import rule_object

        data["counterexample"] = rule_object(no_flow.countermodel.rule, theorem.symmetry.name)
        data["counterexample_is_smallest"] = no_flow.is_smallest
    return data


def theorem_document(theorem: Theorem) -> Document:
    """The statement and what checked it; and in a note, the whole proof."""
    top = heading(theorem.verdict, f"{setting(theorem.lattice, theorem.symmetry)}, every state set")
    place = in_prose(theorem.lattice, theorem.symmetry)
    return Document(
        f"Number-conserving cellular automata on {place}",
        [top, brief(_summary(theorem)), detail(_note(theorem))],
        _abstract(theorem, place),
    )


def theorem_panels(theorem: Theorem) -> list[list[Panel]]:
    """The cells that each function sees, three to a row."""
    lattice, panels = theorem.lattice, windows(theorem)
    if lattice.is_periodic and not panels:
        panels = neighbourhoods(lattice, list(map(NOTATION.symbol, theorem.form.inputs)))
    if not lattice.is_periodic:
        from ncca_prove.report.pictures.graphs import ball

        names = dict(zip(lattice.neighbourhoods[0], theorem.form.inputs, strict=True))
        cells = {cell: names.get(cell, "") for cell in ball(lattice, _BALL_CELLS)}
        title = f"the inputs of a cell on {lattice.name}"
        panels.insert(0, Panel(title, lattice, cells, frozenset(names)))
    return [panels[i : i + 3] for i in range(0, len(panels), 3)]


def statement(theorem: Theorem) -> str:
    """One line of ASCII."""
    opening = _opening(theorem).format(", ".join(f.name for f in theorem.functions))
    return f"{opening} {'; '.join(map(NOTATION.plain, theorem.form.equations))}"


def _opening(theorem: Theorem) -> str:
    rule = "A rule with this symmetry" if theorem.symmetry.generators else "A rule"
    return rule + " conserves number if and only if, for some {},"


def _note(theorem: Theorem) -> Iterator[Content]:
    from ncca_prove.report.words.identities.theorem_note import theorem_note

    yield theorem_note(theorem)


def _abstract(theorem: Theorem, place: str) -> Iterator[str]:
    yield (
        f"We give the form of every number-conserving cellular automaton on {place}, for all "
        "finite sets of integer states at once."
    )
    if theorem.two_cell_flow:
        yield "Every such rule is given by a flow between pairs of adjacent cells."
    elif theorem.no_flow and theorem.symmetry.generators:
        states = len(theorem.no_flow.countermodel.rule.states)
        yield "A flow between pairs of adjacent cells is not enough,"
        yield f"as a rule with {states} states shows."
    if (theorem.lattice.name, theorem.symmetry.name) == ("hex", "rotation"):
        yield "This answers a question of Imai and Martin."


def _summary(theorem: Theorem) -> Iterator[Content]:
    yield group_in_prose(theorem.lattice, list(map(NOTATION.symbol, theorem.form.inputs)))
    form: list[Content] = [
        prose(_opening(theorem), functions_of(theorem)),
        [Formula(NOTATION.formula(equation)) for equation in theorem.form.equations],
        prose("With $q$ any quiescent state, one can take"),
    ]
    for d in theorem.defined:
        too_long = f"{NOTATION.name(d.name)} = a sum of {len(d.value)} terms; --json gives it"
        form.append(
            Formula(NOTATION.formula(d.equation) if len(d.value) <= MAX_SHOWN_TERMS else too_long)
        )
    if theorem.published:
        yield paragraph(
            form, "which equals the paper's", Formula(NOTATION.formula(theorem.published))
        )
    else:
        yield paragraph(form, _values(theorem))
        yield paragraph(
            "What each function sees, and where its value goes:", Pictures(windows(theorem))
        )
        yield paragraph(_two_cell(theorem))
    found = "Derived with sympy" if theorem.published else "Found from the balances"
    yield strong(f"{found}, then replayed by the kernel:")
    yield Facts([(step.name, how(step, NOTATION)) for step in theorem.steps])
    yield paragraph(_checks(theorem))


def _values(theorem: Theorem) -> str:
    if theorem.denominator == 1:
        return "These values are integers."
    other = (
        "another choice always has integer values"
        if theorem.integers_suffice
        else "for some tables no choice has integer values"
    )
    return f"That gives multiples of 1/{theorem.denominator}; {other} (by Smith normal forms)."


def _two_cell(theorem: Theorem) -> Iterator[Content]:
    if theorem.two_cell_flow:
        yield strong("A two-cell flow is enough.")
        return
    if theorem.no_flow is None:
        yield strong("Whether a two-cell flow is enough for closed rules is undecided.")
        return
    model, functions = theorem.no_flow.countermodel, [f.function for f in theorem.functions]
    pairs = all(f.arity == 2 and f.is_direct(theorem.lattice) for f in functions)
    yield strong(f"A two-cell flow{' that treats all neighbours alike' * pairs} is not enough.")
    yield "This conserving rule has none:"
    yield counterexample(theorem, theorem.no_flow, "the formula above", MAX_SHOWN_ROWS)
    entry = NOTATION.value(DELTA, [model.assignment[x] for x in theorem.form.inputs], model.left)
    yield prose("It has {}, where the only possible flow gives {}.", entry, model.right)
    if theorem.no_flow.exclusions:
        most = len(theorem.no_flow.exclusions) + 1
        which = counted(most, "state") if most == 2 else f"up to {most} consecutive states"
        yield f"z3 proves that {which} are not enough for such a rule."


def _checks(theorem: Theorem) -> list[str]:
    """What z3 added, and the dimension."""
    sentences = ["The table is too large for a second opinion from z3."]
    if check := theorem.cross_check:
        names = [o.name for o in check.obligations if o.expected == "unsat"]
        rule = "rule with this symmetry" if theorem.symmetry.generators else "rule"
        sentences = [
            f"Without the proof's multipliers, z3 confirms {', '.join(names[:-1])} and {names[-1]} "
            f"for every {rule} on the states {format_states(check.states)}."
        ]
        if check.states != theorem.states:
            sentences.append("The whole state set is too large for it.")
        if check.example:
            sentences.append(
                "The check is not vacuous: a rule other than the identity conserves there."
            )
        elif check.obligations[-1].expected == "sat":
            symmetric = " and has this symmetry" * bool(theorem.symmetry.generators)
            why = (
                "Only the identity stays within"
                if check.only_identity
                else "It found no other rule in time that stays within"
            )
            sentences.append(
                f"{why} these states{symmetric}, but the check also covers tables with other "
                "outputs."
            )
    dimension = (
        f"On {format_states(theorem.states)} the conserving tables form a space of dimension"
    )
    return [*sentences, f"{dimension} {theorem.dimension:,}."]
