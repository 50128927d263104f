"""A manuscript as a run of sentences and tables, with the starts and ends of what holds them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

from ncca_prove.manuscript.tex.displays import Formula, Row, cut
from ncca_prove.manuscript.tex.symbols import RELATIONS, ROW_END, cleaned
from ncca_prove.manuscript.tex.tokens import (
    DIRECTIVE,
    END_IF,
    PARAGRAPH,
    UNDECIDED_IF,
    UNREAD,
    Stream,
    Token,
    joined,
)
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.limits import MAX_NESTING

FORMULA, ITEM, FOOTNOTE = "¤", "•", "†"
"""In a sentence's text, these stand for a formula, and for the start of an item or a footnote."""

_ONE_NUMBER = ("equation", "multline", "dmath")
_NUMBERED_ROWS = ("align", "eqnarray", "gather", "flalign", "alignat", "xalignat", "IEEEeqnarray")
_DISPLAYS = {"\\[": "\\]", "$$": "$$"} | {
    f"\\begin{{{name}{star}}}": f"\\end{{{name}{star}}}"
    for name in (*_ONE_NUMBER, *_NUMBERED_ROWS, "displaymath")
    for star in ("", "*")
}
_INLINE = {"$": "$", "\\(": "\\)", "\\begin{math}": "\\end{math}"}
_KINDS = {
    "result": r"th(eore)?m|theo|lem|prop|cor|claim|fact|obs|conj|satz",
    "proof": r"proof|pf|solution",
    "definition": r"def|notation",
    "assumption": r"assum|hypoth|axiom|cond|conv",
    "example": r"ex|rem|note|problem|quest",
    "list": r"enum|item|descr|compact",
    "float": r"table|figure",
    "abstract": r"abstract",
}
_TABLES = re.compile(r"\\begin\{(tabular[*x]?|longtable)\}")
_SILENT = re.compile(
    r"\\(author|address|affiliation|institute|date|thanks|email|keywords|includegraphics|usepackage"
    r"|documentclass|bibliography(style)?|[hv]space|color|textcolor|pacs|index|theoremstyle)"
)
_OTHER_NUMBERING = r"\\(numberwithin|counterwithin|setcounter|chapter|appendix)|\\begin\{subeq.*"
_OTHER_INPUTS = re.compile(r"\\((sub)?(import|inputfrom|includefrom)|InputIfFileExists)")
_STRAY = re.compile(
    r"\([^(),]{0,20}[A-Za-z],[^()]{0,80}\)[^.(]{0,80}=|[A-Za-z]\(\d[\d, ]{2,40}\) *="
)
"""An equation outside any mathematics that we know."""
_SENTENCE_END = re.compile(
    r"(?<!\b[Ff]ig)(?<!\b[Ee]q)(?<!\b[Ee]qs)(?<!\b[Rr]ef)(?<!\bi\.e)(?<!\be\.g)(?<!\bal)(?<!\bcf)"
    r"(?<!\bresp)(?<!\b[Nn]o)(?<!\b[Ss]ec)(?<!\b[A-Z])[.?!]\)?(?= +(?![ .]"
    r"|Here ¤ (?:is|denotes)|Here ¤[.,]|here\b|where\b|with\b))"
    r"|\n"
)


@dataclass
class Sentence:
    """Prose with a mark for each formula. A formula that is one number is written out."""

    text: str = ""
    formulas: dict[int, Formula] = field(default_factory=dict)
    """By their places in the text."""
    comments: dict[int, list[Token]] = field(default_factory=dict)
    lines: list[int] = field(default_factory=list)
    """That of each character."""
    labels: dict[int, str] = field(default_factory=dict)
    """Those that it refers to."""

    def part(self, start: int, end: int) -> "Sentence":
        places = range(start, end)
        return Sentence(
            self.text[start:end],
            {at - start: self.formulas[at] for at in places if at in self.formulas},
            {at - start: self.comments[at] for at in places if at in self.comments},
            self.lines[start:end],
            {at - start: self.labels[at] for at in places if at in self.labels},
        )

    def quote(self, start: int = 0, end: int | None = None) -> str:
        """With its formulas written out."""
        places = range(len(self.text))[start:end]
        said = "".join(str(self.formulas.get(at, self.text[at])) for at in places)
        return re.sub(r" (?=[,.;)])", "", " ".join(re.sub("[‹›•†]", "", said).split())).strip(
            ",;: "
        )

    def add(self, piece: "Formula | str", line: int) -> None:
        if isinstance(piece, Formula):
            self.formulas[len(self.lines)], line = piece, piece.tokens[0].line
        self.lines += [line] * (len(piece) if isinstance(piece, str) else 1)


