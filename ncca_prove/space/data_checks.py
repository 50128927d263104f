"""Checks on the plain data of a lattice file, whose errors say where in the data they lie."""

from collections.abc import Mapping
from typing import Any

from ncca_prove.runtime.errors import InputError, quoted

Path = tuple[str | int, ...]


class LatticeError(InputError):
    """An inconsistency, with the keys and indices that lead to it in the data."""

    def __init__(self, cause: str, *path: str | int) -> None:
        super().__init__(cause)
        self.path = path


def where(path: Path) -> str:
    """As `cells[0].neighbours`."""
    return "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in path).lstrip(".")


def check_keys(table: object, known: tuple[str, ...], path: Path) -> None:
    """Refuse all but a table with no other keys."""
    if not isinstance(table, Mapping):
        raise LatticeError(f"{where(path) or 'a lattice'} must be a table of keys", *path)
    for key in table:
        if key not in known:
            raise LatticeError(
                f"unknown key {quoted(key)}; the keys are {', '.join(known)}", *path, key
            )


def checked_integer(value: object, low: int, high: int | None, path: Path) -> int:
    """The value, if it is an integer in the range."""
    if type(value) is not int or value < low or (high is not None and value > high):
        span = f"from {low}" + ("" if high is None else f" to {high}")
        found = "it is missing" if value is None else f"found {quoted(value)}"
        raise LatticeError(f"{where(path)} must be an integer {span}; {found}", *path)
    return value


def checked_list(value: object, low: int, high: int, path: Path) -> list[Any]:
    """The value, if it is a list whose length is in the range."""
    if not isinstance(value, list | tuple):
        found = "it is missing" if value is None else f"found {quoted(value)}"
        raise LatticeError(f"{where(path)} must be a list; {found}", *path)
    if not low <= len(value) <= high:
        wanted = f"it needs {low}" if low == high or len(value) < low else f"the limit is {high}"
        raise LatticeError(f"{where(path)} has {len(value)} entries; {wanted}", *path)
    return list(value)
