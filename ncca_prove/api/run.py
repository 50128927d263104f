"""`run`: evolve a configuration on a torus."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ncca_prove.api.followed import Followed
from ncca_prove.api.result import Result
from ncca_prove.formats.files import PathLike, check_outputs, write_file
from ncca_prove.formats.lattice_files import LatticeLike
from ncca_prove.formats.patterns.configurations import (
    PATTERN_SUFFIXES,
    PatternLike,
    SizeLike,
    check_pattern_format,
    load_pattern,
    parse_size,
    pattern_text,
)
from ncca_prove.formats.patterns.fields import field_arrays, fields_text, is_by_field, read_fields
from ncca_prove.formats.patterns.shares import DensityLike, MixLike, cell_values, parse_densities
from ncca_prove.formats.reading.loading import OrderLike, RuleLike, SettingsLike, read_rule
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.tables.rows import whole_number
from ncca_prove.laws.starts import KINDS
from ncca_prove.laws.weights import WeightsLike
from ncca_prove.report.commands.run import run_document, run_json
from ncca_prove.report.document import Document
from ncca_prove.report.pictures.run import (
    MAX_SVG_CELLS,
    RUN_PICTURE_SUFFIXES,
    frames_needed,
    run_bytes,
    run_svg,
)
from ncca_prove.report.text.progress import progress_bar
from ncca_prove.report.text.run import SHOWN_STEPS
from ncca_prove.report.words.rule.rules import has_fields
from ncca_prove.rules.configurations import Configuration, random_configuration
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.runs import Colouring, Run, check_steps, record
from ncca_prove.rules.states import StatesLike
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import InputError, located
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.space.groups.cayley import CayleyGraph
from ncca_prove.space.groups.quotients import finite_quotient
from ncca_prove.space.torus import Quotient, Torus

_USUAL_SIDES = {1: 44, 2: 14, 3: 4}
"""By dimension: what fits a terminal."""


@dataclass(frozen=True, repr=False, eq=False)
class RunResult(Run, Result):
    """The total after each step, and the first and last configurations."""

    written: tuple[str, ...] = ()
    """The outputs."""
    verdict = Verdict.PROVED  # It stands for "done": a run claims nothing about other starts.

    @property
    def final(self) -> NDArray[Any] | dict[str, NDArray[Any]]:
        """The last states, indexed [y, x] and then by site; for a model, such an array for each
        field. It can be another run's `start`."""
        return field_arrays(self.rule, self.last) if has_fields(self.rule) else self.last.values()

    def to_json(self) -> dict[str, Any]:
        return run_json(self)

    def _document(self) -> Document:
        return run_document(self, self.written, self._repr_svg_)

    def __repr__(self) -> str:
        return f"<RunResult: {self.steps} steps on {self.last.torus}>"

    def _repr_svg_(self) -> str | None:
        drawn = self.last.torus.cell_count * max(len(self.history), 1)
        return run_svg(self) if drawn <= MAX_SVG_CELLS else None


