"""Why every output of a formula is again a state."""

from contextlib import suppress

from ncca_prove.laws.families.formula_algebra import Simplifier, collected, multiples
from ncca_prove.report.prose import Text, prose
from ncca_prove.report.words.rule.expressions import typeset
from ncca_prove.rules.expressions import Input, Operation
from ncca_prove.rules.formula import Formula
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import Undecided

_SECONDS = 2


def closure(formula: Formula) -> Text:
    """In two lines, if a cell gains at most its room and loses at most what it holds."""
    with suppress(Undecided), time_limit(_SECONDS):
        if proof := _by_bounds(formula):
            return proof
    return "That every output is again a state was checked by computer."


def _by_bounds(formula: Formula) -> Text | None:
    (low, high), own = formula.interval, Input(formula.lattice.centre)
    if low is None or high is None or formula.listed or formula.brackets not in "[]":
        return None
    terms = sorted(multiples(collected((1, formula.next), (-1, own))), key=lambda term: term[0])
    # A reader sees the bounds at once only in a minimum.
    if [n for n, t in terms if isinstance(t, Operation) and t.name == "min"] != [-1, 1] or terms[
        2:
    ]:
        return None
    (_, lost), (_, gained) = terms
    room, stock = collected((1, high), (-1, own)), collected((1, own), (-1, low))
    always = Simplifier(formula).always
    if not all(
        always("<=", 0, x) and always("<=", x, most) for x, most in ((gained, room), (lost, stock))
    ):
        return None
    return prose(
        "Every output is again a state. Indeed, no argument of either minimum is negative, so "
        "$0 ≤ {} ≤ {}$ and $0 ≤ {} ≤ {}$. Hence ${} ≤ δ ≤ {}$.",
        *(typeset(x, formula.input_names) for x in (gained, room, lost, stock, low, high)),
    )
