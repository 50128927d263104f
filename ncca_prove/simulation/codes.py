"""Amounts p such that a sum of two tells which two, one for each ascending positive state."""

from collections.abc import Callable, Sequence
from itertools import count


def paper_amounts(states: Sequence[int]) -> list[int]:
    """Imai and Martin's 2^(⌈lg M⌉ + i), where M is just above the largest state."""
    return [2 ** (states[-1].bit_length() + i) for i in range(len(states))]


def compact_amounts(states: Sequence[int]) -> list[int]:
    """A Sidon set moved above the largest state.

    The amounts fall as the states rise. So s − 3p rises, and its values are distinct whatever
    gaps the states have.
    """
    return [states[-1] + 1 + mark for mark in reversed(sidon_set(len(states)))]


def digit_amounts(states: Sequence[int], most: int) -> list[int]:
    """For sums of any number of amounts up to `most`, whose digits then count each state."""
    return [(states[-1] + 1) * (most + 1) ** i for i in reversed(range(len(states)))]


def sidon_set(size: int) -> list[int]:
    """The greedy set from 0 whose sums of two, repeats allowed, all differ. It is below size³."""
    marks: list[int] = []
    differences: set[int] = set()
    candidates = count()
    while len(marks) < size:
        candidate = next(candidates)
        if not any(candidate - mark in differences for mark in marks):
            differences.update(candidate - mark for mark in marks)
            marks.append(candidate)
    return marks


CODES: dict[str, Callable[[Sequence[int]], list[int]]] = {
    "compact": compact_amounts,
    "paper": paper_amounts,
}
