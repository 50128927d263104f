"""`theorem`: the form of all conserving rules."""

import html
from typing import TYPE_CHECKING, Any

from rich.console import RenderableType

from ncca_prove.api.result import Result
from ncca_prove.formats.files import PathLike, check_outputs, make_folder, write_file
from ncca_prove.formats.lattice_files import LatticeLike, load_lattice
from ncca_prove.report.latex.document import check_fragment
from ncca_prove.report.text.theorem import theorem_json, theorem_terminal
from ncca_prove.report.words.theorem import statement
from ncca_prove.rules.states import StatesLike, parse_states
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.symbolic.terms import as_sympy
from ncca_prove.symbolic.theorems.paper_plans import paper_plan
from ncca_prove.symbolic.theorems.theorem import Theorem, prove_theorem

if TYPE_CHECKING:
    import sympy

_DEFAULT_SYMMETRIES = {"hex": "permutation", "tri": "rotation", "square": "rotation"}


class TheoremResult(Theorem, Result):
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

    def to_latex(self, fragment: bool = False) -> str:
        """A note with the whole proof: a document, or a `fragment` to input."""
        from ncca_prove.report.latex.theorem import theorem_latex

        return theorem_latex(self, fragment)

    def to_lean(self) -> str:
        """A Lean 4 file that states and proves the theorem, with no library."""
        from ncca_prove.lean.theorem import theorem_lean

        return theorem_lean(self)

    def __rich__(self) -> RenderableType:
        return theorem_terminal(self)

    def _repr_latex_(self) -> str:
        from ncca_prove.report.latex.theorem import theorem_mathjax

        return theorem_mathjax(self)

    def _repr_html_(self) -> str:
        return f"<div>{html.escape(self._repr_latex_())}</div>{super()._repr_html_()}"

    def _repr_svg_(self) -> str:
        from ncca_prove.report.pictures.panels import panels_svg
        from ncca_prove.report.pictures.theorem import theorem_panels

        return panels_svg(theorem_panels(self))


def theorem(
    lattice: LatticeLike,
    *,
    symmetry: str | None = None,
    states: StatesLike | None = None,
    latex: PathLike | None = None,
    fragment: bool = False,
    certificate: PathLike | None = None,
    lean: PathLike | None = None,
    smtlib: PathLike | None = None,
    picture: PathLike | None = None,
    timeout: float | None = None,
) -> TheoremResult:
    """Find and prove the form of all conserving rules on a lattice, for every state set.

    `states` is the set on which z3 cross-checks it and the dimension is given. `latex`,
    `certificate`, `lean` and `picture` name files to write, and `smtlib` a folder for z3's
    questions. Raises InputError on bad input, and Undecided when `timeout` seconds are not enough.
    """
    check_fragment(latex, fragment)
    check_outputs([latex, certificate, lean, picture], [lattice])
    if picture:
        from ncca_prove.report.pictures.panels import panels_bytes, picture_suffix
        from ncca_prove.report.pictures.theorem import theorem_panels

        picture_suffix(picture)
    chosen = None if states is None else parse_states(states)
    with time_limit(timeout):
        loaded = load_lattice(lattice)
        default = _DEFAULT_SYMMETRIES.get(loaded.name, "none")
        group = loaded.symmetry(default if symmetry is None else symmetry)
        result = TheoremResult._of(prove_theorem(loaded, group, chosen, paper_plan(loaded, group)))
        lean_text = result.to_lean() if lean else ""
    if smtlib:
        folder = make_folder(smtlib)
        files = {folder / f"{o.name}.smt2": o for o in result.obligations}
        check_outputs([*files, latex, certificate, lean, picture], [lattice])
        for path, obligation in files.items():
            write_file(path, obligation.smtlib())
    if certificate:
        write_file(certificate, result.certificate.text)
    if lean:
        write_file(lean, lean_text)
    if latex:
        write_file(latex, result.to_latex(fragment))
    if picture:
        write_file(picture, panels_bytes(theorem_panels(result), picture_suffix(picture)))
    return result
