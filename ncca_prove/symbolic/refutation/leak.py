"""A rule of a given form that does not conserve: the countermodel to a claim of sufficiency."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from ncca_prove.algebra.linear import Number, add_to, collect, difference, integral
from ncca_prove.balances.blocks import BLANK, balances, degree
from ncca_prove.balances.closed_rules import MAX_ORBITS
from ncca_prove.laws.decision import decide
from ncca_prove.laws.rule_symmetry import has_symmetry
from ncca_prove.laws.witness import Witness
from ncca_prove.rules.orbit_rows import labelled, rule_from_rows
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime import smt
from ncca_prove.runtime.deadline import check_time, time_limit
from ncca_prove.runtime.errors import InternalError, Undecided
from ncca_prove.space.symmetry import Symmetry
from ncca_prove.symbolic.refutation.countermodel import SEARCH_SECONDS
from ncca_prove.symbolic.refutation.evaluation import Function, evaluate
from ncca_prove.symbolic.refutation.small_states import UNIT, Point, assignments, at_states
from ncca_prove.symbolic.terms import DELTA, Expression, Form, Q, functions, variables
from ncca_prove.symbolic.theory import Theory

MAX_INSTANCES = 50_000


@dataclass(frozen=True)
class Leak:
    """A closed rule of the form, with q = 0, and a pattern whose total it changes."""

    rule: Rule
    values: dict[Point, int]
    """The functions are 0 elsewhere."""
    witness: Witness


def find_leak(theory: Theory, form: Form) -> Leak | None:
    """Search the states 0 to k − 1 for growing k, for a rule with the theory's symmetry."""
    own = next(s for s in reversed(theory.lattice.symmetries) if not _asymmetries(form, s))
    zeros = [form.unfolded(assumption.zero) for assumption in form.assumptions]
    zeros += _asymmetries(form, theory.symmetry)
    for count in range(2, 2 * theory.lattice.arity + 3):
        instances = sum(count ** len(variables(zero)) for zero in zeros)
        if own.orbit_count(count) > MAX_ORBITS or instances > MAX_INSTANCES:
            break
        with suppress(Undecided), time_limit(SEARCH_SECONDS):
            if (values := _leaking_values(theory, form, own, zeros, count)) is not None:
                return _checked(theory, form, own, count, values)
        check_time()
    return None


def _asymmetries(form: Form, symmetry: Symmetry) -> list[Expression]:
    """What must vanish for the form to have the symmetry."""
    images = (form.rule.at(form.inputs[i] for i in p) for p in symmetry.generators)
    return [zero for image in images if (zero := difference(image, form.value))]


def _leaking_values(
    theory: Theory, form: Form, symmetry: Symmetry, zeros: list[Expression], count: int
) -> dict[Point, int] | None:
    names: dict[Point, str] = {UNIT: "1"}

    def written(vector: dict[Point, Number]) -> str:
        return smt.total(
            (names.setdefault(p, f"v{len(names)}"), c) for p, c in integral(vector).items()
        )

    def output(inputs: Sequence[int]) -> dict[Point, Number]:
        check_time()
        return at_states(form.value, dict(zip(form.inputs, inputs, strict=True)) | {Q: 0})

    conditions = [f"(= {written(at_states(z, a))} 0)" for z in zeros for a in assignments(z, count)]
    conditions.append(f"(= {written(output([0] * len(form.inputs)))} 0)")
    for inputs in symmetry.representatives(range(count)):
        value = output(inputs)
        choices = (collect([*value.items(), (UNIT, -state)]) for state in range(count))
        if all(c.denominator == 1 for c in value.values()):
            terms = ((names.setdefault(p, f"v{len(names)}"), int(c)) for p, c in value.items())
            conditions.append(smt.member(smt.total(terms), range(count)))
        else:
            conditions.append(smt.joined("or", [f"(= {written(c)} 0)" for c in choices]))
    # No term of the form joins more cells than this, so no smallest witness has more.
    largest = max([1, *(term.degree for term in form.value)])
    equations = balances(theory.lattice, symmetry)
    leaks = []
    for entry in symmetry.representatives([*range(1, count), BLANK]):
        for balance in equations.block_balances(entry) if 0 < degree(entry) <= largest else ():
            change: dict[Point, Number] = {}
            for labels, c in balance.items():
                states = [0 if label == BLANK else label for label in labels]
                add_to(
                    change, output(states).items() if len(states) > 1 else [(UNIT, states[0])], c
                )
            leaks.append(f"(not (= {written(change)} 0))")
    conditions.append(smt.joined("or", list(dict.fromkeys(leaks))))
    del names[UNIT]
    lines = [f"(declare-const {name} Int)" for name in names.values()]
    lines += [f"(assert {condition})" for condition in dict.fromkeys(conditions)]
    unknowns = list(names.values())
    if (found := smt.solve("\n".join(lines), unknowns)) is None:
        return None
    # Few non-zero values are easier to check by hand.
    nonzero = " ".join(f"(not (= {name} 0))" for name in unknowns)
    for most in range(1, min(sum(map(bool, found)), 4)):
        if sparse := smt.solve(
            "\n".join([*lines, f"(assert ((_ at-most {most}) {nonzero}))"]), unknowns
        ):
            found = sparse
            break
    return {point: value for point, value in zip(names, found, strict=True) if value}


def _checked(
    theory: Theory, form: Form, symmetry: Symmetry, count: int, values: dict[Point, int]
) -> Leak:
    """Build the rule from the functions, and recheck by evaluation all that makes it a leak."""

    def function(name: str) -> Function:
        return lambda states: values.get((name, tuple(states)), 0)

    known = {name: function(name) for e in form.equations for name in functions(e.terms)}
    states = tuple(range(count))
    outputs = {
        inputs: evaluate(form.value, known, dict(zip(form.inputs, inputs, strict=True)) | {Q: 0})
        for inputs in symmetry.representatives(states)
    }
    if set(outputs.values()) <= set(states):
        rows = {inputs: int(output) for inputs, output in outputs.items()}
        rule = rule_from_rows(theory.lattice, states, rows, symmetry)
        rule = labelled(rule, name="countermodel", quiescent=0)
        witness = decide(rule, engine="table").witness
        assumed = not any(
            evaluate(assumption.zero, known | {DELTA: rule}, assignment)
            for assumption in form.assumptions
            for assignment in assignments(assumption.zero, count)
        )
        if witness and witness.before and assumed and has_symmetry(rule, theory.symmetry):
            return Leak(rule, values, witness)
    raise InternalError(f"a countermodel to a sufficient form failed its recheck: {values}")
