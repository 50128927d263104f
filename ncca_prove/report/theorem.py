"""A flow theorem for the terminal, as JSON and in a notebook."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from rich.columns import Columns
from rich.console import Group, RenderableType

from ncca_prove.model.lattice import Cell, Lattice
from ncca_prove.model.states import format_states
from ncca_prove.report.notation import Notation, counted
from ncca_prove.report.steps import described, how, setting
from ncca_prove.report.terminal import facts, headline, indented, text
from ncca_prove.symbolic.general_form import NamedFunction
from ncca_prove.symbolic.terms import DELTA, Term
from ncca_prove.symbolic.theorem import Theorem

if TYPE_CHECKING:
    from ncca_prove.report.picture import Panel

MAX_SHOWN_TERMS = 30
MAX_SHOWN_ROWS = 8
NOTATION = Notation()


def statement(theorem: Theorem) -> str:
    """One line of ASCII."""
    opening = _opening(theorem, ", ".join(f.name for f in theorem.functions))
    return f"{opening} {'; '.join(map(NOTATION.plain, theorem.form.equations))}"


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
        "definitions": [NOTATION.plain(d.equation) for d in theorem.definitions],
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
        from ncca_prove.formats.writers import rule_object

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
        for d in theorem.definitions
    ]
    parts: list[RenderableType] = [
        headline(theorem.verdict, f"{setting(theorem.lattice, theorem.symmetry)}, every state set"),
        "",
        text(_opening(theorem, names)),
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


def theorem_mathjax(theorem: Theorem) -> str:
    """The form and the definitions."""
    equations = [*theorem.form.equations, *(d.equation for d in theorem.definitions)]
    return "$$\\begin{aligned}" + "\\\\".join(map(NOTATION.mathjax, equations)) + "\\end{aligned}$$"


def theorem_panels(theorem: Theorem) -> list[list["Panel"]]:
    """The cells that each function sees, three to a row."""
    from ncca_prove.report.picture import Panel

    panels = []
    for f in theorem.functions:
        labels, ends = window(theorem.lattice, f)
        title = _caption(theorem.lattice, f).replace("\n", ", ")
        panels.append(Panel(title, theorem.lattice, labels, frozenset(ends)))
    return [panels[i : i + 3] for i in range(0, len(panels), 3)]


def window(lattice: Lattice, named: NamedFunction) -> tuple[dict[Cell, str], list[Cell]]:
    """The cells of a function's arguments; and the cell that gains, then any one that loses."""
    function = named.function
    cells = lattice.neighbourhoods[function.site]
    ends = [lattice.origin(function.site), *([function.partner] if function.partner else [])]
    arguments = zip(next(iter(function.terms)), named.parameters, strict=True)
    labels = dict(zip(ends, "+-", strict=False)) | {cells[i]: name for i, name in arguments}
    return labels, ends


def direction(ends: Sequence[str]) -> str:
    """Where a function's value goes, from the labels of the cells that gain and lose."""
    return f"from {ends[1]} to {ends[0]}" if len(ends) > 1 else f"added to {ends[0]}"


def _caption(lattice: Lattice, named: NamedFunction) -> str:
    labels, ends = window(lattice, named)
    term = NOTATION.term(Term(named.name, named.parameters))
    return f"{term}\n{direction([labels[cell] for cell in ends])}"


def check_sentences(theorem: Theorem) -> list[str]:
    """What z3 added, and the dimension."""
    sentences = ["The table is too large for a second opinion from z3."]
    if check := theorem.cross_check:
        names = [o.name for o in check.obligations if o.expected == "unsat"]
        sentences = [
            f"Without the proof's multipliers, z3 confirms {', '.join(names[:-1])} and {names[-1]} "
            f"for every rule on the states {format_states(check.states)}."
        ]
        if check.states != theorem.states:
            sentences.append("The whole state set is too large for it.")
        if check.example:
            sentences.append("A closed rule other than the identity meets its premises.")
        elif check.obligations[-1].expected == "sat":
            why = (
                "Only the identity stays within"
                if check.only_identity
                else "It found no other rule in time that stays within"
            )
            sentences.append(
                f"{why} these states, but tables with other outputs meet its premises too."
            )
    dimension = (
        f"On {format_states(theorem.states)} the conserving tables form a space of dimension"
    )
    return [*sentences, f"{dimension} {theorem.dimension:,}."]


def _opening(theorem: Theorem, names: str) -> str:
    rule = "A rule with this symmetry" if theorem.symmetry.generators else "A rule"
    return f"{rule} conserves number if and only if, for some {names},"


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
    from ncca_prove.report.text_cells import text_cells

    pictures = [
        Group(
            text(_caption(theorem.lattice, f), "cyan"),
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
        phrase = f"on the states {states}, the form with every value 0 but these"
        phrase += " and their relatives" * bool(theorem.form.assumptions)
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
