"""A formula's expressions as they would be typed, and as mathematics."""

from collections.abc import Sequence

from ncca_prove.report.mathematics import Math, name_in_math
from ncca_prove.rules.expressions import (
    COMPARISONS,
    Expression,
    Input,
    Operation,
    Parameter,
    is_truth,
)
from ncca_prove.rules.formula import Formula
from ncca_prove.rules.states import format_states

_LEVELS = ("if", "or", "and", "not", " ".join(COMPARISONS), "|", "^", "&", "<< >>", "+", "* // %")
BINDING = {name: i for i, level in enumerate((*_LEVELS, "neg ~")) for name in level.split()}
ATOM = BINDING["neg"] + 2

_RELATIONS = {"<": "<", "<=": r"\le", "==": "=", "!=": r"\ne", ">=": r"\ge", ">": ">"}
_ON_BITS = {"&": r"\mathbin{\&}", "|": r"\mathbin{|}", "^": r"\oplus", "<<": r"\ll", ">>": r"\gg"}


def typed(expression: Expression, names: Sequence[str], within: int = 0) -> str:
    """Text that reads back as the same expression. `names` are those of the inputs."""
    if not isinstance(expression, Operation):
        text = leaf_text(expression, names)
        return f"({text})" if text.startswith("-") and within > BINDING["neg"] else text
    name, operands = expression.name, expression.operands
    binding = BINDING.get(name, ATOM)
    tight = [typed(operand, names, binding + 1) for operand in operands]
    if name == "+":
        text = tight[0] + "".join(
            f" {sign} {typed(term, names, binding + 1)}" for sign, term in map(signed, operands[1:])
        )
    elif name == "if":
        text = f"{tight[1]} if {tight[0]} else {typed(operands[2], names)}"
    elif name in ("neg", "not", "~"):
        text = {"neg": "-", "not": "not ", "~": "~"}[name] + tight[0]
    elif name == "trunc":
        text = f"trunc({' / '.join(typed(operand, names, BINDING['neg']) for operand in operands)})"
    elif name == "at":
        index, *entries = (typed(operand, names) for operand in operands)
        text = f"[{', '.join(entries)}][{index}]"
    elif binding == ATOM:
        text = f"{name}({', '.join(typed(operand, names) for operand in operands)})"
    else:
        first = tight[0] if name in COMPARISONS else typed(operands[0], names, binding)
        text = f"{first} {name} {tight[1]}"
    return f"({text})" if binding < within else text


def typed_states(formula: Formula) -> str:
    """`0..L`, `0..` or `integers`."""
    if formula.listed:
        return format_states(formula.listed)
    low, high = ("" if end is None else typed(end, ()) for end in formula.interval)
    return f"{low}..{high}" if low or high else "integers"


def typed_assumptions(formula: Formula) -> list[str]:
    """Those that still say something."""
    return [
        typed(each, (), BINDING["and"]) for each in formula.assumptions if not isinstance(each, int)
    ]


def typeset(expression: Expression, names: Sequence[str]) -> Math:
    """Mathematics, in which a condition in square brackets is 1 if it holds and 0 if not."""
    return Math(_tex(expression, names))


def condition(expression: Expression, names: Sequence[str]) -> Math:
    """Mathematics which says that the expression is not 0."""
    return Math(_condition(expression, names))


def leaf_text(leaf: int | Input | Parameter, names: Sequence[str]) -> str:
    """A number or a name."""
    return (
        names[leaf.index]
        if isinstance(leaf, Input)
        else leaf.name
        if isinstance(leaf, Parameter)
        else str(leaf)
    )


def signed(term: Expression) -> tuple[str, Expression]:
    """A term of a sum, with its sign taken out."""
    if isinstance(term, Operation) and term.name == "neg":
        return "-", term.operands[0]
    return ("-", -term) if isinstance(term, int) and term < 0 else ("+", term)


def _tex(expression: Expression, names: Sequence[str], within: int = 0) -> str:
    if not isinstance(expression, Operation):
        text = leaf_text(expression, names)
        if not isinstance(expression, int):
            return name_in_math(text).tex
        return f"({text})" if expression < 0 and within else text
    name, operands = expression.name, expression.operands
    if is_truth(expression):
        return f"[{_condition(expression, names)}]"
    loose = [_tex(operand, names) for operand in operands]
    tight = [_tex(operand, names, BINDING["*"]) for operand in operands]
    binding = ATOM
    if name == "+":
        binding = BINDING["+"]
        text = loose[0] + "".join(
            f" {sign} {_tex(term, names, binding + 1)}" for sign, term in map(signed, operands[1:])
        )
    elif name == "*":
        binding, text = BINDING["*"], r" \cdot ".join(tight)
    elif name == "neg":
        binding, text = BINDING["+"], f"-{tight[0]}"
    elif name == "%" or name in _ON_BITS:
        sign = _ON_BITS.get(name, r"\bmod")
        text = "(" + f" {sign} ".join(_tex(operand, names, ATOM) for operand in operands) + ")"
    elif name == "~":
        text = rf"{{\sim}}{_tex(operands[0], names, ATOM)}"
    elif name == "at":
        text = f"({', '.join(loose[1:])})_{{{loose[0]}}}"
    elif name in ("//", "trunc"):
        ratio = f"{tight[0]} / {_tex(operands[1], names, ATOM)}"
        text = rf"\lfloor {ratio} \rfloor" if name == "//" else rf"\operatorname{{trunc}}({ratio})"
    elif name in ("min", "max"):
        text = f"\\{name}({', '.join(loose)})"
    elif name == "abs":
        text = rf"\lvert {loose[0]} \rvert"
    else:
        yes, no = {"if": loose[1:], "and": [loose[1], "0"], "or": loose}[name]
        test = _condition(operands[0], names)
        text = rf"({yes} \text{{ if }}\allowbreak {test} \text{{, else }}\allowbreak {no})"
    return f"({text})" if binding < within else text


def _condition(expression: Expression, names: Sequence[str], within: int = 0) -> str:
    match expression:
        case Operation(name, (a, b)) if name in COMPARISONS:
            return f"{_tex(a, names)} {_RELATIONS[name]} {_tex(b, names)}"
        case Operation("not", (inner,)) if not is_truth(inner):
            return f"{_tex(inner, names)} = 0"
        case Operation("not", (inner,)):
            return rf"\neg({_condition(inner, names)})"
        case Operation("and" | "or" as name, operands):
            joint = rf" \l{name}\allowbreak "
            text = joint.join(_condition(each, names, BINDING[name]) for each in operands)
            return f"({text})" if BINDING[name] < within else text
    return rf"{_tex(expression, names)} \ne 0"
