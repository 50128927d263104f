"""Formulas and rules as the JSON output prints them, evaluated with no help from the product."""

import itertools
from fractions import Fraction
from functools import cache

from tests.certificates import total
from tests.oracle import GEOMETRY

KAGOME = [
    [(0, 0, 0), (0, 0, 1), (0, 0, 2), (-1, 0, 1), (0, -1, 2)],
    [(0, 0, 1), (0, 0, 2), (0, 0, 0), (1, -1, 2), (1, 0, 0)],
    [(0, 0, 2), (0, 0, 0), (0, 0, 1), (0, 1, 0), (-1, 1, 1)],
]


@cache
def terms(text):
    """(coefficient, function or None, arguments) for each term of a sum."""
    return [
        (
            Fraction(record["coefficient"]),
            record.get("function"),
            record.get("arguments", [record["variable"]] if "variable" in record else []),
        )
        for record in total(text.replace("*", " "))
    ]


def value(text, functions, assignment):
    """`functions` take tuples of states."""
    result = 0
    for coefficient, function, names in terms(text):
        states = tuple(assignment[name] for name in names)
        exact = int(coefficient) if coefficient.denominator == 1 else coefficient
        result += exact * (functions[function](states) if function else (*states, 1)[0])
    return result


def holds(equation, functions, assignment):
    left, right = equation.split("=")
    return value(left, functions, assignment) == value(right, functions, assignment)


def variables(equation):
    found = (x for side in equation.split("=") for *_, names in terms(side) for x in names)
    return [name for name in dict.fromkeys(found) if name != "q"]


def defined(equations, functions, q):
    """The functions, with those that equations such as `f(x) = …` define."""
    functions = dict(functions)

    def function(parameters, body):
        return cache(
            lambda states: value(body, functions, dict(zip(parameters, states, strict=True), q=q))
        )

    for equation in equations:
        head, body = equation.split("=")
        ((_, name, parameters),) = terms(head)
        functions[name] = function(parameters, body)
    return functions


@cache
def arrangements(lattice, symmetry):
    """The permutations of the inputs, for lattices whose neighbours are listed around the cell."""
    degree = len(GEOMETRY[lattice][0]) - 1
    ring = list(range(1, degree + 1))
    if symmetry == "none":
        return [(0, *ring)]
    if lattice.startswith("line"):
        return [tuple(range(degree + 1)), tuple(range(degree, -1, -1))]
    turns = [ring[i:] + ring[:i] for i in range(0, degree, 2 if lattice == "moore" else 1)]
    mirrors = [[turn[0], *turn[:0:-1]] for turn in turns] * (symmetry == "dihedral")
    return [(0, *order) for order in turns + mirrors]


def centre(lattice):
    return (int(lattice[5:]) - 1) // 2 if str(lattice).startswith("line:") else 0


def orbit(lattice, symmetry, inputs):
    """One name for all the inputs that the symmetry identifies."""
    own = centre(lattice)
    if symmetry == "permutation":
        return inputs[own], *sorted(inputs[:own] + inputs[own + 1 :])
    return min(tuple(inputs[i] for i in p) for p in arrangements(lattice, symmetry))


def rule_function(rule):
    """δ from a rule object on a built-in lattice."""
    lattice, symmetry = rule["lattice"], rule.get("symmetry", "none")
    own = centre(lattice)
    if "flow" in rule:
        flow = {(x, g): -gain for g, x, gain in rule["flow"]}
        flow |= {(g, x): gain for g, x, gain in rule["flow"]}
        return lambda xs: xs[own] + sum(flow.get((xs[own], x), 0) for x in xs[:own] + xs[own + 1 :])
    table = {orbit(lattice, symmetry, tuple(row[:-1])): row[-1] for row in rule["table"]}
    if rule.get("default") == "unchanged":
        return cache(lambda xs: table.get(orbit(lattice, symmetry, xs), xs[own]))
    return cache(lambda xs: table[orbit(lattice, symmetry, xs)])


def assignments(names, states):
    for chosen in itertools.product(states, repeat=len(names)):
        yield dict(zip(names, chosen, strict=True))
