"""What z3 is asked about a construction. Every table in a question is read from the built rule."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import TypeAlias

from ncca_prove.rules.flow import Flow
from ncca_prove.runtime.errors import InternalError
from ncca_prove.runtime.smt import joined, member, number, solve, total
from ncca_prove.simulation.construction import Construction
from ncca_prove.simulation.embedding import Embedding
from ncca_prove.simulation.queries import Case, SmtExpression, failing_case, smtlib
from ncca_prove.simulation.unrolling import Unrolling, neighbours
from ncca_prove.space.lattice import Cell

Progress: TypeAlias = Callable[[int, int], None]
"""Hears how many cases have passed, and how many there are."""


@dataclass(frozen=True)
class Lemma:
    """A claim about a few source cells, for all their states."""

    cells: tuple[Cell, ...] = field(compare=False)
    claim: SmtExpression
    """In the variables v0, v1, …, one for each cell. Lemmas that read alike are equal."""
    pairs: tuple[Case, ...] | None = field(default=None, compare=False)
    """If the claim is about one edge in one step: the cases that stand for all."""


class Obligations:
    """Each question returns a counterexample, or None if z3 proves that there is none."""

    def __init__(self, built: Construction, progress: Progress | None = None) -> None:
        self.built = built
        self.states = built.source.states
        self.tables: dict[str, Callable[[Case], int]] = {
            "phi": _function(built.rule.flow),
            "psi": _function(built.flow or {}),
            "delta": built.source,
            "known": lambda case: int(case[0] in built.rule.index),
        }
        self.pairs = sorted({(min(pair), max(pair)) for pair in built.rule.flow})
        self.unrollings = {
            cell: Unrolling(built.encoding, built.steps, cell, built.flow is not None)
            for cell in built.encoding.kinds()
        }
        self.lemmas = {cell: self._lemmas(each) for cell, each in self.unrollings.items()}
        self.answers: dict[Lemma, Case | None] = {}
        distinct = {lemma for lemmas in self.lemmas.values() for lemma in lemmas}
        self.total = len(built.clauses) + len(self.pairs) + sum(map(self._case_count, distinct))
        self.done = 0
        self.progress = progress

    def broken_clause(self) -> Case | None:
        """A clause that the rule does not obey. If it obeys all, no two of them conflict."""
        claim = ("and", ("=", ("phi", "a", "b"), "v"), ("=", ("phi", "b", "a"), ("-", "v")))
        return self._failing("abv", claim, self.built.clauses)

    def lopsided_pair(self) -> Case | None:
        """States with φ(a, b) + φ(b, a) ≠ 0. A pair that is listed neither way has 0 + 0."""
        claim = ("=", 0, ("+", ("phi", "a", "b"), ("phi", "b", "a")))
        return self._failing("ab", claim, self.pairs)

    def leaking_site(self) -> Case | None:
        """A site whose change is not a sum of currents, given that φ is antisymmetric.

        The current of an edge is φ(later cell, earlier cell). One end adds it and the other takes
        it away, so the total over any torus or finite pattern stays the same.
        """
        lattice = self.built.rule.lattice
        for site in range(lattice.sites):
            cell = lattice.origin(site)
            others = neighbours(lattice, cell)
            names = [f"v{i}" for i in range(len(others))]
            currents = [
                f"(phi g {x})" if other < cell else f"(- (phi {x} g))"
                for other, x in zip(others, names, strict=True)
                if cell in neighbours(lattice, other)
            ]
            change = joined("+", [f"(phi g {x})" for x in names])
            premises = [f"(= 0 (+ (phi g {x}) (phi {x} g)))" for x in names]
            balance = f"(= {change} {joined('+', currents)})"
            if not self._follows(["g", *names], premises, balance):
                return (site,)
        return None

    def lost_state(self) -> Case | None:
        """A source state whose code is not a state of the rule, or does not decode to it; or the
        filler, if that is not a state of the rule."""
        encoding = self.built.encoding
        if strange := [state for state in encoding.fillers if state not in self.built.rule.index]:
            return (strange[0],)
        for tag, site in product(range(len(encoding.offsets)), range(encoding.source.sites)):
            cell = encoding.source.origin(site)
            cell = (tag, *cell[1:]) if tag else cell
            place = encoding.place(cell)
            if encoding.tenant(place) != cell:
                return (self.states[0],)
            codes = [encoding.encoded({cell: state}, place) for state in self.states]
            cases = [
                (state, code, encoding.decoded({place: code}, cell))
                for state, code in zip(self.states, codes, strict=True)
            ]
            is_code = ("=", "c", ("+", "s", encoding.offset(cell)))
            claim = ("and", is_code, ("=", ("known", "c"), 1), ("=", "d", "s"))
            if found := failing_case(self.tables, "scd", claim, cases):
                return found[:1]
        return None

    def shared_place(self) -> Case | None:
        """Two source cells, anywhere in the plane, that κ puts in one place. Between groups: the
        letters of a word at which the evidence that there are none fails."""
        if isinstance(self.built.encoding, Embedding):
            word = self.built.encoding.broken_word()
            return None if word is None else tuple(word)
        (a, b), (c, d) = self.built.encoding.axes
        places = self.built.encoding.places

        def place(x: str, y: str, site: str) -> list[str]:
            origin = [f"(origin{i} {site})" for i in range(3)]
            return [
                total([(x, a), (y, c), (origin[0], 1)]),
                total([(x, b), (y, d), (origin[1], 1)]),
                origin[2],
            ]

        origins = "".join(
            f"(define-fun origin{i} ((s Int)) Int "
            + joined("+", [f"(ite (= s {s}) {number(p[i])} 0)" for s, p in enumerate(places)])
            + ")\n"
            for i in range(3)
        )
        same = [f"(= {p} {q})" for p, q in zip(place(*"xys"), place(*"uvt"), strict=True)]
        sites = [member(site, range(len(places))) for site in "st"]
        found = solve(
            f"{_integers('xysuvt')}{origins}(assert {joined('and', same + sites)})\n"
            "(assert (not (and (= x u) (= y v) (= s t))))",
            "xysuvt",
        )
        return None if found is None else tuple(found)

    def failing_neighbourhood(self, cell: Cell) -> dict[Cell, int] | None:
        """States of the source cells nearby that are simulated wrongly at this target cell.

        The error at the cell is a sum of parts, each with a group of cells that no other part
        reads. So it is always 0 just if it is 0 when all the groups are in one fixed state, and no
        part depends on its group.
        """
        unrolling, lemmas = self.unrollings[cell], self.lemmas[cell]
        resting = dict.fromkeys(unrolling.variables, self.states[0])
        for lemma in lemmas:
            if lemma not in self.answers:
                variables = [f"v{i}" for i in range(max(len(lemma.cells), 1))]
                cases = lemma.pairs or product(self.states, repeat=len(variables))
                self.answers[lemma] = self._failing(variables, lemma.claim, cases)
            if case := self.answers[lemma]:
                # The first lemma says that the error is 0 at rest, so any change in it is a fault.
                return resting | dict(zip(lemma.cells, case, strict=False))
        names = {source: f"c{i}" for i, source in enumerate(unrolling.variables)}
        premises = [_instance(lemma, names) for lemma in lemmas]
        if not self._follows(names.values(), premises, smtlib(unrolling.claim(names))):
            raise InternalError(f"the lemmas about cell {cell} do not add up to its claim")
        return None

    def _lemmas(self, unrolling: Unrolling) -> list[Lemma]:
        encoding = self.built.encoding
        resting: dict[Cell, SmtExpression] = dict.fromkeys(unrolling.variables, self.states[0])
        lemmas = [Lemma(unrolling.shared, unrolling.claim(resting | _named(unrolling.shared)))]
        for group in unrolling.groups:
            shared = unrolling.reach(group)
            # Cells of one tag are interchangeable, so this order makes equal lemmas read alike.
            cells = (*shared, *sorted(group, key=encoding.tag))
            free = unrolling.excess(group, _named(cells))
            claim = ("=", free, unrolling.excess(group, resting | _named(shared)))
            is_edge = self.built.steps == 1 and unrolling.own and len(cells) == 2
            pairs = tuple(self._pairs(*map(encoding.offset, cells))) if is_edge else None
            lemmas.append(Lemma(cells, claim, pairs))
        return lemmas

    def _case_count(self, lemma: Lemma) -> int:
        count: int = len(self.states) ** max(len(lemma.cells), 1)
        return len(lemma.pairs) if lemma.pairs else count

    def _pairs(self, own_offset: int, other_offset: int) -> Iterator[Case]:
        """Each pair that φ or ψ lists, and one pair in each row for all those where both are 0."""
        listed: dict[int, set[int]] = {state: set() for state in self.states}
        coded = [(a - own_offset, b - other_offset) for a, b in self.built.rule.flow]
        for own, other in [*(self.built.flow or ()), *coded]:
            if own in listed and other in listed:
                listed[own].add(other)
        for own, others in listed.items():
            unlisted = next((state for state in self.states if state not in others), own)
            yield from ((own, other) for other in sorted({*others, unlisted}))

    def _failing(
        self, variables: Sequence[str], claim: SmtExpression, cases: Iterable[Case]
    ) -> Case | None:
        return failing_case(self.tables, variables, claim, cases, self._advance)

    def _advance(self, cases: int) -> None:
        self.done += cases
        if self.progress:
            self.progress(self.done, self.total)

    def _follows(self, variables: Iterable[str], premises: list[str], conclusion: str) -> bool:
        """Whether the conclusion follows for all integers, whatever the tables hold."""
        arities = {"phi": 2, "psi": 2, "delta": self.built.source.lattice.arity}
        tables = "".join(
            f"(declare-fun {name} ({'Int ' * n}) Int)\n" for name, n in arities.items()
        )
        denial = joined("and", [*premises, f"(not {conclusion})"])
        return solve(f"{tables}{_integers(variables)}(assert {denial})") is None


def _function(flow: Flow) -> Callable[[Case], int]:
    return lambda pair: flow.get((pair[0], pair[1]), 0)


def _named(cells: Iterable[Cell]) -> dict[Cell, SmtExpression]:
    return {cell: f"v{i}" for i, cell in enumerate(cells)}


def _instance(lemma: Lemma, names: dict[Cell, str]) -> str:
    bindings = " ".join(f"(v{i} {names[cell]})" for i, cell in enumerate(lemma.cells))
    return f"(let ({bindings}) {smtlib(lemma.claim)})" if bindings else smtlib(lemma.claim)


def _integers(names: Iterable[str]) -> str:
    return "".join(f"(declare-const {name} Int)\n" for name in names)
