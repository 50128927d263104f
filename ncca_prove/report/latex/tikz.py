"""Labelled cells as a TikZ picture."""

import re
from collections.abc import Collection, Iterable, Mapping

from ncca_prove.report.pictures.layout import bounds
from ncca_prove.report.pictures.tiling import layout
from ncca_prove.space.lattice import Cell, Lattice

_CELL_CM = 0.8
_AMONG_ARROWS = 0.6
"""The share of its cell's width that a label keeps, where arrows end around it."""
_LARGEST_CM = 200
"""TeX cannot measure much more than five metres."""


def tikz_cells(
    lattice: Lattice,
    labels: Mapping[Cell, str],
    shaded: Collection[Cell] = (),
    scale: float = 1,
    arrows: Collection[tuple[Cell, Cell]] = (),
) -> str:
    """One tikzpicture of exactly these cells. Labels are set in text mode, and shrink to fit."""
    placed = layout(lattice, labels, scale)
    low, high = bounds(placed.centres.values())
    unit = min(_CELL_CM * scale, _LARGEST_CM / (abs(high - low) + 1))
    lines = [
        f"\\begin{{tikzpicture}}[x={unit:.4f}cm, y=-{unit:.4f}cm, line join=round,"
        " baseline=(current bounding box.center), every node/.style={inner sep=0pt}]"
    ]
    if placed.rim:
        lines.append(f"\\draw[black!40] {_point(-low)} circle ({abs(placed.rim[0]):.3f});")
    lines += [f"\\draw[black!40] {_path(ends, -low)};" for ends in placed.edges]
    lines += [
        f"\\draw[black!25, fill=white] {_path(p, -low)} -- cycle;" for p in placed.surroundings
    ]
    for place, word in placed.names:
        raised = re.sub(r"\^(-?\d+)", r"^{\1}", word.replace("_", "\\_"))
        lines.append(f"\\node[black!60] at {_point(place - low)} {{\\tiny ${raised}$}};")
    for cell, centre in placed.centres.items():
        corners = _path(placed.outlines[cell], centre - low)
        fill = ", fill=black!15" if cell in shaded else ", fill=white" * bool(placed.edges)
        lines.append(f"\\draw[black!60{fill}] {corners} -- cycle;")
        if label := labels[cell]:
            room = unit * placed.room(cell) * (_AMONG_ARROWS if arrows else 1)
            lines.append(f"\\node at {_point(centre - low)} {{{_fitted(label, room)}}};")
    for source, target in arrows:
        start, end = (placed.centres[cell] - low for cell in (source, target))
        # A long arrow bends round the labels on its way.
        bend, gap = ("[bend left=40]", 0.26) if abs(end - start) > 1.5 else ("", 0.32)
        if (target, source) in arrows:
            aside = -0.1j * (end - start) / abs(end - start)
            start, end = start + aside, end + aside
        lines.append(
            f"\\draw[-stealth, thick, shorten <={gap * unit:.3f}cm, shorten >={gap * unit:.3f}cm]"
            f" {_point(start)} to{bend} {_point(end)};"
        )
    lines += [
        f"\\node at {_point(place - low)} {{\\small ${caption}$}};"
        for place, caption in placed.captions
    ]
    return "\n".join([*lines, "\\end{tikzpicture}"])


def _fitted(label: str, unit: float) -> str:
    glyphs = len(re.sub(r"[${}_^ ]", "", re.sub(r"\\[A-Za-z]+", "x", label)))
    if glyphs * 0.2 <= unit * 0.9:
        return label
    width = f"{unit * 0.9:.3f}cm"
    return f"\\resizebox{{\\ifdim\\width>{width} {width}\\else\\width\\fi}}{{!}}{{{label}}}"


def _path(corners: Iterable[complex], origin: complex) -> str:
    return " -- ".join(_point(origin + corner) for corner in corners)


def _point(z: complex) -> str:
    return f"({z.real:z.3f},{z.imag:z.3f})"
