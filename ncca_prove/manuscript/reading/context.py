"""The reader's place in a manuscript: what is in force there, and what it has found so far."""

import re
from contextlib import suppress
from itertools import count, pairwise
from typing import Any

from ncca_prove.manuscript.meaning.expansion import Expansion
from ncca_prove.manuscript.meaning.scope import (
    Definition,
    Fact,
    Frames,
    Key,
    Names,
    Scope,
    Subject,
    Topic,
)
from ncca_prove.manuscript.meaning.sequences import Needs
from ncca_prove.manuscript.meaning.settings import Setting
from ncca_prove.manuscript.meaning.spelling import label_of
from ncca_prove.manuscript.meaning.statements import Assertion, Census, Place, Statement
from ncca_prove.manuscript.reading.prose import lowered
from ncca_prove.manuscript.tex.displays import Formula
from ncca_prove.manuscript.tex.outline import Sentence
from ncca_prove.manuscript.tex.tree import Node, Unread, first_numbers, name, numeral, related

Level = tuple[str, ...]
"""How long a fact lasts: as long as the innermost frame of these kinds."""
ENVIRONMENTS: Level = ("result", "proof", "example", "float", "abstract", "conditional")
SENTENCE: Level = ("part",)
PARAGRAPH: Level = (*ENVIRONMENTS, "paragraph")
SECTION: Level = (*ENVIRONMENTS, "section", "subsection")
DOCUMENT = ENVIRONMENTS
"""What is said inside a theorem or an example ends with it, even so."""
FOR_EVER: Level = ()


