"""The formula language. Python's parser makes the tree, and only what is listed here is accepted.

Nothing is ever compiled or evaluated by Python.
"""

import ast
import keyword
import operator
import re
import unicodedata
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import TypeAlias

from ncca_prove.formats.formulas.spelling import regrouped, slips
from ncca_prove.rules.expressions import (
    MAX_DEPTH,
    MAX_SIZE,
    OFFSET,
    Expression,
    Leaf,
    Operation,
    Parameter,
    always_evaluates,
    constant,
    fault,
    operation,
    parts,
    substituted,
    too_long,
)
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_DIGITS

MAX_CHARACTERS = 20_000
MAX_LOOPS = 10

NEIGHBOURS = ("neighbours", "neighbors")
FUNCTIONS = ("min", "max", "abs", "sum", "trunc", "floor")

_ARITHMETIC = {
    ast.Mult: "*",
    ast.FloorDiv: "//",
    ast.Mod: "%",
    ast.BitAnd: "&",
    ast.BitOr: "|",
    ast.BitXor: "^",
    ast.LShift: "<<",
    ast.RShift: ">>",
}
_RATIONAL = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_UNARY = {ast.USub: "neg", ast.Not: "not", ast.Invert: "~"}
_COMPARISONS = {
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.GtE: ">=",
    ast.Gt: ">",
}
_ADVICE: dict[type[ast.AST], str] = {
    ast.Div: "/ would give a fraction; write a // b, floor(a / b) or trunc(a / b)",
    ast.Pow: "there are no powers; write x * x",
}
_ON_INTEGERS = (
    "this is for integers, and the states are real; there / divides exactly, and a square is x * x"
)
_NOT_A_LIST = "this is a number, where a list such as [0, 2, 1] is needed"
_SIGNS = str.maketrans({"−": "-", "\xa0": " ", "\t": " "})

Locate: TypeAlias = Callable[[int], tuple[int | None, int | None]]
"""From a position in a formula to its line and column in the user's file."""
Entries: TypeAlias = tuple["Expression | Entries", ...]
"""A list, which may hold lists. It lasts only until it is looked up in."""


@dataclass(frozen=True)
class Helper:
    """A definition. Its arguments are parameters under names that no user can write."""

    arguments: tuple[Parameter, ...]
    body: Expression

    def applied(self, operands: list[Expression]) -> Expression:
        """Python evaluates arguments first, so one that can fail stays, as a term `0 * it`."""
        values: dict[Leaf, Expression] = dict(zip(self.arguments, operands, strict=True))
        kept = [
            operation("*", 0, operand)
            for argument, operand in values.items()
            if fault(operand) != 0 and not always_evaluates(self.body, argument)
        ]
        return operation("+", *kept, substituted(self.body, values))


@dataclass(frozen=True)
class Scope:
    """What the names in a formula mean."""

    names: Mapping[str, Expression | Entries | Helper]
    neighbours: tuple[Expression, ...] | None = None
    fields: frozenset[str] = frozenset()
    """In a model: the parameters that stand for a field or coin, which may take an offset."""
    dimension: int = 0
    """Of such an offset."""
    barred: Mapping[str, str] = field(default_factory=dict)
    """Names that a user may expect here, with the cause why they cannot stand."""
    is_real: bool = False
    """Whether `/` and decimals may stand, in place of the operations on integers."""

    def extended(self, name: str, meaning: Expression | Entries | Helper) -> "Scope":
        """With one more name, which hides any earlier meaning."""
        return replace(self, names={**self.names, name: meaning})


def checked_name(name: object, taken: Mapping[str, object]) -> str:
    """A new name, spelled as Python's parser will spell it."""
    if not isinstance(name, str) or not name.strip().isidentifier() or len(name) > 40:
        raise InputError(f"{quoted(name)} is not a name of up to 40 letters, digits and _")
    clean = unicodedata.normalize("NFKC", name.strip())
    if keyword.iskeyword(clean) or clean in (*FUNCTIONS, *NEIGHBOURS):
        raise InputError(f"the name {quoted(name)} is a word of the formula language")
    if clean in taken:
        raise InputError(f"the name {quoted(name)} is given twice")
    return clean


def read_expression(text: str, scope: Scope, locate: Locate) -> Expression:
    """Raises InputError with the line and column of whatever is not in the language."""
    reader = _Reader(text, locate)
    return reader.expression(reader.tree(), scope)


def read_fraction(text: str, names: Mapping[str, int | Fraction], locate: Locate) -> Fraction:
    """A number such as `1/4`, `0.3` or `1 - p`, exactly."""
    reader = _Reader(text, locate)
    return reader.rational(reader.tree(), names)


