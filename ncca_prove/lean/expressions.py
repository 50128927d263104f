"""Integer expressions in Lean, with Python's meaning of each operation."""

from collections.abc import Iterable, Sequence

from ncca_prove.formats.formulas.written import CALL, LOOK_UP, Constant
from ncca_prove.lean.source import as_written, listed
from ncca_prove.rules.expressions import MAX_SHIFT, Expression, Input, Operation, is_truth, parts
from ncca_prove.runtime.errors import InputError

MAX_TERMS = 2_000

_RELATIONS = {"<": "<", "<=": "≤", "==": "=", "!=": "≠", ">=": "≥", ">": ">"}
_DEFINED = {"&": "bitAnd", "|": "bitOr", "^": "bitXor", "at": "lookUp", LOOK_UP: "lookUp"}
"""Operations that Lean lacks. It can evaluate our definitions, but not reason about them."""


def needs_operations(expressions: Iterable[Expression | tuple[int, ...]]) -> bool:
    """Whether they use the definitions in `templates/operations.lean`."""
    used = (part for each in expressions if not isinstance(each, tuple) for part in parts(each))
    return any(isinstance(part, Operation) and part.name in _DEFINED for part in used)


def check_terms(expression: Expression) -> None:
    """Refuse a formula that Lean would take too long over."""
    if isinstance(expression, Operation) and expression.size > MAX_TERMS:
        raise InputError(
            f"written out, the formula passes the limit for Lean of {MAX_TERMS:,} terms"
        )


def defined(
    arguments: Iterable[str], body: Expression | tuple[int, ...], inputs: Sequence[str]
) -> str:
    """What follows a definition's name: its arguments, its type and its value."""
    if isinstance(body, tuple):
        return f" : List Int := {listed(body)}"
    names = " ".join(arguments)
    return f" ({names} : Int)" * bool(names) + f" : Int := {term(body, inputs)}"


def term(expression: Expression, inputs: Sequence[str]) -> str:
    """Its value. The text of an input must need no brackets."""
    if not isinstance(expression, Operation):
        if isinstance(expression, int) and not isinstance(expression, Constant):
            return str(expression)
        return (
            inputs[expression.index]
            if isinstance(expression, Input)
            else as_written(expression.name)
        )
    if is_truth(expression):
        return f"if {truth(expression, inputs)} then 1 else 0"
    operands = expression.operands
    a, *rest = (operand(each, inputs) for each in operands)
    match expression.name, operands:
        case "+", _:
            return a + "".join(_summand(each, inputs) for each in operands[1:])
        case "neg", _:
            return f"-{a}"
        case "*", (test, other) if is_truth(test) and not isinstance(other, int):
            return f"if {truth(test, inputs)} then {operand(other, inputs)} else 0"
        case "*", (other, test) if is_truth(test) and not isinstance(other, int):
            return f"if {truth(test, inputs)} then {a} else 0"
        case "*" | "/", _:
            return f"{a} {expression.name} {rest[0]}"
        case "//" | "%" | "trunc", (_, int(divisor)) if divisor:
            return _divided(expression.name, a, divisor)
        case "//" | "%" | "trunc", _:
            return f"{_DIVISIONS[expression.name]} {a} {rest[0]}"
        case "min" | "max", _:
            for further in rest:
                a = f"({expression.name} {a} {further})"
            return a[1:-1]
        case "&" | "|" | "^", _:
            return f"{_DEFINED[expression.name]} {a} {rest[0]}"
        case name, _ if name in (CALL, LOOK_UP):
            return " ".join(["lookUp"] * (name == LOOK_UP) + [a, *rest])
        case "at", _:
            return f"lookUp {listed(rest)} {a}"
        case "~", _:
            return f"-{a} - 1"
        case "<<" | ">>", (_, amount):
            power = 2**amount if isinstance(amount, int) and amount in range(MAX_SHIFT + 1) else 0
            sign = "*" if expression.name == "<<" else "/"
            return f"{a} {sign} {power or f'(2 : Int) ^ Int.toNat {rest[0]}'}"
        case "abs", _:
            return f"max {a} (-{a})"
        case "and", _:
            return f"if {truth(operands[0], inputs)} then {rest[0]} else 0"
        case "or", _:
            return f"if {truth(operands[0], inputs)} then {a} else {rest[0]}"
        case "if", _:
            return f"if {truth(operands[0], inputs)} then {rest[0]} else {rest[1]}"
    raise InputError(f"the operation {expression.name} has no form in Lean")


def truth(expression: Expression, inputs: Sequence[str]) -> str:
    """That it is not 0."""
    if isinstance(expression, Operation):
        name, operands = expression.name, expression.operands
        if name in _RELATIONS:
            left, right = (operand(each, inputs) for each in operands)
            # With only numbers on both sides, Lean would compute in the natural numbers.
            is_typed = isinstance(operands[0], Input) or isinstance(operands[1], Input)
            return f"{left if is_typed else f'({left} : Int)'} {_RELATIONS[name]} {right}"
        if name == "not":
            return f"¬({truth(operands[0], inputs)})"
        if name in ("and", "or"):
            return (" ∧ " if name == "and" else " ∨ ").join(
                f"({truth(x, inputs)})" for x in operands
            )
    value = term(expression, inputs)
    return f"{value} ≠ 0" if isinstance(expression, Input) else f"({value} : Int) ≠ 0"


_DIVISIONS = {"//": "Int.fdiv", "%": "Int.fmod", "trunc": "Int.tdiv"}


def _divided(name: str, dividend: str, divisor: int) -> str:
    """Lean's `/` and `%` agree with Python's when the divisor is positive."""
    if divisor < 0:
        flipped = _divided(name, f"(-{dividend})", -divisor)
        return f"-({flipped})" if name == "%" else flipped
    if name == "trunc":
        down, up = f"{dividend} / {divisor:d}", f"-(-{dividend} / {divisor:d})"
        return f"if (0 : Int) ≤ {dividend} then {down} else {up}"
    return f"{dividend} {'%' if name == '%' else '/'} {divisor:d}"


def operand(expression: Expression, inputs: Sequence[str]) -> str:
    """Its value, in brackets if it needs them."""
    text = term(expression, inputs)
    return f"({text})" if isinstance(expression, Operation) or text.startswith("-") else text


def _summand(expression: Expression, inputs: Sequence[str]) -> str:
    sign = " + "
    if isinstance(expression, Operation) and expression.name == "neg":
        sign, expression = " - ", expression.operands[0]
    binds = isinstance(expression, Operation) and expression.name in ("min", "max", "abs", CALL)
    return sign + (term if binds else operand)(expression, inputs)
