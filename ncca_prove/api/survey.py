"""`theorem` on several groups: a table of them, and a note on Cayley graphs in general."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ncca_prove.api.count import count
from ncca_prove.api.outputs import Outputs
from ncca_prove.api.result import ProofResult
from ncca_prove.api.theorem import theorem
from ncca_prove.formats.files import PathLike
from ncca_prove.formats.lattice_files import LatticeLike, load_lattice
from ncca_prove.report.commands.survey import Surveyed, group_json, survey_document
from ncca_prove.report.document import Document
from ncca_prove.rules.states import StatesLike
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.verdict import Verdict


@dataclass(frozen=True, repr=False)
class SurveyResult(ProofResult):
    """For each group: its theorems without and with permutation symmetry, and a count."""

    groups: tuple[Surveyed, ...]
    verdict: Verdict = Verdict.PROVED

    def to_json(self) -> dict[str, Any]:
        states, groups = self.groups[0].general.states, map(group_json, self.groups)
        return {"verdict": self.verdict.value, "states": list(states), "groups": list(groups)}

    def _document(self) -> Document:
        return survey_document(self.groups)

    @staticmethod
    def _lean(results: Sequence[Any], unanswered: Sequence[str]) -> str:
        raise InputError("Lean's proof is for one group at a time")

    @property
    def _inputs(self) -> list[object]:
        return [group.general.lattice for group in self.groups]


def survey(
    groups: Sequence[LatticeLike],
    *,
    states: StatesLike = 2,
    latex: PathLike | None = None,
    fragment: bool = False,
    html: PathLike | None = None,
    timeout: float | None = None,
) -> SurveyResult:
    """Prove the theorem of each group, and count its conserving rules on these states.

    `latex` and `html` name files for a note, which also proves the theorems on all groups. Raises
    InputError on bad input, and Undecided when `timeout` seconds are not enough.
    """
    if isinstance(groups, str) or not groups:
        raise InputError("a survey needs a list of one or more groups")
    outputs = Outputs(latex=latex, fragment=fragment, html=html)
    outputs.check(groups)
    with time_limit(timeout):
        graphs = list(map(load_lattice, groups))
        if others := [each.name for each in graphs if each.is_periodic or not each.is_undirected]:
            raise InputError(
                "several lattices at once must be groups, with each neighbour's inverse among the "
                f"neighbours; ask about {others[0]} alone"
            )
        found = []
        for graph in graphs:
            general = theorem(graph, symmetry="none", states=states)
            symmetric = theorem(graph, symmetry="permutation")
            found.append(Surveyed(general, symmetric, count(graph, general.states).count))
    result = SurveyResult(tuple(found))
    outputs.write([result])
    return result
