"""The text of a formula as mathematics, with its helpers, sums and look-ups as they were written.

Python's parser makes the tree, as it does for the reader. Nothing is evaluated.
"""

import ast
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ncca_prove.report.mathematics import Math, name_in_math

MAX_PRINTED = 3_000
"""Letters of one formula."""

_SUM, _PRODUCT, _ATOM = 1, 2, 3
_ARITHMETIC = {
    ast.Add: (" + ", _SUM),
    ast.Sub: (" - ", _SUM),
    ast.Mult: (r" \cdot ", _PRODUCT),
    ast.Div: ("/", _PRODUCT),
}
_BRACKETED = {
    ast.Mod: r"\bmod",
    ast.BitAnd: r"\mathbin{\&}",
    ast.BitOr: r"\mathbin{|}",
    ast.BitXor: r"\oplus",
    ast.LShift: r"\ll",
    ast.RShift: r"\gg",
}
_RELATIONS = {
    ast.Lt: "<",
    ast.LtE: r"\le",
    ast.Eq: "=",
    ast.NotEq: r"\ne",
    ast.GtE: r"\ge",
    ast.Gt: ">",
    ast.In: r"\in",
    ast.NotIn: r"\notin",
}
_SIGNS = str.maketrans({"−": "-", "\xa0": " ", "\t": " ", "\r": " "})


