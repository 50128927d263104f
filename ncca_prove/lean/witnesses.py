"""Configurations in Lean, on which a claim is refuted by running the rule."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product

from ncca_prove.laws.functions import leaves
from ncca_prove.laws.gain import Gain, gains
from ncca_prove.laws.law import Law
from ncca_prove.laws.witness import Witness, residue
from ncca_prove.lean.document import Scope
from ncca_prove.lean.geometry import GroupGeometry
from ncca_prove.lean.groups import Evidence
from ncca_prove.lean.source import listed
from ncca_prove.rules.expressions import value
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Cell, shifted
from ncca_prove.space.torus import Torus

MAX_TORUS_CELLS = 2_000
NUMBER = Law()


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
    scope: Scope, rule: Rule, witness: Witness, law: Law = NUMBER, weight: str | None = None
) -> list[str]:
    """Tactics for `False` from `conserves`, by the witness on a finite quotient."""
    if isinstance(scope.geometry, GroupGeometry):
        pattern = witness.before or {rule.lattice.origin(): witness.background}
        *states, usual = (f"⟨{s}, by decide⟩" for s in (*pattern.values(), witness.background))
        balance = (
            f"Keeps.balance (weight := {weight or 'fun s => s'}) conserves\n"
            f"  {Evidence(scope, scope.geometry).placed(list(pattern))} (by decide +kernel)\n"
            f"  (List.getD {listed(states)} · {usual})"
        )
        return [f"have balance := {balance}", "exact absurd balance (by decide +kernel)"]
    torus, labels = breaking_torus(rule, law, witness)
    configuration = pattern_term(scope, witness.background, labels, torus.size)
    sides = " ".join(map(str, torus.size))
    return [
        f"refine absurd (conserves {sides} {configuration} ?_ ?_) (by decide +kernel)",
        "· simp [Periodic]",
        *within_states(scope),
    ]


def breaking_torus(rule: Rule, law: Law, witness: Witness) -> tuple[Torus, dict[Cell, int]]:
    """A small torus on which the witness still breaks the law, and the labels of its cells."""
    # An ordinary rule is run itself, as its states may be too many for a table.
    gain = None if law == NUMBER and rule.is_ordinary else gains(rule, law)[witness.time]
    period = (gain and gain.reads.period) or (1,) * rule.lattice.dimension
    columns = list(zip(*witness.after, *witness.before, strict=True))[:-1]
    reach = [max(column) - min(column) + 1 for column in columns]
    # The last of these holds all that is read. A smaller one nearly always serves too.
    for side in range(1, 3 * max(reach) + 1):
        sides = (min(side, 3 * most) for most in reach)
        torus = Torus(rule.lattice, tuple([x + -x % p for x, p in zip(sides, period, strict=True)]))
        if torus.cell_count > MAX_TORUS_CELLS:
            break
        labels = dict.fromkeys(torus.cells(), witness.background)
        labels |= {torus.wrap(cell): label for cell, label in witness.before.items()}
        if _breaks(rule, gain, torus, labels):
            return torus, labels
    raise InputError(f"the witness needs a torus past Lean's limit of {MAX_TORUS_CELLS:,} cells")


def _breaks(rule: Rule, gain: Gain | None, torus: Torus, labels: Mapping[Cell, int]) -> bool:
    if gain is None:
        output = partial(value, rule.formula.next) if rule.formula else rule.local().output
        seen = ([labels[torus.wrap(x)] for x in rule.lattice.inputs(cell)] for cell in labels)
        return sum(map(output, seen)) != sum(labels.values())
    change, period = 0, gain.reads.period or (1,) * rule.lattice.dimension
    for by in product(*(range(0, n, p) for n, p in zip(torus.size, period, strict=True))):
        for _, cells, part in gain.parts:
            indices = [gain.labels.index[labels[torus.wrap(shifted(cell, by))]] for cell in cells]
            change += part.values[leaves(part, indices)]
    return residue(change, gain.law.modulus) != 0
