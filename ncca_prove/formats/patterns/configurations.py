"""Configurations of a rule, read from and written to pattern files."""

import gzip
import io
import math
import os
import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, BinaryIO, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from ncca_prove.formats.files import PathLike, decode, read_bytes, read_stream
from ncca_prove.formats.golly.emulation import encoded, partition_of
from ncca_prove.formats.golly.triangles import MAX_SPLIT_STATES
from ncca_prove.formats.golly.writer import golly_numbers
from ncca_prove.formats.ledger import Ledger
from ncca_prove.formats.patterns.grids import Grid, grid_records, grid_text, is_plaintext, read_grid
from ncca_prove.formats.patterns.rle import Rle, looks_like_rle, read_rle, rle_text
from ncca_prove.formats.rules.strings import MAX_GOLLY_STATES
from ncca_prove.formats.sheets.cells import ZIP_MARK, workbook_records
from ncca_prove.formats.tables.rows import integer_array, whole_number
from ncca_prove.rules.block_rule import BlockRule
from ncca_prove.rules.configurations import Configuration, Partition
from ncca_prove.rules.rule import Indices, LocalRule, Rule, index_type
from ncca_prove.rules.states import brief_states, grouped_digits, parse_integer
from ncca_prove.runtime.errors import InputError, located, quoted
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.groups.cayley import CayleyGraph
from ncca_prove.space.groups.quotients import finite_quotient
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.torus import Torus

PatternLike: TypeAlias = PathLike | NDArray[Any] | Sequence[Any]
SizeLike: TypeAlias = int | str | Sequence[int]

PATTERN_SUFFIXES = (".rle", ".csv", ".txt")

_MARGIN = 8
"""The room on each side of a pattern that names no torus."""
_DELIMITERS = {".csv": ",", ".txt": " "}
_OTHER_FORMATS = {"#Life 1.0": "Life 1.05 or 1.06", "[M2]": "macrocell", "#MCell": "MCell"}
"""By how they begin. Their cells would pass for a grid, and be misread."""
_EMULATED = "RLE holds Golly's emulation: the k-th state is 1 + 2k or 2 + 2k, and 0 is off the grid"
_UNMARKED = "a grid does not say where the blocks lie; to continue a run, save it as .rle"


@dataclass(frozen=True, eq=False)
class _Patch:
    """A block of state indices, shaped as a torus's are, and how it would like to be placed."""

    indices: Indices
    background: int
    size: tuple[int, ...]
    corner: tuple[int, ...] | None = None
    """Its first cell, counted from the middle of the torus. None to centre it."""
    notes: tuple[str, ...] = ()
    partition: Partition = field(default_factory=Partition)
    """For a block rule, in the patch's own coordinates."""


def parse_size(given: SizeLike, lattice: Lattice) -> tuple[int, ...]:
    """`"32x24"`, `(32, 24)`, or one number for every side."""
    if not lattice.is_periodic:
        try:
            return (parse_integer(given) if isinstance(given, str) else whole_number(given),)
        except InputError:
            wanted = f"a size on {lattice.name} is one number, the most cells that its quotient has"
            raise InputError(f"{wanted}; found {quoted(given)}") from None
    example = "x".join(["16"] * lattice.dimension)
    if isinstance(given, str):
        # 100,100 is a square, but nobody means a strip by 1,500.
        is_pair = lattice.dimension > 1 and not given.startswith("1,")
        if cause := grouped_digits(given.replace("x", " "), in_list=is_pair):
            raise InputError(f"in the size {quoted(given)}, {cause}")
    try:
        if isinstance(given, str):
            sides = [parse_integer(part) for part in re.split("[xX×,]", given)]
        else:
            sides = [whole_number(n) for n in (given if isinstance(given, Sequence) else [given])]
    except InputError:
        raise InputError(f"expected a size such as {example}, found {quoted(given)}") from None
    if len(sides) == 1:
        return tuple(sides * lattice.dimension)
    if len(sides) < lattice.dimension or set(sides[lattice.dimension :]) - {1}:
        hint = "; the height of its diagram is --steps" * (lattice.dimension == 1)
        raise InputError(
            f"a size on {lattice.name} looks like {example}, not {quoted(given)}{hint}"
        )
    return tuple(sides[: lattice.dimension])