class Table(NamedTuple):
    """Cells that are not yet known to be mathematics, so as cleaned tokens."""

    rows: list[list[list[Token]]]
    line: int


class Mark(NamedTuple):
    """`begin` or `end` of a kind of environment, `paragraph`, `section`, `subsection`, `unread`."""

    what: str
    text: str = ""
    line: int = 0
    label: str = ""


Event: TypeAlias = Sentence | Table | Mark


def outline(tokens: Iterable[Token]) -> list[Event]:
    """From the title to `\\end{document}`, or the whole of a fragment."""
    reader, stream = _Outline(), Stream(tokens)
    for token in stream:
        if token.text in ("\\end{document}", "\\begin{thebibliography}"):
            if token.text != "\\end{document}":
                list(_inside(token, "\\end{thebibliography}", stream))
            elif all(kind != "conditional" for kind, _ in reader.open):
                break
        else:
            reader.take(token, stream)
    reader.flush()
    return _with_floats_in_place(reader.events)


def _with_floats_in_place(events: list[Event]) -> list[Event]:
    """A table goes after the first sentence of its section that refers to it."""
    first: dict[tuple[int, str], int] = {}
    sections = list(accumulate(event == Mark("section") for event in events))
    for i, event in enumerate(events):
        for label in event.labels.values() if isinstance(event, Sentence) else ():
            first.setdefault((sections[i], label), i)
    places, place = [], None
    for i, event in enumerate(events):
        if isinstance(event, Mark) and event[:2] == ("begin", "float"):
            place = first.get((sections[i], event.label))
        places.append((i if place is None else place, place is not None, i))
        place = None if event == Mark("end", "float") else place
    return [events[i] for *_, i in sorted(places)]


def _inside(opener: Token, closer: str, stream: Stream) -> Iterator[Token]:
    depth = 0
    for token in stream:
        if depth <= 0 and (token.text == closer or (token.text, closer) == ("$$", "$")):
            # In `$a$$b$`, one dollar closes and one opens.
            stream.put_back([token._replace(text="$")] * (token.text != closer))
            return
        if token.text == PARAGRAPH and opener.text == "$":
            break
        depth += token.text in ("{", opener.text) and token.text != "$"
        depth -= token.text in ("}", closer) and token.text != "$"
        yield token
    raise InputError(f"{opener.text} is never closed by {closer}", line=opener.line)


