"""A rule defined for a referee, in the form in which its author gave it."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ncca_prove.formats.tables.rows_to_write import TooManyRows
from ncca_prove.formats.writing.rule_files import rule_object
from ncca_prove.laws.rule_symmetry import strongest_symmetry
from ncca_prove.report.document import Content, Formula, Pictures
from ncca_prove.report.mathematics import Math, name_in_math, number
from ncca_prove.report.prose import Text, joined, math, prose
from ncca_prove.report.words.rule.blocks import changed_blocks
from ncca_prove.report.words.rule.closure import closure
from ncca_prove.report.words.rule.expressions import typed, typed_assumptions
from ncca_prove.report.words.rule.groups import group_in_prose
from ncca_prove.report.words.rule.rules import (
    entry,
    equations,
    has_blocks,
    in_prose,
    input_names,
    is_short,
    listed,
    neighbourhoods,
    set_of,
)
from ncca_prove.report.words.rule.written import Typist
from ncca_prove.rules import formula as formulas
from ncca_prove.rules.expressions import Array
from ncca_prove.rules.field_formulas import COORDINATES
from ncca_prove.rules.flow import Flow
from ncca_prove.rules.model import Model
from ncca_prove.rules.rule import Rule
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry

PRINTED_ENTRIES = 200
_SEARCHED_ENTRIES = 2**20
"""A larger table is not searched for the few entries that may be worth printing."""

_KEY = {
    "condition": "A condition in square brackets stands for $1$ if it holds and $0$ if not.",
    "offset": "A subscript reads the cell at that offset, and a bare name the cell itself.",
    "look-up": "A list followed by $[k]$ is its entry number $k$, counted from $0$.",
    "bits": r"The signs $\mathbin{\&}$, $\mathbin{|}$ and $⊕$ are and, or and exclusive or on "
    r"binary digits, which $\ll$ and $\gg$ shift to the left and to the right.",
}


def definition(rule: Rule) -> Iterator[Content]:
    """The sentences and displays of one paragraph."""
    states = None if rule.family else prose("The set of states is {}.", set_of(rule.states))
    if rule.model:
        yield _model(rule.model)
    elif rule.probabilities is not None:
        yield _neighbourhood(rule), states, _chances(rule.probabilities)
    elif has_blocks(rule):
        yield _partitions(rule), states
        yield changed_blocks(rule, strongest_symmetry(rule), PRINTED_ENTRIES)
    elif formula := rule.formula or rule.source:
        yield _neighbourhood(rule), _formula(formula)
    elif rule.listed_flow:
        yield _neighbourhood(rule), states, _flow(rule.listed_flow.flow)
    else:
        yield _neighbourhood(rule), states, _table(rule)
    yield (f"(In reading the rule: {note}.)" for note in rule.notes)


def any_rule(lattice: Lattice, symmetry: Symmetry, name: Math) -> Iterator[Content]:
    """The order of a rule's arguments, and what its symmetry asks."""
    inputs = list(map(name_in_math, formulas.numbered_inputs(lattice)))
    yield prose("A rule gives the shaded cell the next state ${}({})$.", name, inputs)
    yield group_in_prose(lattice, inputs), Pictures(neighbourhoods(lattice, inputs))
    if images := [math("{}({})", name, [inputs[i] for i in x]) for x in symmetry.generators]:
        equal = joined(" and ", images)
        yield prose(r"It has \emph{{} symmetry} if that always equals {}.", symmetry.name, equal)


def key_to(typist: Typist) -> list[Text]:
    """The notations of the formulas that it has typed."""
    return [prose(sentence) for notation, sentence in _KEY.items() if notation in typist.used]


def displays(formulas: Sequence[Math]) -> Iterator[Formula]:
    """The end of a sentence."""
    for i, formula in enumerate(formulas, 1):
        yield Formula(formula, "," if i < len(formulas) else ".")


def _partitions(rule: Rule) -> Text:
    corners = [rule.lattice.spelled(step.blocks[0][0]) for step in rule.dynamics.steps]
    return prose(
        "The rule {} is a block rule. A step cuts the square grid into blocks of $2 × 2$ cells, "
        "and replaces each block by its image. In successive steps, one block has its top left "
        "cell at {}, and so on in a cycle.",
        rule.name,
        list(map(Math, corners)),
    )


def _neighbourhood(rule: Rule) -> Iterator[Content]:
    lattice, inputs = rule.lattice, input_names(rule)
    yield prose(
        "The rule {} acts on {}. It gives a cell the next state $δ({})$, where the inputs are the "
        "states of these cells. The cell itself is shaded.",
        rule.name,
        in_prose(lattice),
        inputs,
    )
    yield group_in_prose(lattice, inputs)
    yield Pictures(neighbourhoods(lattice, inputs))