class Context:
    """The modules that read a sentence share one."""

    def __init__(self, names: Names, setting: Setting) -> None:
        self.names, self.setting = names, setting
        self.frames = Frames()
        self.statements: list[Statement] = []
        self.sentence, self.text = Sentence(), ""
        """The one at hand, and its text in lower case."""
        self.request = ""
        """`skip`, `check` or `assume`, for the statement at hand."""
        self.label = ""
        """That of the theorem at hand."""
        self.derived: set[str] = set()
        """The names of the functions that the manuscript defines."""
        self.owners: dict[Key, Subject | None] = {}
        """For each function, the particular rule that it was defined for."""
        self.link: tuple[Node, Node] | None = None
        """The two sides of u_j^{t+1} = f(…)."""
        self.last_call: Node | None = None
        """The latest value of the rule whose arguments are all different letters."""
        self.last_count: Census | None = None
        self.older: dict[str, Subject | None] = {}
        """The subject at the start of the `sentence`, and of the `paragraph`."""
        self.used: set[int] = set()
        """The ids of the trees of the hypotheses that are plainly meant, or that are used."""
        self._keys = count()

    def turn_to(self, sentence: Sentence) -> None:
        self.sentence, self.text = sentence, lowered(sentence)

    def says(self, pattern: str, start: int = 0, end: int | None = None) -> bool:
        return bool(re.search(pattern, self.text[max(start, 0) : end]))

    def leads(self, pattern: str, at: int) -> bool:
        """Whether the words just before a place have it."""
        return self.says(pattern, at - 200, at)

    def within(self, *kinds: str) -> bool:
        return not {*kinds}.isdisjoint(self.frames.kinds)

    @property
    def line(self) -> int:
        return self.sentence.lines[
            min(len(self.text) - len(self.text.lstrip()), len(self.text) - 1)
        ]

    @property
    def scope(self) -> Scope:
        return Scope(self.names, self.setting, self.frames.facts, self.frames.lapsed.copy())

    @property
    def subject(self) -> Subject | None:
        subject: Subject | None = self.get("subject")
        return subject

    def has_new_subject(self, within: str = "sentence") -> bool:
        return self.subject is not None and self.subject is not self.older.get(within)

    def get(self, topic: Topic, default: Any = None) -> Any:
        return self.setting.facts.get(topic, self.frames.get(topic, default))

    def set(self, topic: Topic, value: Any, level: Level, line: int = 0) -> None:
        self.frames.set(topic, Fact(value, line or self.line), level)

    def add(self, kind: str, value: Any, level: Level, line: int = 0) -> None:
        """One more `premise`, `doubt` or the like."""
        self.set(self.fresh(kind), value, level, line)

    def fresh(self, kind: str) -> Topic:
        return kind, next(self._keys)

    def may_hold(self, topic: Topic, value: Any) -> None:
        """Something that the author may or may not mean from here on."""
        self.frames.lapse({topic: Fact(value, self.line)})

    def has_premises(self) -> bool:
        """Whether hypotheses about the rule are in force."""
        known = self.names.rules | self.derived
        return any(premise.tree.names & known for premise in self.scope.every("premise"))

    def place(self, formula: Formula, start: int = 0) -> Place:
        """A number belongs to all the rows since the last one."""
        rows = (row for row in formula.rows[start:] if row.label or row.number or row.is_numbered)
        label, number = next(((row.label, row.number) for row in rows), ("", ""))
        line = formula.tokens[min(start, len(formula.tokens) - 1)].line
        return Place(line, label, number, self.label)

    def record(self, statement: Statement) -> Statement:
        """The author's comment has the last word on what it is."""
        if self.request == "skip":
            statement.role, statement.reason = "skipped", "a comment says to skip it"
        elif self.request == "assume" and statement.role in ("claim", "skipped"):
            statement.role, statement.reason = "hypothesis", ""
        statement.is_excused = self.request == "skip"
        statement.is_forced = self.request in ("check", "assume")
        if statement.role != "hypothesis":
            for scope in (self.scope, *(part.scope for part in statement.parts)):
                self.used |= {id(premise.tree) for premise in scope.every("premise")}
        self.statements.append(statement)
        return statement

    def note(self, role: str, formula: Formula, reason: str = "", *parts: Assertion) -> Statement:
        statement = Statement(role, self.place(formula), str(formula), reason, [*parts], formula)
        return self.record(statement)

    def said(
        self, role: str, span: tuple[int, int], *parts: Assertion | Census, reason: str = ""
    ) -> Statement:
        """A statement in words, at this place in the sentence."""
        place = Place(self.sentence.lines[span[0]], owner=self.label)
        return self.record(Statement(role, place, self.sentence.quote(*span), reason, [*parts]))

    def is_rule(self, node: Node) -> bool:
        """Whether it is a value of the rule."""
        return bool(node.children) and node.letter in self.names.rules

    def is_about_rule(self, formula: Formula | Node) -> bool:
        """Whether it has a value of the rule, or of a function that the manuscript defines."""
        tree = formula.tree if isinstance(formula, Formula) else formula
        if tree is None:
            known, texts = self.names.rules | self.derived, getattr(formula, "texts", ())
            return any(a in known and b[:1] in "([_^\\" for a, b in pairwise(texts))
        used = [n for n in tree.walk() if n.letter and n.head.text in self.derived]
        used = [n for n in used if n.children or self.get(("define", (n.text, 0, False)))]
        if any(map(self.is_rule, tree.walk())) or {n.letter for n in used} - self.names.states:
            return True
        # u_j^{t+1} is the rule's value, but u_j^t is only a state.
        expansion = Expansion(self.scope_for(tree))
        with suppress(Needs, Unread):
            if used:
                expansion.truth(tree if tree.signs else related(tree, "=", tree), {})
            return expansion.is_about_rule or any(not node.children for node in used)
        return True

    def unknown(self, tree: Node) -> frozenset[str]:
        """The functions of several states in it that have no definition."""
        known = self.names.rules | self.names.fields | {"δ"}
        calls = [n for n in tree.walk() if n.arguments[1:] and n.letter not in known]
        scope = self.scope_for(tree) if calls else self.scope
        keys = ((call, (call.key, (label_of(call.head), 0, True))) for call in calls)
        return frozenset(
            call.head.text for call, own in keys if not any(map(scope.definition, own))
        )

    def scope_for(self, tree: Node) -> Scope:
        """Without the definitions that this formula cannot mean."""
        given = [each for node in tree.walk() if self.is_rule(node) for each in node.arguments]
        cells = {a.text for each in given for a in (each, *each.children) if a.is_letter}
        hidden = [(letter, 0, False) for letter in cells & self.derived]
        if given and not self.subject:
            hidden += [key for key, owner in self.owners.items() if owner and key[0] in tree.names]
        return self.scope.having({("define", key): None for key in hidden})

    def set_states(self, states: Node | None, level: Level) -> None:
        """None is any states. Where those are {0, …, q − 1}, "binary" also says that q is 2."""
        if states and states.names:
            self.set(("family", "states"), states, FOR_EVER)
        family: Node | None = self.get(("family", "states"))
        self.set("states", states or family, level)
        for letter in family.names if family and len(family.names) == 1 else ():
            sizes = (
                n for n in range(12) if self._states(family, {letter: n}) == self._states(states)
            )
            size = next(sizes, None) if self._states(states) else None
            value = (
                None if size is None else Definition(((name(letter), numeral(size)),), self.line)
            )
            self.set(("define", (letter, 0, False)), value, level)

    def _states(self, node: Node | None, sizes: dict[str, int] | None = None) -> tuple[int, ...]:
        with suppress(Needs, Unread):
            scope = Scope(self.names, Setting(), {"states": Fact(node, 0)}, {})
            return Expansion(scope, sizes).states()
        return ()

    def numbered(self, number: int) -> dict[Topic, Any]:
        """The facts of "rule 184". A number below 256 is elementary, unless the text says not."""
        facts: dict[Topic, Any] = {"subject": Subject(f"rule {number}", number=number)}
        if number < 256 and not self.says(r"-(state|input)|ternary|(states|inputs)\b"):
            facts |= {"states": first_numbers(numeral(2)), "inputs": numeral(3)}
        return facts | {"lattice": ("line",)}
