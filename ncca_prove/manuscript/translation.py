"""One equation of a manuscript in the proof language, with its sums written out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ncca_prove.manuscript.clauses import CLOSERS, EQUALS, OPENERS, SIGNS, Clause
from ncca_prove.manuscript.passages import ROW_END
from ncca_prove.manuscript.tokens import Stream, Token, joined
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_INPUTS

MAX_SUMMANDS = 1_000
MAX_LENGTH = 100_000
MAX_DEPTH = 40

_WRAPPED = "an index that leaves the range of its sum was taken cyclically"
_UPRIGHT = ("\\mathrm", "\\operatorname", "\\mathit")
_ACCENTS = ("\\bar", "\\overline", "\\hat", "\\tilde")
_FRACTIONS = ("\\frac", "\\tfrac", "\\dfrac")
_FONTS = re.compile(r"\\(math[a-z]+|text[a-z]*|rm|cal|bf|it)|[{}]")
_RANGES = (
    r"(?P<index>\w)=(?P<low>-?\d{1,4})\^(?P<high>-?\d{1,4})",
    r"(?P<low>-?\d{1,4})(\\leq?|≤)(?P<index>\w)(\\leq?|≤)(?P<high>-?\d{1,4})\^",
)


@dataclass
class Translation:
    """The text, and what had to be supplied."""

    text: str = ""
    warnings: list[str] = field(default_factory=list)
    doubt: str = ""
    """Why the author may have meant something else."""


def translate(clause: Clause, is_cyclic: bool) -> Translation:
    """Raises InputError if it cannot be written in the proof language."""
    result, tokens = Translation(), list(clause.tokens)
    while tokens and tokens[-1].text in (*SIGNS, "=", "&", ROW_END):
        if (stray := tokens.pop()).text not in ("&", ROW_END):
            result.warnings.append(
                f"the stray {stray.text} at its end, on line {stray.line}, was ignored"
            )
    written = set(re.findall(r"_\{?(\d+)(?![-+\d])", re.sub(r"\\sum_.", "", joined(tokens))))
    writer = _Writer(result, is_cyclic, written)
    result.text = " ".join(writer.words(_without_repeats(tokens, result), {}, 0))
    # In a sum, x_2, …, x_{6-k} comes down to one argument.
    result.text = re.sub(r"(\b\w_\{\d+\}) , \\[lc]?dots , \1", r"\1", result.text)
    loose = rf"_\{{[{''.join(writer.indices)} ]([mp]\d+)?\}}"
    if outside := sorted(name for name in writer.names if re.search(loose, name)):
        raise InputError(f"{outside[0]} stands outside the sum over its index; add brackets")
    return result


def _without_repeats(tokens: list[Token], result: Translation) -> list[Token]:
    """Some authors repeat an operator on both sides of a line break."""
    kept: list[Token] = []
    last, is_broken = "", False
    for token in tokens:
        if token.text in ("&", "\\quad", "\\qquad", ROW_END):
            is_broken |= token.text == ROW_END
        elif is_broken and token.text == last and last in (*SIGNS, "="):
            if last not in "+=":
                result.warnings.append(f"the minus repeated on line {token.line} was read as one")
            is_broken = False
            continue
        else:
            last, is_broken = token.text, False
        kept.append(token)
    return kept


def _total(written: str) -> int:
    """Of whole numbers with their signs."""
    return sum(map(int, re.findall(r"[-+]?\d+", written.replace("--", "+").replace("+-", "-"))))


class _Writer:
    def __init__(self, result: Translation, is_cyclic: bool, written: set[str]) -> None:
        self.result, self.length, self.is_cyclic = result, 0, is_cyclic
        self.written = written
        """The subscripts that the equation has as numbers."""
        self.names: set[str] = set()
        self.indices: set[str] = set()
        self.ranges: dict[str, range] = {}

    def words(self, tokens: list[Token], values: dict[str, str], depth: int) -> Iterator[str]:
        """`values` are those of the indices of the sums that the tokens stand in."""
        self.length += len(tokens)
        if self.length > MAX_LENGTH or depth > MAX_DEPTH:
            raise InputError(f"written out, it passes the limit of {MAX_LENGTH:,} symbols")
        stream = Stream(tokens)
        for token in stream:
            text = token.text
            if text in ("\\sum", "∑"):
                yield from self._sum(stream, values, depth + 1)
            elif text in _FRACTIONS:
                yield "\\frac"
                for _ in range(2):
                    yield from ("{", *self.words(stream.argument(), values, depth + 1), "}")
            elif text in values:
                yield f"({values[text]})" if values[text].startswith("-") else values[text]
            elif text == "\\underbrace":
                yield from self._repeated(stream, values)
            elif text in _ACCENTS:
                if not re.fullmatch("[A-Za-z]", letter := joined(stream.argument())):
                    raise InputError(f"{text} is read only over one letter")
                self.result.doubt = f"{text} {letter} may depend on {letter}"
                yield self._name(f"\\mathrm{{{letter}{text[1:]}}}", stream, values)
            elif text in _UPRIGHT:
                if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*", word := joined(stream.argument())):
                    raise InputError(f"the text {quoted(word, 30)} stands in it")
                yield self._name(f"\\mathrm{{{word}}}", stream, values)
            elif text.isalpha() or re.fullmatch(r"\\[A-Za-z]+", text):
                yield "=" if text in EQUALS else self._name(text, stream, values)
            elif text.isdigit():
                while stream.peek().isdigit() or stream.peek() == ".":
                    text += joined(stream.argument())
                yield text
            elif text.startswith("\\begin{") and not text.endswith("?"):
                raise InputError(f"the environment {text[7:-1]} stands inside it")
            elif text.endswith("?"):
                raise InputError(f"the macro {text[:-1]} is more than a substitution")
            elif text not in ("{", "}"):
                # Bare braces print nothing, so they are no brackets.
                yield "=" if text in EQUALS else {"\\{": "(", "\\}": ")"}.get(text, text)

    def _repeated(self, stream: Stream, values: dict[str, str]) -> Iterator[str]:
        """`\\underbrace{0,\\dots,0}_{k}`."""
        run = re.fullmatch(r"(\w),(?:\1,)?\\[lc]?dots,\1", joined(stream.argument()))
        below = stream.argument() if stream.accept("_") else []
        count = "".join(values.get(t.text, t.text) for t in below)
        is_clear = re.fullmatch(r"\d{1,2}([-+]\d{1,2})*", count) and not re.search(
            r"\d[a-z]|[a-z]\w", joined(below)
        )
        if not run or not is_clear or not 0 < _total(count) <= MAX_INPUTS:
            raise InputError("\\underbrace is read only as a known number of equal arguments")
        yield " , ".join([values.get(run[1], run[1])] * _total(count))

    def _name(self, name: str, stream: Stream, values: dict[str, str]) -> str:
        while stream.peek() in ("_", "'", "}"):
            if stream.accept("_"):
                name += f"_{{{self._subscript(stream.argument(), values)}}}"
            else:
                name += joined(stream.argument()).strip("}")
        self.names.add(name)
        return name

    def _subscript(self, tokens: list[Token], values: dict[str, str]) -> str:
        texts = [token.text for token in tokens if not _FONTS.fullmatch(token.text)]
        indices = [text for text in texts if text in self.ranges and text in values]
        written = "".join(values.get(text, text) for text in texts)
        if not indices:
            # So that x_{i-1} and x_{i+1} are names.
            return written.replace("-", "m").replace("+", "p")
        if not re.fullmatch(r"(\w|\d+)([-+](\w|\d+))*", "".join(texts)) or not re.fullmatch(
            r"[-+\d]{1,40}", written
        ):
            raise InputError(f"the index {''.join(texts)} cannot be worked out")
        number = _total(written)
        if number not in (span := self.ranges[indices[0]]) and str(number) not in self.written:
            if not self.is_cyclic:
                self.result.doubt = "an index leaves its range, and nothing says that it is cyclic"
            else:
                number = span[(number - span.start) % len(span)]
                self.result.warnings += [_WRAPPED] * (_WRAPPED not in self.result.warnings)
        return str(number).replace("-", "m")

    def _sum(self, stream: Stream, values: dict[str, str], depth: int) -> Iterator[str]:
        """It takes the product that follows it."""
        limits = {"_": "", "^": ""}
        while (mark := stream.peek()) in limits and stream.accept(mark):
            limits[mark] = "".join(values.get(t.text, t.text) for t in stream.argument())
        index, members = self._range(f"{limits['_']}^{limits['^']}")
        body, level = list[Token](), 0
        for token in stream:
            level += (token.text in OPENERS) - (token.text in CLOSERS)
            if level < 0 or (level == 0 and body and token.text in (*SIGNS, *EQUALS, ",")):
                stream.put_back([token])
                break
            body.append(token)
        while body and body[-1].text in ("&", ROW_END):
            stream.put_back([body.pop()])
        yield "("
        for i, member in enumerate(members):
            yield from ["+"] * (i > 0)
            yield from self.words(body, values | {index: member}, depth)
        yield ")"

    def _range(self, limits: str) -> tuple[str, list[str]]:
        if listed := re.fullmatch(r"(\w)\\in\\\{(\w(,\w)*)\\\}\^", limits):
            self.ranges.pop(listed[1], None)
            return listed[1], listed[2].split(",")
        for pattern in _RANGES:
            if match := re.fullmatch(pattern, limits):
                span = range(int(match["low"]), int(match["high"]) + 1)
                if not 0 < len(span) <= MAX_SUMMANDS:
                    raise InputError(f"a sum must have from 1 to {MAX_SUMMANDS:,} terms")
                self.indices.add(match["index"])
                self.ranges[match["index"]] = span
                return match["index"], list(map(str, span))
        raise InputError("a sum is written out only over a fixed range, as in \\sum_{i=1}^{6}")
