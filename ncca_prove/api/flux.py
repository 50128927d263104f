"""`flux`: the fundamental diagram of a conserving rule."""

import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from ncca_prove.api.result import Result
from ncca_prove.formats.files import PathLike, check_outputs, write_file
from ncca_prove.formats.lattice_files import LatticeLike
from ncca_prove.formats.patterns.configurations import SizeLike, parse_size
from ncca_prove.formats.reading.loading import OrderLike, RuleLike, SettingsLike, read_rule
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.tables.rows import whole_number
from ncca_prove.laws.decision import decide
from ncca_prove.laws.flux import FundamentalDiagram, measure
from ncca_prove.laws.weights import WeightsLike
from ncca_prove.report.commands.verify import verify_document
from ncca_prove.report.pictures.flux import flux_scene
from ncca_prove.report.pictures.raster import png
from ncca_prove.report.text.flux import flux_csv, flux_json, flux_terminal
from ncca_prove.report.text.writer import terminal
from ncca_prove.rules.runs import MAX_STEPS
from ncca_prove.rules.states import StatesLike
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.progress import progress
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.space.torus import Torus

if TYPE_CHECKING:
    from rich.console import RenderableType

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

    def __rich__(self) -> "RenderableType":
        return flux_terminal(self) if self.points else terminal(verify_document(self.verification))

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
    timeout: float | None = None,
) -> FluxResult:
    """Measure the mean flux along x against density, as exact fractions.

    Each density gets one run on a torus of this `size`, from a random start. It takes `steps` steps
    to settle, and is measured over as many. Each `output` is a plot (.svg, .png) or data (.csv).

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
    with time_limit(timeout):
        loaded = read_rule(rule, Options(lattice, symmetry, states, order, set, boundary)).local(
            "flux"
        )
        check_outputs(paths, [grid := loaded.lattice.periodic("flux, which is measured along x,")])
        usual = (_USUAL_SIDES.get(grid.dimension, 3),) * grid.dimension
        torus = Torus(grid, usual if size is None else parse_size(size, grid))
        found = decide(loaded, weights=weights)
        if found.witness:
            return FluxResult(found, torus, steps, seed, ())
        with progress("flux") as update:
            points = tuple(measure(found, torus, Torus(grid, usual), steps, seed, update))
    result = FluxResult(found, torus, steps, seed, points)
    for path, suffix in zip(paths, suffixes, strict=True):
        write_file(path, _WRITERS[suffix](result))
    return result
