"""A formula's expressions as they would be typed, and as mathematics."""

from collections.abc import Sequence

from ncca_prove.report.mathematics import Math
from ncca_prove.report.words.rule.written import Typist
from ncca_prove.rules.expressions import (
    COMPARISONS,
    Expression,
    Input,
    Operation,
    Parameter,
)
from ncca_prove.rules.formula import Formula
from ncca_prove.rules.states import format_states

_LEVELS = ("if", "or", "and", "not", " ".join(COMPARISONS), "|", "^", "&", "<< >>", "+", "* / // %")
BINDING = {name: i for i, level in enumerate((*_LEVELS, "neg ~")) for name in level.split()}
ATOM = BINDING["neg"] + 2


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
    """`0..L`, `0..`, `integers`, `[0, 1]` or `reals`."""
    if formula.listed:
        return format_states(formula.listed)
    low, high = ("" if end is None else typed(end, ()) for end in formula.interval)
    if formula.is_real:
        left, right = formula.brackets[0], formula.brackets[1]
        return f"{left}{low or '-inf'}, {high or 'inf'}{right}" if low or high else "reals"
    return f"{low}..{high}" if low or high else "integers"


def typed_assumptions(formula: Formula) -> list[str]:
    """Those that still say something."""
    return [
        typed(each, (), BINDING["and"]) for each in formula.assumptions if not isinstance(each, int)
    ]


def typeset(expression: Expression, names: Sequence[str]) -> Math:
    """Mathematics, in which a condition in square brackets is 1 if it holds and 0 if not."""
    return Typist().value(typed(expression, names))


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
