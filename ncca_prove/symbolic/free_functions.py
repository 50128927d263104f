"""Find a few free functions that give every conserving rule.

Expanded around q, a rule is a sum of components, one for each set of inputs, and so is each free
function. The balances constrain the rule's components one block at a time. Going from the largest
blocks down, we add a function wherever those already chosen do not reach all of a block's
solutions. The first choice is a flow: a function of what two cells both see, added to the one and
taken from the other.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from ncca_prove.algebra.linear import Echelon, add_to, collect, integral
from ncca_prove.balances.blocks import BLANK, Balances, Block, Entry, Vector, degree, spread
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError, InternalError
from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.space.symmetry import Permutation

MAX_SHARED_CELLS = 10

Window: TypeAlias = tuple[int, ...]
"""The inputs that a function reads, in the order of its arguments."""
Unknown: TypeAlias = tuple[int, Entry]
"""A component of the function with this index: its arguments are labels or blanks."""


@dataclass(frozen=True)
class FreeFunction:
    """A function f, and the terms Σ coefficient · f(window) that it adds to the rule."""

    terms: dict[Window, int]
    signs: dict[Permutation, int]
    """Its relations, a whole group of them: f(y[p[0]], y[p[1]], …) = sign · f(y)."""
    partner: Cell | None
    """For a flow, the cell that loses what the first term gives to `Lattice.origin(site)`."""
    site: int = 0

    @property
    def arity(self) -> int:
        """The number of arguments."""
        return len(next(iter(self.terms)))

    def is_direct(self, lattice: Lattice) -> bool:
        """Whether every term reads the state of the cell that it changes."""
        return all(lattice.centre in window for window in self.terms)

    def canonical(self, arguments: Entry) -> tuple[Entry, int]:
        """The least equivalent arguments, and the sign; 0 if the relations force the value 0."""
        images = {(tuple([arguments[i] for i in p]), sign) for p, sign in self.signs.items()}
        least, sign = min(images)
        return least, 0 if (least, -sign) in images else sign

    @cached_property
    def generators(self) -> dict[Permutation, int]:
        """Few relations that imply the rest."""
        chosen: dict[Permutation, int] = {}
        reached = [tuple(range(self.arity))]
        for relation, sign in sorted(self.signs.items(), key=lambda item: item[::-1]):
            if relation not in reached:
                chosen[relation] = sign
                for element in reached:
                    reached += {tuple([element[i] for i in p]) for p in chosen} - set(reached)
        return chosen


def two_cell_function(lattice: Lattice) -> FreeFunction:
    """An antisymmetric ψ(g, x), added up over the neighbours x."""
    neighbours = lattice.neighbour_indices
    terms: dict[Window, int] = {(lattice.centre, i): 1 for i in neighbours}
    return FreeFunction(terms, {(0, 1): 1, (1, 0): -1}, lattice.neighbourhoods[0][neighbours[0]])


def columns(functions: Sequence[FreeFunction], block: Block) -> dict[Unknown, Vector]:
    """What each component of the functions adds to the block's components of the rule."""
    found: dict[Unknown, Vector] = {}
    for entry in block.entries:
        for index, function in enumerate(functions):
            for window, coefficient in function.terms.items():
                arguments = tuple([entry[i] for i in window])
                if degree(arguments) == degree(entry):
                    least, sign = function.canonical(arguments)
                    add_to(found.setdefault((index, least), {}), [(entry, sign * coefficient)])
    return {unknown: column for unknown, column in found.items() if column}


def _check_size(balances: Balances) -> None:
    """Refuse at once a lattice whose functions would have too many arguments."""
    lattice = balances.lattice
    if not balances.symmetry.is_full:
        shared = max((len(own) for _, _, own, _ in _overlaps(lattice)), default=0)
        if shared > MAX_SHARED_CELLS:
            raise InputError(
                f"two cells of {lattice.name} share {shared} inputs; "
                f"finding a form is limited to {MAX_SHARED_CELLS}"
            )


def free_functions(balances: Balances) -> list[FreeFunction]:
    """Functions whose terms, added to the cell's own state, give exactly the conserving rules."""
    lattice = balances.lattice
    _check_size(balances)
    functions: list[FreeFunction] = []
    for support in sorted(balances.live_supports, key=len, reverse=True):
        check_time()
        block = balances.block(balances.entry(spread(lattice.arity, support, range(len(support)))))
        wanted = len(block.free)
        rank = _rank(functions, block)
        for candidate in _candidates(balances, block) if rank < wanted else ():
            if (larger := _rank([*functions, candidate], block)) > rank:
                functions.append(candidate)
                if (rank := larger) == wanted:
                    break
        if rank != wanted:
            raise InternalError("the free functions do not match a block of the balances")
    # A two-cell flow reads best before the other functions.
    return sorted(functions, key=lambda f: (f.arity, not f.is_direct(lattice)))


