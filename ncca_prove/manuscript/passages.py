"""The mathematics in a manuscript, each piece with the prose and the environments around it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate

from ncca_prove.manuscript.tokens import (
    DIRECTIVE,
    END_IF,
    HIDDEN,
    PARAGRAPH,
    UNDECIDED_IF,
    Stream,
    Token,
    expanded_tokens,
    joined,
)
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError
from ncca_prove.script.statements import Skipped

ROW_END = "\\\\"
INTERTEXT = ("\\intertext", "\\shortintertext")
DISPLAY = "\N{OBJECT REPLACEMENT CHARACTER}"
"""Stands for a display in the prose."""
RESULTS = re.compile(r"th(eore)?m|theo|lem|prop|cor|claim|fact", re.IGNORECASE)
"""The environments that state one."""

_ONE_NUMBER = ("equation", "multline", "dmath")
_NUMBERED_ROWS = ("align", "eqnarray", "gather", "flalign", "alignat", "xalignat", "IEEEeqnarray")
_DISPLAYS = {"\\[": "\\]", "$$": "$$"} | {
    f"\\begin{{{name}{star}}}": f"\\end{{{name}{star}}}"
    for name in (*_ONE_NUMBER, *_NUMBERED_ROWS, "displaymath")
    for star in ("", "*")
}
_INLINE = {"$": "$", "\\(": "\\)", "\\begin{math}": "\\end{math}"}
_REFERENCES = ("\\ref", "\\eqref", "\\cref", "\\Cref", "\\cite", "\\url")
_SYSTEM = re.compile(
    r"[^=]*?(?P<left>\\left ?(\\\{|\.)(?= ?\\begin)|\\begin\{cases\})"
    r".*(?P<right>\\right ?(\.|\\\})|\\end\{cases\})[^=]*"
)
_OTHER_NUMBERING = r"\\(numberwithin|counterwithin|setcounter|chapter|appendix)|\\begin\{subeq.*"


@dataclass
class Row:
    """One row of a display."""

    tokens: list[Token] = field(default_factory=list)
    label: str = ""
    number: str = ""
    """As printed, where that can be told."""
    is_numbered: bool = False
    """Whether it has a number to itself."""


@dataclass
class Passage:
    """A display, or a formula in running text."""

    line: int
    rows: list[Row]
    is_display: bool
    start: int
    end: int
    """Its place in the manuscript's prose."""
    scope: int
    """Where its paragraph starts, or the result that it states or proves."""
    headings: tuple[int, ...]
    """Where the titles of its section and subsection start."""
    environments: tuple[str, ...]
    """The names of those that it stands in, the outermost first."""
    owner: str
    """The label of the lemma or theorem that it stands in."""
    directives: list[Token]
    """The comments meant for us since the last display, those inside it included."""


@dataclass
class Manuscript:
    """Prose with its inline formulas between dollars, and with DISPLAY for each display."""

    prose: str
    passages: list[Passage]
    skipped: list[Skipped]
    statements: dict[int, int]
    """Where each theorem or lemma starts in the prose, and where it ends."""
    inputs: list[str]


def read_passages(source: str) -> Manuscript:
    """From `\\begin{document}` to its end, or the whole of a fragment."""
    reader = _Reader()
    stream = Stream(_with_variants_apart([_thawed(token) for token in expanded_tokens(source)]))
    for token in stream:
        if token.text == "\\end{document}":
            break
        check_time()
        reader.take(token, stream)
    for unused in reader.directives:
        reader.skipped.append(Skipped(unused.line, "comment", "no display follows it"))
    prose = "".join(reader.prose)
    return Manuscript(prose, reader.passages, reader.skipped, reader.statements, reader.inputs)


def _with_variants_apart(tokens: list[Token]) -> Iterator[Token]:
    """The proof language takes \\varphi for \\phi, which is wrong where an author uses both."""
    used = {token.text for token in tokens}
    for token in tokens:
        is_second = token.text.startswith("\\var") and "\\" + token.text[4:] in used
        texts = ["\\mathrm", "{", *token.text[1:], "}"] if is_second else [token.text]
        yield from (token._replace(text=text) for text in texts)


def _thawed(token: Token) -> Token:
    return (
        token._replace(text=token.text[:-1]) if re.fullmatch(r"\\[A-Za-z]+!", token.text) else token
    )


