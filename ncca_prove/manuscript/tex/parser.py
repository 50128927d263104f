"""Cleaned tokens to a tree, by recursive descent."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate, takewhile

from ncca_prove.manuscript.tex.symbols import (
    ACCENTS,
    CONNECTIVES,
    DOTS,
    GAP,
    RELATIONS,
    ROW_END,
    WORDS,
    shown,
    step_in,
)
from ncca_prove.manuscript.tex.tree import Node, Unread
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import quoted
from ncca_prove.runtime.limits import MAX_DIGITS, MAX_NESTING

_BRACKETS = {"(": ")", "[": "]", "\\{": "\\}", "{": "}", "⌊": "⌋", "⌈": "⌉", "|": "|"}
_ENCLOSING = {"⌊": "floor", "⌈": "ceil", "|": "abs"}
_BINARY = {"⊕": "⊕", "∨": "max", "∧": "min", "∖": "∖"}
_STARTS = ("∑", "∏", "¬", DOTS, "\\frac", "\\binom", "\\underbrace", "𝟙", *ACCENTS, *_BRACKETS)
_MARKS = ("'", "*", "+", "-", "\\dagger", "\\sharp", "\\circ")
_LAYOUT = ("&", GAP, ROW_END)
_NOTHING = Node("list")


def parse(texts: Sequence[str]) -> Node:
    """Raises Unread with the cause."""
    check_time()
    parser = _Parser(texts)
    tree = parser.statement()
    if parser.peek():
        raise parser.unexpected()
    return tree


class _Parser:
    def __init__(self, texts: Sequence[str]) -> None:
        self.texts, self.at, self.depth = texts, 0, 0
        self.is_grid = self.in_bars = self.in_condition = False

    def peek(self) -> str:
        """Outside a matrix or cases, layout means nothing."""
        while self.at < len(self.texts):
            text = self.texts[self.at]
            if text != GAP and (self.is_grid or text not in _LAYOUT):
                return text
            self.at += 1
        return ""

    def accept(self, *texts: str) -> str:
        if (text := self.peek()) not in texts:
            return ""
        self.at += 1
        return text

    def unexpected(self) -> Unread:
        text = self.peek()
        if text.endswith("?"):
            return Unread(f"the macro {text[:-1]} is more than a substitution")
        if text == "{,}":
            return Unread("a comma stands inside a number")
        return Unread(f"unexpected {quoted(shown([text]), 30)}" if text else "it ends too soon")

    def node(self, start: int, kind: str, text: str, *children: Node) -> Node:
        return Node(kind, text, children, start, self.at)

    def several(self, kind: str, part: Callable[[], Node], *signs: str) -> Node:
        start, parts = self.at, [part()]
        while self.accept(*signs):
            parts.append(part())
        return self.node(start, kind, "", *parts) if parts[1:] else parts[0]

    def statement(self) -> Node:
        start, left = self.at, self.several("or", self.conjunction, WORDS + "or", "∨")
        if sign := self.accept(*CONNECTIVES):
            return self.node(start, sign, "", left, self.nested(self.statement))
        return left

    def conjunction(self) -> Node:
        return self.several("and", self.chain, WORDS + "and", "∧")

    def chain(self) -> Node:
        start, sides, signs = self.at, [self.listing()], list[str]()
        while sign := self.accept(*RELATIONS):
            signs.append(sign)
            sides.append(self.listing())
        tree = self.node(start, "chain", " ".join(signs), *sides) if signs else sides[0]
        if self.accept("\\pmod"):
            return self.node(start, "congruent", "", tree, self.argument())
        if self.in_condition and any(side.kind == "list" for side in sides[1:-1]):
            return _apart(tree)
        return tree

    def listing(self) -> Node:
        start, items = self.at, [self.remainder()]
        while self.peek() in (",", ";", "," if self.in_bars else "|") and not self.ends_cell():
            self.at += 1
            items.append(self.remainder())
        return self.node(start, "list", "", *items) if items[1:] else items[0]

    def ends_cell(self) -> bool:
        ahead = next((text for text in self.texts[self.at + 1 : self.at + 4] if text != GAP), "")
        return self.is_grid and (ahead in _LAYOUT or ahead.startswith(("\\end{", WORDS)))

    def remainder(self) -> Node:
        """Authors mean the whole sum by `x + y mod 2`."""
        start, value = self.at, self.operations()
        if self.accept("mod"):
            return self.node(start, "operation", "mod", value, self.operations())
        return value

    def operations(self, level: int = 0) -> Node:
        if level == len(_BINARY):
            return self.sum()
        sign, start = list(_BINARY)[level], self.at
        parts = [self.operations(level + 1)]
        while self.peek() == sign and not (sign in "∧∨" and self.joins_relations()):
            self.at += 1
            parts.append(self.operations(level + 1))
        return self.node(start, "operation", _BINARY[sign], *parts) if parts[1:] else parts[0]

    def joins_relations(self) -> bool:
        """In a condition, ∧ is "and" if a relation follows it, and otherwise the minimum."""
        depth = 0
        for text in self.texts[self.at + 1 : self.at + 60] if self.in_condition else ():
            if (depth := depth + step_in(text)) < 0 or text in _LAYOUT:
                break
            if depth == 0 and text in RELATIONS:
                return True
        return False

    def sum(self) -> Node:
        start, terms = self.at, list[Node]()
        while not terms or self.peek() in ("+", "-"):
            first, is_negative = self.at, False
            while sign := self.accept("+", "-"):
                is_negative ^= sign == "-"
            term = self.product()
            terms.append(self.node(first, "minus", "", term) if is_negative else term)
        return self.node(start, "sum", "", *terms) if terms[1:] else terms[0]

    def product(self) -> Node:
        start, value, count = self.at, self.word(), 0
        while sign := self.accept("·", "/", "*"):
            if (count := count + 1) > MAX_NESTING:
                raise Unread(f"a product has more factors than the limit of {MAX_NESTING}")
            value = self.node(start, "over" if sign == "/" else "product", "", value, self.word())
        return value

    def word(self) -> Node:
        start, factors = self.at, [self.factor()]
        while self.starts_factor():
            factors.append(self.factor())
        return self.node(start, "word", "", *factors) if factors[1:] else factors[0]

    def starts_factor(self) -> bool:
        text = self.peek()
        if text == "mod" or (text == "|" and (self.in_bars or not self.has_second_bar())):
            return False
        return text[:1].isalnum() or text in _STARTS or text.startswith("\\begin{")

    def has_second_bar(self) -> bool:
        """Without one, a bar is a separator, as in f(c | n, e, s, w)."""
        depths = accumulate(map(step_in, ahead := self.texts[self.at + 1 : self.at + 200]))
        inside = takewhile(lambda pair: pair[1] >= 0, zip(ahead, depths, strict=True))
        return ("|", 0) in inside

    def nested(self, part: Callable[[], Node], **modes: bool) -> Node:
        if (depth := self.depth + 1) > MAX_NESTING // 2:
            raise Unread(f"it is nested deeper than the limit of {MAX_NESTING // 2}")
        before = {key: getattr(self, key) for key in ("depth", *modes)}
        vars(self).update(modes, depth=depth)
        tree = part()
        vars(self).update(before)
        return tree

    def enclosed(self) -> Node:
        opener = self.accept(*_BRACKETS)
        if not opener:
            raise self.unexpected()

        def inside() -> Node:
            tree = _NOTHING if self.peek() == "}" else self.statement()
            if not self.accept(_BRACKETS[opener]):
                raise self.unexpected()
            return tree

        return self.nested(inside, is_grid=False, in_bars=opener == "|", in_condition=True)

    argument = enclosed

    def factor(self) -> Node:
        start, value = self.at, self.atom()
        if self.peek() == "_" and value.kind in ("call", "group"):
            # F(x)_i is one cell of the next configuration.
            whole = re.sub(r"[()\[\]]", "", shown(self.texts[start : self.at]))
            self.at += 1
            value = self.node(start, "name", f"{whole[0]}({whole[1:]})", *self.argument().members)
        if self.texts[self.at : self.at + 4] == ["^", "{", "+", "}"]:
            self.at += 4
            return self.node(start, "operation", "max", value, Node("number", "0"))
        if self.accept("^"):
            return self.node(start, "power", "", value, self.argument())
        return value

    def atom(self) -> Node:
        text = self.peek()
        start = self.at
        if text in _BRACKETS:
            inside = self.enclosed()
            if self.texts[self.at : self.at + 4] == ["_", "{", "+", "}"]:
                self.at += 4
                return self.node(start, "operation", "max", inside, Node("number", "0"))
            if text in _ENCLOSING:
                return self.node(start, "operation", _ENCLOSING[text], inside)
            if text == "\\{" and "|" in self.texts[start : self.at] and inside.signs:
                raise Unread("a set is given by a condition")
            if text == "\\{":
                return self.node(start, "set", "", *inside.members)
            return self.node(start, "group", text, inside)
        if not self.starts_factor():
            raise self.unexpected()
        if text.isdecimal():
            return self.number()
        self.at += 1
        if text.startswith("\\begin{"):
            grid = self.cases if "cases" in text else self.matrix
            return replace(self.nested(grid, is_grid=True, in_condition=True), start=start)
        if text in ("\\frac", "\\binom"):
            kind = ("over", "") if text == "\\frac" else ("operation", "binom")
            return self.node(start, *kind, self.argument(), self.argument())
        if text == "\\underbrace":
            inside = self.argument()
            count = self.argument() if self.accept("_", "^") else _NOTHING
            return self.node(start, "run", "", inside, count)
        if text == "¬":
            return self.node(start, "operation", "¬", self.nested(self.factor))
        if text in ("∑", "∏") or (text in ("min", "max") and self.peek() == "_"):
            return self.big(text, start)
        if text in ("min", "max", "sgn"):
            inside = self.enclosed() if self.peek() in _BRACKETS else self.nested(self.factor)
            return self.node(start, "operation", text, *inside.members)
        if text == "𝟙" or (text == "χ" and self.peek() in ("_", "[")):
            self.accept("_")
            return self.node(start, "group", "[", self.enclosed())
        if text in ACCENTS:
            under = self.argument()
            if text == "\\bar" and self.peek() != "(":
                return self.with_bar(start, under)
            if not under.is_letter:
                raise Unread(f"{text} is read only over one letter")
            text = under.text + ACCENTS[text]
        return self.node(start, "dots", "") if text == DOTS else self.named(start, text)

    def with_bar(self, start: int, under: Node) -> Node:
        """The bar is a function, which the author may define."""
        under = self.named(start, under.text) if under.is_letter else under
        return self.node(start, "call", "", Node("name", "\\bar"), under)

    def number(self) -> Node:
        start, digits = self.at, ""
        while self.peek().isdecimal() or (self.peek() == "." and self.digit_follows(digits)):
            digits += self.texts[self.at]
            self.at += 1
        while (
            re.match(r"\{,\}\d{3}(?!\d)", "".join(self.texts[self.at : self.at + 5]))
            and digits[0] != "0"
        ):
            digits += "".join(self.texts[self.at + 1 : self.at + 4])
            self.at += 4
        if len(digits) > MAX_DIGITS:
            raise Unread(f"a number is longer than the limit of {MAX_DIGITS:,} digits")
        return self.node(start, "number", digits)

    def digit_follows(self, digits: str) -> bool:
        return "." not in digits and "".join(self.texts[self.at + 1 : self.at + 2]).isdecimal()

    def named(self, start: int, text: str) -> Node:
        below, above, power = list[Node](), list[Node](), None
        while mark := self.accept("_", "^", "'"):
            sign = "".join(self.texts[self.at + 1 : self.at + 2])
            if mark == "'":
                text += mark
            elif sign in _MARKS and self.texts[self.at + 2 : self.at + 3] == ["}"]:
                text += sign if sign in "'*" else mark + sign
                self.at += 3
            elif mark == "_":
                below += self.argument().members
            else:
                power = self.argument()
        if power is not None and _is_index(power, below, self.peek()):
            above, power = [power.children[0] if power.kind == "group" else power], None
            text += "^"
        value = self.node(start, "name", text, *below, *above)
        if power is not None:
            return self.node(start, "power", "", value, power)
        return self.called(start, value)

    def called(self, start: int, head: Node) -> Node:
        if "matrix}" in self.peek():
            return self.node(start, "call", "", head, self.atom())
        if self.peek() not in ("(", "["):
            return head
        bracket, opened, inside = self.peek(), self.at, self.enclosed()
        if bracket == "[" and inside.kind not in ("list", "matrix"):
            return self.node(start, "word", "", head, self.node(opened, "group", "[", inside))
        while inside.kind == "group" and inside.children[0].kind in ("list", "matrix"):
            inside = inside.children[0]
        return self.node(start, "call", "", head, *inside.members)

    def big(self, sign: str, start: int) -> Node:
        limits = {"_": _NOTHING, "^": _NOTHING}
        while mark := self.accept("_", "^"):
            limits[mark] = self.argument()
        below = limits["_"].children if limits["_"].kind == "and" else (limits["_"],)
        return self.node(start, "big", sign, self.nested(self.product), limits["^"], *below)

    def matrix(self) -> Node:
        entries, places, x, y = [], [], 0, 0
        while not self.peek().startswith("\\end{"):
            if mark := self.accept("&", ROW_END):
                x, y = (x + 1, y) if mark == "&" else (0, y + 1)
            elif not self.accept("·"):
                entries.append(self.remainder())
                places.append(f"{x},{y}")
        self.at += 1
        return self.node(0, "matrix", " ".join(places), *entries)

    def cases(self) -> Node:
        parts: list[Node] = []
        while not self.peek().startswith("\\end{"):
            value = self.remainder()
            while self.accept(
                ",", ";", "&", ":", *(WORDS + w for w in ("if", "for", "when", ", if"))
            ):
                pass
            ahead = "".join(
                takewhile(
                    lambda t: t != ROW_END and "\\end" not in t, self.texts[self.at : self.at + 6]
                )
            )
            is_default = re.fullmatch(
                rf"\W*{re.escape(WORDS[1:])}\W*(otherwise|else\w*|in (all )?other cases)\W*", ahead
            )
            while is_default and self.peek() != ROW_END and not self.peek().startswith("\\end{"):
                self.at += 1
            parts += [value, Node("and") if is_default else self.statement()]
            while self.accept(",", ";", ".", "&", ROW_END):
                pass
        self.at += 1
        return self.node(0, "cases", "", *parts)


def _is_index(power: Node, below: list[Node], following: str) -> bool:
    """In u_j^{t+1}, f^{(2)} and f^{R}(x,y) a superscript is no power."""
    if power.kind == "group" and power.text == "(":
        return True
    if below:
        return bool(power.names)
    return following == "(" and power.is_letter and not re.fullmatch("[a-z]", power.text)


def _apart(chain: Node) -> Node:
    """`x = 0, y = 1` was taken for one chain, with a list in its middle."""
    parts, sides, signs = [], [chain.children[0]], list[str]()
    for sign, side in zip(chain.signs, chain.children[1:], strict=True):
        signs.append(sign)
        is_range = sign in "≤<" and side.kind == "list" and all(c.is_letter for c in side.children)
        if side.kind == "list" and side is not chain.children[-1] and not is_range:
            parts.append(Node("chain", " ".join(signs), (*sides, side.children[0])))
            rest = side.children[1:]
            sides, signs = [Node("list", "", rest) if rest[1:] else rest[0]], []
        else:
            sides.append(side)
    return replace(chain, kind="and", children=(*parts, Node("chain", " ".join(signs), (*sides,))))
