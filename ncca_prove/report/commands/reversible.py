"""What `reversible` says."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from ncca_prove.formats.tables.rows_to_write import TooManyRows
from ncca_prove.formats.writing.models import is_model, model_object
from ncca_prove.formats.writing.rule_files import rule_object
from ncca_prove.report.document import (
    Content,
    Document,
    Facts,
    Formula,
    Statement,
    Table,
    Values,
    brief,
    detail,
    heading,
    paragraph,
)
from ncca_prove.report.mathematics import Math
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.prose import Text, math, prose
from ncca_prove.report.words.rule.definitions import definition, key_to
from ncca_prove.report.words.rule.rules import (
    entry,
    has_blocks,
    has_fields,
    listed,
    noted,
    proposition,
    setting,
    states_json,
)
from ncca_prove.report.words.rule.witness import frames_shown
from ncca_prove.report.words.rule.written import Typist
from ncca_prove.reversibility.collisions import Collision
from ncca_prove.reversibility.decision import Reach, Reversibility
from ncca_prove.rules.configurations import Configuration
from ncca_prove.rules.field_arrays import unpacked
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.runtime.words import counted
from ncca_prove.space.lattice import Cell

_SHOWN_ENTRIES = 16
_PRINTED_ENTRIES = 256
_CHECKED_ROWS = 64
"""Up to here the composition is tabulated, for the reader to compare with the two rules."""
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
        "states": states_json(rule),
    }
    if found.verdict == Verdict.PROVED:
        try:
            data["inverse"] = found.inverse and rule_object(found.inverse)
        except TooManyRows as error:
            data["inverse"], reason = None, f"the inverse was checked by composition, but {error}"
    if collision := found.collision:
        data["collision"] = {
            "size": list(collision.first.torus.size),
            "first": _arrays(rule, collision.first),
            "second": _arrays(rule, collision.second),
            "image": _arrays(rule, collision.image),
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
    facts = [*setting(rule), ("written", output), *noted((*rule.notes, *notes))]
    claim, evidence = f"{rule.name} {_CLAIMS[found.verdict]}.", paragraph(_evidence(found))
    meaning = prose(
        r"The rule is \emph{reversible} if every configuration of the whole lattice is the image "
        "of exactly one under a step."
    )
    body: Content = [
        heading(found.verdict, claim, facts),
        detail(paragraph(definition(rule)), meaning),
        None if found.reach else detail(proposition(rule, f"{_CLAIMS[found.verdict]}.")),
        evidence if found.reach else Statement("proof", evidence),
    ]
    return Document(f"The reversibility of {rule.name}", body)


def gist(found: Reversibility) -> str:
    """The evidence in a few words."""
    if found.collision:
        return f"a collision on {_place(found.collision)}"
    if found.reads:
        return f"the inverse reads {counted(len(found.reads), 'cell')}"
    return found.reason or "its own inverse"


def _arrays(rule: Rule, configuration: Configuration) -> object:
    if not has_fields(rule):
        return configuration.values().tolist()
    fields = unpacked(rule.labels, configuration.indices)
    shape = configuration.values().shape
    return {name: (values + 0).reshape(shape).tolist() for name, values in fields.items()}


def _evidence(found: Reversibility) -> Iterator[Content]:
    rule, inverse = found.rule, found.inverse
    if found.collision:
        yield _collision(rule, found.collision)
    elif found.reach:
        yield detail("Whether it is reversible is undecided.")
        yield f"The search stopped because {found.reason}.", _reach(found.reach, rule)
    elif inverse is None:
        yield detail("This was decided by computer."), f"No inverse rule is given: {found.reason}."
    elif has_blocks(inverse):
        yield "Its table is a permutation of the blocks."
        yield detail("So a step is undone block by block, on the same partition.")
    elif not found.reads:
        yield "It has one state, and is its own inverse."
    else:
        yield _inverse(found, inverse)


def _inverse(found: Reversibility, inverse: Rule) -> Iterator[Content]:
    lattice, reads = inverse.lattice, sorted(found.reads)
    origin, *cells = (Math(name, name) for name in map(lattice.spelled, [lattice.origin(), *reads]))
    plural = "s" * (len(reads) > 1)
    yield prose(
        "The inverse finds the earlier state of cell {} from cell{} {}.", origin, plural, cells
    )
    yield detail(_inverse_as_printed(inverse, reads))
    yield "The rule followed by it was checked to be the identity."
    if is_model(inverse):
        yield brief(_inverse_stage(inverse, 200))
    elif len(inverse.states) ** len(reads) <= _SHOWN_ENTRIES:
        rows = [f"{' '.join(map(str, x))} → {s}" for x, s in _entries(inverse, reads).items()]
        yield brief(Values(rows, across=True))
    yield detail(
        _composition(found.rule, inverse, reads),
        "So no two configurations have one image. A torus has finitely many configurations, so "
        "there the inverse followed by the rule is the identity too. That is a statement about "
        "a finite part of a configuration, and every such part occurs on a large torus. Hence it "
        "holds on the whole lattice, and every configuration is an image.",
    )


def _entries(inverse: Rule, reads: list[Cell]) -> dict[tuple[int, ...], int]:
    """The earlier state, for each filling of the cells on which it depends."""
    inputs, found = inverse.lattice.neighbourhoods[0], {}
    for states in product(inverse.states, repeat=len(reads)):
        given = dict(zip(reads, states, strict=True))
        found[states] = inverse([given.get(cell, states[0]) for cell in inputs])
    return found


def _inverse_as_printed(inverse: Rule, reads: list[Cell]) -> Iterator[Content]:
    if is_model(inverse):
        yield _inverse_stage(inverse, 2_000)
    elif len(inverse.states) ** len(reads) <= _PRINTED_ENTRIES:
        yield prose("It is this function $γ$ of their states:")
        yield listed([entry(*row, "γ") for row in _entries(inverse, reads).items()])
    else:
        yield "Its table is too long to print."


def _inverse_stage(inverse: Rule, letters: int) -> Iterator[Content]:
    """In the model's fields, if no formula has more letters than so many."""
    try:
        (stage,) = model_object(inverse)["stages"]
    except TooManyRows:
        stage = None
    if stage is None or max(map(len, stage.values())) > letters:
        yield "Its formulas are too long to print."
        return
    typist = Typist(inverse.labels.fields)
    yield "It sets, in all cells at once,"
    for name, text in stage.items():
        yield Formula(Math(math("{} ← {}", name, typist.value(text)).tex, f"{name} = {text}"))
    yield detail(key_to(typist))


