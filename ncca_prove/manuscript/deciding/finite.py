"""Claims on a given state set: by evaluation if the rule is given, and by z3 over all rules."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import product

from ncca_prove.balances.rule_space import RuleSpace
from ncca_prove.laws.decision import decide
from ncca_prove.manuscript.deciding.problems import Counterexample, Problem
from ncca_prove.manuscript.meaning.values import (
    Functions,
    Operation,
    Value,
    as_smt,
    at,
    calls,
    is_number,
    operation,
    parts,
    variables,
)
from ncca_prove.manuscript.tex.tree import Unread
from ncca_prove.rules.orbit_rows import labelled, rule_from_rows
from ncca_prove.runtime import smt
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InternalError, Undecided
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.symbolic.terms import DELTA

MAX_WORK = 1_000_000
"""Operations in a claim, times the assignments of states to its variables."""
MAX_ENTRIES = 4_000
"""In the table of a rule that z3 seeks, up to symmetry."""

Entry = tuple[str, tuple[int, ...]]


def assignments(
    names: Sequence[str], states: Sequence[int], size: int = 1
) -> Iterator[dict[str, int]]:
    if len(states) ** len(names) * size > MAX_WORK:
        raise Undecided(f"it has too many variables for {len(states)} states")
    for chosen in product(states, repeat=len(names)):
        check_time()
        yield dict(zip(names, chosen, strict=True))


def counterexample(problem: Problem, states: tuple[int, ...], goal: Value) -> Counterexample | None:
    """A rule and states that meet the hypotheses, and at which the goal fails."""
    if not calls(goal, *problem.truths[1:]):
        try:
            return failure(problem, Counterexample(None, {}), states, goal)
        except Undecided:
            check_time()
            if any(hypothesis.universal for hypothesis in problem.hypotheses):
                raise
            if (values := over_integers(problem, goal)) is None:
                return None
            return rechecked(problem, Counterexample(None, values), states, goal)
    search = _Search(problem, states)
    outer, inner = _split(problem)
    fails = operation("and", *_conditions(problem), operation("not", goal))
    options = []
    for fixed in assignments(outer, states):
        cases = assignments(inner, states, _size(fails) * len(states) ** len(outer))
        some = operation("or", *(at(fails, fixed | each, search.entry) for each in cases))
        options.append(operation("and", *_general(problem, states, fixed, search.entry), some))
    if (model := search.model([operation("or", *options)])) is None:
        return None
    if (found := failure(problem, model, states, goal)) is None:
        raise InternalError("a counterexample that z3 found failed its recheck")
    return found


def over_integers(problem: Problem, goal: Value) -> dict[str, int] | None:
    """For a given rule: integers for its parameters, and states, at which the goal fails."""
    is_bounded = problem.scope.get("states") is not None
    bounds = [
        problem.expansion.is_state(v)
        for v in problem.variables
        if problem.is_state(v) and is_bounded
    ]
    fixed = [h.truth for h in problem.hypotheses if not h.universal]
    fails = operation("and", *bounds, *fixed, problem.domain, operation("not", goal))
    names = {
        v: f"v{i}" for i, v in enumerate(dict.fromkeys([*problem.variables, *variables(fails)]))
    }
    lines = [f"(declare-const {name} Int)" for name in names.values()]
    found = smt.solve("\n".join([*lines, f"(assert {as_smt(fails, names)})"]), [*names.values()])
    return None if found is None else dict(zip(names, found, strict=True))


def rechecked(
    problem: Problem, found: Counterexample, states: tuple[int, ...], goal: Value
) -> Counterexample:
    if (sure := failure(problem, found, states, goal, [found.assignment])) is None:
        raise InternalError(f"a counterexample failed its recheck at {found.assignment}")
    return sure


def failure(
    problem: Problem,
    model: Counterexample,
    states: tuple[int, ...],
    goal: Value,
    cases: Iterable[dict[str, int]] | None = None,
) -> Counterexample | None:
    """The first assignment at which the goal fails for this rule, by evaluation alone."""
    read: dict[Entry, int] = {}

    def function(name: str, given: tuple[Value, ...]) -> Value:
        inputs = tuple([int(_number(each)) for each in given])
        is_rule = name == DELTA and model.rule is not None and {*inputs} <= {*model.rule.states}
        value = (
            model.rule(inputs) if model.rule and is_rule else model.values.get((name, inputs), 0)
        )
        return read.setdefault((name, inputs), value)

    conditions, (outer, _) = _conditions(problem), _split(problem)
    size = _size(goal) + sum(map(_size, conditions))
    is_met: dict[tuple[int, ...], bool] = {}
    for each in assignments(problem.variables, states, size) if cases is None else cases:
        if (key := tuple(each[name] for name in outer)) not in is_met:
            is_met[key] = all(map(_number, _general(problem, states, each, function)))
        if is_met[key] and all(_number(at(condition, each, function)) for condition in conditions):
            read.clear()
            if not _number(at(goal, each, function)):
                sides = [_number(at(side, each, function)) for side in problem.sides or ()]
                left, right = sides or (None, None)
                values = model.values if problem.unknown else read
                return Counterexample(model.rule, each, left, right, problem.parameters, values)
    return None


def _number(value: Value) -> int:
    if not is_number(value):
        missing = (p.label for p in parts(value) if isinstance(p, Operation) and p.label)
        raise Unread(f"it needs {next(missing, value)}, which is not defined")
    return value  # type: ignore[return-value]


def _size(value: Value) -> int:
    return value.size if isinstance(value, Operation) else 1


def _split(problem: Problem) -> tuple[list[str], list[str]]:
    """The variables that the hypotheses for all states share with the claim, and the others."""
    shared = {
        v
        for h in problem.hypotheses
        if h.universal
        for v in variables(h.truth)
        if v not in h.universal
    }
    return [v for v in problem.variables if v in shared], [
        v for v in problem.variables if v not in shared
    ]


def _general(
    problem: Problem, states: Sequence[int], fixed: dict[str, int], functions: Functions
) -> Iterator[Value]:
    """The instances of the hypotheses that are for all states."""
    for truth, universal, _ in problem.hypotheses:
        for each in assignments(universal, states, _size(truth)) if universal else ():
            yield at(truth, fixed | each, functions)


def _conditions(problem: Problem) -> list[Value]:
    return [problem.domain, *(h.truth for h in problem.hypotheses if not h.universal)]


class _Search:
    """An unknown for each value of the rule, and of any other function that is not given."""

    def __init__(self, problem: Problem, states: tuple[int, ...]) -> None:
        self.problem, self.states = problem, states
        self.names: dict[Entry, str] = {}
        self.space = None
        lattice, symmetry = problem.lattice, problem.symmetry
        if lattice and symmetry and any(f == DELTA for f, _ in calls(*problem.truths)):
            if symmetry.orbit_count(len(states)) > MAX_ENTRIES:
                raise Undecided(f"the rules on {len(states)} states are too many to search")
            self.space = RuleSpace(lattice, symmetry, states)
            self.names = {(DELTA, e): f"e{i}" for i, e in enumerate(self.space.entries())}

    def entry(self, function: str, given: tuple[Value, ...]) -> Value:
        for i, argument in enumerate(given):
            if not is_number(argument):
                value: Value = 0
                for state in self.states:
                    inner = self.entry(function, (*given[:i], state, *given[i + 1 :]))
                    value = operation("if", operation("=", argument, state), inner, value)
                return value
        inputs = tuple([int(_number(each)) for each in given])
        if function == DELTA and not {*inputs} <= {*self.states}:
            return 0  # The domain leaves it out.
        if function == DELTA and self.space:
            inputs = self.space.symmetry.canonical(inputs)
        return self.names.setdefault((function, inputs), f"e{len(self.names)}")

    def model(self, truths: list[Value]) -> Counterexample | None:
        names = {name: name for name in self.names.values()}
        lines = [f"(declare-const {name} Int)" for name in names]
        lines += [_closed(self.space, self.problem.is_conserving)] if self.space else []
        lines += [f"(assert {as_smt(truth, names)})" for truth in truths if truth != 1]
        if (found := smt.solve("\n".join(lines), [*names])) is None:
            return None
        values = dict(zip(self.names, found, strict=True))
        model = Counterexample(None, {}, values={k: v for k, v in values.items() if k[0] != DELTA})
        if not (space := self.space):
            return model
        rows = {inputs: value for (function, inputs), value in values.items() if function == DELTA}
        rule = rule_from_rows(space.lattice, space.states, rows, space.symmetry)
        if self.problem.is_conserving and decide(rule, engine="table").verdict != Verdict.PROVED:
            raise InternalError("a rule that z3 found does not conserve")
        return replace(model, rule=labelled(rule, name="countermodel"))


@lru_cache(maxsize=16)
def _closed(space: RuleSpace, is_conserving: bool) -> str:
    """That every entry is a state, and if so required that the rule conserves."""
    names: Mapping[tuple[int, ...], str] = {e: f"e{i}" for i, e in enumerate(space.entries())}
    plain = {name: name for name in names.values()}
    lines = []
    for inputs, name in names.items():
        check_time()
        lines.append(f"(assert {smt.member(name, space.states)})")
        if is_conserving:
            affine = space.affine(inputs)
            free = ((names[space.symmetry.canonical(e)], c) for e, c in affine.coefficients.items())
            total = operation("+", affine.constant, *(operation("*", c, n) for n, c in free))
            lines.append(f"(assert {as_smt(operation('=', name, total), plain)})")
    return "\n".join(lines)