def load_pattern(
    source: PatternLike, rule: Rule, size: tuple[int, ...] | None = None
) -> tuple[Configuration, tuple[str, ...]]:
    """A pattern file or an array of states on its torus, and what had to be assumed."""
    if isinstance(rule.lattice, CayleyGraph):
        return _on_quotient(source, rule, rule.lattice, size)
    if not isinstance(source, str | os.PathLike):
        return _placed(_from_array(source, rule), rule, size)
    with located(str(source)):
        return _placed(_from_file(str(source), rule, size), rule, size)


def check_pattern_format(rule: Rule, suffix: str) -> tuple[str, ...]:
    """Refuse a format that cannot hold the rule's states, or say how it will hold them."""
    if isinstance(rule, BlockRule):
        return (_EMULATED if suffix == ".rle" else _UNMARKED,)
    return _numbering(rule)[1] if suffix == ".rle" else ()


def pattern_text(configuration: Configuration, rule: Rule, suffix: str) -> str:
    """The content of a file with one of PATTERN_SUFFIXES."""
    if suffix in _DELIMITERS:
        return grid_text(configuration, _DELIMITERS[suffix])
    name = re.sub(r"[^A-Za-z0-9_.+/=-]", "_", rule.name)[:100] or "rule"
    if isinstance(rule, BlockRule):
        return rle_text(encoded(rule, configuration), name)
    numbers, _ = _numbering(rule)
    cells = np.array(numbers, np.uint8)[configuration.indices]
    squares = cells[..., 0]
    if rule.lattice.sites > 1:
        squares = squares + _base(numbers) * cells[..., 1]
    return rle_text(np.atleast_2d(squares), name)


def _numbering(rule: Rule) -> tuple[list[int], tuple[str, ...]]:
    """Golly's number for each state, as in the `.rule` file that `convert` writes, with a note."""
    lattice, states = rule.lattice, list(rule.states)
    is_triangular = lattice.neighbourhoods == builtin_lattice("tri").neighbourhoods
    most = MAX_SPLIT_STATES if is_triangular else MAX_GOLLY_STATES
    if (
        not lattice.is_periodic
        or lattice.dimension > 2
        or (lattice.sites > 1 and not is_triangular)
    ):
        raise InputError(f"RLE cannot hold the cells of {lattice.name}; use a .csv pattern")
    if len(states) > most:
        raise InputError(
            f"RLE holds at most {most} states on {lattice.name}, and the rule has "
            f"{len(states):,}; use a .csv pattern"
        )
    if isinstance(rule, LocalRule) and any(rule([s] * lattice.arity) == s for s in states):
        numbers = golly_numbers(rule, most)
    else:
        numbers = states if states[0] == 0 and states[-1] < most else list(range(len(states)))
    notes = [f"in RLE, a square holds (x,y,0) + {_base(numbers)}·(x,y,1)"] * is_triangular
    if numbers != states:
        pairs = [
            f"{number} is state {state}"
            for number, state in sorted(zip(numbers, states, strict=True))
        ]
        notes.append(f"in RLE, {', '.join(pairs[:4])}{', and so on' * (len(pairs) > 4)}")
    return numbers, tuple(notes)


def _base(numbers: list[int]) -> int:
    return max(*numbers, 1) + 1


def _on_quotient(
    source: PatternLike, rule: Rule, lattice: CayleyGraph, size: tuple[int, ...] | None
) -> tuple[Configuration, tuple[str, ...]]:
    """One row, with a state for each cell of the quotient that has so many."""
    path = str(source) if isinstance(source, str | os.PathLike) else None
    with located(path):
        grid, ledger = None, Ledger(" of the pattern")
        if path is not None:
            text = decode(read_bytes(path), path, any_code_page=True)
            if looks_like_rle(text):
                lattice.periodic("an RLE pattern")
            grid = read_grid(grid_records(text, ledger, has_slices=False), ledger, has_slices=False)
        row = np.atleast_2d(grid.values if grid else np.array(source, dtype=object))
        quotient = finite_quotient(lattice, size[0] if size else row.size)
        if row.shape != (1, quotient.cell_count):
            raise InputError(
                f"a start on {lattice.name} is one row with a state for each cell of a quotient, "
                f"as a run saves it; the quotient has {quotient.cell_count:,} cells"
            )
        states = integer_array([whole_number(cell) for cell in row.flat])
        indices = _indices(states, rule).astype(index_type(len(rule.states)))
    return Configuration(
        quotient, rule.states, indices.reshape(quotient.shape)
    ), grid.notes if grid else ()


