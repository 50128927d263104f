"""Mathematics without its layout, in one spelling for each sign, and as plain text again."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ncca_prove.manuscript.tex.tokens import Stream, Token, joined
from ncca_prove.runtime.limits import MAX_NESTING
from ncca_prove.runtime.words import GREEK

ROW_END, GAP, WORDS, DOTS = "\\\\", "\\quad", "\\text:", "…"
"""The end of a row; a wide space; the start of a token that holds prose; any dots."""
EQUALS = ("=", ":=", "=:", "≡")
RELATIONS = (*EQUALS, "≠", "<", ">", "≤", "≥", "∈", "∉", "⊂", "≈", "→", "↦")
CONNECTIVES = ("⇒", "⇔")
OPERATORS = ("+", "-", "·", "/", "⊕", "∧", "∨", "∖", "∪")
OPENERS, CLOSERS = ("(", "[", "\\{", "{", "⌊", "⌈"), (")", "]", "\\}", "}", "⌋", "⌉")
ACCENTS = {"\\bar": "\u0304", "\\tilde": "\u0303", "\\hat": "\u0302", "\\vec": "\u20d7"}
FUNCTIONS = ("min", "max", "mod", "sgn")

_SPELLINGS = {
    "-": "− –",
    "·": r"\cdot \times × ⋅",
    "*": r"\ast \star",
    "'": r"\prime ′",
    ":=": r"\coloneqq \triangleq \defeq \doteq ≔",
    "=:": r"\eqqcolon",
    "≡": r"\equiv",
    "≠": r"\ne \neq",
    "≤": r"\le \leq \leqslant \leqq",
    "≥": r"\ge \geq \geqslant \geqq",
    "<": r"\lt",
    ">": r"\gt",
    "∈": r"\in",
    "∉": r"\notin",
    "⊂": r"\subset \subseteq",
    "≈": r"\approx \sim \simeq \propto",
    "→": r"\to \rightarrow \longrightarrow",
    "↦": r"\mapsto \longmapsto",
    "⇒": r"\Rightarrow \implies \Longrightarrow",
    "⇔": r"\Leftrightarrow \iff \Longleftrightarrow",
    "∀": r"\forall",
    "∃": r"\exists",
    "∑": r"\sum",
    "∏": r"\prod",
    "∞": r"\infty",
    "⊕": r"\oplus",
    "∧": r"\land \wedge",
    "∨": r"\lor \vee",
    "¬": r"\neg \lnot",
    "∖": r"\setminus \backslash",
    "∪": r"\cup",
    "⌊": r"\lfloor",
    "⌋": r"\rfloor",
    "⌈": r"\lceil",
    "⌉": r"\rceil",
    "[": r"\lbrack \llbracket",
    "]": r"\rbrack \rrbracket",
    "\\{": r"\lbrace",
    "\\}": r"\rbrace",
    "|": r"\vert \lvert \rvert \mid",
    ":": r"\colon",
    "ℓ": r"\ell",
    "min": r"\min",
    "max": r"\max",
    "mod": r"\bmod \mod",
    "\\frac": r"\tfrac \dfrac \nicefrac",
    "\\bar": r"\overline",
    "\\tilde": r"\widetilde",
    "\\hat": r"\widehat",
    "\\vec": r"\overrightarrow",
    "\\underbrace": r"\overbrace",
    DOTS: r"\dots \ldots \cdots \dotsc \dotsb \dotsm \dotso ⋯",
    GAP: r"\qquad \hfill",
    ROW_END: r"\cr \tabularnewline",
}
_SPELLED = {other: sign for sign, others in _SPELLINGS.items() for other in others.split()}
_SPELLED |= {f"\\{name}": letter for letter, name in GREEK.items()}
_SPELLED |= {"\\phi": "ϕ", "\\varphi": "φ", "\\varepsilon": "ϵ", "\\vartheta": "ϑ", "\\varrho": "ϱ"}
_LAYOUT = re.compile(
    r"\\([bB]igg?[lrm]?|middle|(display|text|script)style|small|footnotesize|scriptsize|(no)?limits"
    r"|allowbreak|displaybreak|xspace|ensuremath|lefteqn|shove(left|right)|par|qed(here)?|boxed"
    r"|math(op|rel|bin|clap|strut)|smash|underline|[ ,;:!>/]|enspace|thinspace|hline|cal|bf|it|tt"
    r"|(top|mid|bottom)rule|addlinespace|mathtt|mathit|mathsf)|[ ~{}$]"
)
_WITH_IDLE_ARGUMENT = re.compile(
    r"\\([hv]space|[hv]?phantom|(text|cell|row)?color|cline|label|begin\{(array|alignedat)\})"
)
_TEXT = re.compile(r"\\(text(rm|normal|it|up|sf|bf|tt)?|[mh]box|(short)?intertext|emph)")
_UPRIGHT = ("\\mathrm", "\\operatorname")
_FONTS = re.compile(r"\\(math(bb|bbm|ds|bf|cal|scr|frak)|boldsymbol|bm)")
_ARGUMENTS = {"_": 1, "^": 1, "\\frac": 2, "\\binom": 2, "\\underbrace": 1, "\\pmod": 1}
_ARGUMENTS |= dict.fromkeys(ACCENTS, 1)
_CONNECTING = re.compile(r"and|or|if|iff|for|else|by|so|as|with|then|when|where|otherwise")
_NUMBER_SETS = {"Z": "ℤ", "N": "ℕ", "R": "ℝ", "1": "𝟙"}


def cleaned(tokens: Iterable[Token], depth: int = 0) -> Iterator[Token]:
    """Braces are left only round arguments. A word in upright letters is one token."""
    stream = Stream(tokens)
    for token in stream:
        text = _SPELLED.get(token.text, token.text)
        texts = [text]
        if depth > MAX_NESTING:
            texts = ["\\nested"]
        elif text in _ARGUMENTS:
            yield token._replace(text=text)
            for _ in range(_ARGUMENTS[text]):
                yield token._replace(text="{")
                yield from cleaned(_argument(stream), depth + 1)
                yield token._replace(text="}")
            continue
        elif _TEXT.fullmatch(text) or text in _UPRIGHT:
            stream.accept("*")
            yield from _upright(token, stream.argument(), depth)
            continue
        elif text == "{" and stream.peek() in ("\\rm", ","):
            stream.put_back([token])
            inside = stream.argument()
            is_comma = joined(inside).strip() == ","
            yield from [token._replace(text="{,}")] if is_comma else _upright(token, inside, depth)
            continue
        elif _WITH_IDLE_ARGUMENT.fullmatch(text):
            stream.accept("*")
            stream.option()
            stream.argument()
            texts = [text] if text.startswith("\\begin") else [GAP] * (text == "\\hspace")
        elif _FONTS.fullmatch(text):
            texts = _in_font(text, [t.text for t in cleaned(stream.argument(), depth + 1)])
        elif text in ("\\stackrel", "\\overset"):
            above = joined(stream.argument())
            stream.put_back([token._replace(text=":")] * ("def" in above) + stream.argument())
            continue
        elif text in ("\\left", "\\right"):
            stream.accept(".")
            continue
        elif text == ROW_END:
            _drop_spacing(stream)
        elif _LAYOUT.fullmatch(text) or text == "\\rm":
            continue
        elif text in (":", "=", "\\not", "."):
            texts = _compound(text, stream)
        yield from (token._replace(text=each) for each in texts)


def _argument(stream: Stream) -> list[Token]:
    """In `x_\\mathrm{in}`, the font's own argument belongs to the subscript."""
    is_group, inside = stream.peek() == "{", stream.argument()
    name = joined(inside)
    if not is_group and (name in _UPRIGHT or _TEXT.fullmatch(name) or _FONTS.fullmatch(name)):
        inside += [inside[0]._replace(text="{"), *stream.argument(), inside[0]._replace(text="}")]
    return inside