def _rank(functions: Sequence[FreeFunction], block: Block) -> int:
    span: Echelon[Entry, Unknown] = Echelon(lambda entry: entry)
    return sum(span.add(unknown, column) for unknown, column in columns(functions, block).items())


def _overlaps(lattice: Lattice) -> Iterator[tuple[int, Cell, Window, Window]]:
    """Each site and each cell that shares inputs with it, and those inputs as both see them."""
    for site, cells in enumerate(lattice.neighbourhoods):
        partners = dict.fromkeys([*cells, *(r for cell in cells for r, _ in lattice.readers(cell))])
        del partners[lattice.origin(site)]
        for partner in partners:
            theirs = lattice.inputs(partner)
            own = [i for i, cell in enumerate(cells) if cell in theirs]
            if not lattice.is_line and partner in cells:
                own = _from_edge(lattice, own, cells.index(partner))
            yield site, partner, tuple(own), tuple([theirs.index(cells[i]) for i in own])


def _from_edge(lattice: Lattice, inputs: list[int], other: int) -> list[int]:
    """The two ends of an edge first, then the rest in the order in which they stand around it."""
    around = lattice.degree
    return sorted(
        inputs, key=lambda i: (i != lattice.centre, i != other, (i - other + around // 2) % around)
    )


def _candidates(balances: Balances, block: Block) -> Iterator[FreeFunction]:
    """Flows that solve the block, then plain solutions, which always suffice."""
    lattice, arity = balances.lattice, balances.lattice.arity
    arrangements = [
        a for e in block.entries if not balances.alone(e) for a in balances.symmetry.orbit(e)
    ]
    supports = dict.fromkeys(
        frozenset(i for i in range(arity) if a[i] != BLANK) for a in arrangements
    )
    for site, partner, own, theirs in sorted(_overlaps(lattice), key=lambda o: (-len(o[2]), o[2])):
        for support in supports:
            if support <= set(own):
                pairs = [pair for pair in zip(own, theirs, strict=True) if pair[0] in support]
                if len(pairs) == 2 and balances.symmetry.generators:
                    pairs.sort(key=lambda pair: pair[0] != lattice.centre)
                gain, loss = zip(*pairs, strict=True)
                if (vector := _flow_vector(balances, gain, loss)) is not None:
                    yield _function(balances, vector, gain, partner, site)
    for free in block.free:
        # Each entry in terms of the free ones; this is the solution with one free entry at 1.
        vector = collect((e, block.echelon.reduce({e: 1})[0].get(free, 0)) for e in block.entries)
        yield _function(balances, vector, _window(free), None, 0)


def _flow_vector(balances: Balances, gain: Window, loss: Window) -> Vector | None:
    """The flow made symmetric, as a solution of its block; None if it is 0 or not a solution."""
    arity, labels = balances.lattice.arity, range(len(gain))
    ours, theirs = (balances.entry(spread(arity, window, labels)) for window in (gain, loss))
    if ours == theirs or balances.alone(ours) or balances.alone(theirs):
        return None
    vector: Vector = {
        ours: len(list(balances.symmetry.orbit(theirs))),
        theirs: -len(list(balances.symmetry.orbit(ours))),
    }
    equations = balances.block(ours).equations.values()
    if any(sum(c * equation.get(e, 0) for e, c in vector.items()) for equation in equations):
        return None
    return vector


def _window(inputs: Entry) -> Window:
    return tuple([inputs.index(label) for label in range(degree(inputs))])


def _function(
    balances: Balances, vector: Vector, first: Window, partner: Cell | None, site: int
) -> FreeFunction:
    """The function of a solution, with every relation that shortens its sum."""
    weights = {
        _window(inputs): weight
        for entry, weight in integral(vector).items()
        for inputs in balances.symmetry.orbit(entry)
    }
    signs = {}
    for window in weights:
        if set(window) == set(first):
            relation = tuple(map(first.index, window))
            sign = 1 if weights[window] == weights[first] else -1
            if all(
                weights.get(tuple([w[i] for i in relation])) == sign * c for w, c in weights.items()
            ):
                signs[relation] = sign
    # Of the windows that the relations make equal, write the one that a rotation gives.
    turns = next((s.elements for s in balances.lattice.symmetries if s.name == "rotation"), ())
    turned = {first, *(tuple([turn[i] for i in first]) for turn in turns)}
    terms: dict[Window, int] = {}
    for window in sorted(weights, key=lambda w: (w != first, weights[w] < 0, w not in turned, w)):
        if not any(tuple([window[i] for i in relation]) in terms for relation in signs):
            terms[window] = weights[window]
    return FreeFunction(terms, signs, partner, site)
