"""Configurations in Lean, on which a claim is refuted by running the rule."""

import math
from collections.abc import Mapping, Sequence
from itertools import product

from ncca_prove.lean.document import Scope
from ncca_prove.lean.geometry import GroupGeometry
from ncca_prove.lean.groups import Evidence
from ncca_prove.lean.source import listed
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.witness import Witness
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Cell

MAX_TORUS_CELLS = 2_000


def pattern_term(
    scope: Scope, background: int, pattern: Mapping[Cell, int], size: Sequence[int] = ()
) -> str:
    """The pattern in the plane or, given a size, on that torus."""
    names = scope.geometry.cell.split()
    for axis, side in enumerate(size):
        names[axis] += f" % {side}"
    branches = ""
    for cell, state in pattern.items():
        if state != background:
            tests = (f"{name} = {at}" for name, at in zip(names, cell, strict=False))
            branches += f"\n  if {' ∧ '.join(tests)} then {state} else"
    return f"(fun {scope.geometry.cell} =>{branches} {background})"


def within_states(scope: Scope) -> list[str]:
    """Tactics for the goal that a `pattern_term` holds only states."""
    return [
        f"· intro {scope.geometry.cell}",
        "  repeat' refine iteInduction (fun _ => ?_) fun _ => ?_",
        "  all_goals decide +kernel",
    ]


def refutation(
    scope: Scope, rule: Rule, witness: Witness, weights: Mapping[int, int] | None = None
) -> list[str]:
    """Tactics for `False` from `conserves`, by the witness on a finite quotient."""
    if isinstance(scope.geometry, GroupGeometry):
        pattern = witness.before or {rule.lattice.origin(): witness.background}
        *states, usual = (f"⟨{s}, by decide⟩" for s in (*pattern.values(), witness.background))
        balance = (
            f"Keeps.balance (weight := {'weight' if weights else 'fun s => s'}) conserves\n"
            f"  {Evidence(scope, scope.geometry).placed(list(pattern))} (by decide +kernel)\n"
            f"  (List.getD {listed(states)} · {usual})"
        )
        return [f"have balance := {balance}", "exact absurd balance (by decide +kernel)"]
    size, pattern = _leaking_torus(rule, witness, weights)
    configuration = pattern_term(scope, witness.background, pattern, size)
    sides = " ".join(map(str, size))
    return [
        f"refine absurd (conserves {sides} {configuration} ?_ ?_) (by decide +kernel)",
        "· simp [Periodic]",
        *within_states(scope),
    ]


def _leaking_torus(
    rule: Rule, witness: Witness, weights: Mapping[int, int] | None
) -> tuple[list[int], dict[Cell, int]]:
    lattice, background = rule.lattice, witness.background
    columns = list(zip(*witness.after, *witness.before, strict=True))[:-1]
    reach = [max(column) - min(column) + 1 for column in columns]
    # The last of these holds every cell that changes. A smaller one nearly always leaks too.
    for side in range(1, max(reach) + 1):
        size = [min(side, most) for most in reach]
        if math.prod(size) * lattice.sites > MAX_TORUS_CELLS:
            break
        pattern = {_wrapped(cell, size): state for cell, state in witness.before.items()}
        change = 0
        for cell in product(*map(range, size), range(lattice.sites)):
            inputs = [pattern.get(_wrapped(c, size), background) for c in lattice.inputs(cell)]
            before, after = inputs[lattice.centre], rule(inputs)
            change += weights[after] - weights[before] if weights else after - before
        if change:
            return size, pattern
    raise InputError(f"the witness needs a torus past Lean's limit of {MAX_TORUS_CELLS:,} cells")


def _wrapped(cell: Cell, size: Sequence[int]) -> Cell:
    return (*(x % side for x, side in zip(cell, size, strict=False)), cell[-1])
