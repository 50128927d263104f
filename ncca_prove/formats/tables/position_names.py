"""What names such as `north`, `LL`, `x[i-2]`, `+y` and `n3` say about an input's position."""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

Offset: TypeAlias = tuple[int, int, int]

CENTRE: Offset = (0, 0, 0)


class Position(NamedTuple):
    """An offset from the cell, or a neighbour's number in the lattice's order."""

    place: Offset | int
    is_sure: bool = True
    """False for what may be a mere letter, as e is in a, b, c, d, e."""


_CENTRE = re.compile(r"(cent(re|er|ral)|mid(dle)?|self|own|current|old)(cell|state)?|cell|state")
_FILLER = re.compile(r"neighbou?r|nbr|cell|state|[ _-]")
_WORDS = {"north": "n", "south": "s", "east": "e", "west": "w", "left": "l", "right": "r"}
_WORDS |= {"upper": "u", "up": "u", "above": "u", "top": "u", "previous": "l", "prev": "l"}
_WORDS |= {"lower": "d", "down": "d", "below": "d", "bottom": "d"}
_WORDS |= {"front": "f", "forward": "f", "backward": "b", "back": "b", "behind": "b"}
_WORD = re.compile("|".join(_WORDS))
_STEPS = {"w": (0, -1), "l": (0, -1), "e": (0, 1), "r": (0, 1), "n": (1, -1), "s": (1, 1)}
_STEPS |= {"u": (1, -1), "d": (1, 1), "f": (2, 1), "b": (2, -1)}
_HEIGHTS = {"u": (2, 1), "d": (2, -1), "t": (2, 1)}
"""Beside north and south, up and down are the third axis."""
_DIRECTION = re.compile(r"(far|second|2nd|[1-9])?([a-z]+)([1-9][0-9]?)?")
_SHIFT = re.compile(r"([a-z]*)([-+]?[0-9]{1,4})?")
_TIME = re.compile(r"(?<=.)(\^?\[+t\]+|[_^ ]t)$|\^\[*t\]*(?=_)")
_SUBSCRIPTS = str.maketrans("−–₋₊₀₁₂₃₄₅₆₇₈₉ᵢⱼ{(})", "---+0123456789ij[[]]")


def positions(names: Sequence[str]) -> list[Position | None]:
    """The position of each name, or None. What one means can depend on the others."""
    plain = [name.lower().translate(_SUBSCRIPTS).strip("$ ") for name in names]
    return max(_read(plain), _read(_undecorated(plain)), key=lambda found: sum(map(bool, found)))


def mentions_direction(name: str) -> bool:
    """As `car on the left` does, though it is no name that is read."""
    return bool(re.search(r"(?<![a-z])(left|right|north|south|east|west)(?![a-z])", name.lower()))


def _undecorated(names: list[str]) -> list[str]:
    """Without a mark of time, and without words that the inputs share, as in `left value`."""
    names = [re.sub(r"\\[a-z]+", "x", _TIME.sub("", name)) for name in names]
    words = [set(re.split(r"[ _]", name)) for name in names]
    for word in set().union(*words):
        # The output's name may be among these, and lack the word.
        is_shared = sum(word in some for some in words) >= max(len(names) - 1, 2)
        if is_shared and word.isalpha() and len(word) > 1 and not _WORD.fullmatch(word):
            names = [re.sub(rf"^{word}[ _]|[ _]{word}(?=$|[ _])", "", name) for name in names]
    return names


def _read(plain: list[str]) -> list[Position | None]:
    readings = (_centres(plain), _numbered(plain), _directions(plain), _offsets(plain))
    return [
        min(filter(None, found), key=lambda position: not position.is_sure, default=None)
        for found in zip(*readings, strict=True)
    ]


def _centres(names: list[str]) -> list[Position | None]:
    return [
        Position(CENTRE, name != "c")
        if name == "c" or _CENTRE.fullmatch(re.sub(r"[ _-]", "", name))
        else None
        for name in names
    ]


