"""Whether a rule obeys a law, decided by two engines that must agree."""

from itertools import product
from typing import NamedTuple

from ncca_prove.laws.check.table_check import smallest_pattern
from ncca_prove.laws.check.z3_check import patience, z3_pattern
from ncca_prove.laws.families.formula_check import formula_witness
from ncca_prove.laws.gain import gains
from ncca_prove.laws.law import Law
from ncca_prove.laws.weights import is_plain, natural_background
from ncca_prove.laws.witness import Witness, breaks, run_witness
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.deadline import check_time, seconds_left, time_limit
from ncca_prove.runtime.errors import InternalError, Undecided

ENGINES = {"table": smallest_pattern, "z3": z3_pattern}
FORMULA_SECONDS = 2
"""What a second opinion on a formula is worth."""


class Answer(NamedTuple):
    """There is no witness if the law holds."""

    engines: tuple[str, ...]
    witness: Witness | None = None
    is_smallest: bool = False
    """Whether it was shown that no witness on its background has fewer cells."""


def answer(rule: Rule, law: Law, engine: str = "auto") -> Answer:
    """Decide a law that is an equation. Raises Undecided when time or room runs out."""
    if engine != "auto":
        return _ask(engine, rule, law)
    try:
        found = _ask("table", rule, law)
    except Undecided:
        check_time()
        return _ask("z3", rule, law)
    is_confirmed = z3_confirms(rule, law, found.witness)
    return found._replace(engines=("table", "z3")) if is_confirmed else found


def holds(rule: Rule, law: Law) -> bool:
    """The table check's answer alone, with no evidence."""
    background, origin = natural_background(rule), rule.lattice.origin()
    # Most rules already fail on one cell, which spares a pass over a large table.
    return not _uniform_witness(rule, law) and not any(
        any(breaks(gain, background, {origin: state}) for state in rule.states)
        or smallest_pattern(gain, background) is not None
        for gain in gains(rule, law)
    )


def z3_confirms(rule: Rule, law: Law, witness: Witness | None = None) -> bool:
    """Whether z3 quickly reaches the table check's answer. A different one is an InternalError."""
    seconds = FORMULA_SECONDS if _asks_formula(rule, law) else min(map(patience, gains(rule, law)))
    if not seconds:
        return False
    try:
        with time_limit(min(seconds, max(seconds_left() / 2, 1e-3))):
            _, second, is_smallest = _ask("z3", rule, law)
    except Undecided:
        return False
    if witness and second and not is_smallest and len(second.before) > len(witness.before):
        return True
    ours, theirs = (
        f"a smallest witness of size {len(found.before)}" if found else "no witness"
        for found in (witness, second)
    )
    if ours != theirs:
        raise InternalError(
            f"the engines disagree on {rule.name}: the table check finds {ours}, and z3 {theirs}"
        )
    return True


def _asks_formula(rule: Rule, law: Law) -> bool:
    """Whether z3 gets the formula itself, and so checks the tabulation too."""
    weights = law.weights(rule)
    return bool(rule.formula and weights is not None and is_plain(weights) and not law.modulus)


def _ask(engine: str, rule: Rule, law: Law) -> Answer:
    if engine == "z3" and _asks_formula(rule, law):
        found = formula_witness(rule)
        return Answer((engine,), found.witness, found.is_smallest) if found else Answer((engine,))
    background = natural_background(rule)
    witnesses = [
        run_witness(gain, background, cells)
        for gain in gains(rule, law)
        if (cells := ENGINES[engine](gain, background)) is not None
    ]
    smallest = min(witnesses, key=lambda witness: len(witness.before), default=None)
    smallest = smallest or _uniform_witness(rule, law)
    return Answer((engine,), smallest, is_smallest=bool(smallest))


def _uniform_witness(rule: Rule, law: Law) -> Witness | None:
    """With torsion and a modulus, the patterns on one background do not vouch for the others.

    An edge that is its own translate gains at both ends: 0 modulo 2, but not 0 for each cell.
    """
    if rule.lattice.is_periodic or not law.modulus:
        return None
    cases = product(gains(rule, law), rule.states)
    return next((run_witness(gain, q, {}) for gain, q in cases if breaks(gain, q, {})), None)
