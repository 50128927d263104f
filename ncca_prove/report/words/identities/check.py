"""The sentences that every form of a `check` report shares."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from ncca_prove.algebra.linear import Number
from ncca_prove.formats.tables.input_order import input_names, reading_order
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.script.findings import Finding, SectionFindings
from ncca_prove.script.statements import Claim
from ncca_prove.symbolic.terms import DELTA, Equation, Expression, Q, Term, substitute, variable

if TYPE_CHECKING:
    from ncca_prove.symbolic.refutation.countermodel import Countermodel
    from ncca_prove.symbolic.refutation.repair import Repair

MAX_SHOWN_CHANGES = 12
"""A repair of more terms than this is a new equation, and is only counted."""


class Marked(NamedTuple):
    """A term of a claim or of its repair."""

    term: Term
    coefficient: Number
    change: str
    """`kept`, `removed` or `added`."""


class Correction(NamedTuple):
    """A refuted claim and what is wrong with it, with 0 for q if its author writes 0."""

    claim: Equation
    difference: Expression
    repair: "Repair | None"


def correction_of(finding: Finding) -> Correction:
    def side(expression: Expression) -> Expression:
        if not finding.claim.has_zero:
            return expression
        return substitute({t: c for t, c in expression.items() if t != variable(Q)}, {Q: "0"})

    def sides(equation: Equation) -> Equation:
        return Equation(side(equation.left), side(equation.right))

    repair = finding.repair
    if repair:
        repair = replace(repair, equation=sides(repair.equation), added=sides(repair.added))
    return Correction(sides(finding.equations[0]), side(finding.difference or {}), repair)


def arguments_of(section: SectionFindings) -> str:
    """The order in which the rule's arguments were read."""
    lattice = section.lattice
    names = input_names(lattice)
    if lattice.is_line and reading_order(lattice) == tuple(range(lattice.arity)):
        return "from left to right"
    return "in the order " + ", ".join(names)


def changes_of(repair: "Repair") -> int:
    return len(repair.added.terms)


def marked(before: Expression, after: Expression) -> list[Marked]:
    """One side of a claim, with each changed term followed by what takes its place."""
    terms = []
    for term in before | after:
        old, new = before.get(term, 0), after.get(term, 0)
        versions = [(old, "kept")] if old == new else [(old, "removed"), (new, "added")]
        terms += [Marked(term, c, change) for c, change in versions if c]
    return terms


def entries_used(
    section: SectionFindings, finding: Finding, model: "Countermodel"
) -> dict[tuple[int, ...], int]:
    """The values of a countermodel's rule that the two sides of the claim read."""
    from ncca_prove.symbolic.refutation.evaluation import evaluate, with_definitions

    used: dict[tuple[int, ...], int] = {}

    def rule(states: Sequence[int]) -> int:
        return used.setdefault(section.symmetry.canonical(states), model.rule(tuple(states)))

    functions = with_definitions({DELTA: rule}, section.definitions, model.assignment[Q])
    for equation in finding.equations:
        for side in (equation.left, equation.right):
            evaluate(side, functions, model.assignment)
    return dict(sorted(used.items()))


def expectation_of(finding: Finding) -> str:
    if not finding.claim.expected_false:
        return ""
    return "as expected" if finding.verdict == Verdict.REFUTED else "but marked false"


def place_of(claim: Claim) -> str:
    """Where a manuscript has the claim, unless its name says so."""
    line = f"line {claim.line}" * (not claim.name.startswith("line "))
    return ", ".join(filter(None, [f"equation ({claim.number})" * bool(claim.number), line]))
