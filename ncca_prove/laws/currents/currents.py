"""The currents of a law: found, made plain, and checked to rebuild its gain."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ncca_prove.laws.currents.accounts import Accounts, AnyAmount, accounts_of
from ncca_prove.laws.currents.amounts import Listed
from ncca_prove.laws.currents.channels import Channel, ListedCurrent, Values, reaching
from ncca_prove.laws.currents.circulation import image, least_motion, symmetrised
from ncca_prove.laws.currents.particles import along_bonds, particle_moves
from ncca_prove.laws.currents.search import Flows, routed
from ncca_prove.laws.functions import within_room
from ncca_prove.laws.gain import Gain
from ncca_prove.laws.law import Law
from ncca_prove.laws.weights import is_plain, natural_background
from ncca_prove.rules.rule import Rule, TableRule
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InternalError, Undecided
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.space.symmetry import Permutation, Symmetry

MAX_VALUES = 2**18
_COMPARED_VALUES = 5_000

Currents = tuple[ListedCurrent, ...]


def gain_currents(gain: Gain, symmetry: Symmetry | None = None) -> Currents:
    """Integer currents of a law that is known to hold. Both ends of each read all that it sees.

    They keep as much of the rule's `symmetry` as they can. Raises Undecided if they are too many.
    """
    return currents_and_moves(gain, symmetry)[0]


@within_room()
def currents_and_moves(gain: Gain, symmetry: Symmetry | None = None) -> tuple[Currents, Currents]:
    """As `gain_currents`; and those that particles follow, which on a line may see further."""
    if _is_nearest_neighbour(gain):
        return (_neighbour_moves(gain.rule),) * 2
    accounts = accounts_of(gain, vacuum(gain.rule, gain.law))
    if found := explained(accounts, symmetry):
        return found
    if gain.law.modulus and not gain.rule.lattice.is_periodic:
        raise Undecided("with torsion, a total modulo a number need not have currents")
    raise InternalError(f"the currents found for {gain.rule.name} do not give the rule")


def explained(
    accounts: Accounts[Listed], symmetry: Symmetry | None = None
) -> tuple[Currents, Currents] | None:
    """None if the currents that the search finds do not rebuild the gain."""
    flows, lattice = routed(accounts), accounts.network.lattice
    is_integer = not any(gain.modulus for gain in accounts.gains.values())
    is_row = accounts.network.is_row
    if is_integer and not is_row:
        flows = least_motion(flows, accounts)
        means = (symmetrised(flows, group) for group in geometric_candidates(lattice, symmetry))
        flows = next(filter(None, means), flows)
    return _on_a_line(accounts, flows) if is_row else _checked(accounts, _listed(flows))


def _on_a_line(
    accounts: Accounts[Listed], flows: Flows[Listed]
) -> tuple[Currents, Currents] | None:
    """Where each cell sends off its own particles whatever its neighbours hold, they may pass."""
    local = _listed(flows)
    if all(current.sees == (current.source,) for current in local):
        return _checked(accounts, local)
    bonds, moves = along_bonds(flows), None
    if any(getattr(amount.function, "size", 0) > MAX_VALUES for amount in bonds.amounts.values()):
        # What crosses a bond cannot be listed. Long jumps may be, and are sought as on a ring.
        return explained(replace(accounts, network=replace(accounts.network, is_ring=True)))
    if all(map(_counts_particles, accounts.density.values())):
        with suppress(Undecided), within_room():
            moves = _checked(accounts, _listed(particle_moves(accounts, bonds)))
    if moves and _is_local(accounts, moves[0]):
        return moves
    found = _checked(accounts, across if _is_local(accounts, across := _listed(bonds)) else local)
    return found and (found[0], (moves or found)[1])


def _is_nearest_neighbour(gain: Gain) -> bool:
    """Whether it is that of number, in a table on `line:3` whose background is empty."""
    rule = gain.rule
    if not isinstance(rule, TableRule) or rule.lattice.graph != builtin_lattice("line:3").graph:
        return False
    is_counted = rule.states[0] == natural_background(rule) == 0 and rule.states[-1] < 2**31
    return is_counted and gain.law == Law()


def _neighbour_moves(rule: Rule) -> Currents:
    """What the search would find, many times sooner. Long lists are mostly of such rules.

    A bond's current is what the cells to its left lose, when only its two ends hold particles.
    """
    check_time()
    (left, own, right), weights = rule.lattice.neighbourhoods[0], np.array(rule.states)
    after = weights[rule.dense()]
    bond = weights[:, None] - after[0, 0, :, None] - after[0]
    onward, back = bond[:, :1], -bond[:1]
    if (bond != onward - back).any():
        onward, back = np.maximum(bond, 0), np.maximum(-bond, 0)
    net = onward - back
    if (after - weights[:, None] != net[:, :, None] - net).any():
        raise InternalError(f"the currents found for {rule.name} do not give the rule")
    zero = Listed((), np.zeros((), np.int8), rule.states, 0)
    amounts = {left: zero.like((left, own), back), right: zero.like((own, right), onward)}
    return tuple([ListedCurrent(own, to, a.cells, Values(a)) for to, a in amounts.items() if a])


def vacuum(rule: Rule, law: Law) -> int:
    """The index of the state on which nothing moves. Under weights, it does not go by its number.

    It weighs 0 if any state does, and otherwise it is the lightest.
    """
    weights, state = law.weights(rule), natural_background(rule)
    if weights and not law.modulus and not is_plain(weights):
        state = min([state, *rule.states], key=lambda s: (weights[s] != 0, weights[s]))
    return rule.index[state]


def rebuilds(accounts: Accounts[AnyAmount], currents: Sequence[tuple[Channel, AnyAmount]]) -> bool:
    """Whether each cell always gains just what the currents bring it."""
    for cell, gain in accounts.gains.items():
        terms = []
        for channel, amount in currents:
            for sign, _, seen in reaching(accounts.network.lattice, [channel], cell):
                term = amount.moved(dict(zip(channel.sees, seen, strict=True)).__getitem__)
                terms.append(-term if sign > 0 else term)
        if gain.plus(*terms).simplified():
            return False
    return True


def geometric_candidates(lattice: Lattice, symmetry: Symmetry | None) -> list[Symmetry]:
    """The named symmetries within this one that might move the whole lattice, largest first."""
    groups = [g for g in reversed(lattice.symmetries) if g.generators and not g.is_full]
    return [group for group in groups if symmetry and symmetry.includes(group)]


def up_to_symmetry(
    lattice: Lattice, currents: Sequence[ListedCurrent], symmetry: Symmetry | None
) -> tuple[list[ListedCurrent], Symmetry | None]:
    """The fewest currents whose images under a symmetry are just these, and that symmetry."""
    if sum(current.values.count() for current in currents) <= _COMPARED_VALUES:
        # Those that point along x come first, as they are the easiest to draw.
        ordered = sorted(
            currents, key=lambda c: (c.target[1:-1] != c.source[1:-1], c.target < c.source)
        )
        for group in reversed(geometric_candidates(lattice, symmetry)):
            kept, covered = [], set[object]()
            for current in ordered:
                if _moves(lattice, current, group.elements[0]) not in covered:
                    kept.append(current)
                    covered |= {_moves(lattice, current, p) for p in group.elements}
            own = {_moves(lattice, current, group.elements[0]) for current in currents}
            if covered == own and None not in own and len(kept) < len(currents):
                return kept, group
    return list(currents), None


def _moves(lattice: Lattice, current: ListedCurrent, permutation: Permutation) -> object:
    """The image of a current, in a form that does not depend on which way it points."""
    if not (moved := image(lattice, permutation, (current.source, current.target), current.sees)):
        return None
    found = set()
    for filling, amount in current.values.items():
        pattern: dict[Cell, tuple[int, ...]] = {current.source: (-amount,), moved[0]: (amount,)}
        for cell, state in zip(moved[1], filling, strict=True):
            pattern[cell] = (*pattern.get(cell, (0,)), state)
        found.add(lattice.normalised(pattern))
    return frozenset(found)


def _checked(accounts: Accounts[Listed], currents: Currents) -> tuple[Currents, Currents] | None:
    is_right = rebuilds(accounts, [(current, current.values.amount) for current in currents])
    return (currents, currents) if is_right else None


def _is_local(accounts: Accounts[Listed], currents: Currents) -> bool:
    return all(accounts.network.common(c.source, c.target) >= {*c.sees} for c in currents)


def _counts_particles(density: Listed) -> bool:
    return not density.modulus and len(density.cells) <= 1 and min(density.diagram.values) >= 0


def _listed(flows: Flows[Listed]) -> Currents:
    """Each points the way that most of its amounts move."""
    network, currents = flows.network, []
    for (source, target), whole in sorted(flows.amounts.items()):
        if flows.edge(target, source) == (source, target) and not whole.modulus:
            whole = whole.plus(-whole, *flows.between(source, target)).positive()
        for amount in filter(None, _summands(whole)):
            ways = (source, target, amount), (target, source, -amount)
            start, end, amount = max(ways, key=lambda way: _forwardness(way[0], way[2]))
            values = Values(amount.moved(partial(network.relative, to=start)))
            ends = flows.edge(start, end)
            currents.append(
                ListedCurrent(*ends, values.amount.cells, values, period=network.period)
            )
    return tuple(currents)


def _forwardness(source: Cell, amount: Listed) -> tuple[int, ...]:
    """Residues have no sign, so the smaller go forward, out of a cell that they see."""
    if amount.modulus:
        return -max(amount.diagram.values), source in amount.cells
    return (Values(amount.mapped(partial(np.maximum, 0))).count(),)


def _summands(whole: Listed) -> Iterator[Listed]:
    """What single cells add to the amount by themselves, and then the rest."""
    for cell in whole.cells if len(whole.cells) > 1 else ():
        alone = whole.on([cell]).plus(-whole.on(()))
        if cell not in (rest := whole.plus(-alone)).cells:
            whole = rest
            yield alone
    yield whole
