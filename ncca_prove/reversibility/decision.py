"""The verdict: which searches run, in what order, and the recheck of what they find."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, zip_longest

import numpy as np

from ncca_prove.reversibility.collisions import (
    Collision,
    listed_collision,
    run_collision,
    solved_collision,
)
from ncca_prove.reversibility.inverse_rule import counterparts, inverse_model, inverse_rule
from ncca_prove.reversibility.inverses import recover, undoes, windows
from ncca_prove.reversibility.local_map import (
    Site,
    TooLarge,
    as_cell,
    as_cells,
    essential,
    local_map,
)
from ncca_prove.reversibility.pair_graph import PairGraph
from ncca_prove.rules.block_rule import BlockRule, unchanged_blocks
from ncca_prove.rules.configurations import evolve, random_configuration
from ncca_prove.rules.rule import Indices, Rule
from ncca_prove.runtime.deadline import seconds_left, time_limit
from ncca_prove.runtime.errors import InputError, InternalError, Undecided
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.space.lattice import Cell, Shape
from ncca_prove.space.torus import Torus, sizes

PATIENCE_SECONDS = 30.0
"""For searches that need not end, unless the user sets a time limit."""
FEW_CONFIGURATIONS = 2**14
MANY_CONFIGURATIONS = 2**20
"""On all the tori with one number of cells. Larger ones are left to z3."""
MAX_SOLVED_EDGES = 2**21
"""The edges of the rule's diagram, times the cells of a torus."""


@dataclass(frozen=True)
class Reach:
    """How far the searches went without finding anything."""

    window: int = 0
    """No inverse reads only the nearest so many cells."""
    cells: int = 0
    """No torus of up to so many cells has a collision."""
    side: int = 0
    """Nor has one whose sides are equal, and at most this."""


@dataclass(frozen=True, repr=False, eq=False)
class Reversibility:
    """Whether every configuration has exactly one predecessor."""

    rule: Rule
    verdict: Verdict
    inverse: Rule | None = None
    """If proved, unless `reason` says why it cannot be given as a rule."""
    reads: tuple[Cell, ...] = ()
    """The cells on which the inverse depends, at the origin."""
    collision: Collision | None = None
    reach: Reach | None = None
    """If undecided."""
    reason: str = ""


def decide_reversibility(rule: Rule) -> Reversibility:
    """Always decided for a block rule, and on a line whose graph of pairs is within the limit."""
    if isinstance(rule, BlockRule):
        return _decide_blocks(rule)
    if coins := rule.labels.coins:
        raise InputError(
            f"{rule.name} has the coin {next(iter(coins))}, so a configuration has no single "
            "image; reversible takes models without coins"
        )
    if len(rule.states) == 1:
        return Reversibility(rule, Verdict.PROVED, inverse=rule)
    search = _Search(rule)
    if refuted := search.listing(FEW_CONFIGURATIONS):
        return refuted
    if rule.lattice.is_line and (verdict := search.on_line()):
        return verdict
    reason = "both searches reached their limits on size"
    try:
        with time_limit(PATIENCE_SECONDS if seconds_left() == math.inf else None):
            if verdict := search.in_general():
                return verdict
    except Undecided as error:
        reason = str(error)
    return Reversibility(rule, Verdict.UNDECIDED, reach=search.reach, reason=reason)


