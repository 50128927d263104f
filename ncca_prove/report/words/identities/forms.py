"""The functions in the form of all conserving rules, and a rule that needs them."""

from collections.abc import Iterator

from ncca_prove.report.document import Content, Values
from ncca_prove.report.mathematics import Math
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.prose import Text, prose
from ncca_prove.report.words.identities.notation import Notation
from ncca_prove.report.words.identities.proof_steps import described
from ncca_prove.rules.states import format_states
from ncca_prove.symbolic.terms import DELTA, Term
from ncca_prove.symbolic.theorems.theorem import Theorem
from ncca_prove.symbolic.theorems.two_cell import NoFlow

NOTATION = Notation()


def functions_of(theorem: Theorem) -> list[Math]:
    """Their names."""
    return [NOTATION.symbol(f.name) for f in theorem.functions]


def windows(theorem: Theorem) -> list[Panel]:
    """The cells of each function's arguments. Those that gain and lose its value stand out."""
    lattice, panels = theorem.lattice, []
    for named in theorem.functions:
        function, cells = named.function, lattice.neighbourhoods[named.function.site]
        ends = [lattice.origin(function.site), *([function.partner] if function.partner else [])]
        labels = {cell: Math(sign) for cell, sign in zip(ends, "+-", strict=False)}
        for i, name in zip(next(iter(function.terms)), named.parameters, strict=True):
            labels[cells[i]] = NOTATION.symbol(name)
        term = NOTATION.formula({Term(named.name, named.parameters): 1})
        way = f"from {labels[ends[1]].plain} to" if ends[1:] else "added to"
        note = f"{way} {labels[ends[0]].plain}"
        panels.append(Panel(term, lattice, labels, frozenset(ends), note=note))
    return panels


def counterexample(theorem: Theorem, found: NoFlow, form: Text, most: int) -> Iterator[Content]:
    """The rule with no two-cell flow, as the rest of a sentence. `form` refers to the theorem."""
    rule = found.countermodel.rule
    if found.values:
        yield prose(
            "on the states {}, {} with these values{}, and otherwise 0:",
            format_states(rule.states),
            form,
            " and those that its conditions give from them" * bool(theorem.form.assumptions),
        )
        yield Values([NOTATION.value(*point, n) for point, n in found.values.items()], across=True)
        return
    phrase, rows = described(rule, theorem.symmetry)
    yield phrase + (":" if rows else ".")
    more = [f"and {len(rows) - most:,} more; see --json"] * (len(rows) > most)
    if rows:
        yield Values([*(NOTATION.value(DELTA, *row) for row in rows[:most]), *more], across=True)
