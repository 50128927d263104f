"""A claim with its hypotheses, ready to be decided, and what deciding it can give."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from ncca_prove.algebra.linear import Number
from ncca_prove.manuscript.meaning.expansion import ANY_STATES, Expansion, compared
from ncca_prove.manuscript.meaning.scope import Premise, Scope
from ncca_prove.manuscript.meaning.sequences import Misfit, Needs
from ncca_prove.manuscript.meaning.values import Value, call, calls, domain, operation, variables
from ncca_prove.manuscript.tex.symbols import EQUALS
from ncca_prove.manuscript.tex.tree import Node, Unread
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry
from ncca_prove.symbolic.refutation.countermodel import Countermodel
from ncca_prove.symbolic.terms import DELTA, Equation, Form


class Excluded(Misfit):
    """The hypotheses leave out these values of the parameters."""


class Hypothesis(NamedTuple):
    """It holds for all states of its `universal` variables."""

    truth: Value
    universal: tuple[str, ...]
    line: int


@dataclass(frozen=True)
class Counterexample:
    """Found by any means, and then checked by evaluating the claim and its hypotheses."""

    rule: Rule | None
    """None if the manuscript gives the rule."""
    assignment: dict[str, int]
    left: Number | None = None
    right: Number | None = None
    parameters: Mapping[str, int] = field(default_factory=dict)
    values: Mapping[tuple[str, tuple[int, ...]], int] = field(default_factory=dict)
    """Those that the claim reads, of the rule and of other functions that are not given."""


class Identity(NamedTuple):
    """What the kernel can replay, or Lean refute."""

    lattice: Lattice
    symmetry: Symmetry
    statement: Equation | Form
    has_zero: bool = False
    countermodel: Countermodel | None = None


@dataclass(frozen=True)
class Outcome:
    """An undecided one with `checked` values holds for each of them."""

    verdict: Verdict
    how: str
    problem: "Problem | None" = None
    counterexample: Counterexample | None = None
    identities: tuple[Identity, ...] = ()
    checked: Mapping[str, list[int]] = field(default_factory=dict)
    states: tuple[int, ...] = ()
    """Those on which it was decided. Empty if it was for every state set."""
    repair: str = ""


class Problem:
    """Raises as an expansion does, and Excluded."""

    def __init__(self, claim: Node, scope: Scope, parameters: Mapping[str, int]) -> None:
        self.claim, self.scope, self.parameters = claim, scope, parameters
        if not allows(scope, parameters):
            raise Excluded("the hypotheses before it contradict each other")
        self.expansion = expansion = Expansion(scope, parameters)
        is_link = len(claim.signs) == 1 and claim.signs[0] in (*EQUALS, *"≠<>≤≥")
        is_link &= not any(n.members[1:] for s in claim.children for n in (s, *s.children[:1]))
        sides = [expansion.value(side, {}) for side in claim.children if is_link]
        goal = compared(sides[0], claim.text, sides[1]) if sides else expansion.truth(claim, {})
        (self.goal, self.domain, *self.sides), self.is_wrapped = expansion.finished(
            [goal, domain(goal), *sides]
        )
        is_general = bool(expansion.rule) or claim.kind == "or"
        self.doubts: list[str] = scope.every("caveat") + scope.every("doubt") * is_general
        self.hypotheses: list[Hypothesis] = []
        self.unknown = {function for function, _ in calls(goal)} - {DELTA}
        for premise in scope.every("premise"):
            self._suppose(premise)
        for premise in scope.every("promise"):
            if premise.tree.names & self.unknown:
                self._suppose(premise)
        self.unknown = {function for function, _ in calls(*self.truths)} - {DELTA}
        needed = {*variables(goal), *self.states_node.names}
        for hypothesis in self.hypotheses:
            needed.update(variables(hypothesis.truth) if calls(hypothesis.truth) else ())
        for hypothesis in self.hypotheses:
            needed.update(names if needed & {*(names := variables(hypothesis.truth))} else ())
        self.hypotheses = [
            each
            for each in self.hypotheses
            if each.truth != 1 and needed >= {*variables(each.truth)} - {*each.universal}
        ]
        self.is_conserving: bool = scope.get("conserving", True)
        self.symmetry = self.symmetry_on(expansion.lattice) if expansion.lattice else None

    def _suppose(self, premise: Premise) -> None:
        expansion, unread = self.expansion, f"the hypothesis on line @{premise.line}"
        was_about_rule, expansion.is_about_rule = expansion.is_about_rule, False
        try:
            truth = expansion.truth(premise.tree, {})
            is_about_rule = expansion.is_about_rule or calls(truth)
            letters = self.scope.names.states - premise.fixed | {""}
            free = [v for v in variables(truth) if expansion.letters.get(v) in letters]
            (truth,), _ = expansion.finished([truth])
            self.hypotheses.append(
                Hypothesis(truth, (*free,) if is_about_rule else (), premise.line)
            )
        except Needs as need:
            if self._bears_on_claim(premise):
                if need.args[0] in self.sizes:
                    raise
                self.doubts.append(unread)
        except Unread:
            self.doubts += [unread] * self._bears_on_claim(premise)
        expansion.is_about_rule = was_about_rule

    def _bears_on_claim(self, premise: Premise) -> bool:
        used = {*self.expansion.letters.values(), *self.parameters, *self.scope.names.rules}
        return bool(
            premise.tree.names
            & used
            & (self.claim.names | self.scope.names.rules | self.expansion.free)
        )

    @property
    def states_node(self) -> Node:
        return self.scope.get("states") or ANY_STATES

    @property
    def sizes(self) -> set[str]:
        """The letters on which the states and the number of inputs depend."""
        return self.states_node.names | (self.scope.get("inputs") or self.states_node).names

    @property
    def lattice(self) -> Lattice | None:
        return self.expansion.lattice

    def symmetry_on(self, lattice: Lattice) -> Symmetry:
        """Hypotheses that only permute the arguments give way to the symmetry that they make."""
        name = self.scope.get("symmetry", "none")
        if "symmetry" in self.scope.given.facts:
            return lattice.symmetry(name)
        name = "dihedral" if name == "mirror" and lattice.is_line else name
        if name not in [each.name for each in lattice.symmetries]:
            self.doubts.append(f"a symmetry that {lattice.name} does not have under that name")
            name = "none"
        said = lattice.symmetry(name)
        turns = {each: turn for each in self.hypotheses if (turn := _permutation(each))}
        if turns and not said.is_full and lattice.arity < 8:
            generators = (*said.generators, *turns.values())
            group = {*Symmetry("", lattice.arity, lattice.centre, generators).elements}
            for known in lattice.symmetries:
                if known.order == len(group) and {*known.elements} == group:
                    self.hypotheses = [each for each in self.hypotheses if each not in turns]
                    return known
        return said

    @property
    def truths(self) -> list[Value]:
        return [self.goal, *(hypothesis.truth for hypothesis in self.hypotheses)]

    @property
    def variables(self) -> list[str]:
        """Those that the claim is about, for all their values."""
        fixed = (v for h in self.hypotheses for v in variables(h.truth) if v not in h.universal)
        return list(dict.fromkeys([*variables(self.goal, self.domain), *fixed]))

    def is_state(self, variable: str) -> bool:
        letter = self.expansion.letters.get(variable, "")
        is_size = variable in self.states_node.names
        return not is_size and (not letter or letter in self.scope.names.states)

    def parameter(self, variable: str) -> str:
        """A variable that is no state must be one that the setting or a definition has."""
        said = {v for h in self.hypotheses for v in variables(h.truth)} | self.expansion.free
        is_plain = (
            len(variable) < 4 and variable.isascii() and not self.expansion.indices.get(variable)
        )
        if variable in self.sizes | said and is_plain:
            return variable
        raise Unread(f"{variable} is neither a state nor defined")


def _permutation(hypothesis: Hypothesis) -> tuple[int, ...]:
    """That of the arguments, if it says that the rule is the same after one."""
    truth, universal, _ = hypothesis
    sides = [given for function, given in calls(truth) if function == DELTA]
    if len(sides) != 2 or truth != operation("=", *(call(DELTA, side) for side in sides)):
        return ()
    is_general = {*sides[0]} == {*sides[1]} == {*universal} and len(universal) == len(sides[0])
    return tuple(map(sides[0].index, sides[1])) if is_general else ()


def allows(scope: Scope, parameters: Mapping[str, int]) -> bool:
    """Whether these values meet the hypotheses that speak of them alone."""
    for premise in scope.every("premise") if parameters else ():
        names = premise.tree.names
        if names & parameters.keys() and not names & scope.names.rules:
            with suppress(Needs, Unread):
                if Expansion(scope, parameters).truth(premise.tree, {}) == 0:
                    return False
    return True
