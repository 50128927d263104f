"""A formula in Lean, for all values of its parameters.

Lean's own `grind` does the case analysis, which is complete for linear formulas.
"""

from collections.abc import Sequence
from dataclasses import replace

from ncca_prove.formats.formulas.written import CALL, Written
from ncca_prove.laws.currents.channels import shares
from ncca_prove.laws.currents.formula_currents import (
    FormulaCurrent,
    derived_currents,
    written_currents,
)
from ncca_prove.lean.conservation import CellTerm, by_currents, states_at
from ncca_prove.lean.document import Scope, indented
from ncca_prove.lean.expressions import needs_operations, operand, term, truth
from ncca_prove.lean.flows import flow_conserves
from ncca_prove.lean.source import applied, as_written, integer, linear
from ncca_prove.lean.written import flow_inputs, state_formula
from ncca_prove.rules.expressions import Operation, parts
from ncca_prove.rules.formula import Formula
from ncca_prove.runtime.errors import InputError, Undecided

NOT_LINEAR = "it is not linear, or has a bitwise operation or a list"
ON_REALS = "core Lean may fail on inequalities between fractions"

_CASES = "grind (splits := 1000)"


def is_provable(formula: Formula) -> bool:
    """Whether Lean can be expected to decide its closure. Over fractions `grind` may give up."""
    return not formula.is_real and formula.is_linear and not needs_operations(formula.expressions)


def shows_motion(formula: Formula) -> bool:
    """Whether it is written as a flow, or as gains and losses that cancel between cells."""
    is_flow = formula.is_flow and formula.lattice.is_undirected
    return is_flow or written_currents(formula) is not None


def provable_currents(formula: Formula) -> Sequence[FormulaCurrent] | None:
    """Those by which Lean can see that a conserving formula conserves. None for a two-cell flow."""
    if is_provable(formula) and formula.is_flow and formula.lattice.is_undirected:
        return None
    if (written := written_currents(formula)) is not None:
        return written
    obstacle = ON_REALS if formula.is_real else NOT_LINEAR
    if is_provable(formula):
        try:
            return derived_currents(formula)
        except Undecided as error:
            obstacle = str(error)
    raise InputError(
        f"the formula conserves number, but cannot go to Lean ({obstacle}); write it as gains and "
        "losses that cancel" + ", or fix its parameters with --set" * (not formula.is_real)
    )


def _calls_are_clear(formula: Formula) -> bool:
    """Lean may not see that a call at constants is the number that a current has in its place."""
    if is_provable(formula) or not formula.text:
        return True
    written = Written.of(formula)
    bodies = (body for _, body in written.definitions.values() if not isinstance(body, tuple))
    return not any(
        isinstance(part, Operation)
        and part.name == CALL
        and any(isinstance(x, int) for x in part.operands)
        for each in (written.read(formula.text), *bodies)
        for part in parts(each)
    )


