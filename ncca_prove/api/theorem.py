"""`theorem`: the form of all conserving rules."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ncca_prove.api.outputs import Outputs
from ncca_prove.api.result import ProofResult
from ncca_prove.formats.files import PathLike, write_file
from ncca_prove.formats.lattice_files import LatticeLike, load_lattice
from ncca_prove.report.commands.theorem import (
    statement,
    theorem_document,
    theorem_json,
    theorem_panels,
)
from ncca_prove.report.document import Document
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.rules.states import StatesLike, parse_states
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.symbolic.terms import as_sympy
from ncca_prove.symbolic.theorems.paper_plans import paper_plan
from ncca_prove.symbolic.theorems.theorem import Theorem, prove_theorem

if TYPE_CHECKING:
    import sympy

_DEFAULT_SYMMETRIES = {"hex": "permutation", "tri": "rotation", "square": "rotation"}


class TheoremResult(Theorem, ProofResult):
    """A proved "if and only if", with its certificate."""

    @property
    def statement(self) -> str:
        """The theorem in one line of ASCII."""
        return statement(self)

    @property
    def formula(self) -> "sympy.Eq":
        """The form of the rule, which is the function `delta`."""
        return as_sympy(self.form.rule.equation)

    @property
    def relations(self) -> "tuple[sympy.Eq, ...]":
        """The conditions on the functions of the form."""
        return tuple(map(as_sympy, self.form.assumptions))

    @property
    def definitions(self) -> "tuple[sympy.Eq, ...]":
        """Each of those functions in terms of the rule and a quiescent state `q`."""
        return tuple(as_sympy(definition.equation) for definition in self.defined)

    def to_json(self) -> dict[str, Any]:
        return theorem_json(self)

    def _document(self) -> Document:
        return theorem_document(self)

    def _panels(self) -> list[list[Panel]]:
        return theorem_panels(self)

    @staticmethod
    def _lean(results: Sequence[Theorem], unanswered: Sequence[str]) -> str:
        from ncca_prove.lean.theorem import theorem_lean

        return theorem_lean(results[0])

    @property
    def _inputs(self) -> list[object]:
        return [self.lattice]


def theorem(
    lattice: LatticeLike,
    *,
    symmetry: str | None = None,
    states: StatesLike | None = None,
    latex: PathLike | None = None,
    fragment: bool = False,
    html: PathLike | None = None,
    certificate: PathLike | None = None,
    lean: PathLike | None = None,
    smtlib: PathLike | None = None,
    picture: PathLike | None = None,
    timeout: float | None = None,
) -> TheoremResult:
    """Find and prove the form of all conserving rules on a lattice, for every state set.

    `states` is the set on which z3 cross-checks it and the dimension is given. `latex`, `html`,
    `certificate`, `lean` and `picture` name files to write, and `smtlib` a folder for z3's
    questions. Raises InputError on bad input, and Undecided when `timeout` seconds are not enough.
    """
    outputs = Outputs(
        latex=latex, fragment=fragment, html=html, lean=lean, picture=picture, others=[certificate]
    )
    outputs.check([lattice])
    chosen = None if states is None else parse_states(states)
    with time_limit(timeout):
        loaded = load_lattice(lattice)
        default = _DEFAULT_SYMMETRIES.get(loaded.name, "none")
        group = loaded.symmetry(default if symmetry is None else symmetry)
        result = TheoremResult._of(prove_theorem(loaded, group, chosen, paper_plan(loaded, group)))
    outputs.write_questions(smtlib or None, result.obligations, [lattice])
    if certificate:
        write_file(certificate, result.certificate.text)
    outputs.write([result], timeout=timeout)
    return result