def _compound(text: str, stream: Stream) -> list[str]:
    if text == "." and stream.accept("."):
        return [DOTS if stream.accept(".") else "."]
    for first, second, both in ((":", "=", ":="), ("=", ":", "=:"), ("\\not", "=", "≠")):
        if text == first and stream.accept(second):
            return [both]
    return ["∉"] if text == "\\not" and stream.accept("\\in") else [text]


def _in_font(font: str, letters: list[str]) -> list[str]:
    if len(letters) != 1:
        return letters
    if letters[0] in _NUMBER_SETS and font in ("\\mathbb", "\\mathbbm", "\\mathds"):
        return [_NUMBER_SETS[letters[0]]]
    # A bold letter is a vector, and so another name than the plain one.
    is_bold = font in ("\\mathbf", "\\boldsymbol", "\\bm") and letters[0].islower()
    return [letters[0] + ACCENTS["\\vec"] * is_bold]


def _upright(token: Token, inside: list[Token], depth: int) -> Iterator[Token]:
    """A name such as `out`, or prose with any formulas in it."""
    said = " ".join(re.sub(r"\\(rm|[ ,;]|(eq)?ref\{[^}]*\})|[~{}]", " ", joined(inside)).split())
    is_spaced = joined(inside).removeprefix("\\rm ") != said
    is_word = re.fullmatch(r"[A-Za-z]+", said) and not _CONNECTING.fullmatch(said)
    if is_word and (said in FUNCTIONS or not (is_spaced or "intertext" in token.text)):
        yield token._replace(text=said)
        return
    if not re.search(r"(?<![\\A-Za-z])[A-Za-z]{2}|i\.e|ref\{", joined(inside)) and (
        token.text in _UPRIGHT or "$" not in said or said.startswith("$")
    ):
        yield from cleaned(inside, depth + 1)
        return
    piece: list[Token] = []
    is_formula = False
    for each in [*inside, token._replace(text="$")]:
        if each.text not in ("$", "\\(", "\\)"):
            piece.append(each)
            continue
        words = re.sub(r"\\\w*ref\{[^}]*\}|\\[A-Za-z]+|[\\~{}]", " ", joined(piece)).strip()
        if is_formula:
            yield from cleaned(piece, depth + 1)
        elif words:
            yield token._replace(text=words if words in ",.;" else WORDS + words)
        piece, is_formula = [], not is_formula


