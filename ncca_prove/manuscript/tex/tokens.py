"""A manuscript as tokens, each with its line, and with its own simple macros expanded."""

import re
from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError

MAX_TOKENS = 2_000_000
"""Counting those that macros produce."""
MAX_MACRO_DEPTH = 100

PARAGRAPH, DIRECTIVE, UNREAD = "\\par", "%ncca:", "%unread:"
"""A blank line; the start of a comment meant for us; the start of why something was passed over."""
HIDDEN = UNREAD + "it is not typeset"

UNDECIDED_IF, END_IF = "\\if", "\\fi"
"""Around branches of which only TeX can tell which is typeset."""

_UNTYPESET = "verbatim|Verbatim|lstlisting|minted|alltt|comment"
_TOKEN = re.compile(
    rf"""(?P<directive>%+[ \t]*(?i:ncca(?:-prove)?)[ \t]*:(?P<order>.*))
    |(?P<comment>%.*(?:\n[ \t]*(?=\S))?
        |\\(?:url|href|nolinkurl|path|lstinline)\s*(?:\[[^]\n]*\])?\{{[^{{}}\n]*\}})
    |(?P<hidden>\\begin\{{(?P<name>(?:{_UNTYPESET})\*?)\}}[\s\S]*?(?:\\end\{{(?P=name)\}}|\Z)
        |\\(?:verb\*?|(?:url|lstinline)(?=[|!+]))(?P<mark>[^a-zA-Z\s]).*?(?:(?P=mark)|$))
    |(?P<paragraph>[ \t]*\n(?:[ \t]*\n)+)
    |(?P<space>\s+)
    |\\(?:begin|end)\s*\{{[A-Za-z*]{{1,40}}\}}|\\[A-Za-z]+|\\[\s\S]|\$\$|\#[1-9]|[\s\S]""",
    re.VERBOSE | re.MULTILINE,
)
_DISPLAY = re.compile(r"\\\[|\$\$|\\begin\{(equation|align|eqnarray|gather|multline|displaymath)")
_CONDITIONAL = re.compile(r"\\if(?!f$)[A-Za-z]*!?")
_COMMANDS = ("\\newcommand", "\\renewcommand", "\\providecommand", "\\DeclareRobustCommand")
_DEFINERS = (*_COMMANDS, "\\def", "\\gdef", "\\let", "\\DeclareMathOperator")
_ENVIRONMENT_DEFINERS = ("\\newenvironment", "\\renewenvironment")
_INPUTS = ("\\input", "\\include", "\\subfile")
_PROGRAMMING = re.compile(r"\\(if[a-z]*|csname|expandafter|[egx]?def|let|[a-z]*command)|@")


class Token(NamedTuple):
    """A command, `\\begin{name}`, one character, or one space."""

    text: str
    line: int
    depth: int = 0
    """How many macros it came out of."""
    within: frozenset[str] = frozenset()
    """The macros in whose bodies it was written."""


class _Macro(NamedTuple):
    arity: int
    default: list[Token] | None
    """Of an optional first argument."""
    body: list[Token] | None
    """None if it is more than a substitution."""


class Stream:
    """Tokens to be taken one by one, with TeX's arguments."""

    def __init__(self, tokens: Iterable[Token]) -> None:
        self._rest = list(tokens)[::-1]

    def __iter__(self) -> Iterator[Token]:
        while self._rest:
            yield self._rest.pop()

    def put_back(self, tokens: Sequence[Token]) -> None:
        """They come next."""
        self._rest += reversed(tokens)

    def peek(self) -> str:
        """The next token that is no space, or nothing at the end."""
        return next((token.text for token in reversed(self._rest) if token.text != " "), "")

    def accept(self, *texts: str) -> bool:
        """Take the next token if it is one of these."""
        if is_next := self.peek() in texts:
            next(token for token in self if token.text != " ")
        return is_next

    def argument(self) -> list[Token]:
        """One token, or a group without its braces."""
        if self.accept("{"):
            return self._until("}")
        return next(([token] for token in self if token.text != " "), [])

    def option(self) -> list[Token] | None:
        """What stands in square brackets, if they come next."""
        return self._until("]") if self.accept("[") else None

    def _until(self, closer: str) -> list[Token]:
        inside, depth = list[Token](), 0
        for token in self:
            if token.text == closer and depth == 0:
                return inside
            depth += (token.text == "{") - (token.text == "}")
            inside.append(token)
        line = inside[0].line if inside else None
        raise InputError(f"a bracket is opened, and no {closer} closes it", line=line)


