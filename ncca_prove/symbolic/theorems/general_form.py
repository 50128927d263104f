"""The form of all conserving rules: free functions with names, and defined from the rule."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from sympy import QQ, ZZ
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.normalforms import invariant_factors

from ncca_prove.algebra.linear import Echelon, Number, add_to, collect, divide
from ncca_prove.balances.blocks import BLANK, Balances, Block, Entry, Vector, spread
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Lattice
from ncca_prove.symbolic.free_functions import (
    FreeFunction,
    Unknown,
    columns,
    two_cell_function,
)
from ncca_prove.symbolic.terms import Definition, Equation, Expression, Form, Term, tidy, variable
from ncca_prove.symbolic.theory import Labels, Theory


@dataclass(frozen=True)
class NamedFunction:
    """A free function as the statement writes it."""

    name: str
    parameters: tuple[str, ...]
    function: FreeFunction

    @property
    def relations(self) -> list[Equation]:
        """Its symmetries and antisymmetries."""
        own = Term(self.name, self.parameters)
        return [
            Equation({own: 1}, {Term(self.name, tuple([self.parameters[i] for i in p])): sign})
            for p, sign in self.function.generators.items()
        ]


def input_names(lattice: Lattice) -> tuple[str, ...]:
    """The paper's g, a, b, … where they suffice."""
    if lattice.centre or lattice.is_line:
        return tuple(f"x{i + 1}" for i in range(lattice.arity))
    if lattice.degree <= 6 and lattice.is_periodic:  # On a group, a and b are generators.
        return ("g", *"abcdef"[: lattice.degree])
    return ("g", *(f"x{i + 1}" for i in range(lattice.degree)))


def named(lattice: Lattice, functions: Sequence[FreeFunction]) -> list[NamedFunction]:
    """ψ for a two-cell flow, h for a function of two other cells, Φ for the rest."""
    letters = ["Phi" if f.arity != 2 else "psi" if f.is_direct(lattice) else "h" for f in functions]
    seen: Counter[str] = Counter()
    result = []
    for letter, function in zip(letters, functions, strict=True):
        seen[letter] += 1
        name = letter + str(seen[letter]) * (letters.count(letter) > 1)
        result.append(NamedFunction(name, _parameters(lattice, function), function))
    return result


def form_of(lattice: Lattice, functions: Sequence[NamedFunction]) -> Form:
    """The cell's own state plus the terms of every function."""
    inputs = input_names(lattice)
    value: Expression = {variable(inputs[lattice.centre]): 1}
    for f in functions:
        for window, c in sorted(f.function.terms.items(), key=lambda term: (term[1] < 0, term[0])):
            value[Term(f.name, tuple([inputs[i] for i in window]))] = c
    return Form(inputs, value, tuple(relation for f in functions for relation in f.relations))


def is_two_cell(lattice: Lattice, form: Form) -> bool:
    """Whether the form is the cell's own state plus one antisymmetric flow from each neighbour."""
    flows = [term.function for term in form.value if term.function]
    return bool(flows) and form == form_of(
        lattice, [NamedFunction(flows[0], ("g", "x"), two_cell_function(lattice))]
    )


def definitions(theory: Theory, functions: Sequence[NamedFunction]) -> Iterator[Definition]:
    """Each function in terms of δ, as the sum of its components."""
    balances = theory.balances
    plain = [f.function for f in functions]
    solutions: dict[tuple[Entry, ...], dict[Unknown, Vector]] = {}
    for index, f in enumerate(functions):
        components: Vector = {}
        for arguments in blanked(tuple(range(f.function.arity))):
            check_time()
            least, sign = f.function.canonical(arguments)
            window = next(iter(f.function.terms))
            entry = balances.entry(spread(theory.lattice.arity, window, arguments))
            if len(entry) > 1:
                block = balances.block(entry)
                if block.entries not in solutions:
                    solutions[block.entries] = solved_block(plain, block)
                add_to(components, solutions[block.entries].get((index, least), {}).items(), sign)
        direct = Labels(f.parameters).expression(in_entries(balances, components))
        reduced, _ = theory.reduce(direct, f.parameters)
        yield Definition(f.name, f.parameters, tidy(min(direct, reduced, key=_size)))


