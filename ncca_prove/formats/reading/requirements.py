"""What `--require` accepts: partial tables, and single entries such as `0,1,0=1`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from ncca_prove.balances.rule_space import RuleSpace
from ncca_prove.counting.system import Requirement
from ncca_prove.formats.files import PathLike
from ncca_prove.formats.reading.partial_tables import Row, expanded_rows, load_rows
from ncca_prove.formats.tables.options import Options, OrderLike
from ncca_prove.formats.tables.placement import settle_order
from ncca_prove.rules.states import brief_states, parse_integer, split_numbers
from ncca_prove.runtime.errors import InputError, located, quoted

RequireLike: TypeAlias = PathLike | Mapping[Any, Any] | Iterable[PathLike] | Iterable[Sequence[int]]


def sources_of(require: RequireLike | None) -> list[Any]:
    """Each file, entry or table that was given."""
    if require is None:
        return []
    if isinstance(require, str | os.PathLike | Mapping):
        return [require]
    if not isinstance(require, Iterable):
        raise InputError(f"require takes a file, an entry or rows, not {quoted(require)}")
    items = list(require)
    return items if all(isinstance(item, str | os.PathLike) for item in items) else [items]


def load_requirements(
    sources: Iterable[Any], space: RuleSpace, order: OrderLike | None = None
) -> tuple[tuple[Requirement, ...], tuple[str, ...]]:
    """The entries in the order given, without those that the symmetry makes repeats, and notes."""
    found: dict[tuple[tuple[int, ...], int], Requirement] = {}
    states = set(space.states)
    notes: list[str] = []
    for source in sources:
        rows, noted = _rows(source, space, order)
        notes += noted
        for inputs, output, place in rows:
            if strangers := sorted({*inputs, output} - states):
                raise InputError(
                    f"{quoted(strangers[0])} is not one of the states {brief_states(space.states)}",
                    place,
                )
            found.setdefault((space.symmetry.canonical(inputs), output), (inputs, output, place))
    return tuple(found.values()), tuple(notes)


def _is_entry(source: object) -> bool:
    """Whether this is meant as an entry, right or wrong, rather than as the name of a file."""
    if not isinstance(source, str) or os.path.exists(source):
        return False
    left, equals, right = source.rpartition("=")
    if equals:
        return not {"/", "\\"} & set(left) and "." not in right
    return set(source) <= set("-−+0123456789,* ")


def _rows(source: Any, space: RuleSpace, order: OrderLike | None) -> tuple[list[Row], list[str]]:
    lattice = space.lattice
    if not _is_entry(source):
        return load_rows(source, lattice, space.states, order)
    place = f"--require {source if len(source) <= 60 else source[:57] + '...'}"
    with located(place):
        left, equals, right = source.partition("=")
        if not equals or left.count(",") + 1 != lattice.arity:
            example = ",".join("01"[i == lattice.centre] for i in range(lattice.arity))
            raise InputError(
                f"an entry on {lattice.name} has {lattice.arity} inputs and the next state, "
                f"as in {example}=0"
            )
        parts = split_numbers(left + ",")
        columns = settle_order(Options(order=order), lattice)
        row = [
            None if part.strip() == "*" else parse_integer(part)
            for part in [*(parts[column] for column in columns), right]
        ]
        return expanded_rows([row], [place], lattice.symmetry("none"), space.states)
