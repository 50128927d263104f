"""A display, or mathematics in running text, cut into its formulas and the words between them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from ncca_prove.manuscript.tex.parser import parse
from ncca_prove.manuscript.tex.symbols import (
    CONNECTIVES,
    DOTS,
    EQUALS,
    GAP,
    OPERATORS,
    RELATIONS,
    ROW_END,
    WORDS,
    cleaned,
    shown,
    step_in,
)
from ncca_prove.manuscript.tex.tokens import Token, joined
from ncca_prove.manuscript.tex.tree import Node, Unread
from ncca_prove.runtime.errors import quoted

_ROWS = re.compile(r"\\begin\{(aligned(at)?|gathered|split|multlined|array|[dr]?cases)\}")
_OPERATING = re.compile(r"\W*(plus|minus|times|mod|up to|more|less|approx|on average|roughly)")
_LABEL = re.compile(rf"\(([A-Z]?[\d.]+[a-z']?|[A-Z]+|[a-d]|[ivx]+|\W+|\\\w+)\)|{DOTS}")
"""What may stand beside an equation and add nothing to it."""
_QUANTIFIERS = {"∀": "for all", "∃": "there is"}
_CONTINUING = (*OPERATORS, *RELATIONS, *CONNECTIVES)
_PUNCTUATION = (",", ";", ".", ":")


@dataclass
class Row:
    """One row of a display."""

    tokens: list[Token] = field(default_factory=list)
    label: str = ""
    number: str = ""
    """As printed, where that can be told."""
    is_numbered: bool = False
    """Whether it has a number to itself."""


@dataclass(eq=False)
class Formula:
    """A relation, a chain of them, or an expression."""

    tokens: list[Token]
    rows: list[Row] = field(default_factory=list)
    """That of each token."""
    display: int = 0
    """The same for the formulas of one display, and 0 in running text."""
    warnings: list[str] = field(default_factory=list)
    fault: str = ""
    """Why it has no tree."""

    @property
    def texts(self) -> list[str]:
        return [token.text for token in self.tokens]

    @property
    def is_relation(self) -> bool:
        return any(token.text in RELATIONS for token in self.tokens)

    @cached_property
    def tree(self) -> Node | None:
        try:
            return None if self.fault else parse(self.texts)
        except Unread as error:
            self.fault = f"it cannot be read: {error}"
            return None

    def __str__(self) -> str:
        return shown(self.texts)

    def joined_with(self, sign: str, other: "Formula") -> "Formula":
        """As for "A equals B"."""
        link, rows = self.tokens[-1]._replace(text=sign), [*self.rows, *other.rows[:1], *other.rows]
        warnings = self.warnings + other.warnings
        return Formula([*self.tokens, link, *other.tokens], rows, self.display, warnings)


@dataclass
class _Segment:
    gaps: list[str]
    """The punctuation, layout and words before it."""
    tokens: list[Token] = field(default_factory=list)
    row: Row = field(default_factory=Row)

    @property
    def signs(self) -> list[str]:
        return _outermost(self.tokens, RELATIONS)


def cut(rows: list[Row], display: int = 0) -> list[Formula | str]:
    """Nothing is lost but layout."""
    pieces: list[Formula | str] = []
    last: Formula | None = None
    mains: list[Formula] = []
    """The equations of the latest row that has any, which the next row may go on with."""
    is_related = is_new_row = False
    segments = list(_segments(rows))
    for segment, ahead in zip(segments, [*segments[1:], _Segment([])], strict=True):
        words = [gap.removeprefix(WORDS) for gap in segment.gaps if gap.startswith(WORDS)]
        marks = [gap for gap in segment.gaps if gap in _PUNCTUATION]
        said = " ".join(g.removeprefix(WORDS) for g in segment.gaps if g not in ("&", GAP, ROW_END))
        tokens, is_new_row = segment.tokens, is_new_row or ROW_END in segment.gaps
        is_apart = (
            marks or not words or ROW_END in segment.gaps[:1] or not _OPERATING.match(words[0])
        )
        if last and not is_apart:
            last.fault = f"the words {quoted(words[0], 30)} stand in it"
        if not tokens:
            pieces.append(said)
            continue
        first, target = tokens[0].text, None
        if last and not marks and not words and last.tokens[-1].text in _CONTINUING:
            target, tokens = last, _without_repeat(last, segment)
        elif last and first in _CONTINUING and not _stands_alone(segment, ahead, last, marks):
            target = last if not mains or ROW_END not in segment.gaps else mains[0]
            target = None if len(mains) > 1 and ROW_END in segment.gaps else target
            pieces += words
        elif last and not words and _is_same(last, is_related, segment, ahead, marks):
            target, tokens = last, [tokens[0]._replace(text=mark) for mark in marks] + tokens
        if target is None:
            pieces += [said or ", " * bool(last), target := Formula([], [], display)]
            is_related = False
        if {*segment.signs} & {*EQUALS} and target not in mains[-2:] and not (words and mains):
            mains, is_new_row = [target] if is_new_row else [*mains, target], False
        target.tokens += tokens
        target.rows += [segment.row] * len(tokens)
        last, is_related = target, is_related or bool(segment.signs)
    for formula in pieces:
        if isinstance(formula, Formula):
            _trim(formula)
    _account_for_terms(pieces)
    return pieces


def _account_for_terms(pieces: list[Formula | str]) -> None:
    """A term beside a relation, with no word between them, may be a part of it."""
    for left, said, right in zip(pieces, pieces[1:], pieces[2:], strict=False):
        if not isinstance(left, Formula) or not isinstance(right, Formula):
            continue
        if left.is_relation != right.is_relation and not str(said).strip(" ,;"):
            relation, term = (left, right) if left.is_relation else (right, left)
            if not _LABEL.fullmatch("".join(term.texts)):
                relation.fault = f"{quoted(str(term), 30)} stands beside it, and is not read"


def _trim(formula: Formula) -> None:
    tokens = formula.tokens
    while len(tokens) > 1 and tokens[0].text in CONNECTIVES:
        del tokens[0], formula.rows[0]
    while formula.display and len(tokens) > 1 and tokens[-1].text in ("+", "-", "="):
        formula.rows.pop()
        formula.warnings.append(f"the stray {tokens.pop().text} at its end was ignored")


def _without_repeat(last: Formula, segment: _Segment) -> list[Token]:
    """Some authors repeat an operator on both sides of a line break."""
    sign = segment.tokens[0].text
    if ROW_END not in segment.gaps or sign != last.tokens[-1].text:
        return segment.tokens
    last.warnings += ["the minus on both sides of a line break was read as one"] * (sign == "-")
    return segment.tokens[1:]


def _stands_alone(segment: _Segment, ahead: _Segment, last: Formula, marks: list[str]) -> bool:
    """Whether what starts with a sign is an equation, by its punctuation, alignment or number."""
    if segment.tokens[0].text not in ("+", "-") or marks:
        return bool(marks) and segment.tokens[0].text not in (*EQUALS, *CONNECTIVES)
    if segment.gaps[-1].startswith(WORDS):
        return True
    is_aligned = ahead.gaps[:1] == ["&"] and "=" in joined(segment.tokens[-1:] + ahead.tokens[:1])
    has_own = "&" not in segment.gaps and is_aligned
    return last.is_relation and (has_own or (bool(segment.signs) and last.rows[-1].is_numbered))


def _is_same(
    last: Formula, is_related: bool, segment: _Segment, ahead: _Segment, marks: list[str]
) -> bool:
    """Whether a segment that starts with no operator belongs to the formula before it."""
    first = segment.tokens[0].text
    leads_on = not segment.signs and joined(ahead.tokens[:1]) in (*RELATIONS, *OPERATORS)
    is_relation = bool(segment.signs) or leads_on
    if not marks:
        # With no operator at a line break, one of the two halves is all that can lack a relation.
        is_layout = ROW_END in segment.gaps or not is_related
        is_related |= ROW_END in segment.gaps and "," in last.texts and "(" not in last.texts
        is_label = first == "(" and GAP in segment.gaps
        return is_layout and not is_label and not (is_related and is_relation)
    if marks == [":"]:
        return not is_related and "→" in segment.signs
    if marks != [","] or ROW_END in segment.gaps:
        return False
    if not is_related:  # As in x, y ∈ Q.
        return "(" not in last.texts or not {*segment.signs} & {*EQUALS}
    if segment.gaps != [","]:
        return False
    if last.tokens[-1].text.isdigit() and first.isdigit() and not segment.signs:
        return True  # A list of values, or a decimal comma.
    ends = [token.text for token in (*last.tokens[-2:], *segment.tokens[:2])]
    is_range = re.fullmatch(r"[≤<]\w\w[≤<,]?", "".join(ends)) and not ends[1].isdigit()
    return bool(is_range) or (not is_relation and DOTS in (first, ends[1]))


def _segments(rows: list[Row]) -> Iterator[_Segment]:
    segment, depth = _Segment([]), 0
    for row in rows:
        tokens = _unwrapped(list(cleaned(row.tokens)))
        for i, token in enumerate([*tokens, Token(ROW_END, 0)]):
            text = token.text
            text = WORDS + _QUANTIFIERS[text] if text in _QUANTIFIERS else text
            is_point = text == "." and joined(tokens[max(i - 1, 0) : i + 2 : 2])[1:].isdigit()
            is_gap = text in ("&", GAP, ROW_END, *_PUNCTUATION) or text.startswith(WORDS)
            if depth <= 0 and is_gap and not is_point:
                if segment.tokens:
                    yield segment
                    segment, depth = _Segment([]), 0
                segment.gaps.append(text)
            elif token.line:
                depth += step_in(text)
                segment.row = segment.row if segment.tokens else row
                segment.tokens.append(token)
    yield segment


def _unwrapped(tokens: list[Token]) -> list[Token]:
    """Without the environments that only lay out rows, or the brace beside a system."""
    kept: list[Token] = []
    is_layout: list[bool] = []
    for token in tokens:
        if token.text.startswith("\\begin{"):
            before = [t.text for t in kept[-2:]]
            is_system = before[-1:] == ["\\{"]
            lead = "".join(before[:-1][-1:] if is_system else before[-1:])
            is_first = lead in ("", ROW_END, "&", GAP, *_PUNCTUATION) or lead.startswith(WORDS)
            is_plain = not is_system and not re.search("array|cases", token.text)
            is_layout.append(bool(_ROWS.fullmatch(token.text)) and (is_first or is_plain))
            if is_layout[-1]:
                del kept[len(kept) - is_system :]
                continue
            if is_system and "array" in token.text:
                kept[-1] = token._replace(text="\\begin{cases}")
                continue
        elif token.text.startswith("\\end{") and is_layout and is_layout.pop():
            continue
        kept.append(token)
    is_closed = kept and kept[-1].text == "\\}" and sum(step_in(t.text) for t in kept) < 0
    return kept[:-1] if is_closed else _without_brackets(kept)


def _without_brackets(tokens: list[Token]) -> list[Token]:
    """A side condition in brackets, as in `\\quad (x \\ne 0)`, is a formula like any other."""
    kept, starts = list(tokens), list[int]()
    for i, token in enumerate(tokens):
        if token.text == "(":
            starts.append(i)
        elif token.text == ")" and starts and (start := starts.pop()) >= 0 and not starts:
            is_apart = start == 0 or tokens[start - 1].text in (GAP, "&", ",")
            is_last = joined(tokens[i + 1 : i + 2]) in ("", GAP, ROW_END, *_PUNCTUATION)
            inside = tokens[start + 1 : i]
            has_words = any(t.text.startswith(WORDS) for t in inside)
            if (is_apart or has_words) and is_last and (has_words or _outermost(inside, RELATIONS)):
                kept[start] = kept[i] = token._replace(text=GAP)
    return kept


def _outermost(tokens: list[Token], texts: tuple[str, ...]) -> list[str]:
    found, depth = [], 0
    for token in tokens:
        depth += step_in(token.text)
        found += [token.text] * (depth <= 0 and token.text in texts)
    return found
