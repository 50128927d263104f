"""Every local conservation law on a window, with a period and a sign.

Running the rule on a pattern gives one linear equation that every law satisfies, so the solutions
so far bound the laws from above. Each vector of their basis is written as terms and checked, and
a pattern that breaks one is one more equation. Once all pass, the bound is reached.

Integer laws are sought modulo a large prime, where numbers cannot grow. There are at least as many
solutions there as over the integers, so as many proved laws are all of them.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ncca_prove.algebra.graded_basis import graded
from ncca_prove.algebra.integer_basis import Vector
from ncca_prove.algebra.modular import (
    MAX_UNKNOWNS,
    PRIMES,
    Solutions,
    centred,
    lifted,
    order,
    sparse,
)
from ncca_prove.laws.check.law_check import MAX_LISTED_PATTERNS, LawCheck
from ncca_prove.laws.check.local_step import LocalStep, Placement, local_steps
from ncca_prove.laws.densities import Array, Shape, densities, dimension
from ncca_prove.laws.law import Law, Size, Term
from ncca_prove.laws.search.law_terms import exchanged, monomial_terms, short_terms, total_of
from ncca_prove.laws.weights import natural_background
from ncca_prove.rules.rule import Indices, Rule
from ncca_prove.runtime.errors import InputError, InternalError, Undecided
from ncca_prove.space.lattice import Cell

POLISHED_LAWS = 30
"""So many of each sign are written in few terms. The rest may be long."""
SAMPLES = 4_096
MAX_WINDOW_CELLS = 24
MAX_PLACES = 256


def find_laws(
    rule: Rule, window: Size | None, period: Size, signs: Sequence[int], modulus: int
) -> list[Law]:
    """A basis of the laws that are not trivial, for each sign. Modulo 0 means over the integers."""
    _check_size(rule, window, period)
    if len(rule.states) == 1:
        return []
    search = _Search(rule, window, period, modulus)
    return [_named(law, rule) for sign in signs for law in search.laws(sign)]


def quick_window(rule: Rule) -> Size | None:
    """A window worth suggesting: the largest of a few small ones that is quick, if any is."""
    axes = rule.lattice.dimension
    sizes = [(side,) * axes for side in ((4, 3, 2) if axes == 1 else (2,))]
    for window in [*sizes, (2, *[1] * (axes - 1))]:
        is_small = math.prod(window) * rule.lattice.sites <= MAX_WINDOW_CELLS
        if (
            is_small
            and dimension(rule.lattice, len(rule.states), window, (1,)) <= MAX_UNKNOWNS // 4
        ):
            return window
    return None


def _check_size(rule: Rule, window: Size | None, period: Size) -> None:
    lattice = rule.lattice
    if window and (cells := math.prod(window) * lattice.sites) > MAX_WINDOW_CELLS:
        raise InputError(f"the window has {cells:,} cells, and the limit is {MAX_WINDOW_CELLS}")
    if (places := math.prod(period)) > MAX_PLACES:
        raise InputError(f"the period has {places:,} places, and the limit is {MAX_PLACES}")
    if (unknowns := dimension(lattice, len(rule.states), window, period)) > MAX_UNKNOWNS:
        raise InputError(
            f"a law on this window and period has {unknowns:,} independent weights, and the limit "
            f"is {MAX_UNKNOWNS:,}; try a smaller window or period, or fewer --states"
        )


class _Search:
    """States are indices."""

    def __init__(self, rule: Rule, window: Size | None, period: Size, modulus: int) -> None:
        background = rule.index[natural_background(rule)]
        self._on = partial(densities, rule.lattice, len(rule.states), window, period)
        self._space, self._modulus = self._on(background), modulus
        self._checks = [LawCheck(step, modulus) for step in local_steps(rule, background)]

    def laws(self, sign: int) -> list[Law]:
        if self._modulus:
            if (laws := self._solve(sign, self._modulus)) is None:
                raise InternalError("a pattern breaks a law that satisfies its equation")
            return laws
        for prime in PRIMES:
            if (laws := self._solve(sign, prime)) is not None:
                return laws
        raise Undecided("the weights of some law pass the limit of 75 digits")

    def _solve(self, sign: int, modulus: int) -> list[Law] | None:
        """None if a law fails although no equation can rule it out modulo this number."""
        solutions = Solutions(self._space.size, modulus)
        if sign == 1:
            solutions.impose({0: 1})
        for check in self._checks:
            solutions.impose(self._equation(check.step, {}, sign))
            self._sample(solutions, check.step, sign)
        proved: set[Law] = set()
        while True:
            laws = [
                self._law(terms, sign) for terms in self._worded(self._basis(solutions, modulus))
            ]
            is_smaller = False
            for law in laws:
                if law in proved:
                    continue
                if (equation := self._objection(law)) is None:
                    proved.add(law)
                else:
                    is_smaller |= solutions.impose(equation)
            if not is_smaller:
                return laws if proved.issuperset(laws) else None

    def _basis(self, solutions: Solutions, prime: int) -> list[Vector]:
        space = self._space
        if self._modulus:
            # A constant is a trivial law even where it equals its own negative.
            is_kept = np.arange(space.size)[:, None] > 0
            return solutions.basis(lambda vectors: space.from_whole(vectors) * is_kept)
        vectors = lifted(solutions.basis(space.from_whole), prime)
        return graded([{i: x for i, x in v.items() if i} for v in vectors], space.levels)

    def _worded(self, basis: list[Vector]) -> list[list[Term]]:
        """The terms of a basis of the same laws, with the same windows."""
        space, modulus, first = self._space, self._modulus, basis[:POLISHED_LAWS]
        worded = [short_terms(vector, space, self._on, modulus) for vector in first]
        for vector, terms in zip(first, worded, strict=True):
            total = total_of(terms, space)
            if sparse(total % modulus if modulus else total) != vector:
                raise InternalError("a law was rewritten as terms with another total")
        if not modulus:
            worded = exchanged(first, worded, space)
        return worded + [monomial_terms(v, space, modulus) for v in basis[POLISHED_LAWS:]]

    def _law(self, terms: list[Term], sign: int) -> Law:
        space, modulus = self._space, self._modulus
        factor = -1 if sum(1 if term.weight > 0 else -1 for term in (terms[0], *terms)) < 0 else 1
        if modulus and math.gcd(terms[0].weight, modulus) == 1:
            factor = pow(terms[0].weight, -1, modulus)
        terms = [Term(cells, centred(factor * weight, modulus)) for cells, weight in terms]
        least = order(total_of(terms, space).tolist(), modulus) if modulus else None
        law = Law(sign, tuple(terms), space.period, least)
        return law if sign == 1 else self._with_constant(law)

    def _with_constant(self, law: Law) -> Law:
        """Add the constant that makes it change sign on the background, as weights of one cell."""
        check, modulus = self._checks[0], self._modulus
        cell = next(
            (t.cells[0][0] for t in law.terms if len(t.cells) == 1), self._space.shapes[0][0]
        )
        change = check.background_change(law)
        each = 2 * len(check.step.copies([(cell,)], law.period))
        common = math.gcd(each, modulus)
        constant = -change // common
        if modulus:
            constant = constant * pow(each // common, -1, modulus // common) % (modulus // common)
        weights = Counter(dict(law.terms))
        weights.update({((cell, state),): constant for state in range(self._space.count)})
        terms = [Term(cells, centred(weight, modulus)) for cells, weight in weights.items()]
        return replace(law, terms=tuple([term for term in terms if term.weight]))

    def _objection(self, law: Law) -> Vector | None:
        for check in self._checks:
            if (cells := check.failure(law)) is not None:
                return self._equation(check.step, cells, law.sign)
        return None

    def _equation(self, step: LocalStep, cells: Mapping[Cell, int], sign: int) -> Vector:
        """That of one pattern, or of the uniform background if there are no cells."""
        space, equation = self._space, Counter[int]()
        if cells:
            states = {cell: np.array([state]) for cell, state in cells.items()}
            unknowns, coefficients = self._equations(step, states, sign)
        else:
            copies = step.copies(space.shapes, space.period)
            unknowns, coefficients = self._changes(step, copies, {}, sign, 1)
            equation[0] = (1 - sign) * len(copies) // len(space.shapes)
        for unknown, coefficient in zip(
            unknowns[0].tolist(), coefficients[0].tolist(), strict=True
        ):
            equation[unknown] += coefficient
        return equation

    def _equations(
        self, step: LocalStep, cells: Mapping[Cell, Indices], sign: int
    ) -> tuple[Array, Array]:
        """A row for each pattern: its change, less that of the background in the same frames."""
        placements = step.affected(self._space.shapes, self._space.period, tuple(cells))
        rows = len(next(iter(cells.values())))
        unknowns, coefficients = self._changes(step, placements, cells, sign, rows)
        usual, factors = self._changes(step, placements, {}, sign, rows)
        kept = factors[0] != 0
        return np.hstack([unknowns, usual[:, kept]]), np.hstack([coefficients, -factors[:, kept]])

    def _changes(
        self,
        step: LocalStep,
        placements: Sequence[Placement],
        cells: Mapping[Cell, Indices],
        sign: int,
        rows: int,
    ) -> tuple[Array, Array]:
        unknowns = np.empty((len(placements), 2, rows), np.intp)
        for i, entries in enumerate(step.entries(self._space, placements, cells)):
            unknowns[i, 0], unknowns[i, 1] = (
                self._space.whole[entries[0]],
                self._space.whole[entries[1]],
            )
        coefficients = np.array([[-sign], [1]]) * (unknowns > 0)
        return unknowns.reshape(-1, rows).T.clip(0), coefficients.reshape(-1, rows).T

    def _sample(self, solutions: Solutions, step: LocalStep, sign: int) -> None:
        """Impose cheap equations, which leave the check little to refute."""
        space = self._space
        for _, shape in step.copies(space.shapes, space.period):
            cells = step.reads(shape)
            for states in self._patterns(cells, shape):
                # Small patterns come first, which keeps the solutions sparse.
                states = states[:, np.argsort((states != space.background).sum(0), kind="stable")]
                patterns = dict(zip(cells, states, strict=True))
                if not solutions.impose_most(*self._equations(step, patterns, sign)):
                    break

    def _patterns(self, cells: Shape, frame: Shape) -> Iterator[Array]:
        """Batches with a row for each cell: all patterns, or those of the frame and random ones."""
        count, background = self._space.count, self._space.background
        if count ** len(cells) <= MAX_LISTED_PATTERNS:
            yield np.indices((count,) * len(cells)).reshape(len(cells), -1)
            return
        rng = np.random.default_rng(0)
        batch = np.full((len(cells), count ** len(frame)), background)
        fillings = np.indices((count,) * len(frame)).reshape(len(frame), -1)
        batch[[cells.index(cell) for cell in frame]] = fillings
        while True:
            # Each pattern has its own share of cells in one common state.
            states = rng.integers(count, size=(len(cells), SAMPLES))
            common = np.where(np.arange(SAMPLES) % 2, background, rng.integers(count, size=SAMPLES))
            is_common = rng.integers(8, size=states.shape) < rng.integers(8, size=SAMPLES)
            yield np.hstack([batch, np.where(is_common, common, states)])
            batch = batch[:, :0]


def _named(law: Law, rule: Rule) -> Law:
    """With states in place of their indices, and the terms in order of size."""
    terms = [Term(tuple([(c, rule.states[i]) for c, i in cells]), w) for cells, w in law.terms]
    return replace(law, terms=tuple(sorted(terms, key=lambda term: (len(term.cells), term.cells))))
