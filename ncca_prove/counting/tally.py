"""A count in progress: a tree of sums and products whose leaves are still to be counted."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from ncca_prove.counting.counter import Level

Kind = Literal["sum", "product", "domains", "terms", "folded"]
SERIES = ("terms", "folded")
LEAVES = ("domains", *SERIES)


class Part(NamedTuple):
    """A node as it is saved. The first has no parent, and a parent comes before its children."""

    parent: int | None
    kind: Kind
    value: int | tuple[int, ...]
    task: int = 0


@dataclass(eq=False)
class Node:
    """A sum or product of `known` and the children; or a leaf, which is a part of a task.

    That is the task's problem on `domains`; or else the terms in that range of its series,
    which is folded or not.
    """

    parent: "Node | None"
    kind: Kind
    known: int = 0
    domains: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    task: int = 0
    children: dict["Node", None] = field(default_factory=dict)
    is_needed: bool = True
    """False once it is counted, or is a factor of a product that has turned out to be 0."""

    def __post_init__(self) -> None:
        if self.parent:
            self.parent.children[self] = None


class Tally:
    """Each leaf is handed out once, and replaced by what came of it."""

    def __init__(self, parts: Sequence[Part]) -> None:
        nodes: list[Node] = []
        for parent, kind, value, task in parts:
            nodes.append(Node(None if parent is None else nodes[parent], kind, task=task))
            if isinstance(value, int):
                nodes[-1].known = value
            else:
                nodes[-1].domains = np.array(value, np.int64)
        self._root = nodes[0]
        self._ready = [node for node in nodes if node.kind in LEAVES]
        self.is_whole = True
        """False only if Ctrl-C struck in the middle of a change. Then it must not be saved."""

    @classmethod
    def starting(cls, domains: Sequence[int]) -> "Tally":
        """Nothing counted yet."""
        return cls([Part(None, "sum", 0), Part(0, "domains", tuple(domains))])

    @property
    def total(self) -> int | None:
        """The count, once nothing is left."""
        return None if self._root.children else self._root.known

    @property
    def at_least(self) -> int:
        """The count if every leaf were 0."""
        values: dict[Node, int] = {}
        for node in reversed(_descendants(self._root)):
            values[node] = node.known
            for child in node.children:
                values[node] = _combined(node.kind, values[node], values[child])
        return values[self._root]

    def parts(self) -> list[Part]:
        """All that is needed to go on, leaves that are being counted included."""
        index = {node: i for i, node in enumerate(_descendants(self._root))}
        return [
            Part(
                index[node.parent] if node.parent else None,
                node.kind,
                tuple(node.domains.tolist()) if node.kind in LEAVES else node.known,
                node.task if node.kind in LEAVES else 0,
            )
            for node in index
        ]

    def take(self) -> Node | None:
        """A leaf to count: the latest, so that the tree stays small."""
        while self._ready:
            if (leaf := self._ready.pop()).is_needed:
                return leaf
        return None

    def record(self, leaf: Node, levels: "Sequence[Level]") -> None:
        """Replace a leaf by the levels of its search. With none, it has no solution."""
        if not leaf.is_needed:
            return
        self.is_whole = False
        kind, leaf.kind, last = leaf.kind, "sum", leaf
        factors = []
        for depth, level in enumerate(levels):
            last = Node(last, "sum") if depth else leaf
            last.known = level.counted
            if level.untried is not None:
                self._ready.append(Node(last, kind, domains=level.untried, task=leaf.task))
            if level.factor:
                last = Node(last, "product", level.factor)
                factors += [Node(last, kind, domains=d, task=leaf.task) for d in level.components]
        # Factors go first: one may be 0, and until all are counted the lower bound cannot move.
        self._ready += reversed(factors)
        self._fold(last)
        self.is_whole = True

    def _fold(self, node: Node) -> None:
        while node.parent and not node.children:
            node.is_needed = False
            parent = node.parent
            del parent.children[node]
            parent.known = _combined(parent.kind, parent.known, node.known)
            if parent.kind == "product" and not parent.known:
                for other in _descendants(parent):
                    other.is_needed = False
                parent.children.clear()
            node = parent


def _combined(kind: Kind, a: int, b: int) -> int:
    return a * b if kind == "product" else a + b


def _descendants(top: Node) -> list[Node]:
    nodes = [top]
    for node in nodes:
        nodes += node.children
    return nodes
