"""`run`: evolve a configuration on a torus."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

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
from ncca_prove.formats.reading.loading import OrderLike, RuleLike, SettingsLike, read_rule
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.tables.rows import whole_number
from ncca_prove.laws.weights import WeightsLike, parse_weights
from ncca_prove.report.pictures.run import (
    MAX_SVG_CELLS,
    RUN_PICTURE_SUFFIXES,
    frames_needed,
    run_bytes,
    run_svg,
)
from ncca_prove.report.text.progress import progress_bar
from ncca_prove.report.text.run import SHOWN_STEPS, run_json, run_terminal
from ncca_prove.rules.configurations import Configuration, random_configuration
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.runs import Run, check_steps, followed, record
from ncca_prove.rules.states import StatesLike
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import InputError, located
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.space.groups.cayley import CayleyGraph
from ncca_prove.space.groups.quotients import finite_quotient
from ncca_prove.space.torus import Torus

if TYPE_CHECKING:
    from rich.console import RenderableType

_USUAL_SIDES = {1: 44, 2: 14, 3: 4}
"""By dimension: what fits a terminal."""


@dataclass(frozen=True, repr=False, eq=False)
class RunResult(Run, Result):
    """The total after each step, and the first and last configurations."""

    written: tuple[str, ...] = ()
    """The outputs."""
    verdict = Verdict.PROVED  # It stands for "done": a run claims nothing about other starts.

    @property
    def final(self) -> NDArray[Any]:
        """The last states, indexed [y, x] and then by site. It can be another run's `start`."""
        return self.last.values()

    def to_json(self) -> dict[str, Any]:
        return run_json(self)

    def __rich__(self) -> "RenderableType":
        return run_terminal(self, self.written)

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
    start: PatternLike | None = None,
    weights: WeightsLike | None = None,
    output: PathLike | Iterable[PathLike] | None = None,
    lattice: LatticeLike | None = None,
    symmetry: str | None = None,
    states: StatesLike | None = None,
    order: OrderLike | None = None,
    set: SettingsLike | None = None,
    boundary: str | None = None,
    timeout: float | None = None,
) -> RunResult:
    """Evolve any rule on a torus, and add up the states, or their `weights`, after each step.

    `size` is `"32x24"`, `(32, 24)` or one number for every side. On a group it is the most cells
    that the finite quotient may have. The start is random from `seed`
    (0 by default), unless `start` is a pattern file or an array of states. Each `output` is a
    picture (.svg, .png, .gif) or the last configuration (.rle, .csv, .txt).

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
        weighed = None if weights is None else tuple(parse_weights(weights, loaded.states).values())
        first, notes = _first(loaded, size, seed or 0, start)
        is_random = start is None or bool(loaded.labels.coins)
        if seed is not None and not is_random:
            notes += ("the seed is not used, since the start is given",)
        seed = (seed or 0) if is_random else None
        if len(loaded.labels.fields) > 1:
            notes += (f"a state is {loaded.labels.packing}",)
        if (
            not weighed
            and (density := followed(loaded))
            and [density.text] != [*loaded.labels.fields]
        ):
            notes += (f"the total is that of {density.text}",)
        kept = 0
        if loaded.lattice.is_line or not loaded.lattice.is_periodic:
            kept = min(SHOWN_STEPS + 1, MAX_SVG_CELLS // first.torus.cell_count)
        for path, suffix in zip(paths, suffixes, strict=True):
            with located(str(path)):
                if suffix in PATTERN_SUFFIXES:
                    notes += check_pattern_format(loaded, suffix)
                else:
                    kept = max(kept, frames_needed(first.torus, steps, suffix))
        with progress_bar("running") as update:
            totals, last, history = record(
                loaded, first, steps, kept, lambda t: update(t, steps), weighed, seed or 0
            )
        notes = tuple(dict.fromkeys(loaded.notes + notes))
        result = RunResult(
            loaded, totals, first, last, history, seed, notes, weighed, tuple(map(str, paths))
        )
        contents = [
            pattern_text(last, loaded, s) if s in PATTERN_SUFFIXES else run_bytes(result, s)
            for s in suffixes
        ]
    for path, content in zip(paths, contents, strict=True):
        write_file(path, content)
    return result


def _suffix(path: PathLike) -> str:
    suffix, known = os.path.splitext(path)[1].lower(), RUN_PICTURE_SUFFIXES + PATTERN_SUFFIXES
    if suffix not in known:
        raise InputError(f"an output's name must end in one of {', '.join(known)}", str(path))
    return suffix


def _first(
    rule: Rule, size: SizeLike | None, seed: int, start: PatternLike | None
) -> tuple[Configuration, tuple[str, ...]]:
    lattice = rule.lattice
    sides = None if size is None else parse_size(size, lattice)
    if start is not None:
        return load_pattern(start, rule, sides)
    if isinstance(lattice, CayleyGraph):
        return random_configuration(finite_quotient(lattice, *sides or ()), rule.states, seed), ()
    usual = rule.fitted((_USUAL_SIDES.get(lattice.dimension, 3),) * lattice.dimension)
    return random_configuration(Torus(lattice, sides or usual), rule.states, seed), ()