def read_definition(text: str, scope: Scope, locate: Locate) -> Scope:
    """The scope with `room(s) = L - s`, `crowd = sum(neighbours)` or `mass = [0, 1, 1]` added."""
    head, equals, body = text.partition("=")
    name, bracket, listed = head.strip().partition("(")
    if not equals or body.startswith("=") or (bracket and not listed.endswith(")")):
        raise InputError('a definition is like "room(s) = L - s"', None, *locate(0))
    try:
        name, arguments = checked_name(name, scope.names), dict[str, Parameter]()
        for argument in listed[:-1].split(",") if listed[:-1].strip() else ():
            arguments[checked_name(argument, arguments)] = Parameter(f"{name}#{len(arguments)}")
    except InputError as error:
        raise InputError(error.cause, None, *locate(0)) from None
    inner = replace(scope, names={**scope.names, **arguments})
    reader = _Reader(body, lambda at: locate(at + len(head) + 1))
    if not bracket:
        return scope.extended(name, reader.entry(reader.tree(), inner))
    meaning = reader.expression(reader.tree(), inner)
    return scope.extended(name, Helper(tuple(arguments.values()), meaning))


class _Reader:
    def __init__(self, text: str, locate: Locate) -> None:
        self._text, self._locate, self._depth, self._visits = text, locate, 0, 0

    def tree(self) -> ast.expr:
        if len(self._text) > MAX_CHARACTERS:
            raise self._at(0, f"the formula is longer than the limit of {MAX_CHARACTERS:,} letters")
        plain = self._text.translate(_SIGNS).replace("\r", " ")
        for place, cause in slips(plain):
            raise self._at(place, cause)
        plain, self._origins = regrouped(plain)
        # In brackets a formula may take several lines, and begin with a space.
        self._lines = f"(\n{plain}\n)".split("\n")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                return ast.parse("\n".join(self._lines), mode="eval").body
        except SyntaxError as error:
            place = self._position(error.lineno or 1, (error.offset or 1) - 1)
            cause = error.msg[:120]
            if sign := re.search(r"(?<![<>=!:])=(?!=)", self._text.partition("#")[0]):
                place, cause = sign.start(), "a comparison is written =="
            raise self._at(place, f"cannot read the formula: {cause}") from None
        except (RecursionError, MemoryError):
            raise self._too_deep(0) from None
        except ValueError:
            raise self._at(0, "the formula holds a character that is not text") from None

    def expression(self, node: ast.expr, scope: Scope) -> Expression:
        if isinstance(found := self.entry(node, scope), tuple):
            cause = "a list is only for look-up, as in [0, 2, 1][c] or c in [1, 2]"
            if isinstance(node, ast.Tuple):
                cause = "a comma cannot stand here; give each condition whole, and join them by and"
            raise self._error(node.elts[0] if isinstance(node, ast.Tuple) else node, cause)
        return found

    def entry(self, node: ast.expr, scope: Scope) -> Expression | Entries:
        self._depth += 1
        self._visits += 1
        try:
            if self._visits > 2 * MAX_SIZE:
                raise too_long()
            if self._depth > MAX_DEPTH:
                raise self._too_deep(self._start(node))
            found = self._meaning(node, scope)
        except InputError as error:
            if error.line is None and error.column is None:
                raise self._error(node, error.cause) from None
            raise
        self._depth -= 1
        if isinstance(found, Operation) and found.depth > MAX_DEPTH:
            raise self._too_deep(self._start(node))
        if isinstance(found, Operation) and found.size > MAX_SIZE:
            raise self._error(node, too_long().cause)
        return found

    def _meaning(self, node: ast.expr, scope: Scope) -> Expression | Entries:
        def of(*nodes: ast.expr) -> list[Expression]:
            return [self.expression(each, scope) for each in nodes]

        match node:
            case ast.Constant(float()) if scope.is_real:
                return constant(self.rational(node, {}))
            case ast.BinOp(left, ast.Div(), right) if scope.is_real:
                return operation("/", *of(left, right))
            case _ if scope.is_real and _needs_integers(node):
                raise InputError(_ON_INTEGERS)
            case ast.Constant(int(number)):
                if number >= 10**MAX_DIGITS:
                    raise InputError(f"a number is longer than the limit of {MAX_DIGITS:,} digits")
                return int(number)
            case ast.Name(name):
                if isinstance(meaning := self._look_up(name, scope), Helper):
                    raise InputError(f"{name} needs its arguments, as in {name}(…)")
                return meaning
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return self._sum(node, scope)
            case ast.BinOp(left, op, right) if type(op) in _ARITHMETIC:
                return operation(_ARITHMETIC[type(op)], *of(left, right))
            case ast.UnaryOp(ast.UAdd(), operand):
                return self.expression(operand, scope)
            case ast.UnaryOp(sign, operand):
                return operation(_UNARY[type(sign)], *of(operand))
            case ast.List(entries) | ast.Tuple(entries) if entries:
                return _within_size(tuple(self.entry(each, scope) for each in entries))
            case ast.Subscript(listed, index) if not isinstance(index, ast.Slice):
                return self._subscript(listed, index, scope)
            case ast.Compare(left, [ast.In() | ast.NotIn() as test], [listed]):
                sought, among = self.expression(left, scope), _numbers(self._list(listed, scope))
                found = operation("max", *(operation("==", sought, each) for each in among))
                return operation("!=" if isinstance(test, ast.In) else "==", found, 0)
            case ast.BoolOp(op, operands):
                return _chain("and" if isinstance(op, ast.And) else "or", of(*operands))
            case ast.Compare(left, ops, others) if all(type(op) in _COMPARISONS for op in ops):
                pairs = zip(ops, pairwise(of(left, *others)), strict=True)
                return _chain("and", [operation(_COMPARISONS[type(o)], *p) for o, p in pairs])
            case ast.IfExp(test, body, otherwise):
                return operation("if", *of(test, body, otherwise))
            case ast.Call(ast.Name(name), arguments, []):
                return self._call(name, arguments, scope)
            case ast.BinOp(op=op) if type(op) in _ADVICE:
                raise InputError(_ADVICE[type(op)])
            case ast.Constant(float()):
                raise InputError("a formula holds integers only, unless its states are real")
        if not self._text.strip():
            raise InputError("the formula is empty")
        written = ast.get_source_segment("\n".join(self._lines), node)
        raise InputError(f"{quoted(written, 40)} is not in the formula language")

    def rational(
        self, node: ast.expr, names: Mapping[str, int | Fraction], depth: int = 0
    ) -> Fraction:
        if depth > MAX_DEPTH:
            raise self._too_deep(self._start(node))
        written = ast.get_source_segment("\n".join(self._lines), node) or ""
        match node:
            case ast.Constant() if re.fullmatch(r"[0-9.]{1,1000}([eE][-+]?[0-9]{1,3})?", written):
                found = Fraction(written)
            case ast.Name(name) if name in names:
                found = Fraction(names[name])
            case ast.Name(name):
                raise self._error(node, _unknown(name, names))
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                found = self.rational(operand, names, depth + 1)
                found = -found if isinstance(sign, ast.USub) else found
            case ast.BinOp(left, op, right) if type(op) in _RATIONAL:
                a, b = (self.rational(each, names, depth + 1) for each in (left, right))
                if isinstance(op, ast.Div) and not b:
                    raise self._error(right, "this divides by zero")
                found = _RATIONAL[type(op)](a, b)
            case _:
                cause = f"expected a number such as 5, 0.25 or 1/3, found {quoted(self._text, 40)}"
                raise self._error(node, cause)
        if max(abs(found.numerator), found.denominator) >= 10**MAX_DIGITS:
            raise self._error(node, f"a number is longer than the limit of {MAX_DIGITS:,} digits")
        return found

    def _subscript(self, target: ast.expr, index: ast.expr, scope: Scope) -> Expression | Entries:
        """A look-up in a list, or in a model the value at another cell."""
        if isinstance(found := self.entry(target, scope), tuple):
            place = self.expression(index, scope)
            if scope.is_real and not isinstance(place, int):
                raise self._error(index, "on real states, an index must be a constant integer")
            return _at(place, found)
        if not scope.dimension or isinstance(target, ast.Constant):
            raise self._error(target, _NOT_A_LIST)
        written = index.elts if isinstance(index, ast.Tuple) else [index]
        if len(written) != scope.dimension:
            example = ", ".join(["1", *["0"] * (scope.dimension - 1)])
            raise self._error(index, f"on this lattice a cell's offset is like [{example}]")
        steps = [self.expression(each, scope) for each in written]
        for part in (part for step in steps for part in parts(step)):
            if isinstance(part, Parameter) and part.name in scope.fields:
                raise self._error(
                    index,
                    f"a cell's offset must be constant, and this depends on {part.name}; choose "
                    f"among the cells, as in sum(s[d] for d in range(3) if d == {part.name})",
                )
        return operation(OFFSET, found, *steps)

    def _list(self, node: ast.expr, scope: Scope) -> Entries:
        if not isinstance(found := self.entry(node, scope), tuple):
            raise self._error(node, _NOT_A_LIST)
        return found

    def _sum(self, node: ast.expr, scope: Scope) -> Expression:
        """A long sum is a deep tree, but is no nesting."""
        chain = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            chain.append((node.op, node.right))
            node = node.left
        terms = [self.expression(node, scope)]
        for op, written in reversed(chain):
            term = self.expression(written, scope)
            terms.append(operation("neg", term) if isinstance(op, ast.Sub) else term)
        return operation("+", *terms)

    def _call(self, name: str, arguments: list[ast.expr], scope: Scope) -> Expression:
        if name in ("sum", "min", "max"):
            if len(arguments) == 1:
                operands = self._gathered(name, arguments[0], scope)
            elif name == "sum" or not arguments:
                raise InputError(f"{name} is written as in {name}(x > 0 for x in neighbours)")
            else:
                operands = [self.expression(argument, scope) for argument in arguments]
            return operation("+" if name == "sum" else name, *operands)
        helper = None if name in FUNCTIONS else self._look_up(name, scope)
        if helper is not None and not isinstance(helper, Helper):
            raise InputError(f"{name} is not a function; a product needs its *")
        if len(arguments) != (wanted := len(helper.arguments) if helper else 1):
            raise InputError(f"{name} takes {wanted} and not {len(arguments)} arguments")
        if name in ("trunc", "floor"):
            top, bottom = self._fraction(arguments[0], scope)
            return top if bottom == 1 else operation("//" if name == "floor" else name, top, bottom)
        operands = [self.expression(argument, scope) for argument in arguments]
        return operation(name, *operands) if helper is None else helper.applied(operands)

    def _gathered(self, name: str, node: ast.expr, scope: Scope) -> list[Expression]:
        """The operands of a `sum`, `min` or `max` that has one argument."""
        if isinstance(node, ast.GeneratorExp | ast.ListComp):
            found = self._generated(name, node.elt, node.generators, scope)
        else:
            found = _numbers(self._items(name, node, scope))
        if not found and name != "sum":
            raise InputError(f"this {name} is of no numbers")
        return found

    def _generated(
        self, name: str, term: ast.expr, loops: list[ast.comprehension], scope: Scope
    ) -> list[Expression]:
        if not loops:
            return [self.expression(term, scope)]
        (loop, *others), found = loops, []
        if not isinstance(loop.target, ast.Name) or loop.is_async or len(loops) > MAX_LOOPS:
            raise InputError(_one_argument(name, scope))
        for item in self._items(name, loop.iter, scope):
            inner = scope.extended(checked_name(loop.target.id, {}), item)
            tests = [self.expression(test, inner) for test in loop.ifs]
            if 0 in tests and not any(map(fault, tests)):
                continue
            terms = self._generated(name, term, others, inner)
            for test in reversed([each for each in tests if not isinstance(each, int) or not each]):
                if name != "sum":
                    raise InputError(
                        f"in a {name}, the condition after `for` must be constant; write "
                        f"{name}(a if condition else b for x in {ast.unparse(loop.iter)[:40]}), "
                        "where b never wins"
                    )
                terms = [operation("if", test, each, 0) for each in terms]
            found += terms
        return found

    def _items(self, name: str, node: ast.expr, scope: Scope) -> Entries:
        match node:
            case ast.Name(word) if word in NEIGHBOURS:
                return self._neighbours(scope)
            case ast.Call(ast.Name("range"), [_, *_] as ends, []) if len(ends) <= 3:
                known = [n for end in ends if isinstance(n := self.expression(end, scope), int)]
                if len(known) < len(ends) or known[2:] == [0]:
                    raise self._error(node, "a range needs constant ends, and a step other than 0")
                items = tuple(range(*known)[: MAX_SIZE + 1])
                self._visits += len(items)
                return _within_size(items)
        if not isinstance(found := self.entry(node, scope), tuple):
            raise InputError(_one_argument(name, scope))
        self._visits += len(found)
        return found

    def _fraction(self, node: ast.expr, scope: Scope) -> tuple[Expression, Expression]:
        """The exact value of `a / b + c`, as a numerator and a denominator."""
        match node:
            case ast.UnaryOp(ast.USub(), operand) if _divides(node):
                top, bottom = self._fraction(operand, scope)
                return operation("neg", top), bottom
            case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mult() | ast.Div() as op, right) if (
                _divides(node)
            ):
                self._depth += 1
                if self._depth > MAX_DEPTH:
                    raise self._too_deep(self._start(node))
                (a, b), (c, d) = self._fraction(left, scope), self._fraction(right, scope)
                self._depth -= 1
                if isinstance(op, ast.Div):
                    if d != 1:
                        raise self._error(right, "a divisor must be an integer")
                    return a, _product(b, c)
                if isinstance(op, ast.Mult):
                    return _product(a, c), _product(b, d)
                other = operation("neg", c) if isinstance(op, ast.Sub) else c
                return operation("+", _product(a, d), _product(other, b)), _product(b, d)
        return self.expression(node, scope), 1

    def _look_up(self, name: str, scope: Scope) -> Expression | Entries | Helper:
        if name in scope.names:
            return scope.names[name]
        if name in (*NEIGHBOURS, *FUNCTIONS):
            raise InputError(f"{name} is used as in sum(abs(x) for x in neighbours)")
        raise InputError(scope.barred.get(name) or _unknown(name, scope.names, FUNCTIONS))

    def _neighbours(self, scope: Scope) -> tuple[Expression, ...]:
        if scope.dimension:
            raise InputError("a model names each cell that it reads by its offset, as in s[1]")
        if scope.neighbours is None:
            raise InputError("only the formula for the next state can see all the neighbours")
        return scope.neighbours

    def _position(self, line: int, column: int) -> int:
        before = sum(len(each) + 1 for each in self._lines[1 : line - 1])
        place = 0 if line == 1 else before + column
        return self._origins[place] if place < len(self._origins) else len(self._text)

    def _start(self, node: ast.expr) -> int:
        # The parser counts bytes.
        start = self._lines[node.lineno - 1].encode()[: node.col_offset]
        return self._position(node.lineno, len(start.decode()))

    def _error(self, node: ast.expr, cause: str) -> InputError:
        return self._at(self._start(node), cause)

    def _too_deep(self, place: int) -> InputError:
        return self._at(place, f"the formula is nested deeper than the limit of {MAX_DEPTH}")

    def _at(self, place: int, cause: str) -> InputError:
        return InputError(cause, None, *self._locate(place))