def joined(tokens: Iterable[Token]) -> str:
    """Their text."""
    return "".join(token.text for token in tokens)


def expanded_tokens(source: str, opened: Callable[[str, int], list[Token]]) -> Iterator[Token]:
    """A macro that is more than a substitution becomes a command that nobody knows.

    `opened` gives the tokens of the file that is input on a line.
    """
    stream, macros, produced = Stream(scanned(source)), ChainMap[str, _Macro](), 0
    switches: dict[str, tuple[str, str]] = {}
    """For \\drafttrue and the like: the conditional, and what it becomes."""
    decided: list[bool] = []
    """For each open conditional, whether its branch is known."""
    for token in stream:
        if token.text == "\\newif":
            name = joined(stream.argument())
            switches |= {f"\\{name[3:]}{to}": (name, f"\\if{to}") for to in ("true", "false")}
            macros[name] = _Macro(0, None, [token._replace(text="\\iffalse")])
        elif token.text in switches:
            name, value = switches[token.text]
            value = value if all(decided) else UNDECIDED_IF
            macros[name] = _Macro(0, None, [token._replace(text=value)])
        elif token.text not in macros and (
            _CONDITIONAL.fullmatch(token.text) or (decided and token.text in ("\\else", END_IF))
        ):
            yield from _branch(token, stream, decided, macros)
        elif token.text in _DEFINERS:
            name, macro = _definition(token, stream, macros)
            if name in macros and not all(decided):
                macro = _Macro(0, None, None)
            if token.text != "\\providecommand" or name not in macros:
                macros.maps[-1 if token.text == "\\gdef" else 0][name] = macro
        elif token.text in _ENVIRONMENT_DEFINERS:
            stream.accept("*")
            name, (count, default) = joined(stream.argument()), _signature(stream)
            macros[f"\\begin{{{name}}}"] = _simple(count, default, stream.argument())
            macros[f"\\end{{{name}}}"] = _simple(0, None, stream.argument())
        elif token.text in _INPUTS and token.text not in macros:
            stream.put_back(opened(_file_name(stream), token.line))
        elif token.text in macros:
            check_time()
            stream.put_back(expansion := _expansion(token, macros[token.text], stream))
            if (produced := produced + len(expansion) + 1) > MAX_TOKENS:
                cause = f"the macros expand to more than the limit of {MAX_TOKENS:,} tokens"
                raise InputError(cause, line=token.line)
        else:
            if token.text.startswith(("{", "\\begin{")) and len(macros.maps) < 100:
                macros = macros.new_child()
            elif token.text.startswith(("}", "\\end{")) and len(macros.maps) > 1:
                macros = macros.parents
            is_frozen = token.text.endswith("!") and token.text[1:-1].isalpha()
            yield token._replace(text=token.text[:-1]) if is_frozen else token


def _file_name(stream: Stream) -> str:
    """In braces, or as in `\\input name`."""
    if stream.peek() == "{":
        return joined(stream.argument()).strip()
    first = stream.argument()
    return joined([*first, *takewhile(lambda t: t.text not in (" ", PARAGRAPH), stream)])


def _branch(
    token: Token, stream: Stream, decided: list[bool], macros: ChainMap[str, _Macro]
) -> Iterator[Token]:
    """Take a conditional, its \\else or its \\fi, and pass over what is not typeset."""
    text = token.text.rstrip("!")
    if text == END_IF:
        yield from [token] * (not decided.pop())
    elif text == "\\iftrue":
        decided.append(True)
    elif text == "\\iffalse" or (text == "\\else" and decided[-1]):
        decided += [True] * (text == "\\iffalse")
        passed = list(_passed_over(stream, macros))
        bodies = [macros[t.text].body or [] for t in passed if t.text in macros]
        if any(_DISPLAY.match(t.text) for tokens in (passed, *bodies) for t in tokens):
            yield Token(HIDDEN, token.line)
    elif text != "\\else":
        decided.append(False)
        yield token._replace(text=UNDECIDED_IF)
        groups = []
        while _has_braces(text, stream):
            groups += stream.argument()
        stream.put_back([*groups, token._replace(text=END_IF)] * bool(groups))