def _composition(rule: Rule, inverse: Rule, reads: list[Cell]) -> Iterator[Content]:
    lattice, origin = rule.lattice, rule.lattice.origin()
    if is_model(inverse) or lattice.sites > 1:
        return
    cells = sorted({origin, *(other for cell in reads for other in lattice.inputs(cell))})
    if len(rule.states) ** len(cells) > _CHECKED_ROWS:
        return
    rows, entries = [], _entries(inverse, reads)
    for states in product(rule.states, repeat=len(cells)):
        held = dict(zip(cells, states, strict=True))
        images = tuple([rule([held[other] for other in lattice.inputs(cell)]) for cell in reads])
        rows.append([*states, *images, entries[images]])
    places = {cell: Math(lattice.spelled(cell)) for cell in (*cells, *reads)}
    head: list[Text] = [math("s_{{}}", places[cell]) for cell in cells]
    head += [*(math("s'_{{}}", places[cell]) for cell in reads), Math("γ")]
    yield prose(
        "This table shows it. Each row has the states $s$ that matter, the next states $s'$ of "
        "the cells that the inverse reads, and its value, which is always $s_{{}}$.",
        places[origin],
    )
    yield Table(head, rows, "c" * len(cells) + "|" + "c" * len(reads) + "|c")


def _collision(rule: Rule, collision: Collision) -> Iterator[Content]:
    torus = collision.first.torus
    sentence = f"Two configurations of {_place(collision)} have one image"
    if torus.cell_count > _SHOWN_CELLS:
        yield f"{sentence}. They are too large to draw, and --json lists them."
    else:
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
        yield f"{sentence}:", frames_shown(rule, frames)
    yield detail(
        "Repeated periodically, they are two configurations of the whole lattice with one image."
    )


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
