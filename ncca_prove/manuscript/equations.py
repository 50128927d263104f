"""The equations of a manuscript, parsed, before it is known which function is the rule."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lark import Token, Tree

from ncca_prove.manuscript.clauses import DEFINED_AS, EQUALS, Clause, clauses_of
from ncca_prove.manuscript.passages import DISPLAY, Passage, Row
from ncca_prove.manuscript.translation import translate
from ncca_prove.runtime.errors import InputError
from ncca_prove.script.syntax import parse_tree, plain_name
from ncca_prove.symbolic.terms import Q

_ZERO_ARGUMENT = re.compile(r"(?<=[(,;] )0(?= [,;)])")
_NAME = r"(\\?[A-Za-z]+(_\{?\w+\}?)?'*|\.\.\.)"
_STATES = r"(\\in|∈)(\\math[a-z]+)?\{?([QSAZ]|\\Sigma|\\\{0,[^{}]*dots[^{}]*\\\})\}?"
_RANGE_OF_STATES = re.compile(rf"(\\forall|∀)?{_NAME}(,{_NAME})*({_STATES})?,?")


class Call(NamedTuple):
    """A function as it is written. Dots may leave the number of its arguments open."""

    name: str
    arity: int | None
    arguments: tuple[str, ...]


class Place(NamedTuple):
    """Where a reader finds an equation, or one link of a chain."""

    line: int
    label: str = ""
    number: str = ""


@dataclass
class Written:
    """One piece of a display: an equation or chain, or something that `fault` describes."""

    passage: Passage
    place: Place
    words: str
    """Those in its display, with DISPLAY for the mathematics between them."""
    is_marked: bool
    """Whether its sign is that of a definition."""
    source: str = ""
    tree: Any = None
    fault: str = ""
    """Why there is no tree."""
    doubt: str = ""
    warnings: list[str] = field(default_factory=list)
    has_zero: bool = False
    """Whether it writes 0 for the quiescent state, which `source` has as q."""
    links: list[Place] = field(default_factory=list)

    def calls(self, side: slice = slice(None)) -> list[Call]:
        """In some of its sides."""
        sides = self.tree.children[side] if self.tree else []
        return [_call(node) for each in sides for node in each.find_data("call")]

    @property
    def head(self) -> Call | None:
        """Its left side, if it has the shape of a definition: f(x, y) = something without f."""
        if not self.tree or len(self.tree.children) != 2:
            return None
        if not isinstance(left := _alone(self.tree.children[0]), Tree) or left.data != "call":
            return None
        head = _call(left)
        is_general = len({*head.arguments, Q, ""}) == len(head.arguments) + 2
        others = {call.name for call in self.calls(slice(1, 2))}
        return head if is_general and head.name not in others else None


def equations_in(passage: Passage, is_cyclic: bool) -> list[Written]:
    """Every piece, in order, but for ranges such as "for all x in Q", which say nothing."""
    clauses, remarks = clauses_of(passage)
    words = "".join(f"{remark.text} {DISPLAY} " for remark in remarks)
    texts = ["".join(clause.texts) for clause in clauses]
    has_range = re.search(r"\\forall|\\in|[∀∈]|for (all|any|each|every)", " ".join([*texts, words]))
    pieces, conditions = [], []
    for clause, text in zip(clauses, texts, strict=True):
        if has_range and is_range(text.strip("()")):
            continue
        is_marked = any(text in DEFINED_AS for text in clause.texts)
        pieces.append(written := Written(passage, _place(clause, clause.rows), words, is_marked))
        try:
            _parse(written, clause, is_cyclic)
        except InputError as error:
            cause = error.cause.partition("; expected")[0]
            written.tree, written.fault = None, "it cannot be read: " * clause.is_equation + cause
        if not written.calls():
            conditions.append("".join(t + " " * t[1:].isalpha() for t in clause.texts).strip())
    for written in pieces if conditions else ():
        written.doubt = f"it stands with {conditions[0][:40]}"
    fault = "it is inside a remark; display it to have it checked"
    inside = [remark for remark in remarks if "=" in remark.text]
    return pieces + [Written(passage, Place(r.line), words, False, fault=fault) for r in inside]


def is_range(text: str) -> bool:
    """Whether it is `\\forall x, y \\in Q`, or a part of that. Spaces are gone."""
    is_relation = re.search(
        r"\\(exists|ne|le|ge|not|setminus|[A-Za-z]*arrow|implies|iff|[bp]?mod)", text
    )
    return bool(_RANGE_OF_STATES.fullmatch(text)) and not is_relation


def _place(start: Clause, rows: list[Row]) -> Place:
    """A number belongs to all the rows since the last one."""
    row = next((row for row in rows if row.label or row.number or row.is_numbered), Row())
    return Place(start.tokens[0].line, row.label, row.number)


def _links(clause: Clause) -> list[Place]:
    """Each link is where its right side is, but the first starts with its left side."""
    sides = clause.sides()
    rows = [[row for side in sides[i:] for row in side.rows] for i in range(len(sides))]
    return [_place(sides[i], rows[i]) for i in (0, *range(2, len(sides)))]


def _parse(written: Written, clause: Clause, is_cyclic: bool) -> None:
    if not clause.is_equation:
        is_inside = any(text in EQUALS for text in clause.texts)
        raise InputError("its = stands inside brackets" if is_inside else "it is no equation")
    if clause.texts[0] in EQUALS:
        raise InputError("it starts with =, and its left side is not clear")
    written.source = " ".join(clause.texts)
    translation = translate(clause, is_cyclic)
    written.warnings, written.doubt = translation.warnings, translation.doubt
    text, zeros = _ZERO_ARGUMENT.subn(Q, translation.text)
    if zeros and Q in translation.text.split():
        raise InputError("it has both 0 and q as states")
    written.source, written.has_zero = f"claim: {text}", bool(zeros)
    statement: Any = parse_tree(written.source).children[0]
    written.tree = statement.children[2]
    written.calls()  # A bad name is found now.
    written.links = _links(clause)
    if len(written.links) != len(written.tree.children) - 1:
        raise InputError("an = stands inside braces")


def _call(node: Tree[Token]) -> Call:
    head, *arguments = map(_alone, node.children)
    names = [plain_name(a) if isinstance(a, Token) and a.type == "NAME" else "" for a in arguments]
    arity: int | None = len(names)
    for i, argument in enumerate(arguments):
        if isinstance(argument, Token) and argument.type == "ELLIPSIS":
            ends = re.fullmatch(
                r"([a-z]+)(\d{1,2}) \1(\d{1,2})", " ".join(names[i - 1 : i + 2 : 2])
            )
            arity = len(names) + int(ends[3]) - int(ends[2]) - 2 if ends and arity else None
            del names[i]
            break
    return Call(plain_name(head) if isinstance(head, Token) else "", arity, tuple(names))


def _alone(node: Any) -> Any:
    """A sum or product of one thing is that thing."""
    while isinstance(node, Tree) and node.data in ("sum", "product") and len(node.children) == 1:
        node = node.children[0]
    return node