def run(
    rule: RuleLike,
    *,
    steps: int = 20,
    size: SizeLike | None = None,
    seed: int | None = None,
    start: PatternLike | Mapping[str, Any] | None = None,
    weights: WeightsLike | None = None,
    output: PathLike | Iterable[PathLike] | None = None,
    lattice: LatticeLike | None = None,
    symmetry: str | None = None,
    states: StatesLike | None = None,
    order: OrderLike | None = None,
    set: SettingsLike | None = None,
    boundary: str | None = None,
    total: str | None = None,
    density: DensityLike | None = None,
    mix: MixLike | None = None,
    colour: str | None = None,
    timeout: float | None = None,
) -> RunResult:
    """Evolve any rule on a torus, and add up a total after each step.

    That is the total of the states, of their `weights`, of the formula `total`, or of a model's
    first density. `size` is `"32x24"`, `(32, 24)` or one number for every side. On a group it is
    the most cells that the finite quotient may have.

    `start` is "random", "jam" or "even", at a `density` and with the `mix` of states of equal
    weight; or a pattern file, an array of states, or a mapping from fields to arrays. `seed` (0 by
    default) chooses the start and the coins. Each `output` is a picture (.svg, .png, .gif), which
    shows the field or formula `colour`, or the last configuration (.rle, .csv, .txt, .json).

    Raises InputError for bad input, and Undecided after `timeout` seconds.
    """
    paths = [output] if isinstance(output, str | os.PathLike) else list(output or ())
    suffixes = [_suffix(path) for path in paths]
    check_outputs(paths, [rule, start, lattice])
    check_steps(steps := whole_number(steps))
    if seed is not None and (seed := whole_number(seed)) < 0:
        raise InputError("the seed must not be negative")
    with time_limit(timeout):
        loaded = read_rule(rule, Options(lattice, symmetry, states, order, set, boundary))
        check_outputs(paths, [loaded.lattice])
        followed, kind = Followed.of(loaded, weights, total), _kind(start)
        colouring = _colouring(loaded, colour)
        sides = None if size is None else parse_size(size, loaded.lattice)
        if kind != "given":
            first, notes = _made(followed, _torus(loaded, sides), kind, density, mix, seed or 0)
        elif density is not None or mix is not None:
            raise InputError("--density and --mix make a start, so they do not go with a given one")
        else:
            first, notes = _given(loaded, start, sides)
        is_random = kind != "given" or bool(loaded.labels.coins)
        if seed is not None and not is_random:
            notes += ("the seed is not used, since the start is given",)
        seed = (seed or 0) if is_random else None
        kept = 0
        if loaded.lattice.is_line or not loaded.lattice.is_periodic:
            kept = min(SHOWN_STEPS + 1, MAX_SVG_CELLS // first.torus.cell_count)
        for path, suffix in zip(paths, suffixes, strict=True):
            with located(str(path)):
                if suffix in PATTERN_SUFFIXES:
                    notes += check_pattern_format(loaded, suffix) + _packing(loaded)
                elif suffix == ".json" and not has_fields(loaded):
                    raise InputError("a .json holds the fields of a model; use .csv or .rle")
                elif suffix != ".json":
                    kept = max(kept, frames_needed(first.torus, steps, suffix))
        with progress_bar("running") as update:
            totals, last, history = record(
                loaded,
                first,
                steps,
                kept,
                lambda t: update(t, steps),
                followed.weights,
                seed or 0,
                followed.density,
            )
        notes = tuple(dict.fromkeys(loaded.notes + notes))
        text = None if followed.is_number or not followed.density else followed.density.text
        found = Run(loaded, totals, first, last, history, seed, notes, followed.weights)
        found = replace(found, total=text, start=kind, colouring=colouring)
        result = RunResult(**vars(found), written=tuple(map(str, paths)))
        contents = [_content(result, suffix) for suffix in suffixes]
    for path, content in zip(paths, contents, strict=True):
        write_file(path, content)
    return result


def _suffix(path: PathLike) -> str:
    suffix, known = (
        os.path.splitext(path)[1].lower(),
        (*RUN_PICTURE_SUFFIXES, *PATTERN_SUFFIXES, ".json"),
    )
    if suffix not in known:
        raise InputError(f"an output's name must end in one of {', '.join(known)}", str(path))
    return suffix


def _content(result: RunResult, suffix: str) -> str | bytes:
    if suffix in PATTERN_SUFFIXES:
        return pattern_text(result.last, result.rule, suffix)
    return fields_text(result.rule, result.last) if suffix == ".json" else run_bytes(result, suffix)


def _kind(start: object) -> str:
    """A file comes before a kind of start of the same name."""
    if isinstance(start, str) and start.lower() in KINDS and not os.path.isfile(start):
        return start.lower()
    return "random" if start is None else "given"


def _torus(rule: Rule, sides: tuple[int, ...] | None) -> Quotient:
    if isinstance(lattice := rule.lattice, CayleyGraph):
        return finite_quotient(lattice, *sides or ())
    usual = rule.fitted((_USUAL_SIDES.get(lattice.dimension, 3),) * lattice.dimension)
    return Torus(lattice, sides or usual)


def _made(
    followed: Followed,
    torus: Quotient,
    kind: str,
    density: DensityLike | None,
    mix: MixLike | None,
    seed: int,
) -> tuple[Configuration, tuple[str, ...]]:
    """With no density it is half full, unless it is plainly random."""
    if kind == "random" and density is None and mix is None:
        return random_configuration(torus, followed.rule.states, seed), ()
    starts, stream = (
        followed.starts(torus, mix, is_exact=density is not None),
        np.random.PCG64(seed),
    )
    if density is None:
        totals = starts.totals(3)
        return starts.filled(kind, totals[len(totals) // 2], stream), ()
    wanted, *others = parse_densities(density)
    if others:
        raise InputError("run takes one --density, written as 0.25 or 1/4; flux takes several")
    first = starts.filled(kind, starts.total_at(wanted), stream)
    found = Fraction(first.total(followed.of_states), torus.cell_count)
    return first, (f"on {torus.cell_count:,} cells the density is {found}",) * (found != wanted)


def _given(
    rule: Rule, start: Any, sides: tuple[int, ...] | None
) -> tuple[Configuration, tuple[str, ...]]:
    if rule.model and is_by_field(start):
        states, notes = read_fields(start, rule)
        return load_pattern(states, rule, sides)[0], notes
    first, notes = load_pattern(start, rule, sides)
    return first, notes + _packing(rule)


def _packing(rule: Rule) -> tuple[str, ...]:
    note = f"in a grid, a state is {rule.labels.packing}; a .json has the fields by name"
    return (note,) * (len(rule.labels.fields) > 1)


def _colouring(rule: Rule, colour: str | None) -> Colouring | None:
    """Of several fields, by default the first that is not the conserved one."""
    fields = list(rule.labels.fields)
    if colour is None and not fields[1:]:
        return None
    own = Followed.of(rule, None, None)
    held = own.density.text.strip() if own.density and rule.model and rule.model.conserve else ""
    name = colour if colour is not None else next(field for field in fields if field != held)
    values = cell_values(name, rule, "--colour")
    # Where one field counts the particles, the others mean nothing in an empty cell.
    weights = own.of_states if fields[1:] and held in fields and held != name.strip() else None
    pairs = zip(values, weights or [1] * len(values), strict=True)
    return Colouring(name, tuple(value if weight else None for value, weight in pairs))
