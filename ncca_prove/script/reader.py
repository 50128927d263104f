"""A script's statements, with every name resolved."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from lark import Token, Tree

from ncca_prove.algebra.linear import Number, divide
from ncca_prove.formats.files import PathLike
from ncca_prove.formats.lattice_files import load_lattice
from ncca_prove.runtime.errors import InputError, located, quoted
from ncca_prove.runtime.limits import MAX_OFFSET
from ncca_prove.script.formulas import Scope, number
from ncca_prove.script.statements import Claim, Route, Section
from ncca_prove.script.syntax import Node, error_at, first_token, parse_tree, plain_name
from ncca_prove.space.lattice import Cell
from ncca_prove.symbolic.proof import BalanceUse, StepUse, Use
from ncca_prove.symbolic.terms import DELTA, Definition, Equation, Form, Q, functions, variables
from ncca_prove.symbolic.theory import Theory

MAX_SCRIPT_LENGTH = 4_000_000
MAX_NAME_LENGTH = 200
MAX_DEFINITIONS = 200


def read_script(text: str, name: str, folder: PathLike = "") -> list[Section]:
    """The sections that have claims. A lattice file's path is relative to the folder."""
    text = re.sub("\r\n?|[\x85\u2028\u2029]", "\n", text)
    reader = _Reader(text, folder)
    with located(name):
        if len(text) > MAX_SCRIPT_LENGTH:
            raise InputError(f"a script is limited to {MAX_SCRIPT_LENGTH:,} characters")
        statements: list[Any] = parse_tree(text).children
        for statement in statements:
            keyword, *parts = statement.children
            if statement.data != "lattice" and not reader.sections:
                raise error_at(keyword, "name the lattice first, as in 'lattice hex'")
            with located(name, keyword.line, keyword.column):
                getattr(reader, statement.data)(keyword, *parts)
        if not reader.names:
            raise InputError("there is no claim here, and it is not a certificate either")
    return [section for section in reader.sections if section.claims]


def _text(token: Token) -> str:
    return token[1:-1] if token.type == "STRING" else token.strip()


