"""The expected currents of a total that is conserved in the mean."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ncca_prove.laws.currents.accounts import accounts_of
from ncca_prove.laws.currents.channels import Values
from ncca_prove.laws.currents.currents import explained, vacuum
from ncca_prove.laws.currents.explanation import Explanation
from ncca_prove.laws.functions import within_room
from ncca_prove.laws.gain import ExpectedGain
from ncca_prove.laws.law import Law
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InternalError, Undecided


def explain_mean(rule: Rule, law: Law) -> Explanation:
    """For a law that is proved. The amounts are fractions, and depend on states alone."""
    gain = ExpectedGain(rule, law, rule.dynamics.step(0))
    try:
        with within_room():
            accounts = accounts_of(gain, vacuum(rule, law))
            # A mean has no particles to follow, which a negative density tells the search.
            none = {cell: each.like((), np.array(-1)) for cell, each in accounts.density.items()}
            found = explained(replace(accounts, density=none))
    except Undecided as error:
        return Explanation(missing=str(error))
    if found is None:
        raise InternalError(f"the expected currents found for {rule.name} do not give the rule")
    share = Fraction(1, gain.denominator)
    currents = tuple([replace(c, values=Values(c.values.amount.times(share))) for c in found[0]])
    return Explanation(currents, moves=currents, local=currents)