class StatedFormula:
    """A namespace that defines Q and δ, which take the parameters first."""

    def __init__(self, scope: Scope, formula: Formula) -> None:
        self.scope, self.formula = scope, formula
        self.parameters = [as_written(name) for name in formula.parameters]
        self._binders = f" ({' '.join(self.parameters)} : Int)" * bool(self.parameters)
        names = [as_written(name) for name in formula.names]
        self._state = "state" if "s" in self.parameters else "s"
        self._inputs = flow_inputs(formula) if formula.is_flow else names

        if formula.listed:
            member = " ∨ ".join(f"{self._state} = {state}" for state in formula.listed)
        else:
            low, high = (end if end is None else operand(end, []) for end in formula.interval)
            left, right = ("<" if end in "()" else "≤" for end in formula.brackets or "[]")
            s = self._state
            bounds = [low and f"{low} {left} {s}", high and f"{s} {right} {high}"]
            member = " ∧ ".join(filter(None, bounds)) or "True"
        scope.state(f"abbrev Q{self._binders} : States := fun {self._state} => {member}")
        state_formula(scope, formula if _calls_are_clear(formula) else replace(formula, text=""))

    def statement(self, quality: str) -> str:
        """That for all parameters the rule is `Closed`, or `Conserves`."""
        premises = "".join(f"{truth(each, [])} → " for each in self.formula.assumptions)
        some = f"∀{self._binders}, " * bool(self.parameters)
        return some + premises + applied(quality, [self._at("Q"), self._at("δ")])

    def instance(self, values: Sequence[int]) -> list[str]:
        """Tactics that introduce a statement for all parameters as `conserves` for these."""
        proofs = ["(by decide +kernel)"] * len(self.formula.assumptions)
        return [
            "intro claim",
            f"have conserves := {' '.join(['claim', *map(integer, values), *proofs])}",
        ]

    def closed(self) -> list[str]:
        """Tactics for `statement("Closed")`."""
        formula, inputs = self.formula, self._inputs
        if not formula.is_flow or formula.listed:
            return [*self._opening, *self._by_cases(inputs)]
        # In an interval only the extremes matter, and they come when all neighbours agree.
        own = inputs[formula.lattice.centre]
        extreme = f"own + {formula.lattice.degree} * {applied(self._at('ψ'), ['own', 'other'])}"
        claim = f"∀ own other : {self._at('Q')}, {applied(self._at('Q'), [extreme])}"
        return [
            *self._opening,
            self._have("extreme", claim, ["own", "other"]),
            f"intro {' '.join(inputs)}",
            *(f"have := extreme {own} {inputs[i]}" for i in formula.lattice.neighbour_indices),
            "simp only [Q, δ] at *",
            "all_goals omega",
        ]

    def conserves(self, currents: Sequence[FormulaCurrent] | None) -> list[str]:
        """Tactics for `statement("Conserves")`. With no currents, it is an antisymmetric flow."""
        if currents is None:
            flow = self._at("ψ")
            claim = f"∀ own other : {self._at('Q')}, {flow} own other = -{flow} other own"
            tactics = [
                self._have("antisymmetric", claim, ["own", "other"]),
                *flow_conserves(self.scope, flow),
            ]
        else:
            tactics = self._by_currents(currents)
        return [*self._opening, *tactics]

    def _by_currents(self, currents: Sequence[FormulaCurrent]) -> list[str]:
        scope, lattice, inputs = self.scope, self.formula.lattice, self._inputs
        names = {}
        for current in currents:
            name = names[id(current)] = scope.fresh("current")
            around = lattice.inputs(current.source)
            seen = " ".join(inputs[around.index(cell)] for cell in current.sees)
            binders = self._binders + f" ({seen} : Int)" * bool(seen)
            scope.prove(f"def {name}{binders} : Int :=\n  {term(current.amount, inputs)}")
        tactics, change, facts = [], [], []
        for site, cells in enumerate(lattice.neighbourhoods):
            gain = [(inputs[lattice.centre], 1)]
            for sign, channel, places in shares(lattice, currents, site):
                function = self._at(names[id(channel)])
                gain.append((applied(function, [inputs[i] for i in places]), sign))
                change.append(CellTerm(sign, function, tuple(cells[i] for i in places)))
            output = applied(self._at("δ"), inputs)
            claim = f"∀ {' '.join(inputs)} : {self._at('Q')}, {output} = {linear(gain)}"
            tactics.append(self._have(f"gain{site}", claim, inputs, list(names.values())))
            facts.append(applied(f"gain{site}", states_at(scope, cells)))
        return tactics + by_currents(scope, 1, change, facts)

    @property
    def _opening(self) -> list[str]:
        assumed = [f"assumed{i}" for i in range(len(self.formula.assumptions))]
        names = " ".join([*self.parameters, *assumed])
        return [f"intro {names}"] * bool(names)

    def _at(self, name: str) -> str:
        return " ".join([name, *self.parameters])

    def _have(
        self, name: str, claim: str, states: Sequence[str], unfold: Sequence[str] = ()
    ) -> str:
        return f"have {name} : {claim} := by\n{indented(self._by_cases(states, unfold))}"

    def _by_cases(self, states: Sequence[str], unfold: Sequence[str] = ()) -> list[str]:
        members = [f"member{i}" for i in range(len(states))]
        definitions = ["Q", "δ", *["ψ"] * self.formula.is_flow, *unfold]
        definitions += ["reordered"] * self.formula.is_real
        return [
            "intro " + " ".join(f"⟨value{i}, {member}⟩" for i, member in enumerate(members)),
            f"simp -failIfUnchanged only [{', '.join(definitions)}] at *",
            f"all_goals {_CASES}",
        ]
