"""A rule in a report: its setting for the terminal, and its definition for a note."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence

from ncca_prove.report.document import Content, Formula, Pictures, Values
from ncca_prove.report.mathematics import Math, name_in_math
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.prose import Text, joined, math, prose
from ncca_prove.report.words.expressions import condition, typed_assumptions, typed_states, typeset
from ncca_prove.rules import formula as formulas
from ncca_prove.rules.expressions import Operation
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import States, format_states
from ncca_prove.runtime.words import counted
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry

PRINTED_FORMULA = 600
"""Operations and operands."""

_LISTED_RUNS = 100
_ENGINES = {"table": "the table check", "z3": "z3"}
_LATTICES = {"hex": "hexagonal", "tri": "triangular"}


def shortened(commas: str, width: int = 200) -> str:
    """A list with commas, cut short if it is long."""
    if len(commas) <= width:
        return commas
    return textwrap.shorten(commas.replace(",", ", "), width, placeholder=" …")


def state_set(states: States) -> str:
    """`0..6`, `0,1,3` or `4`."""
    return shortened(format_states(states)) if len(states) > 1 else str(states[0])


def set_of(states: States) -> Math:
    """`{0,…,6}`. Of very many runs of states, only the first are given."""
    runs = (",".join(map(str, states)) if len(states) < 4 else format_states(states)).split(",")
    runs[_LISTED_RUNS:-1] = ["…"] if len(runs) > _LISTED_RUNS + 1 else runs[_LISTED_RUNS:-1]
    return Math("\\{" + ",".join(runs).replace("..", ",…,") + "\\}")


def states_of(rule: Rule) -> str:
    """`0..6 (7 states)`, or for a family `0..L`."""
    if rule.formula and not rule.states:
        return typed_states(rule.formula)
    return f"{state_set(rule.states)} ({counted(len(rule.states), 'state')})"


def engine_names(engines: Sequence[str]) -> str:
    """Who decided."""
    return " and ".join(_ENGINES[name] for name in engines) + ", independently" * (len(engines) > 1)


def in_prose(lattice: Lattice, symmetry: Symmetry | None = None) -> str:
    """`the hexagonal lattice, under rotation symmetry`."""
    place = f"the {_LATTICES.get(lattice.name, lattice.name)} lattice"
    if lattice.name.startswith("line:"):
        place = f"the line with {lattice.arity} inputs"
    elif lattice.name == "moore":
        place = "the square lattice with the Moore neighbourhood"
    return f"{place}, under {symmetry.name} symmetry" if symmetry and symmetry.generators else place


def equations(values: Mapping[str, object]) -> Text:
    """`L = 3, M = 1`."""
    return joined(", ", (math("{} = {}", name, value) for name, value in values.items()))


def entry(inputs: Sequence[object], value: object, function: Math | str = "δ") -> Math:
    """`δ(0,1,0) = 1`."""
    return math("{}({}) = {}", function, inputs, value)


def listed(items: Sequence[Text], more: int = 0) -> Values:
    """The end of a sentence: the items with their commas, and how many more there are."""
    items = [*items, f"and {more:,} more"] if more > 0 else items
    return Values([*(prose("{},", item) for item in items[:-1]), prose("{}.", items[-1])])


def setting(rule: Rule) -> list[tuple[str, Content]]:
    """The first facts of a report."""
    rows: list[tuple[str, Content]] = [("lattice", rule.lattice.name), ("states", states_of(rule))]
    if rule.settings:
        rows.append(("with", equations(rule.settings)))
    if rule.formula and rule.formula.parameters:
        assumed = " and ".join(typed_assumptions(rule.formula))
        names = ", ".join(rule.formula.parameters)
        rows.append(("parameters", names + f" with {assumed}" * bool(assumed)))
    return rows


def noted(notes: Sequence[str]) -> list[tuple[str, Content]]:
    """The last facts of a report."""
    return [("note", note) for note in notes]


def has_blocks(rule: Rule) -> bool:
    """Whether its cells fall into blocks that read only themselves."""
    return bool(not rule.formula and rule.dynamics.step(0).blocks)


def input_names(rule: Rule) -> list[Math]:
    """In the lattice's order."""
    names = rule.formula.input_names if rule.formula else formulas.numbered_inputs(rule.lattice)
    return list(map(name_in_math, names))


def is_short(formula: formulas.Formula) -> bool:
    """Whether it is worth printing."""
    expression = formula.expression
    return not isinstance(expression, Operation) or expression.size <= PRINTED_FORMULA


def definition(rule: Rule) -> Iterator[Content]:
    """What a referee needs to know of the rule."""
    yield _partitions(rule) if has_blocks(rule) else _neighbourhood(rule)
    if rule.formula:
        yield _formula(rule.formula)
    else:
        yield prose("The set of states is {}.", set_of(rule.states))
    yield (f"(In reading the rule: {note}.)" for note in rule.notes)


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
    yield Pictures(neighbourhoods(lattice, inputs))


def neighbourhoods(lattice: Lattice, inputs: Sequence[Math]) -> list[Panel]:
    """One for each kind of cell."""
    return [
        Panel(
            "", lattice, dict(zip(cells, inputs, strict=True)), frozenset([cells[lattice.centre]])
        )
        for cells in lattice.neighbourhoods
    ]


def _formula(formula: formulas.Formula) -> Iterator[Content]:
    if names := formula.parameters:
        assumed = [condition(each, ()) for each in formula.assumptions if not isinstance(each, int)]
        proviso = prose(" with {}", joined(" and ", assumed)) if assumed else ""
        yield prose("Let ${}$ be {}{}.", names, "integers" if names[1:] else "an integer", proviso)
    if formula.settings:
        yield prose("We take {}.", equations(formula.settings))
    bounds = [None if end is None else typeset(end, ()).tex for end in formula.interval]
    if formula.listed:
        yield prose("The set of states is {}.", set_of(formula.listed))
    elif any(bounds):
        chain = Math(" ≤ ".join(filter(None, [bounds[0], "s", bounds[1]])))
        yield prose("The states are the integers $s$ with {}.", chain)
    else:
        yield "The states are all the integers."
    if is_short(formula):
        body = typeset(formula.expression, formula.names)
        yield prose(
            "The rule is $δ = g + ∑_i ψ(g,x_i)$, where" if formula.is_flow else "The rule is"
        )
        yield Formula(entry(formula.names, body, "ψ" if formula.is_flow else "δ"), ".")
        if "[" in body.tex:
            yield prose("A condition in square brackets stands for $1$ if it holds and $0$ if not.")
    yield "That every output is again a state was checked by computer."
