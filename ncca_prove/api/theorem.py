"""`theorem`: the form of all conserving rules."""

from typing import Any

from rich.console import RenderableType

from ncca_prove.api.result import Result
from ncca_prove.formats.files import PathLike, check_outputs, make_folder, write_file
from ncca_prove.formats.lattices import LatticeLike, load_lattice
from ncca_prove.model.deadline import time_limit
from ncca_prove.model.states import StatesLike, parse_states
from ncca_prove.report import theorem as report
from ncca_prove.script.shipped import paper_plan
from ncca_prove.symbolic.theorem import Theorem, prove_theorem

_DEFAULT_SYMMETRIES = {"hex": "permutation", "tri": "rotation", "square": "rotation"}


class TheoremResult(Theorem, Result):
    """A proved "if and only if", with its certificate."""

    @property
    def statement(self) -> str:
        """The theorem in one line of ASCII."""
        return report.statement(self)

    def to_json(self) -> dict[str, Any]:
        return report.theorem_json(self)

    def to_latex(self) -> str:
        """A standalone document with the whole proof."""
        from ncca_prove.report.theorem_latex import theorem_latex

        return theorem_latex(self)

    def __rich__(self) -> RenderableType:
        return report.theorem_terminal(self)

    def _repr_latex_(self) -> str:
        return report.theorem_mathjax(self)

    def _repr_svg_(self) -> str:
        from ncca_prove.report.picture import panels_svg

        return panels_svg(report.theorem_panels(self))


def theorem(
    lattice: LatticeLike,
    *,
    symmetry: str | None = None,
    states: StatesLike | None = None,
    latex: PathLike | None = None,
    certificate: PathLike | None = None,
    smtlib: PathLike | None = None,
    picture: PathLike | None = None,
    timeout: float | None = None,
) -> TheoremResult:
    """Find and prove the form of all conserving rules on a lattice, for every state set.

    `states` is the set on which z3 cross-checks it and the dimension is given. `latex`,
    `certificate` and `picture` name files to write, and `smtlib` a folder for z3's questions.
    Raises InputError on bad input, and Undecided when `timeout` seconds are not enough.
    """
    check_outputs([latex, certificate, picture], [lattice])
    if picture:
        from ncca_prove.report.picture import panels_bytes, picture_suffix

        picture_suffix(picture)
    chosen = None if states is None else parse_states(states)
    with time_limit(timeout):
        loaded = load_lattice(lattice)
        default = _DEFAULT_SYMMETRIES.get(loaded.name, "none")
        group = loaded.symmetry(default if symmetry is None else symmetry)
        result = TheoremResult._of(prove_theorem(loaded, group, chosen, paper_plan(loaded, group)))
    if smtlib:
        folder = make_folder(smtlib)
        files = {folder / f"{o.name}.smt2": o for o in result.obligations}
        check_outputs([*files, latex, certificate, picture], [lattice])
        for path, obligation in files.items():
            write_file(path, obligation.smtlib())
    if certificate:
        write_file(certificate, result.certificate.text)
    if latex:
        write_file(latex, result.to_latex())
    if picture:
        write_file(picture, panels_bytes(report.theorem_panels(result), picture_suffix(picture)))
    return result
