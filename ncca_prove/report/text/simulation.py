"""A simulation in the terminal, as JSON and as a picture."""

from collections.abc import Mapping
from typing import Any

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from ncca_prove.formats.writing.rule_files import rule_object
from ncca_prove.report.text.cells import text_cells
from ncca_prove.report.text.console import facts, headline, indented, text, verdict_word
from ncca_prove.report.text.witness import witness_terminal
from ncca_prove.report.words.simulation import (
    cell_name,
    claim_of,
    conclusion,
    placement,
    steps_in_words,
)
from ncca_prove.report.words.witness import witness_json
from ncca_prove.rules.states import brief_states
from ncca_prove.rules.witness import Witness
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.simulation.construction import Construction
from ncca_prove.simulation.encoding import Encoding
from ncca_prove.simulation.proof import Check, Simulation
from ncca_prove.simulation.trial import Mismatch
from ncca_prove.space.lattice import Cell, Lattice

_LISTED_AMOUNTS = 16
_THREE_STEPS = (
    "each cell tells its three fillers its state",
    "each filler tells its three cells about one another",
    "both transfers are undone, and the source's currents pass through the fillers",
)


def simulation_json(simulation: Simulation) -> dict[str, Any]:
    """The object of `--json`."""
    proof, verdict = simulation.evidence, simulation.verdict.value
    notes = list(simulation.source.notes)
    if isinstance(proof, Witness):
        witness = witness_json(simulation.source.lattice, proof)
        return {"verdict": verdict, "witness": witness, "notes": notes}
    built, encoding = proof.built, proof.built.encoding
    codes = [[[s, s + offset] for s in built.source.states] for offset in encoding.offsets]
    encoded: dict[str, Any] = dict(zip(("states", "odd_states"), codes, strict=False))
    encoded["filler"] = encoding.filler if encoding.has_fillers else None
    if encoding.tagged_fillers:
        colours = zip(codes, encoding.fillers, strict=True)
        encoded = {"states": codes[0], "filler": None}
        encoded["colours"] = [{"states": each, "filler": filler} for each, filler in colours]
    data = {
        "verdict": verdict,
        "steps": built.steps,
        "rule": rule_object(built.rule, "permutation"),
        "encoding": encoded,
        "placement": {
            "axes": [list(axis) for axis in encoding.axes],
            "sites": [list(encoding.target.coordinates(place)) for place in encoding.places],
        },
        "codes": built.codes,
        "amounts": [list(pair) for pair in built.amounts.items()],
        "checks": [_check_json(encoding.target, check) for check in proof.checks],
        "notes": notes,
    }
    if mismatch := proof.mismatch:
        data["counterexample"] = {
            "source": _cells_json(encoding.source, mismatch.source),
            "frames": [_cells_json(encoding.target, frame) for frame in mismatch.frames],
            "cell": list(encoding.target.coordinates(mismatch.cell)),
            "expected": mismatch.expected,
            "found": mismatch.found,
        }
    return data


def simulation_terminal(simulation: Simulation) -> RenderableType:
    """The verdict, the construction and each check."""
    source, proof = simulation.source, simulation.evidence
    if isinstance(proof, Witness):
        sentence = f"{source.name} does not conserve number, so no flow can simulate it"
        return Group(
            headline(Verdict.REFUTED, sentence),
            *[facts([("note", note)]) for note in source.notes],
            "",
            indented(text(f"On a background of {proof.background}:")),
            indented(witness_terminal(source.lattice, proof)),
        )
    checks = Table.grid(padding=(0, 2))
    checks.add_column(no_wrap=True)
    for check in proof.checks:
        checks.add_row(verdict_word(check.verdict), text(claim_of(proof.built, check)))
    parts: list[RenderableType] = [
        headline(simulation.verdict, conclusion(proof)),
        facts(_facts(proof.built)),
        "",
        indented(text(f"z3, for all {len(source.states):,} source states:")),
        indented(checks),
    ]
    if proof.mismatch:
        parts += ["", indented(_mismatch(proof.built, proof.mismatch))]
    return Group(*parts)


