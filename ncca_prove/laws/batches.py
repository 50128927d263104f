"""Many small tables checked as one array, and sorted into classes that have the same findings.

The evidence for a verdict is a smallest failure: of the law, or else of being a two-cell flow. It
reads only the entries on its own states and the background. So tables that agree on those, and
have the same symmetries, can share what `decide_law` finds for one of them.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from ncca_prove.laws.check.identities import additivity, divergence
from ncca_prove.laws.check.table_sums import Array, failing_states
from ncca_prove.laws.decision import Verification
from ncca_prove.laws.functions import Table
from ncca_prove.laws.gain import gains
from ncca_prove.laws.law import Law
from ncca_prove.laws.weights import natural_background
from ncca_prove.rules.rule import Rule


class Class(NamedTuple):
    """What the findings on a table depend on."""

    holds: bool
    states: bytes
    """1 for each state that the evidence may use."""
    entries: bytes
    """Those on these states, and which symmetries the whole table has."""

    def fits(self, found: Verification) -> bool:
        """Whether the findings on one of its tables are true of all."""
        used = [*found.witness.before.values()] if found.witness else []
        used += found.mismatch.inputs if found.mismatch else ()
        is_inside = all(self.states[found.rule.index[state]] for state in used)
        return is_inside and found.is_proved == self.holds


def classes(rules: Sequence[Rule], law: Law) -> list[Class]:
    """For tables with one lattice, state set and background, and an equation about weights."""
    rule, lattice = rules[0], rules[0].lattice
    stack, (gain,) = np.stack([each.dense() for each in rules], axis=-1), gains(rule, law)
    background = rule.index[natural_background(rule)]
    stacks, usual = [], np.zeros(len(rules), object)
    for _, cells, function in gain.parts:
        table = cast(Table, function)
        entries = stack if table.entries is rule.dense() else table.entries[..., None]
        stacks.append(Table(entries, tuple([value - min(table.values) for value in table.values])))
        usual += np.array(table.values, object)[entries[(background,) * len(cells)]]
    layout = replace(gain.reads, shapes=tuple([part.cells for part in gain.parts]))
    breaks_background = (usual % law.modulus if law.modulus else usual) != 0
    states = failing_states(stacks, background, divergence(layout), law.modulus)
    holds = ~breaks_background & ~states.any(axis=0)
    misfit = failing_states(stacks[:1], background, [additivity(lattice)], 0)
    # A flow is read off the whole table.
    states = np.where(holds, misfit | ~misfit.any(axis=0), states & ~breaks_background)
    states[background] = True
    is_read = states[np.indices(stack.shape[:-1]).reshape(lattice.arity, -1)].all(axis=0)
    rows = [np.where(is_read, stack.reshape(-1, len(rules)), 0)]
    if law.modulus and not lattice.is_periodic:  # Then `answer` runs every uniform configuration.
        rows.append(stack[(np.arange(len(stack)),) * lattice.arity])
    for permutation in {p for group in lattice.symmetries for p in group.generators}:
        is_same = stack == stack.transpose(*permutation, lattice.arity)
        rows.append(holds & is_same.reshape(-1, len(rules)).all(axis=0))
    return list(map(Class, holds.tolist(), _columns(states), _columns(np.vstack(rows))))


def _columns(array: Array) -> list[bytes]:
    return [column.tobytes() for column in np.ascontiguousarray(array.T)]
