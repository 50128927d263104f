"""Whether one rule conserves a total, decided by two engines that must agree."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

from ncca_prove.finite.rule_symmetry import strongest_symmetry
from ncca_prove.finite.table_check import smallest_pattern
from ncca_prove.finite.two_cell import FlowMismatch, two_cell_flow
from ncca_prove.finite.weights import WeightsLike, natural_background, parse_weights
from ncca_prove.finite.z3_check import is_quick, z3_pattern
from ncca_prove.model.deadline import check_time, seconds_left, time_limit
from ncca_prove.model.errors import InputError, InternalError, Undecided, quoted
from ncca_prove.model.flow import Flow
from ncca_prove.model.lattice import Cell
from ncca_prove.model.pattern import Witness, run_witness
from ncca_prove.model.rule import Rule
from ncca_prove.model.symmetry import Symmetry
from ncca_prove.model.verdict import Verdict

Answer: TypeAlias = dict[Cell, int] | None
Engine: TypeAlias = Callable[[Rule, Mapping[int, int], int], Answer]

ENGINES: dict[str, Engine] = {"table": smallest_pattern, "z3": z3_pattern}
SECOND_OPINION_SECONDS = 20
"""A safety net: `auto` asks z3 for a second opinion only where it expects one far sooner."""


@dataclass(frozen=True, repr=False, eq=False)
class Verification:
    """Proved or refuted, with the evidence."""

    rule: Rule
    weights: Mapping[int, int] | None
    """The weight of each state, or None where each state weighs its own number."""
    background: int
    verdict: Verdict
    engines: tuple[str, ...]
    """Those that reached the verdict."""
    witness: Witness | None = None
    """If refuted: a pattern with the fewest cells possible on this background."""
    symmetry: Symmetry | None = None
    """If proved: the strongest that the rule has."""
    flow: Flow | None = None
    """If proved and the rule is a two-cell flow: its non-zero values, in both directions."""
    mismatch: FlowMismatch | None = None
    """If proved and it is not: the evidence."""


def decide(rule: Rule, *, weights: WeightsLike | None = None, engine: str = "auto") -> Verification:
    """Decide whether the rule conserves its total. Raises Undecided when time or room runs out."""
    check_engine(engine)
    given = None if weights is None else parse_weights(weights, rule.states)
    weight = given or {state: state for state in rule.states}
    background = natural_background(rule)
    answers = _answers(rule, weight, background, engine)
    sizes = {name: None if cells is None else len(cells) for name, cells in answers.items()}
    if len(set(sizes.values())) > 1:
        raise InternalError(f"the engines disagree on {rule.name}; their witnesses are {answers}")
    engines = tuple(answers)
    witnesses = [run_witness(rule, background, c, given) for c in answers.values() if c is not None]
    if witnesses:
        return Verification(rule, given, background, Verdict.REFUTED, engines, witnesses[0])
    proved = rule, given, background, Verdict.PROVED, engines
    flow = two_cell_flow(rule, weight, background)
    if isinstance(flow, FlowMismatch):
        return Verification(*proved, symmetry=strongest_symmetry(rule), mismatch=flow)
    # A flow treats all neighbours alike, and distinct weights tell the next state.
    is_full = len(set(weight.values())) == len(weight)
    symmetry = rule.lattice.symmetries[-1] if is_full else strongest_symmetry(rule)
    return Verification(*proved, symmetry=symmetry, flow=flow)


def check_engine(engine: str) -> None:
    """Refuse an unknown name."""
    if engine not in ("auto", *ENGINES):
        raise InputError(f"unknown engine {quoted(engine)}; choose auto, table or z3")


def _answers(
    rule: Rule, weights: Mapping[int, int], background: int, engine: str
) -> dict[str, Answer]:
    def ask(name: str) -> dict[str, Answer]:
        return {name: ENGINES[name](rule, weights, background)}

    if engine != "auto":
        return ask(engine)
    try:
        answers = ask("table")
    except Undecided:
        check_time()
        return ask("z3")
    if is_quick(rule, weights):
        # One verdict stands without the other, and the report says which engines reached it.
        with suppress(Undecided), time_limit(min(SECOND_OPINION_SECONDS, _half_the_time())):
            answers |= ask("z3")
    return answers


def _half_the_time() -> float:
    return max(seconds_left() / 2, 1e-3)
