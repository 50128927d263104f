"""Arguments that a reader can follow by hand, each from the script that holds its formulas."""

from dataclasses import dataclass, replace
from pathlib import Path

from ncca_prove.formats.files import read_text
from ncca_prove.runtime.errors import InternalError
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.symbolic.proof import Identity
from ncca_prove.symbolic.terms import Definition, Equation, Term
from ncca_prove.symbolic.theorems.theorem import Theorem

_TEMPLATES = Path(__file__).parents[2] / "templates"
_NAMES = {("hex", "rotation"): "hex_rotation", ("moore", "none"): "moore"}


@dataclass(frozen=True)
class Argument:
    """The script's definitions and its proved identities, by name."""

    name: str
    definitions: dict[str, Definition]
    steps: dict[str, Identity]

    @property
    def floored(self) -> Equation:
        """The definition of Φ, with v for u."""
        flow = self.definitions["Phi"]
        value = {
            Term("v" if term.function == "u" else term.function, term.arguments): c
            for term, c in flow.value.items()
        }
        return replace(flow, value=value).equation

    def handover(self, theorem: Theorem) -> tuple[int, ...] | None:
        """If one value of Φ defines the counterexample, and moves a unit: the giver's view."""
        values = theorem.no_flow.values if theorem.no_flow else {}
        if [abs(value) for value in values.values()] != [1]:
            return None
        (((_, (own, other, left, right)), gain),) = values.items()
        return (own, other, left, right) if gain < 0 else (other, own, right, left)


def short_argument(theorem: Theorem) -> Argument | None:
    """The script, checked afresh, if it proves this very theorem."""
    name = _NAMES.get((theorem.lattice.name, theorem.symmetry.name))
    if name is None or theorem.lattice != builtin_lattice(theorem.lattice.name):
        return None
    from ncca_prove.script.checker import check_script
    from ncca_prove.script.reader import read_script

    script = _TEMPLATES / f"{name}.proof"
    (section,) = read_script(read_text(script), script.name)
    found = check_script(script.name, [section])
    steps = {f.name: f.step for f in found.claims if isinstance(f.step, Identity)}
    proved = [step.equation for step in steps.values()]
    if found.verdict != Verdict.PROVED or any(e not in proved for e in theorem.form.equations):
        raise InternalError(f"{script.name} does not prove the form that was found")
    return Argument(name, {d.name: d for d in found.sections[0].definitions}, steps)
