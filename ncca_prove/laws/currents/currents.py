"""The currents of a conserving rule: found, made simple, and checked to rebuild the rule."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias, cast

import numpy as np

from ncca_prove.laws.check.table_sums import added, slabs
from ncca_prove.laws.currents.channels import Current, Share, shares
from ncca_prove.laws.currents.circulation import image, least_motion, symmetrised
from ncca_prove.laws.currents.edge_flows import (
    Array,
    EdgeFlows,
    edge_of,
    narrowed,
    neighbour_edges,
    routed_flows,
    supports,
    too_large,
)
from ncca_prove.rules.diagram_levels import expanded
from ncca_prove.rules.flow import Flow
from ncca_prove.rules.rule import DiagramRule, Rule, TableRule
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InternalError
from ncca_prove.space.lattice import Cell, Lattice, relative
from ncca_prove.space.symmetry import Permutation, Symmetry

MAX_VALUES = 2**18
MAX_EXPANDED_ENTRIES = 2**26
"""For a rule that is not held as a full table."""
_COMPARED_VALUES = 5_000

_Moves: TypeAlias = frozenset[object]


def find_currents(
    rule: Rule, weights: Mapping[int, int], background: int, symmetry: Symmetry | None = None
) -> tuple[Current, ...]:
    """Integer currents of a rule known to conserve these weights, all 0 on the background.

    They keep as much of the rule's `symmetry` as they can. Raises Undecided if they are too many.
    """
    if not isinstance(rule, TableRule):
        if rule.entry_count > MAX_EXPANDED_ENTRIES:
            raise too_large()
        table = (
            expanded(rule.levels).transpose(np.argsort(rule.order))
            if isinstance(rule, DiagramRule)
            else rule.dense()
        )
        rule = TableRule(lattice=rule.lattice, states=rule.states, table=table, name=rule.name)
    least, blank = min(weights.values()), rule.index[background]
    unit = math.gcd(*[weight - least for weight in weights.values()]) or 1
    flows = routed_flows(rule, [(weights[state] - least) // unit for state in rule.states], blank)
    flows = least_motion(flows, blank)
    for group in geometric_candidates(rule.lattice, symmetry):
        if mean := symmetrised(flows, group):
            flows = mean
            break
    parts = list(_parts(flows, blank))
    if sum(np.count_nonzero(table) for *_, table in parts) > MAX_VALUES:
        raise too_large()
    currents = tuple(_listed(rule, unit, *part) for part in parts)
    if not rebuilds(rule, weights, currents):
        raise InternalError(f"the currents found for {rule.name} do not give the rule")
    return currents


def geometric_candidates(lattice: Lattice, symmetry: Symmetry | None) -> list[Symmetry]:
    """The named symmetries within this one that might move the whole lattice, largest first."""
    groups = [g for g in reversed(lattice.symmetries) if g.generators and not g.is_full]
    return [group for group in groups if symmetry and symmetry.includes(group)]


def flow_currents(lattice: Lattice, flow: Flow) -> tuple[Current, ...]:
    """An antisymmetric two-cell flow on an undirected lattice, as a current on each edge."""
    edges = neighbour_edges(lattice)
    values = cast(Mapping[tuple[int, ...], int], flow)
    return tuple(Current(*edge, (edge.target, edge.source), values) for edge in sorted(edges))


def up_to_symmetry(
    lattice: Lattice, currents: Sequence[Current], symmetry: Symmetry | None
) -> tuple[list[Current], Symmetry | None]:
    """The fewest currents whose images under a symmetry are just these, and that symmetry."""
    if sum(len(current.values) for current in currents) <= _COMPARED_VALUES:
        # Those that point along x come first, as they are the easiest to draw.
        ordered = sorted(currents, key=lambda c: (any(c.target[1:-1]), c.target[0] < 0))
        for group in reversed(geometric_candidates(lattice, symmetry)):
            kept, covered = [], set[_Moves | None]()
            for current in ordered:
                if _moves(lattice, current, group.elements[0]) not in covered:
                    kept.append(current)
                    covered |= {_moves(lattice, current, p) for p in group.elements}
            own = {_moves(lattice, current, group.elements[0]) for current in currents}
            if covered == own and len(kept) < len(currents):
                return kept, group
    return list(currents), None


def rebuilds(rule: Rule, weights: Mapping[int, int], currents: Sequence[Current]) -> bool:
    """Whether, at every entry and site, the cell gains just what the currents bring it."""
    lattice, count, table = rule.lattice, len(rule.states), rule.dense()
    least = min(weights.values())
    shifted = [weights[state] - least for state in rule.states]
    moved = sum(max(map(abs, current.values.values()), default=0) for current in currents)
    exact = np.min_scalar_type(-2 * (max(shifted) + moved) - 1)
    values, is_index = np.array(shifted, exact), shifted == list(range(count))
    own = values.reshape([count if i == lattice.centre else 1 for i in range(lattice.arity)])
    for site in range(lattice.sites):
        terms = [own, *(_term(rule, share, exact) for share in shares(lattice, currents, site))]
        for slab in slabs(count, lattice.arity):
            check_time()
            after = table[slab].astype(exact) if is_index else values.take(table[slab])
            cuts = [
                tuple(s if term.shape[i] > 1 else slice(None) for i, s in enumerate(slab))
                for term in terms
            ]
            if added([after, *(-term[cut] for term, cut in zip(terms, cuts, strict=True))]).any():
                return False
    return True


def _moves(lattice: Lattice, current: Current, permutation: Permutation) -> _Moves | None:
    """The image of a current, in a form that does not depend on which way it points."""
    moved = image(lattice, permutation, (current.source, current.target), current.sees)
    if moved is None:
        return None
    (edge, sign), first = edge_of(current.source, moved[0]), min(current.source, moved[0])
    cells = [relative(cell, first) for cell in moved[1]]
    return frozenset(
        (edge, frozenset(zip(cells, filling, strict=True)), sign * amount)
        for filling, amount in current.values.items()
    )


def _term(rule: Rule, share: Share[Current], exact: np.dtype[np.generic]) -> Array:
    """One share of a cell's gain, with an axis for each input."""
    count, arity = len(rule.states), rule.lattice.arity
    term = np.zeros([count if i in share.inputs else 1 for i in range(arity)], exact)
    places = np.zeros((arity, len(share.current.values)), np.intp)
    for i, column in zip(share.inputs, zip(*share.current.values, strict=True), strict=False):
        places[i] = [rule.index[state] for state in column]
    term[tuple(places)] = [share.sign * amount for amount in share.current.values.values()]
    return term


