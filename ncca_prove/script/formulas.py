"""Parse trees of formulas to linear expressions, refusing what is not linear."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise

from lark import Token, Tree

from ncca_prove.algebra.linear import Number, add_to, collect, divide
from ncca_prove.runtime.limits import MAX_DIGITS, MAX_INPUTS, MAX_NESTING
from ncca_prove.script.syntax import Node, error_at, first_token, plain_name, span
from ncca_prove.symbolic.terms import DELTA, ONE, Equation, Expression, Q, Term, variable

_TOO_LARGE = 10**MAX_DIGITS
_NUMBERED = re.compile(r"[(\[] *[0-9.]+ *[])]")
_ADVICE = "an equation's number belongs in its name, and an index after '_'"
_NEW_ROW = re.compile(r"\n|\\\\")
_BREAK = re.compile(_NEW_ROW.pattern + r"|[&$]|\\(q?quad|hspace|begin|end|tag|label|[][()])")
"""Layout that may also stand between two separate formulas."""


@dataclass
class Scope:
    """The functions that a formula may use. What could mean two things is refused."""

    source: str
    """The script, for the layout between tokens."""
    arities: dict[str, int]
    aliases: dict[str, str] = field(default_factory=dict)
    """The name that a written name stands for."""
    is_open: bool = False
    """Whether a new name with arguments is an arbitrary function, and not a mistake."""

    def resolve(self, token: Token) -> str:
        """The name behind a token."""
        name = plain_name(token)
        return self.aliases.get(name, name)

    def variable(self, node: Node) -> str:
        """A variable or q, and nothing else."""
        while (
            isinstance(node, Tree) and node.data in ("sum", "product") and len(node.children) == 1
        ):
            node = node.children[0]
        if not isinstance(node, Token) or node.type != "NAME":
            raise error_at(
                node,
                "an argument must be a variable or q, not a number, a sum or a function's value; "
                "write q for the quiescent state",
            )
        if self.resolve(node) in self.arities:
            raise error_at(node, f"{node} is a function, so it cannot be an argument or a variable")
        return self.resolve(node)

    def equations(self, chain: Tree[Token]) -> list[Equation]:
        """Each link of A = B = C."""
        for middle, last in pairwise(chain.children[1:]):
            (start, end), (after, _) = span(middle), span(last)
            if _BREAK.search(self.source, start, end) and not _NEW_ROW.search(
                self.source, end, after
            ):
                raise error_at(
                    middle,
                    "this could be two equations or one chain; give each equation its own claim, "
                    "or start a new line at the next '='",
                )
        return [Equation(*sides) for sides in pairwise(map(self.expression, chain.children))]

    def expression(self, node: Node, depth: int = 0) -> Expression:
        """The value of a sum, product or factor."""
        if isinstance(node, Token):
            return collect([(ONE, number(node))]) if node.type == "NUMBER" else self._name(node)
        if node.data == "sum":
            if depth > MAX_NESTING:
                raise error_at(node, f"brackets are nested deeper than the limit of {MAX_NESTING}")
            return self._sum(node, depth + 1)
        if node.data == "product":
            return self._product(node, depth)
        if node.data == "call":
            return {self._call(node): 1}
        if node.data == "fraction":
            _, above, below = node.children
            return _quotient(self.expression(above, depth), self.expression(below, depth), below)
        return self.expression(node.children[0], depth)

    def _name(self, token: Token) -> Expression:
        name = self.resolve(token)
        if self.arities.get(name):
            raise error_at(token, f"{token} is a function and needs {self.arities[name]} arguments")
        return {Term(name, ()) if name in self.arities else variable(name): 1}

    def _sum(self, node: Tree[Token], depth: int) -> Expression:
        total: Expression = {}
        sign = 1
        for child in node.children:
            if isinstance(child, Token):
                sign *= 1 if child == "+" else -1
            else:
                value = self.expression(child, depth)
                add_to(total, value.items(), sign)
                _check_digits({term: total.get(term, 0) for term in value}, child)
                sign = 1
        return total

    def _product(self, node: Tree[Token], depth: int) -> Expression:
        previous, *rest = node.children
        value = self.expression(previous, depth)
        is_unknown = bool(rest) and _has_name(previous)
        for child in rest:
            operator = previous.type if isinstance(previous, Token) else ""
            if isinstance(child, Token) and child.type == "POWER":
                raise error_at(child, "powers are not allowed: a claim must be linear")
            if not isinstance(child, Token) or child.type not in ("TIMES", "DIVIDE"):
                factor = self.expression(child, depth)
                if operator not in ("TIMES", "DIVIDE"):
                    self._check_juxtaposed(previous, child, value)
                if operator == "DIVIDE":
                    value = _quotient(value, factor, child)
                elif not _has_name(child):
                    value = collect(value.items(), factor.get(ONE, 0))
                elif is_unknown:
                    raise error_at(
                        child, "this is a product of two unknowns, but a claim must be linear"
                    )
                else:
                    value, is_unknown = collect(factor.items(), value.get(ONE, 0)), True
                _check_digits(value, child)
            previous = child
        return value

    def _check_juxtaposed(self, before: Node, after: Node, so_far: Expression) -> None:
        """Side by side, only a coefficient and then an unknown are surely a product."""
        if after in ("for", "if", "where", "when", "and", "with"):
            raise error_at(after, f"leave out '{after} …': a claim is one equation, for all states")
        if _BREAK.search(self.source, span(before)[1], span(after)[0]) or not so_far:
            raise error_at(after, "an operator, or a keyword such as claim, is missing before this")
        if not _has_name(after):
            raise error_at(after, f"an operator is missing before this number; {_ADVICE}")
        if _NUMBERED.fullmatch(self.source[slice(*span(before))]):
            raise error_at(before, f"an operator is missing after this number; {_ADVICE}")

    def _call(self, node: Tree[Token]) -> Term:
        head, *written = node.children
        token = first_token(head)
        name = self.resolve(token)
        if name not in self.arities and _NUMBERED.search(self.source[slice(*span(node))]):
            raise error_at(written[0], f"an operator is missing before this number; {_ADVICE}")
        if name not in self.arities and (name == Q or not self.is_open):
            raise error_at(
                token,
                f"{token} is not a function; define it with let, or name the rule with "
                f"'rule {token}' (a product of two unknowns would not be linear)",
            )
        arguments = self._arguments(written, self.arities.get(name, 0))
        if len(arguments) > MAX_INPUTS:
            raise error_at(token, f"a function is limited to {MAX_INPUTS} arguments")
        if (arity := self.arities.setdefault(name, len(arguments))) != len(arguments):
            why = " on this lattice: the cell and its neighbours" if name == DELTA else ""
            raise error_at(token, f"{token} takes {arity} arguments{why}, but has {len(arguments)}")
        return Term(name, tuple(arguments))

    def _arguments(self, written: list[Node], arity: int) -> list[str]:
        """Dots stand for as many more of two equal arguments as are needed, or count up."""
        dots = [i for i, n in enumerate(written) if isinstance(n, Token) and n.type == "ELLIPSIS"]
        names = [self.variable(node) for i, node in enumerate(written) if i not in dots[:2]]
        if dots:
            at = dots[0]
            ends = names[at - 1 : at + 1] if len(dots) == 1 and at and arity else []
            if len(ends) < 2 or (between := _between(ends[0], ends[1], arity - len(names))) is None:
                raise error_at(written[at], "dots can stand once, as in q,...,q or x1,...,x6")
            names[at:at] = between
        return names


def number(token: Token) -> Number:
    """An integer or decimal, exactly."""
    if len(token) > MAX_DIGITS:
        raise error_at(token, f"a number is longer than the limit of {MAX_DIGITS:,} digits")
    return divide(Fraction(str(token)), 1)


def _between(first: str, last: str, count: int) -> list[str] | None:
    if first == last:
        return [first] * count
    if numbered := re.fullmatch(r"([A-Za-z]+)([0-9]+)", first):
        *names, end = (f"{numbered[1]}{int(numbered[2]) + i + 1}" for i in range(max(count, 0) + 1))
        return names if end == last else None
    return None


def _has_name(node: Node) -> bool:
    """Linearity goes by what is written: a factor that comes to 0 must not hide the others."""
    return any(map(_has_name, node.children)) if isinstance(node, Tree) else node.type == "NAME"


def _quotient(a: Expression, b: Expression, place: Node) -> Expression:
    if _has_name(place):
        raise error_at(place, "this divides by an unknown, but a claim must be linear")
    if not b:
        raise error_at(place, "division by zero")
    return {term: divide(c, b[ONE]) for term, c in a.items()}


def _check_digits(expression: Expression, place: Node) -> None:
    if any(max(abs(c.numerator), c.denominator) >= _TOO_LARGE for c in expression.values()):
        raise error_at(place, f"a coefficient is longer than the limit of {MAX_DIGITS:,} digits")
