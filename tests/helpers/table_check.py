"""The table check, asked about weights."""

from ncca_prove.laws.check import table_check
from ncca_prove.laws.gain import gains
from ncca_prove.laws.law import Law, Weights


def smallest_pattern(rule, weights, background, modulus=0):
    first, *_ = gains(rule, Law(Weights(weights), modulus=modulus))
    return table_check.smallest_pattern(first, background)
