"""Integer-valued functions for a form whose definitions have fractions.

A *circulation* is a change to the functions that changes no rule: an amount that goes round a
triangle, say. Where integers suffice, each function is an integer plus the circulations that it
holds, so rounding those gives another solution. Rounding must keep their symmetries. It does so
if relabelling only permutes the circulations, with signs only where the denominator is odd.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import TypeAlias, TypeVar

from ncca_prove.algebra import integer_basis, null_space
from ncca_prove.algebra.linear import Number, add_to, collect, difference, divide
from ncca_prove.balances.blocks import BLANK, Block, Entry, Vector, spread
from ncca_prove.runtime.errors import InternalError
from ncca_prove.space.symmetry import Permutation
from ncca_prove.symbolic.free_functions import Unknown, columns
from ncca_prove.symbolic.proof import Identity
from ncca_prove.symbolic.terms import Definition, Equation, Expression, Term
from ncca_prove.symbolic.theorems.general_form import (
    NamedFunction,
    blanked,
    in_entries,
    solved_block,
)
from ncca_prove.symbolic.theory import Labels, Theory

K = TypeVar("K")

Loop: TypeAlias = dict[Unknown, Number]
"""What one unit of a circulation adds to each component of the functions."""


@dataclass(frozen=True)
class Congruence:
    """The value of `whole`, whose coefficients are integers, is the left side of `identity`."""

    whole: Definition
    identity: Identity


@dataclass(frozen=True)
class Circulation:
    """How much of a circulation the functions hold, in terms of δ."""

    amount: Definition
    symmetries: dict[Permutation, tuple[int, Congruence]]
    """amount(y) − sign · amount(y[p[0]], y[p[1]], …) is an integer."""


@dataclass(frozen=True)
class Rounding:
    """Each function, less a sum of amounts of circulations, is an integer."""

    circulations: tuple[Circulation, ...]
    functions: dict[str, tuple[Expression, Congruence]]


class _Stuck(Exception):
    """The circulations are not of the kind that can be rounded one by one."""


def find_rounding(theory: Theory, functions: Sequence[NamedFunction]) -> Rounding | None:
    """For functions that are defined in the theory, and for which integers suffice."""
    search = _Search(theory, functions)
    try:
        parts = {f.name: search.split(index) for index, f in enumerate(functions)}
    except _Stuck:
        return None
    return Rounding(tuple(search.circulations), parts)


class _Search:
    def __init__(self, theory: Theory, functions: Sequence[NamedFunction]) -> None:
        self.theory = theory
        self.named = functions
        self.plain = [f.function for f in functions]
        self.circulations: list[Circulation] = []
        self.known: list[tuple[str, Loop, Vector, int]] = []
        """On the labels 0, 1, …: each circulation's name, loop, amount and number of labels."""
        self.wholes = 0

    def split(self, index: int) -> tuple[Expression, Congruence]:
        """The circulations in a function, one component at a time."""
        balances, named = self.theory.balances, self.named[index]
        window, labels = next(iter(named.function.terms)), Labels(named.parameters)
        held: Expression = {}
        whole: Vector = {}
        for arguments in blanked(tuple(range(named.function.arity))):
            least, sign = named.function.canonical(arguments)
            entry = balances.entry(spread(balances.lattice.arity, window, arguments))
            if len(entry) == 1:
                continue
            block = balances.block(entry)
            solution = solved_block(self.plain, block)
            rest = dict(solution.get((index, least), {}))
            if any(c.denominator > 1 for formula in solution.values() for c in formula.values()):
                for name, at, loop, amount in self._circulations(block, solution):
                    share = loop.get((index, least), 0)
                    add_to(rest, amount.items(), -share)
                    if amount:
                        term = Term(name, tuple(labels.names[label] for label in at))
                        add_to(held, [(term, sign * share)])
                rest = self._whole(block, rest)
            add_to(whole, rest.items(), sign)
        left = difference({Term(named.name, named.parameters): 1}, held)
        return held, self._congruence(left, whole, named.parameters)

    def _circulations(
        self, block: Block, solution: Mapping[Unknown, Vector]
    ) -> list[tuple[str, Entry, Loop, Vector]]:
        """A basis of the block's circulations, each a known one at some labels."""
        found = columns(self.plain, block)
        unknowns = list(found)
        rows = ({i: int(found[u].get(e, 0)) for i, u in enumerate(unknowns)} for e in block.entries)
        units = ({i: 1} for i in range(len(unknowns)))
        basis = integer_basis.readable(null_space.solutions(units, rows))
        loops: list[Loop] = [{unknowns[i]: c for i, c in vector.items()} for vector in basis]
        labels = sorted(set(block.entries[0]) - {BLANK})
        if not any(self._instances(labels, found)):
            for loop in loops:
                if not any(
                    _is_parallel(loop, known[2]) for known in self._instances(labels, found)
                ):
                    dual = _integer_solution([(other, int(other is loop)) for other in loops])
                    amount = collect(
                        (e, c * k) for u, k in dual.items() for e, c in solution.get(u, {}).items()
                    )
                    self._add(block, labels, loop, amount)
        instances = list(self._instances(labels, found))
        if len(instances) != len(basis):
            raise _Stuck
        return instances

    def _instances(
        self, labels: Sequence[int], unknowns: Mapping[Unknown, Vector]
    ) -> Iterator[tuple[str, Entry, Loop, Vector]]:
        for name, loop, amount, size in self.known:
            seen: list[Loop] = []
            for at in permutations(labels) if size == len(labels) else ():
                moved = self._moved_loop(loop, dict(enumerate(at)))
                if moved.keys() <= unknowns.keys() and not any(
                    _is_parallel(moved, s) for s in seen
                ):
                    seen.append(moved)
                    yield name, at, moved, self._moved(amount, dict(enumerate(at)))

    def _add(self, block: Block, labels: Sequence[int], loop: Loop, amount: Vector) -> None:
        values = [_dot(amount, column) for column in columns(self.plain, block).values()]
        denominator = math.lcm(*(value.denominator for value in values))
        numerator = self._whole(block, collect(amount.items(), denominator))
        amount = {e: divide(c, denominator) for e, c in numerator.items() if denominator > 1}
        ranks = {label: i for i, label in enumerate(labels)}
        name, parameters = (
            f"circulation{len(self.known) + 1}",
            tuple(f"y{i + 1}" for i in ranks.values()),
        )
        ranked = self._moved(amount, ranks)
        self.known.append((name, self._moved_loop(loop, ranks), ranked, len(labels)))
        if not amount:
            return
        definition = self._define(name, ranked, parameters)
        symmetries = {}
        for p in list(permutations(range(len(labels))))[1:]:
            images = {label: labels[i] for label, i in zip(labels, p, strict=True)}
            if _is_parallel(moved := self._moved_loop(loop, images), loop):
                sign = 1 if moved == loop else -1
                if sign < 0 and denominator % 2 == 0:
                    raise _Stuck
                gap = difference(amount, collect(self._moved(amount, images).items(), sign))
                left: Expression = {
                    Term(name, parameters): 1,
                    Term(name, tuple(parameters[i] for i in p)): -sign,
                }
                whole = self._moved(self._whole(block, gap), ranks)
                symmetries[p] = sign, self._congruence(left, whole, parameters)
        self.circulations.append(Circulation(definition, symmetries))

    def _whole(self, block: Block, functional: Vector) -> Vector:
        """Integer coefficients that give the same value on every conserving rule."""
        vectors = columns(self.plain, block).values()
        return _integer_solution([(column, _dot(functional, column)) for column in vectors])

    def _congruence(self, left: Expression, whole: Vector, names: tuple[str, ...]) -> Congruence:
        self.wholes += 1
        definition = self._define(f"whole{self.wholes}", whole, names)
        equation = Equation(left, {Term(definition.name, names): 1})
        rest, uses = self.theory.reduce(equation.zero, names)
        if rest:
            raise InternalError("a function is not an integer plus its circulations")
        return Congruence(definition, Identity(definition.name, equation, uses))

    def _define(self, name: str, components: Vector, parameters: tuple[str, ...]) -> Definition:
        value = Labels(parameters).expression(in_entries(self.theory.balances, components))
        self.theory.define(definition := Definition(name, parameters, value))
        return definition

    def _moved(self, vector: Vector, images: Mapping[int, int]) -> Vector:
        entry = self.theory.balances.entry
        return collect((entry(tuple(images.get(x, x) for x in e)), c) for e, c in vector.items())

    def _moved_loop(self, loop: Loop, images: Mapping[int, int]) -> Loop:
        return collect(
            ((index, least), sign * c)
            for (index, arguments), c in loop.items()
            for least, sign in [
                self.plain[index].canonical(tuple(images.get(x, x) for x in arguments))
            ]
        )


def _is_parallel(one: Loop, other: Loop) -> bool:
    return one in (other, collect(other.items(), -1))


def _dot(u: Vector, v: Vector) -> Number:
    return sum(c * v.get(key, 0) for key, c in u.items())


def _integer_solution(equations: Sequence[tuple[Mapping[K, Number], Number]]) -> dict[K, Number]:
    """Integers z with row · z = value for each equation."""
    keys = list(dict.fromkeys(key for row, _ in equations for key in row))
    one = len(keys)
    if any(value.denominator > 1 for _, value in equations):
        raise _Stuck
    rows = (
        {i: int(row.get(key, 0)) for i, key in enumerate(keys)} | {one: -int(value)}
        for row, value in equations
    )
    best: null_space.Vector = {}
    # Euclid's algorithm on the last coordinate of the homogeneous solutions.
    for other in null_space.solutions(({i: 1} for i in range(one + 1)), rows):
        while other.get(one):
            factor = best.get(one, 0) // other[one]
            best, other = other, null_space.combination([(1, best), (-factor, other)])
    if abs(unit := best.pop(one, 0)) != 1:
        raise _Stuck
    return {keys[i]: unit * c for i, c in best.items()}
