"""`flux`: the fundamental diagram of a conserving rule."""

import os
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

from ncca_prove.api.followed import Followed
from ncca_prove.api.result import Result
from ncca_prove.formats.files import PathLike, check_outputs, write_file
from ncca_prove.formats.lattice_files import LatticeLike
from ncca_prove.formats.patterns.configurations import SizeLike, parse_size
from ncca_prove.formats.patterns.shares import DensityLike, MixLike, parse_densities
from ncca_prove.formats.reading.loading import OrderLike, RuleLike, SettingsLike, read_rule
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.tables.rows import whole_number
from ncca_prove.laws.decision import decide, decide_law
from ncca_prove.laws.flux import DENSITIES, FundamentalDiagram, measured
from ncca_prove.laws.law import Law, Written
from ncca_prove.laws.starts import KINDS
from ncca_prove.laws.weights import WeightsLike
from ncca_prove.report.commands.flux import flux_csv, flux_document, flux_json
from ncca_prove.report.commands.verify import verify_document
from ncca_prove.report.document import Document
from ncca_prove.report.pictures.raster import png
from ncca_prove.report.words.flux.plot import flux_scene
from ncca_prove.rules.runs import MAX_STEPS
from ncca_prove.rules.states import StatesLike
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.progress import progress
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.space.torus import Torus

MAX_RUNS = 1_000

_USUAL_SIDES = {1: 200, 2: 20, 3: 10}
_WRITERS: dict[str, Callable[[FundamentalDiagram], str | bytes]] = {
    ".svg": lambda diagram: flux_scene(diagram).svg(),
    ".png": lambda diagram: png(flux_scene(diagram)),
    ".csv": flux_csv,
}


class FluxResult(FundamentalDiagram, Result):
    """The measured `points`; or none, if the rule does not conserve and so is refuted."""

    @property
    def verdict(self) -> Verdict:  # type: ignore[override]
        """Of the rule's conservation. The points themselves are not proved."""
        return self.verification.verdict

    def to_json(self) -> dict[str, Any]:
        return flux_json(self)

    def _document(self) -> Document:
        return flux_document(self) if self.points else verify_document(self.verification)

    def __repr__(self) -> str:
        return f"<FluxResult: {len(self.points)} measured points>"

    def _repr_svg_(self) -> str | None:
        return flux_scene(self).svg() if self.points else None


def flux(
    rule: RuleLike,
    *,
    size: SizeLike | None = None,
    steps: int = 200,
    seed: int = 0,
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
    start: str | Iterable[str] = "random",
    mix: MixLike | None = None,
    runs: int = 1,
    timeout: float | None = None,
) -> FluxResult:
    """Measure the mean flux along x against density, as exact fractions.

    It is the flux of number, of the `weights`, of the formula `total`, or of a model's first
    density. Each `density` gets so many `runs` on a torus of this `size`, from each kind of
    `start`: "random", "jam" or "even". States of equal weight are equally likely, unless `mix`
    gives their shares. A run takes `steps` steps to settle, and is measured over as many. Each
    `output` is a plot (.svg, .png) or data (.csv).

    Raises InputError for bad input, and Undecided after `timeout` seconds.
    """
    paths = [output] if isinstance(output, str | os.PathLike) else list(output or ())
    suffixes = [os.path.splitext(path)[1].lower() for path in paths]
    for path, suffix in zip(paths, suffixes, strict=True):
        if suffix not in _WRITERS:
            raise InputError(
                f"an output's name must end in one of {', '.join(_WRITERS)}", str(path)
            )
    check_outputs(paths, [rule, lattice])
    if not 1 <= (steps := whole_number(steps)) <= MAX_STEPS:
        raise InputError(f"steps must be from 1 to the limit of {MAX_STEPS:,}")
    if (seed := whole_number(seed)) < 0:
        raise InputError("the seed must not be negative")
    if not 1 <= (runs := whole_number(runs)) <= MAX_RUNS:
        raise InputError(f"runs must be from 1 to the limit of {MAX_RUNS:,}")
    kinds, densities = _kinds(start), None if density is None else parse_densities(density)
    with time_limit(timeout):
        loaded = read_rule(rule, Options(lattice, symmetry, states, order, set, boundary))
        check_outputs(paths, [grid := loaded.lattice.periodic("flux, which is measured along x,")])
        if loaded.model and loaded.model.boundary:
            raise InputError(
                "flux repeats the rule round a torus of any size; leave out --boundary"
            )
        usual = loaded.fitted((_USUAL_SIDES.get(grid.dimension, 3),) * grid.dimension)
        torus = Torus(grid, usual if size is None else parse_size(size, grid))
        followed = Followed.of(loaded, weights, total)
        starts = followed.starts(torus, mix, is_exact=bool(densities))
        totals = list(map(starts.total_at, densities)) if densities else starts.totals(DENSITIES)
        if followed.density and not (total is None and followed.is_number):
            found = decide_law(loaded, Law(Written(followed.density)))
        else:
            found = decide(loaded, weights=weights)
        diagram = FundamentalDiagram(found, torus, steps, seed, (), runs=runs)
        if found.witness:
            return FluxResult._of(diagram)
        with progress("flux") as update:
            result = FluxResult._of(measured(diagram, starts, [*product(kinds, totals)], update))
    for path, suffix in zip(paths, suffixes, strict=True):
        write_file(path, _WRITERS[suffix](result))
    return result


def _kinds(given: str | Iterable[str]) -> list[str]:
    texts = [given] if isinstance(given, str) else given
    kinds = [kind.strip().lower() for text in texts for kind in str(text).split(",")] or ["random"]
    for kind in kinds:
        if kind not in KINDS:
            raise InputError(f"--start: unknown start {quoted(kind)}; choose random, jam or even")
    return list(dict.fromkeys(kinds))
