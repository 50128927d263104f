"""A flow theorem for the terminal, as JSON and in a notebook."""

from typing import Any

from rich.columns import Columns
from rich.console import Group, RenderableType

from ncca_prove.report.text.console import facts, headline, indented, text
from ncca_prove.report.words.proof_steps import described, how, setting
from ncca_prove.report.words.theorem import (
    NOTATION,
    caption_of,
    check_sentences,
    opening_of,
    statement,
    window,
)
from ncca_prove.rules.states import format_states
from ncca_prove.runtime.words import counted
from ncca_prove.symbolic.terms import DELTA
from ncca_prove.symbolic.theorems.theorem import Theorem

MAX_SHOWN_TERMS = 30
MAX_SHOWN_ROWS = 8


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
    if theorem.published:
        data["published"] = NOTATION.plain(theorem.published)
    if no_flow:
        from ncca_prove.formats.writing.rule_files import rule_object

        data["counterexample"] = rule_object(no_flow.countermodel.rule, theorem.symmetry.name)
        data["counterexample_is_smallest"] = no_flow.is_smallest
    return data


def theorem_terminal(theorem: Theorem) -> RenderableType:
    """The statement, the steps and what checked them."""
    names = ", ".join(NOTATION.name(f.name) for f in theorem.functions)
    definitions: list[RenderableType] = [
        NOTATION.formula(d.equation)
        if len(d.value) <= MAX_SHOWN_TERMS
        else text(
            f"{NOTATION.name(d.name)} = a sum of {len(d.value)} terms; --latex and --json give it"
        )
        for d in theorem.defined
    ]
    parts: list[RenderableType] = [
        headline(theorem.verdict, f"{setting(theorem.lattice, theorem.symmetry)}, every state set"),
        "",
        text(opening_of(theorem, names)),
        indented(Group(*map(NOTATION.formula, theorem.form.equations))),
        text("With q any quiescent state, one can take"),
        indented(Group(*definitions)),
    ]
    if theorem.published:
        parts += [text("which equals the paper's"), indented(NOTATION.formula(theorem.published))]
    else:
        parts += [*_values(theorem), "", *_windows(theorem), "", *_two_cell(theorem)]
    steps = [(step.name, text(how(step, NOTATION))) for step in theorem.steps]
    found = "Derived with sympy" if theorem.published else "Found from the balances"
    parts += ["", text(f"{found}, then replayed by the kernel:", "bold"), facts(list(steps)), ""]
    return Group(*parts, text(" ".join(check_sentences(theorem))))


def _values(theorem: Theorem) -> list[RenderableType]:
    if theorem.denominator == 1:
        return [text("These values are integers.")]
    other = (
        "another choice always has integer values"
        if theorem.integers_suffice
        else "for some tables no choice has integer values"
    )
    return [
        text(f"That gives multiples of 1/{theorem.denominator}; {other} (by Smith normal forms).")
    ]


def _windows(theorem: Theorem) -> list[RenderableType]:
    from ncca_prove.report.text.cells import text_cells

    pictures = [
        Group(
            text(caption_of(theorem.lattice, f), "cyan"),
            text_cells(theorem.lattice, *window(theorem.lattice, f)),
        )
        for f in theorem.functions
    ]
    note = "What each function sees, and where its value goes:"
    return [text(note), indented(Columns(pictures, padding=(1, 4)))]


def _two_cell(theorem: Theorem) -> list[RenderableType]:
    if theorem.two_cell_flow:
        return [text("A two-cell flow is enough.", "bold")]
    if theorem.no_flow is None:
        return [text("Whether a two-cell flow is enough for closed rules is undecided.", "bold")]
    model = theorem.no_flow.countermodel
    pairs = all(
        f.function.arity == 2 and f.function.is_direct(theorem.lattice) for f in theorem.functions
    )
    alike = " that treats all neighbours alike" * pairs
    phrase, rows = described(model.rule, theorem.symmetry)
    shown = [NOTATION.value(DELTA, *row) for row in rows[:MAX_SHOWN_ROWS]]
    if len(rows) > len(shown):
        shown.append(f"and {len(rows) - len(shown):,} more; see --json")
    if values := theorem.no_flow.values:
        states = format_states(model.rule.states)
        phrase = (
            f"on the states {states}, the formula above, where the only values other than 0 are"
        )
        phrase += " (up to the relations)" * bool(theorem.form.assumptions)
        shown = [NOTATION.value(*point, value) for point, value in values.items()]
    entry = NOTATION.value(DELTA, [model.assignment[x] for x in theorem.form.inputs], model.left)
    why = f"It has {entry}, where the only possible flow gives {model.right}."
    if theorem.no_flow.exclusions:
        most = len(theorem.no_flow.exclusions) + 1
        which = counted(most, "state") if most == 2 else f"up to {most} consecutive states"
        why += f" z3 proves that {which} are not enough for such a rule."
    return [
        text(f"A two-cell flow{alike} is not enough.", "bold"),
        text(f"This conserving rule has none: {phrase}{':' if shown else '.'}"),
        *([indented(Columns(map(text, shown), padding=(0, 3)))] if shown else []),
        text(why),
    ]
