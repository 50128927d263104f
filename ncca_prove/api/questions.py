"""What `count` and `find` share: their arguments as a question, and what a result says of it."""

from typing import Any

from ncca_prove.balances.rule_space import RuleSpace
from ncca_prove.counting.line_systems import line_system
from ncca_prove.counting.question import Question
from ncca_prove.counting.system import build_system
from ncca_prove.formats.reading.requirements import load_requirements
from ncca_prove.formats.tables.options import OrderLike
from ncca_prove.laws.law import relation_of
from ncca_prove.laws.weights import WeightsLike, is_plain, parse_weights
from ncca_prove.rules.states import StatesLike, parse_states
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.lattice import Lattice


def pose(
    lattice: Lattice,
    states: StatesLike,
    symmetry: str | None,
    weights: WeightsLike | None,
    sources: list[Any],
    order: OrderLike | None,
    *,
    reversible: bool,
    classes: bool,
    never: str | None,
    period: int,
) -> tuple[Question, dict[str, Any]]:
    """The question, and every field of a `Census` but its count."""
    relation_of(never)  # It refuses any other word.
    if type(period) is not int or period < 1:
        raise InputError(f"--period takes a number of cells, 1 or more, not {quoted(period)}")
    group, listed = lattice.symmetry(symmetry or "none"), parse_states(states)
    given = {} if weights is None else parse_weights(weights, listed)
    space = RuleSpace(lattice, group, listed, None if is_plain(given) else tuple(given.values()))
    if order is not None and not sources:
        raise InputError("--order is that of the entries in --require, and there are none")
    required, notes = load_requirements(sources, space, order)
    system = line_system(space, period, never) if never or period > 1 else build_system(space)
    question = Question(system, required, reversible, classes)
    return question, {
        "lattice": lattice,
        "symmetry": group.name,
        "states": listed,
        "weights": tuple(given.values()) or None,
        "required": required,
        "reversible": reversible,
        "never": never,
        "period": period,
        "group": question.group,
        "dimension": question.system.dimension,
        "notes": notes,
    }