class _Outline:
    def __init__(self) -> None:
        self.events: list[Event] = []
        self.block, self.pieces = Sentence(), list[str]()
        """The text since the last break."""
        self.open: list[tuple[str, int]] = []
        """Each environment's kind, and where its start is among the events."""
        self.titles: dict[str, str] = {}
        self.count: int | None = 0
        """Of numbered equations, or None once they are numbered in some other way."""
        self.displays = 0
        self.depth = 0
        """Of headings and captions inside one another."""
        self.last = "."
        """The last character that was no space."""
        self.is_after_display = False

    def take(self, token: Token, stream: Stream) -> None:
        text = token.text
        if len(text) == 1 and text != "$":
            if text not in "{}":
                self.write({"~": " ", FORMULA: " "}.get(text, text), token.line)
            return
        if self.depth + len(self.open) > MAX_NESTING:
            cause = f"environments are nested deeper than the limit of {MAX_NESTING}"
            raise InputError(cause, line=token.line)
        if re.fullmatch(_OTHER_NUMBERING, text):
            self.count = None
        if text in _DISPLAYS or text in _INLINE:
            self.mathematics(token, list(_inside(token, (_DISPLAYS | _INLINE)[text], stream)))
        elif text == "\\ensuremath":
            self.mathematics(token, stream.argument())
        elif text.startswith(DIRECTIVE):
            self.comment(token)
        elif text.startswith(UNREAD):
            self.events.append(Mark("unread", text.removeprefix(UNREAD), token.line))
            self.count = None if self.open and "file" in text else self.count
        elif _TABLES.fullmatch(text):
            inside = Stream(_inside(token, text.replace("begin", "end"), stream))
            inside.option()
            for _ in range(1 + (text[-2] in "*x")):
                inside.argument()
            self.table(list(inside), token.line)
        elif text.startswith("\\begin{") or text == UNDECIDED_IF:
            self.begin(token, stream)
        elif text.startswith("\\end{") or (text == END_IF and self.open):
            self.end()
        elif text == PARAGRAPH:
            ahead = stream.peek()
            goes_on = ahead in _DISPLAYS or ahead[:1].islower() or "begin{enum" in ahead
            if self.last in ".?!" or not goes_on:
                self.mark(Mark("paragraph"))
        else:
            self.command(token, stream)

    def command(self, token: Token, stream: Stream) -> None:
        text = token.text
        if text == "\\newtheorem":
            stream.accept("*")
            name, _ = joined(stream.argument()), stream.option()
            self.titles[name], _ = joined(stream.argument()), stream.option()
        elif text == "\\label":
            label = joined(stream.argument())
            at = max((at for _, at in self.open), default=-1)
            if at >= 0 and isinstance(mark := self.events[at], Mark) and not mark.label:
                self.events[at] = mark._replace(label=label)
        elif re.fullmatch(r"\\(\w*ref|cite\w*)", text) or _SILENT.fullmatch(text):
            stream.accept("*")
            aside, label = joined(stream.option() or []), joined(stream.argument())
            if re.search(r"\)\s*=", aside + label):
                self.events.append(Mark("unread", f"a formula in {text} is not read", token.line))
            if text.endswith("ref"):
                self.block.labels[len(self.block.lines)] = label
            self.write("[cite]" if "cite" in text else "[ref]" * text.endswith("ref"), token.line)
        elif re.fullmatch(r"\\((sub)*section|chapter|title|paragraph)", text):
            stream.accept("*")
            stream.option()
            level = "subsection" if "sub" in text or "para" in text else text[1:]
            self.mark(Mark("section" if level == "chapter" else level))
            self.within(stream.argument())
            self.mark(Mark("headed"))
        elif _OTHER_INPUTS.fullmatch(text):
            self.events.append(Mark("unread", f"the file under {text} is not read", token.line))
        elif text == "\\footnote":
            self.write(f" {FOOTNOTE} ", token.line)
        elif text == "\\caption":
            self.caption(stream)
        elif text in ("\\emph", "\\textit", "\\textbf"):
            marks = token._replace(text="‹"), token._replace(text="›")
            stream.put_back([marks[0], *stream.argument(), marks[1]])
        elif text == "\\item":
            tag = stream.option() or []
            self.write(f" {ITEM} ", token.line)
            stream.put_back(tag if "$" in joined(tag) or len(tag) > 6 else [])
        elif text in ("\\dots", "\\ldots"):
            self.write("…", token.line)
        elif text == "\\," and self.last.isdigit() and stream.peek().isdigit():
            pass  # As in 1\,327.
        elif text not in ("\\'", '\\"', "\\`", "\\-"):
            self.write(" ", token.line)

    def within(self, tokens: list[Token]) -> None:
        self.depth += 1
        for token in (stream := Stream(tokens)):
            self.take(token, stream)
        self.depth -= 1

    def caption(self, stream: Stream) -> None:
        """It comes before its table, wherever it is printed."""
        self.flush()
        stream.option()
        count = len(self.events)
        self.within(stream.argument())
        self.flush()
        at = next((at + 1 for kind, at in reversed(self.open) if kind == "float"), count)
        self.events[at:] = self.events[count:] + self.events[at:count]

    def begin(self, token: Token, stream: Stream) -> None:
        name = token.text[7:].rstrip("*}?")
        title = self.titles.get(name, name)
        kinds = (
            k for k, pattern in _KINDS.items() for n in (title, name) if re.match(pattern, n, re.I)
        )
        kind = "conditional" if token.text == UNDECIDED_IF else next(kinds, "")
        if name == "document":
            self.mark(Mark("section"))
            self.mark(Mark("headed"))
        # A list that its sentence leads into is part of that sentence.
        is_inline = not kind or (kind == "list" and (self.last not in ".?!" or self.is_leading()))
        if not is_inline:
            self.mark(Mark("begin", kind, token.line))
        self.open.append(("inline " + kind, -1) if is_inline else (kind, len(self.events) - 1))
        if (option := stream.option() if kind else None) and kind in ("result", "example", "proof"):
            # A title may say which rule is meant, but asserts nothing.
            self.within([t for t in option if kind == "example"])
            if kind != "example" and re.search(r"\)\s*=", joined(option)):
                self.events.append(Mark("unread", "a formula in a title is not read", token.line))
            self.flush()

    def is_leading(self) -> bool:
        """Whether the last sentence, though it has ended, speaks of what follows."""
        if is_leading := bool(
            re.search(r"(following|these hold)[^.]*\.\s*$", "".join(self.pieces[-80:]))
        ):
            at = max(i for i in range(-min(len(self.pieces), 80), 0) if "." in self.pieces[i])
            self.pieces[at] = self.pieces[at].replace(".", ":")
        return is_leading

    def end(self) -> None:
        kind, at = self.open.pop() if self.open else ("", -1)
        if at >= 0:
            self.mark(Mark("end", kind))
        elif kind == "inline list":
            self.write("\n" * (self.last in ".;"), 0)

    def write(self, text: str, line: int) -> None:
        if text.isspace() and text != "\n" and self.pieces[-1:] == [" "]:
            return
        if self.is_after_display and text.strip():
            # A capital after a display starts a sentence, whether or not a full stop came before.
            self.is_after_display = False
            if text.isupper() and self.last != ".":
                self.write(". ", line)
        self.last = text.strip("‹› \n")[-1:] or self.last
        is_held = text in ".?!" and any(kind == "inline list" for kind, _ in self.open[-3:])
        self.pieces.append(";" if is_held and text else text)
        self.block.add(text, line)

    def comment(self, token: Token) -> None:
        is_request = re.match(r"(?i)\s*(skip|check|assume)", token.text.removeprefix(DIRECTIVE))
        if not is_request and any(formula.display for formula in self.block.formulas.values()):
            self.flush()  # A setting holds from its place on.
        self.block.comments.setdefault(len(self.block.lines), []).append(token)
        self.pieces.append(" ")
        self.block.add(" ", token.line)

    def mark(self, mark: Mark) -> None:
        self.flush()
        self.events.append(mark)

    def flush(self) -> None:
        block = self.block
        block.text = "".join(self.pieces)
        for stray in _STRAY.finditer(block.text):
            reason = "it is in an environment that is not read"
            self.events.append(Mark("unread", reason, block.lines[stray.start()]))
        ends = [0, *(end.end() for end in _SENTENCE_END.finditer(block.text)), len(block.text)]
        sentences = (block.part(*span) for span in pairwise(ends))
        self.events += [each for each in sentences if each.text.strip() or each.comments]
        self.block, self.pieces, self.last = Sentence(), [], "."

    def table(self, tokens: list[Token], line: int) -> None:
        rows: list[list[list[Token]]] = [[[]]]
        for token in cleaned(_as_mathematics(tokens)):
            if token.text == ROW_END:
                rows.append([[]])
            elif token.text == "&":
                rows[-1].append([])
            else:
                rows[-1][-1].append(token)
        self.mark(Mark("table"))
        self.events[-1] = Table([row for row in rows if any(row)], line)

    def mathematics(self, opener: Token, tokens: list[Token]) -> None:
        check_time()
        for token in tokens:
            if token.text.startswith(DIRECTIVE):
                self.comment(token)
        tokens = [token for token in tokens if not token.text.startswith("%")]
        said = joined(tokens)
        if number := re.fullmatch(r"\s*(\d+(?:(?:\{,\}|\\,)\d{3})*)\s*([.,]?)\s*", said):
            self.write(re.sub(r"\D", "", number[1]) + number[2], opener.line)
            return
        is_display = opener.text in _DISPLAYS
        self.displays += is_display
        rows = self.rows(opener.text, tokens) if is_display else [Row(tokens)]
        is_array = re.fullmatch(r"\s*\\begin\{array\}\s*\{.*&.*\\end\{array\}[\s.,]*", said)
        is_ruled = re.search(r"\\hline|\\midrule|\{array\}\s*\{[lcr ]+\|[^&=]*&(?!\s*=)", said)
        if is_array and (is_ruled or all(t.text not in RELATIONS for t in cleaned(tokens))):
            inside = [token for token in rows[0].tokens if token.text != "\\end{array}"]
            start = next((i + 1 for i, token in enumerate(inside) if token.text == "}"), 0)
            dollar = opener._replace(text="$")
            self.table([dollar, *inside[start:], dollar], opener.line)
            return
        self.is_after_display = False
        for piece in cut(rows, self.displays * is_display):
            if isinstance(piece, Formula):
                if (
                    is_display
                    and self.last == FORMULA
                    and piece.texts[0] in "+-"
                    and not piece.is_relation
                ):
                    next(
                        reversed(self.block.formulas.values())
                    ).fault = "it seems to go on in the next display"
                self.pieces.append(FORMULA)
                self.block.add(piece, opener.line)
                self.last = FORMULA
            else:
                for each in f" {piece} " if is_display or piece.strip(",.") else piece:
                    self.write(each, opener.line)
        self.is_after_display = is_display

    def rows(self, opener: str, tokens: list[Token]) -> list[Row]:
        """A display with one number is one row, whatever its layout."""
        name = opener.removeprefix("\\begin{").removesuffix("}")
        has_many = name.rstrip("*") in _NUMBERED_ROWS
        is_numbered = name in (*_ONE_NUMBER, *_NUMBERED_ROWS)
        stream, rows = Stream([*tokens, Token("\\last", 0)]), [Row()]
        if name.startswith(("alignat", "xalignat", "IEEE")):
            stream.argument()
        depth, tag, is_counted = 0, "", is_numbered
        for token in stream:
            text, row = token.text, rows[-1]
            depth += text.startswith(("{", "\\begin{")) - text.startswith(("}", "\\end{"))
            if text.endswith("intertext") and has_many and not depth and _is_filled(row):
                stream.put_back([token._replace(text=ROW_END), token])
            elif text == "\\label":
                row.label = joined(stream.argument())
            elif text in ("\\tag", "\\nonumber", "\\notag"):
                stream.accept("*")
                tag, is_counted = joined(stream.argument()) if text == "\\tag" else tag, False
            elif text == "\\last" or (text == ROW_END and has_many and depth == 0):
                if is_counted and self.count is not None and _is_filled(row):
                    self.count += 1
                    tag = str(self.count)
                row.number, row.is_numbered = tag, has_many and (is_counted or bool(tag))
                tag, is_counted = "", is_numbered
                rows.append(Row([token] * (text == ROW_END)))
            else:
                row.tokens.append(token)
        return rows


