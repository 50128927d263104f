"""A simulation as a note: the general proposition and its proof, and then this instance."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from itertools import product

from ncca_prove.laws.currents.channels import Current
from ncca_prove.report.latex.document import Latex, render
from ncca_prove.report.latex.formulas import state_set
from ncca_prove.report.latex.tikz import tikz_cells
from ncca_prove.report.latex.witness import witness_latex
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.pictures.scene import short_number
from ncca_prove.report.pictures.simulation import key_panels, run_panels
from ncca_prove.report.words.simulation import cell_name
from ncca_prove.rules.witness import Witness
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.simulation.construction import Construction
from ncca_prove.simulation.proof import Simulation, SimulationProof
from ncca_prove.simulation.trial import Mismatch
from ncca_prove.space.lattice import Cell, Lattice

_LISTED_VALUES = 200
_SCALE = 1.15
_INLINE_VALUES = 12
"""A source that needs more values than this is defined in the appendix."""

_ADJECTIVES = {
    "hex": "hexagonal",
    "tri": "triangular",
    "square": "square",
    "line:3": "one-dimensional",
}

Figure = list[list[tuple[Latex, Latex]]]
"""Rows of pictures, each with the words below it."""


def simulation_latex(simulation: Simulation, fragment: bool = False) -> str:
    """A document, or a section of one."""
    source, proof = simulation.source, simulation.evidence
    kind, target = _ADJECTIVES[source.lattice.name], _ADJECTIVES[simulation.target.name]
    common = {
        "source": source,
        "kind": kind,
        "target": target,
        "states": state_set(source.states),
        "math": _math,
    }
    if isinstance(proof, Witness):
        return render(
            "simulation_refused.tex",
            fragment,
            **common,
            title=f"A {kind} cellular automaton that does not conserve number",
            witness=proof,
            entries=(),
            figure=witness_latex(source.lattice, proof),
        )
    built, mismatch = proof.built, proof.mismatch
    lists = _source_values(built)
    title = f"Simulating a {kind} number-conserving cellular automaton on the {target} lattice"
    return render(
        "simulation.tex",
        fragment,
        **common,
        title="On Proposition 2 of Imai and Martin" if built.as_printed else title,
        built=built,
        encoding=built.encoding,
        proved=simulation.verdict is Verdict.PROVED,
        lists=lists,
        inline=sum(len(values) for _, values, _ in lists) <= _INLINE_VALUES,
        table=_code_rows(built),
        sizes=[_count(len(built.rule.states)), _count(len(built.rule.flow) // 2)],
        mismatch=mismatch,
        failing=mismatch and _math(cell_name(simulation.target, mismatch.cell)),
        key=[[(_picture(panel), Latex()) for panel in key_panels(proof)]],
        run=_failure(built, mismatch) if mismatch else _run(proof),
    )


def _source_values(built: Construction) -> list[tuple[Latex, list[Latex], int]]:
    """For the flow, or for each current: what it is, its first values, and how many are left."""
    if not built.gathering:
        pairs = sorted(
            (pair, gain) for pair, gain in (built.flow or {}).items() if pair[0] < pair[1]
        )
        return [(Latex(), *_listed("\\psi", pairs))] if pairs else []
    return [
        (_route(f"J_{{{i}}}", current), *_listed(f"J_{{{i}}}", sorted(current.values.items())))
        for i, current in enumerate(built.gathering.currents, 1)
    ]


def _listed(name: str, values: Sequence[tuple[Iterable[int], int]]) -> tuple[list[Latex], int]:
    shown = [
        _math(f"{name}({','.join(map(str, states))})={amount}")
        for states, amount in values[:_LISTED_VALUES]
    ]
    return shown, len(values) - len(shown)


def _route(name: str, current: Current) -> Latex:
    def cell(place: Cell) -> str:
        terms = (
            f"{axis}{step:+}" if step else axis
            for axis, step in zip("xy", place[:-1], strict=False)
        )
        return f"$({','.join(terms)})$" if len(place) > 2 else f"${next(terms)}$"

    *others, last = map(cell, current.sees)
    seen = f"states of {', '.join(others)} and {last}" if others else f"state of {last}"
    return Latex(
        f"${name}$ moves from {cell(current.source)} to {cell(current.target)}, and is a function "
        f"of the {seen}."
    )


def _code_rows(built: Construction) -> list[list[Latex]]:
    """The numbers that belong to each code on the triangular lattice."""
    if not (gathering := built.gathering):
        return [list(map(_math, (s, p, s - 3 * p))) for s, p in built.amounts.items()]
    rows = []
    for a, (colour, offset) in product(built.source.states, enumerate(built.encoding.offsets)):
        code, bases = a + offset, ",\\,".join(map(str, gathering.bases[a]))
        p, r = gathering.amounts[code], gathering.returns[code]
        rows.append(list(map(_math, (a, colour, code, p, code - 3 * p, r, bases))))
    return rows


def _run(proof: SimulationProof) -> Figure:
    sources, targets = zip(*run_panels(proof), strict=True)
    powers = ["", "G", *(f"G^{time}" for time in range(2, len(targets)))]
    pictures = [(_picture(sources[0]), _math("c")), (_picture(sources[-1]), _math("F(c)"))]
    pictures += [
        (_picture(panel), _math(f"{power}(\\kappa(c))" if power else "\\kappa(c)"))
        for panel, power in zip(targets, powers, strict=True)
    ]
    return [pictures[i : i + 2] for i in range(0, len(pictures), 2)]


def _failure(built: Construction, mismatch: Mismatch) -> Figure:
    def picture(lattice: Lattice, cells: Iterable[tuple[Cell, int]], *shaded: Cell) -> Latex:
        return _picture(Panel("", lattice, dict(cells), frozenset(shaded)))

    frames = [
        (picture(built.rule.lattice, frame.items(), mismatch.cell), _math(f"t={time}"))
        for time, frame in enumerate(mismatch.frames)
    ]
    return [[(picture(built.source.lattice, mismatch.source.items()), _math("c")), *frames]]


def _picture(panel: Panel) -> Latex:
    words = {c: short_number(s) if isinstance(s, int) else s for c, s in panel.cells.items()}
    labels = {cell: Latex(f"${word}$" if word else "") for cell, word in words.items()}
    return tikz_cells(panel.lattice, labels, panel.shaded, _SCALE * panel.zoom, panel.arrows)


def _count(number: int) -> Latex:
    return Latex(f"{number:,}".replace(",", "\\,"))


def _math(formula: object) -> Latex:
    """Our own formula, in which a long number may break."""

    def breakable(digits: re.Match[str]) -> str:
        return "\\allowbreak ".join(textwrap.wrap(digits[0], 4))

    return Latex(f"${re.sub(r'[0-9]{9,}', breakable, str(formula))}$")