def _from_file(path: str, rule: Rule, size: tuple[int, ...] | None) -> _Patch:
    data = read_bytes(path)
    if data.startswith(b"\x1f\x8b"):
        try:
            data = read_stream(cast(BinaryIO, gzip.GzipFile(fileobj=io.BytesIO(data))), path)
        except (OSError, EOFError, zlib.error):
            raise InputError("the compressed file is damaged or cut short") from None
    ledger, has_slices = Ledger(" of the pattern"), rule.lattice.dimension > 2
    if data.startswith(ZIP_MARK):
        grid = read_grid(workbook_records(data, ledger), ledger, has_slices=has_slices)
        return _from_grid(grid, rule, size)
    text = decode(data, path, any_code_page=True)
    if not text.strip():
        raise InputError("the file is empty")
    for mark, name in _OTHER_FORMATS.items():
        if text.lstrip().startswith(mark):
            raise InputError(f"{name} patterns are not read; open it in Golly and save it as RLE")
    if path.lower().endswith((".rle", ".rle.gz")) or looks_like_rle(text):
        return _from_rle(read_rle(text), rule)
    records = grid_records(text, ledger, has_slices=has_slices)
    return _from_grid(
        read_grid(records, ledger, has_slices=has_slices), rule, size, is_plaintext(text)
    )


def _from_rle(rle: Rle, rule: Rule) -> _Patch:
    numbers, notes = _numbering(rule)
    lattice, cells, partition = rule.lattice, rle.numbers[..., None], Partition()
    if isinstance(rule, BlockRule):
        if marked := partition_of(rule, cells):
            numbers, cells = list(range(len(numbers))), (cells.clip(1) - 1) // 2
            partition, notes = marked, (_EMULATED,)
        else:
            notes += ("the pattern has no marks of a partition, so its first cell starts a block",)
    if lattice.sites > 1:
        cells = np.stack(np.divmod(rle.numbers, _base(numbers))[::-1], axis=-1)
    if lattice.dimension == 1:
        if len(cells) > 1:
            raise InputError(f"the pattern has {len(cells)} rows, but {lattice.name} is one row")
        cells = cells[0]
    lookup = np.full(MAX_GOLLY_STATES, -1, np.int16)
    lookup[numbers] = range(len(numbers))
    indices = lookup[cells]
    if indices.min() < 0:
        *place, _ = map(int, np.unravel_index(indices.argmin(), indices.shape))
        held = rle.numbers[(0, *place)[-2], place[-1]]
        raise InputError(
            f"cell ({','.join(map(str, place[::-1]))}) holds {held}, but "
            f"the rule's states are {brief_states(rule.states)}" + "".join(f"; {n}" for n in notes)
        )
    notes += rle.notes
    if rle.torus:
        size, corner = rle.torus[: lattice.dimension], rle.corner[: lattice.dimension]
        return _Patch(indices, numbers.index(0), size, corner, notes, partition)
    if rle.grid:
        notes = (*notes, f"the pattern's grid {quoted(rle.grid)} was replaced by a plain torus")
    return _Patch(indices, numbers.index(0), _loose_sides(indices, rule), None, notes, partition)


