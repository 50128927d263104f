"""What `theorem` says of several groups: a table, and in a note the theorems on all groups."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from ncca_prove.report.commands.theorem import statement
from ncca_prove.report.document import Content, Document, Formula, Table, brief, detail, heading
from ncca_prove.report.mathematics import Math
from ncca_prove.report.notes import note
from ncca_prove.report.prose import Text, prose
from ncca_prove.report.words.identities.forms import NOTATION
from ncca_prove.report.words.rule.groups import group_in_prose, word_in_math
from ncca_prove.rules.states import format_states
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.space.groups.cayley import CayleyGraph
from ncca_prove.space.lattice import Lattice
from ncca_prove.symbolic.theorems.theorem import Theorem

_LEGEND = (
    "Cycles: the triangles and the squares through a cell. Form: 2×3 is two functions of three "
    "cells. Dim. and Rules: the dimension and the number of the conserving rules on the states {}. "
    "Flow: whether every permutation-symmetric one, on any states, has a two-cell flow."
)
_ABSTRACT = (
    "We give the form of every number-conserving cellular automaton on a Cayley graph. It depends "
    "only on the cycles of length at most 4. A permutation-symmetric one is a flow between pairs "
    "of adjacent cells, except on complete graphs, and such flows can be simulated along some "
    "embeddings of groups. Imai and Martin asked for both."
)


@dataclass(frozen=True)
class Surveyed:
    """What was established about one group."""

    general: Theorem
    symmetric: Theorem
    count: int
    """Of the conserving rules on the states of `general`."""


def group_json(found: Surveyed) -> dict[str, Any]:
    """One row of the table."""
    theorem, lattice = found.general, found.general.lattice
    origin, *neighbours = lattice.neighbourhoods[0]
    pairs = [
        (a in lattice.inputs(b), {*lattice.inputs(a)} & {*lattice.inputs(b)} - {origin, a, b})
        for a, b in combinations(neighbours, 2)
    ]
    flow = found.symmetric.two_cell_flow
    return {
        "lattice": lattice.name,
        "triangles": sum(is_edge for is_edge, _ in pairs),
        "squares": sum(len(corners) for _, corners in pairs),
        "statement": statement(theorem),
        "functions": sorted(f.function.arity for f in theorem.functions),
        "dimension": theorem.dimension,
        "count": found.count,
        "symmetric_two_cell_flow": flow if flow or found.symmetric.no_flow else None,
    }


def survey_document(groups: Sequence[Surveyed]) -> Document:
    """The table; and in a note, the general theorems with their proofs, and each group's form."""
    legend = prose(_LEGEND, format_states(groups[0].general.states))
    head = ["Group", "Cycles", "Form", "Dim.", "Rules", "Flow"]
    rows = [[_name(group.general.lattice), *_row(group_json(group))] for group in groups]
    body: Content = [
        heading(Verdict.PROVED, "the form of the conserving rules on each group, every state set"),
        brief(Table(head, rows, "lllrrl"), legend),
        detail(_note(groups, Table(head, rows, "lllrrl", legend, "tab:groups"))),
    ]
    return Document("Number-conserving cellular automata on Cayley graphs", body, _ABSTRACT)


def _name(lattice: Lattice) -> Text:
    """A presentation is set as mathematics. Any other name stays text."""
    if not isinstance(lattice, CayleyGraph) or lattice.name != str(lattice.presentation):
        return lattice.name
    return Math(f"⟨{word_in_math(lattice.name[1:-1]).tex}⟩", lattice.name)


def _row(data: dict[str, Any]) -> list[Text]:
    return [
        f"{data['triangles']}, {data['squares']}",
        ", ".join(f"{n}×{cells}" for cells, n in Counter(data["functions"]).items()),
        f"{data['dimension']:,}",
        f"{data['count']:,}",
        {True: "yes", False: "no", None: "undecided"}[data["symmetric_two_cell_flow"]],
    ]


def _note(groups: Sequence[Surveyed], table: Table) -> Iterator[Content]:
    forms = [
        (
            _name(theorem.lattice),
            group_in_prose(theorem.lattice, list(map(NOTATION.symbol, theorem.form.inputs))),
            (Formula(NOTATION.formula(equation)) for equation in theorem.form.equations),
        )
        for theorem in (group.general for group in groups)
    ]
    yield note("survey.tex", table=table, forms=forms)
