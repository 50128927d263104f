"""A display cut into its equations and the remarks between them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ncca_prove.manuscript.passages import INTERTEXT, ROW_END, Passage, Row
from ncca_prove.manuscript.tokens import PARAGRAPH, Stream, Token, joined
from ncca_prove.runtime.deadline import check_time

SIGNS = ("+", "-", "−", "–")
DEFINED_AS = ("\\coloneqq", "\\triangleq", "\\equiv", "≡", "\\defeq", "≔")
EQUALS = ("=", *DEFINED_AS)
OPENERS, CLOSERS = ("(", "[", "\\{", "{"), (")", "]", "\\}", "}")

_SPACES = ("&", "\\quad", "\\qquad")
_LAYOUT = re.compile(
    r"\\(left|right|[bB]igg?[lrm]?|displaystyle|textstyle|small|footnotesize|scriptsize|limits"
    r"|nolimits|allowbreak|displaybreak|xspace|ensuremath|lefteqn|shove(left|right)|par|qed"
    r"|qedhere|[ ,;:!]|(begin|end)\{(aligned|gathered|split|multlined)\}"
    r"|end\{(array|alignedat)\})|[ ~]"
)
_WITH_IDLE_ARGUMENT = (
    "\\begin{array}",
    "\\begin{alignedat}",
    "\\hspace",
    "\\phantom",
    "\\hphantom",
)
_TEXT = ("\\text", "\\mbox", "\\textrm", "\\textnormal", "\\textit", "\\hbox", *INTERTEXT)
_REMARK = re.compile(
    r"\(?\s*(for|if|and|or|where|with|by|when|whenever|since|as|then|else|otherwise|so|hence|thus"
    r"|iff|using|from|because|i\.e|that is|provided)\b|[.,;]?$",
    re.IGNORECASE,
)
_CITATION = re.compile(r"[(\[]|[A-Z][a-z]|\\(eq|c|C)?ref")
"""A remark too, if it is set apart."""
_PUNCTUATION = (",", ";", ".", ":")
_STACKED = ("\\stackrel", "\\overset")
_QUANTIFIERS = ("\\forall", "\\exists", "∀", "∃")
_CONTINUING = (*SIGNS, *EQUALS, "\\cdot", "\\times")


@dataclass
class Clause:
    """An equation, or some other mathematics. Layout is gone, except where it may separate."""

    tokens: list[Token] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    """That of each token."""
    is_closed: bool = False
    """By a comma or the like."""

    def add(self, token: Token, row: Row) -> None:
        """At its end."""
        self.tokens.append(token)
        self.rows.append(row)

    @property
    def texts(self) -> list[str]:
        """Without any layout."""
        return [token.text for token in self.tokens if token.text not in (*_SPACES, ROW_END)]

    @property
    def is_equation(self) -> bool:
        """Whether it has an equals sign outside all brackets."""
        return _has_equals(self.tokens)

    def sides(self) -> list["Clause"]:
        """What stands between its equals signs."""
        sides, depth = [Clause()], 0
        for token, row in zip(self.tokens, self.rows, strict=True):
            depth += (token.text in OPENERS) - (token.text in CLOSERS)
            if depth == 0 and token.text in EQUALS:
                sides.append(Clause())
            elif token.text not in (*_SPACES, ROW_END):
                sides[-1].add(token, row)
        return [side for side in sides if side.tokens]


def clauses_of(passage: Passage) -> tuple[list[Clause], list[Token]]:
    """Its mathematics and its remarks. Only layout and punctuation are in neither."""
    check_time()
    clauses, remarks = list[Clause](), list[Token]()
    above: list[Clause] = []
    for row in passage.rows:
        tokens = list(_cleaned(row.tokens, remarks))
        if all(token.text in (*_SPACES, PARAGRAPH) for token in tokens):
            continue
        if clause := _continued(above, tokens):
            clause.add(Token(ROW_END, tokens[0].line), row)
        else:
            clauses.append(clause := Clause())
        above, depth = [clause], _depth(clause.tokens)
        for i, token in enumerate(tokens):
            if depth == 0 and _separates(clause, tokens, i):
                clause.is_closed |= token.text in _PUNCTUATION
                clauses.append(clause := Clause())
                above.append(clause)
                if token.text not in _QUANTIFIERS:
                    continue
            depth += (token.text in OPENERS) - (token.text in CLOSERS)
            clause.add(token, row)
    return [clause for clause in clauses if clause.texts], remarks


def is_tail(passage: Passage) -> bool:
    """Whether it is a display that only adds terms to something before it."""
    first = clauses_of(passage)[0][:1] if passage.is_display else []
    return any(clause.texts[0] in SIGNS and not clause.is_equation for clause in first)


def _cleaned(tokens: list[Token], remarks: list[Token]) -> Iterator[Token]:
    """Remarks are set aside, and leave a PARAGRAPH in their place."""
    stream, last, gap = Stream(tokens), "", ""
    for token in stream:
        text, previous, is_apart = token.text, last, gap in _SPACES
        gap = gap if text == " " else text
        last = last if text in (" ", "{", *_SPACES) else text
        if text in _WITH_IDLE_ARGUMENT:
            stream.accept("*")
            stream.option()
            stream.argument()
        elif text in _TEXT or (text == "{" and stream.peek() == "\\rm"):
            stream.put_back([token] * (text == "{"))
            said = re.sub(r"\\(rm| )", " ", joined(stream.argument())).strip()
            is_term = previous in (*_CONTINUING, "_") or stream.peek() in (*EQUALS, "_")
            is_remark = _REMARK.match(said) or (is_apart and _CITATION.match(said))
            if text in INTERTEXT or (is_remark and not is_term):
                remarks.append(token._replace(text=said))
                yield token._replace(text=PARAGRAPH)
            else:
                # The translation reads one word as a name, and refuses anything else.
                parts = ("{", "\\mathrm", "{", said, "}", "}")
                yield from (token._replace(text=part) for part in parts)
        elif text == ":" and stream.accept("="):
            yield token._replace(text=DEFINED_AS[0])
        elif text == "…" or (text == "." and stream.accept(".") and stream.accept(".")):
            yield token._replace(text="\\dots")
        elif text in _STACKED:
            above, below = joined(stream.argument()), stream.argument()
            yield from [token._replace(text=DEFINED_AS[0])] if "def" in above else below
        elif text in ("\\left", "\\right"):
            stream.accept(".")
        elif text == "{" and stream.accept("}"):
            pass
        elif not _LAYOUT.fullmatch(text):
            yield token


def _continued(above: list[Clause], row: list[Token]) -> Clause | None:
    """The clause of the row above that this row goes on with, across any remark."""
    first = next(token.text for token in row if token.text not in _SPACES)
    written = [clause for clause in above if clause.texts]
    if not written:
        return None
    last, texts = written[-1], written[-1].texts
    if _depth(last.tokens) or texts[-1] in _CONTINUING:
        return last
    if first in _CONTINUING:
        # Of two equations side by side, either could be meant.
        chain, *others = [clause for clause in written if clause.is_equation] or [last]
        is_new = first in SIGNS and (chain.is_closed or _stands_alone(chain, row))
        return None if others or is_new else chain
    # With no operator at the break, one of the two halves is all that can lack an equals sign.
    is_remark = texts[0] in _QUANTIFIERS or "\\in" in texts or first in (*_QUANTIFIERS, PARAGRAPH)
    is_new = last is not above[-1] or is_remark or (last.is_equation and _has_equals(row))
    return None if is_new else last


def _stands_alone(above: Clause, row: list[Token]) -> bool:
    """Whether a row that starts with a sign is an equation, by its alignment or its number."""
    is_aligned = re.match(r"[^&=]+(&=|=&)", joined(row))
    return above.is_equation and _has_equals(row) and bool(is_aligned or above.rows[-1].is_numbered)


def _separates(clause: Clause, row: list[Token], i: int) -> bool:
    text = row[i].text
    is_decimal = text in ".," and 0 < i < len(row) - 1 and joined(row[i - 1 : i + 2 : 2]).isdigit()
    if text in (*_PUNCTUATION, PARAGRAPH, *_QUANTIFIERS):
        return not is_decimal
    if text not in _SPACES or not (texts := clause.texts) or texts[-1] in _CONTINUING:
        return False
    following = next((token.text for token in row[i:] if token.text not in _SPACES), "=")
    return following not in _CONTINUING and (clause.is_equation or "\\in" in texts)


def _depth(tokens: list[Token]) -> int:
    return sum((token.text in OPENERS) - (token.text in CLOSERS) for token in tokens)


def _has_equals(tokens: list[Token]) -> bool:
    depth = 0
    for token in tokens:
        depth += (token.text in OPENERS) - (token.text in CLOSERS)
        if depth <= 0 and token.text in EQUALS:
            return True
    return False
