"""Questions about a formula for all its parameters and states at once, in SMT-LIB.

Parameter i is `p{i}` and a state is `x{i}`, so the text holds no word of the user's.
"""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ncca_prove.rules.expressions import (
    BITWISE,
    COMPARISONS,
    MAX_SHIFT,
    SHIFTS,
    Expression,
    Input,
    Operation,
    Parameter,
    constant,
    is_truth,
    magnitude,
    value,
)
from ncca_prove.rules.formula import Formula
from ncca_prove.runtime import smt
from ncca_prove.runtime.deadline import seconds_left, time_limit
from ncca_prove.runtime.errors import Undecided

SHRINKING_SECONDS = 5.0
"""For making one example small. The example stands when they run out."""

_PRELUDE = """(define-fun least ((a {0}) (b {0})) {0} (ite (<= a b) a b))
(define-fun most ((a {0}) (b {0})) {0} (ite (<= a b) b a))"""
_DENOMINATORS = (1, 2, 4, 10, 10**2, 10**3, 10**6, 10**12, 10**30)


class Example(NamedTuple):
    """Where a claim fails."""

    parameters: dict[str, int]
    states: list[int]
    is_least: bool = False
    """Whether the search for a smaller one finished."""


class Question:
    """Are there parameters, and so many states x0, x1, …, with some property?"""

    def __init__(self, formula: Formula, states: int, quiescent: int | None = None) -> None:
        self._is_real = formula.is_real
        self._sort, self._number = ("Real", smt.real) if formula.is_real else ("Int", smt.number)
        self._parameters = {name: f"p{i}" for i, name in enumerate(formula.parameters)}
        ends = [abs(end) for end in formula.interval if isinstance(end, int)]
        self._largest_state = max(ends) if len(ends) == 2 else None
        self.variables = [f"x{i}" for i in range(states)]
        self.background = self.term(formula.background(quiescent))
        constants = (*self._parameters.values(), *self.variables)
        self._lines = [_PRELUDE.format(self._sort)]
        self._lines += [f"(declare-const {name} {self._sort})" for name in constants]
        self.require(*map(self.truth, formula.assumptions))
        self.require(*(self.truth(formula.is_state(Input(i))) for i in range(states)))

    def term(self, expression: Expression) -> str:
        """Its input i is x{i}."""
        if isinstance(expression, int):
            return self._number(expression)
        if isinstance(expression, Input):
            return f"x{expression.index}"
        if isinstance(expression, Parameter):
            return self._parameters[expression.name]
        if is_truth(expression):
            return f"(ite {self.truth(expression)} {self.term(1)} {self.term(0)})"
        name, operands = expression.name, expression.operands
        if name == "if":
            return f"(ite {self.truth(operands[0])} {' '.join(map(self.term, operands[1:]))})"
        if name == "*":
            # So that a product with a comparison stays linear.
            for flag, other in (operands, operands[::-1]):
                if is_truth(flag):
                    return f"(ite {self.truth(flag)} {self.term(other)} {self.term(0)})"
        terms = [*map(self.term, operands)]
        if name in BITWISE:
            return _bitwise(name, terms, [magnitude(x, self._largest_state) for x in operands])
        if name in SHIFTS:
            return _shifted(name, terms, operands[1], magnitude(operands[1], self._largest_state))
        return _applied(name, terms, operands[-1])

    def truth(self, expression: Expression) -> str:
        """That it is not 0."""
        if isinstance(expression, Operation):
            name, operands = expression.name, expression.operands
            if name in COMPARISONS:
                relation = {"==": "=", "!=": "distinct"}.get(name, name)
                return f"({relation} {' '.join(map(self.term, operands))})"
            if name in ("and", "or", "not"):
                return f"({name} {' '.join(map(self.truth, operands))})"
        return f"(distinct {self.term(expression)} 0)"

    def define(self, name: str, expression: Expression, inputs: int) -> None:
        """A function of so many states, for later requirements to apply."""
        arguments = " ".join(f"(x{i} {self._sort})" for i in range(inputs))
        self._lines.append(
            f"(define-fun {name} ({arguments}) {self._sort} {self.term(expression)})"
        )

    def require(self, *conditions: str) -> None:
        """Add to the property."""
        self._lines += [f"(assert {condition})" for condition in conditions]

    @property
    def text(self) -> str:
        """Declarations and assertions, for any solver."""
        return "\n".join(self._lines)

    def is_possible(self) -> bool:
        """Raises Undecided if z3 cannot tell."""
        return smt.solve(self.text) is not None

    def least_example(self) -> Example | None:
        """The parameters nearest 0, in order; then the fewest and the least states off the
        background."""
        if self._is_real:
            return self._real_example()
        sizes = [f"(abs {p})" for p in self._parameters.values()]
        # Of two parameters that are equally near 0, the positive one.
        sizes += [f"(ite (< {p} 0) 1 0)" for p in self._parameters.values()]
        gaps = [f"(abs (- {x} {self.background}))" for x in self.variables]
        sizes += [smt.joined("+", [f"(least 1 {gap})" for gap in gaps]), smt.joined("+", gaps)]
        names = [f"size{i}" for i in range(len(sizes))]
        wanted = [*self._parameters.values(), *self.variables]
        if (first := smt.solve(self.text, wanted)) is None:
            return None
        best = dict(zip(wanted, first, strict=True))
        measures = "".join(
            f"(declare-const {name} Int) (assert (= {name} {size}))"
            for name, size in zip(names, sizes, strict=True)
        )
        is_least = _shrink(self.text + measures, best, names)
        parameters = {name: best[p] for name, p in self._parameters.items()}
        return Example(parameters, [best[x] for x in self.variables], is_least)

    def _real_example(self) -> Example | None:
        """Reals have no least, so it has the fewest states off the background, and simple ones."""
        text, wanted, is_least = self.text, [*self._parameters.values(), *self.variables], False
        if (model := smt.solve_reals(text, wanted)) is None:
            return None
        off = smt.joined("+", [f"(ite (= {x} {self.background}) 0.0 1.0)" for x in self.variables])
        with suppress(Undecided), time_limit(max(min(SHRINKING_SECONDS, seconds_left() / 2), 1e-3)):
            for most in range(len(self.variables) + 1):
                fewer = f"{self.text} (assert (<= {off} {most}.0))"
                if (found := smt.solve_reals(fewer, wanted)) is not None:
                    text, model, is_least = fewer, found, True
                    break
        numbers = [value(constant(number)) for number in _rational(text, wanted, model)]
        parameters = dict(zip(self._parameters, numbers, strict=False))
        return Example(parameters, numbers[len(parameters) :], is_least)


