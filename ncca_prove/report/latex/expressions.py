"""A formula's expressions as mathematics."""

import re
from collections.abc import Sequence

from ncca_prove.report.latex.document import Latex, escape
from ncca_prove.report.words.expressions import ATOM, BINDING, leaf_text, signed
from ncca_prove.rules.expressions import (
    COMPARISONS,
    Expression,
    Operation,
    is_truth,
)

_RELATIONS = {"<": "<", "<=": r"\le", "==": "=", "!=": r"\ne", ">=": r"\ge", ">": ">"}
_ON_BITS = {"&": r"\mathbin{\&}", "|": r"\mathbin{|}", "^": r"\oplus", "<<": r"\ll", ">>": r"\gg"}
_COMMA = ",\\allowbreak "


def typeset(expression: Expression, names: Sequence[str], within: int = 0) -> Latex:
    """Mathematics, in which a condition in square brackets is 1 if it holds and 0 if not."""
    if not isinstance(expression, Operation):
        text = leaf_text(expression, names)
        is_number = isinstance(expression, int)
        return Latex(
            f"({text})"
            if text.startswith("-") and within
            else text
            if is_number
            else math_name(text)
        )
    name, operands = expression.name, expression.operands
    if is_truth(expression):
        return Latex(f"[{condition(expression, names)}]")
    loose = [typeset(operand, names) for operand in operands]
    tight = [typeset(operand, names, BINDING["*"]) for operand in operands]
    binding = ATOM
    if name == "+":
        binding = BINDING["+"]
        text = loose[0] + "".join(
            f" {sign}\\allowbreak {typeset(term, names, binding + 1)}"
            for sign, term in map(signed, operands[1:])
        )
    elif name == "*":
        binding, text = BINDING["*"], r" \cdot ".join(tight)
    elif name == "neg":
        binding, text = BINDING["+"], f"-{tight[0]}"
    elif name == "%" or name in _ON_BITS:
        sign = _ON_BITS.get(name, r"\bmod")
        text = "(" + f" {sign} ".join(typeset(operand, names, ATOM) for operand in operands) + ")"
    elif name == "~":
        text = rf"{{\sim}}{typeset(operands[0], names, ATOM)}"
    elif name == "at":
        text = f"({_COMMA.join(loose[1:])})_{{{loose[0]}}}"
    elif name in ("//", "trunc"):
        ratio = f"{tight[0]} / {typeset(operands[1], names, ATOM)}"
        text = rf"\lfloor {ratio} \rfloor" if name == "//" else rf"\operatorname{{trunc}}({ratio})"
    elif name in ("min", "max"):
        text = f"\\{name}({_COMMA.join(loose)})"
    elif name == "abs":
        text = rf"\lvert {loose[0]} \rvert"
    else:
        yes, no = {"if": loose[1:], "and": [loose[1], Latex("0")], "or": loose}[name]
        test = condition(operands[0], names)
        text = rf"({yes} \text{{ if }}\allowbreak {test} \text{{, else }}\allowbreak {no})"
    return Latex(f"({text})" if binding < within else text)


def condition(expression: Expression, names: Sequence[str], within: int = 0) -> Latex:
    """Mathematics which says that the expression is not 0."""
    match expression:
        case Operation(name, (a, b)) if name in COMPARISONS:
            return Latex(f"{typeset(a, names)} {_RELATIONS[name]} {typeset(b, names)}")
        case Operation("not", (inner,)) if not is_truth(inner):
            return Latex(f"{typeset(inner, names)} = 0")
        case Operation("not", (inner,)):
            return Latex(rf"\neg({condition(inner, names)})")
        case Operation("and" | "or" as name, operands):
            joint = rf" \l{name}\allowbreak "
            text = joint.join(condition(each, names, BINDING[name]) for each in operands)
            return Latex(f"({text})" if BINDING[name] < within else text)
    return Latex(rf"{typeset(expression, names)} \ne 0")


def math_name(name: str) -> Latex:
    """A user's name, in mathematics: `x1` gets a subscript, and a word stays a word."""
    if match := re.fullmatch(r"([A-Za-z])_?([0-9]*)", name):
        return Latex(match[1] + f"_{{{match[2]}}}" * bool(match[2]))
    return Latex(rf"\textit{{{escape(name)}}}")
