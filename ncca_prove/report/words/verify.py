"""The sentences and small tables that every form of a `verify` report shares."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from operator import itemgetter

from ncca_prove.laws.decision import Verification
from ncca_prove.report.words.expressions import typed_assumptions, typed_states
from ncca_prove.rules.block_rule import BlockRule
from ncca_prove.rules.flow import Flow, by_rows
from ncca_prove.rules.formula import FormulaRule, is_family
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import States, format_states

MATRIX_STATES = 12
"""A flow between more states than this is shown as a list of blocks or pairs."""
LISTED_LINES = 20

_ENGINES = {"table": "the table check", "z3": "z3"}


def counted(number: int, noun: str) -> str:
    """`1 cell`, `2 cells`."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def shortened(commas: str, width: int = 200) -> str:
    """A list with commas, cut short if it is long."""
    if len(commas) <= width:
        return commas
    return textwrap.shorten(commas.replace(",", ", "), width, placeholder=" …")


def state_set(states: States) -> str:
    """`0..6`, `0,1,3` or `4`."""
    return shortened(format_states(states)) if len(states) > 1 else str(states[0])


def states_of(rule: Rule) -> str:
    """`0..6 (7 states)`, or for a family `0..L`."""
    if isinstance(rule, FormulaRule) and is_family(rule):
        return typed_states(rule.formula)
    return f"{state_set(rule.states)} ({counted(len(rule.states), 'state')})"


def engine_names(engines: Sequence[str]) -> str:
    """Who decided."""
    return " and ".join(_ENGINES[name] for name in engines) + ", independently" * (len(engines) > 1)


def quantity(findings: Verification) -> str:
    """What the question was about."""
    modulo = f" modulo {findings.modulus}" * bool(findings.modulus)
    return ("number" if findings.weights is None else "the weighted total") + modulo


def claim(findings: Verification) -> str:
    """What was established, without its subject."""
    rule = findings.rule
    is_open = isinstance(rule, FormulaRule) and rule.formula.parameters
    if findings.witness:
        return f"does not {'always ' * bool(is_open)}conserve {quantity(findings)}"
    return f"conserves {quantity(findings)}" + " for all values of its parameters" * bool(is_open)


def setting(findings: Verification) -> list[tuple[str, str]]:
    """Labels and values."""
    rule = findings.rule
    rows = [("lattice", rule.lattice.name), ("states", states_of(rule))]
    if rule.settings:
        rows.append(("with", equations(rule.settings)))
    if isinstance(rule, FormulaRule) and rule.formula.parameters:
        assumed = " and ".join(typed_assumptions(rule.formula))
        rows.append(
            ("parameters", ", ".join(rule.formula.parameters) + f" with {assumed}" * bool(assumed))
        )
    if findings.weights:
        rows.append(("weights", shortened(",".join(map(str, findings.weights.values())))))
    if findings.symmetry:
        rows.append(("symmetry", findings.symmetry.name))
    rows.append(("decided by", engine_names(findings.engines)))
    return rows + [("note", note) for note in rule.notes]


def equations(values: Mapping[str, int]) -> str:
    """`L = 3, M = 1`."""
    return ", ".join(f"{name} = {number}" for name, number in values.items())


def witness_sentence(findings: Verification) -> str:
    """What the witness shows."""
    if not (witness := findings.witness):
        return ""
    verb = f"{'gains' if witness.change > 0 else 'loses'} {abs(witness.change)}"
    if findings.modulus:
        verb += f" (not a multiple of {findings.modulus})"
    if isinstance(findings.rule, BlockRule):
        return f"This block {verb} in one step."
    if not witness.before:
        return f"The uniform background of state {witness.background} {verb} per cell in one step."
    size = len(witness.before)
    smaller = " No smaller one changes its total."
    if not findings.is_smallest:
        smaller = " The search for a smaller one did not finish."
    return (
        f"A pattern of {counted(size, 'cell')} on a background of {witness.background} "
        f"{verb} in one step." + smaller * (size > 1)
    )


def mismatch_sentence(findings: Verification) -> str:
    """Why the currents are not the simplest kind."""
    if not findings.mismatch:
        return ""
    return "These currents are not a two-cell flow, in which one ψ(g,x) serves every neighbour."


def shown_blocks(findings: Verification, most: int) -> tuple[list[list[int]], str]:
    """The first blocks that a proved block rule changes, with their images, and what they are."""
    rule = findings.rule
    if not isinstance(rule, BlockRule):
        return [], ""
    symmetry = findings.symmetry or rule.lattice.symmetry("none")
    rows = rule.changing_rows(symmetry)
    orbits = f", up to {symmetry.name} symmetry" * bool(symmetry.generators)
    first = f"the first {most} of " * (len(rows) > most)
    sentence = f"The rule changes {counted(len(rows), 'block')}{orbits}"
    sentence += f"; here are {first}them:" if first else ":" if len(rows) else "."
    return [[rule.states[i] for i in row] for row in rows[:most]], sentence


def gist(findings: Verification) -> str:
    """A few words for a summary."""
    if witness := findings.witness:
        if isinstance(findings.rule, BlockRule):
            return f"a block: {witness.change:+}"
        if not witness.before:
            return f"background: {witness.change:+} per cell"
        return f"{counted(len(witness.before), 'cell')}: {witness.change:+}"
    if isinstance(findings.rule, BlockRule):
        return "block by block"
    if findings.modulus:
        return f"modulo {findings.modulus}"
    if findings.flow is None:
        return "for all parameters and states" if is_family(findings.rule) else "by currents"
    pairs = len(findings.flow) // 2
    return f"two-cell flow on {counted(pairs, 'pair')}" if pairs else "nothing moves"


def flow_pairs(flow: Flow) -> Iterator[list[int]]:
    """The non-zero [g, x, ψ] with g < x, in ascending order."""
    for g, row in sorted(by_rows(flow).items()):
        yield from ([g, x, row[x]] for x in sorted(row) if g < x)


def flow_blocks(flow: Flow) -> list[tuple[States, States, int]] | None:
    """Sets of g and of x on which ψ is one number, covering g < x. None if it takes too many."""
    blocks: dict[tuple[States, int], list[int]] = {}
    for g, row in groupby(flow_pairs(flow), itemgetter(0)):
        for gain, pairs in groupby(sorted(row, key=itemgetter(2)), itemgetter(2)):
            blocks.setdefault((tuple(map(itemgetter(1), pairs)), gain), []).append(g)
        if len(blocks) > LISTED_LINES:
            return None
    return [(tuple(owners), neighbours, gain) for (neighbours, gain), owners in blocks.items()]


def flow_matrix(findings: Verification) -> tuple[list[int], list[list[int]]] | None:
    """Some states, and ψ between them. Nothing flows to or from the rest. None if too large."""
    flow, states = findings.flow or {}, list(findings.rule.states)
    if len(states) > MATRIX_STATES:
        states = sorted(by_rows(flow))
    if len(states) > MATRIX_STATES or max(map(abs, [*states, *flow.values()]), default=0) >= 10**9:
        return None
    return states, [[flow.get((g, x), 0) for x in states] for g in states]