def _rational(text: str, names: Sequence[str], model: list[Fraction]) -> list[Fraction]:
    """Fix each constant in turn at the simplest fraction near the model that leaves a model."""
    for i, name in enumerate(names):
        for near in dict.fromkeys([*map(model[i].limit_denominator, _DENOMINATORS), model[i]]):
            fixed = f"{text} (assert (= {name} {smt.real(near)}))"
            if (found := smt.solve_reals(fixed, names)) is not None:
                text, model = fixed, found
                break
        else:
            raise Undecided("z3 finds a failure at irrational values, and at no fraction nearby")
    return model


def _shrink(text: str, best: dict[str, int], sizes: Sequence[str]) -> bool:
    """Lower each size in turn by bisection, keeping the model in `best`. False if cut short."""
    start, wanted = dict(best), [*best, *sizes]

    def improve(condition: str) -> bool:
        model = smt.solve(f"{text} (assert {condition})", wanted)
        best.update(zip(wanted, model or (), strict=False))
        return model is not None

    try:
        with time_limit(max(min(SHRINKING_SECONDS, seconds_left() / 2), 1e-3)):
            improve(smt.joined("and", [f"(= {n} {smt.number(v)})" for n, v in start.items()]))
            for size in sizes:
                low = 0
                while low < best[size]:
                    middle = (low + best[size]) // 2
                    if not improve(f"(<= {size} {middle})"):
                        low = middle + 1
                text += f"(assert (= {size} {best[size]}))"
    except Undecided:
        return False
    return True


