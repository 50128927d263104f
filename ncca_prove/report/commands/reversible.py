"""What `reversible` says."""

from itertools import product
from typing import Any

from ncca_prove.formats.tables.rows_to_write import TooManyRows
from ncca_prove.formats.writing.rule_files import rule_object
from ncca_prove.report.document import (
    Content,
    Document,
    Facts,
    Pictures,
    Values,
    heading,
    paragraph,
)
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.words.rules import has_blocks, noted
from ncca_prove.reversibility.collisions import Collision
from ncca_prove.reversibility.decision import Reach, Reversibility
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import brief_states
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.runtime.words import counted

_SHOWN_ENTRIES = 16
_SHOWN_CELLS = 1_024
_CLAIMS = {
    Verdict.PROVED: "is reversible",
    Verdict.REFUTED: "is not reversible",
    Verdict.UNDECIDED: "has neither an inverse nor a collision within reach",
}


def reversible_json(
    found: Reversibility, output: str | None, notes: tuple[str, ...]
) -> dict[str, Any]:
    """The object of `--json`."""
    rule, reason = found.rule, found.reason
    data: dict[str, Any] = {
        "verdict": found.verdict.value,
        "name": rule.name,
        "lattice": rule.lattice.name,
        "states": list(rule.states),
    }
    if found.verdict == Verdict.PROVED:
        try:
            data["inverse"] = found.inverse and rule_object(found.inverse)
        except TooManyRows as error:
            data["inverse"], reason = None, f"the inverse was checked by composition, but {error}"
    if collision := found.collision:
        data["collision"] = {
            "size": list(collision.first.torus.size),
            "first": collision.first.values().tolist(),
            "second": collision.second.values().tolist(),
            "image": collision.image.values().tolist(),
        }
    if found.reach:
        data["reach"] = dict(vars(found.reach))
    extras = {"reason": reason, "output": output}
    return data | {k: v for k, v in extras.items() if v} | {"notes": [*rule.notes, *notes]}


def reversible_document(
    found: Reversibility, output: str | None, notes: tuple[str, ...]
) -> Document:
    """The verdict, its setting and its evidence."""
    rule = found.rule
    facts = [
        ("lattice", rule.lattice.name),
        ("states", brief_states(rule.states)),
        *([("written", output)] if output else []),
        *noted((*rule.notes, *notes)),
    ]
    evidence: Content
    if found.collision:
        evidence = _collision(found.collision)
    elif found.reach:
        evidence = [f"The search stopped because {found.reason}.", _reach(found.reach, rule)]
    elif found.inverse:
        evidence = _inverse(found, found.inverse)
    else:
        evidence = f"No inverse rule is given: {found.reason}."
    top = heading(found.verdict, f"{rule.name} {_CLAIMS[found.verdict]}.", facts)
    return Document(f"The reversibility of {rule.name}", [top, paragraph(evidence)])


def gist(found: Reversibility) -> str:
    """The evidence in a few words."""
    if found.collision:
        return f"a collision on {_place(found.collision)}"
    if found.reads:
        return f"the inverse reads {counted(len(found.reads), 'cell')}"
    return found.reason or "its own inverse"


def _inverse(found: Reversibility, inverse: Rule) -> Content:
    if has_blocks(inverse):
        return "Its table is a permutation of the blocks."
    if not found.reads:
        return "It has one state, and is its own inverse."
    lattice, reads = inverse.lattice, sorted(found.reads)
    names, origin = map(lattice.spelled, reads), lattice.spelled(lattice.origin())
    sentence = (
        f"The inverse finds the earlier state of cell {origin} from "
        f"{'cell' if len(reads) == 1 else 'cells'} {', '.join(names)}. "
        "The rule followed by it was checked to be the identity."
    )
    if len(inverse.states) ** len(reads) > _SHOWN_ENTRIES:
        return sentence
    entries = []
    for states in product(inverse.states, repeat=len(reads)):
        given = dict(zip(reads, states, strict=True))
        earlier = inverse([given.get(cell, states[0]) for cell in lattice.neighbourhoods[0]])
        entries.append(f"{' '.join(map(str, states))} → {earlier}")
    return [sentence, Values(entries, across=True)]


def _collision(collision: Collision) -> Content:
    torus = collision.first.torus
    sentence = f"Two configurations of {_place(collision)} have one image"
    if torus.cell_count > _SHOWN_CELLS:
        return f"{sentence}. They are too large to draw, and --json lists them."
    cells = list(torus.cells())
    differing = frozenset(c for c in cells if collision.first[c] != collision.second[c])
    frames = [
        Panel(title, torus.lattice, {cell: at[cell] for cell in cells}, marked)
        for title, at, marked in (
            ("first", collision.first, differing),
            ("second", collision.second, differing),
            ("both become", collision.image, frozenset()),
        )
    ]
    return [f"{sentence}:", Pictures(frames)]


def _place(collision: Collision) -> str:
    torus = collision.first.torus
    is_ring = torus.lattice.dimension == 1
    return f"a ring of {counted(torus.cell_count, 'cell')}" if is_ring else f"a {torus} torus"


def _reach(reach: Reach, rule: Rule) -> Facts:
    inverse = f"none reads only the nearest {counted(reach.window, 'cell')}"
    tori = [f"of up to {counted(reach.cells, 'cell')}"] * bool(reach.cells)
    if reach.side**rule.lattice.dimension * rule.lattice.sites > reach.cells:
        tori.append(f"with equal sides of up to {reach.side}")
    return Facts(
        [
            ("inverse", inverse if reach.window else "no window was finished"),
            (
                "collision",
                f"none on a torus {', or '.join(tori)}" if tori else "no torus was tried",
            ),
        ]
    )
