"""Balance equations between table entries, solved one small block at a time.

Cells hold labels: small integers that stand for variables or states, or BLANK for the quiescent
state. An entry is the rule at a canonical tuple of labels, and its degree is the number of labels
that are not blank. In the balance of a pattern of k cells, the entries of degree k come from the
cells that see the whole pattern, and all other entries have a lower degree. So the equations are
triangular, and within one degree they fall into blocks that share no entry.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeAlias

from ncca_prove.algebra.linear import Echelon, Number, add_to, collect
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import Undecided
from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.space.patterns import placed, views
from ncca_prove.space.symmetry import Symmetry

BLANK = 2**30
"""Above every label, so that a canonical entry has its blanks last."""
MAX_BLOCK_EQUATIONS = 20_000
MAX_PROOF_BALANCES = 20_000

Entry: TypeAlias = tuple[int, ...]
"""A table entry; or, with one label only, the value of that label; or, with none, the number 1."""
Vector: TypeAlias = dict[Entry, Number]
Pattern: TypeAlias = tuple[tuple[Cell, int], ...]
Combination: TypeAlias = dict[Pattern, Number]


def degree(entry: Entry) -> int:
    """The number of labels that are not blank."""
    return len(entry) - entry.count(BLANK)


@dataclass(frozen=True)
class Block:
    """Entries of one degree that balances tie together, and the leading terms of those balances."""

    entries: tuple[Entry, ...]
    equations: Mapping[Pattern, Vector]
    echelon: Echelon[Entry, Pattern]

    @property
    def free(self) -> list[Entry]:
        """The entries that the equations leave free."""
        return [entry for entry in self.entries if entry not in self.echelon.rows]


class Balances:
    """The linear consequences of conservation on one lattice under one symmetry."""

    def __init__(self, lattice: Lattice, symmetry: Symmetry) -> None:
        self.lattice = lattice
        self.symmetry = symmetry
        self._canonical: dict[Entry, Entry] = {}
        self._lone: dict[Entry, tuple[int, Entry] | None] = {}
        self._blocks: dict[Entry, Block] = {}
        self._block_balances: dict[Entry, list[Vector]] = {}
        self._rewrites: dict[Entry, tuple[Vector, Combination]] = {}
        self._normal_forms: dict[Entry, Vector] = {}

    def entry(self, labels: Entry) -> Entry:
        """The canonical entry for these inputs. The rule on blanks is the blank's own value."""
        if (found := self._canonical.get(labels)) is None:
            found = self.symmetry.canonical(labels) if degree(labels) else (BLANK,)
            self._canonical[labels] = found
        return found

    def balance(self, pattern: Pattern) -> Vector:
        """The total after one step minus the total before."""
        seen = views(self.lattice, dict(pattern), BLANK).values()
        total = collect((self.entry(inputs), 1) for inputs in seen)
        add_to(total, (((inputs[self.lattice.centre],), -1) for inputs in seen))
        return total

    def block(self, entry: Entry) -> Block:
        """The block of a canonical entry of positive degree."""
        if entry not in self._blocks:
            block = self._explore(entry)
            # An entry that one balance settles alone keeps that balance as its whole block.
            self._blocks |= {e: block for e in block.entries if e == entry or not self.alone(e)}
        return self._blocks[entry]

    def block_balances(self, entry: Entry) -> list[Vector]:
        """The whole balances whose leading terms make up the entry's block."""
        shape, labels = _order_type(entry)
        if shape not in self._block_balances:
            self._block_balances[shape] = list(map(self.balance, self.block(shape).equations))
        return [_renamed(balance, labels) for balance in self._block_balances[shape]]

    def rewrite(self, entry: Entry) -> tuple[Vector, Combination]:
        """Free entries and lower terms, and balances, that together equal the entry."""
        shape, labels = _order_type(entry)
        if shape not in self._rewrites:
            _, combination = self.block(shape).echelon.reduce({shape: 1})
            rest: Vector = {shape: 1}
            for pattern, multiplier in combination.items():
                add_to(rest, self.balance(pattern).items(), -multiplier)
            self._rewrites[shape] = rest, combination
        rest, combination = self._rewrites[shape]
        return _renamed(rest, labels), {
            tuple([(cell, labels[label]) for cell, label in pattern]): multiplier
            for pattern, multiplier in combination.items()
        }

    def reduce(self, vector: Mapping[Entry, Number]) -> tuple[Vector, Combination]:
        """The normal form, and balances, that together equal the vector."""
        rest = dict(vector)
        proof: Combination = {}
        for level in range(max(map(degree, rest), default=0), 0, -1):
            for entry in [e for e in rest if len(e) > 1 and degree(e) == level]:
                check_time()
                coefficient = rest.pop(entry, 0)
                simpler, combination = self.rewrite(entry)
                add_to(rest, simpler.items(), coefficient)
                add_to(proof, combination.items(), coefficient)
                if len(proof) > MAX_PROOF_BALANCES:
                    raise Undecided(f"a proof passes the limit of {MAX_PROOF_BALANCES:,} balances")
        return rest, proof

    def normal_form(self, entry: Entry) -> Vector:
        """A canonical entry in terms of free entries and the values of labels."""
        if len(entry) <= 1:
            return {entry: 1}
        shape, labels = _order_type(entry)
        if shape not in self._normal_forms:
            check_time()
            total: Vector = {}
            for term, coefficient in self.rewrite(shape)[0].items():
                lower = self.normal_form(term) if degree(term) < degree(shape) else {term: 1}
                add_to(total, lower.items(), coefficient)
            self._normal_forms[shape] = total
        return _renamed(self._normal_forms[shape], labels)

    @cached_property
    def live_supports(self) -> list[tuple[int, ...]]:
        """One set of inputs for each orbit on which a free entry can stand."""
        arity = self.lattice.arity
        supports: list[tuple[int, ...]] = [()]
        seen = set()
        for support in supports:
            for index in set(range(arity)) - set(support):
                larger = tuple(sorted((*support, index)))
                entry = self.entry(spread(arity, larger, [0] * len(larger)))
                if entry not in seen:
                    seen.add(entry)
                    if not self.alone(entry):
                        supports.append(larger)
        return supports[1:]

    def _explore(self, start: Entry) -> Block:
        entries = [start]
        known = {start}
        equations: dict[Pattern, Vector] = {}
        distinct = set()
        tried = 0
        for entry in entries:
            for pattern in self._patterns(entry):
                check_time()
                if (tried := tried + 1) > MAX_BLOCK_EQUATIONS:
                    raise Undecided(f"a block passes the limit of {MAX_BLOCK_EQUATIONS:,} balances")
                leading = self._leading(pattern)
                if (key := frozenset(leading.items())) not in distinct:
                    distinct.add(key)
                    equations[pattern] = leading
                    entries += [other for other in leading if other not in known]
                    known.update(leading)
        echelon: Echelon[Entry, Pattern] = Echelon(self._priority)
        for pattern in sorted(equations, key=lambda p: (len(equations[p]), p)):
            echelon.add(pattern, equations[pattern])
        return Block(tuple(sorted(entries)), equations, echelon)

    def _priority(self, entry: Entry) -> tuple[bool, Entry]:
        # Keep entries that see their own cell. In degree 1 solve for that entry instead: it has
        # coefficient 1 under every symmetry, so no fractions arise.
        return (entry[self.lattice.centre] == BLANK) != (degree(entry) == 1), entry

    def _patterns(self, entry: Entry) -> Iterable[Pattern]:
        if alone := self.alone(entry):
            return [alone]
        return (
            self.lattice.normalised(placed(self.lattice, inputs, BLANK, site))
            for inputs in self.symmetry.orbit(entry)
            for site in range(self.lattice.sites)
        )

    def _leading(self, pattern: Pattern) -> Vector:
        cells, labels = zip(*pattern, strict=True)
        return collect(
            (self.entry(spread(self.lattice.arity, indices, labels)), 1)
            for indices in self.lattice.observers(cells).values()
        )

    def alone(self, entry: Entry) -> Pattern | None:
        """An arrangement of the entry that only one cell sees whole, if there is one."""
        support = tuple([BLANK if label == BLANK else i for i, label in enumerate(entry)])
        if support not in self._lone:
            self._lone[support] = self._lone_arrangement(support)
        if (found := self._lone[support]) is None:
            return None
        site, sources = found
        inputs = [BLANK if i == BLANK else entry[i] for i in sources]
        return self.lattice.normalised(placed(self.lattice, inputs, BLANK, site))

    def _lone_arrangement(self, support: Entry) -> tuple[int, Entry] | None:
        lattice, centre = self.lattice, self.lattice.centre
        arrangements = self.symmetry.orbit(support)
        if self.symmetry.is_full:
            # Only the set of places matters, and the full orbit is factorially larger.
            moving = [i for i in support if i not in (BLANK, centre)]
            marks = [i if i in (BLANK, centre) else -1 for i in support]
            arrangements = (_filled(places, moving) for places in self.symmetry.orbit(marks))
        for sources in arrangements:
            check_time()
            for site in range(lattice.sites):
                if len(lattice.observers(placed(lattice, sources, BLANK, site))) == 1:
                    return site, sources
        return None


@lru_cache(maxsize=8)
def balances(lattice: Lattice, symmetry: Symmetry) -> Balances:
    """A shared instance, so that its blocks are solved once."""
    return Balances(lattice, symmetry)


def spread(arity: int, indices: Iterable[int], labels: Iterable[int]) -> Entry:
    """The inputs that have these labels at these indices, and blanks elsewhere."""
    inputs = [BLANK] * arity
    for index, label in zip(indices, labels, strict=True):
        inputs[index] = label
    return tuple(inputs)


def _filled(places: Entry, labels: list[int]) -> Entry:
    supply = iter(labels)
    return tuple([next(supply) if place == -1 else place for place in places])


def _order_type(entry: Entry) -> tuple[Entry, dict[int, int]]:
    """The entry with labels 0, 1, … in the same order, and the way back."""
    labels = dict(enumerate(sorted(set(entry) - {BLANK}))) | {BLANK: BLANK}
    ranks = {label: rank for rank, label in labels.items()}
    return tuple([ranks[label] for label in entry]), labels


def _renamed(vector: Vector, labels: Mapping[int, int]) -> Vector:
    """An order-preserving renaming keeps entries canonical and distinct."""
    return {tuple([labels[label] for label in term]): value for term, value in vector.items()}
