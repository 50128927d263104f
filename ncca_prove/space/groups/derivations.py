"""Evidence that a word is 1: coset enumeration that remembers its reasons. None of it is trusted.

Each vertex of a growing graph stands for the word by which it was first reached. Tracing a
relator from a vertex must lead back to it, so the two ends are merged. Every edge and every merge
carries a *fact*: a product of conjugates of relators that equals the loop which it closes.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.groups.words import Presentation, Word, inverse, reduced

_LONGEST_PRODUCT = 8
"""A longer product gets a derivation of its own, so that reusing it costs one factor."""

Fact: TypeAlias = int
"""An index into the list of facts, negated for the inverse. 0 is the empty product."""


class Factor(NamedTuple):
    """conjugator · known^sign · conjugator⁻¹. The relators are known first, then derivations."""

    conjugator: Word
    known: int
    sign: int


class Derivation(NamedTuple):
    """The word is 1, since it is what the product becomes when letters cancel."""

    word: Word
    product: tuple[Factor, ...]


class Enumeration:
    """A part of the Cayley graph, grown around the words that are asked about."""

    def __init__(self, presentation: Presentation) -> None:
        self.derivations: list[Derivation] = []
        self._known = list(presentation.relators)
        self._letters = 2 * len(presentation.generators)
        self._loops = {
            relator[cut:] + relator[:cut]: (inverse(relator[:cut]), index)
            for index, relator in enumerate(presentation.relators)
            for cut in reversed(range(len(relator)))
        }
        self._words = [b""]
        self._edges: list[dict[int, tuple[int, Fact]]] = [{}]
        """From u by x to v, with the fact u x v⁻¹."""
        self._merged: dict[int, tuple[int, Fact]] = {}
        """From u into an older v, with the fact u v⁻¹."""
        self._closed: set[int] = set()
        self._facts: list[tuple[Fact, ...]] = [()]
        self._products: dict[Fact, tuple[Factor, ...]] = {0: ()}

    def derive(self, word: Word, effort: int) -> bool:
        """Try to add a derivation of the word, tracing about so many letters."""
        path = [0]
        for letter in word:
            path.append(self._trace(path[-1], bytes([letter]))[0])
        work = self._closing(path)
        while self._root(path[-1])[0] != 0:
            if (spent := next(work, None)) is None or (effort := effort - spent) < 0:
                return False
        self._add(self._product(self._joined(self._trace(0, word)[1])))
        return True

    def regular_action(self) -> list[list[int]] | None:
        """How each generator permutes the whole group, if that has been enumerated."""
        live = [v for v in range(len(self._words)) if v not in self._merged]
        if any(v not in self._closed or len(self._edges[v]) < self._letters for v in live):
            return None
        number = {vertex: i for i, vertex in enumerate(live)}
        return [
            [number[self._root(self._edges[vertex][letter][0])[0]] for vertex in live]
            for letter in range(0, self._letters, 2)
        ]

    def _closing(self, starts: Iterable[int]) -> Iterator[int]:
        """Close every relator at each vertex, the nearest first. Yields the effort spent."""
        queue, seen = list(starts), set()
        for start in queue:
            if (vertex := self._root(start)[0]) in seen:
                continue
            seen.add(vertex)
            check_time()
            for loop, (conjugator, index) in () if vertex in self._closed else self._loops.items():
                here = self._root(vertex)[0]
                end, facts = self._trace(here, loop)
                if end != here:
                    self._facts.append(())
                    relator = len(self._facts) - 1
                    factor = Factor(self._words[here] + conjugator, index, 1)
                    self._products[relator] = (factor,)
                    self._merge(here, end, self._joined([-relator, *facts]))
                yield len(loop)
            self._closed.add(vertex)
            queue += [end for end, _ in self._edges[self._root(vertex)[0]].values()]
            yield self._letters

    def _trace(self, vertex: int, word: Word) -> tuple[int, list[Fact]]:
        """The end of the path, with new vertices where it needs them, and the facts on the way."""
        facts = []
        for letter in word:
            edges = self._edges[vertex]
            if letter not in edges:
                self._words.append(self._words[vertex] + bytes([letter]))
                self._edges.append({letter ^ 1: (vertex, 0)})
                edges[letter] = len(self._edges) - 1, 0
            vertex, fact = edges[letter]
            if vertex in self._merged:
                vertex, rest = self._root(vertex)
                edges[letter] = vertex, (fact := self._joined([fact, rest]))
            facts.append(fact)
        return vertex, facts

    def _root(self, vertex: int) -> tuple[int, Fact]:
        start, facts = vertex, []
        while vertex in self._merged:
            vertex, fact = self._merged[vertex]
            facts.append(fact)
        fact = self._joined(facts)
        if len(facts) > 1:
            self._merged[start] = vertex, fact
        return vertex, fact

    def _merge(self, first: int, second: int, reason: Fact) -> None:
        """Make two vertices one, and then all those that this gives two edges of one letter."""
        pending = [(first, second, reason)]
        for first, second, reason in pending:
            (new, to_new), (old, to_old) = self._root(first), self._root(second)
            if new == old:
                continue
            fact = self._joined([-to_new, reason, to_old])
            if new < old:
                new, old, fact = old, new, -fact
            self._merged[new] = old, fact
            for letter, (end, along) in self._edges[new].items():
                edge = end, self._joined([-fact, along])
                other, beside = self._edges[old].setdefault(letter, edge)
                if other != end:
                    pending.append((end, other, self._joined([-edge[1], beside])))

    def _joined(self, facts: list[Fact]) -> Fact:
        if len(parts := tuple(filter(None, facts))) < 2:
            return parts[0] if parts else 0
        self._facts.append(parts)
        return len(self._facts) - 1

    def _product(self, fact: Fact) -> tuple[Factor, ...]:
        """The fact written out, with derivations for its long parts."""
        needed, pending = set(), [abs(fact)]
        for index in pending:
            if index not in needed and index not in self._products:
                needed.add(index)
                pending += map(abs, self._facts[index])
        for index in sorted(needed):
            product: list[Factor] = []
            for factor in (f for part in self._facts[index] for f in self._product_of(part)):
                if product and product[-1] == factor._replace(sign=-factor.sign):
                    product.pop()
                else:
                    product.append(factor)
            if len(product) > _LONGEST_PRODUCT:
                self._add(tuple(product))
                product = [Factor(b"", len(self._known) - 1, 1)]
            self._products[index] = tuple(product)
        return self._product_of(fact)

    def _product_of(self, fact: Fact) -> tuple[Factor, ...]:
        product = self._products[abs(fact)]
        return product if fact > 0 else tuple(f._replace(sign=-f.sign) for f in product[::-1])

    def _add(self, product: tuple[Factor, ...]) -> None:
        product = tuple(f._replace(conjugator=reduced(f.conjugator)) for f in product)
        pieces = (
            by + (self._known[known] if sign > 0 else inverse(self._known[known])) + inverse(by)
            for by, known, sign in product
        )
        self._known.append(word := reduced(b"".join(pieces)))
        self.derivations.append(Derivation(word, product))
