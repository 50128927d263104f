"""Expressions as text and as LaTeX. The text can be pasted back into a script."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from rich.console import Console, ConsoleOptions
from rich.text import Text

from ncca_prove.algebra.linear import Number
from ncca_prove.report.latex.document import Latex
from ncca_prove.report.text.console import text
from ncca_prove.runtime.words import GREEK
from ncca_prove.symbolic.terms import DELTA, Equation, Expression, Q, Term

BREAK = "\n\\allowbreak{}"
"""Where a formula may break, in LaTeX."""

_LETTERS = {name: letter for letter, name in GREEK.items()}
_UNBROKEN = 24
"""A longer run of letters or digits may be broken across lines."""


@dataclass(frozen=True)
class Formula:
    """For the terminal: broken before its operators, with later lines indented."""

    pieces: list[str]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[Text]:
        line = ""
        for piece in self.pieces:
            if line and len(text(f"{line} {piece}")) > options.max_width:
                yield text(line, "cyan")
                line = " "
            line = f"{line} {piece}" if line else piece
        yield text(line, "cyan")


@dataclass(frozen=True)
class Notation:
    """How one script or theorem writes its names."""

    rule_name: str = DELTA
    symbols: Mapping[str, str] = field(default_factory=dict)
    """LaTeX for names that are not the user's."""
    no_arguments: str = ""
    """What follows a constant's name in LaTeX."""
    short: bool = False
    """Whether LaTeX has δ[g,x] for δ(g,x,q,…,q)."""

    def name(self, name: str) -> str:
        """With a Greek letter where it names one."""
        stem, rest = _split(self.rule_name if name == DELTA else name)
        return _LETTERS.get(stem, stem) + rest

    def term(self, term: Term) -> str:
        """Without a coefficient."""
        arguments = ",".join(map(self.name, term.arguments))
        return (
            self.name(term.function) + f"({arguments})" * bool(arguments)
            if term.function
            else arguments
        )

    def value(self, function: str, states: Sequence[int], value: Number) -> str:
        """`δ(0,1,0) = 1`."""
        return f"{self.name(function)}({','.join(map(str, states))}) = {value}"

    def formula(self, shown: Equation | Expression) -> Formula:
        """For the terminal."""
        return Formula(self._pieces(shown))

    def plain(self, shown: Equation | Expression) -> str:
        """One line of ASCII, for JSON."""
        line = " ".join(self._pieces(shown, "*")).replace("−", "-")
        return "".join(GREEK.get(character, character) for character in line)

    def latex_name(self, name: str) -> Latex:
        """For math mode."""
        if name in self.symbols:
            return Latex(self.symbols[name])
        stem, rest = _split(self.rule_name if name == DELTA else name)
        if stem in _LETTERS:
            stem = "\\varphi " if stem == "phi" else f"\\{stem} "
        elif len(stem) > 1:
            runs = (run.replace("_", "\\_") for run in _runs(stem))
            stem = "\\allowbreak".join(f"\\mathit{{{run}}}" for run in runs)
        digits = rest.rstrip("'")
        return Latex(stem + f"_{{{digits}}}" * bool(digits) + rest[len(digits) :])

    def latex_term(self, term: Term) -> Latex:
        """For math mode, without a coefficient."""
        arguments, (opening, closing) = list(term.arguments), "()"
        if self.is_shortened(term):
            opening, closing = "[", "]"
            while len(arguments) > 1 and arguments[-1] == Q:
                arguments.pop()
        comma = ",\\penalty500 " if len(self.term(term)) > 2 * _UNBROKEN else ","
        body = comma.join(map(self.latex_name, arguments))
        if not term.function:
            return Latex(body)
        listed = opening + body + closing if body else self.no_arguments
        return Latex(self.latex_name(term.function) + listed)

    def is_shortened(self, term: Term) -> bool:
        """Whether LaTeX leaves out some of its arguments."""
        return self.short and term.function == DELTA and term.arguments[-1] == Q

    def latex(self, expression: Expression) -> Latex:
        """For math mode, free to break before each operator."""
        return Latex(BREAK.join(latex_pieces(expression, self.latex_term)))

    def mathjax(self, equation: Equation) -> str:
        """Rows of an `aligned` environment, for notebooks, which do not break lines."""
        left, right = (latex_pieces(e, self.latex_term) for e in (equation.left, equation.right))
        pieces = [*left, "=" + right[0], *right[1:]]
        rows = ["".join(pieces[i : i + 5]) for i in range(0, len(pieces), 5)]
        return re.sub(r"\\allowbreak|\\penalty500", "", "&" + "\\\\&\\qquad{}".join(rows))

    def _pieces(self, shown: Equation | Expression, times: str = "") -> list[str]:
        if isinstance(shown, Equation):
            first, *right = self._pieces(shown.right, times)
            return [*self._pieces(shown.left, times), f"= {first}", *right]
        pieces: list[str] = []
        for term, c in shown.items():
            body, size = self.term(term), str(abs(c))
            gap = times or " " * (c.denominator > 1)
            product = size if not body else body if size == "1" else size + gap + body
            sign = ("− " if c < 0 else "+ ") if pieces else "−" * (c < 0)
            pieces.append(sign + product)
        return pieces or ["0"]


def latex_pieces(expression: Expression, write: Callable[[Term], str]) -> list[str]:
    """Each term with its sign and coefficient."""
    pieces: list[str] = []
    for term, c in expression.items():
        body = write(term)
        size = "" if abs(c) == 1 and body else latex_number(max(c, -c))
        pieces.append(("-" if c < 0 else "+" * bool(pieces)) + size + body)
    return pieces or ["0"]


def latex_number(value: Number) -> Latex:
    """For math mode."""
    digits = str(abs(value))
    if value.denominator > 1 and len(digits) < _UNBROKEN:
        digits = f"\\tfrac{{{abs(value.numerator)}}}{{{value.denominator}}}"
    else:
        digits = "\\allowbreak ".join(_runs(digits))
    return Latex("-" * (value < 0) + digits)


def _runs(word: str) -> list[str]:
    return [word[i : i + _UNBROKEN] for i in range(0, len(word), _UNBROKEN)]


def _split(name: str) -> tuple[str, str]:
    """A name's stem, then its subscript and primes."""
    rest = re.search(r"[0-9]{0,9}'*$", name)
    return (name[: rest.start()], rest[0]) if rest else (name, "")
