"""What `flux` says."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ncca_prove.laws.flux import FundamentalDiagram
from ncca_prove.report.document import (
    Content,
    Document,
    Drawing,
    Medium,
    Only,
    Table,
    heading,
    paragraph,
)
from ncca_prove.report.text.flux import flux_plot
from ncca_prove.report.words.flux.plot import flux_scene
from ncca_prove.report.words.flux.sentences import STARTS, dots, rounded, series
from ncca_prove.report.words.rule.rules import noted, setting, shortened
from ncca_prove.report.words.rule.witness import witness_json

TABLED_POINTS = 12


def flux_json(diagram: FundamentalDiagram) -> dict[str, Any]:
    """A measurement has no verdict. A rule that does not conserve is refuted."""
    found = diagram.verification
    rule, total = found.rule, {"total": found.law.text} if found.law.text else {}
    data = {"name": rule.name, "lattice": rule.lattice.name, **total, "notes": list(rule.notes)}
    if found.witness:
        witness = witness_json(rule.lattice, found.witness, rule)
        return {"verdict": "refuted", **data, "witness": witness}
    return {
        "measured": True,
        **data,
        "size": list(diagram.torus.size),
        "steps": diagram.steps,
        "seed": diagram.seed,
        "runs": diagram.runs,
        "points": [[str(density), str(flux)] for density, flux in diagram.points],
        "starts": list(diagram.starts),
        **({"errors": list(diagram.errors)} if diagram.errors else {}),
    }


def flux_csv(diagram: FundamentalDiagram) -> str:
    """Decimals, which a spreadsheet would not take for dates, and the exact values beside them."""
    values = dict(zip(("density", "flux"), zip(*diagram.points, strict=True), strict=True))
    columns: dict[str, list[object]]
    columns = {name: [rounded(x, 10) for x in own] for name, own in values.items()}
    for name, own in values.items():
        columns[f"{name} numerator"] = [x.numerator for x in own]
        columns[f"{name} denominator"] = [x.denominator for x in own]
    if diagram.errors:
        columns["standard error"] = [rounded(Fraction(x), 10) for x in diagram.errors]
    if series(diagram) != ["random"]:
        columns["start"] = [*diagram.starts]
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def flux_document(diagram: FundamentalDiagram) -> Document:
    """The plot, or a table of a few points, and how they came about."""
    found, rule = diagram.verification, diagram.verification.rule
    density, flux = max(diagram.points, key=lambda point: abs(point[1]))
    peak = f"{rounded(flux)}, at density {rounded(density)}" if flux else "0 at every density"
    facts = [*setting(rule), *[("total", shortened(found.law.text or ""))] * bool(found.law.text)]
    title = f"the flux of {rule.name} along x, against density."
    top = heading(
        "measured",
        f"{title} This is not a proof.",
        [*facts, ("largest flux", peak), *noted(rule.notes)],
    )
    plot = Drawing(flux_plot(diagram), (flux_scene(each).svg() for each in [diagram]))
    is_few = len(diagram.points) <= TABLED_POINTS
    shown: Content = [_table(diagram), Only(~Medium.TERMINAL, plot)] if is_few else plot
    return Document(f"The flux of {rule.name}", [top, shown, paragraph(_method(diagram))])


def _table(diagram: FundamentalDiagram) -> Table:
    kinds, has_errors = series(diagram), bool(diagram.errors)
    rows = [
        [kinds[dot.series], rounded(dot.density), rounded(dot.flux)]
        + [rounded(dot.error, 2)] * has_errors
        for dot in dots(diagram)
    ]
    head = ["start", "density", "flux"] + ["standard error"] * has_errors
    return Table(head, rows, "l" * len(head))


def _method(diagram: FundamentalDiagram) -> Iterator[str]:
    runs = "one run" if diagram.runs == 1 else f"the mean of {diagram.runs:,} runs"
    starts = " or ".join(STARTS[kind] for kind in series(diagram))
    yield (
        f"Each point is {runs} on a torus of size {diagram.torus} from {starts} (seed "
        f"{diagram.seed}): {diagram.steps:,} steps to settle, then the mean of as many."
    )
    if diagram.errors:
        yield f"The largest standard error is {max(diagram.errors):.2g}."
    if len(diagram.torus.size) > 1:
        yield "A move counts by its change in the first coordinate, x."
