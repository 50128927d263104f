"""A conserving rule written by its flows: the functions in the form that `theorem` derives."""

import math
import tomllib
from functools import lru_cache
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from ncca_prove.formats.documents import toml_value
from ncca_prove.formats.reading.loading import load_rule
from ncca_prove.formats.rules.objects import RULE_FORMAT
from ncca_prove.formats.writing.rule_files import rule_bytes
from ncca_prove.laws.engines import holds
from ncca_prove.laws.law import Law
from ncca_prove.rules.formula import numbered_inputs
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InternalError
from ncca_prove.space.builtin_lattices import lattice_reference
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry

if TYPE_CHECKING:
    from ncca_prove.symbolic.terms import Definition, Form

SHORT_LINES = 24
"""A table that fits in so many lines is left as it is."""
MAX_INPUTS = 7
MAX_ARGUMENTS = 5_000
"""Ways to fill the arguments of one function."""
MAX_VALUES = 60
"""Those that are not 0, in all the functions."""

_NEXT_LINE = " \\\n    "
"""TOML reads it as a space."""


def briefest_toml(rule: Rule, symmetry: str) -> str:
    """The rule file with a table or a two-cell flow, or else with a formula if that is shorter."""
    listed = rule_bytes(rule, "toml", symmetry).decode()
    is_long = listed.count("\n") > SHORT_LINES and "\ntable = " in listed
    if is_long and rule.lattice.arity <= MAX_INPUTS and holds(rule, Law()):
        formula = _by_flows(rule, rule.lattice.symmetry(symmetry))
        if formula and len(formula) < len(listed):
            if not np.array_equal(load_rule(tomllib.loads(formula)).dense(), rule.dense()):
                raise InternalError("a rule's flows do not give the rule back")
            return formula
    return listed


def _by_flows(rule: Rule, symmetry: Symmetry) -> str | None:
    from ncca_prove.symbolic.refutation.evaluation import with_definitions
    from ncca_prove.symbolic.terms import DELTA

    form, definitions = _general_form(rule.lattice, symmetry)
    if any(len(rule.states) ** len(each.parameters) > MAX_ARGUMENTS for each in definitions):
        return None
    functions = with_definitions({DELTA: rule}, definitions, rule.states[0])
    values = {
        name: {x: v for x in product(rule.states, repeat=len(names)) if (v := functions[name](x))}
        for name, names in ((each.name, each.parameters) for each in definitions)
    }
    amounts = [amount for each in values.values() for amount in each.values()]
    if len(amounts) > MAX_VALUES:
        return None
    scale = math.lcm(*(amount.denominator for amount in amounts))
    helpers = []
    for each in definitions:
        cases = [
            (" and ".join(map("{} == {}".format, each.parameters, states)), int(amount * scale))
            for states, amount in values[each.name].items()
        ]
        if cases:
            body = _sum([(f"({case})", amount) for case, amount in cases], _NEXT_LINE)
            helpers.append(f"{each.name}({', '.join(each.parameters)}) ={_NEXT_LINE}{body}")
    names = dict(zip(form.inputs, numbered_inputs(rule.lattice), strict=True))
    gain = _sum(
        [
            (f"{function}({', '.join(names[x] for x in inputs)})", int(coefficient))
            for (function, inputs), coefficient in form.value.items()
            if values.get(function)
        ]
    )
    own = names[form.inputs[rule.lattice.centre]]
    whole = gain if scale == 1 else f"({gain}) // {scale}"
    head = {
        "format": RULE_FORMAT,
        "lattice": lattice_reference(rule.lattice),
        "symmetry": symmetry.name,
        "states": list(rule.states),
        "inputs": list(names.values()),
    }
    return "".join(
        [
            *(f"{key} = {toml_value(value)}\n" for key, value in head.items()),
            "define = [\n",
            *(f'  """{helper}""",\n' for helper in helpers),
            f']\nnext = "{own} + {whole}"\n',
        ]
    )


@lru_cache(maxsize=1)
def _general_form(lattice: Lattice, symmetry: Symmetry) -> tuple["Form", list["Definition"]]:
    from ncca_prove.symbolic.free_functions import free_functions
    from ncca_prove.symbolic.theorems.general_form import definitions, form_of, named
    from ncca_prove.symbolic.theory import Theory

    theory = Theory(lattice, symmetry)
    functions = named(lattice, free_functions(theory.balances))
    return form_of(lattice, functions), list(definitions(theory, functions))


def _sum(terms: list[tuple[str, int]], between: str = " ") -> str:
    """`a - 2 * b`, with the positive terms first."""
    parts = [
        f"{'+' if c > 0 else '-'} {f'{abs(c)} * ' * (abs(c) > 1)}{term}"
        for term, c in sorted(terms, key=lambda pair: pair[1] < 0)
    ]
    return between.join(parts).removeprefix("+ ")
