"""A formula in Lean, for all values of its parameters.

Lean's own `grind` does the case analysis, which is complete for linear formulas.
"""

from collections.abc import Iterable, Sequence

from ncca_prove.laws.currents.channels import shares
from ncca_prove.laws.currents.formula_currents import (
    FormulaCurrent,
    derived_currents,
    written_currents,
)
from ncca_prove.lean.conservation import CellTerm, by_currents, states_at
from ncca_prove.lean.document import Scope, indented
from ncca_prove.lean.flows import flow_conserves
from ncca_prove.lean.source import applied, as_written, integer, linear, listed
from ncca_prove.rules.expressions import (
    MAX_SHIFT,
    Expression,
    Input,
    Operation,
    is_linear,
    is_truth,
    parts,
)
from ncca_prove.rules.formula import Formula
from ncca_prove.runtime.errors import InputError, Undecided

MAX_TERMS = 2_000
NOT_LINEAR = "it is not linear, or has a bitwise operation or a list"

_RELATIONS = {"<": "<", "<=": "≤", "==": "=", "!=": "≠", ">=": "≥", ">": ">"}
_DEFINED = {"&": "bitAnd", "|": "bitOr", "^": "bitXor", "at": "lookUp"}
"""Operations that Lean lacks. It can evaluate our definitions, but not reason about them."""
_CASES = "grind (splits := 1000)"


def is_provable(formula: Formula) -> bool:
    """Whether Lean can be expected to decide its closure."""
    expressions = _expressions(formula)
    return all(map(is_linear, expressions)) and not needs_operations(expressions)


def needs_operations(expressions: Iterable[Expression]) -> bool:
    """Whether they use the definitions in `templates/operations.lean`."""
    used = (part for expression in expressions for part in parts(expression))
    return any(isinstance(part, Operation) and part.name in _DEFINED for part in used)


def _expressions(formula: Formula) -> list[Expression]:
    bounds = [end for end in formula.interval if end is not None]
    return [formula.expression, *formula.assumptions, *bounds]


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
    obstacle = NOT_LINEAR
    if is_provable(formula):
        try:
            return derived_currents(formula)
        except Undecided as error:
            obstacle = str(error)
    raise InputError(
        f"the formula conserves number, but cannot go to Lean ({obstacle}); write it as gains and "
        "losses that cancel, or fix its parameters with --set"
    )


def check_formula_size(formula: Formula) -> None:
    """Refuse a formula that Lean would take too long over."""
    if isinstance(formula.next, Operation) and formula.next.size > MAX_TERMS:
        raise InputError(
            f"written out, the formula passes the limit for Lean of {MAX_TERMS:,} terms"
        )


class StatedFormula:
    """A namespace that defines Q and δ, which take the parameters first."""

    def __init__(self, scope: Scope, formula: Formula) -> None:
        self.scope, self.formula = scope, formula
        if needs_operations(_expressions(formula)):
            scope.file.define("operations")
        self.parameters = [as_written(name) for name in formula.parameters]
        self._binders = f" ({' '.join(self.parameters)} : Int)" * bool(self.parameters)
        names = [as_written(name) for name in formula.names]
        # A parameter may be called g, or like any other input that the formula does not name.
        taken = {*self.parameters, *names}
        self._state = next(x for x in ("s", "state") if x not in taken)
        self._inputs = (
            [f"input{i}" for i in range(formula.lattice.arity)] if formula.is_flow else names
        )

        if formula.listed:
            member = " ∨ ".join(f"{self._state} = {state}" for state in formula.listed)
        else:
            low, high = (end if end is None else _operand(end, []) for end in formula.interval)
            bounds = [low and f"{low} ≤ {self._state}", high and f"{self._state} ≤ {high}"]
            member = " ∧ ".join(filter(None, bounds)) or "True"
        scope.state(f"abbrev Q{self._binders} : States := fun {self._state} => {member}")
        value = term(formula.expression, names)
        if formula.is_flow:
            scope.state(f"def ψ{self._binders} ({' '.join(names)} : Int) : Int :=\n  {value}")
            own = self._inputs[formula.lattice.centre]
            others = (self._inputs[i] for i in formula.lattice.neighbour_indices)
            value = linear([(own, 1), *((applied(self._at("ψ"), [own, x]), 1) for x in others)])
        scope.state(f"def δ{self._binders} : Rule := fun {' '.join(self._inputs)} =>\n  {value}")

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
        return [
            "intro " + " ".join(f"⟨value{i}, {member}⟩" for i, member in enumerate(members)),
            f"simp -failIfUnchanged only [{', '.join(definitions)}] at *",
            f"all_goals {_CASES}",
        ]


