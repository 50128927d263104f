"""Equations that every conserving rule with a symmetry satisfies, stated and proved in Lean."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from ncca_prove.algebra.linear import add_to
from ncca_prove.lean.document import Scope, indented
from ncca_prove.lean.facts import Fact, Facts, Sum, Use, generators, packed, renamed
from ncca_prove.lean.notation import Notation, spelled
from ncca_prove.lean.source import applied, comment, identifier, integer
from ncca_prove.space.symmetry import Symmetry
from ncca_prove.symbolic import proof
from ncca_prove.symbolic.terms import (
    DELTA,
    Definition,
    Equation,
    Expression,
    Q,
    Term,
    functions,
    variables,
)


class Setting:
    """A lattice, a symmetry and some definitions, with the identities proved from them so far."""

    def __init__(self, scope: Scope, symmetry: Symmetry, notation: Notation) -> None:
        self.scope = scope
        self.notation = notation
        self.generators = generators(symmetry)
        self.is_symmetric = bool(self.generators)
        self._facts = Facts(scope, symmetry)
        self._functions: dict[str, tuple[str, Sum]] = {}
        """For each definition, its `Side` and that unfolded."""
        self._steps: dict[str, tuple[Fact, int, list[str]]] = {}
        """For each identity, a multiple of left − right, which multiple, and its variables."""
        if self.is_symmetric:
            scope.state(_symmetric(scope, symmetry))

    @property
    def rules(self) -> str:
        """The opening of a statement about all rules with the symmetry."""
        return "∀ (Q : States) (δ : Rule)," + " Symmetric Q δ →" * self.is_symmetric

    @property
    def given(self) -> str:
        """Names for what `rules` introduces."""
        return "Q δ" + " symmetric" * self.is_symmetric

    def define(self, definition: Definition, *, is_stated: bool = True) -> None:
        """Add a function, for the statements or only for the proofs."""
        (self.scope.state if is_stated else self.scope.prove)(self.notation.definition(definition))
        names = [Q, *definition.parameters]
        scale = self.notation.denominators[definition.name]
        family, side = self._facts.family, self.scope.fresh("side")
        self.scope.prove(f"def {side} : Side :=\n  {self._side(definition.value, scale, names)}")
        value = applied(
            self.notation.function(definition.name),
            ["δ", *(f"state {i}" for i in range(len(names)))],
        )
        self.scope.lemma(
            f"{side}_value {{Q : States}} (δ : Rule) (state : Nat → Q)",
            f"{side}.value {family} δ state = {value}",
            [f"simp only [{side}, {self._unfolding(definition.value)}]", "all_goals rfl"],
        )
        self._functions[definition.name] = side, self._unfolded(definition.value, scale, names)

    def derive(self, step: proof.Identity) -> None:
        """Prove a step, so that later ones and `equation` can use it."""
        names = [Q, *variables(step.equation.terms)]
        scale = self.notation.scale(step.equation.left, step.equation.right)
        terms = self._facts.canonical(self._unfolded(step.equation.zero, scale, names).items())
        uses = [self._use(use, scale, names) for use in step.uses]
        self._steps[step.name] = self._facts.derived(terms, uses), scale, names

    def equation(self, equation: Equation, step: str, names: Sequence[str]) -> list[str]:
        """Tactics for the equation that a step derived, given `conserves`, q and these states."""
        names = [Q, *names]
        scale = self.notation.scale(equation.left, equation.right)
        use = self._use(proof.StepUse(1, step, {}), scale, names)
        reason = self._facts.reason(self._unfolded(equation.zero, scale, names), [use])
        left, right = (self._side(side, scale, names) for side in (equation.left, equation.right))
        has = "symmetric" if self.is_symmetric else "trivial"
        states = ", ".join(map(identifier, names))
        lines = [
            f"({left})",
            f"({right})",
            reason,
            f"(by decide +kernel) ⟨{has}, conserves⟩ ([{states}].getD · q)",
        ]
        return [
            f"have equal := Side.equal (family := {self._facts.family})\n{indented(lines)}",
            f"simp only [{self._unfolding(equation.terms)}] at equal",
            "first | exact equal | rfl",
        ]

    def statement(self, equation: Equation) -> str:
        """That every conserving rule with the symmetry satisfies it."""
        names = [Q, *variables(equation.terms)]
        return f"{self.rules} Conserves Q δ →\n  {self.notation.for_all(equation, names)}"

    def tactics(self, step: proof.Identity) -> list[str]:
        """Derive the step, and prove its `statement`."""
        self.derive(step)
        names = variables(step.equation.terms)
        return [
            f"intro {self.given} conserves {spelled([Q, *names])}",
            *self.equation(step.equation, step.name, names),
        ]

    def _unfolding(self, terms: Iterable[Term]) -> str:
        """Rules for `simp` that give a `Side` its value, so that no definition is opened twice."""
        return ", ".join(
            ["Side.value", *(f"{self._functions[f][0]}_value" for f in functions(terms))]
        )

    def _use(self, use: proof.Use, scale: int, names: Sequence[str]) -> Use:
        def number(name: str) -> int:
            """A variable that the equation lacks cancels, so it may as well be q."""
            return names.index(name) if name in names else 0

        if isinstance(use, proof.BalanceUse):
            pattern = {cell: number(name) for cell, name in use.cells.items()}
            return self._facts.balance(scale * use.coefficient, pattern)
        fact, multiple, parameters = self._steps[use.step]
        numbers = [number(use.substitution.get(name, name)) for name in parameters]
        return Use(Fraction(scale * use.coefficient, multiple), fact, numbers)

    def _unfolded(self, expression: Expression, scale: int, names: Sequence[str]) -> Sum:
        """A multiple of the expression, less its constant."""
        total: Sum = {}
        for term, c in expression.items():
            numbers = tuple(map(names.index, term.arguments))
            factor = int(scale * self.notation.coefficient(term, c))
            if term.function == DELTA:
                add_to(total, [(numbers, factor)])
            elif term.function:
                add_to(total, renamed(self._functions[term.function][1], (0, *numbers)), factor)
            elif numbers:
                add_to(total, [(numbers * self.scope.lattice.arity, factor)])
        return total

    def _side(self, expression: Expression, scale: int, names: Sequence[str]) -> str:
        """The `Side` that follows `Notation.sum` operation for operation."""

        def piece(term: Term, c: int) -> list[str]:
            numbers = list(map(names.index, term.arguments))
            if term.function == DELTA:
                alone = ["rule", packed(numbers)]
            elif term.function:
                alone = ["at", packed([0, *numbers]), self._functions[term.function][0]]
            elif numbers:
                alone = ["state", packed(numbers)]
            else:
                return ["number", integer(c)]
            inner = f"(.{' '.join(alone)})"
            return (
                alone if c == 1 else ["negated", inner] if c == -1 else ["times", integer(c), inner]
            )

        text = ""
        for term, coefficient in expression.items():
            c = int(scale * self.notation.coefficient(term, coefficient))
            if text:
                operand = "." + " ".join(piece(term, abs(c)))
                text += " " + applied("|>.plus" if c > 0 else "|>.minus", [operand])
            else:
                text = "Side." + " ".join(piece(term, c))
        return text or "Side.number 0"


def _symmetric(scope: Scope, symmetry: Symmetry) -> str:
    inputs = scope.geometry.inputs.split()
    equations = " ∧\n".join(
        f"{applied('δ', inputs)} = {applied('δ', [inputs[i] for i in p])}"
        for p in generators(symmetry)
    )
    about = (
        "Exchanging two consecutive neighbours changes no output, so no permutation of them does."
        if symmetry.is_full
        else f"The symmetry {comment(symmetry.name)}, by its generators."
    )
    return (
        f"/-- {about} -/\ndef Symmetric (Q : States) (δ : Rule) : Prop :=\n"
        f"  ∀ {' '.join(inputs)} : Q,\n{indented([equations], '    ')}"
    )
