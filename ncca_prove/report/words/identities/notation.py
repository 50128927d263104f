"""Expressions as text and as LaTeX. The text can be pasted back into a script."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ncca_prove.algebra.linear import Number
from ncca_prove.report.mathematics import Math, name_in_math, number
from ncca_prove.report.prose import math
from ncca_prove.runtime.words import GREEK
from ncca_prove.symbolic.terms import DELTA, Equation, Expression, Q, Term

_LETTERS = {name: letter for letter, name in GREEK.items()}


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

    def value(self, function: str, states: Sequence[int], value: Number) -> Math:
        """`δ(0,1,0) = 1`."""
        typed = f"{self.name(function)}({','.join(map(str, states))}) = {value}"
        return Math(math("{}({})={}", self.symbol(function), states, number(value)).tex, typed)

    def formula(self, shown: Equation | Expression) -> Math:
        """Term for term."""
        sides = [shown.left, shown.right] if isinstance(shown, Equation) else [shown]
        tex = "=".join(latex_sum(side, self.latex_term) for side in sides)
        return Math(tex, " ".join(self._pieces(shown)))

    def plain(self, shown: Equation | Expression) -> str:
        """One line of ASCII, for JSON."""
        line = " ".join(self._pieces(shown, "*")).replace("−", "-")
        return "".join(GREEK.get(character, character) for character in line)

    def symbol(self, name: str) -> Math:
        """A name as mathematics."""
        if name in self.symbols:
            return Math(self.symbols[name])
        stem, rest = _split(self.rule_name if name == DELTA else name)
        digits = rest.rstrip("'")
        tex = name_in_math(_LETTERS.get(stem, stem)).tex + f"_{{{digits}}}" * bool(digits)
        return Math(tex + rest[len(digits) :], self.name(name))

    def latex_term(self, term: Term) -> str:
        """Without a coefficient."""
        arguments, (opening, closing) = list(term.arguments), "()"
        if self.is_shortened(term):
            opening, closing = "[", "]"
            while len(arguments) > 1 and arguments[-1] == Q:
                arguments.pop()
        body = ",".join(self.symbol(name).tex for name in arguments)
        if not term.function:
            return body
        listed = opening + body + closing if body else self.no_arguments
        return self.symbol(term.function).tex + listed

    def is_shortened(self, term: Term) -> bool:
        """Whether LaTeX leaves out some of its arguments."""
        return self.short and term.function == DELTA and term.arguments[-1] == Q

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


def latex_sum(expression: Expression, write: Callable[[Term], str]) -> str:
    """Each term with its sign and coefficient."""
    pieces: list[str] = []
    for term, c in expression.items():
        body = write(term)
        size = "" if abs(c) == 1 and body else number(max(c, -c)).tex
        pieces.append(("-" if c < 0 else "+" * bool(pieces)) + size + body)
    return "".join(pieces) or "0"


def _split(name: str) -> tuple[str, str]:
    """A name's stem, then its subscript and primes."""
    rest = re.search(r"[0-9]{0,9}'*$", name)
    return (name[: rest.start()], rest[0]) if rest else (name, "")
