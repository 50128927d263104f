"""State sets and integers as users write them."""

import operator
import re
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any, TypeAlias

from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_DIGITS, MAX_STATES

States: TypeAlias = tuple[int, ...]
StatesLike: TypeAlias = int | str | Iterable[int]

_INFINITY = r"(?i:inf|infty|infinity|oo|∞)"


def grouped_digits(text: str, *, in_list: bool = False) -> str | None:
    """Why text such as `1,500` cannot be read, if it may be one number as well as two.

    In a list that has no blanks, such as `0,100,200`, only a leading zero raises the doubt.
    """
    group = r"0[0-9]{2}" if in_list else r"[0-9]{3}"
    found = re.search(rf"(?<![\w])[1-9][0-9]{{0,2}}(,{group})+(?![0-9])", text)
    if not found:
        return None
    return (
        f"{found[0]} could be one number or several; "
        f"write {found[0].replace(',', '')}, or put a blank after the comma"
    )


def split_numbers(text: str) -> list[str]:
    """The items between commas, unless a comma may be a thousands separator."""
    is_list = re.fullmatch(r"[^,]*(,[^,\s][^,]*)*,?", text.strip()) is not None
    if cause := grouped_digits(text, in_list=is_list):
        raise InputError(cause)
    return text.strip().removesuffix(",").split(",")


def parse_integer(text: str) -> int:
    """A decimal integer, with an ASCII or Unicode sign."""
    clean = text.strip().replace("−", "-")
    if not re.fullmatch(r"[-+]?[0-9]+", clean):
        raise InputError(f"expected an integer, found {quoted(text)}")
    if len(clean.lstrip("+-")) > MAX_DIGITS:
        raise InputError(f"a number is longer than the limit of {MAX_DIGITS:,} digits")
    return int(clean)


def parse_states(given: StatesLike) -> States:
    """`7` (0 to 6), `"0..6"`, `"0,1,3"` or any collection of integers, in ascending order."""
    if real_ends(given):
        raise InputError(
            f"{quoted(given)} means real states, which only a formula can have, and only verify "
            "takes; integer states are written as in 0..1 or 0,1,3"
        )
    if isinstance(given, str) and "," not in given and ".." not in given:
        given = parse_integer(given)
    states: list[int] = []
    if isinstance(given, str):
        if cause := _doubt_in_states(given):
            raise InputError(cause)
        for part in split_numbers(given):
            low, dots, high = part.partition("..")
            first = parse_integer(low)
            last = parse_integer(high) if dots else first
            if last < first:
                raise InputError(f"the range of states {quoted(part)} is empty")
            _check_count(len(states) + last - first + 1)
            states.extend(range(first, last + 1))
    elif isinstance(given, Iterable):
        for state in given:
            states.append(_integer(state))
            _check_count(len(states))
    else:
        _check_count(_integer(given))
        states.extend(range(given))
    if not states:
        raise InputError("there must be at least one state")
    states.sort()
    for state, following in pairwise(states):
        if state == following:
            raise InputError(f"state {state} is listed twice")
    return tuple(states)


def real_ends(given: object) -> tuple[str, ...]:
    """The bracket, two ends and bracket of text such as `[0, 1)`. An infinite end is empty.

    There are none unless it names real states.
    """
    text = given.strip() if isinstance(given, str) else ""
    if re.fullmatch(r"(?i:(all )?real(s| numbers)?)|ℝ", text):
        return "(", "", "", ")"
    depths = [*accumulate((letter in "([") - (letter in ")]") for letter in text)]
    commas = [i for i, letter in enumerate(text) if letter == "," and depths[i] == 1]
    if len(commas) != 1 or depths[-1] or min(depths[:-1]) < 1 or ".." in text:
        return ()
    low, high = text[1 : commas[0]].strip(), text[commas[0] + 1 : -1].strip()
    if not (low and high):
        return ()
    low, high = re.sub(f"^[-−]{_INFINITY}$", "", low), re.sub(rf"^\+?{_INFINITY}$", "", high)
    return text[0] if low else "(", low, high, text[-1] if high else ")"


def format_states(states: States) -> str:
    """The shortest spelling that `parse_states` reads back, such as `0..6,9`."""
    runs: list[list[int]] = []
    for state in states:
        if runs and runs[-1][-1] == state - 1:
            runs[-1].append(state)
        else:
            runs.append([state])
    text = ",".join(
        f"{run[0]}..{run[-1]}" if len(run) > 2 or len(states) == 1 else ",".join(map(str, run))
        for run in runs
    )
    return text.replace(",", ", ") if _doubt_in_states(text) else text


def _doubt_in_states(text: str) -> str | None:
    """`1,500` may count the states, and `0..1,500` may end at 1500."""
    pieces = re.findall(r"^[^,]*,[^,]*$|\.\.[^,]*,[0-9]+", text)
    return next(filter(None, map(grouped_digits, pieces)), None)


def _integer(value: object) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise InputError(f"a state must be an integer, not {quoted(value)}")
    return operator.index(value)


def _check_count(count: int) -> None:
    if count > MAX_STATES:
        raise InputError(f"there are more states than the limit of {MAX_STATES:,}")


def listed(numbers: Any) -> str:
    """A row, for a message."""
    return f"[{', '.join(_shown(number) for number in numbers)}]"


def _shown(number: Any) -> str:
    return str(number) if isinstance(number, Fraction) else quoted(int(number), 24)


def brief_states(states: States) -> str:
    """A state set, for a message."""
    text = format_states(states)
    return text if len(text) <= 60 else f"{text[:57].rpartition(',')[0] or text[:57]},..."
