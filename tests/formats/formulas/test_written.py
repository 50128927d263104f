"""Formulas with their helpers by name."""

from ncca_prove import load_rule
from ncca_prove.formats.formulas.written import CALL, LOOK_UP, Written
from ncca_prove.rules.expressions import Input, Parameter, operation


def read(next, *define, **settings):
    keys = {"lattice": "line:3", "states": "0..2", "parameters": list(settings)}
    formula = load_rule(keys | {"define": define, "next": next}, set=settings).formula
    written = Written.of(formula)
    return written, written.read(formula.text)


def test_helpers_constants_and_lists_keep_their_names():
    written, tree = read("room(mass[c])", "unused = l", "mass = [0, 1, 1]", "room(s) = L - s", L=2)
    mass = operation(LOOK_UP, Parameter("mass"), Input(1))
    assert tree == operation(CALL, Parameter("room"), mass)
    assert written.used(tree) == ["L", "mass", "room"]
    arguments, body = written.definitions["room"]
    assert (arguments, body.operands[0].name) == (("s",), "L")


def test_a_helper_is_written_out_where_its_value_is_needed_at_once():
    written, tree = read("max(c * d for d in range(next(1)))", "next(n) = n + 1")
    assert written.used(tree) == []


def test_an_argument_never_hides_a_name_that_its_helper_still_means():
    written, tree = read("pick(c)", "sides = [l, r, r]", "pick(l) = sides[l]")
    assert tree == operation("at", Input(1), Input(0), Input(2), Input(2))
    assert "pick" not in written.definitions
