"""What `simulate` says."""

from collections.abc import Iterator
from typing import Any

from ncca_prove.formats.writing.rule_files import rule_object
from ncca_prove.laws.witness import Witness
from ncca_prove.report.document import (
    Content,
    Document,
    Headline,
    Medium,
    Only,
    Pictures,
    Statement,
    brief,
    detail,
    heading,
    paragraph,
)
from ncca_prove.report.prose import prose
from ncca_prove.report.words.rule.definitions import definition
from ncca_prove.report.words.rule.rules import noted
from ncca_prove.report.words.rule.witness import cells_json, entries_used, step_panels, witness_json
from ncca_prove.report.words.simulation.panels import key_panels, mismatch_panels
from ncca_prove.report.words.simulation.sentences import ADJECTIVES, claim_of, conclusion, placement
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import brief_states
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.runtime.words import counted
from ncca_prove.simulation.construction import Construction, companions
from ncca_prove.simulation.embedding import Embedding
from ncca_prove.simulation.encoding import Encoding
from ncca_prove.simulation.proof import Check, Simulation, SimulationProof
from ncca_prove.simulation.trial import Mismatch
from ncca_prove.space.lattice import Lattice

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
        "placement": _placement_json(encoding),
        "codes": built.codes,
        "amounts": [list(pair) for pair in built.amounts.items()],
        "checks": [_check_json(encoding.target, check) for check in proof.checks],
        "notes": notes,
    }
    if mismatch := proof.mismatch:
        data["counterexample"] = {
            "source": cells_json(encoding.source, mismatch.source),
            "frames": [cells_json(encoding.target, frame) for frame in mismatch.frames],
            "cell": encoding.target.written(mismatch.cell),
            "expected": mismatch.expected,
            "found": mismatch.found,
        }
    return data


def simulation_document(simulation: Simulation) -> Document:
    """The verdict, the construction and each check; and in a note, the general proof."""
    source, proof = simulation.source, simulation.evidence
    kind, target = "", "another Cayley graph"
    if source.lattice.is_periodic:
        kind = f"{ADJECTIVES[source.lattice.name]} "
        target = f"the {ADJECTIVES[simulation.target.name]} lattice"
    if isinstance(proof, Witness):
        title = f"A {kind}cellular automaton that does not conserve number"
        return Document(title, _refusal(source, proof))
    title = f"Simulating a {kind}number-conserving cellular automaton on {target}"
    checks = paragraph(
        f"z3, for all {len(source.states):,} source states:",
        [Headline(check.verdict, claim_of(proof.built, check)) for check in proof.checks],
    )
    body: Content = [
        heading(simulation.verdict, conclusion(proof), _facts(proof.built)),
        brief(checks, _mismatch(proof.built, proof.mismatch) if proof.mismatch else None),
        Only(Medium.NOTEBOOK, Pictures(key_panels(proof))),
        detail(_note(proof)),
    ]
    return Document(
        "On Proposition 2 of Imai and Martin" if proof.built.as_printed else title, body
    )


def _note(proof: SimulationProof) -> Iterator[Content]:
    from ncca_prove.report.words.simulation.note import simulation_note

    yield simulation_note(proof)


def _refusal(source: Rule, witness: Witness) -> Iterator[Content]:
    claim = f"{source.name} does not conserve number"
    yield heading(Verdict.REFUTED, f"{claim}, so no flow can simulate it", noted(source.notes))
    yield detail(paragraph(definition(source)), Statement("proposition", f"The rule {claim}."))
    step = (
        Pictures(step_panels(source, witness)),
        detail(entries_used(source, witness)),
    )
    yield Statement("proof", paragraph(f"On a background of {witness.background}:", step))
    yield detail(
        prose(
            r"The simulations of Imai and Martin\cite{imai-martin} carry what moves between cells "
            "over to another lattice. They need a rule that conserves number, and so do not apply."
        )
    )


def _facts(built: Construction) -> list[tuple[str, Content]]:
    source, rule, encoding = built.source, built.rule, built.encoding
    places = "; ".join(f"{cell} at {place}" for cell, place in placement(built))
    places += " for every y" * encoding.copies_rows
    reads = "the row y\xa0=\xa00" if encoding.copies_rows else "those cells"
    undo = "takes off what κ added" if any(encoding.offsets) else "ignores the others"
    kind = ", with no two-cell flow" * (built.flow is None)
    rows: list[tuple[str, Content]] = [
        ("source", f"{source.lattice.name}, states {brief_states(source.states)}{kind}"),
        *noted(source.notes),
        (
            "new rule",
            f"{rule.lattice.name}, closed on {len(rule.states):,} states from {rule.states[0]} to "
            f"{rule.states[-1]}, with a flow between {counted(len(rule.flow) // 2, 'pair')}",
        ),
        ("encoding κ", f"cell {places}; {_codes(encoding)}"),
        ("decoding ρ", f"reads {reads} and {undo}"),
    ]
    if isinstance(encoding, Embedding):
        evidence = f"a retraction on {counted(encoding.points, 'point')}"
        rows.append(("embedding", f"h keeps the relations, and {evidence} shows it is one-to-one"))
    if built.gathering:
        rows += [(f"step {time}", words) for time, words in enumerate(_THREE_STEPS, 1)]
    elif built.amounts:
        pairs = [f"p({code})={amount}" for code, amount in built.amounts.items()]
        if len(pairs) > _LISTED_AMOUNTS:
            pairs[3:-1] = ["…"]
        kept = f"{'' if built.as_printed else 'a'}−{rule.lattice.degree}p(a)"
        codes, second = "a, b and c", "p(a)+p(b)+p(c)) = p(a) + ψ(a,b) + ψ(a,c)"
        if set(companions(encoding)) != {2}:
            codes, second = (
                "a and those b of a filler's other cells",
                "p(a)+Σp(b)) = p(a) + Σψ(a,b)",
            )
        rows += [
            ("flow φ", f"for codes {codes}, φ(0, a) = p(a) and\nφ({kept}, {second}"),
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


def _mismatch(built: Construction, mismatch: Mismatch) -> Content:
    return paragraph(
        Pictures(mismatch_panels(built, mismatch)),
        f"Run for {counted(built.steps, 'step')}, cell {built.rule.lattice.spelled(mismatch.cell)} "
        f"holds {mismatch.found}. It should hold {mismatch.expected}.",
        "Step 1 leaves a−3p(a) in a cell, but the printed flow expects −3p(a)." * built.as_printed,
    )


def _placement_json(encoding: Encoding) -> dict[str, Any]:
    if not isinstance(encoding, Embedding):
        sites = list(map(encoding.target.written, encoding.places))
        return {"axes": list(map(list, encoding.axes)), "sites": sites}
    names, spell = encoding.target.presentation.generators, encoding.source.presentation.spelled
    retraction: dict[str, list[Any]] = {name: [] for name in names}
    for (_, letter), (end, word) in sorted(encoding.retraction.items()):
        if letter % 2 == 0:
            retraction[names[letter // 2]].append([end, spell(word)])
    return {"generators": encoding.spelled, "retraction": retraction}


def _check_json(target: Lattice, check: Check) -> dict[str, Any]:
    place = {} if check.cell is None else {"cell": target.written(check.cell)}
    return {"name": check.name, **place, "verdict": check.verdict.value}


def _plus(term: str, offset: int) -> str:
    return f"{term}\xa0+\xa0{offset}" if offset else term