def _table(rule: Rule) -> Iterator[Content]:
    too_long = f"Its table has {rule.entry_count:,} entries, and is not printed."
    if rule.entry_count > _SEARCHED_ENTRIES:
        yield too_long
        return
    symmetry = strongest_symmetry(rule)
    try:
        table = rule_object(rule, symmetry.name)["table"]
    except TooManyRows:
        table = None
    rows = [row for row in table or () if row[-1] != row[rule.lattice.centre]]
    if table is None or len(rows) > PRINTED_ENTRIES:
        yield too_long
    elif rows:
        orbits = f", and at their images under {symmetry.name} symmetry" * bool(symmetry.generators)
        yield f"A cell keeps its state except at these inputs{orbits}:"
        yield listed([entry(inputs, output) for *inputs, output in rows])
    else:
        yield "Every cell keeps its state."


def _chances(chances: Array) -> Iterator[Content]:
    yield prose(
        "That state is drawn at random, in each cell independently. It is $1$ with the probability "
        "$p$, which is $0$ except for"
    )
    rows = [(inputs, chance) for inputs, chance in np.ndenumerate(chances) if chance]
    values = [entry(inputs, number(chance), "p") for inputs, chance in rows[:PRINTED_ENTRIES]]
    yield listed(values, len(rows) - len(values))


def _flow(flow: Flow) -> Iterator[Content]:
    pairs = sorted(item for item in flow.items() if item[1])
    yield prose("A cell in state $g$ gains $ψ(g,x)$ from each neighbour in state $x$, where")
    if not pairs:
        yield prose("$ψ = 0$.")
        return
    yield prose("$ψ$ is $0$ except for")
    values = [entry(pair, gain, "ψ") for pair, gain in pairs[:PRINTED_ENTRIES]]
    yield listed(values, len(pairs) - len(values))


def _formula(formula: formulas.Formula) -> Iterator[Content]:
    typist = Typist()
    if names := formula.parameters:
        assumed = list(map(typist.condition, typed_assumptions(formula)))
        proviso = prose(" with {}", joined(" and ", assumed)) if assumed else ""
        kind = "real" if formula.is_real else "integers" if names[1:] else "an integer"
        yield prose("Let ${}$ be {}{}.", names, kind, proviso)
    if formula.settings:
        yield prose("We take {}.", equations(formula.settings))
    bounds = [None if end is None else typist.value(typed(end, ())).tex for end in formula.interval]
    numbers = "real numbers" if formula.is_real else "integers"
    if formula.listed:
        yield prose("The set of states is {}.", set_of(formula.listed))
    elif any(bounds):
        (low, high), (left, right) = (
            bounds,
            ("<" if b in "()" else "≤" for b in formula.brackets or "[]"),
        )
        chain = Math(f"{low} {left} " * bool(low) + "s" + f" {right} {high}" * bool(high))
        yield prose("The states are the {} $s$ with {}.", numbers, chain)
    else:
        yield f"The states are all the {numbers}."
    if formula.text and formula.definitions:
        yield "Define", displays(list(map(typist.definition, formula.definitions)))
    if formula.text or is_short(formula):
        body = typist.value(formula.text or typed(formula.expression, formula.names))
        as_flow = prose(" $δ = g + ∑_i ψ(g,x_i)$, where") if formula.is_flow else ""
        yield prose("The rule is{}", as_flow)
        yield Formula(entry(formula.names, body, "ψ" if formula.is_flow else "δ"), ".")
        yield key_to(typist)
    yield closure(formula)


def _model(model: Model) -> Iterator[Content]:
    labels, typist = model.labels, Typist(model.labels.digits)
    held = [math("{} ∈ {}", name, set_of(values)) for name, values in labels.fields.items()]
    place = in_prose(model.lattice)
    yield prose("The model “{}” acts on {}. Each cell holds {}.", model.name, place, held)
    if model.lattice.name in ("square", "moore", "hex"):
        yield "In pictures, the first coordinate grows to the right and the second downwards."
    if model.boundary:
        ends = "joined in a ring" if model.boundary == "ring" else "with 0 beyond both ends"
        yield f"There are just {model.period[0]} cells, {ends}."
    if model.has_coordinates:
        sides = zip(COORDINATES, model.period, strict=False)
        axes = [prose("${}$ modulo ${}$", *each) for each in sides]
        yield prose("The formulas read a cell's coordinate {}.", joined(" and ", axes))
    if model.constants:
        values = {name: number(Fraction(value)) for name, value in model.constants.items()}
        yield prose("We take {}.", equations(values))
    for name, chance in labels.coins.items():
        yield prose(
            "In each step, every cell draws an independent coin ${}$, which is $1$ with "
            "probability {} and otherwise $0$.",
            name,
            number(chance),
        )
    if model.definitions:
        yield "Define", displays(list(map(typist.definition, model.definitions.values())))
    if is_staged := len(model.stages) > 1:
        yield f"A step has {len(model.stages)} stages, each applied to what the one before it left."
    for i, stage in enumerate(model.stages, 1):
        subject = f"Stage {i}" if is_staged else "A step"
        yield f"{subject} sets, in all cells at once,"
        yield displays([math("{} ← {}", name, typist.value(f.text)) for name, f in stage.items()])
    yield key_to(typist)
    yield "That each field ends a step within its range was checked by computer."
