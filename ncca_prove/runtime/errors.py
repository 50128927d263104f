"""The three ways in which work stops without a verdict."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_has_flags: ContextVar[bool] = ContextVar("has_flags", default=False)
_FLAG = re.compile(
    r"""(?P<quoted>(?<!\w)'[^']*'|"[^"]*")"""
    r"|(?<![\w-])--(?P<name>[a-z][a-z-]*[a-z])"
    r"(?: (?P<parameter>\w+)=…| (?P<value>hex|tri|square|moore|cubic|line:\d+|margolus|rows|table"
    r"|\d+(?:(?:\.\.|x)\w+)?)\b)?"
)


@contextmanager
def naming_flags() -> Iterator[None]:
    """On the command line, messages keep the flags that they are written with."""
    token = _has_flags.set(True)
    try:
        yield
    finally:
        _has_flags.reset(token)


def _as_the_user_calls_it(message: str) -> str:
    """In Python, `--lattice hex` is `lattice="hex"`. What is quoted is the user's own text."""

    def argument(flag: re.Match[str]) -> str:
        if flag["quoted"]:
            return flag[0]
        value = flag["value"] or ""
        if flag["parameter"]:
            value = f'{{"{flag["parameter"]}": …}}'
        elif value and not value.isdigit():
            value = f'"{value}"'
        return f"{flag['name'].replace('-', '_')}={value}"

    return message if _has_flags.get() else _FLAG.sub(argument, message)


class InputError(ValueError):
    """The user's input is wrong or past a limit. Exit code 2."""

    def __init__(
        self,
        cause: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(cause)
        self.file = file
        self.line = line
        self.column = column

    @property
    def cause(self) -> str:
        """What is wrong, without the place."""
        return _as_the_user_calls_it(self.args[0])

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part)
        return f"{place}: {self.cause}" if place else self.cause


class Unwritten(InputError):
    """There is a verdict, which `result` holds, but a file that was asked for cannot be made."""

    def __init__(self, cause: str, result: Any = None) -> None:
        super().__init__(cause)
        self.result = result


class Undecided(Exception):
    """A search ran out of time or room. Exit code 3."""

    def __str__(self) -> str:
        return _as_the_user_calls_it(super().__str__())


class InternalError(RuntimeError):
    """Two engines disagree, or evidence failed its recheck: a fault of ours. Exit code 4."""


@contextmanager
def located(
    file: str | None = None, line: int | None = None, column: int | None = None
) -> Iterator[None]:
    """Give a place to any InputError raised inside that does not have one yet."""
    try:
        yield
    except InputError as error:
        if error.file is None:
            error.file = file
            if error.line is None:
                error.line, error.column = line, column
        raise


def quoted(value: object, width: int = 60) -> str:
    """A piece of the user's input, short enough for a message."""
    text = repr(value)
    return text if len(text) <= width else text[: width - 3] + "..."
