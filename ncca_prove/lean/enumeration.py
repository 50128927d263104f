"""Goals that Lean's kernel settles by going through all their cases."""

import math
import re
from collections.abc import Sequence

from ncca_prove.lean.document import Scope
from ncca_prove.runtime.errors import InputError

MAX_CASES = 20_000
"""Of one statement in which formulas or laws are evaluated."""
_CASES_IN_A_GOAL = 512


def check_cases(cases: int) -> None:
    """Refuse more than Lean goes through in a few minutes."""
    if cases > MAX_CASES:
        raise InputError(f"the proof has {cases:,} cases, and the limit for Lean is {MAX_CASES:,}")


def evaluated(scope: Scope, sizes: Sequence[int]) -> list[str]:
    """Tactics for a goal `∀ s ∈ …, ∀ t ∈ …, …` over lists of these lengths."""
    splits = sum(math.prod(sizes[i:]) > _CASES_IN_A_GOAL for i in range(len(sizes) - 1))
    if splits:
        scope.file.include("cases")
    return [*["apart"] * splits, "all_goals decide +kernel"]


def prove_tabulated(scope: Scope, names: Sequence[str], count: int, equation: str) -> None:
    """The lemma `tabulated`: that a formula has the values that the proofs use, on all states."""
    members = "".join(f"∀ {name} ∈ states, " for name in names)
    scope.lemma("agrees", members + equation, evaluated(scope, [count] * len(names)))
    proof = " ".join(f"{name}.1 {name}.2" for name in names)
    valued = re.sub(rf"\b({'|'.join(names)})\b", r"\1.val", equation)
    scope.lemma(f"tabulated ({' '.join(names)} : Q)", valued, [f"exact agrees {proof}"])
