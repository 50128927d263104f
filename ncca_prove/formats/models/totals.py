"""The densities that `--total` gives."""

import math
import re
from collections.abc import Sequence
from typing import TypeAlias

from ncca_prove.formats.models.formulas import read_density
from ncca_prove.rules.field_formulas import COORDINATES
from ncca_prove.rules.formula import check_single
from ncca_prove.rules.model import Density
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError, quoted

TotalLike: TypeAlias = str | Sequence[str]

MAX_TOTAL_PLACES = 256

_REMAINDER = re.compile(r"(\b[xyz]|\([xyz\d\s+*-]{1,80}\))\s*%\s*([1-9]\d{0,8})\b")
"""Such as `x % 2` or `(x + y) % 3`."""


def read_total(text: str, rule: Rule) -> Density:
    """A formula in the rule's fields, for `verify`, `run` and `flux`.

    Its period is the least multiple of the rule's that makes each remainder of a coordinate right.
    """
    if not isinstance(text, str):
        raise InputError(f"--total: expected a formula as text, found {quoted(text)}")
    check_single(rule, "--total")
    rule.lattice.periodic("--total")
    period = list(rule.period)
    for dividend, divisor in _REMAINDER.findall(text):
        for i, axis in enumerate(COORDINATES[: len(period)]):
            if axis in dividend and axis not in rule.labels.digits:
                period[i] = math.lcm(period[i], int(divisor))
    if math.prod(period) > max(MAX_TOTAL_PLACES, math.prod(rule.period)):
        raise InputError(f"--total: its period passes the limit of {MAX_TOTAL_PLACES} places")
    # The coordinates now run further, which would change what any other use of one means.
    texts = [text, *(rule.model.definitions.values() if rule.model else ())]
    for axis, own, side in zip(COORDINATES, rule.period, period, strict=False):
        if side != own and any(re.search(rf"\b{axis}\b", _REMAINDER.sub("", t)) for t in texts):
            raise InputError(
                f"--total {quoted(text)}: its period along {axis} is not the rule's, so {axis} may "
                f"stand only in a remainder such as {axis} % {side}, here and in any helper"
            )
    try:
        return read_density(text, rule, tuple(period))
    except InputError as error:
        cause = error.cause.replace("needs a period", "needs a period: write x % 2, for example")
        raise InputError(f"--total {quoted(text)}: {cause}") from None
