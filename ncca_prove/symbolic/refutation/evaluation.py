"""The value of an expression as it was written, with no normal form in between."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import TypeAlias

from ncca_prove.algebra.linear import Number
from ncca_prove.runtime.deadline import check_time
from ncca_prove.symbolic.terms import Definition, Expression, Q

Function: TypeAlias = Callable[[Sequence[int]], Number]


def evaluate(
    expression: Expression, functions: Mapping[str, Function], assignment: Mapping[str, int]
) -> Number:
    """The assignment gives a state to q and to each variable."""
    total: Number = 0
    for (name, arguments), coefficient in expression.items():
        states = tuple([assignment[x] for x in arguments])
        total += coefficient * (functions[name](states) if name else states[0] if states else 1)
    return total


def with_definitions(
    functions: Mapping[str, Function], definitions: Sequence[Definition], q: int
) -> dict[str, Function]:
    """The functions, and those defined from them."""
    known = dict(functions)

    def function(definition: Definition) -> Function:
        @cache
        def value(states: tuple[int, ...]) -> Number:
            check_time()
            assignment = dict(zip(definition.parameters, states, strict=True))
            return evaluate(definition.value, known, assignment | {Q: q})

        return lambda states: value(tuple(states))

    known |= {definition.name: function(definition) for definition in definitions}
    return known