def _has_braces(conditional: str, stream: Stream) -> bool:
    """\\ifthenelse and its kin have their branches in braces, and no \\fi."""
    return conditional not in (UNDECIDED_IF, "\\iftrue", "\\iffalse") and stream.peek() == "{"


def _passed_over(stream: Stream, macros: ChainMap[str, _Macro]) -> Iterator[Token]:
    """Up to the \\fi of this branch, which is left, or through its \\else."""
    depth = 0
    for token in stream:
        if depth == 0 and token.text in ("\\else", END_IF):
            stream.put_back([token] * (token.text == END_IF))
            return
        text = joined(macros[token.text].body or ()) if token.text in macros else token.text
        is_opener = _CONDITIONAL.fullmatch(text) and not _has_braces(text, stream)
        depth += bool(is_opener) - (token.text == END_IF)
        yield token


def scanned(source: str, line: int = 1) -> Iterator[Token]:
    """With no macro expanded."""
    for count, match in enumerate(_TOKEN.finditer(source)):
        if count % 10_000 == 0:
            check_time()
        if match["directive"]:
            yield Token(DIRECTIVE + match["order"].strip(), line)
        elif match["hidden"]:
            if _DISPLAY.search(match[0]):
                yield Token(HIDDEN, line)
        elif match["paragraph"] or match["space"]:
            yield Token(PARAGRAPH if match["paragraph"] else " ", line)
        elif not match["comment"]:
            yield Token(re.sub(r"(?<=\w)\s+", "", match[0]).replace("\n", " "), line)
        line += match[0].count("\n")


def _definition(
    definer: Token, stream: Stream, macros: ChainMap[str, _Macro]
) -> tuple[str, _Macro]:
    stream.accept("*")
    name = joined(stream.argument()).strip()
    if definer.text == "\\let":
        stream.accept("=")
        other = stream.argument()
        # The other command is meant as it is now, so it is marked as expanded already.
        frozen = [token._replace(text=token.text + "!") for token in other]
        return name, macros.get(joined(other), _Macro(0, None, frozen))
    if definer.text in _COMMANDS:
        return name, _simple(*_signature(stream), stream.argument())
    if definer.text == "\\DeclareMathOperator":
        wrapper = [Token(text, definer.line) for text in ("\\operatorname", "{", "}")]
        return name, _Macro(0, None, [*wrapper[:2], *stream.argument(), wrapper[2]])
    pattern = []
    while stream.peek() not in ("{", ""):
        pattern.append(joined(stream.argument()))
    macro = _simple(len(pattern), None, stream.argument())
    is_plain = pattern == [f"#{i + 1}" for i in range(len(pattern))]
    return name, macro if is_plain else _Macro(0, None, None)


def _signature(stream: Stream) -> tuple[int, list[Token] | None]:
    count = joined(stream.option() or ()).strip()
    return int(count) if re.fullmatch("[0-9]", count) else 0, stream.option()


def _simple(count: int, default: list[Token] | None, body: list[Token]) -> _Macro:
    is_program = any(_PROGRAMMING.fullmatch(t.text) and t.text != "\\iff" for t in body)
    return _Macro(0, None, None) if is_program else _Macro(count, default, body)


def _expansion(use: Token, macro: _Macro, stream: Stream) -> list[Token]:
    if use.text in use.within or use.depth >= MAX_MACRO_DEPTH:
        raise InputError(f"the macro {use.text} calls itself without end", line=use.line)
    if macro.body is None:
        return [use._replace(text=use.text + "?")]
    arguments = []
    if macro.default is not None:
        given = stream.option()
        default = [token._replace(line=use.line) for token in macro.default]
        arguments.append(default if given is None else given)
    arguments += [stream.argument() for _ in range(macro.arity - len(arguments))]
    given_for = {f"#{i + 1}": argument for i, argument in enumerate(arguments)}
    if sum(len(given_for.get(token.text, "_")) for token in macro.body) > MAX_TOKENS:
        raise InputError(f"a macro expands past the limit of {MAX_TOKENS:,} tokens", line=use.line)
    within, depth = use.within | {use.text}, use.depth + 1
    return [
        part._replace(depth=max(part.depth, depth))
        for token in macro.body
        for part in given_for.get(token.text, [Token(token.text, use.line, depth, within)])
    ]
