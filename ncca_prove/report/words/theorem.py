"""The sentences that every form of a `theorem` report shares."""

from collections.abc import Sequence

from ncca_prove.report.words.notation import Notation
from ncca_prove.rules.states import format_states
from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.symbolic.terms import Term
from ncca_prove.symbolic.theorems.general_form import NamedFunction
from ncca_prove.symbolic.theorems.theorem import Theorem

NOTATION = Notation()


def statement(theorem: Theorem) -> str:
    """One line of ASCII."""
    opening = opening_of(theorem, ", ".join(f.name for f in theorem.functions))
    return f"{opening} {'; '.join(map(NOTATION.plain, theorem.form.equations))}"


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


def caption_of(lattice: Lattice, named: NamedFunction) -> str:
    labels, ends = window(lattice, named)
    term = NOTATION.term(Term(named.name, named.parameters))
    return f"{term}\n{direction([labels[cell] for cell in ends])}"


def check_sentences(theorem: Theorem) -> list[str]:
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


def opening_of(theorem: Theorem, names: str) -> str:
    rule = "A rule with this symmetry" if theorem.symmetry.generators else "A rule"
    return f"{rule} conserves number if and only if, for some {names},"
