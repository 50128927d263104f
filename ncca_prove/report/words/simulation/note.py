"""A simulation as a note: the general proposition and its proof, and then this instance."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product

from ncca_prove.laws.currents.channels import Current
from ncca_prove.report.document import Content, Pictures, Table
from ncca_prove.report.mathematics import Math
from ncca_prove.report.notes import note
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.prose import Text, math, prose
from ncca_prove.report.words.rule.groups import group_in_prose, word_in_math
from ncca_prove.report.words.rule.rules import entry, listed, set_of
from ncca_prove.report.words.simulation.panels import key_panels, mismatch_panels, run_panels
from ncca_prove.report.words.simulation.sentences import ADJECTIVES, quotient_in_words
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.runtime.words import counted
from ncca_prove.simulation.construction import Construction
from ncca_prove.simulation.embedding import Embedding
from ncca_prove.simulation.proof import SimulationProof
from ncca_prove.space.lattice import Cell

_LISTED_VALUES = 200
_INLINE_VALUES = 12
"""A source that needs more values than this is defined in the appendix."""
_ZOOM = 1.15

Listing = tuple[Text, Math, Sequence[tuple[Sequence[int], int]]]
"""What a function is, its name, and its values that are not 0."""


def simulation_note(proof: SimulationProof) -> Iterator[Content]:
    """Its sections."""
    built, mismatch, lists = proof.built, proof.mismatch, _source_values(proof.built)
    yield note(
        "simulation.tex",
        source=built.source,
        kind=ADJECTIVES.get(built.source.lattice.name),
        target=ADJECTIVES.get(built.rule.lattice.name),
        **_groups(built.encoding) if isinstance(built.encoding, Embedding) else {"groups": None},
        states=set_of(built.source.states),
        built=built,
        encoding=built.encoding,
        codes=[Math(f"a{offset:+}" if offset else "a") for offset in built.encoding.offsets],
        power=_power(built.steps),
        proved=proof.verdict is Verdict.PROVED,
        lists=lists,
        values=_printed(lists),
        inline=sum(len(values) for *_, values in lists) <= _INLINE_VALUES,
        table=_constants(built),
        sizes=[
            counted(len(built.rule.states), "state"),
            counted(len(built.rule.flow) // 2, "pair"),
        ],
        mismatch=mismatch,
        failing=mismatch and Math(built.rule.lattice.spelled(mismatch.cell)),
        figures=_figures(proof),
    )


def _groups(h: Embedding) -> dict[str, object]:
    """Both groups, the homomorphism, and the retraction as a table."""
    names, spell = h.target.presentation.generators, h.source.presentation.spelled
    moves = ([h.retraction[point, 2 * i] for i in range(len(names))] for point in range(h.points))
    rows: list[list[Text | int]] = [
        [point, *(math(r"{};\ {}", end, word_in_math(spell(word))) for end, word in row)]
        for point, row in enumerate(moves)
    ]
    caption = prose("Where each generator of $Δ$ takes each point, and what it writes.")
    table = Table(["point", *map(word_in_math, names)], rows, "", caption, "tab:retraction")
    images = [math("h({})={}", *map(word_in_math, pair)) for pair in h.spelled.items()]
    groups = [group_in_prose(h.source), group_in_prose(h.target)]
    return {"groups": groups, "images": images, "retraction": table}


def _power(steps: int) -> Math:
    return math("G^{}", steps) if steps > 1 else Math("G" * steps)


def _source_values(built: Construction) -> list[Listing]:
    """The flow, or each current."""
    if not built.gathering:
        pairs = sorted(item for item in (built.flow or {}).items() if item[0][0] < item[0][1])
        opening = prose("The non-zero values of $ψ(a,b)$ with $a<b$ are")
        return [(opening, Math("ψ"), pairs)] if pairs else []
    named = [(math("J_{{}}", i), each) for i, each in enumerate(built.gathering.currents, 1)]
    return [(_route(name, each), name, sorted(each.values.items())) for name, each in named]


def _printed(lists: Iterable[Listing]) -> Iterator[Content]:
    for opening, name, values in lists:
        shown = [entry(*value, name) for value in values[:_LISTED_VALUES]]
        yield opening, listed(shown, len(values) - len(shown))


def _route(name: Math, current: Current) -> Text:
    def cell(place: Cell) -> Math:
        steps = zip("xy", place[:-1], strict=False)
        terms = ",".join(f"{axis}{step:+}" if step else axis for axis, step in steps)
        return Math(f"({terms})" if len(place) > 2 else terms)

    *others, last = map(cell, current.sees)
    return prose(
        "{} moves from {} to {}, and is a function of the {}. Its non-zero values are",
        name,
        cell(current.source),
        cell(current.target),
        prose("states of {} and {}", others, last) if others else prose("state of {}", last),
    )


def _constants(built: Construction) -> Table | None:
    """The numbers that belong to each code, in two or three steps."""
    d = built.rule.lattice.degree
    rows: list[list[Text | int]] = [[s, p, s - d * p] for s, p in built.amounts.items()]
    head, caption = ["a", "p_a", f"a-{d}p_a"], prose("The amount of each code.")
    if gathering := built.gathering:
        head, rows = ["a", "i", "s", "p_s", "s-3p_s", "r_s", "m_0,m_1,m_2"], []
        caption = prose("The constants for each state $a$ and colour $i$.")
        for a, (colour, offset) in product(built.source.states, enumerate(built.encoding.offsets)):
            p, r = gathering.amounts[s := a + offset], gathering.returns[s]
            rows.append([a, colour, s, p, s - 3 * p, r, math("{}", gathering.bases[a])])
    return Table(list(map(Math, head)), rows, "", caption, "tab:codes") if rows else None


def _figures(proof: SimulationProof) -> Iterator[Pictures]:
    def titled(panel: Panel, title: str) -> Panel:
        cells = {c: Math(x) if isinstance(x, str) else x for c, x in panel.cells.items()}
        return replace(panel, title=Math(title), cells=cells, note="", zoom=_ZOOM * panel.zoom)

    built = proof.built
    if proof.mismatch:
        source, *frames = mismatch_panels(built, proof.mismatch)
        panels = [titled(source, "c"), *(titled(x, f"t={t}") for t, x in enumerate(frames))]
        caption = prose("A neighbourhood $c$, and the cells of $G^t(κ(c))$ that it determines.")
        yield Pictures(panels, caption, "fig:run", len(panels))
        return
    caption = prose(
        "Cells of $F$, on the left, and the cells of $G$ that stand for them.{}",
        " Fillers are shaded." * built.encoding.has_fillers,
    )
    yield Pictures([titled(panel, "") for panel in key_panels(proof)], caption, "fig:key", 2)
    sources, targets = zip(*run_panels(proof), strict=True)
    panels = [titled(sources[0], "c"), titled(sources[-1], "F(c)")]
    panels += [titled(x, f"{_power(t).tex}(κ(c))" if t else "κ(c)") for t, x in enumerate(targets)]
    caption = prose(
        "One step of $F$ and {} of $G$, on part of a {}. Arrows show what has just moved.",
        counted(built.steps, "step"),
        quotient_in_words(built.encoding),
    )
    yield Pictures(panels, caption, "fig:run", 2)
