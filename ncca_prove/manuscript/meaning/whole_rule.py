"""What is said of a rule as a whole, as a formula in the states of its cells."""

from typing import TYPE_CHECKING

from ncca_prove.manuscript.meaning.geometry import Order, drawn_offsets, lattice_for
from ncca_prove.manuscript.meaning.sequences import Misfit, integer
from ncca_prove.manuscript.meaning.values import Value, at, minus, operation, variables
from ncca_prove.manuscript.tex.tree import Node, Unread, name, numeral
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.patterns import views

if TYPE_CHECKING:
    from ncca_prove.manuscript.meaning.expansion import Expansion


def about_whole_rule(expansion: "Expansion", node: Node) -> Value:
    """That it `conserves`, has a `current`, or is the `same` as another."""
    scope = expansion.scope
    subject = scope.get("subject")
    head = (
        node.children[0] if node.kind == "conserves" and node.children else subject and subject.head
    )
    if not head:
        given = (Node("name", "x", (numeral(i + 1),)) for i in range(expansion.arity()))
        head = Node(
            "call", "", (name(scope.given.rule or scope.get("rule", scope.names.main)), *given)
        )
    output = expansion.value(head, {})
    lattice, cells = _neighbourhood(expansion, head, output)
    expansion.is_about_rule, expansion.lattice = True, expansion.lattice or lattice
    expansion.letters |= dict.fromkeys(cells, "")
    change = minus(output, cells[lattice.centre])
    if node.kind == "same":
        return _same(expansion, node, output, cells, lattice)
    if node.kind == "current":
        is_clear = len(cells) % 2 or scope.get(("order", len(cells)))
        if not lattice.is_line or len(node.children[0].arguments) != len(cells) - 1 or not is_clear:
            raise Unread("it is not clear which cells this current reads")
        inner = {f"#{i}": cell for i, cell in enumerate(cells)}
        bonds = ([*inner][:-1], [*inner][1:])
        flows = (Node("call", "", (node.children[0].head, *map(name, bond))) for bond in bonds)
        return operation("=", change, minus(*(expansion.value(flow, inner) for flow in flows)))
    # A pattern that leaks holds one that does so within one neighbourhood.
    states: Node | None = scope.get("states")
    blank, totals = expansion.value(states.children[0], {}) if states else 0, []
    for shape in lattice.neighbourhoods:
        seen = views(lattice, dict(zip(shape, cells, strict=True)), blank).values()
        totals.append(operation("+", *(at(change, dict(zip(cells, v, strict=True))) for v in seen)))
    return operation("and", *(operation("=", total, 0) for total in totals))


def _same(
    expansion: "Expansion", node: Node, output: Value, cells: list[str], lattice: Lattice
) -> Value:
    kind, numbers = node.text, [integer(expansion.value(child, {})) for child in node.children]
    if kind == "entry":
        if len(numbers) != len(cells):
            raise Misfit("the table has another number of inputs than the rule")
        return at(output, dict(zip(cells, numbers, strict=True)))
    if kind != "identity" and (
        not lattice.is_line or (kind in ("left", "right") and len(cells) != 3)
    ):
        raise Unread("it is read only for a rule on a line")
    if kind in ("identity", "left", "right"):
        return operation(
            "=", output, cells[{"identity": lattice.centre, "left": -1, "right": 0}[kind]]
        )
    if kind != "dual":
        inputs: list[Value] = [*cells[:: -1 if kind == "mirror" else 1]]
        return operation("=", output, expansion.numbered(numbers[0], inputs))
    top = expansion.states()[-1]
    dual = expansion.numbered(numbers[0], [minus(top, cell) for cell in cells])
    return operation("=", output, minus(top, dual))


def _neighbourhood(expansion: "Expansion", head: Node, output: Value) -> tuple[Lattice, list[str]]:
    """The lattice of a rule, and the variable that stands for each of its inputs."""
    definition = expansion.scope.definition(head.key)
    if not definition or (definition.time is None and head.kind == "call"):
        cells = variables(*expansion.arguments(head.arguments, {}, expansion.arity))
        drawn = drawn_offsets(m.text) if (m := head.arguments[0]).kind == "matrix" else ()
        return expansion.lattice or expansion.lattice_of(len(cells), drawn), cells
    here = [*map(expansion.raw, head.indices)]
    slots = [slot for slot in range(len(here)) if slot != definition.time]
    found: dict[tuple[int, ...], str] = {}
    for cell in variables(output):
        if len(there := expansion.indices.get(cell, ())) == len(here):
            offset = tuple(integer(minus(there[slot], here[slot])) for slot in slots)
            if found.setdefault(offset, cell) != cell:
                raise Unread("the rule reads more than one field, or more than one step")
    reach = min(max([1, *(abs(x) for offset in found for x in offset)]), 99)
    line = [(x,) for x in range(-reach, reach + 1)]
    offsets = tuple(line if len(slots) == 1 else sorted({(0,) * len(slots), *found}))
    cells = [found.get(offset, f"x_{{{','.join(map(str, offset))}}}") for offset in offsets]
    return lattice_for(len(cells), (), Order(offsets), None), cells
