"""How a false identity is off: the difference in few terms, and a small change that mends it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, product

from ncca_prove.algebra.linear import Number, add_to, collect, difference, divide
from ncca_prove.balances.blocks import spread
from ncca_prove.runtime.deadline import check_time
from ncca_prove.symbolic.terms import (
    DELTA,
    Equation,
    Expression,
    Q,
    Term,
    tidy,
    variable,
    variables,
)
from ncca_prove.symbolic.theory import Labels, Theory

MAX_CANDIDATES = 1_500
MAX_GREEDY_TERMS = 60


@dataclass(frozen=True)
class Repair:
    """The true equation, and what was added to each side to get it."""

    equation: Equation
    added: Equation


def simplest(theory: Theory, expression: Expression) -> Expression:
    """Few terms that equal the expression for every conserving rule."""
    normal = theory.normal(expression)
    found = _sparsest(
        theory, normal, [*normal, *_defined(theory, variables(normal))], lambda _: True
    )
    return tidy(min(found, normal, key=len))


def repair(theory: Theory, equation: Equation, off_by: Expression) -> Repair:
    """The fewest changed terms found. Striking out most of the claim is a last resort."""
    zero = equation.zero
    written = collect((theory.canonical(term), c) for term, c in zero.items())
    own = [theory.canonical(term) for term in equation.terms]

    def says_something(change: Expression) -> bool:
        struck = sum(written.get(term) == c for term, c in change.items())
        return struck <= max(1, len(written) // 2) and bool(theory.normal(difference(zero, change)))

    change = off_by
    if len(change) > 1 or not says_something(change):
        candidates = [*own, *off_by, *_misprints(theory, own, variables([*own, *off_by]))]
        found = _sparsest(theory, zero, candidates, says_something)
        change = min(
            found, off_by, theory.residue(zero), key=lambda c: (not says_something(c), len(c))
        )
    left: Expression = {}
    right: Expression = {}
    # A term that the claim has is changed where it stands, and a new one is added with a plus.
    places = {
        theory.canonical(term): (term, side)
        for side, terms in ((left, equation.left), (right, equation.right))
        for term in terms
    }
    for term, coefficient in tidy(change).items():
        spelled, side = places.get(term, (term, right if coefficient > 0 else left))
        side[spelled] = coefficient if side is right else -coefficient
    mended = (
        collect([*equation.left.items(), *left.items()]),
        collect([*equation.right.items(), *right.items()]),
    )
    return Repair(Equation(*mended), Equation(left, right))


def _defined(theory: Theory, names: list[str]) -> Iterator[Term]:
    """The script's own functions of at most two arguments, anywhere."""
    for definition in theory.definitions.values():
        if len(definition.parameters) <= 2:
            for arguments in product([*names, Q], repeat=len(definition.parameters)):
                yield Term(definition.name, arguments)


def _misprints(theory: Theory, terms: list[Term], names: list[str]) -> Iterator[Term]:
    """Terms that differ from these in one argument, and the defined functions."""
    yield from _defined(theory, names)
    for function, xs in terms:
        for i, name in product(range(len(xs)), [*names, Q]):
            yield theory.canonical(Term(function, (*xs[:i], name, *xs[i + 1 :])))


def _relatives(theory: Theory, terms: Iterable[Term]) -> Iterator[Term]:
    """The terms that share a block with these, and those in one variable."""
    balances, arity = theory.balances, theory.lattice.arity
    yield variable(Q)
    for term in terms:
        labels = Labels(sorted(variables([term])))
        entries = [
            spread(arity, [i], [x]) for x in range(len(labels.names) - 1) for i in range(arity)
        ]
        if term.function == DELTA:
            entries += balances.block(labels.entry(term.arguments)).entries
        yield from map(variable, term.arguments)
        yield from (labels.term(balances.entry(entry)) for entry in entries)


def _sparsest(
    theory: Theory,
    expression: Expression,
    candidates: Iterable[Term],
    acceptable: Callable[[Expression], bool],
) -> Expression:
    """Exact for up to two of the candidates; beyond that, greedy."""
    rest = theory.residue(expression)
    pool = dict.fromkeys([*rest, *islice(candidates, MAX_CANDIDATES), *_relatives(theory, rest)])
    residues = {
        term: r for term in islice(pool, 2 * MAX_CANDIDATES) if (r := theory.residue({term: 1}))
    }
    chosen: Expression = {}
    while rest and len(chosen) < MAX_GREEDY_TERMS:
        for short in _with_one_or_two(rest, residues):
            if acceptable(found := collect([*chosen.items(), *short.items()])):
                return found
        gain, term, factor = max(_savings(rest, residues), key=lambda saving: saving[0])
        if gain < 2:
            break
        add_to(chosen, [(term, factor)])
        add_to(rest, residues[term].items(), -factor)
    return collect([*chosen.items(), *rest.items()])


def _with_one_or_two(target: Expression, residues: dict[Term, Expression]) -> Iterator[Expression]:
    """Modulo the target, a single term must vanish, and two terms must be parallel."""
    pivot = next(iter(target))
    directions: dict[frozenset[tuple[Term, Number]], list[tuple[Term, Number, Number]]] = {}
    for term, residue in residues.items():
        check_time()
        along = divide(residue.get(pivot, 0), target[pivot])
        across = collect([*residue.items(), *((t, -along * c) for t, c in target.items() if along)])
        if not across:
            yield {term: divide(1, along)}
        else:
            size = across[min(across)]
            key = frozenset((t, divide(c, size)) for t, c in across.items())
            directions.setdefault(key, []).append((term, size, divide(along, size)))
    for group in directions.values():
        for i, (second, second_size, second_along) in enumerate(group):
            for first, first_size, first_along in group[:i]:
                if gap := first_along - second_along:
                    yield {
                        first: divide(1, first_size * gap),
                        second: divide(-1, second_size * gap),
                    }


def _savings(
    target: Expression, residues: dict[Term, Expression]
) -> Iterator[tuple[int, Term, Number]]:
    """How many terms fewer the target has after a multiple of a candidate is taken from it."""
    yield 0, variable(Q), 0
    for term, residue in residues.items():
        ratios = [divide(target[t], c) for t, c in residue.items() if t in target]
        for factor in dict.fromkeys(ratios):
            yield ratios.count(factor) - (len(residue) - len(ratios)), term, factor
