"""A fundamental diagram as a plot in the terminal."""

from rich.text import Text

from ncca_prove.laws.flux import FundamentalDiagram
from ncca_prove.report.text.console import text
from ncca_prove.report.words.flux.sentences import STARTS, axes, dots, rounded, series

_COLUMNS, _LEAST_ROWS = 41, 10
_MARKS = "*o+"


def flux_plot(diagram: FundamentalDiagram) -> Text:
    """Where two kinds of start agree, the mark is that of the first."""
    across, up = axes(diagram)
    pitch = -(-_LEAST_ROWS // (len(up.ticks) - 1))
    height = pitch * (len(up.ticks) - 1)
    grid = [[" "] * _COLUMNS for _ in range(height + 1)]
    for dot in reversed(dots(diagram)):
        row, column = up.share(dot.flux) * height, across.share(dot.density) * (_COLUMNS - 1)
        grid[int(row + 0.5)][int(column + 0.5)] = _MARKS[dot.series]
    ticks = {i * pitch: rounded(tick, 6) for i, tick in enumerate(up.ticks)}
    margin = max(len("flux"), *map(len, ticks.values()))
    lines = [f"{ticks.get(i, ''):>{margin}} │{''.join(row)}" for i, row in enumerate(grid)]
    scale = ""
    for tick in across.ticks:
        start = margin + 2 + round(across.share(tick) * (_COLUMNS - 1)) - len(rounded(tick, 6)) // 2
        scale = scale.ljust(start) + rounded(tick, 6) if start > len(scale) else scale
    lines = ["flux".rjust(margin), *lines[::-1], " " * (margin + 2) + "─" * _COLUMNS]
    lines.append(scale + "  density")
    if len(kinds := series(diagram)) > 1:
        lines.append(",  ".join(f"{_MARKS[i]} {STARTS[kind]}" for i, kind in enumerate(kinds)))
    return text("\n".join(lines))
