"""Forms in Lean: that every rule of a form conserves, and that no other rule does."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ncca_prove.lean.conservation import CellTerm, by_currents, states_at
from ncca_prove.lean.document import Scope, bullet, indented
from ncca_prove.lean.identities import Setting
from ncca_prove.lean.notation import Notation, arities, spelled
from ncca_prove.lean.source import applied
from ncca_prove.space.lattice import Cell
from ncca_prove.symbolic.proof import AssumptionUse
from ncca_prove.symbolic.terms import DELTA, Expression, Form, Q, Term, variable, variables


class Witnesses(NamedTuple):
    """That a conserving rule has a form, given a state q."""

    functions: list[str]
    proofs: list[list[str]]
    """Tactics for each condition, once its variables are introduced."""


@dataclass(frozen=True)
class StatedForm:
    """A form whose functions are arbitrary, in a notation that is not `defined`."""

    form: Form
    notation: Notation

    @property
    def arities(self) -> dict[str, int]:
        """Of its functions."""
        return arities(self.form.equations)

    @property
    def quantified(self) -> list[list[str]]:
        """The variables of each equation."""
        return [list(self.form.inputs), *(variables(e.terms) for e in self.form.assumptions)]

    @property
    def conditions(self) -> list[str]:
        """Each equation, for all states."""
        return [f"({c})" for c in map(self.notation.for_all, self.form.equations, self.quantified)]

    @property
    def mentions_q(self) -> bool:
        """Whether it needs a state q."""
        return any(Q in term.arguments for e in self.form.equations for term in e.terms)

    def sufficiency(self, premises: str = "") -> str:
        """That every rule of the form conserves."""
        binders = self.notation.binders(self.arities) + " (q : Q)" * self.mentions_q
        lines = [*(f"{condition} →" for condition in self.conditions), "Conserves Q δ"]
        return f"∀ (Q : States) (δ : Rule){binders},{premises}\n{indented(lines)}"

    def sufficiency_tactics(self, scope: Scope, uses: Sequence[AssumptionUse]) -> list[str]:
        """A period's change, less those instances of the assumptions, is a sum of currents."""
        form, lattice = self.form, scope.lattice
        terms: list[tuple[Fraction, str, tuple[Cell | str, ...]]] = []
        facts: list[str] = []

        def at(names: Sequence[str], cells: Mapping[str, Cell | None]) -> tuple[Cell | str, ...]:
            # An assumption may have a variable that cancels, and then any state will do for it.
            anywhere = Q if self.mentions_q else lattice.origin()
            return tuple(cells.get(name) or anywhere for name in names)

        def add(zero: Expression, factor: Fraction, cells: Mapping[str, Cell | None]) -> None:
            for term, c in form.unfolded(zero).items():
                function = self.notation.function(term.function) if term.function else ""
                coefficient = factor * self.notation.coefficient(term, c)
                terms.append((coefficient, function, at(term.arguments, cells)))
            for inputs in (term.arguments for term in zero if term.function == DELTA):
                facts.append(applied("condition0", states_at(scope, at(inputs, cells))))

        own = variable(form.inputs[lattice.centre])
        for cells in lattice.neighbourhoods:
            inputs = dict(zip(form.inputs, cells, strict=True))
            add({Term(DELTA, form.inputs): 1, own: -1}, Fraction(1), inputs)
        for use in uses:
            assumption = form.assumptions[use.assumption]
            add(assumption.zero, -Fraction(use.coefficient), use.substitution)
            states = states_at(scope, at(variables(assumption.terms), use.substitution))
            facts.append(applied(f"condition{use.assumption + 1}", states))
        scale = math.lcm(*(c.denominator for c, _, _ in terms))
        whole = [CellTerm(int(c * scale), function, cells) for c, function, cells in terms]
        return [f"intro Q δ {' '.join(self._introduced)}", *by_currents(scope, scale, whole, facts)]

    def characterisation(self, setting: Setting) -> str:
        """That a rule with the symmetry conserves if and only if it has the form."""
        some = f" ∃{self.notation.binders(self.arities)}," * bool(self.arities)
        clauses = indented([" ∧\n".join(self.conditions)], "    ")
        return (
            f"{setting.rules}{' ∀ q : Q,' * self.mentions_q}\n  (Conserves Q δ ↔{some}\n{clauses})"
        )

    def witnesses(self, setting: Setting, steps: Sequence[str]) -> Witnesses:
        """The functions as they are defined, and the proofs of the conditions by these steps."""
        conditions = zip(self.form.equations, steps, self.quantified, strict=True)
        return Witnesses(
            [applied(setting.notation.function(f), ["δ", Q]) for f in self.arities],
            [setting.equation(equation, step, names) for equation, step, names in conditions],
        )

    def characterisation_tactics(
        self, setting: Setting, sufficiency: str, witnesses: Witnesses
    ) -> list[str]:
        """`sufficiency` names the proof of the converse."""
        necessity = ["intro conserves"]
        if not self.mentions_q:
            anything = ["fun " + "_ " * n + "=> 0" if n else "0" for n in self.arities.values()]
            vacuous = [
                "fun s => (inhabited ⟨s⟩).elim" if x else "by omega" for x in self.quantified
            ]
            necessity += [
                "by_cases inhabited : Nonempty Q",
                f"case neg => exact {_together([*anything, *vacuous])}",
                "obtain ⟨q⟩ := inhabited",
            ]
        necessity.append(
            f"refine {_together([*witnesses.functions, *['?_'] * len(self.conditions)])}"
        )
        for names, tactics in zip(self.quantified, witnesses.proofs, strict=True):
            necessity.append(bullet([f"intro {spelled(names)}"] * bool(names) + tactics))
        parts = _together([name for name in self._introduced if name != Q])
        converse = [f"intro {parts}", f"exact {sufficiency} Q δ {' '.join(self._introduced)}"]
        opening = f"intro {setting.given}{' q' * self.mentions_q}"
        return [opening, "constructor", bullet(necessity), bullet(converse)]

    @property
    def _introduced(self) -> list[str]:
        conditions = [f"condition{i}" for i in range(len(self.form.equations))]
        return [*map(self.notation.function, self.arities), *[Q] * self.mentions_q, *conditions]


def _together(parts: Sequence[str]) -> str:
    return f"⟨{', '.join(parts)}⟩" if len(parts) > 1 else parts[0]