class _Reader:
    """One method for each kind of statement, named as in the grammar."""

    def __init__(self, text: str, folder: PathLike) -> None:
        self.folder = folder
        self.sections: list[Section] = []
        self.names: dict[str, int | None] = {}
        self.scope = Scope(text, {})
        self.patterns: dict[str, dict[Cell, str]] = {}
        self.citable: dict[str, Equation] = {}

    @property
    def theory(self) -> Theory:
        return self.sections[-1].theory

    def lattice(self, _: Token, setting: Token) -> None:
        lattice = load_lattice(_text(setting), self.folder)
        self.sections.append(Section(Theory(lattice, lattice.symmetry("none"))))
        self.scope = Scope(self.scope.source, {DELTA: lattice.arity})
        self.patterns, self.citable = {}, {}

    def symmetry(self, _: Token, setting: Token) -> None:
        lattice = self.theory.lattice
        theory = Theory(lattice, lattice.symmetry(_text(setting)))
        for definition in self.theory.definitions.values():
            theory.define(definition)
        self.sections.append(Section(theory, self.sections[-1].rule_name))
        self.citable = {}

    def rule(self, _: Token, token: Token) -> None:
        name = plain_name(token)
        if name == Q or self.scope.resolve(token) in {
            *self.theory.definitions,
            *self.sections[-1].names,
        }:
            raise error_at(token, f"{token} already has a meaning")
        self.scope.aliases[name] = DELTA
        self.sections[-1].rule_name = name

    def let(self, _: Token, head: Node, value: Node) -> None:
        token, *written = head.children if isinstance(head, Tree) else [head]
        token = first_token(token)
        if plain_name(token) == DELTA != self.sections[-1].rule_name:
            # The rule has another name, so this one is free, as in the paper's Theorem 1.
            self.scope.aliases[DELTA] = DELTA + "'"
        name = self.scope.resolve(token)
        if name == Q or name in self.scope.arities or name in self.sections[-1].names:
            raise error_at(token, f"{token} already has a meaning")
        if len(self.theory.definitions) == MAX_DEFINITIONS:
            raise error_at(token, f"a section is limited to {MAX_DEFINITIONS} definitions")
        parameters = tuple(map(self.scope.variable, written))
        if len({*parameters, Q, name}) != len(parameters) + 2:
            raise error_at(token, "the parameters must differ from each other, the name and q")
        expression = self.scope.expression(value)
        self._check_bound(variables(expression), parameters, value, f"a parameter of {token}")
        self.theory.define(Definition(name, parameters, expression))
        self.scope.arities[name] = len(parameters)

    def pattern(self, _: Token, name: Token, shape: Any) -> None:
        lattice = self.theory.lattice
        if name in self.patterns:
            raise error_at(name, f"there is already a pattern {name}")
        if shape.data == "neighbourhood":
            if len(shape.children) != lattice.arity:
                raise error_at(shape, f"a neighbourhood of this lattice has {lattice.arity} cells")
            placed = list(zip(lattice.neighbourhoods[0], shape.children, strict=True))
        else:
            placed = [(self._cell(cell.children[1:]), cell.children[0]) for cell in shape.children]
        cells: dict[Cell, str] = {}
        for cell, token in placed:
            if cell in cells:
                raise error_at(token, f"the cell {lattice.coordinates(cell)} is listed twice")
            cells[cell] = self.scope.variable(token)
        self.patterns[str(name)] = cells

    def claim(self, keyword: Token, label: Token | None, equation: Any, route: Any) -> None:
        links = self.scope.equations(equation)
        if len(links) > 1 and (route is not None or "false" in keyword):
            raise error_at(keyword, "a claim with a route, or marked false, must be one equation")
        steps = None if route is None else self._route(route)
        for i, link in enumerate(links, 1):
            name = self._add(keyword, label, link, steps, f".{i}" if len(links) > 1 else "")
            self.citable[name] = link

    def sufficient(self, keyword: Token, label: Token | None, formula: Any, *assumed: Any) -> None:
        scope = replace(self.scope, arities=dict(self.scope.arities), is_open=True)
        equation, *extra = scope.equations(formula)
        inputs = tuple(variables(equation.left))
        if extra or equation.left != {(DELTA, inputs): 1}:
            raise error_at(formula, "write the form as the rule at distinct variables = a formula")
        right = formula.children[1]
        if any(term.function == DELTA for term in equation.right):
            raise error_at(right, "the form of the rule cannot use the rule itself")
        self._check_bound(variables(equation.right), inputs, right, "an input of the rule")
        assumptions = tuple(link for tree in assumed for link in scope.equations(tree))
        self._add(keyword, label, Form(inputs, equation.right, assumptions), None, "")

    def _add(
        self,
        keyword: Token,
        label: Token | None,
        statement: Equation | Form,
        route: Route | None,
        suffix: str,
    ) -> str:
        name = (label and _text(label)) or f"line {keyword.line}"
        if len(name) > MAX_NAME_LENGTH:
            raise error_at(keyword, f"a claim's name is limited to {MAX_NAME_LENGTH} characters")
        if (name := name + suffix) in self.names:
            raise error_at(keyword, f"the name {quoted(name)} is taken on line {self.names[name]}")
        self.names[name] = keyword.line
        terms = [term for equation in statement.equations for term in equation.terms]
        self.sections[-1].names.update(variables(terms), functions(terms))
        self.sections[-1].claims.append(
            Claim(name, statement, route, "false" in keyword, keyword.line)
        )
        return name

    def _check_bound(self, names: list[str], bound: Iterable[str], tree: Any, role: str) -> None:
        if loose := set(names) - set(bound):
            tokens = tree.scan_values(lambda t: getattr(t, "type", "") == "NAME")
            token = next(t for t in tokens if self.scope.resolve(t) in loose)
            raise error_at(token, f"{token} is not {role}")

    def _cell(self, coordinates: list[Any]) -> Cell:
        values = [_sign(c.children[0]) * number(c.children[-1]) for c in coordinates]
        if any(value.denominator != 1 or abs(int(value)) > MAX_OFFSET for value in values):
            raise error_at(coordinates[0], f"coordinates are integers up to {MAX_OFFSET:,}")
        return self.theory.lattice.cell([int(value) for value in values])

    def _route(self, tree: Any) -> Route:
        if tree.data == "elimination":
            return Route(lemmas=tuple(self._cited(c.children[0]) for c in tree.children))
        if tree.data == "specialisation":
            return Route((self._use(1, *tree.children),))
        return Route(
            tuple(
                self._use(_sign(sign) * _coefficient(coefficient), source, bindings)
                for sign, coefficient, source, bindings in (m.children for m in tree.children)
            )
        )

    def _use(self, coefficient: Number, source: Any, bindings: Any) -> Use:
        is_balance, token = source.children
        if not is_balance:
            name = self._cited(token)
            known = variables(self.citable[name].terms)
            return StepUse(coefficient, name, self._substitution(bindings, known, name))
        if (cells := self.patterns.get(_text(token))) is None:
            raise error_at(token, f"no pattern above is called {quoted(_text(token))}")
        values = self._substitution(bindings, set(cells.values()) - {Q}, _text(token))
        cells = {cell: values.get(name, name) for cell, name in cells.items()}
        return BalanceUse(coefficient, {cell: name for cell, name in cells.items() if name != Q})

    def _cited(self, token: Token) -> str:
        if (name := _text(token)) not in self.citable:
            cause = f"no claim above, with this lattice and symmetry, is called {quoted(name)}"
            raise error_at(token, cause)
        return name

    def _substitution(self, bindings: Any, known: Iterable[str], source: str) -> dict[str, str]:
        values: dict[str, str] = {}
        for *targets, value in (b.children for b in (bindings.children if bindings else ())):
            for token in targets:
                if (name := self.scope.variable(token)) not in known:
                    raise error_at(token, f"{token} is not a variable of {quoted(source)}")
                if name in values:
                    raise error_at(token, f"{token} is given a value twice")
                values[name] = self.scope.variable(value)
        return values


def _sign(token: Token | None) -> int:
    return -1 if token is not None and token.type == "SIGN" and token != "+" else 1


def _coefficient(tree: Any) -> Number:
    numbers = [number(token) for token in tree.children if token.type == "NUMBER"] if tree else []
    above, below, *_ = *numbers, 1, 1
    if not above or not below:
        raise error_at(tree, "a multiplier must be a rational number other than 0")
    return divide(above, below)