def _from_grid(grid: Grid, rule: Rule, size: tuple[int, ...] | None, loose: bool = False) -> _Patch:
    lattice, (height, width) = rule.lattice, grid.values.shape
    if width % lattice.sites:
        raise InputError(
            f"a row has {width} cells, but {lattice.name} has {lattice.sites} for each x",
            line=grid.lines[0],
        )
    rest: tuple[int, ...] = (height,)
    if lattice.dimension == 1:
        if height > 1:
            cause = f"the pattern has {height} rows, but {lattice.name} is one row"
            raise InputError(cause, line=grid.lines[1])
        rest = ()
    elif lattice.dimension > 2:
        heights = grid.slice_heights
        if len(set(heights)) > 1:
            raise InputError("the slices between blank lines must all have the same number of rows")
        rest = (len(heights), heights[0])
        if size and math.prod(size[1:]) == height:
            rest = size[:0:-1]
        elif lattice.dimension > 3:
            raise InputError(f"on {lattice.name}, give a --size that the rows fill exactly")
    indices = _indices(grid.values, rule, grid.lines).reshape(*rest, -1, lattice.sites)
    sides = _loose_sides(indices, rule) if loose else _sides(indices, 0)
    return _Patch(indices, _background(rule), sides, None, grid.notes)


def _from_array(source: NDArray[Any] | Sequence[Any], rule: Rule) -> _Patch:
    lattice = rule.lattice
    cells = source if isinstance(source, np.ndarray) else np.array(source, dtype=object)
    cells = cells[..., None] if lattice.sites == 1 else cells
    if cells.ndim != lattice.dimension + 1 or cells.shape[-1] != lattice.sites or not cells.size:
        axes = ["z", "y", "x"][-lattice.dimension :] + ["site"] * (lattice.sites > 1)
        raise InputError(f"a start on {lattice.name} is an array indexed [{', '.join(axes)}]")
    if cells.dtype.kind not in "iub":
        cells = integer_array([whole_number(cell) for cell in cells.flat]).reshape(cells.shape)
    indices = _indices(cells, rule)
    return _Patch(indices, _background(rule), _sides(indices, 0))


def _indices(values: NDArray[Any], rule: Rule, lines: Sequence[int] = ()) -> Indices:
    used, positions = np.unique(values, return_inverse=True)
    known = np.array([rule.index.get(int(state), -1) for state in used])
    indices: Indices = known[positions].reshape(values.shape)
    if known.min() < 0:
        spot = np.unravel_index(indices.argmin(), indices.shape)
        raise InputError(
            f"{quoted(int(values[spot]))} is not one of the rule's states, "
            f"{brief_states(rule.states)}",
            line=lines[int(spot[0])] if lines else None,
        )
    return indices


def _background(rule: Rule) -> int:
    return rule.index.get(rule.quiescent or 0, 0)


def _sides(indices: Indices, margin: int) -> tuple[int, ...]:
    return tuple(side + 2 * margin for side in indices.shape[-2::-1])


def _loose_sides(indices: Indices, rule: Rule) -> tuple[int, ...]:
    return rule.fitted(_sides(indices, _MARGIN))


def _placed(
    patch: _Patch, rule: Rule, size: tuple[int, ...] | None
) -> tuple[Configuration, tuple[str, ...]]:
    torus, sides = Torus(rule.lattice, size or patch.size), _sides(patch.indices, 0)
    if any(side > room for side, room in zip(sides, torus.size, strict=True)):
        raise InputError(f"the pattern is {'x'.join(map(str, sides))}, but the torus is {torus}")
    corner = patch.corner or [-(side // 2) for side in sides]
    shifts = [(x + room // 2) % room for x, room in zip(corner, torus.size, strict=True)]

    def on_torus(cells: NDArray[Any], around: Any) -> NDArray[Any]:
        whole = np.full(torus.shape, around)
        whole[tuple(map(slice, cells.shape))] = cells
        return np.roll(whole, shifts[::-1], tuple(range(len(shifts))))

    indices = on_torus(patch.indices, index_type(len(rule.states)).type(patch.background))
    partition, notes = patch.partition, patch.notes
    if isinstance(rule, BlockRule):
        x, y = (a + b for a, b in zip(partition.shift, shifts, strict=True))
        outside = None if partition.outside is None else on_torus(partition.outside, True)
        if outside is not None and outside.any():
            notes += ("cells off the pattern's grid are shown in the first state, and not counted",)
        partition = Partition(partition.time, (x % 2, y % 2), outside)
    return Configuration(torus, rule.states, indices, partition), notes