def _parts(
    flows: EdgeFlows, background: int
) -> Iterator[tuple[Cell, Cell, tuple[Cell, ...], Array]]:
    """Each edge's table on the cells that matter, or its summands if they list fewer values."""
    for edge in sorted(flows.tables):
        whole, cells = narrowed(flows.tables[edge]), flows.common(*edge)
        groups: list[set[int]] = []
        for axes in map(set, supports(whole, background)):
            joined = axes.union(*(group for group in groups if group & axes))
            groups = [group for group in groups if not group & axes] + [joined]

        def on(axes: set[int], whole: Array = whole) -> Array:
            rest = [background if size > 1 else 0 for size in whole.shape]
            return whole[tuple(slice(None) if i in axes else at for i, at in enumerate(rest))]

        if groups and sum(np.count_nonzero(on(g)) for g in groups) >= np.count_nonzero(whole):
            groups = [set().union(*groups)]
        for group in sorted(groups, key=min):
            yield *edge, tuple(cells[i] for i in sorted(group)), on(group)


def _listed(
    rule: Rule, unit: int, source: Cell, target: Cell, cells: tuple[Cell, ...], table: Array
) -> Current:
    """Pointing the way that most amounts move, and starting in the period at the origin."""
    if (table < 0).sum() > (table > 0).sum():
        source, target, table = target, source, -table
    places = table.nonzero()
    fillings = zip(*([rule.states[i] for i in axis.tolist()] for axis in places), strict=True)
    amounts = (unit * amount for amount in table[places].tolist())
    return Current(
        relative(source, source),
        relative(target, source),
        tuple(relative(cell, source) for cell in cells),
        dict(zip(fillings, amounts, strict=True)),
    )
