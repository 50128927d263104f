"""The search for laws on a window, with a period and a sign."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ncca_prove.algebra.graded_basis import graded
from ncca_prove.algebra.integer_basis import hermite
from ncca_prove.algebra.modular import independent, order
from ncca_prove.algebra.null_space import NullSpace, Vector, centred, columns, sparse
from ncca_prove.laws.gain import MAX_LISTED_PATTERNS, Gain, next_indices
from ncca_prove.laws.law import Law, Patterns, WeightedPattern
from ncca_prove.laws.layout import Layout, Placement
from ncca_prove.laws.search.densities import densities, dimension
from ncca_prove.laws.search.law_terms import Terms, exchanged, monomial_terms, short_terms, total_of
from ncca_prove.laws.search.solving import MAX_UNKNOWNS, Search
from ncca_prove.laws.witness import run_pattern
from ncca_prove.rules.dynamics import Size
from ncca_prove.rules.expressions import Array
from ncca_prove.rules.rule import Indices, Rule
from ncca_prove.runtime.errors import InputError, InternalError
from ncca_prove.space.lattice import Cell, Shape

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
    return [law for sign in signs for law in _Windows(rule, window, period, sign, modulus).laws()]


def quick_window(rule: Rule) -> Size | None:
    """A window worth suggesting: the largest of a few small ones that is quick, if any is."""
    if not rule.lattice.is_periodic:
        return None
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


class _Windows(Search):
    """An unknown is the weight of a pattern that fills a frame. States are indices in terms."""

    def __init__(
        self, rule: Rule, window: Size | None, period: Size, sign: int, modulus: int
    ) -> None:
        super().__init__(rule, modulus)
        self._on = partial(densities, rule.lattice, len(rule.states), window, period)
        self._space, self._sign = self._on(rule.index[self.background]), sign
        self._labels = rule.dynamics.labels
        frames = Layout(rule.lattice, period, tuple(self._space.shapes))
        self._reads = [frames.read_by(step) for step in rule.dynamics.steps]

    def start(self) -> NullSpace:
        # A constant is a trivial law, and only an alternating law may need one.
        unknowns = range(self._sign == 1, self._space.size)
        solutions = NullSpace([{i: 1} for i in unknowns], self.modulus)
        for time in range(len(self._reads)):
            solutions.impose(self.equation(time, {}))
            self._sample(solutions, time)
        return solutions

    def basis(self, solutions: list[Vector]) -> Iterable[tuple[Law, Vector]]:
        matrix = self._space.from_whole(columns(solutions, self._space.size))
        matrix[0] = 0
        if self.modulus:
            basis = independent(matrix, self.modulus)
        else:
            echelon = hermite(list(map(sparse, matrix.T)), backwards=True)
            basis = graded(echelon, self._space.levels)
        return [(self._law(terms), {}) for terms in self._worded(basis)]

    def equation(self, time: int, cells: Mapping[Cell, int]) -> Vector:
        equation = Counter[int]()
        if cells:
            labels = {cell: np.array([self._labels.index[label]]) for cell, label in cells.items()}
            unknowns, coefficients = self._equations(time, labels)
        else:
            copies = list(enumerate(self._reads[time].shapes))
            unknowns, coefficients = self._changes(time, copies, {}, 1)
            equation[0] = (1 - self._sign) * len(copies) // len(self._space.shapes)
        for i, coefficient in zip(unknowns[0].tolist(), coefficients[0].tolist(), strict=True):
            equation[i] += coefficient
        return equation

    def _worded(self, basis: list[Vector]) -> list[Terms]:
        """The terms of a basis of the same laws, with the same windows."""
        space, modulus, first = self._space, self.modulus, basis[:POLISHED_LAWS]
        worded = [short_terms(vector, space, self._on, modulus) for vector in first]
        for vector, terms in zip(first, worded, strict=True):
            total = total_of(terms, space)
            if sparse(total % modulus if modulus else total) != vector:
                raise InternalError("a law was rewritten as terms with another total")
        if not modulus:
            worded = exchanged(first, worded, space)
        return worded + [monomial_terms(v, space, modulus) for v in basis[POLISHED_LAWS:]]

    def _law(self, terms: Terms) -> Law:
        space, modulus = self._space, self.modulus
        factor = -1 if sum(1 if term.weight > 0 else -1 for term in (terms[0], *terms)) < 0 else 1
        if modulus and math.gcd(terms[0].weight, modulus) == 1:
            factor = pow(terms[0].weight, -1, modulus)
        terms = [WeightedPattern(cells, factor * weight) for cells, weight in terms]
        least = order(total_of(terms, space).tolist(), modulus) if modulus else None
        terms = terms if self._sign == 1 else self._with_constant(terms)
        return replace(self._named(terms), order=least)

    def _with_constant(self, terms: Terms) -> Terms:
        """Add the constant that makes it change sign on the background, as weights of one cell."""
        space, modulus = self._space, self.modulus
        cell = next((t.cells[0][0] for t in terms if len(t.cells) == 1), space.shapes[0][0])
        gain = Gain(self.rule, self._named(terms), self.rule.dynamics.step(0))
        each = 2 * len(self._reads[0].shapes) // len(space.shapes)
        common = math.gcd(each, modulus)
        constant = -run_pattern(gain, self.background, {}).change // common
        if modulus:
            constant = constant * pow(each // common, -1, modulus // common) % (modulus // common)
        weights = Counter(dict(terms))
        weights.update({((cell, state),): constant for state in range(space.count)})
        return [WeightedPattern(*term) for term in weights.items()]

    def _named(self, terms: Terms) -> Law:
        """With states in place of their indices, and the terms in order of size."""
        states = self.rule.states
        named = [
            WeightedPattern(tuple([(cell, states[i]) for cell, i in cells]), least)
            for cells, weight in sorted(terms, key=lambda term: (len(term.cells), term.cells))
            if (least := centred(weight, self.modulus))
        ]
        return Law(Patterns(tuple(named), self._space.period), self._sign, self.modulus)

    def _equations(self, time: int, labels: Mapping[Cell, Indices]) -> tuple[Array, Array]:
        """A row for each pattern: its change, less that of the background in the same frames."""
        placements, rows = self._reads[time].meeting(labels), len(next(iter(labels.values())))
        unknowns, coefficients = self._changes(time, placements, labels, rows)
        usual, factors = self._changes(time, placements, {}, rows)
        kept = factors[0] != 0
        return np.hstack([unknowns, usual[:, kept]]), np.hstack([coefficients, -factors[:, kept]])

    def _changes(
        self, time: int, placements: Sequence[Placement], labels: Mapping[Cell, Indices], rows: int
    ) -> tuple[Array, Array]:
        """The unknown that each frame shows before the step and after it, and its coefficient."""
        space = self._space
        after = next_indices(self.rule.dynamics.step(time), labels, space.background)
        before = {cell: label % space.count for cell, label in labels.items()}
        unknowns = np.empty((len(placements), 2, rows), np.intp)
        for i, (copy, shape) in enumerate(placements):
            old = new = np.array(copy % len(space.shapes))
            for cell in shape[: len(space.shapes[0])]:
                old = old * space.count + before.get(cell, space.background)
                new = new * space.count + after(cell)
            unknowns[i, 0], unknowns[i, 1] = space.whole[old], space.whole[new]
        coefficients = np.array([[-self._sign], [1]]) * (unknowns > 0)
        return unknowns.reshape(-1, rows).T.clip(0), coefficients.reshape(-1, rows).T

    def _sample(self, solutions: NullSpace, time: int) -> None:
        space = self._space
        for shape in self._reads[time].shapes:
            cells = tuple(sorted(shape))
            for labels in self._patterns(cells, shape[: len(space.shapes[0])]):
                # Small patterns come first, which keeps the solutions sparse.
                labels = labels[:, np.argsort((labels != space.background).sum(0), kind="stable")]
                patterns = dict(zip(cells, labels, strict=True))
                if not solutions.impose_most(*self._equations(time, patterns)):
                    break

    def _patterns(self, cells: Shape, frame: Shape) -> Iterator[Array]:
        """Batches with a row for each cell: all patterns, or those of the frame and random ones."""
        count, background = len(self._labels.all), self._space.background
        if count ** len(cells) <= MAX_LISTED_PATTERNS:
            yield np.indices((count,) * len(cells)).reshape(len(cells), -1)
            return
        rng = np.random.default_rng(0)
        batch = np.full((len(cells), self._space.count ** len(frame)), background)
        fillings = np.indices((self._space.count,) * len(frame)).reshape(len(frame), -1)
        batch[[cells.index(cell) for cell in frame]] = fillings
        while True:
            # Each pattern has its own share of cells in one common state.
            states = rng.integers(count, size=(len(cells), SAMPLES))
            common = np.where(np.arange(SAMPLES) % 2, background, rng.integers(count, size=SAMPLES))
            is_common = rng.integers(8, size=states.shape) < rng.integers(8, size=SAMPLES)
            yield np.hstack([batch, np.where(is_common, common, states)])
            batch = batch[:, :0]