def _facts(built: Construction) -> list[tuple[str, RenderableType]]:
    source, rule, encoding = built.source, built.rule, built.encoding
    places = "; ".join(f"{cell} at {place}" for cell, place in placement(built))
    places += " for every y" * encoding.copies_rows
    reads = "the row y\xa0=\xa00" if encoding.copies_rows else "those cells"
    undo = "takes off what κ added" if any(encoding.offsets) else "ignores the others"
    kind = ", with no two-cell flow" * (built.flow is None)
    rows: list[tuple[str, RenderableType]] = [
        ("source", f"{source.lattice.name}, states {brief_states(source.states)}{kind}"),
        *(("note", note) for note in source.notes),
        (
            "new rule",
            f"{rule.lattice.name}, closed on {len(rule.states):,} states from {rule.states[0]} to "
            f"{rule.states[-1]}, with a flow between {len(rule.flow) // 2:,} "
            f"pair{'s' * (len(rule.flow) != 2)}",
        ),
        ("encoding κ", f"cell {places}; {_codes(encoding)}"),
        ("decoding ρ", f"reads {reads} and {undo}"),
    ]
    if built.gathering:
        rows += [(f"step {time}", words) for time, words in enumerate(_THREE_STEPS, 1)]
    elif built.amounts:
        pairs = [f"p({code})={amount}" for code, amount in built.amounts.items()]
        if len(pairs) > _LISTED_AMOUNTS:
            pairs[3:-1] = ["…"]
        kept = "−3p(a)" if built.as_printed else "a−3p(a)"
        second = f"φ({kept}, p(a)+p(b)+p(c)) = p(a) + ψ(a,b) + ψ(a,c)"
        rows += [
            ("flow φ", f"for codes a, b and c, φ(0, a) = p(a) and\n{second}"),
            ("amounts", f"{built.codes}: {', '.join(pairs)}"),
        ]
    return rows


def _codes(encoding: Encoding) -> str:
    first, *others = codes = [_plus("s", offset) for offset in encoding.offsets]
    if encoding.tagged_fillers:
        return (
            f"state s becomes {', '.join(codes[:-1])} or {codes[-1]} by the colour "
            "(x\xa0+\xa0y)\xa0mod\xa03; each (x,y,1) is a filler, and holds its colour"
        )
    words = f"state s becomes {first}" if any(encoding.offsets) else "states are kept"
    words += "".join(f", or {odd} where x\xa0+\xa0y is odd" for odd in others)
    return words + f"; other cells hold the filler {encoding.filler}" * encoding.has_fillers


def _mismatch(built: Construction, mismatch: Mismatch) -> RenderableType:
    encoding = built.encoding
    own = encoding.tenant(mismatch.cell)
    frames = [("source", encoding.source, mismatch.source, [own] if own else [])] + [
        (f"step {time}" if time else "encoded", encoding.target, frame, [mismatch.cell])
        for time, frame in enumerate(mismatch.frames)
    ]
    parts: list[RenderableType] = []
    for title, lattice, cells, marked in frames:
        labels = {cell: str(state) for cell, state in cells.items()}
        parts += [Text(title, "bold"), indented(text_cells(lattice, labels, marked))]
    sentence = (
        f"Run for {steps_in_words(built.steps)}, cell {cell_name(encoding.target, mismatch.cell)} "
        f"holds {mismatch.found}. It should hold {mismatch.expected}."
    )
    if built.as_printed:
        sentence += " Step 1 leaves a−3p(a) in a cell, but the printed flow expects −3p(a)."
    return Group(*parts, text(sentence))


def _check_json(target: Lattice, check: Check) -> dict[str, Any]:
    place = {} if check.cell is None else {"cell": list(target.coordinates(check.cell))}
    return {"name": check.name, **place, "verdict": check.verdict.value}


def _cells_json(lattice: Lattice, cells: Mapping[Cell, int]) -> list[list[int]]:
    return [[*lattice.coordinates(cell), state] for cell, state in sorted(cells.items())]


def _plus(term: str, offset: int) -> str:
    return f"{term}\xa0+\xa0{offset}" if offset else term