class _Search:
    """Each method returns a verdict, or None once it has gone as far as it can."""

    def __init__(self, rule: Rule) -> None:
        self._rule, self._step = rule, rule.dynamics.step(0)
        self._map = local_map(self._step, rule.lattice)
        self._lattice = lattice = self._map.lattice
        self._origins = [lattice.origin(site) for site in range(lattice.sites)]
        self.reach = Reach()

    def on_line(self) -> Reversibility | None:
        graph = PairGraph([site.cells for site in self._map.sites], self._map.states)
        try:
            pair = graph.collision(*(site.apply for site in self._map.sites))
        except TooLarge:
            return None
        if pair is not None:
            return self._refuted(pair)
        hindrance = "the inverse is too large to build"
        try:
            if proved := next(filter(None, self._inverses()), None):
                return proved
        except Undecided as error:
            hindrance = str(error)
        return self._without_inverse(f"the graph of pairs proves it, but {hindrance}")

    def in_general(self) -> Reversibility | None:
        inverses = self._inverses()
        return (
            next(inverses, None)
            or self.listing(MANY_CONFIGURATIONS)
            or next(filter(None, inverses), None)
            or self._solving()
        )

    def listing(self, most: int) -> Reversibility | None:
        """Try every configuration of growing tori, while those of one size have at most so many."""
        sites, states = self._lattice.sites, self._map.states
        while states ** (cells := self.reach.cells + sites) <= max(most, states):
            shapes = list(sizes(self._lattice.dimension, cells // sites))
            if len(shapes) > 1 and len(shapes) * states**cells > most:
                break
            for size in shapes:
                if (pair := listed_collision(self._map, Torus(self._lattice, size))) is not None:
                    return self._refuted(pair)
            self.reach = replace(self.reach, cells=cells)
        return None

    def _solving(self) -> Reversibility | None:
        edges = max(sum(level.size for level in site.levels) for site in self._map.sites)
        dimension = self._lattice.dimension
        for side in count(1):
            if edges * (cells := side**dimension * self._lattice.sites) > MAX_SOLVED_EDGES:
                break
            if cells > self.reach.cells:
                pair = solved_collision(self._map, Torus(self._lattice, (side,) * dimension))
                if pair is not None:
                    return self._refuted(pair)
            self.reach = replace(self.reach, side=side)
        return None

    def _inverses(self) -> Iterator[Reversibility | None]:
        """What comes of each window in turn."""
        found: dict[Cell, Site] = {}
        try:
            # A cell that only meets finitely many others runs out of windows.
            for grown in zip_longest(*(windows(self._map, cell) for cell in self._origins)):
                for origin, window in zip(self._origins, grown, strict=True):
                    if (
                        window
                        and origin not in found
                        and (levels := recover(self._map, origin, window))
                    ):
                        found[origin] = essential(window, levels)
                if len(found) == len(self._origins):
                    yield self._proved(found)
                    return
                self.reach = replace(self.reach, window=min(map(len, filter(None, grown))))
                yield None
        except TooLarge:
            return

    def _proved(self, found: dict[Cell, Site]) -> Reversibility:
        for origin, part in found.items():
            if not undoes(self._map, origin, part.cells, part.levels):
                raise InternalError("a supposed inverse does not undo the rule")
        first = found[self._origins[0]]
        if self._step.only is not self._rule:
            model = inverse_model(self._rule, [found[origin] for origin in self._origins])
            return self._run_back(
                model, tuple([as_cell(c, self._rule.period) for c in first.cells])
            )
        cells = [first.cells]
        for origin in self._origins[1:]:
            # One rule serves every site, so this site must read some cells with the same diagram.
            for window in (counterparts(self._lattice, cells[0], origin[-1]), found[origin].cells):
                if len(window) == len(cells[0]) and undoes(self._map, origin, window, first.levels):
                    cells.append(window)
                    break
            else:
                return self._without_inverse(
                    "each site of the period has an inverse, checked by composition, "
                    "but no one rule was found that serves them all"
                )
        inverse = inverse_rule(self._rule, cells, first.levels)
        if inverse is None:
            return self._without_inverse(
                f"the inverse was checked by composition, but its {len(cells[0])} inputs "
                "pass the limits of a lattice"
            )
        return self._run_back(inverse, cells[0])

    def _run_back(self, inverse: Rule, reads: Shape) -> Reversibility:
        """Run both rules as they are reported, which the composition of their diagrams does not."""
        rule, dimension = self._rule, self._lattice.dimension
        size = rule.fitted((max(2, round(2 ** (10 / dimension))),) * dimension)
        start = random_configuration(Torus(rule.lattice, size), rule.states, seed=0)
        *_, image = evolve(rule, start, 1)
        *_, back = evolve(inverse, replace(image, torus=Torus(inverse.lattice, size)), 1)
        if not np.array_equal(back.indices, start.indices):
            raise InternalError("a supposed inverse does not undo a step of the rule")
        return Reversibility(rule, Verdict.PROVED, inverse, reads)

    def _without_inverse(self, reason: str) -> Reversibility:
        return Reversibility(self._rule, Verdict.PROVED, reason=reason)

    def _refuted(self, pair: Indices) -> Reversibility:
        pair = pair if self._step.only else as_cells(pair, self._step.period)
        return Reversibility(self._rule, Verdict.REFUTED, collision=run_collision(self._rule, pair))


def _decide_blocks(rule: BlockRule) -> Reversibility:
    """Reversible exactly when the table is a permutation of the blocks."""
    blocks = unchanged_blocks(len(rule.states))
    table = np.zeros_like(blocks)
    images = tuple(np.moveaxis(rule.table, -1, 0))
    table[images] = blocks
    lost = np.argwhere((table[images] != blocks).any(axis=-1))
    if not len(lost):
        inverse = replace(rule, table=table, name=f"inverse of {rule.name}", notes=())
        note = (
            "the inverse undoes one step on the same partition; to undo a run, the partitions "
            "must come in reverse order, which run does not offer"
        )
        noted = replace(rule, notes=(*rule.notes, note))
        return Reversibility(noted, Verdict.PROVED, inverse, rule.lattice.neighbourhoods[0])
    pair = np.array([lost[0], table[tuple(rule.table[tuple(lost[0])])]], np.uint8).reshape(2, 2, 2)
    return Reversibility(rule, Verdict.REFUTED, collision=run_collision(rule, pair[..., None]))
