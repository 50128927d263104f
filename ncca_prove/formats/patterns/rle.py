"""Golly's run-length encoding of a rectangle of cell numbers, 0 to 255."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ncca_prove.formats.ledger import Ledger
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.torus import MAX_CELLS

_LINE_WIDTH = 70
_HEADER = re.compile(
    r"x\s*+=\s*+([0-9]{1,18})\s*+,\s*+y\s*+=\s*+([0-9]{1,18})\s*+(?:,\s*+(?:rule\s*+=(.*))?)?", re.I
)
_BARE = re.compile(r"[0-9bo$.A-Xp-y]++(?:!.*)?")
_POSITION = re.compile(r"Pos\s*+=\s*+(-?[0-9]{1,18}),\s*+(-?[0-9]{1,18})\b")
_TORUS = re.compile(r"[Tt]([0-9]{1,18})(?:,([0-9]{1,18}))?")
_RUN = re.compile(r"([0-9]*+)([p-y]?[A-X]|.|$)")
_SYMBOLS = [".", *(p + chr(65 + i) for p in ("", *"pqrstuvwxy") for i in range(24))][:256]
_NUMBERS = {symbol: number for number, symbol in enumerate(_SYMBOLS)} | {"b": 0, "o": 1}


@dataclass(frozen=True, eq=False)
class Rle:
    """What a file says."""

    numbers: NDArray[np.uint8]
    """Indexed [y, x]."""
    corner: tuple[int, int]
    """The top left cell in Golly's coordinates, whose origin is the middle of the torus."""
    grid: str
    """What follows the colon of the rule, such as `T30,20`."""
    notes: tuple[str, ...]

    @property
    def torus(self) -> tuple[int, int] | None:
        """The sides, if the grid is a plain bounded torus."""
        match = _TORUS.fullmatch(self.grid)
        sides = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        return sides if all(sides) else None


def looks_like_rle(text: str) -> bool:
    """Whether the text has an RLE header."""
    return re.search(r"(?mi)^[ \t]*+x[ \t]*+=", text) is not None


def read_rle(text: str) -> Rle:
    """Parse a file."""
    lines: Iterator[tuple[int, str]] = enumerate((line.strip() for line in text.split("\n")), 1)
    corner = None
    for number, line in lines:
        if line.startswith("#CXRLE") and "Pos" in line:
            if not (position := _POSITION.search(line)):
                raise InputError("expected a position such as Pos=-3,4", line=number)
            corner = (int(position[1]), int(position[2]))
        elif line and not line.startswith("#"):
            break
    if header := _HEADER.fullmatch(line):
        width, height, rule = int(header[1]), int(header[2]), header[3] or ""
    elif _BARE.fullmatch(line):  # Cells copied without their header, which Golly takes too.
        width, height, rule, lines = 0, 0, "", chain([(number, line)], lines)
    else:
        raise InputError(
            f"expected a header such as 'x = 3, y = 2', found {quoted(line)}", line=number
        )
    check_area(width, height, number)
    ledger = Ledger(" of the pattern")
    rows = _rows(lines, ledger)
    for number, line in lines:
        if line:
            ledger.remark(number, "skipped, coming after the closing '!'")
    # Like Golly, believe the cells where the header is too small, but centre by the header.
    corner = corner or (-(width // 2), -(height // 2))
    width = max(width, 1, *map(len, rows.values()))
    height = max(height, max(rows, default=0) + 1)
    check_area(width, height)
    numbers = np.zeros((height, width), np.uint8)
    for y, row in rows.items():
        numbers[y, : len(row)] = np.frombuffer(row, np.uint8)
    return Rle(numbers, corner, rule.partition(":")[2].strip(), ledger.closed(0))


def rle_text(numbers: NDArray[np.uint8], rule: str) -> str:
    """A whole torus, placed so that Golly reads it back cell for cell."""
    height, width = numbers.shape
    lines = [
        f"#CXRLE Pos={-(width // 2)},{-(height // 2)}",
        f"x = {width}, y = {height}, rule = {rule}:T{width},{height}",
        "",
    ]
    for count, symbol in _runs(numbers):
        word = f"{count if count > 1 else ''}{symbol}"
        if len(lines[-1]) + len(word) > _LINE_WIDTH:
            lines.append("")
        lines[-1] += word
    return "\n".join(lines) + "\n"


def check_area(width: int, height: int, line: int | None = None) -> None:
    """Refuse a pattern that no torus could hold."""
    if max(width, 1) * max(height, 1) > MAX_CELLS:
        raise InputError(f"the pattern has more cells than the limit of {MAX_CELLS:,}", line=line)


def _runs(numbers: NDArray[np.uint8]) -> Iterator[tuple[int, str]]:
    symbols = _SYMBOLS if numbers.max() > 1 else ["b", "o"]
    above = 0
    for y in np.flatnonzero(numbers.any(axis=1)).tolist():
        if y > above:
            yield y - above, "$"
        above, row = y, np.trim_zeros(numbers[y], "b")
        starts = np.flatnonzero(np.r_[True, row[1:] != row[:-1]])
        counts = np.diff(starts, append=len(row))
        yield from zip(counts.tolist(), [symbols[n] for n in row[starts].tolist()], strict=True)
    yield 1, "!"


def _rows(lines: Iterator[tuple[int, str]], ledger: Ledger) -> dict[int, bytearray]:
    rows: dict[int, bytearray] = {}
    y, widest, carried = 0, 0, ""
    for number, line in lines:
        if line.startswith("#"):
            ledger.remark(number, "skipped as comment")
            continue
        check_time()
        packed, carried = carried + "".join(line.split()), ""
        for run in _RUN.finditer(packed):
            digits, symbol = run.groups()
            count = _count(digits, number)
            if symbol in _NUMBERS:
                row = rows.setdefault(y, bytearray())
                widest = max(widest, len(row) + count)
                check_area(widest, y + 1, number)
                row += bytes([_NUMBERS[symbol]]) * count
            elif symbol == "$":
                y += count
            elif symbol == "!":
                if run.end() < len(packed):
                    ledger.remark(number, "read only as far as the closing '!'")
                return rows
            elif run.end() == len(packed) and symbol in "pqrstuvwxy":
                carried += run[0]  # Some programs break a line within a run.
            else:
                raise InputError(
                    f"{quoted(symbol)} is not a state: use b, o, . or A to yO", line=number
                )
    raise InputError("the pattern does not end with '!'; is the file cut short?")


def _count(digits: str, line: int) -> int:
    if len(digits) > 18 or int(digits or 1) > MAX_CELLS:
        raise InputError(f"a run is longer than the limit of {MAX_CELLS:,} cells", line=line)
    if digits and not int(digits):
        raise InputError("a run has length 0", line=line)
    return int(digits or 1)