def _unknown(name: str, names: Mapping[str, object], words: tuple[str, ...] = ()) -> str:
    if name == "range":
        return "range is used as in sum(d for d in range(1, 4))"
    if name in ("any", "all"):
        return f"there is no {name}; take the {'max' if name == 'any' else 'min'} of conditions"
    close = get_close_matches(name[:40], [*names, *words], 1, 0.65)
    known = f"the names here are {', '.join(names)}" if names else "it has no value"
    return f"unknown name {quoted(name)}; " + (f"did you mean {close[0]}?" if close else known)


def _one_argument(name: str, scope: Scope) -> str:
    example = "s[d] for d in range(3)" if scope.dimension else "x % 2 for x in neighbours"
    return f"with one argument, {name} is like {name}({example})"


def _at(index: Expression, entries: Entries) -> Expression | Entries:
    """A row of a list of lists is the list of its look-ups in each column."""
    rows = [entry for entry in entries if isinstance(entry, tuple)]
    if len(rows) == len(entries) and len(set(map(len, rows))) == 1:
        return tuple(_at(index, column) for column in zip(*rows, strict=True))
    return operation("at", index, *_numbers(entries))


def _within_size(entries: Entries) -> Entries:
    """Lists of lists that have names could double at each definition."""
    waiting: list[Expression | Entries] = [entries]
    for entry in waiting:
        waiting += entry if isinstance(entry, tuple) else ()
        if len(waiting) > MAX_SIZE:
            raise too_long()
    return entries


def _numbers(entries: Entries) -> list[Expression]:
    numbers = [entry for entry in entries if not isinstance(entry, tuple)]
    if len(numbers) < len(entries):
        raise InputError("a list holds numbers, or for look-up it holds lists of one length")
    return numbers


def _chain(name: str, operands: list[Expression]) -> Expression:
    if len(operands) > MAX_DEPTH:
        raise InputError(f"more conditions are joined than the limit of {MAX_DEPTH}")
    return reduce(lambda a, b: operation(name, a, b), operands)


def _product(a: Expression, b: Expression) -> Expression:
    return a if b == 1 else b if a == 1 else operation("*", a, b)


def _needs_integers(node: ast.expr) -> bool:
    if isinstance(node, ast.Call):
        return isinstance(node.func, ast.Name) and node.func.id in ("floor", "trunc")
    kind = type(getattr(node, "op", None))
    return kind in (*_ARITHMETIC, ast.Invert) and kind is not ast.Mult


def _divides(node: ast.expr) -> bool:
    return any(isinstance(part, ast.Div) for part in ast.walk(node))