def term(expression: Expression, inputs: Sequence[str]) -> str:
    """Its value, with Python's meaning of each operation."""
    if not isinstance(expression, Operation):
        if isinstance(expression, int):
            return str(expression)
        return (
            inputs[expression.index]
            if isinstance(expression, Input)
            else as_written(expression.name)
        )
    if is_truth(expression):
        return f"if {truth(expression, inputs)} then 1 else 0"
    operands = expression.operands
    a, *rest = (_operand(each, inputs) for each in operands)
    match expression.name, operands:
        case "+", _:
            return a + "".join(_summand(each, inputs) for each in operands[1:])
        case "neg", _:
            return f"-{a}"
        case "*", (test, other) if is_truth(test) and not isinstance(other, int):
            return f"if {truth(test, inputs)} then {_operand(other, inputs)} else 0"
        case "*", (other, test) if is_truth(test) and not isinstance(other, int):
            return f"if {truth(test, inputs)} then {a} else 0"
        case "*", _:
            return f"{a} * {rest[0]}"
        case "//" | "%" | "trunc", (_, int(divisor)) if divisor:
            return _divided(expression.name, a, divisor)
        case "//" | "%" | "trunc", _:
            return f"{_DIVISIONS[expression.name]} {a} {rest[0]}"
        case "min" | "max", _:
            for further in rest:
                a = f"({expression.name} {a} {further})"
            return a[1:-1]
        case "&" | "|" | "^", _:
            return f"{_DEFINED[expression.name]} {a} {rest[0]}"
        case "at", _:
            return f"lookUp {listed(rest)} {a}"
        case "~", _:
            return f"-{a} - 1"
        case "<<" | ">>", (_, amount):
            power = 2**amount if isinstance(amount, int) and amount in range(MAX_SHIFT + 1) else 0
            sign = "*" if expression.name == "<<" else "/"
            return f"{a} {sign} {power or f'(2 : Int) ^ Int.toNat {rest[0]}'}"
        case "abs", _:
            return f"max {a} (-{a})"
        case "and", _:
            return f"if {truth(operands[0], inputs)} then {rest[0]} else 0"
        case "or", _:
            return f"if {truth(operands[0], inputs)} then {a} else {rest[0]}"
        case "if", _:
            return f"if {truth(operands[0], inputs)} then {rest[0]} else {rest[1]}"
    raise InputError(f"the operation {expression.name} has no form in Lean")


def truth(expression: Expression, inputs: Sequence[str]) -> str:
    """That it is not 0."""
    if isinstance(expression, Operation):
        name, operands = expression.name, expression.operands
        if name in _RELATIONS:
            left, right = (_operand(each, inputs) for each in operands)
            # With only numbers on both sides, Lean would compute in the natural numbers.
            is_typed = isinstance(operands[0], Input) or isinstance(operands[1], Input)
            return f"{left if is_typed else f'({left} : Int)'} {_RELATIONS[name]} {right}"
        if name == "not":
            return f"¬({truth(operands[0], inputs)})"
        if name in ("and", "or"):
            return (" ∧ " if name == "and" else " ∨ ").join(
                f"({truth(x, inputs)})" for x in operands
            )
    return f"({term(expression, inputs)} : Int) ≠ 0"


_DIVISIONS = {"//": "Int.fdiv", "%": "Int.fmod", "trunc": "Int.tdiv"}


def _divided(name: str, dividend: str, divisor: int) -> str:
    """Lean's `/` and `%` agree with Python's when the divisor is positive."""
    if divisor < 0:
        flipped = _divided(name, f"(-{dividend})", -divisor)
        return f"-({flipped})" if name == "%" else flipped
    if name == "trunc":
        return (
            f"if (0 : Int) ≤ {dividend} then {dividend} / {divisor} else -(-{dividend} / {divisor})"
        )
    return f"{dividend} {'%' if name == '%' else '/'} {divisor}"


def _operand(expression: Expression, inputs: Sequence[str]) -> str:
    text = term(expression, inputs)
    return f"({text})" if isinstance(expression, Operation) or text.startswith("-") else text


def _summand(expression: Expression, inputs: Sequence[str]) -> str:
    sign = " + "
    if isinstance(expression, Operation) and expression.name == "neg":
        sign, expression = " - ", expression.operands[0]
    binds = isinstance(expression, Operation) and expression.name in ("min", "max", "abs")
    return sign + (term if binds else _operand)(expression, inputs)
