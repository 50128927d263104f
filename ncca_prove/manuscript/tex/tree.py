"""A formula as its author wrote it, before any name has a meaning."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

STATE_SETS = re.compile(r"[QSAΣ]")
"""The usual names of the state set."""


class Unread(Exception):
    """Why a formula or a sentence has no clear meaning. Its statement is skipped."""


@dataclass(frozen=True)
class Node:
    """`kind` is one of these, with these children:

    - `number`, `dots`; `name`, with its subscripts and then any superscripts that are indices;
    - `call`: a name, then what stands in brackets after it, which may also be a factor;
    - `sum`, `word` (factors side by side), `product` (with a sign), `minus`, `over`, `power`;
    - `operation`, named by `text`: min, max, mod, ⊕, ¬, abs, floor, ceil, sgn, ∖ or binom;
    - `big`: ∑, ∏, min or max, of a body, an upper limit (an empty `list` if none) and conditions;
    - `run`: what a brace holds, and its count; `list`, `set`, `group` (in brackets);
    - `matrix`, of entries whose places are in `text`; `cases`: value, condition, value, …;
    - `chain`, with its signs in `text`; `and`, `or`, `⇒`, `⇔`; `congruent`: a chain and a modulus.
    """

    kind: str
    text: str = ""
    children: tuple["Node", ...] = ()
    start: int = field(default=0, compare=False)
    end: int = field(default=0, compare=False)
    """Its place among the formula's tokens."""

    def walk(self) -> Iterator["Node"]:
        """Itself, and all below it, in reading order."""
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += reversed(node.children)

    @property
    def names(self) -> set[str]:
        return {node.text for node in self.walk() if node.kind == "name"}

    @property
    def signs(self) -> list[str]:
        """Of a chain."""
        return self.text.split() if self.kind == "chain" else []

    @property
    def is_letter(self) -> bool:
        """Whether it is a name with no index."""
        return self.kind == "name" and not self.children

    @property
    def head(self) -> "Node":
        """The name that is called, or else itself."""
        return self.children[0] if self.kind == "call" else self

    @property
    def arguments(self) -> tuple["Node", ...]:
        return self.children[1:] if self.kind == "call" else ()

    @property
    def letter(self) -> str:
        """That of a name or a call, and otherwise nothing."""
        return self.head.text.rstrip("^") if self.head.kind == "name" else ""

    @property
    def indices(self) -> tuple["Node", ...]:
        """Those of u_j^t, and of u_j(t) too."""
        return (*self.head.children, *self.arguments) if self.letter else ()

    @property
    def cells(self) -> tuple["Node", ...]:
        """Its arguments, also where they are run together or drawn."""
        given = self.arguments
        return (
            given[0].children if len(given) == 1 and given[0].kind in ("word", "matrix") else given
        )

    @property
    def key(self) -> tuple[str, int, bool]:
        """What a definition of it is found by: its name, how many indices, whether it is called."""
        return self.head.text, len(self.head.children), self.kind == "call"

    @property
    def number(self) -> int | None:
        """The 184 of f_{184}."""
        index = self.head.children[0].text if self.letter and self.head.children else ""
        return int(index) if index.isdecimal() and len(index) > 1 and index[0] != "0" else None

    def with_part(self, old: "Node", new: "Node") -> "Node":
        children = tuple(child.with_part(old, new) for child in self.children)
        return new if self == old else replace(self, children=children)

    @property
    def members(self) -> tuple["Node", ...]:
        """Those of a list, or else itself alone."""
        return self.children if self.kind == "list" else (self,)


def name(text: str) -> Node:
    return Node("name", text)


def numeral(value: int) -> Node:
    return Node("number", str(value)) if value >= 0 else Node("minus", "", (numeral(-value),))


def related(left: Node, sign: str, right: Node) -> Node:
    return Node("chain", sign, (left, right))


def first_numbers(count: Node) -> Node:
    """The set {0, …, count − 1}."""
    if count.kind == "number" and count.text.isdecimal() and int(count.text) < 100:
        return Node("set", "", tuple(map(numeral, range(int(count.text)))))
    return Node("set", "", (numeral(0), Node("dots"), Node("sum", "", (count, numeral(-1)))))


def reduced(congruence: Node) -> Node:
    """A congruence as an equation between remainders."""
    chain, modulus = congruence.children
    sides = (Node("operation", "mod", (side, modulus)) for side in chain.children)
    return replace(chain, children=tuple(sides))


def links(tree: Node) -> list[Node]:
    """Those of a chain, or else the whole."""
    tree = reduced(tree) if tree.kind == "congruent" and len(tree.children[0].signs) > 1 else tree
    if len(tree.signs) < 2:
        return [tree]
    pairs = zip(tree.signs, pairwise(tree.children), strict=True)
    return [Node("chain", sign, (a, b), a.start, b.end) for sign, (a, b) in pairs]
