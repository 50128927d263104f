"""The table check: the smallest pattern that breaks a law, if there is one.

The way in which the functions are stored chooses the method, here and nowhere else.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ncca_prove.laws.check.diagram_sums import smallest_in_diagrams
from ncca_prove.laws.check.flow_check import NeedsDiagram, smallest_flow_pattern
from ncca_prove.laws.check.identities import Failure, Identity, divergence
from ncca_prove.laws.check.table_sums import smallest_in_tables
from ncca_prove.laws.functions import Function, Table, leaves, within_room
from ncca_prove.laws.gain import Gain, weighted_output
from ncca_prove.laws.witness import breaks, residue
from ncca_prove.rules.dynamics import Stage
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Cell


def smallest_pattern(gain: Gain, background: int) -> dict[Cell, int] | None:
    """The fewest cells that break the law, with their labels. None if it is proved.

    There are no cells if the background breaks it.
    """
    check_time()
    function, law, labels = gain.step.only, gain.law, gain.labels
    if function and (flow := function.listed_flow) and (weights := law.weights(gain.rule)):
        with suppress(NeedsDiagram):
            if breaks(gain, background, {}):
                return {}
            return smallest_flow_pattern(flow, weights, background, law.modulus)
    parts, blank = gain.parts, labels.index[background]
    usual = (f.values[leaves(f, [blank] * len(cells))] for _, cells, f in parts)
    if residue(sum(usual), law.modulus):
        return {}
    identities = divergence(replace(gain.reads, shapes=tuple([part.cells for part in parts])))
    failure = _smallest([part.function for part in parts], blank, identities, law.modulus)
    if failure is None:
        return None
    cells = parts[failure.identity.host].cells
    return {cells[variable]: labels.all[index] for variable, index in failure.values.items()}


def smallest_failure(
    rule: Rule, weights: Mapping[int, int], background: int, identities: Sequence[Identity]
) -> Failure | None:
    """The same for identities between the weights of one rule's outputs."""
    with within_room():
        function = weighted_output(rule.local(), tuple([weights[state] for state in rule.states]))
    return _smallest([function], rule.index[background], identities, 0)


def listed_partners(step: Stage, state: int) -> Iterable[int]:
    """Neighbours that are known to act on a state, where the step is stored as such pairs."""
    return flow.rows.get(state, ()) if step.only and (flow := step.only.listed_flow) else ()


def _smallest(
    functions: Sequence[Function], background: int, identities: Sequence[Identity], modulus: int
) -> Failure | None:
    """Where one of the identities fails with the fewest variables off the background.

    They must all hold when no variable is off it.
    """
    gaps = []
    for function in functions:
        least = min(function.values)
        gaps.append([residue(value - least, modulus) for value in function.values])
    if not any(map(any, gaps)):
        return None
    # Small values let the arrays have a narrow type.
    unit = math.gcd(modulus, *[math.gcd(*each) for each in gaps])
    functions = [
        replace(function, values=tuple([gap // unit for gap in each]))
        for function, each in zip(functions, gaps, strict=True)
    ]
    tables = [function for function in functions if isinstance(function, Table)]
    if len(tables) == len(functions):
        return smallest_in_tables(tables, background, identities, modulus // unit)
    return smallest_in_diagrams(functions, background, identities, modulus // unit)