def _drop_spacing(stream: Stream) -> None:
    """`[2ex]` after the end of a row. Other square brackets are mathematics."""
    stream.accept("*")
    ahead = [token for _, token in zip(range(12), stream, strict=False)]
    length = re.match(r"\[ ?-?[0-9.]+ ?(pt|ex|em|mm|cm|in|bp|pc|mu) ?\]", joined(ahead))
    stream.put_back(ahead[length.end() if length else 0 :])


def step_in(text: str) -> int:
    """1 for what opens a bracket or an environment, and −1 for what closes one."""
    opens = text in OPENERS or text.startswith("\\begin{")
    return opens - (text in CLOSERS or text.startswith("\\end{"))


def shown(texts: Sequence[str]) -> str:
    """Cleaned tokens as one line of plain text, in the author's symbols and order."""
    written, groups, last = [""], list[tuple[str, int]](), ""
    for text in texts:
        piece = {"\\{": "{", "\\}": "}", "-": "−", "{,}": ",", GAP: " ", "&": " "}.get(text, text)
        if text == "{":
            groups.append((last, len(written)))
            piece = ""
        elif text == "}" and groups:
            command, start = groups.pop()
            piece = _group(command, "".join(written[start:]).strip())
            del written[start:]
            text = {"\\frac": "\\over", "\\binom": "\\choose"}.get(command, ")")
        elif text in _ARGUMENTS:
            piece = ""
        elif text.startswith(("\\begin{", "\\end{")):
            piece = {"\\begin{cases}": "{ ", "\\end{cases}": " }"}.get(text, "[]"[text[1] == "e"])
        elif text == ROW_END:
            piece = " ; "
        elif text.startswith(WORDS) or re.fullmatch(r"\\\w+\??|mod", text):
            piece = f" {text.removeprefix(WORDS)} "
        elif text in (*RELATIONS, *CONNECTIVES, *OPERATORS) and text != "/":
            is_tight = any(command in ("_", "^") for command, _ in groups)
            is_sign = text in "+-" and (last in ("", ",", *RELATIONS) or step_in(last) > 0)
            piece = piece if is_tight or is_sign else f" {piece} "
        written.append(piece)
        last = text
    return re.sub(r"(?<=[\[(]) | (?=[\]),])", "", " ".join("".join(written).split()))


def _group(command: str, inside: str) -> str:
    is_simple = len(inside) == 1
    if command in ("_", "^"):
        return command + (inside if is_simple else f"{{{inside}}}")
    if command in ACCENTS:
        return inside + ACCENTS[command] if is_simple else f"{command[1:]}({inside})"
    bracketed = inside if is_simple or inside.isdigit() else f"({inside})"
    forms = {"\\frac": f"{bracketed}/", "\\pmod": f" (mod {inside})", "\\binom": f"C({inside},"}
    return (forms | {"\\choose": f"{inside})"}).get(command, bracketed)
