"""A fundamental diagram in the terminal, as JSON and as CSV."""

from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from ncca_prove.laws.flux import FundamentalDiagram
from ncca_prove.report.text.console import facts, indented, text
from ncca_prove.report.words.flux import axes, method, rounded
from ncca_prove.report.words.rules import states_of
from ncca_prove.report.words.witness import witness_json

_COLUMNS, _ROWS = 41, 11


def flux_json(diagram: FundamentalDiagram) -> dict[str, Any]:
    """A measurement has no verdict. A rule that does not conserve is refuted."""
    rule, witness = diagram.verification.rule, diagram.verification.witness
    data = {"name": rule.name, "lattice": rule.lattice.name, "notes": list(rule.notes)}
    if witness:
        return {"verdict": "refuted", **data, "witness": witness_json(rule.lattice, witness, rule)}
    return {
        "measured": True,
        **data,
        "size": list(diagram.torus.size),
        "steps": diagram.steps,
        "seed": diagram.seed,
        "points": [[str(density), str(flux)] for density, flux in diagram.points],
    }


def flux_csv(diagram: FundamentalDiagram) -> str:
    """Decimals, which a spreadsheet would not take for dates, and the exact values beside them."""
    lines = ["density,flux,density numerator,density denominator,flux numerator,flux denominator"]
    for point in diagram.points:
        exact = [part for value in point for part in value.as_integer_ratio()]
        lines.append(",".join(map(str, [*(rounded(value, 10) for value in point), *exact])))
    return "\n".join(lines) + "\n"


def flux_terminal(diagram: FundamentalDiagram) -> RenderableType:
    """The plot, and how it was made."""
    rule = diagram.verification.rule
    density, flux = max(diagram.points, key=lambda point: abs(point[1]))
    peak = f"{rounded(flux)}, at density {rounded(density)}" if flux else "0 at every density"
    rows = [("lattice", rule.lattice.name), ("states", states_of(rule)), ("largest flux", peak)]
    title = f"  the flux of {rule.name} along x, against density. This is not a proof."
    return Group(
        Text.assemble(Text("MEASURED", "bold cyan"), text(title)),
        facts([*rows, *(("note", note) for note in rule.notes)]),
        "",
        indented(text("\n".join(_plot(diagram)))),
        "",
        text(method(diagram)),
    )


def _plot(diagram: FundamentalDiagram) -> list[str]:
    across, up = axes(diagram)
    grid = [[" "] * _COLUMNS for _ in range(_ROWS)]
    for density, flux in diagram.points:
        row, column = up.share(flux) * (_ROWS - 1), across.share(density) * (_COLUMNS - 1)
        grid[-1 - int(row + 0.5)][int(column + 0.5)] = "*"
    ticks = [rounded(up.high), *[""] * (_ROWS - 2), rounded(up.low)]
    ticks[_ROWS // 2] = "flux"
    margin = max(map(len, ticks))
    lines = [f"{tick:>{margin}} │{''.join(row)}" for tick, row in zip(ticks, grid, strict=True)]
    low, high = rounded(across.low), rounded(across.high)
    scale = low + "density".center(_COLUMNS - len(low + high)) + high
    return [*lines, " " * (margin + 2) + "─" * _COLUMNS, " " * (margin + 2) + scale]
