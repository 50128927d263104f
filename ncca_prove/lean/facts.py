"""Linear consequences of conservation, written for the checker in `templates/linear.lean`.

That checker only renames variables and adds. So every step that the certificate's kernel takes
silently, by symmetry, is a further use here.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from ncca_prove.algebra.linear import Number, add_to, collect
from ncca_prove.lean.document import Scope
from ncca_prove.lean.geometry import GroupGeometry, place
from ncca_prove.lean.groups import Evidence
from ncca_prove.lean.source import applied, listed
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError, InternalError
from ncca_prove.space.lattice import Cell, relative, shifted
from ncca_prove.space.patterns import views
from ncca_prove.space.symmetry import Permutation, Symmetry

MAX_VARIABLES = 255

Inputs: TypeAlias = tuple[int, ...]
"""δ at numbered variables, of which q is 0. A state s is δ(s, …, s)."""
Sum: TypeAlias = dict[Inputs, Number]


@dataclass(frozen=True)
class Fact:
    """A sum that is 0 for every conserving rule with the symmetry."""

    name: str
    terms: Sum


class Use(NamedTuple):
    """A multiple of a fact, with its variable i renamed to `names[i]`."""

    coefficient: Number
    fact: Fact
    names: Sequence[int]


def renamed(terms: Sum, names: Sequence[int]) -> Iterator[tuple[Inputs, Number]]:
    """The terms with variable i renamed to `names[i]`."""
    return ((tuple([names[i] for i in inputs]), c) for inputs, c in terms.items())


def packed(variables: Sequence[int]) -> str:
    """One byte for each, the first one lowest."""
    if max(variables, default=0) > MAX_VARIABLES:
        raise InputError(f"a claim or pattern in Lean is limited to {MAX_VARIABLES} variables")
    return "0x" + (bytes(variables[::-1]).hex() or "0")


def generators(symmetry: Symmetry) -> tuple[Permutation, ...]:
    """For the full group, the exchanges of consecutive neighbours."""
    if not symmetry.is_full:
        return symmetry.generators
    others = [i for i in range(symmetry.arity) if i != symmetry.centre]
    return tuple(_exchange(symmetry.arity, i, j) for i, j in pairwise(others))


class Facts:
    """Writes each fact when it is first needed."""

    def __init__(self, scope: Scope, symmetry: Symmetry) -> None:
        self._scope = scope
        self._symmetry = symmetry
        self._generators = generators(symmetry)
        self._turns: dict[Permutation, Fact] = {}
        self._shapes: dict[tuple[Cell, ...], Fact] = {}
        self._balances: dict[tuple[tuple[Cell, int], ...], Fact] = {}

    @cached_property
    def family(self) -> str:
        """Lean's name for the rules that the facts are about."""
        self._scope.file.include("linear")
        if not self._scope.lattice.is_periodic:
            self._scope.include("spaces")
        self._scope.include("balances")
        condition = "Symmetric" if self._generators else "fun _ _ => True"
        self._scope.prove(f"abbrev family := conserving {condition}")
        return "family"

    def canonical(self, terms: Iterable[tuple[Inputs, Number]]) -> Sum:
        """One term for each orbit."""
        return collect((self._symmetry.canonical(inputs), c) for inputs, c in terms)

    def derived(self, terms: Sum, uses: Sequence[Use], name: str = "fact") -> Fact:
        """A fact with whole coefficients that, up to the symmetry, is the sum of the uses."""
        pairs = listed((packed(inputs), c) for inputs, c in terms.items())
        return self._define(name, terms, f".derived {pairs}\n  {self.reason(terms, uses)}")

    def reason(self, terms: Sum, uses: Sequence[Use]) -> str:
        """Lean's arguments `k uses`: k times the terms, plus those uses, add up to nothing."""
        check_time()
        rest = dict(terms)
        for c, fact, names in uses:
            add_to(rest, renamed(fact.terms, names), -c)
        uses = list(uses)
        for inputs, c in list(rest.items()):
            uses += self._along(inputs, self._route(inputs), c)
        if self.canonical(rest.items()):
            raise InternalError("a step for Lean is not the sum of its uses")
        k = math.lcm(*(use.coefficient.denominator for use in uses))
        return f"{k} " + listed((-k * c, f.name, packed(names)) for c, f, names in uses)

    def balance(self, coefficient: Number, pattern: Mapping[Cell, int]) -> Use:
        """Translates share a fact, and so do renamings that keep the order of the variables."""
        names = sorted({0, *pattern.values()})
        key = self._scope.lattice.normalised(
            {cell: names.index(x) for cell, x in pattern.items() if x}
        )
        if key not in self._balances:
            use = self._in_shape(dict(key))
            terms = self.canonical(renamed(use.fact.terms, use.names))
            self._balances[key] = self.derived(terms, [use], "balance")
        return Use(coefficient, self._balances[key], names)

    def _in_shape(self, pattern: Mapping[Cell, int]) -> Use:
        """A balance from the torus is slow to check, and most patterns fit one neighbourhood."""
        lattice = self._scope.lattice
        first = min(pattern, default=lattice.origin())
        for shape in (*lattice.neighbourhoods, *self._shapes):
            for anchor in shape:
                moved = {
                    lattice.shifted(lattice.relative(cell, first), anchor): x
                    for cell, x in pattern.items()
                }
                if moved.keys() <= set(shape):
                    return Use(1, self._shape(shape), [*(moved.get(c, 0) for c in shape), 0])
        return Use(1, self._shape(tuple(pattern)), [*pattern.values(), 0])

    def _shape(self, shape: tuple[Cell, ...]) -> Fact:
        """The balance with variable i in cell i, on a background of one more variable."""
        if shape not in self._shapes:
            lattice = self._scope.lattice
            seen = views(lattice, {cell: i for i, cell in enumerate(shape)}, len(shape)).values()
            terms = collect((inputs, 1) for inputs in seen)
            add_to(terms, (((inputs[lattice.centre],) * lattice.arity, -1) for inputs in seen))
            raw = self._define("torus", terms, self._on_quotient(shape))
            self._shapes[shape] = self.derived(terms, [Use(1, raw, range(len(shape) + 1))], "shape")
        return self._shapes[shape]

    def _on_quotient(self, shape: tuple[Cell, ...]) -> str:
        """That balance, from a finite quotient that is large enough."""
        lattice, geometry = self._scope.lattice, self._scope.geometry
        if isinstance(geometry, GroupGeometry):
            return f"onSpace {Evidence(self._scope, geometry).placed(shape)}"
        offsets = {cell for cells in lattice.neighbourhoods for cell in cells}
        readers = sorted({(*relative(c, offset)[:-1], 0) for c in shape for offset in offsets})
        # On a torus that holds all that the readers read, nothing wraps round.
        read = [shifted(offset, reader) for reader in readers for offset in offsets]
        corner = tuple(map(min, zip(*read, strict=True)))
        side = 1 + max(x for cell in read for x in relative(cell, corner)[:-1])
        cells = listed((place(relative(cell, corner)[:-1]), cell[-1]) for cell in shape)
        places = listed(place(relative(reader, corner)[:-1]) for reader in readers)
        return f"onTorus {side} {cells}\n  {places}"

    def _route(self, inputs: Inputs) -> list[Permutation]:
        """Permutations that, one after another, make the inputs canonical."""
        goal, current, route = self._symmetry.canonical(inputs), list(inputs), []
        if goal != inputs and not self._symmetry.is_full:
            return [next(p for p in self._symmetry.elements if _permuted(inputs, p) == goal)]
        for i in range(len(goal)):
            if current[i] != goal[i]:
                j = next(j for j in range(i, len(goal)) if current[j] == goal[i] != goal[j])
                current[i], current[j] = current[j], current[i]
                route.append(_exchange(len(goal), i, j))
        return route

    def _along(self, inputs: Inputs, route: Iterable[Permutation], c: Number) -> Iterator[Use]:
        for permutation in route:
            yield Use(c, self._turn(permutation), inputs)
            inputs = _permuted(inputs, permutation)

    def _turn(self, p: Permutation) -> Fact:
        """That δ is unchanged by a permutation: an element of the group, or else an exchange."""
        if p not in self._turns:
            same = tuple(range(len(p)))
            terms: Sum = {same: 1, p: -1}
            if p in self._generators:
                index = self._generators.index(p)
                part = ".2" * index + ".1" * (index < len(self._generators) - 1)
                given = applied("has.1", [f"s {i}" for i in same])
                value = f".equal {packed(same)} {packed(p)} fun has s => ({given}){part}"
                self._turns[p] = self._define("turn", terms, value)
            else:
                uses = list(self._along(same, self._factors(p), 1))
                self._turns[p] = self.derived(terms, uses, "turn")
        return self._turns[p]

    def _factors(self, p: Permutation) -> list[Permutation]:
        """Permutations nearer to the generators, with p as their product."""
        if not self._symmetry.is_full:
            elements = self._symmetry.elements
            return next([e, g] for e in elements for g in self._generators if _permuted(e, g) == p)
        i, j = (k for k in range(len(p)) if p[k] != k)
        between = next(k for k in range(i + 1, j) if k != self._symmetry.centre)
        outer = _exchange(len(p), i, between)
        return [outer, _exchange(len(p), between, j), outer]

    def _define(self, name: str, terms: Sum, value: str) -> Fact:
        family, name = self.family, self._scope.fresh(name)
        self._scope.prove(f"noncomputable def {name} : Fact {family} :=\n  {value}")
        return Fact(name, terms)


def _permuted(inputs: Inputs, p: Permutation) -> Inputs:
    return tuple([inputs[i] for i in p])


def _exchange(size: int, i: int, j: int) -> Permutation:
    return tuple({i: j, j: i}.get(k, k) for k in range(size))
