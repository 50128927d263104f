"""What is in force at one place in a manuscript: its setting, definitions and hypotheses."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

from ncca_prove.manuscript.meaning.settings import Setting
from ncca_prove.manuscript.tex.tree import Node

MAX_FACTS = 500
"""Of one kind, in one paragraph or the like. The oldest give way, and that is said."""

Key: TypeAlias = tuple[str, int, bool]
"""A name, its number of indices, and whether it has arguments."""


@dataclass(frozen=True)
class Definition:
    """The first clause whose head fits gives the value."""

    clauses: tuple[tuple[Node, Node], ...]
    line: int
    time: int | None = None
    """In u_j^{t+1} = …, the index that counts the steps."""


@dataclass(frozen=True)
class Subject:
    """One particular rule."""

    words: str
    definitions: Mapping[Key, Definition] = field(default_factory=dict)
    head: Node | None = None
    """Its next state, in the variables of its definition."""
    number: int | None = None
    """Wolfram's, if that is how it is given."""


class Premise(NamedTuple):
    """A hypothesis. Its variables stand for all states, but for those that are `fixed`."""

    tree: Node
    line: int
    fixed: frozenset[str] = frozenset()
    is_clear: bool = True
    """Whether the text leaves no doubt that those are fixed."""


class Names(NamedTuple):
    """How the whole manuscript uses its letters."""

    rules: frozenset[str]
    states: frozenset[str]
    fields: frozenset[str]
    """Configurations that are written as functions, such as s(i, t)."""
    main: str
    """The rule that is called most often."""


class Fact(NamedTuple):
    value: Any
    line: int


Topic: TypeAlias = str | tuple[str, Any]
"""Such as `states`, `inputs`, `lattice`, `symmetry`, `subject`, `conserving` and `cyclic`, or a
pair that starts with `define`, `order`, `family`, `premise`, `promise`, `doubt` or `caveat`.

A promise is an equation for a function that is not defined yet. A doubt is an unread condition on
the rule, and a caveat one on anything else."""
Facts: TypeAlias = dict[Topic, Fact]


def is_supposition(topic: Topic) -> bool:
    return topic[0] in ("premise", "doubt", "caveat")


@dataclass(frozen=True)
class Scope:
    """A fact whose value is None is not in force."""

    names: Names
    given: Setting
    facts: Mapping[Topic, Fact]
    lapsed: Mapping[Topic, Fact]
    """What was said earlier and seems to have ended, though the author may still mean it."""

    def get(self, key: Topic, default: Any = None) -> Any:
        if key in self.given.facts:
            return self.given.facts[key]
        return self.facts[key].value if key in self.facts else default

    def each(self, *kinds: str) -> list[tuple[Topic, Any]]:
        return [(k, fact.value) for k, fact in self.facts.items() if k[0] in kinds and fact.value]

    def every(self, *kinds: str) -> list[Any]:
        return [value for _, value in self.each(*kinds)]

    def having(self, changes: Mapping[Any, Any], line: int = 0) -> "Scope":
        facts = {key: Fact(value, line) for key, value in changes.items()}
        return replace(self, facts={**self.facts, **facts})

    def definition(self, key: Key) -> Definition | None:
        subject: Subject | None = self.get("subject")
        own = subject.definitions.get(key) if subject else None
        return own or self.get(("define", key))


class Frames:
    """Facts by how long they last: the document, a section, an environment, a paragraph, …."""

    def __init__(self) -> None:
        self._frames: list[tuple[str, Facts]] = [("document", {})]
        self.lapsed: Facts = {}

    @property
    def kinds(self) -> list[str]:
        return [kind for kind, _ in self._frames]

    @property
    def facts(self) -> Facts:
        return {key: fact for _, facts in self._frames for key, fact in facts.items()}

    def get(self, key: Topic, default: Any = None) -> Any:
        return next((f[key].value for _, f in reversed(self._frames) if key in f), default)

    def outer(self, key: Topic) -> Any:
        """Its value once the innermost one ends."""
        values = [facts[key].value for _, facts in self._frames if key in facts]
        return values[-2] if values[1:] else None

    def replace(self, key: Topic, value: Any) -> None:
        """For as long as the old value would have lasted."""
        facts = next(facts for _, facts in reversed(self._frames) if key in facts)
        facts[key] = facts[key]._replace(value=value)

    def open(self, kind: str, facts: Facts | None = None) -> None:
        self._frames.append((kind, dict(facts or {})))

    def close(self, kind: str) -> Facts:
        """The innermost frame of that kind, and all inside it. Returns what ends with them."""
        if kind not in self.kinds:
            return {}
        start = self._innermost((kind,))
        ended = {key: fact for _, facts in self._frames[start:] for key, fact in facts.items()}
        del self._frames[start:]
        return ended

    def lapse(self, facts: Mapping[Topic, Fact]) -> None:
        self.lapsed = dict([*(self.lapsed | dict(facts)).items()][-MAX_FACTS // 10 :])

    def set(self, key: Topic, fact: Fact, kinds: tuple[str, ...]) -> None:
        """In the innermost frame of one of these kinds, or else for the document."""
        start = self._innermost(kinds)
        for _, facts in self._frames[start:]:
            facts.pop(key, None)
        facts = self._frames[start][1]
        facts[key] = fact
        if len(facts) > MAX_FACTS:
            del facts[next(key for key in facts if isinstance(key, tuple))]
            words = f"more than {MAX_FACTS} definitions and hypotheses"
            facts["caveat", "limit"] = Fact(words, fact.line)
        self.lapsed.pop(key, None)

    def drop(self, keys: list[Topic], kinds: tuple[str, ...] = ()) -> Facts:
        """From the innermost frame of one of these kinds, and those inside it."""
        frames = self._frames[self._innermost(kinds) :]
        return {key: facts.pop(key) for _, facts in frames for key in keys if key in facts}

    def _innermost(self, kinds: tuple[str, ...]) -> int:
        return max((i for i, (kind, _) in enumerate(self._frames) if kind in kinds), default=0)
