"""From the rows `inputs…, next` of any file to a rule, with each fault traced to its row."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ncca_prove.formats.tables.probabilities import chance_rule, probability
from ncca_prove.rules.chances import check_chance_inputs
from ncca_prove.rules.diagram_levels import distinct_rows, expanded
from ncca_prove.rules.orbit_rows import (
    canonical_rows,
    centre_first,
    first_clash,
    levels_from_rows,
    rule_from_levels,
)
from ncca_prove.rules.rule import Indices, Rule, index_type
from ncca_prove.rules.states import States, brief_states, listed, parse_states
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_DIGITS
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry

MAX_ROWS = 5_000_000
_TOO_LONG = 10**MAX_DIGITS


@dataclass(frozen=True)
class Rows:
    """Rows of integers, all of one width. The outputs of a table may be probabilities."""

    values: NDArray[Any]
    line: Callable[[int], int | None]
    """The line of the file on which a row stands."""

    def with_inputs(self, columns: Sequence[int], output: int | None = None) -> "Rows":
        """These columns as the inputs, then the output, which is the last unless given."""
        order = [*columns, len(columns) if output is None else output]
        return self if order == sorted(order) else Rows(self.values[:, order], self.line)

    def error(self, row: int, cause: str) -> InputError:
        """A fault in one row."""
        return InputError(f"the row {listed(self.values[row])} {cause}", line=self.line(row))

    def contradiction(self, first: int, second: int, why: str = "") -> InputError:
        """Two rows that cannot both hold."""
        line = self.line(first)
        place = f" on line {line}" if line else ""
        return self.error(second, f"contradicts the row {listed(self.values[first])}{place}{why}")


def whole_number(value: object) -> int:
    """An integer, or a float that can only stand for one."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return _within_limit(int(value))
    if isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            if abs(number := float(value)) < 2**53 and number.is_integer() and number == value:
                return int(number)
    found = f"the text {quoted(value)}" if isinstance(value, str) else quoted(value)
    raise InputError(f"expected an integer, found {found}")


def integer_array(numbers: Sequence[Any]) -> NDArray[Any]:
    """Machine integers where they suffice, and Python's where not."""
    try:
        return np.array(numbers, np.int64)
    except (OverflowError, TypeError):
        return np.array(numbers, object)


def number_array(numbers: Sequence[Any]) -> NDArray[Any]:
    """The same where some may be fractions, which numpy would round."""
    return (
        np.array(numbers, object) if Fraction in set(map(type, numbers)) else integer_array(numbers)
    )


def check_row_count(count: int) -> None:
    """Refuse a file with too many rows."""
    if count > MAX_ROWS:
        raise InputError(f"there are more rows than the limit of {MAX_ROWS:,}")


def rows_from_lists(
    lists: Sequence[Any],
    width: int,
    layout: str,
    line: Callable[[int], int | None],
    is_whole: bool = True,
    has_chances: bool = False,
) -> Rows:
    """Check that each entry is a row of so many integers, which the layout describes.

    In a partial table, `"*"` is read as None. With `has_chances`, a row of 0s and 1s may end in a
    probability.
    """
    check_row_count(len(lists))
    is_clean = (
        set(map(type, lists)) <= {list, tuple}
        and set(map(len, lists)) <= {width}
        and set(map(type, chain.from_iterable(lists))) <= {int}
    )
    if not is_clean:
        lists = list(lists)
        for i, row in enumerate(lists):
            try:
                if isinstance(row, np.ndarray):
                    row = row.tolist()
                if not isinstance(row, list | tuple):
                    raise InputError(f"expected a list of {width} integers ({layout})")
                if len(row) != width:
                    raise InputError(f"found {len(row)} columns, but expected {width} ({layout})")
                chance = probability(row[-1]) if has_chances else None
                lists[i] = [
                    None if not is_whole and str(value) == "*" else whole_number(value)
                    for value in (row[:-1] if chance else row)
                ]
                if chance:
                    lists[i].append(chance if {*lists[i]} <= {0, 1} else whole_number(row[-1]))
            except InputError as error:
                raise InputError(f"the row {quoted(row)}: {error.cause}", line=line(i)) from None
    values = (integer_array if is_clean else number_array)(list(chain.from_iterable(lists)))
    if is_clean and values.dtype == object:
        _within_limit(abs(values).max())
    return Rows(values.reshape(len(lists), width), line)


def table_layout(lattice: Lattice) -> str:
    """What the columns of a table are, for a message."""
    return f"the {lattice.arity} inputs of {lattice.name}, then the next state"