def _bitwise(name: str, operands: list[str], bounds: list[int | None]) -> str:
    """With −2ⁿ ≤ a < 2ⁿ, a & b is their n low bits in common, and b's others too if a < 0."""
    bounded = [(bound, i) for i, bound in enumerate(bounds) if bound is not None]
    if not bounded:
        raise Undecided(f"z3 needs a bound on one side of {name}; give finitely many states")
    bound, i = min(bounded)
    top = 1 << bound.bit_length()
    bits = [
        f"(ite (= 1 (mod (div a {bit}) 2) (mod (div b {bit}) 2)) {bit} 0)"
        for bit in (1 << n for n in range(bound.bit_length()))
    ]
    both = smt.joined("+", [*bits, f"(ite (< a 0) (- b (mod b {top})) 0)"])
    body = {"&": both, "|": f"(- (+ a b) {both})", "^": f"(- (+ a b) (* 2 {both}))"}[name]
    return f"(let ((a {operands[i]}) (b {operands[1 - i]})) {body})"


def _shifted(name: str, operands: list[str], amount: Expression, bound: int | None) -> str:
    """A case for each amount. One that is out of range is a fault, where any value will do."""
    most = MAX_SHIFT if bound is None else min(bound, MAX_SHIFT)
    amounts = [most] if isinstance(amount, int) else range(most + 1)
    cases = [f"(* {1 << n} a)" if name == "<<" else f"(div a {1 << n})" for n in amounts]
    return f"(let ((a {operands[0]}) (b {operands[1]})) {_case(cases)})"


def _case(cases: Sequence[str], first: int = 0) -> str:
    """The one whose number is b, by bisection."""
    if not (half := len(cases) // 2):
        return cases[0]
    lower, upper = _case(cases[:half], first), _case(cases[half:], first + half)
    return f"(ite (< b {first + half}) {lower} {upper})"


def _applied(name: str, operands: list[str], last: Expression) -> str:
    """SMT-LIB's `div` and `mod` are Python's where the divisor is positive."""
    if name in ("min", "max"):
        while len(operands) > 1:
            pair = f"({'least' if name == 'min' else 'most'} {operands[0]} {operands[1]})"
            operands = [*operands[2:], pair]
        return operands[0]
    if name in ("+", "*", "/", "neg", "abs"):
        return f"({'-' if name == 'neg' else name} {' '.join(operands)})"
    if name == "~":
        return f"(- (- 1) {operands[0]})"
    if name == "at":
        index, *entries = operands
        place = f"(let ((a {index})) (ite (< a 0) (+ a {len(entries)}) a))"
        return f"(let ((b {place})) {_case(entries)})"
    a, b = "a", "b"
    if name in ("and", "or"):
        body = "(ite (= a 0) a b)" if name == "and" else "(ite (= a 0) b a)"
    else:
        if isinstance(last, int):
            # Solvers take a division for linear only if they see its constant.
            b, minus_b = smt.number(last), smt.number(-last)
        else:
            minus_b = "(- b)"
        by_positive, by_negative = {
            "//": (f"(div {a} {b})", f"(div (- {a}) {minus_b})"),
            "%": (f"(mod {a} {b})", f"(- (mod (- {a}) {minus_b}))"),
            "trunc": (
                f"(ite (>= a 0) (div a {b}) (- (div (- a) {b})))",
                f"(ite (>= a 0) (- (div a {minus_b})) (div (- a) {minus_b}))",
            ),
        }[name]
        body = f"(ite (> b 0) {by_positive} {by_negative})"
        if isinstance(last, int):
            body = by_positive if last > 0 else by_negative
    return f"(let ((a {operands[0]}) (b {operands[1]})) {body})"
