"""A formula. Its source is LaTeX that may use Unicode, such as `ψ(g,x) = −ψ(x,g)`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ncca_prove.algebra.linear import Number
from ncca_prove.runtime.words import GREEK

_LONGEST_FRACTION = 24
_COMMANDS = GREEK | dict(
    pair.split(":")
    for pair in "φ:varphi ≤:le ≥:ge ≠:ne ·:cdot ×:times ∘:circ →:to ←:leftarrow ↦:mapsto …:dots "  # noqa: SIM905
    "∈:in ⊆:subseteq ∩:cap ≡:equiv ±:pm ∑:sum ∗:ast ∧:land ∨:lor ¬:neg ∞:infty ⌊:lfloor ⌋:rfloor "
    "⊕:oplus ∅:emptyset ⟨:langle ⟩:rangle".split()
)
_SHOWN = {name: symbol for symbol, name in _COMMANDS.items()} | {"phi": "φ", "sum": "Σ", "ast": "*"}
_SHOWN |= {word: word for word in ("min", "max")} | {"bmod": " mod ", "backslash": "\\"}
_SUBSCRIPTS = str.maketrans("0123456789+-ijn", "₀₁₂₃₄₅₆₇₈₉₊₋ᵢⱼₙ")
_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}|\\[A-Za-z]+|\\.|.", re.DOTALL)
_OPERATORS = frozenset("+-−=")


@dataclass(frozen=True)
class Math:
    """Writers break it across lines themselves."""

    tex: str
    typed: str | None = None
    """How the terminal shows it, where the source without its commands will not do."""

    @property
    def plain(self) -> str:
        """For the terminal."""
        return _without_commands(self.tex) if self.typed is None else self.typed

    @property
    def lettering(self) -> str:
        """For a picture, which has subscripts."""
        subscript = r"_(\{[-+\dijn]*\}|[\dijn])"
        lowered = re.sub(subscript, lambda found: found[1].translate(_SUBSCRIPTS), self.tex)
        return _without_commands(lowered)


def name_in_math(name: str) -> Math:
    """A user's name: `x1` gets a subscript, and a word stays a word."""
    if match := re.fullmatch(r"([A-Za-z])_?([0-9]*)", name):
        return Math(match[1] + f"_{{{match[2]}}}" * bool(match[2]), name)
    if name in GREEK:
        return Math(name)
    letters = re.sub(r"\W", lambda other: f"U{ord(other[0]):04X}", name)
    runs = (letters[i : i + 24].replace("_", "\\_") for i in range(0, len(letters), 24))
    return Math("\\allowbreak".join(f"\\mathit{{{run}}}" for run in runs), name)


def with_commands(tex: str) -> str:
    """The source with a command for each symbol."""
    return "".join(f"\\{_COMMANDS[c]} " if c in _COMMANDS else c for c in tex.replace("−", "-"))


def outer_tokens(tex: str) -> Iterator[str]:
    """Each character, command or whole group. A line may break only between two of these."""
    group, depth = "", 0
    for token in _TOKEN.findall(tex):
        depth += token in ("{", "\\left") or token.startswith("\\begin{")
        depth -= token in ("}", "\\right") or token.startswith("\\end{")
        group += token
        if depth <= 0 and token != "\\right":
            yield group
            group = ""


def summands(tex: str) -> list[str]:
    """The source, cut before each +, − and = that stands between two things."""
    pieces, last = [""], "="
    for token in outer_tokens(tex):
        if token in _OPERATORS and last not in _OPERATORS and last not in "([,<>≤≥≠^_":
            pieces.append("")
        pieces[-1] += token
        last = token.strip() or last
    return pieces


def _without_commands(tex: str) -> str:
    def shown(found: re.Match[str]) -> str:
        command, symbol = found.groups()
        return _SHOWN.get(command, "") if command else {",": "", "!": ""}.get(symbol, symbol or "")

    tex = re.sub(r"\\t?frac\{([^{}]*)\}\{([^{}]*)\}", r"\1/\2", tex)
    tex = tex.replace("∑", "Σ").replace("∗", "*")
    return re.sub(r"\\([A-Za-z]+) ?|\\(.)|[{}_]", shown, tex)


def number(value: Number) -> Math:
    """An integer or a fraction."""
    digits = str(abs(value))
    if value.denominator > 1 and len(digits) < _LONGEST_FRACTION:
        digits = f"\\tfrac{{{abs(value.numerator)}}}{{{value.denominator}}}"
    return Math("-" * (value < 0) + digits, str(value))