def _is_filled(row: Row) -> bool:
    return any(token.text not in (" ", ROW_END) for token in row.tokens)


def _as_mathematics(tokens: list[Token]) -> Iterator[Token]:
    """The cells of a table, with what is outside dollars as text, unless it is a number."""
    stream, words, is_formula = Stream([*tokens, Token(ROW_END, 0)]), list[Token](), False
    for token in stream:
        if token.text == "\\multicolumn":
            span, _, inside = joined(stream.argument()), stream.argument(), stream.argument()
            more = min(int(span), 100) - 1 if span.isdecimal() else 0
            stream.put_back([*inside, *[token._replace(text="&")] * more])
        elif token.text in ("\\cline", "\\cmidrule", "\\caption", "\\label"):
            while stream.peek() not in ("{", ""):
                stream.argument()
            stream.argument()
        elif token.text in ("$", "\\(", "\\)", "&", ROW_END):
            said = re.sub(r"\\[A-Za-z]+", "", joined(words))
            if re.search("[A-Za-z]{2}", said):
                kept = [t for t in words if t.text not in "{}" and not t.text.startswith("\\")]
                words = [token._replace(text=t) for t in ("\\text", "{", " ")] + kept
                words.append(token._replace(text="}"))
            yield from words
            words = []
            is_formula ^= token.text not in ("&", ROW_END)
            yield from [token] * (token.text in ("&", ROW_END))
        elif is_formula:
            yield token
        else:
            words.append(token)