def _numbered(names: list[str]) -> list[Position | None]:
    found = [re.fullmatch(r"n(?:eighbou?r[ _-]?|[ _])?([0-9]{1,2})", name) for name in names]
    # Numbers on every input, the cell too, are the columns' own. With s1 and s2, n is north.
    if all(found) or any(re.fullmatch(r"s[0-9]", name) for name in names):
        return [None] * len(names)
    # Beside a column for the cell itself, n0 is the first neighbour.
    first = 0 if any(_centres(names)) and any(n and not int(n[1]) for n in found) else 1
    numbers = [int(number[1]) + 1 - first if number else None for number in found]
    return [None if number is None else Position(number, number > 0) for number in numbers]


def _directions(names: list[str]) -> list[Position | None]:
    parts = [_direction(name) for name in names]
    initials = {letters for letters, _, _ in parts}
    steps = _STEPS | _HEIGHTS if {"n", "s"} <= initials else _STEPS
    has_compass = len({letters for letters in initials if re.fullmatch("[nsew]+", letters)}) > 1
    has_sides = {"l", "r"} <= initials
    found: list[Position | None] = []
    for letters, times, is_word in parts:
        offset = [0, 0, 0]
        for letter in letters if set(letters) <= set(steps) else "":
            offset[steps[letter][0]] += steps[letter][1] * times
        is_sure = is_word or (has_compass if set(letters) <= set("nsew") else has_sides)
        # Each letter must lead further away, which rules out words such as "new".
        is_direction = letters and sum(map(abs, offset)) == len(letters) * times
        found.append(Position((offset[0], offset[1], offset[2]), is_sure) if is_direction else None)
    return found


def _direction(name: str) -> tuple[str, int, bool]:
    """The initials of a direction, its distance, and whether it is spelled out."""
    found = _DIRECTION.fullmatch(_FILLER.sub("", name))
    if not found:
        return "", 1, False
    before, word, after = found.groups()
    times = int(after or 1) * (int(before) if before and before.isdigit() else 2 if before else 1)
    if not _WORD.sub("", word):
        return _WORD.sub(lambda spelled: _WORDS[spelled[0]], word), times, True
    is_initials = len(word) <= 2 or len(set(word)) == 1
    return word if is_initials else "", times, False


def _offsets(names: list[str]) -> list[Position | None]:
    """`-2`, `x-1`, `+y`, `x[i-2]`, `s_{i+1,j}`, `(0,-1)`."""
    indices = list(map(_indices, names))
    signs = {shift[0] for index in indices for _, shift in index if shift}
    has_origin = any(index and not any(int(shift or 0) for _, shift in index) for index in indices)
    # Otherwise these are labels, such as x1, x2, x3 or input-1, input-2, input-3.
    if not ("+" in signs or ("-" in signs and (has_origin or any(_centres(names))))):
        return [None] * len(names)
    moving = {stem for index in indices for stem, shift in index if shift.startswith(("+", "-"))}
    has_axes = len(moving) > 1 and moving <= set("xyz")
    found: list[Position | None] = []
    for index in indices:
        offset = [0, 0, 0]
        for axis, (stem, shift) in enumerate(index):
            offset["xyz".index(stem) if has_axes and stem in moving else axis] += int(shift or 0)
        is_offset = len(index) > 1 or any(stem in moving or not stem for stem, _ in index)
        found.append(Position((offset[0], offset[1], offset[2])) if is_offset else None)
    return found


def _indices(name: str) -> list[tuple[str, str]]:
    """Each index's variable and shift, but for those of time. Empty if the name has none."""
    name = name.replace(" ", "")
    if axis := re.fullmatch(r"([-+])([xyz])|([xyz])([-+])", name):
        return [(axis[2] or axis[3], (axis[1] or axis[4]) + "1")]
    inside = re.fullmatch(r"[a-z]*_?\[(.*)\]|[a-z]+_(.*)|[a-z](i(?:[-+].*)?)|(.*)", name)
    parts = re.split(r"[,;]|\]\[", next(filter(None, inside.groups()), "") if inside else "")
    shifts = [_SHIFT.fullmatch(part) for part in parts if part != "t"]
    found = [(shift[1], shift[2] or "") for shift in shifts if shift and shift[0]]
    return found if len(found) == len(shifts) <= 3 else []