def integers_suffice(balances: Balances, functions: Sequence[FreeFunction]) -> bool:
    """Whether every conserving table of integers has integer-valued functions.

    Passing to components is invertible over the integers. So this holds exactly if in every block,
    for every way in which its states can coincide, the columns span all the integer solutions:
    that is, if their Smith normal form holds only 0 and 1.
    """

    def block_of(support: Sequence[int], labels: Sequence[int]) -> Block:
        check_time()
        return balances.block(balances.entry(spread(balances.lattice.arity, support, labels)))

    for support in balances.live_supports:
        formulas = solved_block(functions, block_of(support, range(len(support)))).values()
        if all(c.denominator == 1 for formula in formulas for c in formula.values()):
            continue
        for labels in _partitions(len(support)):
            block = block_of(support, labels)
            vectors = columns(functions, block).values()
            rows = [[ZZ(int(v.get(entry, 0))) for entry in block.entries] for v in vectors]
            matrix = DomainMatrix(rows, (len(rows), len(block.entries)), ZZ)
            if any(abs(factor) > 1 for factor in invariant_factors(matrix)):
                return False
    return True


def _parameters(lattice: Lattice, function: FreeFunction) -> tuple[str, ...]:
    arity = function.arity
    if arity > 1 and next(iter(function.terms))[0] == lattice.centre:
        others = {2: (), 3: ("y",), 4: ("l", "r")}.get(arity)
        return (
            "g",
            "x",
            *(others if others is not None else (f"y{i + 1}" for i in range(arity - 2))),
        )
    return tuple("xyz"[:arity]) if arity <= 3 else tuple(f"y{i + 1}" for i in range(arity))


def blanked(labels: Entry) -> Iterator[Entry]:
    """Every way to blank some of the labels."""
    return product(*[(label,) if label == BLANK else (label, BLANK) for label in labels])


def solved_block(functions: Sequence[FreeFunction], block: Block) -> dict[Unknown, Vector]:
    """The functions' components in terms of the rule's, in a way that commutes with relabelling.

    Unknowns are kept or set to 0 by the arguments they stand on, never by their labels. If those
    kept are still too many, the solution of least norm is the one that no relabelling changes;
    that is the only source of fractions.
    """
    kinds: dict[tuple[int, Entry], dict[Unknown, Vector]] = {}
    for (index, arguments), column in columns(functions, block).items():
        support = functions[index].canonical(tuple([x == BLANK for x in arguments]))[0]
        kinds.setdefault((index, support), {})[index, arguments] = column
    kept: dict[Unknown, Vector] = {}
    rank = 0
    for only_independent in (True, False):
        for kind in sorted(kinds):
            span: Echelon[Entry, Unknown] = Echelon(lambda entry: entry)
            larger = sum(span.add(u, column) for u, column in (kept | kinds[kind]).items())
            if larger - rank >= (len(kinds[kind]) if only_independent else 1):
                kept, rank = kept | kinds[kind], larger
    if not kept:
        return {}
    free = block.free
    rows = [[QQ(int(column.get(entry, 0))) for column in kept.values()] for entry in free]
    matrix = DomainMatrix(rows, (len(free), len(kept)), QQ)
    inverse = matrix.transpose() * (matrix * matrix.transpose()).inv()
    return {
        unknown: collect(
            (entry, divide(int(value.numerator), int(value.denominator)))
            for entry, value in zip(free, row, strict=True)
        )
        for unknown, row in zip(kept, inverse.to_list(), strict=True)
    }


def in_entries(balances: Balances, components: Vector) -> Vector:
    """Components of δ − (own state), written out by inclusion and exclusion."""
    total: Vector = {}
    for entry, coefficient in components.items():
        check_time()
        for part in blanked(entry):
            sign = (-1) ** (part.count(BLANK) - entry.count(BLANK))
            terms = [(balances.entry(part), sign), ((part[balances.lattice.centre],), -sign)]
            add_to(total, terms, coefficient)
    return total


def _size(expression: Expression) -> tuple[int, int, Number]:
    """Small denominators first, then few terms, then small coefficients."""
    values = expression.values()
    largest = max((c.denominator for c in values), default=1)
    return largest, len(values), sum(max(c, -c) for c in values)


def _partitions(size: int) -> Iterator[Entry]:
    """One labelling for each way in which so many states can coincide."""
    if size == 0:
        yield ()
        return
    for labels in _partitions(size - 1):
        for label in range(max(labels, default=-1) + 2):
            yield (*labels, label)
