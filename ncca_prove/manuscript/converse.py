"""The converse of "a rule conserves only if …", where the equation gives the rule's form."""

from collections.abc import Collection
from itertools import count

from ncca_prove.space.lattice import Lattice
from ncca_prove.symbolic.sufficiency import prove_sufficient
from ncca_prove.symbolic.terms import DELTA, Equation, Form, Term, functions, variables


def sufficient_form(lattice: Lattice, links: list[Equation], taken: Collection[str]) -> Form | None:
    """f(x,y,z) = … with any function h for f on the right, if all such rules conserve.

    A rule that meets the equation is one of them, with h = f. If they do not all conserve, the
    converse may still be true.
    """
    left, right = links[0].left, links[0].right
    inputs = tuple(variables(left))
    is_formula = left == {Term(DELTA, inputs): 1} and {*variables(right)} <= {*inputs}
    if len(links) > 1 or not is_formula or functions(right):
        return None
    name = next(n for i in count() if (n := f"h{i or ''}") not in taken)
    value = {Term(t.function and name, t.arguments): c for t, c in right.items()}
    form = Form(inputs, value, ())
    return None if prove_sufficient(lattice, form) is None else form