@dataclass
class Typist:
    """It remembers which notations it has used, for the note to explain."""

    fields: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """The values of each name that may be read at an offset."""
    used: set[str] = field(default_factory=set)

    def value(self, text: str) -> Math:
        """A formula for a number."""
        return self._typeset(text, is_condition=False)

    def condition(self, text: str) -> Math:
        """That a formula is not 0."""
        return self._typeset(text, is_condition=True)

    def definition(self, text: str) -> Math:
        """`room(s) = L - s`."""
        head, _, body = text.partition("=")
        arguments = re.findall(r"\w+", head)[1:]
        inner = Typist({n: v for n, v in self.fields.items() if n not in arguments}, self.used)
        return Math(f"{inner.value(head).tex} = {inner.value(body).tex}", " ".join(text.split()))

    def _typeset(self, text: str, is_condition: bool) -> Math:
        typed = " ".join(text.split())
        if len(typed) > MAX_PRINTED:
            return Math(r"\text{a formula that is too long to print}", typed)
        self._source = f"(\n{text.translate(_SIGNS)}\n)"
        try:
            tree = ast.parse(self._source, mode="eval").body
            return Math(self._test(tree) if is_condition else self._number(tree), typed)
        except RecursionError:
            return Math(r"\text{a formula that is too deep to print}", typed)

    def _number(self, node: ast.expr, within: int = 0) -> str:
        if self._is_truth(node) and isinstance(node, ast.Compare | ast.BoolOp | ast.UnaryOp):
            self.used.add("condition")
            return f"[{self._test(node)}]"
        binding = _ATOM
        match node:
            case ast.Constant(int(number)):
                tex = str(int(number))
            case ast.Name(name):
                tex = name_in_math(name).tex
            case ast.BinOp(left, op, right) if type(op) in _ARITHMETIC:
                sign, binding = _ARITHMETIC[type(op)]
                tex = self._number(left, binding) + sign + self._number(right, binding + 1)
            case ast.BinOp(left, ast.FloorDiv(), right):
                tex = rf"\lfloor {self._number(ast.BinOp(left, ast.Div(), right))} \rfloor"
            case ast.BinOp(left, ast.Pow(), right):
                tex = f"{{{self._number(left, _ATOM)}}}^{{{self._number(right)}}}"
            case ast.BinOp(left, op, right):
                self.used |= set() if isinstance(op, ast.Mod) else {"bits"}
                a, b = self._number(left, _ATOM), self._number(right, _ATOM)
                tex, binding = f"{a} {_BRACKETED[type(op)]} {b}", 0
            case ast.UnaryOp(op, operand):
                sign = {ast.USub: "-", ast.UAdd: "+", ast.Invert: r"{\sim}"}[type(op)]
                tex, binding = sign + self._number(operand, _ATOM), _SUM
            case ast.BoolOp(op, [first, *others]):
                rest = ast.BoolOp(op, others) if others[1:] else others[0]
                yes, no = (rest, ast.Constant(0)) if isinstance(op, ast.And) else (first, rest)
                return self._number(ast.IfExp(first, yes, no), within)
            case ast.IfExp(test, yes, no):
                last = self._number(no, 0 if isinstance(no, ast.IfExp) else _SUM)
                cases = rf"{self._number(yes, _SUM)} \text{{ if }}\allowbreak {self._test(test)}"
                tex, binding = rf"{cases}\text{{, else }}\allowbreak {last}", 0
            case ast.Subscript(ast.Name(name) as target, index) if name in self.fields:
                self.used.add("offset")
                base = self._number(target)
                base = f"({base})" if "_{" in base else base
                tex = f"{{{base}}}_{{{self._listed(index)}}}"
            case ast.Subscript(target, index):
                self.used.add("look-up")
                tex = f"{self._number(target, _ATOM)}[{self._listed(index)}]"
            case ast.List() | ast.Tuple():
                tex = f"({self._listed(node)})"
            case ast.Call(ast.Name(name), arguments):
                tex, binding = self._call(name, arguments)
            case _:  # A decimal, which is exact as it stands.
                tex = ast.get_source_segment(self._source, node) or ""
        return f"({tex})" if binding < within else tex

    def _call(self, name: str, arguments: list[ast.expr]) -> tuple[str, int]:
        symbol = {"sum": r"\sum", "min": r"\min", "max": r"\max"}.get(name)
        match arguments:
            case [ast.GeneratorExp(term, loops) | ast.ListComp(term, loops)] if symbol:
                ranges = r",\ ".join(map(self._range, loops))
                return f"{symbol}_{{{ranges}}} {self._number(term, _ATOM)}", _SUM
        listed = self._listed(ast.Tuple(arguments))
        brackets = {"abs": rf"\lvert {listed} \rvert", "floor": rf"\lfloor {listed} \rfloor"}
        return brackets.get(name, f"{symbol or name_in_math(name).tex}({listed})"), _ATOM

    def _range(self, loop: ast.comprehension) -> str:
        name = self._number(loop.target)
        match loop.iter:
            case ast.Call(ast.Name("range"), [*start, end]) if len(start) < 2:
                tex = rf"{self._number(start[0]) if start else 0} \le {name} < {self._number(end)}"
            case _:
                tex = rf"{name} \in {self._number(loop.iter)}"
        return r",\ ".join([tex, *map(self._test, loop.ifs)])

    def _listed(self, node: ast.expr) -> str:
        entries = node.elts if isinstance(node, ast.List | ast.Tuple) else [node]
        return ", ".join(self._number(each, _SUM * (len(entries) > 1)) for each in entries)

    def _test(self, node: ast.expr, is_inner: bool = False) -> str:
        match node:
            case ast.Compare(left, ops, others):
                pairs = zip(ops, others, strict=True)
                rest = (f" {_RELATIONS[type(op)]} {self._number(x, _SUM)}" for op, x in pairs)
                return self._number(left, _SUM) + "".join(rest)
            case ast.UnaryOp(ast.Not(), ast.Compare() | ast.BoolOp() as inner):
                return rf"\neg({self._test(inner)})"
            case ast.UnaryOp(ast.Not(), inner):
                return f"{self._number(inner, _SUM)} = 0"
            case ast.BoolOp(op, operands):
                joint = r" \land\allowbreak " if isinstance(op, ast.And) else r" \lor\allowbreak "
                tex = joint.join(self._test(each, is_inner=True) for each in operands)
                return f"({tex})" if is_inner else tex
        return self._number(node, _SUM) + (" = 1" if self._is_truth(node) else r" \ne 0")

    def _is_truth(self, node: ast.expr) -> bool:
        """Whether it is always 0 or 1. Python's `and` and `or` give one of their operands."""
        match node:
            case ast.BoolOp(op, operands):
                return all(map(self._is_truth, operands[-1 if isinstance(op, ast.And) else 0 :]))
            case ast.Name(name) | ast.Subscript(ast.Name(name)):
                return tuple(self.fields.get(name, ())) == (0, 1)
        return isinstance(node, ast.Compare) or isinstance(getattr(node, "op", None), ast.Not)
