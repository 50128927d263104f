"""Questions in SMT-LIB, and the one place that puts them to z3."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal, TypeVar

from ncca_prove.runtime.background import waited_for
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import Undecided

T = TypeVar("T")


@dataclass(frozen=True)
class Obligation:
    """A question with the answer that the claim needs. The text holds no word of the user's."""

    name: str
    expected: Literal["sat", "unsat"]
    logic: str
    body: str
    """Declarations and assertions."""

    def smtlib(self) -> str:
        """A file that any solver can read. It does not hint at the answer except in a comment."""
        return (
            f"; {self.name}\n; expected: {self.expected}\n"
            f"(set-logic {self.logic})\n{self.body}\n(check-sat)\n"
        )


def number(value: int) -> str:
    """An integer literal."""
    return str(value) if value >= 0 else f"(- {-value})"


@lru_cache(maxsize=1024)
def real(value: int | Fraction) -> str:
    """A rational literal."""
    size = f"{abs(value.numerator)}.0"
    size = size if value.denominator == 1 else f"(/ {size} {value.denominator}.0)"
    return size if value >= 0 else f"(- {size})"


def total(terms: Iterable[tuple[str, int]], constant: int = 0) -> str:
    """Σ coefficient · term + constant."""
    parts = [term if c == 1 else f"(* {number(c)} {term})" for term, c in terms if c]
    if constant or not parts:
        parts.append(number(constant))
    return joined("+", parts)


def joined(operator: str, parts: Sequence[str]) -> str:
    """`+`, `and` or `or` over any number of parts; SMT-LIB itself asks for two."""
    if len(parts) > 1:
        return f"({operator} {' '.join(parts)})"
    return parts[0] if parts else {"+": "0", "and": "true", "or": "false"}[operator]


def member(term: str, states: Sequence[int]) -> str:
    """The term is one of these ascending states."""
    if states[-1] - states[0] == len(states) - 1:
        return f"(<= {number(states[0])} {term} {number(states[-1])})"
    return joined("or", [f"(= {term} {number(state)})" for state in states])


def solve(body: str, wanted: Sequence[str] = (), tactics: Sequence[str] = ()) -> list[int] | None:
    """None if unsatisfiable, else the values of the wanted integer constants in one model.

    Raises Undecided if z3 gives up or time runs out.
    """
    return solve_all([body], wanted, tactics)[0]


def solve_reals(body: str, wanted: Sequence[str]) -> list[Fraction] | None:
    """`solve` for real constants. An irrational value, which needs a product, is rounded."""

    def read(z3: Any, model: Any) -> list[Fraction]:
        values = (model.eval(z3.Real(x, model.ctx), model_completion=True) for x in wanted)
        return [(v.approx(40) if z3.is_algebraic_value(v) else v).as_fraction() for v in values]

    return _solve([body], (), read)[0]


def solve_all(
    bodies: Sequence[str], wanted: Sequence[str] = (), tactics: Sequence[str] = ()
) -> list[list[int] | None]:
    """`solve` for each question, two at a time."""
    return _solve(
        bodies,
        tactics,
        lambda z3, model: [
            model.eval(z3.Int(x, model.ctx), model_completion=True).as_long() for x in wanted
        ],
    )


def _solve(
    bodies: Sequence[str], tactics: Sequence[str], read: Callable[[Any, Any], T]
) -> list[T | None]:
    """`read(z3, model)` for each question that has a model."""
    import z3

    check_time()
    # z3's objects live and die in other threads, since Ctrl-C is lost inside a destructor.
    running: list[Any] = []

    def solution(body: str) -> T | None:
        context = z3.Context()
        solver = (
            z3.Then("skip", *tactics, ctx=context).solver() if tactics else z3.Solver(ctx=context)
        )
        solver.set("ctrl_c", False)
        solver.from_string(body)
        running.append(context)
        answer = solver.check()
        running.remove(context)
        if answer == z3.unsat:
            return None
        if answer != z3.sat:
            raise Undecided(f"z3 gave up ({solver.reason_unknown()})")
        return read(z3, solver.model())

    def work() -> list[T | None]:
        if len(bodies) == 1:
            return [solution(bodies[0])]
        with ThreadPoolExecutor(2) as pool:
            return list(pool.map(solution, bodies))

    def stop(thread: int) -> None:
        for context in running[:]:
            with suppress(z3.Z3Exception):
                context.interrupt()

    return waited_for(work, stop)
