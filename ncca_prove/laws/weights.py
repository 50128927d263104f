"""What a total counts: a weight for each state, on a background."""

import operator
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import States, format_states, parse_integer, split_numbers
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_DIGITS

WeightsLike: TypeAlias = str | Iterable[int] | Mapping[int, int]
"""`"0,1,1"` or `[0, 1, 1]` for the states in ascending order, or `{state: weight}`."""


def parse_weights(given: WeightsLike, states: States) -> dict[int, int]:
    """One integer for each state."""
    if isinstance(given, Mapping):
        if missing := [state for state in states if state not in given]:
            raise InputError(f"weights: state {missing[0]} has none")
        given = [given[state] for state in states]
    if not isinstance(given, Iterable):
        raise InputError(f"weights: expected a list of integers, found {quoted(given)}")
    items = split_numbers(given) if isinstance(given, str) else list(given)
    if len(items) != len(states):
        raise InputError(
            f"weights: found {len(items)}, but the rule has {len(states)} states "
            f"({quoted(format_states(states))[1:-1]}); give one for each, in ascending order"
        )
    return dict(zip(states, map(_weight, items), strict=True))


def parse_modulus(given: int | None) -> int:
    """As the engines take it: 0 if there is none."""
    if given is None:
        return 0
    if isinstance(given, bool) or not hasattr(given, "__index__") or given < 2:
        raise InputError(f"the modulus must be an integer of at least 2, not {quoted(given)}")
    if given >= 10**MAX_DIGITS:
        raise InputError(f"the modulus is longer than the limit of {MAX_DIGITS:,} digits")
    return operator.index(given)


def plain_weights(rule: Rule) -> dict[int, int]:
    """Each state weighs its own number."""
    return {state: state for state in rule.states}


def is_plain(weights: Mapping[int, int]) -> bool:
    """Whether each state weighs its own number."""
    return all(state == weight for state, weight in weights.items())


def is_affine(weights: Mapping[int, int]) -> bool:
    """Whether the weight is a constant plus a rational multiple of the state."""
    low, high = min(weights), max(weights)
    run, rise = high - low, weights[high] - weights[low]
    return all((w - weights[low]) * run == (state - low) * rise for state, w in weights.items())


def natural_background(rule: Rule) -> int:
    """The rule's quiescent state if it names one, else 0, else the least state."""
    if rule.quiescent is not None:
        return rule.quiescent
    return 0 if 0 in rule.index else rule.states[0]


def _weight(item: object) -> int:
    if isinstance(item, str):
        try:
            return parse_integer(item)
        except InputError as error:
            raise InputError(f"weights: {error.cause}") from None
    if not hasattr(item, "__index__"):
        raise InputError(f"weights: expected an integer, found {quoted(item)}")
    if abs(weight := operator.index(item)) >= 10**MAX_DIGITS:
        raise InputError(f"weights: a number is longer than the limit of {MAX_DIGITS:,} digits")
    return weight
