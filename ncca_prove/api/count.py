"""Count conserving rules."""

from collections.abc import Callable
from typing import Any

from ncca_prove.api.questions import pose
from ncca_prove.api.result import Result
from ncca_prove.counting.findings import Census
from ncca_prove.formats.checkpoints import Checkpoint
from ncca_prove.formats.files import PathLike, check_outputs
from ncca_prove.formats.lattice_files import LatticeLike, load_lattice
from ncca_prove.formats.reading.requirements import RequireLike, sources_of
from ncca_prove.formats.tables.options import OrderLike
from ncca_prove.laws.weights import WeightsLike
from ncca_prove.report.commands.census import census_document, census_json
from ncca_prove.report.document import Document
from ncca_prove.rules.states import StatesLike
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.workers import check_workers


class CountResult(Census, Result):
    """An exact count. There is no result for a count that did not finish."""

    def to_json(self) -> dict[str, Any]:
        return census_json(self)

    def _document(self) -> Document:
        return census_document(self)

    def __repr__(self) -> str:
        return f"<CountResult: {self.count:,}>"


def count(
    lattice: LatticeLike,
    states: StatesLike,
    *,
    symmetry: str | None = None,
    weights: WeightsLike | None = None,
    reversible: bool = False,
    classes: bool = False,
    never: str | None = None,
    period: int = 1,
    require: RequireLike | None = None,
    order: OrderLike | None = None,
    checkpoint: PathLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    timeout: float | None = None,
    progress: Callable[[int], None] | None = None,
) -> CountResult:
    """The exact number of conserving rules with these states and symmetry, the identity included.

    `weights` are conserved in place of the states; they are given as for `verify`, and may repeat.
    `reversible` keeps only the reversible rules. `classes` counts once the rules that the lattice's
    rotations and reflections and the exchange s ↦ max + min − s turn into one another.

    On a line, `never="gains"` or `"loses"` counts the rules whose total may move the other way, and
    `period` the non-uniform rules: sequences of so many local functions.

    `require` keeps only the rules with certain entries, given as for `find`. The `checkpoint` file
    is read if it exists, and written as the count goes on and however it ends. The work is shared
    among `jobs` local processes, or the workers of the Dask `scheduler` at an address. `progress`
    is called now and then with a lower bound.

    Raises Undecided if the count is not complete after `timeout` seconds, or if some rule is
    neither proved reversible nor refuted.
    """
    sources = sources_of(require)
    check_workers(jobs, scheduler)
    with time_limit(timeout):
        loaded = load_lattice(lattice)
        check_outputs([checkpoint], [loaded, *sources])
        question, subject = pose(
            loaded,
            states,
            symmetry,
            weights,
            sources,
            order,
            reversible=reversible,
            classes=classes,
            never=never,
            period=period,
        )
        file = None if checkpoint is None else Checkpoint(checkpoint, question)
        tally = file.load() if file else question.start()
        from ncca_prove.counting.census import count_rules

        total = count_rules(
            question,
            tally,
            jobs=jobs,
            scheduler=scheduler,
            report=progress,
            save=file.save if file else None,
        )
    return CountResult(count=total, **subject)
