"""Formulas read once more, to be shown as their author wrote them, with helpers by name.

The engines work on trees in which helpers are written out. These trees are only for printing.
"""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, Self

from ncca_prove.formats.formulas.language import (
    Entries,
    Helper,
    Scope,
    read_definition,
    read_expression,
)
from ncca_prove.rules.expressions import (
    OFFSET,
    Expression,
    Input,
    Leaf,
    Operation,
    Parameter,
    constant,
    fold,
    operation,
    parts,
    substituted,
)
from ncca_prove.rules.formula import Formula
from ncca_prove.runtime.errors import InputError

CALL = "call"
"""Its operands are a helper's name, as a parameter, and then the arguments."""
LOOK_UP = "look up"
"""Its operands are a list's name, as a parameter, and an index."""


class Constant(int):
    """An integer that keeps its name until arithmetic makes another."""

    name: str

    def __new__(cls, value: int, name: str) -> Self:
        constant = super().__new__(cls, value)
        constant.name = name
        return constant


class Definition(NamedTuple):
    """A constant, a list of integers, or a helper, whose arguments are parameters of its body."""

    arguments: tuple[str, ...]
    body: Expression | tuple[int, ...]


class Written:
    """A helper without arguments appears in its trees as a parameter."""

    def __init__(self, scope: Scope, constants: Mapping[str, int], texts: Sequence[str]) -> None:
        self.definitions = {name: Definition((), value) for name, value in constants.items()}
        named = {name: Constant(value, name) for name, value in constants.items()}
        self._inlined = self._named = replace(scope, names={**scope.names, **named})
        for text in texts:
            self._inlined = read_definition(text, self._inlined, _nowhere)
            name = list(self._inlined.names)[-1]
            self._named = self._named.extended(name, self._define(name, text))

    @classmethod
    def of(cls, formula: Formula) -> Self:
        """For the text of an ordinary formula file."""
        names: dict[str, Expression] = {name: Parameter(name) for name in formula.parameters}
        names |= {name: Input(i) for i, name in enumerate(formula.names)}
        others = None if formula.is_flow else tuple(map(Input, formula.lattice.neighbour_indices))
        whole = {name: n for name, n in formula.settings.items() if n.denominator == 1}
        names |= {name: constant(n) for name, n in formula.settings.items()}
        return cls(Scope(names, others, is_real=formula.is_real), whole, formula.definitions)

    def read(self, text: str) -> Expression:
        """Where a helper's value is needed at once, as in a range, all are written out."""
        try:
            return self._with_lists(read_expression(text, self._named, _nowhere))
        except InputError:
            return read_expression(text, self._inlined, _nowhere)

    def used(self, expression: Expression) -> list[str]:
        """The definitions on which it depends, in the author's order."""
        needed = _names(expression)
        for name, (arguments, body) in reversed(self.definitions.items()):
            if name in needed and not isinstance(body, tuple):
                needed |= _names(body).difference(arguments)
        return [name for name in self.definitions if name in needed]

    def _define(self, name: str, text: str) -> Expression | Entries | Helper:
        """What stands for the name from now on."""
        inlined = self._inlined.names[name]
        if isinstance(inlined, int):
            self.definitions[name] = Definition((), int(inlined))
            return Constant(inlined, name)
        if isinstance(inlined, tuple):
            numbers = tuple([int(entry) for entry in inlined if isinstance(entry, int)])
            if numbers == inlined:
                self.definitions[name] = Definition((), numbers)
            return inlined
        try:
            meaning = read_definition(text, self._named, _nowhere).names[name]
        except InputError:
            return inlined
        if isinstance(meaning, tuple):
            return inlined
        if not isinstance(meaning, Helper):
            self.definitions[name] = Definition((), self._with_lists(meaning))
            return Parameter(name)
        if _moves_an_argument(meaning):
            return inlined
        listed = unicodedata.normalize("NFKC", text.partition("=")[0].partition("(")[2])
        arguments = [name.strip(" \t\n)") for name in listed.split(",")][: len(meaning.arguments)]
        # An argument may hide an outer name, which a helper that is written out still means.
        leaves = set(parts(meaning.body))
        outer = _names(meaning.body) | {
            name
            for name, leaf in self._named.names.items()
            if isinstance(leaf, Input) and leaf in leaves
        }
        if outer.intersection(arguments):
            return inlined
        own: dict[Leaf, Expression] = dict(
            zip(meaning.arguments, map(Parameter, arguments), strict=True)
        )
        body = self._with_lists(substituted(meaning.body, own))
        self.definitions[name] = Definition(tuple(arguments), body)
        return Helper(meaning.arguments, operation(CALL, Parameter(name), *meaning.arguments))

    def _with_lists(self, expression: Expression) -> Expression:
        names: dict[object, str] = {body: name for name, (_, body) in self.definitions.items()}

        def combine(name: str, *operands: Expression) -> Expression:
            if name == "at" and (listed := names.get(operands[1:])):
                return operation(LOOK_UP, Parameter(listed), operands[0])
            return operation(name, *operands)

        return fold(expression, lambda leaf: leaf, combine)


def _nowhere(position: int) -> tuple[None, None]:
    return None, None


def _names(expression: Expression) -> set[str]:
    return {part.name for part in parts(expression) if isinstance(part, Parameter | Constant)}


def _moves_an_argument(helper: Helper) -> bool:
    """`f(a) = a[1]` and `f(d) = s[d]` are no functions of the values of their arguments."""
    offsets = (p for p in parts(helper.body) if isinstance(p, Operation) and p.name == OFFSET)
    return any(part in helper.arguments for offset in offsets for part in parts(offset))
