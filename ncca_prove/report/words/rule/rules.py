"""A rule in a report: its setting, its states and its inputs."""

import textwrap
from collections.abc import Mapping, Sequence
from fractions import Fraction

from ncca_prove.report.document import Content, Statement, Values, paragraph
from ncca_prove.report.mathematics import Math, name_in_math
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.prose import Text, joined, math, prose
from ncca_prove.report.words.rule.expressions import typed_assumptions, typed_states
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
_ENGINES = {
    "table": "the table check",
    "z3": "z3",
    "identity": "cancelling terms",
    "graph": "the de Bruijn graph",
    "tori": "a search of tori",
    "windows": "linear programming, rechecked exactly",
}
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
    if rule.family:
        text = typed_states(rule.family)
        return text + " (real numbers)" * (rule.family.is_real and text != "reals")
    if len(fields := rule.labels.fields) > 1 or (rule.model and "s" not in fields):
        return "; ".join(f"{name} in {state_set(values)}" for name, values in fields.items())
    return f"{state_set(rule.states)} ({counted(len(rule.states), 'state')})"


def engine_names(engines: Sequence[str]) -> str:
    """Who decided."""
    return " and ".join(_ENGINES[name] for name in engines) + ", independently" * (
        "z3" in engines[1:]
    )


def in_prose(lattice: Lattice, symmetry: Symmetry | None = None) -> str:
    """`the hexagonal lattice, under rotation symmetry`."""
    place = f"the {_LATTICES.get(lattice.name, lattice.name)} lattice"
    if lattice.name == "line":
        place = "the line"
    elif not lattice.is_periodic:
        place = f"the Cayley graph {lattice.name}"
    elif lattice.name.startswith("line:"):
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
    if coins := rule.labels.coins:
        rows.append(
            ("coins", ", ".join(f"{name} is 1 with chance {p}" for name, p in coins.items()))
        )
    if constants := rule.model.constants if rule.model else rule.settings:
        rows.append(("with", equations(constants)))
    if rule.model and rule.model.boundary:
        rows.append(("boundary", f"{rule.model.boundary}, on {counted(rule.period[0], 'cell')}"))
    if rule.formula and rule.formula.parameters:
        assumed = " and ".join(typed_assumptions(rule.formula))
        names = ", ".join(rule.formula.parameters) + " (real)" * rule.formula.is_real
        rows.append(("parameters", names + f" with {assumed}" * bool(assumed)))
    return rows


def noted(notes: Sequence[str]) -> list[tuple[str, Content]]:
    """The last facts of a report."""
    return [("note", note) for note in notes]


def has_fields(rule: Rule) -> bool:
    """Whether its states are given by the names of fields."""
    return bool(rule.model and not rule.model.word) or len(rule.labels.digits) > 1


def number_json(number: int | Fraction) -> int | str:
    """A fraction is text, such as `"1/3"`, so that it stays exact."""
    return int(number) if number.denominator == 1 else str(number)


def state_json(rule: Rule, label: int, *, with_coins: bool = False) -> object:
    """A number, or in a model an object with the value of each field."""
    if not has_fields(rule):
        return number_json(label)
    values = rule.labels.values(label)
    return values if with_coins else {name: values[name] for name in rule.labels.fields}


def states_json(rule: Rule) -> list[object]:
    """All of them, in the order in which weights are listed."""
    return [state_json(rule, s) for s in rule.states] if has_fields(rule) else [*rule.states]


def state_words(rule: Rule, label: int) -> str:
    """`2`, or `(car = 1, v = 2, slow = 0)`."""
    return f"({rule.labels.spelled(label)})" if len(rule.labels.digits) > 1 else str(label)


def has_blocks(rule: Rule) -> bool:
    """Whether its cells fall into blocks that read only themselves."""
    return bool(not (rule.is_ordinary or rule.model) and rule.dynamics.step(0).blocks)


def input_names(rule: Rule) -> list[Math]:
    """In the lattice's order."""
    formula, lattice = rule.formula or rule.source, rule.lattice
    if formula or not lattice.is_line or lattice.sites > 1:
        names = formula.input_names if formula else formulas.numbered_inputs(lattice)
        return list(map(name_in_math, names))
    offsets = [cell[0] for cell in lattice.neighbourhoods[0]]
    if offsets == [-1, 0, 1]:
        return list(map(Math, "lcr"))
    return [math("s_{{}}", offset) for offset in offsets]


def proposition(rule: Rule, claim: str, *more: Content) -> Statement:
    """That the rule does what the rest of the sentence says."""
    subject = f"The model “{rule.name}”" if rule.model else f"The rule {rule.name}"
    return Statement("proposition", paragraph(f"{subject} {claim}", more))


def is_short(formula: formulas.Formula) -> bool:
    """Whether it is worth printing."""
    expression = formula.expression
    return not isinstance(expression, Operation) or expression.size <= PRINTED_FORMULA


def neighbourhoods(lattice: Lattice, inputs: Sequence[Math]) -> list[Panel]:
    """One for each kind of cell."""
    return [
        Panel(
            "", lattice, dict(zip(cells, inputs, strict=True)), frozenset([cells[lattice.centre]])
        )
        for cells in lattice.neighbourhoods
    ]