class _Reader:
    def __init__(self) -> None:
        self.prose: list[str] = []
        self.length = 0
        self.passages: list[Passage] = []
        self.skipped: list[Skipped] = []
        self.directives: list[Token] = []
        self.inputs: list[str] = []
        self.open: list[list[str]] = []
        """Environments, each with its label."""
        self.scope = self.result = self.block = 0
        """Where the scope and the last result start; the first piece of prose since a break."""
        self.statements: dict[int, int] = {}
        self.headings: tuple[int, ...] = ()
        self.conditionals = 0
        self.count: int | None = 0
        """Of numbered equations, or None once they are numbered in some other way."""

    def take(self, token: Token, stream: Stream) -> None:
        text = token.text
        if re.fullmatch(_OTHER_NUMBERING, text):
            self.count = None
        if text in _DISPLAYS or text in _INLINE:
            self._mathematics(token, stream)
        elif text.startswith(DIRECTIVE):
            self.directives.append(token)
        elif text in (UNDECIDED_IF, END_IF):
            self.conditionals = max(self.conditionals + (1 if text == UNDECIDED_IF else -1), 0)
        elif text == HIDDEN:
            self.skipped.append(Skipped(token.line, "display", "it is not typeset"))
        elif text in ("\\input", "\\include", "\\subfile"):
            self.inputs.append(name := joined(stream.argument())[:80])
            self.skipped.append(Skipped(token.line, name, "other files are not read; check it too"))
            self.count = None if self.open else self.count
        elif text.startswith("\\begin{"):
            self.open.append([name := text[7:].rstrip("*}?"), ""])
            self._write("\n")
            if RESULTS.match(name):
                # A title names the result, and is no part of what it says.
                self._write(joined(stream.option() or ()).replace("$", "") + "\n")
                self.scope = self.result = self.length
            elif name == "proof":
                self.scope = self.result
            elif name == "document":
                self._new_paragraph()
        elif text.startswith("\\end{"):
            closed = self.open.pop()[0] if self.open else ""
            self._write("\n")
            if RESULTS.match(closed):
                self.statements[self.result] = self.length
            if RESULTS.match(closed) or closed in ("proof", "abstract"):
                self._new_paragraph()
        elif text == "\\label":
            label = joined(stream.argument())
            if self.open and not self.open[-1][1]:
                self.open[-1][1] = label
        elif text in _REFERENCES:
            stream.option()
            stream.argument()
            self._write(" ref ")
        elif text in (PARAGRAPH, "\\item", "\\maketitle") or re.fullmatch(r"\\(sub)*section", text):
            self._write("\n")
            if text.endswith("section"):
                self.headings = (*self.headings[: text.count("sub")], self.length)
                stream.accept("*")
                stream.option()
                stream.put_back([*stream.argument(), token._replace(text="\n")])
            if text != "\\item":
                self._new_paragraph()
        elif text == "=" and self._follows_a_call():
            self.skipped.append(Skipped(token.line, "", "it is in an environment that is not read"))
            self._write("\n")
        elif text not in "{}":
            self._write(" " if text.startswith(("\\", "~")) else text)

    def _write(self, text: str) -> None:
        self.prose.append(text)
        self.length += len(text)
        if text == "\n" or len(text) > 1:
            self.block = len(self.prose)

    def _follows_a_call(self) -> bool:
        """Whether the prose has just held something like f(x,y), and so is no prose."""
        recent = "".join(self.prose[max(self.block, len(self.prose) - 200) :])
        return bool(re.search(r"\([^()]*[A-Za-z],[^()]*\)", recent))

    def _new_paragraph(self) -> None:
        if not any(RESULTS.match(name) or name == "proof" for name, _ in self.open):
            self.scope = self.length

    def _mathematics(self, opener: Token, stream: Stream) -> None:
        is_display, start = opener.text in _DISPLAYS, self.length
        tokens = list(self._inside(opener, stream))
        rows = self._rows(opener.text, tokens) if is_display else [Row(tokens)]
        self._write(f" {DISPLAY}" if is_display else f"${joined(tokens)}$")
        names = tuple(name for name, _ in self.open)
        owner = self.open[-1][1] if self.open and names[-1] not in ("document", "proof") else ""
        names += (UNDECIDED_IF,) * self.conditionals
        directives = list(self.directives)
        self.directives = [] if is_display else self.directives
        place = start, self.length
        self.passages.append(
            Passage(
                opener.line,
                rows,
                is_display,
                *place,
                self.scope,
                self.headings,
                names,
                owner,
                directives,
            )
        )
        if is_display:
            last = joined(token for row in rows for token in row.tokens)
            self._write(". " if re.search(r"\.(\s|\}|\\end\{\w+\})*$", last[-200:]) else " ")

    def _inside(self, opener: Token, stream: Stream) -> Iterator[Token]:
        closer, depth = (_DISPLAYS | _INLINE)[opener.text], 0
        for token in stream:
            depth += (token.text == "{") - (token.text == "}")
            if depth <= 0 and (token.text == closer or (token.text, closer) == ("$$", "$")):
                # In `$a$$b$`, one dollar closes and one opens.
                stream.put_back([token._replace(text="$")] * (token.text != closer))
                return
            if token.text.startswith(DIRECTIVE):
                self.directives.append(token)
            elif token.text == PARAGRAPH and opener.text == "$":
                break
            else:
                yield token
        raise InputError(f"{opener.text} is never closed by {closer}", line=opener.line)

    def _rows(self, opener: str, tokens: list[Token]) -> list[Row]:
        """A display with one number gives it, and its label, to every row."""
        name = opener.removeprefix("\\begin{").removesuffix("}")
        has_many = name.rstrip("*") in _NUMBERED_ROWS
        is_numbered = name in (*_ONE_NUMBER, *_NUMBERED_ROWS)
        stream, rows = Stream(_undecorated(tokens)), [Row()]
        if name.startswith(("alignat", "xalignat", "IEEE")):
            stream.argument()
        first, depth, label, tag, is_counted = 0, 0, "", "", is_numbered
        stream = Stream([*stream, Token("\\last", 0)])
        for token in stream:
            text = token.text
            depth += text.startswith(("{", "\\begin{")) - text.startswith(("}", "\\end{"))
            if text in INTERTEXT and joined(rows[-1].tokens).strip():
                stream.put_back([token._replace(text=ROW_END), token])
            elif text == "\\label":
                label = joined(stream.argument())
            elif text in ("\\tag", "\\nonumber", "\\notag"):
                stream.accept("*")
                tag, is_counted = joined(stream.argument()) if text == "\\tag" else tag, False
            elif text in (ROW_END, "\\last"):
                if text == "\\last" or (has_many and depth == 0):
                    number = self._next_number() if is_counted else tag
                    for row in rows[first:]:
                        row.label, row.number = label, number
                    rows[-1].is_numbered = has_many and (is_counted or bool(tag))
                    first, label, tag, is_counted = len(rows), "", "", is_numbered
                stream.accept("*")
                _drop_spacing(stream)
                rows.append(Row())
            else:
                rows[-1].tokens.append(token)
        return rows

    def _next_number(self) -> str:
        if self.count is None:
            return ""
        self.count += 1
        return str(self.count)


def _undecorated(tokens: list[Token]) -> Iterator[Token]:
    """Without boxes and colours, or the brace beside a system of equations."""
    if system := _SYSTEM.fullmatch(joined(tokens)):
        starts = accumulate((len(token.text) for token in tokens), initial=0)
        braces = [range(*system.span(part)) for part in ("left", "right")]
        tokens = [
            t for t, at in zip(tokens, starts, strict=False) if all(at not in b for b in braces)
        ]
    stream = Stream(tokens)
    for token in stream:
        if token.text in ("\\textcolor", "\\color"):
            stream.option()
            stream.argument()
        if token.text in ("\\textcolor", "\\boxed"):
            stream.put_back(stream.argument())
        elif token.text != "\\color":
            yield token


def _drop_spacing(stream: Stream) -> None:
    """`[2ex]` after the end of a row. Other square brackets are mathematics."""
    ahead = [token for _, token in zip(range(12), stream, strict=False)]
    length = re.match(r"\[ ?-?[0-9.]+ ?(pt|ex|em|mm|cm|in|bp|pc|mu) ?\]", joined(ahead))
    stream.put_back(ahead[length.end() if length else 0 :])
