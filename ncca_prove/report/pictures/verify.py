"""`verify` as a picture."""

from collections.abc import Sequence
from dataclasses import replace

from ncca_prove.laws.decision import Verification
from ncca_prove.laws.example_step import example_step
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.pictures.witness import witness_panels
from ncca_prove.report.words.currents import MOST_MOVES, explaining_figures

_IN_A_ROW = 3


def verify_panels(results: Sequence[Verification]) -> list[list[Panel]]:
    """For each rule its witness; or what moves, and an example of a total that is kept."""
    return [row for findings in results for row in _rows(findings)]


def _rows(findings: Verification) -> list[list[Panel]]:
    lattice = findings.rule.lattice
    figures, rest = ([], "") if findings.witness else explaining_figures(findings)
    moves = [
        Panel(f.caption, lattice, f.labels, arrows=((f.source, f.target),), zoom=1.4)
        for f in figures[:MOST_MOVES]
    ]
    if rest:
        moves[-1] = replace(moves[-1], note=rest)
    rows = [moves[i : i + _IN_A_ROW] for i in range(0, len(moves), _IN_A_ROW)]
    if step := findings.witness or example_step(findings):
        rows.append(witness_panels(lattice, step))
    rows = rows or [[Panel("conserves number", lattice, {lattice.origin(): ""})]]
    rows[0][0] = replace(rows[0][0], title=f"{findings.rule.name}, {rows[0][0].title}")
    return rows