def state_indices(rows: Rows, states: States, columns: int) -> Indices:
    """The first columns as indices into the states, in which they must all lie."""
    values, known = rows.values[:, :columns], integer_array(states)
    indices = np.searchsorted(known[:-1], values)
    if (unknown := known[indices] != values).any():
        row, column = divmod(int(unknown.argmax()), columns)
        role = "has the output" if column == rows.values.shape[1] - 1 else "holds"
        raise rows.error(
            row,
            f"{role} {quoted(int(values[row, column]))}, "
            f"which is outside the state set {brief_states(states)}",
        )
    return indices.astype(index_type(len(states)))


def rule_from_table(
    rows: Rows,
    lattice: Lattice,
    symmetry: Symmetry,
    states: States | None = None,
    *,
    unchanged: bool = False,
    advice: str = "",
) -> Rule:
    """The rule whose table this is. Without states, they are those that the inputs mention."""
    chances, values = [Fraction(0), Fraction(1)], rows.values
    if values.dtype == object:
        chances += sorted({value for value in values.flat if isinstance(value, Fraction)})
    if chances[2:]:
        table, states = _ranked(rows, chances, states), (0, 1)
    elif states is None:
        mentioned = rows.values if unchanged else rows.values[:, :-1]
        states = parse_states(np.unique(mentioned).tolist())
    if not chances[2:]:
        table = state_indices(rows, states, lattice.arity + 1)
    inputs, outputs = canonical_rows(table[:, :-1], symmetry), table[:, -1]
    if clash := first_clash(inputs, outputs):
        is_same = (table[clash[0], :-1] == table[clash[1], :-1]).all()
        raise rows.contradiction(*clash, "" if is_same else f", under {symmetry.name} symmetry")
    if not unchanged:
        _check_complete(rows, inputs, states, symmetry, advice)
    levels = levels_from_rows(len(states), inputs, outputs, symmetry)
    if chances[2:]:
        check_chance_inputs(lattice.arity)
        ranks = expanded(levels).transpose(np.argsort(centre_first(lattice)))
        return chance_rule(np.array(chances, object)[ranks], lattice)
    return rule_from_levels(lattice, states, centre_first(lattice), levels)


def _ranked(rows: Rows, chances: list[Fraction], states: States | None) -> Indices:
    """Rows on the states 0 and 1, with each output as its position among the probabilities."""
    ranks = {chance: rank for rank, chance in enumerate(chances)}
    table = np.array([[ranks.get(value, -1) for value in row] for row in rows.values.tolist()])
    if table.min() < 0 or table[:, :-1].max() > 1 or states not in (None, (0, 1)):
        row = int((table > 1).any(axis=1).argmax())
        found = f"{float(chances[table[row].max()]):.6g}"
        raise InputError(
            f"expected an integer, found {quoted(found)}; only the outputs of a table on the "
            "states 0 and 1 may be probabilities",
            line=rows.line(row),
        )
    return table.astype(index_type(len(chances)))


def _within_limit(number: int) -> int:
    if abs(number) >= _TOO_LONG:
        raise InputError(f"a number is longer than the limit of {MAX_DIGITS:,} digits")
    return number


def _check_complete(
    rows: Rows, inputs: Indices, states: States, symmetry: Symmetry, advice: str
) -> None:
    present = distinct_rows(inputs)[0]
    needed = symmetry.orbit_count(len(states))
    if len(present) == needed:
        return
    ordered = (tuple(present[i].tolist()) for i in np.lexsort(present.T[::-1]))
    if symmetry.is_full and symmetry.centre:
        ordered = (row for row in sorted(ordered, key=lambda row: row[symmetry.centre]))
    wanted = symmetry.representatives(range(len(states)))
    missing = next(row for row in wanted if row != next(ordered, None))
    cause = (
        f"missing row: none has the inputs {listed(states[i] for i in missing)}; "
        f"states {brief_states(states)} with symmetry {symmetry.name} need {needed:,} rows, "
        f"and there are {len(present):,}"
    )
    # One mistyped input brings in a new state, and with it a host of missing rows.
    uses = np.bincount(inputs.ravel(), minlength=len(states))
    if len(inputs) > 3 and (uses == 1).sum() == 1:
        stray = int((uses == 1).argmax())
        line = rows.line(int((inputs == stray).any(axis=1).argmax()))
        raise InputError(f"{cause}; state {states[stray]} occurs in this row only", line=line)
    raise InputError(cause + advice)
